// A shared mesh and a transform.
//
// The ray is taken into the mesh's coordinates only to traverse its hierarchy. Each piece that it may hit is brought out into
// the world and tested there, so its edges, ties and spawn offset are those of any polygon.

import package::geometry::{arithmetic, plane, ray, record};
import package::bvh::node;
import package::shapes::{mesh::face, polygon::inside, polygon::polygon};
import package::kernels::header;

// Three `Axes` follow this record: the matrix into the world, what f32 leaves of that, and its inverse.
// Unless the scene has an instance that is turned, the test of a piece reads only the first two words.
struct Instance {
    // The origin of the mesh's space is at anchor + residual.
    anchor: vec3f,
    // The matrix is this power of two, unless the scene has an instance that is turned.
    scale: f32,
    residual: vec3f,
    // The size that the error in a piece's anchor is relative to.
    blur: f32,
    // The address of the root of the mesh's hierarchy.
    root: u32,
    // OWN_MATERIALS, FACES_ARE_OBJECTS and WITH_SLOTS.
    flags: u32,
    // The address of its header, whose `material` is that of the table of materials.
    header: u32,
    // The address of the first of PALETTE_SIZE materials that its faces are shaded with, or NO_LINK.
    palette: u32,
    // How much a shear magnifies rounding.
    skew: f32,
    // No length grows by more than this on its way into the mesh's coordinates.
    shrinking: f32,
    // How far the mesh reaches from the anchor, if it is turned.
    reach: f32,
    // The address of each face's index in the table of materials, four to a word.
    slots: u32,
}

// A leaf of the mesh's hierarchy, in the mesh's space.
struct Piece {
    anchor: vec3f,
    // The link to the piece's `PieceRest`.
    link: u32,
    residual: vec3f,
    // The face's number, and above FACE_BITS the PIECE_ flags.
    number: u32,
    // For a whole polygon, how far it reaches along each axis.
    first: vec3f,
    normal_x: f32,
}

// A quad or a whole polygon has a `PieceCorner` next. Then come a polygon's own records, or else `PieceValues`
// for any normals, any colours and any texture coordinates.
struct PieceRest {
    second: vec3f,
    normal_y: f32,
    third: vec3f,
    normal_z: f32,
}

struct PieceCorner {
    fourth: vec3f,
    warp: f32,
}

// The address of each corner's `VertexValue`.
struct PieceValues {
    addresses: vec4u,
}

// In a scene that is one mesh, `preload` puts its instance here.
var<private> only_instance: Instance;

fn load_instance_record(instance: u32) -> Instance {
    @if(PRELOADS && ONE_MESH) return only_instance;
    @if(!PRELOADS || !ONE_MESH) return load_instance(instance);
}

// Constantly false for a flag that no piece of the scene has, so that its code is dropped.
fn uses_flag_of(piece: Piece, flag: u32) -> bool {
    return (PIECE_FLAGS & flag) != 0u && ((piece.number >> FACE_BITS) & flag) != 0u;
}

fn uses_piece_flag(at: u32, flag: u32) -> bool {
    return uses_flag_of(load_piece(at), flag);
}

fn uses_instance_flag(instance: u32, flag: u32) -> bool {
    return (load_instance_record(instance).flags & flag) != 0u;
}

fn load_instance_matrix(instance: u32, index: u32) -> mat3x3f {
    return load_matrix(instance + INSTANCE_WORDS + index * AXES_WORDS);
}

// The address of what follows a piece's corners.
fn load_piece_end(at: u32) -> u32 {
    return link_address(load_piece(at).link) + PIECE_REST_WORDS + u32(uses_piece_flag(at, PIECE_QUAD | PIECE_WHOLE));
}

// What takes a mesh's vectors into the world, and back. A function fetches it once, since lavapipe does not merge two fetches of a word.
struct Transform {
    scale: f32,
    matrix: mat3x3f,
    inverse: mat3x3f,
}

