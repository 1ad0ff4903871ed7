//! Errors, progress, options, numbers and names as text, input files, and output files that are replaced in one step.

pub mod cache;
pub mod error;
pub mod files;
pub mod memory;
pub mod number;
pub mod options;
pub mod output;
pub mod panics;
pub mod png_file;
pub mod progress;
#[cfg(unix)]
mod signals;
pub mod srgb;
pub mod stamp;
pub mod text;
