//! What is shown of a scene: what is hidden, what is cut away, and how cells are coloured.

use glam::DVec3;

use super::choice::{ChosenColor, Hidden};
use super::color_scale::ColorScale;
use crate::geometry::{Bounds, MAX_EXTENT, Plane};
use crate::util::error::Error;
use crate::util::options::{Form, OptionType, OptionValue, choices};

/// The kernel has room for this many cuts.
pub const MAX_CUTS: usize = 16;

const BOX_WALLS: usize = 6;

choices! {
    /// What decides a surface's colour.
    #[derive(Default)]
    pub enum ColorBy {
        /// Its material
        #[default]
        Material = "material",
        /// Its innermost cell, or else its object
        Cell = "cell",
        /// Its material's name, so that materials of one name look alike
        Name = "name",
    }
}

/// How cells are coloured, besides [`ColorBy`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Coloring {
    /// The colours that the user chose. A later choice wins over an earlier one, and any wins over `scale`.
    pub chosen: Vec<ChosenColor>,
    /// Whether void cells are drawn.
    pub shows_void: bool,
    /// How many universes below the root are looked into.
    pub level: Option<u32>,
    /// Colours for the user's own numbers.
    pub scale: Option<ColorScale>,
}

impl Coloring {
    /// The colours that the scale gives, followed by the colours that were chosen.
    pub(crate) fn colors(&self) -> Result<Vec<ChosenColor>, Error> {
        let scaled = self.scale.as_ref().map(ColorScale::colors).transpose()?;
        Ok(scaled.into_iter().flatten().chain(self.chosen.iter().cloned()).collect())
    }
}

choices! {
    /// How to show what `quadray check` finds in a model.
    #[derive(Default)]
    pub enum Faults {
        /// Not at all: the first cell wins an overlap, and a gap is empty
        #[default]
        Off = "off",
        /// Overlaps in red and gaps in yellow, among cells in grey
        Marked = "marked",
        /// Overlaps and gaps alone, with every sound cell hidden
        Alone = "alone",
    }
}

impl OptionType for Hidden {
    const FORM: Form = Form::of("material:ID, material:NAME or cell:ID", "material:4");

    fn read(value: &OptionValue) -> Option<Self> {
        String::read(value)?.parse().ok()
    }

    fn write(&self) -> OptionValue {
        OptionValue::Text(self.to_string())
    }
}

impl OptionType for ChosenColor {
    const FORM: Form =
        Form::of("material:ID, material:NAME or cell:ID, then = and a colour", "material:4=#2080ff");

    fn read(value: &OptionValue) -> Option<Self> {
        String::read(value)?.parse().ok()
    }

    fn write(&self) -> OptionValue {
        OptionValue::Text(self.to_string())
    }
}

/// What is shown of a scene. The default is all of it but void.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Visibility {
    /// Rays pass through these materials and cells.
    pub hidden: Vec<Hidden>,
    /// Each `[A, B, C, D]` removes everything where Ax + By + Cz + D > 0, and caps the solids.
    pub cuts: Vec<[f64; 4]>,
    /// What decides a surface's colour.
    pub color_by: ColorBy,
    /// Colours that are chosen, and which cells get any.
    pub coloring: Coloring,
    /// Whether overlaps and gaps are highlighted.
    pub faults: Faults,
    /// The box within which the scene is drawn as a graph.
    pub(crate) graph: Option<Bounds>,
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
            return Err(Error::input(format!("there can be at most {most}, not {}", self.cuts.len())));
        }
        let plane = |&[a, b, c, d]: &[f64; 4]| {
            let largest = DVec3::new(a, b, c).abs().max_element();
            let (normal, length) = (DVec3::new(a, b, c) / largest).normalize_and_length();
            let offset = d / largest / length;
            if (a + b + c).is_finite() && offset.abs() <= MAX_EXTENT {
                return Ok(Plane { normal, offset });
            }
            Err(Error::input(format!(
                "the cut {a},{b},{c},{d} is no plane within {MAX_EXTENT:e} of 0,0,0; A, B and C must be finite, and not all 0"
            )))
        };
        self.cuts.iter().map(plane).collect()
    }
}
