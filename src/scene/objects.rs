//! A scene's objects: the primitives that the back ends trace, and what their surfaces are made of.

use std::sync::Arc;

use super::emitters::Emitters;
use super::material::SceneMaterial;
use super::primitive::Primitive;
use super::uv_mapping::UvMapping;
use crate::geometry::Bounds;
use crate::shapes::FACE_BITS;

/// The most objects in a scene, and faces in a mesh. Their numbers then stay exact in a picture's floats.
pub const MAX_OBJECTS: u32 = 1 << FACE_BITS;

#[derive(Clone, Debug)]
pub struct Objects {
    /// An object is what the user wrote, and may take several primitives or share one.
    pub count: u32,
    /// The primitives are in the order of their objects.
    pub primitives: Arc<Vec<Primitive>>,
    pub materials: Arc<Vec<SceneMaterial>>,
    /// Whether one piece of glass may lie within another, so that rays must keep track of their media.
    pub nests_glass: bool,
    /// If glass nests, this box holds all of it.
    pub glass_bounds: Bounds,
    /// The texture coordinates of the primitives that have textures and no coordinates of their own.
    pub uv_mappings: Arc<Vec<UvMapping>>,
    pub emitters: Arc<Emitters>,
}

impl Objects {
    pub fn new(primitives: Vec<Primitive>, count: u32, materials: Vec<SceneMaterial>) -> Self {
        let nests_glass = nests_glass(&primitives, &materials);
        Self {
            count,
            nests_glass,
            glass_bounds: if nests_glass { glass_bounds(&primitives, &materials) } else { Bounds::EMPTY },
            uv_mappings: Arc::default(),
            emitters: Emitters::of(&primitives, &materials),
            primitives: Arc::new(primitives),
            materials: Arc::new(materials),
        }
    }
}

/// Glass can nest only if two objects are of glass, or a mesh has some.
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

/// A solid's cells have materials of their own, so every solid counts.
fn glass_bounds(primitives: &[Primitive], materials: &[SceneMaterial]) -> Bounds {
    let is_glass =
        |&material: &u32| materials.get(material as usize).is_some_and(SceneMaterial::is_transparent);
    let has_glass = |primitive: &&Primitive| match primitive.geometry.as_instance() {
        Some(instance) => instance.materials.iter().any(is_glass),
        None => is_glass(&primitive.material) || primitive.geometry.as_solid().is_some(),
    };
    primitives
        .iter()
        .filter(has_glass)
        .map(|primitive| primitive.geometry.bounds())
        .fold(Bounds::EMPTY, Bounds::union)
}
