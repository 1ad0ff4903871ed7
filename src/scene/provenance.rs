//! What a reader knows of a scene besides what is traced. Neither back end looks at it.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use super::definition::{Definition, WrittenQuadric};
use super::parameter::Parameter;
use crate::shapes::QuadricType;
use crate::util::mirror;
use crate::util::stamp::StampedFile;

#[derive(Clone, Debug, Default)]
pub struct Provenance {
    pub warnings: Vec<String>,
    /// The scene's own file, if it has one.
    pub file: Option<PathBuf>,
    /// Its absolute path, or one that leads to standard input.
    pub absolute_file: Option<PathBuf>,
    /// Those that belong to the scene, besides its own.
    pub other_files: Vec<StampedFile>,
    /// With the values that the scene was read with.
    pub parameters: Vec<Parameter>,
    /// Quadrics that the file has, but that have no surface to draw.
    pub undrawn_quadrics: Vec<QuadricType>,
    /// By object, for those of the types `quadric` and `solid`. The viewer edits these.
    pub definitions: BTreeMap<u32, Definition>,
    /// In the order of their objects, drawn or not. `verify` holds hits to these.
    pub equations: Vec<WrittenQuadric>,
}

impl Provenance {
    /// Those that were read for the scene, besides its own.
    pub fn files_read(&self) -> impl Iterator<Item = &StampedFile> {
        self.other_files.iter().filter(|file| file.is_read)
    }

    /// The absolute paths of the other files, each once, and of the originals of those that are copies.
    pub fn other_inputs(&self) -> impl Iterator<Item = PathBuf> {
        let mut seen = HashSet::new();
        let paths = self.other_files.iter().map(|file| &file.absolute).filter(move |&path| seen.insert(path));
        paths.flat_map(|path| [Some(path.clone()), mirror::original(path)]).flatten()
    }
}
