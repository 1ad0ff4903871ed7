//! Finds what is wrong with a model: overlaps and gaps by following rays, and the rest from its cells.

mod checker;
mod report;
mod review;
mod search;
mod segment;
mod wording;

pub use checker::CheckOptions;
pub use report::{CheckReport, ModelFault};
pub use search::SearchRay;
pub use segment::{RELATIVE_TOLERANCE, Segment, least_thickness};
