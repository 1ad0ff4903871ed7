// Path tracing. At each surface a path takes the light that comes straight to it, and bounces on in one random direction.
//
// A shadow ray goes toward a light, an emitter or a panorama. A bounce may find the last two as well, so multiple importance
// sampling weights each way by the power heuristic (Veach and Guibas, 1995).

import package::geometry::{arithmetic, cut, ray};
import package::scene::{distribution, material};
import package::render::{bsdf, camera, escaped, eye, interaction, intersection, lights::emitter, lights::environment, lights::point, media, sampler, shadow_rays, texture, traverse, visible};
import package::kernels::{frame, preload};

// Russian roulette: a path whose throughput falls below this survives with the probability that restores it to this.
const ROULETTE_THROUGHPUT: f32 = 0.75;

// Russian roulette starts after this many bounces.
const SURE_BOUNCES: u32 = 1u;

// The sampler's dimensions at one step of a path. Each light has another after these.
const FOR_DIRECTION: u32 = 0u;
const FOR_CHOICES: u32 = 1u;
const FOR_PASSING: u32 = 2u;
const FOR_EMITTER: u32 = 3u;
const FOR_ENVIRONMENT: u32 = 4u;
const FOR_LIGHTS: u32 = 5u;

struct PathState {
    ray: WorldRay,
    // What the light along the ray is multiplied by on its way to the pixel. 0 once the path has ended.
    throughput: vec3f,
    // The product of η² over the refractions so far, which Russian roulette divides out of the throughput.
    eta_scale: f32,
    // The pdf of the last bounce's direction, or 0 if no shadow ray could have taken it.
    pdf: f32,
    // The distance from the last bounce to the ray's origin. It is 0 unless the ray has passed a surface since.
    travelled: f32,
    bounces: u32,
    // The number of bounces that were at glass, which do not count toward the depth.
    free_bounces: u32,
    // How many surfaces it has met.
    step: u32,
    media: u32,
    // The sample's index in the sampler's sequence.
    sample_index: u32,
}

// The light that comes back along an eye ray.
fn radiance(eye: EyeRay) -> vec3f {
    var light = vec3f();
    var path = load_path(eye);
    loop {
        let hit = first_hit(path.ray, clip_interval_of(path.ray));
        if hit.link == NO_LINK {
            light += missed_radiance(path);
            break;
        }
        add_radiance(&path, &light, hit, eye);
        continuing {
            break if all(path.throughput == vec3f());
        }
    }
    return light;
}

fn load_path(eye: EyeRay) -> PathState {
    return PathState(eye.ray, vec3f(1.0), 1.0, 0.0, 0.0, 0u, 0u, 0u, start_media(eye.ray), eye.sample_index);
}

// The light that a path brings if its ray hits nothing.
fn missed_radiance(path: PathState) -> vec3f {
    @if(SEES) if path.bounces == 0u {
        see_background(path.ray, 1.0);
    }
    return path.throughput * weighted_escaped_radiance(path);
}

// Adds to `light` what a path finds at a hit, and takes the path on from there.
fn add_radiance(state: ptr<function, PathState>, light: ptr<function, vec3f>, hit: Intersection, eye: EyeRay) {
    let path = *state;
    let direction = path.ray.direction;
    // The path ends here, unless it passes the surface or bounces.
    *state = PathState();
    count(COUNT_EYE_HIT, u32(path.step == 0u));
    let header = load_hit_header(hit);
    let material_at = load_hit_interior(hit, header).material;
    let interaction = evaluate_material(interaction_new(path.ray, hit, header), hit, header, material_at, direction);
    let material = load_evaluated_material(material_at, interaction);
    if GLOWS && any(material.emit != vec3f()) {
        *light += path.throughput * material.emit * (material.coverage * emitter_mis_weight(path, hit));
    }
    if DISSOLVES && path.step < MOST_STEPS && sample_2d(path, FOR_PASSING).x >= material.coverage {
        count(COUNT_REFRACT, 1u);
        var passed = path;
        passed.ray = spawn_beyond(interaction, path.ray, hit);
        passed.travelled += select(0.0, hit.t, hit.rank_beneath == 0u);
        passed.step++;
        *state = passed;
        return;
    }
    @if(SEES) if path.bounces == 0u {
        see_surface(eye, hit, material.color, 1.0);
    }
    if path.bounces - path.free_bounces >= frame.depth {
        return;
    }
    if bsdf_is_wide(bsdf_new(interaction, material, direction, path.pdf)) {
        *light += path.throughput * sample_lights(path, stepped_back(interaction, direction), material, material_at);
    }
    *state = bounce(path, hit, interaction, load_material_again(material, material_at, interaction));
}

fn sample_2d(path: PathState, purpose: u32) -> vec2f {
    // Unless it can pass a surface, a path bounces at every step. Knowing that saves a register.
    let step = select(path.bounces, path.step, DISSOLVES);
    return random_pair(path.sample_index, step * (FOR_LIGHTS + frame.light_count) + purpose);
}

// The weight of one sampling strategy, given its pdf and the other strategy's.
fn power_heuristic(own: f32, other: f32) -> f32 {
    let ratio = quotient(other, own);
    return 1.0 / (1.0 + ratio * ratio);
}

// A panorama is sampled as a light too, so a bounce that finds it takes only its share.
fn weighted_escaped_radiance(path: PathState) -> vec3f {
    if PANORAMA && path.pdf > 0.0 {
        let environment = environment_light(path.ray.direction);
        return environment.radiance * power_heuristic(path.pdf, environment.pdf);
    }
    return escaped_radiance(path.ray, path.bounces == 0u);
}

