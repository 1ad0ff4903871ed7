//! The back end for one scene. All pictures, rays, points and chords reach a device or the oracle through it.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::{Backend, RendererOptions, Stats, timed};
use crate::bvh::Bvh;
use crate::csg::{Rows, Span};
use crate::geometry::WorldRay;
use crate::gpu::{self, Asking, FilmWork, Focus, Gpu, GpuTracer, Load, Task, Undone};
use crate::picture::Picture;
use crate::render::{CellAt, Film, Hit, Job, Oracle};
use crate::scene::Scene;
use crate::shapes::InsideTest;
use crate::util::error::{Error, Result};

/// A scene with its hierarchy, and the device that traces it, if there is one.
pub struct SceneTracer {
    scene: Scene,
    bvh: Arc<Bvh>,
    inside_test: InsideTest,
    pub gpu: Option<GpuTracer>,
    /// Whether the CPU may take over from a device that fails.
    pub may_fall_back: bool,
    /// The notes tell the user of work that went to the CPU, and why.
    pub notes: Vec<String>,
    /// How many pixels, rays and points the kernel has left for the CPU to finish.
    pub undone: Undone,
    /// The time that has gone into hierarchies is charged to the next picture.
    stats: Stats,
}

impl SceneTracer {
    /// Opens the device that `options` choose, and builds the hierarchy.
    pub fn open(scene: &Scene, options: &RendererOptions) -> Result<Self> {
        let may_fall_back = options.may_fall_back();
        let mut notes = Vec::new();
        let gpu = match options.backend {
            Backend::Cpu => None,
            _ if may_fall_back => {
                open_hardware().map_err(|why| notes.push(format!("{why}; tracing on the CPU"))).ok()
            }
            _ => Some(Gpu::open(&gpu::choose_adapter(gpu::adapters(), options.adapter.as_deref())?)?),
        };
        Ok(Self { may_fall_back, notes, ..Self::on_device(scene, gpu, options) })
    }

    /// Traces on `gpu`, or on the CPU if that is None.
    pub fn on_device(scene: &Scene, gpu: Option<Gpu>, options: &RendererOptions) -> Self {
        let mut stats = Stats::default();
        let bvh = timed(&mut stats.seconds.build, || Arc::new(scene.hierarchy()));
        Self { stats, ..Self::with_hierarchy(scene, bvh, gpu, options) }
    }

    /// Another tracer for the same scene, which shares its hierarchy.
    pub fn sibling(&self, gpu: Option<Gpu>, options: &RendererOptions) -> Self {
        Self::with_hierarchy(&self.scene, Arc::clone(&self.bvh), gpu, options)
    }

    fn with_hierarchy(scene: &Scene, bvh: Arc<Bvh>, gpu: Option<Gpu>, options: &RendererOptions) -> Self {
        Self {
            scene: scene.clone(),
            bvh,
            inside_test: options.inside_test,
            gpu: gpu.map(|gpu| GpuTracer::new(gpu, options.fetch)),
            may_fall_back: false,
            stats: Stats::default(),
            notes: Vec::new(),
            undone: Undone::default(),
        }
    }

    /// A tracer on the same device, for another compilation of the same model.
    pub fn for_scene(&self, scene: &Scene) -> Self {
        let gpu = self.gpu.as_ref().map(GpuTracer::for_another_scene);
        Self {
            gpu,
            may_fall_back: self.may_fall_back,
            ..Self::on_device(scene, None, &RendererOptions::default())
        }
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The hierarchy is kept if the new scene has the same primitives and framing.
    pub fn set_scene(&mut self, scene: &Scene) {
        if !Arc::ptr_eq(&self.scene.objects.primitives, &scene.objects.primitives)
            || self.scene.framing != scene.framing
        {
            self.bvh = timed(&mut self.stats.seconds.build, || Arc::new(scene.hierarchy()));
        }
        self.scene = scene.clone();
    }

    pub fn oracle(&self) -> Oracle<'_> {
        Oracle { scene: &self.scene, bvh: &self.bvh, inside_test: self.inside_test }
    }

