// How a node names its children.
//
// A node's `children` says where they are. Its lowest four bits are a set of slots, and the next four tell which
// slots are leaves. The rest is the number of the pair of places at which the children begin, counted from the root.
// With one slot in the set, it names one *child*.

const SLOTS = vec4u(1u, 2u, 4u, 8u);
const SLOT_BITS: u32 = 15u;

// The root is a child of no node. FIRST_CHILD is the first of its own.
const ROOT_CHILD: u32 = 1u;
const FIRST_CHILD: u32 = (1u << PAIR_SHIFT) | 1u;

const CHILD_WORDS: u32 = select(NODE_WORDS, PLAIN_NODE_WORDS, PLAIN_NODES);

// The address of a child's record, in the hierarchy whose root is at `root`.
fn child_address(root: u32, child: u32) -> u32 {
    let is_odd = (child & 10u) != 0u;
    let offset = select(select(0u, CHILD_WORDS, is_odd), select(2u * CHILD_WORDS, 3u * CHILD_WORDS, is_odd), (child & 12u) != 0u);
    return root + 2u * CHILD_WORDS * (child >> PAIR_SHIFT) + offset;
}
