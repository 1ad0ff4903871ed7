//! The thread that reads, rebuilds and saves scenes, and watches the open one's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::carrying::carried;
use super::event::{Event, Messenger, News, Reason};
use super::options::Options;
use super::watch::{WATCH_INTERVAL, Watched};
use super::world::{Loaded, World};
use crate::formats::KnownFiles;
use crate::formats::toml::document::{Change, TomlDocument, Viewing};
use crate::formats::{Document, Folder, Origin};
use crate::render::RenderOptions;
use crate::scene::{Assignment, Scene, Visibility};
use crate::showing::graphing::Graphing;
use crate::util::error::Result;
use crate::util::files::Files;
use crate::util::output::Output;
use crate::util::stamp::StampedFile;

enum Task {
    Open(Origin, Reason),
    Edit(Arc<Document>, Vec<Change>, Box<Visibility>),
}

pub struct Loader {
    tasks: Sender<Task>,
    messenger: Messenger,
    saving: Option<JoinHandle<()>>,
}

impl Loader {
    /// The options are for the first scene.
    pub fn start(messenger: Messenger, options: &Options) -> Self {
        let (tasks, receiver) = channel();
        let worker = Worker {
            messenger: messenger.clone(),
            files: options.files.clone(),
            watched: None,
            flags: (
                options.visibility.clone(),
                options.graphing,
                options.picture.clone(),
                options.assignments.clone(),
            ),
            shown: None,
            assignments: Vec::new(),
            edit_cache: None,
        };
        std::thread::spawn(move || worker.run(&receiver));
        Self { tasks, messenger, saving: None }
    }

    pub fn open(&self, origin: Origin) {
        let _ = self.tasks.send(Task::Open(origin, Reason::Opened));
    }

    pub fn edit(&self, document: &Arc<Document>, changes: Vec<Change>, visibility: &Visibility) {
        let _ = self.tasks.send(Task::Edit(Arc::clone(document), changes, Box::new(visibility.clone())));
    }

    /// Writes the edited document to `output`, which is at `path`, and then opens that.
    pub fn save(
        &mut self,
        document: &Arc<Document>,
        changes: Vec<Change>,
        viewing: Viewing,
        path: PathBuf,
        output: Output,
    ) {
        self.finish_saving();
        let document = Arc::clone(document);
        let (tasks, messenger) = (self.tasks.clone(), self.messenger.clone());
        let write = move |path: &Path| {
            let text = TomlDocument::of(&document)?.with(&changes)?.saved(
                &document,
                &viewing,
                path.parent().unwrap_or(path),
            )?;
            output.write(text.as_bytes())
        };
        self.saving = Some(std::thread::spawn(move || match write(&path) {
            Ok(()) => drop(tasks.send(Task::Open(Origin::File(path), Reason::Saved))),
            Err(error) => messenger.send(Event::Loader(News::Failed(error, Reason::Saved).into())),
        }));
    }

    pub fn finish_saving(&mut self) {
        let _ = self.saving.take().map(JoinHandle::join);
    }
}

struct Worker {
    messenger: Messenger,
    files: Files,
    /// The scene's own file, and then the files that it names.
    watched: Option<Watched>,
    flags: (Visibility, Graphing, RenderOptions, Vec<Assignment>),
    /// The open scene, and the visibility that it keeps when it is read again.
    shown: Option<(Arc<Document>, Visibility)>,
    assignments: Vec<Assignment>,
    edit_cache: Option<EditCache>,
}

/// The text and the files of the open document, which are kept so that an edit need not read them again.
struct EditCache {
    document: Arc<Document>,
    original: TomlDocument,
    files: KnownFiles,
    last: (Vec<Change>, Scene),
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
                    Task::Edit(document, changes, visibility) => {
                        self.shown = Some((Arc::clone(&document), (*visibility).clone()));
                        let edited = self.edited(&document, &changes).and_then(|scene| {
                            // A mesh that has been deleted takes its materials with it.
                            let visibility = if changes.is_empty() {
                                *visibility
                            } else {
                                carried(&visibility, &document.scene, &scene)
                            };
                            let world = World::new(scene.showing(&visibility)?);
                            Ok(Loaded { document, scene, changes, world, notes: Vec::new() })
                        });
                        self.tell(edited.map_or_else(News::EditFailed, News::Edited));
                    }
                }
            }
        }
    }

    fn edited(&mut self, document: &Arc<Document>, changes: &[Change]) -> Result<Scene> {
        if changes.is_empty() {
            return Ok(document.scene.clone());
        }
        let edit_cache =
            match self.edit_cache.take().filter(|edit_cache| Arc::ptr_eq(&edit_cache.document, document)) {
                Some(edit_cache) => edit_cache,
                None => EditCache {
                    document: Arc::clone(document),
                    original: TomlDocument::of(document)?,
                    files: document.files.clone(),
                    last: (Vec::new(), document.scene.clone()),
                },
            };
        let EditCache { original, files, last, .. } = self.edit_cache.insert(edit_cache);
        if last.0 != changes {
            let folder = Folder::new(&self.files, document.origin.folder());
            *last = (changes.to_vec(), original.clone().with(changes)?.read(&folder, files)?);
        }
        Ok(last.1.clone())
    }

    fn tell(&self, news: News) {
        self.messenger.send(Event::Loader(news.into()));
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
            watched.add(StampedFile::new(&self.files, path));
        }
        let loaded = match self.load(origin, reason) {
            Ok(loaded) => loaded,
            Err(error) => return self.tell(News::Failed(error, reason)),
        };
        loaded.document.scene.provenance.files_read().for_each(|file| watched.add(file.clone()));
        self.watched = matches!(origin, Origin::File(_)).then_some(watched);
        self.tell(News::Loaded(loaded, reason));
    }

    fn load(&mut self, origin: &Origin, reason: Reason) -> Result<Loaded> {
        let (visibility, graphing, options, flagged) = std::mem::take(&mut self.flags);
        // A scene that has been saved holds the values that were set.
        let assignments = if reason == Reason::ChangedOnDisk { self.assignments.clone() } else { flagged };
        let document = Arc::new(origin.read_in(&self.files, &assignments)?);
        let (scene, notes) = match self.shown.as_ref().filter(|_| reason != Reason::Opened) {
            Some((old, kept)) => {
                (document.scene.showing(&carried(kept, &old.scene, &document.scene))?, Vec::new())
            }
            None => document.scene.first_view(&visibility, graphing, &options)?,
        };
        self.shown = Some((Arc::clone(&document), scene.presentation.visibility.clone()));
        (self.assignments, self.edit_cache) = (assignments, None);
        let (world, scene) = (World::new(scene), document.scene.clone());
        Ok(Loaded { document, scene, changes: Vec::new(), world, notes })
    }
}
