//! Dry cases against exact answers.

use crate::support::{G, Project, assert_near};

/// One body called `piece` over a floor, with its motion probed.
fn on_floor(head: &str, piece: &str) -> Project {
    Project::stocked(&format!(
        r#"{head}
        output = {{ frames = 0, probe_interval = 0.01 }}
        probe = [
            {{ name = "p", kind = "motion", body = "piece" }},
            {{ name = "floor", kind = "contact_force", body = "floor" }},
        ]
        [[body]]
        name = "floor"
        plane = {{ point = [0, 0, 0], normal = [0, 0, 1] }}
        motion = "fixed"
        [[body]]
        name = "piece"
        material = "stone"
        {piece}"#
    ))
}

#[test]
fn a_ball_rebounds_as_asked_and_its_peak_force_is_caught_between_rows() {
    let project = on_floor("gravity = [0, 0, 0]\ntime.end = 0.05", "sphere = { center = [0, 0, 0.06], radius = 0.05 }");
    assert_near(project.run(&["body.piece.velocity=[0, 0, -2]"]).last("p.vz"), 1.0, 0.03);

    let peak = r#"probe.+={ name = "peak", kind = "peak_contact_force", body = "floor" }"#;
    let probes = project.run(&["body.piece.velocity=[0, 0, -2]", "material.stone.restitution=1", peak]);
    let mass = project.csv("blocks.csv").last("mass");
    assert_near(probes.last("peak"), 2.0 * (1e7 * mass).sqrt(), 0.02);
    assert_eq!(probes.drift("floor.z"), 0.0, "no row falls within the impact");
}

#[test]
fn a_sliding_ball_ends_up_rolling_at_five_sevenths_of_its_speed() {
    let probes =
        on_floor("time.end = 0.2", "sphere = { center = [0, 0, 0.05], radius = 0.05 }\nvelocity = [1, 0, 0]").run(&[]);
    assert_near(probes.last("p.vx"), 5.0 / 7.0, 0.005);
    assert_near(probes.last("p.wy"), 5.0 / 7.0 / 0.05, 0.005);
}

#[test]
fn a_block_slides_or_sticks_by_coulombs_law_and_friction_takes_the_work() {
    let project = on_floor("gravity = [5, 0, -8]\ntime.end = 0.5", "box = { min = [0, 0, 0], max = [0.4, 0.4, 0.1] }");
    let slid = project.run(&[]).drift("p.x");
    assert_near(slid, (5.0 - 0.3 * 8.0) * 0.5 * 0.5 / 2.0, 0.01);
    assert_near(project.summary()["energy"]["solids"]["friction"].as_f64().unwrap(), 0.3 * 8.0 * 40.0 * slid, 0.02);
    assert!(project.run(&["material.stone.friction=0.7"]).drift("p.x") < 1e-3);
}

#[test]
fn a_free_block_turns_about_its_spin() {
    let piece = "box = { min = [0, 0, 1], max = [0.1, 0.2, 1.3] }\nspin = [0, 0, 2]";
    let probes = on_floor("gravity = [0, 0, 0]\ntime.end = 1", piece).run(&[]);
    assert_near(probes.last("p.qw"), 1f64.cos(), 1e-4);
    assert_near(probes.last("p.qz"), 1f64.sin(), 1e-4);
}

#[test]
fn a_joint_follows_its_polynomial_and_its_failure_is_listed() {
    let project = Project::stocked(
        r#"gravity = [0, 0, 0]
        time.end = 1.5
        output = { frames = 0, probe_interval = 0.01 }
        bond = [{ between = ["base", "piece"], joint = "mortar" }]
        probe = [{ name = "pull", kind = "contact_force", body = "piece" }, { name = "broken", kind = "broken_joints" }]
        [[body]]
        name = "base"
        box = { min = [0, 0, -0.1], max = [0.1, 0.1, 0] }
        motion = "fixed"
        [[body]]
        name = "piece"
        box = { min = [0, 0, 0], max = [0.1, 0.1, 0.1] }
        material = "concrete"
        motion = { path = "path.csv" }"#,
    );
    project.write("path.csv", "t;dx;dy;dz\r\n0;0;0;0\r\n1,5;0;0;0,003\r\n");
    let probes = project.run(&[]);
    for (time, force) in probes["time"].iter().zip(&probes["pull.z"]) {
        let share = time.min(1.0);
        assert!((force + 27.0 / 4.0 * 1e4 * share * (1.0 - share).powi(2)).abs() < 0.1, "{force} N at {time} s");
    }
    assert_eq!((probes["broken"][99], probes.last("broken")), (0.0, 1.0));
    assert_near(project.csv("joints.csv").last("failed_at"), 1.0, 0.011);
}

