//! Seeded points and directions.

use fastrand::Rng;
use glam::{DVec2, DVec3};

use super::Bounds;

pub fn random_direction(random: &mut Rng) -> DVec3 {
    let (z, angle) = (2.0 * random.f64() - 1.0, std::f64::consts::TAU * random.f64());
    (DVec2::from_angle(angle) * (1.0 - z * z).sqrt()).extend(z)
}

pub fn random_point(bounds: Bounds, random: &mut Rng) -> DVec3 {
    bounds.min + bounds.size() * DVec3::new(random.f64(), random.f64(), random.f64())
}
