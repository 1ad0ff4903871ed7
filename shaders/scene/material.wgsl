// What a surface does with light. All colours are linear.

// What a plastic reflects of light that meets it head on.
const PLASTIC_REFLECTANCE: f32 = 0.04;

// No plastic's highlight is sharper than that of this α, or a pixel would miss it.
const LEAST_PLASTIC_ALPHA: f32 = 0.02;

// Whitted's method has no blurred mirror. From this roughness on it shows no mirror image at all.
const MATTE_ROUGHNESS: f32 = 0.5;

// Whitted's method gives a rough mirror a highlight of up to this weight.
const ROUGH_HIGHLIGHT: f32 = 0.5;

struct Material {
    color: vec3f,
    transmit: f32,
    diffuse: f32,
    highlight: f32,
    shininess: f32,
    metallic: f32,
    reflect: f32,
    ior: f32,
    coverage: f32,
    // For glass, its entry in the table of media.
    medium: u32,
    emit: vec3f,
    roughness: f32,
    inner_color: vec3f,
    // NO_LINK, unless it is a graph's surface, with grid lines and another colour on its inner side.
    grid_lines: u32,
    // The address of a `Texture` for each of its `map_bits`, in their order.
    maps: u32,
    map_bits: u32,
}

// Constantly false for a map that no material of the scene has, so that its code is dropped.
fn uses_map(material: Material, map: u32) -> bool {
    return ((MAPS & material.map_bits) & (1u << map)) != 0u;
}

// glTF's material: a blend of a metal and a plastic.
fn with_finish(plain: Material, metallic: f32, roughness: f32) -> Material {
    var material = plain;
    // Phong's lobe is as wide as GGX's if α² = 1 / (2 shininess + 1).
    let alpha = max(roughness * roughness, LEAST_PLASTIC_ALPHA);
    // Below 1 that lobe would end in an edge.
    material.shininess = max(0.5 * (1.0 / (alpha * alpha) - 1.0), 1.0);
    material.reflect = metallic * (1.0 - plain.transmit);
    material.diffuse = 1.0 - plain.transmit - material.reflect;
    material.highlight = (1.0 - metallic) * 0.5 * PLASTIC_REFLECTANCE * (material.shininess + 2.0);
    material.metallic = metallic;
    material.roughness = roughness;
    return material;
}

// For Whitted's method, in which a mirror turns matte as it grows rough.
fn without_blur(plain: Material) -> Material {
    var material = plain;
    let blurred = plain.reflect * min(plain.roughness / MATTE_ROUGHNESS, 1.0);
    material.diffuse += blurred;
    material.highlight += ROUGH_HIGHLIGHT * (1.0 - plain.roughness) * blurred;
    material.reflect -= blurred;
    return material;
}

fn specular_tint(material: Material) -> vec3f {
    return mix(vec3f(1.0), material.color, material.metallic);
}
