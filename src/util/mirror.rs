//! A folder that stands for the whole file system. The Python package unpacks a pickled scene's files into one.

use std::path::{Component, Path, PathBuf};

/// A mirror's name begins with this.
const PREFIX: &[u8] = b"quadray-mirror-";

/// The mirror that `path` is in, and the rest of the path.
fn split(path: &Path) -> Option<(&Path, &Path)> {
    let is_mirror =
        |folder: &&Path| folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(PREFIX));
    let mirror = path.ancestors().find(is_mirror)?;
    Some((mirror, path.strip_prefix(mirror).ok()?))
}

/// What `name` means in `folder`. No name leads out of a mirror, not even an absolute one.
pub fn join(folder: &Path, name: &str) -> PathBuf {
    let Some((mirror, within)) = split(folder) else { return folder.join(name) };
    let mut path = PathBuf::new();
    for component in within.join(name).components() {
        match component {
            Component::Normal(part) => path.push(part),
            Component::ParentDir => _ = path.pop(),
            _ => (),
        }
    }
    mirror.join(path)
}

/// The file of which `path` is the copy, if it is in a mirror.
pub fn original(path: &Path) -> Option<PathBuf> {
    let (mirror, within) = split(path)?;
    Some(mirror.ancestors().last()?.join(within))
}
