//! The plain data that a run of the fluid consists of.

use gareki_geometry::{Pose, Twist, Vec3};
use serde::{Deserialize, Serialize};

use crate::{
    openings::Opening,
    scene::{Flow, Loads},
    surface::FreeSurface,
    transport::Pace,
};

/// A stored state does not belong to this mesh and these solids.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the stored water does not fit this mesh and these solids")]
#[non_exhaustive]
pub struct Mismatch;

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

/// The motion over the coming step, as the last projection found it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Motion {
    pub step: f64,
    pub fluxes: Vec<f64>,
    pub openings: Vec<Opening>,
    pub twists: Vec<Twist>,
    pub pace: Pace,
}

/// All that the fluid needs to go on from an instant, bit for bit.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct State {
    pub(super) time: f64,
    /// How far the velocity is behind the time: half the last step, unless that was not as long as projected.
    pub(super) lag: f64,
    /// The time over which the subscale is remembered.
    pub(super) memory: f64,
    pub(super) nodes: Vec<u32>,
    /// Where each solid was when it was last cut.
    pub(super) poses: Vec<Pose>,
    pub(crate) flow: Flow,
    pub(crate) surface: FreeSurface,
    pub(super) motion: Motion,
    pub(crate) loads: Loads,
    pub(crate) ledger: Ledger,
}
