//! Loads, threads, snapshots, refusals, and heaps that must stay sane.

use gareki_dem::{Body, Load, Model, ModelError, Polynomial, Solids, Wall};
use gareki_geometry::{Convex, Plane, Pose, Shape, Twist, Vec3, Wrench};
use nalgebra::{Matrix6, Vector6};

use crate::kit::*;

fn one_cube() -> Model {
    let mut model = on_floor(YOUNG, 0.5, 0.3);
    throw(&mut model, turned([0.1; 3], Vec3::zeros(), 100.0), Vec3::zeros());
    model
}

#[test]
fn a_stiff_drag_gives_its_terminal_speed_and_reports_its_impulse() {
    let mut solids = Solids::new(one_cube()).unwrap();
    let reference = Twist { linear: Vec3::x(), angular: Vec3::z() };
    let load = Load { drag: Matrix6::identity() * 1e7, reference, reference_rate: reference, ..Load::default() };
    let advance = solids.advance(0.5, &[load]).unwrap();
    let (twist, weight) = (solids.block(0).twist(), 2.0 * GRAVITY);
    assert_near(twist.linear.x, 1.5, 1e-6);
    assert_near(twist.angular.z, 1.5, 1e-6);
    assert_near(twist.linear.z, -weight / 1e7, 1e-6);
    assert!((advance.blocks[0].impulse.force - (twist.linear * 2.0 + Vec3::z() * weight * 0.5)).norm() < 1e-7);
    assert_balanced(&solids, 1e-6);
}

#[test]
fn the_springs_predict_how_a_joined_block_gives() {
    let mut model = on_floor(YOUNG, 0.5, 0.3);
    model.gravity = Vec3::zeros();
    build(&mut model, [0.1, 0.2, 0.3], [1; 3], unbreakable());
    let mut solids = Solids::new(model).unwrap();
    let wrench = Wrench { force: vec3(3.0, -2.0, 5.0), torque: vec3(0.1, 0.2, -0.3) };
    let drag = Matrix6::from_diagonal(&Vector6::new(1e4, 1e4, 1e4, 1e2, 1e2, 1e2));
    solids.advance(0.5, &[Load { wrench, drag, ..Load::default() }]).unwrap();
    let spring = &solids.springs(0.0)[0];
    let arm = spring.point - solids.block(0).pose().translation.vector;
    let moved = Twist { linear: travel(&solids, 0), angular: solids.block(0).pose().rotation.scaled_axis() };
    let predicted = spring.stiffness * Vector6::from(Twist { linear: moved.at(arm), ..moved });
    assert!((predicted + Vector6::from(spring.wrench)).norm() < 1e-3);
    assert!((predicted - Vector6::from(wrench.acting_at(-arm))).norm() < 1e-3);
}

#[test]
fn a_settled_pier_waits_for_its_load_unless_its_weight_breaks_it() {
    let overhang = |tensile_strength: f64| {
        let (mut model, mut mortar) = (on_floor(YOUNG, 0.6, 0.3), unbreakable());
        mortar.tensile_strength = tensile_strength;
        build(&mut model, [0.2, 0.2, 0.6], [1, 1, 3], mortar);
        model.gravity = vec3(GRAVITY, 0.0, 0.0);
        Solids::new(model).unwrap()
    };
    let (mut strong, mut loads) = (overhang(1e9), [Load::default(); 3]);
    let waited = strong.advance(100.0, &loads).unwrap();
    assert_eq!((waited.substeps, strong.time()), (1, 100.0));
    assert_near(waited.blocks[2].contact.force.x, -DENSITY * 0.008 * GRAVITY, 1e-3);
    assert_balanced(&strong, 1e-3);
    let before = travel(&strong, 2);
    loads[2].wrench.force.y = 100.0;
    strong.advance(0.005, &loads).unwrap();
    assert!((travel(&strong, 2) - before).y > 1e-6);

    let mut weak = overhang(1e3);
    weak.advance(0.2, &[Load::default(); 3]).unwrap();
    assert!(travel(&weak, 2).x > 0.1);
}

