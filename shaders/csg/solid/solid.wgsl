// A solid, or a whole model of cells, as a graph of steps that leads from a point to what is there.
//
// A step tests the side of a surface, moves into a fill's frame, or selects a lattice's tile. Along a ray, each step's answer
// holds until some t, and the least of those ends a *piece* of the ray. The traversal then takes up that step again, so nothing
// above it is repeated. A hit is where a piece has another interior than the one that the ray started in.
//
// A link's tag here is a STEP_ kind.

import package::geometry::{arithmetic, cut, ray, record};
import package::shapes::torus::ring;
import package::csg::{solid::implicit, solid::lattice};
import package::kernels::{frame, header, marks, stack};

struct Solid {
    // The corners of a box whose faces are clear of the solid's.
    low: vec3f,
    root: u32,
    high: vec3f,
    // The address of the listed interiors' links, four to a word.
    slots: u32,
}

// local = rotation (point - translation). If any fill is rotated, its `Axes` come after it.
struct Fill {
    translation: vec3f,
    next: u32,
    slot: u32,
}

// The ray in each fill or tile is (base + offset) + t direction. The bases come first, then the offsets, and then
// the directions. What a scene has no use for stays unwritten.
var<private> level_vectors: array<vec3f, max(select(1u, 3u, HAS_ROTATIONS) * LEVELS, MAX_REGISTER_BYTES / 12u + 1u)>;
var<private> level_slots: array<u32, LEVELS>;
// The fill or lattice that led there.
var<private> level_steps: array<u32, LEVELS>;

struct Level {
    base: vec3f,
    offset: vec3f,
    direction: vec3f,
    slot: u32,
}

// Constantly false for a kind that the scene lacks, so that its code is dropped.
fn uses_step(link: u32, kind: u32) -> bool {
    return uses_steps(kind) && link_tag(link) == kind;
}

fn uses_steps(kind: u32) -> bool {
    return (STEP_KINDS & (1u << kind)) != 0u;
}

fn is_test(link: u32) -> bool {
    return link_tag(link) < STEP_FILL;
}

fn store_level(index: u32, level: Level, step: u32) {
    if LEVELS > 1u {
        level_vectors[index] = level.base;
    }
    if HAS_ROTATIONS {
        level_vectors[LEVELS + index] = level.offset;
        level_vectors[2u * LEVELS + index] = level.direction;
        level_steps[index] = step;
    }
    if uses_steps(STEP_LISTED) {
        level_slots[index] = level.slot;
    }
}

fn load_level(index: u32, ray: LocalRay) -> Level {
    var level = Level(ray.origin, ray.lost, ray.direction, 0u);
    if LEVELS > 1u {
        level.base = level_vectors[index];
    }
    if HAS_ROTATIONS {
        level.offset = level_vectors[LEVELS + index];
        level.direction = level_vectors[2u * LEVELS + index];
    }
    if uses_steps(STEP_LISTED) {
        level.slot = level_slots[index];
    }
    return level;
}

// Prepares a traversal at `t`, and returns where to start it.
fn restart(solid: Solid, t: f32) -> Mark {
    clear_marks();
    return Mark(t, solid.root, 0u);
}

fn solid_start(ray: LocalRay) {
    store_level(0u, Level(ray.origin, ray.lost, ray.direction, 0u), EMPTY);
}

