//! λx² + 2gx: what one principal axis adds to a quadric's f. Boxes around quadrics are built from it.

use glam::{BVec3, DMat3, DMat4, DVec3};

use crate::geometry::{Bounds, ROUNDING, flush};

/// An end that rounding may have made is left out of a box if it is more than this many feature sizes away.
const FARTHEST_END: f64 = 100.0;

/// An endless surface is shown out to this many times its feature size.
const FEATURES_SHOWN: f64 = 3.0;
/// A feature under this share of 1 plus its distance is ignored. Rounding leaves such a waist in a cone, and a
/// scene of that size would have its horizon close by.
const LEAST_FEATURE: f64 = 1e-8;

/// f(x) = xᵀΛx + 2 g·x + j, term by term.
#[derive(Clone, Copy, Debug)]
pub struct AxisTerms {
    pub diagonal: DVec3,
    pub linear: DVec3,
    pub constant: f64,
    /// Along these axes, only rounding may make the surface end.
    pub open_axes: BVec3,
    /// Whether the waist, if there is one, is only rounding.
    pub is_conical: bool,
}

impl AxisTerms {
    /// Q on the principal axes, and the map to those from the world.
    pub fn factored(&self, local_from_world: DMat3, anchor: DVec3) -> (DMat4, DMat4) {
        let mut q = DMat4::from_diagonal(self.diagonal.extend(0.0));
        q.w_axis = self.linear.extend(self.constant);
        (q.x_axis.w, q.y_axis.w, q.z_axis.w) = self.linear.into();
        (q, DMat4::from_mat3(local_from_world) * DMat4::from_translation(-anchor))
    }

    pub fn negated(self) -> Self {
        Self { diagonal: -self.diagonal, linear: -self.linear, constant: -self.constant, ..self }
    }

    /// The length at which the surface shows its form: its waist, gap or focal width. 0 for cones
    /// and planes, which look alike at every scale.
    pub fn feature_size(&self) -> f64 {
        let curvature = DVec3::select(self.open_axes, DVec3::ZERO, self.diagonal).abs().max_element();
        let is_centered = (self.open_axes | self.linear.cmpeq(DVec3::ZERO)).all();
        if curvature == 0.0 || (self.is_conical && is_centered) {
            return 0.0;
        }
        (self.constant.abs() / curvature).sqrt().max(2.0 * self.linear.length() / curvature)
    }

    /// How far from its `anchor` an endless surface is worth looking at. 0 if it has no size of its own.
    pub fn reach_shown(&self, anchor: DVec3) -> f64 {
        FEATURES_SHOWN * flush(self.feature_size(), LEAST_FEATURE * (1.0 + anchor.length()))
    }

    /// The least value of the term along one axis of the box `local`.
    pub fn least(&self, local: &Bounds, axis: usize) -> f64 {
        let (lambda, g) = (self.diagonal[axis], self.linear[axis]);
        let (low, high) = (local.min[axis], local.max[axis]);
        let at = |x: f64| (lambda * x + 2.0 * g) * x;
        match (lambda, g) {
            (0.0, 0.0) => 0.0,
            (0.0, _) => (2.0 * g * low).min(2.0 * g * high),
            (..0.0, _) => at(low).min(at(high)),
            _ => at((-g / lambda).max(low).min(high)),
        }
    }

    /// What is left of the box `local` where f is not positive. It may be too large, but never too small.
    pub fn narrowed(&self, mut local: Bounds) -> Bounds {
        for axis in 0..3 {
            let [u, v] = [1, 2].map(|step| self.least(&local, (axis + step) % 3));
            let margin = ROUNDING * (self.constant.abs() + u.abs() + v.abs());
            let Some((mut low, mut high)) = self.span_below(axis, margin - (self.constant + u + v)) else {
                return Bounds::EMPTY;
            };
            // Where an open axis has no end, the ends of the other axes may be due to rounding too.
            if self.open_axes.test(axis) || (self.open_axes & !local.size().is_finite_mask()).any() {
                let farthest = FARTHEST_END * self.feature_size() * self.stretch(axis);
                low = if low < -farthest { f64::NEG_INFINITY } else { low.min(farthest) };
                high = if high > farthest { f64::INFINITY } else { high.max(-farthest) };
            }
            (local.min[axis], local.max[axis]) = (local.min[axis].max(low), local.max[axis].min(high));
            if local.is_empty() {
                return Bounds::EMPTY;
            }
        }
        local
    }

    /// How much longer the surface is along an axis than along its most curved one.
    fn stretch(&self, axis: usize) -> f64 {
        let share = self.diagonal[axis].abs() / self.diagonal.abs().max_element();
        if share > 0.0 && !self.open_axes.test(axis) { share.sqrt().recip() } else { 1.0 }
    }

    /// The ends of the x for which λx² + 2gx <= `most`, or None if there are none.
    fn span_below(&self, axis: usize, most: f64) -> Option<(f64, f64)> {
        let (lambda, g) = (self.diagonal[axis], self.linear[axis]);
        if lambda < 0.0 || most == f64::INFINITY || (lambda, g) == (0.0, 0.0) {
            return (lambda < 0.0 || most >= 0.0).then_some((f64::NEG_INFINITY, f64::INFINITY));
        }
        if g == 0.0 {
            return (most >= 0.0).then(|| (-(most / lambda).sqrt(), (most / lambda).sqrt()));
        }
        // As in `solve_quadratic`, the near end does not cancel against a distant centre.
        let discriminant = g * g * (1.0 + ROUNDING) + lambda * most;
        let q = -(g + discriminant.sqrt().copysign(g));
        let (near, far) = (-most / q, q / lambda.abs());
        let (low, high) = (near.min(far), near.max(far));
        (discriminant >= 0.0).then_some((low - ROUNDING * low.abs(), high + ROUNDING * high.abs()))
    }
}
