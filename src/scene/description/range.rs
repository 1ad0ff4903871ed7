//! The values that a number of a description may have.

use glam::DVec3;

use super::error::{Cause, KeyError, Step};
use crate::geometry::unit_vector;

/// No number in a file may be larger, so that products of four stay inside f64's range.
pub const MAX_MAGNITUDE: f64 = 1e60;

/// Bounds every colour and coefficient of a material or a light, so that their products fit in f32.
pub const MAX_BRIGHTNESS: f64 = 1e6;

pub const FRACTION: Range = Range::Within(0.0, 1.0);
pub const BRIGHTNESS: Range = Range::Within(0.0, MAX_BRIGHTNESS);

#[derive(Clone, Copy)]
pub enum Range {
    Finite,
    /// A limit, which is `inf` or `-inf` where there is none.
    Limit,
    Positive,
    NotNegative,
    Within(f64, f64),
}

impl Range {
    /// Returns the value of `key`, if it is in the range.
    pub fn number(self, key: impl Into<Step>, number: f64) -> Result<f64, KeyError> {
        let predicate = match self {
            Self::Limit if number.is_infinite() => return Ok(number),
            _ if number.is_nan() || number.abs() > MAX_MAGNITUDE => {
                format!("must be finite and no larger than {MAX_MAGNITUDE:e}, not {number:e}")
            }
            Self::Positive if number <= 0.0 => "needs a number above 0".into(),
            Self::NotNegative if number < 0.0 => "needs a number that is not negative".into(),
            Self::Within(least, most) if number < least || number > most => {
                format!("needs a number from {least} to {most}")
            }
            _ => return Ok(number),
        };
        Err(KeyError::from(Cause::Predicate(predicate)).under(key))
    }

    pub fn vector(self, key: impl Into<Step>, numbers: [f64; 3]) -> Result<DVec3, KeyError> {
        let mut each = numbers.into_iter().enumerate();
        match each.find_map(|(index, number)| self.number(index, number).err()) {
            Some(error) => Err(error.under(key)),
            None => Ok(numbers.into()),
        }
    }
}

/// Returns the value of `key` at unit length.
pub fn direction(key: impl Into<Step> + Copy, numbers: [f64; 3]) -> Result<DVec3, KeyError> {
    unit_vector(Range::Finite.vector(key, numbers)?)
        .ok_or_else(|| KeyError::needs("a direction, and [0, 0, 0] is none").under(key))
}
