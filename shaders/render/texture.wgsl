// The material at one point of a surface: with its textures, its vertices' colours and a graph's lines.

import package::geometry::{arithmetic, ray, record};
import package::scene::material;
import package::render::{grid_lines, interaction, intersection, sampler, texture_filter};
import package::kernels::{frame, header};
@if(MESHES) import package::shapes::mesh::instance;

// A footprint grows no longer as a ray grazes the surface more closely than this cosine.
const GRAZING_COSINE: f32 = 1e-3;

// A surface with no coordinates takes a footprint this large, and so the texture's mean.
const WHOLE_PICTURE: f32 = 1e6;

// An `Axes` follows, which takes an offset from anchor + residual into the mapping's coordinates.
struct UvMapping {
    anchor: vec3f,
    mapping: u32,
    residual: vec3f,
}

// Adds to an interaction all that `load_evaluated_material` needs.
fn evaluate_material(plain: SurfaceInteraction, hit: Intersection, header: Header, material_at: u32, direction: vec3f) -> SurfaceInteraction {
    var interaction = plain;
    @if(TEXTURES) interaction.textured = apply_textures(hit, header, interaction, load_material(material_at), direction, pixel_width(interaction), MAPS);
    if GRAPH && load_material(material_at).grid_lines != NO_LINK {
        interaction.tint = vec3f(surface_tint(load_material(material_at).grid_lines, interaction, direction));
    }
    return interaction;
}

fn load_evaluated_material(at: u32, interaction: SurfaceInteraction) -> Material {
    var material = load_material(at);
    if (MAPS & ((1u << MAP_PATTERN) | (1u << MAP_COLOR))) != 0u {
        material.color = interaction.textured.color;
    }
    material.coverage = select(material.coverage, interaction.textured.coverage, CUTOUTS);
    material.emit = select(material.emit, interaction.textured.emit, uses_map(material, MAP_EMIT));
    if uses_map(material, MAP_FINISH) {
        material = with_finish(material, interaction.textured.finish.x, interaction.textured.finish.y);
    }
    if GRAPH && material.grid_lines != NO_LINK && is_inner(interaction) {
        material.color = material.inner_color;
    }
    material.color *= interaction.tint;
    if ROUGH && !BLURS_MIRRORS {
        material = without_blur(material);
    }
    return material;
}

// The `material` at `at`, for use after a traversal. What is live across a traversal decides how many waves a GPU can run, so
// hardware fetches it again. A software driver has no registers to save, and fetches slowly.
fn load_material_again(material: Material, at: u32, interaction: SurfaceInteraction) -> Material {
    if SOFTWARE {
        return material;
    }
    return load_evaluated_material(afresh(at), interaction);
}

// Whether a cut-out leaves half of the surface or less at a hit, or the surface covers nothing anywhere.
fn is_hole(hit: Intersection, ray: WorldRay) -> bool {
    let header = load_hit_header(hit);
    let material = load_material(load_hit_interior(hit, header).material);
    var coverage = material.coverage;
    @if(CUTOUTS) coverage = apply_textures(hit, header, interaction_new(ray, hit, header), material, ray.direction, 0.0, 1u << MAP_COVERAGE).coverage;
    return coverage <= 0.5 * material.coverage;
}

// What is seen in a mirror or by a bounce is filtered as if the eye saw it, which needs no record of the path.
fn pixel_width(interaction: SurfaceInteraction) -> f32 {
    let from_eye = (interaction.base - frame.anchor) + (interaction.offset - frame.residual) + frame.start * frame.forward;
    return frame.footprint.x + frame.footprint.y * length(from_eye);
}

