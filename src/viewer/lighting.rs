//! How light is followed and shown in the window.

use crate::render::RenderOptions;
use crate::scene::{Integrator, RenderSettings, Scene, Tone};
use crate::util::options::{Choice, Options};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lighting {
    pub integrator: Integrator,
    /// Each integrator keeps its own depth. Where none is stated, glass does not count toward the default.
    depths: [Option<u32>; Integrator::ALL.len()],
    pub exposure: f64,
    pub tone: Tone,
    /// The settings that the flags state. Any that the window has no control for is passed on unchanged.
    flags: RenderSettings,
}

impl Lighting {
    pub fn of(scene: &Scene, flags: &RenderOptions) -> Self {
        let settings = flags.settings_for(scene);
        Self {
            integrator: settings.integrator(),
            depths: [settings.depth; Integrator::ALL.len()],
            exposure: settings.exposure.unwrap_or_default(),
            tone: settings.tone.unwrap_or_default(),
            flags: RenderSettings::default().overridden_by(flags),
        }
    }

    /// This lighting, with each value that the scene's file has changed from `old` to `new`.
    pub fn following(self, old: Self, new: Self) -> Self {
        fn latest<T: PartialEq>(own: T, old: T, new: T) -> T {
            if old == new { own } else { new }
        }
        Self {
            integrator: latest(self.integrator, old.integrator, new.integrator),
            depths: std::array::from_fn(|each| latest(self.depths[each], old.depths[each], new.depths[each])),
            exposure: latest(self.exposure, old.exposure, new.exposure),
            tone: latest(self.tone, old.tone, new.tone),
            ..self
        }
    }

    pub fn applied_to(&self, settings: RenderSettings) -> RenderSettings {
        RenderSettings { depth: self.depth(), ..settings.overridden_by(&self.differences_from(&settings)) }
    }

    #[allow(clippy::needless_update, reason = "a new setting is to pass through with no edit here")]
    fn differences_from(&self, settings: &RenderSettings) -> RenderSettings {
        RenderSettings {
            size: None,
            samples: None,
            occlusion: None,
            depth: self.depth(),
            integrator: Some(self.integrator).filter(|&own| own != settings.integrator()),
            exposure: Some(self.exposure).filter(|&own| own != settings.exposure.unwrap_or_default()),
            tone: Some(self.tone).filter(|&own| own != settings.tone.unwrap_or_default()),
            ..self.flags
        }
    }

    pub fn depth(&self) -> Option<u32> {
        self.depths[self.integrator as usize]
    }

    pub fn depth_mut(&mut self) -> &mut Option<u32> {
        &mut self.depths[self.integrator as usize]
    }

    pub fn switch_integrator(&mut self) {
        self.integrator = Integrator::ALL[(self.integrator as usize + 1) % Integrator::ALL.len()];
    }

    /// The options for this lighting. They leave out what the scene says already, so that a command made of them is short.
    pub fn options(&self, scene: &Scene) -> RenderOptions {
        RenderOptions::default().overridden_by(&self.differences_from(&scene.settings))
    }
}
