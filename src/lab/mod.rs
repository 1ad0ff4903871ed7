//! Holds the kernel to the oracle, and times its variants.

pub mod bench;
mod compare;
mod edge_rays;
pub mod explain;
mod golden;
mod judge;
mod neighbourhood;
mod setup;
mod shading;
pub mod variant;
mod verify;

pub use compare::Comparison;
pub use judge::Verdict;
pub use setup::Setup;
pub use verify::{Finding, Plan, Report, Tally, verify};
