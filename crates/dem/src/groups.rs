//! Which blocks hang together, and which of them stand on a support.

use crate::assembly::Assembly;
use crate::block::{Frame, Scene};
use crate::joint::FLUSH;
use crate::state::State;

/// A loose block has left its place once its centre has moved by this share of its thickness.
const DISLODGED: f64 = 0.5;

/// Sets of free blocks that are linked to each other.
pub(crate) struct Groups {
    /// The lowest block of each block's set.
    leaders: Vec<usize>,
    supported: Vec<bool>,
}

impl Groups {
    /// A link to a block that is not free supports a set, and does not join it to others.
    pub fn new(assembly: &Assembly, links: impl Iterator<Item = [u32; 2]>) -> Self {
        fn leader(leaders: &mut [usize], mut block: usize) -> usize {
            while leaders[block] != block {
                leaders[block] = leaders[leaders[block]];
                block = leaders[block];
            }
            block
        }
        let count = assembly.blocks.len();
        let (mut leaders, mut supported): (Vec<usize>, _) = ((0..count).collect(), vec![false; count]);
        for link in links {
            let [first, second] = link.map(|block| leader(&mut leaders, block as usize));
            match link.map(|block| assembly.cores[block as usize].role.is_free()) {
                [true, true] => {
                    leaders[first.max(second)] = first.min(second);
                    supported[first.min(second)] = supported[first] || supported[second];
                }
                [true, false] => supported[first] = true,
                [false, true] => supported[second] = true,
                [false, false] => {}
            }
        }
        let leaders = (0..count).map(|block| leader(&mut leaders, block)).collect();
        Self { leaders, supported }
    }

    pub fn leader(&self, block: usize) -> usize {
        self.leaders[block]
    }

    pub fn is_supported(&self, block: usize) -> bool {
        self.supported[self.leaders[block]]
    }
}

/// The pairs of blocks that a joint or a link holds together.
pub(crate) fn joined<'a>(assembly: &'a Assembly, state: &'a State) -> impl Iterator<Item = [u32; 2]> + 'a {
    let joints = state.joints.iter().zip(&assembly.faces).filter(|(joint, _)| joint.holds());
    joints.map(|(_, face)| face.blocks).chain(assembly.network.joined(&state.links))
}

/// The pairs of blocks that touch or lie flush.
pub(crate) fn touching<'a>(
    assembly: &'a Assembly,
    state: &'a State,
    scene: Scene<'a>,
) -> impl Iterator<Item = [u32; 2]> + 'a {
    let reach = |blocks: [u32; 2]| {
        FLUSH * blocks.iter().map(|&block| assembly.blocks[block as usize].thickness).fold(f64::INFINITY, f64::min)
    };
    let general = state
        .contacts
        .iter()
        .filter(move |contact| !contact.is_muted && contact.is_within(reach(contact.blocks), scene));
    let grains = state
        .grains
        .iter()
        .flat_map(move |cell| cell.pairs())
        .filter(move |pair| pair.overlap(assembly, scene).depth > -reach(pair.blocks))
        .map(|pair| pair.blocks);
    general.map(|contact| contact.blocks).chain(grains)
}

/// Marks the blocks that are damped: those tied to a support by joints, or by contacts among blocks still in place.
pub(crate) fn mark_standing(assembly: &Assembly, state: &mut State, frames: &[Frame]) {
    let scene = Scene { cores: &assembly.cores, kinematics: &state.kinematics, frames };
    let is_in_place = |&block: &u32| {
        let (placed, block) = (scene.block(block), &assembly.blocks[block as usize]);
        !placed.core.role.is_free() || (placed.kinematics.position - block.origin).norm() < DISLODGED * block.thickness
    };
    let resting = touching(assembly, state, scene).filter(|pair| pair.iter().all(is_in_place));
    let groups = Groups::new(assembly, joined(assembly, state).chain(resting));
    let everything = assembly.model.damping.as_ref().is_some_and(|damping| damping.debris);
    for block in assembly.free() {
        state.records[block].is_standing = everything || groups.is_supported(block);
    }
}
