// The surface at the nearest hit, and the rays that leave it.

import package::geometry::{arithmetic, ray, record};
import package::shapes::polygon::polygon;
import package::render::{intersection, offset};
import package::kernels::{header, slide, stack};
import package::generated::shapes;
@if(MESHES) import package::shapes::mesh::instance;

// A hit, as the ray sees it: both normals face the ray. Rays that stay on that side start at base + offset, which is
// `spawn_offset` off the surface.
struct SurfaceInteraction {
    base: vec3f,
    offset: vec3f,
    // The offset before any move out of a corner, which in f32 would shift a decal's texture.
    texture_offset: vec3f,
    normal: vec3f,
    shading_normal: vec3f,
    spawn_offset: f32,
    // How much farther back along the arriving ray its shadow rays start.
    back: f32,
    is_entering: bool,
    leaf: Leaf,
    // Whether a new ray cannot meet the leaf again: if it stays on the side that was hit, and if it goes through.
    is_clear: vec2<bool>,
    // What the material's colour is multiplied by.
    tint: vec3f,
    // How far along the shading normal the face's corners reach beyond the point.
    lift: f32,
    textured: TextureValues,
}

// What textures make of a material's values.
struct TextureValues {
    color: vec3f,
    coverage: f32,
    emit: vec3f,
    // `metallic` and `roughness`.
    finish: vec2f,
}

// A ray that looks only so far.
struct ShadowRay {
    ray: WorldRay,
    // It is negative if the ray is blocked from the start.
    distance: f32,
}

// Whether any face has vertex normals.
const SMOOTH: bool = ((POLYGON_FLAGS & WITH_NORMALS) | (PIECE_FLAGS & PIECE_NORMALS)) != 0u;

// A corner of the next face may reach farther than any of this one.
const LIFT_MARGIN: f32 = 2.0;

// A ray is lifted only if this many times the lift is free, so that it starts well clear of what is there.
const LIFT_ROOM: f32 = 1.25 * LIFT_MARGIN;

// A shadow ray that rises less steeply than this is lifted too, or it would graze the next face's edge.
const GRAZING_SINE: f32 = 1.0 / 64.0;

fn interaction_new(ray: WorldRay, hit: Intersection, header: Header) -> SurfaceInteraction {
    let at = load_leaf_address(hit.leaf);
    let local = approach_shape(ray, header).ray;
    let point = point_at(local, hit.t);
    var surface = shape_surface(header, point, ray.direction);
    let link = hit.link;
    @if(MESHES) if is_kind(link, KIND_PIECE) {
        surface = instance_surface(at, header, point);
    }
    if is_kind(link, KIND_SOLID) {
        surface = Surface(point, hit.solid.normal, hit.solid.spawn_offset);
    }
    let is_entering = dot(surface.normal, ray.direction) < 0.0;
    surface.normal = select(-surface.normal, surface.normal, is_entering);
    // Two f32s place an anchor only so well, and a surface that coincides with this one has another anchor.
    surface.spawn_offset += ROUNDING * ROUNDING;
    let error = point_error(local, select(hit.t, header.size, is_kind(link, KIND_POLYGON) || is_kind(link, KIND_PIECE)));
    let texture_offset = header.residual + surface.point + surface.spawn_offset * surface.normal;
    var back = step_back(surface, hit, local, error);
    // A solid does not tell of its corners, and from within it they lead out.
    if hit.is_in_corner || (is_kind(link, KIND_SOLID) && hit.solid.starts_inside) {
        surface = out_of_corner(surface, hit, header, local, error);
        back = 0.0;
    }
    let normal = surface.normal;
    var smoothed = normal;
    var tint = vec3f(1.0);
    @if(POLYGONS) if is_kind(link, KIND_POLYGON) {
        smoothed = polygon_shading_normal(link_address(link), header, surface);
    }
    @if(BLENDED_PIECES) if is_kind(link, KIND_PIECE) {
        smoothed = instance_shading_normal(at, header, surface);
        tint = instance_tint(at, header, surface);
    }
    let shading_normal = select(smoothed, -smoothed, dot(smoothed, normal) < 0.0);
    var lift = 0.0;
    @if(POLYGONS) if is_kind(link, KIND_POLYGON) {
        lift = polygon_rise(link_address(link), surface.point, shading_normal);
    }
    @if(BLENDED_PIECES) if is_kind(link, KIND_PIECE) {
        lift = instance_rise(at, header, surface.point, shading_normal);
    }
    let offset = header.residual + surface.point + surface.spawn_offset * normal;
    let is_clear = vec2(is_any_kind(link, FLAT_KINDS)) | (vec2(is_any_kind(link, CONVEX_KINDS)) & vec2(is_entering, !is_entering));
    return SurfaceInteraction(header.anchor, offset, texture_offset, normal, shading_normal, surface.spawn_offset, back, is_entering, hit.leaf, is_clear, tint, lift, TextureValues());
}

