//! Tells whether a file has changed since it was read.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Changes whenever the file does. None if there is no such file.
pub type Stamp = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    Some((metadata.modified().ok(), metadata.created().ok(), metadata.len()))
}

#[derive(Clone, Debug)]
pub struct StampedFile {
    pub path: PathBuf,
    pub stamp: Stamp,
}

impl StampedFile {
    /// Call this before the file is read, so that a change during the reading shows.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { stamp: stamp(&path), path }
    }
}
