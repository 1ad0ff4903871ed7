// The four point-in-polygon tests.
//
// Each is given a `margin`, the error in the point, and answers NEAR rather than guess when an
// edge may be that close. Holes and self-crossing outlines follow the even-odd rule.

const OUTSIDE: u32 = 0u;
const NEAR: u32 = 1u;
const INSIDE: u32 = 2u;

// The addresses of a run of one-word records.
struct Span {
    start: u32,
    end: u32,
}

// A corner of an outline. Each ring ends by repeating its first corner.
struct Vertex {
    position: vec3f,
    // No edge leads here from the vertex before.
    starts_ring: u32,
}

// An edge of a convex polygon, as the distance e·x + offset, which is negative inside.
struct EdgePlane {
    normal: vec3f,
    offset: f32,
}

// The same in the projection: a u + b v + c.
struct EdgeEquation {
    equation: vec3f,
}

// Maps 3-D points to a 2-D frame whose origin is the point under test.
struct Projection {
    origin: vec3f,
    u: vec3f,
    v: vec3f,
}

fn project(projection: Projection, position: vec3f) -> vec2f {
    let offset = position - projection.origin;
    return vec2f(dot(offset, projection.u), dot(offset, projection.v));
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

// Method 2: the same in 2-D, after dropping the normal's largest coordinate.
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

// Haines: a half-line from an inside point crosses an odd number of edges. Ours runs along +u.
fn inside_crossings(vertices: Span, projection: Projection, margin: f32) -> u32 {
    var inside = false;
    var near = false;
    var a = vec2f();
    var at = vertices.start;
    loop {
        let vertex = load_vertex(at);
        let b = project(projection, vertex.position);
        if vertex.starts_ring == 0u {
            near = near_edge(a, b, margin);
            // A vertex level with the point counts as above it, so it is crossed only once.
            let rises = b.y >= 0.0;
            inside = inside != ((a.y >= 0.0) != rises && (turn(a, b) > 0.0) == rises);
        }
        a = b;
        continuing {
            at++;
            break if at == vertices.end || near;
        }
    }
    return select(select(OUTSIDE, INSIDE, inside), NEAR, near);
}

// Weiler: the quadrants that the outline turns through add up to 4 times the winding number.
fn inside_angle(vertices: Span, projection: Projection, margin: f32) -> u32 {
    var quadrants = 0;
    var near = false;
    var a = vec2f();
    var at = vertices.start;
    loop {
        let vertex = load_vertex(at);
        let b = project(projection, vertex.position);
        if vertex.starts_ring == 0u {
            near = near_edge(a, b, margin);
            // To the opposite quadrant, the side on which the edge passes gives the sign.
            let step = (quadrant(b) - quadrant(a)) & 3;
            quadrants += select(step, step - 4, step == 3 || (step == 2 && turn(a, b) < 0.0));
        }
        a = b;
        continuing {
            at++;
            break if at == vertices.end || near;
        }
    }
    return select(select(OUTSIDE, INSIDE, (quadrants & 4) != 0), NEAR, near);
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
