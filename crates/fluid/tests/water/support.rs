use gareki_fluid::{Fluid, Mesh, Prescribed, Solid};
use gareki_geometry::{Aabb, Convex, Pose, Shape, Vec3};

pub const G: f64 = 9.81;

pub fn cuboid(min: [f64; 3], max: [f64; 3]) -> Shape {
    Shape::Convex(Convex::cuboid(&Aabb::new(min.into(), max.into())))
}

pub fn fixed(shape: Shape) -> Solid {
    Solid::new(shape, Pose::identity())
}

pub fn tank(size: [f64; 3], cells: [usize; 3]) -> Mesh {
    Mesh::from_box(&Aabb::new(Vec3::zeros(), size.into()), cells).unwrap()
}

/// A tank whose nodes are moved at random by up to a fifth of a cell, so that no two elements are alike and many are
/// obtuse. Nodes stay in the tank's sides.
pub fn irregular_tank(size: [f64; 3], cells: [usize; 3]) -> Mesh {
    let mesh = tank(size, cells);
    let mut seed = 1u64;
    let mut shake = |place: f64, axis: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let random = (seed >> 11) as f64 / (1u64 << 52) as f64 - 1.0;
        if place == 0.0 || place == size[axis] { place } else { place + 0.2 * random * size[axis] / cells[axis] as f64 }
    };
    let nodes = mesh.nodes().iter().map(|node| Vec3::from_fn(|axis, _| shake(node[axis], axis))).collect();
    let side = |(index, name): (usize, &String)| {
        let faces = mesh.boundary_faces().iter().filter(|face| face.surface == Some(index));
        (name.clone(), faces.map(|face| face.nodes).collect())
    };
    Mesh::new(nodes, mesh.tetrahedra().to_vec(), mesh.surface_names().iter().enumerate().map(side).collect()).unwrap()
}

/// Runs water among fixed solids until a time, calling `watch` after each pressure solve with its iterations.
pub fn run(fluid: &mut Fluid, solids: &[Solid], end: f64, mut watch: impl FnMut(&Fluid, usize) + Send) {
    let (still, poses) =
        (vec![Default::default(); solids.len()], solids.iter().map(|solid| solid.pose).collect::<Vec<_>>());
    rayon::scope(|_| {
        loop {
            let step = fluid.stable_step(&still);
            let iterations = fluid.project(step, Vec3::zeros(), &Prescribed::default()).unwrap();
            watch(fluid, iterations);
            if fluid.time() >= end {
                return;
            }
            fluid.advance(step);
            fluid.place(&poses);
        }
    });
}
