//! Point lights and distant lights. They do not fade with distance, and no ray can hit one.

use glam::DVec3;

use crate::render::interaction::SurfaceInteraction;
use crate::scene::{Light, LightSource};

/// The direction of a light's centre, and how far a shadow ray has to go.
#[inline(always)]
pub fn toward_light(light: &Light, interaction: &SurfaceInteraction) -> (DVec3, f64) {
    match light.source {
        LightSource::Position(position) => {
            let (direction, distance) = (position - interaction.point).normalize_and_length();
            (direction, distance - interaction.spawn_offset)
        }
        LightSource::Toward(direction) => (direction, f64::INFINITY),
    }
}
