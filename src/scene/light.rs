//! Lights, and what lies beyond the scene.

use glam::DVec3;

use super::View;

/// The direction toward an automatic light is given as so much to the right, up and back from the view.
const KEY: [f64; 3] = [-0.6, 0.7, 0.6];

#[derive(Clone, Copy, Debug)]
pub enum LightSource {
    Position(DVec3),
    /// The unit vector toward a light that is infinitely far away.
    Toward(DVec3),
}

/// A light that does not fade with distance.
#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub source: LightSource,
    pub color: DVec3,
    /// The sine of the light's angular radius, which softens its shadows.
    pub spread: f64,
    /// Only automatic lights may shine through everything.
    pub casts_shadows: bool,
}

impl Light {
    /// The lights of a scene that states none: a key over the viewer's left shoulder, and fills from the right and
    /// from above. Nothing blocks the fills, so they light the inside of a room too.
    pub fn automatic(view: &View, has_shadows: bool) -> Vec<Self> {
        let unblocked = |light: Self| Self { casts_shadows: false, spread: 0.0, ..light };
        let key = Self::beside(view, KEY, 0.46);
        vec![
            // With no shadows to show form, a stronger key must set the faces apart.
            if has_shadows { key } else { unblocked(Self::beside(view, [-0.8, 0.45, 0.55], 0.6)) },
            unblocked(Self::beside(view, [0.9, 0.1, 0.5], if has_shadows { 0.18 } else { 0.1 })),
            unblocked(Self::beside(view, [-0.35, 1.0, 0.15], 0.24)),
        ]
    }

    /// A path tracer gets much of the light in the shade from the sky, so the fill is weaker. It is there for rooms.
    pub fn automatic_for_paths(view: &View) -> Vec<Self> {
        let fill = Self { casts_shadows: false, spread: 0.0, ..Self::beside(view, [0.4, 0.3, 1.0], 0.2) };
        vec![Self::beside(view, KEY, 0.8), fill]
    }

    pub fn key_for_model(view: &View) -> Self {
        Self::beside(view, KEY, 0.55)
    }

    fn beside(view: &View, [right, up, back]: [f64; 3], intensity: f64) -> Self {
        Self {
            source: LightSource::Toward(
                (right * view.right + up * view.up - back * view.forward).normalize(),
            ),
            color: DVec3::splat(intensity),
            spread: 0.05,
            casts_shadows: true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Environment {
    /// What a ray that hits nothing sees, at the horizon and below it.
    pub background: DVec3,
    /// What a ray that hits nothing sees straight up.
    pub sky: DVec3,
    pub ambient: DVec3,
}

impl Environment {
    pub const DEFAULT: Self = Self {
        background: DVec3::new(0.045, 0.052, 0.066),
        sky: DVec3::new(0.22, 0.27, 0.36),
        ambient: DVec3::splat(0.14),
    };
}
