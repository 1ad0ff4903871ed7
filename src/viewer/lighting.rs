//! How light is followed and shown in the window.

use crate::request::RenderOptions;
use crate::scene::{Integrator, Scene, Tone};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lighting {
    pub integrator: Integrator,
    /// Each integrator keeps its own.
    depths: [u32; 2],
    pub exposure: f64,
    pub tone: Tone,
}

impl Lighting {
    pub fn of(scene: &Scene, flags: &RenderOptions) -> Self {
        let settings = &scene.settings;
        Self {
            integrator: flags.integrator_for(scene),
            depths: [Integrator::Whitted, Integrator::Path]
                .map(|each| flags.depth.unwrap_or(settings.depth_for(each))),
            exposure: flags.exposure.unwrap_or(settings.exposure),
            tone: flags.tone.unwrap_or(settings.tone),
        }
    }

    pub fn depth(&self) -> u32 {
        self.depths[self.integrator as usize]
    }

    pub fn depth_mut(&mut self) -> &mut u32 {
        &mut self.depths[self.integrator as usize]
    }

    pub fn switch_integrator(&mut self) {
        self.integrator =
            if self.integrator == Integrator::Path { Integrator::Whitted } else { Integrator::Path };
    }

    /// They leave out what the scene says already, so that a command made of them is short.
    pub fn options(&self, scene: &Scene) -> RenderOptions {
        let settings = &scene.settings;
        RenderOptions {
            depth: Some(self.depth()),
            integrator: Some(self.integrator).filter(|&own| own != settings.integrator),
            exposure: Some(self.exposure).filter(|&own| own != settings.exposure),
            tone: Some(self.tone).filter(|&own| own != settings.tone),
            ..RenderOptions::default()
        }
    }
}
