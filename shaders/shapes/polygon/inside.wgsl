// The four point-in-polygon tests.
//
// Each is given a `margin`, the error in the point, and answers NEAR rather than guess when an
// edge may be that close. Holes and self-crossing outlines follow the even-odd rule.

import package::geometry::{arithmetic, ray};

const OUTSIDE: u32 = 0u;
const NEAR: u32 = 1u;
const INSIDE: u32 = 2u;

// The addresses of a run of one-word records.
struct Span {
    start: u32,
    end: u32,
}

// One step round an outline. Each ring ends with an edge back to its start.
struct Vertex {
    position: vec3f,
    // STEP_START or STEP_EDGE. Anything larger makes the word a Shortcut.
    step: u32,
}

// A point outside this box may skip to the last vertex of a run of edges, or past a group of rings.
struct Shortcut {
    // How far the box reaches above and below the vertex before: the high halves of two f32s.
    reach: vec3u,
    // The number of steps to skip.
    step: u32,
}

// An edge of a convex polygon, as the distance e·x + offset, which is negative inside.
struct EdgePlane {
    normal: vec3f,
    offset: f32,
}

// An edge of a convex polygon in the projection, as the distance a u + b v + c.
struct EdgeEquation {
    equation: vec3f,
}

// Maps 3-D points to a 2-D frame whose origin is the point under test.
struct Projection {
    origin: vec3f,
    u: vec3f,
    v: vec3f,
}

// What Haines's test and Weiler's add up over the edges. Each reads only its own sum, so the compiler drops the other.
struct EdgeSums {
    crossings: i32,
    quadrants: i32,
    // Whether an edge passes within the margin of the point.
    is_near: bool,
}

// The three projections, each as its axes u and v. A polygon of the plane Ax + By + Cz + D = 0 takes the one that
// drops the normal's largest component: yz if that is |A|, zx if it is |B|, and xy if it is |C|.
const ONTO_YZ = mat2x3f(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, 1.0));
const ONTO_ZX = mat2x3f(vec3f(0.0, 0.0, 1.0), vec3f(1.0, 0.0, 0.0));
const ONTO_XY = mat2x3f(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0));

// The projection about `point` that drops the coordinate `axis`: 0 for x, 1 for y and 2 for z.
fn projection_dropping(axis: u32, point: vec3f) -> Projection {
    var axes = ONTO_XY;
    if axis == 0u {
        axes = ONTO_YZ;
    } else if axis == 1u {
        axes = ONTO_ZX;
    }
    return Projection(point, axes[0], axes[1]);
}

// The projection in which the whole ray is the origin. Its axes are those of Duff and others (2017).
fn along_ray(ray: LocalRay) -> Projection {
    let d = ray.direction;
    let sign = select(-1.0, 1.0, d.z >= 0.0);
    let a = -1.0 / (sign + d.z);
    let b = d.x * d.y * a;
    return Projection(ray.origin, vec3f(1.0 + sign * d.x * d.x * a, sign * b, -sign * d.x), vec3f(b, sign + d.y * d.y * a, -d.y));
}

fn project(projection: Projection, position: vec3f) -> vec2f {
    let offset = position - projection.origin;
    return vec2f(dot(offset, projection.u), dot(offset, projection.v));
}

// Whether the origin is well outside the box of a shortcut that starts at `a`.
fn is_clear_of(projection: Projection, shortcut: Shortcut, a: vec2f, margin: f32) -> bool {
    let below = bitcast<vec3f>(shortcut.reach << vec3u(16u));
    let above = bitcast<vec3f>(shortcut.reach & vec3u(0xffff0000u));
    let middle = 0.5 * (above - below);
    let half_size = 0.5 * (above + below);
    let gap = abs(a + vec2f(dot(middle, projection.u), dot(middle, projection.v)))
        - vec2f(dot(half_size, abs(projection.u)), dot(half_size, abs(projection.v)));
    return max(gap.x, gap.y) > 2.0 * margin;
}

// Method 1: inside a convex polygon is behind the plane through each edge.
fn inside_planes(edges: Span, point: vec3f, margin: f32) -> u32 {
    var farthest = -FAR;
    var at = edges.start;
    loop {
        let edge = load_edge_plane(at);
        farthest = max(farthest, dot(edge.normal, point) + edge.offset);
        continuing {
            at++;
            break if at == edges.end || farthest > margin;
        }
    }
    return side_of_distance(farthest, margin);
}