// The interior at start.until, found from that step on.
fn solid_descend(solid: Solid, ray: LocalRay, start: Mark) -> u32 {
    let t = start.until;
    var link = start.link;
    var index = level_of(start);
    var level = load_level(index, ray);
    loop {
        // Fills and lattices come first, since a traversal most often goes on from a tile's wall.
        let step = link;
        // A point has no direction. Where the compiler can see that, it drops all the arithmetic of t.
        level.direction = select(level.direction, vec3f(), LOCATES);
        if uses_step(step, STEP_FILL) {
            let fill = load_fill(link_address(step));
            level.base -= fill.translation;
            if HAS_ROTATIONS {
                let rotation = load_matrix(link_address(step) + FILL_WORDS);
                level = Level(rotation * level.base, rotation * level.offset, rotation * level.direction, level.slot);
            }
            level.slot += fill.slot;
            link = fill.next;
        } else if uses_step(step, STEP_LATTICE) {
            count(COUNT_BOX, 1u);
            let lattice = load_lattice(link_address(step));
            let base = sealed(level.base - lattice.origin);
            let tile = tile_at(lattice, base + level.offset, level.direction, t);
            add_mark(Mark(tile.until, step, index));
            level.base = base - lattice_center(lattice, tile.indices);
            link = lattice.outer;
            if all(tile.indices >= vec3f()) && all(tile.indices < lattice.counts) {
                let counts = vec3u(lattice.counts);
                let indices = vec3u(tile.indices);
                let entry = indices.x + counts.x * (indices.y + counts.y * indices.z);
                link = load_entry(lattice.table, entry);
                if uses_steps(STEP_LISTED) {
                    level.slot += load_entry(lattice.table, entry + counts.x * counts.y * counts.z);
                }
            }
        }
        if uses_step(step, STEP_FILL) || uses_step(step, STEP_LATTICE) {
            index++;
            // A point is looked up once, so it never comes back to a level.
            if !LOCATES {
                store_level(index, level, step);
            }
        }

        if is_test(link) {
            loop {
                count(COUNT_POLYGON, u32(link_tag(link) == STEP_PLANE));
                count(COUNT_BOX, u32(link_tag(link) == STEP_SPLIT));
                count(COUNT_QUADRIC, u32(link_tag(link) >= STEP_QUADRIC));
                let surface = load_implicit(link_address(link));
                var p = sealed(level.base - surface.anchor) + level.offset;
                var d = select(level.direction, vec3f(), LOCATES);
                if uses_step(link, STEP_TILTED) || uses_step(link, STEP_TORUS) {
                    let local_from_world = load_matrix(link_address(link) + IMPLICIT_WORDS);
                    p = local_from_world * p;
                    d = local_from_world * d;
                }
                var side: Side;
                if uses_step(link, STEP_TORUS) {
                    side = ring_side_at(load_ring(surface), p, d, t);
                } else {
                    side = side_at(surface, p, d, t);
                }
                add_mark(Mark(side.until, link, index));
                link = select(surface.negative, surface.positive, side.is_positive);
                continuing {
                    break if !is_test(link);
                }
            }
        }
        continuing {
            break if link_tag(link) >= STEP_LISTED;
        }
    }
    if uses_step(link, STEP_LISTED) {
        link = load_entry(solid.slots, level.slot + link_address(link));
    }
    return link;
}

// The unit normal, of either sign, where the traversal has just crossed `mark`; and in w the size of the numbers that placed that surface.
fn crossed_normal(ray: LocalRay, mark: Mark) -> vec4f {
    let level = load_level(mark.level, ray);
    let along = level.offset + mark.until * level.direction;
    var normal: vec3f;
    var magnitude = 0.0;
    if uses_step(mark.link, STEP_LATTICE) {
        let lattice = load_lattice(link_address(mark.link));
        let base = sealed(level.base - lattice.origin);
        normal = crossed_wall_normal(lattice, base + level.offset, level.direction, mark.until);
        magnitude = length(base + along);
    } else {
        let surface = load_implicit(link_address(mark.link));
        var local_from_world = mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
        if uses_step(mark.link, STEP_TILTED) || uses_step(mark.link, STEP_TORUS) {
            local_from_world = load_matrix(link_address(mark.link) + IMPLICIT_WORDS);
        }
        let x = local_from_world * (sealed(level.base - surface.anchor) + along);
        normal = 2.0 * (surface.diagonal * x + surface.linear) * local_from_world;
        magnitude = min(length(normal), sqrt(abs(surface.constant)));
        if uses_step(mark.link, STEP_TORUS) {
            normal = ring_normal(load_ring(surface), x) * local_from_world;
            magnitude = 2.0 * ring_size(load_ring(surface)) / length(normal);
        }
    }
    if HAS_ROTATIONS {
        for (var index = mark.level; index > 0u; index--) {
            let step = level_steps[index];
            if uses_step(step, STEP_FILL) {
                normal = normal * load_matrix(link_address(step) + FILL_WORDS);
            }
        }
    }
    // The gradient vanishes at a cone's apex.
    return vec4f(normalize_or(normal, ray.direction), magnitude);
}

// Two surfaces of one kind in one frame would have been merged if they were meant to coincide.
fn is_distinct_from(a: Mark, b: Mark) -> bool {
    let kind = link_tag(a.link);
    return is_test(a.link) && kind != STEP_SPLIT && kind == link_tag(b.link) && level_of(a) == level_of(b);
}

// Outside the box, every plane that the ray crosses would be a piece for nothing.
fn span_in_box(solid: Solid, ray: LocalRay) -> vec2f {
    let margin = 4.0 * point_error(ray, 0.0);
    let size = max(abs(ray.direction), vec3f(TINY));
    let inverse = 1.0 / select(size, -size, ray.direction < vec3f());
    let a = (solid.low - margin - ray.origin) * inverse;
    let b = (solid.high + margin - ray.origin) * inverse;
    return vec2f(min(max_element(min(a, b)), FAR), -max_element(-max(a, b)));
}

