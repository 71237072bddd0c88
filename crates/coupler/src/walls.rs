//! The walls of the water's mesh, as things that blocks collide with.
//!
//! A flat side that has the whole mesh behind it becomes a plane. That is the cheapest contact, and it goes on past
//! the mesh's open faces, so debris that has left comes to rest on the same floor. Everything else stays triangles.

use std::collections::BTreeMap;

use gareki_dem::Wall;
use gareki_fluid::{BoundaryFace, Mesh};
use gareki_geometry::{Plane, Vec3};

use crate::Basin;

/// Points within this share of the mesh's size from a plane lie on it. Mesh files round to about 1e-15.
const FLUSH: f64 = 1e-9;
/// Faces are sorted into likely planes by their normals and offsets, rounded to this share.
const BUCKET: f64 = 1e-5;
/// The most planes that are looked for; a curved wall is better left as triangles.
const MOST_PLANES: usize = 32;

impl Basin {
    /// The walls that stop blocks, each with its index among the mesh's surface names if it has one.
    pub fn walls(&self) -> Vec<(Option<usize>, Wall)> {
        let (mesh, faces) = (&self.mesh, self.mesh.boundary_faces());
        let condition = |surface: Option<usize>| self.settings.boundaries.get(surface?);
        let is_wall = |face: &BoundaryFace| condition(face.surface).is_none_or(|boundary| boundary.is_wall());
        let tolerance = FLUSH * mesh.bounds().size().norm();
        let mut left: Vec<bool> = faces.iter().map(is_wall).collect();
        let mut walls = Vec::new();
        for first in likely_planes(mesh) {
            let (plane, surface) = (inward_plane(mesh, &faces[first]), faces[first].surface);
            let lies_on =
                |face: &BoundaryFace| corners(mesh, face).iter().all(|&at| plane.distance(at).abs() <= tolerance);
            let bounds_mesh =
                || faces.iter().flat_map(|face| corners(mesh, face)).all(|at| plane.distance(at) >= -tolerance);
            if left[first] && bounds_mesh() && faces.iter().all(|face| face.surface == surface || !lies_on(face)) {
                left.iter_mut().zip(faces).for_each(|(left, face)| *left &= !lies_on(face));
                walls.push((surface, Wall::Plane(plane)));
            }
        }
        let mut curved: BTreeMap<Option<usize>, Vec<[Vec3; 3]>> = BTreeMap::new();
        for (face, _) in faces.iter().zip(left).filter(|(_, left)| *left) {
            curved.entry(face.surface).or_default().push(corners(mesh, face));
        }
        walls.extend(curved.into_iter().map(|(surface, triangles)| (surface, Wall::Triangles(triangles))));
        walls
    }
}

/// Counter-clockwise as seen from inside the mesh.
fn corners(mesh: &Mesh, face: &BoundaryFace) -> [Vec3; 3] {
    [0, 2, 1].map(|corner| mesh.nodes()[face.nodes[corner] as usize])
}

fn inward_plane(mesh: &Mesh, face: &BoundaryFace) -> Plane {
    let [a, b, c] = corners(mesh, face);
    Plane::through(a, (b - a).cross(&(c - a)))
}

/// One face from each of the planes that hold the most.
fn likely_planes(mesh: &Mesh) -> Vec<usize> {
    let size = mesh.bounds().size().norm();
    let mut buckets: BTreeMap<[i64; 4], (usize, usize)> = BTreeMap::new();
    for (index, face) in mesh.boundary_faces().iter().enumerate() {
        let Plane { normal, offset } = inward_plane(mesh, face);
        let key = [normal.x, normal.y, normal.z, offset / size].map(|part| (part / BUCKET).round() as i64);
        buckets.entry(key).or_insert((0, index)).0 += 1;
    }
    let mut buckets: Vec<_> = buckets.into_values().collect();
    buckets.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    buckets.into_iter().take(MOST_PLANES).map(|(_, first)| first).collect()
}
