//! The scene that shows a model: one solid, and a material for each colour.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use glam::DVec3;

use super::visibility::find_names;
use super::{ColorBy, Faults, Geometry, Hidden, Primitive, Scene, SceneMaterial, Visibility};
use crate::geometry::Bounds;
use crate::shapes::{Interior, Solid};
use crate::solids::{self, CellFilter, Csg, FaultKind, Fill, Model, VOID};
use crate::support::error::{Error, Result};

/// The materials of overlaps and gaps come first, and then the cells' or substances'.
pub const FAULT_COLORS: [DVec3; 2] = [DVec3::new(1.0, 0.01, 0.01), DVec3::new(1.0, 0.8, 0.0)];

/// Which of a model's cells and substances are hidden.
pub struct HiddenCells {
    pub cells: Vec<bool>,
    substances: Vec<bool>,
}

impl HiddenCells {
    pub fn new(model: &Model, hidden: &[Hidden]) -> Result<Self> {
        let mut found =
            Self { cells: vec![false; model.cells.len()], substances: vec![false; model.substances.len()] };
        let cells = LazyCell::new(|| {
            model.cells.iter().enumerate().map(|(index, cell)| (cell.id, index)).collect::<HashMap<_, _>>()
        });
        for hidden in hidden {
            match hidden {
                Hidden::Cell(id) => {
                    let missing = || {
                        Error::Input(format!(
                            "cannot hide cell {id}: the model has no such cell; `quadray info` lists them"
                        ))
                    };
                    found.cells[*cells.get(id).ok_or_else(missing)?] = true;
                }
                Hidden::Material(name) => substances_named(model, name)?
                    .into_iter()
                    .for_each(|index| found.substances[index] = true),
            }
        }
        Ok(found)
    }

    /// Void is not hidden by choice.
    pub fn hides_substance(&self, substance: u32) -> bool {
        self.substances.get(substance as usize) == Some(&true)
    }
}

/// An id comes before a name.
fn substances_named(model: &Model, name: &str) -> Result<Vec<usize>> {
    let id = name.trim().parse::<u32>().ok();
    if let Some(index) =
        id.and_then(|id| model.substances.binary_search_by_key(&id, |substance| substance.id).ok())
    {
        return Ok(vec![index]);
    }
    find_names(name, model.substances.iter().map(|substance| substance.name.as_deref())).or_else(|error| {
        match id {
            Some(id) => Err(Error::Input(format!(
                "cannot hide material {id}: no cell has it; `quadray info` lists the materials"
            ))),
            None if name.eq_ignore_ascii_case("void") => Ok(Vec::new()),
            None => Err(error),
        }
    })
}

struct ShownCells<'a> {
    model: &'a Model,
    visibility: &'a Visibility,
    hidden: HiddenCells,
    /// Where the check found each kind of fault.
    faulty: BTreeSet<(FaultKind, Fill)>,
}

impl CellFilter for ShownCells<'_> {
    fn cell(&self, cell: u32, substance: u32) -> Option<Interior> {
        let is_hidden =
            substance == VOID || self.hidden.cells[cell as usize] || self.hidden.hides_substance(substance);
        let color = if self.visibility.color_by == ColorBy::Cell { cell } else { substance };
        (!is_hidden && self.visibility.faults != Faults::Alone).then(|| Interior {
            object: cell,
            material: FAULT_COLORS.len() as u32 + color,
            substance,
        })
    }

    fn shows_fill_of(&self, cell: u32) -> bool {
        !self.hidden.cells[cell as usize]
    }

    fn overlap(&self, universe: u32, first: Option<u32>) -> Option<Interior> {
        let object = first.unwrap_or(self.model.universes[universe as usize].cells[0]);
        self.fault(FaultKind::Overlap, Fill::Universe(universe), object)
    }

    fn gap(&self, fill: Fill) -> Option<(Interior, Csg)> {
        let interior = self.fault(FaultKind::Gap, fill, 0)?;
        let Fill::Universe(universe) = fill else { return Some((interior, Csg::EVERYTHING)) };
        // Beyond a boundary is the outside, and no gap.
        let mut sides: BTreeMap<u32, [bool; 2]> = BTreeMap::new();
        for (_, cell) in self.model.cells_of(universe) {
            cell.region.for_each_half(&mut |surface, is_positive| {
                if self.model.labels[surface as usize].is_boundary {
                    sides.entry(surface).or_default()[usize::from(is_positive)] = true;
                }
            });
        }
        let one_sided = sides.into_iter().filter(|(_, used)| used[0] != used[1]);
        let inside =
            Csg::intersection(one_sided.map(|(surface, used)| Csg::Half { surface, is_positive: used[1] }));
        // Where a boundary is missing, the gap would swallow the camera.
        let ends = |bounds: Bounds| [bounds.min, bounds.max].map(DVec3::is_finite_mask);
        let is_closed = universe != self.model.root
            || ends(inside.bounds(&self.model.surfaces, Bounds::ALL).union(self.model.bounds()))
                == ends(self.model.bounds());
        is_closed.then_some((interior, inside))
    }
}

