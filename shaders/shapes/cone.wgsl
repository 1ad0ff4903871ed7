// The open cone or cylinder |x⊥|² = (r + s h)² for |h| <= H, measured from the middle of its axis.
//
// h is the part of x along the axis and x⊥ the rest; r is the radius at h = 0, and s the slope.
// For the ray p + t d, with ρ = r + s h(p) and σ = s h(d):
//
//     a = d⊥·d⊥ - σ²    b = p⊥·d⊥ - ρσ    c = p⊥·p⊥ - ρ²    b² - ac = |σ p⊥ - ρ d⊥|² - |p⊥ × d⊥|²

import package::geometry::{arithmetic, quadratic, ray};
import package::kernels::header;

// The header's `size` is r.
struct Cone {
    axis: vec3f,
    half_height: f32,
    slope: f32,
    // Rays pass in unhindered, and hit on their way out.
    inside_only: u32,
}

// The error in |x⊥| - (r + s h).
fn cone_radial_error(cone: Cone, radius: f32, magnitude: vec3f) -> f32 {
    return ROUNDING * (element_sum(magnitude) * (1.0 + abs(cone.slope)) + radius);
}

fn cone_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let cone = load_cone(at);
    let radius = header.size;
    let p_along = dot(ray.origin, cone.axis);
    let d_along = dot(ray.direction, cone.axis);
    let p = ray.origin - p_along * cone.axis;
    let d = ray.direction - d_along * cone.axis;
    let rho = radius + cone.slope * p_along;
    let sigma = cone.slope * d_along;
    let discriminant = length_squared(sigma * p - rho * d) - length_squared(cross(p, d));
    if discriminant < 0.0 {
        return MISS;
    }
    let rate = sqrt(discriminant);
    let error = cone_radial_error(cone, radius, ray.magnitude);
    let c = flush(dot(p, p) - rho * rho, 2.0 * abs(rho) * error);
    let roots = solve_quadratic(dot(d, d) - sigma * sigma, dot(p, d) - rho * sigma, c, rate);

    // Both roots are taken side by side: where the ray enters, and where it leaves.
    let there = abs(rho + roots * sigma);
    let values = vec2f(length_squared(p + roots.x * d), length_squared(p + roots.y * d)) - there * there;
    let t = vec2f(
        polish_root(roots.x, 0u, flush(values.x, 0.5 * error * there.x), rate),
        polish_root(roots.y, 1u, flush(values.y, 0.5 * error * there.y), rate),
    );
    let t_errors = vec2f(root_t_error(ray, t.x, error * there.x, rate), root_t_error(ray, t.y, error * there.y, rate));
    let ends = cone.half_height + vec2f(point_error(ray, t.x), point_error(ray, t.y)) + t_errors * abs(d_along);
    let is_between_ends = abs(p_along + t * d_along) <= ends;

    var crossing = MISS;
    if cone.inside_only == 0u && is_between_ends.x && in_range(ray, t.x, t_errors.x, t_max) {
        crossing = add_crossing(crossing, t.x, t_errors.x);
    }
    if is_between_ends.y && in_range(ray, t.y, t_errors.y, t_max) {
        crossing = add_crossing(crossing, t.y, t_errors.y);
    }
    return crossing;
}

fn cone_surface(at: u32, header: Header, near_point: vec3f, direction: vec3f) -> Surface {
    let cone = load_cone(at);
    let radius = header.size;
    let along = dot(near_point, cone.axis);
    let across = near_point - along * cone.axis;
    let cosine = inverseSqrt(1.0 + cone.slope * cone.slope);
    // At the apex there is no radial direction, and the normal is the axis.
    let normal = normalize_or(normalize_or(across, vec3f()) - cone.slope * cone.axis, -direction);
    let height = (length(across) - (radius + cone.slope * along)) * cosine;
    let point = near_point - height * normal;
    let spawn_offset = 2.0 * cosine * cone_radial_error(cone, radius, start_magnitude(point, header.residual));
    return Surface(point, normal, spawn_offset);
}
