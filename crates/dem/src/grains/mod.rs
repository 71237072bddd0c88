//! The short path for pairs of free spheres: the law of [`crate::contact`], eight pairs at a time.
//!
//! Blocks are split by number into cells of fixed size. A cell owns the pairs that touch its spheres and writes only
//! to those, so cells run side by side with no locks. A pair that spans two cells is computed by both.

mod kernel;

use gareki_geometry::{Vec3, Wrench};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) use self::kernel::Bead;
use self::kernel::{Coefficients, History};
use crate::block::{Core, Role, Scene};
use crate::contact::Overlap;
use crate::lanes::{Lanes, WIDTH, vectorised};
use crate::ledger::Losses;
use crate::material::{Pairing, Surface};

/// Blocks in a cell. Their motion and forces fit in a core's own cache.
pub(crate) const CELL: usize = 4096;

/// The pairs of one cell, by their two materials.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Cell {
    groups: Vec<Group>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Group {
    materials: [u32; 2],
    batches: Vec<Batch>,
    /// One for each batch. They are apart so that batches with no contact do not draw theirs into the cache.
    histories: Vec<History>,
}

/// Up to eight pairs. Spare lanes repeat the first pair.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Batch {
    count: u32,
    is_closed: bool,
    own: [u32; WIDTH],
    other: [u32; WIDTH],
}

/// A closed contact between two grains.
pub(crate) struct Closed {
    pub blocks: [u32; 2],
    pub overlap: Overlap,
    pub pairing: Pairing,
    pub friction: Vec3,
    pub age: f64,
}

/// Whether two blocks take this path: free spheres whose materials give stiffness in the same way.
pub(crate) fn can_pair(surfaces: &[Surface], cores: [&Core; 2]) -> bool {
    let is_lumped = |core: &Core| surfaces[core.material as usize].lumped.normal > 0.0;
    cores.iter().all(|core| core.role == Role::Grain) && is_lumped(cores[0]) == is_lumped(cores[1])
}

/// How deeply two spheres overlap.
pub(crate) fn depth(scene: Scene, blocks: [u32; 2]) -> f64 {
    let [first, second] = blocks.map(|block| scene.block(block));
    first.core.radius + second.core.radius - (second.kinematics.position - first.kinematics.position).norm()
}

/// Replaces the pairs, keeping the history of those that stay.
pub(crate) fn relist(cells: &mut Vec<Cell>, pairs: &[[u32; 2]], cores: &[Core]) {
    let mut owned: Vec<Vec<([u32; 2], [u32; 2])>> = vec![Vec::new(); cores.len().div_ceil(CELL)];
    for &[low, high] in pairs {
        let mut materials = [low, high].map(|block| cores[block as usize].material);
        materials.sort_unstable();
        owned[low as usize / CELL].push((materials, [low, high]));
        if low as usize / CELL != high as usize / CELL {
            owned[high as usize / CELL].push((materials, [high, low]));
        }
    }
    cells.resize_with(owned.len(), Cell::default);
    cells.par_iter_mut().zip(owned).for_each(|(cell, mut pairs)| {
        pairs.sort_unstable();
        let old = std::mem::take(cell);
        let mut old = old
            .lanes()
            .map(|(group, at, lane)| ((group.materials, group.batches[at].pair(lane)), &group.histories[at], lane))
            .peekable();
        let mut fill = |pairs: &[([u32; 2], [u32; 2])]| {
            let [own, other] = pairs[0].1.map(|block| [block; WIDTH]);
            let (mut batch, mut history) =
                (Batch { count: pairs.len() as u32, is_closed: true, own, other }, History::default());
            for (lane, pair) in pairs.iter().enumerate() {
                [batch.own[lane], batch.other[lane]] = pair.1;
                history.share.set(lane, if pair.1[0] as usize / CELL == pair.1[1] as usize / CELL { 1.0 } else { 0.5 });
                while old.next_if(|entry| entry.0 < *pair).is_some() {}
                if let Some((_, source, from)) = old.next_if(|entry| entry.0 == *pair) {
                    history.inherit(lane, source, from);
                }
            }
            (batch, history)
        };
        for pairs in pairs.chunk_by(|a, b| a.0 == b.0) {
            let (batches, histories) = pairs.chunks(WIDTH).map(&mut fill).unzip();
            cell.groups.push(Group { materials: pairs[0].0, batches, histories });
        }
    });
}

impl Batch {
    fn pair(&self, lane: usize) -> [u32; 2] {
        [self.own[lane], self.other[lane]]
    }
}

impl Group {
    fn pairing(&self, surfaces: &[Surface]) -> Pairing {
        Pairing::new(&surfaces[self.materials[0] as usize], &surfaces[self.materials[1] as usize])
    }
}

impl Cell {
    /// Each pair's group, batch number and lane.
    fn lanes(&self) -> impl Iterator<Item = (&Group, usize, usize)> {
        let batches = self.groups.iter().flat_map(|group| (0..group.batches.len()).map(move |at| (group, at)));
        batches.flat_map(|(group, at)| (0..group.batches[at].count as usize).map(move |lane| (group, at, lane)))
    }

    pub fn pairs(&self) -> impl Iterator<Item = [u32; 2]> {
        self.lanes().map(|(group, at, lane)| group.batches[at].pair(lane))
    }

    /// The closed contacts. Each is given by one cell only.
    pub fn closed<'a>(&'a self, surfaces: &'a [Surface], scene: Scene<'a>) -> impl Iterator<Item = Closed> + 'a {
        self.lanes().filter_map(move |(group, at, lane)| {
            let (blocks, history) = (group.batches[at].pair(lane), &group.histories[at]);
            let depth = depth(scene, blocks);
            (blocks[0] < blocks[1] && depth > 0.0).then(|| {
                let [first, second] = blocks.map(|block| scene.block(block));
                let normal = (second.kinematics.position - first.kinematics.position).normalize();
                let point = first.kinematics.position + normal * (first.core.radius - depth / 2.0);
                let radius = first.core.radius * second.core.radius / (first.core.radius + second.core.radius);
                let (friction, age) = (history.friction.get(lane), history.age.get(lane));
                Closed {
                    blocks,
                    overlap: Overlap::round(normal, point, depth, radius),
                    pairing: group.pairing(surfaces),
                    friction,
                    age,
                }
            })
        })
    }

    /// Advances the contacts, and adds their wrenches to those of the cell's blocks, which start at number `first`.
    pub fn update(
        &mut self,
        first: usize,
        wrenches: &mut [Wrench],
        surfaces: &[Surface],
        beads: &[Bead],
        step: f64,
    ) -> Losses {
        vectorised(
            #[inline(always)]
            || {
                let (mut friction, mut dashpots) = (Lanes::ZERO, Lanes::ZERO);
                for group in &mut self.groups {
                    let law = Coefficients::new(&group.pairing(surfaces), step);
                    for (batch, history) in group.batches.iter_mut().zip(&mut group.histories) {
                        let pairs = kernel::gather(beads, &batch.own, &batch.other);
                        let touching = pairs.excess.positives() & ((1 << batch.count) - 1);
                        if std::mem::replace(&mut batch.is_closed, touching != 0) || touching != 0 {
                            let outcome = kernel::respond(&pairs, &law, history);
                            kernel::scatter(&outcome, touching, [&batch.own, &batch.other], first, wrenches);
                            friction += outcome.friction_loss * history.share;
                            dashpots += outcome.dashpot_loss * history.share;
                        }
                    }
                }
                Losses { friction: friction.sum(), dashpots: dashpots.sum(), fracture: 0.0 }
            },
        )
    }
}
