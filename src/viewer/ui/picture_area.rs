//! Converts between the window's points and the picture's pixels.

use egui::{Pos2, Rect, vec2};
use glam::DVec2;

/// The picture's place in the window, on whole pixels.
#[derive(Clone, Copy)]
pub struct PictureArea {
    pub rect: Rect,
    pub pixels_per_point: f32,
}

impl PictureArea {
    pub fn pixels(self, points: egui::Vec2) -> DVec2 {
        DVec2::new(points.x.into(), points.y.into()) * f64::from(self.pixels_per_point)
    }

    pub fn pixel(self, position: Pos2) -> DVec2 {
        self.pixels(position - self.rect.min)
    }

    /// In this frame. A drag counts from the press: no more, and none of it lost before egui calls it one.
    pub fn dragged(self, ui: &egui::Ui, response: &egui::Response) -> DVec2 {
        let since_press =
            ui.input(|input| Some(input.pointer.interact_pos()? - input.pointer.press_origin()?));
        self.pixels(if response.drag_started() {
            since_press.unwrap_or_default()
        } else {
            response.drag_delta()
        })
    }

    pub fn position(self, pixel: DVec2) -> Pos2 {
        self.rect.min + vec2(pixel.x as f32, pixel.y as f32) / self.pixels_per_point
    }
}
