//! Readers: one for each format, over one text decoder and one way to report an error.

mod assembly;
mod assets;
mod builder;
pub mod csv;
pub mod equation;
mod folder;
pub mod gallery;
pub mod generated;
mod gltf;
mod images;
mod inequality;
mod logic;
mod mesh;
mod nff;
pub mod obj;
mod openmc;
mod origin;
mod places;
mod ply;
mod recognition;
mod scene_builder;
mod sides;
mod source;
mod stl;
pub mod toml;
mod torus;
pub mod typed;
mod warnings;

use std::path::Path;

pub use assembly::KnownFiles;
pub use assets::Asset;
pub use folder::Folder;
pub use mesh::Mesh;
pub use openmc::plots::Plots;
pub use origin::{Document, Origin};
use places::Places;
pub use recognition::Format;
pub use scene_builder::SceneBuilder;
pub use source::Source;

use crate::scene::{Assignment, Scene};
use crate::util::error::{Error, Result};
use crate::util::files::Files;

impl Scene {
    /// Reads a `.toml`, `.nff`, `.obj`, `.gltf`, `.glb`, `.stl` or `.ply` file, or an OpenMC model: its `.xml` file or its folder.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be read, or its text has an error.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Origin::File(path.as_ref().into()).read(&[])?.scene)
    }

    /// Reads what the commands take `name` to mean: a file, a built-in scene, or an equation or a region.
    /// `parameters` are names and values, as `--set` gives them.
    ///
    /// # Errors
    /// [`Error::Input`] if it cannot be read, lacks one of the parameters, or has an error in its text.
    pub fn open(name: impl AsRef<Path>, parameters: &[(&str, f64)]) -> Result<Self, Error> {
        Self::open_in(&Files::default(), name, parameters)
    }

    /// Reads a scene as [`open`](Self::open) does, but takes it and all that it names from `files`.
    ///
    /// # Errors
    /// It fails as [`open`](Self::open) does.
    pub fn open_in(files: &Files, name: impl AsRef<Path>, parameters: &[(&str, f64)]) -> Result<Self, Error> {
        Ok(Origin::named_in(files, name.as_ref())?.read_in(files, &Assignment::checked(parameters)?)?.scene)
    }

    /// Reads a scene from TOML text. The files that it names are looked for from the current folder.
    ///
    /// # Errors
    /// [`Error::Input`] if the text has an error in it.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Format::Toml.read(&Source::new("<text>", text), Some(&Folder::new(&Files::default(), Path::new(""))))
    }

    /// A scene of the built-in gallery, such as `"quadrics"`.
    ///
    /// # Errors
    /// [`Error::Input`], which lists the names, if there is no such scene.
    pub fn gallery(name: &str) -> Result<Self, Error> {
        Ok(Origin::Gallery(name.into()).read(&[])?.scene)
    }
}
