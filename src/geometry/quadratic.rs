//! A quadric along a ray is the quadratic a t² + 2 b t + c. This file forms it and finds its roots.
//!
//! On its principal axes a quadric is f(x) = xᵀQx = xᵀΛx + 2 g·x + j, with Λ diagonal. For the ray p + t d:
//! a = dᵀQd, b = dᵀQp and c = pᵀQp. By Lagrange's identity, with m = p × d,
//!
//! ```text
//! b² - ac = (g·d)² - a j + 2 (Λd × g)·m - mᵀ adj(Λ) m
//! ```
//!
//! m is the same for every origin on the line, so this form is as exact as if the origin had been
//! slid to its closest approach. The sphere and the cone have shorter forms of the same kind.
//!
//! With q = -(b + sign(b) sqrt(b² - ac)) the roots are q/a and c/q. Neither subtracts like numbers,
//! and c/q stays right as a goes to 0: a plane, a paraboloid's axis, a cone's generator.

use glam::{DVec3, Vec3Swizzles};

/// A step of Newton's method may be at most this share of t.
const MAX_STEP: f64 = 1.0 / 64.0;

#[derive(Clone, Copy, Debug)]
pub struct Quadratic {
    pub a: f64,
    pub b: f64,
    pub c: f64,
    /// b² - ac.
    pub discriminant: f64,
}

/// `diagonal`, `linear` and `constant` are Λ, g and j.
#[inline(always)]
pub fn quadratic_along(diagonal: DVec3, linear: DVec3, constant: f64, p: DVec3, d: DVec3) -> Quadratic {
    let (qp, qd) = (diagonal * p + linear, diagonal * d);
    let (a, b, c) = (qd.dot(d), qp.dot(d), (qp + linear).dot(p) + constant);
    let (m, adjugate) = (p.cross(d), diagonal.yzx() * diagonal.zxy());
    let mut discriminant = -a * constant - (adjugate * m).dot(m);
    if linear != DVec3::ZERO {
        discriminant += linear.dot(d).powi(2) + 2.0 * qd.cross(linear).dot(m);
    }
    Quadratic { a, b, c, discriminant }
}

/// The t at which the function falls through zero and the t at which it rises: where the ray
/// enters the shape and where it leaves. A root that does not exist is infinite.
#[inline]
pub fn solve_quadratic(a: f64, b: f64, c: f64, discriminant_root: f64) -> [f64; 2] {
    if b >= 0.0 {
        let q = -(b + discriminant_root);
        [quotient(q, a), quotient(c, q)]
    } else {
        let q = discriminant_root - b;
        [quotient(c, q), quotient(q, a)]
    }
}

/// One step of Newton's method on root number `index`, at which the function is `value`.
///
/// Along an asymptote a is all rounding, which leaves an error in proportion to t². The function
/// itself, taken at the hit, has none such.
#[inline]
pub fn polish_root(t: f64, index: usize, value: f64, discriminant_root: f64) -> f64 {
    let step = quotient(value, 2.0 * discriminant_root);
    // A long step means that the two roots nearly meet, where the method fails.
    if step.abs() < MAX_STEP * t.abs() { t + if index == 0 { step } else { -step } } else { t }
}

#[inline]
fn quotient(numerator: f64, denominator: f64) -> f64 {
    if denominator == 0.0 { f64::INFINITY } else { numerator / denominator }
}
