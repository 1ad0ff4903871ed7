// What a leaf of a hierarchy links to: a shape, a solid, or a piece of a mesh.
//
// `shape_hit` and `shape_surface` are generated from the list in `shapes/shape.rs`. They call
// NAME_hit and NAME_surface, with the address of the records that follow the header.

// What every primitive's records begin with. A hit test reads only the first two words.
struct Header {
    // It is measured from anchor + residual, a point known to about 48 bits.
    anchor: vec3f,
    // Where surfaces coincide, the lowest rank is seen. It is the place in the file, plus TRANSPARENT.
    rank: u32,
    residual: vec3f,
    // A radius, or how far it reaches from the anchor.
    size: f32,
    // The address of the material.
    material: u32,
    object: u32,
    // In the header that is made for a piece of a mesh: the face's number, and the address of the instance.
    face: u32,
    instance: u32,
}

// Constantly false for a kind that the scene lacks, so that its code is dropped.
fn is_kind(link: u32, kind: u32) -> bool {
    return (KINDS & (1u << kind)) != 0u && link_tag(link) == kind;
}

// `kinds` has a bit for each tag.
fn is_any_kind(link: u32, kinds: u32) -> bool {
    return (KINDS & kinds) != 0u && ((KINDS & kinds) >> link_tag(link) & 1u) != 0u;
}

// `instance` is the one whose mesh the walk is in, if any.
fn load_leaf(link: u32, instance: u32) -> Header {
    if is_kind(link, KIND_PIECE) {
        return instance_place(instance, link_address(link));
    }
    return load_header(link_address(link));
}

// A piece's material is looked up only once it is hit.
fn load_with_material(link: u32, header: Header) -> Header {
    if is_kind(link, KIND_PIECE) {
        return instance_material(link_address(link), header);
    }
    return header;
}

fn leaf_hit(link: u32, header: Header, ray: LocalRay, kept: Kept, t_max: f32) -> Crossing {
    count(COUNT_POLYGON, u32(is_any_kind(link, FLAT_KINDS)));
    count(COUNT_QUADRIC, u32(!is_any_kind(link, FLAT_KINDS) && !is_kind(link, KIND_SOLID)));
    var crossing = shape_hit(link, header, shortened(kept, ray), t_max);
    if is_kind(link, KIND_PIECE) {
        crossing = instance_hit(link_address(link), header, shortened(kept, ray), t_max);
    } else if is_kind(link, KIND_SOLID) {
        crossing = solid_hit(load_solid(link_address(link) + HEADER_WORDS), ray, kept, t_max);
    }
    return crossing;
}