fn load_transform(instance: u32, record: Instance) -> Transform {
    @if(TURNS) return Transform(record.scale, load_instance_matrix(instance, 0u), load_instance_matrix(instance, 2u));
    @if(!TURNS) return Transform(record.scale, mat3x3f(), mat3x3f());
}

fn transform_vector(transform: Transform, own: vec3f) -> vec3f {
    return select(transform.scale * own, transform.matrix * own, TURNS);
}

fn transform_own_vector(transform: Transform, world: vec3f) -> vec3f {
    return select(world / transform.scale, transform.inverse * world, TURNS);
}

fn instance_own_vector(instance: u32, world: vec3f) -> vec3f {
    return transform_own_vector(load_transform(instance, load_instance_record(instance)), world);
}

// The ray in the space of the mesh's hierarchy, with the same t.
fn instance_box_ray(instance: u32, ray: WorldRay, t_min: f32) -> BoxRay {
    let record = load_instance_record(instance);
    let transform = load_transform(instance, record);
    let local = localize(ray, record.anchor, record.residual);
    var magnitude = transform_own_vector(transform, local.magnitude);
    @if(TURNS) {
        // The direction's error moves the ray by as much again, up to the far side of the mesh.
        magnitude = abs_matrix(transform.inverse) * (2.0 * local.magnitude + record.reach);
    }
    return box_ray(transform_own_vector(transform, local.origin), transform_own_vector(transform, ray.direction), t_min, ROUNDING * magnitude);
}

// A piece's header, without its material. Its anchor is placed to 48 bits, so a small face of a large mesh
// is as exact as it would be alone.
fn instance_place(instance: u32, at: u32) -> Header {
    let piece = load_piece(at);
    let origin = load_instance_record(instance);
    let transform = load_transform(instance, origin);
    var anchor = exact_sum(origin.anchor, transform_vector(transform, piece.anchor));
    @if(TURNS) {
        let matrix = transform.matrix;
        anchor = WidePoint(origin.anchor, load_instance_matrix(instance, 1u) * piece.anchor);
        anchor = add_product(add_product(add_product(anchor, matrix[0], piece.anchor.x), matrix[1], piece.anchor.y), matrix[2], piece.anchor.z);
    }
    let residual = origin.residual + (anchor.low + transform_vector(transform, piece.residual));
    let face = piece.number & ((1u << FACE_BITS) - 1u);
    return Header(anchor.high, (instance << TAG_BITS) | KIND_PIECE, residual, face_reach(load_face(instance, at)), 0u, 0u, 0u, face);
}

fn load_face(instance: u32, at: u32) -> Face {
    let piece = load_piece(at);
    let rest = load_piece_rest(link_address(piece.link));
    let transform = load_transform(instance, load_instance_record(instance));
    let normal = vec3f(piece.normal_x, rest.normal_y, rest.normal_z);
    var last = PieceCorner(rest.third, 0.0);
    if uses_flag_of(piece, PIECE_QUAD | PIECE_WHOLE) {
        last = load_piece_corner(link_address(piece.link) + PIECE_REST_WORDS);
    }
    var face = Face(
        array(transform_vector(transform, piece.first), transform_vector(transform, rest.second), transform_vector(transform, rest.third), transform_vector(transform, last.fourth)),
        uses_flag_of(piece, PIECE_QUAD),
        normal,
        last.warp * transform.scale,
    );
    @if(TURNS) {
        let gradient = normal * transform.inverse;
        face.normal = normalize_or(gradient, normal);
        face.warp = last.warp / dot(gradient, face.normal);
        if uses_flag_of(piece, PIECE_WHOLE) {
            face.corners[0] = abs_matrix(transform.matrix) * piece.first;
        }
    }
    return face;
}

