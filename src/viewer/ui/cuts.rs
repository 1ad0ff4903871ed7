//! Cut planes: their rows in the panel, and their handles in the picture.

use egui::{Color32, Pos2, Stroke, Ui};
use glam::{DVec2, DVec3};

use super::overlay::dot;
use super::picture_area::PictureArea;
use super::widgets::row;
use crate::geometry::{Bounds, Plane};
use crate::scene::{MAX_CUTS, View};
use crate::util::number;
use crate::viewer::state::State;

const HANDLE: Color32 = Color32::from_rgb(90, 200, 255);
const HANDLE_RADIUS: f32 = 7.0;

/// The length of a handle's arrow, as a share of half the picture's height.
const ARROW_LENGTH: f64 = 0.2;

/// Where an arrow is foreshortened to less than this share of its length, dragging up and down moves the cut.
const MIN_SLANT: f64 = 0.15;

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(open) = &mut state.open else { return };
    let mut cuts = open.shown().own_cuts().to_vec();
    let range = open.uncut_framing();
    let (mut removed, mut faced) = (None, None);
    for (index, cut) in cuts.iter_mut().enumerate() {
        row(ui, "cut", |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = 3.0;
            // Adding 0 turns a negative zero into a plain one.
            let through = |normal: DVec3| Plane { normal, offset: -normal.dot(range.center()) + 0.0 };
            for (name, axis) in ["x", "y", "z"].into_iter().zip(DVec3::AXES) {
                if ui.selectable_label(cut.normal.abs() == axis, name).clicked() && cut.normal.abs() != axis {
                    *cut = through(if open.orbit.forward().dot(axis) > 0.0 { -axis } else { axis });
                }
            }
            let sign = cut.normal.element_sum().signum();
            let side = ui.button(if sign > 0.0 { ">" } else { "<" });
            if side.on_hover_text("The side that is removed. Click for the other.").clicked() {
                *cut = Plane { normal: -cut.normal, offset: -cut.offset };
                return;
            }
            let mut place = -sign * cut.offset + 0.0;
            let drag = egui::DragValue::new(&mut place)
                .speed(range.size().dot(cut.normal.abs()) / 400.0)
                .custom_formatter(|value, _| number::short(value, 7));
            let field = ui.add_sized([84.0, 18.0], drag).on_hover_text("Drag, or click to type.");
            if field.changed() && place.is_finite() {
                cut.offset = -sign * place;
            }
            if ui.button("slice").on_hover_text("Show what lies in this plane. L goes back.").clicked() {
                faced = Some(*cut);
            }
            if ui.button("×").on_hover_text("Remove this cut").clicked() {
                removed = Some(index);
            }
        });
    }
    if let Some(index) = removed {
        cuts.remove(index);
    }
    open.set_cuts(&cuts);
    if let Some(cut) = faced {
        open.face_cut(cut, state.size);
    }
    let label = if cuts.is_empty() { "cut" } else { "" };
    if cuts.len() < MAX_CUTS && row(ui, label, |ui| ui.small_button("Add a cut").clicked()) {
        open.add_cut();
    }
}

/// Draws each cut's handle, and moves the cut that is `held` by a drag of the picture.
pub fn handles(
    ui: &Ui,
    state: &mut State,
    area: PictureArea,
    picture: &egui::Response,
    held: &mut Option<usize>,
) {
    *held = held.filter(|_| picture.dragged());
    let (Some(view), Some(open)) = (state.view(), &mut state.open) else { return };
    let mut cuts = open.shown().own_cuts().to_vec();
    let painter = ui.painter_at(area.rect);
    for (index, cut) in cuts.iter_mut().enumerate() {
        let foot = view.look_at - cut.height(view.look_at) * cut.normal;
        let length = ARROW_LENGTH * view.half_height_at((foot - view.eye).dot(view.forward));
        let (Some(start), Some(tip)) = (view.pixel_of(foot), view.pixel_of(foot + length * cut.normal))
        else {
            continue;
        };
        let [from, to] = [start, tip].map(|pixel| area.position(pixel));
        let is_on_it = |position: Option<Pos2>| {
            position.is_some_and(|position| position.distance(to) < 1.6 * HANDLE_RADIUS)
        };
        if picture.drag_started_by(egui::PointerButton::Primary)
            && is_on_it(ui.input(|input| input.pointer.press_origin()))
        {
            held.get_or_insert(index);
        }
        let is_active = *held == Some(index) || (!picture.dragged() && is_on_it(picture.hover_pos()));
        if is_active {
            ui.set_cursor_icon(egui::CursorIcon::Grab);
            for edge in outline(cut, open.uncut_framing(), &view, area) {
                painter.line_segment(edge, Stroke::new(1.0, HANDLE));
            }
        }
        painter.line_segment([from, to], Stroke::new(2.0, HANDLE));
        dot(&painter, to, HANDLE_RADIUS, if is_active { Color32::WHITE } else { HANDLE });

        if *held == Some(index) {
            let upright = DVec2::new(0.0, -0.5 * ARROW_LENGTH * f64::from(view.size[1]));
            let is_foreshortened = start.distance(tip) <= MIN_SLANT * upright.length();
            let arrow = if is_foreshortened { upright } else { tip - start };
            cut.offset -= length * area.dragged(ui, picture).dot(arrow) / arrow.length_squared();
        }
    }
    open.set_cuts(&cuts);
}

/// A square in the cut's plane, about as large as `range`.
fn outline(cut: &Plane, range: Bounds, view: &View, area: PictureArea) -> impl Iterator<Item = [Pos2; 2]> {
    let center = range.center() - cut.height(range.center()) * cut.normal;
    let (u, v) = cut.normal.any_orthonormal_pair();
    let [u, v] = [u, v].map(|axis| 0.55 * range.size().dot(axis.abs()) * axis);
    let corners = [u + v, u - v, -u - v, v - u]
        .map(|offset| view.pixel_of(center + offset).map(|pixel| area.position(pixel)));
    (0..4).filter_map(move |index| Some([corners[index]?, corners[(index + 1) % 4]?]))
}
