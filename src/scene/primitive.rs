//! What a leaf of a scene's hierarchy holds.

use std::borrow::Cow;
use std::sync::Arc;

use fearless_simd::Simd;

use crate::bvh::{Cull, Lanes, Packet, Space};
use crate::csg::Solid;
use crate::geometry::Bounds;
use crate::shapes::{ABSENT, HIDDEN, Instance, Shape};
use crate::util::cache::prefetch;

/// One part of an object. A box has six, and a closed cylinder three.
#[derive(Clone, Debug)]
pub struct Primitive {
    pub geometry: Geometry,
    /// The object's number, from 0 in file order. A mesh whose faces are objects has the number of its first face.
    pub object: u32,
    /// The order rises with the objects' numbers. Where surfaces coincide, the lower order is seen.
    pub order: u32,
    /// The index into the scene's materials. A mesh and a model have more of their own.
    pub material: u32,
    /// The index into the scene's `uv_mappings`, or `ABSENT`.
    pub uv_mapping: u32,
}

/// What a primitive is. A solid and a mesh have many surfaces, so traversal goes on inside them.
#[derive(Clone, Debug)]
pub enum Geometry {
    Shape(Shape),
    Solid(Arc<Solid>),
    Mesh(Box<Instance>),
}

impl Primitive {
    pub fn new(geometry: Geometry, object: u32, order: u32, material: u32) -> Self {
        Self { geometry, object, order, material, uv_mapping: ABSENT }
    }

    /// Sets the material of a shape or a solid. A mesh has a table of materials instead.
    pub fn set_material(&mut self, material: u32) {
        // A solid's interiors name its material too.
        if let Geometry::Solid(solid) = &mut self.geometry
            && material != self.material
            && material != HIDDEN
        {
            Arc::make_mut(solid).interiors.iter_mut().for_each(|interior| interior.material = material);
        }
        self.material = material;
    }
}

impl Cull for Vec<Primitive> {
    #[inline(always)]
    fn may_hit<S: Simd>(&self, simd: S, index: usize, space: &Space, rays: &Packet, lanes: Lanes) -> Lanes {
        match &self[index].geometry {
            // For one ray, the exact test takes no longer.
            Geometry::Shape(shape) if lanes.only().is_none() => shape.may_hit(simd, space, rays, lanes),
            _ => lanes,
        }
    }

    #[inline(always)]
    fn prefetch(&self, index: usize) {
        prefetch(&self[index]);
    }
}

impl Geometry {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Shape(shape) => shape.bounds(),
            Self::Solid(solid) => solid.bounds,
            Self::Mesh(instance) => instance.bounds,
        }
    }

    pub fn as_shape(&self) -> Option<&Shape> {
        if let Self::Shape(shape) = self { Some(shape) } else { None }
    }

    pub fn as_instance(&self) -> Option<&Instance> {
        if let Self::Mesh(instance) = self { Some(instance) } else { None }
    }

    pub fn as_solid(&self) -> Option<&Solid> {
        if let Self::Solid(solid) = self { Some(solid) } else { None }
    }

    /// The shape itself, or that `piece` of a mesh as a polygon in the world. None for a solid.
    pub fn shape_of(&self, piece: usize) -> Option<Cow<'_, Shape>> {
        let of_mesh = || Some(Cow::Owned(Shape::Polygon(Box::new(self.as_instance()?.polygon(piece)?))));
        self.as_shape().map(Cow::Borrowed).or_else(of_mesh)
    }
}
