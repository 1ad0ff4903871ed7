//! The labelled rows and buttons that the panel and the dialogs are made of.

use std::ops::Range;

use egui::Ui;

use crate::util::options::Choice;

const LABEL_WIDTH: f32 = 74.0;

pub fn row<T>(ui: &mut Ui, label: &str, contents: impl FnOnce(&mut Ui) -> T) -> T {
    let row = ui.horizontal(|ui| {
        let start = ui.cursor().left();
        ui.weak(label);
        ui.add_space((start + LABEL_WIDTH - ui.cursor().left()).max(0.0));
        contents(ui)
    });
    row.inner
}

pub fn text_row(ui: &mut Ui, label: &str, text: &str) -> egui::Response {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 0.0;
        row(ui, label, |ui| ui.add(egui::Label::new(text).wrap()))
    })
    .inner
}

/// One button for each choice, with its help as a tooltip. Returns whether one was clicked.
pub fn choices<T: Choice>(ui: &mut Ui, current: &mut T) -> bool {
    let mut is_clicked = false;
    ui.spacing_mut().item_spacing.x = 1.0;
    ui.spacing_mut().button_padding.x = 3.0;
    for (&choice, &(name, help)) in T::ALL.iter().zip(T::DESCRIBED) {
        is_clicked |= ui.selectable_value(current, choice, name).on_hover_text(help).clicked();
    }
    is_clicked
}

/// A list that scrolls once it has more than `most_rows`. Only the rows in sight are laid out, so it may have any number.
/// A row that has just been `selected` is brought into sight.
pub fn rows(
    ui: &mut Ui,
    name: &str,
    most_rows: f32,
    selected: Option<usize>,
    count: usize,
    mut show_row: impl FnMut(&mut Ui, usize),
) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
        let row_height = ui.spacing().interact_size.y;
        let height = most_rows * (row_height + 1.0);
        let area = egui::ScrollArea::vertical()
            .id_salt(name)
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink([false, true]);
        let id = ui.scope_id().with(name);
        let (before, in_sight) =
            ui.data(|data| data.get_temp::<(Option<usize>, Range<usize>)>(id)).unwrap_or_default();
        let area = match selected.filter(|row| {
            selected != before && !(in_sight.start..in_sight.end.saturating_sub(2)).contains(row)
        }) {
            Some(row) => area.vertical_scroll_offset(row.saturating_sub(2) as f32 * (row_height + 1.0)),
            None => area,
        };
        area.show_rows(ui, row_height, count, |ui, range| {
            ui.data_mut(|data| data.insert_temp(id, (selected, range.clone())));
            range.for_each(|index| _ = ui.horizontal(|ui| show_row(ui, index)))
        });
    });
}