/// Pieces of mixed shape that fall into a bin, onto a weak joined wall.
fn heap(model: &mut Model, count: usize) {
    let mut random = scatter();
    build(model, [0.9, 0.1, 0.3], [9, 1, 3], Polynomial::new(2e3, 1e-3));
    for normal in [Vec3::x(), -Vec3::x(), Vec3::y(), -Vec3::y()] {
        model.walls.push(Wall::Plane(Plane::through(vec3(0.45, 0.0, 0.0) - normal * 0.55, normal)));
    }
    for index in 0..count {
        let mut point = || vec3(random(), random(), random());
        let shape = match index % 4 {
            0 => Shape::Sphere { center: Vec3::zeros(), radius: 0.06 },
            1 => cuboid([-0.08, -0.05, -0.03], [0.08, 0.05, 0.03]),
            2 => Shape::Convex(Convex::hull(&[(); 14].map(|()| point().normalize() * 0.09)).unwrap()),
            _ => Shape::Convex(Convex::cylinder(-Vec3::x() * 0.08, Vec3::x() * 0.08, 0.05)),
        };
        let place = vec3(0.15, -0.2, 0.45)
            + vec3((index % 3) as f64 * 0.3, (index / 3 % 3) as f64 * 0.2, (index / 9) as f64 * 0.2);
        throw(model, shape.transformed(&Pose::new(place, point() * 2.0)), point());
    }
}

#[test]
fn a_heap_comes_to_rest_above_the_floor_and_accounts_for_its_energy() {
    for elasticity in [
        gareki_dem::Elasticity::Young { young: 2e7, poisson: 0.2 },
        gareki_dem::Elasticity::Stiffness { normal: 3e5, tangential_ratio: 0.5 },
    ] {
        let mut model = on_floor(elasticity, 0.5, 0.4);
        heap(&mut model, 27);
        let solids = run(model, 1.5);
        assert_balanced(&solids, 0.03);
        assert!(solids.kinetic_energy() < 0.02 * solids.energy().gravity);
        for block in solids.blocks() {
            assert!(block.top_speed() < 6.0 && block.shape().transformed(&block.pose()).bounds().min.z > -0.006);
        }
    }
}

#[test]
fn results_have_the_same_bits_on_any_thread_count_and_after_a_restore() {
    let mut model = on_floor(gareki_dem::Elasticity::Young { young: 1e6, poisson: 0.2 }, 0.5, 0.4);
    heap(&mut model, 9);
    build(&mut model, [0.6, 0.6, 0.6], [6, 6, 6], Polynomial::new(2e3, 1e-3));
    model.bodies[10].blocks.iter_mut().for_each(|block| *block = block.transformed(&Pose::translation(0.0, -0.3, 0.9)));
    let mut random = scatter();
    for index in 0..8400 {
        let center = vec3(f64::from(index % 20), f64::from(index / 20 % 20), f64::from(index / 400)) * 0.0401
            + vec3(0.0, -0.4, 2.0);
        throw(&mut model, Shape::Sphere { center, radius: 0.02 }, vec3(random(), random(), random()));
    }
    let text = |solids: &Solids| serde_json::to_string(solids.state()).unwrap();
    let [straight, resumed] = [1, 2].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut solids = run(model.clone(), 0.01);
            if threads == 2 {
                let saved = text(&solids);
                solids = Solids::new(model.clone()).unwrap();
                solids.restore(serde_json::from_str(&saved).unwrap()).unwrap();
            }
            solids.advance(0.01, &[]).unwrap();
            assert_balanced(&solids, 0.02);
            text(&solids)
        })
    });
    assert!(straight == resumed);
}

#[test]
fn an_unstable_step_and_an_impossible_body_are_refused() {
    let mut model = one_cube();
    model.step = Some(1e-2);
    assert!(matches!(Solids::new(model), Err(ModelError::UnstableStep { .. })));
    let mut model = one_cube();
    model.bodies.push(Body::free("sea bed", vec![Shape::HalfSpace(Plane::through(Vec3::zeros(), Vec3::z()))], 0));
    assert!(Solids::new(model).unwrap_err().to_string().starts_with("body `sea bed`: a plane"));
}

#[test]
fn divergence_names_its_time_and_place() {
    let mut solids = run(one_cube(), 0.25);
    let wrench = Wrench { force: Vec3::repeat(f64::NAN), torque: Vec3::zeros() };
    let error = solids.advance(0.1, &[Load { wrench, ..Load::default() }]).unwrap_err();
    assert_eq!((error.time, error.block, error.body.as_str()), (0.25, 0, "piece"));
    assert_near(error.place.z, 100.05 - GRAVITY * 0.25 * 0.25 / 2.0, 1e-9);
}
