//! The cost of a step for joints, for contacts between blocks, and for spheres, per block.

use criterion::{BatchSize, Criterion, Throughput};
use gareki_dem::{
    Body, Bond, Brittle, Elasticity, JointLaw, Material, Member, Model, Polynomial, Solids, Wall, divide,
};
use gareki_geometry::{Aabb, Plane, Shape, Vec3};

const STEPS: u32 = 50;

/// Blocks on a floor, dry or joined, after their contacts have closed.
fn on_floor(blocks: Vec<Shape>, law: Option<JointLaw>) -> Solids {
    let mut model = Model::default();
    model.materials.push(Material::new(2000.0, Elasticity::Young { young: 1e8, poisson: 0.2 }, 0.6, 0.3));
    model.walls.push(Wall::Plane(Plane::through(Vec3::zeros(), Vec3::z())));
    model.bodies.push(Body::free("stack", blocks, 0));
    if let Some(law) = law {
        model.joint_laws.push(law);
        model.bodies[0].joint = Some(0);
        model.bonds.push(Bond::new(vec![Member::Body(0), Member::Wall(0)], 0));
    }
    let mut solids = Solids::new(model).expect("the model is sound");
    solids.advance(0.1, &[]).expect("a stack at rest is stable");
    solids
}

fn main() {
    let wall = || divide(&Aabb::new(Vec3::zeros(), Vec3::new(10.0, 0.1, 2.0)), [50, 1, 20]);
    let cells = divide(&Aabb::new(Vec3::zeros(), Vec3::new(2.0, 2.0, 1.0)), [20, 20, 10]);
    let spheres = cells.iter().map(|cell| Shape::Sphere { center: cell.bounds().center(), radius: 0.05 }).collect();
    let models = [
        ("polynomial joints", on_floor(wall(), Some(Polynomial::new(1e6, 1e-2).into()))),
        ("brittle joints", on_floor(wall(), Some(Brittle::elastic(0.01, 1e8, 0.2).into()))),
        ("dry blocks", on_floor(wall(), None)),
        ("spheres", on_floor(spheres, None)),
    ];

    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("step");
    for (name, solids) in models {
        let duration = solids.setup().step * f64::from(STEPS);
        group.throughput(Throughput::Elements(solids.len() as u64 * u64::from(STEPS)));
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(|| solids.clone(), |solids| solids.advance(duration, &[]), BatchSize::LargeInput);
        });
    }
    group.finish();
    criterion.final_summary();
}
