// A planar polygon: the ray meets its plane, and an inside test takes that point.
//
// Two neighbours round their plane hits differently, and a grazing ray magnifies the difference.
// So a hit near an edge is settled along the ray instead: the outline is projected in the ray's
// direction, where the error is the vertices' own, and anything within that error is a hit.

import package::geometry::{arithmetic, plane, ray};
import package::shapes::{polygon::annulus, polygon::inside};
import package::kernels::header;
@if(PLANES_ON_THE_FLY) import package::variants::planes_on_the_fly;

// The header's `size` is the reach: the greatest distance of a vertex from the anchor.
// After this record come any `Annulus`, the steps, then the edges if the test needs them, then the values at its vertices.
struct Polygon {
    normal: vec3f,
    offset: f32,
    // The greatest distance of a vertex from the plane.
    warp: f32,
    step_count: u32,
    edge_count: u32,
    // The TEST_ to use, and any of WITH_NORMALS, WITH_COLORS, WITH_COORDINATES, WITH_SHORTCUTS and WITH_ANNULUS.
    // From AXIS_SHIFT up it holds the axis of the normal's largest component, which the projection drops.
    flags: u32,
}

// A normal, a colour or texture coordinates. Each step that has a position has those of the polygon's flags, in that order.
struct VertexValue {
    value: vec3f,
}

fn load_steps(polygon: Polygon, at: u32) -> Span {
    let start = at + POLYGON_WORDS + select(0u, ANNULUS_WORDS, uses_flag(polygon, WITH_ANNULUS));
    return Span(start, start + polygon.step_count);
}

fn load_edges(polygon: Polygon, at: u32) -> Span {
    let start = load_steps(polygon, at).end;
    return Span(start, start + polygon.edge_count);
}

// Constantly false for a flag that no polygon of the scene has, so that its code is dropped.
fn uses_flag(polygon: Polygon, flag: u32) -> bool {
    return (POLYGON_FLAGS & flag) != 0u && (polygon.flags & flag) != 0u;
}

// The inside test, for a point of the plane that is known to within `margin`.
fn polygon_containment(polygon: Polygon, at: u32, point: vec3f, margin: f32) -> u32 {
    let projection = projection_dropping(polygon.flags >> AXIS_SHIFT, point);
    let steps = load_steps(polygon, at);
    var containment = OUTSIDE;
    if uses_flag(polygon, TEST_PLANES) {
        @if(PLANES_ON_THE_FLY) containment = inside_planes_on_the_fly(steps, polygon.normal, point, margin);
        @if(!PLANES_ON_THE_FLY) containment = inside_planes(load_edges(polygon, at), point, margin);
    } else if uses_flag(polygon, TEST_EDGES) {
        let projected = vec2f(dot(point, projection.u), dot(point, projection.v));
        containment = inside_edges(load_edges(polygon, at), projected, margin);
    } else if uses_flag(polygon, TEST_ANGLE) {
        containment = weiler_angle_test(sum_over_outline(steps, projection, margin));
    } else if uses_flag(polygon, TEST_CROSSINGS) {
        containment = NEAR;
        if uses_flag(polygon, WITH_ANNULUS) {
            containment = annulus_containment(load_annulus(at + POLYGON_WORDS), point, margin);
        }
        if containment == NEAR {
            containment = haines_crossings_test(sum_over_outline(steps, projection, margin));
        }
    }
    return containment;
}

// Whether a ray passes through the outline, or within `error` of it, given the projection along it.
fn polygon_settle(polygon: Polygon, at: u32, projection: Projection, error: f32) -> bool {
    return haines_crossings_test(sum_over_outline(load_steps(polygon, at), projection, error)) != OUTSIDE;
}

// The error in the plane that goes with an `error` across the ray: 1/cos as large. The 4 covers the square
// that `near_edge` uses, so that no test answers for a ray that `settle` might see otherwise.
// The rest takes in the hits that a wall may lean over, in a sharp corner. It is small beside the polygon's `reach`, so that few need settling.
fn margin_in_plane(normal: vec3f, direction: vec3f, error: f32, reach: f32) -> f32 {
    return min(64.0 * error, 4.0 * error + reach / 1024.0) / abs(dot(normal, direction));
}

@if(!TEXTBOOK)
fn polygon_hit(at: u32, header: Header, ray: LocalRay, t_max: f32) -> Crossing {
    let polygon = load_polygon(at);
    let crossing = plane_hit(Plane(polygon.normal, polygon.offset), ray, t_max, polygon.warp);
    if crossing.count == 0u {
        return MISS;
    }
    let error = point_error(ray, header.size);
    let margin = margin_in_plane(polygon.normal, ray.direction, error + polygon.warp, header.size);
    let containment = polygon_containment(polygon, at, point_at(ray, crossing.t), margin);
    if containment == OUTSIDE || (containment == NEAR && !polygon_settle(polygon, at, along_ray(ray), error)) {
        return MISS;
    }
    return Crossing(crossing.t, crossing.t_error, 1u, containment == NEAR);
}

