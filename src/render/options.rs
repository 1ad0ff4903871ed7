//! What the user asks to be drawn.

use std::ops::RangeInclusive;

use crate::figure::Region;
use crate::scene::{Integrator, RenderSettings, Scene, Tone, with_render_settings};
use crate::util::options::{Form, OptionType, OptionValue, Options, choices};
use crate::util::progress::Progress;

choices! {
    /// What a pixel shows. `Shaded`, `Albedo` and `Variance` take all its samples, and the others one ray through its centre.
    #[derive(Default)]
    pub enum Show {
        /// The lit scene
        #[default]
        Shaded = "shaded",
        /// The geometric normal, facing the ray
        Normal = "normal",
        /// The distance from the eye
        Depth = "depth",
        /// The object's number, from 0 in file order
        Id = "id",
        /// The box and shape tests that the pixel took
        Cost = "cost",
        /// The surface's colour, without light
        Albedo = "albedo",
        /// The noise of the lit scene: the variance of the pixel's mean
        Variance = "variance",
    }
}

impl Show {
    /// Whether it takes all of a pixel's samples.
    pub(crate) fn is_sampled(self) -> bool {
        matches!(self, Self::Shaded | Self::Albedo | Self::Variance)
    }

    pub(crate) fn fewest_samples(self) -> u32 {
        if self == Self::Variance { 2 } else { 1 }
    }
}

/// Squared distances from a camera within this range stay far inside the range of f64.
const COORDINATES: RangeInclusive<f64> = -1e60..=1e60;

/// The help lists the camera's options under this heading.
pub const CAMERA: &str = "Camera (each overrides the scene's)";

with_render_settings! {
    /// What to draw. Whatever is `None` comes from the scene.
    #[derive(Clone, Debug, Default, PartialEq)]
    pub struct RenderOptions {
        /// What a pixel shows.
        show: Show { value_name: "MODE" },
        /// Leave out the background. Alpha is then the share of each pixel that the scene covers.
        transparent: bool,
        /// Draw only this part of the picture, counted from its top left corner.
        ///
        /// Its pixels have the same values as in the whole picture.
        region: Option<Region> { value_name: "X,Y,W,H" },
        /// Where the camera is.
        eye: Option<[f64; 3]> { value_name: "X,Y,Z", range: COORDINATES, heading: CAMERA },
        /// The point in the middle of the picture.
        look_at: Option<[f64; 3]> { value_name: "X,Y,Z", range: COORDINATES, heading: CAMERA },
        /// The direction that is up in the picture, and in which the sky lies.
        up: Option<[f64; 3]> { value_name: "X,Y,Z", range: COORDINATES, heading: CAMERA },
        /// A perspective view with this vertical angle, in degrees.
        fov: Option<f64> { value_name: "DEGREES", heading: CAMERA },
        /// An orthographic view of this height.
        ortho: Option<f64> { value_name: "HEIGHT", heading: CAMERA },
        /// For a frame of a turntable, how far the camera has gone round the up axis, from 0 to 1.
        turn: Option<f64> { is_flag: false },
    }
    and {
        /// Lets another thread watch the render, and cancel it.
        pub progress: Option<Progress>,
    }
}

impl OptionType for Region {
    const FORM: Form = Form::of("four whole numbers", "0,0,640,360");

    fn read(value: &OptionValue) -> Option<Self> {
        OptionType::read(value).map(|[x, y, width, height]: [u32; 4]| Self { x, y, width, height })
    }

    fn write(&self) -> OptionValue {
        [self.x, self.y, self.width, self.height].write()
    }
}

impl RenderOptions {
    /// The scene's settings, with those that these options state in their place.
    pub(crate) fn settings_for(&self, scene: &Scene) -> RenderSettings {
        scene.settings.overridden_by(self)
    }

    /// Whether the options say where the camera is or how much it sees, so that it does not frame the scene by itself.
    pub(crate) fn places_camera(&self) -> bool {
        self.eye.or(self.look_at).is_some() || self.ortho.is_some()
    }

    pub(crate) fn moves_camera(&self) -> bool {
        self.eye.or(self.look_at).or(self.up).is_some() || self.fov.or(self.ortho).is_some()
    }
}
