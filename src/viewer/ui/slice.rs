//! A slice in the window, and the mouse on it.

use std::time::Duration;

use egui::{Align2, Color32, ColorImage, FontId, Rect, TextureOptions, pos2, vec2};
use glam::DVec2;

use super::picture_area::{PictureArea, zoom_factor};
use super::{Interface, overlay};
use crate::viewer::slicing::SLICE_SAMPLES;
use crate::viewer::state::State;

/// The slice is refined once the mouse has left it alone for this long.
const REST: Duration = Duration::from_millis(120);

impl Interface {
    pub(super) fn slice(
        &mut self,
        ui: &egui::Ui,
        response: &egui::Response,
        area: PictureArea,
        state: &mut State,
    ) {
        let cursor = area.cursor(response);
        let shift = area.dragged(ui, response);
        let zoom = if response.hovered() { ui.input(zoom_factor) } else { 1.0 };
        let is_moved = shift != DVec2::ZERO || zoom != 1.0;
        match cursor {
            Some(cursor) if is_moved => state.move_slice(shift, zoom, cursor),
            Some(cursor) if response.clicked() => {
                state.take_pick(state.in_slice(cursor));
                ui.request_repaint();
            }
            _ => (),
        }
        let is_busy = is_moved || ui.dragged_id().is_some();
        if is_busy {
            ui.request_repaint_after(REST);
        }
        if let Some(raster) = state.new_slice(if is_busy { 1 } else { SLICE_SAMPLES }) {
            let image =
                ColorImage::from_rgb(raster.size.map(|side| side as usize), raster.pixels.as_flattened());
            self.slice_texture = Some(ui.load_texture("slice", image, TextureOptions::NEAREST));
        }
        let painter = ui.painter_at(area.rect);
        if let Some(texture) = &self.slice_texture {
            let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
            painter.image(texture.id(), area.rect, whole, Color32::WHITE);
        }
        overlay::draw_measure(&painter, state, |point| {
            state.slice_pixel(point).map(|pixel| area.position(pixel))
        });
        if !is_busy && let Some(pick) = cursor.and_then(|cursor| state.in_slice(cursor)) {
            let galley = painter.layout_no_wrap(pick.readout(), FontId::proportional(13.0), Color32::WHITE);
            let place =
                Align2::LEFT_BOTTOM.anchor_size(area.rect.left_bottom() + vec2(4.0, -3.0), galley.size());
            painter.rect_filled(place.expand(3.0), 3.0, Color32::from_black_alpha(220));
            painter.galley(place.min, galley, Color32::WHITE);
        }
    }
}
