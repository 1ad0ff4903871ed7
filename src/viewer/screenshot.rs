//! Renders the view to a file at any size, on a thread of its own.

use std::path::PathBuf;
use std::thread::JoinHandle;

use super::event::{Event, Messenger};
use super::tracer::Request;
use crate::gpu::{Focus, Gpu};
use crate::lab::Setup;
use crate::picture::Picture;
use crate::render::Job;
use crate::util::error::Result;
use crate::util::output::Outputs;
use crate::util::progress::Progress;
use crate::util::text::printable;

pub struct Screenshot {
    pub thread: JoinHandle<()>,
    pub progress: Progress,
}

impl Screenshot {
    /// Fails at once if the size or the path will not do. `outputs` protects the files that the window reads.
    pub fn start(
        request: Request,
        path: PathBuf,
        mut outputs: Outputs,
        gpu: Option<&Gpu>,
        setup: &Setup,
        messenger: Messenger,
    ) -> Result<Self> {
        let job = Job::new(&request.world.scene, &request.options)?;
        let encode = Picture::encoder(&path)?;
        let output = outputs.open(&path)?;
        let is_too_close = || Focus::of(request.oracle(), &job.view).is_too_close_in(&request.world.scene);
        let gpu = gpu.filter(|_| !is_too_close()).cloned();
        let mut setup = setup.clone();
        setup.options.inside_test = request.inside_test;
        let progress = job.progress.clone();
        let work = move || {
            let mut renderer = setup.renderer_on(&request.world.scene, gpu);
            renderer.tracer.may_fall_back = setup.options.may_fall_back();
            let (picture, _) = renderer.run(&job)?;
            output.write(&encode(&picture)?)?;
            Ok(printable(&path.to_string_lossy()))
        };
        let thread = std::thread::spawn(move || messenger.send(Event::ScreenshotDone(work())));
        Ok(Self { thread, progress })
    }
}
