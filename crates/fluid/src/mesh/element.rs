//! One linear tetrahedron. Its shape functions N are its barycentric coordinates.

use gareki_geometry::Vec3;
use nalgebra::Vector4;

#[derive(Clone, Copy)]
pub(crate) struct Element {
    pub nodes: [u32; 4],
    pub corners: [Vec3; 4],
    /// ∇N of each corner.
    pub gradients: [Vec3; 4],
    pub volume: f64,
}

impl Element {
    pub fn new(nodes: [u32; 4], corners: [Vec3; 4]) -> Self {
        let [a, b, c] = [1, 2, 3].map(|corner| corners[corner] - corners[0]);
        let determinant = a.dot(&b.cross(&c));
        let [first, second, third] = [b.cross(&c), c.cross(&a), a.cross(&b)].map(|face| face * determinant.recip());
        Self { nodes, corners, gradients: [-first - second - third, first, second, third], volume: determinant / 6.0 }
    }

    /// The value of each shape function at a point.
    pub fn weights(&self, point: Vec3) -> Vector4<f64> {
        Vector4::from_fn(|corner, _| 1.0 + self.gradients[corner].dot(&(point - self.corners[corner])))
    }

    /// The point where the shape functions have these values.
    pub fn point(&self, weights: &Vector4<f64>) -> Vec3 {
        self.corners[0] + (1..4).map(|corner| (self.corners[corner] - self.corners[0]) * weights[corner]).sum::<Vec3>()
    }
}
