// Samples directions toward an emitter, and gives their pdf over the solid angle.
//
// Directions toward a ball fill its cone evenly. Otherwise they go to an even spread of points on those faces of the emitter's
// oriented box that are in sight. A face of area A at the height h is chosen in proportion to A h, so that at the distance t
// the pdf is t³ / Σ A h, whichever face that is.

import package::geometry::{arithmetic, ray, record};
import package::scene::distribution;
import package::render::{intersection, sampler};
import package::kernels::frame;

// A point counts as in a ball up to this many times its squared radius, so that its own surface does.
const BALL_MARGIN: f32 = 1.001;

// Nearer than this to a flat emitter's plane, as a share of its size, none of it is in sight.
const LEAST_HEIGHT: f32 = 1e-5;

// No pdf is larger than about the cube of this.
const FARTHEST_SIZES: f32 = 1e9;

// Two `Axes` follow: the oriented box's edges, and their inverse.
struct Emitter {
    // The oriented box's corner, or the centre of a ball, is at anchor + residual.
    anchor: vec3f,
    shape: u32,
    residual: vec3f,
    // A ball's radius, or else the cube root of the oriented box's volume times the share of it that is sampled.
    size: f32,
    // The address of its instance or 0, and that of its leaf.
    key: vec2u,
}

// The emitters' keys in rising order, each with its emitter's index.
struct EmitterKey {
    key: vec2u,
    @size(8) index: u32,
}

struct EmitterSample {
    direction: vec3f,
    // The distance to the oriented box, or to the centre of a ball.
    distance: f32,
    // The pdf is 0 from within the oriented box.
    pdf: f32,
}

// The emitters begin at `frame.emitters`. Their keys follow, and then their CDF.
fn load_emitter_address(index: u32) -> u32 {
    return frame.emitters + index * (EMITTER_WORDS + 2u * AXES_WORDS);
}

fn load_emitter_cdf() -> Cdf {
    return Cdf(load_emitter_address(frame.emitter_count) + frame.emitter_count, 0u, frame.emitter_count);
}

fn load_key(leaf: Leaf) -> vec2u {
    return vec2u(leaf.instance, load_leaf_address(leaf));
}

// NO_LINK if the leaf is not listed.
fn load_emitter_index(leaf: Leaf) -> u32 {
    let key = load_key(leaf);
    let keys = load_emitter_address(frame.emitter_count);
    var ends = vec2u(0u, frame.emitter_count);
    while ends.y - ends.x > 1u {
        let middle = (ends.x + ends.y) / 2u;
        let other = load_emitter_key(keys + middle).key;
        let is_beyond = other.x > key.x || (other.x == key.x && other.y > key.y);
        ends = select(ends, vec2u(middle), vec2(!is_beyond, is_beyond));
    }
    let found = load_emitter_key(keys + ends.x);
    return select(NO_LINK, found.index, all(found.key == key));
}

// Constantly false for a shape that no emitter of the scene has, so that its code is dropped.
fn uses_emitter_shape(emitter: Emitter, shape: u32) -> bool {
    return EMITTER_SHAPES == (1u << shape) || ((EMITTER_SHAPES & (1u << shape)) != 0u && emitter.shape == shape);
}

// How far a point, in the oriented box's coordinates, is in front of a face on each axis.
fn heights_of(emitter: Emitter, local: vec3f) -> vec3f {
    return select(vec3f(0.0, 0.0, abs(local.z)), max(max(-local, local - 1.0), vec3f()), uses_emitter_shape(emitter, EMITTER_BOX));
}

// 1 - cos θ for the cone toward a ball, or 0 from within it.
fn cap_height(emitter: Emitter, to_center: vec3f) -> f32 {
    let sine = max(quotient(emitter.size, length(to_center)), 1.0 / FARTHEST_SIZES);
    return select(0.0, sine * sine / (1.0 + sqrt(max(1.0 - sine * sine, 0.0))), BALL_MARGIN * sine * sine < 1.0);
}

fn face_pdf(emitter: Emitter, distance: f32, heights: f32) -> f32 {
    let sizes = min(distance / emitter.size, FARTHEST_SIZES);
    return select(0.0, sizes * sizes * sizes / max(heights, LEAST_HEIGHT), heights > LEAST_HEIGHT);
}

// The origin is base + offset.
fn sample_emitter(at: u32, base: vec3f, offset: vec3f, random: vec2f) -> EmitterSample {
    let emitter = load_emitter(at);
    let to_corner = sealed(emitter.anchor - base) + (emitter.residual - offset);
    if uses_emitter_shape(emitter, EMITTER_BALL) {
        let height = cap_height(emitter, to_corner);
        let axis = normalize_or(to_corner, vec3f(1.0, 0.0, 0.0));
        let drop = random.x * height;
        let direction = (1.0 - drop) * axis + sqrt(drop * (2.0 - drop)) * around(axis, random.y);
        return EmitterSample(normalize(direction), length(to_corner), select(0.0, 1.0 / max(TAU * height, TINY), height > 0.0));
    }
    let local = load_matrix(at + EMITTER_WORDS + AXES_WORDS) * -to_corner;
    let heights = heights_of(emitter, local);
    let sum = element_sum(heights);
    var point = vec3f(random, 0.0);
    if uses_emitter_shape(emitter, EMITTER_TRIANGLE) {
        point = vec3f(sqrt(random.x) * vec2f(1.0 - random.y, random.y), 0.0);
    } else if uses_emitter_shape(emitter, EMITTER_ELLIPSE) {
        point = vec3f(0.5 + 0.5 * sqrt(random.x) * circle_point(random.y - 0.5), 0.0);
    } else if uses_emitter_shape(emitter, EMITTER_BOX) {
        let rests = random.x * sum - vec3f(0.0, heights.x, heights.x + heights.y);
        let along = saturate(rests / max(heights, vec3f(TINY)));
        let sides = vec3f(local > vec3f(1.0));
        point = select(vec3f(along.z, random.y, sides.z), vec3f(along.y, sides.y, random.y), rests.z < 0.0);
        point = select(point, vec3f(sides.x, along.x, random.y), rests.y < 0.0);
    }
    let to_point = to_corner + load_matrix(at + EMITTER_WORDS) * point;
    return EmitterSample(normalize_or(to_point, vec3f(1.0, 0.0, 0.0)), length(to_point), face_pdf(emitter, length(to_point), sum));
}

// The pdf with which `sample_emitter` gives a direction that is known to lead to the emitter.
fn emitter_pdf(at: u32, base: vec3f, offset: vec3f, direction: vec3f) -> f32 {
    let emitter = load_emitter(at);
    let to_corner = sealed(emitter.anchor - base) + (emitter.residual - offset);
    if uses_emitter_shape(emitter, EMITTER_BALL) {
        let height = cap_height(emitter, to_corner);
        return select(0.0, 1.0 / max(TAU * height, TINY), height > 0.0);
    }
    let inverse = load_matrix(at + EMITTER_WORDS + AXES_WORDS);
    let heights = heights_of(emitter, inverse * -to_corner);
    return face_pdf(emitter, max_element(heights / max(abs(inverse * direction), vec3f(TINY))), element_sum(heights));
}
