//! A run that is stopped in any way goes on to the very results of one that was not.

use std::fs;

use crate::support::Project;

/// An inflow from a table cracks a wall, while a loose block slides: every kind of state is in play.
pub const CASE: &str = r#"
time.end = 0.8
output = { frames = 4, probe_interval = 0.01 }
mesh = { box = { min = [0, 0, 0], max = [1.6, 0.4, 0.6] }, cell_size = 0.1 }
boundary = { x_min.inflow.table = [[0, 0.3, 0.5], [0.5, 0.4, 2]], x_max = "open" }
water = [{ box = { min = [0, 0, 0], max = [0.5, 0.4, 0.3] } }]
joint.weak = { law = "polynomial", strength = 8e3, failure_opening = 2e-3 }
bond = [{ between = ["wall", "z_min"], joint = "weak" }]
flood_map = {}
probe = [{ name = "load", kind = "fluid_force", body = "wall" }, { name = "broken", kind = "broken_joints" }]
[[body]]
name = "wall"
box = { min = [0.83, 0.03, 0], max = [0.9, 0.37, 0.36] }
material = "wood"
divisions = [1, 2, 2]
joint = "weak"
[[body]]
name = "loose"
box = { min = [1.1, 0.1, 0], max = [1.25, 0.25, 0.1] }
material = "wood"
velocity = [0.5, 0, 0]
"#;

pub const HALF: [&str; 4] = ["--set", "time.end=0.4", "--set", "output.frames=2"];

/// The case, with its unbroken results in `whole`.
fn reference(options: &[&str]) -> Project {
    let project = Project::stocked(CASE);
    project.try_run(&[&["--out", "whole"], options].concat()).expect(0);
    project
}

#[test]
fn one_and_two_threads_give_the_same_bits() {
    let finer = ["--set", "mesh.cell_size=0.05"];
    let project = reference(&[&finer[..], &HALF].concat());
    project.try_run(&[&["--threads", "2"], &finer[..], &HALF].concat()).expect(0);
    project.assert_same_results("whole", "out/case");
}

#[test]
fn an_extended_run_is_the_same_as_a_long_one() {
    let dry = ["mesh=", "boundary=", "water=", "flood_map=", "bond=", "probe.load="];
    let dry: Vec<&str> = dry.iter().flat_map(|change| ["--set", change]).collect();
    let [released_before, released_after] = ["fluid.release=0.2", "fluid.release=0.6"].map(|change| ["--set", change]);
    for options in [&[], &dry[..], &released_before, &released_after] {
        let project = reference(options);
        project.try_run(&[&HALF, options].concat()).expect(0);
        project.try_run(&[&["--resume"], options].concat()).expect(0).says("resuming at t = 0.");
        project.assert_same_results("whole", "out/case");
    }
}

#[test]
fn a_changed_model_is_refused_by_name() {
    let project = Project::stocked(CASE);
    project.write("inflow.csv", "t,h,u\n0,0.3,1\n1,0.3,1\n");
    let from_file = ["--set", "boundary.x_min.inflow.table=inflow.csv", "--set", "time.end=0.1"];
    project.try_run(&from_file).expect(0);
    let before = project.results("out/case");
    let resume = |change: &str| project.try_run(&[&from_file[..], &["--resume", "--set", change]].concat());
    resume("material.wood.density=501").expect(2).says("`material.wood.density` has changed");
    resume("body.loose.spin=[0, 0, 1]").expect(2).says("`body.loose.spin` is new");
    assert_eq!(before, project.results("out/case"));
    // Writing a default out, or another title, changes nothing.
    resume("fluid.density=1e3").expect(0);
    resume("title=Another").expect(0);
    project.write("inflow.csv", "t,h,u\n0,0.3,1\n1,0.3,2\n");
    resume("title=Another").expect(2).says("`inflow.csv` has changed");
}

