//! The real-time window.
//!
//! Threads share the work, so that input never waits: the main one runs the interface
//! (`app`, `ui`), `loader` reads and watches files, `tracer` traces, and `kernels` compiles for it.

mod app;
mod backdrop;
mod carrying;
mod catalog;
mod chooser;
mod command;
mod cutting;
mod display;
mod editing;
mod equation_editor;
mod event;
mod film;
mod following;
mod history;
mod kernels;
mod leaving;
mod lighting;
mod loader;
mod open;
mod options;
mod orbit;
mod pick;
mod quality;
mod saving;
mod screenshot;
mod slice_steering;
mod slicing;
mod state;
mod style;
mod tracer;
mod ui;
mod watch;
mod world;

use winit::event_loop::EventLoop;

use crate::util::error::{Error, Result};
use crate::util::panics::quietly;
use event::{Event, Messenger};
pub use options::Options;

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
        let proxy = self.0.create_proxy();
        // Once the window has closed there is nobody to tell.
        let mut app = app::App::new(options, Messenger::new(move |event| _ = proxy.send_event(event)));
        self.0.run_app(&mut app).map_err(|error| Error::Device(format!("the display failed: {error}")))?;
        app.outcome
    }
}
