// The glass that an eye ray starts in.
//
// The view is *split* if its rays start in several media, as when half of it is under water. Each ray then finds its own, by
// coming down from a *ceiling* above the scene.

import package::geometry::{cut, ray};
import package::scene::material;
import package::render::{interaction, intersection, media, traverse};
import package::kernels::frame;

// A ray that has met this many surfaces looks no farther.
const MOST_SURFACES: u32 = 1024u;

// A ray does not hit a surface that it starts on, so its medium is the one this share of the picture's height farther on.
const START_MARGIN: f32 = 5e-5;

fn start_media(ray: WorldRay) -> u32 {
    var media = select(AIR, frame.eye_media, NESTS);
    @if(SPLIT_VIEW) media = media_below(ray.base, start_point(ray));
    return media;
}

// It is measured from the ray's base.
fn start_point(ray: WorldRay) -> vec3f {
    let margin = 2.0 * START_MARGIN * (frame.half_height + frame.divergence * frame.t_min);
    return ray.offset + (ray.t_min + margin) * ray.direction;
}

// The media in which a ray arrives at base + offset, if it comes straight down from the ceiling.
@if(SPLIT_VIEW)
fn media_below(base: vec3f, offset: vec3f) -> u32 {
    let height = frame.eye_ceiling - dot(frame.zenith, base + offset);
    var way = WorldRay(base, offset + height * frame.zenith, -frame.zenith, 0.0, Leaf());
    let clip = clip_interval_of(way);
    var media = frame.eye_media;
    for (var met = 0u; met < MOST_SURFACES; met++) {
        let hit = first_hit(way, clip);
        if hit.link == NO_LINK || hit.t >= height {
            break;
        }
        let header = load_hit_header(hit);
        let material = load_material(load_hit_interior(hit, header).material);
        if material.transmit > 0.0 {
            media = boundary(media, hit, material, interaction_new(way, hit, header).is_entering).beyond;
        }
        way = beyond(way, hit, hit.t);
    }
    return select(media, AIR, clip.enter.t > height || clip.leave.t < height);
}
