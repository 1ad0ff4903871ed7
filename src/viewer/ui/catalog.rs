//! The part of the panel that lists materials, cells and faults.

use egui::{Color32, Rgba, Sense, Ui, vec2};
use glam::DVec3;

use super::widgets::{choices, row, rows};
use crate::scene::{ChosenColor, ColorBy, Coloring, FAULT_COLORS, Faults, Hidden};
use crate::util::srgb::srgb_bytes;
use crate::viewer::state::State;

const MOST_ROWS: f32 = 7.5;

const SWATCH_WIDTH: f32 = 16.0;
const BUTTONS_WIDTH: f32 = 148.0;

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(open) = &mut state.open else { return };
    let before = open.visibility.clone();
    if open.shown().model.is_some() {
        row(ui, "colour by", |ui| choices::<ColorBy>(ui, &mut open.visibility.color_by));
        row(ui, "show", |ui| {
            let Coloring { shows_void, level, .. } = &mut open.visibility.coloring;
            ui.checkbox(shows_void, "void");
            if let Some(slicing) = &mut open.slicing {
                ui.checkbox(&mut slicing.has_outlines, "outlines");
            }
            let mut stops = level.is_some();
            ui.checkbox(&mut stops, "level")
                .on_hover_text("Look no deeper than this many universes below the root");
            *level = stops.then(|| level.unwrap_or(0));
            if let Some(level) = level {
                ui.add(egui::DragValue::new(level).range(0..=64).speed(0.05));
            }
        });
        let mut faults = open.faults();
        if row(ui, "faults", |ui| choices(ui, &mut faults)) {
            open.choose_faults(faults);
        }
    }
    faults(ui, state);
    list(ui, state);
    if state.open.as_ref().is_some_and(|open| !open.visibility.has_same_shapes(&before)) {
        state.rebuild();
        ui.request_repaint();
    }
}

fn swatch(ui: &mut Ui, color: Option<DVec3>) {
    let (rect, _) = ui.allocate_exact_size(vec2(SWATCH_WIDTH, 14.0), Sense::hover());
    if let Some([red, green, blue]) = color.map(|color| color.min(DVec3::ONE).as_vec3().to_array()) {
        ui.painter().rect_filled(rect, 2.0, Color32::from(Rgba::from_rgb(red, green, blue)));
    }
}

fn list(ui: &mut Ui, state: &mut State) {
    let Some(open) = state.open.as_mut().filter(|open| !open.catalog.entries.is_empty()) else { return };
    let mut shows_all = None;
    ui.horizontal(|ui| {
        let field = egui::TextEdit::singleline(&mut state.search)
            .hint_text("Search materials and cells")
            .desired_width(ui.available_width() - BUTTONS_WIDTH);
        let response = ui.add(field);
        if std::mem::take(&mut state.wants_search) {
            response.request_focus();
            ui.request_repaint();
        }
        for (label, is_shown) in [("Show all", true), ("Hide all", false)] {
            if ui.small_button(label).on_hover_text("All that the search finds").clicked() {
                shows_all = Some(is_shown);
            }
        }
        // Enter toggles the best match.
        if response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
            let (found, entries) = open.catalog.search(&state.search);
            found.iter().take(1).for_each(|&index| entries[index].is_shown ^= true);
        }
    });
    let (found, entries) = open.catalog.search(&state.search);
    if let Some(is_shown) = shows_all {
        // With no search, hiding every material is enough, and one click then brings a material back.
        let spares_cells = !is_shown && state.search.trim().is_empty();
        for &index in found {
            if !(spares_cells && matches!(entries[index].what, Hidden::Cell(_))) {
                entries[index].is_shown = is_shown;
            }
        }
    }
    if found.is_empty() {
        ui.weak("Nothing has that name or id.");
    }
    let chosen = &mut open.visibility.coloring.chosen;
    rows(ui, "catalog", MOST_ROWS, None, found.len(), |ui, index| {
        let entry = &mut entries[found[index]];
        ui.spacing_mut().interact_size.x = SWATCH_WIDTH;
        match entry.color.map(srgb_bytes) {
            Some(mut srgb) => {
                if ui.color_edit_button_srgb(&mut srgb).changed() {
                    chosen.retain(|chosen| chosen.what != entry.what);
                    chosen.push(ChosenColor { what: entry.what.clone(), srgb });
                    open.has_new_colors = true;
                }
            }
            None => swatch(ui, None),
        }
        ui.checkbox(&mut entry.is_shown, entry.label.as_str());
    });
    open.visibility.hidden = open.catalog.hidden();
}

fn faults(ui: &mut Ui, state: &mut State) {
    let Some(open) = state.open.as_mut().filter(|open| open.visibility.faults != Faults::Off) else { return };
    let Some(model) = open.shown().model.clone() else { return };
    let Some(findings) = model.findings.get() else {
        ui.weak("Checking…");
        return;
    };
    if findings.faults.is_empty() {
        ui.weak(format!("{} rays found no overlap and no gap.", findings.rays));
    }
    rows(ui, "faults", MOST_ROWS, None, findings.faults.len(), |ui, index| {
        let fault = &findings.faults[index];
        let title = model.fault_title(fault);
        swatch(ui, Some(FAULT_COLORS[fault.kind as usize]));
        let hint = [title.clone(), model.fault_names(fault), "Click to cut through it.".into()];
        let hint = Vec::from_iter(hint.into_iter().filter(|line| !line.is_empty())).join("\n");
        if ui.selectable_label(false, title).on_hover_text(hint).clicked() {
            open.go_to(fault, state.size);
        }
    });
}
