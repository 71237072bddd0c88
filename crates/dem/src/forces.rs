//! The wrench on every block from contacts and joints.
//!
//! Joints and contacts are computed side by side in batches of fixed size, and their pushes are then added in the
//! order of the lists. The sums therefore have the same bits on any number of threads.

use gareki_geometry::{Vec3, Wrench, crew};

use crate::assembly::Assembly;
use crate::block::{Frame, Placed, Scene};
use crate::contact::{Bench, Contact};
use crate::grains::Desk;
use crate::joint::{Face, Joint};
use crate::lanes::vectorised;
use crate::ledger::Losses;
use crate::state::State;

/// Joints or contacts in one task, some 5 µs of work.
const BATCH: usize = 32;
/// Fewer joints, contacts and blocks than this are not worth a second thread.
pub(crate) const FEW: usize = 128;

/// When forces are wanted, and under what rules.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub time: f64,
    /// The time since they were last computed.
    pub step: f64,
    /// Dashpot over spring in intact joints, s.
    pub retardation: f64,
    /// Whether joints are kept from taking damage, as they are before time starts.
    pub is_elastic: bool,
}

/// The wrenches of one contact or joint on its two blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Push {
    blocks: [u32; 2],
    /// On the second.
    force: Vec3,
    torques: [Vec3; 2],
}

impl Push {
    #[inline(always)]
    pub fn new(blocks: [u32; 2]) -> Self {
        Self { blocks, force: Vec3::zeros(), torques: [Vec3::zeros(); 2] }
    }

    /// Adds a wrench on the second block about `point`, and its reaction on the first.
    #[inline(always)]
    pub fn add(&mut self, wrench: Wrench, point: Vec3, blocks: [Placed; 2]) {
        self.force += wrench.force;
        self.torques[0] -= wrench.acting_at(point - blocks[0].kinematics.position).torque;
        self.torques[1] += wrench.acting_at(point - blocks[1].kinematics.position).torque;
    }
}

/// What one task hands back. No two share a line of the cache.
#[derive(Clone, Debug, Default)]
#[repr(align(64))]
struct Tray {
    pushes: Vec<Push>,
    /// The pairs of parts whose joint has let go, with the force that it had.
    handovers: Vec<([u32; 2], Vec3)>,
    losses: Losses,
    bench: Bench,
}

impl Tray {
    fn clear(&mut self) {
        self.pushes.clear();
        self.handovers.clear();
        self.losses = Losses::default();
    }
}

/// Space that is reused from step to step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trays(Vec<Tray>);

/// Advances every contact and joint to the blocks' present positions, and sets the wrenches.
pub(crate) fn update(
    assembly: &Assembly,
    state: &mut State,
    frames: &[Frame],
    desks: &mut Vec<Desk>,
    trays: &mut Trays,
    clock: Clock,
) {
    let State { kinematics, wrenches, joints, contacts, grains, accounts, .. } = state;
    let scene = Scene { cores: &assembly.cores, kinematics, frames };
    let is_small = joints.len() + contacts.len() + wrenches.len() < FEW;
    let batch = if is_small { FEW } else { BATCH };
    let counts = [joints.len().div_ceil(batch), contacts.len().div_ceil(batch)];
    trays.0.resize_with(counts.iter().sum(), Tray::default);

    let (joint_trays, contact_trays) = trays.0.split_at_mut(counts[0]);
    let mut of_joints = || {
        let batches = joints.chunks_mut(batch).zip(assembly.faces.chunks(batch)).zip(&mut *joint_trays);
        crew::each(batches, |((joints, faces), tray)| update_joints(assembly, joints, faces, scene, clock, tray));
    };
    let mut of_contacts = || {
        let batches = contacts.chunks_mut(batch).zip(&mut *contact_trays);
        crew::each(batches, |(contacts, tray)| update_contacts(assembly, contacts, scene, clock, tray));
    };
    let mut of_the_rest = || {
        of_joints();
        accounts.losses += grains.update(assembly, scene, clock.step, desks, wrenches);
    };
    if is_small {
        of_the_rest();
        of_contacts();
    } else {
        crew::join(of_the_rest, of_contacts);
    }

    for tray in &trays.0 {
        for push in &tray.pushes {
            wrenches[push.blocks[0] as usize] += Wrench { force: -push.force, torque: push.torques[0] };
            wrenches[push.blocks[1] as usize] += Wrench { force: push.force, torque: push.torques[1] };
        }
        for &(parts, force) in &tray.handovers {
            if let Ok(at) = contacts.binary_search_by_key(&parts, |contact| contact.parts) {
                contacts[at].take_over(force);
            }
        }
        accounts.losses += tray.losses;
    }
}

fn update_joints(
    assembly: &Assembly,
    joints: &mut [Joint],
    faces: &[Face],
    scene: Scene,
    clock: Clock,
    tray: &mut Tray,
) {
    tray.clear();
    vectorised(
        #[inline(always)]
        || {
            for (joint, face) in joints.iter_mut().zip(faces).filter(|(joint, _)| joint.holds()) {
                let (push, handover) =
                    joint.update(face, &assembly.model.joint_laws[face.law], scene, clock, &mut tray.losses);
                tray.pushes.push(push);
                tray.handovers.extend(handover.map(|force| (face.parts, force)));
            }
        },
    );
}

fn update_contacts(assembly: &Assembly, contacts: &mut [Contact], scene: Scene, clock: Clock, tray: &mut Tray) {
    tray.clear();
    vectorised(
        #[inline(always)]
        || {
            for contact in contacts {
                if let Some(push) = contact.update(&assembly.parts, scene, clock, &mut tray.bench, &mut tray.losses) {
                    tray.pushes.push(push);
                }
            }
        },
    );
}
