//! The law of [`crate::contact`] for eight pairs of spheres at once.
//!
//! The contact point divides the line of centres in the ratio of the radii. A plane is replaced by an equal sphere
//! at rest that touches it from behind.

use gareki_geometry::{Plane, Vec3};
use serde::{Deserialize, Serialize};

use crate::block::{Core, Kinematics};
use crate::contact::{LAG, TANGENTIAL_MASS};
use crate::lanes::{Lanes, TINY, Vectors, WIDTH};
use crate::material::Pairing;

/// All that a contact reads of a sphere, in one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Bead {
    /// Centre and radius.
    place: [f64; 4],
    /// Velocity and radius; then spin times radius, and inverse mass.
    motion: [f32; 8],
}

impl Bead {
    #[inline(always)]
    pub fn new(core: &Core, kinematics: &Kinematics) -> Self {
        let (at, velocity, rim) =
            (kinematics.position, kinematics.twist.linear, kinematics.twist.angular * core.radius);
        let motion = [velocity.x, velocity.y, velocity.z, core.radius, rim.x, rim.y, rim.z, core.inverse_mass];
        Self { place: [at.x, at.y, at.z, core.radius], motion: std::array::from_fn(|index| motion[index] as f32) }
    }

    #[inline(always)]
    pub fn center(&self) -> Vec3 {
        Vec3::new(self.place[0], self.place[1], self.place[2])
    }

    /// The sphere that stands in for `plane`.
    #[inline(always)]
    fn behind(&self, plane: &Plane) -> Self {
        let radius = self.place[3];
        let at = self.center() - plane.normal * (plane.distance(self.center()) + radius);
        Self { place: [at.x, at.y, at.z, radius], motion: [0.0, 0.0, 0.0, self.motion[3], 0.0, 0.0, 0.0, 0.0] }
    }
}

/// What eight contacts remember.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct History {
    /// The friction spring's force on the other sphere.
    pub friction: Vectors,
    dashpot: Lanes,
    /// How long each has been closed, s.
    pub age: Lanes,
    /// The share of its losses that this cell books.
    pub share: Lanes,
}

impl History {
    pub fn inherit(&mut self, lane: usize, source: &Self, from: usize) {
        self.friction.set(lane, source.friction.get(from));
        self.dashpot.set(lane, source.dashpot.get(from));
        self.age.set(lane, source.age.get(from));
    }
}

/// The constants of one pair of materials.
pub(super) struct Coefficients {
    is_hertz: bool,
    /// F/δ; under Hertz's law, this and the next two are per √(R δ).
    secant: Lanes,
    /// The mean of that and the tangent stiffness.
    mean: Lanes,
    shear: Lanes,
    shear_viscosity: Lanes,
    friction: Lanes,
    twice_damping: Lanes,
    step: Lanes,
    rate: Lanes,
}

impl Coefficients {
    pub fn new(pairing: &Pairing, on_plane: bool, step: f64) -> Self {
        let is_hertz = pairing.hertz() > 0.0;
        // A plane has twice the reduced radius of the sphere that stands in for it.
        let flatness = if on_plane { std::f64::consts::SQRT_2 } else { 1.0 };
        let (normal, shear, secant) = match is_hertz {
            true => (2.0 * flatness / pairing.hertz(), 8.0 * flatness / pairing.mindlin, 2.0 / 3.0),
            false => (1.0 / pairing.lumped.normal, 1.0 / pairing.lumped.shear, 1.0),
        };
        Self {
            is_hertz,
            secant: (normal * secant).into(),
            mean: (normal * (1.0 + secant) / 2.0).into(),
            shear: shear.into(),
            shear_viscosity: (TANGENTIAL_MASS * shear / normal).sqrt().into(),
            friction: pairing.friction.into(),
            twice_damping: (2.0 * pairing.damping).into(),
            step: step.into(),
            rate: (1.0 / (step + TINY)).into(),
        }
    }
}

/// Eight pairs, each as the other sphere relative to the own one.
pub(super) struct Pairs {
    apart: Vectors,
    /// The sum of the radii.
    reach: Lanes,
    /// Its square, less that of the distance.
    pub excess: Lanes,
    /// Sums and differences of [`Bead::motion`], one pair in each row.
    motions: [[f32; 8]; WIDTH],
}

