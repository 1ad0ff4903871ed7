//! Readers: one for each format, over one text decoder and one way to report a mistake.

mod builder;
pub mod csv;
pub mod equation;
pub mod gallery;
mod inequality;
mod logic;
mod nff;
mod openmc;
mod origin;
mod source;
pub mod toml;
mod warnings;

use std::path::Path;

pub use origin::{Document, Origin};
pub use source::Source;

pub(crate) use crate::number;
pub use crate::text::{printable, suggestion};

use crate::error::{Error, Result};
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Toml,
    Nff,
    OpenMc,
}

impl Format {
    fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "toml" => Some(Self::Toml),
            "nff" => Some(Self::Nff),
            "xml" => Some(Self::OpenMc),
            _ => None,
        }
    }

    /// For text with no file name. XML opens with a tag, TOML with a table or a key, and NFF with a short keyword.
    fn of_text(text: &str) -> Self {
        let mut lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
        match lines.find(|line| !line.is_empty()) {
            Some(line) if line.starts_with('<') => Self::OpenMc,
            Some(line) if !line.contains(['[', '=']) => Self::Nff,
            _ => Self::Toml,
        }
    }

    /// `folder` is where the files that it refers to are.
    fn read(self, source: &Source, folder: Option<&Path>) -> Result<Scene> {
        match self {
            Self::Toml => toml::read(source),
            Self::Nff => nff::read(source),
            Self::OpenMc => openmc::read(source, folder),
        }
    }
}

impl Scene {
    /// Reads a `.toml` or `.nff` file, or an OpenMC model: its `.xml` file or its folder.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be read or has a mistake in it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Origin::File(path.as_ref().into()).read()?.scene)
    }

    /// Reads a scene from TOML text.
    ///
    /// # Errors
    /// [`Error::Input`] if the text has a mistake in it.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Format::Toml.read(&Source::new("<text>", text), None)
    }

    /// A scene of the built-in gallery, such as `"quadrics"`.
    ///
    /// # Errors
    /// [`Error::Input`], which lists the names, if there is no such scene.
    pub fn gallery(name: &str) -> Result<Self, Error> {
        Ok(Origin::Gallery(name.into()).read()?.scene)
    }
}
