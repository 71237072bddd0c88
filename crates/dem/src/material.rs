//! Materials, and what holds where two of them meet.
//!
//! A dashpot that cannot pull, in parallel with a linear spring, rebounds with
//!
//! ```text
//! e = exp(−2ζ arccos ζ / √(1 − ζ²))        (Schwager and Pöschel 2008; arcosh and √(ζ² − 1) above ζ = 1)
//! ```
//!
//! which is inverted here, so that the restitution asked for is the one that would be measured.

use serde::{Deserialize, Serialize};

/// No finite dashpot stops a rebound entirely, and the step shrinks as 1/ζ. Lower restitutions are taken as this one,
/// which returns a ten-thousandth of the energy.
const LEAST_RESTITUTION: f64 = 0.01;

/// What a body is made of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Material {
    /// kg/m³.
    pub density: f64,
    /// The source of the contact springs.
    pub elasticity: Elasticity,
    /// Coulomb's coefficient.
    pub friction: f64,
    /// Speed of rebound over speed of approach, from 0 to 1.
    pub restitution: f64,
    /// The contact dashpot as a share of critical damping, in place of the one that `restitution` implies.
    pub damping_ratio: Option<f64>,
    /// How its grains get their tangential force.
    pub tangential: Tangential,
}

/// How the tangential force of a contact is found, below Coulomb's limit. Between two materials the later law holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Tangential {
    /// From a spring that accumulates the slip.
    Spring,
    /// As the force that cancels the slip (after Maru and Yoshida 2019). It is for loose spheres and discs only.
    Distance,
}

/// What sets spheres and discs apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grain {
    /// Its inertia over m r².
    pub inertia: f64,
    /// Its neighbours in the densest packing.
    pub contacts: f64,
    pub dimensions: f64,
}

impl Grain {
    pub const SPHERE: Self = Self { inertia: 0.4, contacts: 12.0, dimensions: 3.0 };
    pub const DISC: Self = Self { inertia: 0.5, contacts: 6.0, dimensions: 2.0 };
}

/// How stiff a material's contacts are.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Elasticity {
    /// One spring for each touching pair (Cundall 1971).
    Stiffness {
        /// N/m.
        normal: f64,
        /// Tangential over normal stiffness.
        tangential_ratio: f64,
    },
    /// Springs per area between blocks (Furukawa, Kimura and Kiyono 2013), and Hertz-Mindlin contact for spheres.
    Young {
        /// Young's modulus, Pa.
        young: f64,
        /// Poisson's ratio.
        poisson: f64,
    },
}

impl Material {
    /// A material whose dashpot follows from its restitution.
    pub fn new(density: f64, elasticity: Elasticity, friction: f64, restitution: f64) -> Self {
        Self { density, elasticity, friction, restitution, damping_ratio: None, tangential: Tangential::Spring }
    }

    /// The first property that is out of range.
    pub(crate) fn fault(&self) -> Option<&'static str> {
        let elastic = match self.elasticity {
            Elasticity::Stiffness { normal, tangential_ratio } => positive(normal) && positive(tangential_ratio),
            Elasticity::Young { young, poisson } => is_elastic(young, poisson),
        };
        first_fault([
            (positive(self.density), "the density must be positive"),
            (elastic, "stiffnesses must be positive, and Poisson's ratio above -1 and at most 0.5"),
            (not_negative(self.friction), "the friction must not be negative"),
            ((0.0..=1.0).contains(&self.restitution), "the restitution must lie between 0 and 1"),
            (self.damping_ratio.is_none_or(not_negative), "the damping ratio must not be negative"),
        ])
    }

    pub(crate) fn surface(&self) -> Surface {
        let damping = self.damping_ratio.unwrap_or_else(|| damping_ratio(self.restitution));
        let rigid = Surface { friction: self.friction, damping, ..Surface::RIGID };
        match self.elasticity {
            Elasticity::Stiffness { normal, tangential_ratio } => {
                Surface { lumped: Springs { normal: 0.5 / normal, shear: 0.5 / (normal * tangential_ratio) }, ..rigid }
            }
            Elasticity::Young { young, poisson } => {
                let bulk = Springs::compliance(young, poisson);
                Surface { bulk, mindlin: (2.0 - poisson) * bulk.shear, ..rigid }
            }
        }
    }
}

pub(crate) fn positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

