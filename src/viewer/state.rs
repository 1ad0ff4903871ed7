//! What the viewer knows and can do, apart from how it looks and the device that draws it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use glam::DVec2;

use super::carrying::{ChosenFor, carried};
use super::catalog::Catalog;
use super::command::{kernel_flags, render_command, slice_command};
use super::event::{Messenger, News, Reason};
use super::history::Edits;
use super::leaving::Saving;
use super::lighting::Lighting;
use super::loader::Loader;
use super::open::Open;
use super::options::Options;
use super::orbit::Orbit;
use super::pick::Pick;
use super::screenshot::Screenshot;
use super::slicing::SLICE_SAMPLES;
use super::tracer::Request;
use super::watch::watch_shaders;
use super::world::Loaded;
use crate::figure::{Figure, FigureLayout};
use crate::formats::Origin;
use crate::gpu::{Gpu, Shaders};
use crate::render::{Job, RenderOptions, Show};
use crate::scene::{Hidden, SliceFrame, View};
use crate::shapes::InsideTest;
use crate::showing::graphing::Graphing;
use crate::util::error::{Error, Result};
use crate::util::output::{Output, Outputs, report};

/// A picture at rest is refined to this many samples. Without a hardware GPU each takes seconds, so there are fewer.
const HARDWARE_SAMPLES: u32 = 64;
const SOFTWARE_SAMPLES: u32 = 8;

/// A Monte Carlo integrator takes this many times as many samples.
const MONTE_CARLO_FACTOR: u32 = 64;

pub struct State {
    pub options: Options,
    pub messenger: Messenger,
    pub loader: Loader,
    /// How many scenes the loader has yet to open.
    pub opening: usize,
    pub saving: Option<Saving>,
    pub wants_to_quit: bool,
    pub open: Option<Open>,
    /// The name of the file being read.
    pub loading: Option<String>,
    /// The size of the picture in the window.
    pub size: [u32; 2],
    pub is_on_hardware: bool,
    pub show: Show,
    pub inside_test: InsideTest,
    pub occlusion: bool,
    /// What the list of materials and cells is searched for.
    pub search: String,
    pub wants_search: bool,
    /// The equation that is being typed, to be added.
    pub new_equation: String,
    pub wants_new_equation: bool,
    pub shows_explanation: bool,
    /// Whether the error is about the edits, so that the next good ones clear it.
    is_error_in_edits: bool,
    /// An error is shown until it is dismissed or put right.
    pub error: Option<String>,
    /// A notice is shown for a moment after the time that it holds.
    pub notice: Option<(String, Instant)>,
    pub screenshot: Option<Screenshot>,
}

impl State {
    pub fn new(options: Options, messenger: Messenger) -> Self {
        let loader = Loader::start(messenger.clone(), &options);
        loader.open(options.origin.clone());
        if let Some(folder) = &options.shaders {
            watch_shaders(folder.clone(), messenger.clone());
        }
        Self {
            messenger,
            loader,
            opening: 1,
            saving: None,
            wants_to_quit: false,
            open: None,
            loading: None,
            size: [4, 3],
            is_on_hardware: false,
            show: options.picture.show,
            inside_test: options.setup.options.inside_test,
            occlusion: false,
            search: String::new(),
            wants_search: false,
            new_equation: String::new(),
            wants_new_equation: false,
            shows_explanation: true,
            is_error_in_edits: false,
            error: None,
            notice: None,
            screenshot: None,
            options,
        }
    }

    pub fn log(&self, message: impl FnOnce() -> String) {
        if self.options.verbose {
            report("viewer", &message());
        }
    }

    pub fn notify(&mut self, message: String) {
        self.log(|| message.clone());
        self.notice = Some((message, Instant::now()));
    }

    pub fn fail(&mut self, error: &Error) {
        let message = error.to_string();
        if self.error.as_ref() != Some(&message) {
            report("error", &message);
        }
        self.error = Some(message);
        self.is_error_in_edits = false;
    }

    /// If the saved shaders have an error, the last good ones stay in use.
    pub fn take_shaders(&mut self, saved: Result<Shaders>) {
        match saved {
            Ok(shaders) => {
                self.options.setup.shaders = shaders;
                self.error = None;
                self.notify("Reloaded the shaders".into());
            }
            Err(error) => self.fail(&error),
        }
    }

