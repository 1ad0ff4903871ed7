// The variant `textbook`: the method as the notes print it, in f32 and in the world's coordinates.
//
// The condition TEXTBOOK leaves out the namesake of each function here. Polygons and quadrics are anchored at the world's
// origin, so a local ray is the world's. Nothing allows for rounding: there is no margin, no error bound and no polishing.

import package::geometry::{arithmetic, plane, ray, record};
import package::shapes::{polygon::inside, polygon::polygon, quadric::quadric};
import package::render::intersection;
import package::kernels::header;
@if(MESHES) import package::shapes::{mesh::face, mesh::instance};

// The notes test only t > 0. Like most programs we start a new ray a fixed step off the surface, as a share of the scene's size.
const TEXTBOOK_SPAWN_OFFSET: f32 = 1e-4;

fn textbook_crossing(t: f32, ray: LocalRay, t_max: f32) -> Crossing {
    return Crossing(t, 0.0, u32(t > ray.t_min && t <= t_max && t < FAR), false);
}

// t = -(A px + B py + C pz + D) / (A dx + B dy + C dz)
fn plane_hit(plane: Plane, ray: LocalRay, t_max: f32, warp: f32) -> Crossing {
    let n_dot_d = dot(plane.normal, ray.direction);
    if n_dot_d == 0.0 {
        return MISS;
    }
    return textbook_crossing(-(dot(plane.normal, ray.origin) + plane.offset) / n_dot_d, ray, t_max);
}

fn plane_surface(plane: Plane, near_point: vec3f, residual: vec3f, warp: f32) -> Surface {
    return Surface(near_point, plane.normal, TEXTBOOK_SPAWN_OFFSET);
}

fn step_back(surface: Surface, hit: Intersection, ray: LocalRay, error: f32) -> f32 {
    return 0.0;
}

// A point that is exactly on an edge is inside by method 1, and outside by method 2.
fn polygon_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let polygon = load_polygon(at);
    let crossing = plane_hit(Plane(polygon.normal, polygon.offset), ray, t_max, 0.0);
    if crossing.count == 0u {
        return MISS;
    }
    let containment = polygon_containment(polygon, at, point_at(ray, crossing.t), 0.0);
    return Crossing(crossing.t, 0.0, u32(containment == INSIDE || (containment == NEAR && uses_flag(polygon, TEST_PLANES))), false);
}

// The textbook's test for a piece of a mesh, which stays anchored at a corner.
@if(MESHES)
fn instance_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let instance = link_address(header.link);
    let face = load_face(instance, at);
    let crossing = plane_hit(Plane(face.normal, 0.0), ray, t_max, 0.0);
    let is_one_sided = uses_piece_flag(at, PIECE_ONE_SIDED) && uses_instance_flag(instance, OWN_MATERIALS);
    if crossing.count == 0u || (is_one_sided && dot(face.normal, ray.direction) > 0.0) {
        return MISS;
    }
    let point = point_at(ray, crossing.t);
    var containment = face_containment(face, point, 0.0);
    if uses_piece_flag(at, PIECE_WHOLE) {
        containment = instance_containment(at, header, face, point, 0.0);
    }
    return Crossing(crossing.t, 0.0, u32(containment == INSIDE || (containment == NEAR && FACE_TEST == TEST_PLANES)), false);
}

// Q follows the quadric's own record, of which only the clip box is read.
fn load_q(at: u32) -> mat4x4f {
    let q = at + QUADRIC_WORDS;
    return mat4x4f(bitcast<vec4f>(fetch(q)), bitcast<vec4f>(fetch(q + 1u)), bitcast<vec4f>(fetch(q + 2u)), bitcast<vec4f>(fetch(q + 3u)));
}

// (dᵀQd) t² + (2 dᵀQp) t + pᵀQp = 0, so t = (-b ± sqrt(b² - 4ac)) / 2a.
fn quadric_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let q = load_q(at);
    let p = vec4f(ray.origin, 1.0);
    let d = vec4f(ray.direction, 0.0);
    let a = dot(d, q * d);
    let b = 2.0 * dot(d, q * p);
    let c = dot(p, q * p);
    let discriminant = b * b - 4.0 * a * c;
    if discriminant < 0.0 || a == 0.0 {
        return MISS;
    }
    let roots = (vec2f(-1.0, 1.0) * sqrt(discriminant) - b) / (2.0 * a);
    let quadric = load_quadric(at);
    let unrounded = LocalRay(ray.origin, ray.direction, ray.t_min, vec3f(), vec3f());
    var crossing = MISS;
    for (var i = 0u; i < 2u; i++) {
        let t = roots[i];
        if i >= quadric.inside_only && textbook_crossing(t, ray, t_max).count > 0u && quadric_within_clip(quadric, unrounded, t, 0.0) {
            crossing = add_crossing(crossing, t, 0.0);
        }
    }
    return crossing;
}

// n = Qx
fn quadric_surface(at: u32, header: Header, near_point: vec3f, direction: vec3f) -> Surface {
    return Surface(near_point, normalize_or((load_q(at) * vec4f(near_point, 1.0)).xyz, -direction), TEXTBOOK_SPAWN_OFFSET);
}
