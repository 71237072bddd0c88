//! Many steps at once, where grains and walls are all there is.
//!
//! Between two siftings each cell keeps its grains' motion to itself, on a [`Track`](super::track::Track), and finds their
//! forces and moves them in one task. Only the grains on its border are shown to the others.

use std::cell::RefCell;

use gareki_geometry::{Vec3, Wrench, crew};
use rayon::prelude::*;

use super::cell::{self, Cell, Desk, Table};
use super::rows::{self, Row};
use super::track::{Kick, Report, Track};
use super::{COPY_BATCH, Heap};
use crate::assembly::Assembly;
use crate::block::{Role, Scene};
use crate::engine::Run;
use crate::ledger::Gift;
use crate::motion::{self, Findings, Stage};
use crate::state::State;

/// Fewer steps than this do not pay for taking the grains into the cells and out again.
pub(crate) const LEAST_STEPS: u64 = 4;

/// The work of one grain's step over that of a block's.
pub(crate) const COST: f64 = 0.02;

thread_local! {
    /// It stays in this core's cache, where a table for each cell would stream through memory at every step.
    static TABLE: RefCell<Table> = RefCell::default();
}

/// Whether nothing in the model acts on a grain but contacts, gravity and the ground's motion.
pub(crate) fn suits(assembly: &Assembly, state: &State) -> bool {
    let is_loose = assembly.faces.is_empty() && assembly.network.is_empty();
    is_loose && state.grains.grains > 0 && assembly.cores.iter().all(|core| core.role != Role::Free)
}

/// Takes steps, each of them forces, kick and drift, until the pairs must be sifted again or `most` are taken. Gives
/// their number. The blocks' wrenches are left out of date.
pub(crate) fn run<'a>(
    assembly: &Assembly,
    run: &mut Run,
    step: f64,
    most: u64,
    stage: impl Fn(u64) -> Stage<'a>,
) -> (u64, Findings) {
    let Run { state, frames, desks, .. } = run;
    let mut heap = std::mem::take(&mut state.grains);
    let scene = Scene { cores: &assembly.cores, kinematics: &state.kinematics, frames };
    let walls: Vec<usize> = (0..heap.slots.len()).filter(|&block| heap.slots[block] as usize >= heap.grains).collect();
    let squares = crew::map(scene.kinematics.chunks(COPY_BATCH), |blocks| {
        blocks.iter().map(|block| block.twist.linear.norm_squared()).fold(0.0, f64::max)
    });
    let range = heap.renew(squares.into_iter().fold(0.0, f64::max).sqrt() * step);

    let border = Border::new(&heap, walls.len());
    // The beads on the border: those of this step, and those of the next.
    let (mut shown, mut next) = (vec![Row::ZERO; border.len], vec![Row::ZERO; border.len]);
    desks.resize_with(heap.cells.len(), Desk::default);
    let sources = crew::map(&heap.cells, |cell| {
        cell.guests.iter().map(|&block| border.place(&heap, block as usize) as u32).collect::<Vec<_>>()
    });
    crew::each(heap.cells.iter_mut().zip(&mut *desks).zip(shown.chunks_mut(border.stride)), |((cell, desk), shown)| {
        cell.sift(assembly, scene, range, desk);
        desk.track.take_in(assembly, state, step, &cell.own);
        let exported = shown.iter_mut().zip(&cell.exported);
        exported.for_each(|(bead, &grain)| *bead = cell::bead(scene.block(cell.own[grain as usize])));
    });
    walls.iter().for_each(|&wall| shown[border.place(&heap, wall)] = cell::bead(scene.block(wall as u32)));

    let mut forces = BodyForces::new(assembly, &walls, desks);
    let (mut taken, mut findings) = (0, Findings::default());
    loop {
        let stage = stage(taken);
        let falls = stage.falls(assembly);
        let kick = Kick { step, fall: falls[0] + falls[1], inertia: assembly.model.grain().inertia };
        let moved = if taken > 0 { step } else { 0.0 };
        let mut tasks: Vec<_> =
            (heap.cells.iter_mut().zip(&mut *desks).zip(&sources).zip(next.chunks_mut(border.stride))).collect();
        // The cells that a thread took last in one step are still in its cache for the next.
        if taken % 2 == 1 {
            let share = tasks.len().div_ceil(rayon::current_num_threads()).max(1);
            tasks.chunks_mut(share).for_each(<[_]>::reverse);
        }
        crew::each(tasks, |(((cell, desk), sources), next)| {
            let guests = sources.iter().map(|&source| shown[source as usize]);
            TABLE.with_borrow_mut(|table| {
                step_cell(assembly, cell, &mut desk.track, table, guests, (kick, moved));
                next.iter_mut().zip(&cell.exported).for_each(|(bead, &grain)| *bead = table.beads[grain as usize]);
            });
        });

        let mut fastest = 0.0_f64;
        walls.iter().for_each(|&wall| state.wrenches[wall] = Wrench::default());
        for Track { report, on_walls, .. } in desks.iter().map(|desk| &desk.track) {
            let gift = |change: Vec3| Gift { impulse: change * report.mass, work: change.dot(&report.momentum) };
            state.accounts.gifts.gravity += gift(falls[0]);
            state.accounts.gifts.ground += gift(falls[1]);
            state.accounts.losses += report.losses;
            (fastest, findings.is_stale) = (fastest.max(report.fastest), findings.is_stale || report.is_stale);
            on_walls.iter().for_each(|&(wall, force)| state.wrenches[wall].force += force);
        }
        forces.note_peaks(state, desks);
        findings = findings.and(motion::advance_supports(assembly, state, frames, &walls, &stage));
        let scene = Scene { cores: &assembly.cores, kinematics: &state.kinematics, frames };
        for &wall in &walls {
            next[border.place(&heap, wall)] = cell::bead(scene.block(wall as u32));
            fastest = fastest.max(scene.kinematics[wall].twist.linear.norm());
        }
        std::mem::swap(&mut shown, &mut next);
        taken += 1;
        if !heap.spend(fastest * step) || taken == most || findings.is_stale || findings.fault.is_some() {
            break;
        }
    }

    let blocks = state.kinematics.par_iter_mut().zip(&mut state.records).enumerate().with_min_len(COPY_BATCH);
    let faults = blocks.filter_map(|(block, (kinematics, record))| {
        let (cell, grain) = heap.home(block)?;
        Some((block, desks[cell].track.give_back(grain, &assembly.cores[block], kinematics, record, step)?))
    });
    let fault = faults.min();
    state.grains = Heap { steps_left: 0, ..heap };
    (taken, findings.and(Findings { is_stale: false, fault }))
}

