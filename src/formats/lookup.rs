//! Finds a file that a scene names, though it was saved on a system that ignores case.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::util::mirror;

/// The regular file of that name, in any case, though the exact one comes first.
pub fn beside(folder: &Path, name: &str) -> Option<PathBuf> {
    let path = mirror::join(folder, name);
    let in_any_case = || {
        let (parent, wanted) = (path.parent()?, path.file_name()?);
        spellings(parent, wanted).iter().map(|file| parent.join(file)).filter(|file| file.is_file()).min()
    };
    Some(path.clone()).filter(|path| path.is_file()).or_else(in_any_case)
}

/// The file that a mesh's file names. A path from another machine often ends in a file that has come along.
/// One that begins with two slashes is not followed, since on Windows it leads to a server.
pub fn named_by_file(folder: Option<&Path>, name: &str) -> Option<PathBuf> {
    let (folder, name) = (folder?, name.trim().trim_matches('"').replace('\\', "/"));
    let as_named = if name.starts_with("//") { None } else { beside(folder, &name) };
    as_named.or_else(|| beside(folder, name.rsplit('/').next()?))
}

/// A folder's names, by their lower case.
type Listing = HashMap<OsString, Vec<OsString>>;

thread_local! {
    static LISTED: RefCell<Option<HashMap<PathBuf, Listing>>> = const { RefCell::new(None) };
}

/// While one lives, its thread lists each folder only once. It should not outlive the reading of a scene, since folders change.
pub struct Listings {
    is_outermost: bool,
}

impl Listings {
    pub fn keep() -> Self {
        LISTED.with_borrow_mut(|listed| {
            let is_outermost = listed.is_none();
            listed.get_or_insert_default();
            Self { is_outermost }
        })
    }
}

impl Drop for Listings {
    fn drop(&mut self) {
        if self.is_outermost {
            LISTED.set(None);
        }
    }
}

/// The names in `folder` that differ from `name` in their case at most.
fn spellings(folder: &Path, name: &OsStr) -> Vec<OsString> {
    let list = || {
        let mut listing = Listing::new();
        for file in folder.join(".").read_dir().into_iter().flatten().flatten() {
            listing.entry(file.file_name().to_ascii_lowercase()).or_default().push(file.file_name());
        }
        listing
    };
    let find = |listing: &Listing| listing.get(&name.to_ascii_lowercase()).cloned().unwrap_or_default();
    LISTED.with_borrow_mut(|listed| match listed {
        Some(listed) => find(listed.entry(folder.into()).or_insert_with(list)),
        None => find(&list()),
    })
}

#[test]
fn a_folder_is_listed_once_for_each_reading() {
    let folder = tempfile::tempdir().unwrap();
    let has = |name: &str| !spellings(folder.path(), name.as_ref()).is_empty();
    let outer = Listings::keep();
    assert!(!has("A.PNG"));
    std::fs::write(folder.path().join("a.png"), "").unwrap();
    drop(Listings::keep());
    assert!(!has("A.PNG"));
    drop(outer);
    assert!(has("A.PNG"));
}
