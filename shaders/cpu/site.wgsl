// The surface at the nearest hit, and the rays that leave it.

// A hit, as the ray sees it: both normals face the ray. It lies at base + offset.
struct Site {
    base: vec3f,
    offset: vec3f,
    normal: vec3f,
    shading_normal: vec3f,
    clearance: f32,
    is_entering: bool,
    // NO_LINK for a piece that several instances share, since a ray may leave one of them and meet another.
    link: u32,
    // What the material's colour is multiplied by.
    tint: vec3f,
}

fn site_new(ray: WorldRay, hit: Intersection, header: Header) -> Site {
    let at = link_address(hit.link);
    let local = approach_shape(ray, header).ray;
    let point = point_at(local, hit.t);
    var surface = shape_surface(hit.link, header, point, ray.direction);
    var smoothed = surface.normal;
    var tint = vec3f(1.0);
    var link = hit.link;
    if is_kind(link, KIND_POLYGON) {
        smoothed = polygon_shading_normal(at + HEADER_WORDS, header, surface);
    } else if is_kind(link, KIND_PIECE) {
        surface = instance_surface(at, header, local, point);
        smoothed = instance_shading_normal(at, header, surface);
        tint = instance_tint(at, header, surface);
        link = select(NO_LINK, link, uses_instance_flag(header.instance, ONLY_INSTANCE));
    } else if is_kind(link, KIND_SOLID) {
        surface = Surface(point, hit.solid.normal, hit.solid.clearance);
        smoothed = surface.normal;
    }
    let is_entering = dot(surface.normal, ray.direction) < 0.0;
    let normal = select(-surface.normal, surface.normal, is_entering);
    let shading_normal = select(smoothed, -smoothed, dot(smoothed, normal) < 0.0);
    return Site(header.anchor, header.residual + surface.point, normal, shading_normal, surface.clearance, is_entering, link, tint);
}

// A ray from just off the surface, on the side to which it goes.
fn spawn(site: Site, direction: vec3f) -> WorldRay {
    let is_through = dot(direction, site.normal) < 0.0;
    let is_clear = is_any_kind(site.link, FLAT_KINDS) || (is_any_kind(site.link, CONVEX_KINDS) && site.is_entering != is_through);
    let offset = site.offset + select(site.clearance, -site.clearance, is_through) * site.normal;
    return WorldRay(site.base, offset, direction, 0.0, select(NO_LINK, site.link, is_clear));
}

// Vertex normals can send a ray to the wrong side of the true surface. This mirrors it back.
fn keep_on_side(site: Site, direction: vec3f, side: f32) -> vec3f {
    let height = dot(direction, site.normal);
    return normalize(select(direction, direction - 2.0 * height * site.normal, height * side < 0.0));
}
