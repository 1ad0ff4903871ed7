// A node of four boxes, and the slab test on all of them at once.

// Covers the error of a box test that grows with t: in the origin, the direction and the arithmetic.
const BOX_ROUNDING: f32 = 4.7683716e-7;

// Stands in for a direction's zero component.
const MIN_COMPONENT: f32 = 1e-20;

// Four boxes on a grid of 256 steps a side. `low` and `high` hold one byte per child for each axis.
struct Node {
    corner: vec3f,
    step_x: f32,
    low: vec3u,
    step_y: f32,
    high: vec3u,
    step_z: f32,
    children: vec4u,
}

// The same boxes as f32s.
struct PlainNode {
    min_x: vec4f,
    min_y: vec4f,
    min_z: vec4f,
    max_x: vec4f,
    max_y: vec4f,
    max_z: vec4f,
    children: vec4u,
}

// Where a ray enters and leaves each child's slab, on each axis.
struct Slabs {
    near: array<vec4f, 3>,
    far: array<vec4f, 3>,
}

// A ray in a hierarchy's space.
struct BoxRay {
    origin: vec3f,
    inverse: vec3f,
    t_min: f32,
    // How far the origin's error may move a t, on each axis. Only a ray in a mesh's space has any.
    slack: vec3f,
}

// The direction need not have unit length. `error` is that of the origin, beyond its rounding to f32.
fn box_ray(origin: vec3f, direction: vec3f, t_min: f32, error: vec3f) -> BoxRay {
    let size = max(abs(direction), vec3f(MIN_COMPONENT));
    let inverse = 1.0 / select(size, -size, direction < vec3f());
    return BoxRay(origin, inverse, t_min, error * abs(inverse));
}

// start + step × each byte of `word`.
fn load_steps_from(start: f32, step: f32, word: u32) -> vec4f {
    return start + step * vec4f(bitcast<vec4i>((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u)));
}

fn load_children(at: u32) -> vec4u {
    return select(load_node(at).children, load_plain_node(at).children, PLAIN_NODES);
}

fn load_slabs(node: Node, ray: BoxRay) -> Slabs {
    let corner = (node.corner - ray.origin) * ray.inverse;
    let near = select(corner, corner - ray.slack, MESHES);
    let far = select(corner, corner + ray.slack, MESHES);
    let step = vec3f(node.step_x, node.step_y, node.step_z) * ray.inverse;
    let front = select(node.low, node.high, ray.inverse < vec3f());
    let back = select(node.high, node.low, ray.inverse < vec3f());
    return Slabs(
        array(load_steps_from(near.x, step.x, front.x), load_steps_from(near.y, step.y, front.y), load_steps_from(near.z, step.z, front.z)),
        array(load_steps_from(far.x, step.x, back.x), load_steps_from(far.y, step.y, back.y), load_steps_from(far.z, step.z, back.z)),
    );
}

// Which of a slab's two faces comes first is settled by the address, before anything is fetched.
fn load_plain_slabs(at: u32, ray: BoxRay) -> Slabs {
    let front = vec3u(0u, 1u, 2u) + select(vec3u(), vec3u(3u), ray.inverse < vec3f());
    let back = vec3u(3u, 5u, 7u) - front;
    let o = ray.origin;
    let i = ray.inverse;
    let s = select(vec3f(), ray.slack, MESHES);
    return Slabs(
        array(load_face_ts(at + front.x, o.x, i.x) - s.x, load_face_ts(at + front.y, o.y, i.y) - s.y, load_face_ts(at + front.z, o.z, i.z) - s.z),
        array(load_face_ts(at + back.x, o.x, i.x) + s.x, load_face_ts(at + back.y, o.y, i.y) + s.y, load_face_ts(at + back.z, o.z, i.z) + s.z),
    );
}

fn load_face_ts(at: u32, origin: f32, inverse: f32) -> vec4f {
    return (bitcast<vec4f>(fetch(at)) - origin) * inverse;
}

// The links to the children whose boxes the ray meets before `limit`, and NO_LINK for the others and for `left`.
fn test_boxes(at: u32, ray: BoxRay, left: u32, limit: f32, nearest_first: bool) -> vec4u {
    let children = load_children(at);
    count(COUNT_BOX, dot(vec4u(children != vec4u(NO_LINK)), vec4u(1u)));
    var slabs = load_slabs(load_node(at), ray);
    if PLAIN_NODES {
        slabs = load_plain_slabs(at, ray);
    }
    var near = max(max(slabs.near[0], slabs.near[1]), max(slabs.near[2], vec4f(ray.t_min)));
    let far = min(min(slabs.far[0], slabs.far[1]), min(slabs.far[2], vec4f(limit)));
    var is_hit = near - far <= BOX_ROUNDING * (abs(near) + abs(far));
    if !nearest_first {
        // A shadow ray's t_min is not negative. Floats then compare as their bits do, which spares the care for NaN.
        near = bitcast<vec4f>(max(max(bits(slabs.near[0]), bits(slabs.near[1])), max(bits(slabs.near[2]), bits(vec4f(ray.t_min)))));
        let least = min(min(bits(slabs.far[0]), bits(slabs.far[1])), min(bits(slabs.far[2]), bits(vec4f(limit))));
        is_hit = near <= (1.0 + 2.0 * BOX_ROUNDING) * bitcast<vec4f>(least);
    }
    is_hit &= children != vec4u(left);
    var slots = Slots(select(vec4f(3e38), near, is_hit), select(vec4u(NO_LINK), children, is_hit));
    if ORDERED && nearest_first {
        slots = sort_slots(slots);
    }
    return slots.links;
}
