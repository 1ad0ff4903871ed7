//! What a surface does with light. All colours are linear.

use std::sync::Arc;

use glam::DVec3;

use super::maps::{Map, Maps, Texture};

/// What a plastic reflects of light that meets it head on.
const PLASTIC_REFLECTANCE: f64 = 0.04;

/// A plastic's GGX α is at least this, or a pixel would miss its highlight.
const LEAST_PLASTIC_ALPHA: f64 = 0.02;

/// Whitted's method has no blurred mirror. From this roughness on it shows no mirror image at all.
const MATTE_ROUGHNESS: f64 = 0.5;

/// Whitted's method gives a rough mirror a highlight of up to this weight.
const ROUGH_HIGHLIGHT: f64 = 0.5;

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
        color: DVec3::new(0.72, 0.70, 0.66),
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

    pub fn specular_tint(&self) -> DVec3 {
        DVec3::ONE.lerp(self.color, self.metallic)
    }

    pub fn is_transparent(&self) -> bool {
        self.transmit > 0.0
    }

    pub fn is_dissolved(&self) -> bool {
        self.coverage < 1.0 || self.map(Map::Coverage).is_some()
    }

    pub fn is_opaque(&self) -> bool {
        !self.is_transparent() && !self.is_dissolved()
    }
}
