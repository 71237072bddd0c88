//! Meshes of boxes: each cell is split into the six tetrahedra round its long diagonal (Kuhn's split).
//!
//! Every other cell along each axis is mirrored. With all diagonals parallel, the mesh would steer the water: a column
//! in a symmetric flow would feel a side force of a tenth of its drag.
//!
//! No dihedral angle is then obtuse, whatever the cell's proportions, so the pressure matrix has seven entries a row.

use gareki_geometry::{Aabb, Vec3};

use super::{Mesh, MeshError};

/// The orders in which a path along cell edges can take the three axes. Each path spans one tetrahedron.
const PATHS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

impl Mesh {
    /// The names of a box mesh's surfaces, in order.
    pub const BOX_SURFACES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];

    /// A box divided evenly into this many cells along each axis.
    pub fn from_box(bounds: &Aabb, cells: [usize; 3]) -> Result<Self, MeshError> {
        check_size(cells)?;
        Self::from_axes(std::array::from_fn(|axis| {
            let at = |plane: usize| plane as f64 / cells[axis] as f64;
            (0..=cells[axis]).map(|plane| bounds.min[axis] * (1.0 - at(plane)) + bounds.max[axis] * at(plane)).collect()
        }))
    }

    /// A box divided by planes at these rising coordinates along each axis.
    pub fn from_axes(planes: [Vec<f64>; 3]) -> Result<Self, MeshError> {
        let rising = |axis: &Vec<f64>| axis.is_sorted_by(|a, b| a < b) && axis.iter().all(|x| x.is_finite());
        if !planes.iter().all(|axis| axis.len() >= 2 && rising(axis)) {
            return Err(MeshError::BadAxis);
        }
        let counts = planes.each_ref().map(Vec::len);
        check_size(counts.map(|count| count - 1))?;

        // The longer horizontal axis runs slowest, which keeps a node's neighbours close to it in memory.
        let strides = if counts[0] >= counts[1] {
            [counts[1] * counts[2], counts[2], 1]
        } else {
            [counts[2], counts[0] * counts[2], 1]
        };
        let index = |node: usize, axis: usize| node / strides[axis] % counts[axis];
        let count = counts.iter().product();
        let nodes = (0..count).map(|node| Vec3::from_fn(|axis, _| planes[axis][index(node, axis)])).collect();
        let mut tetrahedra = Vec::with_capacity(6 * count);
        for corner in (0..count).filter(|&node| (0..3).all(|axis| index(node, axis) + 1 < counts[axis])) {
            tetrahedra.extend(PATHS.map(|path| {
                let odd = |axis: usize| index(corner, axis) % 2 == 1;
                let start = corner + (0..3).filter(|&axis| odd(axis)).map(|axis| strides[axis]).sum::<usize>();
                let [a, b, c] = path.map(|axis| strides[axis] as isize * if odd(axis) { -1 } else { 1 });
                [0, a, a + b, a + b + c].map(|step| start.wrapping_add_signed(step) as u32)
            }));
        }
        let surface_of = |face: [u32; 3]| {
            (0..6).find(|surface| {
                let (axis, side) = (surface / 2, surface % 2);
                face.iter().all(|&node| index(node as usize, axis) == side * (counts[axis] - 1))
            })
        };
        Self::connect(nodes, tetrahedra, Self::BOX_SURFACES.map(String::from).into(), surface_of)
    }
}

fn check_size(cells: [usize; 3]) -> Result<(), MeshError> {
    match cells.iter().try_fold(PATHS.len(), |count, &along| count.checked_mul(along)) {
        Some(0) => Err(MeshError::BadAxis),
        Some(..=Mesh::MAX_TETRAHEDRA) => Ok(()),
        _ => Err(MeshError::TooLarge),
    }
}
