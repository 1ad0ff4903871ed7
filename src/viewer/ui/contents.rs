//! The part of the panel that lists materials, cells and faults.

use egui::{Color32, Rgba, Sense, Ui, vec2};
use glam::DVec3;

use super::widgets::{choices, row, rows};
use crate::scene::{ColorBy, FAULT_COLORS, Faults};
use crate::viewer::state::State;

const MOST_ROWS: f32 = 7.5;

const BUTTONS_WIDTH: f32 = 148.0;

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(open) = &mut state.open else { return };
    let before = (open.visibility.color_by, open.visibility.faults);
    if open.loaded.world.scene.model.is_some() {
        row(ui, "colour by", |ui| choices::<ColorBy>(ui, &mut open.visibility.color_by));
        row(ui, "faults", |ui| choices::<Faults>(ui, &mut open.visibility.faults));
    }
    let is_recolored = before != (open.visibility.color_by, open.visibility.faults);
    faults(ui, state);
    if list(ui, state) || is_recolored {
        state.rebuild();
        ui.request_repaint();
    }
}

fn swatch(ui: &mut Ui, color: Option<DVec3>) {
    let (rect, _) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
    if let Some([red, green, blue]) = color.map(|color| color.min(DVec3::ONE).as_vec3().to_array()) {
        ui.painter().rect_filled(rect, 2.0, Color32::from(Rgba::from_rgb(red, green, blue)));
    }
}

/// Returns whether anything was hidden or shown.
fn list(ui: &mut Ui, state: &mut State) -> bool {
    let Some(open) = state.open.as_mut().filter(|open| !open.catalog.entries.is_empty()) else {
        return false;
    };
    let mut all = None;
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
                all = Some(is_shown);
            }
        }
        // Enter toggles the best match.
        if response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
            let (found, entries) = open.catalog.search(&state.search);
            found.iter().take(1).for_each(|&index| entries[index].is_shown ^= true);
        }
    });
    let (found, entries) = open.catalog.search(&state.search);
    // With no search, hiding every material is enough, and leaves one click to bring one back.
    let spares_cells = state.search.trim().is_empty() && all == Some(false);
    for (&index, is_shown) in
        all.into_iter().flat_map(|is_shown| found.iter().map(move |index| (index, is_shown)))
    {
        if !(spares_cells && matches!(entries[index].what, crate::scene::Hidden::Cell(_))) {
            entries[index].is_shown = is_shown;
        }
    }
    if found.is_empty() {
        ui.weak("Nothing has that name or id.");
    }
    let coloring = usize::from(open.visibility.color_by == ColorBy::Cell);
    rows(ui, "catalog", MOST_ROWS, None, found.len(), |ui, index| {
        let entry = &mut entries[found[index]];
        swatch(ui, entry.colors[coloring]);
        ui.checkbox(&mut entry.is_shown, entry.label.as_str());
    });
    let hidden = open.catalog.hidden();
    std::mem::replace(&mut open.visibility.hidden, hidden) != open.visibility.hidden
}

fn faults(ui: &mut Ui, state: &mut State) {
    let Some(open) = state.open.as_ref().filter(|open| open.visibility.faults != Faults::Off) else { return };
    let Some(model) = open.loaded.world.scene.model.clone() else { return };
    let Some(findings) = model.findings.get() else {
        ui.weak("Checking…");
        return;
    };
    if findings.faults.is_empty() {
        ui.weak(format!("{} rays found no overlap and no gap.", findings.rays));
    }
    rows(ui, "faults", MOST_ROWS, None, findings.faults.len(), |ui, index| {
        let (fault, title) = (&findings.faults[index], model.fault_title(&findings.faults[index]));
        swatch(ui, Some(FAULT_COLORS[fault.kind as usize]));
        if ui
            .selectable_label(false, &title)
            .on_hover_text(format!("{title}\nClick to cut through it."))
            .clicked()
        {
            state.go_to(fault);
        }
    });
}
