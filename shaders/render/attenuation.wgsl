// What the surfaces that a shadow ray crosses leave of its light.

import package::geometry::{arithmetic, cut, ray, record};
import package::scene::material;
import package::render::{interaction, intersection, texture};
import package::kernels::{header, leaf};

// What a shadow ray has found so far.
struct Attenuation {
    passed: vec3f,
    // Where to go on from, if it `has_more` to cross in the same leaf.
    t_min: f32,
    is_blocked: bool,
    has_more: bool,
    // The last two crossings that tinted the light, and their ranks or ANY_RANK. Crossings of one seam are found in a row.
    recent: vec2f,
    ranks: vec2u,
}

// Two crossings within this many times their `t_error` of each other are on a seam, if they are of one object or either is near an edge.
const SEAM_T_ERRORS: f32 = 8.0;

// Stands for the rank of a crossing near an edge, which any object may share.
const ANY_RANK: u32 = NO_LINK;

fn attenuation_new(ray: WorldRay) -> Attenuation {
    return Attenuation(vec3f(1.0), ray.t_min, false, false, vec2f(-FAR), vec2u());
}

// Dims a shadow ray by one leaf, whose first record is at `at`.
fn attenuate(before: Attenuation, leaf: Leaf, at: u32, ray: WorldRay, clip: ClipInterval, distance: f32) -> Attenuation {
    const PASSES_LIGHT = HAS_GLASS || DISSOLVES;
    let rest = WorldRay(ray.base, ray.offset, ray.direction, before.t_min, ray.left);
    let t_max = min(distance, clip.leave.t + clip.leave.t_error);
    var header = load_leaf(at, leaf.instance);
    var crossing = leaf_hit(at, header, localize(rest, header.anchor, header.residual), clip, t_max);
    if (MESHES || PASSES_LIGHT) && crossing.count > 0u {
        header = load_with_material(at, header);
        let is_hidden = MESHES && header.material == NO_LINK;
        crossing.count = select(crossing.count, 0u, is_hidden);
    }
    let is_solid = is_kind(header.link, KIND_SOLID);
    let is_opaque = !PASSES_LIGHT || (header.rank & RANK_OPAQUE) != 0u;
    // A surface that the light itself lies on casts no shadow.
    let is_before_light = crossing.t + crossing.t_error < distance;
    // An opaque solid casts no shadow on what is seen from inside it.
    let is_around = is_solid && last_solid_hit.starts_inside && is_opaque;
    let is_crossed = crossing.count > 0u && is_before_light && !is_around;

    var after = before;
    after.is_blocked = is_crossed && is_opaque;
    after.passed = select(before.passed, vec3f(), after.is_blocked);

    let is_transmitted = is_crossed && !is_opaque;
    let is_cut_out = is_transmitted && uses_map(load_material(header.material), MAP_COVERAGE);
    if is_transmitted && (!SEAMS || is_solid || !attenuation_is_on_seam(before, header.rank, crossing)) {
        let hit = Intersection(0.0, crossing.t, crossing.t_error, false, 0u, leaf, header.link, header.face, last_solid_hit, NO_LINK, NO_LINK, 0u);
        let tint = shadow_tint(ray, hit, header, is_cut_out);
        // Both crossings of a plain shape are taken at once.
        after.passed *= select(tint, tint * tint, crossing.count == 2u && !is_cut_out);
        after.recent = vec2f(crossing.t, before.recent.x);
        after.ranks = vec2u(select(header.rank, ANY_RANK, crossing.is_near_edge), before.ranks.x);
    }

    // A solid or a torus finds its crossings one at a time, and a cut-out differs at each.
    let may_cross_again = (is_crossed && is_solid) || (is_transmitted && crossing.count == SEVERAL);
    after.has_more = (PASSES_LIGHT && may_cross_again) || (is_cut_out && crossing.count == 2u);
    after.t_min = select(ray.t_min, crossing.t, after.has_more);
    return after;
}

// Whether a crossing repeats a recent one, as where two faces share an edge. The light is tinted only once there.
fn attenuation_is_on_seam(attenuation: Attenuation, rank: u32, crossing: Crossing) -> bool {
    let may_share = (attenuation.ranks == vec2u(rank)) | (attenuation.ranks == vec2u(ANY_RANK)) | vec2(crossing.is_near_edge);
    return any(may_share & (abs(attenuation.recent - crossing.t) <= vec2f(SEAM_T_ERRORS * crossing.t_error)));
}

// What one crossing multiplies the light by: the colour of any glass, plus the share that the surface does not cover.
fn shadow_tint(ray: WorldRay, hit: Intersection, header: Header, is_cut_out: bool) -> vec3f {
    var material = load_material(header.material);
    @if(CUTOUTS) if is_cut_out {
        material.coverage = apply_textures(hit, header, interaction_new(ray, hit, header), material, ray.direction, 0.0, 1u << MAP_COVERAGE).coverage;
    }
    return material.transmit * material.color + select(0.0, 1.0 - material.coverage, DISSOLVES);
}
