//! Faceted cylinders and spheres, sized so that their volume is exact.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use crate::{Convex, MassProperties, Plane, Pose, Vec3, polygon};

/// Sides of a cylinder. With 32, the surface is within 0.33 % of the radius from the true one.
const CYLINDER_SIDES: u32 = 32;

impl Convex {
    /// A prism of 32 sides with the volume of the cylinder. The ends must differ and the radius be positive.
    pub fn cylinder(from: Vec3, to: Vec3, radius: f64) -> Self {
        let top = Plane::through(to, to - from);
        let [first, second] = top.tangents();
        let pitch = TAU / f64::from(CYLINDER_SIDES);
        let spoke = |turns: f64| first * (turns * pitch).cos() + second * (turns * pitch).sin();
        let reach = radius * (pitch / pitch.sin()).sqrt();
        // Corners lie half a pitch off the axes, so that a cylinder laid on level ground rests on a side.
        let points: Vec<Vec3> = (0..CYLINDER_SIDES)
            .flat_map(|side| [from, to].map(|end| end + spoke(f64::from(side) - 0.5) * reach))
            .collect();
        let sides = (0..CYLINDER_SIDES).map(|side| {
            let (this, next) = (2 * side, 2 * ((side + 1) % CYLINDER_SIDES));
            (Plane::through(points[this as usize], spoke(f64::from(side))), vec![this, next, next + 1, this + 1])
        });
        let ends = [
            (Plane::through(from, from - to), (0..CYLINDER_SIDES).rev().map(|side| 2 * side).collect()),
            (top, (0..CYLINDER_SIDES).map(|side| 2 * side + 1).collect()),
        ];
        Self::from_faces(&points, sides.chain(ends))
    }

    /// A polyhedron of 20 · 4^`subdivisions` triangles with the volume of the sphere.
    pub fn sphere(center: Vec3, radius: f64, subdivisions: u32) -> Self {
        let (mut points, mut triangles) = icosahedron();
        for _ in 0..subdivisions {
            let mut middles = BTreeMap::new();
            let mut middle = |a: u32, b: u32| {
                *middles.entry((a.min(b), a.max(b))).or_insert_with(|| {
                    points.push((points[a as usize] + points[b as usize]).normalize());
                    points.len() as u32 - 1
                })
            };
            triangles = (triangles.into_iter())
                .flat_map(|[a, b, c]| {
                    let (ab, bc, ca) = (middle(a, b), middle(b, c), middle(c, a));
                    [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
                })
                .collect();
        }
        let faces = triangles.iter().map(|triangle| {
            let corners = triangle.map(|corner| points[corner as usize]);
            (Plane::through(corners[0], polygon::area_vector(&corners)), triangle.to_vec())
        });
        let unit = Self::from_faces(&points, faces);
        let factor = (MassProperties::of_sphere(center, radius).volume / unit.mass_properties().volume).cbrt();
        unit.scaled(factor).transformed(&Pose::from(center))
    }
}

/// The icosahedron in the unit sphere: the corners of three golden rectangles.
fn icosahedron() -> (Vec<Vec3>, Vec<[u32; 3]>) {
    let golden = (1.0 + 5.0_f64.sqrt()) / 2.0;
    let points: Vec<Vec3> = (0..3)
        .flat_map(|axis| {
            [(1.0, golden), (1.0, -golden), (-1.0, golden), (-1.0, -golden)]
                .map(|(short, long)| (Vec3::ith(axis, short) + Vec3::ith((axis + 1) % 3, long)).normalize())
        })
        .collect();
    let solid = Convex::hull(&points).expect("an icosahedron has a volume");
    (solid.vertices().to_vec(), solid.faces().map(|face| [face[0], face[1], face[2]]).collect())
}
