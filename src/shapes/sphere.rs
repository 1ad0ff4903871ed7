//! The sphere x·x = r², measured from its centre.
//!
//! For the ray p + t d: a = 1, b = p·d, c = p·p - r², and b² - ac = r² - |p × d|².

use glam::DVec3;

use crate::geometry::{
    Bounds, Crossing, LocalRay, ROUNDING, Surface, flush, solve_quadratic, start_magnitude,
};

#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub center: DVec3,
    pub radius: f64,
    /// Rays pass in unhindered, and hit on their way out.
    pub inside_only: bool,
}

impl Sphere {
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.center, DVec3::splat(self.radius))
    }

    fn value_error(&self, point: DVec3, magnitude: DVec3) -> f64 {
        ROUNDING * (point.abs().dot(magnitude) + self.radius * self.radius)
    }

    #[inline(always)]
    pub fn hit(&self, ray: &LocalRay, t_max: f64) -> Crossing {
        let (p, d, r) = (ray.origin, ray.direction, self.radius);
        let discriminant = r * r - p.cross(d).length_squared();
        if discriminant < 0.0 {
            return Crossing::MISS;
        }
        let rate = discriminant.sqrt();
        let c = flush(p.dot(p) - r * r, self.value_error(p, ray.magnitude));
        let [enter, leave] = solve_quadratic(1.0, p.dot(d), c, rate);
        let slack = ray.root_slack(r, ray.point_error(r) * r, rate);

        let mut crossing = Crossing::MISS;
        if !self.inside_only && ray.in_range(enter, slack, t_max) {
            crossing = crossing.add(enter, slack);
        }
        if ray.in_range(leave, slack, t_max) {
            crossing = crossing.add(leave, slack);
        }
        crossing
    }

    pub fn surface(&self, near_point: DVec3, direction: DVec3) -> Surface {
        let normal = near_point.normalize_or(-direction);
        let point = self.radius * normal;
        let clearance = self.value_error(point, start_magnitude(point, self.center)) / self.radius;
        Surface { point, normal, clearance }
    }
}
