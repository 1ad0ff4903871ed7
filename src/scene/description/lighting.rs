//! The tables `[[light]]` and `[environment]`.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::error::KeyError;
use super::range::{BRIGHTNESS, Range, direction};
use super::tree::one_or_all;
use crate::scene::{Environment, Light, LightSource};

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct LightSettings {
    pub position: Option<[f64; 3]>,
    pub direction: Option<[f64; 3]>,
    #[serde(deserialize_with = "one_or_all")]
    pub color: Option<[f64; 3]>,
    pub intensity: Option<f64>,
    pub spread: Option<f64>,
}

impl LightSettings {
    pub fn checked(&self) -> Result<Light, KeyError> {
        let source = match (self.position, self.direction) {
            (Some(position), None) => LightSource::Position(Range::Finite.vector("position", position)?),
            (None, Some(travel)) => LightSource::Toward(-direction("direction", travel)?),
            (Some(_), Some(_)) => return Err(KeyError::not_both("position", "direction")),
            (None, None) => return Err(KeyError::needs("the key `position` or `direction`")),
        };
        let color = BRIGHTNESS.vector("color", self.color.unwrap_or([1.0; 3]))?;
        let intensity = BRIGHTNESS.number("intensity", self.intensity.unwrap_or(1.0))?;
        let spread = Range::Within(0.0, 60.0).number("spread", self.spread.unwrap_or(0.0))?;
        Ok(Light { source, color: intensity * color, spread: spread.to_radians().sin(), casts_shadows: true })
    }
}

/// The keys of a scene file's `[environment]`. Colours are linear red, green and blue, and None is the default.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EnvironmentSettings {
    /// What a ray that hits nothing sees, at the horizon and below it.
    #[serde(deserialize_with = "one_or_all")]
    pub background: Option<[f64; 3]>,
    /// What a ray that hits nothing sees straight up. The default is `background`, if that is given.
    #[serde(deserialize_with = "one_or_all")]
    pub sky: Option<[f64; 3]>,
    /// Light that reaches every surface.
    #[serde(deserialize_with = "one_or_all")]
    pub ambient: Option<[f64; 3]>,
    /// The file of a picture of the surroundings, which replaces `background` and `sky`.
    pub panorama: Option<String>,
    /// The panorama's light is multiplied by this.
    pub intensity: Option<f64>,
    /// The panorama is turned about the up direction by this many degrees.
    pub rotate: Option<f64>,
}

impl EnvironmentSettings {
    /// Checks the colours. The panorama is checked when its file is read.
    pub(crate) fn checked(&self) -> Result<Environment, KeyError> {
        let color = |key: &str, color: Option<[f64; 3]>, default: DVec3| {
            BRIGHTNESS.vector(key, color.unwrap_or(default.into()))
        };
        Ok(Environment {
            background: color("background", self.background, Environment::DEFAULT.background)?,
            sky: color("sky", self.sky.or(self.background), Environment::DEFAULT.sky)?,
            ambient: color("ambient", self.ambient, Environment::DEFAULT.ambient)?,
        })
    }
}
