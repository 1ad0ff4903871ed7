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
    /// The same path, from the folder that was current then.
    pub absolute: PathBuf,
    pub stamp: Stamp,
    /// False for a file that only belongs to the scene, such as a texture that is not drawn.
    pub is_read: bool,
}

impl StampedFile {
    /// Call this before the file is read, so that a change during the reading shows.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { stamp: stamp(&path), is_read: true, ..Self::unread(path) }
    }

    pub fn unread(path: PathBuf) -> Self {
        let absolute = std::path::absolute(&path).unwrap_or_else(|_| path.clone());
        Self { path, absolute, stamp: None, is_read: false }
    }

    /// The same file, under a name that may be another.
    pub fn named(&self, path: PathBuf) -> Self {
        if path == self.path {
            return self.clone();
        }
        Self { stamp: self.stamp, is_read: self.is_read, ..Self::unread(path) }
    }
}
