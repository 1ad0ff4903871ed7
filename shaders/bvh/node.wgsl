// A node of four boxes, and the slab test on all of them at once.

import package::geometry::arithmetic;
import package::bvh::pack;
import package::kernels::frame;

// Covers the error of a box test that grows with t: in the origin, the direction and the arithmetic.
const BOX_ROUNDING: f32 = 4.7683716e-7;

// A positive f32 grows by at least BOX_ROUNDING of itself in this many steps to the next one.
const BOX_ROUNDING_STEPS: i32 = 8;

// Where a ray enters a box that it does not meet.
const UNMET: f32 = 3e38;

// Stands in for a direction's zero component.
const MIN_COMPONENT: f32 = 1e-20;

// Four boxes on a grid of 256 steps a side. `low` and `high` hold one byte per child for each axis.
struct Node {
    corner: vec3f,
    children: u32,
    low: vec3u,
    // The high halves of two f32s.
    steps_xy: u32,
    high: vec3u,
    step_z: f32,
}

// A node whose four boxes are stored as f32s.
struct PlainNode {
    min_x: vec4f,
    min_y: vec4f,
    min_z: vec4f,
    max_x: vec4f,
    max_y: vec4f,
    max_z: vec4f,
    children: u32,
}

@if(!PLAIN_NODES) alias StoredNode = Node;
@if(PLAIN_NODES) alias StoredNode = PlainNode;

// Where a ray enters and leaves a box's slab, on each axis.
struct Slabs {
    near: vec3f,
    far: vec3f,
}

// A ray in a hierarchy's space.
struct BoxRay {
    origin: vec3f,
    inverse: vec3f,
    t_min: f32,
    // How far the origin's error may move a t, on each axis. Only a ray in a mesh's space has any.
    t_error: vec3f,
    // A software adapter adds this to each t, so that the ray enters no finite box at a negative t. It is 0 unless t_min is negative.
    shift: f32,
}

// The direction need not have unit length. `error` is that of the origin, beyond its rounding to f32.
fn box_ray(origin: vec3f, direction: vec3f, t_min: f32, error: vec3f) -> BoxRay {
    let size = max(abs(direction), vec3f(MIN_COMPONENT));
    let inverse = 1.0 / select(size, -size, direction < vec3f());
    // Every finite box lies within 1 of the space's origin, on each axis.
    let reaches = (abs(origin) + 1.0) * abs(inverse);
    let shift = min(min(reaches.x, reaches.y), min(reaches.z, max(-t_min, 0.0)));
    return BoxRay(origin, inverse, t_min, error * abs(inverse), shift);
}

fn load_stored_node(at: u32) -> StoredNode {
    @if(!PLAIN_NODES) return load_node(at);
    @if(PLAIN_NODES) return load_plain_node(at);
}

fn is_node(child: u32) -> bool {
    return (child & ~(child >> 4u) & SLOT_BITS) != 0u;
}

fn load_bytes(words: vec3u, slot: u32) -> vec3f {
    return vec3f(bitcast<vec3i>((words >> vec3u(8u * slot)) & vec3u(255u)));
}

// The compiler shares what the four slots have in common. The `margins` are added to the ts.
@if(!PLAIN_NODES)
fn load_slabs(node: Node, slot: u32, ray: BoxRay, margins: Slabs) -> Slabs {
    let corner = (node.corner - ray.origin) * ray.inverse;
    let step = vec3f(bitcast<vec2f>(vec2u(node.steps_xy & 0xffff0000u, node.steps_xy << 16u)), node.step_z) * ray.inverse;
    let front = load_bytes(select(node.low, node.high, ray.inverse < vec3f()), slot);
    let back = load_bytes(select(node.high, node.low, ray.inverse < vec3f()), slot);
    return Slabs((corner + margins.near) + step * front, (corner + margins.far) + step * back);
}

@if(PLAIN_NODES)
fn load_slabs(node: PlainNode, slot: u32, ray: BoxRay, margins: Slabs) -> Slabs {
    let low = vec3f(node.min_x[slot], node.min_y[slot], node.min_z[slot]);
    let high = vec3f(node.max_x[slot], node.max_y[slot], node.max_z[slot]);
    let is_backward = ray.inverse < vec3f();
    return Slabs(
        (select(low, high, is_backward) - ray.origin) * ray.inverse + margins.near,
        (select(high, low, is_backward) - ray.origin) * ray.inverse + margins.far,
    );
}

struct BoxHit {
    // Whether the ray meets the box before the limit.
    is_met: bool,
    // The t at which it enters, with any shift.
    entry: f32,
}

fn test_box(node: StoredNode, slot: u32, ray: BoxRay, limit: f32, nearest_first: bool) -> BoxHit {
    // A shadow ray's t_min is not negative.
    let shift = select(0.0, ray.shift, SOFTWARE && nearest_first);
    let t_error = select(vec3f(), ray.t_error, MESHES) + 2.0 * BOX_ROUNDING * shift;
    let margins = Slabs(shift - t_error, shift + t_error);
    let slabs = load_slabs(node, slot, ray, margins);
    if SOFTWARE {
        // Floats compare as their bits do, which spares the care for NaN. Only two negative ones are misjudged, and that widens the span.
        let nears = bitcast<vec3i>(slabs.near);
        let fars = bitcast<vec3i>(slabs.far);
        let near = max(max(nears.x, nears.y), max(nears.z, bitcast<i32>(ray.t_min + shift)));
        let far = min(min(fars.x, fars.y), min(fars.z, bitcast<i32>(limit + shift + 2.0 * BOX_ROUNDING * shift)));
        let is_met = bitcast<f32>(near) <= (1.0 + 2.0 * BOX_ROUNDING) * bitcast<f32>(far);
        return BoxHit(select(near <= far + 2 * BOX_ROUNDING_STEPS, is_met, nearest_first), bitcast<f32>(near));
    }
    let near = max(max(slabs.near.x, slabs.near.y), max(slabs.near.z, ray.t_min));
    let far = min(min(slabs.far.x, slabs.far.y), min(slabs.far.z, limit));
    return BoxHit(near - far <= BOX_ROUNDING * (abs(near) + abs(far)), near);
}

struct Met {
    // The node's `children`, with only the slots whose boxes the ray meets.
    children: u32,
    // The slot to follow first, or 0.
    first: u32,
}

// The children whose boxes the ray meets before `limit`, but for the child `left`.
fn test_boxes(node: StoredNode, ray: BoxRay, left: u32, limit: f32, nearest_first: bool) -> Met {
    let children = node.children;
    count(COUNT_BOX, countOneBits(children & SLOT_BITS));
    let hits = array(
        test_box(node, 0u, ray, limit, nearest_first),
        test_box(node, 1u, ray, limit, nearest_first),
        test_box(node, 2u, ray, limit, nearest_first),
        test_box(node, 3u, ray, limit, nearest_first),
    );
    let open = children & ~select(0u, left, (left ^ children) <= SLOT_BITS);
    let slots = select(vec4u(), SLOTS & vec4u(open), vec4(hits[0].is_met, hits[1].is_met, hits[2].is_met, hits[3].is_met));
    let entries = vec4f(hits[0].entry, hits[1].entry, hits[2].entry, hits[3].entry);
    let all = (slots.x | slots.y) | (slots.z | slots.w);
    let nearest = of_least(slots, select(entries, vec4f(UNMET), slots == vec4u()));
    return Met((children & ~SLOT_BITS) | all, select(lowest_bit(all), nearest, ORDERED && nearest_first));
}
