// The sphere x·x = r², measured from its centre.
//
// For the ray p + t d: a = 1, b = p·d, c = p·p - r², and b² - ac = r² - |p × d|².

import package::geometry::{arithmetic, quadratic, ray};
import package::kernels::header;

struct Sphere {
    radius: f32,
    // Rays pass in unhindered, and hit on their way out.
    inside_only: bool,
}

// The header's `size` is the radius, and negative if only the inside is seen.
fn load_sphere(header: Header) -> Sphere {
    return Sphere(abs(header.size), header.size < 0.0);
}

fn sphere_value_error(sphere: Sphere, point: vec3f, magnitude: vec3f) -> f32 {
    return ROUNDING * (dot(abs(point), magnitude) + sphere.radius * sphere.radius);
}

fn sphere_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let sphere = load_sphere(header);
    let p = ray.origin;
    let d = ray.direction;
    let r = sphere.radius;
    let discriminant = r * r - length_squared(cross(p, d));
    if discriminant < 0.0 {
        return MISS;
    }
    let rate = sqrt(discriminant);
    let c = flush(dot(p, p) - r * r, sphere_value_error(sphere, p, ray.magnitude));
    let roots = solve_quadratic(1.0, dot(p, d), c, rate);
    let t_error = root_t_error(ray, r, point_error(ray, r) * r, rate);

    var crossing = MISS;
    if !sphere.inside_only && in_range(ray, roots.x, t_error, t_max) {
        crossing = add_crossing(crossing, roots.x, t_error);
    }
    if in_range(ray, roots.y, t_error, t_max) {
        crossing = add_crossing(crossing, roots.y, t_error);
    }
    return crossing;
}

fn sphere_surface(at: u32, header: Header, near_point: vec3f, direction: vec3f) -> Surface {
    let sphere = load_sphere(header);
    let normal = normalize_or(near_point, -direction);
    let point = sphere.radius * normal;
    let spawn_offset = sphere_value_error(sphere, point, start_magnitude(point, header.residual)) / sphere.radius;
    return Surface(point, normal, spawn_offset);
}
