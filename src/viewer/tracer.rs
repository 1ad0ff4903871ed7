//! The thread that traces. For each request it makes a quick draft and then, if no newer request
//! comes, refines the picture sample by sample. After that it sleeps. While a kernel compiles, the
//! CPU makes the drafts.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::event::{Event, Messenger, TracedBy, TracedPicture};
use super::film::WindowFilm;
use super::kernels::{Attempt, Kernels};
use super::quality::{Draft, Ladder, shrunk};
use super::world::World;
use crate::gpu::{Focus, Gpu, Kernel, Shaders, max_window_pixels};
use crate::render::{Counts, Detail, Job, Oracle, PROBE_SIZE, RenderOptions, Show};
use crate::shapes::InsideTest;
use crate::util::error::Result;

/// The camera is at rest once no request has come for this long.
const REST: Duration = Duration::from_millis(150);

/// A draft that takes longer is given up for a cheaper one.
const DRAFT_PATIENCE: Duration = Duration::from_millis(400);

/// The scene is uploaded again once the view has moved so far from the anchors of its f32 coordinates that it loses this
/// factor in precision. A draft accepts a greater loss, so that the picture does not stutter.
const REFINED_LOSS: f64 = 64.0;
const DRAFT_LOSS: f64 = 4096.0;

#[derive(Clone)]
pub struct Request {
    pub world: Arc<World>,
    pub options: RenderOptions,
    pub inside_test: InsideTest,
    pub shaders: Shaders,
}

impl Request {
    pub fn oracle(&self) -> Oracle<'_> {
        self.world.oracle(self.inside_test)
    }
}

impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        self.inside_test == other.inside_test
            && Arc::ptr_eq(&self.world, &other.world)
            && self.shaders.is_same(&other.shaders)
            && self.options == other.options
    }
}

/// Lets the window and the tracer use the device in turn, so that a tile's time is its own.
#[derive(Default)]
pub struct Turns {
    /// The thread that waits holds this lock, so the thread whose turn ends cannot take the next turn too.
    next: Mutex<()>,
    current: Mutex<()>,
}

impl Turns {
    pub fn take(&self) -> MutexGuard<'_, ()> {
        let _waiting = self.next.lock();
        self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until the window has finished with the device, and then traces a tile. Returns the time of the tile alone.
    fn step(&self, film: &mut WindowFilm<'_>) -> Result<Duration> {
        let _turn = self.take();
        film.wait_for_window()?;
        let started = Instant::now();
        film.step().map(|()| started.elapsed())
    }
}

enum Message {
    Request(Box<Request>),
    Compiled(Attempt),
    Quit,
}

/// The main thread's handle on the thread that traces.
pub struct Tracer {
    pub turns: Arc<Turns>,
    messages: Sender<Message>,
    /// The thread is None only while the tracer is being dropped.
    thread: Option<JoinHandle<()>>,
}

impl Tracer {
    /// `gpu` is the window's device. Without `kernels`, the CPU traces.
    pub fn start(gpu: &Gpu, kernels: Option<Kernels>, messenger: Messenger) -> Self {
        let (sender, messages) = channel();
        let turns = Arc::new(Turns::default());
        let worker = TracerThread {
            messages,
            sender: sender.clone(),
            messenger,
            kernels,
            kernel_ladder: Ladder::new([1, 1]),
            cpu_ladder: Ladder::new([1, 1]),
            turns: Arc::clone(&turns),
        };
        let gpu = gpu.clone();
        let thread = std::thread::spawn(move || worker.run(&gpu));
        Self { turns, messages: sender, thread: Some(thread) }
    }

    pub fn request(&self, request: Request) {
        let _ = self.messages.send(Message::Request(Box::new(request)));
    }
}

