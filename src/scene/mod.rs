//! What is to be drawn: shapes, materials, lights and a camera.

mod camera;
mod cells;
mod choice;
mod color_scale;
mod coloring;
mod definition;
pub mod description;
mod distribution;
mod emitters;
mod framing;
mod graph;
mod image;
mod light;
mod maps;
mod material;
mod naming;
mod objects;
mod oriented_box;
mod panorama;
mod parameter;
mod primitive;
mod provenance;
mod settings;
mod slice_frame;
mod uv_mapping;
mod visibility;

use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

use crate::bvh::Bvh;
use crate::csg::Model;
use crate::geometry::{Bounds, Plane};
use crate::shapes::Instance;
pub use camera::{Camera, DEFAULT_FOV, Lens, View};
pub use cells::{HiddenCells, Swatches, with_cells_shown};
pub use choice::{ChosenColor, Hidden, linear_color};
pub use color_scale::ColorScale;
pub use coloring::{FAULT_COLORS, Palette};
pub use definition::{Definition, Formula, WrittenQuadric};
pub use distribution::{probability_of, sample_discrete};
pub use emitters::{Emitter, EmitterShape, Emitters};
pub use framing::region_of_interest;
pub use graph::{Graph, GridLines, MAX_GRID_LINES};
pub use image::{Image, Texel};
pub use light::{Environment, Light, LightSource};
pub use maps::{Map, Maps, Texture, Wrap};
pub use material::{Graphed, Material, Pattern, SceneMaterial};
pub use naming::{find_names, id_and_name};
pub use objects::MAX_OBJECTS;
use objects::Objects;
pub use panorama::{Panorama, RadianceMap};
pub use parameter::{Assignment, Parameter, is_name_letter};
pub use primitive::{Geometry, Primitive};
pub use provenance::Provenance;
pub(crate) use settings::with_render_settings;
pub use settings::{Integrator, IntegratorProperties, RenderSettings, Tone};
pub use slice_frame::{SliceFrame, linear_form};
pub use uv_mapping::{Mapping, UvMapping};
pub use visibility::{ColorBy, Coloring, Faults, MAX_CUTS, Visibility};

/// Shapes, materials, lights and a camera, ready to be rendered. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) objects: Objects,
    pub(crate) lights: Vec<Light>,
    pub(crate) environment: Environment,
    /// A panorama takes the place of the environment's background and sky.
    pub(crate) panorama: Option<Panorama>,
    pub(crate) camera: Camera,
    pub(crate) settings: RenderSettings,
    /// The finite box that an automatic camera looks at.
    pub(crate) framing: Bounds,
    pub(crate) provenance: Arc<Provenance>,
    /// The OpenMC model that the objects were compiled from. Each cell is an object, and one solid draws them all.
    pub(crate) model: Option<Arc<Model>>,
    pub(crate) presentation: Presentation,
}

/// How a scene is being shown. Only [`Scene::showing`] changes it.
#[derive(Clone, Debug, Default)]
pub struct Presentation {
    /// What the user asked to see.
    pub visibility: Visibility,
    /// The cuts of `visibility`, with unit normals, followed by the walls of the graph.
    pub cuts: Vec<Plane>,
    pub graph: Option<Graph>,
    /// The scene as it was read, before anything was hidden.
    pub whole: Option<Arc<Scene>>,
}

/// The top bits of a rank. A dissolved surface has neither, so it comes first.
pub const RANK_OPAQUE: u32 = 1 << 30;
pub const RANK_GLASS: u32 = 1 << 31;

impl Scene {
    /// A scene with no lights, and default surroundings, camera and settings.
    pub(crate) fn new(primitives: Vec<Primitive>, object_count: u32, materials: Vec<SceneMaterial>) -> Self {
        Self {
            framing: region_of_interest(&primitives),
            objects: Objects::new(primitives, object_count, materials),
            lights: Vec::new(),
            environment: Environment::DEFAULT,
            panorama: None,
            camera: Camera::default(),
            settings: RenderSettings::default(),
            provenance: Arc::default(),
            model: None,
            presentation: Presentation::default(),
        }
    }

    /// The scene as it was read, before anything was hidden.
    pub(crate) fn whole(&self) -> &Self {
        self.presentation.whole.as_deref().unwrap_or(self)
    }

    /// The cuts that the user made, without a graph's walls.
    pub(crate) fn own_cuts(&self) -> &[Plane] {
        &self.presentation.cuts[..self.presentation.visibility.cuts.len()]
    }

    /// What the reader skipped or changed, each with its place in the file.
    pub fn warnings(&self) -> &[String] {
        &self.provenance.warnings
    }

    /// The files that it was read from: its own first, if it has one, and then the files that were looked for on its behalf.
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
        Bvh::new(
            self.objects.primitives.len(),
            |index| self.objects.primitives[index].geometry.bounds(),
            self.framing,
        )
    }

    pub(crate) fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.objects.primitives.iter().filter_map(|primitive| primitive.geometry.as_instance())
    }

    /// The primitives that draw an object. One primitive may draw many objects, as a model's solid does.
    pub(crate) fn primitives_of(&self, object: u32) -> &[Primitive] {
        let end = self.objects.primitives.partition_point(|primitive| primitive.object <= object);
        let Some(last) = self.objects.primitives[..end].last() else { return &[] };
        let is_shared = self.model.is_some()
            || last.geometry.as_instance().is_some_and(|instance| instance.faces_are_objects);
        let first = if is_shared { last.object } else { object };
        &self.objects.primitives
            [self.objects.primitives.partition_point(|primitive| primitive.object < first)..end]
    }

    /// Where surfaces coincide, the lowest rank is seen: a decal before the floor that it lies on,
    /// that floor before the glass that stands on it, and otherwise the first in the file.
    pub(crate) fn rank(&self, order: u32, material: u32) -> u32 {
        match &self.objects.materials[material as usize] {
            material if material.is_transparent() => order | RANK_GLASS,
            material if material.is_dissolved() => order,
            _ => order | RANK_OPAQUE,
        }
    }

    /// The least and the greatest corner of a box around all that is drawn, before any cut. They are
    /// infinite where a shape has no end. None if nothing is drawn.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let bounds = self.bounding_box();
        (!bounds.is_empty()).then(|| [bounds.min.into(), bounds.max.into()])
    }

    /// The box around every shape, which may be infinite or empty.
    pub(crate) fn bounding_box(&self) -> Bounds {
        self.objects
            .primitives
            .iter()
            .map(|primitive| primitive.geometry.bounds())
            .fold(Bounds::EMPTY, Bounds::union)
    }

    /// The direction in which the sky lies.
    pub(crate) fn zenith(&self) -> DVec3 {
        self.camera.up.unwrap_or(DVec3::Z)
    }
}
