//! The short path for pairs of free spheres: the law of [`crate::contact`], eight pairs at a time.
//!
//! Blocks are split by number into cells of fixed size. A cell owns the pairs that touch its spheres and writes only
//! to those, so cells run side by side with no locks. A pair that spans two cells is computed by both.

use gareki_geometry::{Vec3, Wrench};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::block::{Core, Role, Scene};
use crate::contact::{LAG, Overlap, TANGENTIAL_MASS};
use crate::forces::Clock;
use crate::lanes::{Lanes, TINY, Vectors, WIDTH, vectorised};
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
}

/// Up to eight pairs. Spare lanes repeat the first pair.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Batch {
    count: u32,
    is_closed: bool,
    own: [u32; WIDTH],
    other: [u32; WIDTH],
    history: History,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct History {
    /// The friction spring's force on the other sphere.
    friction: Vectors,
    dashpot: Lanes,
    /// How long each contact has been closed, s.
    age: Lanes,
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
        let mut old = cell
            .lanes()
            .map(|(group, batch, lane)| ((group.materials, batch.pair(lane)), &batch.history, lane))
            .peekable();
        let mut fill = |pairs: &[([u32; 2], [u32; 2])]| {
            let [own, other] = pairs[0].1.map(|block| [block; WIDTH]);
            let mut batch =
                Batch { count: pairs.len() as u32, is_closed: true, own, other, history: History::default() };
            for (lane, pair) in pairs.iter().enumerate() {
                [batch.own[lane], batch.other[lane]] = pair.1;
                while old.next_if(|entry| entry.0 < *pair).is_some() {}
                if let Some((_, history, from)) = old.next_if(|entry| entry.0 == *pair) {
                    batch.history.friction.set(lane, history.friction.get(from));
                    (batch.history.dashpot.0[lane], batch.history.age.0[lane]) =
                        (history.dashpot.0[from], history.age.0[from]);
                }
            }
            batch
        };
        let groups = (pairs.chunk_by(|a, b| a.0 == b.0))
            .map(|pairs| Group { materials: pairs[0].0, batches: pairs.chunks(WIDTH).map(&mut fill).collect() })
            .collect();
        drop(old);
        cell.groups = groups;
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
    fn lanes(&self) -> impl Iterator<Item = (&Group, &Batch, usize)> {
        let batches = self.groups.iter().flat_map(|group| group.batches.iter().map(move |batch| (group, batch)));
        batches.flat_map(|(group, batch)| (0..batch.count as usize).map(move |lane| (group, batch, lane)))
    }

    pub fn pairs(&self) -> impl Iterator<Item = [u32; 2]> {
        self.lanes().map(|(_, batch, lane)| batch.pair(lane))
    }

    /// The closed contacts. Each is given by one cell only.
    pub fn closed<'a>(&'a self, surfaces: &'a [Surface], scene: Scene<'a>) -> impl Iterator<Item = Closed> + 'a {
        self.lanes().filter_map(move |(group, batch, lane)| {
            let blocks = batch.pair(lane);
            let depth = depth(scene, blocks);
            (blocks[0] < blocks[1] && depth > 0.0).then(|| {
                let [first, second] = blocks.map(|block| scene.block(block));
                let normal = (second.kinematics.position - first.kinematics.position).normalize();
                let point = first.kinematics.position + normal * (first.core.radius - depth / 2.0);
                let radius = first.core.radius * second.core.radius / (first.core.radius + second.core.radius);
                let (friction, age) = (batch.history.friction.get(lane), batch.history.age.0[lane]);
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
        scene: Scene,
        clock: Clock,
    ) -> Losses {
        vectorised(
            #[inline(always)]
            || {
                let (mut friction, mut dashpots) = (Lanes::ZERO, Lanes::ZERO);
                for group in &mut self.groups {
                    let law = Coefficients::new(&group.pairing(surfaces));
                    for batch in &mut group.batches {
                        let Some(outcome) = batch.respond(&law, scene, clock.step) else { continue };
                        let share = batch.scatter(&outcome, first, wrenches);
                        friction += outcome.friction_loss * share;
                        dashpots += outcome.dashpot_loss * share;
                    }
                }
                Losses { friction: friction.sum(), dashpots: dashpots.sum(), fracture: 0.0 }
            },
        )
    }
}

/// The constants of one pair of materials.
struct Coefficients {
    is_hertz: bool,
    /// The tangent stiffnesses; under Hertz's law, per √(R δ).
    normal: f64,
    shear: f64,
    /// F/δ over the tangent stiffness.
    secant: f64,
    shear_viscosity: f64,
    friction: f64,
    damping: f64,
}

impl Coefficients {
    fn new(pairing: &Pairing) -> Self {
        let is_hertz = pairing.hertz() > 0.0;
        let (normal, shear, secant) = match is_hertz {
            true => (2.0 / pairing.hertz(), 8.0 / pairing.mindlin, 2.0 / 3.0),
            false => (1.0 / pairing.lumped.normal, 1.0 / pairing.lumped.shear, 1.0),
        };
        let shear_viscosity = (TANGENTIAL_MASS * shear / normal).sqrt();
        Self { is_hertz, normal, shear, secant, shear_viscosity, friction: pairing.friction, damping: pairing.damping }
    }
}

struct Outcome {
    /// On the other sphere.
    force: Vectors,
    torques: [Vectors; 2],
    friction_loss: Lanes,
    dashpot_loss: Lanes,
}

impl Batch {
    #[inline(always)]
    fn respond(&mut self, law: &Coefficients, scene: Scene, step: f64) -> Option<Outcome> {
        let (mut apart, mut velocity, mut spins) = (Vectors::default(), Vectors::default(), [Vectors::default(); 2]);
        let (mut radii, mut mobility) = ([Lanes::ZERO; 2], Lanes::ZERO);
        for lane in 0..WIDTH {
            let (own, other) = (self.own[lane] as usize, self.other[lane] as usize);
            let (first, second) = (&scene.kinematics[own], &scene.kinematics[other]);
            apart.set(lane, second.position - first.position);
            velocity.set(lane, second.twist.linear - first.twist.linear);
            spins[0].set(lane, first.twist.angular);
            spins[1].set(lane, second.twist.angular);
            let (first, second) = (&scene.cores[own], &scene.cores[other]);
            (radii[0].0[lane], radii[1].0[lane]) = (first.radius, second.radius);
            mobility.0[lane] = first.inverse_mass + second.inverse_mass;
        }
        let distance = apart.dot(apart).sqrt();
        let depth = (radii[0] + radii[1] - distance).max(0.0);
        if !depth.any_positive() {
            if std::mem::take(&mut self.is_closed) {
                self.history = History::default();
            }
            return None;
        }
        self.is_closed = true;
        let history = &mut self.history;
        let normal = apart * (Lanes::ONE / (distance + TINY));
        let closing = -velocity.dot(normal);
        let arms = [radii[0] - depth * 0.5, radii[1] - depth * 0.5];
        let slip = velocity + normal * closing - (spins[0] * arms[0] + spins[1] * arms[1]).cross(normal);

        // `scale` multiplies the stiffnesses, and `before` is what it was a step ago, over what it is now.
        let (scale, before) = match law.is_hertz {
            true => (
                (radii[0] * radii[1] / (radii[0] + radii[1]) * depth).sqrt(),
                ((depth - closing * step).max(0.0) / (depth + TINY)).sqrt(),
            ),
            false => (depth.if_positive(1.0, 0.0), Lanes::ONE),
        };
        let pressing = scale * depth * (law.normal * law.secant);
        let frequency = (scale * mobility * (law.normal * (1.0 + law.secant) / 2.0)).sqrt();
        let viscosity = frequency * (2.0 * law.damping) / mobility * (frequency * (LAG * step) + 1.0);
        let mut approach = closing.min(depth * (1.0 / (step + TINY)));
        if law.is_hertz {
            approach = approach * (Lanes::ONE - (approach * step / (depth + TINY)).max(-1.0) * 0.125);
        }
        let pressure = (pressing + viscosity * approach).max(0.0);
        let dashpot = pressure - pressing;

        let limit = pressure * law.friction;
        let stiffness = scale * law.shear;
        let held = history.friction - normal * history.friction.dot(normal);
        let kept = if law.is_hertz { held * (Lanes::ONE / before.max(1.0)) } else { held };
        let friction = (kept - slip * (stiffness * step)).capped(limit);
        let rubbing = (friction - slip * (viscosity * law.shear_viscosity)).capped(limit);

        let earlier = if law.is_hertz { held.dot(held) / (before + TINY) } else { held.dot(held) };
        let released = depth.if_positive((earlier - friction.dot(friction)) / (stiffness * 2.0 + TINY), 0.0);
        let friction_loss = released - (held + friction).dot(slip) * (step / 2.0);
        let dashpot_loss = ((history.dashpot + dashpot) * closing * 0.5 - (rubbing - friction).dot(slip)) * step;
        *history = History { friction, dashpot, age: depth.if_positive(history.age + step, 0.0) };

        let turning = rubbing.cross(normal);
        Some(Outcome {
            force: normal * pressure + rubbing,
            torques: [turning * arms[0], turning * arms[1]],
            friction_loss,
            dashpot_loss,
        })
    }

    /// Adds the wrenches, and returns the share of each pair's losses that this cell books.
    #[inline(always)]
    fn scatter(&self, outcome: &Outcome, first: usize, wrenches: &mut [Wrench]) -> Lanes {
        let mut share = Lanes::ZERO;
        for lane in 0..WIDTH.min(self.count as usize) {
            let force = outcome.force.get(lane);
            wrenches[self.own[lane] as usize - first] += Wrench { force: -force, torque: outcome.torques[0].get(lane) };
            share.0[lane] = 0.5;
            if let Some(wrench) = wrenches.get_mut((self.other[lane] as usize).wrapping_sub(first)) {
                *wrench += Wrench { force, torque: outcome.torques[1].get(lane) };
                share.0[lane] = 1.0;
            }
        }
        share
    }
}
