// Refraction, and the glass that a ray is in, for glass within glass.
//
// A ray keeps a list of the media that it has entered and not left, and is in the last of them. Media are told
// apart by their index of refraction. So where two overlap, leaving the first is no change of medium.

import package::geometry::{arithmetic, record};
import package::scene::material;
import package::render::intersection;
import package::kernels::{frame, header};

// The list is four bytes, the innermost lowest. Each is an entry of the scene's table of indices, whose first is air.
const AIR: u32 = 0u;

// A ray ends once it has gone through this many surfaces of glass. Glass may trap a ray, so it reflects far fewer.
const MAX_TRANSMISSIONS: u32 = 1024u;

// What a ray finds at a surface of glass.
struct Boundary {
    // The index of refraction before the surface, over that behind it.
    eta: f32,
    beyond: u32,
    // The address of the glass that touches it from the other side, or NO_LINK.
    neighbour: u32,
}

// The first bit of the medium's byte, or 32 if it is not in the list.
fn media_index_of(media: u32, medium: u32) -> u32 {
    let shifts = vec4u(0u, 8u, 16u, 24u);
    let found = select(vec4u(32u), shifts, ((vec4u(media) >> shifts) & vec4u(0xffu)) == vec4u(medium));
    return min(min(found.x, found.y), min(found.z, found.w));
}

fn media_entered(media: u32, medium: u32) -> u32 {
    return select((media << 8u) | medium, media, medium == AIR);
}

fn media_without(media: u32, medium: u32) -> u32 {
    let shift = media_index_of(media, medium);
    let inner = (1u << (shift & 31u)) - 1u;
    return select((media & inner) | ((media >> 8u) & ~inner), media, shift == 32u || medium == AIR);
}

fn ior_of(medium: u32) -> f32 {
    return bitcast<f32>(load_entry(frame.media, medium));
}

fn boundary(media: u32, hit: Intersection, material: Material, is_entering: bool) -> Boundary {
    if !NESTS {
        return Boundary(select(material.ior, 1.0 / material.ior, is_entering), media, NO_LINK);
    }
    var other = AIR;
    if hit.neighbour != NO_LINK {
        other = load_material(hit.neighbour).medium;
    }
    // Two solids are known to face each other. Of other shapes, the list tells whether the ray leaves one as it enters the other.
    let others = media_without(media, select(material.medium, AIR, is_entering));
    let is_opposite = other != AIR && (is_kind(hit.link, KIND_SOLID) || (media_index_of(others, other) < 32u) == is_entering);
    let left = select(material.medium, select(AIR, other, is_opposite), is_entering);
    // A ray that leaves what it never entered began in it.
    let before = select(media & 0xffu, left, left != AIR && media_index_of(media, left) == 32u);
    // The ray leaves the other glass if it is in it, and otherwise enters it.
    let past_other = select(media_entered(others, other), media_without(others, other), is_opposite == is_entering);
    let beyond = media_entered(past_other, select(AIR, material.medium, is_entering));
    return Boundary(ior_of(before) / ior_of(beyond & 0xffu), beyond, select(NO_LINK, hit.neighbour, is_opposite));
}

// What the neighbour's surface passes.
fn boundary_tint(crossed: Boundary) -> vec3f {
    if NESTS && crossed.neighbour != NO_LINK {
        let outer = load_material(crossed.neighbour);
        return outer.transmit * outer.color;
    }
    return vec3f(1.0);
}

// The share of a light that passes, along a ray that is not bent. Its angle is taken as that in the thinner medium,
// so both faces of a pane pass what they would of the bent ray.
fn boundary_straight_through(crossed: Boundary, material: Material, direction: vec3f, normal: vec3f) -> vec3f {
    let reflectance = refraction(direction, normal, min(crossed.eta, 1.0 / crossed.eta)).w;
    let total = material.diffuse * max_element(material.color) + material.reflect + material.transmit;
    return (1.0 - reflectance) * material.transmit / max(total, 1.0) * material.color * boundary_tint(crossed);
}

// The direction by Snell's law, sin θt = η sin θi, and in w the share that is reflected instead.
// Without a solution, reflection is total and that direction is 0. The normal faces the ray.
fn refraction(direction: vec3f, normal: vec3f, eta: f32) -> vec4f {
    let cos_in = -dot(direction, normal);
    let cos_out_squared = 1.0 - eta * eta * (1.0 - cos_in * cos_in);
    let cos_out = sqrt(max(cos_out_squared, TINY));
    let bent = vec4f(eta * direction + (eta * cos_in - cos_out) * normal, fresnel(eta, cos_in, cos_out));
    return select(vec4f(0.0, 0.0, 0.0, 1.0), bent, cos_out_squared > 0.0);
}

// The share of unpolarised light that a dielectric reflects.
fn fresnel(eta: f32, cos_in: f32, cos_out: f32) -> f32 {
    let across = (eta * cos_in - cos_out) / (eta * cos_in + cos_out);
    let along = (cos_in - eta * cos_out) / (cos_in + eta * cos_out);
    return 0.5 * (across * across + along * along);
}
