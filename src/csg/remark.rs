//! What is wrong with a model's file, or doubtful in it, and has no one place in space.

use std::fmt;

use serde::Serialize;

/// What a [`Remark`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RemarkKind {
    /// A cell holds a material that the model's materials lack.
    UndefinedMaterial,
    /// OpenMC refuses the file for another reason.
    Refused,
    /// Cells lie wholly beyond the boundary surfaces.
    BeyondBoundary,
    /// A cell's region has no volume.
    EmptyCell,
}

impl RemarkKind {
    /// `undefined-material`, `refused`, `beyond-boundary` or `empty-cell`.
    pub fn name(self) -> &'static str {
        match self {
            Self::UndefinedMaterial => "undefined-material",
            Self::Refused => "refused",
            Self::BeyondBoundary => "beyond-boundary",
            Self::EmptyCell => "empty-cell",
        }
    }
}

/// An error or a warning of a check. It prints as a line such as `cell 1 ("foil") is empty`.
/// It serialises as in the JSON of `quadray check`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// What it is about.
    pub kind: RemarkKind,
    pub(super) message: String,
    /// The ids of the cells that it concerns.
    pub cells: Vec<u32>,
    /// Their names, in the same order.
    pub cell_names: Vec<Option<String>>,
    /// The ids of the surfaces that it concerns.
    pub surfaces: Vec<u32>,
    /// Their names, in the same order.
    pub surface_names: Vec<Option<String>>,
}

impl fmt::Display for Remark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
