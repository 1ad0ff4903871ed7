//! One picture of the window while it is traced, by the kernel or by the oracle.

use std::time::Instant;

use crate::geometry::Word;
use crate::gpu::{
    Band, BlockGrid, Converter, DeviceScreen, Gpu, HostScreen, Kernel, Load, Pace, Patience, Scheduler,
    Screen, ScreenWork, Shown, even_part,
};
use crate::render::{Job, Oracle};
use crate::util::error::Result;

/// What a kernel needs to trace for the window.
pub struct Feed<'a> {
    pub kernel: Kernel,
    pub scheduler: &'a mut Scheduler,
    /// There is a converter if the kernel's device is the window's too.
    pub converter: Option<&'a Converter>,
    /// The tests that the oracle's probe of the job made.
    pub tests: u64,
}

pub struct WindowFilm<'a> {
    /// The window's device, which need not be the kernel's.
    pub gpu: &'a Gpu,
    pub texture: wgpu::TextureView,
    tracer: FilmTracer<'a>,
}

enum FilmTracer<'a> {
    Kernel(Box<ScreenWork<'a>>, &'a mut Scheduler),
    Oracle(Box<OracleFilm<'a>>),
}

struct OracleFilm<'a> {
    oracle: Oracle<'a>,
    band: Band<'a>,
    words: Vec<Word>,
    pace: Pace,
    screen: HostScreen,
    shown: Shown,
}

impl<'a> WindowFilm<'a> {
    /// Without a `feed`, the oracle traces.
    pub fn new(gpu: &'a Gpu, feed: Option<Feed<'a>>, oracle: Oracle<'a>, job: &'a Job) -> Self {
        let view_of = |screen: &HostScreen| screen.texture.create_view(&Default::default());
        let Some(Feed { kernel, scheduler, converter, tests }) = feed else {
            let film = OracleFilm::new(gpu, oracle, job);
            return Self { gpu, texture: view_of(&film.screen), tracer: FilmTracer::Oracle(Box::new(film)) };
        };
        let (texture, screen) = match converter {
            Some(converter) => {
                let screen = DeviceScreen::new(gpu, converter, job);
                (screen.texture.clone(), Screen::Device(screen))
            }
            None => {
                let screen = HostScreen::new(gpu, job);
                (view_of(&screen), Screen::Host(Box::new(screen)))
            }
        };
        scheduler.begin(Load::probed(&kernel, job, tests));
        let work = ScreenWork::new(kernel, oracle, job, screen, true);
        Self { gpu, texture, tracer: FilmTracer::Kernel(Box::new(work), scheduler) }
    }

    /// Waits for all work on the window's device, unless that may be to wait for a tile.
    pub fn wait_for_window(&self) -> Result<()> {
        match &self.tracer {
            FilmTracer::Kernel(_, scheduler) if !scheduler.is_idle() => Ok(()),
            _ => self.gpu.wait_for_all(),
        }
    }

    /// Traces one more tile, and shows the picture if that is due.
    pub fn step(&mut self) -> Result<()> {
        match &mut self.tracer {
            FilmTracer::Kernel(work, scheduler) => scheduler.step(&mut **work),
            FilmTracer::Oracle(film) => {
                film.step();
                Ok(())
            }
        }
    }

    /// How many passes have been traced, with the share of this one.
    pub fn passes(&self) -> f64 {
        match &self.tracer {
            FilmTracer::Kernel(work, _) => work.passes(),
            FilmTracer::Oracle(film) => film.band.passes(),
        }
    }

    /// How many of those passes the texture shows.
    pub fn passes_shown(&self) -> f64 {
        match &self.tracer {
            FilmTracer::Kernel(work, _) => work.shown.passes,
            FilmTracer::Oracle(film) => film.shown.passes,
        }
    }

    /// Whether the oracle has had to finish any of the kernel's work.
    pub fn has_cpu_helped(&self) -> bool {
        matches!(&self.tracer, FilmTracer::Kernel(work, _) if work.cpu_samples > 0)
    }
}

impl Drop for WindowFilm<'_> {
    fn drop(&mut self) {
        if let FilmTracer::Kernel(_, scheduler) = &mut self.tracer {
            scheduler.abandon();
        }
    }
}

impl<'a> OracleFilm<'a> {
    fn new(gpu: &Gpu, oracle: Oracle<'a>, job: &'a Job) -> Self {
        let grid = BlockGrid::of(job.region);
        let band = Band::new(job, grid, 0..grid.order.count(), 0);
        Self {
            oracle,
            words: vec![Word::default(); band.bytes() / size_of::<Word>()],
            band,
            pace: Pace::new(Patience::ORACLE),
            screen: HostScreen::new(gpu, job),
            shown: Shown::nothing(),
        }
    }

    fn step(&mut self) {
        let started = Instant::now();
        let first = self.band.next;
        let blocks = even_part(self.band.blocks.end - first, self.pace.tile_blocks());
        self.band.advance(blocks, 1);
        self.band.catch_up(self.oracle, &mut self.words, first..first + blocks);
        self.pace.record(blocks, started.elapsed(), started.elapsed());
        if self.shown.is_outdated_by(&self.band) {
            self.screen.paint(&self.band, &self.words);
            self.shown = Shown::all_of(&self.band);
        }
    }
}
