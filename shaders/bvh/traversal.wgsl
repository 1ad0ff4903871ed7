// Takes a ray down a hierarchy to its next leaf.
//
// It goes straight to the nearest child. The others wait as one entry of the stack: the node's `children`, with
// only their slots.

import package::geometry::arithmetic;
import package::bvh::{node, pack};
import package::kernels::stack;

// Goes on from `start` to the next child that is no node, and whose box the ray meets before `limit`, if there is one.
fn descend(root: u32, start: u32, ray: BoxRay, left: u32, limit: f32, nearest_first: bool) -> u32 {
    var child = start;
    if is_node(child) {
        loop {
            // A software driver also computes for lanes that have left the loop. A leaf would give it denormal numbers, which are slow.
            let at = child_address(root, select(ROOT_CHILD, child, !SOFTWARE || is_node(child)));
            child = take_child(test_boxes(load_stored_node(at), ray, left, limit, nearest_first));
            continuing {
                break if !is_node(child);
            }
        }
    }
    return child;
}

// The first child that the ray has met or, if there is none, the next that waits. The others go on the stack.
fn take_child(met: Met) -> u32 {
    let is_missed = met.first == 0u;
    let waiting = select(met.children, peek(is_missed), is_missed);
    let taken = select(met.first, lowest_bit(waiting & SLOT_BITS), is_missed);
    let others = waiting ^ taken;
    pop_and_push(is_missed, select(others, NOTHING, (others & SLOT_BITS) == 0u));
    return (waiting & ~SLOT_BITS) | taken;
}
