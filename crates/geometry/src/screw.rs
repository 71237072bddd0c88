//! Velocities of rigid bodies and loads on them.

use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use nalgebra::Vector6;
use serde::{Deserialize, Serialize};

use crate::Vec3;

/// The velocity of a rigid body, in world axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Twist {
    /// Velocity of the reference point, m/s.
    pub linear: Vec3,
    /// Angular velocity, rad/s.
    pub angular: Vec3,
}

/// A load on a rigid body, in world axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Wrench {
    /// Force, N.
    pub force: Vec3,
    /// Moment about the reference point, N·m.
    pub torque: Vec3,
}

impl Twist {
    /// The velocity of the point at `arm` from the reference point.
    #[inline]
    pub fn at(&self, arm: Vec3) -> Vec3 {
        self.linear + self.angular.cross(&arm)
    }
}

impl Wrench {
    /// The same load about another point, from which the present reference point lies at `arm`.
    #[inline]
    pub fn acting_at(&self, arm: Vec3) -> Self {
        Self { force: self.force, torque: self.torque + arm.cross(&self.force) }
    }

    /// The rate of work on a body that moves with `twist`, W.
    #[inline]
    pub fn power(&self, twist: &Twist) -> f64 {
        self.force.dot(&twist.linear) + self.torque.dot(&twist.angular)
    }
}

macro_rules! six_vector {
    ($name:ident, $along:ident, $about:ident) => {
        impl Add for $name {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                Self { $along: self.$along + other.$along, $about: self.$about + other.$about }
            }
        }

        impl Neg for $name {
            type Output = Self;
            #[inline]
            fn neg(self) -> Self {
                Self { $along: -self.$along, $about: -self.$about }
            }
        }

        impl Sub for $name {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                self + -other
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            #[inline]
            fn mul(self, factor: f64) -> Self {
                Self { $along: self.$along * factor, $about: self.$about * factor }
            }
        }

        impl AddAssign for $name {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl SubAssign for $name {
            #[inline]
            fn sub_assign(&mut self, other: Self) {
                *self = *self - other;
            }
        }

        impl std::iter::Sum for $name {
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                terms.fold(Self::default(), Add::add)
            }
        }

        impl From<$name> for Vector6<f64> {
            #[inline]
            fn from(value: $name) -> Self {
                Self::from_fn(|row, _| if row < 3 { value.$along[row] } else { value.$about[row - 3] })
            }
        }

        impl From<Vector6<f64>> for $name {
            #[inline]
            fn from(value: Vector6<f64>) -> Self {
                Self { $along: value.fixed_rows::<3>(0).into(), $about: value.fixed_rows::<3>(3).into() }
            }
        }
    };
}

six_vector!(Twist, linear, angular);
six_vector!(Wrench, force, torque);
