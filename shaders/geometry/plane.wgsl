// The plane n·x + D = 0, with |n| = 1.
//
// Putting the ray p + t d into it gives t = -(n·p + D) / (n·d).

import package::geometry::{arithmetic, ray};

struct Plane {
    normal: vec3f,
    offset: f32,
}

// The ray meets the plane at t = -(n·p + D) / (n·d).
fn plane_root(n_dot_p_plus_d: f32, n_dot_d: f32) -> f32 {
    return -n_dot_p_plus_d / n_dot_d;
}

// n·p + D, which is the signed distance of the point p from the plane.
fn plane_height(plane: Plane, point: vec3f) -> f32 {
    return dot(plane.normal, point) + plane.offset;
}

fn plane_height_error(plane: Plane, magnitude: vec3f) -> f32 {
    return ROUNDING * (dot(abs(plane.normal), magnitude) + abs(plane.offset));
}

// The surface that the plane stands for lies within `warp` of it.
@if(!TEXTBOOK)
fn plane_hit(plane: Plane, ray: LocalRay, t_max: f32, warp: f32) -> Crossing {
    let n_dot_d = dot(plane.normal, ray.direction);
    let n_dot_d_error = ROUNDING * dot(abs(plane.normal), abs(ray.direction));
    if abs(n_dot_d) <= max(n_dot_d_error, TINY) {
        return MISS;
    }
    // A ray that starts on the plane, as far as we can tell, crosses it at t = 0 exactly.
    let error = plane_height_error(plane, ray.magnitude);
    let n_dot_p_plus_d = flush(plane_height(plane, ray.origin), error);
    let t = plane_root(n_dot_p_plus_d, n_dot_d);
    let t_error = root_t_error(ray, t, error + abs(t) * n_dot_d_error, abs(n_dot_d))
        + 2.0 * warp / max(abs(n_dot_d), MIN_COSINE);
    if !in_range(ray, t, t_error, t_max) {
        return MISS;
    }
    return Crossing(t, t_error, 1u, false);
}

@if(!TEXTBOOK)
fn plane_surface(plane: Plane, near_point: vec3f, residual: vec3f, warp: f32) -> Surface {
    let point = near_point - plane_height(plane, near_point) * plane.normal;
    let spawn_offset = 2.0 * (plane_height_error(plane, start_magnitude(point, residual)) + warp);
    return Surface(point, plane.normal, spawn_offset);
}
