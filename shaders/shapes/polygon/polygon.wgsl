// A planar polygon: the ray meets its plane, and an inside test takes that point.
//
// Two neighbours round their plane hits differently, and a grazing ray magnifies the difference.
// So a hit near an edge is settled along the ray instead: the outline is projected in the ray's
// direction, where the error is the vertices' own, and anything within that error is a hit.

// The header's `size` is the reach: the greatest distance of a vertex from the anchor.
// After this record come the steps, then the edges if the test needs them, then any normals and colours.
struct Polygon {
    normal: vec3f,
    offset: f32,
    // The greatest distance of a vertex from the plane.
    warp: f32,
    step_count: u32,
    edge_count: u32,
    // The TEST_ to use; DROPS_X shifted left by the axis that the projection drops; and perhaps
    // WITH_NORMALS, WITH_COLORS, WITH_SHORTCUTS, and FRONT_ONLY or BACK_ONLY.
    flags: u32,
}

// A normal or a colour. There is one for each step that has a position.
struct VertexValue {
    value: vec3f,
}

fn polygon_steps(polygon: Polygon, at: u32) -> Span {
    return Span(at + POLYGON_WORDS, at + POLYGON_WORDS + polygon.step_count);
}

fn polygon_edges(polygon: Polygon, at: u32) -> Span {
    let start = polygon_steps(polygon, at).end;
    return Span(start, start + polygon.edge_count);
}

// Constantly false for a flag that no polygon of the scene has, so that its code is dropped.
fn polygon_has(polygon: Polygon, flag: u32) -> bool {
    return (POLYGON_FLAGS & flag) != 0u && (polygon.flags & flag) != 0u;
}

fn polygon_hit(at: u32, reach: f32, ray: LocalRay, t_max: f32) -> Crossing {
    let polygon = load_polygon(at);
    let crossing = plane_hit(Plane(polygon.normal, polygon.offset), ray, t_max, polygon.warp);
    if crossing.count == 0u {
        return MISS;
    }
    if is_turned_away(polygon, ray.direction) {
        return MISS;
    }
    let point = point_at(ray, crossing.t);
    let error = point_error(ray, reach);
    // An error across the ray is 1/cos as large in the plane. The 4 covers the square that
    // `near_edge` uses, so that no test answers for a ray that `settle` might see otherwise.
    let margin = 4.0 * (error + polygon.warp) / abs(dot(polygon.normal, ray.direction));
    let u = vec3f((vec3u(polygon.flags) & (vec3u(4u, 1u, 2u) * DROPS_X)) != vec3u());
    let projection = Projection(point, u, u.zxy);
    let steps = polygon_steps(polygon, at);

    var side = OUTSIDE;
    if PLANES_ON_THE_FLY && polygon_has(polygon, TEST_PLANES) {
        side = inside_planes_on_the_fly(steps, polygon.normal, point, margin);
    } else if polygon_has(polygon, TEST_PLANES) {
        side = inside_planes(polygon_edges(polygon, at), point, margin);
    } else if polygon_has(polygon, TEST_EDGES) {
        side = inside_edges(polygon_edges(polygon, at), vec2f(dot(point, u), dot(point, u.zxy)), margin);
    } else if polygon_has(polygon, TEST_ANGLE) {
        side = inside_angle(steps, projection, margin);
    } else if polygon_has(polygon, TEST_CROSSINGS) {
        side = inside_crossings(steps, projection, margin);
    }
    if side == OUTSIDE || (side == NEAR && !settle(steps, ray, error)) {
        return MISS;
    }
    return crossing;
}

fn is_turned_away(polygon: Polygon, direction: vec3f) -> bool {
    let approach = dot(polygon.normal, direction);
    return (polygon_has(polygon, FRONT_ONLY) && approach > 0.0) || (polygon_has(polygon, BACK_ONLY) && approach < 0.0);
}

// Whether the ray passes through the outline, or within `error` of it.
fn settle(steps: Span, ray: LocalRay, error: f32) -> bool {
    // Two unit vectors square to the ray (Duff and others, 2017).
    let d = ray.direction;
    let sign = select(-1.0, 1.0, d.z >= 0.0);
    let a = -1.0 / (sign + d.z);
    let b = d.x * d.y * a;
    let u = vec3f(1.0 + sign * d.x * d.x * a, sign * b, -sign * d.x);
    let v = vec3f(b, sign + d.y * d.y * a, -d.y);
    return inside_crossings(steps, Projection(ray.origin, u, v), error) != OUTSIDE;
}

// The vertices' normals or colours, blended by mean value coordinates (Hormann and Floater, 2006), which
// suit any outline and are barycentric in a triangle. An edge that subtends the angle α
// gives each of its ends the weight tan(α/2) / distance. A sum's w is its weight.
fn blend_at_vertices(polygon: Polygon, at: u32, of_colors: bool, reach: f32, point: vec3f) -> vec3f {
    let steps = polygon_steps(polygon, at);
    // A vertex with both has its normal and then its colour.
    let has_both = polygon_has(polygon, WITH_NORMALS) && polygon_has(polygon, WITH_COLORS);
    var value_at = polygon_edges(polygon, at).end + u32(has_both && of_colors);
    var sum = vec4f();
    var a = vec3f();
    var a_value = vec4f();
    for (var step_at = steps.start; step_at < steps.end; step_at++) {
        let vertex = load_vertex(step_at);
        if vertex.step > STEP_EDGE {
            continue;
        }
        let b_value = vec4f(load_vertex_value(value_at).value, 1.0);
        value_at += 1u + u32(has_both);
        let b = (vertex.position - point) / reach;
        if vertex.step == STEP_EDGE {
            let a_length = length(a);
            let b_length = length(b);
            let lengths = a_length * b_length;
            let sine = dot(cross(a, b), polygon.normal);
            let cosine = dot(a, b);
            let blend = a_value * b_length + b_value * a_length;
            if lengths <= ROUNDING * ROUNDING || (cosine < 0.0 && abs(sine) <= ROUNDING * lengths) {
                sum = blend; // The point is on this edge.
                break;
            }
            let tangent = select(sine, lengths - cosine, cosine < 0.0) / select(lengths + cosine, sine, cosine < 0.0);
            sum += tangent / lengths * blend;
        }
        a = b;
        a_value = b_value;
    }
    return sum.xyz / select(sum.w, 1.0, abs(sum.w) < TINY);
}
