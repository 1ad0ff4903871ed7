//! MTL, the materials of an OBJ file. A line that cannot be read costs that line, and a warning.

use std::collections::{BTreeSet, HashMap};

use glam::DVec3;

use super::statement::{Statement, numbers, statements};
use super::textures::NamedTexture;
use crate::formats::warnings::Warnings;
use crate::formats::{Places, Source};
use crate::scene::description::MAX_BRIGHTNESS;
use crate::scene::{Map, SceneMaterial};

/// A mirror whose `Kd` is at least this bright is wholly a metal. A darker one is more nearly a plain mirror.
const METAL_BRIGHTNESS: f64 = 0.5;

/// The weight that a metal keeps for diffuse light. An OBJ file has no surroundings for it to reflect, so
/// as a pure mirror it would be nearly black.
const METAL_DIFFUSE: f64 = 0.5;

const OTHER_MAPS: &str = "textures other than colours, cut-outs and glow";

#[derive(Default)]
pub struct Library {
    /// The materials by name. Of two with one name, the first counts.
    pub materials: HashMap<String, (SceneMaterial, Vec<NamedTexture>)>,
    /// Where the file first asks for each thing that is not drawn, and what that is.
    pub undrawn: Vec<(String, &'static str)>,
    /// Every picture that it names, drawn or not.
    pub pictures: BTreeSet<String>,
    pub warnings: Vec<String>,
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
    illumination: Option<u32>,
    emit: DVec3,
    textures: Vec<NamedTexture>,
}

pub fn read(source: &Source) -> Library {
    let (mut entries, mut library, mut warnings) = (Vec::new(), Library::default(), Warnings::default());
    for statement in statements(source) {
        let keyword = statement.keyword.to_ascii_lowercase();
        if keyword == "newmtl" {
            entries.push(Entry { name: statement.name(), ..Entry::default() });
            continue;
        }
        if names_a_picture(&keyword) {
            library.pictures.insert(NamedTexture::new(Map::Color, &statement).name);
        }
        match entries.last_mut().map(|entry| entry.take(&keyword, &statement)) {
            None => warnings.add(statement.at(), "skipped a line that comes before any `newmtl`"),
            Some(Err(needs)) => {
                warnings
                    .add(statement.at(), &format!("skipped `{}`, which needs {needs}", statement.keyword));
            }
            Some(Ok(Some(what))) if library.undrawn.iter().all(|known| known.1 != what) => {
                library.undrawn.push((source.position(statement.at()).to_string(), what));
            }
            Some(Ok(_)) => (),
        }
    }
    library.materials = entries
        .iter()
        .rev()
        .map(|entry| (entry.name.clone(), (entry.material(), entry.textures())))
        .collect();
    Library { warnings: warnings.lines(&Places::Text(source)), ..library }
}

fn names_a_picture(keyword: &str) -> bool {
    keyword.starts_with("map_") || ["bump", "disp", "decal", "refl", "norm"].contains(&keyword)
}

/// One number is a grey. Numbers well above 1 are taken to be on a scale from 0 to 255.
fn color(statement: &Statement<'_>) -> Option<DVec3> {
    radiance(statement)
        .map(|color| if color.max_element() > 2.0 { color / 255.0 } else { color }.min(DVec3::ONE))
}

fn radiance(statement: &Statement<'_>) -> Option<DVec3> {
    let (numbers, count) = numbers(statement.words(), &[1, 3, 4])?;
    let color = if count == 1 { DVec3::splat(numbers[0]) } else { DVec3::from_slice(&numbers) };
    (color.min_element() >= 0.0 && color.max_element() <= MAX_BRIGHTNESS).then_some(color)
}

impl Entry {
    /// Returns what the statement asks for that is not drawn. Fails with what its value should have been.
    fn take(
        &mut self,
        keyword: &str,
        statement: &Statement<'_>,
    ) -> Result<Option<&'static str>, &'static str> {
        let color = || color(statement).ok_or("one number or three, from 0 to 1 or to 255");
        let number = || {
            let number = numbers(statement.words(), &[1]).map(|found| found.0[0]);
            number.filter(|&number| number >= 0.0).ok_or("one number that is not negative")
        };
        match (keyword, statement.words().next().unwrap_or_default()) {
            (_, "spectral" | "xyz" | "-halo") => return Ok(Some("spectral and XYZ colours and halos")),
            ("kd", _) => self.diffuse = Some(color()?),
            ("ks", _) => self.specular = Some(color()?),
            ("tf", _) => self.filter = Some(color()?),
            ("ke", _) => {
                self.emit = radiance(statement).ok_or("one number or three that are not negative")?
            }
            ("map_kd", _) => self.textures.push(NamedTexture::new(Map::Color, statement)),
            ("map_d", _) => self.textures.push(NamedTexture::new(Map::Coverage, statement)),
            ("map_ke", _) => self.textures.push(NamedTexture::new(Map::Emit, statement)),
            // The ambient colour is the diffuse one here.
            ("map_ka", _) => (),
            ("ns", _) => self.shininess = Some(number()?),
            ("d", _) => self.opacity = Some(number()?),
            ("tr", _) => self.transparency = Some(color()?.x),
            ("ni", _) => self.ior = Some(number()?),
            ("illum", _) => self.illumination = Some(number()? as u32),
            _ => return Ok(names_a_picture(keyword).then_some(OTHER_MAPS)),
        }
        Ok(None)
    }