impl Drop for Tracer {
    /// Drivers crash if the process ends while a thread is inside them.
    fn drop(&mut self) {
        let _ = self.messages.send(Message::Quit);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct TracerThread {
    messages: Receiver<Message>,
    sender: Sender<Message>,
    messenger: Messenger,
    kernels: Option<Kernels>,
    kernel_ladder: Ladder,
    cpu_ladder: Ladder,
    turns: Arc<Turns>,
}

impl TracerThread {
    fn run(mut self, gpu: &Gpu) {
        let messenger = self.messenger.clone();
        let report = |error| messenger.send(Event::TracerFailed(gpu.clone(), error));
        let mut latest = None;
        let mut interruption = None;
        while let Some(first) = interruption.take().or_else(|| self.messages.recv().ok()) {
            let mut is_due = false;
            for message in std::iter::once(first).chain(self.messages.try_iter()) {
                match (message, &mut self.kernels) {
                    (Message::Quit, _) => return,
                    (Message::Request(request), _) => (latest, is_due) = (Some(request), true),
                    (Message::Compiled(outcome), Some(kernels)) => {
                        match kernels.finish_compilation(outcome) {
                            Ok(()) => is_due = true,
                            Err((error, can_go_on)) => {
                                is_due |= can_go_on;
                                report(error);
                            }
                        }
                    }
                    (Message::Compiled(_), None) => (),
                }
            }
            if is_due && let Some(request) = &latest {
                interruption = self.serve(gpu, request).map_err(report).unwrap_or_default();
            }
        }
    }

    /// Traces a draft and then refines it. Returns the message that interrupted the work, if one did.
    fn serve(&mut self, gpu: &Gpu, request: &Request) -> Result<Option<Message>> {
        let size =
            shrunk(request.options.size.unwrap_or([1, 1]), max_window_pixels(gpu, request.options.show));
        if self.kernel_ladder.size != size {
            [self.kernel_ladder, self.cpu_ladder] = [size; 2].map(Ladder::new);
        }
        self.kernels.iter_mut().for_each(|kernels| kernels.use_shaders(&request.shaders));
        self.draft(gpu, request)?;
        if let Ok(message) = self.messages.recv_timeout(REST) {
            return Ok(Some(message));
        }
        let job =
            Job::new(&request.world.scene, &RenderOptions { size: Some(size), ..request.options.clone() })?;
        self.refine(gpu, request, &job)
    }

    fn draft(&mut self, gpu: &Gpu, request: &Request) -> Result<()> {
        let mut job = draft_job(request, self.kernel_ladder.draft())?;
        let (kernel, source) = self.kernel(request, &job, DRAFT_LOSS)?;
        let is_on_cpu = kernel.is_none();
        if is_on_cpu {
            job = draft_job(request, self.cpu_ladder.draft())?;
        }
        let probe = request.oracle().probe(&job);
        let feed =
            kernel.zip(self.kernels.as_mut()).map(|(kernel, kernels)| kernels.feed(kernel, &job, &probe));
        let mut film = WindowFilm::new(gpu, feed, request.oracle(), &job);
        let mut spent = Duration::ZERO;
        let passes = job.samples.len() as f64;
        // A draft that is all on its way is worth the wait.
        while film.passes_shown() < passes && (spent < DRAFT_PATIENCE || film.passes() == passes) {
            spent += self.turns.step(&mut film)?;
        }
        if film.passes_shown() == passes {
            self.messenger.send(traced(&film, &job, source, &probe, spent.div_f64(passes)));
        }
        let ladder = if is_on_cpu { &mut self.cpu_ladder } else { &mut self.kernel_ladder };
        ladder.record(spent.mul_f64(passes / film.passes()));
        Ok(())
    }

    fn refine(&mut self, gpu: &Gpu, request: &Request, job: &Job) -> Result<Option<Message>> {
        let (kernel, source) = self.kernel(request, job, REFINED_LOSS)?;
        if source == TracedBy::CpuWhileCompiling {
            return Ok(None);
        }
        let probe = request.oracle().probe(job);
        let feed =
            kernel.zip(self.kernels.as_mut()).map(|(kernel, kernels)| kernels.feed(kernel, job, &probe));
        let mut film = WindowFilm::new(gpu, feed, request.oracle(), job);
        let mut spent = Duration::ZERO;
        while film.passes_shown() < job.samples.len() as f64 {
            let shown = film.passes_shown();
            spent += self.turns.step(&mut film)?;
            if let Ok(message) = self.messages.try_recv() {
                return Ok(Some(message));
            }
            // A variance needs two samples, so until then the draft stays.
            let is_fit = job.show != Show::Variance || film.passes_shown() >= 2.0;
            if film.passes_shown() > shown && is_fit {
                self.messenger.send(traced(&film, job, source, &probe, spent.div_f64(film.passes())));
            }
        }
        if let Some(depth) = request.oracle().depth_needed(job) {
            self.messenger.send(Event::DepthNeeded(depth));
        }
        Ok(None)
    }

    /// The kernel, unless the CPU is to trace this job.
    fn kernel(&mut self, request: &Request, job: &Job, loss: f64) -> Result<(Option<Kernel>, TracedBy)> {
        let Some(kernels) = &mut self.kernels else { return Ok((None, TracedBy::Cpu)) };
        let focus = Focus::of(request.oracle(), &job.view);
        if focus.is_too_close_in(&request.world.scene) {
            return Ok((None, TracedBy::CpuForCloseUp));
        }
        let sender = self.sender.clone();
        let on_end = move |outcome| drop(sender.send(Message::Compiled(outcome)));
        let kernel = kernels.kernel(request.oracle(), job, focus, loss, on_end)?;
        let source = if kernel.is_some() { TracedBy::Kernel } else { TracedBy::CpuWhileCompiling };
        Ok((kernel, source))
    }
}

/// The rays are estimated from the oracle's `probe`, so that the kernel needs no counters.
fn traced(film: &WindowFilm<'_>, job: &Job, source: TracedBy, probe: &Counts, pass_time: Duration) -> Event {
    let rays = probe.rays.total() as f64 / f64::from(PROBE_SIZE) * job.pixel_count() as f64;
    Event::Traced(TracedPicture {
        gpu: film.gpu.clone(),
        source: if film.has_cpu_helped() { TracedBy::KernelAndCpu } else { source },
        texture: film.texture.clone(),
        size: job.view.size,
        depth: job.depth,
        detail: job.detail,
        samples: [film.passes_shown() as usize, job.samples.len()],
        pass_time,
        rays_per_second: rays / pass_time.as_secs_f64(),
    })
}

fn draft_job(request: &Request, draft: Draft) -> Result<Job> {
    let options = RenderOptions {
        size: Some(draft.size),
        samples: Some(request.options.show.fewest_samples()),
        occlusion: Some(false),
        ..request.options.clone()
    };
    let job = Job::new(&request.world.scene, &options)?;
    // The heat map shows the cost of the whole ray tree, so its draft keeps the full depth.
    Ok(match job.show {
        Show::Cost => Job { detail: Detail::Draft, ..job },
        _ => Job { depth: job.depth.min(draft.max_depth), detail: draft.detail, ..job },
    })
}
