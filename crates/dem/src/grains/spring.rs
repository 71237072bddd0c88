//! The tangential force as a spring that accumulates the slip (Cundall and Strack 1979).
//!
//! ```text
//! F ← F − k_t · slip · Δt
//! ```
//!
//! Under Hertz's law k_t follows the contact's width, and a contact that narrows sheds its share of the force.

use super::kernel::{Coefficients, Grip, Sliding};
use crate::lanes::{Lanes, TINY};

#[inline(always)]
pub(super) fn grip(sliding: &Sliding, law: &Coefficients) -> Grip {
    let Sliding { held, slip, scale, before, .. } = *sliding;
    if !law.is_hertz {
        let storage = Lanes::from(0.5) / law.shear;
        return Grip { trial: held - slip * (law.shear * law.step), storage, stored: held.dot(held) * storage };
    }
    let stiffness = scale * law.shear;
    let (kept, storage) = (held * (Lanes::ONE / before.max(1.0)), Lanes::from(0.5) / (stiffness + TINY));
    Grip { trial: kept - slip * (stiffness * law.step), storage, stored: held.dot(held) * storage / (before + TINY) }
}
