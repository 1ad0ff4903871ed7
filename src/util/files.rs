//! The one source of the readers' bytes: the disk, or files in memory.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// Where a scene and the files that it names are read from. The default is the disk.
///
/// ```
/// let mut files = quadray::Files::in_memory();
/// files.insert("scene.toml", "object = [{ type = 'mesh', file = 'meshes/a.obj' }]");
/// files.insert("meshes/a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
/// let scene = quadray::Scene::open_in(&files, "scene.toml", &[])?;
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Files {
    /// The folder that stands for `/` in the names that the files within it give.
    root: Option<PathBuf>,
    /// The files by their normalised paths, or None for the disk.
    memory: Option<Arc<BTreeMap<PathBuf, Entry>>>,
}

#[derive(Clone)]
struct Entry {
    /// The path under which the bytes were inserted. Links to the file share it.
    canonical: PathBuf,
    bytes: Arc<Vec<u8>>,
}

impl Files {
    /// An empty set of files in memory. No name leads from it to the disk: `/a/b.obj` and `a/b.obj` are one file of the set.
    pub fn in_memory() -> Self {
        Self { root: Some(PathBuf::new()), memory: Some(Arc::default()) }
    }

    /// The disk, where `root` holds a copy of such a set. A file within `root` names only files within it.
    pub fn rooted_at(root: impl Into<PathBuf>) -> Self {
        Self { root: Some(root.into()), memory: None }
    }

    /// Adds or replaces a file. If the source was the disk, it becomes a set in memory that has this file alone.
    pub fn insert(&mut self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) {
        let canonical = normalized(path.as_ref());
        self.entries().insert(canonical.clone(), Entry { canonical, bytes: Arc::new(bytes.into()) });
    }

    /// Gives the file `target` a second name, if the set has it. A scene that uses both names reads the file once.
    pub fn link(&mut self, path: impl AsRef<Path>, target: impl AsRef<Path>) {
        if let Some(entry) = self.entry(target.as_ref()).cloned() {
            self.entries().insert(normalized(path.as_ref()), entry);
        }
    }

    fn entries(&mut self) -> &mut BTreeMap<PathBuf, Entry> {
        self.root = Some(PathBuf::new());
        Arc::make_mut(self.memory.get_or_insert_default())
    }

    fn entry(&self, path: &Path) -> Option<&Entry> {
        self.memory.as_ref()?.get(&normalized(path))
    }

    /// The path that `name` means in `folder`.
    pub(crate) fn join(&self, folder: &Path, name: &str) -> PathBuf {
        match self.root.as_ref().and_then(|root| Some((root, folder.strip_prefix(root).ok()?))) {
            Some((root, within)) => root.join(normalized(&within.join(name))),
            None => folder.join(name),
        }
    }

    /// A file's bytes, and their number if it is known. A pipe gives 0.
    pub(crate) fn open(&self, path: &Path) -> io::Result<(Box<dyn Read + '_>, u64)> {
        if self.memory.is_some() {
            let bytes = &self.entry(path).ok_or(io::Error::other("there is no such file"))?.bytes;
            return Ok((Box::new(bytes.as_slice()), bytes.len() as u64));
        }
        let file = std::fs::File::open(path)?;
        let length = file.metadata().map_or(0, |found| found.len());
        Ok((Box::new(file), length))
    }

    pub(crate) fn is_file(&self, path: &Path) -> bool {
        if self.memory.is_some() { self.entry(path).is_some() } else { path.is_file() }
    }

    pub(crate) fn is_folder(&self, path: &Path) -> bool {
        if self.memory.is_some() { !self.names_in(path).is_empty() } else { path.is_dir() }
    }

    pub(crate) fn exists(&self, path: &Path) -> bool {
        if self.memory.is_some() { self.is_file(path) || self.is_folder(path) } else { path.exists() }
    }

    pub(crate) fn names_in(&self, folder: &Path) -> Vec<OsString> {
        let Some(entries) = &self.memory else {
            let listed = folder.join(".").read_dir().into_iter().flatten().flatten();
            return listed.map(|file| file.file_name()).collect();
        };
        let folder = normalized(folder);
        let within = entries.range(folder.clone()..).map_while(|(path, _)| path.strip_prefix(&folder).ok());
        within.filter_map(|path| Some(path.iter().next()?.into())).collect()
    }

    /// A path that is equal for all names of one file.
    pub(crate) fn canonical(&self, path: &Path) -> PathBuf {
        match self.entry(path) {
            Some(entry) => entry.canonical.clone(),
            None => path.canonicalize().unwrap_or_else(|_| path.into()),
        }
    }

    /// The absolute path of a file on disk, or None for a file in memory.
    pub(crate) fn disk_path(&self, path: &Path) -> Option<PathBuf> {
        self.memory.is_none().then(|| std::path::absolute(path).unwrap_or_else(|_| path.into()))
    }
}

impl fmt::Debug for Files {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths = self.memory.as_ref().map(|entries| entries.keys());
        formatter.debug_struct("Files").field("root", &self.root).field("memory", &paths).finish()
    }
}

/// `path` with no root, `.` or `..`.
fn normalized(path: &Path) -> PathBuf {
    let mut parts = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part),
            Component::ParentDir => _ = parts.pop(),
            _ => (),
        }
    }
    parts
}
