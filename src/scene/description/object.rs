//! The `[[object]]` tables.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::error::KeyError;
use super::range::Range;
use super::tree::{Digits, one_or_all};
use crate::geometry::Transform;
use crate::scene::Material;

pub type Point = [f64; 3];

/// The keys of the placement are boxed, since a scene may have millions of objects without them.
#[derive(Debug, Deserialize, Serialize)]
pub struct Object {
    #[serde(rename = "type")]
    pub shape: ObjectShape,
    #[serde(skip_serializing)]
    pub material: Option<ObjectMaterial>,
    #[serde(default, deserialize_with = "one_or_all")]
    pub scale: Option<Box<[f64; 3]>>,
    pub rotate: Option<Box<[f64; 3]>>,
    pub translate: Option<Box<[f64; 3]>>,
    /// A program's transform takes the place of the last three keys. It may shear.
    #[serde(skip)]
    pub transform: Option<Arc<Transform>>,
}

/// Each type of object, with its own keys. `formats/assembly/shapes.rs` checks them and makes the shapes.
#[derive(Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[rustfmt::skip]
pub enum ObjectShape {
    Polygon { vertices: Vec<Point>, holes: Option<Vec<Vec<Point>>>, normals: Option<Vec<Point>> },
    Quadric {
        equation: Option<String>,
        #[serde(skip_serializing)]
        matrix: Option<Box<[[Digits; 4]; 4]>>,
        bounds: Option<Box<Corners>>,
    },
    Sphere { center: Option<Point>, radius: f64, inside_only: Option<bool> },
    Ellipsoid { center: Option<Point>, radii: [f64; 3] },
    Cylinder { base: Option<Point>, top: Point, radius: f64, open: Option<bool>, inside_only: Option<bool> },
    Cone {
        base: Option<Point>,
        top: Point,
        radius: f64,
        top_radius: Option<f64>,
        open: Option<bool>,
        inside_only: Option<bool>,
    },
    Torus { center: Option<Point>, axis: Option<Point>, radius: f64, tube: f64 },
    Disk { center: Option<Point>, normal: Option<Point>, radius: f64 },
    Plane { point: Option<Point>, normal: Option<Point> },
    Box { min: Point, max: Point },
    Solid { region: String },
    Mesh { file: String },
}

/// The box that clips a quadric.
#[derive(Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Corners {
    pub min: Option<Point>,
    pub max: Option<Point>,
}

#[derive(Clone, Debug, Deserialize)]
pub enum ObjectMaterial {
    #[serde(rename = "text")]
    Named(String),
    #[serde(rename = "a table")]
    Own(Box<Material>),
    /// A program's objects refer to `Description::shared_materials` by this number, from 1. The default material is 0.
    #[serde(skip)]
    Shared(u32),
}

impl Object {
    pub fn new(shape: ObjectShape) -> Self {
        Self { shape, material: None, scale: None, rotate: None, translate: None, transform: None }
    }

    /// The values of `scale`, `rotate` and `translate`.
    pub fn placement(&self) -> Result<[glam::DVec3; 3], KeyError> {
        let checked = |key: &str, value: &Option<Box<[f64; 3]>>, default: f64| {
            Range::Finite.vector(key, value.as_deref().copied().unwrap_or([default; 3]))
        };
        let scale = checked("scale", &self.scale, 1.0)?;
        if let Some(axis) = (0..3).find(|&axis| scale[axis] == 0.0) {
            return Err(KeyError::new("a scale of 0 leaves nothing to draw").under(axis).under("scale"));
        }
        Ok([scale, checked("rotate", &self.rotate, 0.0)?, checked("translate", &self.translate, 0.0)?])
    }
}
