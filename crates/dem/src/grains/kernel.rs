//! The law of [`crate::contact`] for eight contacts of grains at once.
//!
//! The contact point divides the line of centres in the ratio of the radii. Against a wall it lies half-way through
//! the overlap. A tangential law is a file with a function `grip`, and its line in [`Work::grip`].
//!
//! The law comes in three stages, each short enough that the processor works on several batches at once.

use gareki_geometry::Vec3;
use serde::{Deserialize, Serialize};

use super::{distance, spring};
use crate::Tangential;
use crate::contact::{LAG, TANGENTIAL_MASS};
use crate::lanes::{Lanes, TINY, Vectors};
use crate::material::{Grain, Pairing};

/// What one contact remembers, outside a batch.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Memory([f32; 5]);

impl Memory {
    /// The tangential force on the second grain, without the dashpot's.
    pub fn friction(&self) -> Vec3 {
        Vec3::from_fn(|axis, _| self.0[axis].into())
    }

    /// The normal dashpot's force.
    fn dashpot(&self) -> f64 {
        self.0[3].into()
    }

    /// How long it has been closed, s.
    pub fn age(&self) -> f64 {
        self.0[4].into()
    }
}

/// The constants of eight contacts, and their [`Memory`].
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Contacts {
    /// The sum of the radii; against a wall, the grain's diameter.
    pub reach: Lanes,
    /// The sum of the inverse masses.
    pub mobility: Lanes,
    /// The share of the losses that this cell books.
    pub share: Lanes,
    friction: Vectors,
    dashpot: Lanes,
    age: Lanes,
    /// The reduced radius.
    pub radius: Lanes,
}

impl Contacts {
    pub fn memory(&self, lane: usize) -> Memory {
        let Vectors { x, y, z } = &self.friction;
        Memory([x, y, z, &self.dashpot, &self.age].map(|values| values.get(lane) as f32))
    }

    pub fn remember(&mut self, lane: usize, memory: &Memory) {
        self.friction.set(lane, memory.friction());
        self.dashpot.set(lane, memory.dashpot());
        self.age.set(lane, memory.age());
    }
}

/// The constants of one pair of materials.
pub(super) struct Coefficients {
    pub is_hertz: bool,
    tangential: Tangential,
    /// F/δ; under Hertz's law, this and the next two are per √(R δ).
    secant: Lanes,
    /// The mean of that and the tangent stiffness.
    mean: Lanes,
    pub shear: Lanes,
    shear_viscosity: Lanes,
    friction: Lanes,
    twice_damping: Lanes,
    pub step: Lanes,
    pub rate: Lanes,
    pub grain: Grain,
}

impl Coefficients {
    pub fn new(pairing: &Pairing, tangential: Tangential, grain: Grain, step: f64) -> Self {
        let is_hertz = pairing.hertz() > 0.0;
        let (normal, shear, secant) = match is_hertz {
            true => (2.0 / pairing.hertz(), 8.0 / pairing.mindlin, 2.0 / 3.0),
            false => (1.0 / pairing.lumped.normal, 1.0 / pairing.lumped.shear, 1.0),
        };
        Self {
            is_hertz,
            tangential,
            secant: (normal * secant).into(),
            mean: (normal * (1.0 + secant) / 2.0).into(),
            shear: shear.into(),
            shear_viscosity: (TANGENTIAL_MASS * shear / normal).sqrt().into(),
            friction: pairing.friction.into(),
            twice_damping: (2.0 * pairing.damping).into(),
            step: step.into(),
            rate: (if step > 0.0 { 1.0 / step } else { 0.0 }).into(),
            grain,
        }
    }
}

/// What a tangential law is told.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sliding {
    /// The force of the step before, turned into the present tangent plane.
    pub held: Vectors,
    /// The velocity of the second surface over the first.
    pub slip: Vectors,
    /// What the stiffnesses are multiplied by: √(R δ) under Hertz's law, and else 1.
    pub scale: Lanes,
    /// That factor a step ago, over what it is now.
    pub before: Lanes,
    pub mobility: Lanes,
}

