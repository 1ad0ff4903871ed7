// The ray from the eye through one sample of a pixel.

import package::geometry::ray;
import package::render::sampler;
import package::kernels::frame;

struct EyeRay {
    ray: WorldRay,
    // How far the ray goes for each unit along the view's axis.
    stretch: f32,
    // The sample's index in the sampler's sequence.
    sample_index: u32,
}

// The sample has this `position` within the pixel, and this `index` among the pixel's samples.
fn eye_ray(pixel: vec2u, position: vec2f, index: u32) -> EyeRay {
    // A distant eye's rays start near what it sees, and reach back to it with a negative t_min.
    let screen = (2.0 * (vec2f(pixel) + position) - frame.size) / frame.size.y;
    let lateral = screen.x * frame.right - screen.y * frame.up;
    let direction = frame.forward + frame.divergence * lateral;
    let stretch = length(direction);
    let offset = frame.residual + frame.half_height * lateral;
    let ray = WorldRay(frame.anchor, offset, direction / stretch, frame.t_min * stretch, Leaf());
    return EyeRay(ray, stretch, sample_index_of(pixel + frame.sampler_shift, index, frame.sample_bits));
}
