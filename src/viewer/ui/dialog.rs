//! The boxes that ask for a file's name or a yes, and the help.

use std::path::{Path, PathBuf};

use egui::{Key, Modifiers, Ui};

use super::bindings::{MENUS, MOUSE};
use super::widgets::row;
use crate::formats::{Document, Origin};
use crate::gpu::Gpu;
use crate::scene::RenderSettings;
use crate::util::error::{Error, Result};
use crate::util::text::printable;
use crate::viewer::leaving::Leaving;
use crate::viewer::open::Open;
use crate::viewer::state::State;

const WIDTH: f32 = 420.0;

pub enum Dialog {
    Help,
    File(FileDialog),
    /// This dialog asks whether to save or discard the edits.
    Unsaved(Leaving),
}

enum Purpose {
    Open,
    SaveScene { with_camera: bool, left_out: Option<String>, then: Option<Leaving> },
    Screenshot { size: [u32; 2] },
}

pub struct FileDialog {
    purpose: Purpose,
    name: String,
    /// Whether the field has yet to get the keyboard.
    is_new: bool,
    /// The file exists, and the user is being asked whether to replace it.
    is_asking: bool,
    error: Option<String>,
}

impl Dialog {
    fn file(purpose: Purpose, name: String) -> Self {
        Self::File(FileDialog { purpose, name, is_new: true, is_asking: false, error: None })
    }

    pub fn open() -> Self {
        Self::file(Purpose::Open, String::new())
    }

    pub fn save_scene(state: &State, then: Option<Leaving>) -> Self {
        let name = match state.open.as_ref().map(|open| &*open.loaded.document) {
            Some(Document { origin: Origin::File(path), toml: Some(_), .. }) => {
                path.to_string_lossy().into_owned()
            }
            _ => state.unused_name("toml"),
        };
        Self::file(Purpose::SaveScene { with_camera: false, left_out: state.left_out_of_file(), then }, name)
    }

    pub fn screenshot(state: &State) -> Self {
        Self::file(Purpose::Screenshot { size: state.size }, state.unused_name("png"))
    }

    /// Leaves at once, unless that would drop edits.
    pub fn before_leaving(state: &mut State, how: Leaving) -> Option<Self> {
        if state.has_edits() {
            return Some(Self::Unsaved(how));
        }
        state.leave(how);
        None
    }

    /// Returns the dialog to show next.
    pub fn show(self, ui: &Ui, state: &mut State, gpu: Option<&Gpu>) -> Option<Self> {
        let room = ui.content_rect().size() - egui::vec2(40.0, 40.0);
        let id = egui::Id::unique(("dialog", std::mem::discriminant(&self)));
        let contents = |ui: &mut Ui| match self {
            Self::Help => (!help(ui, room.x)).then_some(Self::Help),
            Self::File(dialog) => {
                ui.set_width(WIDTH.min(room.x));
                dialog.show(ui, state, gpu)
            }
            Self::Unsaved(how) => {
                ui.set_width(WIDTH.min(room.x));
                unsaved(ui, state, how)
            }
        };
        let scroll = egui::ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y);
        let modal = egui::Modal::new(id).show(ui, |ui| scroll.show(ui, contents).inner);
        if modal.should_close() { None } else { modal.inner }
    }
}

/// Returns the dialog to show next.
fn unsaved(ui: &mut Ui, state: &mut State, how: Leaving) -> Option<Dialog> {
    let before = match &how {
        Leaving::Quit => "you quit".into(),
        Leaving::Open(origin) => format!("you open {}", origin.short_name()),
    };
    let copies = state.open.as_ref().is_some_and(Open::has_nothing_to_save);
    if copies {
        ui.heading("Keep your colours?");
        ui.label(format!(
            "No scene file can hold them, but you can copy and print a command that does, before {before}."
        ));
    } else {
        ui.heading("Save your edits?");
        ui.label(format!("They are lost unless you save them before {before}."));
    }
    let keep = if copies { "Copy the command" } else { "Save…" };
    let answers = [(keep, Key::Enter), ("Discard", Key::D), ("Cancel", Key::Escape)];
    let is_chosen = |ui: &mut Ui, (label, key): (&str, Key)| {
        // Enter belongs to a button that has been reached with Tab.
        let is_free = key != Key::Enter || ui.memory(|memory| memory.focused().is_none());
        let is_pressed = |input: &mut egui::InputState| {
            input.modifiers.is_none() && input.consume_key(Modifiers::NONE, key)
        };
        ui.add(egui::Button::new(label).shortcut_text(key.name())).clicked()
            || (is_free && ui.input_mut(is_pressed))
    };
    match ui.horizontal_wrapped(|ui| answers.map(|answer| is_chosen(ui, answer))).inner {
        [true, ..] if copies => state.copy_command().into_iter().for_each(|command| ui.copy_text(command)),
        [true, ..] => {
            ui.request_repaint();
            return Some(Dialog::save_scene(state, Some(how)));
        }
        [_, true, _] => (),
        [_, _, true] => return None,
        // A save that was under way may have finished meanwhile.
        _ => return Dialog::before_leaving(state, how),
    }
    state.leave(how);
    None
}

