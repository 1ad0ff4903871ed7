// The path tracer's shadow rays.
//
// A dissolved surface dims a shadow ray. Glass stops one toward an emitter or a panorama, since the light that it bends is a
// bounce's to find. No bounce can find a light, so toward one the shadow ray goes straight on, dimmed and tinted.

import package::geometry::{arithmetic, cut, ray, record};
import package::scene::material;
import package::render::{interaction, intersection, lights::emitter, media, texture, traverse};
import package::kernels::frame;

// A ray ends after it has passed this many surfaces that are dissolved or cut out.
const MOST_STEPS: u32 = 1024u;

// What arrives of `light`. If `key` is an emitter's, `light` is for each unit of its radiance.
fn trace_shadow_ray(shadow: ShadowRay, light: vec3f, key: vec2u, is_toward_light: bool, first_media: u32) -> vec3f {
    const PASSES_GLASS = HAS_GLASS && (LIGHTS || SMOOTH);
    let is_toward_emitter = EMITTER_SHAPES != 0u && key.x != NO_LINK;
    var ray = shadow.ray;
    var media = first_media;
    var passed = light;
    // An emitter that is dissolved may be met several times.
    var gathered = vec3f();
    var goes_on: bool;
    loop {
        count(COUNT_SHADOW, 1u);
        let hit = first_hit(ray, clip_interval_of(ray));
        // A surface that a light lies on casts no shadow.
        if hit.link == NO_LINK || (!is_toward_emitter && hit.t + hit.t_error >= shadow.distance) {
            passed = select(passed, vec3f(), is_toward_emitter);
            break;
        }
        let header = load_hit_header(hit);
        let material = load_material(load_hit_interior(hit, header).material);
        var textured = TextureValues(vec3f(), select(1.0, material.coverage, DISSOLVES), material.emit, vec2f());
        let wanted = MAPS & ((1u << MAP_COVERAGE) | (1u << MAP_EMIT));
        @if(TEXTURES) if wanted != 0u {
            let interaction = interaction_new(ray, hit, header);
            textured = apply_textures(hit, header, interaction, material, ray.direction, pixel_width(interaction), wanted);
        }
        let emitted = select(vec3f(), textured.coverage * textured.emit, is_toward_emitter && all(load_key(hit.leaf) == key));
        let is_glass = PASSES_GLASS && is_toward_light && material.transmit > 0.0;
        goes_on = is_glass || textured.coverage < 1.0;
        if is_glass {
            let interaction = interaction_new(ray, hit, header);
            let crossed = boundary(media, hit, material, interaction.is_entering);
            passed *= boundary_straight_through(crossed, material, ray.direction, interaction.normal);
            media = crossed.beyond;
        } else if DISSOLVES && goes_on {
            gathered += passed * emitted;
            passed *= 1.0 - textured.coverage;
        } else {
            passed *= emitted;
        }
        ray = beyond(ray, hit, hit.t);
        continuing {
            break if !(DISSOLVES || PASSES_GLASS) || !goes_on;
        }
    }
    return gathered + passed;
}
