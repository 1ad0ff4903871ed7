//! Colours that stand for the user's own numbers.

use super::choice::{ChosenColor, Hidden};
use crate::util::error::{Error, Result};

/// A number for each of some cells or materials, such as a tally. They are coloured by the scale *viridis*,
/// and pictures and slices get a colour bar. The rest of a model is grey.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ColorScale {
    /// The numbers. One that is NaN, or is not above 0 on a logarithmic scale, counts as missing.
    pub values: Vec<(Hidden, f64)>,
    /// The numbers at the ends of the bar. None is the least and the greatest of the values.
    pub range: Option<[f64; 2]>,
    /// Whether equal ratios get equal steps of colour.
    pub is_logarithmic: bool,
    /// The bar's title.
    pub label: String,
}

impl ColorScale {
    /// A value's position along the bar, or None if it has no place there.
    pub(crate) fn position(&self, value: f64) -> Option<f64> {
        let position = if self.is_logarithmic { (value > 0.0).then(|| value.log10())? } else { value };
        Some(position).filter(|position| !position.is_nan())
    }

    /// The positions of the bar's ends.
    pub(crate) fn ends(&self) -> Result<[f64; 2]> {
        if let Some(range) = self.range {
            return match range.map(|end| self.position(end)) {
                [Some(low), Some(high)] if low < high && (high - low).is_finite() => Ok([low, high]),
                _ => Err(Error::input(
                    "a colour bar must run from a finite number up to a greater one, and above 0 if it is logarithmic",
                )),
            };
        }
        let positions =
            self.values.iter().filter_map(|value| self.position(value.1)).filter(|at| at.abs() < 1e300);
        let [low, high] = [f64::min, f64::max].map(|choose| positions.clone().reduce(choose));
        let wanted = if self.is_logarithmic { "finite value above 0" } else { "finite value" };
        let (low, high) =
            low.zip(high).ok_or_else(|| Error::input(format!("there is no {wanted} to colour by")))?;
        // Values that are all alike get the middle colour.
        let room = if low == 0.0 || self.is_logarithmic { 1.0 } else { 0.5 * low.abs() };
        Ok(if high - low > 1e-12 * low.abs().max(1e-280) { [low, high] } else { [low - room, high + room] })
    }

    /// The sRGB colour at this share of the way along the bar.
    pub(crate) fn color_at(share: f64) -> [u8; 3] {
        colorous::VIRIDIS.eval_continuous(share.clamp(0.0, 1.0)).into_array()
    }

    pub(crate) fn colors(&self) -> Result<Vec<ChosenColor>> {
        let [low, high] = self.ends()?;
        let chosen = |(what, value): &(Hidden, f64)| {
            let color = self.position(*value).map(|position| Self::color_at((position - low) / (high - low)));
            ChosenColor { what: what.clone(), srgb: color.unwrap_or(Self::NO_VALUE) }
        };
        Ok(self.values.iter().map(chosen).collect())
    }

    pub(crate) const NO_VALUE: [u8; 3] = [190; 3];
}
