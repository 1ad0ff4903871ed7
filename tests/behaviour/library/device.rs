//! A device and a texture of the caller's own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use quadray::{
    Backend, Error, InsideTest, Region, RenderOptions, Renderer, RendererOptions, Scene, Show, wgpu,
};
use wgpu::{TextureFormat, TextureUsages};

use crate::support::*;

/// No pixel of it is black, so none that was left out can pass for right.
const BALL: &str = "
camera = { eye = [0, -5, 0], look_at = [0, 0, 0] }
environment = { background = [0.1, 0.2, 0.3], sky = [0.9, 0.6, 0.3], ambient = 0.5 }
object = [{ type = 'sphere', center = [0.2, 0, 0.3], radius = 1 }]";

/// What a program has once it has opened a device.
pub struct Host {
    device: wgpu::Device,
    queue: wgpu::Queue,
}

impl Host {
    pub fn new() -> Self {
        let (device, queue) = open_device(wgpu::Limits::default());
        Self { device, queue }
    }

    pub fn renderer(&self, scene: &Scene) -> Renderer {
        Renderer::with_device(scene, &self.device, &self.queue, &RendererOptions::default())
    }

    pub fn texture(&self, size: [u32; 2]) -> wgpu::Texture {
        self.texture_with(size, |_| ())
    }

    fn texture_with(
        &self,
        [width, height]: [u32; 2],
        change: fn(&mut wgpu::TextureDescriptor<'_>),
    ) -> wgpu::Texture {
        let mut descriptor = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: TextureFormat::Rgba8Unorm,
            usage: TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC,
            view_formats: &[],
        };
        change(&mut descriptor);
        self.device.create_texture(&descriptor)
    }

    /// Fails unless the texture has the colours that `options` give to a picture, to within rounding.
    #[track_caller]
    fn assert_shows(&self, texture: &wgpu::Texture, renderer: &mut Renderer, options: &RenderOptions) {
        let (expected, texels) = (renderer.render(options).unwrap().to_srgb8(), self.read(texture));
        assert_eq!(texels.len(), expected.len());
        for (index, (texel, pixel)) in texels.iter().zip(expected).enumerate() {
            let is_alike = (0..3).all(|channel| texel[channel].abs_diff(pixel[channel]) <= 1);
            assert!(
                is_alike && texel[3] == 255,
                "pixel {index} is {texel:?}, not {pixel:?}, with {options:?}"
            );
        }
    }

    fn read(&self, texture: &wgpu::Texture) -> Vec<[u8; 4]> {
        let stride = (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (stride * texture.height()).into(),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            wgpu::Extent3d { depth_or_array_layers: 1, ..texture.size() },
        );
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        let bytes = buffer.get_mapped_range(..).unwrap();
        let rows = bytes.chunks(stride as usize);
        rows.flat_map(|row| &row.as_chunks().0[..texture.width() as usize]).copied().collect()
    }
}

#[test]
fn a_caller_s_device_traces_and_keeps_its_error_handler() {
    let open = |limits: wgpu::Limits| {
        let (device, queue) = open_device(limits);
        let heard = Arc::new(AtomicU32::new(0));
        let counter = Arc::clone(&heard);
        device.on_uncaptured_error(Arc::new(move |_| _ = counter.fetch_add(1, Ordering::Relaxed)));
        (device, queue, heard)
    };
    let (ball, view) = (
        scene("object = [{ type = 'sphere', radius = 1 }]"),
        along([0.0, 0.0, 5.0], [0.0, 0.0, -1.0], Show::Depth),
    );

    let (device, queue, heard) = open(wgpu::Limits::default());
    let mut renderer = Renderer::with_device(&ball, &device, &queue, &RendererOptions::default());
    assert!((draw(&mut renderer, &view).pixel(0, 0)[0] - 4.0).abs() < 1e-5 && renderer.adapter().is_some());
    assert!((renderer.cast(&[ray([0.0; 3], [1.0, 0.0, 0.0])]).unwrap()[0].unwrap().t - 1.0).abs() < 1e-5);
    _ = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 4,
        usage: wgpu::BufferUsages::empty(),
        mapped_at_creation: false,
    });
    assert_eq!(heard.load(Ordering::Relaxed), 1);

    // What goes wrong in our work comes back as an error, and never reaches their handler.
    let (device, queue, heard) =
        open(wgpu::Limits { max_storage_buffers_per_shader_stage: 1, ..wgpu::Limits::default() });
    assert!(matches!(
        Renderer::with_device(&ball, &device, &queue, &RendererOptions::default()).render(&view),
        Err(Error::Device(_))
    ));
    assert_eq!(heard.load(Ordering::Relaxed), 0);
}