#[inline(always)]
pub(super) fn gather(beads: &[Bead], own: &[u32; WIDTH], other: &[u32; WIDTH], plane: Option<Plane>) -> Pairs {
    const PLACE_SIGNS: [f64; 4] = [-1.0, -1.0, -1.0, 1.0];
    const MOTION_SIGNS: [f32; 8] = [-1.0, -1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0];
    let (mut places, mut motions) = ([[0.0; 4]; WIDTH], [[0.0; 8]; WIDTH]);
    for lane in 0..WIDTH {
        let own = &beads[own[lane] as usize];
        let other = match &plane {
            Some(plane) => own.behind(plane),
            None => beads[other[lane] as usize],
        };
        places[lane] = std::array::from_fn(|at| other.place[at] + own.place[at] * PLACE_SIGNS[at]);
        motions[lane] = std::array::from_fn(|at| other.motion[at] + own.motion[at] * MOTION_SIGNS[at]);
    }
    let column = |at: usize| Lanes::from_fn(|lane| places[lane][at] as f32);
    let excess = Lanes::from_fn(|lane| {
        let [x, y, z, reach] = places[lane];
        (reach * reach - x * x - y * y - z * z) as f32
    });
    Pairs { apart: Vectors { x: column(0), y: column(1), z: column(2) }, reach: column(3), excess, motions }
}

pub(super) struct Outcome {
    /// On the other sphere.
    pub force: Vectors,
    pub torques: [Vectors; 2],
    pub friction_loss: Lanes,
    pub dashpot_loss: Lanes,
}

#[inline(always)]
pub(super) fn respond(pairs: &Pairs, law: &Coefficients, history: &mut History) -> Outcome {
    let column = |at: usize| Lanes::from_fn(|lane| pairs.motions[lane][at]);
    let (velocity, larger_by) = (Vectors { x: column(0), y: column(1), z: column(2) }, column(3));
    let (rim, mobility) = (Vectors { x: column(4), y: column(5), z: column(6) }, column(7));
    let (reach, step) = (pairs.reach, law.step);
    let distance = pairs.apart.dot(pairs.apart).sqrt();
    let (depth, squeeze) = (pairs.excess.max(0.0) / (reach + distance), distance / reach);
    let normal = pairs.apart * (Lanes::ONE / (distance + TINY));
    let closing = -velocity.dot(normal);
    let slip = velocity + normal * closing - (rim * squeeze).cross(normal);
    let radii = [(reach - larger_by) * 0.5, (reach + larger_by) * 0.5];

    let held = history.friction - normal * history.friction.dot(normal);
    let (mut scale, mut approach) = (depth.if_positive(1.0, 0.0), closing.min(depth * law.rate));
    let (mut kept, mut earlier) = (held, held.dot(held));
    if law.is_hertz {
        let fresh = approach * step / (depth + TINY);
        // The stiffness a step ago, over what it is now.
        let before = (Lanes::ONE - fresh).max(0.0).sqrt();
        scale = (radii[0] * radii[1] / reach * depth).sqrt();
        approach = approach * (Lanes::ONE - fresh.max(-1.0) * 0.125);
        (kept, earlier) = (held * (Lanes::ONE / before.max(1.0)), earlier / (before + TINY));
    }
    let pressing = scale * depth * law.secant;
    let frequency = (scale * mobility * law.mean).sqrt();
    let phase = frequency * step;
    let viscosity = frequency * law.twice_damping / mobility * (phase * (phase * LAG[1] + LAG[0]) + 1.0);
    let pressure = (pressing + viscosity * approach).max(0.0);
    let dashpot = pressure - pressing;

    let (limit, stiffness) = (pressure * law.friction, scale * law.shear);
    let friction = (kept - slip * (stiffness * step)).capped(limit);
    let rubbing = (friction - slip * (viscosity * law.shear_viscosity)).capped(limit);

    let released = depth.if_positive((earlier - friction.dot(friction)) / (stiffness * 2.0 + TINY), 0.0);
    let friction_loss = released - (held + friction).dot(slip) * step * 0.5;
    let dashpot_loss = ((history.dashpot + dashpot) * closing * 0.5 - (rubbing - friction).dot(slip)) * step;
    (history.friction, history.dashpot, history.age) = (friction, dashpot, depth.if_positive(history.age + step, 0.0));

    let turning = rubbing.cross(normal) * squeeze;
    Outcome {
        force: normal * pressure + rubbing,
        torques: [turning * radii[0], turning * radii[1]],
        friction_loss,
        dashpot_loss,
    }
}