// How much of an emitter's light is left to the bounce that found it.
fn emitter_mis_weight(path: PathState, hit: Intersection) -> f32 {
    if EMITTER_SHAPES == 0u || path.pdf == 0.0 {
        return 1.0;
    }
    let index = load_emitter_index(hit.leaf);
    if index == NO_LINK {
        return 1.0;
    }
    let ray = path.ray;
    let pdf = emitter_pdf(load_emitter_address(index), ray.base, ray.offset - path.travelled * ray.direction, ray.direction);
    return power_heuristic(path.pdf, probability_of(load_emitter_cdf(), index) * pdf);
}

// The direct light that a surface sends on, from one shadow ray toward each light, one toward an emitter and one toward a
// panorama. Those rays and the trial of a lift are turns of one loop, so that the kernel holds one copy of the traversal.
fn sample_lights(path: PathState, interaction: SurfaceInteraction, material: Material, material_at: u32) -> vec3f {
    let light_count = select(0u, frame.light_count, LIGHTS);
    let turns = light_count + u32(EMITTER_SHAPES != 0u) + u32(PANORAMA);
    var sum = vec3f();
    var has_room = true;
    var is_lift_tried = false;
    var turn = 0u;
    while turn < turns {
        let is_light = LIGHTS && turn < light_count;
        let is_environment = PANORAMA && turn + 1u == turns;
        var emitter_sample = EmitterSample(interaction.normal, FAR, 1.0);
        var incident = vec3f(1.0);
        var key = vec2u(NO_LINK);
        var casts_shadows = true;
        if is_light {
            let light = load_light(turn);
            let toward = toward_light(light, interaction);
            emitter_sample = EmitterSample(toward.xyz, toward.w, 1.0);
            if light.spread > 0.0 {
                emitter_sample.direction = normalize(toward.xyz + light.spread * sphere_point(sample_2d(path, FOR_LIGHTS + turn)));
            }
            casts_shadows = !FILLS || light.casts_shadows != 0u;
            incident = select(vec3f(), PI * light.color, select(path.bounces == 0u, toward.w > 0.0, casts_shadows));
        } else if is_environment {
            let environment = sample_environment(sample_2d(path, FOR_ENVIRONMENT));
            emitter_sample = EmitterSample(environment.direction, FAR, environment.pdf);
            incident = environment.radiance;
        } else if EMITTER_SHAPES != 0u {
            let random = sample_2d(path, FOR_EMITTER);
            let chosen = sample_discrete(load_emitter_cdf(), random.x);
            emitter_sample = sample_emitter(load_emitter_address(chosen.index), interaction.base, interaction.offset, vec2f(chosen.rest, random.y));
            emitter_sample.pdf *= chosen.probability;
            key = load_emitter(load_emitter_address(chosen.index)).key;
        }
        let eval = bsdf_eval(bsdf_new(interaction, load_material_again(material, material_at, interaction), path.ray.direction, path.pdf), emitter_sample.direction);
        let weight = select(power_heuristic(emitter_sample.pdf, eval.pdf) / max(emitter_sample.pdf, TINY), 1.0, is_light);
        var light = select(vec3f(), incident * eval.value * weight, emitter_sample.pdf > 0.0);
        var tries_lift = false;
        if casts_shadows && any(light != vec3f()) {
            tries_lift = wants_lift(interaction, emitter_sample.direction) && !is_lift_tried;
            var shadow = spawn_shadow(interaction, emitter_sample.direction, emitter_sample.distance, wants_lift(interaction, emitter_sample.direction) && has_room);
            if tries_lift {
                shadow = lift_ray(interaction);
            }
            light = trace_shadow_ray(shadow, light, select(key, vec2u(NO_LINK), tries_lift), is_light || tries_lift, path.media);
            has_room = select(has_room, any(light != vec3f()), tries_lift);
            is_lift_tried |= tries_lift;
            light = select(light, vec3f(), tries_lift || (SMOOTH && shadow.distance <= 0.0));
        }
        sum += light;
        turn += u32(!tries_lift);
    }
    return sum;
}

// The path after it has scattered.
fn bounce(path: PathState, hit: Intersection, interaction: SurfaceInteraction, material: Material) -> PathState {
    let choices = sample_2d(path, FOR_CHOICES);
    let crossed = boundary(path.media, hit, material, interaction.is_entering);
    let sampled = bsdf_sample(bsdf_new(interaction, material, path.ray.direction, path.pdf), choices.x, sample_2d(path, FOR_DIRECTION), material.color, crossed);
    let throughput = path.throughput * sampled.weight;
    let eta_scale = path.eta_scale * select(1.0, crossed.eta * crossed.eta, sampled.is_through);
    let probability = select(min(max_element(throughput) / (eta_scale * ROULETTE_THROUGHPUT), 1.0), 1.0, path.bounces < SURE_BOUNCES);
    let goes_on = choices.y < probability && any(throughput != vec3f());
    count(COUNT_REFLECT, u32(goes_on && !sampled.is_through));
    count(COUNT_REFRACT, u32(goes_on && sampled.is_through));
    let most_free = select(MAX_DEPTH, MAX_TRANSMISSIONS, sampled.is_through);
    let is_free = FOLLOWS_GLASS && sampled.pdf == 0.0 && path.free_bounces < most_free && material.transmit > 0.0;
    return PathState(
        spawn(interaction, keep_on_side(interaction, sampled.direction, select(1.0, -1.0, sampled.is_through))),
        select(vec3f(), throughput / max(probability, TINY), goes_on),
        eta_scale,
        sampled.pdf,
        0.0,
        path.bounces + 1u,
        path.free_bounces + u32(is_free),
        path.step + 1u,
        select(path.media, crossed.beyond, sampled.is_through),
        path.sample_index,
    );
}
