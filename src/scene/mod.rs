//! What is to be drawn: shapes, materials, lights and a camera.

mod camera;
mod cells;
mod definition;
mod framing;
mod light;
mod material;
mod visibility;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

pub use camera::{Camera, DEFAULT_FOV, Lens, View};
pub use cells::{FAULT_COLORS, HiddenCells, colors};
pub use definition::{Definition, Formula, WrittenQuadric};
pub use light::{Environment, Light, LightSource};
pub use material::SceneMaterial;
pub use visibility::{ColorBy, Faults, Hidden, MAX_CUTS, Visibility};

use crate::geometry::{Bounds, Plane};
use crate::shapes::{QuadricType, Shape};
use crate::solids::Model;

/// Objects' numbers stay exact in a picture's floats.
pub const MAX_OBJECTS: u32 = 1 << 24;

/// Shapes, materials, lights and a camera, ready to be rendered. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Scene {
    /// In the order of their objects.
    pub(crate) primitives: Arc<Vec<Primitive>>,
    pub(crate) object_count: u32,
    pub(crate) materials: Arc<Vec<SceneMaterial>>,
    pub(crate) lights: Vec<Light>,
    pub(crate) environment: Environment,
    pub(crate) camera: Camera,
    pub(crate) settings: Settings,
    /// The box that an automatic camera looks at. Always finite.
    pub(crate) framing: Bounds,
    pub(crate) warnings: Vec<String>,
    /// Those that were read for it, besides its own.
    pub(crate) other_files: Vec<PathBuf>,
    /// Quadrics that the file has, but that have no surface to draw.
    pub(crate) undrawn_quadrics: Vec<QuadricType>,
    /// By object, for those of the type `quadric`.
    pub(crate) definitions: Arc<BTreeMap<u32, Definition>>,
    /// In the order of their objects, drawn or not.
    pub(crate) equations: Arc<Vec<WrittenQuadric>>,
    /// If the scene is an OpenMC model. Its cells are the objects, and one solid draws them all.
    pub(crate) model: Option<Arc<Model>>,
    pub(crate) visibility: Visibility,
    /// Those of `visibility`, with unit normals.
    pub(crate) cuts: Vec<Plane>,
    /// The scene that this one shows a part of.
    pub(crate) whole: Option<Arc<Scene>>,
}

/// One shape of an object. A box has six, and a closed cylinder three.
#[derive(Clone, Debug)]
pub struct Primitive {
    pub shape: Shape,
    /// Counts from 0 in file order.
    pub object: u32,
    /// Rises with the objects, and with the faces of a mesh, which is one object.
    pub order: u32,
    pub material: u32,
}

/// How the scene asks to be rendered, unless the user says otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub size: Option<[u32; 2]>,
    pub samples: u32,
    pub depth: u32,
    pub occlusion: bool,
}

impl Settings {
    pub const DEFAULT: Self = Self { size: None, samples: 1, depth: 5, occlusion: false };

    pub fn size(&self) -> [u32; 2] {
        self.size.unwrap_or([1280, 720])
    }

    /// Up to here a pixel's coordinate keeps 9 bits of fraction in f32.
    pub const MAX_SIDE: u32 = 32_768;
    pub const MAX_SAMPLES: u32 = 65_536;
    pub const MAX_DEPTH: u32 = 64;
}

/// The bit of a rank that puts glass and dissolved surfaces after opaque ones.
pub const TRANSPARENT: u32 = 1 << 31;

impl Scene {
    /// A scene with no lights, and default surroundings, camera and settings.
    pub(crate) fn new(primitives: Vec<Primitive>, object_count: u32, materials: Vec<SceneMaterial>) -> Self {
        Self {
            framing: framing::region_of_interest(&primitives),
            primitives: Arc::new(primitives),
            object_count,
            materials: Arc::new(materials),
            lights: Vec::new(),
            environment: Environment::DEFAULT,
            camera: Camera::default(),
            settings: Settings::DEFAULT,
            warnings: Vec::new(),
            other_files: Vec::new(),
            undrawn_quadrics: Vec::new(),
            definitions: Arc::default(),
            equations: Arc::default(),
            model: None,
            visibility: Visibility::default(),
            cuts: Vec::new(),
            whole: None,
        }
    }

    /// The same scene with other shapes.
    pub(crate) fn with_primitives(&self, mut primitives: Vec<Primitive>) -> Self {
        primitives.sort_by_key(|primitive| primitive.object);
        Self {
            framing: framing::region_of_interest(&primitives),
            primitives: Arc::new(primitives),
            ..self.clone()
        }
    }

    /// What the reader skipped or changed, each with its place in the file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn material(&self, primitive: &Primitive) -> &SceneMaterial {
        &self.materials[primitive.material as usize]
    }

    pub(crate) fn primitives_of(&self, object: u32) -> &[Primitive] {
        if self.model.is_some() {
            return &self.primitives;
        }
        let end = |object: u32| self.primitives.partition_point(|primitive| primitive.object < object);
        &self.primitives[end(object)..end(object.saturating_add(1))]
    }

    /// For an object that may have been skipped, that of the one before it.
    pub(crate) fn order_of(&self, object: u32) -> u32 {
        self.primitives[..self.primitives.partition_point(|primitive| primitive.object <= object)]
            .last()
            .map_or(0, |primitive| primitive.order)
    }

    /// Where surfaces coincide, the lowest rank is seen: a floor before the glass that stands on
    /// it, and otherwise the first in the file.
    pub(crate) fn rank(&self, primitive: &Primitive) -> u32 {
        primitive.order | if self.material(primitive).is_opaque() { 0 } else { TRANSPARENT }
    }

    /// The least and the greatest corner of a box around all that is drawn, before any cut. They are
    /// infinite where a shape has no end. None if nothing is drawn.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let bounds = self.bounding_box();
        (!bounds.is_empty()).then(|| [bounds.min.into(), bounds.max.into()])
    }

    /// The box around every shape, which may be infinite or empty.
    pub(crate) fn bounding_box(&self) -> Bounds {
        self.primitives.iter().map(|primitive| primitive.shape.bounds()).fold(Bounds::EMPTY, Bounds::union)
    }

    /// The direction in which the sky lies.
    pub(crate) fn zenith(&self) -> DVec3 {
        self.camera.up.unwrap_or(DVec3::Z)
    }
}
