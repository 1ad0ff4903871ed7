// A quadric along a ray is the quadratic a t² + 2 b t + c. This file forms it and finds its roots.
//
// On its principal axes a quadric is f(x) = xᵀQx = xᵀΛx + 2 g·x + j, with Λ diagonal. For the ray p + t d:
// a = dᵀQd, b = dᵀQp and c = pᵀQp. By Lagrange's identity, with m = p × d,
//
//     b² - ac = (g·d)² - a j + 2 (Λd × g)·m - mᵀ adj(Λ) m
//
// m is the same for every origin on the line, so this form is as exact as if the origin had been
// slid to its closest approach. The sphere and the cone have shorter forms of the same kind.
//
// With q = -(b + sign(b) sqrt(b² - ac)) the roots are q/a and c/q. Neither subtracts like numbers,
// and c/q stays right as a goes to 0: a plane, a paraboloid's axis, a cone's generator.

import package::geometry::arithmetic;

// A step of Newton's method may be at most this share of t.
const MAX_STEP: f32 = 1.0 / 64.0;

struct Quadratic {
    a: f32,
    b: f32,
    c: f32,
    // b² - ac.
    discriminant: f32,
}

// `diagonal`, `linear` and `constant` are Λ, g and j.
fn quadratic_along(diagonal: vec3f, linear: vec3f, constant: f32, p: vec3f, d: vec3f) -> Quadratic {
    let qp = diagonal * p + linear;
    let qd = diagonal * d;
    let a = dot(qd, d);
    let m = cross(p, d);
    let gd = dot(linear, d);
    let adjugate = diagonal.yzx * diagonal.zxy;
    let discriminant = gd * gd - a * constant + dot(2.0 * cross(qd, linear) - adjugate * m, m);
    return Quadratic(a, dot(qp, d), dot(qp + linear, p) + constant, discriminant);
}

// The t at which the function falls through zero and the t at which it rises: where the ray
// enters the shape and where it leaves. A root that does not exist is FAR.
fn solve_quadratic(a: f32, b: f32, c: f32, discriminant_root: f32) -> vec2f {
    let q = select(discriminant_root - b, -(b + discriminant_root), b >= 0.0);
    let roots = vec2f(quotient(q, a), quotient(c, q));
    return select(roots.yx, roots, b >= 0.0);
}

// One step of Newton's method on root number `index`, at which the function is `value`.
//
// Along an asymptote a is all rounding, which leaves an error in proportion to t². The function
// itself, taken at the hit, has none such.
fn polish_root(t: f32, index: u32, value: f32, discriminant_root: f32) -> f32 {
    let step = quotient(value, 2.0 * discriminant_root);
    // A long step means that the two roots nearly meet, where the method fails.
    return select(t, t + select(-step, step, index == 0u), abs(step) < MAX_STEP * abs(t) && t < FAR);
}
