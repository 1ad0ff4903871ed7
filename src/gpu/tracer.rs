//! Keeps a scene on the device, and the kernels that have been compiled for it.

use std::collections::HashMap;

use super::anchor::Focus;
use super::device::Gpu;
use super::dispatch::{Bindings, Kernel};
use super::kernel::{Task, Variant};
use super::memory::{Fetch, SceneMemory};
use super::pack::{Contents, Packed};
use super::shaders::Shaders;
use super::stopwatch::Stopwatch;
use super::tuning::Tuning;
use crate::bvh::Space;
use crate::cpu::Oracle;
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
    uploaded: Option<Uploaded>,
    pipelines: HashMap<Variant, wgpu::ComputePipeline>,
}

impl GpuTracer {
    pub fn new(gpu: Gpu, fetch: Fetch) -> Self {
        Self {
            gpu,
            shaders: Shaders::default(),
            tuning: Tuning::default(),
            stopwatch: None,
            fetch,
            uploaded: None,
            pipelines: HashMap::new(),
        }
    }

    pub fn for_another_scene(&self) -> Self {
        Self { shaders: self.shaders.clone(), ..Self::new(self.gpu.clone(), self.fetch) }
    }

    /// Packs the scene about `wanted`, unless what is on the device loses less than a factor of
    /// `loss` in precision there.
    pub fn upload(&mut self, oracle: Oracle<'_>, wanted: Focus, loss: f64) -> Result<Uploaded> {
        if let Some(uploaded) = self.uploaded.take().filter(|uploaded| uploaded.focus.serves(&wanted, loss)) {
            return Ok(Uploaded { focus: wanted, ..self.uploaded.insert(uploaded).clone() });
        }
        let Packed { words, contents, focus, first_material } = Packed::new(oracle, wanted, self.tuning);
        let memory = SceneMemory::upload(&self.gpu, self.fetch, words)?;
        Ok(self
            .uploaded
            .insert(Uploaded {
                memory,
                contents,
                focus,
                space: oracle.bvh.space,
                first_material: first_material as u32,
            })
            .clone())
    }

    /// Makes the next `upload` pack anew, as it must for another scene.
    pub fn forget_scene(&mut self) {
        self.uploaded = None;
    }

    pub fn is_compiled(&self, scene: &Uploaded, job: &Job) -> bool {
        self.pipelines.contains_key(&Variant::new(scene.contents, scene.memory.arrangement, job))
    }

    /// The kernel for a job, compiled now if it has not been before.
    pub fn kernel(&mut self, scene: &Uploaded, job: &Job) -> Result<Kernel> {
        let is_new = !self.is_compiled(scene, job);
        let start = (scene.focus.point - job.view.eye).dot(job.view.forward);
        let kernel = Kernel {
            start,
            ..self.compiled(scene, Variant::new(scene.contents, scene.memory.arrangement, job))?
        };
        if is_new {
            kernel.warm_up(job)?;
        }
        Ok(kernel)
    }

    pub fn casting_kernel(&mut self, scene: &Uploaded, cuts: bool) -> Result<Kernel> {
        self.compiled(scene, Variant::for_list(scene.contents, scene.memory.arrangement, Task::Rays, cuts))
    }

    pub fn locating_kernel(&mut self, scene: &Uploaded) -> Result<Kernel> {
        self.compiled(scene, Variant::for_list(scene.contents, scene.memory.arrangement, Task::Points, false))
    }

    fn compiled(&mut self, scene: &Uploaded, variant: Variant) -> Result<Kernel> {
        let gpu = &self.gpu;
        let pipeline = self.pipelines.entry(variant).or_insert_with(|| {
            let (entry_point, layout) = match variant.task {
                Task::Pixels => ("render", Bindings::layout(gpu)),
                Task::Rays => ("find_hits", super::cast::layout(gpu)),
                Task::Points => ("find_cells", super::cast::layout(gpu)),
            };
            gpu.pipeline(entry_point, &variant.source(&self.shaders), &[&layout, &scene.memory.layout])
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
