//! Cuts. Each removes one side of a plane, so what is kept of a ray is one stretch of it.

use glam::DVec3;

use super::plane::plane_root;
use super::ray::{LocalRay, MIN_COSINE, ROUNDING, WorldRay};
use super::{COINCIDENT, Plane};

/// Where a ray crosses a cut.
#[derive(Clone, Copy, Debug)]
pub struct CutEnd {
    pub t: f64,
    pub t_error: f64,
    /// Points to the side that is removed.
    pub normal: DVec3,
}

/// The stretch of a ray that the cuts leave. Nothing is left if it ends before it begins.
#[derive(Clone, Copy, Debug)]
pub struct ClipInterval {
    pub enter: CutEnd,
    pub leave: CutEnd,
}

impl ClipInterval {
    pub const ALL: Self = Self {
        enter: CutEnd { t: f64::NEG_INFINITY, t_error: 0.0, normal: DVec3::ZERO },
        leave: CutEnd { t: f64::INFINITY, t_error: 0.0, normal: DVec3::ZERO },
    };

    #[inline]
    pub fn of(ray: &WorldRay, cuts: &[Plane]) -> Self {
        let mut clip = Self::ALL;
        for cut in cuts {
            let (height, approach) = (cut.height(ray.origin), cut.normal.dot(ray.direction));
            let error = ROUNDING * (cut.normal.abs().dot(ray.origin.abs()) + cut.offset.abs());
            if approach.abs() <= ROUNDING {
                if height > error {
                    clip.leave.t = f64::NEG_INFINITY;
                }
                continue;
            }
            let t = plane_root(height, approach);
            let t_error = (error + ROUNDING * t.abs()) / approach.abs().max(MIN_COSINE);
            if approach < 0.0 && t > clip.enter.t {
                clip.enter = CutEnd { t, t_error, normal: cut.normal };
            } else if approach > 0.0 && t < clip.leave.t {
                clip.leave = CutEnd { t, t_error, normal: cut.normal };
            }
        }
        clip
    }

    /// The least t at which the cuts may let a ray begin.
    pub fn start_of(&self, ray: &WorldRay) -> f64 {
        ray.t_min.max(self.enter.t - self.enter.t_error)
    }

    /// The clip interval for a solid. Two opposite cuts are a slice, which must not be lost for being thinner than rounding.
    #[inline]
    pub fn thickened(&self, ray: &LocalRay) -> Self {
        let Self { enter, mut leave } = *self;
        let is_slab = enter.normal == -leave.normal
            && enter.t > ray.t_min
            && leave.t >= enter.t - enter.t_error - leave.t_error;
        if is_slab {
            let cosine = enter.normal.dot(ray.direction).abs().max(MIN_COSINE);
            // Surfaces that lie in the cut are passed over to about this depth.
            let error = ray.point_error(enter.t) + 0.1 * COINCIDENT * ray.point_at(enter.t).length();
            leave.t = leave.t.max(enter.t + 2.0 * (enter.t_error + error / cosine));
        }
        Self { enter, leave }
    }

    /// The ray for a shape that is a surface. One that lies in the cut's plane stays.
    #[inline]
    pub fn shortened(&self, ray: LocalRay) -> LocalRay {
        let cosine = self.enter.normal.dot(ray.direction).abs().max(MIN_COSINE);
        let margin = self.enter.t_error + 8.0 * ray.point_error(self.enter.t) / cosine;
        LocalRay { t_min: ray.t_min.max(self.enter.t - margin), ..ray }
    }
}
