//! A model as slices show it, and the swatch of each cell there. A slice marks every fault that it meets, and needs no check.

use std::sync::Arc;

use crate::analysis::locate::EveryCell;
use crate::csg::{
    CellFilter, Csg, FILLED, FaultKind, Fill, Interior, Model, Solid, Steps, compile, compile_steps,
};
use crate::scene::{Faults, Swatches, Visibility};
use crate::util::error::Result;

/// The swatch of a place where nothing is shown.
pub const BLANK: u32 = u32::MAX;

/// These stand for an overlap and a gap where a model's material is expected.
const FAULT_MATERIALS: [u32; 2] = [FILLED - 1, FILLED - 2];

pub struct SlicedCells {
    pub model: Arc<Model>,
    pub swatches: Swatches,
    /// The steps that lead to the faults alone, if faults are marked.
    pub faults: Option<Steps>,
}

impl SlicedCells {
    /// Also returns the solid in which to look up points.
    pub fn new(model: &Arc<Model>, visibility: &Visibility) -> Result<(Self, Solid)> {
        let swatches = Swatches::new(model, visibility)?;
        let filter = |has_cells| SliceFilter { model, swatches: &swatches, has_cells };
        let faults = (visibility.faults != Faults::Off).then(|| compile_steps(model, &filter(false)));
        let solid = compile(model, &filter(true));
        Ok((Self { model: Arc::clone(model), swatches, faults }, solid))
    }

    /// The swatch for the object and the model's material of an interior.
    pub fn swatch(&self, cell: u32, material: u32) -> u32 {
        match FAULT_MATERIALS.iter().position(|&fault| fault == material) {
            Some(kind) => kind as u32,
            None => self.swatches.of(cell, material).unwrap_or(BLANK),
        }
    }
}

struct SliceFilter<'a> {
    model: &'a Model,
    swatches: &'a Swatches,
    /// Whether sound cells get interiors, besides the faults.
    has_cells: bool,
}

impl SliceFilter<'_> {
    fn fault(&self, kind: FaultKind) -> Option<Interior> {
        let model_material = FAULT_MATERIALS[kind as usize];
        self.is_enclosed().then_some(Interior { object: 0, material: 0, model_material })
    }
}

impl CellFilter for SliceFilter<'_> {
    const IS_FOR_POINTS: bool = true;

    fn is_enclosed(&self) -> bool {
        self.swatches.visibility.faults != Faults::Off
    }

    fn level(&self) -> Option<u32> {
        self.swatches.visibility.coloring.level
    }

    fn cell(&self, cell: u32, material: u32) -> Option<Interior> {
        EveryCell.cell(cell, material).filter(|_| self.has_cells)
    }

    fn shows_fill_of(&self, cell: u32) -> bool {
        !self.swatches.hidden.cells[cell as usize]
    }

    fn overlap(&self, _: u32, _: Option<u32>) -> Option<Interior> {
        self.fault(FaultKind::Overlap)
    }

    fn gap(&self, fill: Fill) -> Option<(Interior, Csg)> {
        Some((self.fault(FaultKind::Gap)?, self.model.gap_region(fill)?))
    }
}
