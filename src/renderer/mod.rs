//! The library's way to trace a scene: pictures, rays, points, slices and volumes.

mod texture;

use std::sync::Arc;

use crate::analysis::{CellLocator, SliceOptions, Slicer, VolumeOptions, Volumes, measure_volumes};
use crate::backend::{RendererOptions, SceneTracer, Stats};
use crate::figure::{Figure, Markings};
use crate::gpu::{Converter, Gpu};
use crate::picture::Picture;
use crate::render::{Hit, Job, Location, Ray, RenderOptions, Show, checked_min_distance, checked_point};
use crate::scene::{Scene, Visibility};
use crate::util::error::{Error, Result};
use crate::util::options::Choice;

/// A scene with its hierarchy built and its back end chosen.
pub struct Renderer {
    pub(crate) tracer: SceneTracer,
    // Each of the following helpers is made when it is first needed, on the tracer's device, and then kept.
    cell_locator: Option<CellLocator>,
    slicer: Option<Slicer>,
    converter: Option<Converter>,
}

impl Renderer {
    /// Opens the device and builds the hierarchy.
    ///
    /// # Errors
    /// [`Error::Device`] if the options ask for an adapter and there is none.
    pub fn new(scene: &Scene, options: &RendererOptions) -> Result<Self, Error> {
        SceneTracer::open(scene, options).map(Self::with_tracer)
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

    /// Traces on `gpu`, or on the CPU if that is None.
    pub(crate) fn on_device(scene: &Scene, gpu: Option<Gpu>, options: &RendererOptions) -> Self {
        Self::with_tracer(SceneTracer::on_device(scene, gpu, options))
    }

    pub(crate) fn with_tracer(tracer: SceneTracer) -> Self {
        Self { tracer, cell_locator: None, slicer: None, converter: None }
    }

    /// Goes on with another scene, on the same device. No mesh is built again. Meshes are uploaded again only
    /// if the scene has a new one or twice the objects, so moving or recolouring an object is quick.
    pub fn set_scene(&mut self, scene: &Scene) {
        if self.tracer.scene().model.as_ref().map(Arc::as_ptr) != scene.model.as_ref().map(Arc::as_ptr) {
            self.cell_locator = None;
            self.slicer = None;
        }
        self.tracer.set_scene(scene);
    }

    /// The adapter's name, or None on the CPU.
    pub fn adapter(&self) -> Option<&str> {
        self.tracer.gpu.as_ref().map(|tracer| tracer.gpu.info.name.as_str())
    }

    /// Takes the notes on work that went to the CPU instead of a GPU, and why.
    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.tracer.notes)
    }

    /// Draws one picture. The same options give the same pixels.
    ///
    /// # Errors
    /// [`Error::Input`] for options that make no sense, [`Error::Device`] if the device fails, and
    /// [`Error::Cancelled`] if `options.progress` is cancelled.
    pub fn render(&mut self, options: &RenderOptions) -> Result<Picture, Error> {
        Ok(self.run(&Job::new(self.tracer.scene(), options)?)?.0.with_inputs(self.tracer.scene().inputs()))
    }

    /// Draws a picture for each of `shows`, in their order and in place of `options.show`. Each is as [`render`](Self::render)
    /// would draw it, but the scene is traced once for them all. Only [`Show::Cost`] needs a pass of its own.
    ///
    /// # Errors
    /// The errors of [`render`](Self::render).
    pub fn render_all(&mut self, options: &RenderOptions, shows: &[Show]) -> Result<Vec<Picture>, Error> {
        let (pictures, _) = self.run_all(shows, |scene, shows| Job::showing(scene, options, shows))?;
        Ok(pictures.into_iter().map(|picture| picture.with_inputs(self.tracer.scene().inputs())).collect())
    }

    /// The first hit of each ray, in order. The rays keep their f64 precision on either back end.
    ///
    /// # Errors
    /// [`Error::Input`] if one of them is no ray, and [`Error::Device`] if the device fails.
    pub fn cast(&mut self, rays: &[Ray]) -> Result<Vec<Option<Hit>>, Error> {
        self.cast_beyond(rays, 0.0)
    }

    /// The first hit of each ray beyond `min_distance`. Distances are still measured
    /// from each ray's origin. This suits rays that start on a surface, give or take rounding.
    ///
    /// # Errors
    /// The errors of [`cast`](Self::cast), and [`Error::Input`] if the distance is negative or not finite.
    pub fn cast_beyond(&mut self, rays: &[Ray], min_distance: f64) -> Result<Vec<Option<Hit>>, Error> {
        let min_distance = checked_min_distance(min_distance).map_err(Error::input)?;
        let normalized = |(index, ray): (usize, &Ray)| {
            ray.normalized(min_distance).map_err(|cause| Error::input(format!("ray {index}: {cause}")))
        };
        self.tracer.cast(&rays.iter().enumerate().map(normalized).collect::<Result<Vec<_>>>()?)
    }

    /// The cell and material at each point of an OpenMC model, whatever is hidden or cut away.
    /// None where no cell is defined, which in any other scene is everywhere.
    ///
    /// # Errors
    /// [`Error::Input`] if a point is not finite, and [`Error::Device`] if the device fails.
    pub fn locate(&mut self, points: &[[f64; 3]]) -> Result<Vec<Option<Location>>, Error> {
        let checked = |(index, &point): (usize, &[f64; 3])| {
            checked_point("it", point).map_err(|cause| Error::input(format!("point {index}: {cause}")))
        };
        let points: Vec<_> = points.iter().enumerate().map(checked).collect::<Result<_>>()?;
        if self.cell_locator.is_none() {
            self.cell_locator = CellLocator::new(&self.tracer);
        }
        match &mut self.cell_locator {
            Some(cell_locator) => cell_locator.locate(&points, &mut self.tracer.notes),
            None => Ok(vec![None; points.len()]),
        }
    }

    /// Draws exactly what lies in a plane through an OpenMC model. It goes by `options.visibility`, and not by what the scene hides.
    ///
    /// # Errors
    /// [`Error::Input`] if the scene is no model or the options make no sense, [`Error::Device`] if the device fails, and
    /// [`Error::Cancelled`] if `options.progress` is cancelled.
    pub fn slice(&mut self, options: &SliceOptions) -> Result<Figure, Error> {
        let slicer = self.prepare_slices(&options.visibility)?;
        let figure = slicer.slice(options);
        let notes = slicer.take_notes();
        self.tracer.notes.extend(notes);
        figure
    }

    /// Compiles the model as slices with this visibility show it, unless the last slice did.
    pub(crate) fn prepare_slices(&mut self, visibility: &Visibility) -> Result<&mut Slicer> {
        let scene = self.tracer.scene();
        let slicer = match self.slicer.take().filter(|slicer| slicer.serves(scene, visibility)) {
            Some(slicer) => slicer,
            None => Slicer::new(scene, visibility, |compiled| self.tracer.for_scene(compiled))?,
        };
        Ok(self.slicer.insert(slicer))
    }

    /// The volume of each cell and material of an OpenMC model, within the scene's cuts. What is hidden counts too.
    /// [`take_notes`](Self::take_notes) then names the cells that overlap, that have no end or that were not found, and counts the volumes
    /// whose error is larger than was asked for.
    ///
    /// # Errors
    /// [`Error::Input`] if the scene is no model or the precision makes no sense, [`Error::Device`] if the device fails, and
    /// [`Error::Cancelled`] if `options.progress` is cancelled.
    pub fn volumes(&mut self, options: &VolumeOptions) -> Result<Volumes, Error> {
        measure_volumes(&mut self.tracer, options)
    }

    /// Draws the picture of a job's first mode, with the text on it.
    pub(crate) fn run(&mut self, job: &Job) -> Result<(Picture, Stats)> {
        let (mut picture, stats) = self.tracer.trace(job)?;
        self.annotate(&mut picture, job)?;
        Ok((picture, stats))
    }

    /// Draws a picture for each of `shows`. `job_for` makes the job for those that share a pass.
    pub(crate) fn run_all(
        &mut self,
        shows: &[Show],
        job_for: impl Fn(&Scene, &[Show]) -> Result<Job>,
    ) -> Result<(Vec<Picture>, Stats)> {
        let distinct = Show::ALL.iter().filter(|show| shows.contains(show));
        let (cost, others): (Vec<Show>, _) = distinct.partition(|&&show| show == Show::Cost);
        let mut pictures: Vec<Option<Picture>> = vec![None; shows.len()];
        let mut total = Stats::default();
        for pass in [others, cost].iter().filter(|pass| !pass.is_empty()) {
            let job = job_for(self.tracer.scene(), pass)?;
            let (film, stats) = self.tracer.expose(&job)?;
            total += stats;
            for mut picture in Picture::developed(&job, film, pass)? {
                self.annotate(&mut picture, &job)?;
                let mut places = pictures.iter_mut().zip(shows).filter(|(_, show)| **show == picture.show);
                let first = places.next();
                places.for_each(|(place, _)| *place = Some(picture.clone()));
                if let Some((place, _)) = first {
                    *place = Some(picture);
                }
            }
        }
        Ok((pictures.into_iter().flatten().collect(), total))
    }

    /// Draws a graph's labels and a colour scale's card on a shaded picture.
    fn annotate(&self, picture: &mut Picture, job: &Job) -> Result<()> {
        if picture.show != Show::Shaded {
            return Ok(());
        }
        if let Some(graph) = &job.graph {
            graph
                .labels(&job.view)
                .iter()
                .for_each(|label| picture.write(label, graph.ink as f32, job.region));
        }
        if let Some(scale) = &self.tracer.scene().presentation.visibility.coloring.scale {
            picture.mark(&Markings::color_card(scale, job.view.size)?, job.region);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
