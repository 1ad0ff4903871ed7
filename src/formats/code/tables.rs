//! A scene file's tables, as types that a program fills in.

use crate::scene::SceneMaterial;

/// What a surface does with light. The fields are the keys of a scene file's `[material]`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Linear red, green and blue, from 0 to 1. It also tints what glass lets through.
    pub color: [f64; 3],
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
    /// The radiance that it gives off, from both sides.
    pub emit: [f64; 3],
}

impl Default for Material {
    /// A matte light grey.
    fn default() -> Self {
        let SceneMaterial { color, highlight, shininess, reflect, transmit, ior, metallic, .. } =
            SceneMaterial::DEFAULT;
        Self {
            color: color.into(),
            highlight,
            shininess,
            reflect,
            transmit,
            ior,
            metallic,
            diffuse: None,
            roughness: 0.0,
            emit: [0.0; 3],
        }
    }
}

/// The keys of a scene file's `[camera]`. What is None is chosen so as to frame the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CameraSettings {
    /// Where the camera is.
    pub eye: Option<[f64; 3]>,
    /// The point in the middle of the picture.
    pub look_at: Option<[f64; 3]>,
    /// The direction that is up in the picture, and in which the sky lies.
    pub up: Option<[f64; 3]>,
    /// A perspective view with this vertical angle, in degrees.
    pub fov: Option<f64>,
    /// An orthographic view of this height.
    pub ortho: Option<f64>,
    /// Nothing nearer to the eye's plane than this is drawn.
    pub hither: f64,
}

/// The keys of a scene file's `[environment]`, in linear red, green and blue. None is the file's default.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EnvironmentSettings {
    /// What a ray that hits nothing sees, at the horizon and below it.
    pub background: Option<[f64; 3]>,
    /// What it sees straight up. None is `background`, if that is given.
    pub sky: Option<[f64; 3]>,
    /// Light that reaches every surface.
    pub ambient: Option<[f64; 3]>,
}
