//! Draws exactly what lies in a plane through a model.

mod cells;
mod fault_marks;
mod options;
mod plot;
mod slicer;
mod thin_faults;

pub use options::{SliceOptions, SliceStyle};
pub use slicer::Slicer;
