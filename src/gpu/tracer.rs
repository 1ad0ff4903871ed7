//! Keeps a scene on the device, and the kernels that have been compiled for it.

use std::collections::HashMap;

use super::device::Gpu;
use super::dispatch::{Bindings, Kernel};
use super::kernel::{KernelKey, Task};
use super::memory::{Fetch, SceneMemory};
use super::pack::Contents;
use super::resident::Resident;
use super::shaders::Shaders;
use super::stopwatch::Stopwatch;
use super::tuning::Tuning;
use crate::bvh::Space;
use crate::cpu::Oracle;
use crate::geometry::Focus;
use crate::request::Job;
use crate::support::error::Result;

/// A scene on the device.
#[derive(Clone)]
pub struct Uploaded {
    memory: SceneMemory,
    contents: Contents,
    focus: Focus,
    space: Space,
    first_material: u32,
}

pub struct GpuTracer {
    pub gpu: Gpu,
    pub shaders: Shaders,
    pub tuning: Tuning,
    /// Only a benchmark has one.
    pub stopwatch: Option<Stopwatch>,
    fetch: Fetch,
    resident: Option<Resident>,
    pipelines: HashMap<KernelKey, wgpu::ComputePipeline>,
}

impl GpuTracer {
    pub fn new(gpu: Gpu, fetch: Fetch) -> Self {
        Self {
            gpu,
            shaders: Shaders::default(),
            tuning: Tuning::default(),
            stopwatch: None,
            fetch,
            resident: None,
            pipelines: HashMap::new(),
        }
    }

    pub fn for_another_scene(&self) -> Self {
        Self { shaders: self.shaders.clone(), ..Self::new(self.gpu.clone(), self.fetch) }
    }

    /// Makes the device hold the scene, anchored for `wanted`. What it holds already stays, if that loses
    /// less than a factor of `loss` in precision there.
    pub fn upload(&mut self, oracle: Oracle<'_>, wanted: Focus, loss: f64) -> Result<Uploaded> {
        let focus = wanted.or_home(oracle.scene.framing);
        let mut kept = self.resident.take();
        if let Some(resident) = &mut kept {
            let anchored = resident.anchoring.focus;
            let is_ready =
                resident.holds(oracle) && (anchored == focus || anchored.serves(&wanted, loss) && loss > 0.0);
            if !is_ready && !resident.update(&self.gpu, oracle, focus)? {
                kept = None;
            }
        }
        let resident =
            kept.map_or_else(|| Resident::new(&self.gpu, self.fetch, oracle, focus, self.tuning), Ok)?;
        let Resident { memory, top, .. } = self.resident.insert(resident);
        Ok(Uploaded {
            memory: memory.clone(),
            contents: top.contents,
            focus: wanted,
            space: oracle.bvh.space,
            first_material: top.first_material as u32,
        })
    }

    /// The bind group that the scene is read through, and how many words have been written to it.
    #[cfg(test)]
    pub fn written(&self) -> Option<(wgpu::BindGroup, usize)> {
        self.resident.as_ref().map(|resident| (resident.memory.bind_group.clone(), resident.memory.written))
    }

    pub fn is_compiled(&self, scene: &Uploaded, job: &Job) -> bool {
        self.pipelines.contains_key(&KernelKey::new(scene.contents, scene.memory.arrangement, job))
    }

    /// The kernel for a job, compiled now if it has not been before.
    pub fn kernel(&mut self, scene: &Uploaded, job: &Job) -> Result<Kernel> {
        let is_new = !self.is_compiled(scene, job);
        let start = (scene.focus.point - job.view.eye).dot(job.view.forward);
        let kernel = Kernel {
            start,
            ..self.compiled(scene, KernelKey::new(scene.contents, scene.memory.arrangement, job))?
        };
        if is_new {
            kernel.warm_up(job)?;
        }
        Ok(kernel)
    }

    pub fn casting_kernel(&mut self, scene: &Uploaded, cuts: bool) -> Result<Kernel> {
        self.compiled(scene, KernelKey::for_list(scene.contents, scene.memory.arrangement, Task::Rays, cuts))
    }

    pub fn locating_kernel(&mut self, scene: &Uploaded) -> Result<Kernel> {
        self.compiled(
            scene,
            KernelKey::for_list(scene.contents, scene.memory.arrangement, Task::Points, false),
        )
    }

    fn compiled(&mut self, scene: &Uploaded, variant: KernelKey) -> Result<Kernel> {
        let gpu = &self.gpu;
        let pipeline = self.pipelines.entry(variant).or_insert_with(|| {
            let (entry_point, layout) = match variant.task {
                Task::Pixels => ("render", Bindings::layout(gpu)),
                Task::Rays => ("find_hits", super::cast::layout(gpu)),
                Task::Points => ("find_cells", super::cast::layout(gpu)),
            };
            gpu.pipeline(
                entry_point,
                &variant.source(self.shaders.texts(variant.contents.kinds)),
                &[&layout, &scene.memory.layout],
            )
        });
        gpu.check()?;
        Ok(Kernel {
            gpu: gpu.clone(),
            pipeline: pipeline.clone(),
            scene: scene.memory.bind_group.clone(),
            space: scene.space,
            start: 0.0,
            first_material: scene.first_material,
            workgroup_size: self.tuning.workgroup_size,
        })
    }
}
