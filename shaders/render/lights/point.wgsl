// Point lights and distant lights. They do not fade with distance, and no ray can hit one.

import package::geometry::arithmetic;
import package::render::interaction;

struct Light {
    // The light is at anchor + residual or, if it is distant, infinitely far along anchor.
    anchor: vec3f,
    is_distant: u32,
    residual: vec3f,
    // The sine of the light's angular radius.
    spread: f32,
    color: vec3f,
    casts_shadows: u32,
}

@group(0) @binding(1) var<storage, read> lights: array<Light>;

// The direction of a light's centre, and in w how far a shadow ray has to go.
fn toward_light(light: Light, interaction: SurfaceInteraction) -> vec4f {
    let to_light = max(light.anchor - interaction.base, vec3f(-FAR)) + (light.residual - interaction.offset);
    let near = vec4f(normalize_or(to_light, -interaction.shading_normal), length(to_light) - interaction.spawn_offset);
    return select(near, vec4f(light.anchor, FAR), light.is_distant != 0u);
}
