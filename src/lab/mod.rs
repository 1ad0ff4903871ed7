//! Holds the kernel to the oracle, and times its variants.

pub mod bench;
mod edge_rays;
mod judge;
mod neighbourhood;
mod setup;
mod shading;
pub mod variant;
mod verify;

pub use judge::Verdict;
pub use setup::Setup;
pub use verify::{Finding, Plan, Report, Tally, verify};
