//! What is drawn over the picture: a graph's numbers, the pick, and the tree of rays.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rgba, Stroke};
use glam::DVec3;

use super::picture_area::PictureArea;
use crate::geometry::WorldRay;
use crate::render::{RayRole, Show, Traverser, TreeRay};
use crate::scene::View;
use crate::viewer::state::State;

pub const MARK: Color32 = Color32::from_rgb(255, 214, 64);

/// A ray is drawn in this many segments, each of which is faint if the scene hides its middle.
const SEGMENTS: u32 = 24;

/// A ray that leaves the scene is drawn for this many times the picture's half height at its origin.
const ENDLESS_LENGTH: f64 = 0.8;

/// Rays that carry a smaller share of the pixel's colour are listed, but not drawn.
const LEAST_SHARE: f64 = 0.002;

pub fn role_color(role: RayRole) -> Color32 {
    match role {
        RayRole::Eye | RayRole::Passing => Color32::WHITE,
        RayRole::Mirror => Color32::from_rgb(255, 110, 220),
        RayRole::Glass => Color32::from_rgb(70, 230, 230),
        RayRole::Shadow(_, DVec3::ZERO) => Color32::from_rgb(255, 90, 60),
        RayRole::Shadow(..) => Color32::from_rgb(255, 240, 130),
    }
}

pub fn draw(painter: &Painter, area: PictureArea, state: &State) {
    let (Some(open), Some(view)) = (&state.open, state.view()) else { return };
    let world = &open.loaded.world;
    if let Some(graph) = world.scene.presentation.graph.as_ref().filter(|_| state.show == Show::Shaded) {
        for label in graph.labels(&view) {
            let font = FontId::proportional(0.9 * label.height as f32 / area.pixels_per_point);
            let ink = Rgba::from_gray(graph.ink as f32).into();
            painter.text(area.position(label.center), Align2::CENTER_CENTER, label.text, font, ink);
        }
    }
    if state.shows_explanation
        && let Some(explanation) = open.explanation()
    {
        let mut traverser = Traverser::new(world.oracle(state.inside_test));
        for ray in explanation.tree.rays.iter().filter(|ray| ray.share >= LEAST_SHARE) {
            draw_ray(painter, area, &view, &mut traverser, ray);
        }
    }

    let at = |point: DVec3| view.pixel_of(point).map(|pixel| area.position(pixel));
    if let Some(pick) = &open.pick
        && let Some(foot) = at(pick.point)
    {
        let length = 0.12 * view.half_height_at((pick.point - view.eye).dot(view.forward));
        let tip = at(pick.point + length * pick.normal).unwrap_or(foot);
        painter.line_segment([foot, tip], Stroke::new(2.0, MARK));
    }
    draw_measure(painter, state, at);
}

/// Marks the pick, and in a model the line to it from the previous pick. `at` gives a point's place in the window.
pub fn draw_measure(painter: &Painter, state: &State, at: impl Fn(DVec3) -> Option<Pos2>) {
    let Some(open) = &state.open else { return };
    let points = open.pick.iter().flat_map(|pick| open.measured_from.into_iter().chain([pick.point]));
    let places = Vec::from_iter(points.filter_map(at).filter(|place| place.to_vec2().length() < 1e6));
    if let [start, end] = places[..] {
        painter.line_segment([start, end], Stroke::new(3.0, Color32::BLACK));
        painter.line_segment([start, end], Stroke::new(1.5, MARK));
    }
    for place in places {
        dot(painter, place, 3.5, MARK);
    }
}

/// A dot with a black rim, which shows on any picture.
pub fn dot(painter: &Painter, center: Pos2, radius: f32, color: Color32) {
    painter.circle(center, radius, color, Stroke::new(1.0, Color32::BLACK));
}

fn draw_ray(
    painter: &Painter,
    area: PictureArea,
    view: &View,
    traverser: &mut Traverser<'_>,
    tree_ray: &TreeRay,
) {
    let TreeRay { role, ray: WorldRay { origin, direction, .. }, share, length, .. } = *tree_ray;
    let full_width = if matches!(role, RayRole::Shadow(..)) { 1.6 } else { 2.6 };
    let width = (full_width * share.powf(0.25)).max(0.6) as f32;
    let length = match role {
        _ if length.is_finite() => length,
        RayRole::Eye => 2.0 * origin.distance(view.look_at),
        _ => ENDLESS_LENGTH * view.half_height_at(origin.distance(view.eye)),
    };
    let point = |segment: f64| origin + length * segment / f64::from(SEGMENTS) * direction;
    let mut is_seen = |point: DVec3| {
        let sight = view.pixel_of(point).map(|pixel| view.ray(pixel));
        sight.is_some_and(|sight| {
            traverser.first_hit(&sight).is_none_or(|hit| hit.t > 0.9999 * sight.origin.distance(point))
        })
    };
    // Beside the eye, a point's pixel is too far out for f32 to draw a line to.
    let position = |segment: u32| {
        let pixel = view.pixel_of(point(segment.into()))?;
        (pixel.length() < 1e6).then(|| area.position(pixel))
    };
    let segments = (0..SEGMENTS).filter_map(|segment| {
        Some(([position(segment)?, position(segment + 1)?], is_seen(point(f64::from(segment) + 0.5))))
    });
    let segments: Vec<_> = segments.collect();
    for (ends, _) in segments.iter().filter(|(_, is_seen)| *is_seen) {
        painter.line_segment(*ends, Stroke::new(width + 1.5, Color32::from_black_alpha(160)));
    }
    for (ends, is_seen) in segments {
        let color = role_color(role).gamma_multiply(if is_seen { 1.0 } else { 0.6 });
        painter.line_segment(ends, Stroke::new(width, color));
    }
    if let Some(end) = position(SEGMENTS).filter(|_| tree_ray.object.is_some()) {
        dot(painter, end, 2.5, role_color(role));
    }
}
