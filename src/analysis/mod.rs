//! What can be learnt of a model: its cells and materials, its faults, its volumes and its slices.

mod inventory;
mod report;
mod slice_options;

pub use inventory::{CellInfo, MaterialInfo};
pub use report::{CheckReport, ModelFault};
pub use slice_options::{PlotRules, SliceOptions, SliceStyle, parse_plane};