    fn has_color_texture(&self) -> bool {
        self.textures.iter().any(|texture| texture.map() == Map::Color)
    }

    fn textures(&self) -> Vec<NamedTexture> {
        let mut textures = self.textures.clone();
        textures
            .iter_mut()
            .for_each(|texture| texture.stands_alone = self.diffuse.unwrap_or_default() == DVec3::ZERO);
        textures
    }

    /// Some programs write `Tr 1` or `Tf 0 0 0` for what is opaque, and none means by them that nothing is there.
    fn coverage(&self) -> f64 {
        // Maya gives the opacity as `Tf`, under model 4.
        let by_filter = self.filter.filter(|_| self.illumination == Some(4)).map(DVec3::max_element);
        let implied = self.transparency.map(|share| 1.0 - share).or(by_filter).filter(|&share| share > 0.0);
        self.opacity.or(implied).unwrap_or(1.0).min(1.0)
    }

    /// The weight and the colour of its glass. Only models 6 and 7 refract. Cinema 4D writes 7 on
    /// everything, so there must be a second sign of glass.
    fn glass(&self, ior: f64) -> Option<(f64, DVec3)> {
        let (bends, paint) = (ior != 1.0, self.diffuse.filter(|&color| color != DVec3::ZERO));
        match self.filter {
            _ if !matches!(self.illumination, Some(6 | 7)) => None,
            _ if self.coverage() < 1.0 => bends.then(|| (1.0 - self.coverage(), paint.unwrap_or(DVec3::ONE))),
            Some(DVec3::ZERO) => None,
            Some(filter) => (bends || filter != DVec3::ONE).then_some((1.0, filter)),
            None => (bends && paint.is_none() && !self.has_color_texture()).then_some((1.0, DVec3::ONE)),
        }
    }

    fn material(&self) -> SceneMaterial {
        let specular = self.specular.unwrap_or_default().max_element();
        let shininess = self.shininess.unwrap_or(SceneMaterial::DEFAULT.shininess).min(MAX_BRIGHTNESS);
        // Maya writes black where a texture gives the colour.
        let diffuse = self.diffuse.filter(|&color| color != DVec3::ZERO || !self.has_color_texture());
        let plain = SceneMaterial {
            name: Some(self.name.clone()),
            color: diffuse.unwrap_or(SceneMaterial::DEFAULT.color),
            highlight: if matches!(self.illumination, Some(0 | 1)) || shininess == 0.0 {
                0.0
            } else {
                specular
            },
            shininess,
            ior: self.ior.filter(|&ior| ior >= 0.01).unwrap_or(1.0).min(100.0),
            coverage: self.coverage(),
            emit: self.emit,
            ..SceneMaterial::DEFAULT
        };
        if let Some((transmit, color)) = self.glass(plain.ior) {
            // Black would pass no light, so it stands for clear glass with no diffuse part.
            let diffuse = if plain.color == DVec3::ZERO { 0.0 } else { 1.0 - transmit };
            return SceneMaterial { color, diffuse, transmit, coverage: 1.0, ..plain };
        }
        if matches!(self.illumination, Some(3 | 5 | 8)) && specular > 0.0 {
            // Blender writes a metal as a mirror, with its colour in `Kd`.
            let metallic = (diffuse.unwrap_or_default().max_element() / METAL_BRIGHTNESS).min(1.0);
            let reflect = specular.min(1.0 - metallic * METAL_DIFFUSE);
            return SceneMaterial { diffuse: 1.0 - reflect, reflect, metallic, ..plain };
        }
        plain
    }
}