// `shape_hit` for one piece.
@if(!TEXTBOOK)
fn instance_hit(at: u32, header: Header, anchored: LocalRay, t_max: f32) -> Crossing {
    let instance = load_instance_record(link_address(header.link));
    let face = load_face(link_address(header.link), at);
    var ray = anchored;
    ray.magnitude += instance.blur;
    var to_plane = ray;
    to_plane.magnitude = with_turning_error(ray.magnitude);
    let crossing = plane_hit(Plane(face.normal, 0.0), to_plane, t_max, face.warp);
    let is_one_sided = uses_piece_flag(at, PIECE_ONE_SIDED) && uses_instance_flag(link_address(header.link), OWN_MATERIALS);
    if crossing.count == 0u || (is_one_sided && dot(face.normal, ray.direction) > 0.0) {
        return MISS;
    }
    let point = point_at(ray, crossing.t);
    // This is the header's `size`. Taking it from there would fetch the face a second time.
    let reach = face_reach(face);
    let error = point_error(ray, reach * select(1.0, instance.skew, TURNS));
    let margin = margin_in_plane(face.normal, ray.direction, error + face.warp, reach);
    let containment = instance_containment(at, header, face, point, margin);
    var is_inside = containment == INSIDE;
    if containment == NEAR {
        let is_whole = uses_piece_flag(at, PIECE_WHOLE);
        @if(WHOLE_PIECES) if is_whole {
            is_inside = instance_settle_polygon(link_address(header.link), load_piece_end(at), ray, error);
        }
        if !is_whole {
            is_inside = face_settle(face, along_ray(ray), error);
        }
    }
    return Crossing(crossing.t, crossing.t_error, u32(is_inside), containment == NEAR);
}

// The inside test, for a point of a piece's plane that is known to within `margin`. A whole polygon stays in the mesh's coordinates.
fn instance_containment(at: u32, header: Header, face: Face, point: vec3f, margin: f32) -> u32 {
    let instance = link_address(header.link);
    @if(WHOLE_PIECES) if uses_piece_flag(at, PIECE_WHOLE) {
        let end = load_piece_end(at);
        return polygon_containment(load_polygon(end), end, instance_own_vector(instance, point), margin * load_instance_record(instance).shrinking);
    }
    return face_containment(face, point, margin);
}

// Since (M x)·u = x·(Mᵀu), the projection along the ray can be taken in the mesh's coordinates, and still measure the world's lengths.
fn instance_settle_polygon(instance: u32, at: u32, ray: LocalRay, error: f32) -> bool {
    let along = along_ray(ray);
    let matrix = load_instance_matrix(instance, 0u);
    let closest = instance_own_vector(instance, ray.origin - dot(ray.origin, ray.direction) * ray.direction);
    return polygon_settle(load_polygon(at), at, Projection(closest, along.u * matrix, along.v * matrix), error);
}

fn instance_surface(at: u32, header: Header, near_point: vec3f) -> Surface {
    let face = load_face(link_address(header.link), at);
    let magnitude = abs(near_point) + 2.0 * abs(header.residual) + load_instance_record(link_address(header.link)).blur;
    return plane_surface(Plane(face.normal, 0.0), near_point, 0.5 * (with_turning_error(magnitude) - abs(near_point)), face.warp);
}

// The unit normal to shade with, of either sign.
fn instance_shading_normal(at: u32, header: Header, surface: Surface) -> vec3f {
    if !uses_piece_flag(at, PIECE_NORMALS) {
        return surface.normal;
    }
    return normalize_or(instance_blend(at, header, WITH_NORMALS, surface.point), surface.normal);
}

// How far a piece's corners reach beyond `point`, along `direction`. 0 if it has no normals.
fn instance_rise(at: u32, header: Header, point: vec3f, direction: vec3f) -> f32 {
    let instance = link_address(header.link);
    if !uses_piece_flag(at, PIECE_NORMALS) {
        return 0.0;
    }
    @if(WHOLE_PIECES) if uses_piece_flag(at, PIECE_WHOLE) {
        return polygon_rise(load_piece_end(at), instance_own_vector(instance, point), direction * load_instance_matrix(instance, 0u));
    }
    let corners = load_face(instance, at).corners;
    let reaches = direction * mat4x3f(corners[0], corners[1], corners[2], corners[3]) - dot(direction, point);
    return max(max(max(reaches.x, reaches.y), max(reaches.z, reaches.w)), 0.0);
}

