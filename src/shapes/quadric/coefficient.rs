//! A number as it was written, with how far it may be from the number that was meant.

use std::ops::{Add, Mul, Neg};

use glam::DVec3;

use super::double_double::{DOUBLE_DOUBLE_ROUNDING, DoubleDouble};

/// Half the step from one f64 to the next, as a share of the number.
const HALF_STEP: f64 = 0.5 * f64::EPSILON;

/// A number with this many digits is taken to be a program's f64.
const F64_DIGITS: usize = 15;
/// A number with this many digits is taken to have been rounded for printing.
const PRINTED_DIGITS: usize = 10;

/// More digits would not fit a u128, and would add nothing to a double-double number.
const MAX_DIGITS: usize = 36;

/// The roundings that may account for a small result. Each kind includes the kinds before it.
#[derive(Clone, Copy, Debug)]
pub enum Rounding {
    /// Our own arithmetic rounds in the 32nd digit.
    Ours,
    /// The program that computed the numbers rounded them to f64.
    Computed,
    /// The numbers were rounded again when they were printed.
    Printed,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Coefficient {
    pub number: DoubleDouble,
    /// A bound for each kind of `Rounding`.
    errors: DVec3,
}

impl Coefficient {
    pub fn exact(number: impl Into<DoubleDouble>) -> Self {
        Self { number: number.into(), errors: DVec3::ZERO }
    }

    /// The decimal number `text`, which reads as `value` in f64.
    pub fn written(value: f64, text: &str) -> Self {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let count_digits = |part: &str| part.bytes().filter(u8::is_ascii_digit).count();
        let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| count_digits(fraction));
        let significant = mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
        let count = significant.clone().count();
        let digits = significant.take(MAX_DIGITS).fold(0, |sum, digit| 10 * sum + u128::from(digit - b'0'));
        let exponent = exponent.parse::<i16>().map_or(0, i64::from) - decimals as i64;
        let kept_exponent = (exponent + count.saturating_sub(MAX_DIGITS) as i64).clamp(-999, 999) as i32;
        let number = DoubleDouble::decimal(value, digits, kept_exponent);

        // Whole numbers and short binary fractions are taken to be exact.
        if number == value.into() && (value * 1024.0).fract() == 0.0 && value.abs() < 1e15 {
            return Self::exact(number);
        }
        let computed = if count >= F64_DIGITS { HALF_STEP * value.abs() } else { 0.0 };
        let printed = if count >= PRINTED_DIGITS { 0.5 * 10f64.powi(kept_exponent) } else { 0.0 };
        Self::rounded(number, DVec3::new(0.0, computed, printed.max(HALF_STEP * value.abs())))
    }

    /// Reads a program's f64 as the shortest decimal that would be printed for it.
    pub fn of_f64(value: f64) -> Self {
        Self::written(value, &format!("{value:e}"))
    }

    pub fn pi() -> Self {
        Self::rounded(DoubleDouble::PI, DVec3::ZERO)
    }

    /// The result of an operation, with the errors that its operands `carried` into it.
    fn rounded(number: DoubleDouble, carried: DVec3) -> Self {
        Self { number, errors: carried + DOUBLE_DOUBLE_ROUNDING * number.value.abs() }
    }

    pub fn value(self) -> f64 {
        self.number.value
    }

    pub fn error(self, rounding: Rounding) -> f64 {
        self.errors[rounding as usize]
    }

    /// Whether it is 0, as far as our own arithmetic can tell.
    pub fn vanishes(self) -> bool {
        self.value().abs() <= self.error(Rounding::Ours)
    }

    pub fn is_exactly_zero(self) -> bool {
        self.value() == 0.0 && self.errors == DVec3::ZERO
    }

    pub fn is_finite(self) -> bool {
        self.value().is_finite() && self.errors.is_finite()
    }

    /// The result is NaN or infinite wherever f64's power is.
    pub fn pow(self, exponent: f64) -> Self {
        let plain = self.value().powf(exponent);
        let number = match exponent {
            0.5 => self.number.sqrt(),
            _ if exponent.fract() == 0.0 && exponent.abs() < 1e3 => self.number.powi(exponent as i32),
            _ => return Self::of_f64(plain),
        };
        if plain == 0.0 || !number.value.is_finite() {
            return Self::exact(plain);
        }
        let relative = self.errors / self.value().abs().max(f64::MIN_POSITIVE) + DOUBLE_DOUBLE_ROUNDING;
        Self::rounded(number, relative * (exponent * plain).abs())
    }
}

impl Add for Coefficient {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let lost = DOUBLE_DOUBLE_ROUNDING * self.value().abs().min(other.value().abs());
        Self::rounded(self.number + other.number, self.errors + other.errors + lost)
    }
}

impl Neg for Coefficient {
    type Output = Self;

    fn neg(self) -> Self {
        Self { number: -self.number, ..self }
    }
}

impl Mul for Coefficient {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let carried = self.errors * (other.errors + other.value().abs()) + other.errors * self.value().abs();
        Self::rounded(self.number * other.number, carried)
    }
}
