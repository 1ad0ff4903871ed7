//! Where a scene comes from, and what reading it gives.

use std::path::{Path, PathBuf};

use super::{Format, Source, gallery, openmc};
use crate::scene::Scene;
use crate::support::error::{Error, Result};
use crate::support::text::printable;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    Gallery(String),
    Stdin,
}

#[derive(Debug)]
pub struct Document {
    pub origin: Origin,
    pub scene: Scene,
    /// The text, if it was TOML.
    pub toml: Option<String>,
    pub is_mesh: bool,
}

impl Default for Origin {
    fn default() -> Self {
        Self::Gallery(gallery::SCENES[0].0.into())
    }
}

impl Origin {
    /// What a user means by `path`. A file comes before a built-in scene of the same name.
    pub fn named(path: &Path) -> Result<Self> {
        let name = path.to_string_lossy();
        let is_bare_name = path.extension().is_none() && path.parent() == Some(Path::new(""));
        if name == "-" {
            Ok(Self::Stdin)
        } else if let Some(Ok(model)) = path.is_dir().then(|| openmc::model_in(path)) {
            Ok(Self::File(model))
        } else if gallery::source(&name).is_some() && !path.is_file() {
            Ok(Self::Gallery(name.into()))
        } else if is_bare_name && !path.exists() {
            let (name, names) = (printable(&name), gallery::names());
            Err(Error::Input(format!("{name}: there is no such file, and the built-in scenes are: {names}")))
        } else {
            Ok(Self::File(path.into()))
        }
    }

    /// Without any folders, and safe to show.
    pub fn short_name(&self) -> String {
        match self {
            Self::File(path) => printable(&path.file_name().unwrap_or_default().to_string_lossy()),
            Self::Gallery(name) => name.clone(),
            Self::Stdin => "standard input".into(),
        }
    }

    pub fn read(&self) -> Result<Document> {
        let (source, format) = match self {
            Self::File(path) if path.is_dir() => return Self::File(openmc::model_in(path)?).read(),
            Self::File(path) => {
                let format = Format::of_path(path);
                if format.is_none() && path.extension().is_some() && path.is_file() {
                    let name = printable(&path.to_string_lossy());
                    return Err(Error::Input(format!(
                        "{name}: unknown format; a scene's name ends in .toml, .nff, .obj or .xml"
                    )));
                }
                (Source::from_file(path)?, format)
            }
            Self::Gallery(name) => {
                let unknown =
                    || format!("the gallery has no scene `{}`; it has {}", printable(name), gallery::names());
                (gallery::source(name).ok_or_else(|| Error::Input(unknown()))?, None)
            }
            Self::Stdin => (Source::from_reader("<stdin>", std::io::stdin().lock())?, None),
        };
        let format = format.unwrap_or_else(|| Format::of_text(&source.text));
        let folder = match self {
            Self::File(path) => path.parent(),
            Self::Stdin if format != Format::OpenMc => Some(Path::new("")),
            _ => None,
        };
        let scene = format.read(&source, folder)?;
        Ok(Document {
            origin: self.clone(),
            scene,
            toml: (format == Format::Toml).then_some(source.text),
            is_mesh: format == Format::Obj,
        })
    }
}
