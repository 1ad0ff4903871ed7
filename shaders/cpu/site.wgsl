// The surface at the nearest hit, and the rays that leave it.

// A hit, as the ray sees it: both normals face the ray. It lies at base + offset.
struct Site {
    base: vec3f,
    offset: vec3f,
    normal: vec3f,
    shading_normal: vec3f,
    clearance: f32,
    is_entering: bool,
    leaf: Leaf,
    // Whether a ray cannot meet that again if it stays on the side that was hit, and if it goes through.
    is_clear: vec2<bool>,
    // What the material's colour is multiplied by.
    tint: vec3f,
    // How far along the shading normal the face's corners reach beyond the point.
    lift: f32,
    paint: Paint,
}

// A corner of the next face may reach farther than any of this one.
const LIFT_MARGIN: f32 = 2.0;

// A shadow ray that rises less steeply than this is lifted too, or it would graze the next face's edge.
const GRAZING_SINE: f32 = 1.0 / 64.0;

fn site_new(ray: WorldRay, hit: Intersection, header: Header) -> Site {
    let at = load_leaf_address(hit.leaf);
    let local = approach_shape(ray, header).ray;
    let point = point_at(local, hit.t);
    var surface = shape_surface(header, point, ray.direction);
    var smoothed = surface.normal;
    var tint = vec3f(1.0);
    let link = hit.link;
    if is_kind(link, KIND_POLYGON) {
        smoothed = polygon_shading_normal(link_address(link), header, surface);
    } else if is_kind(link, KIND_PIECE) {
        surface = instance_surface(at, header, local, point);
        smoothed = instance_shading_normal(at, header, surface);
        tint = instance_tint(at, header, surface);
    } else if is_kind(link, KIND_SOLID) {
        surface = Surface(point, hit.solid.normal, hit.solid.clearance);
        smoothed = surface.normal;
    }
    let is_entering = dot(surface.normal, ray.direction) < 0.0;
    let normal = select(-surface.normal, surface.normal, is_entering);
    let shading_normal = select(smoothed, -smoothed, dot(smoothed, normal) < 0.0);
    var lift = 0.0;
    if is_kind(link, KIND_POLYGON) {
        lift = polygon_rise(link_address(link), surface.point, shading_normal);
    } else if is_kind(link, KIND_PIECE) {
        lift = instance_rise(at, header, surface.point, shading_normal);
    }
    let is_clear = vec2(is_any_kind(link, FLAT_KINDS)) | (vec2(is_any_kind(link, CONVEX_KINDS)) & vec2(is_entering, !is_entering));
    return Site(header.anchor, header.residual + surface.point, normal, shading_normal, surface.clearance, is_entering, hit.leaf, is_clear, tint, lift, Paint());
}

// A ray from just off the surface, on the side to which it goes.
fn spawn(site: Site, direction: vec3f) -> WorldRay {
    let is_through = dot(direction, site.normal) < 0.0;
    let offset = site.offset + select(site.clearance, -site.clearance, is_through) * site.normal;
    let left = select(NOTHING, site.leaf.child, select(site.is_clear.x, site.is_clear.y, is_through));
    return WorldRay(site.base, offset, direction, 0.0, Leaf(left, site.leaf.instance));
}

// Vertex normals may face a light that the flat face is turned from. Then the faces around it would cast a
// stepped shadow on it, so the ray starts above them, where the smooth surface is.
fn spawn_shadow(site: Site, direction: vec3f) -> WorldRay {
    var ray = spawn(site, direction);
    if site.lift > 0.0 && dot(direction, site.normal) < GRAZING_SINE {
        ray.offset = site.offset + site.clearance * site.normal + LIFT_MARGIN * site.lift * site.shading_normal;
    }
    return ray;
}

// The same, turned so as still to meet the point at `distance`.
fn spawn_toward(site: Site, direction: vec3f, distance: f32) -> WorldRay {
    var ray = spawn_shadow(site, direction);
    if site.lift > 0.0 {
        ray.direction = normalize_or(direction - (ray.offset - site.offset) / max(distance, TINY), direction);
    }
    return ray;
}

// Vertex normals can send a ray to the wrong side of the true surface. This mirrors it back.
fn keep_on_side(site: Site, direction: vec3f, side: f32) -> vec3f {
    let height = dot(direction, site.normal);
    return normalize(select(direction, direction - 2.0 * height * site.normal, height * side < 0.0));
}

// A unit vector across a unit axis. It jumps only at axes that no scene favours, so both back ends choose alike.
fn tangent_of(axis: vec3f) -> vec3f {
    let first = vec3f(0.48, 0.6, 0.64);
    return normalize(cross(axis, select(vec3f(0.8, 0.0, -0.6), first, abs(dot(axis, first)) < 0.93)));
}

// The unit vector across an axis after `turn` of a turn, from 0 to 1.
fn around(axis: vec3f, turn: f32) -> vec3f {
    let tangent = tangent_of(axis);
    let point = circle_point(turn - 0.5);
    return point.x * tangent + point.y * cross(axis, tangent);
}
