//! The f32 boxes that a hierarchy is built from.

use glam::Vec3A;

use super::space::Space;
use crate::geometry::Bounds;

/// Endless shapes get boxes that reach this far, in units of the scene's size.
const HORIZON: f32 = 1e12;

#[derive(Clone, Copy, Debug)]
pub struct Aabb {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Aabb {
    pub const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    /// The box, grown by the part of a box test's error that depends on the box. Traversal adds the part that depends on the distance.
    #[inline]
    pub fn enclosing(space: &Space, bounds: Bounds) -> Self {
        let limit = Vec3A::splat(HORIZON);
        let [min, max] =
            [bounds.min, bounds.max].map(|corner| space.point(corner).as_vec3a().clamp(-limit, limit));
        let magnitude = min.abs().max(max.abs());
        // Rounding in the world's f64 coordinates counts too, and a flat box at 0 needs some thickness.
        let in_world = (space.origin.abs() * (16.0 * f64::EPSILON * space.scale)).as_vec3a();
        let margin = 4.0 * f32::EPSILON * magnitude + in_world + 1e-15;
        Self { min: min - margin, max: max + margin }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The longest side.
    #[inline]
    pub fn size(self) -> f32 {
        (self.max - self.min).max_element()
    }

    #[inline]
    pub fn half_area(self) -> f32 {
        let size = (self.max - self.min).max(Vec3A::ZERO);
        size.dot(glam::Vec3Swizzles::yzx(size))
    }
}
