//! What a surface does with light. All colours are linear.

use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::description::{BRIGHTNESS, FRACTION, KeyError, Range, one_or_all};
use super::maps::{Map, Maps, Texture};

/// What a plastic reflects of light that meets it head on.
const PLASTIC_REFLECTANCE: f64 = 0.04;

/// A plastic's GGX α is at least this, or a pixel would miss its highlight.
const LEAST_PLASTIC_ALPHA: f64 = 0.02;

/// Whitted's method has no blurred mirror. From this roughness on it shows no mirror image at all.
const MATTE_ROUGHNESS: f64 = 0.5;

/// Whitted's method gives a rough mirror a highlight of up to this weight.
const ROUGH_HIGHLIGHT: f64 = 0.5;

const GREY: [f64; 3] = [0.72, 0.70, 0.66];

/// What a surface does with light. The fields are the keys of a scene file's `[material]`.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Material {
    /// Linear red, green and blue, from 0 to 1. It also tints what glass lets through.
    /// If it is left as it is, it is light grey, or white for glass and under a texture.
    #[serde(skip)]
    pub color: [f64; 3],
    /// The colour that a file states, which may be the default grey itself.
    #[serde(rename = "color", deserialize_with = "one_or_all")]
    pub(crate) stated_color: Option<[f64; 3]>,
    /// The weight of ambient and Lambert light. None is what `reflect` and `transmit` leave of 1.
    pub diffuse: Option<f64>,
    /// The weight of Phong's highlight.
    pub highlight: f64,
    /// Phong's exponent.
    pub shininess: f64,
    /// The weight of the mirror image, from 0 to 1.
    pub reflect: f64,
    /// The weight of glass, from 0 to 1.
    pub transmit: f64,
    /// The glass's index of refraction.
    pub ior: f64,
    /// How far highlight and mirror image take on `color`, from 0 to 1.
    pub metallic: f64,
    /// How blurred the mirror image and the glass are, from 0 to 1.
    pub roughness: f64,
    /// The radiance that the surface gives off, from both sides.
    #[serde(deserialize_with = "one_or_all")]
    pub emit: [f64; 3],
    /// The file of a PNG or JPEG picture, which multiplies `color` and `emit`.
    pub texture: Option<String>,
    /// The file of a picture whose transparent parts are holes in the surface.
    pub cutout: Option<String>,
    /// A checker or a grid.
    pub pattern: Option<Pattern>,
    /// The colour of a checker's other squares, or of a grid's lines. None is a fifth of `color`.
    #[serde(deserialize_with = "one_or_all")]
    pub pattern_color: Option<[f64; 3]>,
    /// How many pictures or cells go across the shape, each way. None is 1 for a picture, and 8 for a pattern.
    #[serde(deserialize_with = "one_or_all")]
    pub repeat: Option<[f64; 2]>,
}

/// A pattern of two colours on a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Pattern {
    /// The squares of a chessboard.
    Checker,
    /// Lines that are a sixteenth of a cell wide.
    Grid,
}

impl Default for Material {
    /// A matte light grey.
    fn default() -> Self {
        Self {
            color: GREY,
            stated_color: None,
            diffuse: None,
            highlight: SceneMaterial::DEFAULT.highlight,
            shininess: SceneMaterial::DEFAULT.shininess,
            reflect: 0.0,
            transmit: 0.0,
            ior: SceneMaterial::DEFAULT.ior,
            metallic: 0.0,
            roughness: 0.0,
            emit: [0.0; 3],
            texture: None,
            cutout: None,
            pattern: None,
            pattern_color: None,
            repeat: None,
        }
    }
}

impl Material {
    /// Checks all but the pictures and the pattern, which are added when the files are read.
    pub(crate) fn checked(&self) -> Result<SceneMaterial, KeyError> {
        let reflect = FRACTION.number("reflect", self.reflect)?;
        let transmit = FRACTION.number("transmit", self.transmit)?;
        let stated = if self.color == GREY { self.stated_color } else { Some(self.color) };
        // Unless a colour is stated, glass is clear and a picture keeps its own colours.
        let plain = if transmit > 0.0 || self.texture.is_some() { [1.0; 3] } else { GREY };
        Ok(SceneMaterial {
            color: FRACTION.vector("color", stated.unwrap_or(plain))?,
            diffuse: BRIGHTNESS
                .number("diffuse", self.diffuse.unwrap_or((1.0 - reflect - transmit).max(0.0)))?,
            highlight: BRIGHTNESS.number("highlight", self.highlight)?,
            shininess: BRIGHTNESS.number("shininess", self.shininess)?,
            reflect,
            transmit,
            ior: Range::Within(0.01, 100.0).number("ior", self.ior)?,
            metallic: FRACTION.number("metallic", self.metallic)?,
            roughness: FRACTION.number("roughness", self.roughness)?,
            emit: BRIGHTNESS.vector("emit", self.emit)?,
            ..SceneMaterial::DEFAULT
        })
    }
}

