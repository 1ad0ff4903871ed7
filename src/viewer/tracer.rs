//! The thread that traces. For each request it makes a quick draft and then, if no newer request
//! comes, refines the picture sample by sample. After that it sleeps.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use glam::UVec2;

use super::event::{Event, Messenger, TracedPicture};
use super::quality::{Ladder, shrunk};
use super::world::World;
use crate::cpu::{Oracle, Walker, trace_sample};
use crate::gpu::{Canvas, Converter, Focus, Gpu, GpuTracer, Pace};
use crate::renderer::{Backend, RendererOptions};
use crate::request::{Detail, Job, RenderOptions, Show};
use crate::shapes::InsideTest;
use crate::support::error::Result;

/// The camera is at rest once no request has come for this long.
const REST: Duration = Duration::from_millis(150);

/// A draft that takes longer is given up for a cheaper one.
const DRAFT_PATIENCE: Duration = Duration::from_millis(400);

/// How often the window hears of a picture that is refining.
const REPORT_INTERVAL: Duration = Duration::from_millis(200);

/// The scene is packed anew once the view has strayed so far from its anchors as to lose this
/// factor in precision. A draft puts up with more, so as not to stutter.
const REFINED_LOSS: f64 = 64.0;
const DRAFT_LOSS: f64 = 4096.0;

#[derive(Clone)]
pub struct Request {
    pub world: Arc<World>,
    pub options: RenderOptions,
    pub inside_test: InsideTest,
}

impl Request {
    pub fn oracle(&self) -> Oracle<'_> {
        self.world.oracle(self.inside_test)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.inside_test == other.inside_test
            && Arc::ptr_eq(&self.world, &other.world)
            && self.options == other.options
    }
}

/// Lets the window and the tracer use the device in turn, so that a tile's time is its own.
#[derive(Default)]
pub struct Turns {
    /// Whoever waits holds this, so the one whose turn ends cannot take the next as well.
    next: Mutex<()>,
    current: Mutex<()>,
}

impl Turns {
    pub fn take(&self) -> MutexGuard<'_, ()> {
        let _waiting = self.next.lock();
        self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The main thread's end.
pub struct Tracer {
    pub turns: Arc<Turns>,
    /// Both None only while it is dropped.
    requests: Option<Sender<Request>>,
    thread: Option<JoinHandle<()>>,
    is_compiling: Arc<AtomicBool>,
}

impl Tracer {
    pub fn start(gpu: &Gpu, options: &RendererOptions, messenger: Messenger) -> Self {
        let (sender, requests) = channel();
        let is_compiling = Arc::new(AtomicBool::new(false));
        let (gpu, flag) = (gpu.clone(), Arc::clone(&is_compiling));
        let kernels = (options.backend != Backend::Cpu).then(|| GpuTracer::new(gpu.clone(), options.fetch));
        let turns = Arc::new(Turns::default());
        let its_turns = Arc::clone(&turns);
        let thread = std::thread::spawn(move || {
            let ladder = Ladder::new([1, 1]);
            let worker =
                Worker { requests, messenger, kernels, is_compiling: flag, ladder, turns: its_turns };
            worker.run(&Converter::new(&gpu));
        });
        Self { turns, requests: Some(sender), thread: Some(thread), is_compiling }
    }

    pub fn request(&self, request: Request) {
        self.requests.iter().for_each(|requests| drop(requests.send(request.clone())));
    }

