//! The surface at the nearest hit, and the rays that leave it.

use glam::DVec3;

use super::intersection::{Intersection, Leaf};
use super::sequence::circle_point;
use crate::geometry::{Surface, WorldRay};
use crate::scene::Geometry;
use crate::shapes::{Form, Shape};

/// A corner of the next face may reach farther than any of this one.
const LIFT_MARGIN: f64 = 2.0;

/// A shadow ray that rises less steeply than this is lifted too, or it would graze the next face's edge.
const GRAZING_SINE: f64 = 1.0 / 64.0;

/// A ray from a surface.
#[derive(Clone, Copy)]
pub struct Spawned {
    pub ray: WorldRay,
    /// The surface that it starts on, if it cannot meet that again.
    pub left: Leaf,
}

impl Spawned {
    pub fn from_nowhere(ray: WorldRay) -> Self {
        Self { ray, left: Leaf::NONE }
    }
}

/// A hit, as the ray sees it: both normals face the ray.
pub struct Site {
    pub point: DVec3,
    pub normal: DVec3,
    pub shading_normal: DVec3,
    pub clearance: f64,
    pub is_entering: bool,
    /// What the material's colour is multiplied by, if anything.
    pub tint: Option<DVec3>,
    /// How far along the shading normal the face's corners reach beyond the point.
    lift: f64,
    leaf: Leaf,
    form: Form,
}

impl Site {
    #[inline(always)]
    pub fn new(ray: &WorldRay, hit: &Intersection<'_>) -> Self {
        let piece = hit.leaf.piece as usize;
        let (anchor, surface, smooth, tint, form) = match &hit.primitive.geometry {
            Geometry::Shape(shape) => {
                let surface = shape.surface(ray, hit.t);
                (shape.anchor(), surface, shape.shading_normal(&surface), None, shape.form())
            }
            Geometry::Mesh(instance) => {
                let (anchor, surface) = instance.surface(piece, ray, hit.t);
                (
                    anchor,
                    surface,
                    instance.shading_normal(piece, &surface),
                    instance.tint(piece, &surface),
                    Form::Flat,
                )
            }
            Geometry::Solid(solid) => {
                let (normal, clearance) =
                    hit.solid.map_or((-ray.direction, 0.0), |hit| (hit.normal, hit.clearance));
                let point = ray.localize(solid.anchor).point_at(hit.t);
                (solid.anchor, Surface { point, normal, clearance }, normal, None, Form::General)
            }
        };
        let is_entering = surface.normal.dot(ray.direction) < 0.0;
        let normal = if is_entering { surface.normal } else { -surface.normal };
        let shading_normal = if smooth.dot(normal) < 0.0 { -smooth } else { smooth };
        let lift = match &hit.primitive.geometry {
            _ if shading_normal == normal => 0.0,
            Geometry::Mesh(instance) => instance.rise(piece, surface.point, shading_normal),
            Geometry::Shape(Shape::Polygon(polygon)) => polygon.rise(surface.point, shading_normal),
            _ => 0.0,
        };
        Self {
            lift,
            point: anchor + surface.point,
            normal,
            shading_normal,
            clearance: surface.clearance,
            is_entering,
            tint,
            leaf: hit.leaf,
            form,
        }
    }

    /// A ray from just off the surface, on the side to which it goes.
    #[inline(always)]
    pub fn spawn(&self, direction: DVec3) -> Spawned {
        let is_through = direction.dot(self.normal) < 0.0;
        let is_clear =
            self.form == Form::Flat || (self.form == Form::Convex && self.is_entering != is_through);
        let clearance = if is_through { -self.clearance } else { self.clearance };
        Spawned {
            ray: WorldRay::new(self.point + clearance * self.normal, direction),
            left: if is_clear { self.leaf } else { Leaf::NONE },
        }
    }

    /// Vertex normals may face a light that the flat face is turned from. Then the faces around it would cast a
    /// stepped shadow on it, so the ray starts above them, where the smooth surface is.
    #[inline(always)]
    pub fn spawn_shadow(&self, direction: DVec3) -> Spawned {
        if self.lift == 0.0 || direction.dot(self.normal) >= GRAZING_SINE {
            return self.spawn(direction);
        }
        let origin =
            self.point + self.clearance * self.normal + LIFT_MARGIN * self.lift * self.shading_normal;
        Spawned { ray: WorldRay::new(origin, direction), left: self.leaf }
    }

    /// The same, turned so as still to meet the point at `distance`.
    #[inline(always)]
    pub fn spawn_toward(&self, direction: DVec3, distance: f64) -> Spawned {
        let mut spawned = self.spawn_shadow(direction);
        if self.lift > 0.0 {
            spawned.ray.direction =
                (direction - (spawned.ray.origin - self.point) / distance).normalize_or(direction);
        }
        spawned
    }

    /// Vertex normals can send a ray to the wrong side of the true surface. This mirrors it back.
    #[inline(always)]
    pub fn keep_on_side(&self, direction: DVec3, side: f64) -> DVec3 {
        let height = direction.dot(self.normal);
        (if height * side < 0.0 { direction - 2.0 * height * self.normal } else { direction }).normalize()
    }
}

/// A unit vector across a unit axis. It jumps only at axes that no scene favours, so both back ends choose alike.
#[inline(always)]
pub fn tangent_of(axis: DVec3) -> DVec3 {
    let (first, second) = (DVec3::new(0.48, 0.6, 0.64), DVec3::new(0.8, 0.0, -0.6));
    axis.cross(if axis.dot(first).abs() < 0.93 { first } else { second }).normalize()
}

/// The unit vector across an axis after `turn` of a turn, from 0 to 1.
#[inline(always)]
pub fn around(axis: DVec3, turn: f64) -> DVec3 {
    let (tangent, point) = (tangent_of(axis), circle_point(turn - 0.5));
    point.x * tangent + point.y * axis.cross(tangent)
}
