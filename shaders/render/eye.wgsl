// The glass that an eye ray starts in. The host finds it for one place in the picture, which is the *spot*.
//
// The view is *split* if its rays start in several media, as when half of it is under water.

import package::geometry::{arithmetic, cut, ray};
import package::scene::material;
import package::render::{camera, interaction, intersection, media, traverse};
import package::kernels::frame;

// A ray that has met this many surfaces looks no farther.
const MOST_SURFACES: u32 = 1024u;

// In a split view, the media follow from the glass that lies between the ray's start and the spot's.
fn start_media(ray: WorldRay) -> u32 {
    var media = select(AIR, frame.eye_media, NESTS);
    @if(SPLIT_VIEW) {
        let known = start_point(eye_ray(vec2u(), frame.eye_spot, 0u).ray);
        let step = start_point(ray) - known;
        var way = WorldRay(ray.base, known, normalize_or(step, frame.right), 0.0, Leaf());
        let clip = clip_interval_of(way);
        for (var met = 0u; met < MOST_SURFACES; met++) {
            let hit = first_hit(way, clip);
            if hit.link == NO_LINK || hit.t >= length(step) {
                break;
            }
            let header = load_hit_header(hit);
            let material = load_material(load_hit_interior(hit, header).material);
            if material.transmit > 0.0 {
                media = boundary(media, hit, material, interaction_new(way, hit, header).is_entering).beyond;
            }
            way = beyond(way, hit, hit.t);
        }
        media = select(media, AIR, clip.leave.t < length(step));
    }
    return media;
}

// It is measured from the ray's base.
fn start_point(ray: WorldRay) -> vec3f {
    return ray.offset + ray.t_min * ray.direction;
}
