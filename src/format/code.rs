//! Scenes made by a program, and not read from a file.

use glam::DVec3;

use super::Places;
use super::builder::{Builder, MAX_BRIGHTNESS, MAX_LIGHTS};
use super::equation::{self, Mistake};
use super::inequality;
use crate::geometry::{Bounds, Transform};
use crate::request::checked_point;
use crate::scene::{self, Light, Scene};
use crate::shapes::{Outline, Quadric, Shape, Sphere};
use crate::support::error::{Error, Result};

/// What a surface does with light. The fields are the keys of a scene file's `[material]`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Linear red, green and blue, from 0 to 1. It also tints what glass lets through.
    pub color: [f64; 3],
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
}

impl Default for Material {
    /// A matte light grey.
    fn default() -> Self {
        let scene::SceneMaterial { color, highlight, shininess, reflect, transmit, ior, .. } =
            scene::SceneMaterial::DEFAULT;
        Self { color: color.into(), highlight, shininess, reflect, transmit, ior }
    }
}

/// Makes a [`Scene`] one object at a time. Objects are numbered from 0, in the order of the calls.
///
/// The first mistake is kept, and [`build`](Self::build) returns it.
///
/// ```
/// let mut builder = quadray::SceneBuilder::new();
/// builder.sphere([0.0, 0.0, 1.0], 1.0).solid("x^2 + y^2 < 9 & -1 < z < 0");
/// let scene = builder.build()?;
/// # Ok::<(), quadray::Error>(())
/// ```
pub struct SceneBuilder {
    builder: Builder<'static>,
    lights: Vec<Light>,
    material: u32,
    objects: usize,
    mistake: Option<Error>,
}

impl Default for SceneBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl SceneBuilder {
    /// With no objects, and the default material.
    pub fn new() -> Self {
        Self {
            builder: Builder::new(Places::Objects),
            lights: Vec::new(),
            material: 0,
            objects: 0,
            mistake: None,
        }
    }

    /// For the objects that follow.
    pub fn material(&mut self, material: Material) -> &mut Self {
        let Material { color, highlight, shininess, reflect, transmit, ior } = material;
        let are_within =
            |values: &[f64], least: f64, most: f64| values.iter().all(|value| (least..=most).contains(value));
        if !(are_within(&color, 0.0, 1.0)
            && are_within(&[reflect, transmit], 0.0, 1.0)
            && are_within(&[highlight, shininess], 0.0, MAX_BRIGHTNESS)
            && are_within(&[ior], 0.01, 100.0))
        {
            return self.fail(format!(
                "{material:?} is out of range: colours and weights run from 0 to 1, and ior from 0.01 to 100"
            ));
        }
        let diffuse = (1.0 - reflect - transmit).max(0.0);
        let material = scene::SceneMaterial {
            color: color.into(),
            diffuse,
            highlight,
            shininess,
            reflect,
            transmit,
            ior,
            ..scene::SceneMaterial::DEFAULT
        };
        self.material = self.builder.add_material(material);
        self
    }

    /// A point of light, which does not fade with distance. A scene with none is lit from beside the eye.
    pub fn light(&mut self, position: [f64; 3], color: [f64; 3]) -> &mut Self {
        match checked_point("a light's position", position) {
            Err(cause) => return self.fail(cause),
            _ if self.lights.len() == MAX_LIGHTS => {
                return self.fail(format!("a scene can have at most {MAX_LIGHTS} lights"));
            }
            _ if !color.iter().all(|channel| (0.0..=MAX_BRIGHTNESS).contains(channel)) => {
                return self.fail(format!("a light's colour must be from 0 to {MAX_BRIGHTNESS:e}"));
            }
            Ok(position) => self.lights.push(Light {
                source: scene::LightSource::Position(position),
                color: color.into(),
                spread: 0.0,
            }),
        }
        self
    }

    /// Convex or concave, in either winding.
    pub fn polygon(&mut self, vertices: &[[f64; 3]]) -> &mut Self {
        self.object(|builder| {
            let vertices: Vec<DVec3> =
                vertices.iter().map(|&vertex| checked_point("a vertex", vertex)).collect::<Result<_, _>>()?;
            match vertices.len() {
                count @ ..3 => Err(format!("a polygon needs at least 3 vertices, not {count}")),
                _ => Ok(builder.add_outline(Outline::new(&vertices, &[]))),
            }
        })
    }

    /// The radius must be above 0.
    pub fn sphere(&mut self, center: [f64; 3], radius: f64) -> &mut Self {
        self.object(|builder| match checked_point("the centre", center)? {
            center if radius > 0.0 => {
                Ok(builder.add_shape(Shape::Sphere(Sphere { center, radius, inside_only: false })))
            }
            _ => Err(format!("a radius must be above 0, not {radius}")),
        })
    }

    /// The part of a surface such as `"x^2 + y^2 - z^2 = 1"` between two corners, which may be infinite.
    pub fn quadric(&mut self, equation: &str, min: [f64; 3], max: [f64; 3]) -> &mut Self {
        self.object(|builder| {
            let clip = Bounds { min: min.into(), max: max.into() };
            if !clip.size().cmpge(DVec3::ZERO).all() {
                return Err("`min` must not be above `max` on any axis".into());
            }
            Ok(builder.add_quadric(Quadric::new(&equation::parse(equation).map_err(in_words)?.form, clip)))
        })
    }

    /// A region such as `"x^2 + y^2 + z^2 < 4 & ~(x^2 + y^2 < 1)"`.
    pub fn solid(&mut self, region: &str) -> &mut Self {
        self.object(|builder| {
            let (region, surfaces) = inequality::parse(region, &Transform::default()).map_err(in_words)?;
            Ok(builder.add_solid(region, surfaces))
        })
    }

    /// Its camera frames it, unless the options of a render say otherwise.
    ///
    /// # Errors
    /// [`Error::Input`], which names the object, for the first mistake; or if there are no objects.
    pub fn build(self) -> Result<Scene, Error> {
        self.mistake.map_or(Ok(()), Err)?;
        Ok(Scene { lights: self.lights, ..self.builder.finish()? })
    }

    /// `add` fails with a cause that still lacks its place, or else with what the builder says.
    fn object(&mut self, add: impl FnOnce(&mut Builder<'_>) -> Result<Result<()>, String>) -> &mut Self {
        let at = self.objects;
        self.objects += 1;
        let started = self.builder.start_object(at, self.material);
        let added = started.and_then(|()| {
            add(&mut self.builder).unwrap_or_else(|cause| Err(Places::Objects.error(at, cause)))
        });
        self.mistake = self.mistake.take().or(added.err());
        self
    }

    fn fail(&mut self, cause: String) -> &mut Self {
        self.mistake.get_or_insert(Error::Input(cause));
        self
    }
}

fn in_words(Mistake { at, cause }: Mistake) -> String {
    format!("{cause}, at byte {at}")
}
