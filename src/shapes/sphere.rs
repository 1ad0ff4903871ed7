//! The sphere x·x = r², measured from its centre.
//!
//! For the ray p + t d: a = 1, b = p·d, c = p·p - r², and b² - ac = r² - |p × d|².

use fearless_simd::prelude::*;
use glam::DVec3;

use super::kind::{Contact, Description, Form, PackChoices, Packing, ShapeKind};
use super::polygon::inside::InsideTest;
use super::quadric::Quadric;
use super::quadric::types::QuadricType;
use crate::bvh::LocalRays;
use crate::geometry::{
    Bounds, Crossing, KernelPart, LocalRay, ROUNDING, RecordWriter, Surface, WorldRay, flush,
    solve_quadratic, start_magnitude,
};

#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub center: DVec3,
    pub radius: f64,
    /// Rays pass in unhindered, and hit on their way out.
    pub inside_only: bool,
}

impl Sphere {
    pub fn general_form(&self) -> Quadric {
        Quadric {
            inside_only: self.inside_only,
            ..Quadric::ellipsoid(self.center, DVec3::splat(self.radius))
        }
    }

    fn value_error(&self, point: DVec3, magnitude: DVec3) -> f64 {
        ROUNDING * (point.abs().dot(magnitude) + self.radius * self.radius)
    }
}

impl ShapeKind for Sphere {
    const NAME: &'static str = "sphere";
    const FORM: Form = Form::Convex;
    const KERNEL: KernelPart = KernelPart { shaders: &["shapes/sphere"], records: &[], constants: &[] };

    fn anchor(&self) -> DVec3 {
        self.center
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.center, DVec3::splat(self.radius))
    }

    fn is_well_formed(&self) -> bool {
        self.radius.is_finite()
    }

    #[inline(always)]
    fn hit(&self, ray: &LocalRay, t_max: f64, _: InsideTest) -> Crossing {
        let (p, d, r) = (ray.origin, ray.direction, self.radius);
        let discriminant = r * r - p.cross(d).length_squared();
        if discriminant < 0.0 {
            return Crossing::MISS;
        }
        let rate = discriminant.sqrt();
        let c = flush(p.dot(p) - r * r, self.value_error(p, ray.magnitude));
        let [enter, leave] = solve_quadratic(1.0, p.dot(d), c, rate);
        let t_error = ray.root_t_error(r, ray.point_error(r) * r, rate);

        let mut crossing = Crossing::MISS;
        if !self.inside_only && ray.in_range(enter, t_error, t_max) {
            crossing = crossing.add_crossing(enter, t_error);
        }
        if ray.in_range(leave, t_error, t_max) {
            crossing = crossing.add_crossing(leave, t_error);
        }
        crossing
    }

    /// The line passes the centre at the distance |p × d|.
    #[inline(always)]
    fn cull<S: Simd>(&self, rays: &LocalRays<S>) -> S::mask32s {
        let radius = rays.length(self.radius).abs();
        let reach = rays.error(radius) + radius;
        let moment = rays.origin.cross(rays.direction);
        moment.dot_each(moment).simd_gt(reach * reach)
    }

    #[inline(always)]
    fn surface(&self, near_point: DVec3, direction: DVec3) -> Surface {
        let normal = near_point.normalize_or(-direction);
        let point = self.radius * normal;
        let spawn_offset = self.value_error(point, start_magnitude(point, self.center)) / self.radius;
        Surface { point, normal, spawn_offset }
    }

    /// The header holds all of it.
    fn pack(&self, _: &mut RecordWriter, _: &PackChoices) -> Packing {
        Packing {
            anchor: self.center,
            size: if self.inside_only { -self.radius } else { self.radius },
            flags: 0,
        }
    }

    fn contact(&self, ray: &WorldRay, t: f64) -> Contact {
        self.general_form().contact(ray, t)
    }

    fn is_within_edges(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        self.general_form().is_within_edges(ray, t, bound)
    }

    fn is_grazed(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        self.general_form().is_grazed(ray, t, bound)
    }

    fn describe(&self) -> Description {
        QuadricType::Ellipsoid.describe(Some("sphere"))
    }
}