    /// Fails only if there is no scene to fall back on.
    pub fn handle_news(&mut self, news: News) -> Result<()> {
        if !matches!(news, News::Edited(_) | News::EditFailed(_)) {
            self.loading = None;
        }
        match news {
            News::Loaded(_, Reason::Opened) | News::Failed(_, Reason::Opened) => self.opening -= 1,
            News::Failed(_, Reason::Saved) => self.saving = None,
            _ => (),
        }
        match (news, &mut self.open) {
            (News::Loading(name), _) => self.loading = Some(name),
            (News::Failed(error, _), None) => return Err(error),
            (News::Failed(error, _), _) => self.fail(&error),
            (News::Edited(edited), Some(open)) if Arc::ptr_eq(&edited.document, &open.loaded.document) => {
                self.error.take_if(|_| self.is_error_in_edits);
                self.take_edited(edited);
            }
            (News::EditFailed(error), _) => {
                self.fail(&error);
                self.is_error_in_edits = true;
            }
            (News::Edited(_), _) => (),
            (News::Loaded(loaded, Reason::ChangedOnDisk), Some(open)) if !open.edits.is_empty() => {
                open.held_back = Some(loaded);
                self.error = None;
            }
            (News::Loaded(loaded, reason), _) => self.adopt(loaded, reason)?,
        }
        Ok(())
    }

    /// Makes `loaded` the open scene. One that was saved or changed on disk keeps the view of the scene that it replaces.
    pub fn adopt(&mut self, loaded: Loaded, reason: Reason) -> Result<()> {
        let scene = &loaded.world.scene;
        let name = loaded.document.origin.short_name();
        scene.warnings().iter().for_each(|warning| report("warning", warning));
        let flags = &self.options.picture;
        let previous = self.open.as_ref().filter(|_| reason != Reason::Opened);
        let orbit = match previous {
            Some(open) => open.orbit,
            // The camera flags are only for the scene that they were given with.
            None if self.open.is_none() => self.scene_orbit(&loaded, flags)?,
            None => self.scene_orbit(&loaded, &RenderOptions::default())?,
        };
        let stated = Lighting::of(scene, flags);
        let lighting = match previous {
            Some(open) if reason == Reason::Saved => open.lighting,
            Some(open) => open.lighting.following(Lighting::of(&open.loaded.document.scene, flags), stated),
            None => stated,
        };
        if reason != Reason::Saved {
            self.report_unsaved_edits();
        }
        let saving = self.saving.take_if(|_| reason == Reason::Saved);
        // The user may have hidden or coloured more since the loader began to read.
        let chosen_for = previous.map(|open| {
            let (scene, visibility) = (open.loaded.document.scene.clone(), open.visibility.clone());
            ChosenFor { scene, visibility }.or_earlier(open.chosen_for.as_ref())
        });
        let mut visibility = match &chosen_for {
            Some(chosen) => carried(&chosen.visibility, &chosen.scene, &loaded.scene),
            None => scene.presentation.visibility.clone(),
        };
        if let Some(saving) = &saving {
            visibility.coloring.chosen.retain(|chosen| !saving.colored.contains(&chosen.what));
        }
        let is_behind = !visibility.has_same_shapes(&scene.presentation.visibility);
        let catalog = Catalog::new(scene, &visibility);
        let notes = loaded.notes.clone();
        visibility.hidden = catalog.hidden();
        if previous.is_none() {
            // Occlusion only muddies a graph.
            let suits_it = scene.settings.occlusion.unwrap_or(visibility.graph.is_none());
            self.occlusion = flags.occlusion.unwrap_or(flags.samples != Some(1) && suits_it);
        }
        let reloaded = previous.filter(|_| reason == Reason::ChangedOnDisk);
        let has_new_colors = reloaded.is_some_and(|open| open.has_new_colors);
        let first_occlusion = reloaded.map_or(self.occlusion, |open| open.first_occlusion);
        let is_one_equation =
            loaded.scene.objects.count == 1 && !loaded.scene.provenance.definitions.is_empty();
        let is_box_given =
            visibility.graph.map(|graph| Graphing::Within([graph.min.into(), graph.max.into()]))
                == Some(self.options.graphing);
        let selected = previous.filter(|_| reason == Reason::Saved).and_then(|open| open.selected);
        let slicing =
            self.open.as_mut().filter(|_| reason != Reason::Opened).and_then(|open| open.slicing.take());
        let open = self.open.insert(Open {
            loaded,
            orbit,
            lighting,
            edits: Edits::default(),
            has_new_colors,
            first_occlusion,
            visibility,
            chosen_for: chosen_for.filter(|chosen| chosen.scene.model.is_some()),
            catalog,
            pick: None,
            measured_from: None,
            slicing,
            followed: None,
            selected: None,
            editor: None,
            wants_fit: false,
            is_box_given,
            held_back: None,
        });
        open.apply_cuts();
        open.select(selected.or(is_one_equation.then_some(0)));
        if is_behind {
            self.rebuild();
        }
        for note in notes {
            report("note", &note);
            self.notice = Some((note, Instant::now()));
        }
        self.error = None;
        match reason {
            Reason::Opened => {
                self.search.clear();
                self.log(|| format!("Opened {name}"));
                if let Some(opened) = &self.options.opened {
                    let _ = opened.send(());
                }
            }
            Reason::ChangedOnDisk => self.notify(format!("Reloaded {name}")),
            Reason::Saved => match saving.as_ref().and_then(|saving| saving.left_out.as_ref()) {
                Some(left_out) => self.notify(format!("Saved {name}, but not {left_out}")),
                None => self.notify(format!("Saved {name}")),
            },
        }
        if let Some(how) = saving.and_then(|saving| saving.then) {
            self.leave(how);
        }
        Ok(())
    }