#[test]
fn a_texture_gets_the_picture_s_colours() {
    let host = Host::new();
    let mut renderer = host.renderer(&scene(BALL));
    let part = Some(Region { x: 13, y: 5, width: 21, height: 18 });
    for (show, region) in
        [(Show::Shaded, None), (Show::Shaded, part), (Show::Normal, part), (Show::Depth, None)]
    {
        let mut options = options([43, 29], show);
        (options.samples, options.region) = (Some(3), region);
        let texture = host.texture(region.map_or([43, 29], |region| [region.width, region.height]));
        renderer.render_to_texture(&options, &texture).unwrap();
        host.assert_shows(&texture, &mut renderer, &options);
    }

    // With no size given, the picture takes the texture's, and fills its first mip level and layer.
    let texture =
        host.texture_with([20, 12], |it| (it.mip_level_count, it.size.depth_or_array_layers) = (2, 3));
    renderer.render_to_texture(&RenderOptions::default(), &texture).unwrap();
    host.assert_shows(&texture, &mut renderer, &options([20, 12], Show::Shaded));
    assert_eq!(renderer.take_notes(), [""; 0]);
}

#[test]
fn a_texture_of_more_than_a_million_pixels_has_no_seam() {
    let (host, mut options) = (Host::new(), options([1100, 1000], Show::Normal));
    let mut renderer = host.renderer(&scene(BALL));
    // The ball fills the picture, so that every row differs from the next.
    (options.fov, options.region) = (Some(10.0), Some(Region { x: 3, y: 5, width: 1090, height: 990 }));
    let texture = host.texture([1090, 990]);
    renderer.render_to_texture(&options, &texture).unwrap();
    host.assert_shows(&texture, &mut renderer, &options);
    assert_eq!(renderer.take_notes(), [""; 0]);
}

#[test]
fn an_unsuitable_texture_is_refused_and_harms_nothing() {
    let (host, ball, options) = (Host::new(), scene(BALL), options([8, 8], Show::Shaded));
    let mut on_host = host.renderer(&ball);
    let refuses = |renderer: &mut Renderer, texture: &wgpu::Texture, cause: &str| {
        let error = renderer.render_to_texture(&options, texture).unwrap_err();
        assert!(matches!(&error, Error::Input(message) if message.contains(cause)), "{error:?}");
    };
    let destroyed = host.texture([8, 8]);
    destroyed.destroy();
    for (texture, cause) in [
        (host.texture([8, 9]), "size, 8x8, not 8x9"),
        (
            host.texture_with([8, 8], |it| it.format = TextureFormat::Rgba16Float),
            "Rgba8Unorm, not Rgba16Float",
        ),
        (host.texture_with([8, 8], |it| it.usage = TextureUsages::COPY_DST), "STORAGE_BINDING"),
        (host.texture_with([8, 8], |it| it.dimension = wgpu::TextureDimension::D3), "D2, not D3"),
        (Host::new().texture([8, 8]), "not on the renderer's device"),
        (destroyed, "destroyed"),
    ] {
        refuses(&mut on_host, &texture, cause);
    }
    let texture = host.texture([8, 8]);
    for backend in [Backend::Cpu, Backend::Gpu] {
        refuses(&mut renderer(&ball, backend, InsideTest::Auto), &texture, "with_device");
    }
    on_host.render_to_texture(&options, &texture).unwrap();
    host.assert_shows(&texture, &mut on_host, &options);

    host.device.destroy();
    assert!(matches!(on_host.render_to_texture(&options, &texture), Err(Error::Device(_))));
}
