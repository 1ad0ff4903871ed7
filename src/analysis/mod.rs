//! What can be learnt of a model: its cells and materials, what is at a point, its faults, its volumes and its slices.

mod check;
mod cover;
mod inventory;
mod locate;
mod slice;
mod volume;

pub use check::{CheckOptions, CheckReport, ModelFault, RELATIVE_TOLERANCE};
pub use inventory::{CellInfo, MaterialInfo};
pub use locate::CellLocator;
pub use slice::{SliceOptions, SliceStyle, Slicer};
pub use volume::{Volume, VolumeOptions, Volumes, measure_volumes};
