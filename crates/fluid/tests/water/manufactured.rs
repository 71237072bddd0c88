//! A made-up steady solution of the Navier-Stokes equations, in a channel whose walls cut an irregular mesh.
//!
//! With s along the channel and n across it, both scaled, the stream function is ψ = sin²(πs) sin²(πn) and the pressure
//! is cos(πs) cos(πn). The velocity vanishes on all four walls. The body force is what the equations leave over.

use std::f64::consts::PI;

use gareki_fluid::{Field, Fluid, Settings, Water};
use gareki_geometry::{Plane, Pose, Shape, Vec3};

use crate::support::{cuboid, fixed, irregular_tank, run};

const VISCOSITY: f64 = 0.05;
/// The side of the square that holds the water, which is turned within a unit mesh.
const SIDE: f64 = 0.76;
const SPEED: f64 = 0.3;

/// From the square's own frame, with the origin at its middle, to the mesh.
fn placement() -> Pose {
    Pose::new(Vec3::new(0.503, 0.0, 0.498), Vec3::y() * 0.3)
}

/// The point's coordinates in the square, each from 0 to π.
fn angles(point: Vec3) -> (f64, f64) {
    let local = placement().inverse_transform_point(&point.into());
    (PI * (local.x / SIDE + 0.5), PI * (local.z / SIDE + 0.5))
}

fn velocity(point: Vec3) -> Vec3 {
    let (s, n) = angles(point);
    placement().rotation * Vec3::new(s.sin().powi(2) * (2.0 * n).sin(), 0.0, -(2.0 * s).sin() * n.sin().powi(2)) * SPEED
}

fn pressure(point: Vec3) -> f64 {
    let (s, n) = angles(point);
    SPEED * SPEED * s.cos() * n.cos()
}

/// u·∇u + ∇p − ν∇²u, by differences far finer than any mesh.
fn body_force(point: Vec3) -> Vec3 {
    const STEP: f64 = 1e-4;
    let along = |axis: usize| {
        let (ahead, behind) = (point + Vec3::ith(axis, STEP), point - Vec3::ith(axis, STEP));
        let slope = (velocity(ahead) - velocity(behind)) * velocity(point)[axis]
            + Vec3::ith(axis, pressure(ahead) - pressure(behind));
        slope / (2.0 * STEP)
            - (velocity(ahead) + velocity(behind) - velocity(point) * 2.0) * (VISCOSITY / (STEP * STEP))
    };
    along(0) + along(2)
}

/// The root mean square error of the steady velocity, over the speed.
fn error(cells: usize) -> f64 {
    let wall = |normal: Vec3| {
        fixed(Shape::HalfSpace(Plane::through(normal * (-SIDE / 2.0), normal)).transformed(&placement()))
    };
    let walls = [Vec3::x(), -Vec3::x(), Vec3::z(), -Vec3::z()].map(wall);
    let mut settings = Settings::default();
    (settings.gravity, settings.density, settings.viscosity) = (Vec3::zeros(), 1.0, VISCOSITY);
    settings.body_force = Some(Field::new(|point, _| body_force(point)));
    let mut water = Water::new(cuboid([-1.0; 3], [2.0; 3]));
    water.velocity = Field::new(|point, _| velocity(point));
    let width = 2.0 / cells as f64;
    let mut fluid = Fluid::new(irregular_tank([1.0, width, 1.0], [cells, 2, cells]), settings, &[water], &walls, 0.0);
    run(&mut fluid, &walls, 1.0, |_, _| ());
    let samples = 40;
    let squares = (0..samples * samples).map(|index| {
        let at = |k: usize| ((k as f64 + 0.5) / samples as f64 - 0.5) * SIDE;
        let point = placement()
            .transform_point(&Vec3::new(at(index / samples), 0.4 * width, at(index % samples)).into())
            .coords;
        (fluid.velocity_at(point) - velocity(point)).norm_squared()
    });
    (squares.sum::<f64>() / (samples * samples) as f64).sqrt() / SPEED
}

#[test]
fn the_velocity_converges_at_second_order_on_a_cut_irregular_mesh() {
    let errors = [20, 40, 80].map(error);
    let order = (errors[0] / errors[2]).log2() / 2.0;
    println!("errors {errors:?}, order {order}");
    assert!(order > 1.85, "errors {errors:?}, order {order}");
}
