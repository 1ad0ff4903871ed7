//! A rendered picture, and the colours in which a screen shows it.

use std::path::PathBuf;

use glam::Vec3;
use rayon::prelude::*;

use crate::figure::{INK, Label, Markings, Region, lettering};
use crate::render::{Channel, ChannelPixels, Film, Job, Show};
use crate::scene::{Tone, linear_color};
use crate::util::error::{Error, Result};
use crate::util::memory::per_pixel;
use crate::util::options::choices;
use crate::util::srgb::srgb_from_linear;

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

/// Three floats for each pixel, row by row from the top left.
///
/// | [`Show`] | A pixel holds | On a miss |
/// |---|---|---|
/// | `Shaded` | linear red, green and blue | the background |
/// | `Normal` | the normal's x, y and z | 0 |
/// | `Depth` | the distance from the eye, three times | 0 |
/// | `Id` | the object's number, three times | -1 |
/// | `Cost` | the number of tests, three times | the number of tests |
/// | `Albedo` | the surface's linear red, green and blue | 0 |
/// | `Variance` | the variance of each of the shaded pixel's three means | that of the background |
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) pixels: Vec<[f32; 3]>,
    pub(crate) alpha: Option<Vec<f32>>,
    pub(crate) show: Show,
    pub(crate) depth_range: (f64, f64),
    pub(crate) gain: f32,
    pub(crate) tone: Tone,
    pub(crate) source: PixelSource,
    pub(crate) inputs: Inputs,
}

choices! {
    /// Where the pixels come from, which tells a comparison what they can hold.
    pub enum PixelSource {
        /// The pixels were rendered, and hold what the picture's `show` says.
        Rendered = "rendered",
        /// An EXR file or an array, which may be light or data.
        Floats = "floats",
        /// An EXR file that says that it holds depths.
        Depths = "depths",
        /// A file or an array of sRGB with 8 bits to a channel.
        Srgb8 = "srgb8",
        /// A file or an array of sRGB with 16 bits to a channel.
        Srgb16 = "srgb16",
    }
}

impl PixelSource {
    pub fn is_bare_floats(self) -> bool {
        matches!(self, Self::Floats | Self::Depths)
    }
}

/// The files that a picture was made from. They are no part of what it shows, so any two lists compare as equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs(pub Vec<PathBuf>);

impl PartialEq for Inputs {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Picture {
    pub(crate) fn blank(job: &Job) -> Result<Self> {
        let pixels = per_pixel([job.region.width, job.region.height], std::iter::repeat([0.0; 3]))?;
        Ok(Self::rendered(job, job.show, pixels))
    }

    fn rendered(job: &Job, show: Show, pixels: ChannelPixels) -> Self {
        let plain =
            Self::of_light([job.region.width, job.region.height], pixels, None, PixelSource::Rendered);
        Self {
            show,
            depth_range: job.depth_range,
            gain: job.settings.gain(),
            tone: job.settings.tone(),
            ..plain
        }
    }

    /// The pictures that a job's film holds, for `shows` that all differ.
    pub(crate) fn developed(job: &Job, mut film: Film, shows: &[Show]) -> Result<Vec<Self>> {
        let background = film.take(Channel::Background);
        let develop = |&show: &Show| {
            let mut picture = Self::rendered(job, show, film.take(Channel::of(show)));
            if job.is_transparent {
                picture.alpha = Some(picture.coverage(&background)?);
            }
            Ok(picture)
        };
        shows.iter().map(develop).collect()
    }

    /// How a screen shows the values of a job's pixels.
    pub(crate) fn display_for(job: &Job) -> impl Fn(Vec3) -> [u8; 4] + Sync + use<> {
        let empty = Self::rendered(job, job.show, Vec::new());
        move |value| empty.display(value).extend(1.0).to_array().map(byte)
    }

    /// Joins [regions](crate::RenderOptions::region) that are as wide as the whole, from the top down. It is shown as the first is.
    ///
    /// # Errors
    /// [`Error::Input`] if there are none, or they differ in their widths or in having an alpha.
    pub fn stacked(bands: &[&Self]) -> Result<Self, Error> {
        let kind = |band: &&Self| (band.width, band.alpha.is_some());
        let height = bands.iter().try_fold(0u32, |sum, band| sum.checked_add(band.height));
        let first = bands.first().filter(|first| bands.iter().all(|band| kind(band) == kind(first)));
        let (first, height) =
            first.zip(height).ok_or_else(|| Error::input("these are not the bands of one picture"))?;
        let size = [first.width, height];
        let pixels = per_pixel(size, bands.iter().flat_map(|band| &band.pixels).copied())?;
        let alphas = bands.iter().filter_map(|band| band.alpha()).flatten().copied();
        let alpha = first.alpha().map(|_| per_pixel(size, alphas)).transpose()?;
        Ok(Self { height, pixels, alpha, inputs: first.inputs.clone(), ..**first })
    }

    pub(crate) fn of_light(
        [width, height]: [u32; 2],
        pixels: Vec<[f32; 3]>,
        alpha: Option<Vec<f32>>,
        source: PixelSource,
    ) -> Self {
        Self {
            width,
            height,
            pixels,
            alpha,
            show: Show::Shaded,
            depth_range: (0.0, 1.0),
            gain: 1.0,
            tone: Tone::Linear,
            source,
            inputs: Inputs::default(),
        }
    }

