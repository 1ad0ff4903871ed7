//! Measures a model's volumes on a renderer's back end.

use std::sync::Arc;

use super::Renderer;
use crate::gpu::{Focus, Task};
use crate::scene::Scene;
use crate::solids::{FlatUniverses, Span, VolumeOptions, Volumes};
use crate::support::error::{Error, Result};

/// Within the scene's cuts. `open` makes a renderer for a scene; that is returned too, for its notes.
pub fn volumes(
    scene: &Scene,
    options: VolumeOptions,
    open: impl FnOnce(&Scene) -> Result<Renderer>,
) -> Result<(Volumes, Renderer)> {
    let model = scene
        .model
        .as_ref()
        .ok_or_else(|| Error::Input("only an OpenMC model has cells to measure".into()))?;
    let flat = FlatUniverses::new(model);
    let mut renderer = open(&scene.with_solid(Arc::clone(&flat.solid)))?;
    let has_device = renderer.adapter().is_some();
    let mut device = |spans: &[Span]| {
        let on_gpu = renderer.try_gpu("chords", |tracer, oracle| {
            let uploaded = tracer.upload(oracle, Focus::of_rays(oracle, &[]), 0.0)?;
            tracer.probing_kernel(&uploaded, Task::Chords)?.chords(oracle, spans)
        })?;
        let chords = on_gpu.unwrap_or_else(|| renderer.oracle().chords(spans));
        Ok(chords.into_iter().map(Option::unwrap_or_default).collect())
    };
    let volumes = model.volumes(&flat, &scene.cuts, options, has_device.then_some(&mut device))?;
    Ok((volumes, renderer))
}
