//! Axis-aligned boxes, which may be empty or reach to infinity.

use glam::{DMat3, DVec3};

use super::COINCIDENT;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };
    pub const ALL: Self = Self { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY };

    pub fn around(center: DVec3, half_size: DVec3) -> Self {
        Self { min: center - half_size, max: center + half_size }
    }

    #[inline]
    pub fn of_points(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, p| all.union(Self { min: p, max: p }))
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// Whether the corners agree to six digits of `other`'s size, as those of a floor's two triangles do.
    #[inline]
    pub fn is_nearly(self, other: Self) -> bool {
        let tolerance = 1e-6 * other.size().max_element();
        self.min.abs_diff_eq(other.min, tolerance) && self.max.abs_diff_eq(other.max, tolerance)
    }

    pub fn is_empty(self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    /// Without what only rounding put into it.
    pub fn interior(self) -> Self {
        let margin =
            |corner: DVec3| DVec3::select(corner.is_finite_mask(), COINCIDENT * corner.abs(), DVec3::ZERO);
        Self { min: self.min + margin(self.min), max: self.max - margin(self.max) }
    }

    pub fn has_volume(self) -> bool {
        let interior = self.interior();
        interior.min.cmplt(interior.max).all()
    }

    pub fn grown(self, margin: DVec3) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    #[inline]
    pub fn is_finite(self) -> bool {
        self.min.is_finite() && self.max.is_finite()
    }

    pub fn center(self) -> DVec3 {
        0.5 * (self.min + self.max)
    }

    /// How far it reaches from 0 on each axis.
    #[inline]
    pub fn magnitude(self) -> DVec3 {
        self.min.abs().max(self.max.abs())
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    pub fn nearest_point(self, point: DVec3) -> DVec3 {
        point.max(self.min).min(self.max)
    }

    pub fn translated(self, offset: DVec3) -> Self {
        Self { min: self.min + offset, max: self.max + offset }
    }

    /// The least and greatest value of `weights`·x over the box.
    pub fn range_along(self, weights: DVec3) -> (f64, f64) {
        // A zero weight ignores its axis, even an infinite one.
        let term = |x: DVec3| DVec3::select(weights.cmpeq(DVec3::ZERO), DVec3::ZERO, weights * x);
        let (a, b) = (term(self.min), term(self.max));
        (a.min(b).element_sum(), a.max(b).element_sum())
    }

    /// A box around this one's image under `matrix`.
    pub fn mapped(self, matrix: DMat3) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let ranges = [0, 1, 2].map(|row| self.range_along(matrix.row(row)));
        Self { min: ranges.map(|r| r.0).into(), max: ranges.map(|r| r.1).into() }
    }
}
