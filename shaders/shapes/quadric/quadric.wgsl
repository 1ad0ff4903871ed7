// The general quadric xᵀQx = 0, whose normal is the first three components of Qx.
//
// Q is kept on the surface's principal axes, where its upper left block is a diagonal Λ:
//
//     Q = | Λ  g |        f(x) = xᵀΛx + 2 g·x + j
//         | gᵀ j |
//
// `geometry/quadratic` puts the ray into it.

import package::geometry::{arithmetic, quadratic, ray};
import package::kernels::{frame, header};

// Caps the spawn offset, as a share of the point's magnitude, where the gradient vanishes.
const MAX_SPAWN_OFFSET: f32 = 1e-3;

// Each vec3f shares its word with one component of a vector that has no word of its own.
struct Quadric {
    // The columns of local_from_world, which takes an offset from the anchor to the principal axes.
    local_x: vec3f,
    diagonal_x: f32,
    local_y: vec3f,
    diagonal_y: f32,
    local_z: vec3f,
    diagonal_z: f32,
    linear: vec3f,
    constant: f32,
    // The columns of clip_from_world, which takes it to the axes of the clip box.
    clip_x: vec3f,
    clip_min_x: f32,
    clip_y: vec3f,
    clip_min_y: f32,
    clip_z: vec3f,
    clip_min_z: f32,
    clip_max: vec3f,
    // Rays pass in unhindered, and hit on their way out.
    inside_only: u32,
}

fn load_diagonal(quadric: Quadric) -> vec3f {
    return vec3f(quadric.diagonal_x, quadric.diagonal_y, quadric.diagonal_z);
}

fn load_local_from_world(quadric: Quadric) -> mat3x3f {
    return mat3x3f(quadric.local_x, quadric.local_y, quadric.local_z);
}

// The first three components of Qx: half the gradient of f.
fn quadric_q_times(quadric: Quadric, x: vec3f) -> vec3f {
    return load_diagonal(quadric) * x + quadric.linear;
}

fn quadric_value(quadric: Quadric, x: vec3f) -> f32 {
    return dot(quadric_q_times(quadric, x) + quadric.linear, x) + quadric.constant;
}

fn quadric_value_error(quadric: Quadric, x: vec3f, magnitude: vec3f) -> f32 {
    let terms = dot(abs(load_diagonal(quadric) * x) + 2.0 * abs(quadric.linear), abs(x));
    return ROUNDING * (2.0 * dot(abs(quadric_q_times(quadric, x)), magnitude) + terms + abs(quadric.constant));
}

@if(!TEXTBOOK)
fn quadric_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let quadric = load_quadric(at);
    let local_from_world = load_local_from_world(quadric);
    let diagonal = load_diagonal(quadric);
    let p = local_from_world * ray.origin;
    let d = local_from_world * ray.direction;
    let p_magnitude = abs_matrix(local_from_world) * ray.magnitude;
    let d_magnitude = abs_matrix(local_from_world) * abs(ray.direction);
    let qp = quadric_q_times(quadric, p);
    let qd = diagonal * d;

    let quadratic = quadratic_along(diagonal, quadric.linear, quadric.constant, p, d);
    let a = flush(quadratic.a, ROUNDING * dot(abs(qd), d_magnitude));
    let b = quadratic.b;
    let c = flush(quadratic.c, quadric_value_error(quadric, p, p_magnitude));
    let discriminant = select(quadratic.discriminant, b * b, a == 0.0);
    // With a = b = 0 the ray runs beside the surface, or in it.
    let b_error = ROUNDING * (dot(abs(qp), d_magnitude) + dot(abs(qd), p_magnitude));
    if discriminant < 0.0 || (a == 0.0 && abs(b) <= b_error) {
        return MISS;
    }
    let rate = sqrt(discriminant);
    let roots = solve_quadratic(a, b, c, rate);

    let points = mat2x3f(p + roots.x * d, p + roots.y * d);
    let errors = vec2f(
        quadric_value_error(quadric, points[0], p_magnitude + abs(roots.x) * d_magnitude),
        quadric_value_error(quadric, points[1], p_magnitude + abs(roots.y) * d_magnitude),
    );
    let t = vec2f(
        polish_root(roots.x, 0u, flush(quadric_value(quadric, points[0]), 0.25 * errors.x), rate),
        polish_root(roots.y, 1u, flush(quadric_value(quadric, points[1]), 0.25 * errors.y), rate),
    );
    let t_errors = vec2f(root_t_error(ray, t.x, errors.x, 2.0 * rate), root_t_error(ray, t.y, errors.y, 2.0 * rate));
    let is_in_range = vec2(in_range(ray, t.x, t_errors.x, t_max), in_range(ray, t.y, t_errors.y, t_max));
    if !any(is_in_range) {
        return MISS;
    }

    // The clip box is fetched only now, so that it takes no registers until then.
    let clipped = load_quadric(afresh(at));
    var crossing = MISS;
    if is_in_range.x && clipped.inside_only == 0u && quadric_within_clip(clipped, ray, t.x, t_errors.x) {
        crossing = add_crossing(crossing, t.x, t_errors.x);
    }
    if is_in_range.y && quadric_within_clip(clipped, ray, t.y, t_errors.y) {
        crossing = add_crossing(crossing, t.y, t_errors.y);
    }
    return crossing;
}

fn quadric_within_clip(quadric: Quadric, ray: LocalRay, t: f32, t_error: f32) -> bool {
    let clip_from_world = mat3x3f(quadric.clip_x, quadric.clip_y, quadric.clip_z);
    let clip_min = vec3f(quadric.clip_min_x, quadric.clip_min_y, quadric.clip_min_z);
    let x = clip_from_world * point_at(ray, t);
    let error = ROUNDING * ray.magnitude + (ROUNDING * abs(t) + t_error) * abs(ray.direction);
    let margin = abs_matrix(clip_from_world) * error;
    return all(x + margin >= clip_min) && all(x - margin <= quadric.clip_max);
}

fn quadric_gradient(quadric: Quadric, point: vec3f) -> vec3f {
    let local_from_world = load_local_from_world(quadric);
    return quadric_q_times(quadric, local_from_world * point) * local_from_world;
}

// One step of Newton's method toward the surface.
fn quadric_refine(quadric: Quadric, point: vec3f) -> vec3f {
    let x = load_local_from_world(quadric) * point;
    let gradient = quadric_gradient(quadric, point);
    // A value within its own error says nothing, and near an apex would throw the point far.
    let value = flush(quadric_value(quadric, x), 0.25 * quadric_value_error(quadric, x, vec3f()));
    return point - 0.5 * value / max(length_squared(gradient), 1e-36) * gradient;
}

@if(!TEXTBOOK)
fn quadric_surface(at: u32, header: Header, near_point: vec3f, direction: vec3f) -> Surface {
    let quadric = load_quadric(at);
    let local_from_world = load_local_from_world(quadric);
    let point = quadric_refine(quadric, quadric_refine(quadric, near_point));
    let gradient = quadric_gradient(quadric, point);
    let magnitude = abs_matrix(local_from_world) * start_magnitude(point, header.residual);
    let error = quadric_value_error(quadric, local_from_world * point, magnitude);
    let limit = MAX_SPAWN_OFFSET * element_sum(magnitude);
    let spawn_offset = min(quotient(error, length(gradient)), limit);
    // The gradient vanishes at a cone's apex, and where two planes cross.
    return Surface(point, normalize_or(gradient, -direction), spawn_offset);
}
