//! The event loop: it passes input to the interface, requests to the tracer and pictures to the window.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::window::{Window, WindowId};

use super::display::{Display, Painting};
use super::event::{Event, Messenger, News, TracedPicture};
use super::leaving::Leaving;
use super::options::Options;
use super::state::State;
use super::tracer::Request;
use super::ui::Interface;
use crate::backend::Backend;
use crate::figure::Region;
use crate::formats::Origin;
use crate::gpu;
use crate::util::error::{Error, Result};
use crate::util::output::report;

/// A device that is lost `MAX_LOSSES` times within `LOSS_WINDOW` is not opened again.
const MAX_LOSSES: usize = 4;
const LOSS_WINDOW: Duration = Duration::from_secs(20);

/// While the camera or a slider moves, the window waits this long at most for a new picture before it draws anyway.
const PICTURE_PATIENCE: Duration = Duration::from_millis(120);

pub struct App {
    pub outcome: Result<()>,
    state: State,
    interface: Interface,
    messenger: Messenger,
    display: Option<Display>,
    window: Option<Arc<Window>>,
    /// The last request sent to the tracer.
    requested: Option<Request>,
    /// The loader's news waits here until the first frame has found the picture's size.
    early_news: Option<Vec<News>>,
    has_new_picture: bool,
    last_shown: Instant,
    losses: Vec<Instant>,
    /// winit cannot read a window's title back under X11.
    title: String,
}

impl App {
    pub fn new(options: Options, messenger: Messenger) -> Self {
        Self {
            outcome: Ok(()),
            state: State::new(options, messenger.clone()),
            interface: Interface::default(),
            messenger,
            display: None,
            window: None,
            requested: None,
            early_news: Some(Vec::new()),
            has_new_picture: false,
            last_shown: Instant::now(),
            losses: Vec::new(),
            title: String::new(),
        }
    }

    fn end_on_error(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() && self.outcome.is_ok() {
            self.outcome = result;
            event_loop.exit();
        }
    }

    fn open_window(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let size: Size = match self.state.options.picture.size {
            Some([width, height]) => PhysicalSize::new(width, height).into(),
            None => LogicalSize::new(1280, 720).into(),
        };
        let attributes = Window::default_attributes().with_title(self.state.title()).with_inner_size(size);
        let window = event_loop
            .create_window(attributes)
            .map_err(|error| Error::Device(format!("cannot open a window: {error}")))?;
        let window = self.window.insert(Arc::new(window));
        let setup = &self.state.options.setup;
        let display = Display::new(window, setup, self.messenger.clone())?;
        if display.tracing.is_none() && setup.options.may_fall_back() {
            report("note", "no hardware GPU was found; tracing on the CPU");
        }
        self.state.is_on_hardware = display.tracing.as_ref().is_some_and(|gpu| !gpu::is_software(&gpu.info));
        self.display = Some(display);
        Ok(())
    }

    /// Replaces a device that has failed, unless devices keep failing.
    fn recover(&mut self, error: Error) -> Result<()> {
        self.losses.retain(|time| time.elapsed() < LOSS_WINDOW);
        self.losses.push(Instant::now());
        let Some(window) = self.window.as_ref().filter(|_| self.losses.len() < MAX_LOSSES) else {
            return Err(error);
        };
        report("warning", &format!("{error}; opening it again"));
        // A device that the kernel crashes may still draw the window.
        if self.losses.len() == MAX_LOSSES - 1 && self.state.options.setup.options.may_fall_back() {
            report("note", "the device keeps failing; tracing on the CPU");
            self.state.options.setup.options.backend = Backend::Cpu;
            self.state.is_on_hardware = false;
        }
        // A window can have only one surface at a time.
        self.display = None;
        self.requested = None;
        self.display = Some(Display::new(window, &self.state.options.setup, self.messenger.clone())?);
        window.request_redraw();
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let (Some(window), Some(display)) = (&self.window, &mut self.display) else { return Ok(()) };
        let size = window.inner_size();
        if size.width == 0 || size.height == 0 {
            return Ok(());
        }
        let context = display.input.egui_ctx().clone();
        let input = display.input.take_egui_input(window);
        let motion = |state: &State| state.open.as_ref().map(|open| (open.orbit, open.edits.dragged()));
        let before = motion(&self.state);
        let output = context.run_ui(input, |ui| {
            self.interface.show(ui, &mut self.state, display.tracing.as_ref(), display.backdrop.latest())
        });
        // This key lets the tests lose a real device.
        if cfg!(debug_assertions) && context.input(|input| input.key_pressed(egui::Key::F12)) {
            display.gpu.device.destroy();
        }
        display.input.handle_platform_output(window, output.platform_output);
        if self.state.wants_to_quit {
            event_loop.exit();
        }
        if self.title != self.state.title() {
            self.title = self.state.title();
            window.set_title(&self.title);
        }
        let is_slicing = self.state.is_slicing();
        if !is_slicing
            && let Some(request) = self.state.request()
            && self.requested.as_ref() != Some(&request)
        {
            display.tracer.request(self.requested.insert(request).clone());
        }

        // Drawing the old picture again for every move of the mouse would only slow the next one.
        let has_moved = self.interface.is_steering || before != motion(&self.state);
        let is_waiting =
            has_moved && !is_slicing && !self.has_new_picture && self.last_shown.elapsed() < PICTURE_PATIENCE;
        let [x, y] = self.interface.picture_corner;
        let picture = Region { x, y, width: self.state.size[0], height: self.state.size[1] };
        let painting = Painting { shapes: output.shapes, pixels_per_point: output.pixels_per_point, picture };
        let painted = display.paint(output.textures_delta, (!is_waiting).then_some(painting));

        let root = output.viewport_output.get(&egui::ViewportId::ROOT);
        let delay =
            if is_waiting { PICTURE_PATIENCE } else { root.map_or(Duration::MAX, |root| root.repaint_delay) };
        event_loop.set_control_flow(
            Instant::now().checked_add(delay).map_or(ControlFlow::Wait, ControlFlow::WaitUntil),
        );
        match painted {
            Ok(true) => self.note_shown(),
            Ok(false) => (),
            Err(error) => self.recover(error)?,
        }
        // Early news is handled here and not sent again, which would put it behind newer news in the queue.
        for news in self.early_news.take().unwrap_or_default() {
            self.handle_event(Event::Loader(news.into()))?;
        }
        Ok(())
    }