    /// Some drivers compile on the queue, so that a frame drawn now would wait for them.
    pub fn is_compiling(&self) -> bool {
        self.is_compiling.load(Ordering::Relaxed)
    }
}

impl Drop for Tracer {
    /// Drivers crash if the process ends while a thread is inside them.
    fn drop(&mut self) {
        self.requests = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Why work on a request ended.
enum Next {
    Request(Box<Request>),
    Sleep,
    Quit,
}

struct Worker {
    requests: Receiver<Request>,
    messenger: Messenger,
    /// None if the oracle traces.
    kernels: Option<GpuTracer>,
    is_compiling: Arc<AtomicBool>,
    ladder: Ladder,
    turns: Arc<Turns>,
}

impl Worker {
    fn run(mut self, converter: &Converter) {
        let mut next = Next::Sleep;
        loop {
            next = match next {
                Next::Quit => return,
                Next::Sleep => self.newer(Duration::MAX).unwrap_or(Next::Quit),
                Next::Request(request) => self.serve(converter, &request).unwrap_or_else(|error| {
                    self.messenger.send(Event::TracerFailed(converter.gpu.clone(), error));
                    Next::Sleep
                }),
            };
        }
    }

    /// The newest request, if one comes within `patience`.
    fn newer(&self, patience: Duration) -> Option<Next> {
        match self.requests.recv_timeout(patience) {
            Ok(request) => Some(Next::Request(Box::new(self.requests.try_iter().last().unwrap_or(request)))),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Next::Quit),
        }
    }

    fn serve(&mut self, converter: &Converter, request: &Request) -> Result<Next> {
        let size = shrunk(request.options.size.unwrap_or([1, 1]), converter.max_pixels());
        if self.ladder.size != size {
            self.ladder = Ladder::new(size);
        }
        self.draft(converter, request)?;
        if let Some(next) = self.newer(REST) {
            return Ok(next);
        }
        let job =
            Job::new(&request.world.scene, &RenderOptions { size: Some(size), ..request.options.clone() })?;
        self.refine(converter, request, &job)
    }

    fn draft(&mut self, converter: &Converter, request: &Request) -> Result<()> {
        let draft = self.ladder.draft();
        let options = RenderOptions {
            size: Some(draft.size),
            samples: Some(1),
            occlusion: Some(false),
            ..request.options.clone()
        };
        let mut job = Job::new(&request.world.scene, &options)?;
        // The heat map is of the whole ray tree, so it can only lose resolution.
        (job.depth, job.detail) = match job.show {
            Show::Cost => (job.depth, Detail::Draft),
            _ => (job.depth.min(draft.max_depth), draft.detail),
        };
        let mut canvas = self.canvas(converter, request, &job, DRAFT_LOSS)?;
        let (mut pace, mut spent) = (Pace::INTERACTIVE, Duration::ZERO);
        while !canvas.rest_of_pass().is_empty() && spent < DRAFT_PATIENCE {
            spent += self.trace_tile(&mut canvas, request, &mut pace)?;
        }
        if canvas.rest_of_pass().is_empty() {
            spent += self.in_turn(&converter.gpu, || canvas.show(request.oracle()))?;
            self.report(&canvas, &job, rays_per_pass(request, &job), spent);
        }
        self.ladder.record(spent.div_f64(canvas.passes()));
        Ok(())
    }

    fn refine(&mut self, converter: &Converter, request: &Request, job: &Job) -> Result<Next> {
        let mut canvas = self.canvas(converter, request, job, REFINED_LOSS)?;
        let rays = rays_per_pass(request, job);
        let (mut pace, mut spent, mut reported) = (Pace::INTERACTIVE, Duration::ZERO, Instant::now());
        while canvas.samples_shown() < job.samples.len() {
            spent += self.trace_tile(&mut canvas, request, &mut pace)?;
            if let Some(next) = self.newer(Duration::ZERO) {
                return Ok(next);
            }
            let (ends_pass, is_due) =
                (canvas.rest_of_pass().is_empty(), reported.elapsed() > REPORT_INTERVAL);
            if ends_pass || is_due {
                spent += self.in_turn(&converter.gpu, || canvas.show(request.oracle()))?;
            }
            if is_due || (ends_pass && [1, job.samples.len()].contains(&canvas.samples_shown())) {
                self.report(&canvas, job, rays, spent.div_f64(canvas.passes()));
                reported = Instant::now();
            }
        }
        Ok(Next::Sleep)
    }

    /// Traces the next tile, and returns the time taken.
    fn trace_tile(&self, canvas: &mut Canvas<'_>, request: &Request, pace: &mut Pace) -> Result<Duration> {
        let tile = pace.next_tile(canvas.rest_of_pass());
        let time = self.in_turn(&canvas.gpu().clone(), || canvas.trace(request.oracle(), &tile))?;
        pace.record(&tile, time);
        Ok(time)
    }

    /// The time that `work` takes, once the window has finished with the device.
    fn in_turn(&self, gpu: &Gpu, work: impl FnOnce() -> Result<()>) -> Result<Duration> {
        let _turn = self.turns.take();
        gpu.wait(gpu.submit([]))?;
        let started = Instant::now();
        work().map(|()| started.elapsed())
    }

    fn canvas<'a>(
        &mut self,
        converter: &'a Converter,
        request: &Request,
        job: &'a Job,
        loss: f64,
    ) -> Result<Canvas<'a>> {
        let Some(kernels) = &mut self.kernels else { return Ok(Canvas::new(converter, None, job)) };
        let focus = Focus::of(request.oracle(), &job.view);
        if focus.is_too_close_in(&request.world.scene) {
            return Ok(Canvas::new(converter, None, job));
        }
        let uploaded = kernels.upload(request.oracle(), focus, loss)?;
        self.is_compiling.store(!kernels.is_compiled(&uploaded, job), Ordering::Relaxed);
        let kernel = kernels.kernel(&uploaded, job);
        if self.is_compiling.swap(false, Ordering::Relaxed) {
            self.messenger.send(Event::Wake);
        }
        Ok(Canvas::new(converter, Some(kernel?), job))
    }

    fn report(&self, canvas: &Canvas<'_>, job: &Job, rays: f64, pass_time: Duration) {
        self.messenger.send(Event::Traced(TracedPicture {
            gpu: canvas.gpu().clone(),
            is_from_cpu: canvas.is_on_cpu(),
            texture: canvas.texture.clone(),
            size: job.view.size,
            depth: job.depth,
            detail: job.detail,
            samples: [canvas.samples_shown(), job.samples.len()],
            pass_time,
            rays_per_second: rays / pass_time.as_secs_f64(),
        }));
    }
}

/// Estimated by the oracle from a coarse grid of pixels, so that the kernel carries no counters.
fn rays_per_pass(request: &Request, job: &Job) -> f64 {
    const GRID: u32 = 12;
    let mut walker = Walker::new(request.oracle());
    for cell in (0..GRID * GRID).map(|index| UVec2::new(index % GRID, index / GRID)) {
        trace_sample(&mut walker, job, (2 * cell + 1) * UVec2::from(job.view.size) / (2 * GRID), 0);
    }
    let rays = walker.counts.rays;
    rays.total() as f64 / rays.eye as f64 * job.pixel_count() as f64
}
