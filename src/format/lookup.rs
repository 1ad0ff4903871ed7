//! Finds a file that a scene names, though it was saved on a system that ignores case.

use std::path::{Path, PathBuf};

use crate::support::mirror;

/// The regular file of that name, in any case, though the exact one comes first.
pub fn beside(folder: &Path, name: &str) -> Option<PathBuf> {
    let path = mirror::join(folder, name);
    let in_any_case = || {
        let (parent, wanted) = (path.parent()?, path.file_name()?);
        let files = parent.join(".").read_dir().ok()?.filter_map(|file| Some(file.ok()?.file_name()));
        files
            .filter(|file| file.eq_ignore_ascii_case(wanted))
            .map(|file| parent.join(file))
            .filter(|file| file.is_file())
            .min()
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
