//! The labelled rows and buttons that the panel and the dialogs are made of.

use clap::ValueEnum;
use egui::Ui;

use crate::viewer::command::flag_value;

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

/// One button for each of a flag's values, explained by its help text.
pub fn choices<T: ValueEnum + PartialEq>(ui: &mut Ui, current: &mut T) {
    ui.spacing_mut().item_spacing.x = 1.0;
    ui.spacing_mut().button_padding.x = 3.0;
    for value in T::value_variants() {
        let help = value.to_possible_value().and_then(|value| Some(value.get_help()?.to_string()));
        ui.selectable_value(current, value.clone(), flag_value(value))
            .on_hover_text(help.unwrap_or_default());
    }
}
