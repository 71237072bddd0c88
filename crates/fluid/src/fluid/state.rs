//! The plain data that a run of the fluid consists of.

use gareki_geometry::{Pose, Twist, Vec3};
use serde::{Deserialize, Serialize};

use crate::{
    cover::Face,
    openings::Opening,
    ranks::territory::Territories,
    scene::{Flow, Loads},
    surface::FreeSurface,
    transport::Pace,
};

/// What has crossed the water's boundary since the start.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub initial: f64,
    pub entered: f64,
    pub left: f64,
    /// Impulses on the water, N s.
    pub from_weight: Vec3,
    pub from_outside: Vec3,
    pub from_solids: Vec3,
    /// The kinetic energy at the last pressure solve, ½ m u⁻·u⁺, which is the one that leapfrog conserves.
    pub kinetic_energy: f64,
}

/// What concerns the water as a whole. It is the same on every rank.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Common {
    pub(super) time: f64,
    /// How far the velocity is behind the time: half the last step, unless that was not as long as projected.
    pub(super) lag: f64,
    /// The time over which the subscale is remembered.
    pub(super) memory: f64,
    /// The coming step, and the solids' twists and the water's pace over it, as the last projection found them.
    pub(super) step: f64,
    pub(super) twists: Vec<Twist>,
    pub(super) pace: Pace,
    /// Where each solid was when it was last cut.
    pub(super) poses: Vec<Pose>,
    /// There are none for a rank that is alone.
    pub(super) territories: Option<Territories>,
    pub loads: Loads,
    pub ledger: Ledger,
}

/// What passes between the covers over the coming step, as the last projection found it.
#[derive(Default)]
pub(crate) struct Passage {
    /// For each link.
    pub fluxes: Vec<f64>,
    /// For each cover, the flux out of its group.
    pub outflows: Vec<f64>,
    pub openings: Vec<Opening>,
    /// The faces that seepage added. They are not stored, since nothing after the projection needs them.
    pub seeping: Vec<(usize, Face)>,
}

/// The present, in the form that a step works on.
#[derive(Default)]
pub(crate) struct Present {
    pub common: Common,
    pub flow: Flow,
    pub surface: FreeSurface,
    pub passage: Passage,
}
