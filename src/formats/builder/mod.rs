//! Collects what a reader finds, and warns once about each kind of thing that it cannot draw as written.

mod instances;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::Places;
use super::mesh::Mesh;
use super::warnings::Warnings;
use crate::csg::{Csg, Implicit, Interior, Link, Model, StepKind, VOID, compile};
use crate::geometry::{Bounds, MAX_EXTENT, Transform};
use crate::scene::{
    Definition, Geometry, MAX_OBJECTS, Parameter, Primitive, Provenance, Scene, SceneMaterial, UvMapping,
    WrittenQuadric,
};
use crate::shapes::{Equation, Faces, Outline, Quadric, Shape};
use crate::util::error::{Error, Result};
use crate::util::stamp::StampedFile;

/// The number of lights is limited because every hit sends a ray to every light.
pub const MAX_LIGHTS: usize = 1024;

/// Shapes are prepared this many at a time, on every core.
const BATCH: usize = 8192;

/// What the shapes being read belong to.
#[derive(Clone, Copy, Default)]
struct Owner {
    at: usize,
    object: u32,
    order: u32,
    material: u32,
}

enum Unprepared {
    Shape(Shape),
    Outline(Outline),
}

/// The shapes that one `Unprepared` became. Most become one, which then needs no list.
#[derive(Default)]
struct Prepared {
    first: Option<Shape>,
    more: Vec<Shape>,
    warning: Option<&'static str>,
    is_out_of_range: bool,
}

struct PlacedMesh {
    /// The mesh is held so that no other mesh takes its address.
    _mesh: Mesh,
    /// The table of the mesh's own materials, once an instance has used them.
    table: Option<Arc<[u32]>>,
}

pub struct Builder<'a> {
    places: Places<'a>,
    waiting: Vec<(Owner, Unprepared)>,
    primitives: Vec<Primitive>,
    materials: Vec<SceneMaterial>,
    warnings: Warnings,
    provenance: Provenance,
    /// The meshes that have been placed, by the address of their parts.
    meshes: HashMap<usize, PlacedMesh>,
    /// The keys of the parts whose faces are in `face_count`.
    counted: HashSet<usize>,
    /// The transform of each object that has a texture.
    textured: HashMap<u32, Transform>,
    face_count: usize,
    object_count: u32,
    current: Owner,
}

impl<'a> Builder<'a> {
    /// Material 0 is the default one.
    pub fn new(places: Places<'a>) -> Self {
        Self {
            places,
            waiting: Vec::new(),
            primitives: Vec::new(),
            materials: vec![SceneMaterial::DEFAULT],
            warnings: Warnings::default(),
            provenance: Provenance::default(),
            meshes: HashMap::new(),
            counted: HashSet::new(),
            textured: HashMap::new(),
            face_count: 0,
            object_count: 0,
            current: Owner::default(),
        }
    }

    pub fn set_parameters(&mut self, parameters: Vec<Parameter>) {
        self.provenance.parameters = parameters;
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.provenance.parameters
    }

    pub fn add_material(&mut self, material: SceneMaterial) -> u32 {
        self.materials.push(material);
        self.materials.len() as u32 - 1
    }

    /// The shapes and warnings that follow belong to a new object. It has its number even if it is skipped.
    pub fn start_object(&mut self, at: usize, material: u32) -> Result<()> {
        if self.object_count == MAX_OBJECTS {
            return Err(self.places.error(at, format!("a scene can have at most {MAX_OBJECTS} objects")));
        }
        self.current = Owner { at, object: self.object_count, order: self.current.order + 1, material };
        self.object_count += 1;
        Ok(())
    }

    /// Whether the current object's material has a texture.
    pub fn is_textured(&self) -> bool {
        self.materials[self.current.material as usize].maps.is_some()
    }

    /// Says how the current object is placed, so that a texture turns with it.
    pub fn orient(&mut self, transform: Transform) {
        if self.is_textured() {
            self.textured.insert(self.current.object, transform);
        }
    }

    /// Records a file that was read for the scene.
    pub fn add_file(&mut self, file: StampedFile) {
        self.provenance.other_files.push(file);
    }

    pub fn add_shape(&mut self, shape: Shape) -> Result<()> {
        self.add(Unprepared::Shape(shape))
    }

    pub fn add_outline(&mut self, outline: Outline) -> Result<()> {
        self.add(Unprepared::Outline(outline))
    }

    fn add(&mut self, item: Unprepared) -> Result<()> {
        self.waiting.push((self.current, item));
        if self.waiting.len() < BATCH { Ok(()) } else { self.prepare_waiting() }
    }

    fn prepare_waiting(&mut self) -> Result<()> {
        let waiting = self.waiting.par_drain(..).with_min_len(256);
        let prepared: Vec<(Owner, Prepared)> =
            waiting.map(|(owner, item)| (owner, item.prepared())).collect();
        for (Owner { at, object, order, material }, Prepared { first, more, warning, is_out_of_range }) in
            prepared
        {
            if is_out_of_range {
                return Err(out_of_range(&self.places, at));
            }
            warning.into_iter().for_each(|text| self.warnings.add(at, text));
            self.primitives.extend(
                first
                    .into_iter()
                    .chain(more)
                    .map(|shape| Primitive::new(Geometry::Shape(shape), object, order, material)),
            );
        }
        Ok(())
    }

