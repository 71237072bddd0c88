//! The motion of one cell's grains during a sprint, eight to a column. The scheme is that of [`crate::motion`].
//!
//! A large bed is as fast as its bytes come from memory, so a step does not keep the positions. With Δvₖ the kick of step
//! k, counted from zero, the travel in n steps is
//!
//! ```text
//! Δt (n vₙ − Σ k Δvₖ)
//! ```
//!
//! Only the contacts' part of that sum differs from grain to grain, and single precision is enough for it.

use std::ops::Range;

use gareki_geometry::Vec3;

use super::cell::Table;
use super::rows::{self, Job, Row, Transposer};
use crate::assembly::Assembly;
use crate::block::{Core, Kinematics};
use crate::lanes::{Lanes, Vectors, WIDTH};
use crate::ledger::Losses;
use crate::motion::{self, TURN_INTERVAL};
use crate::state::{Record, State};

/// Columns that are on their way from memory while one is worked on.
const LOOKAHEAD: usize = 8;

/// How eight grains move.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Pace {
    velocity: [[f64; WIDTH]; 3],
    /// Spin times radius at the start, and what has been added to it.
    rim: Vectors,
    rim_gained: Vectors,
}

impl Pace {
    /// Changes the velocity along one axis.
    #[inline(always)]
    fn kick(&mut self, axis: usize, force: Lanes, response: &[f64; WIDTH], fall: f64) {
        for (lane, velocity) in self.velocity[axis].iter_mut().enumerate() {
            *velocity += force.get(lane) * response[lane] + fall;
        }
    }

    #[inline(always)]
    fn bead(&self) -> [Vectors; 2] {
        let along = |axis: usize| Lanes::from_fn(|lane| self.velocity[axis][lane] as f32);
        [Vectors { x: along(0), y: along(1), z: along(2) }, self.rim + self.rim_gained]
    }
}

/// The rest of what is known of them. What a step only reads comes first, in cache lines that are never written back.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Log {
    /// The step over the mass; zero in a spare lane.
    response: [f64; WIDTH],
    mass: Lanes,
    /// How far it may go before the neighbour lists are stale, and how far it has gone.
    margin: Lanes,
    path: Lanes,
    top_speed: Lanes,
    peak_square: Lanes,
    /// The sum of each step's force times its number.
    delayed: Vectors,
}

/// What a cell keeps during a sprint.
#[derive(Clone, Debug, Default)]
pub(super) struct Track {
    paces: Vec<Pace>,
    logs: Vec<Log>,
    /// The sums of the rims' gain, which is sampled in the middle of each [`TURN_INTERVAL`].
    turns: Vec<Vectors>,
    /// The steps taken, and the sum of each one's fall times its number.
    taken: u64,
    delayed_fall: Vec3,
    /// The runs of its grains that belong to one body of several blocks, and the force on each in the last step.
    pub bodies: Vec<(usize, Range<usize>, Vec3)>,
    /// The force on each of its walls in the last step.
    pub on_walls: Vec<(usize, Vec3)>,
    pub report: Report,
}

/// What one step of a cell found.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Report {
    pub losses: Losses,
    pub mass: f64,
    /// The mean momentum during the kick.
    pub momentum: Vec3,
    pub fastest: f64,
    pub is_stale: bool,
}

/// What a step is for every grain alike.
#[derive(Clone, Copy)]
pub(super) struct Kick {
    pub step: f64,
    /// The change of velocity that gravity and the ground's motion give.
    pub fall: Vec3,
    /// A grain's inertia over m r².
    pub inertia: f64,
}

impl Track {
    /// Starts from the present state of these grains.
    pub fn take_in(&mut self, assembly: &Assembly, state: &State, step: f64, grains: &[u32]) {
        (self.taken, self.delayed_fall) = (0, Vec3::zeros());
        let Self { paces, logs, turns, bodies, report, .. } = self;
        turns.clear();
        turns.resize(grains.len().div_ceil(WIDTH), Vectors::default());
        paces.clear();
        logs.clear();
        bodies.clear();
        report.mass = 0.0;
        let has_composites = assembly.bodies.len() < assembly.len();
        for (first, grains) in (0..).step_by(WIDTH).zip(grains.chunks(WIDTH)) {
            let (pace, log) = (paces.push_mut(Pace::default()), logs.push_mut(Log::default()));
            for (lane, block) in grains.iter().map(|&block| block as usize).enumerate() {
                let (core, kinematics) = (&assembly.cores[block], &state.kinematics[block]);
                (0..3).for_each(|axis| pace.velocity[axis][lane] = kinematics.twist.linear[axis]);
                pace.rim.set(lane, kinematics.twist.angular * core.radius);
                log.response[lane] = core.inverse_mass * step;
                log.mass.set(lane, 1.0 / core.inverse_mass);
                log.margin.set(lane, state.records[block].listed_until - kinematics.odometer);
                report.mass += 1.0 / core.inverse_mass;

                let body = has_composites.then(|| assembly.blocks[block].body);
                let (body, number) = (body.filter(|&body| assembly.bodies[body].len() > 1), first + lane);
                match (body, bodies.last_mut()) {
                    (Some(body), Some((last, run, _))) if *last == body && run.end == number => run.end += 1,
                    (Some(body), _) => bodies.push((body, number..number + 1, Vec3::zeros())),
                    (None, _) => {}
                }
            }
        }
    }

