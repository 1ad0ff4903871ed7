// A torus in any place, which may be stretched. A matrix takes an offset from its centre to where it is a `Ring`.

import package::geometry::{arithmetic, ray, record};
import package::shapes::torus::ring;
import package::kernels::header;

// The matrix's `Axes` come after it.
struct Torus {
    @align(16) radius: f32,
    tube: f32,
    // How many times as large the matrix can make an error.
    distortion: f32,
}

// How far from the surface rounding may put a root.
fn torus_error(torus: Torus, magnitude: vec3f) -> f32 {
    return ROUNDING * torus.distortion * (element_sum(magnitude) + 2.0 * ring_size(Ring(torus.radius, torus.tube)));
}

fn torus_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let torus = load_torus(at);
    let ring = Ring(torus.radius, torus.tube);
    let local_from_world = load_matrix(at + TORUS_WORDS);
    let p = local_from_world * ray.origin;
    let d = local_from_world * ray.direction;
    let error = torus_error(torus, ray.magnitude);
    var t = ray.t_min;
    var t_error: f32;
    loop {
        t = ring_side_at(ring, p, d, t).until;
        let normal = normalize_or(ring_normal(ring, p + t * d) * local_from_world, ray.direction);
        t_error = error / max(abs(dot(normal, ray.direction)), MIN_COSINE);
        continuing {
            // A root within its `t_error` of the ray's start is the surface that the ray starts on.
            break if t >= FAR || t > ray.t_min + t_error;
        }
    }
    return Crossing(t, t_error, select(0u, SEVERAL, t < FAR && t - t_error <= t_max), false);
}

fn torus_surface(at: u32, header: Header, near_point: vec3f, direction: vec3f) -> Surface {
    let torus = load_torus(at);
    let ring = Ring(torus.radius, torus.tube);
    let local_from_world = load_matrix(at + TORUS_WORDS);
    let x = local_from_world * near_point;
    let gradient = ring_normal(ring, x) * local_from_world;
    let normal = normalize(gradient);
    let point = near_point - (length(ring_section(ring, x)) - ring.tube) / length(gradient) * normal;
    return Surface(point, normal, 2.0 * torus_error(torus, start_magnitude(point, header.residual)));
}
