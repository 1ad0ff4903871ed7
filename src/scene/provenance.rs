//! What a reader knows of a scene besides what is traced. Neither back end looks at it.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use super::definition::{Definition, WrittenQuadric};
use super::parameter::Parameter;
use crate::shapes::QuadricType;
use crate::util::files::Files;
use crate::util::stamp::StampedFile;

#[derive(Clone, Debug, Default)]
pub struct Provenance {
    pub warnings: Vec<String>,
    /// Where the scene was read from. A model's plots are read from there when they are asked for.
    pub files: Files,
    /// The scene's own file, if it has one.
    pub file: Option<PathBuf>,
    /// The absolute path of a scene's own file on disk, or a path that leads to standard input.
    pub absolute_file: Option<PathBuf>,
    /// The files that belong to the scene, besides its own.
    pub other_files: Vec<StampedFile>,
    /// The parameters, with the values that the scene was read with.
    pub parameters: Vec<Parameter>,
    /// Quadrics that the file has, but that have no surface to draw.
    pub undrawn_quadrics: Vec<QuadricType>,
    /// The definition of each object of the type `quadric` or `solid`, for the viewer to edit.
    pub definitions: BTreeMap<u32, Definition>,
    /// The equations in the order of their objects, drawn or not. `verify` checks hits against them.
    pub equations: Vec<WrittenQuadric>,
}

impl Provenance {
    /// The files that were read for the scene, besides its own.
    pub fn files_read(&self) -> impl Iterator<Item = &StampedFile> {
        self.other_files.iter().filter(|file| file.is_read)
    }

    /// The absolute paths of the other files on disk, each once.
    pub fn other_inputs(&self) -> impl Iterator<Item = PathBuf> {
        let mut seen = HashSet::new();
        self.other_files
            .iter()
            .filter_map(|file| file.absolute.as_ref())
            .filter(move |&path| seen.insert(path))
            .cloned()
    }
}
