//! Renders into a texture, on a wgpu device that the program has opened for itself.

use quadray::{RenderOptions, Renderer, RendererOptions, Scene, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 320, height: 180, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });

    let mut renderer =
        Renderer::with_device(&Scene::gallery("polygons")?, &device, &queue, &RendererOptions::default());
    let mut options = RenderOptions::default();
    options.samples = Some(1);
    renderer.render_to_texture(&options, &texture)?;
    println!("The texture on {} is ready to be sampled", adapter.get_info().name);
    Ok(())
}
