// Path tracing. At each surface a path takes the light that comes straight to it, and bounces on in one random direction.
//
// A probe is a ray toward a light, an emitter or a panorama. A bounce may find the last two as well, so each way
// is weighted by the power heuristic (Veach and Guibas, 1995).

// Russian roulette: once a path's weight falls below this, it goes on with just the chance that restores it to this.
const ROULETTE_THROUGHPUT: f32 = 0.75;

// This many bounces are spared that.
const SURE_BOUNCES: u32 = 1u;

// A ray ends after it has passed this many surfaces that are dissolved or cut out.
const MOST_STEPS: u32 = 1024u;

// The uses of random pairs at one step. Each light has another after these.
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
    // The part of that which the ray will get back when it leaves the glass that it is in.
    eta_scale: f32,
    // That of the last bounce's direction, or 0 if no probe could have taken it.
    pdf: f32,
    // From that bounce to the ray's origin, which differ if it has passed a surface since.
    travelled: f32,
    bounces: u32,
    // Those of them that were at glass, and do not count toward the depth.
    free_bounces: u32,
    // How many surfaces it has met.
    step: u32,
    media: u32,
    // Its sample's place in the random sequence.
    sample_index: u32,
}

// The light that comes back along an eye ray.
fn path_radiance(eye_ray: WorldRay, sample_index: u32) -> vec3f {
    var light = vec3f();
    var path = PathState(eye_ray, vec3f(1.0), 1.0, 0.0, 0.0, 0u, 0u, 0u, select(AIR, frame.eye_media, NESTS), sample_index);
    let is_matte = LAYERS && frame.layer == LAYER_MATTE;
    loop {
        let direction = path.ray.direction;
        let hit = first_hit(path.ray, clip_of(path.ray));
        if hit.link == NO_LINK {
            light += path.throughput * escaped_radiance(path);
            break;
        }
        count(COUNT_EYE_HIT, u32(path.step == 0u));
        let header = load_hit_header(hit);
        let material_at = load_hit_interior(hit, header).material;
        let interaction = evaluate_material(interaction_new(path.ray, hit, header), hit, header, material_at, direction);
        let material = load_evaluated_material(material_at, interaction);
        if GLOWS && !is_matte && any(material.emit != vec3f()) {
            light += path.throughput * material.emit * (material.coverage * emitter_mis_weight(path, hit));
        }
        if DISSOLVES && path.step < MOST_STEPS && draw(path, FOR_PASSING).x >= material.coverage {
            count(COUNT_REFRACT, 1u);
            path.ray = spawn(interaction, direction);
            path.travelled += hit.t;
            path.step++;
            continue;
        }
        if path.bounces - path.free_bounces >= frame.depth || is_matte {
            break;
        }
        if bsdf_is_wide(bsdf_new(interaction, material, direction, path.pdf)) {
            light += path.throughput * sample_lights(path, stepped_back(interaction, direction), material_at);
        }
        // As in `direct_light`, hardware fetches the material again and holds less through the probes' walks.
        var fetched = material;
        if !SOFTWARE {
            fetched = load_evaluated_material(material_at, interaction);
        }
        path = bounce(path, hit, interaction, fetched);
        continuing {
            break if all(path.throughput == vec3f());
        }
    }
    return light;
}

fn draw(path: PathState, purpose: u32) -> vec2f {
    return random_pair(path.sample_index, path.step * (FOR_LIGHTS + frame.light_count) + purpose);
}

// The weight of a way to find some light, given its density and that of the other way.
fn power_heuristic(own: f32, other: f32) -> f32 {
    let ratio = quotient(other, own);
    return 1.0 / (1.0 + ratio * ratio);
}

fn escaped_radiance(path: PathState) -> vec3f {
    if PANORAMA && path.pdf > 0.0 {
        let sky = environment_light(path.ray.direction);
        return sky.radiance * power_heuristic(path.pdf, sky.pdf);
    }
    if (GRAPH || LAYERS) && path.bounces == 0u {
        return backdrop(path.ray);
    }
    return background(path.ray.direction);
}

