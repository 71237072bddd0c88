//! The coupled step: velocities go to the water, and tractions to the blocks.
//!
//! The blocks take their substeps under the last load f. The water then moves, is cut again, and solves for its
//! pressure knowing how the blocks will answer it ([`answer`]). A kick settles the difference between the impulse that
//! the blocks were given and the trapezoid of the old and the new load. For a free body this is velocity Verlet, so the
//! exchange is of second order, and the blocks receive the very impulse that the water gives up.
//!
//! Between two pressure solves a light block that breaks loose would be shot off by a load that was meant for the water
//! behind it too. A drag towards the motion that the water expects stands in for that added mass. The water next to
//! the block bears its share of that impulse; the rest is refunded with the next load, for the pressure to pass on.
//!
//! Verlet takes it that the load accelerates the block all through a step. Where friction has held a light block
//! instead, the kick would throw it backwards, and the next load forwards again. So a light block that touches another
//! gets the first half step of its unbalanced load with the kick, and then keeps its speed. Its path is the same.

mod answer;
mod debris;
mod factor;
mod ties;

use std::time::Instant;

use gareki_dem::{Advance, Load, Outcome, Solids, turn};
use gareki_fluid::{Fluid, Immersion, Mesh, Mismatch, Settings, Solid, Surface, Water};
use gareki_geometry::{Pose, Twist, Wrench, crew};
use nalgebra::{Matrix6, Vector6};
use serde::{Deserialize, Serialize};

use answer::Answer;

/// A step is stretched by up to this factor to reach the end. A tiny step after it would give a noisy pressure.
const STRETCH: f64 = 1.25;

/// Why the coupled step cannot go on.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error(transparent)]
    Water(#[from] gareki_fluid::Divergence),
    #[error(transparent)]
    Solids(#[from] gareki_dem::Divergence),
}

/// What acts on one block during the coming step. Torques and spins are in the block's own axes, as in a [`Load`].
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Pending {
    /// The water's load, less the refund of the last drag.
    wrench: Wrench,
    drag: Matrix6<f64>,
    /// The twist that the water expects at the start of the step, and its rate of change.
    expected: Twist,
    rate: Twist,
}

/// The step to come.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Plan {
    step: f64,
    blocks: Vec<Pending>,
}

/// All that the exchange needs to go on, bit for bit.
#[derive(Serialize, Deserialize)]
pub(crate) struct ExchangeState {
    pub fluid: gareki_fluid::State,
    plan: Plan,
}

