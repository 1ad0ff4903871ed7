// A shadow ray's traversal of a scene that is one mesh, on a software adapter. It replaces the usual `transmittance`.
//
// A shadow ray passes close to many faces, and hits few. A lane that stopped at each would keep the others waiting, so it notes
// the leaves of up to four nodes and goes on (Aila and Laine, 2009).

import package::geometry::{arithmetic, cut, ray};
import package::bvh::{node, pack, traversal};
import package::render::{attenuation, traverse};
import package::kernels::stack;

fn transmittance(ray: WorldRay, distance: f32) -> vec3f {
    let clip = clip_interval_of(ray);
    let t_max = min(distance, clip.leave.t + clip.leave.t_error);
    let traversal = start_traversal(ray, clip, t_max, false);
    var attenuation = attenuation_new(ray);
    var node = ROOT_CHILD;
    loop {
        // Each is a node's `children`, with the slots of the leaves that the ray meets.
        var noted = vec4u(NOTHING);
        loop {
            let boxes = load_stored_node(child_address(traversal.root, node));
            let met = test_boxes(boxes, traversal.box_ray, ray.left.child, t_max, false).children;
            let leaves = met & (met >> 4u) & SLOT_BITS;
            noted = select(vec4u((met & ~SLOT_BITS) | leaves, noted.xyz), noted, leaves == 0u);
            node = take_child(Met(met ^ leaves, lowest_bit((met ^ leaves) & SLOT_BITS)));
            continuing {
                break if node == NOTHING || noted.w != NOTHING;
            }
        }
        if noted.x == NOTHING {
            break;
        }
        loop {
            let leaf = Leaf((noted.x & ~SLOT_BITS) | lowest_bit(noted.x), traversal.next.instance);
            attenuation = attenuate(attenuation, leaf, child_address(traversal.root, leaf.child), ray, clip, distance);
            noted.x &= noted.x - 1u;
            noted = select(noted, vec4u(noted.yzw, NOTHING), (noted.x & SLOT_BITS) == 0u);
            continuing {
                break if noted.x == NOTHING || attenuation.is_blocked;
            }
        }
        continuing {
            break if node == NOTHING || attenuation.is_blocked;
        }
    }
    return attenuation.passed;
}
