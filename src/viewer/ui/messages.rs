//! Errors and notices, laid over the picture.

use std::time::Duration;

use egui::{Align2, Rect, RichText, Ui};

use crate::viewer::event::Reason;
use crate::viewer::state::State;

const NOTICE_TIME: Duration = Duration::from_secs(3);
const MARGIN: f32 = 10.0;

/// Returns whether the user asked to save the scene.
pub fn show(ui: &Ui, picture: Rect, state: &mut State) -> bool {
    let mut wants_to_save = false;
    state.notice.take_if(|(_, since)| since.elapsed() >= NOTICE_TIME);
    let is_held_back = state.open.as_ref().is_some_and(|open| open.held_back.is_some());
    if state.error.is_some() || is_held_back {
        card(ui, picture, Align2::LEFT_TOP, |ui| {
            error(ui, state);
            wants_to_save = held_back(ui, state);
        });
    }
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        card(ui, picture, Align2::CENTER_CENTER, |ui| _ = ui.heading("Drop to open"));
    }
    if state.loading.is_none() && state.screenshot.is_none() && state.notice.is_none() {
        return wants_to_save;
    }
    card(ui, picture, Align2::LEFT_BOTTOM, |ui| {
        if let Some(name) = &state.loading {
            ui.label(format!("Loading {name}…"));
        }
        if let Some(screenshot) = &state.screenshot {
            ui.label(format!("Rendering the screenshot: {:.0}%", 100.0 * screenshot.progress.fraction()));
            ui.request_repaint_after(Duration::from_millis(500));
        }
        if let Some((notice, since)) = &state.notice {
            ui.label(notice);
            ui.request_repaint_after(NOTICE_TIME.saturating_sub(since.elapsed()));
        }
    });
    wants_to_save
}

fn card(ui: &Ui, picture: Rect, corner: Align2, contents: impl FnOnce(&mut Ui)) {
    let room = picture.shrink(MARGIN);
    let area = egui::Area::new(egui::Id::unique(("card", corner.to_sign().y as i32)))
        .pivot(corner)
        .fixed_pos(corner.pos_in_rect(&room));
    area.show(ui, |ui| {
        egui::Frame::popup(ui.style()).show(ui, |ui| {
            ui.set_max_width((room.width() - 2.0 * MARGIN).max(60.0));
            contents(ui);
        })
    });
}

fn error(ui: &mut Ui, state: &mut State) {
    let Some(error) = &state.error else { return };
    ui.label(RichText::new(error).monospace().color(egui::Color32::from_rgb(255, 140, 130)));
    let is_dismissed = ui.horizontal_wrapped(|ui| {
        ui.label("The picture is the last good one.");
        ui.button("Dismiss").clicked()
    });
    if is_dismissed.inner {
        state.error = None;
    }
}

/// Returns whether the user asked to save the edits.
fn held_back(ui: &mut Ui, state: &mut State) -> bool {
    let Some(open) = state.open.as_mut().filter(|open| open.held_back.is_some()) else { return false };
    ui.label("The file has changed, and you have unsaved edits.");
    let labels = ["Save my edits…", "Reload and drop my edits", "Keep my edits"];
    let [save, reload, keep] =
        ui.horizontal_wrapped(|ui| labels.map(|label| ui.button(label).clicked())).inner;
    if let Some(loaded) = open.held_back.take_if(|_| reload || keep).filter(|_| reload)
        && let Err(error) = state.adopt(loaded, Reason::ChangedOnDisk)
    {
        state.fail(&error);
    }
    save
}
