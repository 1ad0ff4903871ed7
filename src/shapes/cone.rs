//! The open cone or cylinder |x⊥|² = (r + s h)² for |h| <= H, measured from the middle of its axis.
//!
//! h is the part of x along the axis and x⊥ the rest; r is the radius at h = 0, and s the slope.
//! For the ray p + t d, with ρ = r + s h(p) and σ = s h(d):
//!
//! ```text
//! a = d⊥·d⊥ - σ²    b = p⊥·d⊥ - ρσ    c = p⊥·p⊥ - ρ²    b² - ac = |σ p⊥ - ρ d⊥|² - |p⊥ × d⊥|²
//! ```

use fearless_simd::prelude::*;
use glam::{BVec3, DMat3, DVec3, Vec3};

use super::kind::{Contact, Description, Form, PackChoices, Packing, ShapeKind};
use super::polygon::inside::InsideTest;
use super::quadric::Quadric;
use super::quadric::types::QuadricType;
use crate::bvh::{LocalRays, Vectors};
use crate::geometry::{
    Bounds, Crossing, KernelPart, LocalRay, ROUNDING, RecordWriter, Surface, WorldRay, flush, polish_root,
    records, solve_quadratic, start_magnitude,
};

records! { RECORDS:
    ConeRecord { axis: Vec3, half_height: f32, slope: f32, inside_only: u32 } + 2
}

#[derive(Clone, Copy, Debug)]
pub struct Cone {
    pub center: DVec3,
    pub axis: DVec3,
    pub half_height: f64,
    pub radius: f64,
    pub slope: f64,
    /// Rays pass in unhindered, and hit on their way out.
    pub inside_only: bool,
}

impl Cone {
    /// None if the two ends are at the same place.
    pub fn between(base: DVec3, base_radius: f64, top: DVec3, top_radius: f64) -> Option<Self> {
        let height = base.distance(top);
        Some(Self {
            center: 0.5 * (base + top),
            axis: (top - base).try_normalize()?,
            half_height: 0.5 * height,
            radius: 0.5 * (base_radius + top_radius),
            slope: (top_radius - base_radius) / height,
            inside_only: false,
        })
    }

    pub fn general_form(&self) -> Quadric {
        let (u, v) = self.axis.any_orthonormal_pair();
        let local_from_world = DMat3::from_cols(u, v, self.axis).transpose();
        let (r, s) = (self.radius, self.slope);
        let reach = DVec3::new(f64::INFINITY, f64::INFINITY, self.half_height);
        let quadric = Quadric {
            kind: if s == 0.0 { QuadricType::EllipticCylinder } else { QuadricType::Cone },
            anchor: self.center,
            local_from_world,
            diagonal: DVec3::new(1.0, 1.0, -s * s),
            linear: DVec3::new(0.0, 0.0, -r * s),
            constant: -r * r,
            open_axes: BVec3::FALSE,
            clip_from_world: local_from_world,
            clip: Bounds::around(DVec3::ZERO, reach),
            inside_only: self.inside_only,
        };
        // About any other point, f cancels near the apex.
        if r < 2.0 * s.abs() * self.half_height {
            let at_apex = quadric.moved_by(DVec3::new(0.0, 0.0, -r / s));
            return Quadric { linear: DVec3::ZERO, constant: 0.0, ..at_apex };
        }
        quadric
    }

    /// The error in |x⊥| - (r + s h).
    fn radial_error(&self, magnitude: DVec3) -> f64 {
        ROUNDING * (magnitude.element_sum() * (1.0 + self.slope.abs()) + self.radius)
    }
}

impl ShapeKind for Cone {
    const NAME: &'static str = "cone";
    const FORM: Form = Form::Convex;
    const KERNEL: KernelPart = KernelPart { shaders: &["shapes/cone"], records: RECORDS, constants: &[] };

    fn anchor(&self) -> DVec3 {
        self.center
    }

