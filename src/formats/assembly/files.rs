//! The files that a description names: meshes, textures and a panorama. Each is read once, however often it is named.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{Assembly, Result};
use crate::formats::Mesh;
use crate::formats::images::{Channels, load_panorama, load_texture};
use crate::geometry::Transform;
use crate::scene::description::{BRIGHTNESS, EnvironmentSettings, FRACTION, KeyError, MAX_BRIGHTNESS, Range};
use crate::scene::{Image, Map, Maps, Material, Panorama, Pattern, RadianceMap, SceneMaterial, Texture};
use crate::util::stamp::StampedFile;
use crate::util::text::printable;

/// A pattern has this many cells each way by default.
const PATTERN_REPEAT: f64 = 8.0;

/// A pattern's second colour is this share of the first by default.
const PATTERN_SHADE: f64 = 0.2;

/// The files that have been read, by their canonical paths.
#[derive(Clone, Debug, Default)]
pub struct KnownFiles {
    meshes: HashMap<PathBuf, Mesh>,
    images: HashMap<(PathBuf, Channels), Arc<Image>>,
    panoramas: HashMap<PathBuf, Arc<RadianceMap>>,
    /// A program's meshes, by the names that objects give as their `file`.
    pub given_meshes: HashMap<String, Mesh>,
}

impl Assembly<'_> {
    /// Returns the path of the file that `key` names, and its canonical path, which is equal for all its names.
    fn find(&self, key: &str, name: &str) -> Result<(PathBuf, PathBuf)> {
        let Some(path) = self.folder.find(name).or_else(|| self.folder.find(&name.replace('\\', "/"))) else {
            let path = printable(&self.folder.path.join(name).to_string_lossy());
            return Err(KeyError::new(format!("there is no file {path}")).under(key));
        };
        Ok((path.clone(), self.folder.files.canonical(&path)))
    }

    pub(super) fn add_mesh(
        &mut self,
        name: &str,
        transform: &Transform,
        has_own_materials: bool,
    ) -> Result<()> {
        if let Some(mesh) = self.known.given_meshes.get(name) {
            return Ok(self.builder.add_mesh(mesh, transform, has_own_materials)?);
        }
        let (path, canonical) = self.find("file", name)?;
        let is_textured = self.builder.is_textured();
        if self.known.meshes.get(&canonical).is_none_or(|known| is_textured && known.lacks_coordinates) {
            self.known.meshes.insert(canonical.clone(), Mesh::from_file(self.folder, &path, is_textured)?);
        }
        let mesh = &self.known.meshes[&canonical];
        // The mesh records its own file last, under the name by which it was first read.
        if mesh.files.last().is_some_and(|own| own.path != path) {
            self.builder.add_file(StampedFile::new(&self.folder.files, &path));
        }
        Ok(self.builder.add_mesh(mesh, transform, has_own_materials)?)
    }

    fn image(&mut self, key: &str, name: &str, channels: Channels) -> Result<Arc<Image>> {
        let (path, canonical) = self.find(key, name)?;
        self.builder.add_file(StampedFile::new(&self.folder.files, &path));
        Ok(match self.known.images.entry((canonical, channels)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(load_texture(self.folder, &path, channels)?.into()).clone(),
        })
    }

    /// Adds a material with its pictures and its pattern, and returns its number.
    pub(super) fn add_material(&mut self, name: Option<&str>, keys: &Material) -> Result<u32> {
        let material = SceneMaterial { name: name.map(String::from), ..keys.checked()? };
        if keys.cutout.is_some() && material.is_transparent() {
            let cause = "glass takes no cut-out; give `transmit` or `cutout`, not both";
            return Err(KeyError::new(cause).under("cutout"));
        }
        for factor in keys.repeat.into_iter().flatten() {
            Range::Within(-MAX_BRIGHTNESS, MAX_BRIGHTNESS).number("repeat", factor)?;
        }
        let mut maps = Maps::default();
        for (key, file, map, channels) in [
            ("texture", &keys.texture, Map::Color, Channels::Color),
            ("cutout", &keys.cutout, Map::Coverage, Channels::Cutout),
        ] {
            if let Some(file) = file {
                let repeat = keys.repeat.map_or(DVec2::ONE, DVec2::from);
                maps[map as usize] =
                    Some(Texture::new(self.image(key, file, channels)?, repeat, DVec2::ZERO));
            }
        }
        maps[Map::Emit as usize] = maps[Map::Color as usize].clone().filter(|_| material.emit != DVec3::ZERO);
        maps[Map::Pattern as usize] = pattern(keys, material.color)?;
        Ok(self.builder.add_material(material.with_maps(maps)))
    }

    pub(super) fn panorama(&mut self, environment: &EnvironmentSettings) -> Result<Option<Panorama>> {
        let EnvironmentSettings { intensity, rotate, .. } = *environment;
        let Some(name) = &environment.panorama else {
            let stray = intensity.map(|_| "intensity").or(rotate.map(|_| "rotate"));
            return stray
                .map_or(Ok(None), |key| Err(KeyError::needs("a `panorama`, and there is none").under(key)));
        };
        let intensity = BRIGHTNESS.number("intensity", intensity.unwrap_or(1.0))?;
        let degrees = Range::Finite.number("rotate", rotate.unwrap_or(0.0))?;
        let (path, canonical) = self.find("panorama", name)?;
        self.builder.add_file(StampedFile::new(&self.folder.files, &path));
        let map = match self.known.panoramas.entry(canonical) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(load_panorama(self.folder, &path)?.into()).clone(),
        };
        Ok(Some(Panorama { map, intensity, degrees }))
    }
}

fn pattern(keys: &Material, first_color: DVec3) -> Result<Option<Texture>> {
    let color = keys.pattern_color.unwrap_or((PATTERN_SHADE * first_color).into());
    let color = FRACTION.vector("pattern_color", color)?;
    let repeat = keys.repeat.map_or(DVec2::splat(PATTERN_REPEAT), DVec2::from);
    match keys.pattern {
        Some(Pattern::Checker) => Ok(Some(Texture::checker(color, repeat))),
        Some(Pattern::Grid) => Ok(Some(Texture::grid(color, repeat))),
        None if keys.pattern_color.is_none() => Ok(None),
        None => Err(KeyError::needs("a `pattern`: \"checker\" or \"grid\"").under("pattern_color")),
    }
}
