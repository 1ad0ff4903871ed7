//! How a scene asks to be rendered, unless the user says otherwise.

/// How light is followed through the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Integrator {
    /// Direct and ambient light, with sharp mirrors and glass
    #[default]
    Whitted,
    /// Path tracing: all the light that bounces, with noise that more samples remove
    Path,
}

/// What the rest of the renderer needs to know of an integrator.
#[derive(Clone, Copy)]
pub struct IntegratorProperties {
    /// The name of its file in `shaders/render/integrators/`.
    pub shader: &'static str,
    pub default_samples: u32,
    pub default_depth: u32,
    /// Whether it draws random directions in every scene, so that its pictures need many samples.
    pub is_random: bool,
    /// Whether ambient light, which may be occluded, and fill lights stand in for the light that bounces.
    pub has_ambient: bool,
    /// Whether it can draw a rough mirror. If not, a mirror turns matte as it grows rough.
    pub blurs_mirrors: bool,
    /// Whether it follows both rays from glass, so that one must wait.
    pub forks: bool,
    /// Whether a draft may leave out its shadow rays.
    pub can_skip_shadows: bool,
}

impl Integrator {
    /// Every integrator, in the order of their declaration.
    pub(crate) const ALL: [Self; 2] = [Self::Whitted, Self::Path];

    pub(crate) fn properties(self) -> IntegratorProperties {
        match self {
            Self::Whitted => IntegratorProperties {
                shader: "whitted",
                default_samples: 1,
                default_depth: 5,
                is_random: false,
                has_ambient: true,
                blurs_mirrors: false,
                forks: true,
                can_skip_shadows: true,
            },
            Self::Path => IntegratorProperties {
                shader: "path",
                default_samples: 64,
                default_depth: 16,
                is_random: true,
                has_ambient: false,
                blurs_mirrors: true,
                forks: false,
                can_skip_shadows: false,
            },
        }
    }
}

/// How light becomes the colours of a screen or a PNG file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Tone {
    /// In proportion, and clipped at white
    #[default]
    Linear,
    /// A film's curve, on which bright light fades gently into white
    Film,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub size: Option<[u32; 2]>,
    pub samples: Option<u32>,
    pub depth: Option<u32>,
    pub occlusion: Option<bool>,
    pub integrator: Integrator,
    /// The exposure is in stops.
    pub exposure: f64,
    pub tone: Tone,
}

impl Settings {
    pub const DEFAULT: Self = Self {
        size: None,
        samples: None,
        depth: None,
        occlusion: None,
        integrator: Integrator::Whitted,
        exposure: 0.0,
        tone: Tone::Linear,
    };

    /// Up to here a pixel's coordinate keeps 9 bits of fraction in f32.
    pub const MAX_SIDE: u32 = 32_768;
    pub const MAX_SAMPLES: u32 = 65_536;
    pub const MAX_DEPTH: u32 = 64;
    pub const MAX_EXPOSURE: f64 = 40.0;

    pub fn size(&self) -> [u32; 2] {
        self.size.unwrap_or([1280, 720])
    }

    pub fn samples_for(&self, integrator: Integrator) -> u32 {
        self.samples.unwrap_or(integrator.properties().default_samples)
    }

    pub fn depth_for(&self, integrator: Integrator) -> u32 {
        self.depth.unwrap_or(integrator.properties().default_depth)
    }
}
