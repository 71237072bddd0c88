//! Where energy and momentum came from, and where they went.

use std::ops::AddAssign;

use gareki_geometry::Vec3;
use serde::{Deserialize, Serialize};

use crate::assembly::Assembly;
use crate::block::Scene;
use crate::state::State;

/// Energy that contacts and joints have turned into heat, J.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Losses {
    pub friction: f64,
    pub dashpots: f64,
    pub fracture: f64,
}

impl AddAssign for Losses {
    fn add_assign(&mut self, other: Self) {
        self.friction += other.friction;
        self.dashpots += other.dashpots;
        self.fracture += other.fracture;
    }
}

/// What one cause has given to the free blocks.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Gift {
    pub impulse: Vec3,
    pub work: f64,
}

impl AddAssign for Gift {
    fn add_assign(&mut self, other: Self) {
        self.impulse += other.impulse;
        self.work += other.work;
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Gifts {
    pub gravity: Gift,
    pub ground: Gift,
    pub loads: Gift,
    pub supports: Gift,
    pub damping: Gift,
}

impl AddAssign for Gifts {
    fn add_assign(&mut self, other: Self) {
        self.gravity += other.gravity;
        self.ground += other.ground;
        self.loads += other.loads;
        self.supports += other.supports;
        self.damping += other.damping;
    }
}

/// The running sums since time zero.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Accounts {
    pub losses: Losses,
    pub gifts: Gifts,
    pub initial_energy: f64,
    pub initial_momentum: Vec3,
    /// What links had lost before time zero.
    pub initial_plastic: f64,
}

/// The energy of the free blocks, J. Each entry is summed on its own, so their [`error`](Self::error) is a check.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Energy {
    /// Kinetic and stored energy at time zero.
    pub initial: f64,
    /// Work done by gravity.
    pub gravity: f64,
    /// Work done by the ground's shaking.
    pub ground: f64,
    /// Work done by loads and kicks.
    pub loads: f64,
    /// Work done by driven blocks.
    pub supports: f64,
    /// Present energy of motion.
    pub kinetic: f64,
    /// Present energy in the springs of contacts, joints and links.
    pub stored: f64,
    /// Taken by sliding contacts.
    pub friction: f64,
    /// Taken by the dashpots of contacts and joints.
    pub dashpots: f64,
    /// Taken by mass-proportional or local damping.
    pub damping: f64,
    /// Taken by joints: cracking, crushing, and rubbing while they still hold in part; and by links that broke.
    pub fracture: f64,
    /// Taken by links as they yield or creep.
    pub plastic: f64,
}

impl Energy {
    /// What is there or accounted for, less what was put in.
    pub fn error(&self) -> f64 {
        let taken = self.friction + self.dashpots + self.damping + self.fracture + self.plastic;
        self.kinetic + self.stored + taken - (self.initial + self.gravity + self.ground + self.loads + self.supports)
    }
}

/// The linear momentum of the free blocks, and the impulses that changed it, N·s.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Momentum {
    /// At time zero.
    pub initial: Vec3,
    /// From gravity.
    pub gravity: Vec3,
    /// From the ground's shaking.
    pub ground: Vec3,
    /// From loads and kicks.
    pub loads: Vec3,
    /// From walls, fixed and driven blocks, and locks.
    pub supports: Vec3,
    /// From mass-proportional or local damping.
    pub damping: Vec3,
    /// Now.
    pub present: Vec3,
}

impl Momentum {
    /// What is there, less what was put in.
    pub fn error(&self) -> Vec3 {
        self.present - (self.initial + self.gravity + self.ground + self.loads + self.supports + self.damping)
    }
}

pub(crate) fn kinetic_energy(assembly: &Assembly, scene: Scene) -> f64 {
    let of_block = |index: usize| {
        let (block, twist) = (&assembly.blocks[index], scene.kinematics[index].twist);
        let turning = block.angular_momentum(&scene.frames[index].rotation, twist.angular).dot(&twist.angular);
        (block.mass * twist.linear.norm_squared() + turning) / 2.0
    };
    assembly.free().map(of_block).sum()
}

pub(crate) fn energy(assembly: &Assembly, state: &State, scene: Scene) -> Energy {
    let joints = || state.joints.iter().zip(&assembly.faces);
    let in_joints: f64 = (joints().filter(|(joint, _)| joint.holds()))
        .map(|(joint, face)| joint.survey(face, &assembly.model.joint_laws[face.law]).energy)
        .sum();
    let in_contacts: f64 = state.contacts.iter().flat_map(|contact| &contact.touches).map(|touch| touch.energy()).sum();
    let in_grains: f64 =
        (state.grains.iter().flat_map(|cell| cell.closed(assembly, scene))).map(|closed| closed.energy()).sum();
    let in_links = state.links.spent(&assembly.network);
    let Accounts { losses, gifts, initial_energy, initial_plastic, .. } = state.accounts;
    Energy {
        initial: initial_energy,
        gravity: gifts.gravity.work,
        ground: gifts.ground.work,
        loads: gifts.loads.work,
        supports: gifts.supports.work,
        kinetic: kinetic_energy(assembly, scene),
        stored: 0.0 + in_joints + in_contacts + in_grains + in_links.stored,
        friction: losses.friction,
        dashpots: losses.dashpots,
        damping: 0.0 - gifts.damping.work,
        fracture: losses.fracture + joints().map(|(joint, _)| joint.work).sum::<f64>() - in_joints + in_links.fracture,
        plastic: in_links.plastic - initial_plastic,
    }
}

pub(crate) fn momentum(assembly: &Assembly, state: &State) -> Momentum {
    let gifts = state.accounts.gifts;
    Momentum {
        initial: state.accounts.initial_momentum,
        gravity: gifts.gravity.impulse,
        ground: gifts.ground.impulse,
        loads: gifts.loads.impulse,
        supports: gifts.supports.impulse,
        damping: gifts.damping.impulse,
        present: assembly.free().map(|block| state.kinematics[block].twist.linear * assembly.blocks[block].mass).sum(),
    }
}

/// Accounts that start from the present state.
pub(crate) fn opened(assembly: &Assembly, state: &State, scene: Scene) -> Accounts {
    let now = energy(assembly, state, scene);
    Accounts {
        losses: Losses { fracture: state.accounts.losses.fracture - now.fracture, ..Losses::default() },
        gifts: Gifts::default(),
        initial_energy: now.kinetic + now.stored,
        initial_momentum: momentum(assembly, state).present,
        initial_plastic: state.accounts.initial_plastic + now.plastic,
    }
}
