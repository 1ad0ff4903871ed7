//! Where a scene comes from, and what reading it gives.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::lookup::beside;
use super::toml::{self, KnownFiles};
use super::{Asset, Format, Source, gallery, openmc, typed};
use crate::scene::{Assignment, Scene};
use crate::util::error::{Error, Result};
use crate::util::output::STDIN_FILE;
use crate::util::stamp::StampedFile;
use crate::util::text::printable;

/// Those that OpenMC reads in a model's folder.
const OPENMC_FILES: [&str; 6] =
    ["model.xml", "geometry.xml", "materials.xml", "settings.xml", "tallies.xml", "plots.xml"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    Gallery(String),
    Stdin,
    /// An equation or a region.
    Typed(String),
}

#[derive(Debug)]
pub struct Document {
    pub origin: Origin,
    pub scene: Scene,
    /// The text, if it was TOML.
    pub toml: Option<String>,
    pub is_mesh: bool,
    /// Those that the scene was read with.
    pub assignments: Vec<Assignment>,
    /// Those that the TOML names.
    pub files: KnownFiles,
}

impl Default for Origin {
    fn default() -> Self {
        Self::Gallery(gallery::SCENES[0].0.into())
    }
}

impl Origin {
    /// What a user means by `path`. A file comes before a built-in scene or an equation of the same name.
    pub fn named(path: &Path) -> Result<Self> {
        let name = path.to_string_lossy();
        let is_bare_name = path.extension().is_none() && path.parent() == Some(Path::new(""));
        if name == "-" {
            Ok(Self::Stdin)
        } else if let Some(Ok(model)) = path.is_dir().then(|| openmc::model_in(path)) {
            Ok(Self::File(model))
        } else if gallery::source(&name).is_some() && !path.is_file() {
            Ok(Self::Gallery(name.into()))
        } else if typed::looks_typed(&name) && Format::of_path(path).is_none() && !path.exists() {
            Ok(Self::Typed(name.trim().into()))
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
            Self::Typed(text) => printable(text),
        }
    }

    /// Where the files that it names are looked for.
    pub fn folder(&self) -> &Path {
        if let Self::File(path) = self { path.parent().unwrap_or(path) } else { Path::new("") }
    }

    fn record_in(&self, scene: &mut Scene) {
        let provenance = Arc::make_mut(&mut scene.provenance);
        match self {
            Self::File(path) => {
                provenance.file = Some(path.clone());
                provenance.absolute_file = std::path::absolute(path).ok();
                let parts = OPENMC_FILES.iter().filter(|_| scene.model.is_some());
                let parts = parts.filter_map(|name| beside(self.folder(), name));
                provenance.other_files.extend(parts.map(StampedFile::unread));
            }
            Self::Stdin => provenance.absolute_file = Some(STDIN_FILE.into()),
            Self::Gallery(_) | Self::Typed(_) => (),
        }
    }

    pub fn read(&self, assignments: &[Assignment]) -> Result<Document> {
        let document = |mut scene: Scene| {
            self.record_in(&mut scene);
            let (origin, assignments, files) = (self.clone(), assignments.to_vec(), KnownFiles::default());
            Document { origin, scene, toml: None, is_mesh: false, assignments, files }
        };
        let (source, format) = match self {
            Self::File(path) if path.is_dir() => {
                return Self::File(openmc::model_in(path)?).read(assignments);
            }
            Self::Typed(text) => {
                return typed::read(&Source::new("<equation>", text), assignments).map(document);
            }
            Self::File(path) if let Some(asset) = Asset::of_path(path) => {
                let name = path.to_string_lossy();
                refuse(assignments, &name)?;
                return Ok(Document {
                    is_mesh: true,
                    ..document(asset.read(&name, &asset.bytes_of(path)?, path.parent())?)
                });
            }
            Self::File(path) => {
                let format = Format::of_path(path);
                if format.is_none() && path.extension().is_some() && path.is_file() {
                    let name = printable(&path.to_string_lossy());
                    return Err(Error::Input(format!(
                        "{name}: unknown format; a scene's name ends in .toml, .nff, .obj, .gltf, .glb, .stl, .ply or .xml"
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
        if format == Format::Toml {
            let mut files = KnownFiles::default();
            let scene = toml::read(&source, folder, assignments, &mut files)?;
            return Ok(Document { toml: Some(source.text), files, ..document(scene) });
        }
        refuse(assignments, &source.name)?;
        Ok(Document {
            is_mesh: matches!(format, Format::Obj | Format::Asset(_)),
            ..document(format.read(&source, folder)?)
        })
    }
}

/// For a file that has no parameters.
fn refuse(assignments: &[Assignment], file: &str) -> Result<()> {
    if let Some(Assignment { name, .. }) = assignments.first() {
        return Err(Error::Input(format!(
            "{}: cannot set `{}`; only TOML scenes and typed equations have parameters",
            printable(file),
            printable(name)
        )));
    }
    Ok(())
}
