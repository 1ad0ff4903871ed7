//! What is shown of a scene: what is hidden, what is cut away, and how cells are coloured.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use glam::DVec3;

use super::{Primitive, Scene, SceneMaterial, cells};
use crate::geometry::{MAX_EXTENT, Plane};
use crate::shapes::Shape;
use crate::solids::{self, kept_by};
use crate::support::error::Error;
use crate::support::text::{escape_controls, printable, suggestion};

/// The kernel has room for this many.
pub const MAX_CUTS: usize = 16;

/// Objects take turns with this many colours.
const OBJECT_COLORS: u32 = 256;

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

impl Visibility {
    /// Whether the two differ in their cuts at most, which need no shape to be built again.
    pub(crate) fn has_same_shapes(&self, other: &Self) -> bool {
        (&self.hidden, self.color_by, self.faults) == (&other.hidden, other.color_by, other.faults)
    }

    pub(crate) fn planes(&self) -> Result<Vec<Plane>, Error> {
        if self.cuts.len() > MAX_CUTS {
            return Err(Error::Input(format!(
                "there can be at most {MAX_CUTS} cuts, not {}",
                self.cuts.len()
            )));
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

impl Scene {
    /// The whole scene as `visibility` shows it, whatever this one hides.
    ///
    /// # Errors
    /// [`Error::Input`] if it hides something that the scene does not have, or a cut is no plane.
    pub fn showing(&self, visibility: &Visibility) -> Result<Self, Error> {
        let cuts = visibility.planes()?;
        let whole = self.whole.clone().unwrap_or_else(|| Arc::new(self.clone()));
        let mut scene = match &self.model {
            _ if visibility.has_same_shapes(&self.visibility) => self.clone(),
            _ if visibility.has_same_shapes(&whole.visibility) => (*whole).clone(),
            Some(model) => cells::with_cells_shown(&whole, model, visibility)?,
            None => whole.with_objects_shown(visibility)?,
        };
        if let Some(model) = &scene.model {
            let kept = kept_by(&cuts, scene.bounding_box());
            scene.framing = model.finite(if kept.is_empty() { model.bounds() } else { kept });
        }
        scene.camera.facing = cuts.first().map(|cut| cut.normal);
        Ok(Self { cuts, visibility: visibility.clone(), whole: Some(whole), ..scene })
    }

    pub(crate) fn has(&self, hidden: &Hidden) -> bool {
        match (&self.model, hidden) {
            (Some(model), _) => cells::HiddenCells::new(model, std::slice::from_ref(hidden)).is_ok(),
            (None, Hidden::Material(name)) => {
                find_names(name, self.materials.iter().map(|material| material.name.as_deref())).is_ok()
            }
            (None, Hidden::Cell(_)) => false,
        }
    }

    /// For a scene that is no model. The framing stays, as it does for one with a camera.
    fn with_objects_shown(&self, visibility: &Visibility) -> Result<Self, Error> {
        let mut is_hidden = vec![false; self.materials.len()];
        for hidden in &visibility.hidden {
            let Hidden::Material(name) = hidden else {
                return Err(Error::Input(format!("cannot hide {hidden}: only OpenMC models have cells")));
            };
            let names = self.materials.iter().map(|material| material.name.as_deref());
            for index in find_names(name, names)? {
                is_hidden[index] = true;
            }
        }
        let mut primitives: Vec<Primitive> = self
            .primitives
            .iter()
            .filter(|primitive| !is_hidden[primitive.material as usize])
            .cloned()
            .collect();
        let mut materials = self.materials.to_vec();
        if visibility.color_by == ColorBy::Cell {
            let ids: Vec<u32> = (1..=OBJECT_COLORS.min(self.object_count)).collect();
            let colors = solids::colors(&ids);
            // Each keeps its material's name, which `cast` reports.
            let mut made = std::collections::HashMap::new();
            for primitive in &mut primitives {
                let (old, turn) = (primitive.material as usize, primitive.object % OBJECT_COLORS);
                primitive.material = *made.entry((old, turn)).or_insert_with(|| {
                    materials.push(SceneMaterial {
                        name: self.materials[old].name.clone(),
                        color: colors[turn as usize],
                        ..SceneMaterial::DEFAULT
                    });
                    materials.len() as u32 - 1
                });
                // A solid's interiors name its material too.
                if let Shape::Solid(solid) = &mut primitive.shape {
                    Arc::make_mut(solid)
                        .interiors
                        .iter_mut()
                        .for_each(|interior| interior.material = primitive.material);
                }
            }
        }
        Ok(Self { primitives: Arc::new(primitives), materials: Arc::new(materials), ..self.clone() })
    }
}

/// The places of the materials called `wanted`: exactly so, in any case, or as messages show them.
pub(super) fn find_names<'a>(
    wanted: &str,
    names: impl Iterator<Item = Option<&'a str>> + Clone,
) -> Result<Vec<usize>, Error> {
    let find = |is_match: &dyn Fn(&str) -> bool| {
        let found: Vec<usize> = names
            .clone()
            .enumerate()
            .filter(|(_, name)| name.is_some_and(is_match))
            .map(|found| found.0)
            .collect();
        Some(found).filter(|found| !found.is_empty())
    };
    find(&|name| name == wanted)
        .or_else(|| find(&|name| name.to_lowercase() == wanted.to_lowercase()))
        .or_else(|| find(&|name| escape_controls(name) == wanted))
        .ok_or_else(|| {
            let hint = if names.clone().flatten().next().is_none() {
                "none has a name".into()
            } else {
                suggestion(wanted, names.clone().flatten())
            };
            Error::Input(format!(
                "cannot hide material `{}`: there is no such material; {hint}",
                printable(wanted)
            ))
        })
}
