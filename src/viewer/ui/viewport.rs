//! The picture, and the mouse on it.

use egui::{Color32, PointerButton, Rect, Sense};
use glam::{DVec2, DVec3};

use super::picture_area::{PictureArea, zoom_factor};
use super::{Interface, cuts, overlay};
use crate::scene::View;
use crate::viewer::state::State;

/// A drag over the picture's height turns the scene this far.
const RADIANS_PER_HEIGHT: f64 = 3.5;

impl Interface {
    /// Returns where the picture is.
    pub(super) fn viewport(&mut self, ui: &mut egui::Ui, state: &mut State) -> Rect {
        let pixels_per_point = ui.pixels_per_point();
        let rect =
            egui::emath::GuiRounding::round_to_pixels(ui.available_rect_before_wrap(), pixels_per_point);
        let area = PictureArea { rect, pixels_per_point };
        let whole = |pixels: DVec2| pixels.round().as_uvec2();
        state.size = whole(area.pixels(rect.size())).max(glam::UVec2::ONE).into();
        self.picture_corner = whole(area.pixels(rect.min.to_vec2())).into();

        let response = ui.allocate_rect(rect, Sense::CLICK | Sense::DRAG);
        if state.is_slicing() {
            self.slice(ui, &response, area, state);
            return rect;
        }
        cuts::handles(ui, state, area, &response, &mut self.held_cut);
        if self.held_cut.is_none() {
            self.steer(ui, &response, area, state);
        }

        let painter = ui.painter_at(rect);
        overlay::draw(&painter, area, state);
        if self.is_steering {
            overlay::dot(&painter, rect.center(), 3.0, Color32::WHITE);
        }
        rect
    }

    fn steer(&mut self, ui: &egui::Ui, response: &egui::Response, area: PictureArea, state: &mut State) {
        self.is_steering = response.dragged();
        let (Some(view), Some(cursor)) = (state.view(), area.cursor(response)) else { return };
        let (zoom, is_shifted) = ui.input(|input| (zoom_factor(input), input.modifiers.shift));

        let mut pivot = None;
        if response.double_clicked() {
            pivot = state.under(cursor).map(|pick| pick.point);
        } else if response.clicked() {
            state.follow(cursor);
            ui.request_repaint();
        }
        let shift = area.dragged(ui, response);
        if response.drag_started() {
            self.held = Some(point_under(state, &view, cursor - shift));
        }
        let shift = shift / f64::from(view.size[1]);
        let target = (zoom != 1.0 && response.hovered()).then(|| point_under(state, &view, cursor));

        let Some(open) = &mut state.open else { return };
        if let Some(pivot) = pivot {
            open.orbit.set_pivot(pivot);
        }
        if let Some(target) = target {
            open.orbit.zoom(zoom, target, open.shown().framing);
        }
        if shift != DVec2::ZERO && response.dragged_by(PointerButton::Primary) && !is_shifted {
            open.orbit.turn(RADIANS_PER_HEIGHT * shift);
        } else if shift != DVec2::ZERO {
            open.orbit.pan(shift, self.held.unwrap_or(open.orbit.pivot));
        }
    }
}

/// The surface under a pixel or, where there is none nearby, the point as deep as the pivot.
fn point_under(state: &State, view: &View, pixel: DVec2) -> DVec3 {
    // A floor near the horizon would fling the camera out of the scene.
    const FARTHEST: f64 = 8.0;
    let depth = view.eye.distance(view.look_at);
    let reach = state.open.as_ref().map_or(0.0, |open| open.shown().framing.size().length());
    if let Some(pick) = state.under(pixel)
        && pick.distance < Some(FARTHEST * depth + reach)
    {
        return pick.point;
    }
    let ray = view.ray(pixel);
    ray.origin + depth / ray.direction.dot(view.forward) * ray.direction
}