/// One step of a cell, whose grains have `moved` for so long since its last. Their new beads are left on the table.
fn step_cell(
    assembly: &Assembly,
    cell: &mut Cell,
    track: &mut Track,
    table: &mut Table,
    guests: impl Iterator<Item = Row>,
    (kick, moved): (Kick, f64),
) {
    table.lay(cell);
    track.show(&mut table.beads);
    table.beads[cell.first_guest()..].iter_mut().zip(guests).for_each(|(bead, guest)| *bead = guest);
    let losses = cell.update(assembly, [kick.step, moved], table);
    track.report = Report { losses, ..track.advance(kick, table) };
    let guests = cell.guests.iter().zip(&table.pushes[cell.first_guest()..]).rev();
    let walls = guests.take_while(|(block, _)| !assembly.cores[**block as usize].role.is_free());
    track.on_walls.clear();
    track.on_walls.extend(walls.map(|(&wall, push)| (wall as usize, rows::halves(push)[0])));
}

/// The order of the beads that cells read from each other: each cell's exported grains, and then the walls.
struct Border {
    /// The room that each cell has.
    stride: usize,
    len: usize,
}

impl Border {
    fn new(heap: &Heap, walls: usize) -> Self {
        let stride = heap.cells.iter().map(|cell| cell.exported.len()).fold(1, usize::max);
        Self { stride, len: heap.cells.len() * stride + walls }
    }

    fn place(&self, heap: &Heap, block: usize) -> usize {
        match heap.home(block) {
            Some((cell, grain)) => {
                cell * self.stride + heap.cells[cell].exported.partition_point(|&other| (other as usize) < grain)
            }
            None => heap.cells.len() * self.stride + heap.slots[block] as usize - heap.grains,
        }
    }
}

/// The net contact force on each body of several blocks.
struct BodyForces {
    /// The walls that belong to one, with its number.
    walls: Vec<(usize, usize)>,
    /// The numbers of these bodies.
    bodies: Vec<usize>,
    /// By body; zero between steps.
    sums: Vec<Vec3>,
}

impl BodyForces {
    fn new(assembly: &Assembly, walls: &[usize], desks: &[Desk]) -> Self {
        let is_composite = |body: usize| assembly.bodies.get(body).is_some_and(|blocks| blocks.len() > 1);
        let walls: Vec<_> = walls
            .iter()
            .map(|&wall| (wall, assembly.blocks[wall].body))
            .filter(|&(_, body)| is_composite(body))
            .collect();
        let of_grains = desks.iter().flat_map(|desk| &desk.track.bodies).map(|(body, ..)| *body);
        let mut bodies: Vec<usize> = walls.iter().map(|&(_, body)| body).chain(of_grains).collect();
        bodies.sort_unstable();
        bodies.dedup();
        Self { walls, sums: vec![Vec3::zeros(); bodies.last().map_or(0, |last| last + 1)], bodies }
    }

    fn note_peaks(&mut self, state: &mut State, desks: &[Desk]) {
        self.walls.iter().for_each(|&(wall, body)| self.sums[body] += state.wrenches[wall].force);
        desks.iter().flat_map(|desk| &desk.track.bodies).for_each(|(body, _, force)| self.sums[*body] += force);
        for &body in &self.bodies {
            state.body_peaks[body] = state.body_peaks[body].max(std::mem::take(&mut self.sums[body]).norm_squared());
        }
    }
}
