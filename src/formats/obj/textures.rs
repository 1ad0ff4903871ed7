//! The textures that an MTL file names, such as `map_Kd -s 2 2 wood.png`. A texture that cannot be read costs a warning.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::statement::{Statement, number};
use crate::formats::Folder;
use crate::formats::images::{Channels, SCALED_DOWN, TEXELS_PER_FILE, load_texture};
use crate::scene::{Image, Map, Maps, SceneMaterial, Texture, Wrap};
use crate::util::text::printable;

#[derive(Clone)]
pub struct NamedTexture {
    map: Map,
    pub name: String,
    /// The name of the MTL file, and the keyword that names the picture there.
    file: String,
    keyword: String,
    repeat: DVec2,
    offset: DVec2,
    wrap: Wrap,
    /// Whether the material has no colour of its own for the picture to multiply.
    pub stands_alone: bool,
}

impl NamedTexture {
    pub fn new(map: Map, statement: &Statement<'_>) -> Self {
        let (whole, mut texture) = (
            statement.name(),
            Self {
                map,
                name: String::new(),
                file: statement.source.name.clone(),
                keyword: statement.keyword.into(),
                repeat: DVec2::ONE,
                offset: DVec2::ZERO,
                wrap: Wrap::Repeat,
                stands_alone: false,
            },
        );
        let mut words = whole.split(' ').peekable();
        while let Some(option) = words.next_if(|word| word.starts_with('-') && !word.contains('.')) {
            let numbers = Vec::from_iter(
                std::iter::from_fn(|| words.next_if(|word| number(word).is_some())).filter_map(number),
            );
            let pair = |default: f64| {
                DVec2::from([0, 1].map(|at| numbers.get(at).copied().unwrap_or(default).clamp(-1e6, 1e6)))
            };
            match (option, words.next_if(|_| numbers.is_empty())) {
                ("-s", _) => texture.repeat = pair(1.0),
                ("-o", _) => texture.offset = pair(0.0),
                ("-clamp", Some("on")) => texture.wrap = Wrap::Clamp,
                _ => (),
            }
        }
        Self { name: Vec::from_iter(words).join(" "), ..texture }
    }

    pub fn map(&self) -> Map {
        self.map
    }
}

/// The pictures of one OBJ file, each read once.
pub struct Pictures {
    folder: Folder,
    most_texels: usize,
    read: HashMap<(PathBuf, Channels), Option<Arc<Image>>>,
    pub warnings: Vec<String>,
}

impl Pictures {
    pub fn new<'a>(folder: &Folder, wanted: impl Iterator<Item = &'a NamedTexture>) -> Self {
        let names: std::collections::HashSet<_> = wanted.map(|texture| &texture.name).collect();
        Self {
            folder: folder.clone(),
            most_texels: TEXELS_PER_FILE / names.len().max(1),
            read: HashMap::new(),
            warnings: Vec::new(),
        }
    }

    pub fn applied_to(&mut self, mut material: SceneMaterial, textures: &[NamedTexture]) -> SceneMaterial {
        let mut maps = Maps::default();
        for named in textures {
            let Some(image) = self.image(named) else { continue };
            maps[named.map as usize] =
                Some(Texture { wrap: [named.wrap; 2], ..Texture::new(image, named.repeat, named.offset) });
            match named.map {
                Map::Color if named.stands_alone => material.color = DVec3::ONE,
                Map::Emit if material.emit == DVec3::ZERO => material.emit = DVec3::ONE,
                _ => (),
            }
        }
        material.with_maps(maps)
    }

    fn image(&mut self, named: &NamedTexture) -> Option<Arc<Image>> {
        let channels = if named.map == Map::Coverage { Channels::Cutout } else { Channels::Color };
        let Some(path) = self.folder.around(Path::new(&named.file)).find_exported(&named.name) else {
            let (file, name) = (printable(&named.file), printable(&named.name));
            self.warn(format!(
                "{file}: {}: cannot find `{name}`, so that texture is not drawn",
                printable(&named.keyword)
            ));
            return None;
        };
        let key = (path, channels);
        if !self.read.contains_key(&key) {
            let image = load_texture(&self.folder, &key.0, channels)
                .map_err(|error| self.warn(format!("{}, so that texture is not drawn", error.first_line())));
            if image.as_ref().is_ok_and(|image| image.levels[0].len() > self.most_texels) {
                self.warn(format!("{}: {SCALED_DOWN}", printable(&named.file)));
            }
            self.read.insert(key.clone(), image.ok().map(|image| Arc::new(image.reduced(self.most_texels))));
        }
        self.read[&key].clone()
    }

    /// A file that came without its pictures would otherwise give a warning for each.
    fn warn(&mut self, text: String) {
        const MOST_WARNINGS: usize = 5;
        match self.warnings.len() {
            _ if self.warnings.contains(&text) => (),
            ..MOST_WARNINGS => self.warnings.push(text),
            MOST_WARNINGS => self.warnings.push("and more textures are not drawn".into()),
            _ => (),
        }
    }
}
