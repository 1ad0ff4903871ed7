//! Any one shape: what a leaf of the hierarchy holds.

use std::sync::Arc;

use glam::DVec3;

use super::{Cone, Disk, InsideTest, Polygon, Quadric, Solid, Sphere};
use crate::geometry::{Bounds, Crossing, Kept, MAX_EXTENT, Surface, Transform, WorldRay};

#[derive(Clone, Debug)]
pub enum Shape {
    Polygon(Box<Polygon>),
    Disk(Box<Disk>),
    Sphere(Sphere),
    Cone(Box<Cone>),
    Quadric(Box<Quadric>),
    /// A hit on one has more to say, so the walk asks it directly, and never through `hit` or `surface`.
    Solid(Arc<Solid>),
}

impl Shape {
    /// A sphere keeps its compact form unless the transform stretches it.
    pub fn sphere(sphere: Sphere, transform: &Transform) -> Self {
        match transform.uniform_scale() {
            Some(scale) => Self::Sphere(Sphere {
                center: transform.point(sphere.center),
                radius: sphere.radius * scale,
                ..sphere
            }),
            None => Self::Quadric(Box::new(Quadric::from_sphere(&sphere).transformed(transform))),
        }
    }

    /// A cone keeps its compact form unless the transform stretches it.
    pub fn cone(cone: Cone, transform: &Transform) -> Self {
        match transform.uniform_scale() {
            Some(scale) => Self::Cone(Box::new(Cone {
                center: transform.point(cone.center),
                axis: (transform.vector(cone.axis) / scale).normalize(),
                half_height: cone.half_height * scale,
                radius: cone.radius * scale,
                ..cone
            })),
            None => Self::Quadric(Box::new(Quadric::from_cone(&cone).transformed(transform))),
        }
    }

    pub fn anchor(&self) -> DVec3 {
        match self {
            Self::Polygon(polygon) => polygon.anchor,
            Self::Disk(disk) => disk.center,
            Self::Sphere(sphere) => sphere.center,
            Self::Cone(cone) => cone.center,
            Self::Quadric(quadric) => quadric.anchor,
            Self::Solid(solid) => solid.anchor,
        }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Polygon(polygon) => polygon.bounds(),
            Self::Disk(disk) => disk.bounds(),
            Self::Sphere(sphere) => sphere.bounds(),
            Self::Cone(cone) => cone.bounds(),
            Self::Quadric(quadric) => quadric.bounds(),
            Self::Solid(solid) => solid.bounds,
        }
    }

    /// Whether the shape's numbers are ones that both back ends can compute with.
    pub fn is_in_range(&self) -> bool {
        let is_near = |point: DVec3| point.abs().cmple(DVec3::splat(MAX_EXTENT)).all();
        let ends_near = |corner: DVec3| is_near(corner.map(|x| if x.is_infinite() { 0.0 } else { x }));
        let bounds = self.bounds();
        self.is_well_formed() && is_near(self.anchor()) && ends_near(bounds.min) && ends_near(bounds.max)
    }

    /// False if preparing the shape overflowed.
    fn is_well_formed(&self) -> bool {
        match self {
            Self::Polygon(polygon) => polygon.reach.is_finite() && polygon.plane.normal.is_finite(),
            Self::Disk(disk) => disk.u.is_finite() && disk.v.is_finite(),
            Self::Sphere(sphere) => sphere.radius.is_finite(),
            Self::Cone(cone) => cone.axis.is_finite() && (cone.slope as f32).powi(2).is_finite(),
            Self::Quadric(quadric) => {
                quadric.local_from_world.is_finite() && quadric.value(DVec3::ONE).is_finite()
            }
            Self::Solid(solid) => solid.framing.is_finite(),
        }
    }

    /// The general form of any shape that is one curved surface.
    pub fn as_quadric(&self) -> Option<Quadric> {
        match self {
            Self::Polygon(_) | Self::Disk(_) | Self::Solid(_) => None,
            Self::Sphere(sphere) => Some(Quadric::from_sphere(sphere)),
            Self::Cone(cone) => Some(Quadric::from_cone(cone)),
            Self::Quadric(quadric) => Some(**quadric),
        }
    }

    pub fn is_flat(&self) -> bool {
        matches!(self, Self::Polygon(_) | Self::Disk(_))
    }

    #[inline(always)]
    pub fn hit(&self, ray: &WorldRay, kept: Option<&Kept>, t_max: f64, inside_test: InsideTest) -> Crossing {
        let from =
            |anchor: DVec3| kept.map_or(ray.localize(anchor), |kept| kept.shortened(ray.localize(anchor)));
        match self {
            Self::Polygon(polygon) => polygon.hit(&from(polygon.anchor), t_max, inside_test),
            Self::Disk(disk) => disk.hit(&from(disk.center), t_max),
            Self::Sphere(sphere) => sphere.hit(&from(sphere.center), t_max),
            Self::Cone(cone) => cone.hit(&from(cone.center), t_max),
            Self::Quadric(quadric) => quadric.hit(&from(quadric.anchor), t_max),
            Self::Solid(_) => Crossing::MISS,
        }
    }

    pub fn surface(&self, ray: &WorldRay, t: f64) -> Surface {
        let point = ray.localize(self.anchor()).point_at(t);
        match self {
            Self::Polygon(polygon) => polygon.plane.surface(point, polygon.anchor, polygon.warp),
            Self::Disk(disk) => disk.plane.surface(point, disk.center, 0.0),
            Self::Sphere(sphere) => sphere.surface(point, ray.direction),
            Self::Cone(cone) => cone.surface(point, ray.direction),
            Self::Quadric(quadric) => quadric.surface(point, ray.direction),
            Self::Solid(_) => Surface { point, normal: -ray.direction, clearance: 0.0 },
        }
    }

    /// What the material's colour is multiplied by, if anything.
    pub fn tint(&self, surface: &Surface) -> Option<DVec3> {
        let Self::Polygon(polygon) = self else { return None };
        (!polygon.colors.is_empty()).then(|| {
            polygon.blend_at_vertices(&polygon.colors, surface.point).max(DVec3::ZERO).min(DVec3::ONE)
        })
    }

    /// The unit normal to shade with, of either sign.
    pub fn shading_normal(&self, surface: &Surface) -> DVec3 {
        match self {
            Self::Polygon(polygon) if !polygon.normals.is_empty() => {
                polygon.blend_at_vertices(&polygon.normals, surface.point).normalize_or(surface.normal)
            }
            _ => surface.normal,
        }
    }
}
