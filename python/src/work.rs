//! Runs quadray's work without the GIL, and turns its failures into exceptions.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use quadray::Progress;
use rayon::{ThreadPool, ThreadPoolBuilder};

mod exceptions {
    pyo3::import_exception!(quadray._errors, Error);
    pyo3::import_exception!(quadray._errors, InputError);
    pyo3::import_exception!(quadray._errors, DeviceError);
    pyo3::import_exception!(quadray._errors, OutputError);
}
pub use exceptions::InputError;

/// A worker's stack is as large as that of a program's main thread.
const STACK_BYTES: usize = 8 << 20;

pub type Outcome<T> = Result<T, quadray::Error>;

pub fn exception(error: quadray::Error) -> PyErr {
    match error {
        quadray::Error::Input(_) => {
            let position = error.position().map(|at| (at.file.into_os_string(), at.line, at.column));
            InputError::new_err((error.to_string(), position))
        }
        quadray::Error::Device(message) => exceptions::DeviceError::new_err(message),
        quadray::Error::Output(message) => exceptions::OutputError::new_err(message),
        other => exceptions::Error::new_err(other.to_string()),
    }
}

/// A forked process has none of its parent's threads, so each process makes a pool of its own.
fn pool() -> Outcome<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|known| known.0 == std::process::id()) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| quadray::Error::Device(format!("cannot start threads: {error}")))?;
    Ok(known.insert((std::process::id(), Box::leak(Box::new(pool)))).1)
}

pub fn on_pool<T: Send>(work: impl FnOnce() -> Outcome<T> + Send) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(|| pool()?.install(work))) {
        Ok(outcome) => outcome.map_err(exception),
        Err(panic) => {
            let cause =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(exceptions::Error::new_err(format!(
                "this is a bug in quadray: {}",
                cause.unwrap_or("a panic")
            )))
        }
    }
}

pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Outcome<T> + Send) -> PyResult<T> {
    py.detach(|| on_pool(work))
}

/// How far a call has come, for another thread to read, and the means to cancel it.
#[pyclass(frozen)]
#[derive(Default)]
pub struct Watch {
    pub progress: Progress,
    /// The bits of a fraction, for work that the binding itself divides.
    own: AtomicU64,
}

#[pymethods]
impl Watch {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn fraction(&self) -> f64 {
        self.progress.fraction().max(f64::from_bits(self.own.load(Relaxed)))
    }

    fn cancel(&self) {
        self.progress.cancel();
    }
}

impl Watch {
    /// Has `count` items answered a batch at a time, and gives the answers to `take`.
    pub fn in_batches<A>(
        &self,
        count: usize,
        mut answer: impl FnMut(Range<usize>) -> Outcome<Vec<A>>,
        mut take: impl FnMut(A),
    ) -> Outcome<()> {
        const BATCH: usize = 1 << 16;
        for start in (0..count).step_by(BATCH) {
            if self.progress.is_cancelled() {
                return Err(quadray::Error::Cancelled);
            }
            let end = count.min(start + BATCH);
            match answer(start..end) {
                // A message gives the bad item's number, which must count from the first of all.
                Err(error @ quadray::Error::Input(_)) => {
                    return Err(answer(0..end).err().unwrap_or(error));
                }
                answers => answers?.into_iter().for_each(&mut take),
            }
            self.own.store((end as f64 / count as f64).to_bits(), Relaxed);
        }
        Ok(())
    }
}
