//! What lasts from one call to the next: devices with their hierarchies and kernels, and scenes as they were last shown.

use quadray::{Graphing, Integrator, RenderOptions, Renderer, RendererOptions, ShowingOptions, Visibility};

use crate::scene::Scene;
use crate::work::Outcome;

const MOST_SHOWN: usize = 4;

/// All that decides how a scene is shown.
#[derive(PartialEq)]
struct Showing {
    scene: u64,
    visibility: Visibility,
    /// A first view depends on the graphing, on which parts of the camera were given, and the integrator.
    first_view: Option<(Graphing, [bool; 5], Option<Integrator>)>,
}

#[derive(Default)]
pub struct Kept {
    /// The id of the process that made the renderers.
    process: u32,
    renderers: Vec<(RendererOptions, Renderer)>,
    /// The scenes as they were shown, with the notes on what was chosen. The most recent is last.
    shown: Vec<(Showing, quadray::Scene, Vec<String>)>,
}

impl Kept {
    pub fn showing(
        &mut self,
        Scene { scene, number, .. }: &Scene,
        showing: &ShowingOptions,
        first_view: Option<&RenderOptions>,
    ) -> Outcome<(quadray::Scene, Vec<String>)> {
        let visibility = showing.visibility(scene)?;
        let given = |&RenderOptions { eye, look_at, up, fov, ortho, .. }: &RenderOptions| {
            [eye.is_some(), look_at.is_some(), up.is_some(), fov.is_some(), ortho.is_some()]
        };
        let key = first_view.map(|options| (showing.graph, given(options), options.integrator));
        let key = Showing { scene: *number, visibility, first_view: key };
        let (shown, notes) = match (self.shown.iter().position(|known| known.0 == key), first_view) {
            (Some(index), _) => {
                let (_, shown, notes) = self.shown.remove(index);
                (shown, notes)
            }
            (None, Some(options)) => scene.first_view(&key.visibility, showing.graph, options)?,
            (None, None) => (scene.showing(&key.visibility)?, Vec::new()),
        };
        self.shown.push((key, shown.clone(), notes.clone()));
        self.shown.drain(..self.shown.len().saturating_sub(MOST_SHOWN));
        Ok((shown, notes))
    }

    /// Does `work` on a renderer, and returns its notes too. A renderer whose device fails is not kept.
    pub fn tracing<T>(
        &mut self,
        scene: &quadray::Scene,
        options: RendererOptions,
        work: impl FnOnce(&mut Renderer) -> Outcome<T>,
    ) -> Outcome<(T, Vec<String>)> {
        // A forked process can neither use its parent's devices nor close them.
        if std::mem::replace(&mut self.process, std::process::id()) != self.process {
            std::mem::forget(std::mem::take(&mut self.renderers));
        }
        let mut renderer = match self.renderers.iter().position(|known| known.0 == options) {
            Some(index) => self.renderers.swap_remove(index).1,
            None => Renderer::new(scene, &options)?,
        };
        renderer.set_scene(scene);
        let (outcome, notes) = (work(&mut renderer), renderer.take_notes());
        if !matches!(outcome, Err(quadray::Error::Device(_))) {
            self.renderers.push((options, renderer));
        }
        Ok((outcome?, notes))
    }
}
