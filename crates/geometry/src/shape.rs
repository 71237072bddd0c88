//! The solids that bodies, water and probe regions are made of.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Aabb, Convex, MassProperties, Plane, Pose, Terrain, Vec3};

/// A region of space.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Shape {
    /// A convex polyhedron.
    Convex(Convex),
    /// A true sphere.
    Sphere {
        /// The centre.
        center: Vec3,
        /// The radius.
        radius: f64,
    },
    /// Everything behind a plane.
    HalfSpace(Plane),
    /// Convex parts that touch but do not overlap.
    Compound(Vec<Convex>),
    /// Everything below a height grid.
    Terrain(Arc<Terrain>),
}

impl Shape {
    /// The convex polyhedra that it consists of; none for the other kinds of shape.
    #[inline]
    pub fn parts(&self) -> &[Convex] {
        match self {
            Self::Convex(convex) => std::slice::from_ref(convex),
            Self::Compound(parts) => parts,
            _ => &[],
        }
    }

    /// Whether the point is inside or on the surface.
    pub fn contains(&self, point: Vec3) -> bool {
        match self {
            Self::Convex(_) | Self::Compound(_) => self.parts().iter().any(|part| part.contains(point)),
            Self::Sphere { center, radius } => (point - center).norm_squared() <= radius * radius,
            Self::HalfSpace(plane) => plane.distance(point) <= 0.0,
            Self::Terrain(terrain) => point.z <= terrain.height(point.x, point.y),
        }
    }

    /// The smallest axis-aligned box around it, infinite where the shape is.
    pub fn bounds(&self) -> Aabb {
        match self {
            Self::Convex(_) | Self::Compound(_) => Aabb::around(self.parts().iter().flat_map(Convex::vertices)),
            Self::Sphere { center, radius } => Aabb::new(*center, *center).grown(*radius),
            Self::HalfSpace(plane) => {
                let mut bounds = Aabb::EVERYTHING;
                let axis = plane.normal.iamax();
                if plane.normal.iter().filter(|&&part| part != 0.0).count() == 1 {
                    let side = if plane.normal[axis] > 0.0 { &mut bounds.max } else { &mut bounds.min };
                    side[axis] = plane.offset / plane.normal[axis];
                }
                bounds
            }
            Self::Terrain(terrain) => terrain.bounds(),
        }
    }

    /// The shape after a rigid motion. A terrain cannot turn, and takes only the translation.
    pub fn transformed(&self, pose: &Pose) -> Self {
        match self {
            Self::Convex(convex) => Self::Convex(convex.transformed(pose)),
            Self::Sphere { center, radius } => {
                Self::Sphere { center: pose.rotation * center + pose.translation.vector, radius: *radius }
            }
            Self::HalfSpace(plane) => Self::HalfSpace(plane.transformed(pose)),
            Self::Terrain(_) if pose.translation.vector == Vec3::zeros() => self.clone(),
            Self::Terrain(terrain) => Self::Terrain(Arc::new(terrain.translated(pose.translation.vector))),
            Self::Compound(parts) => Self::Compound(parts.iter().map(|part| part.transformed(pose)).collect()),
        }
    }

    /// Volume, centroid and inertia, or `None` if the shape is unbounded or has no parts.
    pub fn mass_properties(&self) -> Option<MassProperties> {
        match self {
            Self::Sphere { center, radius } => Some(MassProperties::of_sphere(*center, *radius)),
            _ => self.parts().iter().map(Convex::mass_properties).reduce(|all, part| all.combined(&part)),
        }
    }
}