#[test]
fn a_damaged_checkpoint_falls_back_to_the_one_before() {
    let project = reference(&[]);
    let damage = |name: &str| {
        let mut bytes = fs::read(project.path(name)).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        project.write(name, bytes);
    };
    project.try_run(&[&HALF[..], &["--set", "output.checkpoint_interval=0"]].concat()).expect(0);
    damage("out/case/checkpoint.bin");
    project.try_run(&["--resume"]).expect(0).says("checkpoint.bin is damaged").says("resuming");
    project.assert_same_results("whole", "out/case");

    damage("out/case/checkpoint.bin");
    project.write("out/case/checkpoint.previous.bin", "");
    project.try_run(&["--resume"]).expect(2).says("damaged");
    project.assert_same_results("whole", "out/case");
}

#[test]
fn a_run_goes_on_without_its_frames_but_not_over_an_edited_table() {
    let project = reference(&[]);
    project.try_run(&[&HALF[..], &["--set", "output.checkpoint_interval=0"]].concat()).expect(0);
    let table = project.read("out/case/probes.csv");
    project.write("out/case/probes.csv", table.replace(',', ";"));
    project.try_run(&["--resume"]).expect(2).says("needs probes.csv as the run left it");

    project.write("out/case/probes.csv", table);
    fs::remove_dir_all(project.path("out/case/frames")).unwrap();
    project.try_run(&["--resume"]).expect(0).says("frames are missing");
    assert_eq!(project.read("whole/probes.csv"), project.read("out/case/probes.csv"));
}

#[cfg(unix)]
mod signals {
    use std::process::{Child, Command, Stdio};
    use std::time::Duration;

    use super::*;
    use crate::support::Ending;

    /// Short steps, so that the run is still going when its first frames are there.
    const SLOW: [&str; 2] = ["--set", "time.max_step=0.002"];

    /// Starts or resumes the run, and waits until it has written `frame`.
    fn started(project: &Project, frame: usize, options: &[&str]) -> Child {
        let mut command = project.command(&[&["run", "case.toml", "--resume"], &SLOW[..], options].concat());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let file = project.path(&format!("out/case/frames/solids_{frame:05}.vtp"));
        while !file.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        child
    }

    fn signal(child: &Child, name: &str) {
        assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
    }

    #[test]
    fn a_signal_leaves_a_checkpoint_and_a_second_run_keeps_out() {
        let project = reference(&SLOW);
        for (frame, name) in ["INT", "TERM"].into_iter().enumerate() {
            let child = started(&project, frame, &[]);
            signal(&child, "STOP");
            project.try_run(&["--overwrite"]).expect(2).says("another run");
            signal(&child, name);
            signal(&child, "CONT");
            Ending::from(child.wait_with_output().unwrap()).expect(130).says("--resume");
            assert_eq!(project.summary()["status"], "interrupted");
        }
        project.try_run(&[&SLOW[..], &["--resume"]].concat()).expect(0).says("resuming");
        project.assert_same_results("whole", "out/case");
    }

    #[test]
    fn kills_lose_nothing() {
        let project = reference(&SLOW);
        for frame in 0..4 {
            let mut child = started(&project, frame, &["--set", "output.checkpoint_interval=0.02"]);
            child.kill().unwrap();
            child.wait().unwrap();
        }
        project.try_run(&[&SLOW[..], &["--resume"]].concat()).expect(0);
        project.assert_same_results("whole", "out/case");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_an_error_that_harms_nothing() {
        for file in ["checkpoint.bin.part", "solids.pvd.part", "blocks.csv.part"] {
            let project = reference(&[]);
            project.try_run(&HALF).expect(0);
            // Every write to this device fails as on a full disk.
            std::os::unix::fs::symlink("/dev/full", project.path(&format!("out/case/{file}"))).unwrap();
            project.try_run(&["--resume"]).expect(1).says(file.trim_end_matches(".part")).says("No space left");
            project.try_run(&["--resume"]).expect(0);
            project.assert_same_results("whole", "out/case");
        }
    }
}
