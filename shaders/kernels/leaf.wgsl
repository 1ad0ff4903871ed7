// What a leaf of a hierarchy is: a shape, a solid, or a piece of a mesh.
//
// `shape_hit` and `shape_surface` are generated from the list in `shapes/shape.rs`. They call
// NAME_hit and NAME_surface, with the address that the header links to.

// A primitive's place in its hierarchy. A hit test reads only the first two words.
struct Header {
    // It is measured from anchor + residual, a point known to about 48 bits.
    anchor: vec3f,
    // Its kind, and the address of its own records. In the header that is made for a piece of a mesh, that is the instance's.
    link: u32,
    residual: vec3f,
    // A radius, or how far it reaches from the anchor.
    size: f32,
    // The address of the material.
    material: u32,
    object: u32,
    // Where surfaces coincide, the lowest rank is seen. It is the place in the file, plus TRANSPARENT.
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

// `instance` is the one whose mesh the walk is in, if any.
fn load_leaf(at: u32, instance: u32) -> Header {
    let header = load_header(at);
    if is_kind(header.link, KIND_PIECE) {
        return instance_place(instance, at);
    }
    return Header(header.anchor, header.link, header.residual, header.size, 0u, 0u, 0u, 0u);
}

// The rest of the header, which is fetched only once the leaf is hit.
fn load_with_material(at: u32, header: Header) -> Header {
    if is_kind(header.link, KIND_PIECE) {
        return instance_material(header);
    }
    let rest = load_header(at);
    return Header(header.anchor, header.link, header.residual, header.size, rest.material, rest.object, rest.rank, 0u);
}

fn leaf_hit(at: u32, header: Header, ray: LocalRay, clip: ClipInterval, t_max: f32) -> Crossing {
    let link = header.link;
    count(COUNT_POLYGON, u32(is_any_kind(link, FLAT_KINDS)));
    count(COUNT_QUADRIC, u32(!is_any_kind(link, FLAT_KINDS) && !is_kind(link, KIND_SOLID)));
    var crossing = shape_hit(header, shortened(clip, ray), t_max);
    if is_kind(link, KIND_PIECE) {
        crossing = instance_hit(at, header, shortened(clip, ray), t_max);
    } else if is_kind(link, KIND_SOLID) {
        crossing = solid_hit(load_solid(link_address(link)), ray, clip, t_max);
    }
    return crossing;
}
