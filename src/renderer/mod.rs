//! Renders a scene on the back end that suits the machine.

pub mod auto_cutaway;
pub mod first_view;
pub mod graphing;
mod plotting;
mod slicer;
mod texture;
mod thin_faults;
mod volumes;

use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;

use crate::bvh::Bvh;
use crate::figure::Markings;
use crate::geometry::WorldRay;
use crate::gpu::{self, Converter, Fetch, Focus, Gpu, GpuTracer, Stopwatch, Task, Undone};
use crate::picture::Picture;
use crate::render::{
    Counts, Hit, Job, Layer, Location, Oracle, Ray, RenderOptions, Show, checked_min_distance, checked_point,
};
use crate::scene::{Scene, SlicedCells};
use crate::shapes::InsideTest;
use crate::util::error::{Error, Result};

/// What traces the rays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, and otherwise the CPU
    #[default]
    Auto,
    /// The WGSL kernel, in f32, on any adapter: a software one too
    Gpu,
    /// The oracle, in f64, on every core
    Cpu,
}

/// How to trace. None of these changes what is drawn, beyond rounding.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RendererOptions {
    /// What traces the rays.
    pub backend: Backend,
    /// Part of an adapter's name, in any case. Under `Backend::Auto` it may name a software adapter.
    pub adapter: Option<String>,
    /// The point-in-polygon test.
    pub inside_test: InsideTest,
    /// Where the kernel reads the scene from.
    pub fetch: Fetch,
}

impl RendererOptions {
    /// Whether the CPU may take over from a device that fails.
    pub(crate) fn may_fall_back(&self) -> bool {
        self.backend == Backend::Auto && self.adapter.is_none()
    }
}

/// A scene with its hierarchy built and its back end chosen.
pub struct Renderer {
    scene: Scene,
    bvh: Arc<Bvh>,
    inside_test: InsideTest,
    gpu: Option<GpuTracer>,
    /// Whether the CPU may take over from a device that fails.
    may_fall_back: bool,
    stats: Stats,
    notes: Vec<String>,
    /// How many pixels, rays and points the kernel has left for the CPU to finish.
    undone: Undone,
    /// For a model with nothing hidden, once a point has been located.
    cell_locator: Option<Box<Renderer>>,
    /// For a model as its last slice showed it.
    sliced: Option<Box<(SlicedCells, Renderer)>>,
    /// Once a picture has been drawn into a texture.
    converter: Option<Converter>,
}

/// What the last render took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stats {
    pub seconds: Seconds,
    pub counts: Counts,
    /// Pixels that the CPU drew for the kernel: those that the driver skipped or cut short, or a whole close-up.
    pub cpu_finished_pixels: usize,
    /// By the device's own clock, if that was asked for and works.
    pub device_seconds: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Seconds {
    pub load: f64,
    pub build: f64,
    pub compile: f64,
    pub trace: f64,
}

impl std::ops::AddAssign for Seconds {
    fn add_assign(&mut self, other: Self) {
        self.load += other.load;
        self.build += other.build;
        self.compile += other.compile;
        self.trace += other.trace;
    }
}

/// Runs `work`, and adds its wall time to `seconds`.
pub(crate) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}

impl Renderer {
    /// Opens the device and builds the hierarchy.
    ///
    /// # Errors
    /// [`Error::Device`] if the options ask for an adapter and there is none.
    pub fn new(scene: &Scene, options: &RendererOptions) -> Result<Self, Error> {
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

    /// Traces on the caller's own device, whatever `options` says of back ends and adapters.
    /// wgpu's default limits are enough, and the device keeps its error handlers.
    pub fn with_device(
        scene: &Scene,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        options: &RendererOptions,
    ) -> Self {
        Self::on_device(scene, Some(Gpu::borrowed(device, queue)), options)
    }

    /// On `gpu`, or else on the CPU.
    pub(crate) fn on_device(scene: &Scene, gpu: Option<Gpu>, options: &RendererOptions) -> Self {
        let mut stats = Stats::default();
        let bvh = timed(&mut stats.seconds.build, || Arc::new(scene.hierarchy()));
        Self { stats, ..Self::with_hierarchy(scene, bvh, gpu, options) }
    }

    /// Another for the same scene, which shares its hierarchy.
    pub(crate) fn sibling(&self, gpu: Option<Gpu>, options: &RendererOptions) -> Self {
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
            cell_locator: None,
            sliced: None,
            converter: None,
        }
    }

    /// Goes on with another scene, on the same device. No mesh is built again. None is uploaded again either,
    /// unless the scene has a new mesh or twice the objects, so moving or recolouring an object is quick.
    pub fn set_scene(&mut self, scene: &Scene) {
        if !Arc::ptr_eq(&self.scene.objects.primitives, &scene.objects.primitives)
            || self.scene.framing != scene.framing
        {
            self.bvh = timed(&mut self.stats.seconds.build, || Arc::new(scene.hierarchy()));
        }
        if self.scene.model.as_ref().map(Arc::as_ptr) != scene.model.as_ref().map(Arc::as_ptr) {
            (self.cell_locator, self.sliced) = (None, None);
        }
        self.scene = scene.clone();
    }

