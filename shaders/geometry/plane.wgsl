// The plane n·x + D = 0, with |n| = 1.
//
// Putting the ray p + t d into it gives t = -(n·p + D) / (n·d).

struct Plane {
    normal: vec3f,
    offset: f32,
}

// The t at which a ray meets a plane, from n·p + D and n·d.
fn plane_root(height: f32, approach: f32) -> f32 {
    return -height / approach;
}

fn plane_height(plane: Plane, point: vec3f) -> f32 {
    return dot(plane.normal, point) + plane.offset;
}

fn plane_height_error(plane: Plane, magnitude: vec3f) -> f32 {
    return ROUNDING * (dot(abs(plane.normal), magnitude) + abs(plane.offset));
}

// The surface that the plane stands for lies within `warp` of it.
fn plane_hit(plane: Plane, ray: LocalRay, t_max: f32, warp: f32) -> Crossing {
    let approach = dot(plane.normal, ray.direction);
    let approach_error = ROUNDING * dot(abs(plane.normal), abs(ray.direction));
    if abs(approach) <= max(approach_error, TINY) {
        return MISS;
    }
    // A ray that starts on the plane, as far as we can tell, crosses it at t = 0 exactly.
    let error = plane_height_error(plane, ray.magnitude);
    let t = plane_root(flush(plane_height(plane, ray.origin), error), approach);
    let t_error = root_t_error(ray, t, error + abs(t) * approach_error, abs(approach))
        + 2.0 * warp / max(abs(approach), MIN_COSINE);
    if !in_range(ray, t, t_error, t_max) {
        return MISS;
    }
    return Crossing(t, t_error, 1u, false);
}

fn plane_surface(plane: Plane, near_point: vec3f, residual: vec3f, warp: f32) -> Surface {
    let point = near_point - plane_height(plane, near_point) * plane.normal;
    let spawn_offset = 2.0 * (plane_height_error(plane, start_magnitude(point, residual)) + warp);
    return Surface(point, plane.normal, spawn_offset);
}