    fn bounds(&self) -> Bounds {
        // A unit circle about the axis reaches sqrt(1 - w_x²) = sqrt(w_y² + w_z²) along x.
        let w = self.axis;
        let circle = DVec3::new(w.y.hypot(w.z), w.z.hypot(w.x), w.x.hypot(w.y));
        let end = |h: f64| Bounds::around(h * w, (self.radius + self.slope * h).abs() * circle);
        end(-self.half_height).union(end(self.half_height)).translated(self.center)
    }

    fn is_well_formed(&self) -> bool {
        self.axis.is_finite() && (self.slope as f32).powi(2).is_finite()
    }

    #[inline(always)]
    fn hit(&self, ray: &LocalRay, t_max: f64, _: InsideTest) -> Crossing {
        let (p_along, d_along) = (ray.origin.dot(self.axis), ray.direction.dot(self.axis));
        let p = ray.origin - p_along * self.axis;
        let d = ray.direction - d_along * self.axis;
        let (rho, sigma) = (self.radius + self.slope * p_along, self.slope * d_along);
        let discriminant = (sigma * p - rho * d).length_squared() - p.cross(d).length_squared();
        if discriminant < 0.0 {
            return Crossing::MISS;
        }
        let rate = discriminant.sqrt();
        let error = self.radial_error(ray.magnitude);
        let c = flush(p.dot(p) - rho * rho, 2.0 * rho.abs() * error);
        let roots = solve_quadratic(d.dot(d) - sigma * sigma, p.dot(d) - rho * sigma, c, rate);

        let mut crossing = Crossing::MISS;
        for (i, root) in roots.into_iter().enumerate().skip(self.inside_only.into()) {
            let there = (rho + root * sigma).abs();
            let value = flush((p + root * d).length_squared() - there * there, 0.5 * error * there);
            let t = polish_root(root, i, value, rate);
            let t_error = ray.root_t_error(t, error * there, rate);
            let end = self.half_height + ray.point_error(t) + t_error * d_along.abs();
            if ray.in_range(t, t_error, t_max) && (p_along + t * d_along).abs() <= end {
                crossing = crossing.add_crossing(t, t_error);
            }
        }
        crossing
    }

    /// With w = d × axis, the line passes the axis at the distance |p·w| / |w|. No part of the cone is farther out than its wide end.
    #[inline(always)]
    fn cull<S: Simd>(&self, rays: &LocalRays<S>) -> S::mask32s {
        let widest = rays.length(self.radius.abs() + self.slope.abs() * self.half_height);
        let error = rays.error(widest + rays.length(self.half_height)) * (1.0 + self.slope.abs() as f32);
        let w = rays.direction.cross(Vectors::splat(rays.simd, self.axis.as_vec3a()));
        rays.origin.dot_each(w).abs().simd_gt(w.dot_each(w).sqrt().mul_add(widest, error))
    }

    #[inline(always)]
    fn surface(&self, near_point: DVec3, direction: DVec3) -> Surface {
        let along = near_point.dot(self.axis);
        let across = near_point - along * self.axis;
        let cosine = (1.0 + self.slope * self.slope).sqrt().recip();
        // At the apex there is no radial direction, and the normal is the axis.
        let normal = (across.normalize_or_zero() - self.slope * self.axis).normalize_or(-direction);
        let height = (across.length() - (self.radius + self.slope * along)) * cosine;
        let point = near_point - height * normal;
        let spawn_offset = 2.0 * cosine * self.radial_error(start_magnitude(point, self.center));
        Surface { point, normal, spawn_offset }
    }

    fn pack(&self, writer: &mut RecordWriter, _: &PackChoices) -> Packing {
        writer.push(ConeRecord {
            axis: self.axis.as_vec3(),
            half_height: writer.length(self.half_height),
            slope: self.slope as f32,
            inside_only: self.inside_only.into(),
            padding: [0; 2],
        });
        Packing { anchor: self.center, size: self.radius, flags: 0 }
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
        match self.slope {
            0.0 => QuadricType::EllipticCylinder.describe(Some("cylinder")),
            _ => QuadricType::Cone.describe(Some("cone")),
        }
    }
}