    /// One on the same device, for another compilation of the same model.
    fn helper(&self, scene: &Scene) -> Self {
        let gpu = self.gpu.as_ref().map(GpuTracer::for_another_scene);
        Self {
            gpu,
            may_fall_back: self.may_fall_back,
            ..Self::on_device(scene, None, &RendererOptions::default())
        }
    }

    /// The adapter's name, or None on the CPU.
    pub fn adapter(&self) -> Option<&str> {
        self.gpu.as_ref().map(|tracer| tracer.gpu.info.name.as_str())
    }

    /// Takes the notes on work that went to the CPU instead of a GPU, and why.
    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }

    /// Draws one picture. The same options give the same pixels.
    ///
    /// # Errors
    /// [`Error::Input`] for options that make no sense, [`Error::Device`] if the device fails, and
    /// [`Error::Cancelled`] if `options.progress` is cancelled.
    pub fn render(&mut self, options: &RenderOptions) -> Result<Picture, Error> {
        Ok(self.run(&Job::new(&self.scene, options)?)?.0.with_inputs(self.scene.inputs()))
    }

    /// The first hit of each ray, in order. The rays keep their f64 precision on either back end.
    ///
    /// # Errors
    /// [`Error::Input`] if one of them is no ray, and [`Error::Device`] if the device fails.
    pub fn cast(&mut self, rays: &[Ray]) -> Result<Vec<Option<Hit>>, Error> {
        self.cast_beyond(rays, 0.0)
    }

    /// The same, passing over all that is no farther than `min_distance`. Distances are still measured
    /// from each ray's origin. This suits rays that start on a surface, give or take rounding.
    ///
    /// # Errors
    /// Those of [`cast`](Self::cast), and [`Error::Input`] if the distance is negative or not finite.
    pub fn cast_beyond(&mut self, rays: &[Ray], min_distance: f64) -> Result<Vec<Option<Hit>>, Error> {
        let min_distance = checked_min_distance(min_distance).map_err(Error::Input)?;
        let normalized = |(index, ray): (usize, &Ray)| {
            ray.normalized(min_distance).map_err(|cause| Error::Input(format!("ray {index}: {cause}")))
        };
        self.cast_normalized(&rays.iter().enumerate().map(normalized).collect::<Result<Vec<_>>>()?)
    }

    pub(crate) fn cast_normalized(&mut self, rays: &[WorldRay]) -> Result<Vec<Option<Hit>>> {
        let on_gpu = self.try_gpu("rays", |tracer, oracle| {
            let uploaded = tracer.upload(oracle, Focus::of_rays(oracle, rays), 0.0)?;
            tracer.casting_kernel(&uploaded, !oracle.scene.presentation.cuts.is_empty())?.cast(oracle, rays)
        })?;
        Ok(on_gpu.unwrap_or_else(|| self.oracle().cast(rays)))
    }

    /// The cell and material at each point of an OpenMC model, whatever is hidden or cut away.
    /// None where no cell is defined, which in any other scene is everywhere.
    ///
    /// # Errors
    /// [`Error::Input`] if a point is not finite, and [`Error::Device`] if the device fails.
    pub fn locate(&mut self, points: &[[f64; 3]]) -> Result<Vec<Option<Location>>, Error> {
        let checked = |(index, &point): (usize, &[f64; 3])| {
            checked_point("it", point).map_err(|cause| Error::Input(format!("point {index}: {cause}")))
        };
        let points: Vec<_> = points.iter().enumerate().map(checked).collect::<Result<_>>()?;
        let cell_locator = self.cell_locator.take().or_else(|| {
            Some(Box::new(self.helper(&self.scene.cell_locator().filter(|scene| scene.solid().is_some())?)))
        });
        let Some(cell_locator) = cell_locator else { return Ok(vec![None; points.len()]) };
        let cell_locator = self.cell_locator.insert(cell_locator);
        let found = cell_locator.cells_at(&points)?;
        self.notes.append(&mut cell_locator.notes);
        Ok(found
            .into_iter()
            .map(|found| found.and_then(|(cell, material)| self.scene.location(cell, material)))
            .collect())
    }

    /// The object and the material at each point of the scene's one solid.
    fn cells_at(&mut self, points: &[glam::DVec3]) -> Result<Vec<Option<(u32, u32)>>> {
        let on_gpu = self.try_gpu("points", |tracer, oracle| {
            let uploaded = tracer.upload(oracle, Focus::of_rays(oracle, &[]), 0.0)?;
            tracer.probing_kernel(&uploaded, Task::Points)?.locate(oracle, points)
        })?;
        Ok(on_gpu.unwrap_or_else(|| self.oracle().locate(points)))
    }

    pub(crate) fn run(&mut self, job: &Job) -> Result<(Picture, Stats)> {
        let (mut picture, mut stats) = self.trace(job)?;
        match (job.layer, job.integrator) {
            (Layer::Foreground, None) => picture.take_alpha_from_hits()?,
            (Layer::Foreground, Some(_)) => {
                let (matte, more) = self.trace(&job.matte())?;
                picture.take_alpha_from_matte(&matte)?;
                stats.seconds += more.seconds;
            }
            _ => (),
        }
        if let Some(graph) = &job.graph {
            graph
                .labels(&job.view)
                .iter()
                .for_each(|label| picture.write(label, graph.ink as f32, job.region));
        }
        if let Some(scale) =
            self.scene.presentation.visibility.coloring.scale.as_ref().filter(|_| job.show == Show::Shaded)
        {
            picture.mark(&Markings::color_card(scale, job.view.size)?, job.region);
        }
        Ok((picture, stats))
    }

    /// The rays alone: one layer, with no text.
    pub(crate) fn trace(&mut self, job: &Job) -> Result<(Picture, Stats)> {
        job.progress.fail_if_cancelled()?;
        let mut picture = Picture::blank(job)?;
        let mut stats = std::mem::take(&mut self.stats);
        let on_gpu = match self.focus_on_gpu(job) {
            None => None,
            Some(focus) => self.try_gpu("pixels", |tracer, oracle| {
                run_on_gpu(tracer, oracle, (job, focus), &mut picture, &mut stats).map(|undone| ((), undone))
            })?,
        };
        if on_gpu.is_none() {
            stats.cpu_finished_pixels = self.gpu.as_ref().map_or(0, |_| job.pixel_count());
            stats.counts =
                timed(&mut stats.seconds.trace, || self.oracle().render(job, picture.pixels_mut()));
        }
        job.progress.fail_if_cancelled()?;
        Ok((picture, stats))
    }

    /// None if this picture is the CPU's to draw.
    fn focus_on_gpu(&mut self, job: &Job) -> Option<Focus> {
        let focus = self.gpu.is_some().then(|| self.focus_for(job))?;
        Some(focus).filter(|focus| !(self.may_fall_back && focus.is_too_close_in(&self.scene)))
    }

    /// Leaves a note if the view is too close for a GPU.
    fn focus_for(&mut self, job: &Job) -> Focus {
        let focus = Focus::of(self.oracle(), &job.view);
        if focus.is_too_close_in(&self.scene) {
            let remedy = if self.may_fall_back { "tracing it on the CPU" } else { "the CPU back end can" };
            self.notes.push(format!("this view of the model is closer than a GPU's f32 can draw; {remedy}"));
        }
        focus
    }

    pub(crate) fn oracle(&self) -> Oracle<'_> {
        Oracle { scene: &self.scene, bvh: &self.bvh, inside_test: self.inside_test }
    }

    pub(crate) fn undone(&self) -> Undone {
        self.undone
    }

    pub(crate) fn falling_back(self, may_fall_back: bool) -> Self {
        Self { may_fall_back, ..self }
    }

    pub(crate) fn with_kernel(mut self, equip: impl FnOnce(&mut GpuTracer)) -> Self {
        if let Some(tracer) = &mut self.gpu {
            equip(tracer);
        }
        self
    }

    pub(crate) fn with_stopwatch(mut self) -> Self {
        if let Some(tracer) = &mut self.gpu {
            tracer.stopwatch = Stopwatch::new(&tracer.gpu);
        }
        self
    }

    /// The WGSL that draws this job, or None on the CPU.
    pub(crate) fn kernel_source(&mut self, job: &Job) -> Result<Option<String>> {
        self.try_gpu("pixels", |tracer, oracle| {
            let uploaded = tracer.upload(oracle, Focus::of(oracle, &job.view), 0.0)?;
            Ok((tracer.source(&uploaded, job), Undone::default()))
        })
    }

    /// None if the work is the CPU's to do. `work` also says how many `items` the kernel did not mark done.
    fn try_gpu<T>(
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
    picture: &mut Picture,
    stats: &mut Stats,
) -> Result<Undone> {
    let uploaded = timed(&mut stats.seconds.build, || tracer.upload(oracle, focus, 0.0))?;
    let kernel = timed(&mut stats.seconds.compile, || tracer.kernel(oracle, &uploaded, job))?;
    let undone = timed(&mut stats.seconds.trace, || {
        let (counts, unfinished, undone) =
            kernel.render(job, picture.pixels_mut(), tracer.stopwatch.as_mut())?;
        stats.counts = counts;
        stats.counts += oracle.finish(job, &unfinished, picture.pixels_mut());
        stats.cpu_finished_pixels = unfinished.len();
        Ok::<_, Error>(undone)
    })?;
    stats.device_seconds =
        tracer.stopwatch.as_mut().map(|stopwatch| stopwatch.take(&tracer.gpu)).transpose()?.flatten();
    Ok(undone)
}

#[cfg(test)]
mod tests;
