// Path regeneration (Novák, Havran and Dachsbacher, 2010), for a software adapter. It replaces `trace_sample`.
//
// Paths differ much in length, and a lane whose path has ended would wait for the longest. So an invocation traces a whole
// bundle of its pixel's samples, and starts each as soon as the last has ended.

import package::geometry::cut;
import package::render::{camera, integrators::path, intersection, traverse};
import package::kernels::{frame, samples};
@if(CENTER_RAY) import package::render::integrators::first_hit;

// The bundle begins with the pixel's sample `first_index`, which has the slot `first_slot`.
fn trace_bundle(pixel: vec2u, first_index: u32, first_slot: u32) {
    @if(CENTER_RAY) if first_index == 0u {
        measure_center(pixel);
    }
    var eye: EyeRay;
    var path = PathState();
    var light = vec3f();
    var started = 0u;
    loop {
        // Shading costs more than a traversal, so each lane first goes on until it has something to shade.
        var hit = NO_HIT;
        loop {
            if all(path.throughput == vec3f()) {
                if started > 0u {
                    store_sample(first_slot + started - 1u, light);
                    light = vec3f();
                }
                if started == (1u << frame.bundle_bits) {
                    break;
                }
                let index = first_index + started;
                eye = eye_ray(pixel, sample_positions[index], index);
                path = load_path(eye);
                started++;
            }
            hit = first_hit(path.ray, clip_interval_of(path.ray));
            if hit.link != NO_LINK {
                break;
            }
            light += missed_radiance(path);
            path.throughput = vec3f();
        }
        if hit.link == NO_LINK {
            break;
        }
        add_radiance(&path, &light, hit, eye);
    }
}