/// What a tangential law answers.
pub(super) struct Grip {
    /// The force, before Coulomb's limit.
    pub trial: Vectors,
    /// The energy stored, over the square of the force.
    pub storage: Lanes,
    /// The energy that was stored a step ago.
    pub stored: Lanes,
}

/// Eight contacts on their way through a step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work {
    /// The velocity of the second centre relative to the first, and the sum of spin times radius.
    pub motion: [Vectors; 2],
    /// From the first to the second.
    pub normal: Vectors,
    /// Zero across a gap.
    pub depth: Lanes,
    /// The distance from a centre to the contact point, over the radius.
    pub squeeze: Lanes,
    sliding: Sliding,
    pressure: Lanes,
    viscosity: Lanes,
    /// The force on the second grain, and the torque on either over its radius.
    pub push: [Vectors; 2],
}

impl Work {
    /// Finds the normal force. Returns the energy that its dashpot takes.
    #[inline(always)]
    pub fn press(&mut self, law: &Coefficients, contacts: &mut Contacts) -> Lanes {
        let Self { motion: [velocity, rim], normal, depth, squeeze, .. } = *self;
        let (mobility, step) = (contacts.mobility, law.step);
        let closing = -velocity.dot(normal);
        let slip = velocity + normal * closing - rim.cross(normal) * squeeze;
        let held = contacts.friction - normal * contacts.friction.dot(normal);

        // In the step in which it closes, the dashpot acts only for the time that the contact has been closed.
        let mut approach = step.if_positive(closing.min(depth * law.rate), closing);
        let (mut scale, mut before) = (Lanes::ONE, Lanes::ONE);
        if law.is_hertz {
            let fresh = approach * step / (depth + TINY);
            (scale, before) = ((contacts.radius * depth).sqrt(), (Lanes::ONE - fresh).max(0.0).sqrt());
            approach = approach * (Lanes::ONE - fresh.max(-1.0) * 0.125);
        }
        self.sliding = Sliding { held, slip, scale, before, mobility };
        let pressing = scale * depth * law.secant;
        let frequency = (scale * mobility * law.mean).sqrt();
        let phase = frequency * step;
        self.viscosity = law.twice_damping / mobility * frequency * (phase * (phase * LAG[1] + LAG[0]) + 1.0);
        self.pressure = depth.if_positive((pressing + self.viscosity * approach).max(0.0), 0.0);

        let earlier = std::mem::replace(&mut contacts.dashpot, self.pressure - pressing);
        contacts.age = depth.if_positive(contacts.age + step + TINY, 0.0);
        (earlier + contacts.dashpot) * closing * step * 0.5
    }

    /// Finds the tangential force without its dashpot. Returns the energy that friction takes.
    #[inline(always)]
    pub fn grip(&self, law: &Coefficients, contacts: &mut Contacts) -> Lanes {
        let grip = match law.tangential {
            Tangential::Spring => spring::grip(&self.sliding, law),
            Tangential::Distance => distance::grip(&self.sliding, law),
        };
        let friction = grip.trial.capped(self.pressure * law.friction);
        contacts.friction = friction;
        let released = self.depth.if_positive(grip.stored - friction.dot(friction) * grip.storage, 0.0);
        released - (self.sliding.held + friction).dot(self.sliding.slip) * law.step * 0.5
    }

    /// Adds the tangential dashpot, and sets the push. Returns the energy that this dashpot takes.
    #[inline(always)]
    pub fn finish(&mut self, law: &Coefficients, contacts: &Contacts) -> Lanes {
        let Self { normal, squeeze, pressure, sliding: Sliding { slip, .. }, .. } = *self;
        let rubbing = contacts.friction - slip * (self.viscosity * law.shear_viscosity);
        let rubbing = rubbing.capped(pressure * law.friction);
        self.push = [normal * pressure + rubbing, rubbing.cross(normal) * squeeze];
        (contacts.friction - rubbing).dot(slip) * law.step
    }
}