impl FileDialog {
    fn show(mut self, ui: &mut Ui, state: &mut State, gpu: Option<&Gpu>) -> Option<Dialog> {
        let (title, verb) = match self.purpose {
            Purpose::Open => ("Open a scene file, or the folder of an OpenMC model", "Open"),
            Purpose::SaveScene { .. } => ("Save the scene as TOML", "Save"),
            Purpose::Screenshot { .. } => ("Save a screenshot, as .png or .exr", "Save"),
        };
        ui.heading(title);
        let is_entered = self.fields(ui);
        let path = std::path::absolute(with_home(self.name.trim())).unwrap_or_default();
        ui.add(egui::Label::new(egui::RichText::new(printable(&path.to_string_lossy())).weak()).wrap());
        if let Some(error) = &self.error {
            ui.colored_label(ui.visuals().error_fg_color, error);
        }
        if self.is_asking {
            ui.colored_label(ui.visuals().warn_fg_color, "That file exists. Replace it?");
        }
        let labels = [if self.is_asking { "Replace" } else { verb }, "Cancel"];
        let [is_clicked, is_cancelled] =
            ui.horizontal(|ui| labels.map(|label| ui.button(label).clicked())).inner;
        if is_cancelled {
            return None;
        }
        // Enter never replaces a file. Only the button does.
        if is_clicked || (is_entered && !self.is_asking) {
            let would_replace = !matches!(self.purpose, Purpose::Open) && path.symlink_metadata().is_ok();
            self.is_asking = would_replace && !self.is_asking;
            if self.is_asking {
                ui.request_repaint();
            } else {
                match self.accept(path, state, gpu) {
                    Ok(next) => return next,
                    Err(error) => self.error = Some(error.to_string()),
                }
            }
        }
        Some(Dialog::File(self))
    }

    /// Returns whether Enter was pressed in the name.
    fn fields(&mut self, ui: &mut Ui) -> bool {
        let name = row(ui, "file", |ui| {
            ui.add(egui::TextEdit::singleline(&mut self.name).desired_width(f32::INFINITY))
        });
        let is_entered = name.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if (self.is_new && !ui.is_sizing_pass()) || is_entered {
            self.is_new = false;
            name.request_focus();
        }
        if name.changed() {
            (self.is_asking, self.error) = (false, None);
        }
        match &mut self.purpose {
            Purpose::Open => (),
            Purpose::SaveScene { with_camera, left_out, .. } => {
                row(ui, "camera", |ui| ui.checkbox(with_camera, "save the current view as the scene's"))
                    .on_hover_text("A scene with a camera is drawn as a graph only under --graph.");
                if let Some(left_out) = left_out {
                    ui.label(format!("A scene file cannot hold {left_out}. The copied command can."));
                }
            }
            Purpose::Screenshot { size } => row(ui, "size", |ui| {
                for (side, after) in size.iter_mut().zip(["×", "pixels"]) {
                    ui.add(egui::DragValue::new(side).range(1..=RenderSettings::MAX_SIDE));
                    ui.label(after);
                }
            }),
        }
        is_entered
    }

    fn accept(&self, path: PathBuf, state: &mut State, gpu: Option<&Gpu>) -> Result<Option<Dialog>> {
        match &self.purpose {
            Purpose::Open if !path.exists() => return Err(Error::input("there is no such file")),
            Purpose::Open => return Ok(Dialog::before_leaving(state, Leaving::Open(Origin::named(&path)?))),
            Purpose::SaveScene { with_camera, then, .. } => {
                state.save_scene(path, *with_camera, then.clone())?
            }
            Purpose::Screenshot { size } => state.save_screenshot(path, *size, gpu)?,
        }
        Ok(None)
    }
}

/// A leading `~/` is the home folder, as in a shell.
fn with_home(name: &str) -> PathBuf {
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => Path::new(name).into(),
    }
}

/// Lists the controls, and returns whether the user closed the list.
fn help(ui: &mut Ui, room: f32) -> bool {
    const COLUMN_WIDTH: f32 = 300.0;
    let mouse = ("Mouse", MOUSE.map(|(label, how)| (label, how.to_owned())).to_vec());
    let keys = MENUS.map(|(title, bindings)| {
        (title, bindings.iter().map(|(label, keys, _)| (*label, ui.format_shortcut(keys))).collect())
    });
    let sections: Vec<(&str, Vec<(&str, String)>)> = [mouse].into_iter().chain(keys).collect();
    let columns = if room >= 2.0 * COLUMN_WIDTH + 20.0 { 2 } else { 1 };
    ui.set_width((columns as f32 * COLUMN_WIDTH).min(room));
    ui.heading("Controls");
    let count = sections.len();
    ui.columns(columns, |uis| {
        for (index, (title, rows)) in sections.into_iter().enumerate() {
            let ui = &mut uis[usize::from(2 * index >= count) % columns];
            ui.add_space(4.0);
            ui.strong(title);
            egui::Grid::new(title).min_row_height(0.0).min_col_width(120.0).show(ui, |ui| {
                for (label, how) in rows {
                    ui.weak(how);
                    ui.label(label);
                    ui.end_row();
                }
            });
        }
    });
    ui.add_space(4.0);
    ui.button("Close").clicked()
}
