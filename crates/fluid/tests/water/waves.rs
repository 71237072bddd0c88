//! The free surface, and the cost of the pressure solve.

use std::f64::consts::PI;

use gareki_fluid::{Fluid, Mesh, Settings, SolitaryWave, Water};
use gareki_geometry::{Convex, Shape, Vec3};

use crate::support::{G, cuboid, irregular_tank, run, tank};

/// The period of the first mode in a tank 1 m long and 0.4 m deep, over that of linear theory, less one.
fn period_error(mesh: Mesh) -> f64 {
    let corners =
        [(0.0, 0.0), (1.0, 0.0), (0.0, 0.41), (1.0, 0.39)].map(|(x, z)| [-1.0, 1.0].map(|y| Vec3::new(x, y, z)));
    let water = Water::new(Shape::Convex(Convex::hull(corners.as_flattened()).unwrap()));
    let exact = 2.0 * PI / (G * PI * (PI * 0.4).tanh()).sqrt();
    let mut fluid = Fluid::new(mesh, Settings::default(), &[water], &[], 0.0);
    // The water's momentum follows the first mode almost alone, and passes zero every half period.
    let (mut last, mut zero) = ((0.0, 0.0), 0.0);
    run(&mut fluid, &[], 2.2 * exact, |fluid, _| {
        let now = (fluid.time() + fluid.stable_step(&[]) / 2.0, fluid.balance().momentum.x);
        if last.1 * now.1 < 0.0 {
            zero = last.0 + (now.0 - last.0) * last.1 / (last.1 - now.1);
        }
        last = now;
    });
    zero / (2.0 * exact) - 1.0
}

#[test]
fn a_standing_wave_has_the_period_of_linear_theory_on_any_mesh() {
    for mesh in [tank, irregular_tank] {
        let error = period_error(mesh([1.0, 0.1, 0.6], [30, 2, 18]));
        assert!(error.abs() < 0.01, "{error}");
    }
}

#[test]
fn a_solitary_wave_keeps_its_height_and_travels_at_its_speed() {
    let mut water = Water::new(cuboid([0.0; 3], [50.0, 1.0, 1.0]));
    water.wave = Some(SolitaryWave::new(0.15, 1.0, Vec3::x() * 12.0, Vec3::x()));
    let mut fluid = Fluid::new(tank([50.0, 0.25, 1.5], [200, 1, 9]), Settings::default(), &[water], &[], 0.0);
    run(&mut fluid, &[], 6.0, |_, _| ());
    let profile = (0..500).map(|k| (f64::from(k) / 10.0, fluid.depth_at(f64::from(k) / 10.0, 0.1) - 1.0));
    let (crest, height) = profile.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    assert!((height / 0.15 - 1.0).abs() < 0.06, "{height}");
    assert!(((crest - 12.0) / fluid.time() / (G * 1.15).sqrt() - 1.0).abs() < 0.02, "{crest}");
}

#[test]
fn pressure_iterations_do_not_grow_with_the_mesh() {
    let [coarse, fine] = [8, 32].map(|cells| {
        let column = Water::new(cuboid([0.0; 3], [0.6, 1.0, 0.8]));
        let mut fluid = Fluid::new(tank([1.0; 3], [cells; 3]), Settings::default(), &[column], &[], 0.0);
        let mut counts = Vec::new();
        run(&mut fluid, &[], 0.4 / cells as f64, |_, iterations| counts.push(iterations));
        counts[1..].iter().sum::<usize>() as f64 / (counts.len() - 1) as f64
    });
    assert!(fine <= 1.5 * coarse && fine < 10.0, "{coarse} iterations, then {fine} on 64 times the cells");
}
