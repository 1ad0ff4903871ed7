//! The surface at the nearest hit, and the rays that leave it.

use glam::DVec3;

use super::instructions::with_best_instructions;
use super::intersection::{Intersection, Leaf};
use super::job::Job;
use super::offset::{out_of_corner, step_back};
use crate::bvh::LANES;
use crate::geometry::{Surface, WorldRay};
use crate::scene::Geometry;
use crate::shapes::{Form, Shape};

/// A corner of the next face may reach farther than any of this one.
const LIFT_MARGIN: f64 = 2.0;

/// A ray is lifted only if this many times the lift is free, so that it starts well clear of what is there.
const LIFT_ROOM: f64 = 1.25 * LIFT_MARGIN;

/// A shadow ray that rises less steeply than this is lifted too, or it would graze the next face's edge.
const GRAZING_SINE: f64 = 1.0 / 64.0;

/// A ray from a surface.
#[derive(Clone, Copy)]
pub struct Spawned {
    pub ray: WorldRay,
    /// The surface that it starts on, if it cannot meet that again. If there is none, its `piece` is the least rank that
    /// the ray can meet.
    pub left: Leaf,
}

impl Spawned {
    #[inline]
    pub fn from_nowhere(ray: WorldRay) -> Self {
        Self { ray, left: Leaf::NONE }
    }

    /// Whether it has passed a decal, and so cannot meet the ranks below `left.piece`.
    #[inline(always)]
    pub fn is_beneath_decal(&self) -> bool {
        self.left > Leaf::NONE
    }

    /// What is left of a ray that goes straight through its hit. No distance lies between a decal and what is beneath it, so there
    /// the ray is traced again, without the decal's rank.
    pub fn beyond(self, hit: &Intersection<'_>) -> Self {
        match hit.rank_beneath {
            0 => Self { ray: WorldRay { t_min: hit.t, ..self.ray }, left: self.left.min(Leaf::NONE) },
            rank => Self { left: Leaf { piece: rank, ..Leaf::NONE }, ..self },
        }
    }
}

/// A ray that looks only so far.
#[derive(Clone, Copy)]
pub struct ShadowRay {
    pub ray: Spawned,
    pub distance: f64,
}

/// A hit, as the ray sees it: both normals face the ray.
#[derive(Clone, Copy, Default)]
pub struct SurfaceInteraction {
    /// Rays that stay on the side that was hit start here, `spawn_offset` off the surface.
    pub point: DVec3,
    pub normal: DVec3,
    pub shading_normal: DVec3,
    pub spawn_offset: f64,
    /// How much farther back along the arriving ray its shadow rays start.
    back: f64,
    pub is_entering: bool,
    /// What the material's colour is multiplied by, if anything.
    pub tint: Option<DVec3>,
    /// How far along the shading normal the face's corners reach beyond the point.
    lift: f64,
    leaf: Leaf,
    form: Form,
}

/// The surface at a hit, with its normal facing the ray.
struct Met {
    /// What its point is measured from.
    anchor: DVec3,
    surface: Surface,
    /// How far rounding may have moved the ray there.
    error: f64,
    is_entering: bool,
    form: Form,
}

impl Met {
    #[inline(always)]
    fn new(ray: &WorldRay, hit: &Intersection<'_>) -> Self {
        let (anchor, surface, error, form) = match &hit.primitive.geometry {
            Geometry::Shape(shape) => {
                let reach = shape.as_polygon().map_or(hit.t, |polygon| polygon.reach);
                let error = ray.localize(shape.anchor()).point_error(reach);
                (shape.anchor(), shape.surface(ray, hit.t), error, shape.form())
            }
            Geometry::Mesh(instance) => {
                let (anchor, surface, error) = instance.surface(hit.leaf.piece as usize, ray, hit.t);
                (anchor, surface, error, Form::Flat)
            }
            Geometry::Solid(solid) => {
                let (normal, spawn_offset) =
                    hit.solid.map_or((-ray.direction, 0.0), |hit| (hit.normal, hit.spawn_offset));
                let local = ray.localize(solid.anchor);
                let surface = Surface { point: local.point_at(hit.t), normal, spawn_offset };
                (solid.anchor, surface, local.point_error(hit.t), Form::General)
            }
        };
        let is_entering = surface.normal.dot(ray.direction) < 0.0;
        let normal = if is_entering { surface.normal } else { -surface.normal };
        Self { anchor, surface: Surface { normal, ..surface }, error, is_entering, form }
    }
}

impl Intersection<'_> {
    /// The point of the surface itself.
    pub fn point(&self, ray: &WorldRay) -> DVec3 {
        let Met { anchor, surface, .. } = Met::new(ray, self);
        anchor + surface.point
    }

    /// The geometric normal, facing the ray.
    pub fn normal(&self, ray: &WorldRay) -> DVec3 {
        Met::new(ray, self).surface.normal
    }
}

impl SurfaceInteraction {
    pub fn new(ray: &WorldRay, hit: &Intersection<'_>) -> Self {
        let mut interaction = Self::default();
        interaction.set(ray, hit);
        interaction
    }

