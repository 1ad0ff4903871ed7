//! Opens an adapter, and turns wgpu's panics and callbacks into errors.

use std::sync::{Arc, Mutex, OnceLock};

use super::adapter::is_software;
use crate::util::error::{Error, Result};
use crate::util::panics::quietly;

/// A software adapter has the host's memory, so its results are read where they lie.
const MAPPABLE: wgpu::Features = wgpu::Features::MAPPABLE_PRIMARY_BUFFERS;

const LOST: &str = "the device was lost";

/// An open device.
#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub info: wgpu::AdapterInfo,
    /// Whether the caller opened it, and so can have textures on it.
    pub is_borrowed: bool,
    /// The first thing that went wrong. Later errors only follow from it.
    failure: Arc<OnceLock<String>>,
    /// This lock is held to submit work, and to keep other threads from submitting.
    gate: Arc<Mutex<()>>,
}

impl Gpu {
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        Self::open_for(adapter, false)
    }

    pub fn open_for(adapter: &wgpu::Adapter, ray_queries: bool) -> Result<Self> {
        // The default limits, but with all the room for a scene that the adapter has.
        let most = adapter.limits();
        let limits = wgpu::Limits {
            max_buffer_size: most.max_buffer_size,
            max_storage_buffer_binding_size: most.max_storage_buffer_binding_size,
            max_texture_dimension_2d: most.max_texture_dimension_2d,
            ..wgpu::Limits::default().or_worse_values_from(&most)
        };
        if !ray_queries {
            return Self::open_with_limits(adapter, limits);
        }
        if !adapter.features().contains(wgpu::Features::EXPERIMENTAL_RAY_QUERY) {
            return Err(Error::Device(format!("{} has no ray queries", adapter.get_info().name)));
        }
        let max_storage_buffers_per_shader_stage = most.max_storage_buffers_per_shader_stage;
        Self::open_with_limits(
            adapter,
            wgpu::Limits { max_storage_buffers_per_shader_stage, ..limits }
                .using_acceleration_structure_values(most),
        )
    }

    /// Opens the device with ray queries, if the limits have room for them.
    pub fn open_with_limits(adapter: &wgpu::Adapter, required_limits: wgpu::Limits) -> Result<Self> {
        let info = adapter.get_info();
        let mut wanted = wgpu::Features::TIMESTAMP_QUERY;
        wanted.set(MAPPABLE, is_software(&info));
        let mut experimental_features = wgpu::ExperimentalFeatures::disabled();
        if required_limits.max_acceleration_structures_per_shader_stage > 0 {
            // SAFETY: wgpu warns that its ray queries may still have bugs. The user has asked for them by name.
            experimental_features = unsafe { wgpu::ExperimentalFeatures::enabled() };
            wanted |= wgpu::Features::EXPERIMENTAL_RAY_QUERY;
        }
        let descriptor = wgpu::DeviceDescriptor {
            experimental_features,
            label: Some("quadray"),
            required_features: adapter.features() & wanted,
            required_limits,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::Device(format!("cannot open {}: {error}", info.name)))?;

        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&failure), Arc::clone(&failure));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.to_string());
        }));
        device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| format!("{LOST}: {message}").trim_end_matches([':', ' ']).into());
        });
        Ok(Self { device, queue, info, is_borrowed: false, failure, gate: Arc::default() })
    }

    /// Wraps the caller's device. Its error handlers stay the caller's, so work on it must be `guarded`.
    pub fn borrowed(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            info: device.adapter_info(),
            is_borrowed: true,
            failure: Arc::default(),
            gate: Arc::default(),
        }
    }

    /// Runs `work`, and catches what wgpu finds wrong with it on this thread.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let scopes = [Validation, OutOfMemory, Internal].map(|filter| self.device.push_error_scope(filter));
        let result = work();
        for error in scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())) {
            self.failure.get_or_init(|| error.to_string());
        }
        self.check().and(result)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.failure, &other.failure)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        let cause = self.failure.get().cloned().unwrap_or_else(|| cause.to_string());
        Error::Device(format!("{} failed: {}", self.info.name, cause.trim()))
    }

    /// Gives the device up: every `check` fails from now on.
    pub fn fail(&self, cause: impl std::fmt::Display) -> Error {
        self.error(self.failure.get_or_init(|| cause.to_string()))
    }

    /// Runs calls of wgpu and egui that panic once the device is lost, and turns such a panic into an error.
    pub fn surviving_loss<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        // wgpu's message ends with its first cause.
        quietly(work).map_err(|message| self.fail(message.trim().lines().last().unwrap_or_default()))
    }

    /// Fails if anything has gone wrong on the device so far.
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(self.error(cause)))
    }

    /// Runs `work` while no other thread submits. wgpu needs that to configure a surface.
    pub fn exclusively<T>(&self, work: impl FnOnce() -> T) -> T {
        let _held = self.gate.lock();
        work()
    }

    pub fn submit(&self, commands: impl IntoIterator<Item = wgpu::CommandBuffer>) -> wgpu::SubmissionIndex {
        self.exclusively(|| self.queue.submit(commands))
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    pub fn max_binding_bytes(&self) -> u64 {
        let limits = self.device.limits();
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size)
    }

    /// Compiles a compute shader.
    pub fn pipeline(
        &self,
        entry_point: &str,
        source: &str,
        layouts: &[&wgpu::BindGroupLayout],
    ) -> wgpu::ComputePipeline {
        let label = Some(entry_point);
        let module = wgpu::ShaderModuleDescriptor { label, source: wgpu::ShaderSource::Wgsl(source.into()) };
        // wgpu's counters in the loops stay. They cost no waves, and without them SwiftShader never leaves a solid's traversal.
        let module = self.device.create_shader_module(module);
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &layouts.iter().copied().map(Some).collect::<Vec<_>>(),
            immediate_size: 0,
        });
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &module,
            entry_point: label,
            // No shader reads workgroup memory before writing it, and zeroing it can take seconds to compile.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }

    pub fn wait(&self, submission: wgpu::SubmissionIndex) -> Result<()> {
        self.poll_with(wgpu::PollType::Wait { submission_index: Some(submission), timeout: None })
    }

    pub fn wait_for_all(&self) -> Result<()> {
        self.poll_with(wgpu::PollType::wait_indefinitely())
    }

    /// Runs the callbacks of the work that is done, and does not wait for the rest.
    pub fn poll(&self) -> Result<()> {
        self.poll_with(wgpu::PollType::Poll)
    }

    fn poll_with(&self, how: wgpu::PollType) -> Result<()> {
        self.check()?;
        match self.surviving_loss(|| self.device.poll(how))? {
            Ok(_) => self.check(),
            // This is the only sign that someone else's device is lost, since its callback is theirs.
            Err(wgpu::PollError::WrongSubmissionIndex(..)) => Err(self.error(LOST)),
            Err(error) => Err(self.fail(error)),
        }
    }

    /// The usage of a buffer that a shader writes and the host reads.
    pub fn usage_for_results(&self) -> wgpu::BufferUsages {
        use wgpu::BufferUsages as Usage;
        let is_mappable = self.device.features().contains(MAPPABLE) && is_software(&self.info);
        let read = if is_mappable { Usage::MAP_READ } else { Usage::COPY_SRC };
        Usage::STORAGE | Usage::COPY_DST | read
    }

    pub fn buffer(&self, label: &str, bytes: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let descriptor = wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        };
        self.device.create_buffer(&descriptor)
    }

    pub fn texture(
        &self,
        label: &str,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        })
    }

    /// A storage buffer that holds `contents`.
    pub fn storage(&self, label: &str, contents: &[u8]) -> wgpu::Buffer {
        let buffer =
            self.buffer(label, contents.len(), wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST);
        self.queue.write_buffer(&buffer, 0, contents);
        buffer
    }
}
