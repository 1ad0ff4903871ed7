//! All that depends on the device: the surface, egui's renderer and the tracer. If the device is
//! lost, this is made anew and the rest of the viewer carries on.

use std::sync::Arc;

use winit::window::Window;

use super::backdrop::Backdrop;
use super::event::Messenger;
use super::kernels::Kernels;
use super::tracer::Tracer;
use crate::backend::Backend;
use crate::figure::Region;
use crate::gpu::{self, DRIVER_ADVICE, Gpu};
use crate::lab::Setup;
use crate::util::error::{Error, Result};
use crate::util::panics::quietly;

/// The window is cleared to the panel's colour, which costs far less than painting it.
const PANEL_COLOR: wgpu::Color = wgpu::Color { r: 0.106, g: 0.106, b: 0.106, a: 1.0 };

const NO_SURFACE: &str = "no GPU adapter can draw in the window";

/// What the interface wants drawn.
pub struct Painting {
    pub shapes: Vec<egui::epaint::ClippedShape>,
    pub pixels_per_point: f32,
    pub picture: Region,
}

pub struct Display {
    pub tracer: Tracer,
    /// The device that draws the window.
    pub gpu: Gpu,
    /// The device that runs the kernel, unless the CPU traces.
    pub tracing: Option<Gpu>,
    pub input: egui_winit::State,
    pub backdrop: Backdrop,
    window: Arc<Window>,
    /// The surface is None from its loss until the next frame.
    surface: Option<wgpu::Surface<'static>>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    renderer: egui_wgpu::Renderer,
}

/// Even the CPU back end needs an adapter to draw the window.
fn without_driver(cause: &str) -> Error {
    Error::Device(format!(
        "{cause}; {DRIVER_ADVICE}\nThe viewer needs a driver, and `quadray render` needs none"
    ))
}

fn create_surface(window: &Arc<Window>) -> Result<wgpu::Surface<'static>> {
    let unusable = |error| without_driver(&format!("{NO_SURFACE}: {error}"));
    gpu::instance().create_surface(Arc::clone(window)).map_err(unusable)
}

impl Display {
    pub fn new(window: &Arc<Window>, setup: &Setup, messenger: Messenger) -> Result<Self> {
        let options = &setup.options;
        let mut adapters = gpu::adapters();
        if adapters.is_empty() {
            return Err(without_driver("no GPU adapter was found"));
        }
        // A name that matches no adapter at all gets its own error.
        gpu::choose_adapter(adapters.clone(), options.adapter.as_deref())?;
        let surface = create_surface(window)?;
        adapters.retain(|adapter| adapter.is_surface_supported(&surface));
        let unusable = || without_driver(NO_SURFACE);
        let adapter = gpu::choose_adapter(adapters, options.adapter.as_deref()).map_err(|_| unusable())?;
        let gpu = setup.open(&adapter)?;
        let tracing = match gpu::is_software(&gpu.info) {
            _ if options.backend == Backend::Cpu => None,
            // The oracle is mostly faster than a software adapter, never much slower, and needs no compiling.
            true if options.may_fall_back() => None,
            // A software driver holds up all its queues while it compiles, so the kernel gets a device of its own.
            true => Some(setup.open(&gpu::adapter_apart(&adapter))?),
            false => Some(gpu.clone()),
        };

        let mut config = surface.get_default_config(&adapter, 1, 1).ok_or_else(unusable)?;
        // The picture is sRGB already. An 8-bit format that does not encode it again keeps every value.
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = egui_wgpu::preferred_framebuffer_format(&formats).unwrap_or(config.format);
        let format = config.format.remove_srgb_suffix();
        config.view_formats.extend((format != config.format).then_some(format));
        config.present_mode = wgpu::PresentMode::AutoVsync;
        let exact = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let renderer = egui_wgpu::Renderer::new(&gpu.device, format, exact);

        let largest = gpu.device.limits().max_texture_dimension_2d as usize;
        let scale = Some(window.scale_factor() as f32);
        let context = egui::Context::default();
        super::style::set_style(&context);
        let input =
            egui_winit::State::new(context, egui::ViewportId::ROOT, window, scale, None, Some(largest));
        Ok(Self {
            tracer: Tracer::start(
                &gpu,
                tracing.as_ref().map(|tracing| Kernels::new(tracing, &gpu, setup)),
                messenger,
            ),
            tracing,
            backdrop: Backdrop::new(&gpu, format),
            gpu,
            input,
            window: Arc::clone(window),
            surface: Some(surface),
            config,
            is_configured: false,
            renderer,
        })
    }

