// Walks the hierarchy: for a ray's first hit, or for the light that gets along it.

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

struct Intersection {
    // The distance is slide + t. Only a cast ray has a slide.
    slide: f32,
    t: f32,
    slack: f32,
    rank: u32,
    // NO_LINK for a miss.
    link: u32,
    // If the shape is a solid.
    face: SolidHit,
    // For a glass solid, the link to another that touches it here, or NO_LINK.
    neighbour: u32,
}

struct BoxRay {
    origin: vec3f,
    inverse: vec3f,
    t_min: f32,
    left: u32,
}

// Links still to visit. The host sizes it for the tree, so it cannot overflow.
var<private> stack: array<u32, STACK_SIZE>;
var<private> stack_top: u32;

// What a hit shows.
fn hit_interior(hit: Intersection, header: Header) -> Interior {
    var interior = Interior(header.object, header.material, 0u);
    if is_kind(hit.link, KIND_SOLID) {
        interior = load_interior(link_address(hit.face.interior));
    }
    return interior;
}

fn first_hit(ray: WorldRay, kept: Kept) -> Intersection {
    var best = Intersection(0.0, FAR, 0.0, 0u, NO_LINK, SolidHit(), NO_LINK);
    // No hit that is certainly behind some other may win, whatever it ties with. Measured like best.t.
    var ceiling = kept.leave.t + kept.leave.slack;
    let box_ray = start_walk(ray, kept);
    var link = ROOT_LINK;
    loop {
        link = descend(link, box_ray, best.slide + ceiling, true);
        if link == NO_LINK {
            break;
        }
        let header = load_header(link_address(link));
        let approach = approach_shape(ray, header);
        let shift = select(0.0, sealed(vec3f(best.slide - approach.slide)).x, CASTS);
        let crossing = test_shape(link, header, approach.ray, slid(kept, approach.slide), ceiling + shift);
        if crossing.count > 0u {
            // Hits that rounding cannot tell apart go by rank, so one surface wins everywhere.
            let behind = crossing.t - (best.t + shift);
            let is_tie = abs(behind) <= max(crossing.slack, best.slack) && header.rank != best.rank;
            ceiling = min(ceiling + shift, crossing.t + crossing.slack);
            let touches = HAS_GLASS && is_kind(link, KIND_SOLID) && is_kind(best.link, KIND_SOLID) && is_tie
                && face.starts_inside != best.face.starts_inside && (header.rank & best.rank & TRANSPARENT) != 0u;
            if select(behind < 0.0, header.rank < best.rank, is_tie) {
                best = Intersection(approach.slide, crossing.t, crossing.slack, header.rank, link, face, select(NO_LINK, best.link, touches));
            } else {
                best.neighbour = select(best.neighbour, link, touches);
                ceiling -= shift;
            }
        }
        link = pop();
        continuing {
            break if link == NO_LINK;
        }
    }
    return best;
}

// The share of light that gets from `distance` along the ray to its origin. Glass tints it at
// each crossing, but does not bend it. A dissolved face only dims it.
fn transmission(ray: WorldRay, distance: f32) -> vec3f {
    var passed = vec3f(1.0);
    let kept = kept_of(ray);
    let t_max = min(distance, kept.leave.t + kept.leave.slack);
    let box_ray = start_walk(ray, kept);
    var link = ROOT_LINK;
    var rest = ray;
    loop {
        link = descend(link, box_ray, t_max, false);
        if link == NO_LINK {
            break;
        }
        let header = load_header(link_address(link));
        let crossing = test_shape(link, header, localize(rest, header.anchor, header.residual), kept, t_max);
        let is_opaque = !(HAS_GLASS || DISSOLVES) || (header.rank & TRANSPARENT) == 0u;
        // A surface that the light itself lies on casts no shadow. Nor does an opaque solid on what
        // is seen from inside it.
        let is_around = is_kind(link, KIND_SOLID) && face.starts_inside && is_opaque;
        let is_crossed = crossing.count > 0u && crossing.t + crossing.slack < distance && !is_around;
        if is_crossed {
            if is_opaque {
                passed = vec3f();
                break;
            }
            let material = load_material(header.material);
            var tint = material.transmit * material.color;
            if DISSOLVES {
                tint += 1.0 - material.coverage;
            }
            passed *= select(tint, tint * tint, crossing.count == 2u);
        }
        // Light is tinted at every face of a solid, however many the ray meets.
        let has_more = HAS_GLASS && is_crossed && is_kind(link, KIND_SOLID);
        rest.t_min = select(ray.t_min, crossing.t, has_more);
        if !has_more {
            link = pop();
        }
        continuing {
            break if link == NO_LINK;
        }
    }
    return passed;
}

fn test_shape(link: u32, header: Header, ray: LocalRay, kept: Kept, t_max: f32) -> Crossing {
    count(COUNT_POLYGON, u32(shape_is_flat(link)));
    count(COUNT_QUADRIC, u32(!shape_is_flat(link) && !is_kind(link, KIND_SOLID)));
    return shape_hit(link, header, ray, kept, t_max);
}

