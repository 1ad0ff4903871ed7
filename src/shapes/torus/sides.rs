//! What can be said of a ring's inside and outside before tracing.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::ring::Ring;
use crate::geometry::Bounds;

impl Ring {
    /// Around its inside.
    pub fn bounds(self) -> Bounds {
        let height = (self.tube.powi(2) - self.radius.min(0.0).powi(2)).sqrt();
        Bounds::around(DVec3::ZERO, DVec2::splat(self.radius + self.tube).extend(height))
    }

    /// Whether all of a box is outside, or all of it inside.
    pub fn side_of(self, local: Bounds) -> Option<bool> {
        let (nearest, farthest) = (local.nearest_point(DVec3::ZERO), local.magnitude());
        let (low, high) = (nearest.xy().length() - self.radius, farthest.xy().length() - self.radius);
        if low.max(-high).max(0.0).hypot(nearest.z) >= self.tube {
            return Some(true);
        }
        (high.max(-low).hypot(farthest.z) <= self.tube).then_some(false)
    }
}
