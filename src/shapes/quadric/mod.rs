//! The general quadric xᵀQx = 0, whose normal is the first three components of Qx.
//!
//! Q is kept on the surface's principal axes, where its upper left block is a diagonal Λ:
//!
//! ```text
//! Q = | Λ  g |        f(x) = xᵀΛx + 2 g·x + j
//!     | gᵀ j |
//! ```
//!
//! For the ray p + t d: a = dᵀQd, b = dᵀQp and c = pᵀQp. By Lagrange's identity, with m = p × d,
//!
//! ```text
//! b² - ac = (g·d)² - a j + 2 (Λd × g)·m - mᵀ adj(Λ) m
//! ```
//!
//! m is the same for every origin on the line, so this form is as exact as if the origin had been
//! slid to its closest approach.

pub mod axis_terms;
pub mod coefficient;
pub mod equation;
pub mod frame;
pub mod normal_form;
pub mod polynomial;
pub mod types;
pub mod wide;

use glam::{BVec3, DMat3, DVec3, Vec3Swizzles};

use crate::geometry::{
    Bounds, Crossing, LocalRay, ROUNDING, Surface, TINY, flush, polish_root, solve_quadratic, start_magnitude,
};
use types::QuadricType;

/// Caps the clearance, as a share of the point's magnitude, where the gradient vanishes.
const MAX_CLEARANCE: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Quadric {
    pub kind: QuadricType,
    pub anchor: DVec3,
    /// Takes an offset from the anchor to the principal axes.
    pub local_from_world: DMat3,
    pub diagonal: DVec3,
    pub linear: DVec3,
    pub constant: f64,
    /// As in `NormalForm`.
    pub open_axes: BVec3,
    /// Takes an offset from the anchor to the axes of `clip`.
    pub clip_from_world: DMat3,
    pub clip: Bounds,
    /// Rays pass in unhindered, and hit on their way out.
    pub inside_only: bool,
}

impl Quadric {
    /// The first three components of Qx: half the gradient of f.
    pub fn q_times(&self, x: DVec3) -> DVec3 {
        self.diagonal * x + self.linear
    }

    pub fn value(&self, x: DVec3) -> f64 {
        (self.q_times(x) + self.linear).dot(x) + self.constant
    }

    fn value_error(&self, x: DVec3, magnitude: DVec3) -> f64 {
        let terms = ((self.diagonal * x).abs() + 2.0 * self.linear.abs()).dot(x.abs());
        ROUNDING * (2.0 * self.q_times(x).abs().dot(magnitude) + terms + self.constant.abs())
    }

    pub fn hit(&self, ray: &LocalRay, t_max: f64) -> Crossing {
        let (p, d) = (self.local_from_world * ray.origin, self.local_from_world * ray.direction);
        let p_magnitude = self.local_from_world.abs() * ray.magnitude;
        let d_magnitude = self.local_from_world.abs() * ray.direction.abs();
        let (qp, qd) = (self.q_times(p), self.diagonal * d);

        let a = flush(qd.dot(d), ROUNDING * qd.abs().dot(d_magnitude));
        let b = qp.dot(d);
        let c = flush(self.value(p), self.value_error(p, p_magnitude));
        let (m, gd) = (p.cross(d), self.linear.dot(d));
        let adjugate = self.diagonal.yzx() * self.diagonal.zxy();
        let discriminant = if a == 0.0 {
            b * b
        } else {
            gd * gd - a * self.constant + (2.0 * qd.cross(self.linear) - adjugate * m).dot(m)
        };
        // With a = b = 0 the ray runs beside the surface, or in it.
        let b_error = ROUNDING * (qp.abs().dot(d_magnitude) + qd.abs().dot(p_magnitude));
        if discriminant < 0.0 || (a == 0.0 && b.abs() <= b_error) {
            return Crossing::MISS;
        }
        let rate = discriminant.sqrt();

        let mut crossing = Crossing::MISS;
        for (i, root) in solve_quadratic(a, b, c, rate).into_iter().enumerate().skip(self.inside_only.into())
        {
            let error = self.value_error(p + root * d, p_magnitude + root.abs() * d_magnitude);
            let t = polish_root(root, i, flush(self.value(p + root * d), 0.25 * error), rate);
            let slack = ray.root_slack(t, error, 2.0 * rate);
            if ray.in_range(t, slack, t_max) && self.within_clip(ray, t, slack) {
                crossing = crossing.add(t, slack);
            }
        }
        crossing
    }

    pub fn within_clip(&self, ray: &LocalRay, t: f64, slack: f64) -> bool {
        let x = self.clip_from_world * ray.point_at(t);
        let error = ROUNDING * ray.magnitude + (ROUNDING * t.abs() + slack) * ray.direction.abs();
        let margin = self.clip_from_world.abs() * error;
        (x + margin).cmpge(self.clip.min).all() && (x - margin).cmple(self.clip.max).all()
    }

    /// Half the gradient of f, at an offset from the anchor.
    pub fn gradient(&self, point: DVec3) -> DVec3 {
        self.local_from_world.transpose() * self.q_times(self.local_from_world * point)
    }

    /// One step of Newton's method toward the surface.
    fn refine(&self, point: DVec3) -> DVec3 {
        let x = self.local_from_world * point;
        let gradient = self.gradient(point);
        // A value within its own error says nothing, and near an apex would throw the point far.
        let value = flush(self.value(x), 0.25 * self.value_error(x, DVec3::ZERO));
        point - 0.5 * value / gradient.length_squared().max(TINY) * gradient
    }

    pub fn surface(&self, near_point: DVec3, direction: DVec3) -> Surface {
        let point = self.refine(self.refine(near_point));
        let gradient = self.gradient(point);
        let magnitude = self.local_from_world.abs() * start_magnitude(point, self.anchor);
        let error = self.value_error(self.local_from_world * point, magnitude);
        let limit = MAX_CLEARANCE * magnitude.element_sum();
        let clearance = (error / gradient.length().max(TINY)).min(limit);
        // The gradient vanishes at a cone's apex, and where two planes cross.
        Surface { point, normal: gradient.normalize_or(-direction), clearance }
    }
}
