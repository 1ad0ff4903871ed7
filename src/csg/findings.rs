//! The overlaps and gaps that a check has found.

use glam::DVec3;
use serde::Serialize;

use super::{CellPath, Fill};

/// What is wrong at a place in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FaultKind {
    /// Two or more cells of one universe claim it.
    Overlap,
    /// No cell claims it, though a particle can get there.
    Gap,
    /// OpenMC reads a cell's region against the rules of precedence, and that changes whether the cell claims it.
    Misreading,
}

impl FaultKind {
    /// `overlap`, `gap` or `misreading`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Overlap => "overlap",
            Self::Gap => "gap",
            Self::Misreading => "misreading",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    /// The universe whose cells overlap, or the universe or lattice that has the gap.
    pub fill: Fill,
    /// The cells that overlap, or that lie beside the gap.
    pub cells: Vec<u32>,
    /// The ids of the surfaces on either side of `point`. A tile's wall has none.
    pub surfaces: Vec<u32>,
    pub point: DVec3,
    /// The distance across the fault at `point`. It is infinite for a gap that nothing closes.
    pub thickness: f64,
    /// The path from the root toward `point`, as far as `fill`.
    pub path: CellPath,
}

#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub faults: Vec<Fault>,
    pub rays: u64,
    pub targets: usize,
    /// The length of all the rays together.
    pub length: f64,
    /// Whether there was more than could be looked into.
    pub is_partial: bool,
}
