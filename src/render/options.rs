//! What the user asks to be drawn.

use crate::figure::Region;
use crate::scene::{Integrator, Scene, Tone};
use crate::util::progress::Progress;

/// What a pixel shows. All but `Shaded` are measured at the pixel's centre, with one sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Show {
    /// The lit scene
    #[default]
    Shaded,
    /// The geometric normal, facing the ray
    Normal,
    /// The distance from the eye
    Depth,
    /// The object's number, from 0 in file order
    Id,
    /// The box and shape tests that the pixel took
    Cost,
}

/// What to draw. Whatever is `None` comes from the scene.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The whole picture's width and height.
    pub size: Option<[u32; 2]>,
    /// Rays per pixel. One sample goes through the pixel's centre.
    pub samples: Option<u32>,
    /// The depth of the ray tree, or the most surfaces at which a path scatters. 1 is direct light alone.
    /// If neither this nor the scene states one, glass does not count toward it.
    pub depth: Option<u32>,
    /// Whether nearby surfaces block ambient light. Needs many samples.
    pub occlusion: Option<bool>,
    /// How light is followed through the scene.
    pub integrator: Option<Integrator>,
    /// In stops: 1 shows the picture twice as bright. Its pixels, and an EXR file of them, stay as they are.
    pub exposure: Option<f64>,
    /// The curve that the picture is shown with. It too leaves the pixels as they are.
    pub tone: Option<Tone>,
    /// Where the camera is.
    pub eye: Option<[f64; 3]>,
    /// The point in the middle of the picture.
    pub look_at: Option<[f64; 3]>,
    /// The direction that is up in the picture, and in which the sky lies.
    pub up: Option<[f64; 3]>,
    /// A perspective view with this vertical angle, in degrees.
    pub fov: Option<f64>,
    /// An orthographic view of this height.
    pub ortho: Option<f64>,
    /// What a pixel shows.
    pub show: Show,
    /// Whether to leave out the background, and give the picture an [alpha](crate::Picture::alpha) channel.
    pub transparent: bool,
    /// Only this part of the picture, with the same values as in the whole.
    pub region: Option<Region>,
    /// Lets another thread watch the render, and cancel it.
    pub progress: Option<Progress>,
    /// For a frame of a turntable, how far the camera has gone round the up axis, from 0 to 1.
    pub turn: Option<f64>,
}

impl RenderOptions {
    pub(crate) fn integrator_for(&self, scene: &Scene) -> Integrator {
        self.integrator.unwrap_or(scene.settings.integrator)
    }

    /// Whether they say where the camera is or how much it sees, so that it does not frame the scene by itself.
    pub(crate) fn places_camera(&self) -> bool {
        self.eye.or(self.look_at).is_some() || self.ortho.is_some()
    }

    pub(crate) fn moves_camera(&self) -> bool {
        self.eye.or(self.look_at).or(self.up).is_some() || self.fov.or(self.ortho).is_some()
    }
}
