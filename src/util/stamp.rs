//! Tells whether a file has changed since it was read.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::files::Files;

/// A stamp changes whenever its file does. It is None if there is no such file.
pub type Stamp = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    Some((metadata.modified().ok(), metadata.created().ok(), metadata.len()))
}

#[derive(Clone, Debug)]
pub struct StampedFile {
    pub path: PathBuf,
    /// The absolute path at the time of reading, or None for a file in memory.
    pub absolute: Option<PathBuf>,
    pub stamp: Stamp,
    /// False for a file that only belongs to the scene, such as a texture that is not drawn.
    pub is_read: bool,
}

impl StampedFile {
    /// Call this before the file is read, so that a change during the reading shows.
    pub fn new(files: &Files, path: &Path) -> Self {
        let file = Self::unread(files, path);
        Self { stamp: file.absolute.as_deref().and_then(stamp), is_read: true, ..file }
    }

    pub fn unread(files: &Files, path: &Path) -> Self {
        Self { path: path.into(), absolute: files.disk_path(path), stamp: None, is_read: false }
    }
}
