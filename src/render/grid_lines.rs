//! A graph's grid lines, on its surfaces and on the far walls of its box.
//!
//! A line is where a coordinate of a `GridLines` is whole. Dividing a point's gap from that by how
//! much the coordinate changes from one pixel to the next gives the gap in pixels, so all lines are equally wide.

use glam::{DMat3, DVec3};

use super::interaction::SurfaceInteraction;
use crate::geometry::WorldRay;
use crate::scene::{Graph, GridLines, View};

/// Lines are a pixel wide in a picture of up to this many rows, and grow with a larger one.
const ROWS_PER_LINE_WIDTH: f64 = 720.0;

/// The share of the ink in a grid line, and in a line along the box's edge.
const SURFACE_INK: [f64; 2] = [0.55, 0.85];
const WALL_INK: [f64; 2] = [0.3, 0.85];

const MERIDIANS: f64 = 24.0;

/// A point is on a wall if it is this share of the way there, which is 1 but for rounding.
const ON_WALL: f64 = 0.9999;

/// What a graphed surface's colour is multiplied by.
pub fn surface_tint(
    graph: &Graph,
    grid_lines: &GridLines,
    view: &View,
    interaction: &SurfaceInteraction,
    direction: DVec3,
) -> f64 {
    1.0 - ink_at(
        graph,
        grid_lines,
        view,
        interaction.point - graph.bounds.center(),
        [interaction.normal, direction],
        SURFACE_INK,
    )
}

/// Whether a hit is on a surface's inner side, or on the face where the box cuts a solid off.
pub fn is_inner(graph: &Graph, interaction: &SurfaceInteraction) -> bool {
    let outward = (interaction.point - graph.bounds.center()) / (0.5 * graph.bounds.size());
    !interaction.is_entering
        || (interaction.normal.abs().max_element() > ON_WALL && outward.dot(interaction.normal) > ON_WALL)
}

/// The share of the ink in what an eye ray sees behind the scene.
pub fn wall_ink(graph: &Graph, view: &View, ray: &WorldRay) -> f64 {
    let (origin, half) = (ray.origin - graph.bounds.center(), 0.5 * graph.bounds.size());
    let speed = ray.direction.abs().max(DVec3::splat(1e-12));
    let ahead = -origin * ray.direction.signum();
    let (enter, leave) = ((ahead - half) / speed, (ahead + half) / speed);
    let t = leave.min_element();
    if t < enter.max_element().max(ray.t_min) {
        return 0.0;
    }
    let normal = DVec3::AXES[leave.min_position()];
    ink_at(graph, &graph.grid_lines[0], view, origin + t * ray.direction, [normal, ray.direction], WALL_INK)
}

/// `point` is measured from the box's centre.
fn ink_at(
    graph: &Graph,
    grid_lines: &GridLines,
    view: &View,
    point: DVec3,
    [normal, direction]: [DVec3; 2],
    [grid, edge]: [f64; 2],
) -> f64 {
    let depth = (point + graph.bounds.center() - view.eye).dot(view.forward);
    let width = 2.0 * view.half_height_at(depth).abs() / f64::from(view.size[1]).min(ROWS_PER_LINE_WIDTH);
    // A step across the picture moves the point along the ray until it is back in the tangent plane.
    let slide = direction / normal.dot(direction).abs().max(1e-3).copysign(normal.dot(direction));
    let steps = [view.right, view.up].map(|side| width * (side - normal.dot(side) * slide));

    let (coordinates, gradients) = coordinates_of(grid_lines, point);
    let (rate, steepness) = rates(gradients, normal, steps);
    // Lines fade where they would crowd.
    let lines = steepness
        * (1.0 / (3.0 * rate) - 1.0).saturate()
        * (1.0 - (coordinates - coordinates.round()).abs() / rate).saturate();
    let (rate, steepness) = rates(DMat3::IDENTITY, normal, steps);
    let walls = steepness * (1.5 - (0.5 * graph.bounds.size() - point.abs()) / rate).saturate();
    (grid * lines).max(edge * walls).max_element()
}

/// The three coordinates, and their gradients as columns.
fn coordinates_of(grid_lines: &GridLines, point: DVec3) -> (DVec3, DMat3) {
    let (q, gradients) = (grid_lines.rows * point + grid_lines.offset, grid_lines.rows.transpose());
    if !grid_lines.is_polar {
        return (q, gradients);
    }
    let per_radian = MERIDIANS / std::f64::consts::TAU;
    let turning = (q.x * gradients.y_axis - q.y * gradients.x_axis) / (q.x * q.x + q.y * q.y).max(1e-12);
    (
        DVec3::new(per_radian * q.y.atan2(q.x), 0.0, q.z),
        DMat3::from_cols(per_radian * turning, DVec3::ZERO, gradients.z_axis),
    )
}

/// How much each coordinate changes in a line's width, given the `steps` across and up the picture. Also a
/// weight that is 0 where the surface lies in a plane of that coordinate, and so has no line of it.
fn rates(gradients: DMat3, normal: DVec3, steps: [DVec3; 2]) -> (DVec3, DVec3) {
    let [across, up, rise] = [steps[0], steps[1], normal].map(|vector| gradients.transpose() * vector);
    let squares = DVec3::from([0, 1, 2].map(|index| gradients.col(index).length_squared()));
    let sine_squared = (squares - rise * rise) / squares.max(DVec3::splat(f64::MIN_POSITIVE));
    (
        (across * across + up * up).map(f64::sqrt).max(DVec3::splat(1e-100)),
        (400.0 * sine_squared - 0.01).saturate(),
    )
}
