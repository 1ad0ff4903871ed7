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

    var crossing = MISS;
    for (var i = 0u; i < 2u; i++) {
        let root = roots[i];
        let there = abs(rho + root * sigma);
        let value = flush(length_squared(p + root * d) - there * there, 0.5 * error * there);
        let t = polish_root(root, i, value, rate);
        let t_error = root_t_error(ray, t, error * there, rate);
        let end = cone.half_height + point_error(ray, t) + t_error * abs(d_along);
        if i >= cone.inside_only && in_range(ray, t, t_error, t_max) && abs(p_along + t * d_along) <= end {
            crossing = add_crossing(crossing, t, t_error);
        }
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
