//! Notices that files have changed.

use std::path::PathBuf;
use std::time::Duration;

use super::event::{Event, Messenger};
use crate::gpu::Shaders;
use crate::util::files::Files;
use crate::util::stamp::{Stamp, StampedFile, stamp};

/// A file is looked up by name this often. Unlike a subscription to its changes, that survives an
/// editor that saves by renaming, and works on network drives.
pub const WATCH_INTERVAL: Duration = Duration::from_millis(120);

#[derive(Default)]
pub struct Watched {
    pub files: Vec<PathBuf>,
    when_read: Vec<Stamp>,
    last_seen: Vec<Stamp>,
}

impl Watched {
    pub fn add(&mut self, file: StampedFile) {
        self.files.push(file.path);
        self.when_read.push(file.stamp);
    }

    /// Returns true once for each change, when the files have stopped changing.
    pub fn has_changed(&mut self) -> bool {
        let now: Vec<Stamp> = self.files.iter().map(|path| stamp(path)).collect();
        // A file that is still being written differs from one look to the next.
        let is_settled = std::mem::replace(&mut self.last_seen, now.clone()) == now;
        is_settled && std::mem::replace(&mut self.when_read, now.clone()) != now
    }
}

/// Reads a folder of shaders again whenever one of them is saved, added or removed, until the process ends.
pub fn watch_shaders(folder: PathBuf, messenger: Messenger) {
    let mut watched = Watched::default();
    Shaders::files_of(&folder).iter().for_each(|path| watched.add(StampedFile::new(&Files::default(), path)));
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(WATCH_INTERVAL);
            watched.files = Shaders::files_of(&folder);
            if watched.has_changed() {
                messenger.send(Event::Shaders(Shaders::with_folder(&folder)));
            }
        }
    });
}

#[test]
fn a_file_that_changes_before_the_reading_of_its_scene_is_over_counts_as_changed() {
    for changed in ["a.obj", "a.mtl"] {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        write("a.toml", "object = [{ type = 'mesh', file = 'a.obj' }]");
        write("a.obj", "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3\n");
        write("a.mtl", "newmtl a\n");
        let scene = crate::scene::Scene::load(folder.path().join("a.toml")).unwrap();
        write(changed, "");

        let mut watched = Watched::default();
        scene.provenance.files_read().for_each(|file| watched.add(file.clone()));
        assert_eq!([0; 3].map(|_| watched.has_changed()), [false, true, false]);
    }
}
