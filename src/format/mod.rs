//! Readers: one for each format, over one text decoder and one way to report a mistake.

mod builder;
mod code;
pub mod csv;
pub mod equation;
pub mod gallery;
mod inequality;
mod logic;
mod nff;
pub mod obj;
mod openmc;
mod origin;
mod source;
pub mod toml;
mod warnings;

use std::path::Path;

pub use code::{Material, SceneBuilder};
pub use origin::{Document, Origin};
pub use source::Source;

use crate::scene::Scene;
use crate::support::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Toml,
    Nff,
    Obj,
    OpenMc,
}

impl Format {
    fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "toml" => Some(Self::Toml),
            "nff" => Some(Self::Nff),
            "obj" => Some(Self::Obj),
            "xml" => Some(Self::OpenMc),
            _ => None,
        }
    }

    /// For text with no file name. XML opens with a tag, and TOML with a table or a key.
    /// Both others may open with `v`, but only OBJ has a number after it.
    fn of_text(text: &str) -> Self {
        let mut lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
        let Some(line) = lines.find(|line| !line.is_empty()) else { return Self::Toml };
        let mut words = line.split_whitespace();
        match (words.next().unwrap_or_default(), words.next().unwrap_or_default()) {
            _ if line.starts_with('<') => Self::OpenMc,
            ("mtllib" | "usemtl" | "o" | "g" | "vn" | "vt", _) | ("s", "off") => Self::Obj,
            ("v", word) if word.parse::<f64>().is_ok() => Self::Obj,
            _ if line.contains(['[', '=']) => Self::Toml,
            _ => Self::Nff,
        }
    }

    /// `folder` is where the files that it refers to are.
    pub fn read(self, source: &Source, folder: Option<&Path>) -> Result<Scene> {
        match self {
            Self::Toml => toml::read(source, folder),
            Self::Obj => obj::read(source, folder),
            Self::Nff => nff::read(source),
            Self::OpenMc => openmc::read(source, folder),
        }
    }
}

impl Scene {
    /// Reads a `.toml`, `.nff` or `.obj` file, or an OpenMC model: its `.xml` file or its folder.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be read or has a mistake in it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Origin::File(path.as_ref().into()).read()?.scene)
    }

    /// Reads a scene from TOML text. The files that it names are looked for from the current folder.
    ///
    /// # Errors
    /// [`Error::Input`] if the text has a mistake in it.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Format::Toml.read(&Source::new("<text>", text), Some(Path::new("")))
    }

    /// A scene of the built-in gallery, such as `"quadrics"`.
    ///
    /// # Errors
    /// [`Error::Input`], which lists the names, if there is no such scene.
    pub fn gallery(name: &str) -> Result<Self, Error> {
        Ok(Origin::Gallery(name.into()).read()?.scene)
    }
}
