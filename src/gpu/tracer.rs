//! Keeps a scene on the device, and the kernels that have been compiled for it.

use super::device::Gpu;
use super::dispatch::Kernel;
use super::exposure::compile_accumulator;
use super::kernel::{KernelKey, Task};
use super::layout::Tables;
use super::materials::media_list;
use super::memory::{Fetch, SceneMemory};
use super::pace::Patience;
use super::pack::Contents;
use super::queries::Asking;
use super::resident::Resident;
use super::scheduler::Scheduler;
use super::shaders::Shaders;
use super::structure::Structure;
use super::tuning::Tuning;
use crate::bvh::Space;
use crate::geometry::Focus;
use crate::render::{Job, Oracle};
use crate::util::error::{Error, Result};

/// A scene on the device.
#[derive(Clone)]
pub struct Uploaded {
    memory: SceneMemory,
    structure: Option<Structure>,
    contents: Contents,
    focus: Focus,
    space: Space,
    tables: Tables,
}

pub struct GpuTracer {
    pub gpu: Gpu,
    pub shaders: Shaders,
    pub tuning: Tuning,
    pub scheduler: Scheduler,
    fetch: Fetch,
    resident: Option<Resident>,
    /// The device's hierarchy of the resident scene, if the kernel makes ray queries.
    structure: Option<Structure>,
    pipelines: Vec<CompiledKernel>,
    accumulator: Option<wgpu::ComputePipeline>,
}

/// A kernel that is yet to be compiled, which any thread may do.
pub struct Compilation {
    gpu: Gpu,
    key: KernelKey,
    shaders: Shaders,
    scene: Uploaded,
}

pub struct CompiledKernel(KernelKey, wgpu::ComputePipeline);

impl Uploaded {
    fn key_for(&self, oracle: Oracle<'_>, job: &Job, shaders: &Shaders) -> KernelKey {
        let tuning = Tuning { has_edited_loop: shaders.has_edited_loop(), ..self.contents.tuning };
        KernelKey::new(Contents { tuning, ..self.contents }, self.memory.arrangement, oracle, job)
    }

    fn kernel(&self, gpu: &Gpu, CompiledKernel(key, pipeline): &CompiledKernel) -> Kernel {
        let structure = self.structure.iter().map(|structure| &structure.bind_group);
        Kernel {
            gpu: gpu.clone(),
            task: key.task,
            pipeline: pipeline.clone(),
            accumulator: None,
            scene: std::iter::once(&self.memory.bind_group).chain(structure).cloned().collect(),
            space: self.space,
            start: 0.0,
            eye_media: 0,
            eye_ceiling: 0.0,
            tables: self.tables,
            tuning: key.contents.tuning,
        }
    }
}

impl Compilation {
    /// Source that the device refuses is the user's error, and leaves the device fit for other work.
    pub fn run(self) -> Result<CompiledKernel> {
        let Self { gpu, key, shaders, scene } = self;
        let layout = key.task.layout(&gpu);
        let structure = scene.structure.iter().map(|structure| &structure.layout);
        let layouts: Vec<_> = [&layout, &scene.memory.layout].into_iter().chain(structure).collect();
        let source = shaders.checked_source(&key)?;
        let scope = gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let pipeline = gpu.pipeline(key.task.entry_point(), &source, &layouts);
        let refusal = pollster::block_on(scope.pop());
        gpu.check()?;
        refusal.map_or(Ok(()), |error| Err(shaders.refused(&error).unwrap_or_else(|| gpu.error(error))))?;
        let compiled = CompiledKernel(key, pipeline);
        scene.kernel(&gpu, &compiled).warm_up()?;
        Ok(compiled)
    }
}

impl GpuTracer {
    pub fn new(gpu: Gpu, fetch: Fetch) -> Self {
        let tuning = Tuning::for_adapter(&gpu.info);
        Self {
            tuning,
            scheduler: Scheduler::new(
                &gpu,
                if tuning.is_for_software { Patience::SOFTWARE } else { Patience::HEADLESS },
            ),
            gpu,
            shaders: Shaders::default(),
            fetch,
            resident: None,
            structure: None,
            pipelines: Vec::new(),
            accumulator: None,
        }
    }

    pub fn for_another_scene(&self) -> Self {
        Self { shaders: self.shaders.clone(), ..Self::new(self.gpu.clone(), self.fetch) }
    }

