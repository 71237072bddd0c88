//! The short path for free spheres that touch each other or a fixed plane.
//!
//! Blocks are split by number into cells of fixed size. A cell owns the pairs that touch its spheres and writes only
//! to those, so cells run side by side with no locks. A pair that spans two cells is computed by both.

mod kernel;

use gareki_geometry::{Plane, Vec3, Wrench};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) use self::kernel::Bead;
use self::kernel::{Coefficients, History};
use crate::assembly::Assembly;
use crate::block::{Role, Scene};
use crate::contact::Overlap;
use crate::lanes::{Lanes, WIDTH, vectorised};
use crate::ledger::Losses;
use crate::material::Pairing;
use crate::part::Form;

/// Blocks in a cell. Smaller cells share more pairs, and larger ones leave threads idle.
pub(crate) const CELL: usize = 8192;

/// Pairs with a gap wider than this share of the radius are batched apart, since their batches mostly stay open.
const WIDE_GAP: f64 = 0.02;

/// What the pairs of a group have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Kind {
    /// Spheres of these two materials.
    Spheres([u32; 2]),
    /// Spheres of this material on the plane that is this part.
    Plane { material: u32, part: u32 },
}

/// Two blocks that take the short path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pair {
    kind: Kind,
    /// A sphere, and what it touches.
    pub blocks: [u32; 2],
}

/// The pairs of one cell.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Cell {
    groups: Vec<Group>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Group {
    kind: Kind,
    batches: Vec<Batch>,
    /// One for each batch. They are apart so that batches with no contact do not draw theirs into the cache.
    histories: Vec<History>,
}

/// Up to eight pairs. Spare lanes repeat the first pair.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Batch {
    count: u32,
    is_closed: bool,
    own: [u32; WIDTH],
    other: [u32; WIDTH],
}

/// A closed contact, whose second block is a sphere.
pub(crate) struct Closed {
    pub blocks: [u32; 2],
    pub overlap: Overlap,
    pub pairing: Pairing,
    /// On the second block.
    pub friction: Vec3,
    pub age: f64,
}

impl Kind {
    fn plane(self, assembly: &Assembly) -> Option<Plane> {
        let Self::Plane { part, .. } = self else { return None };
        if let Form::HalfSpace(plane) = assembly.parts[part as usize].form { Some(plane) } else { None }
    }

    fn pairing(self, assembly: &Assembly) -> Pairing {
        let of = |material: u32| &assembly.surfaces[material as usize];
        match self {
            Self::Spheres([first, second]) => Pairing::new(of(first), of(second)),
            Self::Plane { material, part } => {
                Pairing::new(&assembly.blocks[assembly.parts[part as usize].block as usize].surface, of(material))
            }
        }
    }
}

impl Pair {
    /// The pair of two parts in their usual order, if it takes this path. Two spheres must give stiffness alike.
    pub fn new(assembly: &Assembly, parts: [u32; 2]) -> Option<Self> {
        let [first, second] = parts.map(|part| &assembly.parts[part as usize]);
        let [a, b] = [first, second].map(|part| &assembly.cores[part.block as usize]);
        let is_lumped = |material: u32| assembly.surfaces[material as usize].lumped.normal > 0.0;
        match (a.role, &first.form, b.role) {
            (Role::Grain, _, Role::Grain) if is_lumped(a.material) == is_lumped(b.material) => {
                let kind = Kind::Spheres([a.material.min(b.material), a.material.max(b.material)]);
                Some(Self { kind, blocks: [first.block, second.block] })
            }
            (Role::Fixed, Form::HalfSpace(_), Role::Grain) => Some(Self {
                kind: Kind::Plane { material: b.material, part: parts[0] },
                blocks: [second.block, first.block],
            }),
            _ => None,
        }
    }

