//! What a check finds in a model, in the terms of its own file.

use std::fmt;

use serde::Serialize;

use super::CheckOptions;
use crate::csg::{Fault, FaultKind, Model, Remark, RemarkKind};
use crate::scene::{HiddenCells, Scene};
use crate::util::error::Error;
use crate::util::options::Options;

/// What [`Scene::check`] found, and how far it looked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckReport {
    /// There is one fault for each set of cells that overlap or have a gap between them, and for each cell that
    /// OpenMC misreads.
    pub faults: Vec<ModelFault>,
    /// What else would stop OpenMC, such as a material that is not defined.
    pub errors: Vec<Remark>,
    /// What is probably not meant, such as an empty cell.
    pub warnings: Vec<Remark>,
    /// How many rays were followed.
    pub rays: u64,
    /// The length of all those rays together.
    pub length: f64,
    /// How many cells, tiles and suspect places the rays were aimed at.
    pub targets: usize,
    /// False if there were more suspect places than could be looked into.
    pub is_complete: bool,
}

impl CheckReport {
    /// Whether there is no fault and no error.
    pub fn passed(&self) -> bool {
        self.faults.is_empty() && self.errors.is_empty()
    }
}

/// An overlap, a gap or a misread region. It prints as a line such as `overlap of cells 2 and 3 in universe 0, 0.5 thick`.
/// It serialises as in the JSON of `quadray check`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelFault {
    /// Whether it is an overlap, a gap or a misreading.
    pub kind: FaultKind,
    /// The ids of the cells that overlap, that lie beside the gap, or that are misread.
    pub cells: Vec<u32>,
    /// Their names, in the same order.
    pub cell_names: Vec<Option<String>>,
    /// The ids of the surfaces on either side of `point`. A lattice's walls have none.
    pub surfaces: Vec<u32>,
    /// Their names, in the same order.
    pub surface_names: Vec<Option<String>>,
    /// The id of the universe that it is in, unless it is a gap in a lattice.
    pub universe: Option<u32>,
    /// The id of the lattice, if it is a gap in one.
    pub lattice: Option<u32>,
    /// A point inside it, in the scene's coordinates.
    pub point: [f64; 3],
    /// The distance across it at `point`. Infinite if nothing closes it, and for a misread region.
    pub thickness: f64,
    /// What holds that universe or lattice, from the root inward, such as `universe 0, cell 4`.
    pub path: Vec<String>,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    names: String,
}

impl fmt::Display for ModelFault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.title)
    }
}

impl ModelFault {
    /// A line such as `cell 1 is "core", surface 2 is "drum wall"`. Empty if none of its cells and surfaces has a name.
    pub fn names(&self) -> &str {
        &self.names
    }

    fn new(model: &Model, fault: &Fault) -> Self {
        let (universe, lattice) = model.fill_ids(fault.fill);
        let holders = &fault.path.stages[..fault.path.stages.len() - 1];
        Self {
            kind: fault.kind,
            cells: fault.cells.iter().map(|&cell| model.cells[cell as usize].id).collect(),
            cell_names: fault.cells.iter().map(|&cell| model.cells[cell as usize].name.clone()).collect(),
            surfaces: fault.surfaces.clone(),
            surface_names: fault.surfaces.iter().map(|id| model.surface_names.get(id).cloned()).collect(),
            universe,
            lattice,
            point: fault.point.into(),
            thickness: fault.thickness,
            path: holders.iter().map(|stage| model.describe(stage)).collect(),
            title: model.fault_title(fault),
            names: model.fault_names(fault),
        }
    }
}

impl Scene {
    /// Finds the overlaps and gaps of an OpenMC model, by following rays on the CPU, and what else would stop
    /// OpenMC. Any other scene has no cells, so no rays are followed and nothing is found.
    ///
    /// It leaves out what [`showing`](Self::showing) has cut away, what lies in a hidden cell, and faults
    /// among hidden cells alone.
    ///
    /// # Errors
    /// [`Error::Input`] for options that make no sense, and [`Error::Cancelled`] if `options.progress` is cancelled.
    pub fn check(&self, options: &CheckOptions) -> Result<CheckReport, Error> {
        options.check_ranges()?;
        let Some(model) = &self.model else {
            return Ok(CheckReport {
                faults: Vec::new(),
                errors: Vec::new(),
                warnings: Vec::new(),
                rays: 0,
                length: 0.0,
                targets: 0,
                is_complete: true,
            });
        };
        let hidden = HiddenCells::new(model, &self.presentation.visibility.hidden)?;
        let is_hidden = |&cell: &u32| {
            let materials = model.cells[cell as usize].materials();
            hidden.cells[cell as usize]
                || (!materials.is_empty()
                    && materials.iter().all(|&material| hidden.hides_material(material)))
        };
        let is_shown = |fault: &&Fault| {
            let mut holders = fault.path.stages.iter().rev().skip(1).filter_map(|stage| stage.cells.first());
            !holders.any(is_hidden) && !fault.cells.iter().all(is_hidden)
        };
        let findings = model.check(options, &self.presentation.cuts);
        options.progress.iter().try_for_each(|progress| progress.fail_if_cancelled())?;
        let faults = [model.misreadings(), findings.faults].concat();

        let (mut errors, mut warnings) = (model.refusals.clone(), model.doubts.clone());
        let mut outlying = model.outlying();
        outlying.cells.retain(|cell| !is_hidden(cell));
        let list = if model.has_stray_boundary(&outlying) { &mut errors } else { &mut warnings };
        list.extend(model.outlying_remark(&outlying, "checked"));
        for cell in model.empty_cells().into_iter().filter(|cell| !is_hidden(cell)) {
            let message = format!("{} is empty: no point was found in its region", model.cell_list(&[cell]));
            warnings.push(model.remark(RemarkKind::EmptyCell, &[cell], Vec::new(), message));
        }
        Ok(CheckReport {
            faults: faults.iter().filter(is_shown).map(|fault| ModelFault::new(model, fault)).collect(),
            errors,
            warnings,
            rays: findings.rays,
            length: findings.length,
            targets: findings.targets,
            is_complete: !findings.is_partial,
        })
    }
}
