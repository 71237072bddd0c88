//! A sphere against any other part, in that part's frame.

use gareki_geometry::{Aabb, Plane, Vec3, polygon};

use super::ground::LOOKOUT;
use super::overlap::{Clipper, Overlap, TOUCH};
use crate::part::Form;

/// A point this near to another contact's tangent plane, relative to the radius, is the same ground seen again
/// through the edge of a neighbouring triangle.
const SAME_GROUND: f64 = 1e-9;

/// The way out of a surface and the distance of the sphere's centre from it.
#[derive(Clone, Copy)]
struct Approach {
    normal: Vec3,
    distance: f64,
}

/// Adds the overlaps of the sphere with `form`, and returns the gap between them.
pub(super) fn overlaps(form: &Form, center: Vec3, radius: f64, clipper: &mut Clipper, found: &mut Vec<Overlap>) -> f64 {
    let mut add = |Approach { normal, distance }, reduced: f64| {
        let depth = radius - distance;
        if depth > TOUCH * radius {
            found.push(Overlap::round(normal, center - normal * (radius - depth / 2.0), depth, reduced));
        }
        -depth
    };
    match form {
        Form::HalfSpace(plane) => add(Approach { normal: plane.normal, distance: plane.distance(center) }, radius),
        Form::Ball(other) => {
            let normal = center.try_normalize(0.0).unwrap_or_else(Vec3::z);
            add(Approach { normal, distance: center.norm() - other }, radius * other / (radius + other))
        }
        Form::Hull(hull) => {
            let planes = hull.convex.planes().iter().enumerate();
            let highest =
                planes.clone().map(|(_, plane)| Approach { normal: plane.normal, distance: plane.distance(center) });
            let Some(highest) = highest.max_by(|a, b| a.distance.total_cmp(&b.distance)) else { return 0.0 };
            if highest.distance <= 0.0 || highest.distance > radius {
                return add(highest, radius);
            }
            let seen = planes.filter(|(_, plane)| plane.distance(center) > 0.0).map(|(index, plane)| {
                clipper.start(hull.convex.face_points(index));
                approach(&clipper.corners, plane, center)
            });
            add(seen.min_by(|a, b| a.distance.total_cmp(&b.distance)).unwrap_or(highest), radius)
        }
        Form::Ground(ground) => {
            let lookout = 2.0 * LOOKOUT * radius;
            let triangles = ground.triangles_near(&Aabb::new(center, center).grown(radius + lookout));
            let mut all: Vec<Approach> = (triangles.iter())
                .map(|corners| approach(corners, &Plane::through(corners[0], polygon::area_vector(corners)), center))
                .filter(|approach| approach.distance > -radius)
                .collect();
            all.sort_by(|a, b| a.distance.total_cmp(&b.distance));
            let mut kept: Vec<Approach> = Vec::new();
            for next in all {
                let is_new =
                    |old: &Approach| old.distance - next.distance * next.normal.dot(&old.normal) > SAME_GROUND * radius;
                if kept.iter().all(is_new) {
                    kept.push(next);
                }
            }
            kept.into_iter().map(|approach| add(approach, radius)).fold(lookout, f64::min)
        }
    }
}

/// The distance is negative only if the centre lies straight behind the polygon.
fn approach(corners: &[Vec3], plane: &Plane, center: Vec3) -> Approach {
    let height = plane.distance(center);
    let is_over =
        polygon::sides(corners).all(|(from, to)| (to - from).cross(&plane.normal).dot(&(center - from)) <= 0.0);
    if is_over {
        return Approach { normal: plane.normal, distance: height };
    }
    let away = center - polygon::nearest_point(corners, plane.normal, center);
    let distance = if height > 0.0 { away.norm() } else { f64::INFINITY };
    Approach { normal: away.try_normalize(0.0).unwrap_or(plane.normal), distance }
}
