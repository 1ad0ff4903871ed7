//! The thread that reads, rebuilds and saves scenes, and watches the open one's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::edit::Edits;
use super::event::{Event, Messenger, News, Reason};
use super::watch::{WATCH_INTERVAL, Watched};
use super::world::{Loaded, World};
use crate::format::{Document, Origin, toml};
use crate::renderer::first_view::first_view;
use crate::request::RenderOptions;
use crate::scene::{Camera, Visibility};
use crate::support::error::Result;
use crate::support::output::Output;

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

struct Worker {
    messenger: Messenger,
    /// The scene's own file, and then those that it draws on.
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
        if watched.has_changed() {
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
