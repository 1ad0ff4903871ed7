// Whitted's shading: ambient, Lambert and Phong terms, shadows, reflection, refraction and dissolve.

import package::geometry::{arithmetic, cut, ray};
import package::scene::material;
import package::render::{branch, camera, escaped, eye, interaction, intersection, lights::environment, lights::point, media, sampler, texture, traverse, visible};
import package::kernels::{frame, preload, stack};

// A highlight fades out as the sine of its light's elevation falls below this. Otherwise rounding
// would switch it on and off where the light lies in the surface.
const HIGHLIGHT_FADE: f32 = 1.0 / 32.0;

// A highlight is next to nothing where it has fallen to this share of its peak.
const LEAST_HIGHLIGHT: f32 = 1e-5;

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
