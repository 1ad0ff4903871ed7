//! What a surface does with light. All colours are linear.

use glam::DVec3;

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
    pub graphed: Option<Graphed>,
}

/// What a graph adds to the material of an equation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Graphed {
    pub inner_color: DVec3,
    /// The index into the graph's rulings.
    pub ruling: usize,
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
        graphed: None,
    };

    pub fn is_transparent(&self) -> bool {
        self.transmit > 0.0
    }

    pub fn is_dissolved(&self) -> bool {
        self.coverage < 1.0
    }

    pub fn is_opaque(&self) -> bool {
        !self.is_transparent() && !self.is_dissolved()
    }
}
