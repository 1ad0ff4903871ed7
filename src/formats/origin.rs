//! Where a scene comes from, and what reading it gives.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::generated::Generated;
use super::{Asset, Folder, Format, KnownFiles, Source, gallery, openmc, toml, typed};
use crate::scene::{Assignment, Scene};
use crate::util::error::{Error, Result};
use crate::util::files::Files;
use crate::util::output::STDIN_FILE;
use crate::util::text::printable;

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
    /// Whether it is a mesh's file, or a built-in scene that generates a mesh.
    pub is_mesh: bool,
    /// The assignments that the scene was read with.
    pub assignments: Vec<Assignment>,
    /// What has been read of the files that the TOML names.
    pub files: KnownFiles,
}

impl Document {
    /// Edits are made in a scene's TOML form. This says why the scene has none, if that is so.
    pub fn why_not_editable(&self) -> Option<&'static str> {
        if self.scene.model.is_some() {
            Some("an OpenMC model has no TOML form; copy the render command to keep this view")
        } else if self.is_mesh && !matches!(self.origin, Origin::File(_)) {
            Some("no file holds this scene's mesh, so the scene cannot be edited or saved")
        } else {
            None
        }
    }
}

impl Default for Origin {
    fn default() -> Self {
        Self::Gallery(gallery::SCENES[0].0.into())
    }
}

impl Origin {
    pub fn named(path: &Path) -> Result<Self> {
        Self::named_in(&Files::default(), path)
    }

    /// What a user means by `path`. A file comes before a built-in scene or an equation of the same name.
    pub fn named_in(files: &Files, path: &Path) -> Result<Self> {
        let name = path.to_string_lossy();
        let is_bare_name = path.extension().is_none() && path.parent() == Some(Path::new(""));
        let is_built_in = gallery::source(&name).is_some() || Generated::named(&name).is_some();
        if name == "-" {
            Ok(Self::Stdin)
        } else if let Some(Ok(model)) =
            files.is_folder(path).then(|| openmc::model_in(&Folder::new(files, path)))
        {
            Ok(Self::File(model))
        } else if is_built_in && !files.is_file(path) {
            Ok(Self::Gallery(name.into()))
        } else if typed::looks_typed(&name) && Format::of_path(path).is_none() && !files.exists(path) {
            Ok(Self::Typed(name.trim().into()))
        } else if is_bare_name && !files.exists(path) {
            let (name, names) = (printable(&name), gallery::names());
            Err(Error::input(format!("{name}: there is no such file, and the built-in scenes are: {names}")))
        } else {
            Ok(Self::File(path.into()))
        }
    }

    /// The name without any folders, and safe to show.
    pub fn short_name(&self) -> String {
        match self {
            Self::File(path) => printable(&path.file_name().unwrap_or_default().to_string_lossy()),
            Self::Gallery(name) => name.clone(),
            Self::Stdin => "standard input".into(),
            Self::Typed(text) => printable(text),
        }
    }

    /// The folder in which the files that the scene names are looked for.
    pub fn folder(&self) -> &Path {
        if let Self::File(path) = self { path.parent().unwrap_or(path) } else { Path::new("") }
    }

    fn record_in(&self, files: &Files, scene: &mut Scene) {
        let provenance = Arc::make_mut(&mut scene.provenance);
        provenance.files = files.clone();
        match self {
            Self::File(path) => {
                provenance.file = Some(path.clone());
                provenance.absolute_file = files.disk_path(path);
            }
            Self::Stdin => provenance.absolute_file = Some(STDIN_FILE.into()),
            Self::Gallery(_) | Self::Typed(_) => (),
        }
    }

    pub fn read(&self, assignments: &[Assignment]) -> Result<Document> {
        self.read_in(&Files::default(), assignments)
    }

    pub fn read_in(&self, files: &Files, assignments: &[Assignment]) -> Result<Document> {
        let folder = Folder::new(files, self.folder());
        let document = |mut scene: Scene| {
            self.record_in(files, &mut scene);
            let (origin, assignments, files) = (self.clone(), assignments.to_vec(), KnownFiles::default());
            Document { origin, scene, toml: None, is_mesh: false, assignments, files }
        };
        let (source, format) = match self {
            Self::File(path) if files.is_folder(path) => {
                return Self::File(openmc::model_in(&Folder::new(files, path))?).read_in(files, assignments);
            }
            Self::Typed(text) => {
                return typed::read(&Source::new("<equation>", text), assignments).map(document);
            }
            Self::File(path) if let Some(asset) = Asset::of_path(path) => {
                let name = path.to_string_lossy();
                refuse(assignments, &name)?;
                return Ok(Document {
                    is_mesh: true,
                    ..document(asset.read(&name, &asset.bytes_of(files, path)?, &folder)?)
                });
            }
            Self::File(path) => {
                let format = Format::of_path(path);
                if format.is_none() && path.extension().is_some() && files.is_file(path) {
                    let name = printable(&path.to_string_lossy());
                    return Err(Error::input(format!(
                        "{name}: unknown format; a scene's name ends in .toml, .nff, .obj, .gltf, .glb, .stl, .ply or .xml"
                    )));
                }
                (Source::read(files, path)?, format)
            }
            Self::Gallery(name) if let Some(generated) = Generated::named(name) => {
                refuse(assignments, name)?;
                let scene = generated.scene()?;
                let is_mesh = scene.objects.primitives.iter().any(|one| one.geometry.as_instance().is_some());
                return Ok(Document { is_mesh, ..document(scene) });
            }
            Self::Gallery(name) => {
                let unknown =
                    || format!("the gallery has no scene `{}`; it has {}", printable(name), gallery::names());
                (gallery::source(name).ok_or_else(|| Error::input(unknown()))?, None)
            }
            Self::Stdin => (Source::from_reader("<stdin>", std::io::stdin().lock())?, None),
        };
        let format = format.unwrap_or_else(|| Format::of_text(&source.text));
        let may_name_files =
            matches!(self, Self::File(_)) || (*self == Self::Stdin && format != Format::OpenMc);
        let folder = if may_name_files { folder } else { Folder::empty() };
        if format == Format::Toml {
            let mut files = KnownFiles::default();
            let scene = toml::read(&source, &folder, assignments, &mut files)?;
            return Ok(Document { toml: Some(source.text), files, ..document(scene) });
        }
        refuse(assignments, &source.name)?;
        Ok(Document {
            is_mesh: matches!(format, Format::Obj | Format::Asset(_)),
            ..document(format.read(&source, Some(&folder))?)
        })
    }
}

/// Refuses assignments to a file that has no parameters.
fn refuse(assignments: &[Assignment], file: &str) -> Result<()> {
    if let Some(Assignment { name, .. }) = assignments.first() {
        return Err(Error::input(format!(
            "{}: cannot set `{}`; only TOML scenes and typed equations have parameters",
            printable(file),
            printable(name)
        )));
    }
    Ok(())
}
