//! Holds the kernel to the oracle.

mod aim;
mod judge;
mod near;
mod verify;

pub use judge::Verdict;
pub use verify::{Finding, Plan, Report, Tally, verify};
