//! A model's overlaps and gaps, in the terms of its own file.

use std::fmt;

use crate::scene::{HiddenCells, Scene};
use crate::solids::{CheckOptions, Fault, FaultKind, Model};
use crate::support::error::Error;

/// What [`Scene::check`] found, and how far it looked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckReport {
    /// One for each set of cells that overlap, or that have a gap between them.
    pub faults: Vec<ModelFault>,
    /// How many rays were followed.
    pub rays: u64,
    /// The length of all those rays together.
    pub length: f64,
    /// How many cells, tiles and suspect places they were aimed at.
    pub targets: usize,
    /// False if there were more suspect places than could be looked into.
    pub is_complete: bool,
}

/// An overlap or a gap. It prints as a line such as `overlap of cells 2 and 3 in universe 0, 0.5 thick`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelFault {
    /// Which of the two it is.
    pub kind: FaultKind,
    /// The ids of the cells that overlap, or of those beside the gap.
    pub cells: Vec<u32>,
    /// The ids of the surfaces on either side of `point`. A lattice's walls have none.
    pub surfaces: Vec<u32>,
    /// The id of the universe that it is in, unless it is a gap in a lattice.
    pub universe: Option<u32>,
    /// Otherwise, the id of that lattice.
    pub lattice: Option<u32>,
    /// A point inside it, in the scene's coordinates.
    pub point: [f64; 3],
    /// The distance across it at `point`. Infinite if nothing closes it.
    pub thickness: f64,
    /// What holds that universe or lattice, from the root inward, such as `universe 0, cell 4`.
    pub path: Vec<String>,
    title: String,
}

impl fmt::Display for ModelFault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.title)
    }
}

impl ModelFault {
    fn new(model: &Model, fault: &Fault) -> Self {
        let (universe, lattice) = model.fill_ids(fault.fill);
        let holders = &fault.path.stages[..fault.path.stages.len() - 1];
        Self {
            kind: fault.kind,
            cells: fault.cells.iter().map(|&cell| model.cells[cell as usize].id).collect(),
            surfaces: fault.surfaces.clone(),
            universe,
            lattice,
            point: fault.point.into(),
            thickness: fault.thickness,
            path: holders.iter().map(|stage| model.describe(stage)).collect(),
            title: model.fault_title(fault),
        }
    }
}

impl Scene {
    /// Finds the overlaps and gaps of an OpenMC model, by following rays on the CPU. Any other scene has
    /// no cells, so no rays are followed and nothing is found.
    ///
    /// It leaves out what [`showing`](Self::showing) has cut away, what lies in a hidden cell, and faults
    /// among hidden cells alone.
    ///
    /// # Errors
    /// [`Error::Input`] for options that make no sense, and [`Error::Cancelled`] if `options.progress` is cancelled.
    pub fn check(&self, options: &CheckOptions) -> Result<CheckReport, Error> {
        if !(0.0..f64::INFINITY).contains(&options.tolerance) {
            return Err(Error::Input(format!(
                "the tolerance must be a finite length, not {}",
                options.tolerance
            )));
        } else if options.rays > CheckOptions::MAX_RAYS {
            return Err(Error::Input(format!("a check can follow at most {} rays", CheckOptions::MAX_RAYS)));
        }
        let Some(model) = &self.model else {
            return Ok(CheckReport {
                faults: Vec::new(),
                rays: 0,
                length: 0.0,
                targets: 0,
                is_complete: true,
            });
        };
        let hidden = HiddenCells::new(model, &self.visibility.hidden)?;
        let is_hidden = |&cell: &u32| {
            let substances = model.cells[cell as usize].substances();
            hidden.cells[cell as usize]
                || (!substances.is_empty()
                    && substances.iter().all(|&substance| hidden.hides_substance(substance)))
        };
        let is_shown = |fault: &&Fault| {
            let mut holders = fault.path.stages.iter().rev().skip(1).filter_map(|stage| stage.cells.first());
            !holders.any(is_hidden) && !fault.cells.iter().all(is_hidden)
        };
        let findings = model.check(options, &self.cuts);
        options.progress.iter().try_for_each(|progress| progress.fail_if_cancelled())?;
        Ok(CheckReport {
            faults: findings
                .faults
                .iter()
                .filter(is_shown)
                .map(|fault| ModelFault::new(model, fault))
                .collect(),
            rays: findings.rays,
            length: findings.length,
            targets: findings.targets,
            is_complete: !findings.is_partial,
        })
    }
}
