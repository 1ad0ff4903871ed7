// The inside tests for a triangle or a convex quad that stores nothing but its corners.
//
// The tests are those of `polygon/inside`, with each edge made as it is needed. A triangle's last corner is its third again, so
// its third edge has no length.

import package::geometry::arithmetic;
import package::shapes::{polygon::inside, polygon::polygon};

// A piece of a mesh on the world's axes, measured from its anchor, which lies in its plane.
// A whole polygon has no `corners`.
struct Face {
    corners: array<vec3f, 4>,
    is_quad: bool,
    normal: vec3f,
    // The greatest distance of a corner from the plane.
    warp: f32,
}

// The greatest distance of a corner from the anchor.
fn face_reach(face: Face) -> f32 {
    let c = face.corners;
    return sqrt(max(max(length_squared(c[0]), length_squared(c[1])), max(length_squared(c[2]), length_squared(c[3]))));
}

// The inside test, for a point of the plane that is known to within `margin`.
fn face_containment(face: Face, point: vec3f, margin: f32) -> u32 {
    let projection = projection_dropping(max_position(abs(face.normal)), point);
    if FACE_TEST == TEST_PLANES {
        return face_side_of_edges(face, face_plane_distances(face, point), margin);
    }
    if FACE_TEST == TEST_EDGES {
        return face_side_of_edges(face, face_edge_distances(face, projection), margin);
    }
    let sums = face_sum_over_edges(face, projection, margin);
    return select(weiler_angle_test(sums), haines_crossings_test(sums), FACE_TEST == TEST_CROSSINGS);
}

// Whether a ray passes through the outline, or within `error` of it, given the projection along it.
fn face_settle(face: Face, projection: Projection, error: f32) -> bool {
    return haines_crossings_test(face_sum_over_edges(face, projection, error)) != OUTSIDE;
}

// Method 1: the distance from the plane through each edge, or a little less.
fn face_plane_distances(face: Face, point: vec3f) -> vec4f {
    let c = face.corners;
    let n = face.normal;
    let o = array(cross(c[1] - c[0], n), cross(c[2] - c[1], n), cross(c[3] - c[2], n), cross(c[0] - c[3], n));
    let heights = vec4f(dot(o[0], point - c[0]), dot(o[1], point - c[1]), dot(o[2], point - c[2]), dot(o[3], point - c[3]));
    let sizes = vec4f(element_sum(abs(o[0])), element_sum(abs(o[1])), element_sum(abs(o[2])), element_sum(abs(o[3])));
    return heights / max(sizes, vec4f(TINY));
}

// Method 2: the distance from each edge's line in the projection, or a little less.
fn face_edge_distances(face: Face, projection: Projection) -> vec4f {
    let a = project(projection, face.corners[0]);
    let b = project(projection, face.corners[1]);
    let c = project(projection, face.corners[2]);
    let d = project(projection, face.corners[3]);
    let u = vec4f(a.x, b.x, c.x, d.x);
    let v = vec4f(a.y, b.y, c.y, d.y);
    let sizes = abs(u.yzwx - u) + abs(v.yzwx - v);
    return vec4f(turn(a, b), turn(b, c), turn(c, d), turn(d, a)) / max(sizes, vec4f(TINY));
}

// Inside is on the same side of every edge, whichever way the corners go round.
fn face_side_of_edges(face: Face, distances: vec4f, margin: f32) -> u32 {
    let third = select(distances.x, distances.z, face.is_quad);
    let least = min(min(distances.x, distances.y), min(third, distances.w));
    let most = max(max(distances.x, distances.y), max(third, distances.w));
    return select(select(NEAR, INSIDE, least > margin || most < -margin), OUTSIDE, least < -margin && most > margin);
}

fn face_sum_over_edges(face: Face, projection: Projection, margin: f32) -> EdgeSums {
    let a = project(projection, face.corners[0]);
    let b = project(projection, face.corners[1]);
    let c = project(projection, face.corners[2]);
    let d = project(projection, face.corners[3]);
    var sums = sums_with_edge(EdgeSums(), a, b, margin);
    sums = sums_with_edge(sums, b, c, margin);
    sums = sums_with_edge(sums, c, d, margin);
    return sums_with_edge(sums, d, a, margin);
}

// The corners' mean value coordinates at a point, which add up to 1.
fn face_weights(face: Face, point: vec3f) -> vec4f {
    let scale = 1.0 / face_reach(face);
    let a = (face.corners[0] - point) * scale;
    let b = (face.corners[1] - point) * scale;
    let c = (face.corners[2] - point) * scale;
    let d = (face.corners[3] - point) * scale;
    let ab = mean_value_weights(a, b, face.normal);
    let bc = mean_value_weights(b, c, face.normal);
    let cd = mean_value_weights(c, d, face.normal);
    let da = mean_value_weights(d, a, face.normal);
    let parts = array(
        vec4f(ab.weights, 0.0, 0.0),
        vec4f(0.0, bc.weights, 0.0),
        select(vec4f(), vec4f(0.0, 0.0, cd.weights), face.is_quad),
        vec4f(da.weights.y, 0.0, 0.0, da.weights.x),
    );
    var sum = parts[0] + parts[1] + parts[2] + parts[3];
    sum = select(sum, parts[3], da.is_on_edge);
    sum = select(sum, parts[2], cd.is_on_edge && face.is_quad);
    sum = select(sum, parts[1], bc.is_on_edge);
    sum = select(sum, parts[0], ab.is_on_edge);
    let total = dot(sum, vec4f(1.0));
    return sum / select(total, 1.0, abs(total) < TINY);
}