// Method 2: inside a convex polygon is behind each edge's line, in the projection that drops the normal's largest coordinate.
fn inside_edges(edges: Span, point: vec2f, margin: f32) -> u32 {
    var farthest = -FAR;
    var at = edges.start;
    loop {
        farthest = max(farthest, dot(load_edge_equation(at).equation, vec3f(point, 1.0)));
        continuing {
            at++;
            break if at == edges.end || farthest > margin;
        }
    }
    return side_of_distance(farthest, margin);
}

// Haines's crossings test: a half-line from an inside point crosses an odd number of edges.
fn haines_crossings_test(sums: EdgeSums) -> u32 {
    return containment_of(sums.is_near, (sums.crossings & 1) != 0);
}

// Weiler's angle test: the quadrants that the outline turns through add up to 4 times the winding number, which is odd inside.
fn weiler_angle_test(sums: EdgeSums) -> u32 {
    let winding_number = sums.quadrants >> 2u;
    return containment_of(sums.is_near, (winding_number & 1) != 0);
}

fn containment_of(is_near: bool, is_inside: bool) -> u32 {
    return select(select(OUTSIDE, INSIDE, is_inside), NEAR, is_near);
}

// 1 if the edge from a to b crosses the half-line from the origin along +u, and otherwise 0.
fn half_line_crossings(a: vec2f, b: vec2f) -> i32 {
    // A vertex level with the point counts as above it, so it is crossed only once.
    let rises = b.y >= 0.0;
    return i32((a.y >= 0.0) != rises && (turn(a, b) > 0.0) == rises);
}

// The number of quadrants that the edge from a to b turns through, counterclockwise about the origin.
fn quadrants_turned(a: vec2f, b: vec2f) -> i32 {
    // For an edge to the opposite quadrant, the side on which it passes gives the sign.
    let step = (quadrant(b) - quadrant(a)) & 3;
    return select(step, step - 4, step == 3 || (step == 2 && turn(a, b) < 0.0));
}

fn sums_with_edge(sums: EdgeSums, a: vec2f, b: vec2f, margin: f32) -> EdgeSums {
    return EdgeSums(sums.crossings + half_line_crossings(a, b), sums.quadrants + quadrants_turned(a, b), sums.is_near | near_edge(a, b, margin));
}

// Goes round the outline, skipping each run of edges whose box is clear of the point. It stops at an edge that is near.
fn sum_over_outline(steps: Span, projection: Projection, margin: f32) -> EdgeSums {
    var sums = EdgeSums();
    var a = vec2f();
    var at = steps.start;
    loop {
        let vertex = load_vertex(at);
        let shortcut = Shortcut(bitcast<vec3u>(vertex.position), vertex.step);
        let is_shortcut = (POLYGON_FLAGS & WITH_SHORTCUTS) != 0u && vertex.step > STEP_EDGE;
        at++;
        if is_shortcut {
            at += select(0u, shortcut.step, is_clear_of(projection, shortcut, a, margin));
        } else {
            let b = project(projection, vertex.position);
            if vertex.step == STEP_EDGE {
                sums = sums_with_edge(sums, a, b, margin);
            }
            a = b;
        }
        continuing {
            break if at == steps.end || sums.is_near;
        }
    }
    return sums;
}

fn side_of_distance(distance: f32, margin: f32) -> u32 {
    return select(select(NEAR, INSIDE, distance < -margin), OUTSIDE, distance > margin);
}

// a × b, positive if the edge passes the origin counterclockwise. Taken as a × (b - a), so that
// its error shrinks with the edge.
fn turn(a: vec2f, b: vec2f) -> f32 {
    let edge = b - a;
    return a.x * edge.y - a.y * edge.x;
}

// Whether the edge from a to b meets the square of half-width `margin` around the origin.
fn near_edge(a: vec2f, b: vec2f, margin: f32) -> bool {
    let gap = max(min(a, b), -max(a, b));
    let size = abs(b - a);
    return max(gap.x, gap.y) <= margin && abs(turn(a, b)) <= margin * (size.x + size.y);
}

fn quadrant(point: vec2f) -> i32 {
    return select(select(2, 3, point.x >= 0.0), select(1, 0, point.x >= 0.0), point.y >= 0.0);
}
