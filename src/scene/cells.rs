//! The scene that shows a model: one solid, and a material for each colour.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec3;

use super::coloring::{FAULT_COLORS, Palette};
use super::naming::Names;
use super::{
    ColorBy, Faults, Geometry, Hidden, Objects, Presentation, Primitive, Scene, SceneMaterial, Visibility,
};
use crate::csg::{self, CellFilter, Csg, Fault, FaultKind, Fill, Interior, Model, Solid, VOID};
use crate::geometry::Bounds;
use crate::util::error::Result;

/// Which of a model's cells and materials are hidden.
pub struct HiddenCells {
    pub cells: Vec<bool>,
    materials: Vec<bool>,
}

impl HiddenCells {
    pub fn new(model: &Model, hidden: &[Hidden]) -> Result<Self> {
        let mut found =
            Self { cells: vec![false; model.cells.len()], materials: vec![false; model.materials.len()] };
        let names = Names::new(model, "hide");
        for hidden in hidden {
            match hidden {
                Hidden::Cell(id) => found.cells[names.cell(*id)?] = true,
                Hidden::Material(name) => {
                    names.materials(name)?.into_iter().for_each(|index| found.materials[index] = true)
                }
            }
        }
        Ok(found)
    }

    /// Whether the user hid a material. That is never so for void, which has its own switch.
    pub fn hides_material(&self, material: u32) -> bool {
        self.materials.get(material as usize) == Some(&true)
    }
}

/// The swatch that each cell is shown in.
pub struct Swatches {
    pub palette: Palette,
    pub hidden: HiddenCells,
    pub visibility: Visibility,
}

impl Swatches {
    pub fn new(model: &Model, visibility: &Visibility) -> Result<Self> {
        let hidden = HiddenCells::new(model, &visibility.hidden)?;
        Ok(Self { palette: Palette::new(model, visibility)?, hidden, visibility: visibility.clone() })
    }

    /// The swatch of a cell that holds this material, or None if it is not shown.
    pub fn of(&self, cell: u32, material: u32) -> Option<u32> {
        let is_hidden = (material == VOID && !self.visibility.coloring.shows_void)
            || self.hidden.cells[cell as usize]
            || self.hidden.hides_material(material);
        (!is_hidden && self.visibility.faults != Faults::Alone).then(|| self.palette.swatch(cell, material))
    }
}

struct ShownCells<'a> {
    model: &'a Model,
    swatches: Swatches,
    /// Where the check found each kind of fault.
    faulty: BTreeSet<(FaultKind, Fill)>,
}

impl CellFilter for ShownCells<'_> {
    fn level(&self) -> Option<u32> {
        self.swatches.visibility.coloring.level
    }

    fn cell(&self, cell: u32, material: u32) -> Option<Interior> {
        self.swatches.of(cell, material).map(|swatch| Interior {
            object: cell,
            material: swatch,
            model_material: material,
        })
    }

    fn shows_fill_of(&self, cell: u32) -> bool {
        !self.swatches.hidden.cells[cell as usize]
    }

    fn overlap(&self, universe: u32, first: Option<u32>) -> Option<Interior> {
        let object = first.unwrap_or(self.model.universes[universe as usize].cells[0]);
        self.fault(FaultKind::Overlap, Fill::Universe(universe), object)
    }

    fn gap(&self, fill: Fill) -> Option<(Interior, Csg)> {
        Some((self.fault(FaultKind::Gap, fill, 0)?, self.model.gap_region(fill)?))
    }
}

impl ShownCells<'_> {
    fn fault(&self, kind: FaultKind, fill: Fill, object: u32) -> Option<Interior> {
        self.faulty.contains(&(kind, fill)).then_some(Interior {
            object,
            material: kind as u32,
            model_material: VOID,
        })
    }
}

/// Compiles the solid of `scene` anew, with these `faults` highlighted.
pub fn with_cells_shown(
    scene: &Scene,
    model: &Model,
    visibility: &Visibility,
    faults: &[Fault],
) -> Result<Scene> {
    let faulty = faults.iter().map(|fault| (fault.kind, fault.fill)).collect();
    let shown = ShownCells { model, swatches: Swatches::new(model, visibility)?, faulty };
    let mut colors = shown.swatches.palette.colors.clone();
    if visibility.faults != Faults::Off {
        let sound = colors.iter_mut().skip(FAULT_COLORS.len());
        sound.for_each(|color| *color = DVec3::splat(0.6 * color.dot(DVec3::new(0.4, 0.4, 0.2))));
    }
    let matte =
        |color: DVec3| SceneMaterial { color, highlight: 0.12, shininess: 30.0, ..SceneMaterial::DEFAULT };
    let mut compiled = scene.with_solid(Arc::new(csg::compile(model, &shown)));
    compiled.objects.materials = Arc::new(colors.into_iter().map(matte).collect());
    Ok(compiled)
}

impl Scene {
    pub(crate) fn of_model(model: Model) -> Self {
        let (model, visibility) = (Arc::new(model), Visibility::default());
        let blank = Self {
            model: Some(Arc::clone(&model)),
            ..Self::new(Vec::new(), model.cells.len() as u32, Vec::new())
        };
        // Nothing is hidden, so nothing can be unknown.
        with_cells_shown(&blank, &model, &visibility, &[]).unwrap_or(blank)
    }

    /// A model's one solid, unless all of it is hidden.
    pub(crate) fn solid(&self) -> Option<&Solid> {
        self.objects.primitives.first()?.geometry.as_solid().filter(|_| self.model.is_some())
    }

    pub(crate) fn is_fault(&self, interior: &Interior) -> bool {
        self.model.is_some() && (interior.material as usize) < FAULT_COLORS.len()
    }

    /// A model's scene with this solid alone, uncut and in one material.
    pub(crate) fn with_solid(&self, solid: Arc<Solid>) -> Self {
        let model = self.model.as_ref().filter(|_| solid.bounds.is_empty());
        let framing = model.map_or(solid.framing, |model| model.finite(model.bounds()));
        let primitive = (!solid.bounds.is_empty()).then(|| Primitive::new(Geometry::Solid(solid), 0, 0, 0));
        let objects =
            Objects::new(Vec::from_iter(primitive), self.objects.count, vec![SceneMaterial::DEFAULT]);
        Self { objects, framing, presentation: Presentation::default(), ..self.clone() }
    }

    /// `visibility`, with void cells shown in their own colours if the model has no others.
    pub(crate) fn with_void_if_alone(&self, mut visibility: Visibility) -> Visibility {
        if self.model.as_ref().is_some_and(|model| model.materials.is_empty())
            && !visibility.coloring.shows_void
        {
            (visibility.coloring.shows_void, visibility.color_by) = (true, ColorBy::Cell);
        }
        visibility
    }

    /// What a slice shows unless it is told otherwise: all that is not void, within the boundaries.
    pub(crate) fn slice_bounds(&self) -> Bounds {
        let whole = self.whole();
        let Some(model) = &self.model else { return whole.framing };
        let filled = whole.bounding_box().intersection(model.enclosed_bounds());
        model.finite(if filled.has_volume() { filled } else { model.enclosed_bounds() })
    }
}
