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
        var at = load_node_address(root, child);
        loop {
            let node = load_stored_node(select(child_address(root, child), at, SOFTWARE));
            let met = test_boxes(node, ray, left, limit, nearest_first);
            // A processor waits for each step from the boxes to the next fetch. So the addresses that it may choose from are
            // worked out beforehand, and not from `child`.
            let waiting = peek(SOFTWARE);
            let if_missed = load_node_address(root, (waiting & ~SLOT_BITS) | lowest_bit(waiting & SLOT_BITS));
            let if_met = child_address(child_address(root, node.children & ~SLOT_BITS), met.first & SLOT_BITS);
            at = select(select(if_met, root, (met.first & (node.children >> 4u)) != 0u), if_missed, (met.children & SLOT_BITS) == 0u);
            child = take_child(met);
            continuing {
                break if select(!is_node(child), at == root, SOFTWARE);
            }
        }
    }
    return child;
}

// The root's address stands for a child that is no node. A software driver also computes for lanes that have left the loop, and
// a leaf would give it denormal numbers, which are slow.
fn load_node_address(root: u32, child: u32) -> u32 {
    return select(root, child_address(root, child), is_node(child));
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
