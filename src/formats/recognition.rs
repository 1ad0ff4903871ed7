//! Tells the formats apart, and sends a text to its reader.

use std::path::Path;

use super::{Asset, Folder, KnownFiles, Source, nff, obj, openmc, toml};
use crate::scene::Scene;
use crate::util::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Toml,
    Nff,
    Obj,
    OpenMc,
    Asset(Asset),
}

impl Format {
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "toml" => Some(Self::Toml),
            "nff" => Some(Self::Nff),
            "obj" => Some(Self::Obj),
            "xml" => Some(Self::OpenMc),
            _ => Asset::of_path(path).map(Self::Asset),
        }
    }

    /// Recognises a text that has no file name. XML opens with a tag, and TOML with a table or a key.
    /// NFF and OBJ may both open with `v`, but only OBJ has a number after it.
    pub fn of_text(text: &str) -> Self {
        let mut lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
        let Some(line) = lines.find(|line| !line.is_empty()) else { return Self::Toml };
        let mut words = line.split_whitespace();
        match (words.next().unwrap_or_default(), words.next().unwrap_or_default()) {
            _ if line.starts_with('<') => Self::OpenMc,
            _ if line.starts_with('{') => Self::Asset(Asset::Gltf),
            ("ply", "") => Self::Asset(Asset::Ply),
            ("solid", _) if !line.contains('=') => Self::Asset(Asset::Stl),
            ("mtllib" | "usemtl" | "o" | "g" | "vn" | "vt", _) | ("s", "off") => Self::Obj,
            ("v", word) if word.parse::<f64>().is_ok() => Self::Obj,
            _ if line.contains(['[', '=']) => Self::Toml,
            _ => Self::Nff,
        }
    }

    /// `folder` is where the files that it refers to are.
    pub fn read(self, source: &Source, folder: Option<&Folder>) -> Result<Scene> {
        let folder = &folder.cloned().unwrap_or_else(Folder::empty);
        match self {
            Self::Toml => toml::read(source, folder, &[], &mut KnownFiles::default()),
            Self::Obj => obj::read(source, folder),
            Self::Asset(asset) => asset.read(&source.name, source.text.as_bytes(), folder),
            Self::Nff => nff::read(source),
            Self::OpenMc => openmc::read(source, folder),
        }
    }
}