// How much of an emitter's light is left to the bounce that found it.
fn emitter_mis_weight(path: PathState, hit: Intersection) -> f32 {
    if TARGETS == 0u || path.pdf == 0.0 {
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

// One toward each light, one toward an emitter and one toward a panorama. They are turns of one loop, so that the
// kernel holds one walk for them all, and so is the try of a lift. Returns what the surface sends on of their light.
fn sample_lights(path: PathState, interaction: SurfaceInteraction, material_at: u32) -> vec3f {
    let light_count = select(0u, frame.light_count, LIGHTS);
    let turns = light_count + u32(TARGETS != 0u) + u32(PANORAMA);
    var sum = vec3f();
    var has_room = true;
    var is_lift_tried = false;
    var turn = 0u;
    while turn < turns {
        let is_light = LIGHTS && turn < light_count;
        let is_environment = PANORAMA && turn + 1u == turns;
        let random = draw(path, select(select(FOR_EMITTER, FOR_ENVIRONMENT, is_environment), FOR_LIGHTS + turn, is_light));
        var emitter_sample = EmitterSample(interaction.normal, FAR, 1.0);
        var radiance = vec3f(1.0);
        var key = vec2u(NO_LINK);
        var casts_shadows = true;
        if is_light {
            let light = lights[turn];
            let toward = toward_light(light, interaction);
            emitter_sample = EmitterSample(normalize(toward.xyz + light.spread * sphere_point(random)), toward.w, 1.0);
            casts_shadows = !FILLS || light.casts_shadows != 0u;
            radiance = select(vec3f(), PI * light.color, select(path.bounces == 0u, toward.w > 0.0, casts_shadows));
        } else if is_environment {
            let sky = sample_environment(random);
            emitter_sample = EmitterSample(sky.direction, FAR, sky.pdf);
            radiance = sky.radiance;
        } else if TARGETS != 0u {
            let chosen = sample_discrete(load_emitter_cdf(), random.x);
            emitter_sample = sample_emitter(load_emitter_address(chosen.index), interaction.base, interaction.offset, vec2f(chosen.rest, random.y));
            emitter_sample.pdf *= chosen.probability;
            key = load_emitter(load_emitter_address(chosen.index)).key;
        }
        let eval = bsdf_eval(bsdf_new(interaction, load_evaluated_material(material_at, interaction), path.ray.direction, path.pdf), emitter_sample.direction);
        let weight = select(power_heuristic(emitter_sample.pdf, eval.pdf) / max(emitter_sample.pdf, TINY), 1.0, is_light);
        var light = select(vec3f(), radiance * eval.value * weight, emitter_sample.pdf > 0.0);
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

// What arrives of `light`. If `key` is an emitter's, `light` is for each unit of its radiance.
//
// A dissolved surface dims a probe. Glass stops one toward an emitter or a panorama, since the light that it bends is a
// bounce's to find. No bounce can find a light, so toward one the probe goes straight on, dimmed and tinted.
fn trace_shadow_ray(shadow: ShadowRay, light: vec3f, key: vec2u, is_toward_light: bool, first_media: u32) -> vec3f {
    const PASSES_GLASS = HAS_GLASS && (LIGHTS || SMOOTH);
    let has_target = TARGETS != 0u && key.x != NO_LINK;
    var ray = shadow.ray;
    var media = first_media;
    var passed = light;
    // An emitter that is dissolved may be met several times.
    var gathered = vec3f();
    var goes_on: bool;
    loop {
        count(COUNT_SHADOW, 1u);
        let hit = first_hit(ray, clip_of(ray));
        // A surface that a light lies on casts no shadow.
        if hit.link == NO_LINK || (!has_target && hit.t + hit.t_error >= shadow.distance) {
            passed = select(passed, vec3f(), has_target);
            break;
        }
        let header = load_hit_header(hit);
        let material = load_material(load_hit_interior(hit, header).material);
        var painted = TextureValues(vec3f(), select(1.0, material.coverage, DISSOLVES), material.emit, vec2f());
        let wanted = MAPS & ((1u << MAP_COVERAGE) | (1u << MAP_EMIT));
        if wanted != 0u {
            let interaction = interaction_new(ray, hit, header);
            painted = apply_textures(hit, header, interaction, material, ray.direction, pixel_width(interaction), wanted);
        }
        let glow = select(vec3f(), painted.coverage * painted.emit, has_target && all(load_key(hit.leaf) == key));
        let is_glass = PASSES_GLASS && is_toward_light && material.transmit > 0.0;
        goes_on = is_glass || painted.coverage < 1.0;
        if is_glass {
            let interaction = interaction_new(ray, hit, header);
            let crossed = boundary(media, hit, material, interaction.is_entering);
            passed *= boundary_straight_through(crossed, material, ray.direction, interaction.normal);
            media = crossed.beyond;
        } else if DISSOLVES && goes_on {
            gathered += passed * glow;
            passed *= 1.0 - painted.coverage;
        } else {
            passed *= glow;
        }
        ray.t_min = hit.t;
        continuing {
            break if !(DISSOLVES || PASSES_GLASS) || !goes_on;
        }
    }
    return gathered + passed;
}

// The path after it has scattered.
fn bounce(path: PathState, hit: Intersection, interaction: SurfaceInteraction, material: Material) -> PathState {
    let choices = draw(path, FOR_CHOICES);
    let crossed = boundary(path.media, hit, material, interaction.is_entering);
    let sampled = bsdf_sample(bsdf_new(interaction, material, path.ray.direction, path.pdf), choices.x, draw(path, FOR_DIRECTION), material.color, crossed);
    let throughput = path.throughput * sampled.weight;
    let eta_scale = path.eta_scale * select(1.0, crossed.eta * crossed.eta, sampled.is_through);
    let probability = select(min(max_element(throughput) / (eta_scale * ROULETTE_THROUGHPUT), 1.0), 1.0, path.bounces < SURE_BOUNCES);
    let goes_on = choices.y < probability && any(throughput != vec3f());
    count(COUNT_REFLECT, u32(goes_on && !sampled.is_through));
    count(COUNT_REFRACT, u32(goes_on && sampled.is_through));
    let most_free = select(MAX_DEPTH, MOST_LAYERS, sampled.is_through);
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
