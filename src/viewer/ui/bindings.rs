//! Everything that a key or a menu can do. One table drives the keys, the menus and the help.

use egui::{Key, KeyboardShortcut, Modifiers};
use glam::DVec3;

use crate::render::Show;

#[derive(Clone, Copy)]
pub enum Action {
    Open,
    OpenByName,
    SaveScene,
    Screenshot,
    CopyCommand,
    Quit,
    AddEquation,
    Duplicate,
    Delete,
    Undo,
    Redo,
    Frame,
    Reset,
    LookAlong(DVec3),
    ToggleProjection,
    ToggleUp,
    Show(Show),
    ToggleOcclusion,
    TogglePaths,
    AddCut,
    RemoveCuts,
    FaceCut,
    HidePicked,
    Search,
    ToggleColors,
    ToggleFaults,
    ToggleGraph,
    ToggleExplanation,
    TogglePanel,
    Help,
}

pub type Binding = (&'static str, KeyboardShortcut, Action);

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::SHIFT, key)
}

const fn command(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn command_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

pub const MENUS: [(&str, &[Binding]); 5] = [
    (
        "File",
        &[
            ("Open a file…", command(Key::O), Action::Open),
            ("Open by name…", command(Key::L), Action::OpenByName),
            ("Save the scene as TOML…", command(Key::S), Action::SaveScene),
            ("Save a screenshot…", plain(Key::S), Action::Screenshot),
            ("Copy the render command", plain(Key::C), Action::CopyCommand),
            ("Quit", plain(Key::Escape), Action::Quit),
        ],
    ),
    (
        "Edit",
        &[
            ("Undo", command(Key::Z), Action::Undo),
            ("Redo", command_shift(Key::Z), Action::Redo),
            ("Add an equation", plain(Key::E), Action::AddEquation),
            ("Duplicate the object", command(Key::D), Action::Duplicate),
            ("Delete the object", plain(Key::Backspace), Action::Delete),
        ],
    ),
    (
        "Camera",
        &[
            ("Frame the scene", plain(Key::F), Action::Frame),
            ("Back to the scene's camera", plain(Key::R), Action::Reset),
            ("Look from +x", plain(Key::X), Action::LookAlong(DVec3::NEG_X)),
            ("Look from -x", shift(Key::X), Action::LookAlong(DVec3::X)),
            ("Look from +y", plain(Key::Y), Action::LookAlong(DVec3::NEG_Y)),
            ("Look from -y", shift(Key::Y), Action::LookAlong(DVec3::Y)),
            ("Look from +z", plain(Key::Z), Action::LookAlong(DVec3::NEG_Z)),
            ("Look from -z", shift(Key::Z), Action::LookAlong(DVec3::Z)),
            ("Perspective or orthographic", plain(Key::P), Action::ToggleProjection),
            ("y or z up", plain(Key::U), Action::ToggleUp),
        ],
    ),
    (
        "Show",
        &[
            ("Shaded", plain(Key::Num1), Action::Show(Show::Shaded)),
            ("Normals", plain(Key::Num2), Action::Show(Show::Normal)),
            ("Depth", plain(Key::Num3), Action::Show(Show::Depth)),
            ("Object ids", plain(Key::Num4), Action::Show(Show::Id)),
            ("Cost", plain(Key::Num5), Action::Show(Show::Cost)),
            ("Albedo", plain(Key::Num6), Action::Show(Show::Albedo)),
            ("Variance", plain(Key::Num7), Action::Show(Show::Variance)),
            ("Path tracing on or off", plain(Key::I), Action::TogglePaths),
            ("Ambient occlusion on or off", plain(Key::A), Action::ToggleOcclusion),
            ("Graph on or off", plain(Key::O), Action::ToggleGraph),
            ("The working on or off", plain(Key::W), Action::ToggleExplanation),
            ("Panel on or off", plain(Key::T), Action::TogglePanel),
            ("These controls", plain(Key::H), Action::Help),
        ],
    ),
    (
        "Inside",
        &[
            ("Add a cut", plain(Key::K), Action::AddCut),
            ("Remove the cuts", shift(Key::K), Action::RemoveCuts),
            ("The cut as a slice, on or off", plain(Key::L), Action::FaceCut),
            ("Hide the picked material", plain(Key::Delete), Action::HidePicked),
            ("Search materials and cells", command(Key::F), Action::Search),
            ("Colour by material or cell", plain(Key::B), Action::ToggleColors),
            ("Overlaps and gaps on or off", plain(Key::G), Action::ToggleFaults),
        ],
    ),
];

pub const MOUSE: [(&str, &str); 7] = [
    ("Orbit", "Left drag"),
    ("Pan", "Right or middle drag"),
    ("Zoom toward the cursor", "Wheel or pinch"),
    ("Pick, and show the working", "Click"),
    ("Move a cut", "Drag its blue handle"),
    ("Set the pivot", "Double click"),
    ("Open a file", "Drop it here"),
];
