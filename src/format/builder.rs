//! Collects what a reader finds, and warns once about each kind of thing that it cannot draw as written.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Source;
use super::warnings::Warnings;
use crate::error::Result;
use crate::geometry::{
    Faces, Implicit, Link, Look, MAX_EXTENT, Outline, Quadric, QuadricType, Region, Shape, StepKind,
};
use crate::model::{Model, VOID, compile};
use crate::scene::{Definition, MAX_OBJECTS, Material, Primitive, Scene};

/// Every hit sends a ray to every light.
pub const MAX_LIGHTS: usize = 1024;

/// Bounds every colour and coefficient of a material or a light, so that their products fit in f32.
pub const MAX_BRIGHTNESS: f64 = 1e6;

pub struct Builder<'a> {
    source: &'a Source,
    primitives: Vec<Primitive>,
    materials: Vec<Material>,
    warnings: Warnings,
    undrawn_quadrics: Vec<QuadricType>,
    definitions: BTreeMap<u32, Definition>,
    object_count: u32,
    /// The place and the material of the object being read.
    current: (usize, u32),
}

impl<'a> Builder<'a> {
    /// Material 0 is the default one.
    pub fn new(source: &'a Source) -> Self {
        let materials = vec![Material::DEFAULT];
        Self {
            source,
            primitives: Vec::new(),
            materials,
            warnings: Warnings::default(),
            undrawn_quadrics: Vec::new(),
            definitions: BTreeMap::new(),
            object_count: 0,
            current: (0, 0),
        }
    }

    pub fn add_material(&mut self, material: Material) -> u32 {
        self.materials.push(material);
        self.materials.len() as u32 - 1
    }

    /// The shapes and warnings that follow belong to a new object. It has its number even if it is skipped.
    pub fn start_object(&mut self, at: usize, material: u32) -> Result<()> {
        if self.object_count == MAX_OBJECTS {
            return Err(self.source.error(at, format!("a scene can have at most {MAX_OBJECTS} objects")));
        }
        self.object_count += 1;
        self.current = (at, material);
        Ok(())
    }

    pub fn add_shape(&mut self, shape: Shape) -> Result<()> {
        let (at, material) = self.current;
        if !shape.is_in_range() {
            return Err(self.source.error(
                at,
                format!("this object reaches beyond {MAX_EXTENT:e}, or is too thin to compute with"),
            ));
        }
        if shape.bounds().size().max_element() < MAX_EXTENT.recip() {
            self.warn("skipped a shape too small for its coordinates to resolve");
        } else {
            self.primitives.push(Primitive { shape, object: self.object_count - 1, material });
        }
        Ok(())
    }

    pub fn add_quadric(&mut self, quadric: Quadric) -> Result<()> {
        let shape = Shape::Quadric(Box::new(quadric));
        if let Some(why) = quadric.kind.why_invisible() {
            self.warn(&format!("skipped a quadric that {why} ({})", quadric.kind));
        } else if shape.is_in_range() && shape.bounds().is_empty() {
            self.warn("skipped a quadric that has no points within its bounds");
        } else {
            return self.add_shape(shape);
        }
        self.undrawn_quadrics.push(quadric.kind);
        Ok(())
    }

    pub fn add_solid(&mut self, region: Region, surfaces: Vec<Implicit>) -> Result<()> {
        let solid = compile(
            &Model::of_region(surfaces, region),
            &Look { object: self.object_count - 1, material: self.current.1, substance: VOID },
        );
        if solid.root.kind() == StepKind::Look {
            self.warn(if solid.root == Link::EMPTY {
                "skipped a solid that has no volume"
            } else {
                "skipped a solid that is all of space"
            });
            return Ok(());
        }
        self.add_shape(Shape::Solid(Arc::new(solid)))
    }

    pub fn define(&mut self, definition: Definition) {
        self.definitions.insert(self.object_count - 1, definition);
    }

    pub fn add_outline(&mut self, outline: &Outline) -> Result<()> {
        match outline.faces() {
            Faces::Planar(polygon) => self.add_shape(Shape::Polygon(Box::new(polygon)))?,
            Faces::Split(triangles) => {
                self.warn("split a polygon that is not planar into triangles");
                for triangle in triangles {
                    self.add_shape(Shape::Polygon(Box::new(triangle)))?;
                }
            }
            Faces::Flattened(polygon) => {
                self.warn("flattened a polygon that crosses itself and is not planar");
                self.add_shape(Shape::Polygon(Box::new(polygon)))?;
            }
            Faces::Degenerate => self.warn("skipped a polygon whose vertices are all in line"),
        }
        Ok(())
    }

    pub fn warn(&mut self, text: &str) {
        self.warnings.add(self.current.0, text);
    }

    pub fn finish(self) -> Result<Scene> {
        if self.object_count == 0 {
            return Err(self.source.error(self.source.text.len(), "the scene has no objects"));
        }
        Ok(Scene {
            warnings: self.warnings.lines(self.source),
            undrawn_quadrics: self.undrawn_quadrics,
            definitions: self.definitions.into(),
            ..Scene::new(self.primitives, self.object_count, self.materials)
        })
    }
}