#[test]
fn a_shaken_wall_hands_its_weight_and_inertia_to_the_ground() {
    let wall = "box = { min = [0, 0, 0], max = [1, 0.5, 0.6] }\ndivisions = [2, 1, 3]\njoint = \"mortar\"";
    let head = r#"time.end = 0.5
        bond = [{ between = ["floor", "piece"], joint = "mortar" }]
        ground_motion.acceleration = [[0, 0, 0, 0], [0.3, 2, 0, 0], [1, 2, 0, 0]]"#;
    let project = on_floor(head, wall);
    project.run(&["body.piece.material=concrete"]);
    let (history, mass) = (project.csv("history.csv"), 2400.0 * 0.3);
    assert_near(history.mean_after("base_force.z", 0.3), mass * G, 0.01);
    assert_near(history.mean_after("base_force.x", 0.3), mass * 2.0, 0.02);
    assert_near(history.mean_after("base_force.my", 0.3), mass * 2.0 * 0.3, 0.02);
}

#[test]
fn copies_land_on_their_grid_and_on_their_tables_rows() {
    let project = on_floor("gravity = [0, 0, 0]\ntime.end = 0.01", "box = { min = [0, 0, 0], max = [0.2, 0.2, 0.2] }");
    project.run(&["body.piece.repeat={ count = [3, 2, 1], spacing = [1, 2, 0] }"]);
    let blocks = project.csv("blocks.csv");
    assert_eq!(blocks["mass"].len(), 7);
    assert_near(blocks.last("start.x"), 2.1, 1e-12);
    assert_near(blocks.last("start.y"), 2.1, 1e-12);

    project.write("places.csv", "yaw,x,y,z,scale\n0,1,2,3,1\n30,4,5,6,2\n");
    project.run(&["body.piece.table=places.csv"]);
    let blocks = project.csv("blocks.csv");
    assert_near(blocks.last("start.z"), 6.0, 1e-12);
    assert_near(blocks.last("mass"), 8.0 * blocks["mass"][1], 1e-12);
}

#[test]
fn scattered_copies_keep_clear_of_each_other_and_follow_their_seed() {
    let piece = r#"box = { min = [0, 0, 0], max = [0.5, 0.1, 0.1] }
        scatter = { count = 60, box = { min = [0, 0, -1], max = [3, 3, 2] }, scale = [0.5, 1.5], turn = "any" }"#;
    let project = on_floor("gravity = [0, 0, 0]\ntime.end = 0.01", piece);
    let places = |changes: &[&str]| {
        project.run(changes);
        assert_eq!(project.summary()["warnings"], serde_json::json!([]), "nothing overlaps");
        project.csv("blocks.csv")["start.z"][1..].to_vec()
    };
    let first = places(&[]);
    assert!(first.len() == 60 && first.iter().all(|z| (0.0..2.0).contains(z)));
    assert_eq!(first, places(&[]));
    assert_ne!(first, places(&["body.piece.scatter.seed=1"]));
}

#[test]
fn a_block_slides_down_terrain_in_map_coordinates_as_down_a_plane() {
    let project = Project::stocked(
        r#"time.end = 0.5
        output = { frames = 1, probe_interval = 0.05 }
        probe = [{ name = "p", kind = "motion" }]
        [[body]]
        name = "ground"
        terrain = "slope.asc"
        motion = "fixed"
        [[body]]
        name = "piece"
        box = { min = [500001, 4200001, 10], max = [500001.4, 4200001.4, 10.1] }
        rotate = { axis = [0, 1, 0], degrees = 36.86989764584402, about = [500000, 0, 10] }
        material = "stone""#,
    );
    let rows = "10 9.25 8.5 7.75 7\n".repeat(4);
    project.write("slope.asc", format!("ncols 5\nnrows 4\nxllcenter 500000\nyllcenter 4200000\ncellsize 1\n{rows}"));
    let probes = project.run(&[]);
    assert_near(probes["p.y"][0], 4200001.2, 1e-14);
    assert_near(probes.drift("p.x") / 0.8, G * (0.6 - 0.3 * 0.8) * 0.5 * 0.5 / 2.0, 0.01);
}

#[test]
fn a_box_is_laid_in_bricks_around_its_door() {
    let wall = "box = { min = [0, 0, 0], max = [1, 0.1, 0.3] }
        masonry = { brick = [0.2, 0.1, 0.1], openings = [{ min = [0.4, -1, 0], max = [0.6, 1, 0.1] }] }";
    let project = on_floor("time = { end = 0.01, settle = \"everything\" }", wall);
    let probes = project.run(&[]);
    // The floor; four bricks beside the door; a lintel, two bricks and two halves; five bricks.
    assert_eq!(project.summary()["sizes"]["blocks"], 15);
    assert_near(-probes.last("floor.z"), 2500.0 * 0.028 * G, 0.01);
    project.try_run(&["--overwrite", "--set", "body.piece.masonry.bond=english"]).expect(2).says("two brick widths");
}
