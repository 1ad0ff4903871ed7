//! Readers: one for each format, over one text decoder and one way to report a mistake.

mod builder;
pub mod csv;
pub mod equation;
pub mod gallery;
mod nff;
pub mod number;
mod origin;
mod source;
pub mod toml;

use std::path::Path;

pub use origin::{Document, Origin};
pub use source::{Source, printable};

use crate::error::{Error, Result};
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Toml,
    Nff,
}

impl Format {
    fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "toml" => Some(Self::Toml),
            "nff" => Some(Self::Nff),
            _ => None,
        }
    }

    /// For text with no file name. TOML opens with a table or a key, and NFF with a short keyword.
    fn of_text(text: &str) -> Self {
        let mut lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
        match lines.find(|line| !line.is_empty()) {
            Some(line) if !line.contains(['[', '=']) => Self::Nff,
            _ => Self::Toml,
        }
    }

    fn read(self, source: &Source) -> Result<Scene> {
        match self {
            Self::Toml => toml::read(source),
            Self::Nff => nff::read(source),
        }
    }
}

impl Scene {
    /// Reads a `.toml` or `.nff` file.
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
        Format::Toml.read(&Source::new("<text>", text))
    }

    /// A scene of the built-in gallery, such as `"quadrics"`.
    ///
    /// # Errors
    /// [`Error::Input`], which lists the names, if there is no such scene.
    pub fn gallery(name: &str) -> Result<Self, Error> {
        Ok(Origin::Gallery(name.into()).read()?.scene)
    }
}

/// What to say after an unknown `word`: the nearest of `known`, or else all of them.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 16;
    let known: Vec<&str> = known.into_iter().collect();
    let word: String = word.to_lowercase().chars().take(64).collect();
    let likeness = |name: &&str| strsim::jaro_winkler(&word, &name.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.75 || known.len() > MOST_LISTED => {
            format!("did you mean `{}`?", printable(nearest))
        }
        Some(_) => format!(
            "expected one of: {}",
            known.iter().map(|name| printable(name)).collect::<Vec<_>>().join(", ")
        ),
        None => "none is defined".into(),
    }
}
