//! Checks the kernel against the oracle, times its variants, explains single rays and compares pictures.

pub mod bench;
mod compare;
mod edge_rays;
pub mod explain;
mod golden;
mod judge;
mod measure;
mod neighbourhood;
mod setup;
mod shading;
pub mod variant;
mod verify;

pub use compare::Comparison;
pub use judge::Verdict;
pub use setup::Setup;
pub use verify::{Finding, Plan, Report, Tally, verify};