fn start_walk(ray: WorldRay, kept: Kept) -> BoxRay {
    stack_top = 0u;
    let size = max(abs(ray.direction), vec3f(MIN_COMPONENT));
    let t_min = select(ray.t_min, max(ray.t_min, kept.enter.t - kept.enter.slack), CUTS);
    return BoxRay(ray.base + ray.offset, 1.0 / select(size, -size, ray.direction < vec3f()), t_min, ray.left);
}

// Storing in any case spares a branch that lanes seldom agree on.
fn push(link: u32) {
    stack[stack_top] = link;
    stack_top += u32(link != NO_LINK);
}

fn pop() -> u32 {
    if stack_top == 0u {
        return NO_LINK;
    }
    stack_top--;
    return stack[stack_top];
}

// Goes on from `start` to the next shape whose box the ray meets before `limit`, if there is one.
fn descend(start: u32, ray: BoxRay, limit: f32, nearest_first: bool) -> u32 {
    var link = start;
    if (link & 7u) == KIND_NODE {
        loop {
            link = visit_node(link_address(link), ray, limit, nearest_first);
            continuing {
                break if (link & 7u) != KIND_NODE;
            }
        }
    }
    return link;
}

// start + step × each byte of `word`.
fn steps_from(start: f32, step: f32, word: u32) -> vec4f {
    return start + step * vec4f(bitcast<vec4i>((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u)));
}

fn node_children(at: u32) -> vec4u {
    return select(load_node(at).children, load_plain_node(at).children, PLAIN_NODES);
}

fn node_slabs(node: Node, ray: BoxRay) -> Slabs {
    let corner = (node.corner - ray.origin) * ray.inverse;
    let step = vec3f(node.step_x, node.step_y, node.step_z) * ray.inverse;
    let front = select(node.low, node.high, ray.inverse < vec3f());
    let back = select(node.high, node.low, ray.inverse < vec3f());
    return Slabs(
        array(steps_from(corner.x, step.x, front.x), steps_from(corner.y, step.y, front.y), steps_from(corner.z, step.z, front.z)),
        array(steps_from(corner.x, step.x, back.x), steps_from(corner.y, step.y, back.y), steps_from(corner.z, step.z, back.z)),
    );
}

// Which of a slab's two faces comes first is settled by the address, before anything is fetched.
fn plain_node_slabs(at: u32, ray: BoxRay) -> Slabs {
    let front = vec3u(0u, 1u, 2u) + select(vec3u(), vec3u(3u), ray.inverse < vec3f());
    let back = vec3u(3u, 5u, 7u) - front;
    let o = ray.origin;
    let i = ray.inverse;
    return Slabs(
        array(face_ts(at + front.x, o.x, i.x), face_ts(at + front.y, o.y, i.y), face_ts(at + front.z, o.z, i.z)),
        array(face_ts(at + back.x, o.x, i.x), face_ts(at + back.y, o.y, i.y), face_ts(at + back.z, o.z, i.z)),
    );
}

fn face_ts(at: u32, origin: f32, inverse: f32) -> vec4f {
    return (bitcast<vec4f>(fetch(at)) - origin) * inverse;
}

fn bits(v: vec4f) -> vec4i {
    return bitcast<vec4i>(v);
}

// The slab test on four boxes at once. Returns the link to follow, and leaves the others on the stack.
fn visit_node(at: u32, ray: BoxRay, limit: f32, nearest_first: bool) -> u32 {
    let children = node_children(at);
    count(COUNT_BOX, dot(vec4u(children != vec4u(NO_LINK)), vec4u(1u)));
    var slabs = node_slabs(load_node(at), ray);
    if PLAIN_NODES {
        slabs = plain_node_slabs(at, ray);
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
    is_hit &= children != vec4u(ray.left);
    var slots = Slots(select(vec4f(3e38), near, is_hit), select(vec4u(NO_LINK), children, is_hit));
    if ORDERED && nearest_first {
        slots = sort_slots(slots);
    }

    var next = slots.links.w;
    next = prefer(slots.links.z, next);
    next = prefer(slots.links.y, next);
    next = prefer(slots.links.x, next);
    if next == NO_LINK {
        next = pop();
    }
    return next;
}

// `link` if there is one, and then `other` waits its turn.
fn prefer(link: u32, other: u32) -> u32 {
    push(select(other, NO_LINK, link == NO_LINK));
    return select(link, other, link == NO_LINK);
}

struct Slots {
    entries: vec4f,
    links: vec4u,
}

// The sorting network for four: pairs 01 and 23, then 02 and 13, then 12.
fn sort_slots(unsorted: Slots) -> Slots {
    var s = unsorted;
    s = exchange(s, Slots(s.entries.yxwz, s.links.yxwz), (s.entries.xz > s.entries.yw).xxyy);
    s = exchange(s, Slots(s.entries.zwxy, s.links.zwxy), (s.entries.xy > s.entries.zw).xyxy);
    return exchange(s, Slots(s.entries.xzyw, s.links.xzyw), vec4<bool>(s.entries.y > s.entries.z));
}

fn exchange(slots: Slots, swapped: Slots, mask: vec4<bool>) -> Slots {
    return Slots(select(slots.entries, swapped.entries, mask), select(slots.links, swapped.links, mask));
}
