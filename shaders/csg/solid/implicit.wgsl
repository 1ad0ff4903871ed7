// A plane, quadric or torus f = 0 as the border between two half-spaces.
//
// f(x) = xᵀΛx + 2 g·x + j on the principal axes, and its roots along a ray are those of `quadric`.
// The side that a ray is on at t follows from t and those roots alone, never from f at a rounded
// point. So a ray that has crossed a surface stays across it.

import package::geometry::{arithmetic, quadratic, ray};
import package::shapes::torus::ring;

// Below this, the leading coefficient may have underflowed in the discriminant.
const MIN_LEADING: f32 = 1e-16;

// A surface, and the links to follow on its two sides. The `Axes` of a tilted one or a torus come after it.
struct Implicit {
    anchor: vec3f,
    constant: f32,
    diagonal: vec3f,
    negative: u32,
    linear: vec3f,
    positive: u32,
}

// A torus keeps A in `diagonal`, and C in `constant`.
fn load_ring(surface: Implicit) -> Ring {
    return Ring(surface.diagonal.x, surface.constant);
}

// Just after `t`, for the ray p + t d on the principal axes. With a direction of zero, at p.
fn side_at(surface: Implicit, p: vec3f, d: vec3f, t: f32) -> Side {
    let quadratic = quadratic_along(surface.diagonal, surface.linear, surface.constant, p, d);
    let a = quadratic.a;
    let c = quadratic.c;
    if LOCATES {
        return Side(c >= 0.0, FAR);
    }
    let discriminant = quadratic.discriminant;
    let roots = solve_quadratic(a, quadratic.b, c, sqrt(max(discriminant, 0.0)));
    if discriminant <= 0.0 || all(roots >= vec2f(FAR)) {
        return Side(select(c, a, discriminant <= 0.0 && abs(a) > MIN_LEADING) >= 0.0, FAR);
    }
    // Roots that nearly meet may come out in the wrong order, so a decides where it can.
    let is_negative_between = select((roots.x < roots.y), (a > 0.0), all(roots < vec2f(FAR)));
    let is_passed = roots <= vec2f(t);
    let is_negative = select(is_passed.x || !is_passed.y, is_passed.x && !is_passed.y, is_negative_between);
    let ahead = select(roots, vec2f(FAR), is_passed);
    return Side(!is_negative, min(ahead.x, ahead.y));
}
