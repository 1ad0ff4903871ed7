// The variant `planes-on-the-fly`, which `quadray bench` compares with edge planes that are stored.

import package::geometry::arithmetic;
import package::shapes::polygon::inside;

// Method 1 with nothing stored: an edge's plane holds the edge and the polygon's normal.
fn inside_planes_on_the_fly(steps: Span, normal: vec3f, point: vec3f, margin: f32) -> u32 {
    var farthest = -FAR;
    var a = load_vertex(steps.start).position;
    var at = steps.start + 1u;
    loop {
        let vertex = load_vertex(at);
        if vertex.step == STEP_EDGE {
            let outward = cross(vertex.position - a, normal);
            farthest = max(farthest, dot(outward, point - a) * inverseSqrt(max(length_squared(outward), 1e-36)));
            a = vertex.position;
        }
        continuing {
            at++;
            break if at == steps.end || farthest > margin;
        }
    }
    return side_of_distance(farthest, margin);
}
