//! Shells and creeping solids, as a user writes them.

use crate::support::{G, Project, assert_near};

const CASE: &str = r#"time.end = 0.02
output.frames = 2
link.sheet = { law = "refined_shell", yield_strain = 0.002, hardening = 1e5, failure_strain = 0.3 }
link.snow = { law = "snow", viscosity = 1e7, temperature = -5, time_scale = 1e6 }
material.snow = { density = 200, young = 1e6, poisson = 0, friction = 0.3, restitution = 0.3 }
probe = [{ name = "floor", kind = "contact_force", body = "floor" }, { name = "torn", kind = "broken_links" }]
[[body]]
name = "floor"
plane = { point = [0, 0, 0], normal = [0, 0, 1] }
motion = "fixed"
[[body]]
name = "can"
tube = { from = [0, 0, 0.03], to = [0, 0, 0.3], radius = 0.13 }
link = "sheet"
material = "wood"
thickness = 0.01
spacing = 0.05
velocity = [0, 0, -10]
[[body]]
name = "lid"
cap = { center = [0, 0, 0.3], tip = [0, 0, 0.4], radius = 0.13 }
link = "sheet"
material = "wood"
thickness = 0.01
spacing = 0.05
velocity = [0, 0, -10]
weld = "can"
[[body]]
name = "drift"
box = { min = [1, 0, 0], max = [1.3, 0.3, 0.3] }
link = "snow"
material = "snow"
spacing = 0.1
weld = "floor"
"#;

#[test]
fn a_run_writes_surfaces_links_and_ledgers_and_resumes_to_the_same_bits() {
    let project = Project::stocked(CASE);
    project.run(&[]);
    let summary = project.summary();
    // The tube has 6 rings of 16, the cap a grid of 4 x 4 cells and two rings, and the box 3 x 3 x 3 particles.
    assert_eq!(summary["sizes"]["links"], 16 * (6 + 5) + (40 + 2 * 32) + 3 * 18);
    let energy = |entry: &str| summary["energy"]["solids"][entry].as_f64().unwrap();
    assert!(energy("plastic") > 0.3 * energy("initial") && energy("error").abs() < 0.03 * energy("initial"));
    for (series, words) in [("solids", "plastic_strain"), ("links", "shear_stress"), ("links", "NumberOfLines")] {
        assert!(project.read(&format!("out/case/frames/{series}_00002.vtp")).contains(words));
    }
    project.gareki(&["report", "out/case"]).expect(0);

    let first_half = ["--set", "time.end=0.01", "--set", "output.frames=1"];
    let rows = ["--set", "output.probe_interval=0.001"];
    project.try_run(&[&["--out", "whole"], &rows[..]].concat()).expect(0);
    project.try_run(&[&["--out", "parts", "--threads", "3"], &rows[..], &first_half].concat()).expect(0);
    project.try_run(&[&["--out", "parts", "--resume"], &rows[..]].concat()).expect(0);
    assert_eq!(project.read("whole/blocks.csv"), project.read("parts/blocks.csv"));
}

#[test]
fn a_sheet_between_two_banks_of_snow_carries_a_ball() {
    let project = Project::stocked(
        r#"time.end = 1.0
        output.frames = 0
        damping = { model = "mass", ratio = 1, frequency = 3, debris = true }
        link.sheet = { law = "basic_shell" }
        link.firn = { law = "creep", viscosity = 1e9 }
        probe = [{ name = "floor", kind = "contact_force", body = "floor" }, { name = "ball", kind = "motion", body = "ball" }]
        body = [
          { name = "floor", plane = { point = [0, 0, 0], normal = [0, 0, 1] }, motion = "fixed" },
          { name = "bank", box = { min = [0, 0, 0], max = [0.2, 0.4, 0.2] }, material = "wood", link = "firn", spacing = 0.1, weld = "floor" },
          { name = "other", box = { min = [0.6, 0, 0], max = [0.8, 0.4, 0.2] }, material = "wood", link = "firn", spacing = 0.1, weld = "floor" },
          { name = "sheet", plate = [[0, 0, 0.2], [0.8, 0, 0.2], [0.8, 0.4, 0.2], [0, 0.4, 0.2]], material = "wood", link = "sheet", thickness = 0.03, spacing = 0.1, weld = ["bank", "other"] },
          { name = "ball", sphere = { center = [0.4, 0.2, 0.32], radius = 0.1 }, material = "wood", lock = ["x", "y"] },
        ]"#,
    );
    let probes = project.run(&[]);
    // The floor carries the lower half of each bank itself.
    let volume = 0.2 * 0.4 * 0.2 + 0.8 * 0.4 * 0.03 + 4.0 / 3.0 * std::f64::consts::PI * 1e-3;
    assert_near(probes.last("floor.z"), -500.0 * volume * G, 0.01);
    assert!(probes.last("ball.z") > 0.29);
}

#[test]
fn what_cannot_work_is_refused_where_it_is_written() {
    let mesh = "mesh = { box = { min = [0, 0, 0], max = [2, 1, 1] }, cell_size = 0.5 }\ntime.end";
    let mistakes = [
        ("time.end", mesh, "link = \"sheet\"", "cannot be put in water"),
        ("link = \"snow\"", "link = \"sheet\"", "[[body]]", "is for shells"),
        ("link = \"snow\"", "link = \"snwo\"", "snwo", "there is no link"),
        ("link = \"snow\"\n", "", "spacing = 0.1", "without a `link`"),
        ("material = \"snow\"", "material = \"stone\"", "stone", "a material with `young`"),
        ("spacing = 0.1", "spacing = 1e-5", "1e-5", "the limit is"),
        ("spacing = 0.1", "spacing = 0.1\ndivisions = [2, 2, 2]", "divisions", "no meaning for linked particles"),
        ("thickness = 0.01\n", "", "tube =", "needs a `thickness`"),
        ("thickness = 0.01", "thickness = 0.1", "[[body]]", "thicker than 0.7 of its spacing"),
        ("radius = 0.13", "radius = 1e-9", "[[body]]", "radius is below its thickness"),
        ("to = [0, 0, 0.3]", "to = [0, 0, 0.03]", "[[body]]", "must differ"),
        ("weld = \"can\"", "weld = \"floor\"", "weld = \"floor\"", "welded to `floor`: none of its particles"),
        ("weld = \"can\"", "weld = \"drift\"", "weld = \"drift\"", "must come first"),
        ("time.end", "damping = { model = \"stiffness\", ratio = 0.1 }\ntime.end", "damping", "does not act on links"),
    ];
    for (old, new, line, cause) in mistakes {
        assert!(CASE.contains(old), "{old}");
        let project = Project::stocked(&CASE.replacen(old, new, 1));
        project.try_run(&[]).expect(2).says("case.toml:").says(line).says(cause);
        assert!(!project.path("out").exists());
    }
}