    /// Notes that a frame has reached the window, and logs its picture if that is new.
    fn note_shown(&mut self) {
        let interval = std::mem::replace(&mut self.last_shown, Instant::now()).elapsed();
        let Some(picture) = self.display.as_ref().and_then(|display| display.backdrop.latest()) else {
            return;
        };
        if !std::mem::take(&mut self.has_new_picture) {
            return;
        }
        let TracedPicture { size: [width, height], samples: [done, wanted], depth, .. } = picture;
        let stage = match (picture.is_draft(), done == wanted) {
            (true, _) => "draft",
            (_, true) => "refined picture",
            _ => "refining picture",
        };
        let [x, y] = self.interface.picture_corner;
        let [traced, after] = [picture.pass_time, interval].map(|time| time.as_secs_f64() * 1e3);
        let source = picture.source_name();
        self.state.log(|| {
            format!("Showed a {stage}: {width}x{height} at {x},{y}, depth {depth}, sample {done} of {wanted}, {traced:.1} ms a sample, {after:.1} ms after the last frame, from {source}")
        });
    }

    fn handle_event(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Loader(news) => match &mut self.early_news {
                Some(early) => early.push(*news),
                None => self.state.handle_news(*news)?,
            },
            Event::Traced(picture) => {
                // A picture on a lost device cannot be drawn by the new one.
                if let Some(display) = &mut self.display
                    && display.gpu.is_same(&picture.gpu)
                {
                    display.backdrop.show(picture);
                    self.has_new_picture = true;
                }
            }
            // The next frame finds a failed device, and replaces it.
            Event::TracerFailed(gpu, _) if gpu.check().is_err() => (),
            Event::TracerFailed(_, error) => self.state.fail(&error),
            Event::ScreenshotDone(result) => {
                self.state.screenshot = None;
                match result {
                    Ok(name) => self.state.notify(format!("Saved {name}")),
                    Err(error) => self.state.fail(&error),
                }
            }
            Event::Chosen(choice) => self.interface.take_choice(&mut self.state, choice),
            Event::DepthNeeded(depth) => self.state.notify(format!(
                "Some glass is black where its rays ran out of depth. A ray depth of {depth} lights it"
            )),
            Event::Shaders(saved) => self.state.take_shaders(saved),
        }
        if let Some(window) = &self.window {
            window.request_redraw();
        }
        Ok(())
    }
}

impl ApplicationHandler<Event> for App {
    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        if let (StartCause::ResumeTimeReached { .. }, Some(window)) = (cause, &self.window) {
            event_loop.set_control_flow(ControlFlow::Wait);
            window.request_redraw();
        }
    }

    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.window.is_none() {
            let result = self.open_window(event_loop);
            self.end_on_error(event_loop, result);
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, event: Event) {
        let result = self.handle_event(event);
        self.end_on_error(event_loop, result);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = &self.window else { return };
        match (event, &mut self.display) {
            (WindowEvent::CloseRequested, _) if self.state.has_edits() => {
                self.interface.ask_to_leave(&mut self.state, Leaving::Quit);
                // A taskbar can close a window that is out of sight.
                window.set_minimized(false);
                window.request_redraw();
            }
            (WindowEvent::CloseRequested | WindowEvent::Destroyed, _) => event_loop.exit(),
            (WindowEvent::RedrawRequested, _) if !event_loop.exiting() => {
                let result = self.redraw(event_loop);
                self.end_on_error(event_loop, result);
            }
            (WindowEvent::DroppedFile(path), Some(display)) => {
                self.interface.ask_to_leave(&mut self.state, Leaving::Open(Origin::File(path)));
                let _ = display.input.on_window_event(window, &WindowEvent::HoveredFileCancelled);
                window.request_redraw();
            }
            (event, Some(display)) => {
                if display.input.on_window_event(window, &event).repaint {
                    window.request_redraw();
                }
            }
            (_, None) => (),
        }
    }

    /// The surface must be dropped before the connection to the display is.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(window) = &self.window {
            window.set_visible(false);
        }
        self.display = None;
        self.state.close();
        self.window = None;
    }
}
