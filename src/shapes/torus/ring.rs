//! Where a ray crosses the torus g = z² + (r - A)² - C² = 0, with r = sqrt(x² + y²).
//!
//! Squaring g into a quartic would add a false sheet where A < C, and lose half the digits, so its roots are found as it
//! stands. Let the ray have unit speed, of which the share w is across the axis, and let it pass the axis at the distance ρ. Then
//!
//! ```text
//! r² = ρ² + y², with y = y₀ + w s          g″(s) = 2 - 2 A w² ρ² / r³
//! ```
//!
//! So g is concave where r³ < A w² ρ², and convex before and after. Each of those three pieces has at most two roots. From an
//! end at which g bends away from zero, Newton's method goes straight to the nearest and never passes it. The signs at the pieces' ends
//! say which roots must exist, so the ray crosses an even number of times whatever the rounding.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::{ROUNDING, Side};

/// The search keeps to a box around the tube's section, which reaches this many times as far as the tube does.
const TUBE_MARGIN: f64 = 1.02;

/// At a double root each step halves the distance, so this leaves room to spare.
const MAX_NEWTON_STEPS: u32 = 64;

/// A torus about the z axis whose tube is round. A is `radius`, which may be 0 or less, and C is `tube`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ring {
    pub radius: f64,
    pub tube: f64,
}

/// A ray as y and z, which change at `rate` from `start`; and its ρ.
#[derive(Clone, Copy)]
struct Course {
    start: DVec2,
    rate: DVec2,
    miss: f64,
}

impl Ring {
    /// The size of the numbers that g is made from.
    pub fn size(self) -> f64 {
        self.radius.abs() + self.tube
    }

    /// The offset from the middle of the tube to `x`, in the half-plane that holds `x`.
    pub fn section(self, x: DVec3) -> DVec2 {
        DVec2::new(x.xy().length() - self.radius, x.z)
    }

    pub fn value(self, x: DVec3) -> f64 {
        self.section(x).length_squared() - self.tube * self.tube
    }

    /// The unit normal, pointing out.
    pub fn normal(self, x: DVec3) -> DVec3 {
        let section = self.section(x);
        (section.x * x.xy().normalize_or(DVec2::X)).extend(section.y).normalize_or(DVec3::Z)
    }

    /// g and its slope.
    #[inline(always)]
    fn along(self, course: Course, s: f64) -> (f64, f64) {
        let DVec2 { x: y, y: z } = course.start + s * course.rate;
        let r = (course.miss * course.miss + y * y).sqrt();
        let out = r - self.radius;
        (z * z + out * out - self.tube * self.tube, 2.0 * (z * course.rate.y + out * y * course.rate.x / r))
    }

    /// Newton's method from `from` toward `to`, on a piece where `sign` g is convex and starts positive.
    /// It gives None only if there is no root, and none is known to exist.
    #[inline(always)]
    fn approach(self, course: Course, sign: f64, [from, to]: [f64; 2], exists: bool) -> Option<f64> {
        let (noise, mut s) = (ROUNDING * self.tube * self.size(), from);
        for _ in 0..MAX_NEWTON_STEPS {
            let (value, slope) = self.along(course, s);
            if sign * value <= noise {
                break;
            }
            // The tangent lies below the curve. If that does not reach zero within the piece, nor does g.
            if sign * (value + slope * (to - s)) >= 0.0 {
                return exists.then_some(if sign * slope * (to - s) < 0.0 { to } else { s });
            }
            s -= value / slope;
        }
        Some(s.max(from.min(to)).min(from.max(to)))
    }

    /// Just after `t`, for the ray p + t d. With a direction of zero, at p.
    pub fn side_at(self, p: DVec3, d: DVec3, t: f64) -> Side {
        let outside = Side { is_positive: true, until: f64::INFINITY };
        if d == DVec3::ZERO {
            return Side { is_positive: self.value(p) >= 0.0, ..outside };
        }
        // s is measured from the point that is nearest to the centre.
        let t_per_length = d.length().recip();
        let u = t_per_length * d;
        let shift = -p.dot(u);
        let near = p + shift * u;
        let heading = u.xy().normalize_or(DVec2::X);
        let least = DVec2::splat(ROUNDING * ROUNDING);
        let course = Course {
            start: DVec2::new(near.xy().dot(heading), near.z),
            rate: DVec2::new(u.xy().length(), u.z.abs()).max(least).copysign(DVec2::new(1.0, u.z)),
            miss: near.xy().perp_dot(heading).abs().max(0.1 * ROUNDING * self.size()),
        };
        let half_chord = |r: f64| ((r - course.miss).max(0.0) * (r + course.miss).max(0.0)).sqrt();

        let margin = TUBE_MARGIN * self.tube;
        let reach = DVec2::new(half_chord(self.radius + margin), margin);
        let (a, b) = ((-reach - course.start) / course.rate, (reach - course.start) / course.rate);
        let (first, last) = (a.min(b).max_element(), a.max(b).min_element());
        if first >= last || (last + shift) * t_per_length <= t {
            return outside;
        }
        // The hole has no roots, so the middle piece may take in all of it.
        let (hole, cube) = (self.radius - margin, self.radius * (course.rate.x * course.miss).powi(2));
        let inner = half_chord(if cube > hole.max(course.miss).powi(3) { cube.cbrt() } else { hole });
        let at = |y: f64| ((y - course.start.x) / course.rate.x).max(first).min(last);

        let (mut start, mut starts_inside) = (first, false);
        for (end, sign) in [(at(-inner), 1.0), (at(inner), -1.0), (last, 1.0)] {
            let ends_inside = end > first && end < last && self.along(course, end).0 < 0.0;
            if start < end && (end + shift) * t_per_length > t {
                let (from_start, from_end) = (starts_inside == (sign < 0.0), ends_inside == (sign < 0.0));
                let mut limit = Some(start);
                if from_start {
                    limit = self.approach(course, sign, [start, end], !from_end);
                    if let Some(until) = limit.map(|s| (s + shift) * t_per_length).filter(|&until| until > t)
                    {
                        return Side { is_positive: !starts_inside, until };
                    }
                }
                let root = limit
                    .filter(|_| from_end)
                    .and_then(|limit| self.approach(course, sign, [end, limit], true));
                if let Some(until) = root.map(|s| (s + shift) * t_per_length).filter(|&until| until > t) {
                    return Side { is_positive: ends_inside, until };
                }
            }
            (start, starts_inside) = (end, ends_inside);
        }
        outside
    }
}
