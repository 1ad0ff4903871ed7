//! Reads the keys, draws the menus, and does what they ask.

use egui::Key;
use glam::DVec3;

use super::Interface;
use super::bindings::{Action, MENUS};
use super::dialog::Dialog;
use crate::formats::{Origin, gallery};
use crate::scene::{ColorBy, Faults};
use crate::viewer::history::Edits;
use crate::viewer::leaving::Leaving;
use crate::viewer::open::Open;
use crate::viewer::state::State;

impl Interface {
    pub(super) fn read_keys(&mut self, ui: &egui::Ui, state: &mut State) {
        for event in ui.input(|input| input.events.clone()) {
            let egui::Event::Key { key, modifiers, pressed: true, repeat: false, .. } = event else {
                continue;
            };
            let key = match key {
                Key::F1 | Key::Questionmark => Key::H,
                Key::Home => Key::F,
                other => other,
            };
            // Some keyboards need Shift for digits, so it counts only where a binding asks for it.
            let bindings =
                || MENUS.iter().flat_map(|menu| menu.1).filter(|(_, keys, _)| keys.logical_key == key);
            let exact = bindings().find(|(_, keys, _)| modifiers.matches_exact(keys.modifiers));
            let loose = || bindings().find(|(_, keys, _)| modifiers.matches_logically(keys.modifiers));
            if let Some(Dialog::Help) = self.dialog {
                self.dialog.take_if(|_| key == Key::H);
            } else if key == Key::Escape && !state.search.is_empty() && self.is_panel_shown(ui) {
                state.search.clear();
            } else if let Some(&(.., action)) = exact.or_else(loose) {
                self.act(action, ui, state);
            }
        }
        // The Escape that asked to quit must not answer the question too.
        if matches!(self.dialog, Some(Dialog::Unsaved(_))) {
            ui.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Key { .. })));
        }
        // The letter that opened a dialog or a field must not be typed into it.
        if self.dialog.is_some() || state.wants_new_equation {
            ui.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Text(_))));
        }
    }

    pub(super) fn menu_bar(&mut self, ui: &mut egui::Ui, state: &mut State) {
        egui::MenuBar::new().ui(ui, |ui| {
            for (title, bindings) in MENUS {
                ui.menu_button(title, |ui| {
                    for (label, keys, action) in bindings {
                        let button = egui::Button::new(*label).shortcut_text(ui.format_shortcut(keys));
                        if ui.add(button).clicked() {
                            self.act(*action, ui, state);
                        }
                    }
                });
            }
            ui.menu_button("Gallery", |ui| {
                for (name, text) in gallery::SCENES {
                    let summary =
                        text.lines().next().unwrap_or_default().trim_matches(['#', '<', '!', '-', '>', ' ']);
                    if ui.button(name).on_hover_text(summary).clicked() {
                        self.ask_to_leave(state, Leaving::Open(Origin::Gallery(name.into())));
                    }
                }
            });
            if ui.button("Help").clicked() {
                self.act(Action::Help, ui, state);
            }
        });
    }

    fn act(&mut self, action: Action, context: &egui::Context, state: &mut State) {
        let is_replacing = state.is_replacing();
        match (action, &mut state.open) {
            (Action::Quit, _) => self.ask_to_leave(state, Leaving::Quit),
            (Action::Open, _) => self.choose_file(state),
            (Action::OpenByName, _) => self.dialog = Some(Dialog::open()),
            (Action::ToggleExplanation, _) => state.shows_explanation ^= true,
            (Action::Help, _) => self.dialog = Some(Dialog::Help),
            (Action::TogglePanel, _) => self.shows_panel = Some(!self.is_panel_shown(context)),
            (Action::Show(show), _) => state.show = show,
            (Action::ToggleOcclusion, _) => state.occlusion = !state.occlusion,
            (_, None) => (),
            (Action::Duplicate | Action::Delete | Action::Undo | Action::Redo, _) if is_replacing => (),
            (Action::SaveScene | Action::AddEquation | Action::Duplicate | Action::Delete, Some(open))
                if let Some(reason) = open.loaded.document.why_not_editable() =>
            {
                state.notify(reason.into())
            }
            (Action::ToggleGraph, Some(open)) if open.shown().model.is_some() => {
                state.notify("An OpenMC model cannot be drawn as a graph".into())
            }
            (Action::SaveScene, _) => self.dialog = Some(Dialog::save_scene(state, None)),
            (Action::Screenshot, _) => self.dialog = Some(Dialog::screenshot(state)),
            (Action::CopyCommand, _) => {
                if let Some(command) = state.copy_command() {
                    context.copy_text(command);
                }
            }
            (Action::AddEquation, _) => (self.shows_panel, state.wants_new_equation) = (Some(true), true),
            (Action::Duplicate, _) => state.duplicate(),
            (Action::Delete, _) => state.delete(),
            (Action::Undo, _) => state.step_through_edits(Edits::undo),
            (Action::Redo, _) => state.step_through_edits(Edits::redo),
            (Action::ToggleGraph, _) => state.toggle_graph(),
            (Action::AddCut, Some(open)) => open.add_cut(),
            (Action::RemoveCuts, Some(open)) => open.remove_cuts(),
            (Action::FaceCut, _) => state.toggle_slice(),
            (Action::HidePicked, Some(open)) => {
                if let Some(material) = open.pick.as_ref().and_then(|pick| pick.hidden.clone()) {
                    state.hide(&material);
                }
            }
            (Action::Search, _) => (self.shows_panel, state.wants_search) = (Some(true), true),
            (Action::ToggleColors, Some(open)) => {
                let color_by = &mut open.visibility.color_by;
                *color_by = if *color_by == ColorBy::Cell { ColorBy::Material } else { ColorBy::Cell };
                state.rebuild();
            }
            (Action::ToggleFaults, Some(open)) => {
                open.choose_faults(if open.faults() == Faults::Off { Faults::Marked } else { Faults::Off });
                state.rebuild();
            }
            (Action::TogglePaths, Some(open)) => open.lighting.switch_integrator(),
            (Action::Frame | Action::Reset, Some(Open { slicing: Some(slicing), .. }))
                if slicing.moved.is_some() =>
            {
                slicing.moved = None
            }
            (Action::Reset, _) => state.reset_camera(),
            (Action::Frame, Some(open)) => {
                open.frame(state.size);
                state.fit_graph();
            }
            (Action::LookAlong(direction), Some(open)) => open.orbit.look_along(direction),
            (Action::ToggleProjection, Some(open)) => open.orbit.toggle_projection(open.shown().framing),
            (Action::ToggleUp, Some(open)) => {
                open.orbit.set_zenith(if open.orbit.zenith == DVec3::Z { DVec3::Y } else { DVec3::Z });
            }
        }
    }
}
