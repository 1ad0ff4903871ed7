// Rays, and what a shape reports about one.

import package::geometry::arithmetic;

// Bounds the relative error of eight roundings in a row: 8u, with u = 2^-24.
const ROUNDING: f32 = 4.7683716e-7;

// A t's error bound stops growing below this cosine, or a grazing hit would tie with everything near it.
const MIN_COSINE: f32 = 1e-3;

// One surface of the scene.
struct Leaf {
    // The parent node's `children`, with this leaf's slot alone, or NOTHING.
    child: u32,
    // In a mesh, the address of the instance. Otherwise 0.
    instance: u32,
}

// The points (base + offset) + t direction for t > t_min. The direction has unit length.
// The origin's two parts are never added where it matters: `base` is the anchor of the shape that
// the ray leaves, so `offset` is as exact as that shape is small, however far away it lies.
struct WorldRay {
    base: vec3f,
    offset: vec3f,
    direction: vec3f,
    t_min: f32,
    // A surface that the ray starts on and cannot meet again, if there is one. If there is none, its `instance` is the
    // least rank that the ray can meet.
    left: Leaf,
}

// A ray measured from a shape's anchor.
struct LocalRay {
    origin: vec3f,
    direction: vec3f,
    t_min: f32,
    // The size of the numbers that `origin` was made from, which its error is relative to.
    magnitude: vec3f,
    // What rounding took from `origin`. A solid needs it, to see a small part of itself close up.
    lost: vec3f,
}

// Where a ray first crosses one shape.
struct Crossing {
    t: f32,
    // How far rounding may have moved `t`.
    t_error: f32,
    // How many times the ray crosses the shape: 0 is a miss. It may be SEVERAL.
    count: u32,
    // Whether it lies within rounding of a polygon's edge, on either side.
    is_near_edge: bool,
}

const MISS = Crossing(FAR, 0.0, 0u, false);

// The count of a shape that finds its crossings one at a time.
const SEVERAL: u32 = 3u;

// The half-space that a ray is in, and the t at which it leaves.
struct Side {
    is_positive: bool,
    until: f32,
}

// The surface at a hit, measured from the shape's anchor. Built once, for the nearest hit.
struct Surface {
    point: vec3f,
    // The geometric normal: of unit length, pointing out of the shape.
    normal: vec3f,
    // A point this far along the normal is off the surface, whatever the rounding.
    spawn_offset: f32,
}

// Texture coordinates, and their slopes along two tangents.
struct TexturePoint {
    center: vec2f,
    slopes: mat2x2f,
}

// The ray measured from the point anchor + residual.
fn localize(ray: WorldRay, anchor: vec3f, residual: vec3f) -> LocalRay {
    let coarse = sealed(ray.base - anchor);
    let magnitude = abs(coarse) + abs(ray.offset) + abs(residual);
    let fine = ray.offset - residual;
    let origin = coarse + fine;
    return LocalRay(origin, ray.direction, ray.t_min, magnitude, sealed(coarse - sealed(origin)) + fine);
}

fn point_at(ray: LocalRay, t: f32) -> vec3f {
    return ray.origin + t * ray.direction;
}

// How far rounding may have moved the point at `t`.
fn point_error(ray: LocalRay, t: f32) -> f32 {
    return ROUNDING * (element_sum(ray.magnitude) + abs(t));
}

// The error in a root `t` of a function known to within `error`, whose slope there is `rate`.
fn root_t_error(ray: LocalRay, t: f32, error: f32, rate: f32) -> f32 {
    return min(quotient(error, rate), point_error(ray, t) / MIN_COSINE);
}

fn in_range(ray: LocalRay, t: f32, t_error: f32, t_max: f32) -> bool {
    // A root at the origin is exactly 0. One at any other t_min is only known to within its `t_error`.
    return t > ray.t_min + select(2.0 * t_error, 0.0, ray.t_min == 0.0) && t - t_error <= t_max && t < FAR;
}

// Counts one more crossing, and keeps the nearer.
fn add_crossing(crossing: Crossing, t: f32, t_error: f32) -> Crossing {
    return Crossing(min(t, crossing.t), select(crossing.t_error, t_error, t < crossing.t), crossing.count + 1u, false);
}

// The `magnitude` that a ray starting at `point` will have.
fn start_magnitude(point: vec3f, residual: vec3f) -> vec3f {
    return abs(point) + 2.0 * abs(residual);
}

// `value`, or 0 if rounding alone could have made it.
fn flush(value: f32, error: f32) -> f32 {
    return select(value, 0.0, abs(value) <= error);
}