    /// Sets the interaction of each ray of a packet that has a hit. In this short loop the processor works on several at once.
    pub fn of_packet(rays: &[Spawned], hits: &[Option<Intersection<'_>>], interactions: &mut [Self; LANES]) {
        with_best_instructions!({
            for ((Spawned { ray, .. }, hit), interaction) in rays.iter().zip(hits).zip(interactions) {
                if let Some(hit) = hit {
                    interaction.set(ray, hit);
                }
            }
        });
    }

    #[inline(always)]
    fn set(&mut self, ray: &WorldRay, hit: &Intersection<'_>) {
        let Met { anchor, surface, error, is_entering, form } = Met::new(ray, hit);
        let Surface { point, normal, spawn_offset } = surface;
        let back = step_back(surface, hit, form, ray, error);
        *self = Self {
            point: anchor + (point + spawn_offset * normal),
            normal,
            shading_normal: normal,
            spawn_offset,
            back,
            is_entering,
            tint: None,
            lift: 0.0,
            leaf: hit.leaf,
            form,
        };
        match &hit.primitive.geometry {
            Geometry::Shape(Shape::Polygon(polygon)) if !polygon.normals.is_empty() => {
                let smooth = polygon.shading_normal(&Surface { point, normal, spawn_offset });
                self.smooth(smooth, |up| polygon.rise(point, up));
            }
            Geometry::Mesh(instance) if instance.has_vertex_values() => {
                let piece = hit.leaf.piece as usize;
                let surface = Surface { point, normal, spawn_offset };
                self.tint = instance.tint(piece, &surface);
                if let Some(smooth) = instance.shading_normal(piece, &surface) {
                    self.smooth(smooth, |up| instance.rise(piece, surface.point, up));
                }
            }
            _ => (),
        }
        // A solid does not tell of its corners, and from within it they lead out.
        if hit.is_in_corner || hit.solid.as_ref().is_some_and(|solid| solid.starts_inside) {
            let moved = out_of_corner(Surface { point, normal, spawn_offset }, hit, ray, back, error);
            self.point = anchor + (moved.point + moved.spawn_offset * normal);
            self.spawn_offset = moved.spawn_offset;
            self.back = 0.0;
        }
    }

    /// Takes a shading normal of either sign. `rise` gives how far the face's corners reach along a direction.
    #[inline(always)]
    fn smooth(&mut self, normal: DVec3, rise: impl FnOnce(DVec3) -> f64) {
        self.shading_normal = if normal.dot(self.normal) < 0.0 { -normal } else { normal };
        if self.shading_normal != self.normal {
            self.lift = rise(self.shading_normal);
        }
    }

    /// The interaction from which shadow rays start, for a ray that arrived in `direction`.
    #[inline(always)]
    pub fn stepped_back(self, direction: DVec3, job: &Job) -> Self {
        Self { point: self.point - (self.back + job.perturbation.extra_step) * direction, ..self }
    }

    /// A ray from just off the surface, on the side to which it goes.
    #[inline(always)]
    pub fn spawn(&self, direction: DVec3) -> Spawned {
        let is_through = direction.dot(self.normal) < 0.0;
        let is_clear =
            self.form == Form::Flat || (self.form == Form::Convex && self.is_entering != is_through);
        let depth = if is_through { 2.0 * self.spawn_offset } else { 0.0 };
        Spawned {
            ray: WorldRay::new(self.point - depth * self.normal, direction),
            left: if is_clear { self.leaf } else { Leaf::NONE },
        }
    }

    /// The ray that a dissolved surface lets by.
    #[inline(always)]
    pub fn spawn_beyond(&self, ray: &Spawned, hit: &Intersection<'_>) -> Spawned {
        if hit.rank_beneath != 0 { ray.beyond(hit) } else { self.spawn(ray.ray.direction) }
    }

    /// A ray from just off the surface, in a direction that is known to stay on the side that was hit.
    #[inline(always)]
    fn spawn_back(&self, direction: DVec3) -> Spawned {
        let is_clear = self.form == Form::Flat || (self.form == Form::Convex && self.is_entering);
        Spawned {
            ray: WorldRay::new(self.point, direction),
            left: if is_clear { self.leaf } else { Leaf::NONE },
        }
    }

    /// Vertex normals may face a light that the flat face is turned from. Then the faces around it would cast a
    /// stepped shadow on it, so the ray starts above them, where the smooth surface is.
    #[inline(always)]
    pub fn wants_lift(&self, direction: DVec3) -> bool {
        self.lift > 0.0 && direction.dot(self.normal) < GRAZING_SINE
    }

    /// The way up to where a lifted ray starts. If that is blocked, the ray would start beyond another surface.
    pub fn lift_ray(&self) -> ShadowRay {
        ShadowRay { ray: self.spawn_back(self.shading_normal), distance: LIFT_ROOM * self.lift }
    }

    /// A ray to the point at `distance` in `direction`. None if that is behind the face, and the ray is not lifted.
    #[inline(always)]
    pub fn spawn_shadow(&self, direction: DVec3, distance: f64, is_lifted: bool) -> Option<ShadowRay> {
        if !is_lifted {
            let is_behind = self.shading_normal != self.normal && direction.dot(self.normal) < 0.0;
            return (!is_behind).then(|| ShadowRay { ray: self.spawn_back(direction), distance });
        }
        let rise = LIFT_MARGIN * self.lift * self.shading_normal;
        let (direction, stretch) = (direction - rise / distance).normalize_and_length();
        let ray = WorldRay::new(self.point + rise, direction);
        Some(ShadowRay { ray: Spawned::from_nowhere(ray), distance: stretch * distance })
    }

    /// Vertex normals can send a ray to the wrong side of the true surface. This mirrors it back.
    #[inline(always)]
    pub fn keep_on_side(&self, direction: DVec3, side: f64) -> DVec3 {
        let height = direction.dot(self.normal);
        (if height * side < 0.0 { direction - 2.0 * height * self.normal } else { direction }).normalize()
    }
}
