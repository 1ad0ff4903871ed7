// Path tracing. At each surface a path takes the light that comes straight to it, and bounces on in one random direction.
//
// A probe is a ray toward a light, an emitter or a panorama. A bounce may find the last two as well, so each way
// is weighted by the power heuristic (Veach and Guibas, 1995).

// Russian roulette: once a path's weight falls below this, it goes on with just the chance that restores it to this.
const ROULETTE_WEIGHT: f32 = 0.75;

// This many bounces are spared that.
const SURE_BOUNCES: u32 = 1u;

// A ray ends after it has passed this many surfaces that are dissolved or cut out.
const MOST_STEPS: u32 = 1024u;

// The uses of random pairs at one step. Each light has another after these.
const FOR_DIRECTION: u32 = 0u;
const FOR_CHOICES: u32 = 1u;
const FOR_PASSING: u32 = 2u;
const FOR_EMITTER: u32 = 3u;
const FOR_SKY: u32 = 4u;
const FOR_LIGHTS: u32 = 5u;

struct Path {
    ray: WorldRay,
    // What the light along the ray is multiplied by on its way to the pixel. 0 once the path has ended.
    weight: vec3f,
    // The part of that which the ray will get back when it leaves the glass that it is in.
    squeeze: f32,
    // That of the last bounce's direction, or 0 if no probe could have taken it.
    density: f32,
    // From that bounce to the ray's origin, which differ if it has passed a surface since.
    travelled: f32,
    bounces: u32,
    // Those of them that were at glass, and do not count toward the depth.
    free_bounces: u32,
    // How many surfaces it has met.
    step: u32,
    media: u32,
    // Its sample's place in the random sequence.
    place: u32,
}

// The light that comes back along an eye ray.
fn path_radiance(eye_ray: WorldRay, place: u32) -> vec3f {
    var light = vec3f();
    var path = Path(eye_ray, vec3f(1.0), 1.0, 0.0, 0.0, 0u, 0u, 0u, select(AIR, frame.eye_media, NESTS), place);
    let is_matte = LAYERS && frame.layer == LAYER_MATTE;
    loop {
        let direction = path.ray.direction;
        let hit = first_hit(path.ray, kept_of(path.ray));
        if hit.link == NO_LINK {
            light += path.weight * light_from_afar(path);
            break;
        }
        count(COUNT_EYE_HIT, u32(path.step == 0u));
        let header = load_hit_header(hit);
        let material_at = load_hit_interior(hit, header).material;
        let site = dressed(site_new(path.ray, hit, header), hit, header, material_at, direction);
        let material = load_dressed(material_at, site);
        if GLOWS && !is_matte && any(material.emit != vec3f()) {
            light += path.weight * material.emit * (material.coverage * glow_share(path, hit));
        }
        if DISSOLVES && path.step < MOST_STEPS && draw(path, FOR_PASSING).x >= material.coverage {
            count(COUNT_REFRACT, 1u);
            path.ray = spawn(site, direction);
            path.travelled += hit.t;
            path.step++;
            continue;
        }
        if path.bounces - path.free_bounces >= frame.depth || is_matte {
            break;
        }
        if bsdf_is_wide(bsdf_new(site, material, direction, path.density)) {
            light += path.weight * send_probes(path, stepped_back(site, direction), material_at);
        }
        // As in `direct_light`, hardware fetches the material again and holds less through the probes' walks.
        var fetched = material;
        if !SOFTWARE {
            fetched = load_dressed(material_at, site);
        }
        path = bounce(path, hit, site, fetched);
        continuing {
            break if all(path.weight == vec3f());
        }
    }
    return light;
}

fn draw(path: Path, purpose: u32) -> vec2f {
    return random_pair(path.place, path.step * (FOR_LIGHTS + frame.light_count) + purpose);
}

// The weight of a way to find some light, given its density and that of the other way.
fn power_heuristic(own: f32, other: f32) -> f32 {
    let ratio = quotient(other, own);
    return 1.0 / (1.0 + ratio * ratio);
}

fn light_from_afar(path: Path) -> vec3f {
    if PANORAMA && path.density > 0.0 {
        let sky = sky_light(path.ray.direction);
        return sky.radiance * power_heuristic(path.density, sky.density);
    }
    if (GRAPH || LAYERS) && path.bounces == 0u {
        return backdrop(path.ray);
    }
    return background(path.ray.direction);
}

// How much of an emitter's light is left to the bounce that found it.
fn glow_share(path: Path, hit: Intersection) -> f32 {
    if TARGETS == 0u || path.density == 0.0 {
        return 1.0;
    }
    let index = load_emitter_index(hit.leaf);
    if index == NO_LINK {
        return 1.0;
    }
    let ray = path.ray;
    let density = aim_density(load_emitter_address(index), ray.base, ray.offset - path.travelled * ray.direction, ray.direction);
    return power_heuristic(path.density, chance_of(load_emitter_sums(), index) * density);
}

