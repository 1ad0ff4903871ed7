//! A cell or a material that the user names, to hide it or to give it a colour.

use std::fmt;
use std::str::FromStr;

use glam::DVec3;

use crate::util::error::Error;
use crate::util::srgb::linear_from_srgb;

/// Something to leave out, or to colour. It parses from, and prints as, `material:ID` or `cell:ID`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Hidden {
    /// A material's id or name.
    Material(String),
    /// A cell's id. A cell that is filled takes all that it holds with it.
    Cell(u32),
}

/// A colour that the user gave. It parses from, and prints as, `material:4=#2080ff`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChosenColor {
    /// The cell or material.
    pub what: Hidden,
    /// Red, green and blue, as a screen shows them.
    pub srgb: [u8; 3],
}

impl FromStr for Hidden {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parsed = match text.split_once(':') {
            Some(("material", name)) if !name.is_empty() => Some(Self::Material(name.into())),
            Some(("cell", id)) => id.trim().parse().ok().map(Self::Cell),
            _ => None,
        };
        parsed
            .ok_or_else(|| Error::input("expected material:ID, material:NAME or cell:ID, such as material:4"))
    }
}

impl fmt::Display for Hidden {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Material(name) => write!(formatter, "material:{name}"),
            Self::Cell(id) => write!(formatter, "cell:{id}"),
        }
    }
}

impl ChosenColor {
    pub(crate) fn linear(&self) -> DVec3 {
        linear_color(self.srgb)
    }
}

pub fn linear_color(srgb: [u8; 3]) -> DVec3 {
    srgb.map(|channel| f64::from(linear_from_srgb(f32::from(channel) / 255.0))).into()
}

impl FromStr for ChosenColor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parsed = text.rsplit_once('=').and_then(|(what, color)| {
            let digits = color.trim().strip_prefix('#').unwrap_or(color.trim());
            let is_color = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
            let [_, srgb @ ..] = u32::from_str_radix(digits, 16).ok().filter(|_| is_color)?.to_be_bytes();
            Some(Self { what: what.parse().ok()?, srgb })
        });
        parsed.ok_or_else(|| Error::input("expected material:ID, material:NAME or cell:ID, then = and a colour, such as material:4=#2080ff"))
    }
}

impl fmt::Display for ChosenColor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.srgb;
        write!(formatter, "{}=#{red:02x}{green:02x}{blue:02x}", self.what)
    }
}
