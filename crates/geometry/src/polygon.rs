//! Flat convex polygons in space, as slices of their corners in order.

use crate::Vec3;

/// The sides of a closed loop, as pairs of consecutive items.
#[inline]
pub fn sides<T: Copy>(corners: &[T]) -> impl Iterator<Item = (T, T)> + '_ {
    (0..corners.len()).map(|at| (corners[at], corners[if at + 1 == corners.len() { 0 } else { at + 1 }]))
}

/// The area times the normal from which the corners run counter-clockwise.
#[inline]
pub fn area_vector(corners: &[Vec3]) -> Vec3 {
    corners.windows(2).skip(1).map(|side| (side[0] - corners[0]).cross(&(side[1] - corners[0]))).sum::<Vec3>() / 2.0
}

/// The centre of area of a polygon whose area is not zero.
pub fn centroid(corners: &[Vec3]) -> Vec3 {
    let (mut moment, mut weight) = (Vec3::zeros(), 0.0);
    for side in corners.windows(2).skip(1) {
        let (from, to) = (side[0] - corners[0], side[1] - corners[0]);
        let area = from.cross(&to).norm();
        moment += (from + to) * area;
        weight += area;
    }
    corners[0] + moment / (3.0 * weight)
}

/// Keeps the part where the affine function `distance` is not positive (Sutherland and Hodgman 1974).
/// `spare` is working space.
#[inline(always)]
pub fn clip(corners: &mut Vec<Vec3>, spare: &mut Vec<Vec3>, distance: impl Fn(Vec3) -> f64) {
    let mut outside = 0;
    for &corner in corners.iter() {
        outside += usize::from(distance(corner) > 0.0);
    }
    if outside == 0 {
        return;
    }
    spare.clear();
    if outside < corners.len() {
        let mut from = corners[corners.len() - 1];
        let mut before = distance(from);
        for &to in corners.iter() {
            let after = distance(to);
            if before * after < 0.0 {
                spare.push(from + (to - from) * (before / (before - after)));
            }
            if after <= 0.0 {
                spare.push(to);
            }
            (from, before) = (to, after);
        }
    }
    std::mem::swap(corners, spare);
}

/// The point of the polygon nearest to `point`. The corners run counter-clockwise about the unit `normal`.
pub fn nearest_point(corners: &[Vec3], normal: Vec3, point: Vec3) -> Vec3 {
    sides(corners)
        .filter(|(from, to)| (to - from).cross(&normal).dot(&(point - from)) > 0.0)
        .map(|(from, to)| {
            from.lerp(&to, ((point - from).dot(&(to - from)) / (to - from).norm_squared()).clamp(0.0, 1.0))
        })
        .min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
        .unwrap_or_else(|| point - normal * normal.dot(&(point - corners[0])))
}
