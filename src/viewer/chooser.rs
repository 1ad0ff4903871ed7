//! The desktop's own dialog for opening a file.

use std::path::Path;
use std::time::{Duration, Instant};

use super::event::{Event, FileChoice, Messenger};

/// rfd gives the same answer for a dialog that was cancelled and for one that could not be shown. Nobody cancels this fast.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

/// Returns at once. The choice arrives later, as an event.
pub fn choose_scene(folder: &Path, messenger: Messenger) {
    let started = Instant::now();
    let endings = ["toml", "obj", "gltf", "glb", "stl", "ply", "nff", "xml"];
    let endings = [endings.map(String::from), endings.map(str::to_uppercase)].concat();
    // macOS needs the dialog to be made on the main thread.
    let dialog = rfd::AsyncFileDialog::new()
        .set_title("Open a scene")
        .set_directory(std::path::absolute(folder.join(".")).unwrap_or_default())
        .add_filter("Scenes and models", &endings)
        .add_filter("All files", &["*"])
        .pick_file();
    std::thread::spawn(move || {
        messenger.send(Event::Chosen(match pollster::block_on(dialog) {
            Some(file) => FileChoice::File(file.path().into()),
            None if started.elapsed() < QUICKEST_CANCEL => FileChoice::Unavailable,
            None => FileChoice::Cancelled,
        }));
    });
}
