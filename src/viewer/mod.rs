//! The real-time window.
//!
//! Three threads share the work, so that input never waits: the main one runs the interface
//! (`app`, `ui`), `loader` reads and watches files, and `tracer` drives the kernel.

mod app;
mod backdrop;
mod catalog;
mod command;
mod cutting;
mod display;
mod edit;
mod loader;
mod orbit;
mod pick;
mod quality;
mod screenshot;
mod state;
mod tracer;
mod ui;

use winit::event_loop::{EventLoop, EventLoopProxy};

use crate::format::Origin;
use crate::gpu::Gpu;
use crate::renderer::RendererOptions;
use crate::request::{Job, RenderOptions};
use crate::scene::{Scene, Visibility};
use crate::support::error::{Error, Result};
use crate::support::panics::quietly;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub origin: Origin,
    /// Its size is the window's.
    pub picture: RenderOptions,
    pub visibility: Visibility,
    pub tracer: RendererOptions,
    pub verbose: bool,
}

impl Options {
    /// Finds the mistakes that do not depend on the scene, before any window opens.
    pub fn check(&self) -> Result<()> {
        self.visibility.planes()?;
        let RenderOptions { eye, look_at, .. } = self.picture;
        let is_whole_camera = eye.is_some() && look_at.is_some();
        let picture = RenderOptions { eye: eye.filter(|_| is_whole_camera), ..self.picture.clone() };
        Job::new(&Scene::new(Vec::new(), 0, Vec::new()), &picture).map(drop)
    }
}

/// What the other threads tell the main one.
enum Event {
    Loader(loader::News),
    Traced(tracer::Progress),
    /// The tracer cannot go on with this scene, or this device.
    TracerFailed(Gpu, Error),
    ScreenshotDone(Result<String>),
    /// Only asks for the window to be drawn again.
    Wake,
}

#[derive(Clone)]
struct Messenger(EventLoopProxy<Event>);

impl Messenger {
    /// Once the window has closed there is nobody to tell.
    fn send(&self, event: Event) {
        let _ = self.0.send_event(event);
    }
}

/// A connection to the windowing system.
pub struct Desktop(EventLoop<Event>);

impl Desktop {
    pub fn connect() -> Result<Self> {
        // winit panics if a library that it loads, such as libxkbcommon-x11, is missing.
        let cause = match quietly(|| EventLoop::with_user_event().build()) {
            Ok(Ok(event_loop)) => return Ok(Self(event_loop)),
            // Before its cause, winit's message names a line of its own source.
            Ok(Err(error)) => error.to_string().splitn(2, ": ").last().unwrap_or_default().to_owned(),
            Err(message) => message,
        };
        Err(Error::Device(format!(
            "there is no display to open a window on: {cause}\n`quadray render` needs none"
        )))
    }

    /// Runs the viewer until its window closes.
    pub fn view(self, options: Options) -> Result<()> {
        let mut app = app::App::new(options, Messenger(self.0.create_proxy()));
        self.0.run_app(&mut app).map_err(|error| Error::Device(format!("the display failed: {error}")))?;
        app.outcome
    }
}
