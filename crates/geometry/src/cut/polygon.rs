//! Convex polygons inside a tetrahedron.

use smallvec::SmallVec;

use super::{ON_PLANE, Weights, crossing};

/// A convex polygon, by the barycentric coordinates of its corners in order.
pub type Polygon = SmallVec<[Weights; 6]>;

/// A polygon smaller than this, where the tetrahedron's faces measure about one half, is only a line or a point:
/// a strip of width [`ON_PLANE`] stays under it.
pub(super) const NO_AREA: f64 = 1e-8;

/// Where a plane crosses the tetrahedron. A face that lies in the plane counts when the tetrahedron is ahead of it.
pub(super) fn section(plane: &Weights) -> Polygon {
    let (ahead, behind): (SmallVec<[usize; 4]>, SmallVec<[usize; 4]>) = (0..4).partition(|&corner| plane[corner] > 0.0);
    let between = |a: usize, b: usize| crossing(&Weights::ith(a, 1.0), plane[a], &Weights::ith(b, 1.0), plane[b]);
    let mut polygon: Polygon = ahead.iter().flat_map(|&a| behind.iter().map(move |&b| between(a, b))).collect();
    if polygon.len() == 4 {
        polygon.swap(2, 3);
    }
    polygon
}

/// Keeps the part behind a plane.
pub(super) fn clip(polygon: &mut Polygon, plane: &Weights) {
    if polygon.iter().all(|corner| plane.dot(corner) <= ON_PLANE) {
        return;
    }
    let mut kept = Polygon::new();
    let mut last = &polygon[polygon.len() - 1];
    for corner in polygon.iter() {
        let (from, to) = (plane.dot(last), plane.dot(corner));
        if (from > ON_PLANE) != (to > ON_PLANE) {
            kept.push(crossing(last, from, corner, to));
        }
        if to <= ON_PLANE {
            kept.push(*corner);
        }
        last = corner;
    }
    *polygon = kept;
}

pub(super) fn has_area(polygon: &[Weights]) -> bool {
    let side = |corner: usize| (polygon[corner] - polygon[0]).xyz();
    let doubled: crate::Vec3 = (2..polygon.len()).map(|corner| side(corner - 1).cross(&side(corner))).sum();
    doubled.norm_squared() > 4.0 * NO_AREA * NO_AREA
}

/// A point inside a polygon: the mean of its corners.
pub fn middle(polygon: &[Weights]) -> Weights {
    polygon.iter().sum::<Weights>() / polygon.len() as f64
}
