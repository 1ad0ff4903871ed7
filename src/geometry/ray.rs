//! Rays, and what a shape reports about one.

use glam::DVec3;

/// Bounds the relative error of eight roundings in a row: 8u, with u = 2^-53.
pub const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A t's error bound stops growing below this cosine, or a grazing hit would tie with everything near it.
pub const MIN_COSINE: f64 = 1e-3;

/// Stands in for a divisor of zero.
pub const TINY: f64 = 1e-300;

/// Lengths that differ by less than this share were meant to be equal. It covers the arithmetic of
/// the program that wrote them, and is far below anything that is built.
pub const COINCIDENT: f64 = 1e-11;

/// Shapes must lie within this distance of the origin and be no smaller than its reciprocal, so
/// that every distance is an ordinary f32 number.
pub const MAX_EXTENT: f64 = 1e30;

/// The points origin + t direction for t > t_min. The direction has unit length.
#[derive(Clone, Copy, Debug)]
pub struct WorldRay {
    pub origin: DVec3,
    pub direction: DVec3,
    pub t_min: f64,
}

/// A ray measured from a shape's anchor.
#[derive(Clone, Copy, Debug)]
pub struct LocalRay {
    pub origin: DVec3,
    pub direction: DVec3,
    pub t_min: f64,
    /// The size of the numbers that `origin` was made from, which its error is relative to.
    pub magnitude: DVec3,
}

/// Where a ray first crosses one shape.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub t: f64,
    /// How far rounding may have moved `t`.
    pub t_error: f64,
    /// How many times the ray crosses the shape: 0 is a miss. It may be `SEVERAL`.
    pub count: u32,
    /// Whether it lies within rounding of a polygon's edge, on either side.
    pub is_near_edge: bool,
}

/// The count of a shape that finds its crossings one at a time.
pub const SEVERAL: u32 = 3;

/// The half-space that a ray is in, and the t at which it leaves.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    pub is_positive: bool,
    pub until: f64,
}

/// The surface at a hit, measured from the shape's anchor. Built once, for the nearest hit.
#[derive(Clone, Copy, Debug)]
pub struct Surface {
    pub point: DVec3,
    /// The geometric normal: of unit length, pointing out of the shape.
    pub normal: DVec3,
    /// A point this far along the normal is off the surface, whatever the rounding.
    pub spawn_offset: f64,
}

impl WorldRay {
    pub fn new(origin: DVec3, direction: DVec3) -> Self {
        Self { origin, direction, t_min: 0.0 }
    }

    #[inline]
    pub fn localize(&self, anchor: DVec3) -> LocalRay {
        LocalRay {
            origin: self.origin - anchor,
            direction: self.direction,
            t_min: self.t_min,
            magnitude: self.origin.abs() + anchor.abs(),
        }
    }

    /// The whole line, from the point at `t`, for a test that is to allow an error of `bound`.
    pub fn widened_from(&self, anchor: DVec3, t: f64, bound: f64) -> LocalRay {
        LocalRay {
            origin: self.localize(anchor).point_at(t),
            direction: self.direction,
            t_min: f64::NEG_INFINITY,
            magnitude: DVec3::splat(bound / ROUNDING),
        }
    }
}

impl LocalRay {
    #[inline]
    pub fn point_at(&self, t: f64) -> DVec3 {
        self.origin + t * self.direction
    }

    /// How far rounding may have moved the point at `t`.
    #[inline]
    pub fn point_error(&self, t: f64) -> f64 {
        ROUNDING * (self.magnitude.element_sum() + t.abs())
    }

    /// The error in a root `t` of a function known to within `error`, whose slope there is `rate`.
    #[inline]
    pub fn root_t_error(&self, t: f64, error: f64, rate: f64) -> f64 {
        // The reciprocal does not wait for the root.
        at_most(error * rate.max(TINY).recip(), self.point_error(t) * MIN_COSINE.recip())
    }

    #[inline]
    pub fn in_range(&self, t: f64, t_error: f64, t_max: f64) -> bool {
        // A root at the origin is exactly 0. One at any other t_min is only known to within its `t_error`.
        t > self.t_min + if self.t_min == 0.0 { 0.0 } else { 2.0 * t_error }
            && t - t_error <= t_max
            && t < f64::INFINITY
    }
}

impl Crossing {
    pub const MISS: Self = Self::new(f64::INFINITY, 0.0, 0);

    pub const fn new(t: f64, t_error: f64, count: u32) -> Self {
        Self { t, t_error, count, is_near_edge: false }
    }

    /// Counts one more crossing, and keeps the nearer.
    #[inline]
    pub fn add_crossing(self, t: f64, t_error: f64) -> Self {
        let count = self.count + 1;
        if t < self.t { Self::new(t, t_error, count) } else { Self { count, ..self } }
    }
}

/// The `magnitude` that a ray starting at `point` will have.
#[inline]
pub fn start_magnitude(point: DVec3, anchor: DVec3) -> DVec3 {
    point.abs() + 2.0 * anchor.abs()
}

/// `value`, or 0 if rounding alone could have made it.
pub fn flush(value: f64, error: f64) -> f64 {
    if value.abs() <= error { 0.0 } else { value }
}

/// `value.min(limit)`, for a `limit` that is not NaN. It is one instruction, where `min` is five.
#[inline(always)]
pub fn at_most(value: f64, limit: f64) -> f64 {
    if value < limit { value } else { limit }
}
