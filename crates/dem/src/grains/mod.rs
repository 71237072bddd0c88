//! The short path for grains, which are free spheres or discs, where they touch each other or a wall.
//!
//! Whenever the neighbour lists are made, the grains are sorted by place into cells ([`search`]). A cell writes only to
//! its own grains, so cells run side by side with no locks, and their size does not depend on the number of threads.
//! Where nothing else moves freely, the cells also move their grains themselves ([`sprint`]).

mod cell;
mod distance;
mod group;
mod kernel;
mod pair;
mod rows;
mod search;
mod spring;
pub(crate) mod sprint;
mod track;

use gareki_geometry::{Wrench, crew};
use serde::{Deserialize, Serialize};

use self::cell::Cell;
pub(crate) use self::cell::Desk;
use self::kernel::Memory;
pub(crate) use self::pair::Pair;
pub(crate) use self::search::Search;
use crate::assembly::Assembly;
use crate::block::Scene;
use crate::ledger::Losses;

/// The most steps between two siftings of the pairs. Overlaps gather a rounding error of about a millionth in so many.
const SIFT_INTERVAL: u32 = 96;

/// A sifting allows for speeds this much above the present greatest.
const SPEEDING_UP: f64 = 1.2;

/// It allows any grain to move by this share of the least radius besides, so that grains at rest can start.
const LEAST_LEEWAY: f64 = 1e-3;

/// Blocks in one task that only copies values.
const COPY_BATCH: usize = 4096;

/// The grains' pairs, and what their contacts remember.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Heap {
    cells: Vec<Cell>,
    /// For each block, its place in the order of the cells' grains. All other blocks follow those.
    slots: Vec<u32>,
    /// The grains in each cell but the last.
    cell_size: usize,
    grains: usize,
    least_radius: f64,
    /// How much farther the fastest block may go, and how many more steps may be taken, before the pairs are sifted.
    leeway: f64,
    steps_left: u32,
}

impl Heap {
    pub fn iter(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter()
    }

    /// Whether it can have come from this model.
    pub fn fits(&self, assembly: &Assembly) -> bool {
        self.cells.is_empty()
            || self.slots.len() == assembly.blocks.len() && self.cells.iter().all(|cell| cell.fits(assembly))
    }

    /// A grain's cell, and its number there.
    #[inline(always)]
    fn home(&self, block: usize) -> Option<(usize, usize)> {
        let (slot, size) = (*self.slots.get(block)?, self.cell_size as u32);
        ((slot as usize) < self.grains).then(|| ((slot / size) as usize, (slot % size) as usize))
    }

    /// Advances the contacts by `step`, through which every block has moved at its present velocity. Sets every block's
    /// wrench to what it feels from them.
    pub fn update(
        &mut self,
        assembly: &Assembly,
        scene: Scene,
        step: f64,
        desks: &mut Vec<Desk>,
        wrenches: &mut [Wrench],
    ) -> Losses {
        let mut losses = Losses::default();
        if self.cells.is_empty() {
            wrenches.fill(Wrench::default());
            return losses;
        }
        let fastest = self.read_beads(scene, desks);
        let moved = if self.spend(fastest * step) { step } else { 0.0 };
        if moved == 0.0 {
            let range = self.renew(fastest * step);
            crew::each(self.cells.iter_mut().zip(&mut *desks), |(cell, desk)| cell.sift(assembly, scene, range, desk));
        }
        let cells = self.cells.iter_mut().zip(&mut *desks);
        let of_cells = crew::map(cells, |(cell, desk)| cell.update(assembly, [step, moved], &mut desk.table));
        of_cells.into_iter().for_each(|of_cell| losses += of_cell);

        crew::each((0..).step_by(COPY_BATCH).zip(wrenches.chunks_mut(COPY_BATCH)), |(first, wrenches)| {
            for (block, wrench) in (first..).zip(wrenches) {
                *wrench = self.home(block).map_or(Wrench::default(), |(cell, grain)| {
                    let [force, turning] = rows::halves(&desks[cell].table.pushes[grain]);
                    Wrench { force, torque: turning * scene.cores[block].radius }
                });
            }
        });
        for (cell, desk) in self.cells.iter().zip(desks) {
            cell.reactions(assembly, scene, &desk.table, |wall, wrench| wrenches[wall as usize] += wrench);
        }
        losses
    }

    /// Puts the motion of the grains and their walls on the desks, and returns the greatest speed among them.
    fn read_beads(&self, scene: Scene, desks: &mut Vec<Desk>) -> f64 {
        desks.resize_with(self.cells.len(), Desk::default);
        crew::map(self.cells.iter().zip(desks), |(cell, desk)| cell.read_beads(scene, &mut desk.table))
            .into_iter()
            .fold(0.0, f64::max)
    }

    /// Books a step in which no block has moved more than `stride`, and tells whether the last sifting still holds.
    fn spend(&mut self, stride: f64) -> bool {
        (self.leeway, self.steps_left) = (self.leeway - stride, self.steps_left.saturating_sub(1));
        self.leeway >= 0.0 && self.steps_left > 0
    }

    /// Starts a new sifting, and gives the gap that pairs can close before the next, if the fastest block goes on
    /// moving by `stride` in each step.
    fn renew(&mut self, stride: f64) -> f64 {
        self.steps_left = SIFT_INTERVAL;
        self.leeway = SPEEDING_UP * stride * f64::from(SIFT_INTERVAL) + LEAST_LEEWAY * self.least_radius;
        2.0 * self.leeway
    }
}