    /// The overlap, with its normal towards the first block. Its depth is negative across a gap.
    pub fn overlap(&self, assembly: &Assembly, scene: Scene) -> Overlap {
        let [own, other] = self.blocks.map(|block| scene.block(block));
        let (center, radius) = (own.kinematics.position, own.core.radius);
        let (normal, distance, reduced) = match self.kind.plane(assembly) {
            Some(plane) => (plane.normal, plane.distance(center), radius),
            None => {
                let (apart, beyond) = (center - other.kinematics.position, other.core.radius);
                (
                    apart.try_normalize(0.0).unwrap_or_else(Vec3::z),
                    apart.norm() - beyond,
                    radius * beyond / (radius + beyond),
                )
            }
        };
        Overlap::round(normal, center - normal * f64::midpoint(radius, distance), radius - distance, reduced)
    }

    fn spans_cells(&self) -> bool {
        matches!(self.kind, Kind::Spheres(_)) && self.blocks[0] as usize / CELL != self.blocks[1] as usize / CELL
    }
}

/// Replaces the pairs, keeping the history of those that stay.
pub(crate) fn relist(cells: &mut Vec<Cell>, pairs: &[Pair], assembly: &Assembly, scene: Scene) {
    cells.resize_with(scene.cores.len().div_ceil(CELL), Cell::default);
    let mut owned: Vec<Vec<Pair>> = vec![Vec::new(); cells.len()];
    for pair in pairs {
        let [own, other] = pair.blocks;
        owned[own as usize / CELL].push(*pair);
        if pair.spans_cells() {
            owned[other as usize / CELL].push(Pair { blocks: [other, own], ..*pair });
        }
    }
    cells.par_iter_mut().zip(owned).for_each(|(cell, pairs)| *cell = cell.relisted(&pairs, assembly, scene));
}

impl Cell {
    fn relisted(&self, pairs: &[Pair], assembly: &Assembly, scene: Scene) -> Self {
        let mut pairs = pairs.to_vec();
        pairs.sort_unstable();
        let mut old: Vec<_> = self.lanes().filter(|(_, history, lane)| history.age.get(*lane) > 0.0).collect();
        old.sort_by_key(|entry| entry.0);
        let is_wide =
            |pair: &Pair| pair.overlap(assembly, scene).depth < -WIDE_GAP * scene.block(pair.blocks[0]).core.radius;
        let mut next = 0;
        let mut fill = |pairs: &[Pair]| {
            let [own, other] = pairs[0].blocks.map(|block| [block; WIDTH]);
            let (mut batch, mut history) =
                (Batch { count: pairs.len() as u32, is_closed: true, own, other }, History::default());
            for (lane, pair) in pairs.iter().enumerate() {
                [batch.own[lane], batch.other[lane]] = pair.blocks;
                history.share.set(lane, if pair.spans_cells() { 0.5 } else { 1.0 });
                // Pairs come in two rising runs for each kind, so the search mostly just steps on.
                if next > 0 && old[next - 1].0 >= *pair {
                    next = old.partition_point(|entry| entry.0 < *pair);
                }
                next += old[next..].iter().take_while(|entry| entry.0 < *pair).count();
                if let Some(&(_, source, from)) = old.get(next).filter(|entry| entry.0 == *pair) {
                    history.inherit(lane, source, from);
                }
            }
            (batch, history)
        };
        let group = |pairs: &[Pair]| {
            let (wide, near): (Vec<Pair>, Vec<Pair>) = pairs.iter().partition(|pair| is_wide(pair));
            let (batches, histories) = near.chunks(WIDTH).chain(wide.chunks(WIDTH)).map(&mut fill).unzip();
            Group { kind: pairs[0].kind, batches, histories }
        };
        Self { groups: pairs.chunk_by(|a, b| a.kind == b.kind).map(group).collect() }
    }