    fn scene_orbit(&self, loaded: &Loaded, flags: &RenderOptions) -> Result<Orbit> {
        let scene = &loaded.world.scene;
        let job = Job::new(scene, &RenderOptions { size: Some(self.size), ..flags.clone() })?;
        let zenith = flags.up.and_then(|up| glam::DVec3::from(up).try_normalize()).unwrap_or(scene.zenith());
        // If the scene states a camera and a size, a narrower window widens the view until all of that picture fits.
        let aspect = |[width, height]: [u32; 2]| f64::from(width) / f64::from(height);
        let composed =
            scene.settings.size.filter(|_| scene.camera.eye.is_some() && flags.fov.or(flags.ortho).is_none());
        Ok(Orbit::from_view(&job.view, zenith)
            .widened(composed.map_or(1.0, |size| aspect(size) / aspect(self.size))))
    }

    pub fn reset_camera(&mut self) {
        let Some(open) = &self.open else { return };
        if let (Ok(orbit), Some(open)) =
            (self.scene_orbit(&open.loaded, &RenderOptions::default()), &mut self.open)
        {
            open.orbit = orbit;
        }
    }

    fn origin(&self) -> &Origin {
        self.open.as_ref().map_or(&self.options.origin, |open| &open.loaded.document.origin)
    }

    pub fn title(&self) -> String {
        format!("quadray - {}{}", self.origin().short_name(), if self.has_edits() { " (edited)" } else { "" })
    }

    /// What the tracer should trace for the window.
    pub fn request(&self) -> Option<Request> {
        let open = self.open.as_ref()?;
        let samples = if self.is_on_hardware { HARDWARE_SAMPLES } else { SOFTWARE_SAMPLES };
        let samples = if open.lighting.integrator.properties().is_random {
            MONTE_CARLO_FACTOR * samples
        } else {
            samples
        };
        let options = RenderOptions {
            size: Some(self.size),
            samples: Some(self.options.picture.samples.unwrap_or(samples).max(self.show.fewest_samples())),
            occlusion: Some(self.occlusion && self.show.is_sampled()),
            show: self.show,
            ..open.lighting.options(open.shown())
        };
        Some(Request {
            world: Arc::clone(&open.loaded.world),
            options: open.orbit.applied_to(options),
            inside_test: self.inside_test,
            shaders: self.options.setup.shaders.clone(),
        })
    }

    /// The camera of the picture in the window.
    pub fn view(&self) -> Option<View> {
        let request = self.request()?;
        let options = RenderOptions { samples: Some(1), ..request.options };
        Some(Job::new(&request.world.scene, &options).ok()?.view)
    }

    /// The frame and the layout of the slice, if one is shown.
    pub fn slice_frame(&self) -> Option<(SliceFrame, FigureLayout)> {
        let open = self.open.as_ref()?;
        open.slicing.as_ref()?.frame(open.shown(), self.size)
    }

    pub fn is_slicing(&self) -> bool {
        self.slice_frame().is_some()
    }

    pub fn under(&self, pixel: DVec2) -> Option<Pick> {
        Pick::along(&self.open.as_ref()?.loaded.world, &self.view()?.ray(pixel))
    }

    /// Has the loader rebuild the scene, after a change to the edits or the visibility.
    pub fn rebuild(&mut self) {
        if let Some(open) = &mut self.open {
            open.catalog.take_colors(&open.loaded.world.scene, &open.visibility);
            self.loader.edit(&open.loaded.document, open.edits.changes(), &open.visibility);
        }
    }

