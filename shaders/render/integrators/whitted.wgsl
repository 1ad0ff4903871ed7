// Whitted's shading: ambient, Lambert and Phong terms, shadows, reflection, refraction and dissolve.

import package::geometry::{arithmetic, cut, ray};
import package::scene::material;
import package::render::{camera, escaped, eye, interaction, intersection, lights::environment, lights::point, media, sampler, texture, traverse, visible};
import package::kernels::{frame, preload, stack};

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

// A highlight fades out as the sine of its light's elevation falls below this. Otherwise rounding
// would switch it on and off where the light lies in the surface.
const HIGHLIGHT_FADE: f32 = 1.0 / 32.0;

// A highlight is next to nothing where it has fallen to this share of its peak.
const LEAST_HIGHLIGHT: f32 = 1e-5;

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

// The light that comes back along an eye ray.
fn radiance(eye: EyeRay) -> vec3f {
    var light = vec3f();
    var waiting: array<Branch, max(MAX_WAITING, MAX_REGISTER_BYTES / 64u + 1u)>;
    var waiting_count = 0u;
    let index = eye.sample_index & ((1u << frame.sample_bits) - 1u);
    var branch = Branch(eye.ray, vec3f(1.0), 1.0, 1u, (index * MAX_TRANSMISSIONS) << 8u, start_media(eye.ray));
    loop {
        var next = Branch();
        let hit = first_hit(branch.ray, clip_interval_of(branch.ray));
        if hit.link == NO_LINK {
            light += branch.weight * escaped_radiance(branch.ray, branch.depth == 1u);
            @if(SEES) if branch.depth == 1u {
                see_background(branch.ray, branch.weight.x);
            }
        } else {
            count(COUNT_EYE_HIT, u32(branch.depth == 1u && (!DISSOLVES || branch.share == 1.0)));
            let header = load_hit_header(hit);
            let material_at = load_hit_interior(hit, header).material;
            var interaction = evaluate_material(interaction_new(branch.ray, hit, header), hit, header, material_at, branch.ray.direction);
            // Stepping forth again spares the registers that would hold both points while the shadow rays are traced.
            interaction = stepped_back(interaction, branch.ray.direction);
            let fetched = load_evaluated_material(material_at, interaction);
            var surface_light = direct_light(interaction, fetched, material_at, branch.ray.direction, eye.sample_index, branch.depth);
            interaction = stepped_back(interaction, -branch.ray.direction);
            let material = load_material_again(fetched, material_at, interaction);
            surface_light += fill_light(interaction, material, branch.ray.direction);
            if DISSOLVES {
                next = pass_through(hit, interaction, material, branch);
                if next.depth != 0u {
                    count(COUNT_REFRACT, 1u);
                    branch.weight *= material.coverage;
                    branch.share *= material.coverage;
                }
            }
            light += branch.weight * surface_light;
            @if(SEES) if branch.depth == 1u {
                see_surface(eye, hit, material.color, branch.weight.x);
            }

            if SCATTERS && scatters(material, branch) {
                var scattered = scatter(hit, interaction, material, branch);
                count(COUNT_REFLECT, u32(scattered.first.depth != 0u));
                count(COUNT_REFRACT, u32(scattered.second.depth != 0u));
                // Each ray that waits then at least halves the share of the one that goes on, so MOST_FORKS is room enough.
                if FOLLOWS_GLASS && scattered.second.depth != 0u && (scattered.first.depth == 0u || scattered.second.share < scattered.first.share) {
                    scattered = Scattered(scattered.second, scattered.first);
                }
                if HAS_GLASS && scattered.second.depth != 0u {
                    waiting[waiting_count] = scattered.second;
                    waiting_count++;
                }
                if DISSOLVES && FORKS && next.depth != 0u {
                    waiting[waiting_count] = next;
                    waiting_count++;
                }
                next = scattered.first;
            } else if SCATTERS && frame.detail != DETAIL_FULL {
                let tint = material.reflect * specular_tint(material) + material.transmit * material.color;
                light += branch.weight * tint * background(reflect(branch.ray.direction, interaction.shading_normal));
            }
        }
        if FORKS && next.depth == 0u && waiting_count > 0u {
            waiting_count--;
            next = waiting[waiting_count];
        }
        branch = next;
        continuing {
            break if !(SCATTERS || DISSOLVES) || branch.depth == 0u;
        }
    }
    return light;
}

