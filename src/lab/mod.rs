//! Holds the kernel to the oracle, and times its variants.

mod aim;
pub mod bench;
mod judge;
mod near;
mod shading;
mod verify;

pub use judge::Verdict;
pub use verify::{Finding, Plan, Report, Tally, verify};
