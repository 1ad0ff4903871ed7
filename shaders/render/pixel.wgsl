// One sample of one pixel.

// `turn` counts this dispatch's samples.
fn trace_sample(pixel: vec2u, turn: u32) -> vec3f {
    // A distant eye's rays start near what it sees, and reach back to it with a negative t_min.
    let screen = (2.0 * (vec2f(pixel) + frame.sample_positions[turn].xy) - frame.size) / frame.size.y;
    let lateral = screen.x * frame.right - screen.y * frame.up;
    let direction = frame.forward + frame.divergence * lateral;
    let stretch = length(direction);
    let offset = frame.residual + frame.half_height * lateral;
    let ray = WorldRay(frame.anchor, offset, direction / stretch, frame.t_min * stretch, Leaf());
    count(COUNT_EYE, 1u);

    if SHADES {
        let sample_index = sample_index_of(pixel, frame.sample_index + turn, frame.sample_bits);
        var light = vec3f();
        if PATHS {
            light = path_radiance(ray, sample_index);
        } else {
            light = radiance(ray, sample_index);
        }
        let cost = counts[COUNT_BOX] + counts[COUNT_POLYGON] + counts[COUNT_QUADRIC];
        return select(light, vec3f(f32(cost)), COUNTS && frame.show == SHOW_COST);
    }
    let hit = visible_hit(ray, clip_of(ray));
    if hit.link == NO_LINK {
        return vec3f(select(0.0, -1.0, frame.show == SHOW_ID));
    }
    count(COUNT_EYE_HIT, 1u);
    if frame.show == SHOW_NORMAL {
        return interaction_new(ray, hit, load_hit_header(hit)).normal;
    }
    if frame.show == SHOW_DEPTH {
        return vec3f((frame.start * stretch + hit.t) * frame.unit);
    }
    return vec3f(f32(load_hit_interior(hit, load_hit_header(hit)).object));
}
