//! The roots of a t² + 2 b t + c = 0.
//!
//! With q = -(b + sign(b) sqrt(b² - ac)) they are q/a and c/q. Neither subtracts like numbers,
//! and c/q stays right as a goes to 0: a plane, a paraboloid's axis, a cone's generator.
//! Each shape supplies b² - ac in a form that does not cancel for a distant origin.

/// As a share of t.
const MAX_STEP: f64 = 1.0 / 64.0;

/// The t at which the function falls through zero and the t at which it rises: where the ray
/// enters the shape and where it leaves. A root that does not exist is infinite.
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
pub fn polish_root(t: f64, index: usize, value: f64, discriminant_root: f64) -> f64 {
    let step = quotient(value, 2.0 * discriminant_root);
    // A long step means that the two roots nearly meet, where the method fails.
    if step.abs() < MAX_STEP * t.abs() { t + if index == 0 { step } else { -step } } else { t }
}

fn quotient(numerator: f64, denominator: f64) -> f64 {
    if denominator == 0.0 { f64::INFINITY } else { numerator / denominator }
}
