//! Colour bars for the modes whose colours stand for numbers.

use egui::{Align2, Color32, FontId, Mesh, Sense, Ui, pos2, vec2};
use glam::Vec3;

use crate::picture::{HEAT, depth_shade, heat_color};
use crate::util::number;

pub fn cost(ui: &mut Ui) {
    let steps = HEAT.len() as i32 - 1;
    let labels: Vec<String> = (0..=steps).map(|step| 4u32.pow(step as u32).to_string()).collect();
    bar(ui, "box and shape tests per pixel", &labels, |share| heat_color(4f32.powf(share * steps as f32)));
}

pub fn depth(ui: &mut Ui, (near, far): (f64, f64)) {
    let digits = 3 + (far / (far - near)).log10() as i32;
    let labels = [near, 0.5 * (near + far), far].map(|distance| number::short(distance, digits));
    bar(ui, "distance from the eye; black is a miss", &labels, |share| Vec3::splat(depth_shade(share)));
}

/// `labels` are spread evenly under the bar, and `color` gives sRGB for a share of its width.
fn bar(ui: &mut Ui, caption: &str, labels: &[String], color: impl Fn(f32) -> Vec3) {
    const SEGMENTS: u32 = 48;
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 26.0), Sense::hover());
    let x = |share: f32| egui::lerp(rect.x_range(), share);
    let bottom = rect.top() + 12.0;
    let mut mesh = Mesh::default();
    for segment in 0..=SEGMENTS {
        let share = segment as f32 / SEGMENTS as f32;
        let [red, green, blue] = color(share).to_array().map(|channel| (255.0 * channel).round() as u8);
        for y in [rect.top(), bottom] {
            mesh.colored_vertex(pos2(x(share), y), Color32::from_rgb(red, green, blue));
        }
        if segment > 0 {
            let corner = 2 * segment;
            mesh.add_triangle(corner - 2, corner - 1, corner);
            mesh.add_triangle(corner - 1, corner, corner + 1);
        }
    }
    ui.painter().add(mesh);
    for (index, label) in labels.iter().enumerate() {
        let share = index as f32 / (labels.len() - 1) as f32;
        let anchor = match share {
            0.0 => Align2::LEFT_TOP,
            1.0 => Align2::RIGHT_TOP,
            _ => Align2::CENTER_TOP,
        };
        let font = FontId::proportional(11.0);
        ui.painter().text(pos2(x(share), bottom + 2.0), anchor, label, font, ui.visuals().text_color());
    }
    ui.weak(caption);
}
