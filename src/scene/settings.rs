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
    /// In stops.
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
        self.samples.unwrap_or(if integrator == Integrator::Path { 64 } else { 1 })
    }

    pub fn depth_for(&self, integrator: Integrator) -> u32 {
        self.depth.unwrap_or(if integrator == Integrator::Path { 16 } else { 5 })
    }
}