// The material's values with the maps applied that have their bits in `wanted`, for a beam of this `width`.
fn apply_textures(hit: Intersection, header: Header, interaction: SurfaceInteraction, material: Material, direction: vec3f, width: f32, wanted: u32) -> TextureValues {
    var textured = TextureValues(material.color, material.coverage, material.emit, vec2f(material.metallic, material.roughness));
    var rest = material.map_bits & wanted;
    if rest == 0u {
        return textured;
    }
    let across = normalize_or(cross(interaction.normal, direction), tangent_of(interaction.normal));
    let tangents = mat2x3f(cross(across, interaction.normal), across);
    let lengths = vec2f(width / max(abs(dot(interaction.normal, direction)), GRAZING_COSINE), width);
    let at = load_leaf_address(hit.leaf);
    var header_at = at;
    var has_coordinates = false;
    var center = vec2f();
    var sides = mat2x2f(WHOLE_PICTURE, 0.0, 0.0, WHOLE_PICTURE);
    @if(MESHES) if is_kind(hit.link, KIND_PIECE) {
        header_at = load_instance_record(hit.leaf.instance).header;
        has_coordinates = uses_piece_flag(at, PIECE_COORDINATES);
    }
    let uv_mapping = load_header(header_at).face;
    if has_coordinates || (UV_MAPPINGS && uv_mapping != NO_LINK) {
        var uv: TexturePoint;
        @if(MESHES) if has_coordinates {
            uv = instance_coordinates(at, header, interaction.texture_offset - header.residual, tangents);
        }
        if UV_MAPPINGS && !has_coordinates {
            uv = mapped_uv(uv_mapping, interaction, tangents);
        }
        center = uv.center;
        sides = mat2x2f(uv.slopes[0] * lengths.x, uv.slopes[1] * lengths.y);
    }
    while rest != 0u {
        let map = firstTrailingBit(rest);
        let texture = load_texture(material.maps + countOneBits(material.map_bits & ((1u << map) - 1u)) * TEXTURE_WORDS);
        let value = filtered(texture, center, sides);
        textured.color = mix(textured.color, texture.color, select(0.0, value.w, map == MAP_PATTERN));
        textured.color *= select(vec3f(1.0), value.xyz, map == MAP_COLOR);
        textured.coverage *= select(1.0, value.w, map == MAP_COVERAGE);
        textured.emit *= select(vec3f(1.0), value.xyz, map == MAP_EMIT);
        textured.finish *= select(vec2f(1.0), value.zy, map == MAP_FINISH);
        rest &= rest - 1u;
    }
    return textured;
}

// The texture coordinates that a mapping gives a point, and their slopes along two tangents.
fn mapped_uv(at: u32, interaction: SurfaceInteraction, tangents: mat2x3f) -> TexturePoint {
    let uv_mapping = load_uv_mapping(at);
    let mapping_from_world = load_matrix(at + UV_MAPPING_WORDS);
    let q = mapping_from_world * (sealed(interaction.base - uv_mapping.anchor) + (interaction.texture_offset - uv_mapping.residual));
    var slopes = mat2x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0);
    var center = q.xy;
    if uv_mapping.mapping == MAPPING_BOXED {
        // The weights settle a face at 45°, which rounding would mottle.
        let facing = abs(mapping_from_world * interaction.normal) * vec3f(1.0, 1.01, 1.02);
        slopes[0] = select(slopes[0], slopes[1], facing.x == max_element(facing));
        slopes[1] = select(vec3f(0.0, 0.0, 1.0), slopes[1], facing.z == max_element(facing));
        center = q * slopes;
    } else if uv_mapping.mapping != MAPPING_FLAT {
        let across_squared = max(dot(q.xy, q.xy), TINY);
        let across = sqrt(across_squared);
        let is_globe = uv_mapping.mapping == MAPPING_GLOBE;
        // The middle of a picture faces -y.
        center = vec2f(0.5 + angle_of(-q.y, q.x) / TAU, select(q.z, 0.5 + angle_of(across, q.z) / PI, is_globe));
        slopes[0] = vec3f(-q.y, q.x, 0.0) / (TAU * across_squared);
        slopes[1] = select(vec3f(0.0, 0.0, 1.0), vec3f(-q.z / across * q.xy, across) / (PI * max(dot(q, q), TINY)), is_globe);
    }
    return TexturePoint(center, transpose(slopes) * (mapping_from_world * tangents));
}
