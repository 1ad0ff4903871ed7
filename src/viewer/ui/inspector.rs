//! The part of the panel about what is picked.

use egui::Ui;

use super::widgets::text_row;
use crate::scene::Hidden;
use crate::viewer::state::State;

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(open) = &state.open else { return };
    let Some(pick) = &open.pick else {
        if open.followed.is_none() {
            ui.label(match open.loaded.world.scene.model {
                Some(_) => {
                    "Click a cell for its material, path and region. A second click measures the distance."
                }
                None if open.loaded.document.why_not_editable().is_some() => {
                    "Click a surface to see how its ray is worked out."
                }
                None => "Click a surface to see how its ray is worked out, and to change it.",
            });
            ui.weak(
                "Drag to orbit, right drag to pan, and turn the wheel to zoom. H lists all the controls.",
            );
        }
        return;
    };
    for (label, value) in pick.rows(open.measured_from) {
        text_row(ui, label, &value);
    }
    if let Some(location) = pick.cell.as_ref().filter(|cell| cell.fault.is_none()).map(|cell| cell.location) {
        let material = pick.hidden.clone().map(|hidden| ("Hide the material", hidden));
        ui.horizontal(|ui| {
            for (label, what) in [("Hide the cell", Hidden::Cell(location.cell))].into_iter().chain(material)
            {
                if ui.button(label).clicked() {
                    state.hide(&what);
                }
            }
        });
    }
}