    /// Takes egui's changes to its textures, and draws `painting` if there is one.
    /// Returns whether the window now shows it.
    pub fn paint(&mut self, mut textures: egui::TexturesDelta, painting: Option<Painting>) -> Result<bool> {
        for (id, deltas) in textures.set.drain() {
            for delta in &deltas {
                self.renderer.update_texture(&self.gpu.device, &self.gpu.queue, id, delta);
            }
        }
        let gpu = self.gpu.clone();
        let is_shown = painting.map_or(Ok(false), |painting| gpu.surviving_loss(|| self.draw(painting))?);
        textures.free.drain().for_each(|id| self.renderer.free_texture(&id));
        self.gpu.check().and(is_shown)
    }

    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let size = self.window.inner_size();
        let largest = self.gpu.device.limits().max_texture_dimension_2d;
        let (width, height) = (size.width.min(largest), size.height.min(largest));
        if width == 0 || height == 0 {
            return Ok(None);
        }
        if self.surface.is_none() {
            self.surface = Some(create_surface(&self.window)?);
            self.is_configured = false;
        }
        let Some(surface) = &self.surface else { return Ok(None) };
        if !self.is_configured || (width, height) != (self.config.width, self.config.height) {
            (self.config.width, self.config.height) = (width, height);
            self.is_configured = true;
            self.gpu.exclusively(|| surface.configure(&self.gpu.device, &self.config));
        }
        self.gpu.check()?;

        use wgpu::CurrentSurfaceTexture as Current;
        match surface.get_current_texture() {
            Current::Success(frame) => return Ok(Some(frame)),
            Current::Suboptimal(frame) => {
                self.is_configured = false;
                return Ok(Some(frame));
            }
            // The window system asks for a new frame when the window comes back into sight.
            Current::Occluded => return Ok(None),
            Current::Timeout => (),
            Current::Outdated => self.is_configured = false,
            Current::Lost => self.surface = None,
            Current::Validation => return Err(self.gpu.error("the window's surface is invalid")),
        }
        self.window.request_redraw();
        Ok(None)
    }

    fn draw(&mut self, Painting { shapes, pixels_per_point, picture }: Painting) -> Result<bool> {
        let Some(frame) = self.acquire()? else { return Ok(false) };
        let meshes = self.input.egui_ctx().tessellate(shapes, pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [self.config.width, self.config.height],
            pixels_per_point,
        };
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let uploads =
            self.renderer.update_buffers(&self.gpu.device, &self.gpu.queue, &mut encoder, &meshes, &screen);

        let target = wgpu::RenderPassColorAttachment {
            view: &frame.texture.create_view(&wgpu::TextureViewDescriptor {
                format: Some(self.config.format.remove_srgb_suffix()),
                ..Default::default()
            }),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations { load: wgpu::LoadOp::Clear(PANEL_COLOR), store: wgpu::StoreOp::Store },
        };
        let descriptor =
            wgpu::RenderPassDescriptor { color_attachments: &[Some(target)], ..Default::default() };
        let mut pass = encoder.begin_render_pass(&descriptor).forget_lifetime();
        // The window may have shrunk since the interface was laid out.
        if picture.x + picture.width <= self.config.width && picture.y + picture.height <= self.config.height
        {
            self.backdrop.draw(&mut pass, picture);
        }
        self.renderer.render(&mut pass, &meshes, &screen);
        drop(pass);

        let _turn = self.tracer.turns.take();
        self.gpu.submit(uploads.into_iter().chain([encoder.finish()]));
        self.window.pre_present_notify();
        self.gpu.exclusively(|| self.gpu.queue.present(frame));
        Ok(true)
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        // The surface must be dropped while no other thread submits. Dropping it panics if the device was
        // lost in the middle of a frame.
        let surface = self.surface.take();
        let _ = self.gpu.exclusively(|| quietly(|| drop(surface)));
    }
}
