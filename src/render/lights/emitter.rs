//! Samples directions toward an emitter, and gives their pdf over the solid angle.
//!
//! Directions toward a ball fill its cone evenly. Otherwise they go to an even spread of points on those faces of the emitter's
//! oriented box that are in sight. A face of area A at the height h is chosen in proportion to A h, so that at the distance t
//! the pdf is t³ / Σ A h, whichever face that is.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use crate::geometry::TINY;
use crate::render::sampler::{around, circle_point};
use crate::scene::{Emitter, EmitterShape};

/// A point counts as in a ball up to this many times its squared radius, so that its own surface does.
const BALL_MARGIN: f64 = 1.001;

/// Nearer than this to a flat emitter's plane, as a share of its size, none of it is in sight.
const LEAST_HEIGHT: f64 = 1e-5;

#[derive(Clone, Copy, Default)]
pub struct EmitterSample {
    pub direction: DVec3,
    /// The distance to the oriented box, or to the centre of a ball.
    pub distance: f64,
    pub pdf: f64,
}

/// How far a point, in the oriented box's coordinates, is in front of a face on each axis.
#[inline(always)]
fn heights_of(emitter: &Emitter, local: DVec3) -> DVec3 {
    if emitter.shape == EmitterShape::Box {
        (-local).max(local - 1.0).max(DVec3::ZERO)
    } else {
        DVec3::Z * local.z.abs()
    }
}

/// 1 - cos θ for the cone toward a ball, or 0 from within it.
#[inline(always)]
fn cap_height(emitter: &Emitter, to_center: DVec3) -> f64 {
    let sine_squared = emitter.size * emitter.size / to_center.length_squared();
    if BALL_MARGIN * sine_squared < 1.0 { sine_squared / (1.0 + (1.0 - sine_squared).sqrt()) } else { 0.0 }
}

#[inline(always)]
fn face_pdf(emitter: &Emitter, distance: f64, heights: f64) -> f64 {
    if heights > LEAST_HEIGHT { distance.powi(3) * (emitter.size.powi(3) * heights).recip() } else { 0.0 }
}

/// A direction toward the emitter, or None from within its oriented box.
#[inline(always)]
pub fn sample_emitter(emitter: &Emitter, origin: DVec3, random: DVec2) -> Option<EmitterSample> {
    let to_corner = emitter.corner - origin;
    if emitter.shape == EmitterShape::Ball {
        let height = Some(cap_height(emitter, to_corner)).filter(|&height| height > 0.0)?;
        let ((axis, distance), drop) = (to_corner.normalize_and_length(), random.x * height);
        let direction = (1.0 - drop) * axis + (drop * (2.0 - drop)).sqrt() * around(axis, random.y);
        return Some(EmitterSample { direction, distance, pdf: (TAU * height).recip() });
    }
    let local = emitter.inverse * -to_corner;
    let heights = heights_of(emitter, local);
    let sum = Some(heights.element_sum()).filter(|&sum| sum > LEAST_HEIGHT)?;
    let point = match emitter.shape {
        EmitterShape::Triangle => (random.x.sqrt() * DVec2::new(1.0 - random.y, random.y)).extend(0.0),
        EmitterShape::Ellipse => (0.5 + 0.5 * random.x.sqrt() * circle_point(random.y - 0.5)).extend(0.0),
        EmitterShape::Box => {
            let (chosen, sides) = (random.x * sum, DVec3::from(local.cmpgt(DVec3::ONE)));
            match chosen - heights.x {
                ..0.0 => DVec3::new(sides.x, chosen / heights.x, random.y),
                rest if rest < heights.y => DVec3::new(rest / heights.y, sides.y, random.y),
                rest => DVec3::new((rest - heights.y) / heights.z.max(TINY), random.y, sides.z),
            }
        }
        _ => random.extend(0.0),
    };
    let to_point = to_corner + emitter.edges * point;
    let distance = to_point.length();
    // The reciprocal does not wait for the root.
    Some(EmitterSample {
        direction: to_point * (distance * to_point.length_squared().recip()),
        distance,
        pdf: face_pdf(emitter, distance, sum),
    })
}

/// The pdf with which `sample_emitter` gives a direction that is known to lead to the emitter.
pub fn emitter_pdf(emitter: &Emitter, origin: DVec3, direction: DVec3) -> f64 {
    let to_corner = emitter.corner - origin;
    if emitter.shape == EmitterShape::Ball {
        let height = cap_height(emitter, to_corner);
        return if height > 0.0 { (TAU * height).recip() } else { 0.0 };
    }
    let heights = heights_of(emitter, emitter.inverse * -to_corner);
    let distance = (heights / (emitter.inverse * direction).abs().max(DVec3::splat(TINY))).max_element();
    face_pdf(emitter, distance, heights.element_sum())
}
