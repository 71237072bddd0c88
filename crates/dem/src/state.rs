//! Everything that changes during a run.

use gareki_geometry::Wrench;
use serde::{Deserialize, Serialize};

use crate::assembly::Assembly;
use crate::block::Kinematics;
use crate::contact::Contact;
use crate::grains::Heap;
use crate::joint::Joint;
use crate::ledger::Accounts;
use crate::link::Links;

/// A snapshot, from which [`Solids::restore`](crate::Solids::restore) goes on with the same bits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State {
    pub(crate) time: f64,
    pub(crate) steps: u64,
    /// How often the neighbour lists have been made.
    pub(crate) listings: u64,
    pub(crate) kinematics: Vec<Kinematics>,
    /// From contacts and joints, on each block about its centre of mass.
    pub(crate) wrenches: Vec<Wrench>,
    pub(crate) records: Vec<Record>,
    pub(crate) joints: Vec<Joint>,
    pub(crate) links: Links,
    /// In the order of their pairs of parts.
    pub(crate) contacts: Vec<Contact>,
    pub(crate) grains: Heap,
    pub(crate) has_embedded_grains: bool,
    /// The square of the greatest contact force on each body of several blocks.
    pub(crate) body_peaks: Vec<f64>,
    pub(crate) accounts: Accounts,
}

/// What is kept about each block beside its motion.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    /// The reading of its odometer up to which the neighbour lists hold.
    pub listed_until: f64,
    pub top_speed: f64,
    /// The square of its greatest contact force.
    pub peak_square: f64,
    /// Whether it is part of a standing structure, and so damped.
    pub is_standing: bool,
}

impl State {
    pub(crate) fn new(assembly: &Assembly) -> Self {
        let count = assembly.blocks.len();
        Self {
            time: 0.0,
            steps: 0,
            listings: 0,
            kinematics: assembly.starting_kinematics(),
            wrenches: vec![Wrench::default(); count],
            records: vec![Record::default(); count],
            joints: assembly.faces.iter().map(|face| Joint::new(face, &assembly.model.joint_laws[face.law])).collect(),
            links: Links::new(&assembly.network),
            contacts: Vec::new(),
            grains: Heap::default(),
            has_embedded_grains: false,
            body_peaks: vec![0.0; assembly.bodies.len()],
            accounts: Accounts::default(),
        }
    }

    /// Whether it can have come from this model.
    pub(crate) fn fits(&self, assembly: &Assembly) -> bool {
        let owner = |part: u32| assembly.parts.get(part as usize).map(|part| part.block);
        [self.kinematics.len(), self.wrenches.len(), self.records.len()] == [assembly.blocks.len(); 3]
            && self.body_peaks.len() == assembly.bodies.len()
            && self.joints.len() == assembly.faces.len()
            && self.joints.iter().zip(&assembly.faces).all(|(joint, face)| joint.fits(face))
            && self.links.fits(&assembly.network)
            && self.grains.fits(assembly)
            && self.contacts.iter().all(|contact| contact.parts.map(owner) == contact.blocks.map(Some))
    }
}