/// A material as the integrators read it.
#[derive(Clone, Debug, PartialEq)]
pub struct SceneMaterial {
    pub name: Option<String>,
    pub color: DVec3,
    pub diffuse: f64,
    pub highlight: f64,
    /// Phong's exponent.
    pub shininess: f64,
    pub reflect: f64,
    pub transmit: f64,
    pub ior: f64,
    /// How far highlights and reflections take on `color`, from 0 to 1.
    pub metallic: f64,
    /// The share of a ray that the surface stops. The rest goes straight on, untinted. Glass has 1, so
    /// that no hit splits a ray in more than two.
    pub coverage: f64,
    /// The radiance that it gives off, from both sides.
    pub emit: DVec3,
    /// The roughness of its mirror and its glass, from 0 to 1. GGX's α is the square of this.
    pub roughness: f64,
    pub maps: Option<Arc<Maps>>,
    pub graphed: Option<Graphed>,
}

/// What a graph adds to the material of an equation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Graphed {
    pub inner_color: DVec3,
    /// The index into the graph's grid lines.
    pub grid_lines: usize,
}

impl SceneMaterial {
    pub const DEFAULT: Self = Self {
        name: None,
        color: DVec3::from_array(GREY),
        diffuse: 1.0,
        highlight: 0.25,
        shininess: 60.0,
        reflect: 0.0,
        transmit: 0.0,
        ior: 1.5,
        metallic: 0.0,
        coverage: 1.0,
        emit: DVec3::ZERO,
        roughness: 0.0,
        maps: None,
        graphed: None,
    };

    #[inline]
    pub fn map(&self, map: Map) -> Option<&Texture> {
        self.maps.as_ref()?[map as usize].as_ref()
    }

    /// Adds textures. Glass always has a coverage of 1, so it takes no cut-out.
    pub fn with_maps(self, mut maps: Maps) -> Self {
        maps[Map::Coverage as usize].take_if(|_| self.is_transparent());
        Self { maps: maps.iter().any(Option::is_some).then(|| Arc::new(maps)), ..self }
    }

    /// glTF's material: a blend of a metal and a plastic.
    pub fn with_finish(self, metallic: f64, roughness: f64) -> Self {
        // Phong's lobe is as wide as GGX's if α² = 1 / (2 shininess + 1).
        let shininess = 0.5 * ((roughness * roughness).max(LEAST_PLASTIC_ALPHA).powi(-2) - 1.0);
        // With an exponent below 1, Phong's lobe would end in an edge.
        let shininess = shininess.max(1.0);
        let reflect = metallic * (1.0 - self.transmit);
        Self {
            diffuse: 1.0 - self.transmit - reflect,
            highlight: (1.0 - metallic) * 0.5 * PLASTIC_REFLECTANCE * (shininess + 2.0),
            shininess,
            reflect,
            metallic,
            roughness,
            ..self
        }
    }

    /// The material as Whitted's method draws it, in which a mirror turns matte as it grows rough.
    pub fn without_blur(self) -> Self {
        let blurred = self.reflect * (self.roughness / MATTE_ROUGHNESS).min(1.0);
        Self {
            diffuse: self.diffuse + blurred,
            highlight: self.highlight + ROUGH_HIGHLIGHT * (1.0 - self.roughness) * blurred,
            reflect: self.reflect - blurred,
            ..self
        }
    }

    #[inline]
    pub fn specular_tint(&self) -> DVec3 {
        DVec3::ONE.lerp(self.color, self.metallic)
    }

    pub fn is_transparent(&self) -> bool {
        self.transmit > 0.0
    }

    #[inline]
    pub fn is_dissolved(&self) -> bool {
        self.coverage < 1.0 || self.map(Map::Coverage).is_some()
    }

    #[inline]
    pub fn is_opaque(&self) -> bool {
        !self.is_transparent() && !self.is_dissolved()
    }
}
