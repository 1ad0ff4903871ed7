//! The thread that reads, rebuilds and saves scenes, and watches the open one's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use super::edit::Edits;
use super::event::{Event, Messenger, News, Reason};
use super::world::{Loaded, World};
use crate::format::{Document, Origin, toml};
use crate::renderer::first_view::first_view;
use crate::request::RenderOptions;
use crate::scene::{Camera, Visibility};
use crate::support::error::Result;
use crate::support::output::Output;

/// The file is looked up by name this often. Unlike a subscription to its changes, that survives an
/// editor that saves by renaming, and works on network drives.
const WATCH_INTERVAL: Duration = Duration::from_millis(120);

enum Task {
    Open(Origin, Reason),
    Edit(Arc<Document>, Edits, Visibility),
}

pub struct Loader {
    tasks: Sender<Task>,
    messenger: Messenger,
    saving: Option<JoinHandle<()>>,
}

impl Loader {
    /// The flags are for the first scene.
    pub fn start(messenger: Messenger, flags: (Visibility, RenderOptions)) -> Self {
        let (tasks, receiver) = channel();
        let worker =
            Worker { messenger: messenger.clone(), watched: None, flags, visibility: Visibility::default() };
        std::thread::spawn(move || worker.run(&receiver));
        Self { tasks, messenger, saving: None }
    }

    pub fn open(&self, origin: Origin) {
        let _ = self.tasks.send(Task::Open(origin, Reason::Opened));
    }

    pub fn edit(&self, document: &Arc<Document>, edits: &Edits, visibility: &Visibility) {
        let _ = self.tasks.send(Task::Edit(Arc::clone(document), edits.clone(), visibility.clone()));
    }

    /// Writes the edited document to `path`, and then opens that.
    pub fn save(&mut self, document: &Arc<Document>, edits: &Edits, camera: Option<Camera>, path: PathBuf) {
        self.finish_saving();
        let (document, definitions) = (Arc::clone(document), edits.definitions());
        let (tasks, messenger) = (self.tasks.clone(), self.messenger.clone());
        let write = move |path: &Path| {
            Output::checked(path)?.write(
                toml::write::write(&document, &definitions, camera, path.parent().unwrap_or(path))?
                    .as_bytes(),
            )
        };
        self.saving = Some(std::thread::spawn(move || match write(&path) {
            Ok(()) => drop(tasks.send(Task::Open(Origin::File(path), Reason::Saved))),
            Err(error) => messenger.send(Event::Loader(News::Failed(error))),
        }));
    }

    pub fn finish_saving(&mut self) {
        let _ = self.saving.take().map(JoinHandle::join);
    }
}

/// Changes whenever the file does. None if there is no such file.
type Stamp = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    Some((metadata.modified().ok(), metadata.created().ok(), metadata.len()))
}

#[derive(Default)]
struct Watched {
    /// The scene's own file, and then those that it draws on.
    files: Vec<PathBuf>,
    when_read: Vec<Stamp>,
    last_seen: Vec<Stamp>,
}

impl Watched {
    fn add(&mut self, path: &Path) {
        self.files.push(path.into());
        self.when_read.push(stamp(path));
    }
}

struct Worker {
    messenger: Messenger,
    watched: Option<Watched>,
    flags: (Visibility, RenderOptions),
    /// The open scene's, which it keeps when it is read again.
    visibility: Visibility,
}

impl Worker {
    fn run(mut self, tasks: &Receiver<Task>) {
        loop {
            let first =
                match tasks.recv_timeout(if self.watched.is_some() { WATCH_INTERVAL } else { Duration::MAX })
                {
                    Ok(task) => task,
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        self.watch();
                        continue;
                    }
                };
            let mut waiting = std::iter::once(first).chain(tasks.try_iter()).peekable();
            while let Some(task) = waiting.next() {
                match task {
                    Task::Open(origin, reason) => self.open(&origin, reason),
                    // A drag sends edits faster than a large scene is rebuilt.
                    Task::Edit(..) if matches!(waiting.peek(), Some(Task::Edit(..))) => (),
                    Task::Edit(document, edits, visibility) => {
                        let edited = if edits.is_empty() {
                            document.scene.clone()
                        } else {
                            edits.applied_to(&document.scene)
                        };
                        self.tell(match edited.showing(&visibility) {
                            Ok(scene) => {
                                News::Edited(Loaded { document, world: World::new(scene), notes: Vec::new() })
                            }
                            Err(error) => News::Failed(error),
                        });
                        self.visibility = visibility;
                    }
                }
            }
        }
    }

    fn tell(&self, news: News) {
        self.messenger.send(Event::Loader(news));
    }

    fn watch(&mut self) {
        let Some(watched) = &mut self.watched else { return };
        let now: Vec<Stamp> = watched.files.iter().map(|path| stamp(path)).collect();
        // A file that is still being written differs from one look to the next.
        let is_settled = std::mem::replace(&mut watched.last_seen, now.clone()) == now;
        if is_settled && now != watched.when_read {
            watched.when_read = now;
            let origin = Origin::File(watched.files[0].clone());
            self.open(&origin, Reason::ChangedOnDisk);
        }
    }

    fn open(&mut self, origin: &Origin, reason: Reason) {
        self.tell(News::Loading(origin.short_name()));
        let mut watched = Watched::default();
        if let Origin::File(path) = origin {
            watched.add(path);
        }
        let loaded = match self.load(origin, reason) {
            Ok(loaded) => loaded,
            Err(error) => return self.tell(News::Failed(error)),
        };
        loaded.document.scene.provenance.other_files.iter().for_each(|path| watched.add(path));
        self.watched = matches!(origin, Origin::File(_)).then_some(watched);
        self.tell(News::Loaded(loaded, reason));
    }

    fn load(&mut self, origin: &Origin, reason: Reason) -> Result<Loaded> {
        let document = origin.read()?;
        let (scene, notes) = if reason == Reason::Opened {
            let (visibility, options) = std::mem::take(&mut self.flags);
            first_view(&document.scene, &visibility, &options)?
        } else {
            self.visibility.hidden.retain(|hidden| document.scene.has(hidden));
            (document.scene.showing(&self.visibility)?, Vec::new())
        };
        self.visibility = scene.visibility.clone();
        Ok(Loaded { world: World::new(scene), document: Arc::new(document), notes })
    }
}
