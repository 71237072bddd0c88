//! Loads from outside, such as water's, and what came of them.

use gareki_geometry::{Twist, Wrench};
use nalgebra::{Matrix3, Matrix6, Vector6};

use crate::block::{Block, Frame};

/// A load on one block during one [`advance`](crate::Solids::advance), about its centre of mass:
///
/// ```text
/// wrench − drag · (twist − reference − s · reference_rate)          s = time since the advance began
/// ```
///
/// The drag is integrated implicitly, so it never limits the step. Every torque and spin here is in the block's
/// [`load_axes`](crate::BlockView::load_axes), so that it turns with the block. Held still, a torque across a turning log would come to act along it, where
/// the log has almost no inertia.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    /// The part that does not depend on the block's motion.
    pub wrench: Wrench,
    /// Symmetric and not negative.
    pub drag: Matrix6<f64>,
    /// The twist at which there is no drag, at the start.
    pub reference: Twist,
    /// Its rate of change.
    pub reference_rate: Twist,
}

impl Load {
    pub(crate) fn is_nothing(&self) -> bool {
        self.wrench == Wrench::default() && self.drag.trace() == 0.0
    }
}

/// The map of a [`Load`]'s twists and wrenches into world axes, from the block's
/// [`load_axes`](crate::BlockView::load_axes). Only their angular half turns.
pub fn turn(axes: &Matrix3<f64>) -> Matrix6<f64> {
    let mut turn = Matrix6::identity();
    turn.fixed_view_mut::<3, 3>(3, 3).copy_from(axes);
    turn
}

/// A load made ready for kicks of one length. Its impulse is `steady + elapsed · growth − resistance · twist`.
#[derive(Clone, Copy)]
pub(crate) struct Pull {
    steady: Vector6<f64>,
    /// The growth and the resistance, if there is drag.
    drag: Option<(Vector6<f64>, Matrix6<f64>)>,
}

impl Pull {
    /// `free` is the block, unless its motion is prescribed.
    pub fn new(load: &Load, free: Option<(&Block, &Frame)>, span: f64) -> Self {
        if load.drag.trace() == 0.0 {
            return Self { steady: Vector6::from(load.wrench) * span, drag: None };
        }
        let mobility = free.map_or(Matrix6::zeros(), |(block, frame)| {
            let turn = turn(&frame.rotation);
            turn.tr_mul(&block.mobility(frame)) * turn
        });
        let implicit = Matrix6::identity() + load.drag * mobility * span;
        let gain = implicit.try_inverse().unwrap_or(Matrix6::repeat(f64::NAN)) * span;
        let resistance = gain * load.drag;
        Self {
            steady: gain * Vector6::from(load.wrench) + resistance * Vector6::from(load.reference),
            drag: Some((resistance * Vector6::from(load.reference_rate), resistance)),
        }
    }

    /// The impulse over a kick that ends at `elapsed`, on a block that would by then have `twist` without it.
    /// The twist is in world axes, and the impulse's torque in the block's.
    #[inline(always)]
    pub fn impulse(&self, frame: &Frame, twist: Twist, elapsed: f64) -> Wrench {
        let Some((growth, resistance)) = &self.drag else { return self.steady.into() };
        let twist = Twist { angular: frame.rotation.tr_mul(&twist.angular), ..twist };
        Wrench::from(self.steady + growth * elapsed - resistance * Vector6::from(twist))
    }
}

/// What happened during one [`advance`](crate::Solids::advance).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Advance {
    /// One for each block if there were loads, and otherwise none.
    pub blocks: Vec<Outcome>,
    /// The steps taken.
    pub substeps: u64,
}

/// What one block felt during one advance, about its centre of mass.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The impulse that its [`Load`] delivered, N·s, with its torque in the block's own axes, N·m·s.
    pub impulse: Wrench,
    /// The mean wrench from contacts and joints.
    pub contact: Wrench,
    /// The greatest net force from contacts and joints at any step, N.
    pub peak_force: f64,
}