fn polygon_surface(at: u32, header: Header, near_point: vec3f, direction: vec3f) -> Surface {
    let polygon = load_polygon(at);
    return plane_surface(Plane(polygon.normal, polygon.offset), near_point, header.residual, polygon.warp);
}

// The unit normal to shade with, of either sign.
fn polygon_shading_normal(at: u32, header: Header, surface: Surface) -> vec3f {
    let polygon = load_polygon(at);
    if uses_flag(polygon, WITH_NORMALS) {
        return normalize_or(blend_at_vertices(polygon, at, WITH_NORMALS, header.size, surface.point, Stretch()), surface.normal);
    }
    return surface.normal;
}

// How far its vertices reach beyond `point`, along `direction`. 0 if it has no normals, and so no need of that.
fn polygon_rise(at: u32, point: vec3f, direction: vec3f) -> f32 {
    let polygon = load_polygon(at);
    let steps = load_steps(polygon, at);
    var rise = 0.0;
    if uses_flag(polygon, WITH_NORMALS) {
        for (var step_at = steps.start; step_at < steps.end; step_at++) {
            let vertex = load_vertex(step_at);
            rise = select(max(rise, dot(direction, vertex.position - point)), rise, vertex.step > STEP_EDGE);
        }
    }
    return rise;
}

struct MeanValueWeights {
    weights: vec2f,
    is_on_edge: bool,
}

// What an edge adds to the mean value coordinates of its ends (Hormann and Floater, 2006), which suit any
// outline and are barycentric in a triangle. `a` and `b` are measured from the point. An edge that subtends
// the angle α gives each end tan(α/2) / distance. If the point is on the edge, no other edge counts.
fn mean_value_weights(a: vec3f, b: vec3f, normal: vec3f) -> MeanValueWeights {
    let opposite = vec2f(length(b), length(a));
    let lengths = opposite.x * opposite.y;
    let sine = dot(cross(a, b), normal);
    let cosine = dot(a, b);
    if lengths <= ROUNDING * ROUNDING || (cosine < 0.0 && abs(sine) <= ROUNDING * lengths) {
        return MeanValueWeights(opposite, true);
    }
    let tangent = select(sine, lengths - cosine, cosine < 0.0) / select(lengths + cosine, sine, cosine < 0.0);
    return MeanValueWeights(tangent / lengths * opposite, false);
}

// Mean value coordinates change under a stretch, so a polygon of a mesh is blended as its instance shapes it.
struct Stretch {
    is_given: bool,
    matrix: mat3x3f,
    inverse: mat3x3f,
}

// The vertices' values that have the flag `wanted`, blended by mean value coordinates. A sum's w is its weight.
fn blend_at_vertices(polygon: Polygon, at: u32, wanted: u32, reach: f32, point: vec3f, stretch: Stretch) -> vec3f {
    let normal = select(polygon.normal, normalize_or(polygon.normal * stretch.inverse, vec3f()), stretch.is_given);
    let steps = load_steps(polygon, at);
    let normals = u32(uses_flag(polygon, WITH_NORMALS));
    let colors = u32(uses_flag(polygon, WITH_COLORS));
    var value_at = load_edges(polygon, at).end + select(0u, normals, wanted != WITH_NORMALS) + select(0u, colors, wanted == WITH_COORDINATES);
    var sum = vec4f();
    var a = vec3f();
    var a_value = vec4f();
    for (var step_at = steps.start; step_at < steps.end; step_at++) {
        let vertex = load_vertex(step_at);
        if vertex.step > STEP_EDGE {
            continue;
        }
        let value = load_vertex_value(value_at).value;
        let b_value = vec4f(select(value, normalize_or(value * stretch.inverse, vec3f()), stretch.is_given && wanted == WITH_NORMALS), 1.0);
        value_at += max(normals + colors + u32(uses_flag(polygon, WITH_COORDINATES)), 1u);
        let b = select(vertex.position - point, stretch.matrix * (vertex.position - point), stretch.is_given) / reach;
        if vertex.step == STEP_EDGE {
            let edge = mean_value_weights(a, b, normal);
            sum = edge.weights.x * a_value + edge.weights.y * b_value + select(sum, vec4f(), edge.is_on_edge);
            if edge.is_on_edge {
                break;
            }
        }
        a = b;
        a_value = b_value;
    }
    return sum.xyz / select(sum.w, 1.0, abs(sum.w) < TINY);
}
