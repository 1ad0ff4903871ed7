//! The part of the panel that explains the ray of the last click.

use egui::{Align2, Color32, FontId, Pos2, RichText, Sense, Stroke, Ui, vec2};
use glam::DVec2;

use super::overlay::{MARK, role_color};
use super::widgets::{choices, row};
use crate::lab::explain::{Projected, Section};
use crate::render::RayRole;
use crate::shapes::InsideTest;
use crate::viewer::open::Open;
use crate::viewer::state::State;

const FIGURE_HEIGHT: f32 = 170.0;

/// The colours of an edge that counts in the inside test, and of one that does not.
pub const COUNTED: Color32 = Color32::from_rgb(255, 110, 90);
pub const UNCOUNTED: Color32 = Color32::from_rgb(110, 190, 255);

/// More numbers than this would hide the outline.
const MOST_NUMBERED_EDGES: usize = 24;

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(explanation) = state.open.as_ref().and_then(Open::explanation) else {
        return;
    };
    ui.checkbox(&mut state.shows_explanation, "Show the working")
        .on_hover_text("Orbit the scene to see the rays from the side.");
    if !state.shows_explanation {
        return;
    }
    if let Some(projected) = &explanation.projected {
        row(ui, "inside test", |ui| choices::<InsideTest>(ui, &mut state.inside_test));
        figure(ui, projected);
    }
    for (index, section) in explanation.sections.iter().enumerate() {
        ui.push_id(index, |ui| rows(ui, section));
    }
    ui.horizontal(|ui| {
        let roles = [RayRole::Eye, RayRole::Shadow(0, glam::DVec3::ONE), RayRole::Mirror, RayRole::Glass];
        for (name, role) in ["eye", "shadow", "mirror", "glass"].into_iter().zip(roles) {
            ui.colored_label(role_color(role), format!("— {name}"));
        }
    });
}

/// The fonts have no raised T.
fn legible(text: &str) -> String {
    text.replace('ᵀ', "'")
}

fn rows(ui: &mut Ui, section: &Section) {
    ui.add(egui::Label::new(RichText::new(legible(&section.title)).strong()).wrap());
    let width = section.rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.spacing_mut().interact_size.y = 0.0;
    for (label, value) in &section.rows {
        ui.horizontal_top(|ui| {
            let text = |text: &str| RichText::new(legible(text)).font(FontId::monospace(10.5));
            ui.label(text(&format!("{label:width$}")).weak());
            ui.add(egui::Label::new(text(value)).wrap());
        });
    }
}

/// The outline and the point, with the half-line or the quadrants where the test uses them.
fn figure(ui: &mut Ui, Projected { test, axes, edges, is_inside }: &Projected) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), FIGURE_HEIGHT), Sense::hover());
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, 3.0, Color32::from_gray(18));
    let ends = edges.iter().map(|(ends, _)| ends[0]);
    let (min, max) = ends.fold((DVec2::ZERO, DVec2::ZERO), |(min, max), end| (min.min(end), max.max(end)));
    let room = rect.shrink(18.0).size();
    let scale = (DVec2::new(room.x.into(), room.y.into()) / (max - min)).min_element();
    let place = |point: DVec2| {
        let offset = (scale * (point - min.midpoint(max))).as_vec2();
        rect.center() + vec2(offset.x, -offset.y)
    };
    let point = place(DVec2::ZERO);
    let font = FontId::proportional(11.0);
    let faint = Color32::from_gray(150);
    let guides = [
        Pos2::new(rect.right(), point.y),
        Pos2::new(point.x, rect.top()),
        Pos2::new(rect.left(), point.y),
        Pos2::new(point.x, rect.bottom()),
    ];
    let guide_count = match test {
        InsideTest::Crossings => 1,
        InsideTest::Angle => 4,
        _ => 0,
    };
    for &end in &guides[..guide_count] {
        painter.line_segment([point, end], Stroke::new(1.0, faint));
    }
    // Edges shorter than a pixel are drawn as one, so that a coastline costs little.
    let mut pen: Option<Pos2> = None;
    for (index, &([from, to], is_counted)) in edges.iter().enumerate() {
        let (start, end) = (pen.take().unwrap_or(place(from)), place(to));
        let color = if is_counted { COUNTED } else { UNCOUNTED };
        let is_continued = edges.get(index + 1).is_some_and(|([next_from, _], _)| *next_from == to);
        if !is_counted && is_continued && start.distance(end) < 1.0 {
            pen = Some(start);
            continue;
        }
        painter.line_segment([start, end], Stroke::new(2.0, color));
        if edges.len() <= MOST_NUMBERED_EDGES {
            let (middle, across) = (start.lerp(end, 0.5), (end - start).normalized().rot90());
            let beside = 8.0 * across * across.dot(middle - rect.center()).signum();
            painter.text(middle + beside, Align2::CENTER_CENTER, index, font.clone(), color);
        }
    }
    painter.circle(point, 3.5, if *is_inside { MARK } else { Color32::BLACK }, Stroke::new(1.0, MARK));
    for (corner, name, axis) in [(Align2::RIGHT_BOTTOM, "u", &axes[0]), (Align2::LEFT_TOP, "v", &axes[1])] {
        let place = corner.pos_in_rect(&rect.shrink2(vec2(4.0, 2.0)));
        painter.text(place, corner, format!("{name} = {axis}"), font.clone(), faint);
    }
}
