//! Notices that files have changed.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::event::{Event, Messenger};
use crate::gpu::Shaders;

/// A file is looked up by name this often. Unlike a subscription to its changes, that survives an
/// editor that saves by renaming, and works on network drives.
pub const WATCH_INTERVAL: Duration = Duration::from_millis(120);

/// Changes whenever the file does. None if there is no such file.
type Stamp = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    Some((metadata.modified().ok(), metadata.created().ok(), metadata.len()))
}

#[derive(Default)]
pub struct Watched {
    pub files: Vec<PathBuf>,
    when_read: Vec<Stamp>,
    last_seen: Vec<Stamp>,
}

impl Watched {
    pub fn add(&mut self, path: &Path) {
        self.files.push(path.into());
        self.when_read.push(stamp(path));
    }

    /// True once for each change, when it is over.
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
    Shaders::files_of(&folder).iter().for_each(|path| watched.add(path));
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
