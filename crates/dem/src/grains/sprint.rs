//! Many steps at once, where grains and walls are all there is.
//!
//! The scheme is that of [`crate::motion`]. Between two siftings each cell keeps its grains' motion to itself, eight to
//! a column, and finds their forces and moves them in one task. Only the grains on its border are shown to the others.

use std::ops::Range;

use gareki_geometry::{Vec3, Wrench, crew};
use rayon::prelude::*;

use super::cell::{self, Cell, Desk};
use super::rows::{self, Job, Row, Transposer};
use super::{COPY_BATCH, Heap};
use crate::assembly::Assembly;
use crate::block::{Role, Scene};
use crate::engine::Run;
use crate::lanes::{Lanes, Vectors, WIDTH};
use crate::ledger::{Gift, Losses};
use crate::motion::{self, Findings, Stage};
use crate::state::State;

/// Fewer steps than this do not pay for taking the grains into the cells and out again.
pub(crate) const LEAST_STEPS: u64 = 4;

/// The work of one grain's step over that of a block's.
pub(crate) const COST: f64 = 0.02;

/// Octets that are on their way from memory while one is worked on.
const LOOKAHEAD: usize = 4;

/// Whether nothing in the model acts on a grain but contacts, gravity and the ground's motion.
pub(crate) fn suits(assembly: &Assembly, state: &State) -> bool {
    let is_loose = assembly.faces.is_empty() && assembly.network.is_empty();
    is_loose && state.grains.grains > 0 && assembly.cores.iter().all(|core| core.role != Role::Free)
}

/// Eight grains.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Octet {
    velocity: [[f64; WIDTH]; 3],
    /// The sum of the velocities of the steps so far.
    travel: [[f64; WIDTH]; 3],
    /// Spin times radius at the start, and what has been added to it.
    rim: Vectors,
    rim_gained: Vectors,
    /// The sum of the latter over the steps so far.
    turn_gained: Vectors,
    /// The step over the mass; zero in a spare lane.
    response: [f64; WIDTH],
    mass: Lanes,
    /// How much farther it may go before the neighbour lists are stale, and how far it has gone.
    margin: Lanes,
    path: Lanes,
    top_speed: Lanes,
    peak_square: Lanes,
}

/// What a cell keeps during a sprint.
#[derive(Clone, Debug, Default)]
pub(super) struct Track {
    octets: Vec<Octet>,
    /// The runs of its grains that belong to one body of several blocks, and the force on each in the last step.
    bodies: Vec<(usize, Range<usize>, Vec3)>,
    /// The place of each of its guests on the [`Border`].
    sources: Vec<u32>,
    report: Report,
}

/// What one step of a cell found.
#[derive(Clone, Copy, Debug, Default)]
struct Report {
    losses: Losses,
    mass: f64,
    /// The mean momentum during the kick.
    momentum: Vec3,
    fastest: f64,
    is_stale: bool,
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
    let speeds = walls.iter().map(|&wall| scene.kinematics[wall].twist.linear.norm());
    let fastest = speeds.fold(heap.read_beads(scene, desks), f64::max);
    heap.sift(assembly, scene, fastest * step, desks);