    /// The alpha of each pixel. In a picture of normals, depths or ids, a pixel is one ray, which is opaque if it hits.
    fn coverage(&self, background: &[[f32; 3]]) -> Result<Vec<f32>> {
        if matches!(self.show, Show::Normal | Show::Depth | Show::Id) {
            let miss = [if self.show == Show::Id { -1.0 } else { 0.0 }; 3];
            return per_pixel(self.size(), self.pixels.iter().map(|&pixel| f32::from(pixel != miss)));
        }
        // The shares of a pixel's samples add up to 1 only within rounding.
        let covered = |pixel: &[f32; 3]| Some(1.0 - pixel[0]).filter(|&alpha| alpha > 1e-5).unwrap_or(0.0);
        per_pixel(self.size(), background.iter().map(covered))
    }

    /// Draws a label. Its position is in the whole picture, of which this one is the `region`.
    pub(crate) fn write(&mut self, label: &Label, ink: f32, region: Region) {
        lettering::draw(label, |pixel, share| self.blend(pixel, Vec3::splat(ink), share, region));
    }

    /// Draws boxes and their text. Their positions are in the whole picture, of which this one is the `region`.
    pub(crate) fn mark(&mut self, markings: &Markings, region: Region) {
        for &(Region { x, y, width, height }, srgb) in &markings.boxes {
            let color = linear_color(srgb).as_vec3();
            for row in y.max(region.y)..(y + height).min(region.y + region.height) {
                (x..x + width).for_each(|column| self.blend([column.into(), row.into()], color, 1.0, region));
            }
        }
        markings.labels().for_each(|label| self.write(&label, linear_color(INK).x as f32, region));
    }

    fn blend(&mut self, [x, y]: [i64; 2], color: Vec3, share: f32, region: Region) {
        let (x, y) = (x - i64::from(region.x), y - i64::from(region.y));
        if (0..self.width.into()).contains(&x) && (0..self.height.into()).contains(&y) {
            let index = y as usize * self.width as usize + x as usize;
            self.pixels[index] = Vec3::from(self.pixels[index]).lerp(color, share).into();
            self.alpha.iter_mut().for_each(|alpha| alpha[index] += share * (1.0 - alpha[index]));
        }
    }

    pub(crate) fn pixels_mut(&mut self) -> &mut [[f32; 3]] {
        &mut self.pixels
    }

    /// Marks the picture as made from these files, so that no [golden picture](Self::assert_golden)
    /// replaces them. A rendered picture already has the [inputs](crate::Scene::inputs) of its scene.
    pub fn with_inputs(self, inputs: Vec<PathBuf>) -> Self {
        Self { inputs: Inputs(inputs), ..self }
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [self.width, self.height]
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

    /// The share of each pixel that the scene covers, if the picture is [transparent](crate::RenderOptions::transparent).
    /// Shaded pixels and albedos are already multiplied by it.
    pub fn alpha(&self) -> Option<&[f32]> {
        self.alpha.as_deref()
    }

    /// The pixel in column `x` and row `y`.
    ///
    /// # Panics
    /// If that is outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> [f32; 3] {
        assert!(x < self.width && y < self.height, "pixel {x},{y} is outside the picture");
        self.pixels[y as usize * self.width as usize + x as usize]
    }

    /// The picture as a screen shows it: 8-bit sRGB, with its exposure and tone. These colours are not multiplied by the alpha.
    pub fn to_srgb8(&self) -> Vec<[u8; 3]> {
        (0..self.pixels.len()).into_par_iter().map(|index| self.shown(index).to_array().map(byte)).collect()
    }

    /// The colours of [`to_srgb8`](Self::to_srgb8) with the alpha, which is 255 unless the picture is transparent.
    pub fn to_srgba8(&self) -> Vec<[u8; 4]> {
        (0..self.pixels.len()).into_par_iter().map(|index| self.srgba8(index)).collect()
    }

    pub(super) fn srgba8(&self, index: usize) -> [u8; 4] {
        self.shown(index).extend(self.alpha().map_or(1.0, |alpha| alpha[index])).to_array().map(byte)
    }

    /// Whether a screen shows its floats times its gain, up to white.
    pub(crate) fn is_shown_linearly(&self) -> bool {
        self.show == Show::Shaded && self.tone == Tone::Linear
    }

    /// A pixel in sRGB, which is above 1 where a screen would clip it.
    pub(crate) fn shown(&self, index: usize) -> Vec3 {
        let alpha = self
            .alpha()
            .map(|alpha| alpha[index])
            .filter(|&alpha| alpha > 0.0 && matches!(self.show, Show::Shaded | Show::Albedo));
        self.display(Vec3::from(self.pixels[index]) / alpha.unwrap_or(1.0))
    }

    /// Maps a pixel's floats to sRGB. No scale depends on the other pixels, so regions of a picture fit together.
    fn display(&self, pixel: Vec3) -> Vec3 {
        match self.show {
            Show::Shaded if self.tone == Tone::Film => {
                (self.gain * pixel).map(film_curve).map(srgb_from_linear)
            }
            Show::Shaded => (self.gain * pixel).map(srgb_from_linear),
            Show::Albedo => pixel.map(srgb_from_linear),
            Show::Variance => (self.gain * pixel.map(f32::sqrt)).map(srgb_from_linear),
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

pub(super) fn byte(channel: f32) -> u8 {
    (255.0 * channel).round() as u8
}

/// Narkowicz's fit to the curve of the Academy's colour system, ACES.
fn film_curve(light: f32) -> f32 {
    let x = (0.6 * light).clamp(0.0, 100.0);
    (x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)).min(1.0)
}

/// The shade of a depth is white at the scene's nearest point and dark grey at its farthest. Endless surfaces fade on from there.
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
