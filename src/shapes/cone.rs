//! The open cone or cylinder |x⊥|² = (r + s h)² for |h| <= H, measured from the middle of its axis.
//!
//! h is the part of x along the axis and x⊥ the rest; r is the radius at h = 0, and s the slope.
//! For the ray p + t d, with ρ = r + s h(p) and σ = s h(d):
//!
//! ```text
//! a = d⊥·d⊥ - σ²    b = p⊥·d⊥ - ρσ    c = p⊥·p⊥ - ρ²    b² - ac = |σ p⊥ - ρ d⊥|² - |p⊥ × d⊥|²
//! ```

use glam::DVec3;

use crate::geometry::{
    Bounds, Crossing, LocalRay, ROUNDING, Surface, flush, polish_root, solve_quadratic, start_magnitude,
};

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

    pub fn bounds(&self) -> Bounds {
        // A unit circle about the axis reaches sqrt(1 - w_x²) = sqrt(w_y² + w_z²) along x.
        let w = self.axis;
        let circle = DVec3::new(w.y.hypot(w.z), w.z.hypot(w.x), w.x.hypot(w.y));
        let end = |h: f64| Bounds::around(h * w, (self.radius + self.slope * h).abs() * circle);
        end(-self.half_height).union(end(self.half_height)).translated(self.center)
    }

    /// The error in |x⊥| - (r + s h).
    fn radial_error(&self, magnitude: DVec3) -> f64 {
        ROUNDING * (magnitude.element_sum() * (1.0 + self.slope.abs()) + self.radius)
    }

    #[inline(always)]
    pub fn hit(&self, ray: &LocalRay, t_max: f64) -> Crossing {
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
            let slack = ray.root_slack(t, error * there, rate);
            let end = self.half_height + ray.point_error(t) + slack * d_along.abs();
            if ray.in_range(t, slack, t_max) && (p_along + t * d_along).abs() <= end {
                crossing = crossing.add(t, slack);
            }
        }
        crossing
    }

    pub fn surface(&self, near_point: DVec3, direction: DVec3) -> Surface {
        let along = near_point.dot(self.axis);
        let across = near_point - along * self.axis;
        let cosine = (1.0 + self.slope * self.slope).sqrt().recip();
        // At the apex there is no radial direction, and the normal is the axis.
        let normal = (across.normalize_or_zero() - self.slope * self.axis).normalize_or(-direction);
        let height = (across.length() - (self.radius + self.slope * along)) * cosine;
        let point = near_point - height * normal;
        let clearance = 2.0 * cosine * self.radial_error(start_magnitude(point, self.center));
        Surface { point, normal, clearance }
    }
}