    /// Makes the device hold the scene, anchored for `wanted`. The upload that it has stays, if that loses
    /// less than a factor of `loss` in precision there.
    pub fn upload(&mut self, oracle: Oracle<'_>, wanted: Focus, loss: f64) -> Result<Uploaded> {
        let focus = wanted.or_home(oracle.scene.framing);
        let mut kept = self.resident.take();
        let is_ready = kept.as_ref().is_some_and(|resident| {
            let anchored = resident.anchoring.focus;
            resident.holds(oracle) && (anchored == focus || anchored.serves(&wanted, loss) && loss > 0.0)
        });
        if !is_ready {
            let meshes = oracle.scene.instances().map(|instance| instance.mesh.hierarchy());
            if !meshes.chain([oracle.bvh]).all(|hierarchy| hierarchy.is_packable()) {
                return Err(Error::Device("the kernel has room for about 23 million shapes".into()));
            }
            if !kept.as_mut().map_or(Ok(false), |resident| resident.update(&self.gpu, oracle, focus))? {
                kept = None;
            }
        }
        let resident =
            kept.map_or_else(|| Resident::new(&self.gpu, self.fetch, oracle, focus, self.tuning), Ok)?;
        if self.tuning.ray_queries && !is_ready {
            self.structure = Some(Structure::new(&self.gpu, oracle, &resident.top)?);
        }
        let Resident { memory, top, .. } = self.resident.insert(resident);
        Ok(Uploaded {
            memory: memory.clone(),
            structure: self.structure.clone(),
            contents: top.contents,
            focus: wanted,
            space: oracle.bvh.space,
            tables: top.tables,
        })
    }

    /// The bind group that the scene is read through, and how many words have been written to it.
    #[cfg(test)]
    pub fn written(&self) -> Option<(wgpu::BindGroup, usize)> {
        self.resident.as_ref().map(|resident| (resident.memory.bind_group.clone(), resident.memory.written))
    }

    #[cfg(test)]
    pub fn kernel_count(&self) -> usize {
        self.pipelines.len()
    }

    /// The whole text of the kernel for a job.
    pub fn source(&self, oracle: Oracle<'_>, scene: &Uploaded, job: &Job) -> String {
        scene.key_for(oracle, job, &self.shaders).link(&self.shaders.modules()).text
    }

    pub fn is_compiled(&self, oracle: Oracle<'_>, scene: &Uploaded, job: &Job) -> bool {
        self.index_of(&scene.key_for(oracle, job, &self.shaders)).is_some()
    }

    fn index_of(&self, key: &KernelKey) -> Option<usize> {
        self.pipelines.iter().position(|compiled| compiled.0.serves(key))
    }

    pub fn compilation(&self, oracle: Oracle<'_>, scene: &Uploaded, job: &Job) -> Compilation {
        self.compilation_of(scene, scene.key_for(oracle, job, &self.shaders))
    }

    fn compilation_of(&self, scene: &Uploaded, key: KernelKey) -> Compilation {
        Compilation { gpu: self.gpu.clone(), key, shaders: self.shaders.clone(), scene: scene.clone() }
    }

    pub fn adopt(&mut self, compiled: CompiledKernel) {
        self.pipelines.push(compiled);
    }

    /// Forgets the kernels that were compiled from the old shaders.
    pub fn replace_shaders(&mut self, shaders: Shaders) {
        self.pipelines.clear();
        self.shaders = shaders;
    }

    /// The kernel for a job, compiled now if it has not been before.
    pub fn kernel(&mut self, oracle: Oracle<'_>, scene: &Uploaded, job: &Job) -> Result<Kernel> {
        let start = (scene.focus.point - job.view.eye).dot(job.view.forward);
        let eye = oracle.eye_media(job);
        let kernel = self.compiled(scene, scene.key_for(oracle, job, &self.shaders))?;
        let has_samples = job.samples.len() > 1;
        if has_samples && self.accumulator.is_none() {
            self.accumulator = Some(compile_accumulator(&self.gpu)?);
        }
        Ok(Kernel {
            start,
            eye_media: media_list(&oracle.scene.objects.materials, &eye.media.materials()),
            eye_ceiling: job.zenith.dot(scene.space.point(eye.ceiling.unwrap_or_default() * job.zenith))
                as f32,
            accumulator: self.accumulator.clone().filter(|_| has_samples),
            ..kernel
        })
    }

    /// Makes the device ready for a list of rays, points or chords that are about the `focus`.
    pub fn asking<'a>(&'a mut self, oracle: Oracle<'a>, task: Task, focus: Focus) -> Result<Asking<'a>> {
        let scene = self.upload(oracle, focus, 0.0)?;
        let cuts = task == Task::Rays && !oracle.scene.presentation.cuts.is_empty();
        let kernel =
            self.compiled(&scene, KernelKey::for_list(scene.contents, scene.memory.arrangement, task, cuts))?;
        Ok(Asking { kernel, scheduler: &mut self.scheduler, oracle })
    }

    fn compiled(&mut self, scene: &Uploaded, key: KernelKey) -> Result<Kernel> {
        let index = self.index_of(&key).unwrap_or(self.pipelines.len());
        if index == self.pipelines.len() {
            self.adopt(self.compilation_of(scene, key).run()?);
        }
        self.gpu.check()?;
        Ok(scene.kernel(&self.gpu, &self.pipelines[index]))
    }
}
