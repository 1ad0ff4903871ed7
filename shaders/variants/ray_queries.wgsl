// The variant `ray-queries`: the device traverses a hierarchy of its own over padded boxes, and our tests decide each leaf that
// it finds. The condition RAY_QUERIES leaves out the usual `first_hit` and `transmittance`.

import package::geometry::{arithmetic, cut, ray};
import package::render::{intersection, traverse};
import package::kernels::{header, slide};

// Every box that the device has lies within this distance of the origin.
const STRUCTURE_REACH: f32 = 2.0;

// Covers the error of the device's distances, as a share of them.
const QUERY_ROUNDING: f32 = 1e-5;

@group(2) @binding(0) var structure: acceleration_structure;

// The number of endless shapes, which the device knows nothing of, and their children. Then come the tables. Each of
// the device's instances has the address of ours, or 0, and where the children for its boxes begin.
@group(2) @binding(1) var<storage, read> leaves: array<u32>;

// The ray as the device is given it, which starts at this t of ours.
struct Query {
    origin: vec3f,
    start: f32,
}

// A query cannot look back, and a distant origin would lose too much to rounding. So it starts next to the boxes.
fn query_of(ray: WorldRay, clip: ClipInterval) -> Query {
    let approach = approach_shape(ray, Header(vec3f(), 0u, vec3f(), 1.0, 0u, 0u, 0u, 0u));
    let t = max(start_of(ray, clip) - approach.slide, -length(approach.ray.origin) - STRUCTURE_REACH);
    return Query(point_at(approach.ray, t), approach.slide + t);
}

fn query_limit(t: f32, start: f32) -> f32 {
    return clamp(t - start + QUERY_ROUNDING * (abs(t) + abs(start)), 0.0, FAR);
}

fn candidate_leaf(candidate: RayIntersection) -> Leaf {
    let at = candidate.instance_custom_data;
    return Leaf(leaves[leaves[at + 1u] + candidate.primitive_index], leaves[at]);
}

fn is_left(leaf: Leaf, ray: WorldRay) -> bool {
    return leaf.child == ray.left.child && leaf.instance == ray.left.instance;
}

fn first_hit(ray: WorldRay, clip: ClipInterval) -> Intersection {
    var winner = Nearest(NO_HIT, clip.leave.t + clip.leave.t_error);
    let given = query_of(ray, clip);
    var limit = query_limit(winner.ceiling, given.start);
    var query: ray_query;
    rayQueryInitialize(&query, structure, RayDesc(0u, 0xffu, 0.0, limit, given.origin, ray.direction));
    for (var turn = 1u; ; turn++) {
        var leaf = Leaf(leaves[min(turn, leaves[0])], 0u);
        if turn > leaves[0] {
            if !rayQueryProceed(&query) {
                break;
            }
            leaf = candidate_leaf(rayQueryGetCandidateIntersection(&query));
        }
        if !is_left(leaf, ray) {
            winner = update_closest_hit(winner, leaf, load_leaf_address(leaf), ray, clip);
        }
        // The device is told of a hit only so that it looks no farther.
        let reach = query_limit(winner.hit.slide + winner.ceiling, given.start);
        if turn > leaves[0] && reach < limit {
            limit = reach;
            rayQueryGenerateIntersection(&query, reach);
        }
    }
    return winner.hit;
}

fn transmittance(ray: WorldRay, distance: f32) -> vec3f {
    let clip = clip_interval_of(ray);
    var attenuation = attenuation_new(ray);
    let given = query_of(ray, clip);
    let limit = query_limit(min(distance, clip.leave.t + clip.leave.t_error), given.start);
    var query: ray_query;
    rayQueryInitialize(&query, structure, RayDesc(0u, 0xffu, 0.0, limit, given.origin, ray.direction));
    var leaf = Leaf();
    var turn = 0u;
    while !attenuation.is_blocked {
        if !attenuation.has_more {
            turn++;
            leaf = Leaf(leaves[min(turn, leaves[0])], 0u);
            if turn > leaves[0] {
                if !rayQueryProceed(&query) {
                    break;
                }
                leaf = candidate_leaf(rayQueryGetCandidateIntersection(&query));
            }
        }
        if !is_left(leaf, ray) {
            attenuation = attenuate(attenuation, leaf, load_leaf_address(leaf), ray, clip, distance);
        }
    }
    return attenuation.passed;
}