    /// The first hit of each ray.
    pub fn cast(&mut self, rays: &[WorldRay]) -> Result<Vec<Option<Hit>>> {
        let on_gpu =
            self.ask("rays", Task::Rays, rays, (None, rays.len()), |asking, hits| asking.cast(rays, hits))?;
        Ok(on_gpu.unwrap_or_else(|| self.oracle().cast(rays)))
    }

    /// What is at each point of the scene's one solid.
    pub fn locate(&mut self, points: &[DVec3]) -> Result<Vec<CellAt>> {
        let on_gpu = self.ask("points", Task::Points, &[], (None, points.len()), |asking, cells| {
            asking.locate(points, cells)
        })?;
        Ok(on_gpu.unwrap_or_else(|| self.oracle().locate(points)))
    }

    /// What `convert` makes of the cell at each point of a slice, row by row.
    pub fn locate_rows<T: Copy + Send>(
        &mut self,
        rows: &Rows,
        convert: impl Fn(CellAt) -> T + Sync,
    ) -> Result<Vec<T>> {
        let blank = (convert(None), rows.starts.len() * rows.columns);
        let on_gpu = self.ask("points", Task::Points, &[], blank, |asking, cells| {
            asking.locate_rows(rows, &convert, cells)
        })?;
        Ok(on_gpu.unwrap_or_else(|| {
            let mut cells = vec![blank.0; blank.1];
            self.oracle().locate_rows(rows, &convert, &mut cells);
            cells
        }))
    }

    /// The length of each span that lies in its cell.
    pub fn chords(&mut self, spans: &[Span]) -> Result<Vec<f64>> {
        let on_gpu = self.ask("chords", Task::Chords, &[], (0.0, spans.len()), |asking, chords| {
            asking.chords(spans, chords)
        })?;
        Ok(on_gpu.unwrap_or_else(|| self.oracle().chords(spans)))
    }

