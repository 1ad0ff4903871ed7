//! The messages from the viewer's other threads to the main one.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::world::Loaded;
use crate::gpu::{Gpu, Shaders};
use crate::render::Detail;
use crate::util::error::{Error, Result};

/// What the other threads tell the main one.
pub enum Event {
    Loader(Box<News>),
    /// A file in the folder of `--shaders` has been saved.
    Shaders(Result<Shaders>),
    /// The desktop's file dialog has closed.
    Chosen(FileChoice),
    Traced(TracedPicture),
    /// The tracer cannot go on with this scene, or this device.
    TracerFailed(Gpu, Error),
    /// Some glass in the finished picture is black, and this ray depth would light it.
    DepthNeeded(u32),
    ScreenshotDone(Result<String>),
}

pub enum FileChoice {
    File(PathBuf),
    Cancelled,
    /// The desktop has no dialog to show.
    Unavailable,
}

/// Sends events to the main thread.
#[derive(Clone)]
pub struct Messenger(Arc<dyn Fn(Event) + Send + Sync>);

impl Messenger {
    pub fn new(deliver: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self(Arc::new(deliver))
    }

    pub fn send(&self, event: Event) {
        self.0(event);
    }
}

/// Why a scene was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Opened,
    ChangedOnDisk,
    Saved,
}

/// What the loader reports.
pub enum News {
    Loading(String),
    Loaded(Loaded, Reason),
    /// The open document has been rebuilt with its edits.
    Edited(Loaded),
    /// The edits have an error, which the next ones may put right.
    EditFailed(Error),
    Failed(Error, Reason),
}

/// What traced a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TracedBy {
    Kernel,
    KernelAndCpu,
    Cpu,
    CpuWhileCompiling,
    CpuForCloseUp,
}

/// A picture to show, and what it took.
#[derive(Clone)]
pub struct TracedPicture {
    pub gpu: Gpu,
    pub source: TracedBy,
    pub texture: wgpu::TextureView,
    pub size: [u32; 2],
    pub depth: u32,
    pub detail: Detail,
    /// The number of samples that are done, and the number that is wanted.
    pub samples: [usize; 2],
    /// The time for one sample of every pixel.
    pub pass_time: Duration,
    pub rays_per_second: f64,
}

impl TracedPicture {
    pub fn is_draft(&self) -> bool {
        self.detail != Detail::Full
    }

    /// Whether every pixel has a sample. Pixels that have none are transparent.
    pub fn is_whole(&self) -> bool {
        self.samples[0] > 0
    }

    pub fn source_name(&self) -> &str {
        match self.source {
            TracedBy::Kernel => &self.gpu.info.name,
            TracedBy::KernelAndCpu => "CPU, where the kernel did not finish",
            TracedBy::Cpu => "CPU",
            TracedBy::CpuWhileCompiling => "CPU, while the kernel compiles",
            TracedBy::CpuForCloseUp => "CPU, since f32 cannot draw so close a view",
        }
    }
}
