//! What the window shows, and what its input does.

mod actions;
mod bindings;
mod catalog;
mod cuts;
mod dialog;
mod equation;
mod explanation;
mod inspector;
mod legend;
mod messages;
mod objects;
mod overlay;
mod panel;
mod picture_area;
mod slice;
#[cfg(test)]
mod tests;
mod viewport;
mod widgets;

use glam::DVec3;

use super::chooser;
use super::event::{FileChoice, TracedPicture};
use super::leaving::Leaving;
use super::state::State;
use crate::formats::Origin;
use crate::gpu::Gpu;
use dialog::Dialog;

const PANEL_WIDTH: f32 = 328.0;

/// In a narrower window the panel would leave no room for the picture.
const MIN_WIDTH_FOR_PANEL: f32 = 560.0;

#[derive(Default)]
pub struct Interface {
    /// Whether a drag is moving the camera.
    pub is_steering: bool,
    /// The picture's top left corner in the window, in pixels.
    pub picture_corner: [u32; 2],
    /// Whether the user wants the panel. Until they choose, the window's width decides.
    shows_panel: Option<bool>,
    dialog: Option<Dialog>,
    slice_texture: Option<egui::TextureHandle>,
    /// Whether the desktop's file dialog is open.
    is_choosing: bool,
    /// The point that a pan has hold of.
    held: Option<DVec3>,
    /// The cut whose handle is being dragged.
    held_cut: Option<usize>,
    /// Whether the keyboard was in a text field or a menu when the last frame ended. An Escape
    /// that leaves one must not quit too, and egui has moved the focus before we see the key.
    was_keyboard_taken: bool,
}

impl Interface {
    /// `tracing` is the kernel's device, if there is one, and `latest` is the picture in the window.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        state: &mut State,
        tracing: Option<&Gpu>,
        latest: Option<&TracedPicture>,
    ) {
        // One drag, or one stay in a field, is one step to undo.
        let (is_pressed, is_held) = ui.input(|input| {
            (input.pointer.any_pressed(), input.pointer.any_down() || input.pointer.any_released())
        });
        if (is_pressed || !(is_held || self.was_keyboard_taken))
            && let Some(open) = &mut state.open
        {
            open.edits.end_step();
        }
        if matches!(self.dialog, None | Some(Dialog::Help)) && !self.was_keyboard_taken {
            self.read_keys(ui, state);
        }
        state.follow_again();
        egui::Panel::top("menus").show(ui, |ui| self.menu_bar(ui, state));
        if self.is_panel_shown(ui) {
            let panel = egui::Panel::right("panel").resizable(false).exact_size(PANEL_WIDTH);
            panel.show(ui, |ui| {
                if state.is_replacing() {
                    ui.disable();
                }
                egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| panel::show(ui, state, latest))
            });
        }
        let picture = egui::CentralPanel::no_frame().show(ui, |ui| self.viewport(ui, state)).inner;
        if messages::show(ui, picture, state) {
            self.dialog = Some(Dialog::save_scene(state, None));
        }
        if let Some(dialog) = self.dialog.take() {
            self.dialog = dialog.show(ui, state, tracing);
            if self.dialog.is_none() {
                // The dialog's field would keep the keyboard for two more frames, and swallow the next key.
                ui.memory_mut(egui::Memory::stop_text_input);
                ui.request_repaint();
            }
        }
        self.was_keyboard_taken = ui.egui_wants_keyboard_input() || egui::Popup::is_any_open(ui);
    }

    fn is_panel_shown(&self, context: &egui::Context) -> bool {
        self.shows_panel.unwrap_or(context.content_rect().width() >= MIN_WIDTH_FOR_PANEL)
    }

    fn choose_file(&mut self, state: &State) {
        if !std::mem::replace(&mut self.is_choosing, true) {
            let folder = state.open.as_ref().map(|open| open.loaded.document.origin.folder());
            chooser::choose_scene(folder.unwrap_or("".as_ref()), state.messenger.clone());
        }
    }

    pub fn take_choice(&mut self, state: &mut State, choice: FileChoice) {
        self.is_choosing = false;
        match choice {
            FileChoice::File(path) => self.ask_to_leave(state, Leaving::Open(Origin::File(path))),
            FileChoice::Cancelled => (),
            FileChoice::Unavailable => {
                state.notify(
                    "There is no file dialog here, since that needs an XDG desktop portal or zenity".into(),
                );
                self.dialog = Some(Dialog::open());
            }
        }
    }

    pub fn ask_to_leave(&mut self, state: &mut State, how: Leaving) {
        self.dialog = Dialog::before_leaving(state, how);
    }
}
