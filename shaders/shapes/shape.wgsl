// Any one shape: what a leaf of the hierarchy holds.
//
// A link is a word's address times 8, plus the kind of record there.

// What every shape's record begins with. A hit test reads only the first two words.
struct Header {
    // The shape is measured from anchor + residual, a point known to about 48 bits.
    anchor: vec3f,
    // Where surfaces coincide, the lowest rank is seen. It is the place in the file, plus TRANSPARENT.
    rank: u32,
    residual: vec3f,
    // A radius, or how far the shape reaches from the anchor.
    // A sphere's is negative if only its inside is seen.
    size: f32,
    // The address of the material.
    material: u32,
    object: u32,
}

fn link_address(link: u32) -> u32 {
    return link >> 3u;
}

// Constantly false for a kind that the scene lacks, so that its code is dropped.
fn is_kind(link: u32, kind: u32) -> bool {
    return (KINDS & (1u << kind)) != 0u && (link & 7u) == kind;
}

fn shape_is_flat(link: u32) -> bool {
    return is_kind(link, KIND_POLYGON) || is_kind(link, KIND_DISK);
}

fn shape_hit(link: u32, header: Header, whole_ray: LocalRay, kept: Kept, t_max: f32) -> Crossing {
    let ray = shortened(kept, whole_ray);
    let body = link_address(link) + HEADER_WORDS;
    var crossing = MISS;
    if is_kind(link, KIND_POLYGON) {
        crossing = polygon_hit(body, header.size, ray, t_max);
    } else if is_kind(link, KIND_DISK) {
        crossing = disk_hit(load_disk(body), ray, t_max);
    } else if is_kind(link, KIND_SPHERE) {
        crossing = sphere_hit(Sphere(abs(header.size), header.size < 0.0), ray, t_max);
    } else if is_kind(link, KIND_CONE) {
        crossing = cone_hit(load_cone(body), header.size, ray, t_max);
    } else if is_kind(link, KIND_QUADRIC) {
        crossing = quadric_hit(load_quadric(body), ray, t_max);
    } else if is_kind(link, KIND_SOLID) {
        crossing = solid_hit(load_solid(body), whole_ray, kept, t_max);
    }
    return crossing;
}

fn shape_surface(link: u32, header: Header, ray: LocalRay, t: f32, hit_face: SolidHit) -> Surface {
    let point = point_at(ray, t);
    let body = link_address(link) + HEADER_WORDS;
    var surface: Surface;
    if shape_is_flat(link) {
        // Both kinds of record begin with their plane.
        let warp = select(0.0, load_polygon(body).warp, is_kind(link, KIND_POLYGON));
        surface = plane_surface(load_plane(body), point, header.residual, warp);
    } else if is_kind(link, KIND_SPHERE) {
        surface = sphere_surface(Sphere(abs(header.size), false), point, ray.direction, header.residual);
    } else if is_kind(link, KIND_CONE) {
        surface = cone_surface(load_cone(body), header.size, point, ray.direction, header.residual);
    } else if is_kind(link, KIND_QUADRIC) {
        surface = quadric_surface(load_quadric(body), point, ray.direction, header.residual);
    } else if is_kind(link, KIND_SOLID) {
        surface = Surface(point, hit_face.normal, hit_face.clearance);
    }
    return surface;
}

// The unit normal to shade with, of either sign.
fn shape_shading_normal(link: u32, header: Header, surface: Surface) -> vec3f {
    if (POLYGON_FLAGS & WITH_NORMALS) != 0u && is_kind(link, KIND_POLYGON) {
        let body = link_address(link) + HEADER_WORDS;
        let polygon = load_polygon(body);
        if polygon_has(polygon, WITH_NORMALS) {
            return normalize_or(blend_at_vertices(polygon, body, false, header.size, surface.point), surface.normal);
        }
    }
    return surface.normal;
}

// What the material's colour is multiplied by.
fn shape_tint(link: u32, header: Header, surface: Surface) -> vec3f {
    if (POLYGON_FLAGS & WITH_COLORS) != 0u && is_kind(link, KIND_POLYGON) {
        let body = link_address(link) + HEADER_WORDS;
        let polygon = load_polygon(body);
        if polygon_has(polygon, WITH_COLORS) {
            return saturate(blend_at_vertices(polygon, body, true, header.size, surface.point));
        }
    }
    return vec3f(1.0);
}
