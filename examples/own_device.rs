//! Renders on a wgpu device that the program has opened for itself.

use quadray::{RenderOptions, Renderer, RendererOptions, Scene, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let mut renderer =
        Renderer::with_device(&Scene::gallery("polygons")?, &device, &queue, &RendererOptions::default());
    let mut options = RenderOptions::default();
    (options.size, options.samples) = (Some([320, 180]), Some(1));
    let picture = renderer.render(&options)?;
    println!(
        "The middle pixel is {:?} on {}",
        picture.pixel(160, 90),
        renderer.adapter().unwrap_or("the CPU")
    );
    Ok(())
}
