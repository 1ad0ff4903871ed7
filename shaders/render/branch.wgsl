// A ray of Whitted's tree, and the rays that a mirror, glass or a dissolved face makes of it.

import package::geometry::{arithmetic, ray};
import package::scene::material;
import package::render::{interaction, intersection, media, sampler};
import package::kernels::frame;

// Glass doubles the rays at each level. Down to this depth every one is traced.
const FULL_TREE_DEPTH: u32 = 8u;

// Below the full tree, glass ends a branch with less than this share of its pixel. A dissolved face does so at any depth.
const MIN_SHARE: f32 = 1.0 / 1024.0;

// Beyond the frame's depth, glass sends no second ray with less than this share of its pixel.
const LEAST_FORK: f32 = 1.0 / f32(1u << MOST_FORKS);

// Beyond that depth, a ray goes on through glass while it has that share, less a margin for rounding.
const LEAST_FOLLOWED: f32 = 0.99 * LEAST_FORK;

// A draft sends a second ray only for this share.
const LEAST_DRAFT_FORK: f32 = 1.0 / 16.0;

// A dissolved face passes no more of a ray's share than this, so that the ray ends after about 1,400
// faces even if they cover nothing.
const MAX_PASSED_SHARE: f32 = 0.995;

// A ray of the tree.
struct Branch {
    ray: WorldRay,
    // What the light along the ray is multiplied by on its way to the pixel.
    weight: vec3f,
    // The ray's share of its pixel: the weight without colour, scaled so that the shares of one level add up to 1 at most.
    share: f32,
    // 0 if there is no such ray.
    depth: u32,
    // The low byte counts the surfaces that it came by which were not glass. Sharing the word saves a register.
    // The rest decides `roulette`. It follows from the ray's place in the tree, and is the same in every pixel, so there is no grain.
    seed_and_mirrors: u32,
    media: u32,
}

struct Scattered {
    first: Branch,
    second: Branch,
}

// The part of a ray that a dissolved face does not cover. It keeps its depth, since it does not bounce.
// Where that part is too small to follow, the face covers all.
fn pass_through(hit: Intersection, interaction: SurfaceInteraction, material: Material, branch: Branch) -> Branch {
    let uncovered = 1.0 - material.coverage;
    let share = branch.share * min(uncovered, MAX_PASSED_SHARE);
    let depth = select(0u, branch.depth, share >= MIN_SHARE);
    return Branch(spawn_beyond(interaction, branch.ray, hit), branch.weight * uncovered, share, depth, branch.seed_and_mirrors, branch.media);
}

// Whether a surface sends new rays.
fn scatters(material: Material, branch: Branch) -> bool {
    if branch.depth >= frame.depth {
        let has_depth = material.transmit > 0.0 || (material.reflect > 0.0 && (branch.seed_and_mirrors & 0xffu) + 1u < frame.depth);
        return FOLLOWS_GLASS && has_depth && branch.share >= LEAST_FOLLOWED && branch.depth < MAX_TRANSMISSIONS;
    }
    if HAS_GLASS && material.transmit > 0.0 {
        return branch.depth <= FULL_TREE_DEPTH || branch.share >= MIN_SHARE;
    }
    return material.reflect > 0.0 && (!DISSOLVES || material.coverage == 1.0 || branch.share >= MIN_SHARE);
}

fn child_share(material: Material, branch: Branch, share: f32) -> f32 {
    return branch.share * share / max(material.reflect + material.transmit, 1.0);
}

// The least share for which glass sends a second ray.
fn least_fork(branch: Branch) -> f32 {
    // Up to four samples of a pixel divide the work, since each draws other lots.
    let pooled = LEAST_FORK * f32(1u << min(frame.sample_bits, 2u));
    let least = select(LEAST_DRAFT_FORK, pooled, frame.detail == DETAIL_FULL);
    return select(least, 0.0, branch.depth < frame.depth);
}

// Russian roulette between the two rays of glass, which would have these `shares`. Returns what each is multiplied by.
//
// If the weaker is too weak to trace, it gets a larger stake or nothing, at odds that keep its mean. The stronger gets the rest,
// so no light is lost. In a draft the stronger always wins.
fn roulette(branch: Branch, shares: vec2f) -> vec2f {
    let weaker = min(shares.x, shares.y);
    let stronger = max(shares.x, shares.y);
    let total = weaker + stronger;
    let least = least_fork(branch);
    let stake = select(least, total, total < 2.0 * least);
    let random = f32(seed_of(branch.seed_and_mirrors >> 8u) >> 8u) / 16777216.0;
    let won = select(0.0, stake, frame.detail == DETAIL_FULL && random * stake < weaker);
    let factors = vec2f(won, total - won) / max(vec2f(weaker, stronger), vec2f(TINY));
    return select(select(factors.yx, factors, shares.x < shares.y), vec2f(1.0), !FOLLOWS_GLASS || weaker >= least);
}

fn child_branch(interaction: SurfaceInteraction, material: Material, branch: Branch, direction: vec3f, side: f32, tint: vec3f, share: f32) -> Branch {
    let seed = branch.seed_and_mirrors >> 8u;
    let mirrors = (branch.seed_and_mirrors & 0xffu) + u32(material.transmit == 0.0);
    return Branch(
        spawn(interaction, keep_on_side(interaction, direction, side)),
        branch.weight * tint,
        child_share(material, branch, share),
        branch.depth + 1u,
        select(0u, (select(seed + 1u, seed_of(seed), side > 0.0) << 8u) | mirrors, FOLLOWS_GLASS),
        branch.media,
    );
}

// The reflected ray and then the refracted one.
fn scatter(hit: Intersection, interaction: SurfaceInteraction, material: Material, branch: Branch) -> Scattered {
    let d = branch.ray.direction;
    let n = select(interaction.normal, interaction.shading_normal, dot(interaction.shading_normal, d) < 0.0);

    let crossed = boundary(branch.media, hit, material, interaction.is_entering);
    let bent = refraction(d, n, crossed.eta);
    let is_glass = HAS_GLASS && material.transmit > 0.0;
    let mirrored = select(0.0, material.transmit * bent.w, HAS_GLASS);
    let through = material.transmit - mirrored;
    // A mirror on the glass takes no part in the roulette, since only glass is followed to any depth.
    let coated = material.reflect + mirrored;
    let is_faint = FOLLOWS_GLASS && coated < through && child_share(material, branch, coated) < least_fork(branch);
    let coat = select(material.reflect, 0.0, is_faint);
    let back = coat + mirrored;
    let factors = select(vec2f(1.0), roulette(branch, vec2f(child_share(material, branch, back), child_share(material, branch, through))), is_glass);

    var refracted = Branch();
    if is_glass && factors.y > 0.0 && any(bent.xyz != vec3f()) {
        let passed = factors.y * through;
        refracted = child_branch(interaction, material, branch, bent.xyz, -1.0, passed * material.color * boundary_tint(crossed), passed);
        refracted.media = crossed.beyond;
    }
    let tint = coat * specular_tint(material) + mirrored;
    var reflected = child_branch(interaction, material, branch, reflect(d, n), 1.0, factors.x * tint, factors.x * back);
    let is_trapped = FOLLOWS_GLASS && is_glass && back > through && branch.depth >= MAX_DEPTH;
    reflected.depth = select(0u, reflected.depth, factors.x > 0.0 && !is_trapped);
    return Scattered(reflected, refracted);
}
