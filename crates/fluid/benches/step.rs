//! The three stages of a step, on a column of water that falls past a moving plate.

use std::time::{Duration, Instant};

use criterion::Criterion;
use gareki_fluid::{Fluid, Mesh, Prescribed, Settings, Solid, Water};
use gareki_geometry::{Aabb, Convex, Pose, Shape, Twist, Vec3};

const STAGES: [&str; 3] = ["pressure", "transport", "covers"];
const PLATE: Twist = Twist { linear: Vec3::new(0.2, 0.0, 0.0), angular: Vec3::new(0.0, 0.0, 0.0) };

/// Takes one step, and gives the time of each stage.
fn step(fluid: &mut Fluid) -> [Duration; 3] {
    let (step, mut clock) = (fluid.stable_step(&[PLATE]), Instant::now());
    let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed();
    fluid.project(step, Vec3::zeros(), &Prescribed(vec![PLATE])).expect("the flow is stable");
    let pressure = lap();
    fluid.advance(step);
    let transport = lap();
    fluid.place(&[Pose::new(PLATE.linear * fluid.time(), Vec3::zeros())]);
    [pressure, transport, lap()]
}

fn main() {
    let cuboid = |min: [f64; 3], max: [f64; 3]| Shape::Convex(Convex::cuboid(&Aabb::new(min.into(), max.into())));
    let mesh = Mesh::from_box(&Aabb::new(Vec3::zeros(), Vec3::new(2.0, 1.0, 1.0)), [60, 30, 30]).expect("a box");
    let plate = Solid::new(cuboid([1.1, 0.3, 0.0], [1.12, 0.7, 0.5]), Pose::identity());
    let mut fluid =
        Fluid::new(mesh, Settings::default(), &[Water::new(cuboid([0.0; 3], [0.8, 1.0, 0.8]))], &[plate], 0.0);
    while fluid.time() < 0.4 {
        step(&mut fluid);
    }
    let state = fluid.state();
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for (stage, name) in STAGES.iter().enumerate() {
        let mut once = || {
            fluid.restore(state.clone()).expect("its own state");
            rayon::scope(|_| step(&mut fluid))[stage]
        };
        criterion.bench_function(name, |bencher| bencher.iter_custom(|count| (0..count).map(|_| once()).sum()));
    }
    criterion.final_summary();
}
