// The surface that a ray meets first.

import package::geometry::{arithmetic, cut, ray, record};
import package::bvh::pack;
import package::scene::material;
import package::kernels::{frame, header, leaf, slide, stack};
@if(MESHES) import package::shapes::mesh::instance;

struct Intersection {
    // The distance is slide + t. Only a cast ray has a slide.
    slide: f32,
    t: f32,
    t_error: f32,
    // Whether it is within rounding of a polygon's edge, or of another surface.
    is_in_corner: bool,
    rank: u32,
    leaf: Leaf,
    // The leaf's, or NO_LINK for a miss.
    link: u32,
    // In a mesh, the face's number.
    face: u32,
    // The details of a hit on a solid.
    solid: SolidHit,
    // The address of its material, and for glass that of other glass which touches it here, or NO_LINK.
    material: u32,
    neighbour: u32,
    // For a *decal*, which is a dissolved surface that coincides with another, the rank after its own. Otherwise 0.
    rank_beneath: u32,
}

const NO_HIT = Intersection(0.0, FAR, 0.0, false, 0u, Leaf(), NO_LINK, 0u, SolidHit(), NO_LINK, NO_LINK, 0u);

// Two hits within this many times their `t_error` of each other are in a corner, or on surfaces that coincide.
const CORNER_T_ERRORS: f32 = 4.0;

// The winner so far.
struct Nearest {
    hit: Intersection,
    // No hit that is certainly behind some other may win, whatever it ties with. Measured like hit.t.
    ceiling: f32,
}

// Tests one leaf, whose first record is at `at`.
fn update_closest_hit(before: Nearest, leaf: Leaf, at: u32, ray: WorldRay, clip: ClipInterval) -> Nearest {
    var best = before.hit;
    var ceiling = before.ceiling;
    var header = load_leaf(at, leaf.instance);
    let link = header.link;
    let approach = approach_shape(ray, header);
    let shift = select(0.0, sealed(vec3f(best.slide - approach.slide)).x, CASTS);
    let crossing = leaf_hit(at, header, approach.ray, slid(clip, approach.slide), ceiling + shift);
    if crossing.count > 0u {
        header = load_with_material(at, header);
    }
    let is_passed = DISSOLVES && ray.left.child == NOTHING && header.rank < ray.left.instance;
    if crossing.count > 0u && !(MESHES && header.material == NO_LINK) && !is_passed {
        // Hits that rounding cannot tell apart go by rank, so one surface wins everywhere.
        let face = select(0u, header.face, MESHES);
        let behind = crossing.t - (best.t + shift);
        let is_tie = abs(behind) <= max(crossing.t_error, best.t_error) && (header.rank != best.rank || face != best.face);
        let is_close = abs(behind) <= CORNER_T_ERRORS * max(crossing.t_error, best.t_error);
        let outranks = header.rank < best.rank || (header.rank == best.rank && face < best.face);
        ceiling = min(ceiling + shift, crossing.t + crossing.t_error);
        var is_touching = false;
        if NESTS && is_tie && (header.rank & best.rank & RANK_GLASS) != 0u {
            is_touching = touches(best, header, crossing.is_near_edge);
        }
        let top_rank = min(header.rank, best.rank);
        let is_decal = DISSOLVES && is_tie && header.rank != best.rank && top_rank < RANK_OPAQUE;
        let rank_beneath = select(0u, top_rank + 1u, is_decal);
        if select(behind < 0.0, outranks, is_tie) {
            let neighbour = select(NO_LINK, best.material, is_touching);
            // Where two faces of one decal meet, the first may have tied with what is beneath them.
            let inherited = select(0u, best.rank_beneath, DISSOLVES && is_tie);
            best = Intersection(approach.slide, crossing.t, crossing.t_error, crossing.is_near_edge || is_close, header.rank, leaf, link, face, last_solid_hit, header.material, neighbour, select(inherited, rank_beneath, is_decal));
        } else {
            best.neighbour = select(best.neighbour, header.material, is_touching);
            best.rank_beneath = max(best.rank_beneath, rank_beneath);
            best.is_in_corner |= is_close;
            ceiling -= shift;
        }
    }
    return Nearest(best, ceiling);
}

// Whether the best hit and a new one are on two pieces of glass that may face each other. Faces of one index that meet at
// an edge are of one piece, and so are the faces of one object and material.
fn touches(best: Intersection, header: Header, is_near_edge: bool) -> bool {
    if is_kind(header.link, KIND_SOLID) && is_kind(best.link, KIND_SOLID) {
        return last_solid_hit.starts_inside != best.solid.starts_inside;
    }
    if is_near_edge {
        return load_material(header.material).medium != load_material(best.material).medium;
    }
    return header.rank != best.rank || header.material != best.material;
}

// The address of a leaf's first record.
fn load_leaf_address(leaf: Leaf) -> u32 {
    var root = load_top_root();
    @if(MESHES) root = select(root, load_instance_record(leaf.instance).root, leaf.instance != 0u);
    return child_address(root, leaf.child);
}

// The header of what was hit, with its material.
fn load_hit_header(hit: Intersection) -> Header {
    let at = load_leaf_address(hit.leaf);
    return load_with_material(at, load_leaf(at, hit.leaf.instance));
}

// What a hit shows.
fn load_hit_interior(hit: Intersection, header: Header) -> Interior {
    var interior = Interior(header.object, header.material, 0u);
    if is_kind(hit.link, KIND_SOLID) {
        interior = load_interior(link_address(hit.solid.interior));
    }
    return interior;
}
