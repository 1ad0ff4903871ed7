// A graph's grid lines, on its surfaces and on the far walls of its box.
//
// A line is where a coordinate of a `GridLines` is whole. Dividing a point's gap from that by how
// much the coordinate changes from one pixel to the next gives the gap in pixels, so all lines are equally wide.

import package::geometry::{arithmetic, ray};
import package::render::interaction;
import package::kernels::frame;

// Lines are a pixel wide in a picture of up to this many rows, and grow with a larger one.
const ROWS_PER_LINE_WIDTH: f32 = 720.0;

// The share of the ink in a grid line, and in a line along the box's edge.
const SURFACE_INK = vec2f(0.55, 0.85);
const WALL_INK = vec2f(0.3, 0.85);

const MERIDIANS: f32 = 24.0;

// A point is on a wall if it is this share of the way there, which is 1 but for rounding.
const ON_WALL: f32 = 0.9999;

struct Coordinates {
    values: vec3f,
    // The columns are the gradients of the three coordinates.
    gradients: mat3x3f,
}

struct Rates {
    rate: vec3f,
    steepness: vec3f,
}

// What a graphed surface's colour is multiplied by.
fn surface_tint(grid_lines: u32, interaction: SurfaceInteraction, direction: vec3f) -> f32 {
    return 1.0 - ink_at(grid_lines, (interaction.base - frame.graph_center) + interaction.offset, interaction.normal, direction, SURFACE_INK);
}

// Whether a hit is on a surface's inner side, or on the face where the box cuts a solid off.
fn is_inner(interaction: SurfaceInteraction) -> bool {
    let outward = ((interaction.base - frame.graph_center) + interaction.offset) / frame.graph_half;
    return !interaction.is_entering || (any(abs(interaction.normal) > vec3f(ON_WALL)) && dot(outward, interaction.normal) > ON_WALL);
}

// The share of the ink in what an eye ray sees behind the scene.
fn wall_ink(ray: WorldRay) -> f32 {
    let origin = (ray.base - frame.graph_center) + ray.offset;
    let speed = max(abs(ray.direction), vec3f(1e-12));
    let ahead = select(-origin, origin, ray.direction < vec3f());
    let enter = (ahead - frame.graph_half) / speed;
    let leave = (ahead + frame.graph_half) / speed;
    let t = min(leave.x, min(leave.y, leave.z));
    if t < max(max(enter.x, enter.y), max(enter.z, ray.t_min)) {
        return 0.0;
    }
    let normal = select(select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, 1.0, 0.0), t == leave.y), vec3f(1.0, 0.0, 0.0), t == leave.x);
    return ink_at(0u, origin + t * ray.direction, normal, ray.direction, WALL_INK);
}

// `point` is measured from the box's centre.
fn ink_at(grid_lines: u32, point: vec3f, normal: vec3f, direction: vec3f, strength: vec2f) -> f32 {
    let depth = dot(point + (frame.graph_center - frame.anchor) - frame.residual, frame.forward);
    let width = 2.0 * abs(frame.half_height + frame.divergence * depth) / min(frame.size.y, ROWS_PER_LINE_WIDTH);
    // A step across the picture moves the point along the ray until it is back in the tangent plane.
    let approach = dot(normal, direction);
    let slide = direction / select(max(approach, 1e-3), min(approach, -1e-3), approach < 0.0);
    let across = width * (frame.right - dot(normal, frame.right) * slide);
    let up = width * (frame.up - dot(normal, frame.up) * slide);

    let coordinates = coordinates_of(grid_lines, point);
    let own = rates(coordinates.gradients, normal, across, up);
    // Lines fade where they would crowd.
    let lines = own.steepness * saturate(1.0 / (3.0 * own.rate) - 1.0) * saturate(1.0 - abs(coordinates.values - round(coordinates.values)) / own.rate);
    let of_box = rates(mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0), normal, across, up);
    let walls = of_box.steepness * saturate(1.5 - (frame.graph_half - abs(point)) / of_box.rate);
    let ink = max(strength.x * lines, strength.y * walls);
    return max(ink.x, max(ink.y, ink.z));
}

fn coordinates_of(grid_lines: u32, point: vec3f) -> Coordinates {
    let at = 4u * grid_lines;
    let gradients = mat3x3f(frame.grid_lines[at].xyz, frame.grid_lines[at + 1u].xyz, frame.grid_lines[at + 2u].xyz);
    let q = point * gradients + frame.grid_lines[at + 3u].xyz;
    if frame.grid_lines[at + 3u].w == 0.0 {
        return Coordinates(q, gradients);
    }
    let per_radian = MERIDIANS / 6.2831855;
    let turning = (q.x * gradients[1] - q.y * gradients[0]) / max(dot(q.xy, q.xy), 1e-12);
    // Vulkan leaves atan2 undefined on the axis itself.
    let angle = atan2(q.y, select(q.x, 1e-12, q.x == 0.0));
    return Coordinates(vec3f(per_radian * angle, 0.0, q.z), mat3x3f(per_radian * turning, vec3f(), gradients[2]));
}

// How much each coordinate changes in a line's width, given the steps across and up the picture. Also a
// weight that is 0 where the surface lies in a plane of that coordinate, and so has no line of it.
fn rates(gradients: mat3x3f, normal: vec3f, step_across: vec3f, step_up: vec3f) -> Rates {
    let across = step_across * gradients;
    let up = step_up * gradients;
    let rise = normal * gradients;
    let squares = vec3f(dot(gradients[0], gradients[0]), dot(gradients[1], gradients[1]), dot(gradients[2], gradients[2]));
    let sine_squared = (squares - rise * rise) / max(squares, vec3f(TINY));
    return Rates(max(sqrt(across * across + up * up), vec3f(1e-20)), saturate(400.0 * sine_squared - 0.01));
}
