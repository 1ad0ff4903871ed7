//! Numbers of about 32 digits, each the sum of two f64s.
//!
//! The terms of a quadric that lies P from the origin are of the size P², and cancel near its
//! surface. Twice the digits leave that surface as exact as one at the origin.
//!
//! The crate `twofloat` 0.8 does not serve. Its reciprocal has only 16 digits, and its `PartialOrd` for f64
//! stops the compiler from inferring the type in `x < n.into()`.

use std::ops::{Add, Mul, Neg, Sub};

/// Bounds the relative error of one operation, and of reading one number.
pub const DOUBLE_DOUBLE_ROUNDING: f64 = 16.0 * f64::EPSILON * f64::EPSILON;

/// `value` is the nearest f64, and `rest` is what the number has beyond it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DoubleDouble {
    pub value: f64,
    rest: f64,
}

impl From<f64> for DoubleDouble {
    fn from(value: f64) -> Self {
        Self { value, rest: 0.0 }
    }
}

impl DoubleDouble {
    pub const PI: Self = Self { value: std::f64::consts::PI, rest: 1.224_646_799_147_353_2e-16 };

    /// a + b exactly, by Knuth's two-sum.
    fn sum(a: f64, b: f64) -> Self {
        let value = a + b;
        let part = value - a;
        Self { value, rest: (a - (value - part)) + (b - part) }
    }

    /// `digits` × 10^`exponent`, whose nearest f64 is `value`. Near the ends of f64's range only `value` is kept.
    pub fn decimal(value: f64, digits: u128, exponent: i32) -> Self {
        let leading = digits as f64;
        let whole = Self::sum(leading, digits.wrapping_sub(leading as u128) as i128 as f64);
        let rest = (whole * Self::from(10.0).powi(exponent) - Self::from(value.abs())).value;
        Self {
            value,
            rest: if rest.abs() <= f64::EPSILON * value.abs() { rest * value.signum() } else { 0.0 },
        }
    }

    /// One step of Newton's method doubles the digits of f64's answer, here and in `sqrt`.
    pub fn recip(self) -> Self {
        let guess = self.value.recip();
        Self::from(guess) + (Self::from(1.0) - self * guess.into()) * guess.into()
    }

    pub fn sqrt(self) -> Self {
        let guess = Self::from(self.value.sqrt());
        if guess.value == 0.0 {
            guess
        } else {
            guess + ((self - guess * guess).value / (2.0 * guess.value)).into()
        }
    }

    pub fn powi(self, exponent: i32) -> Self {
        let count = exponent.unsigned_abs();
        let power = (0..u32::BITS - count.leading_zeros()).rev().fold(Self::from(1.0), |power, bit| {
            if count >> bit & 1 == 1 { power * power * self } else { power * power }
        });
        if exponent < 0 { power.recip() } else { power }
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let leading = Self::sum(self.value, other.value);
        Self::sum(leading.value, leading.rest + (self.rest + other.rest))
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self { value: -self.value, rest: -self.rest }
    }
}

impl Sub for DoubleDouble {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let leading = self.value * other.value;
        let lost = self.value.mul_add(other.value, -leading);
        Self::sum(leading, lost + (self.value * other.rest + self.rest * other.value))
    }
}
