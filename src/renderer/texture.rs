//! Pictures that stay on the caller's device.

use super::Renderer;
use crate::gpu::{Converter, Load, RenderTarget, Screen, ScreenWork, Undone};
use crate::render::{Job, RenderOptions};
use crate::util::error::Error;

impl Renderer {
    /// Draws into a texture on the device that was given to [`with_device`](Self::with_device), and returns
    /// once it is drawn. No pixels are read back, unless the driver skips work that the CPU must finish.
    ///
    /// The texture needs the format `Rgba8Unorm` and the usage `STORAGE_BINDING`. Its first mip level and
    /// layer get the colours of [`Picture::to_srgb8`](crate::Picture::to_srgb8), with an alpha of 1. It must
    /// have the size of `options.region`, or else of `options.size`. With neither, the picture takes its size.
    ///
    /// # Errors
    /// The errors of [`render`](Self::render), after which the texture may be partly drawn. [`Error::Input`] if
    /// the texture does not suit, `options.transparent` is set, or the renderer is not on the caller's device.
    pub fn render_to_texture(
        &mut self,
        options: &RenderOptions,
        texture: &wgpu::Texture,
    ) -> Result<(), Error> {
        let Some(tracer) = self.tracer.gpu.as_ref().filter(|tracer| tracer.gpu.is_borrowed) else {
            return Err(Error::input("only a renderer made by `with_device` can draw into a texture"));
        };
        if options.transparent {
            return Err(Error::input("a texture is drawn opaque; `render` gives a transparent picture"));
        }
        let own_size = options.region.is_none().then(|| [texture.width(), texture.height()]);
        let job = Job::new(
            self.tracer.scene(),
            &RenderOptions { size: options.size.or(own_size), ..options.clone() },
        )?;
        let target = RenderTarget::new(&tracer.gpu, texture, job.region)?;
        job.check_samples()?;
        job.progress.fail_if_cancelled()?;

        let focus = self.tracer.focus_for(&job);
        let drawn = self.tracer.try_gpu("samples", |tracer, oracle| {
            let uploaded = tracer.upload(oracle, focus, 0.0)?;
            let kernel = tracer.kernel(oracle, &uploaded, &job)?;
            let converter = self.converter.get_or_insert_with(|| Converter::new(&tracer.gpu));
            tracer.scheduler.begin(Load::of_job(&kernel, oracle, &job));
            let mut work =
                ScreenWork::new(kernel, oracle, &job, Screen::Device(target.screen(converter)), false);
            tracer.scheduler.finish(&mut work)?;
            Ok(((), Undone { count: work.cpu_samples, ..Undone::default() }))
        });
        drawn.map(drop)
    }
}
