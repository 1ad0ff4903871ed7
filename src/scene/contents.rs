//! The scene itself.

use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

use super::camera::Camera;
use super::emitters::Emitters;
use super::framing::region_of_interest;
use super::graph::Graph;
use super::light::{Environment, Light};
use super::material::SceneMaterial;
use super::panorama::Panorama;
use super::primitive::Primitive;
use super::provenance::Provenance;
use super::settings::Settings;
use super::uv_mapping::UvMapping;
use super::visibility::Visibility;
use crate::bvh::Bvh;
use crate::csg::Model;
use crate::geometry::{Bounds, Plane};
use crate::shapes::{FACE_BITS, Instance};

/// It bounds a mesh's faces too. Objects' numbers so stay exact in a picture's floats.
pub const MAX_OBJECTS: u32 = 1 << FACE_BITS;

/// Shapes, materials, lights and a camera, ready to be rendered. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Scene {
    /// In the order of their objects.
    pub(crate) primitives: Arc<Vec<Primitive>>,
    pub(crate) object_count: u32,
    pub(crate) materials: Arc<Vec<SceneMaterial>>,
    /// Whether one piece of glass may lie within another, so that rays must keep track of their media.
    pub(crate) nests_glass: bool,
    /// For the primitives that have textures, and no coordinates of their own.
    pub(crate) uv_mappings: Arc<Vec<UvMapping>>,
    pub(crate) emitters: Arc<Emitters>,
    pub(crate) lights: Vec<Light>,
    pub(crate) environment: Environment,
    /// It takes the place of the environment's background and sky.
    pub(crate) panorama: Option<Panorama>,
    pub(crate) camera: Camera,
    pub(crate) settings: Settings,
    /// The box that an automatic camera looks at. Always finite.
    pub(crate) framing: Bounds,
    pub(crate) provenance: Arc<Provenance>,
    /// If the scene is an OpenMC model. Its cells are the objects, and one solid draws them all.
    pub(crate) model: Option<Arc<Model>>,
    pub(crate) visibility: Visibility,
    /// Those of `visibility`, with unit normals, and then the walls of its graph.
    pub(crate) cuts: Vec<Plane>,
    pub(crate) graph: Option<Graph>,
    /// The scene that this one shows a part of.
    pub(crate) whole: Option<Arc<Scene>>,
}

/// The bit of a rank that puts glass and dissolved surfaces after opaque ones.
pub const TRANSPARENT: u32 = 1 << 31;

/// That takes two objects of glass, or a mesh with some.
fn nests_glass(primitives: &[Primitive], materials: &[SceneMaterial]) -> bool {
    let is_glass =
        |material: u32| materials.get(material as usize).is_some_and(SceneMaterial::is_transparent);
    let mut first = None;
    materials.iter().any(SceneMaterial::is_transparent)
        && primitives.iter().any(|primitive| match primitive.geometry.as_instance() {
            Some(instance) => instance.materials.iter().copied().any(is_glass),
            None => {
                is_glass(primitive.material) && *first.get_or_insert(primitive.object) != primitive.object
            }
        })
}

impl Scene {
    /// A scene with no lights, and default surroundings, camera and settings.
    pub(crate) fn new(primitives: Vec<Primitive>, object_count: u32, materials: Vec<SceneMaterial>) -> Self {
        Self {
            framing: region_of_interest(&primitives),
            nests_glass: nests_glass(&primitives, &materials),
            uv_mappings: Arc::default(),
            emitters: Emitters::of(&primitives, &materials),
            panorama: None,
            primitives: Arc::new(primitives),
            object_count,
            materials: Arc::new(materials),
            lights: Vec::new(),
            environment: Environment::DEFAULT,
            camera: Camera::default(),
            settings: Settings::DEFAULT,
            provenance: Arc::default(),
            model: None,
            visibility: Visibility::default(),
            cuts: Vec::new(),
            graph: None,
            whole: None,
        }
    }

    /// What the reader skipped or changed, each with its place in the file.
    pub fn warnings(&self) -> &[String] {
        &self.provenance.warnings
    }

    /// The files that it was read from: its own first, if it has one, and then those that were looked for on its behalf.
    pub fn files(&self) -> Vec<PathBuf> {
        let others = self.provenance.files_read().map(|file| &file.path);
        self.provenance.file.iter().chain(others).cloned().collect()
    }

    /// The absolute paths that no output may replace: its [`files`](Self::files), the pictures that those name but
    /// that are not drawn, and the other XML files of an OpenMC model.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.provenance.absolute_file.iter().cloned().chain(self.provenance.other_inputs()).collect()
    }

    /// The top level: a hierarchy over the primitives. Each mesh's own is built only once.
    pub(crate) fn hierarchy(&self) -> Bvh {
        self.instances().for_each(|instance| _ = instance.mesh.hierarchy());
        Bvh::new(self.primitives.len(), |index| self.primitives[index].geometry.bounds(), self.framing)
    }

    pub(crate) fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.primitives.iter().filter_map(|primitive| primitive.geometry.as_instance())
    }

    /// Those that draw an object. One of them may draw many objects, as a model's solid does.
    pub(crate) fn primitives_of(&self, object: u32) -> &[Primitive] {
        let end = self.primitives.partition_point(|primitive| primitive.object <= object);
        let Some(last) = self.primitives[..end].last() else { return &[] };
        let is_shared = self.model.is_some()
            || last.geometry.as_instance().is_some_and(|instance| instance.faces_are_objects);
        let first = if is_shared { last.object } else { object };
        &self.primitives[self.primitives.partition_point(|primitive| primitive.object < first)..end]
    }

    /// Where surfaces coincide, the lowest rank is seen: a floor before the glass that stands on
    /// it, and otherwise the first in the file.
    pub(crate) fn rank(&self, order: u32, material: u32) -> u32 {
        order | if self.materials[material as usize].is_opaque() { 0 } else { TRANSPARENT }
    }

    /// The least and the greatest corner of a box around all that is drawn, before any cut. They are
    /// infinite where a shape has no end. None if nothing is drawn.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let bounds = self.bounding_box();
        (!bounds.is_empty()).then(|| [bounds.min.into(), bounds.max.into()])
    }

    /// The box around every shape, which may be infinite or empty.
    pub(crate) fn bounding_box(&self) -> Bounds {
        self.primitives.iter().map(|primitive| primitive.geometry.bounds()).fold(Bounds::EMPTY, Bounds::union)
    }

    /// The direction in which the sky lies.
    pub(crate) fn zenith(&self) -> DVec3 {
        self.camera.up.unwrap_or(DVec3::Z)
    }
}
