//! How far a long call has come, and the request to stop it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::error::{Error, Result};

/// Lets another thread watch a render or a check, and cancel it.
///
/// Put a clone in the options of one call at a time. Clones share their state, and only clones are equal.
///
/// ```
/// use quadray::{Error, Progress, RenderOptions, Renderer, Scene};
///
/// let mut renderer = Renderer::new(&Scene::gallery("glass")?, &Default::default())?;
/// let (progress, mut options) = (Progress::new(), RenderOptions::default());
/// options.progress = Some(progress.clone());
/// options.samples = Some(65_536);
///
/// let rendering = std::thread::spawn(move || renderer.render(&options));
/// println!("{:.0}% done", 100.0 * progress.fraction());
/// progress.cancel();
/// assert!(matches!(rendering.join().unwrap(), Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress {
    state: Arc<State>,
    /// This is true for a short task beside the main one, which can be cancelled but counts for nothing.
    is_aside: bool,
}

#[derive(Debug, Default)]
struct State {
    done: Counter,
    total: AtomicU64,
    is_cancelled: AtomicBool,
}

/// It has a cache line of its own, so that counting does not slow the cores that read the flag.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Counter(AtomicU64);

impl Progress {
    /// Starts at 0, and is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// The share of the work that is done, from 0 to 1. Each call that is given it starts again from 0.
    pub fn fraction(&self) -> f64 {
        match self.state.total.load(Relaxed) {
            0 => 0.0,
            total => (self.state.done.0.load(Relaxed) as f64 / total as f64).min(1.0),
        }
    }

    /// Makes the call end with [`Error::Cancelled`], and every later call that is given it too.
    pub fn cancel(&self) {
        self.state.is_cancelled.store(true, Relaxed);
    }

    /// Whether it, or one of its clones, has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.state.is_cancelled.load(Relaxed)
    }

    pub(crate) fn aside(&self) -> Self {
        Self { is_aside: true, ..self.clone() }
    }

    /// `total` is in any unit, as long as `advance` uses the same.
    pub(crate) fn start(&self, total: u64) {
        if !self.is_aside {
            self.state.done.0.store(0, Relaxed);
            self.state.total.store(total, Relaxed);
        }
    }

    pub(crate) fn advance(&self, amount: u64) {
        if !self.is_aside {
            self.state.done.0.fetch_add(amount, Relaxed);
        }
    }

    pub(crate) fn fail_if_cancelled(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl PartialEq for Progress {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.state, &other.state)
    }
}
