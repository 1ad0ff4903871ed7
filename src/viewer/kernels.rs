//! The viewer's kernels, which another thread compiles, so that tracing never waits for one.

use std::thread::JoinHandle;

use super::film::Feed;
use crate::gpu::{CompiledKernel, Converter, Focus, Gpu, GpuTracer, Kernel, Patience, Scheduler, Shaders};
use crate::lab::Setup;
use crate::render::{Counts, Detail, Job, Oracle};
use crate::util::error::{Error, Result};

/// The shaders that were compiled, and the result.
pub type Attempt = (Shaders, Result<CompiledKernel>);

pub struct Kernels {
    tracer: GpuTracer,
    /// The last shaders that the user saved.
    saved: Shaders,
    /// The last shaders that the device accepted.
    good: Shaders,
    compiler: Option<JoinHandle<()>>,
    /// Drafts and refinements cost different amounts, so each has a pace of its own.
    drafts: Scheduler,
    refinements: Scheduler,
    converter: Option<Converter>,
}

impl Kernels {
    /// `gpu` runs the kernels, and may be the `window`'s device too.
    pub fn new(gpu: &Gpu, window: &Gpu, setup: &Setup) -> Self {
        let mut tracer = GpuTracer::new(gpu.clone(), setup.options.fetch);
        setup.equip(&mut tracer);
        Self {
            tracer,
            saved: setup.shaders.clone(),
            good: setup.shaders.clone(),
            compiler: None,
            drafts: Scheduler::new(gpu, Patience::DRAFT),
            refinements: Scheduler::new(gpu, Patience::INTERACTIVE),
            converter: gpu.is_same(window).then(|| Converter::new(gpu)),
        }
    }

    /// What the `kernel` needs to trace a job, of which the oracle has made a `probe`.
    pub fn feed(&mut self, kernel: Kernel, job: &Job, probe: &Counts) -> Feed<'_> {
        let scheduler = if job.detail == Detail::Full { &mut self.refinements } else { &mut self.drafts };
        Feed { kernel, scheduler, converter: self.converter.as_ref(), tests: probe.tests.total() }
    }

    pub fn use_shaders(&mut self, shaders: &Shaders) {
        if !self.saved.is_same(shaders) {
            self.saved = shaders.clone();
            self.tracer.replace_shaders(shaders.clone());
        }
    }

    /// Returns None if the kernel is not compiled yet. Unless a compilation is under way, one then starts, and calls `on_end`.
    pub fn kernel(
        &mut self,
        oracle: Oracle<'_>,
        job: &Job,
        focus: Focus,
        loss: f64,
        on_end: impl FnOnce(Attempt) + Send + 'static,
    ) -> Result<Option<Kernel>> {
        let scene = self.tracer.upload(oracle, focus, loss)?;
        if self.tracer.is_compiled(oracle, &scene, job) {
            return self.tracer.kernel(oracle, &scene, job).map(Some);
        }
        if self.compiler.is_none() {
            let shaders = self.tracer.shaders.clone();
            let compilation = self.tracer.compilation(oracle, &scene, job);
            self.compiler = Some(std::thread::spawn(move || on_end((shaders, compilation.run()))));
        }
        Ok(None)
    }

    /// Takes in the result of a compilation. After an error, the last good shaders come back into use, and the flag
    /// says whether they differ from those that failed, so that tracing can go on.
    pub fn finish_compilation(&mut self, (shaders, compiled): Attempt) -> Result<(), (Error, bool)> {
        self.wait();
        match compiled {
            _ if !shaders.is_same(&self.tracer.shaders) => (),
            Ok(compiled) => {
                self.tracer.adopt(compiled);
                self.good = shaders;
            }
            Err(error) => {
                self.tracer.replace_shaders(self.good.clone());
                return Err((error, !shaders.is_same(&self.good)));
            }
        }
        Ok(())
    }

    fn wait(&mut self) {
        let _ = self.compiler.take().map(JoinHandle::join);
    }
}

impl Drop for Kernels {
    /// Drivers crash if the process ends while a thread is inside them.
    fn drop(&mut self) {
        self.wait();
    }
}