    /// Sets the first beads to those of its grains.
    pub fn show(&self, beads: &mut [Row]) {
        rows::dispatch(Show { paces: &self.paces, beads });
    }

    /// Kicks the grains by the pushes on the table, moves them on, and leaves their new beads there.
    pub fn advance(&mut self, kick: Kick, table: &mut Table) -> Report {
        let report = rows::dispatch(Move { track: self, kick, table });
        self.delayed_fall += kick.fall * self.taken as f64;
        self.taken += 1;
        if self.taken % TURN_INTERVAL == TURN_INTERVAL / 2 {
            self.turns.iter_mut().zip(&self.paces).for_each(|(turn, pace)| *turn = *turn + pace.rim_gained);
        }
        report
    }

    /// Brings one grain's state up to date, or tells why its motion makes no sense.
    #[inline]
    pub fn give_back(
        &self,
        grain: usize,
        core: &Core,
        kinematics: &mut Kinematics,
        record: &mut Record,
        step: f64,
    ) -> Option<&'static str> {
        let (pace, log, lane) = (&self.paces[grain / WIDTH], &self.logs[grain / WIDTH], grain % WIDTH);
        let (taken, gained) = (self.taken as f64, pace.rim_gained.get(lane));
        // Each sample stands for one interval, and the last spin for what is left over or lacking.
        let sampled = ((self.taken + TURN_INTERVAL / 2) / TURN_INTERVAL * TURN_INTERVAL) as f64;
        let turn_gained = self.turns[grain / WIDTH].get(lane) * TURN_INTERVAL as f64 + gained * (taken - sampled);
        let turn = (kinematics.twist.angular * taken + turn_gained / core.radius) * step;
        kinematics.twist.linear = Vec3::from_fn(|axis, _| pace.velocity[axis][lane]);
        kinematics.twist.angular += gained / core.radius;
        let peak_square = log.peak_square.get(lane);
        let fault = motion::fault(core, kinematics, kinematics.twist.linear.norm() * step, peak_square);
        if fault.is_none() {
            let delayed = log.delayed.get(lane) * log.response[lane] + self.delayed_fall;
            kinematics.position += (kinematics.twist.linear * taken - delayed) * step;
            kinematics.orientation = motion::turned(&kinematics.orientation, turn);
            kinematics.odometer += log.path.get(lane);
            record.top_speed = record.top_speed.max(log.top_speed.get(lane));
            record.peak_square = record.peak_square.max(peak_square);
        }
        fault
    }
}

struct Show<'a> {
    paces: &'a [Pace],
    beads: &'a mut [Row],
}

impl Job for Show<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, transposer: impl Transposer) {
        for (at, (pace, beads)) in self.paces.iter().zip(self.beads.as_chunks_mut::<WIDTH>().0).enumerate() {
            rows::prefetch(self.paces.get(at + LOOKAHEAD));
            *beads = transposer.rows(pace.bead());
        }
    }
}

struct Move<'a> {
    track: &'a mut Track,
    kick: Kick,
    table: &'a mut Table,
}

impl Job for Move<'_> {
    type Output = Report;

    #[inline(always)]
    fn run(self, transposer: impl Transposer) -> Report {
        let Self { track, kick: Kick { step, fall, inertia }, table: Table { beads, pushes, .. } } = self;
        let (mut momentum, mut fastest, mut overrun) = (Vectors::default(), Lanes::ZERO, Lanes::ZERO);
        let number = Lanes::from(track.taken as f64);
        let rows = beads.as_chunks_mut::<WIDTH>().0.iter_mut().zip(pushes.as_chunks::<WIDTH>().0);
        for (at, (beads, pushes)) in rows.enumerate().take(track.paces.len()) {
            rows::prefetch(track.paces.get(at + LOOKAHEAD));
            rows::prefetch(track.logs.get(at + LOOKAHEAD));
            let (pace, log) = (&mut track.paces[at], &mut track.logs[at]);
            let [force, turning] = transposer.columns(*pushes);
            let response = Lanes::from_fn(|lane| log.response[lane] as f32);
            pace.kick(0, force.x, &log.response, fall.x);
            pace.kick(1, force.y, &log.response, fall.y);
            pace.kick(2, force.z, &log.response, fall.z);
            log.delayed = log.delayed + force * number;
            pace.rim_gained = pace.rim_gained + turning * (response * (1.0 / inertia));
            let [velocity, rim] = pace.bead();
            *beads = transposer.rows([velocity, rim]);

            let speed = response.if_positive(velocity.dot(velocity).sqrt(), 0.0);
            log.path += speed * step;
            // Adding zero keeps the compiler from a masked store, which is very slow on some processors.
            log.top_speed = log.top_speed.max(speed) + 0.0;
            log.peak_square = log.peak_square.max(force.dot(force)) + 0.0;
            momentum = momentum + (velocity - force * (response * 0.5)) * log.mass;
            (fastest, overrun) = (fastest.max(speed), overrun.max(log.path - log.margin));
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