    let border = Border::new(&heap, walls.len());
    crew::each(heap.cells.iter().zip(&mut *desks), |(cell, desk)| {
        take_in(assembly, state, step, cell, desk);
        desk.track.sources.clear();
        desk.track.sources.extend(cell.guests.iter().map(|&block| border.place(&heap, block as usize) as u32));
    });
    // The beads on the border: those of this step, and those of the next.
    let (mut shown, mut next) = (vec![Row::ZERO; border.len], vec![Row::ZERO; border.len]);
    let mut forces = BodyForces::new(assembly, &walls, desks);
    let (mut taken, mut findings) = (0, Findings::default());
    loop {
        let stage = stage(taken);
        let falls = stage.falls(assembly);
        let mut tasks: Vec<_> = heap.cells.iter_mut().zip(&mut *desks).zip(next.chunks_mut(border.stride)).collect();
        // The cells that a thread took last in one step are still in its cache for the next.
        if taken % 2 == 1 {
            let share = tasks.len().div_ceil(rayon::current_num_threads()).max(1);
            tasks.chunks_mut(share).for_each(<[_]>::reverse);
        }
        crew::each(tasks, |((cell, desk), next)| {
            if taken > 0 {
                let guests = desk.beads[cell.first_guest()..].iter_mut().zip(&desk.track.sources);
                guests.for_each(|(bead, &source)| *bead = shown[source as usize]);
            }
            let losses = cell.update(assembly, [step, if taken > 0 { step } else { 0.0 }], desk);
            let (fall, inertia) = (falls[0] + falls[1], assembly.model.grain().inertia);
            desk.track.report = Report { losses, ..rows::dispatch(Move { desk, step, fall, inertia }) };
            next.iter_mut().zip(&cell.exported).for_each(|(bead, &grain)| *bead = desk.beads[grain as usize]);
        });

        let mut fastest = 0.0_f64;
        walls.iter().for_each(|&wall| state.wrenches[wall] = Wrench::default());
        for (cell, desk) in heap.cells.iter().zip(&*desks) {
            let report = &desk.track.report;
            let gift = |change: Vec3| Gift { impulse: change * report.mass, work: change.dot(&report.momentum) };
            state.accounts.gifts.gravity += gift(falls[0]);
            state.accounts.gifts.ground += gift(falls[1]);
            state.accounts.losses += report.losses;
            (fastest, findings.is_stale) = (fastest.max(report.fastest), findings.is_stale || report.is_stale);
            let guests = cell.guests.iter().zip(&desk.pushes[cell.first_guest()..]).rev();
            for (&wall, push) in guests.take_while(|(block, _)| !assembly.cores[**block as usize].role.is_free()) {
                state.wrenches[wall as usize].force += rows::halves(push)[0];
            }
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
    let fault = give_back(assembly, &heap, desks, state, step, taken);
    state.grains = Heap { steps_left: 0, ..heap };
    (taken, findings.and(Findings { is_stale: false, fault }))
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

fn take_in(assembly: &Assembly, state: &State, step: f64, cell: &Cell, desk: &mut Desk) {
    let Track { octets, bodies, report, .. } = &mut desk.track;
    octets.clear();
    bodies.clear();
    report.mass = 0.0;
    let has_composites = assembly.bodies.len() < assembly.len();
    for (number, &block) in cell.own.iter().enumerate() {
        let (block, lane) = (block as usize, number % WIDTH);
        if lane == 0 {
            octets.push(Octet::default());
        }
        let (octet, core, kinematics) = (&mut octets[number / WIDTH], &assembly.cores[block], &state.kinematics[block]);
        (0..3).for_each(|axis| octet.velocity[axis][lane] = kinematics.twist.linear[axis]);
        octet.rim.set(lane, kinematics.twist.angular * core.radius);
        octet.response[lane] = core.inverse_mass * step;
        octet.mass.set(lane, 1.0 / core.inverse_mass);
        octet.margin.set(lane, state.records[block].listed_until - kinematics.odometer);
        report.mass += 1.0 / core.inverse_mass;

        let body = has_composites.then(|| assembly.blocks[block].body).filter(|&body| assembly.bodies[body].len() > 1);
        match (body, bodies.last_mut()) {
            (Some(body), Some((last, run, _))) if *last == body && run.end == number => run.end += 1,
            (Some(body), _) => bodies.push((body, number..number + 1, Vec3::zeros())),
            (None, _) => {}
        }
    }
}

/// Brings the grains in the state up to date after `taken` steps. Returns the first whose motion makes no sense.
fn give_back(
    assembly: &Assembly,
    heap: &Heap,
    desks: &[Desk],
    state: &mut State,
    step: f64,
    taken: u64,
) -> Option<(usize, &'static str)> {
    let blocks = state.kinematics.par_iter_mut().zip(&mut state.records).enumerate().with_min_len(COPY_BATCH);
    let faults = blocks.filter_map(|(block, (kinematics, record))| {
        let (cell, number) = heap.home(block)?;
        let (core, octet, lane) = (&assembly.cores[block], &desks[cell].track.octets[number / WIDTH], number % WIDTH);
        let of_lane = |values: &[[f64; WIDTH]; 3]| Vec3::from_fn(|axis, _| values[axis][lane]);
        let turn = (kinematics.twist.angular * taken as f64 + octet.turn_gained.get(lane) / core.radius) * step;
        kinematics.twist.linear = of_lane(&octet.velocity);
        kinematics.twist.angular += octet.rim_gained.get(lane) / core.radius;
        let force_square = rows::halves(&desks[cell].pushes[number])[0].norm_squared();
        if let Some(cause) = motion::fault(core, kinematics, kinematics.twist.linear.norm() * step, force_square) {
            return Some((block, cause));
        }
        kinematics.position += of_lane(&octet.travel) * step;
        kinematics.orientation = motion::turned(&kinematics.orientation, turn);
        kinematics.odometer += octet.path.get(lane);
        record.top_speed = record.top_speed.max(octet.top_speed.get(lane));
        record.peak_square = record.peak_square.max(octet.peak_square.get(lane));
        None
    });
    faults.min()
}

/// One kick and drift of a cell's grains.
struct Move<'a> {
    desk: &'a mut Desk,
    step: f64,
    /// The change of velocity that gravity and the ground's motion give.
    fall: Vec3,
    /// A grain's inertia over m r².
    inertia: f64,
}

impl Job for Move<'_> {
    type Output = Report;

    #[inline(always)]
    fn run(self, transposer: impl Transposer) -> Report {
        let Self { desk: Desk { beads, pushes, track, .. }, step, fall, inertia } = self;
        let (mut momentum, mut fastest, mut overrun) = (Vectors::default(), Lanes::ZERO, Lanes::ZERO);
        let rows = beads.as_chunks_mut::<WIDTH>().0.iter_mut().zip(pushes.as_chunks::<WIDTH>().0);
        for (at, (beads, pushes)) in rows.enumerate().take(track.octets.len()) {
            rows::prefetch(track.octets.get(at + LOOKAHEAD));
            let octet = &mut track.octets[at];
            let [force, turning] = transposer.columns(*pushes);
            let response = Lanes::from_fn(|lane| octet.response[lane] as f32);
            let velocity = Vectors {
                x: octet.kick(0, force.x, fall.x),
                y: octet.kick(1, force.y, fall.y),
                z: octet.kick(2, force.z, fall.z),
            };
            octet.rim_gained = octet.rim_gained + turning * (response * (1.0 / inertia));
            octet.turn_gained = octet.turn_gained + octet.rim_gained;
            *beads = transposer.rows([velocity, octet.rim + octet.rim_gained]);

            let speed = response.if_positive(velocity.dot(velocity).sqrt(), 0.0);
            octet.path += speed * step;
            // Adding zero keeps the compiler from a masked store, which is very slow on some processors.
            octet.top_speed = octet.top_speed.max(speed) + 0.0;
            octet.peak_square = octet.peak_square.max(force.dot(force)) + 0.0;
            momentum = momentum + (velocity - force * (response * 0.5)) * octet.mass;
            (fastest, overrun) = (fastest.max(speed), overrun.max(octet.path - octet.margin));
        }
        for (_, run, force) in &mut track.bodies {
            let ((fours, rest), mut sum) = (pushes[run.clone()].as_chunks::<4>(), Row::ZERO);
            for four in fours {
                sum += (four[0] + four[1]) + (four[2] + four[3]);
            }
            for push in rest {
                sum += *push;
            }
            *force = rows::halves(&std::hint::black_box(sum))[0];
        }
        let mass = track.report.mass;
        Report {
            mass,
            momentum: momentum.sum() - fall * (mass / 2.0),
            fastest: std::hint::black_box(fastest).values().into_iter().fold(0.0, f32::max).into(),
            is_stale: overrun.any_positive(),
            ..Report::default()
        }
    }
}

impl Octet {
    /// Changes the velocity along one axis, moves on with it, and returns it.
    #[inline(always)]
    fn kick(&mut self, axis: usize, force: Lanes, fall: f64) -> Lanes {
        let (velocity, travel) = (&mut self.velocity[axis], &mut self.travel[axis]);
        for lane in 0..WIDTH {
            velocity[lane] += force.get(lane) * self.response[lane] + fall;
            travel[lane] += velocity[lane];
        }
        Lanes::from_fn(|lane| velocity[lane] as f32)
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
