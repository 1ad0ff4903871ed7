//! How a scene asks to be rendered, unless the user says otherwise.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::util::options::{self, choices};

choices! {
    /// How light is followed through the scene.
    #[derive(Default, Hash)]
    pub enum Integrator {
        /// Direct and ambient light, with sharp mirrors and glass
        #[default]
        Whitted = "whitted",
        /// Path tracing: all the light that bounces, with noise that more samples remove
        Path = "path",
    }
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

choices! {
    /// How light becomes the colours of a screen or a PNG file.
    #[derive(Default)]
    pub enum Tone {
        /// In proportion, and clipped at white
        #[default]
        Linear = "linear",
        /// A film's curve, on which bright light fades gently into white
        Film = "film",
    }
}

/// Declares a struct of options that begins with the keys of a scene's `[render]` table.
///
/// An option that is added here is a key of that table, a field of `RenderOptions` and a flag. It is a keyword too
/// once `python/quadray/_options.py` has its type. Both back ends find its value in `Job::settings`.
macro_rules! with_render_settings {
    ($(#[$attribute:meta])* pub struct $name:ident { $($more:tt)* } $($rest:tt)*) => {
        $crate::util::options::options! {
            $(#[$attribute])*
            pub struct $name {
                /// The picture's width and height.
                size: Option<[u32; 2]> {
                    value_name: "WxH",
                    range: 1.0..=RenderSettings::MAX_SIDE as f64,
                    default: "the scene's, or 1280x720",
                },
                /// Rays per pixel. A single ray goes through the pixel's centre.
                samples: Option<u32> {
                    value_name: "N",
                    range: 1.0..=RenderSettings::MAX_SAMPLES as f64,
                    default: "the scene's; else 64 for paths, 16 if the camera is automatic, or 1",
                },
                /// The depth of the ray tree, or the most bounces of a path. 1 is direct light alone.
                ///
                /// If neither the options nor the scene state a depth, glass does not count toward it.
                depth: Option<u32> {
                    value_name: "N",
                    range: 1.0..=RenderSettings::MAX_DEPTH as f64,
                    default: "the scene's; else 16 for paths, or 5",
                },
                /// Let nearby surfaces block ambient light. It needs 16 samples or so.
                occlusion: Option<bool>,
                /// How light is followed through the scene.
                integrator: Option<Integrator> { value_name: "METHOD", default: "the scene's, or whitted" },
                /// Show the picture 2^STOPS times as bright. Its pixels, and an EXR file of them, stay as they are.
                exposure: Option<f64> {
                    value_name: "STOPS",
                    range: -RenderSettings::MAX_EXPOSURE..=RenderSettings::MAX_EXPOSURE,
                    default: "the scene's, or 0",
                },
                /// How light becomes the colours of a PNG file or the window.
                tone: Option<Tone> { value_name: "CURVE", default: "the scene's, or linear" },
                $($more)*
            }
            $($rest)*
        }
    };
}
pub(crate) use with_render_settings;

with_render_settings! {
    /// A scene's `[render]` table: what the scene asks for where [`RenderOptions`](crate::RenderOptions) has None.
    /// None here stands for the default.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct RenderSettings {}
}

impl RenderSettings {
    /// Up to this size, a pixel's coordinate keeps 9 bits of fraction in f32.
    pub(crate) const MAX_SIDE: u32 = 32_768;
    pub(crate) const MAX_SAMPLES: u32 = 65_536;
    pub(crate) const MAX_DEPTH: u32 = 64;
    pub(crate) const MAX_EXPOSURE: f64 = 40.0;

    pub(crate) fn size(&self) -> [u32; 2] {
        self.size.unwrap_or([1280, 720])
    }

    pub(crate) fn integrator(&self) -> Integrator {
        self.integrator.unwrap_or_default()
    }

    pub(crate) fn samples(&self) -> u32 {
        self.samples.unwrap_or(self.integrator().properties().default_samples)
    }

    /// The factor by which light is multiplied when it is shown.
    pub(crate) fn gain(&self) -> f32 {
        self.exposure.unwrap_or_default().exp2() as f32
    }

    pub(crate) fn tone(&self) -> Tone {
        self.tone.unwrap_or_default()
    }

    pub(crate) fn depth(&self) -> u32 {
        self.depth.unwrap_or(self.integrator().properties().default_depth)
    }
}

impl Serialize for RenderSettings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        options::serialize(self, serializer)
    }
}

/// Refuses unknown keys, and values that are out of range.
impl<'de> Deserialize<'de> for RenderSettings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        options::deserialize(deserializer)
    }
}
