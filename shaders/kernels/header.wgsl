// The header that every primitive has, and what a hit on any kind of primitive reports.

import package::geometry::record;

// A primitive's record in its hierarchy. A hit test reads only the first two words.
struct Header {
    // It is measured from anchor + residual, a point known to about 48 bits.
    anchor: vec3f,
    // The primitive's kind, and the address of its own records. For a piece of a mesh, the address is the instance's.
    link: u32,
    residual: vec3f,
    // A radius, or how far it reaches from the anchor.
    size: f32,
    // The address of the material.
    material: u32,
    object: u32,
    // Where surfaces coincide, the lowest rank is seen. It is the position in the file, plus RANK_OPAQUE or RANK_GLASS
    // unless the surface is dissolved.
    rank: u32,
    // For a piece of a mesh, the face's number. A primitive has here the address of its `UvMapping`, or NO_LINK.
    face: u32,
}

// Constant for a kind that the scene lacks, or that is all it has, so that code is dropped.
fn is_kind(link: u32, kind: u32) -> bool {
    return is_any_kind(link, 1u << kind);
}

// `kinds` has a bit for each tag.
fn is_any_kind(link: u32, kinds: u32) -> bool {
    let met = select(KINDS, 1u << KIND_PIECE, ONE_MESH);
    let present = met & kinds;
    let is_one = (present & (present - 1u)) == 0u;
    let matches = select(((present >> link_tag(link)) & 1u) != 0u, link_tag(link) == firstTrailingBit(present), is_one);
    return present != 0u && (present == met || matches);
}

// The interior of nothing.
const EMPTY: u32 = NO_LINK;

// What fills a part of a solid.
struct Interior {
    @align(16) object: u32,
    // The address of the material to shade with.
    material: u32,
    // In a model, the index of the material that its file names.
    model_material: u32,
}

// What a hit on a solid knows besides its t.
struct SolidHit {
    // The unit normal, pointing out of what was hit.
    normal: vec3f,
    interior: u32,
    spawn_offset: f32,
    starts_inside: bool,
}

// `solid_hit` leaves its result here.
var<private> last_solid_hit: SolidHit;
