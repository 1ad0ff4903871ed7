// What a leaf of a hierarchy is: a shape, a solid, or a piece of a mesh.
//
// `shape_hit` and `shape_surface` are generated from the list in `shapes/shape.rs`. They call
// NAME_hit and NAME_surface, with the address that the header links to.

import package::geometry::{cut, ray, record};
import package::bvh::pack;
import package::kernels::{frame, header};
import package::generated::shapes;
@if(MESHES) import package::shapes::mesh::instance;
@if(SOLIDS) import package::csg::solid::solid;

// The scene must be one mesh.
fn load_only_instance_address() -> u32 {
    return link_address(load_header(child_address(load_top_root(), FIRST_CHILD)).link);
}

// `instance` is the one whose mesh the traversal is in, if any.
fn load_leaf(at: u32, instance: u32) -> Header {
    let header = load_header(at);
    @if(MESHES) if is_kind(header.link, KIND_PIECE) {
        return instance_place(instance, at);
    }
    return Header(header.anchor, header.link, header.residual, header.size, 0u, 0u, 0u, 0u);
}

// The rest of the header, which is fetched only once the leaf is hit.
fn load_with_material(at: u32, header: Header) -> Header {
    @if(MESHES) if is_kind(header.link, KIND_PIECE) {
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
    @if(MESHES) if is_kind(link, KIND_PIECE) {
        crossing = instance_hit(at, header, shortened(clip, ray), t_max);
    }
    // What an earlier leaf left here would otherwise take registers throughout the traversal.
    last_solid_hit = SolidHit();
    @if(SOLIDS) if is_kind(link, KIND_SOLID) {
        crossing = solid_hit(load_solid(link_address(link)), ray, clip, t_max);
    }
    return crossing;
}
