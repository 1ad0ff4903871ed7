//! Finds and reads the files that a scene names, and keeps a record of them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::source::{Source, read_bytes};
use crate::util::error::Result;
use crate::util::files::Files;
use crate::util::stamp::StampedFile;

/// A folder's names, by their lower case.
type Listing = HashMap<OsString, Vec<OsString>>;

/// The folder in which a file's names are looked up. It lasts for one reading of a scene, since folders change.
#[derive(Clone)]
pub struct Folder {
    pub files: Files,
    pub path: PathBuf,
    /// Each folder is listed at most once.
    listings: Rc<RefCell<HashMap<PathBuf, Listing>>>,
    record: Rc<RefCell<Vec<StampedFile>>>,
}

impl Folder {
    pub fn new(files: &Files, path: &Path) -> Self {
        Self { files: files.clone(), path: path.into(), listings: Rc::default(), record: Rc::default() }
    }

    /// A folder with no files, for a text that may name none.
    pub fn empty() -> Self {
        Self::new(&Files::in_memory(), Path::new(""))
    }

    /// The folder that holds `file`. It shares this folder's record.
    pub fn around(&self, file: &Path) -> Self {
        Self { path: file.parent().unwrap_or(file).into(), ..self.clone() }
    }

    pub fn with_own_record(self) -> Self {
        Self { record: Rc::default(), ..self }
    }

    /// The regular file of that name, or else one whose name differs only in case, as Windows and macOS allow.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let path = self.files.join(&self.path, name);
        if self.files.is_file(&path) {
            return Some(path);
        }
        let parent = path.parent()?;
        let mut listings = self.listings.borrow_mut();
        let listing = listings.entry(parent.into()).or_insert_with(|| {
            let mut listing = Listing::new();
            for name in self.files.names_in(parent) {
                listing.entry(name.to_ascii_lowercase()).or_default().push(name);
            }
            listing
        });
        let spellings = listing.get(&path.file_name()?.to_ascii_lowercase())?;
        spellings.iter().map(|name| parent.join(name)).filter(|file| self.files.is_file(file)).min()
    }

    /// The file that a mesh's file names. A path from another machine often ends in a file that has come along.
    /// A path that begins with two slashes is not followed, since on Windows it leads to a server.
    pub fn find_exported(&self, name: &str) -> Option<PathBuf> {
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let as_named = if name.starts_with("//") { None } else { self.find(&name) };
        as_named.or_else(|| self.find(name.rsplit('/').next()?))
    }

    pub fn bytes(&self, path: &Path) -> Result<Vec<u8>> {
        self.record.borrow_mut().push(StampedFile::new(&self.files, path));
        read_bytes(&self.files, path, |_, _| Ok(()))
    }

    pub fn text(&self, path: &Path) -> Result<Source> {
        self.record.borrow_mut().push(StampedFile::new(&self.files, path));
        Source::read(&self.files, path)
    }

    /// Records a file that belongs to the scene, whether it is read or not, so that no output replaces it.
    pub fn protect(&self, path: &Path) {
        self.record.borrow_mut().push(StampedFile::unread(&self.files, path));
    }

    /// The files that have been read or protected so far.
    pub fn take_record(&self) -> Vec<StampedFile> {
        self.record.take()
    }
}