// Whether a surface at `end` may be the `border` over again, if both ts are known to within `t_error`.
fn may_coincide_with(border: Mark, end: Mark, t_error: f32) -> bool {
    return end.until - border.until <= t_error && !is_distinct_from(border, end);
}

// Borders that may coincide count as one. Each must be that uncertain itself: a grazed surface has a long `t_error`, within
// which the ray may plainly cross another.
//
// This also sets `last_solid_hit`. Unlike its twin it looks up every piece in one place, so that the kernel holds one copy of
// `solid_descend`.
fn solid_hit(solid: Solid, ray: LocalRay, cut: ClipInterval, t_max: f32) -> Crossing {
    let clip = thickened(cut, ray);
    solid_start(ray);
    let span = span_in_box(solid, ray);
    let t_start = max(ray.t_min, span.x);
    let t_end = min(t_max, span.y);
    var next = restart(solid, max(t_start, clip.enter.t));
    var crossed = Mark(next.until, EMPTY, 0u);
    var is_first = next.until == t_start;
    // The interior that the ray starts in, and the one beyond the `pending` border.
    var medium = EMPTY;
    var beyond = EMPTY;
    var pending = Mark(-FAR, EMPTY, 0u);
    var pending_t_error = 0.0;
    var interior: u32;
    loop {
        var end: Mark;
        // For Metal and Direct3D, naga works out a `let` again at `break if`, when its operands have changed.
        var is_over: bool;
        loop {
            let is_cut_off = CUTS && next.until >= clip.leave.t;
            interior = solid_descend(solid, ray, Mark(next.until, select(next.link, EMPTY, is_cut_off), next.level));
            end = nearest;
            if CUTS && (is_cut_off || end.until >= clip.leave.t) {
                end = Mark(select(clip.leave.t, FAR, is_cut_off), EMPTY, 0u);
            }
            medium = select(medium, interior, is_first);
            beyond = select(beyond, interior, is_first);
            is_first = false;
            let is_past = end.until >= FAR || end.until - point_error(ray, end.until) / MIN_COSINE > t_end;
            is_over = interior != beyond || select(end.until > pending.until + pending_t_error, is_past, beyond == medium);
            if !is_over {
                crossed = end;
                next = end;
                if mark_count > MAX_MARKS {
                    next = restart(solid, end.until);
                } else {
                    drop_mark();
                }
            }
            continuing {
                break if is_over;
            }
        }

        var is_done = interior == beyond;
        if !is_done {
            let t = crossed.until;
            var found = crossed_normal(ray, Mark(t, select(crossed.link, 0u, crossed.link == EMPTY), crossed.level));
            var t_error = 0.0;
            if CUTS && crossed.link == EMPTY {
                found = vec4f(select(clip.leave.normal, clip.enter.normal, t < clip.leave.t), 0.0);
                t_error = select(clip.leave.t_error, clip.enter.t_error, t < clip.leave.t);
            }
            let error = point_error(ray, abs(t) + found.w);
            t_error += error / max(abs(dot(found.xyz, ray.direction)), MIN_COSINE) + TINY;
            let is_new = !may_coincide_with(pending, crossed, min(t_error, pending_t_error));
            is_done = is_new && beyond != medium;
            if !is_done {
                if is_new {
                    pending = crossed;
                    pending_t_error = t_error;
                    last_solid_hit.normal = found.xyz;
                    last_solid_hit.spawn_offset = 2.0 * error;
                }
                beyond = interior;
                medium = select(medium, interior, pending.until <= ray.t_min + pending_t_error);
                is_done = beyond != medium && !may_coincide_with(pending, end, pending_t_error);
                next = restart(solid, t);
            }
        }
        continuing {
            break if is_done;
        }
    }
    if beyond == medium || pending.until - pending_t_error > t_max {
        return MISS;
    }
    let is_leaving = beyond == EMPTY;
    last_solid_hit.normal = select(-last_solid_hit.normal, last_solid_hit.normal, (dot(last_solid_hit.normal, ray.direction) > 0.0) == is_leaving);
    last_solid_hit.interior = select(beyond, medium, is_leaving);
    last_solid_hit.starts_inside = medium != EMPTY;
    return Crossing(pending.until, pending_t_error, 1u, false);
}
