//! The viewer's kernels, which another thread compiles, so that tracing never waits for one.

use std::thread::JoinHandle;

use crate::gpu::{Compiled, Focus, Gpu, GpuTracer, Kernel, Shaders};
use crate::lab::Setup;
use crate::render::{Job, Oracle};
use crate::util::error::{Error, Result};

/// The end of a compilation, and the shaders that it was of.
pub type Attempt = (Shaders, Result<Compiled>);

pub struct Kernels {
    tracer: GpuTracer,
    /// The last shaders that the user saved, and the last that the device took.
    saved: Shaders,
    good: Shaders,
    compiler: Option<JoinHandle<()>>,
}

impl Kernels {
    pub fn new(gpu: &Gpu, setup: &Setup) -> Self {
        let mut tracer = GpuTracer::new(gpu.clone(), setup.options.fetch);
        setup.equip(&mut tracer);
        Self { tracer, saved: setup.shaders.clone(), good: setup.shaders.clone(), compiler: None }
    }

    pub fn use_shaders(&mut self, shaders: &Shaders) {
        if !self.saved.is_same(shaders) {
            self.saved = shaders.clone();
            self.tracer.replace_shaders(shaders.clone());
        }
    }

    /// None if it is not compiled yet. `on_end` then hears of this compilation, unless an earlier one is still under way.
    pub fn kernel(
        &mut self,
        oracle: Oracle<'_>,
        job: &Job,
        (focus, loss): (Focus, f64),
        on_end: impl FnOnce(Attempt) + Send + 'static,
    ) -> Result<Option<Kernel>> {
        let scene = self.tracer.upload(oracle, focus, loss)?;
        if self.tracer.is_compiled(&scene, job) {
            return self.tracer.kernel(oracle, &scene, job).map(Some);
        }
        if self.compiler.is_none() {
            let (shaders, compilation) = (self.tracer.shaders.clone(), self.tracer.compilation(&scene, job));
            self.compiler = Some(std::thread::spawn(move || on_end((shaders, compilation.run()))));
        }
        Ok(None)
    }

    /// If the device has refused newly saved shaders, it goes back to the last good ones. An error comes
    /// with whether it is worth tracing again.
    pub fn hear(&mut self, (shaders, compiled): Attempt) -> Result<(), (Error, bool)> {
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
