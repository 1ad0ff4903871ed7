//! Converts between the window's points and the picture's pixels, and reads the mouse in them.

use egui::{Pos2, Rect, vec2};
use glam::DVec2;

/// One notch of the wheel zooms by this factor. A touchpad's points count as parts of a notch.
const ZOOM_PER_NOTCH: f64 = 1.2;
const POINTS_PER_NOTCH: f64 = 40.0;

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

    /// The pixels dragged in this frame. egui reports a drag only once the mouse has moved a little, so its first frame counts from the press.
    pub fn dragged(self, ui: &egui::Ui, response: &egui::Response) -> DVec2 {
        let since_press =
            ui.input(|input| Some(input.pointer.interact_pos()? - input.pointer.press_origin()?));
        let points =
            if response.drag_started() { since_press.unwrap_or_default() } else { response.drag_delta() };
        self.pixels(points)
    }

    /// The pixel under the mouse, if the mouse is over the picture or is dragging it.
    pub fn cursor(self, response: &egui::Response) -> Option<DVec2> {
        Some(self.pixels(response.interact_pointer_pos().or(response.hover_pos())? - self.rect.min))
    }

    pub fn position(self, pixel: DVec2) -> Pos2 {
        self.rect.min + vec2(pixel.x as f32, pixel.y as f32) / self.pixels_per_point
    }
}

/// This frame's zoom, which is below 1 to go nearer. The wheel is read raw, since smoothing it would keep the camera moving.
pub fn zoom_factor(input: &egui::InputState) -> f64 {
    let factor = |event: &egui::Event| match *event {
        egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
            ZOOM_PER_NOTCH.powf(-f64::from(delta.y) / POINTS_PER_NOTCH)
        }
        egui::Event::MouseWheel { delta, .. } => ZOOM_PER_NOTCH.powf(-f64::from(delta.y)),
        egui::Event::Zoom(growth) => f64::from(growth).recip(),
        _ => 1.0,
    };
    input.events.iter().map(factor).product::<f64>().clamp(1e-3, 1e3)
}
