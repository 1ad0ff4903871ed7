//! A picture of all that lies around the scene, by longitude and latitude, with the tables that sample its light.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DVec3, UVec2, UVec3, Vec3};
use rayon::prelude::*;

use super::distribution::cdf_of;

/// A texel has 9 bits for each channel, and above them an exponent of 5 bits that they share.
const CHANNEL_BITS: u32 = 9;
const CHANNEL_MOST: u32 = (1 << CHANNEL_BITS) - 1;
const GREATEST_EXPONENT: u32 = 31;

#[derive(Clone, Debug)]
pub struct Panorama {
    pub map: Arc<RadianceMap>,
    pub intensity: f64,
    /// How far it is turned about the zenith, counterclockwise from above.
    pub degrees: f64,
}

pub struct RadianceMap {
    pub size: UVec2,
    /// Rows run from the zenith down.
    pub texels: Vec<u32>,
    /// The radiance of a decoded 1.
    pub scale: f64,
    /// The cumulative distributions by which a row is chosen, and then a texel in each row.
    pub rows: Vec<f32>,
    pub columns: Vec<f32>,
}

impl std::fmt::Debug for RadianceMap {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "a panorama of {}x{} texels", self.size.x, self.size.y)
    }
}

impl RadianceMap {
    /// The pixels are finite and not negative.
    pub fn new(size: UVec2, pixels: &[Vec3]) -> Self {
        let brightest = pixels.par_iter().map(|pixel| pixel.max_element()).reduce(|| 1e-20, f32::max);
        let texels: Vec<u32> = pixels.par_iter().map(|&pixel| encoded(pixel / brightest)).collect();
        let power = |&texel: &u32| Self::decoded(texel).element_sum();
        let rows = texels.chunks(size.x as usize).zip(0..).map(|(row, y)| {
            row.iter().map(power).sum::<f64>() * (PI * (f64::from(y) + 0.5) / f64::from(size.y)).sin()
        });
        Self {
            size,
            scale: brightest.into(),
            rows: cdf_of(Vec::from_iter(rows).into_iter()).collect(),
            columns: texels.chunks(size.x as usize).flat_map(|row| cdf_of(row.iter().map(power))).collect(),
            texels,
        }
    }

    pub fn columns_of(&self, row: usize) -> &[f32] {
        &self.columns[row * (self.size.x as usize + 1)..][..self.size.x as usize + 1]
    }

    /// A texel's colour, with each channel from 0 to 1.
    #[inline(always)]
    pub fn decoded(texel: u32) -> DVec3 {
        let channels = UVec3::splat(texel) >> (CHANNEL_BITS * UVec3::new(0, 1, 2)) & CHANNEL_MOST;
        channels.as_dvec3() / (f64::from(CHANNEL_MOST) * f64::from(1u32 << (texel >> (3 * CHANNEL_BITS))))
    }
}

fn encoded(pixel: Vec3) -> u32 {
    let exponent = (-pixel.max_element().log2() as u32).min(GREATEST_EXPONENT);
    let channels = (pixel * (1u32 << exponent) as f32 * CHANNEL_MOST as f32).round().as_uvec3();
    let channels = channels.min(UVec3::splat(CHANNEL_MOST)) << (CHANNEL_BITS * UVec3::new(0, 1, 2));
    channels.element_sum() | exponent << (3 * CHANNEL_BITS)
}