// What the material's colour is multiplied by.
fn instance_tint(at: u32, header: Header, surface: Surface) -> vec3f {
    if !uses_piece_flag(at, PIECE_COLORS) || !uses_instance_flag(link_address(header.link), OWN_MATERIALS) {
        return vec3f(1.0);
    }
    return saturate(instance_blend(at, header, WITH_COLORS, surface.point));
}

// The slope of a piece's coordinates is measured over this share of its reach.
const SLOPE_STEP: f32 = 1.0 / 16.0;

// The texture coordinates at a point of a piece that has some. The tangents have unit length.
fn instance_coordinates(at: u32, header: Header, point: vec3f, tangents: mat2x3f) -> TexturePoint {
    let step = SLOPE_STEP * header.size;
    var found = mat3x2f();
    for (var i = 0u; i < 3u; i++) {
        let along = select(vec2f(), vec2f(step), vec2u(i) == vec2u(1u, 2u));
        found = mat3x2f(found[1], found[2], instance_blend(at, header, WITH_COORDINATES, point + tangents * along).xy);
    }
    return TexturePoint(found[0], mat2x2f((found[1] - found[0]) / step, (found[2] - found[0]) / step));
}

// A normal is taken to the world, and to unit length there.
fn load_value(instance: u32, own: vec3f, wanted: u32) -> vec3f {
    @if(TURNS) if wanted == WITH_NORMALS {
        return normalize_or(own * load_instance_matrix(instance, 2u), vec3f());
    }
    return own;
}

fn instance_blend(at: u32, header: Header, wanted: u32, point: vec3f) -> vec3f {
    let instance = link_address(header.link);
    @if(WHOLE_PIECES) if uses_piece_flag(at, PIECE_WHOLE) {
        let stretch = Stretch(TURNS, load_instance_matrix(instance, 0u), load_instance_matrix(instance, 2u));
        let reach = select(length(load_piece(at).first), header.size, TURNS);
        let end = load_piece_end(at);
        return blend_at_vertices(load_polygon(end), end, wanted, reach, instance_own_vector(instance, point), stretch);
    }
    let before = u32(wanted != WITH_NORMALS && uses_piece_flag(at, PIECE_NORMALS)) + u32(wanted == WITH_COORDINATES && uses_piece_flag(at, PIECE_COLORS));
    let values = load_piece_values(load_piece_end(at) + before).addresses;
    return mat4x3f(
        load_value(instance, load_vertex_value(values.x).value, wanted),
        load_value(instance, load_vertex_value(values.y).value, wanted),
        load_value(instance, load_vertex_value(values.z).value, wanted),
        load_value(instance, load_vertex_value(values.w).value, wanted),
    ) * face_weights(load_face(instance, at), point);
}

// The header of a piece that was hit, with its face's material, rank and object. A hidden one's material is NO_LINK.
fn instance_material(placed: Header) -> Header {
    let instance = load_instance_record(link_address(placed.link));
    let whole = load_header(instance.header);
    var slot = 0u;
    if (PIECE_FLAGS & WITH_SLOTS) != 0u && (instance.flags & WITH_SLOTS) != 0u {
        slot = load_entry(instance.slots, placed.face);
    }
    let entry = load_entry(whole.material, slot);
    var header = placed;
    header.material = entry & ~(RANK_OPAQUE | RANK_GLASS);
    header.rank = whole.rank | (entry & (RANK_OPAQUE | RANK_GLASS));
    if instance.palette != NO_LINK {
        header.material = instance.palette + placed.face % PALETTE_SIZE * MATERIAL_WORDS;
        header.rank = whole.rank | RANK_OPAQUE;
    }
    header.material = select(header.material, NO_LINK, entry == NO_LINK);
    header.object = whole.object + select(0u, placed.face, (instance.flags & FACES_ARE_OBJECTS) != 0u);
    return header;
}
