//! What is shown of a scene: what is hidden, what is cut away, and how cells are coloured.

use std::fmt;
use std::str::FromStr;

use glam::DVec3;

use crate::geometry::{Bounds, MAX_EXTENT, Plane};
use crate::support::error::Error;
use crate::support::srgb::linear_from_srgb;

/// The kernel has room for this many.
pub const MAX_CUTS: usize = 16;

const BOX_WALLS: usize = 6;

/// Something to leave out. It parses from, and prints as, `material:ID` or `cell:ID`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Hidden {
    /// A material's id or name.
    Material(String),
    /// A cell's id. A cell that is filled takes all that it holds with it.
    Cell(u32),
}

/// What decides a surface's colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum ColorBy {
    /// Its material
    #[default]
    Material,
    /// Its innermost cell, or else its object
    Cell,
    /// Its material's name, so that materials of one name look alike
    Name,
}

/// A colour that the user gave. It parses from, and prints as, `material:4=#2080ff`.
#[derive(Clone, Debug, PartialEq)]
pub struct ChosenColor {
    pub what: Hidden,
    pub srgb: [u8; 3],
}

/// How cells are coloured, besides `ColorBy`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coloring {
    /// A later one wins.
    pub chosen: Vec<ChosenColor>,
    pub shows_void: bool,
    /// How many universes below the root are looked into.
    pub level: Option<u32>,
}

/// How to show what `quadray check` finds in a model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Faults {
    /// Not at all: the first cell wins an overlap, and a gap is empty
    #[default]
    Off,
    /// Overlaps in red and gaps in yellow, among cells in grey
    Marked,
    /// The same with every sound cell hidden
    Alone,
}

/// What is shown of a scene. The default is all of it but void.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Visibility {
    /// Rays pass through these.
    pub hidden: Vec<Hidden>,
    /// Each `[A, B, C, D]` removes everything where Ax + By + Cz + D > 0, and caps the solids.
    pub cuts: Vec<[f64; 4]>,
    /// What decides a surface's colour.
    pub color_by: ColorBy,
    /// Whether overlaps and gaps are highlighted.
    pub faults: Faults,
    /// The box within which the scene is drawn as a graph.
    pub(crate) graph: Option<Bounds>,
    pub(crate) coloring: Coloring,
}

impl FromStr for Hidden {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parsed = match text.split_once(':') {
            Some(("material", name)) if !name.is_empty() => Some(Self::Material(name.into())),
            Some(("cell", id)) => id.trim().parse().ok().map(Self::Cell),
            _ => None,
        };
        parsed.ok_or_else(|| {
            Error::Input("expected material:ID, material:NAME or cell:ID, such as material:4".into())
        })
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
    pub fn linear(&self) -> DVec3 {
        self.srgb.map(|channel| f64::from(linear_from_srgb(f32::from(channel) / 255.0))).into()
    }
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
        parsed.ok_or_else(|| Error::Input("expected material:ID, material:NAME or cell:ID, then = and a colour, such as material:4=#2080ff".into()))
    }
}

impl fmt::Display for ChosenColor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.srgb;
        write!(formatter, "{}=#{red:02x}{green:02x}{blue:02x}", self.what)
    }
}

impl Visibility {
    /// Whether the two differ in their cuts at most, which need no shape to be built again.
    pub(crate) fn has_same_shapes(&self, other: &Self) -> bool {
        (&self.hidden, self.color_by, self.faults, self.graph, &self.coloring)
            == (&other.hidden, other.color_by, other.faults, other.graph, &other.coloring)
    }

    /// How many more cuts there may be. A graph's box takes six.
    pub(crate) fn room_for_cuts(&self) -> Option<usize> {
        MAX_CUTS.checked_sub(self.cuts.len() + self.graph.map_or(0, |_| BOX_WALLS))
    }

    pub(crate) fn planes(&self) -> Result<Vec<Plane>, Error> {
        if self.room_for_cuts().is_none() {
            let most = self
                .graph
                .map_or(format!("{MAX_CUTS} cuts"), |_| format!("{} cuts in a graph", MAX_CUTS - BOX_WALLS));
            return Err(Error::Input(format!("there can be at most {most}, not {}", self.cuts.len())));
        }
        let plane = |&[a, b, c, d]: &[f64; 4]| {
            let largest = DVec3::new(a, b, c).abs().max_element();
            let (normal, length) = (DVec3::new(a, b, c) / largest).normalize_and_length();
            let offset = d / largest / length;
            if (a + b + c).is_finite() && offset.abs() <= MAX_EXTENT {
                return Ok(Plane { normal, offset });
            }
            Err(Error::Input(format!(
                "the cut {a},{b},{c},{d} is no plane within {MAX_EXTENT:e} of 0,0,0; A, B and C must be finite, and not all 0"
            )))
        };
        self.cuts.iter().map(plane).collect()
    }
}