pub(crate) fn not_negative(value: f64) -> bool {
    value == 0.0 || positive(value)
}

pub(crate) fn is_elastic(young: f64, poisson: f64) -> bool {
    positive(young) && poisson > -1.0 && poisson <= 0.5
}

/// The message of the first condition that does not hold.
pub(crate) fn first_fault<const N: usize>(conditions: [(bool, &'static str); N]) -> Option<&'static str> {
    conditions.into_iter().find_map(|(holds, message)| (!holds).then_some(message))
}

fn restitution(ratio: f64) -> f64 {
    let angle = if ratio < 1.0 { ratio.acos() } else { ratio.acosh() };
    let root = (1.0 - ratio * ratio).abs().sqrt();
    (-2.0 * ratio * if root > 0.0 { angle / root } else { 1.0 }).exp()
}

fn damping_ratio(wanted: f64) -> f64 {
    let (mut low, mut high) = (0.0, 0.5 / LEAST_RESTITUTION.sqrt());
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        *(if restitution(middle) > wanted.max(LEAST_RESTITUTION) { &mut low } else { &mut high }) = middle;
    }
    low
}

/// A stiffness or a compliance, along the normal and across it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Springs {
    pub normal: f64,
    pub shear: f64,
}

impl Springs {
    pub const ZERO: Self = Self { normal: 0.0, shear: 0.0 };

    /// 1/E′ = (1 − ν²)/E and 1/G = 2(1 + ν)/E.
    pub fn compliance(young: f64, poisson: f64) -> Self {
        Self { normal: (1.0 - poisson * poisson) / young, shear: 2.0 * (1.0 + poisson) / young }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { normal: self.normal * factor, shear: self.shear * factor }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { normal: self.normal + other.normal, shear: self.shear + other.shear }
    }

    pub fn inverse(self) -> Self {
        Self { normal: 1.0 / self.normal, shear: 1.0 / self.shear }
    }
}

/// One side's part in a contact. Springs are held as compliances, which add in series.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Surface {
    /// Half of a pair's compliance, m/N.
    pub lumped: Springs,
    /// 1/E′ and 1/G, 1/Pa.
    pub bulk: Springs,
    /// (2 − ν)/G, 1/Pa.
    pub mindlin: f64,
    pub friction: f64,
    pub damping: f64,
}

impl Surface {
    /// A support that leaves everything to the other side.
    pub const RIGID: Self =
        Self { lumped: Springs::ZERO, bulk: Springs::ZERO, mindlin: 0.0, friction: f64::MAX, damping: 0.0 };

    /// A support with this surface's friction and damping.
    pub fn made_rigid(self) -> Self {
        Self { friction: self.friction, damping: self.damping, ..Self::RIGID }
    }

    pub fn is_rigid(&self) -> bool {
        self.lumped.normal == 0.0 && self.bulk.normal == 0.0
    }
}

/// What holds between two surfaces.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Pairing {
    pub lumped: Springs,
    pub bulk: [Springs; 2],
    pub mindlin: f64,
    pub friction: f64,
    pub damping: f64,
}

impl Pairing {
    pub fn new(first: &Surface, second: &Surface) -> Self {
        // A stiffness given for a pair holds against a support too.
        let halves = if first.is_rigid() || second.is_rigid() { 2.0 } else { 1.0 };
        Self {
            lumped: first.lumped.plus(second.lumped).times(halves),
            bulk: [first.bulk, second.bulk],
            mindlin: first.mindlin + second.mindlin,
            friction: first.friction.min(second.friction),
            damping: first.damping.max(second.damping),
        }
    }

    /// The compliance per area, m/Pa, of the two blocks' material over these lengths from the face.
    pub fn through(&self, lengths: [f64; 2]) -> Springs {
        self.bulk[0].times(lengths[0]).plus(self.bulk[1].times(lengths[1]))
    }

    /// 1/E* of Hertz's theory.
    pub fn hertz(&self) -> f64 {
        self.bulk[0].normal + self.bulk[1].normal
    }

    /// The same pairing with its springs stiffer by these factors.
    pub fn stiffened(&self, factors: Springs) -> Self {
        let scale = |old: Springs| Springs { normal: old.normal / factors.normal, shear: old.shear / factors.shear };
        Self { lumped: scale(self.lumped), bulk: self.bulk.map(scale), ..*self }
    }
}