// The interaction from which shadow rays start, for a ray that arrived in `direction`.
fn stepped_back(interaction: SurfaceInteraction, direction: vec3f) -> SurfaceInteraction {
    var moved = interaction;
    moved.offset = sealed(interaction.offset) - interaction.back * direction;
    return moved;
}

// A ray from just off the surface, on the side to which it goes.
fn spawn(interaction: SurfaceInteraction, direction: vec3f) -> WorldRay {
    let is_through = dot(direction, interaction.normal) < 0.0;
    let offset = interaction.offset - select(0.0, 2.0 * interaction.spawn_offset, is_through) * interaction.normal;
    let left = select(NOTHING, interaction.leaf.child, select(interaction.is_clear.x, interaction.is_clear.y, is_through));
    return WorldRay(interaction.base, offset, direction, 0.0, Leaf(left, interaction.leaf.instance));
}

// What is left of a ray that goes straight through its hit. No distance lies between a decal and what is beneath it, so there
// the ray is traced again, without the decal's rank.
fn beyond(ray: WorldRay, hit: Intersection, t_min: f32) -> WorldRay {
    var rest = ray;
    if DISSOLVES && hit.rank_beneath != 0u {
        rest.left = Leaf(NOTHING, hit.rank_beneath);
    } else {
        rest.t_min = t_min;
        rest.left.instance = select(ray.left.instance, 0u, DISSOLVES && ray.left.child == NOTHING);
    }
    return rest;
}

// The ray that a dissolved surface lets by.
fn spawn_beyond(interaction: SurfaceInteraction, ray: WorldRay, hit: Intersection) -> WorldRay {
    if hit.rank_beneath != 0u {
        return beyond(ray, hit, ray.t_min);
    }
    return spawn(interaction, ray.direction);
}

// A ray from just off the surface, in a direction that is known to stay on the side that was hit.
fn spawn_back(interaction: SurfaceInteraction, direction: vec3f) -> WorldRay {
    return WorldRay(interaction.base, interaction.offset, direction, 0.0, Leaf(select(NOTHING, interaction.leaf.child, interaction.is_clear.x), interaction.leaf.instance));
}

// Vertex normals may face a light that the flat face is turned from. Then the faces around it would cast a
// stepped shadow on it, so the ray starts above them, where the smooth surface is.
fn wants_lift(interaction: SurfaceInteraction, direction: vec3f) -> bool {
    return SMOOTH && interaction.lift > 0.0 && dot(direction, interaction.normal) < GRAZING_SINE;
}

// The way up to where a lifted ray starts. If that is blocked, the ray would start beyond another surface.
fn lift_ray(interaction: SurfaceInteraction) -> ShadowRay {
    return ShadowRay(spawn_back(interaction, interaction.shading_normal), LIFT_ROOM * interaction.lift);
}

// A ray to the point at `distance` in `direction`. It is blocked if that is behind the face, and the ray is not lifted.
fn spawn_shadow(interaction: SurfaceInteraction, direction: vec3f, distance: f32, is_lifted: bool) -> ShadowRay {
    if !is_lifted {
        return ShadowRay(spawn_back(interaction, direction), select(distance, -1.0, SMOOTH && dot(direction, interaction.normal) < 0.0));
    }
    let rise = LIFT_MARGIN * interaction.lift * interaction.shading_normal;
    let turned = direction - rise / max(distance, TINY);
    let ray = WorldRay(interaction.base, interaction.offset + rise, normalize_or(turned, direction), 0.0, Leaf());
    return ShadowRay(ray, distance * dot(turned, ray.direction));
}

// Vertex normals can send a ray to the wrong side of the true surface. This mirrors it back.
fn keep_on_side(interaction: SurfaceInteraction, direction: vec3f, side: f32) -> vec3f {
    let height = dot(direction, interaction.normal);
    return normalize(select(direction, direction - 2.0 * height * interaction.normal, height * side < 0.0));
}