    /// Each pair, with its history and its lane in that.
    fn lanes(&self) -> impl Iterator<Item = (Pair, &History, usize)> {
        let batches = self
            .groups
            .iter()
            .flat_map(|group| group.batches.iter().zip(&group.histories).map(|both| (group.kind, both)));
        batches.flat_map(|(kind, (batch, history))| {
            (0..batch.count as usize)
                .map(move |lane| (Pair { kind, blocks: [batch.own[lane], batch.other[lane]] }, history, lane))
        })
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.lanes().map(|(pair, ..)| pair)
    }

    /// The closed contacts. Each is given by one cell only.
    pub fn closed<'a>(&'a self, assembly: &'a Assembly, scene: Scene<'a>) -> impl Iterator<Item = Closed> + 'a {
        self.lanes().filter_map(move |(pair, history, lane)| {
            let ([own, other], overlap) = (pair.blocks, pair.overlap(assembly, scene));
            (overlap.depth > 0.0 && (own < other || !pair.spans_cells())).then(|| Closed {
                blocks: [other, own],
                overlap,
                pairing: pair.kind.pairing(assembly),
                friction: -history.friction.get(lane),
                age: history.age.get(lane),
            })
        })
    }

    /// Advances the contacts, and adds their wrenches to `target`. Those on planes go to `reactions`.
    pub fn update(
        &mut self,
        assembly: &Assembly,
        beads: &[Bead],
        step: f64,
        mut target: Target,
        reactions: &mut Vec<(u32, Wrench)>,
    ) -> Losses {
        let mut losses = Losses::default();
        for group in &mut self.groups {
            let plane = group.kind.plane(assembly);
            let law = Coefficients::new(&group.kind.pairing(assembly), plane.is_some(), step);
            losses += match plane {
                None => vectorised(
                    #[inline(always)]
                    || group.update(&law, beads, None, &mut target).0,
                ),
                Some(plane) => {
                    let (losses, reaction) = vectorised(
                        #[inline(always)]
                        || group.update(&law, beads, Some(plane), &mut target),
                    );
                    reactions.push((group.batches[0].other[0], reaction));
                    losses
                }
            };
        }
        losses
    }
}

/// The wrenches of a cell's blocks.
pub(crate) struct Target<'a> {
    /// The number of the first.
    pub first: usize,
    pub wrenches: &'a mut [Wrench],
}

impl Group {
    /// Returns the losses, and the wrench on the plane about the world's origin.
    #[inline(always)]
    fn update(
        &mut self,
        law: &Coefficients,
        beads: &[Bead],
        plane: Option<Plane>,
        target: &mut Target,
    ) -> (Losses, Wrench) {
        let (mut friction, mut dashpots, mut reaction) = (Lanes::ZERO, Lanes::ZERO, Wrench::default());
        let (first, wrenches) = (target.first, &mut *target.wrenches);
        for (batch, history) in self.batches.iter_mut().zip(&mut self.histories) {
            let pairs = kernel::gather(beads, &batch.own, &batch.other, plane);
            let mut touching = pairs.excess.positives() & ((1 << batch.count) - 1);
            if !std::mem::replace(&mut batch.is_closed, touching != 0) && touching == 0 {
                continue;
            }
            let outcome = kernel::respond(&pairs, law, history);
            friction += outcome.friction_loss * history.share;
            dashpots += outcome.dashpot_loss * history.share;
            while touching != 0 {
                let lane = touching.trailing_zeros() as usize % WIDTH;
                touching &= touching - 1;
                let (own, force) = (batch.own[lane] as usize, outcome.force.get(lane));
                let on_own = Wrench { force: -force, torque: outcome.torques[0].get(lane) };
                wrenches[own - first] += on_own;
                if plane.is_some() {
                    reaction -= on_own.acting_at(beads[own].center());
                } else if let Some(wrench) = wrenches.get_mut((batch.other[lane] as usize).wrapping_sub(first)) {
                    *wrench += Wrench { force, torque: outcome.torques[1].get(lane) };
                }
            }
        }
        (Losses { friction: friction.sum(), dashpots: dashpots.sum(), fracture: 0.0 }, reaction)
    }
}
