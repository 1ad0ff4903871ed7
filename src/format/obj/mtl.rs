//! MTL, the materials of an OBJ file.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::statement::{Statement, statements};
use crate::error::Result;
use crate::format::Source;
use crate::format::builder::MAX_BRIGHTNESS;
use crate::format::origin::beside;
use crate::scene::Material;

#[derive(Default)]
pub struct Library {
    pub materials: Vec<Material>,
    /// Where it first asks for each thing that is not drawn, and what that is.
    pub undrawn: Vec<(String, &'static str)>,
}

/// One material's statements.
#[derive(Default)]
struct Entry {
    name: String,
    diffuse: Option<DVec3>,
    specular: Option<DVec3>,
    filter: Option<DVec3>,
    shininess: Option<f64>,
    /// `d`, which comes before `Tr` where a file has both.
    opacity: Option<f64>,
    transparency: Option<f64>,
    ior: Option<f64>,
    illumination: Option<f64>,
    has_color_texture: bool,
}

/// The files that a `mtllib` names: one whose name has spaces, or else several. None stands for one that is missing.
pub fn find(names: &str, folder: Option<&Path>) -> Vec<(String, Option<PathBuf>)> {
    let find_one = |name: &str| {
        let (folder, name) = (folder?, name.trim().trim_matches('"').replace('\\', "/"));
        // A path from another machine often ends in a file that has come along.
        beside(folder, &name).or_else(|| beside(folder, name.rsplit('/').next()?))
    };
    if let Some(path) = find_one(names) {
        return vec![(names.into(), Some(path))];
    }
    let words: Vec<&str> = names.split(' ').collect();
    let ends_a_name = |word: &&str| word.trim_end_matches('"').to_lowercase().ends_with(".mtl");
    words
        .split_inclusive(ends_a_name)
        .map(|words| words.join(" "))
        .map(|name| (name.clone(), find_one(&name)))
        .collect()
}

pub fn read(source: &Source) -> Result<Library> {
    let (mut entries, mut library): (Vec<Entry>, _) = (Vec::new(), Library::default());
    for statement in statements(source) {
        let keyword = statement.keyword.to_ascii_lowercase();
        if keyword == "newmtl" {
            entries.push(Entry { name: statement.name(), ..Entry::default() });
            continue;
        }
        let entry = entries
            .last_mut()
            .ok_or_else(|| statement.error("expected `newmtl` first; this is no MTL file"))?;
        let number = || Ok(Some(statement.numbers(&[1])?.0[0]));
        let mut undrawn = None;
        match (keyword.as_str(), statement.words().next().unwrap_or_default()) {
            (_, "spectral" | "xyz" | "-halo") => undrawn = Some("spectral and XYZ colours and halos"),
            ("kd", _) => entry.diffuse = Some(color(&statement)?),
            ("ks", _) => entry.specular = Some(color(&statement)?),
            ("tf", _) => entry.filter = Some(color(&statement)?),
            ("ke", _) => undrawn = (color(&statement)? != DVec3::ZERO).then_some("glowing materials"),
            ("ns", _) => entry.shininess = number()?,
            ("d", _) => entry.opacity = number()?,
            ("tr", _) => entry.transparency = Some(color(&statement)?.x),
            ("ni", _) => entry.ior = number()?,
            ("illum", _) => entry.illumination = number()?,
            ("bump" | "disp" | "decal" | "refl" | "norm", _) => undrawn = Some("textures"),
            (keyword, _) => undrawn = keyword.starts_with("map_").then_some("textures"),
        }
        entry.has_color_texture |= keyword == "map_kd";
        if let Some(what) = undrawn.filter(|&what| library.undrawn.iter().all(|known| known.1 != what)) {
            library.undrawn.push((source.place(statement.at()), what));
        }
    }
    library.materials = entries.into_iter().map(Entry::material).collect();
    Ok(library)
}

/// One number is a grey. Numbers well above 1 count to 255.
fn color(statement: &Statement<'_>) -> Result<DVec3> {
    let (numbers, count) = statement.numbers(&[1, 3, 4])?;
    let color = if count == 1 { DVec3::splat(numbers[0]) } else { DVec3::from_slice(&numbers) };
    if color.min_element() < 0.0 || color.max_element() > MAX_BRIGHTNESS {
        return Err(statement.error(format!("a colour must be from 0 to {MAX_BRIGHTNESS:e}")));
    }
    Ok(if color.max_element() > 2.0 { color / 255.0 } else { color }.min(DVec3::ONE))
}

impl Entry {
    /// Some programs write `Tr 1` or `Tf 0 0 0` for what is opaque, and none means by them that nothing is there.
    fn transmit(&self) -> f64 {
        // Maya gives the opacity as `Tf`, under model 4.
        let by_filter =
            self.filter.filter(|_| self.illumination == Some(4.0)).map(|filter| 1.0 - filter.max_element());
        let implied = self.transparency.or(by_filter).filter(|&share| share < 1.0);
        self.opacity.map(|opacity| 1.0 - opacity).or(implied).unwrap_or(0.0).clamp(0.0, 1.0)
    }

    fn material(self) -> Material {
        let model = self.illumination.map(|model| model as u32);
        let specular = self.specular.unwrap_or_default().max_element();
        // Maya writes black where a texture gives the colour.
        let diffuse = self.diffuse.filter(|&color| color != DVec3::ZERO || !self.has_color_texture);
        let (mut color, mut transmit) = (diffuse.unwrap_or(Material::DEFAULT.color), self.transmit());
        // Models 6 and 7 are glass, whatever `d` says.
        if matches!(model, Some(6 | 7)) && transmit == 0.0 {
            (transmit, color) = (1.0, self.filter.unwrap_or(DVec3::ONE));
        }
        // Light that passes takes on the colour, and black would pass none.
        let is_clear = transmit > 0.0 && color == DVec3::ZERO;
        let reflect = if matches!(model, Some(3 | 5 | 8)) { specular * (1.0 - transmit) } else { 0.0 };
        let shininess = self.shininess.unwrap_or(Material::DEFAULT.shininess).clamp(0.0, MAX_BRIGHTNESS);
        Material {
            name: Some(self.name),
            color: if is_clear { DVec3::ONE } else { color },
            diffuse: if is_clear { 0.0 } else { 1.0 - transmit - reflect },
            highlight: if matches!(model, Some(0 | 1)) || shininess == 0.0 { 0.0 } else { specular },
            shininess,
            reflect,
            transmit,
            ior: self
                .ior
                .filter(|&ior| ior >= 0.01 && !matches!(model, Some(0..=3 | 9)))
                .unwrap_or(1.0)
                .min(100.0),
            metallic: 0.0,
        }
    }
}
