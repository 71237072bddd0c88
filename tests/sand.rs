//! Poured grains, a lid that a force drives, and what is refused with discs.

use std::f64::consts::PI;

use crate::support::{G, Project, assert_near};

/// Discs on a floor between smooth walls, under a lid.
const BOX: &str = r#"
time.end = 0.6
output = { frames = 1, probe_interval = 0.01, contacts = true }
discs.thickness = 0.1
material.sand = { density = 2500, stiffness = 1e6, friction = 0.5, restitution = 0.3 }
material.glass = { density = 2500, stiffness = 1e6, friction = 0, restitution = 0.3 }
probe = [{ name = "floor", kind = "contact_force", body = "floor" }, { name = "sand", kind = "motion" }]
[[body]]
name = "sand"
material = "sand"
sphere = { center = [0, 0, 0], radius = 0.005 }
pour = { count = 100, scale = [1, 2], seed = 7, box = { min = [0, -1, 0], max = [0.2, 1, 0.15] } }
[[body]]
name = "floor"
plane = { point = [0, 0, 0], normal = [0, 0, 1] }
motion = "fixed"
[[body]]
name = "sides"
material = "glass"
box = { min = [-0.1, -1, 0], max = [0, 1, 0.2] }
repeat = { count = [2, 1, 1], spacing = [0.3, 0, 0] }
motion = "fixed"
[[body]]
name = "lid"
plane = { point = [0, 0, 0.15], normal = [0, 0, -1] }
motion = { force = 500, direction = [0, 0, -2], speed = 0.3 }
"#;

/// The mean over radii spread evenly from 5 to 10 mm of a disc's area, and of a sphere's volume.
const AREA: f64 = PI * 25e-6 * 7.0 / 3.0;
const VOLUME: f64 = 4.0 / 3.0 * PI * 125e-9 * 15.0 / 4.0;

#[test]
fn the_floor_carries_the_lid_and_the_discs_and_a_resumed_run_is_the_same() {
    let project = Project::new(BOX);
    let weight = -project.run(&[]).mean_after("floor.z", 0.5) - 500.0;
    assert_near(weight, 100.0 * AREA * 0.1 * 2500.0 * G, 0.1);
    assert!(project.read("out/case/contacts.pvd").contains("contacts_00001.vtp"));

    let run = |out: &str, more: &[&str]| {
        project.gareki(&[&["run", "case.toml", "--set", "output.frames=0", "--out", out], more].concat()).expect(0);
    };
    run("whole", &[]);
    run("parts", &["--set", "time.end=0.3"]);
    run("parts", &["--resume"]);
    assert_eq!(project.read("whole/probes.csv"), project.read("parts/probes.csv"));
}

/// Grains that roll to rest one by one fill about 82 % of a plane and 58 % of space, and less beside walls.
#[test]
fn poured_grains_lie_as_densely_as_a_random_packing_and_do_not_overlap() {
    let still = ["time.end=1e-4", "body.lid=", "body.sand.pour.count=600", "body.sand.pour.box.max.2=1"];
    let in_space = ["discs=", "body.sand.pour.box.min.1=0", "body.sand.pour.box.max.1=0.1"];
    for (changes, solid_height, share) in
        [(still.to_vec(), 600.0 * AREA / 0.2, 0.8), ([&still[..], &in_space].concat(), 600.0 * VOLUME / 0.02, 0.53)]
    {
        let project = Project::new(BOX);
        assert_near(solid_height / (2.0 * project.run(&changes).last("sand.z")), share, 0.08);
        assert_eq!(project.summary()["warnings"], serde_json::json!([]));
    }
}

#[test]
fn what_sand_cannot_be_combined_with_is_refused_at_its_place() {
    let mesh = "mesh={ box = { min = [0, -1, 0], max = [1, 1, 1] }, cell_size = 0.5 }";
    let block = "body.+={ name = 'brick', material = 'sand', box = { min = [1, -1, 0], max = [2, 1, 1] } }";
    let mistakes: [(&[&str], &str, &str); 7] = [
        (&[mesh], "case.toml:4", "discs cannot be put in water"),
        (&[mesh, "discs="], "case.toml:26", "driven by a force cannot be put in water"),
        (&[mesh, "discs=", "material.sand.tangential=distance"], "--set", "distance law cannot be put in water"),
        (&[block], "--set", "every free body must be loose spheres"),
        (&["body.floor.plane.normal=[0, 1, 1]"], "case.toml:13", "must run along y"),
        (&["body.sand.pour.count=1000"], "case.toml:12", "of the 1000 grains find room"),
        (&["body.lid.motion.speed="], "case.toml:26", "`force` needs a `speed`"),
    ];
    for (changes, place, cause) in mistakes {
        let options: Vec<&str> = changes.iter().flat_map(|&change| ["--set", change]).collect();
        Project::new(BOX).try_run(&options).expect(2).says(place).says(cause);
    }
}