// The light that nothing can block, and the surface's own.
fn fill_light(interaction: SurfaceInteraction, material: Material, direction: vec3f) -> vec3f {
    let ambient = select(frame.ambient, vec3f(), RANDOM && frame.occlusion_reach > 0.0);
    let reflected = material.diffuse * material.color * (ambient + frame.headlight * max(-dot(interaction.shading_normal, direction), 0.0));
    return select(reflected, reflected + material.emit, GLOWS);
}

// The occlusion ray is the loop's last turn, and a lift is tried in a turn of its own, so that the kernel holds one copy of
// `transmittance`.
fn direct_light(interaction: SurfaceInteraction, fetched: Material, material_at: u32, direction: vec3f, sample_index: u32, depth: u32) -> vec3f {
    let n = interaction.shading_normal;
    let is_occludable = RANDOM && frame.occlusion_reach > 0.0 && fetched.diffuse > 0.0;
    var sum = vec3f();
    var i = 0u;
    var has_room = true;
    var is_lift_tried = false;
    loop {
        var tries_lift = false;
        let light = load_light(min(i, frame.light_count - 1u));
        let toward = toward_light(light, interaction);
        let center = toward.xyz;
        var distance = toward.w;
        let random = sphere_point(random_pair(sample_index, dimension_of(depth, i)));
        var l = select(center, normalize(center + light.spread * random), RANDOM);
        let is_ambient = RANDOM && i == frame.light_count;
        if is_ambient {
            // A unit sphere that rests on the surface is hit with pdf cos θ.
            l = normalize_or(interaction.normal + random, n);
            distance = frame.occlusion_reach;
        }
        let elevation = dot(n, l);
        if is_ambient || elevation > 0.0 {
            let cosine = dot(reflect(direction, n), l);
            let is_needless = FOLLOWS_GLASS && depth > frame.depth && is_dark(load_material_again(fetched, material_at, interaction), cosine);
            var passed = vec3f(select(1.0, 0.0, is_needless));
            if SHADOWS && !is_needless && (!FILLS || is_ambient || light.casts_shadows != 0u) {
                tries_lift = wants_lift(interaction, l) && !is_lift_tried;
                var shadow = spawn_shadow(interaction, l, distance, wants_lift(interaction, l) && has_room);
                if tries_lift {
                    shadow = lift_ray(interaction);
                }
                let is_sent = !SMOOTH || shadow.distance > 0.0;
                count(COUNT_SHADOW, u32(is_sent && !tries_lift && !is_ambient));
                count(COUNT_OCCLUSION, u32(is_sent && !tries_lift && is_ambient));
                passed = transmittance(shadow.ray, shadow.distance);
                has_room = select(has_room, any(passed != vec3f()), tries_lift);
                is_lift_tried |= tries_lift;
                passed = select(vec3f(), passed, is_sent && !tries_lift);
            }
            let material = load_material_again(fetched, material_at, interaction);
            let diffuse = material.diffuse * material.color;
            let highlight = phong(material, cosine, elevation) * specular_tint(material);
            sum += passed * select(light.color * (diffuse * elevation + highlight), diffuse * frame.ambient, is_ambient);
        }
        continuing {
            i += u32(!tries_lift);
            break if i >= frame.light_count + u32(is_occludable);
        }
    }
    return sum;
}

// Each light has its own dimension of the sampler at each depth. The ambient light comes after the last.
fn dimension_of(depth: u32, light: u32) -> u32 {
    return depth * (frame.light_count + 1u) + light;
}

// Whether a surface would show next to nothing of a light, as clear glass does away from its highlight. Beyond the frame's depth
// it then sends no shadow ray, which in a stack of panes would cross them all.
fn is_dark(material: Material, cosine: f32) -> bool {
    return material.diffuse == 0.0 && (material.highlight == 0.0 || pow(clamp(cosine, TINY, 1.0), material.shininess) < LEAST_HIGHLIGHT);
}

fn phong(material: Material, cosine: f32, elevation: f32) -> f32 {
    let strength = material.highlight * min(elevation / HIGHLIGHT_FADE, 1.0);
    return select(0.0, strength * pow(clamp(cosine, TINY, 1.0), material.shininess), cosine > 0.0);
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
