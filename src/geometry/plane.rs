//! The plane n·x + D = 0, with |n| = 1.
//!
//! Putting the ray p + t d into it gives t = -(n·p + D) / (n·d).

use glam::DVec3;

use super::ray::{Crossing, LocalRay, MIN_COSINE, ROUNDING, Surface, TINY, flush, start_magnitude};

#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub normal: DVec3,
    pub offset: f64,
}

/// The ray meets the plane at t = -(n·p + D) / (n·d).
#[inline(always)]
pub fn plane_root(n_dot_p_plus_d: f64, n_dot_d: f64) -> f64 {
    -n_dot_p_plus_d / n_dot_d
}

impl Plane {
    /// n·p + D, which is the signed distance of the point p from the plane.
    #[inline]
    pub fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point) + self.offset
    }

    #[inline]
    fn height_error(&self, magnitude: DVec3) -> f64 {
        ROUNDING * (self.normal.abs().dot(magnitude) + self.offset.abs())
    }

    /// The surface that the plane stands for lies within `warp` of it.
    #[inline(always)]
    pub fn hit(&self, ray: &LocalRay, t_max: f64, warp: f64) -> Crossing {
        let n_dot_d = self.normal.dot(ray.direction);
        let n_dot_d_error = ROUNDING * self.normal.abs().dot(ray.direction.abs());
        if n_dot_d.abs() <= n_dot_d_error.max(TINY) {
            return Crossing::MISS;
        }
        // A ray that starts on the plane, as far as we can tell, crosses it at t = 0 exactly.
        let error = self.height_error(ray.magnitude);
        let n_dot_p_plus_d = flush(self.height(ray.origin), error);
        // A plane that lies behind the ray needs no division.
        if ray.t_min >= 0.0 && (n_dot_p_plus_d > 0.0) == (n_dot_d > 0.0) {
            return Crossing::MISS;
        }
        let t = plane_root(n_dot_p_plus_d, n_dot_d);
        let t_error = ray.root_t_error(t, error + t.abs() * n_dot_d_error, n_dot_d.abs())
            + 2.0 * warp / n_dot_d.abs().max(MIN_COSINE);
        if !ray.in_range(t, t_error, t_max) {
            return Crossing::MISS;
        }
        Crossing::new(t, t_error, 1)
    }

    /// `anchor` gives only the size of the numbers that the point is measured from.
    #[inline(always)]
    pub fn surface(&self, near_point: DVec3, anchor: DVec3, warp: f64) -> Surface {
        let point = near_point - self.height(near_point) * self.normal;
        let spawn_offset = 2.0 * (self.height_error(start_magnitude(point, anchor)) + warp);
        Surface { point, normal: self.normal, spawn_offset }
    }
}