impl ShownCells<'_> {
    fn fault(&self, kind: FaultKind, fill: Fill, object: u32) -> Option<Interior> {
        self.faulty.contains(&(kind, fill)).then_some(Interior {
            object,
            material: kind as u32,
            substance: VOID,
        })
    }
}

/// Every cell, void too.
struct Census;

impl CellFilter for Census {
    const IS_FOR_POINTS: bool = true;

    fn cell(&self, cell: u32, substance: u32) -> Option<Interior> {
        Some(Interior { object: cell, material: 0, substance })
    }
}

/// The colour of each cell or each substance.
pub fn colors(model: &Model, color_by: ColorBy) -> Vec<DVec3> {
    let ids: Vec<u32> = match color_by {
        ColorBy::Cell => model.cells.iter().map(|cell| cell.id).collect(),
        ColorBy::Material => model.substances.iter().map(|substance| substance.id).collect(),
    };
    solids::colors(&ids)
}

/// `scene` with its solid compiled anew.
pub fn with_cells_shown(scene: &Scene, model: &Model, visibility: &Visibility) -> Result<Scene> {
    let mut shown = ShownCells {
        model,
        visibility,
        hidden: HiddenCells::new(model, &visibility.hidden)?,
        faulty: BTreeSet::new(),
    };
    let mut colors = colors(model, visibility.color_by);
    if visibility.faults != Faults::Off {
        shown.faulty = model.usual_findings().faults.iter().map(|fault| (fault.kind, fault.fill)).collect();
        colors.iter_mut().for_each(|color| *color = DVec3::splat(0.6 * color.dot(DVec3::new(0.4, 0.4, 0.2))));
    }
    let matte =
        |color: DVec3| SceneMaterial { color, highlight: 0.12, shininess: 30.0, ..SceneMaterial::DEFAULT };
    Ok(with_solid(scene, model, &shown, FAULT_COLORS.into_iter().chain(colors).map(matte).collect()))
}

fn with_solid(
    scene: &Scene,
    model: &Model,
    filter: &impl CellFilter,
    materials: Vec<SceneMaterial>,
) -> Scene {
    let solid = solids::compile(model, filter);
    let framing = if solid.bounds.is_empty() { model.finite(model.bounds()) } else { solid.framing };
    let primitive =
        (!solid.bounds.is_empty()).then(|| Primitive::new(Geometry::Solid(Arc::new(solid)), 0, 0, 0));
    Scene {
        primitives: Arc::new(primitive.into_iter().collect()),
        materials: Arc::new(materials),
        framing,
        ..scene.clone()
    }
}

impl Scene {
    pub(crate) fn of_model(model: Model) -> Self {
        let (model, visibility) = (Arc::new(model), Visibility::default());
        let blank = Self {
            model: Some(Arc::clone(&model)),
            ..Self::new(Vec::new(), model.cells.len() as u32, Vec::new())
        };
        // Nothing is hidden, so nothing can be unknown.
        with_cells_shown(&blank, &model, &visibility).unwrap_or(blank)
    }

    /// A model's one solid, unless all of it is hidden.
    pub(crate) fn solid(&self) -> Option<&Solid> {
        self.primitives.first()?.geometry.as_solid().filter(|_| self.model.is_some())
    }

    pub(crate) fn is_fault(&self, interior: &Interior) -> bool {
        self.model.is_some() && (interior.material as usize) < FAULT_COLORS.len()
    }

    /// The scene whose solid has every cell as an interior of its own.
    pub(crate) fn census(&self) -> Option<Self> {
        let blank = Self { cuts: Vec::new(), whole: None, ..self.clone() };
        Some(with_solid(&blank, self.model.as_ref()?, &Census, vec![SceneMaterial::DEFAULT]))
    }
}
