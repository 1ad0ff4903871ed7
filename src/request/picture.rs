//! A rendered picture, and its PNG and EXR forms.

use std::io::Cursor;
use std::path::Path;

use glam::Vec3;
use image::codecs::openexr::OpenExrEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use rayon::prelude::*;

use super::job::Job;
use super::options::Show;
use crate::support::error::{Error, Result};
use crate::support::text::printable;

/// The heat map's colours, in sRGB, for 1, 4, 16, 64, 256, 1024 and 4096 tests.
pub const HEAT: [[f32; 3]; 7] = [
    [0.00, 0.00, 0.03],
    [0.12, 0.07, 0.35],
    [0.42, 0.12, 0.52],
    [0.74, 0.22, 0.42],
    [0.96, 0.48, 0.18],
    [0.99, 0.80, 0.25],
    [1.00, 1.00, 0.90],
];

type Encoder = fn(&Picture) -> Result<Vec<u8>>;

/// Three floats for each pixel, row by row from the top left.
///
/// | [`Show`] | A pixel holds | On a miss |
/// |---|---|---|
/// | `Shaded` | linear red, green and blue | the background |
/// | `Normal` | the normal's x, y and z | 0 |
/// | `Depth` | the distance from the eye, three times | 0 |
/// | `Id` | the object's number, three times | -1 |
/// | `Cost` | the number of tests, three times | the same |
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    width: u32,
    height: u32,
    pixels: Vec<[f32; 3]>,
    show: Show,
    depth_range: (f64, f64),
}

impl Picture {
    pub(crate) fn blank(job: &Job) -> Result<Self> {
        let (width, height) = (job.region.width, job.region.height);
        let mut pixels = Vec::new();
        pixels.try_reserve_exact(job.pixel_count()).map_err(|_| {
            Error::Input(format!("there is not enough memory for a {width}x{height} picture"))
        })?;
        pixels.resize(job.pixel_count(), [0.0; 3]);
        Ok(Self { width, height, pixels, show: job.show, depth_range: job.depth_range })
    }

    /// The format that a file of this name should have.
    pub(crate) fn encoder(path: &Path) -> Result<Encoder> {
        let is_stream = path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_file());
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "exr" => Ok(Picture::to_exr),
            Some(extension) if extension == "png" => Ok(Picture::to_png),
            None if is_stream => Ok(Picture::to_png),
            _ => Err(Error::Input(format!(
                "{}: a picture's name must end in .png or .exr",
                printable(&path.to_string_lossy())
            ))),
        }
    }

    pub(crate) fn pixels_mut(&mut self) -> &mut [[f32; 3]] {
        &mut self.pixels
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Every pixel, row by row from the top left.
    pub fn pixels(&self) -> &[[f32; 3]] {
        &self.pixels
    }

    /// The pixel in column `x` and row `y`.
    ///
    /// # Panics
    /// If that is outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> [f32; 3] {
        assert!(x < self.width && y < self.height, "pixel {x},{y} is outside the picture");
        self.pixels[y as usize * self.width as usize + x as usize]
    }

    /// The picture as a screen shows it: 8-bit sRGB.
    pub fn to_srgb8(&self) -> Vec<[u8; 3]> {
        let byte = |channel: f32| (255.0 * channel).round() as u8;
        self.pixels.par_iter().map(|&pixel| self.display(pixel.into()).to_array().map(byte)).collect()
    }

    /// A PNG file of [`to_srgb8`](Self::to_srgb8).
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        let encoder = PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Adaptive);
        self.encode(encoder, self.to_srgb8().as_flattened(), ExtendedColorType::Rgb8)?;
        Ok(file)
    }

    /// An OpenEXR file of the floats, unchanged.
    pub fn to_exr(&self) -> Result<Vec<u8>> {
        let mut file = Cursor::new(Vec::new());
        self.encode(
            OpenExrEncoder::new(&mut file),
            bytemuck::cast_slice(&self.pixels),
            ExtendedColorType::Rgb32F,
        )?;
        Ok(file.into_inner())
    }

    fn encode(&self, encoder: impl ImageEncoder, bytes: &[u8], color: ExtendedColorType) -> Result<()> {
        encoder
            .write_image(bytes, self.width, self.height, color)
            .map_err(|error| Error::Output(format!("cannot encode the picture: {error}")))
    }

    /// sRGB from 0 to 1. No scale depends on the pixels, so regions of a picture fit together.
    fn display(&self, pixel: Vec3) -> Vec3 {
        match self.show {
            Show::Shaded => pixel.map(srgb_from_linear),
            Show::Normal if pixel != Vec3::ZERO => 0.5 + 0.5 * pixel,
            Show::Depth if pixel.x > 0.0 => {
                let (near, far) = self.depth_range;
                Vec3::splat(depth_shade(((f64::from(pixel.x) - near) / (far - near)) as f32))
            }
            Show::Id if pixel.x >= 0.0 => id_color(pixel.x as u32),
            Show::Cost => heat_color(pixel.x),
            _ => Vec3::ZERO,
        }
    }
}

fn srgb_from_linear(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// White at the scene's nearest point and dark grey at its farthest. Endless surfaces fade on from there.
pub fn depth_shade(share: f32) -> f32 {
    0.1 + 0.9 / (1.0 + 2.0 * share.max(0.0)).powi(2)
}

/// Successive objects are a golden angle apart in hue.
fn id_color(object: u32) -> Vec3 {
    let fraction = |step: u32| (object.wrapping_mul(step) >> 8) as f32 / 16_777_216.0;
    let (hue, shade) = (fraction(0x9e37_79b9), fraction(0x6a09_e667));
    let wave = (std::f32::consts::TAU * (hue + Vec3::new(0.0, -1.0, 1.0) / 3.0)).map(f32::cos);
    (1.0 - 0.35 * shade) * (0.62 + 0.36 * wave)
}

pub fn heat_color(tests: f32) -> Vec3 {
    let position = (0.5 * tests.max(1.0).log2()).min(HEAT.len() as f32 - 1.0);
    let below = (position as usize).min(HEAT.len() - 2);
    Vec3::from(HEAT[below]).lerp(HEAT[below + 1].into(), position - below as f32)
}
