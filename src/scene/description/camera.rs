//! The table `[camera]`.

use serde::{Deserialize, Serialize};

use super::error::KeyError;
use super::range::{Range, direction};
use crate::scene::{Camera, Lens};

/// The keys of a scene file's `[camera]`. A key that is None is chosen so as to frame the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CameraSettings {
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
    /// Nothing nearer to the eye's plane than this is drawn.
    #[serde(skip_serializing_if = "is_zero")]
    pub hither: f64,
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

impl CameraSettings {
    pub(crate) fn checked(&self) -> Result<Camera, KeyError> {
        let checked = |key: &str, lens: Lens| lens.checked().map_err(|cause| KeyError::new(cause).under(key));
        let lens = match (self.fov, self.ortho) {
            (Some(_), Some(_)) => return Err(KeyError::not_both("fov", "ortho")),
            (Some(fov), None) => Some(checked("fov", Lens::Perspective { fov })?),
            (None, Some(height)) => {
                Some(checked("ortho", Lens::Orthographic { height: Range::Finite.number("ortho", height)? })?)
            }
            (None, None) => None,
        };
        let camera = Camera {
            eye: self.eye.map(|eye| Range::Finite.vector("eye", eye)).transpose()?,
            look_at: self.look_at.map(|point| Range::Finite.vector("look_at", point)).transpose()?,
            up: self.up.map(|up| direction("up", up)).transpose()?,
            lens,
            hither: Range::NotNegative.number("hither", self.hither)?,
            ..Camera::default()
        };
        camera.check().map_err(KeyError::new)?;
        Ok(camera)
    }
}
