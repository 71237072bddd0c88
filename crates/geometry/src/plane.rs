//! Oriented planes.

use serde::{Deserialize, Serialize};

use crate::{Pose, Vec3};

/// The points where `normal · point = offset`. As a solid, it is everything behind the normal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    /// The outward normal, of unit length.
    pub normal: Vec3,
    /// The signed distance from the origin to the plane, along the normal.
    pub offset: f64,
}

impl Plane {
    /// The plane through `point`. The normal may have any length but zero.
    #[inline]
    pub fn through(point: Vec3, normal: Vec3) -> Self {
        let normal = normal.normalize();
        Self { normal, offset: normal.dot(&point) }
    }

    /// The signed distance of a point: positive in front, negative behind.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f64 {
        self.normal.dot(&point) - self.offset
    }

    /// The same plane, facing the other way.
    #[inline]
    pub fn flipped(&self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// The plane after a rigid motion.
    #[inline]
    pub fn transformed(&self, pose: &Pose) -> Self {
        let normal = pose.rotation * self.normal;
        Self { normal, offset: self.offset + normal.dot(&pose.translation.vector) }
    }

    /// Two unit vectors in the plane that make a right-handed frame with the normal
    /// (Duff et al. 2017, "Building an orthonormal basis, revisited").
    #[inline]
    pub fn tangents(&self) -> [Vec3; 2] {
        let (x, y, z) = (self.normal.x, self.normal.y, self.normal.z);
        let sign = 1.0_f64.copysign(z);
        let scale = -1.0 / (sign + z);
        let mixed = x * y * scale;
        [Vec3::new(1.0 + sign * x * x * scale, sign * mixed, -sign * x), Vec3::new(mixed, sign + y * y * scale, -y)]
    }
}