    /// Has the kernel fill `count` answers that are `blank` at first, or returns None if the CPU is to. Any `rays` set the focus.
    fn ask<T: Clone + Send>(
        &mut self,
        items: &str,
        task: Task,
        rays: &[WorldRay],
        (blank, count): (T, usize),
        fill: impl FnOnce(Asking<'_>, &mut [T]) -> Result<Undone>,
    ) -> Result<Option<Vec<T>>> {
        if task != Task::Rays && self.scene.solid().is_none() {
            return Ok(None);
        }
        self.try_gpu(items, |tracer, oracle| {
            let asking = tracer.asking(oracle, task, Focus::of_rays(oracle, rays))?;
            let mut answers = Vec::from_par_iter(rayon::iter::repeat_n(blank, count));
            fill(asking, &mut answers).map(|undone| (answers, undone))
        })
    }

    /// Traces all the channels of a job in one pass.
    pub fn expose(&mut self, job: &Job) -> Result<(Film, Stats)> {
        job.progress.fail_if_cancelled()?;
        job.check_samples()?;
        let mut film = Film::blank(job)?;
        let mut stats = std::mem::take(&mut self.stats);
        let on_gpu = match self.focus_on_gpu(job) {
            None => None,
            Some(focus) => self.try_gpu("pixels", |tracer, oracle| {
                run_on_gpu(tracer, oracle, (job, focus), &mut film, &mut stats).map(|undone| ((), undone))
            })?,
        };
        if on_gpu.is_none() {
            stats.cpu_finished_pixels = self.gpu.as_ref().map_or(0, |_| job.pixel_count());
            stats.counts = timed(&mut stats.seconds.trace, || self.oracle().render(job, &mut film));
        }
        job.progress.fail_if_cancelled()?;
        Ok((film, stats))
    }

    /// Traces the picture of a job's first mode, and draws no text on it.
    pub fn trace(&mut self, job: &Job) -> Result<(Picture, Stats)> {
        let (film, stats) = self.expose(job)?;
        Ok((Picture::developed(job, film, &[job.show])?.remove(0), stats))
    }

    /// The WGSL that draws this job, or None on the CPU.
    pub fn kernel_source(&mut self, job: &Job) -> Result<Option<String>> {
        self.try_gpu("pixels", |tracer, oracle| {
            let uploaded = tracer.upload(oracle, Focus::of(oracle, &job.view), 0.0)?;
            Ok((tracer.source(oracle, &uploaded, job), Undone::default()))
        })
    }

    /// Returns None if the CPU is to draw this picture.
    fn focus_on_gpu(&mut self, job: &Job) -> Option<Focus> {
        let focus = self.gpu.is_some().then(|| self.focus_for(job))?;
        Some(focus).filter(|focus| !(self.may_fall_back && focus.is_too_close_in(&self.scene)))
    }

    /// Where the kernel needs most precision. A note is left if the view is too close for a GPU.
    pub fn focus_for(&mut self, job: &Job) -> Focus {
        let focus = Focus::of(self.oracle(), &job.view);
        if focus.is_too_close_in(&self.scene) {
            let remedy = if self.may_fall_back { "tracing it on the CPU" } else { "the CPU back end can" };
            self.notes.push(format!("this view of the model is closer than a GPU's f32 can draw; {remedy}"));
        }
        focus
    }

    /// Runs `work` on the device, or returns None if the CPU is to do it.
    /// `work` also says how many `items` the kernel did not mark done.
    pub fn try_gpu<T>(
        &mut self,
        items: &str,
        work: impl FnOnce(&mut GpuTracer, Oracle<'_>) -> Result<(T, Undone)>,
    ) -> Result<Option<T>> {
        let Some(tracer) = &mut self.gpu else { return Ok(None) };
        let oracle = Oracle { scene: &self.scene, bvh: &self.bvh, inside_test: self.inside_test };
        match tracer.gpu.clone().guarded(|| work(tracer, oracle)) {
            Ok((result, Undone { count: 0, .. })) => return Ok(Some(result)),
            Ok((result, Undone { count, skipped })) => {
                self.undone.count += count;
                // An edited kernel that does not finish is itself at fault.
                self.undone.skipped += if tracer.shaders.are_edited() { count } else { skipped };
                self.notes.push(match tracer.shaders.are_edited() {
                    true => format!(
                        "the edited kernel did not finish {count} {items}, so they are the CPU's work"
                    ),
                    false => format!("the driver cut {count} {items} short; the CPU finished them"),
                });
                return Ok(Some(result));
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) if self.may_fall_back => self.notes.push(format!("{error}; tracing on the CPU")),
            Err(error) => return Err(error),
        }
        self.gpu = None;
        Ok(None)
    }
}

fn open_hardware() -> Result<Gpu> {
    let hardware = gpu::adapters().into_iter().find(|adapter| !gpu::is_software(&adapter.get_info()));
    Gpu::open(&hardware.ok_or_else(|| Error::Device("no hardware GPU was found".into()))?)
}

fn run_on_gpu(
    tracer: &mut GpuTracer,
    oracle: Oracle<'_>,
    (job, focus): (&Job, Focus),
    film: &mut Film,
    stats: &mut Stats,
) -> Result<Undone> {
    let uploaded = timed(&mut stats.seconds.build, || tracer.upload(oracle, focus, 0.0))?;
    let kernel = timed(&mut stats.seconds.compile, || tracer.kernel(oracle, &uploaded, job))?;
    let scheduler = &mut tracer.scheduler;
    let waits_before = scheduler.waits;
    let (counts, repair) = timed(&mut stats.seconds.trace, || {
        scheduler.begin(Load::of_job(&kernel, oracle, job));
        let mut work = FilmWork::new(kernel, oracle, job, film);
        scheduler.finish(&mut work).map(|()| (work.counts, work.repair))
    })?;
    stats.counts = counts;
    stats.counts += repair.counts;
    stats.cpu_finished_pixels = repair.pixels.count;
    stats.waits = scheduler.waits - waits_before;
    stats.device_seconds = scheduler.device_seconds()?;
    Ok(repair.pixels)
}
