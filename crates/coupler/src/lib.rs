//! Water and solids stepped together, with the probes, result files and checkpoints of a run. Units are SI.
//!
//! A [`Simulation`] is stepped by hand, as here, or handed to a [`Run`], which writes its results into a folder.
//!
//! ```
//! use gareki_coupler::{Body, Model, Simulation};
//! use gareki_dem::{Elasticity, Material, Solids};
//! use gareki_geometry::{Shape, Vec3};
//!
//! let mut solids = gareki_dem::Model::default();
//! solids.materials.push(Material::new(2500.0, Elasticity::Young { young: 1e8, poisson: 0.2 }, 0.5, 0.5));
//! solids.bodies.push(gareki_dem::Body::free("ball", vec![Shape::Sphere { center: Vec3::zeros(), radius: 0.1 }], 0));
//!
//! let mut simulation = Simulation::new(Model::new(Solids::new(solids)?, vec![Body::new("ball")]))?;
//! while simulation.time() < 1.0 {
//!     simulation.step(1.0)?;
//! }
//! assert!((simulation.solids().block(0).twist().linear.z + 9.81).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod exchange;
mod model;
mod output;
pub mod probe;
mod run;
mod simulation;
mod walls;

pub use error::Error;
pub use gareki_fluid::{Network, Ranks};
pub use model::{Basin, Body, Model};
pub use output::FloodGrid;
#[doc(hidden)]
pub use output::text_cell;
pub use run::{Existing, Fingerprint, Outcome, Plan, Progress, Run, Source, write_snapshot};
pub use simulation::Simulation;