// One toward each light, one toward an emitter and one toward a panorama. They are turns of one loop, so that the
// kernel holds one walk for them all, and so is the try of a lift. Returns what the surface sends on of their light.
fn send_probes(path: Path, site: Site, material_at: u32) -> vec3f {
    let light_count = select(0u, frame.light_count, LIGHTS);
    let turns = light_count + u32(TARGETS != 0u) + u32(PANORAMA);
    var sum = vec3f();
    var has_room = true;
    var is_lift_tried = false;
    var turn = 0u;
    while turn < turns {
        let is_light = LIGHTS && turn < light_count;
        let is_sky = PANORAMA && turn + 1u == turns;
        let random = draw(path, select(select(FOR_EMITTER, FOR_SKY, is_sky), FOR_LIGHTS + turn, is_light));
        var aim = Aim(site.normal, FAR, 1.0);
        var radiance = vec3f(1.0);
        var key = vec2u(NO_LINK);
        var casts_shadows = true;
        if is_light {
            let light = lights[turn];
            let toward = toward_light(light, site);
            aim = Aim(normalize(toward.xyz + light.spread * sphere_point(random)), toward.w, 1.0);
            casts_shadows = !FILLS || light.casts_shadows != 0u;
            radiance = select(vec3f(), PI * light.color, select(path.bounces == 0u, toward.w > 0.0, casts_shadows));
        } else if is_sky {
            let sky = sample_sky(random);
            aim = Aim(sky.direction, FAR, sky.density);
            radiance = sky.radiance;
        } else if TARGETS != 0u {
            let picked = pick(load_emitter_sums(), random.x);
            aim = aim_at(load_emitter_address(picked.index), site.base, site.offset, vec2f(picked.rest, random.y));
            aim.density *= picked.chance;
            key = load_emitter(load_emitter_address(picked.index)).key;
        }
        let response = bsdf_response(bsdf_new(site, load_dressed(material_at, site), path.ray.direction, path.density), aim.direction);
        let weight = select(power_heuristic(aim.density, response.density) / max(aim.density, TINY), 1.0, is_light);
        var light = select(vec3f(), radiance * response.value * weight, aim.density > 0.0);
        var tries_lift = false;
        if casts_shadows && any(light != vec3f()) {
            tries_lift = wants_lift(site, aim.direction) && !is_lift_tried;
            var shadow = spawn_shadow(site, aim.direction, aim.distance, wants_lift(site, aim.direction) && has_room);
            if tries_lift {
                shadow = lift_ray(site);
            }
            light = follow_probe(shadow, light, select(key, vec2u(NO_LINK), tries_lift), is_light || tries_lift, path.media);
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
fn follow_probe(shadow: ShadowRay, light: vec3f, key: vec2u, is_toward_light: bool, first_media: u32) -> vec3f {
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
        let hit = first_hit(ray, kept_of(ray));
        // A surface that a light lies on casts no shadow.
        if hit.link == NO_LINK || (!has_target && hit.t + hit.slack >= shadow.distance) {
            passed = select(passed, vec3f(), has_target);
            break;
        }
        let header = load_hit_header(hit);
        let material = load_material(load_hit_interior(hit, header).material);
        var painted = Paint(vec3f(), select(1.0, material.coverage, DISSOLVES), material.emit, vec2f());
        let wanted = MAPS & ((1u << MAP_COVERAGE) | (1u << MAP_EMIT));
        if wanted != 0u {
            let site = site_new(ray, hit, header);
            painted = paint(hit, header, site, material, ray.direction, pixel_width(site), wanted);
        }
        let glow = select(vec3f(), painted.coverage * painted.emit, has_target && all(load_key(hit.leaf) == key));
        let is_glass = PASSES_GLASS && is_toward_light && material.transmit > 0.0;
        goes_on = is_glass || painted.coverage < 1.0;
        if is_glass {
            let site = site_new(ray, hit, header);
            let crossed = boundary(media, hit, material, site.is_entering);
            passed *= boundary_straight_through(crossed, material, ray.direction, site.normal);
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
fn bounce(path: Path, hit: Intersection, site: Site, material: Material) -> Path {
    let choices = draw(path, FOR_CHOICES);
    let crossed = boundary(path.media, hit, material, site.is_entering);
    let sampled = bsdf_sample(bsdf_new(site, material, path.ray.direction, path.density), choices.x, draw(path, FOR_DIRECTION), material.color, crossed);
    let weight = path.weight * sampled.weight;
    let squeeze = path.squeeze * select(1.0, crossed.eta * crossed.eta, sampled.is_through);
    let chance = select(min(max_element(weight) / (squeeze * ROULETTE_WEIGHT), 1.0), 1.0, path.bounces < SURE_BOUNCES);
    let goes_on = choices.y < chance && any(weight != vec3f());
    count(COUNT_REFLECT, u32(goes_on && !sampled.is_through));
    count(COUNT_REFRACT, u32(goes_on && sampled.is_through));
    let most_free = select(MAX_DEPTH, MOST_LAYERS, sampled.is_through);
    let is_free = FOLLOWS_GLASS && sampled.density == 0.0 && path.free_bounces < most_free && material.transmit > 0.0;
    return Path(
        spawn(site, keep_on_side(site, sampled.direction, select(1.0, -1.0, sampled.is_through))),
        select(vec3f(), weight / max(chance, TINY), goes_on),
        squeeze,
        sampled.density,
        0.0,
        path.bounces + 1u,
        path.free_bounces + u32(is_free),
        path.step + 1u,
        select(path.media, crossed.beyond, sampled.is_through),
        path.place,
    );
}