    /// Keeps the primitives in the order of their objects.
    fn add_geometry(&mut self, geometry: Geometry) -> Result<()> {
        self.prepare_waiting()?;
        let (Owner { at, object, order, material }, bounds) = (self.current, geometry.bounds());
        let is_near = |x: f64| x.abs() <= MAX_EXTENT || (x.is_infinite() && geometry.as_solid().is_some());
        if !bounds.min.to_array().into_iter().chain(bounds.max.to_array()).all(is_near) {
            return Err(out_of_range(&self.places, at));
        }
        if is_too_small(bounds) {
            self.warn(TOO_SMALL);
        } else {
            self.primitives.push(Primitive::new(geometry, object, order, material));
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
        self.provenance.undrawn_quadrics.push(quadric.kind);
        Ok(())
    }

    /// `surfaces` is a model that has the region's surfaces, and nothing else yet.
    pub fn add_solid(&mut self, region: Csg, surfaces: Model) -> Result<()> {
        if !surfaces.surfaces.iter().all(Implicit::is_in_range) {
            return Err(self
                .places
                .error(self.current.at, format!("a surface of this solid reaches beyond {MAX_EXTENT:e}")));
        }
        let interior =
            Interior { object: self.current.object, material: self.current.material, model_material: VOID };
        let solid = compile(&surfaces.with_region(region), &interior);
        match solid.root {
            Link::EMPTY => self.warn("skipped a solid that has no volume"),
            root if root.kind() == StepKind::Interior => self.warn("skipped a solid that is all of space"),
            _ => self.add_geometry(Geometry::Solid(Arc::new(solid)))?,
        }
        Ok(())
    }

    pub fn define(&mut self, definition: Definition) {
        self.provenance.definitions.insert(self.current.object, definition);
    }

    /// Records the current object's equation, and the box that clips it, in the equation's coordinates.
    pub fn add_equation(&mut self, equation: Equation, clip: Bounds) {
        self.provenance.equations.push(WrittenQuadric { object: self.current.object, equation, clip });
    }

    pub fn warn(&mut self, text: &str) {
        self.warnings.add(self.current.at, text);
    }

    pub fn finish(mut self) -> Result<Scene> {
        self.prepare_waiting()?;
        if self.object_count == 0 {
            let end = if let Places::Text(source) = self.places { source.text.len() } else { 0 };
            return Err(self.places.error(end, "the scene has no objects"));
        }
        self.provenance.warnings.extend(self.warnings.lines(&self.places));
        let mut uv_mappings = Vec::new();
        for primitive in self.primitives.iter_mut().take_while(|_| !self.textured.is_empty()) {
            if let Some(transform) = self.textured.get(&primitive.object) {
                primitive.uv_mapping = uv_mappings.len() as u32;
                uv_mappings.push(UvMapping::of(&primitive.geometry, transform));
            }
        }
        let mut scene = Scene::new(self.primitives, self.object_count, self.materials);
        scene.objects.uv_mappings = Arc::new(uv_mappings);
        scene.provenance = Arc::new(self.provenance);
        Ok(scene)
    }
}

const TOO_SMALL: &str = "skipped a shape too small for its coordinates to resolve";

fn is_too_small(bounds: Bounds) -> bool {
    bounds.size().max_element() < MAX_EXTENT.recip()
}

pub fn out_of_range(places: &Places<'_>, at: usize) -> Error {
    places.error(at, format!("this object reaches beyond {MAX_EXTENT:e}, or is too thin to compute with"))
}

impl Unprepared {
    fn prepared(self) -> Prepared {
        let mut prepared = Prepared::default();
        let polygon = |polygon| Shape::Polygon(Box::new(polygon));
        match self {
            Self::Shape(shape) => prepared.add(shape),
            Self::Outline(outline) if !outline.is_in_range() => prepared.is_out_of_range = true,
            Self::Outline(outline) => {
                let faces = outline.faces();
                prepared.warning = faces.warning();
                match faces {
                    Faces::Planar(whole) | Faces::Flattened(whole) => prepared.add(polygon(whole)),
                    Faces::Split(triangles) => triangles
                        .into_iter()
                        .filter_map(|corners| outline.triangle(corners))
                        .for_each(|triangle| prepared.add(polygon(triangle))),
                    Faces::Degenerate => (),
                }
            }
        }
        prepared
    }
}

impl Prepared {
    fn add(&mut self, shape: Shape) {
        self.is_out_of_range |= !shape.is_in_range();
        if is_too_small(shape.bounds()) {
            self.warning = Some(TOO_SMALL);
        } else if self.first.is_none() {
            self.first = Some(shape);
        } else {
            self.more.push(shape);
        }
    }
}
