//! What a kind of shape must supply. `docs/extending.md` goes through it for the disk.

use fearless_simd::prelude::*;
use glam::DVec3;

use super::polygon::inside::InsideTest;
use crate::bvh::LocalRays;
use crate::geometry::{
    Bounds, Crossing, Focus, KernelPart, LocalRay, Plane, RecordWriter, Surface, WorldRay,
};

/// Below this cosine f32 cannot tell a ray from one parallel to a plane.
pub const PARALLEL_COSINE: f64 = 2e-6;

/// One surface, with one material. Points and local rays are measured from its anchor.
///
/// A kind's WGSL twin must have the functions `NAME_hit` and `NAME_surface`.
pub trait ShapeKind {
    const NAME: &'static str;
    const FORM: Form;
    /// The kind's shader, with the records and constants that it reads.
    const KERNEL: KernelPart;

    /// A point in or near it.
    fn anchor(&self) -> DVec3;

    /// The shape's bounds in the world, which may be endless.
    fn bounds(&self) -> Bounds;

    /// False if preparing it overflowed.
    fn is_well_formed(&self) -> bool;

    /// The first crossing before `t_max`. This is the cheap test, which every candidate takes.
    fn hit(&self, ray: &LocalRay, t_max: f64, inside_test: InsideTest) -> Crossing;

    /// The rays for which `hit` is certain to find nothing, in f32 and several at a time. It only saves time, so a kind may leave it out.
    #[inline(always)]
    fn cull<S: Simd>(&self, rays: &LocalRays<S>) -> S::mask32s {
        S::mask32s::splat(rays.simd, false)
    }

    /// The surface next to a hit's point, which is worked out for the nearest hit alone.
    fn surface(&self, near_point: DVec3, direction: DVec3) -> Surface;

    /// Writes the records that its header links to. They are rewritten in place, so no focus may change their length.
    fn pack(&self, writer: &mut RecordWriter, choices: &PackChoices) -> Packing;

    /// How the point at `t` lies to it. `verify` asks this and the next two.
    fn contact(&self, ray: &WorldRay, t: f64) -> Contact;

    /// Whether a hit at `t` is within `bound` of being inside its edges.
    fn is_within_edges(&self, ray: &WorldRay, t: f64, bound: f64) -> bool;

    /// Whether moving the ray by `bound` can make it pass by, where it now hits at `t`. Edges don't count.
    fn is_grazed(&self, ray: &WorldRay, t: f64, bound: f64) -> bool;

    /// What `info` and the viewer call it.
    fn describe(&self) -> Description;
}

/// Says when a ray that leaves a shape cannot meet it again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// On either side.
    Flat,
    /// On its outside.
    Convex,
    #[default]
    General,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PackChoices {
    /// The focus is given if the shape dwarfs it, and should be measured from near it.
    pub focus: Option<Focus>,
    pub inside_test: InsideTest,
    /// Whether method 1 makes each edge's plane from its vertices, so that none is stored.
    pub planes_on_the_fly: bool,
    /// Whether polygons and quadrics are measured from the world's origin, and a quadric has its whole matrix.
    pub is_textbook: bool,
}

/// What a shape puts in its header.
pub struct Packing {
    /// The point that its records measure from.
    pub anchor: DVec3,
    /// A radius, or how far it reaches from that point. A kind may keep a flag in its sign.
    pub size: f64,
    /// The union of these, over the scene's shapes of this kind, is the kernel's constant `NAME_FLAGS`.
    pub flags: u32,
}

pub struct Contact {
    /// The distance to the surface, to first order.
    pub gap: f64,
    pub normal: DVec3,
    /// How fast the normal turns, per unit of length.
    pub curvature: f64,
}

impl Contact {
    pub fn with_plane(plane: &Plane, point: DVec3) -> Self {
        Self { gap: plane.height(point).abs(), normal: plane.normal, curvature: 0.0 }
    }
}

pub struct Description {
    /// The plural that `info` counts it under.
    pub family: &'static str,
    pub name: String,
    /// The name's index in the list of that family's names.
    pub order: u32,
}