/// What one step did.
pub(crate) struct StepReport {
    pub step: f64,
    pub solids: Advance,
    pub pressure_iterations: usize,
    /// Wall-clock seconds by phase.
    pub seconds: [(&'static str, f64); 4],
}

/// The water, and its hold on the blocks.
pub(crate) struct Exchange {
    fluid: Fluid,
    plan: Plan,
    max_step: f64,
}

impl Exchange {
    /// Pours the water round the blocks as they now stand, and finds its first pressure.
    pub fn new(
        mesh: Mesh,
        settings: Settings,
        waters: &[Water],
        solids: &mut Solids,
        surfaces: &[Surface],
        max_step: f64,
    ) -> Result<Self, Failure> {
        let seen = solids.blocks().zip(surfaces).map(|(block, &surface)| {
            let mut solid = Solid::new(block.shape().clone(), block.pose());
            (solid.surface, solid.is_fixed) = (surface, !block.is_free() && !block.is_driven());
            solid
        });
        let seen: Vec<Solid> = seen.collect();
        rayon::scope(|_| {
            let fluid = Fluid::new(mesh, settings, waters, &seen, solids.time());
            let plan = Plan { step: 0.0, blocks: vec![Pending::default(); solids.len()] };
            let mut exchange = Self { fluid, plan, max_step };
            exchange.couple(solids, 0.0, &vec![Outcome::default(); solids.len()])?;
            Ok(exchange)
        })
    }

    /// Takes one step of the water, or ends on `until` if that is near.
    pub fn step(&mut self, solids: &mut Solids, until: f64) -> Result<StepReport, Failure> {
        // Parallel loops start far sooner from a thread of the pool than from outside it.
        rayon::scope(|_| {
            let left = until - solids.time();
            let step = if left < STRETCH * self.plan.step { left } else { self.plan.step };

            let loads: Vec<Load> = self.plan.blocks.iter().map(Pending::load).collect();
            let (((advance, in_solids), ((), in_water)), moving) =
                timed(|| crew::join(|| timed(|| solids.advance(step, &loads)), || timed(|| self.fluid.advance(step))));
            let advance = advance?;

            let poses: Vec<Pose> = solids.blocks().map(|block| block.pose()).collect();
            let ((), cutting) = timed(|| self.fluid.place(&poses));

            let (iterations, solving) = timed(|| self.couple(solids, step, &advance.blocks));

            // Solids and water move side by side, and share that time as their own times do.
            let own = moving * in_solids / (in_solids + in_water).max(f64::MIN_POSITIVE);
            let seconds = [("solids", own), ("transport", moving - own), ("covers", cutting), ("pressure", solving)];
            Ok(StepReport { step: self.plan.step, solids: advance, pressure_iterations: iterations?, seconds })
        })
    }

    /// Solves for the pressure, kicks the blocks, and plans the coming step.
    /// `taken` is the length of the last step, and `felt` what it did to each block.
    fn couple(&mut self, solids: &mut Solids, taken: f64, felt: &[Outcome]) -> Result<usize, Failure> {
        // The old load stood for the time until `lag` ago, and the new one stands for that from then to mid-step.
        let (now, lag) = (solids.time(), taken - self.plan.step / 2.0);
        let twists = |span: f64| answer::own_twists(solids, span);
        let guess = self.fluid.stable_step(&twists(self.plan.step)).min(self.max_step);
        // Only a driven block's twist depends on the span that it is taken over.
        let any_driven = solids.blocks().any(|block| block.is_driven());
        let step = if any_driven { self.fluid.stable_step(&twists(guess)).min(guess) } else { guess };
        let duration = lag + step / 2.0;

        let immersions = self.fluid.immersions();
        let turns: Vec<Matrix6<f64>> = solids.blocks().map(|block| turn(&block.load_axes())).collect();
        let in_world = |(turn, wrench): (&Matrix6<f64>, Wrench)| Wrench::from(turn * Vector6::from(wrench));
        let old: Vec<Wrench> =
            turns.iter().zip(self.plan.blocks.iter().map(|pending| pending.wrench)).map(in_world).collect();
        let dragged = felt.iter().zip(&self.plan.blocks).map(|(felt, pending)| felt.impulse - pending.wrench * taken);
        let dragged: Vec<Wrench> = turns.iter().zip(dragged).map(in_world).collect();
        let touched = |block: usize| immersions[block].is_some() || old[block] != Wrench::default();
        let borne = |block: usize| dragged[block] * immersions[block].as_ref().map_or(1.0, Immersion::near_share);
        let owed = |block: usize| borne(block) - dragged[block] - old[block] * lag;
        let answer = Answer::new(solids, &immersions, touched, owed, [taken, step, duration]);
        let shaking = solids.mean_body_acceleration(now - lag, now + step / 2.0) - self.fluid.settings().gravity;
        let iterations = self.fluid.project(step, shaking, &answer)?;
        let unresolved = answer.unresolved_loads(self.fluid.twists()).into_iter().enumerate();
        let modelled: Vec<Wrench> = unresolved.map(|(block, load)| load + borne(block) * duration.recip()).collect();
        self.fluid.add_loads(&modelled, &immersions, duration);

        let refunded = self.fluid.loads().iter().zip(&dragged).map(|(&load, &drag)| load - drag * duration.recip());
        let new: Vec<Wrench> = refunded.collect();
        let mut added = self.fluid.seeping_masses();
        for (added, water) in added.iter_mut().zip(&immersions) {
            water.iter().for_each(|water| *added += water.added_mass);
        }
        let excess = |block: usize| answer.excess(block, &added[block]);
        let early = |block: usize| {
            answer.unbalanced(block, new[block]) * if felt[block].peak_force > 0.0 { excess(block) } else { 0.0 }
        };
        let kick = |block: usize| (new[block] - old[block]) * lag + early(block) * (step / 2.0);
        let kicks = answer.moved_by((0..solids.len()).map(kick));
        let steady: Vec<Wrench> = (0..solids.len()).map(|block| new[block] - early(block)).collect();
        let rates = answer.accelerations(&steady);
        let pending = |block: usize| Pending {
            wrench: steady[block],
            drag: added[block] * excess(block) / step,
            expected: self.fluid.twists()[block] - rates[block] * (step / 2.0),
            rate: rates[block],
        };
        self.plan =
            Plan { step, blocks: (0..solids.len()).map(|block| pending(block).turned_back(&turns[block])).collect() };
        kicks.into_iter().enumerate().for_each(|(block, kick)| solids.kick(block, kick));
        Ok(iterations)
    }

    pub fn fluid(&self) -> &Fluid {
        &self.fluid
    }

    /// The water's load on a block, about its centre of mass.
    pub fn load(&self, block: usize) -> Wrench {
        self.fluid.loads()[block]
    }

    pub fn state(&self) -> ExchangeState {
        ExchangeState { fluid: self.fluid.state(), plan: self.plan.clone() }
    }

    pub fn restore(&mut self, state: ExchangeState) -> Result<(), Mismatch> {
        self.fluid.restore(state.fluid)?;
        self.plan = state.plan;
        Ok(())
    }
}

/// The result of some work, and its wall-clock seconds.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

impl Pending {
    /// From world axes to the block's.
    fn turned_back(self, turn: &Matrix6<f64>) -> Self {
        Self {
            wrench: turn.tr_mul(&Vector6::from(self.wrench)).into(),
            drag: turn.tr_mul(&self.drag) * turn,
            expected: turn.tr_mul(&Vector6::from(self.expected)).into(),
            rate: turn.tr_mul(&Vector6::from(self.rate)).into(),
        }
    }

    fn load(&self) -> Load {
        Load { wrench: self.wrench, drag: self.drag, reference: self.expected, reference_rate: self.rate }
    }
}