    pub fn hide(&mut self, what: &Hidden) {
        if let Some(open) = &mut self.open {
            open.catalog.hide(what);
            open.visibility.hidden = open.catalog.hidden();
            (open.pick, open.followed) = (None, None);
        }
        self.rebuild();
    }

    /// A name for a new file in the current folder.
    pub fn unused_name(&self, extension: &str) -> String {
        let stem = match self.origin() {
            Origin::File(path) => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            Origin::Gallery(name) => name.clone(),
            Origin::Stdin | Origin::Typed(_) => "scene".into(),
        };
        let name = |number: u32| {
            if number == 1 { format!("{stem}.{extension}") } else { format!("{stem}-{number}.{extension}") }
        };
        (1..).map(name).find(|name| std::fs::symlink_metadata(name).is_err()).unwrap_or_default()
    }

    /// Returns the command that draws this view. It is printed too, since a clipboard may not outlive the window.
    pub fn copy_command(&mut self) -> Option<String> {
        let (request, open) = (self.request()?, self.open.as_ref()?);
        let output = format!("./{}", self.unused_name("png"));
        let (origin, assignments, is_complete) = open.as_arguments();
        let command = match open.slicing.as_ref().zip(self.slice_frame()) {
            Some((slicing, (frame, _))) => slice_command(
                &origin,
                &frame,
                self.size,
                slicing.style(SLICE_SAMPLES),
                &slicing.visibility(open.shown()),
                &output,
            ),
            None => {
                render_command(
                    &origin,
                    &assignments,
                    &request.options,
                    &open.visibility,
                    self.inside_test,
                    &output,
                ) + &kernel_flags(&self.options)
            }
        };
        let _ = Output::Stdout.write(format!("{command}\n").as_bytes());
        self.notify(if !is_complete {
            "Copied the render command. It draws the saved scene, so save your edits first".into()
        } else {
            "Copied the render command".into()
        });
        if let Some(open) = self.open.as_mut().filter(|open| open.has_nothing_to_save()) {
            open.has_new_colors = false;
        }
        Some(command)
    }

    /// Outputs that refuse to replace a file of the open scene, or a shader.
    pub fn outputs(&self) -> Outputs {
        self.outputs_apart_from(self.open.iter().flat_map(|open| open.loaded.document.scene.inputs()))
    }

    pub fn outputs_apart_from(&self, inputs: impl Iterator<Item = PathBuf>) -> Outputs {
        let shaders = self.options.shaders.iter().flat_map(|folder| Shaders::files_of(folder));
        Outputs::apart_from(inputs.chain(shaders))
    }

    pub fn save_screenshot(&mut self, path: PathBuf, size: [u32; 2], gpu: Option<&Gpu>) -> Result<()> {
        if self.screenshot.is_some() {
            return Err(Error::input("the last screenshot is still being rendered"));
        }
        if self.is_slicing() {
            return self.save_slice(&path, size);
        }
        let Some(mut request) = self.request() else { return Ok(()) };
        request.options.size = Some(size);
        let messenger = self.messenger.clone();
        self.screenshot =
            Some(Screenshot::start(request, path, self.outputs(), gpu, &self.options.setup, messenger)?);
        Ok(())
    }

    fn save_slice(&mut self, path: &std::path::Path, size: [u32; 2]) -> Result<()> {
        let encode = Figure::encoder(path)?;
        let output = self.outputs().open(path)?;
        // A size with no room for the axes is an error here, though the window draws such a slice bare.
        FigureLayout::new(size)?;
        let Some(Open { slicing: Some(slicing), loaded, .. }) = &mut self.open else { return Ok(()) };
        if let Some(figure) = slicing.figure(&loaded.world.scene, size, SLICE_SAMPLES)? {
            output.write(&encode(&figure)?)?;
            self.notify(format!("Saved {}", path.display()));
        }
        Ok(())
    }

    /// Prints the unsaved edits, since a window that is destroyed, or whose device fails, cannot offer to save them.
    fn report_unsaved_edits(&self) {
        self.open.iter().flat_map(|open| open.edits.typed_in()).for_each(|line| report("note", &line));
    }

    /// Waits for the files that are still being written.
    pub fn close(&mut self) {
        self.report_unsaved_edits();
        self.loader.finish_saving();
        if let Some(screenshot) = self.screenshot.take() {
            report("note", "finishing the screenshot");
            let _ = screenshot.thread.join();
        }
    }
}
