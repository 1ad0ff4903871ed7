//! The files that a scene names: meshes, textures and a panorama. Each is read once, however often it is named.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::appearance::read_material;
use super::value::{Table, Value};
use crate::formats::builder::{Builder, MAX_BRIGHTNESS};
use crate::formats::images::{Channels, load_panorama, load_texture};
use crate::formats::{Folder, Mesh};
use crate::geometry::Transform;
use crate::scene::{Image, Map, Maps, Panorama, RadianceMap, SceneMaterial, Texture};
use crate::util::error::Result;
use crate::util::stamp::StampedFile;
use crate::util::text::printable;

pub const MESH: &str = "mesh";

/// A pattern has this many cells each way, unless it says otherwise.
const PATTERN_REPEAT: f64 = 8.0;

/// A pattern's second colour is this share of the first.
const PATTERN_SHADE: f64 = 0.2;

/// What has been read, by its file's canonical path.
#[derive(Clone, Debug, Default)]
pub struct KnownFiles {
    meshes: HashMap<PathBuf, Mesh>,
    images: HashMap<(PathBuf, Channels), Arc<Image>>,
    panoramas: HashMap<PathBuf, Arc<RadianceMap>>,
}

pub struct NamedFiles<'a> {
    pub folder: &'a Folder,
    pub known: &'a mut KnownFiles,
}

impl NamedFiles<'_> {
    /// The path as it is named, and the canonical one, by which two names of one file give one thing.
    fn find(&self, value: Value<'_>) -> Result<(PathBuf, PathBuf)> {
        let (name, folder) = (value.string()?, self.folder);
        let missing = || {
            value.error(format!("there is no file {}", printable(&folder.path.join(name).to_string_lossy())))
        };
        let path = folder.find(name).or_else(|| folder.find(&name.replace('\\', "/"))).ok_or_else(missing)?;
        Ok((path.clone(), folder.files.canonical(&path)))
    }

    /// The mesh keeps its own materials, unless the table names one.
    pub fn place_mesh(
        &mut self,
        table: &Table<'_>,
        transform: &Transform,
        builder: &mut Builder<'_>,
    ) -> Result<()> {
        let ((path, key), is_textured) =
            (table.required("file", |value| self.find(value))?, builder.is_textured());
        if self.known.meshes.get(&key).is_none_or(|known| is_textured && known.lacks_coordinates) {
            self.known.meshes.insert(key.clone(), Mesh::from_file(self.folder, &path, is_textured)?);
        }
        let mesh = &self.known.meshes[&key];
        // The mesh's own file is its last, under the name that came first.
        if mesh.files.last().is_some_and(|own| own.path != path) {
            builder.add_file(StampedFile::new(&self.folder.files, &path));
        }
        builder.add_mesh(mesh, transform, table.get("material").is_none())
    }

    fn image(
        &mut self,
        value: Value<'_>,
        channels: Channels,
        builder: &mut Builder<'_>,
    ) -> Result<Arc<Image>> {
        let (path, key) = self.find(value)?;
        builder.add_file(StampedFile::new(&self.folder.files, &path));
        Ok(match self.known.images.entry((key, channels)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(load_texture(self.folder, &path, channels)?.into()).clone(),
        })
    }

    /// Reads a material with its textures and its pattern.
    pub fn material(&mut self, table: &Table<'_>, builder: &mut Builder<'_>) -> Result<SceneMaterial> {
        let (material, mut maps) = (read_material(table)?, Maps::default());
        let factor = |value: Value<'_>| value.within(-MAX_BRIGHTNESS, MAX_BRIGHTNESS);
        let repeat = table.optional("repeat", |value| match value.is_number() {
            true => factor(value).map(DVec2::splat),
            false => value.array("one number or two", factor).map(DVec2::from),
        })?;
        for (key, map, channels) in
            [("texture", Map::Color, Channels::Color), ("cutout", Map::Coverage, Channels::Cutout)]
        {
            let image = table.optional(key, |value| self.image(value, channels, builder))?;
            maps[map as usize] =
                image.map(|image| Texture::new(image, repeat.unwrap_or(DVec2::ONE), DVec2::ZERO));
        }
        if let Some(value) = table.get("cutout").filter(|_| material.is_transparent()) {
            return Err(value.error("glass takes no cut-out; give `transmit` or `cutout`, not both"));
        }
        maps[Map::Emit as usize] = maps[Map::Color as usize].clone().filter(|_| material.emit != DVec3::ZERO);
        let color = table
            .optional("pattern_color", |value| value.color(1.0))?
            .unwrap_or(PATTERN_SHADE * material.color);
        maps[Map::Pattern as usize] = table.optional("pattern", |value| {
            let make = if value.one_of("pattern", ["checker", "grid"].into_iter())? == "grid" {
                Texture::grid
            } else {
                Texture::checker
            };
            Ok(make(color, repeat.unwrap_or(DVec2::splat(PATTERN_REPEAT))))
        })?;
        match table.get("pattern_color").filter(|_| table.get("pattern").is_none()) {
            Some(value) => Err(value.error("`pattern_color` needs a `pattern`: \"checker\" or \"grid\"")),
            None => Ok(material.with_maps(maps)),
        }
    }

    /// The panorama of the table `[environment]`, if it has one.
    pub fn panorama(&mut self, table: &Table<'_>, builder: &mut Builder<'_>) -> Result<Option<Panorama>> {
        let Some(value) = table.get("panorama") else {
            let stray = table.get("intensity").or(table.get("rotate"));
            return stray.map_or(Ok(None), |value| {
                Err(value.error("`intensity` and `rotate` are those of a `panorama`, and there is none"))
            });
        };
        let (path, key) = self.find(value)?;
        builder.add_file(StampedFile::new(&self.folder.files, &path));
        let map = match self.known.panoramas.entry(key) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(load_panorama(self.folder, &path)?.into()).clone(),
        };
        let degrees = table.optional("rotate", Value::number)?.unwrap_or(0.0);
        Ok(Some(Panorama { map, intensity: table.amount("intensity", 1.0, MAX_BRIGHTNESS)?, degrees }))
    }
}
