// The roots of a t² + 2 b t + c = 0.
//
// With q = -(b + sign(b) sqrt(b² - ac)) they are q/a and c/q. Neither subtracts like numbers,
// and c/q stays right as a goes to 0: a plane, a paraboloid's axis, a cone's generator.
// Each shape supplies b² - ac in a form that does not cancel for a distant origin.

// As a share of t.
const MAX_STEP: f32 = 1.0 / 64.0;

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
