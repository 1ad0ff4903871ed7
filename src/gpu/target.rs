//! A texture of the caller's, which a picture is to be drawn into.

use super::device::Gpu;
use super::memory::{group, group_layout};
use super::screen::{Converter, DeviceScreen, FORMAT, PICTURE_BINDING};
use crate::figure::Region;
use crate::util::error::{Error, Result};

const USAGE: wgpu::TextureUsages = wgpu::TextureUsages::STORAGE_BINDING;

/// A texture that is known to suit a region.
pub struct RenderTarget(wgpu::TextureView);

impl RenderTarget {
    pub fn new(gpu: &Gpu, texture: &wgpu::Texture, region: Region) -> Result<Self> {
        let needs = |what: String| Err(Error::input(format!("the texture needs {what}")));
        let (width, height) = (texture.width(), texture.height());
        if texture.format() != FORMAT {
            return needs(format!("the format {FORMAT:?}, not {:?}", texture.format()));
        } else if !texture.usage().contains(USAGE) {
            return needs("the usage STORAGE_BINDING".into());
        } else if texture.dimension() != wgpu::TextureDimension::D2 {
            return needs(format!("the dimension D2, not {:?}", texture.dimension()));
        } else if (width, height) != (region.width, region.height) {
            return needs(format!(
                "the picture's size, {}x{}, not {width}x{height}",
                region.width, region.height
            ));
        }
        let descriptor = wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            usage: Some(USAGE),
            mip_level_count: Some(1),
            array_layer_count: Some(1),
            ..Default::default()
        };
        // Only binding it shows whether it is alive and on this device. The trial has a record of
        // failure of its own, so that the caller's error does not count against the device.
        let trial = Gpu::borrowed(&gpu.device, &gpu.queue);
        let bind = || {
            let view = texture.create_view(&descriptor);
            let layout = group_layout(&trial, [PICTURE_BINDING]);
            group(&trial, &layout, [wgpu::BindingResource::TextureView(&view)]);
            Self(view)
        };
        trial
            .guarded(|| trial.surviving_loss(bind))
            .map_err(|_| Error::input("the texture has been destroyed, or is not on the renderer's device"))
    }

    pub fn screen(self, converter: &Converter) -> DeviceScreen {
        DeviceScreen { converter: converter.clone(), texture: self.0 }
    }
}
