//! Free-surface water by the stabilized finite cover method.
#![allow(dead_code)]

mod mesh;
mod parallel;
mod rows;
mod settings;

pub use mesh::{BoundaryFace, Mesh, MeshError};
pub use settings::{Boundary, Field, Settings, Solid, SolitaryWave, Surface, Water};
