//! Turns pixels into points whose distances are scores, in the way that suits what two pictures hold.
//!
//! Light is measured in CIELAB as far as a screen shows it, and by its ratio above white. Depths, ids and
//! other data are measured as numbers. An array or another program's file does not say which it holds, so floats
//! whose three channels are equal are taken as data.

use std::borrow::Cow;

use glam::{Mat3, Vec3, Vec4};

use crate::picture::{Picture, PixelSource};
use crate::render::Show;
use crate::util::srgb::linear_from_srgb;

/// The score from black to white. The whole range of alpha counts as much, and so does another id.
pub const FULL_SCORE: f32 = 100.0;

/// L* has this slope against the logarithm of the light at white, and keeps it above.
const SCORE_PER_LOG_LIGHT: f32 = 116.0 / 3.0;

const MIDDLE_GREY: f32 = 0.18;

/// Eight bits of sRGB keep almost nothing of light below this level.
const NEARLY_BLACK: f32 = 1e-3;

/// Grey floats that all stay below this level are taken as data, since they are too dark for a screen.
const DARK_GREY: f32 = 0.05;

/// The least and the greatest score for a unit of the logarithm of data. The default threshold is then from
/// 0.1% to 0.004% of a value, and f32 on a GPU is still ten times as exact.
const SCORES_PER_LOG_DATA: [f64; 2] = [2e3, 5e4];

/// Data below this share of its mean is measured by its difference, and no longer by its ratio.
const DATA_FLOOR: f64 = 1e-3;

/// CIE XYZ from linear sRGB, each over that of the white D65.
const XYZ_FROM_RGB: Mat3 = Mat3::from_cols_array(&[
    0.433_950, 0.212_673, 0.017_757, 0.376_210, 0.715_152, 0.109_468, 0.189_840, 0.072_175, 0.872_775,
]);

#[derive(Clone, Copy, Debug)]
pub enum Measure {
    /// CIELAB of what a screen shows.
    Shown,
    /// CIELAB of the floats themselves, times this gain.
    Floats(f32),
    /// How far the floats, times this gain, lie outside 0 to 1.
    Clipped(f32),
    /// CIELAB of the floats' square roots, times this gain. The square root of a variance is in the units of light.
    Variances(f32),
    /// Whole numbers, of which any two differ fully.
    Ids,
    /// slope × asinh(value / floor), which is a logarithm that passes through 0.
    Data { slope: f64, floor: f64 },
}

/// Statistics of the magnitudes of a picture's channels. They leave out 0, infinity and NaN, which stand for misses.
#[derive(Default)]
pub struct Statistics {
    count: usize,
    least: f32,
    most: f32,
    /// The number of values that equal `most`.
    most_count: usize,
    log_sum: f64,
    /// The number of values that a PNG file would show as black or white.
    lost_count: usize,
    is_grey: bool,
    is_whole: bool,
}

impl Statistics {
    pub fn of(picture: &Picture) -> Self {
        let is_grey = |pixel: &[f32; 3]| {
            pixel.iter().all(|&one| one == pixel[0]) || pixel.iter().all(|one| one.is_nan())
        };
        let is_grey = picture.pixels.iter().all(is_grey);
        let mut all = Self { least: f32::MAX, is_grey, is_whole: true, ..Self::default() };
        for &value in picture.pixels.as_flattened().iter().filter(|value| value.is_finite() && **value != 0.0)
        {
            let magnitude = value.abs();
            all.count += 1;
            all.least = all.least.min(magnitude);
            if magnitude > all.most {
                (all.most, all.most_count) = (magnitude, 0);
            }
            all.most_count += usize::from(magnitude == all.most);
            all.log_sum += if is_grey { f64::from(magnitude.ln()) } else { 0.0 };
            all.lost_count += usize::from(!(NEARLY_BLACK..=1.0).contains(&value));
            // From 2²³ on, every f32 is whole.
            all.is_whole &= value.fract() == 0.0 && magnitude < 8_388_608.0;
        }
        all
    }

    /// The share of the values that a PNG file would show as black or white.
    fn lost_share(&self) -> f64 {
        self.lost_count as f64 / self.count.max(1) as f64
    }

    /// The sum of the logarithms, and their number. The greatest value is left out, since it may stand for a miss.
    fn typical_logs(&self) -> (f64, usize) {
        if self.most_count == self.count {
            return (self.log_sum, self.count);
        }
        (self.log_sum - self.most_count as f64 * f64::from(self.most.ln()), self.count - self.most_count)
    }

    /// The logarithm of the greatest over the least.
    fn log_span(&self) -> f64 {
        (f64::from(self.most) / f64::from(self.least)).ln().max(0.0)
    }

    /// Returns `picture` in a form that a person can look at. Data that a screen would clip is shown as depths are.
    pub fn legible<'a>(&self, picture: &'a Picture) -> Cow<'a, Picture> {
        let is_clipped_data = picture.source.is_bare_floats() && self.is_grey && self.lost_share() >= 0.5;
        if !is_clipped_data || self.least >= self.most {
            return Cow::Borrowed(picture);
        }
        let depth_range = (self.least.into(), self.most.into());
        Cow::Owned(Picture { show: Show::Depth, depth_range, ..picture.clone() })
    }
}

fn is_rendered_light(picture: &Picture) -> bool {
    picture.source == PixelSource::Rendered
        && matches!(picture.show, Show::Shaded | Show::Cost | Show::Albedo)
}

/// Whether eight bits of sRGB keep all that is measured of its values from 0 to 1.
pub fn is_screen_light(picture: &Picture) -> bool {
    let is_colored = |statistics: Statistics| !statistics.is_grey && statistics.most >= MIDDLE_GREY;
    picture.is_shown_linearly() && (is_rendered_light(picture) || is_colored(Statistics::of(picture)))
}

impl Measure {
    /// The measures that suit two pictures. Their score is the greatest that any of these gives.
    pub fn all_for(pictures: [&Picture; 2], statistics: &[Statistics; 2]) -> Vec<Self> {
        let [first, second] = statistics;
        let is_grey = first.is_grey && second.is_grey;
        let is_srgb = |picture: &&Picture| matches!(picture.source, PixelSource::Srgb8 | PixelSource::Srgb16);
        // Depths are often kept as grey PNG files of 16 bits.
        let are_depths = is_grey && pictures.iter().all(|picture| picture.source == PixelSource::Srgb16);
        // An sRGB picture cannot be compared with floats that it would show as all black or white.
        let is_lost =
            |index: usize| pictures[index].source.is_bare_floats() && statistics[index].lost_share() > 0.9;
        if pictures.iter().any(is_srgb) && !(are_depths || is_lost(0) || is_lost(1)) {
            return vec![Self::Shown];
        }
        let variances = pictures.iter().filter(|picture| picture.show == Show::Variance);
        if let Some(gain) = variances.map(|picture| picture.gain).reduce(f32::max) {
            return vec![Self::Variances(gain), Self::Clipped(gain * gain)];
        }
        if pictures.into_iter().any(is_rendered_light) {
            return vec![Self::Shown, Self::Clipped(1.0)];
        }
        let most = first.most.max(second.most);
        if !is_grey {
            // The exposure that they were meant for is not known, so dim ones are brightened.
            let gain = (MIDDLE_GREY / most.max(f32::MIN_POSITIVE)).max(1.0);
            return vec![Self::Floats(gain), Self::Clipped(gain)];
        }
        let has = |show: Show| pictures.iter().any(|picture| picture.show == show);
        let has_depths = has(Show::Depth) || pictures.iter().any(|one| one.source == PixelSource::Depths);
        if has(Show::Id) || (first.is_whole && second.is_whole && !has_depths) {
            return vec![Self::Ids];
        }
        let [(first_sum, first_count), (second_sum, second_count)] =
            [first, second].map(Statistics::typical_logs);
        let mean = ((first_sum + second_sum) / (first_count + second_count).max(1) as f64).exp();
        if are_depths || (mean <= 1.0 && most >= DARK_GREY && !has_depths) {
            // These values may be grey light, or be rounded to 16 bits, so a score is a percentage of the value.
            return vec![Self::Data { slope: FULL_SCORE.into(), floor: 0.5 * mean }];
        }
        // Depths that are seen from afar differ by little, so the slope makes their whole span worth a full score.
        let [least, greatest] = SCORES_PER_LOG_DATA;
        let span = first.log_span().max(second.log_span());
        let slope = if span > 0.0 { (f64::from(FULL_SCORE) / span).clamp(least, greatest) } else { least };
        vec![Self::Data { slope, floor: DATA_FLOOR * mean }]
    }

    /// The point for one pixel. Its last coordinate is the alpha. NaN counts as 0, and infinity as the greatest number.
    pub fn point(self, picture: &Picture, index: usize) -> Vec4 {
        let alpha = picture.alpha().map_or(1.0, |alpha| unit(alpha[index]));
        let pixel = Vec3::from(picture.pixels[index]);
        let point = match self {
            Self::Shown => lab(picture.shown(index).map(|srgb| linear_from_srgb(unit(srgb))), alpha),
            Self::Floats(gain) => {
                lab((gain * pixel / if alpha > 0.0 { alpha } else { 1.0 }).map(unit), alpha)
            }
            Self::Clipped(gain) => {
                let gain = if picture.show == Show::Shaded { gain * picture.gain } else { gain };
                (gain * pixel).map(|light| match finite(light) {
                    light @ 1.0.. => SCORE_PER_LOG_LIGHT * light.ln(),
                    light @ ..0.0 => FULL_SCORE * f64::from(light).asinh() as f32,
                    _ => 0.0,
                })
            }
            Self::Variances(gain) => lab((gain * pixel.map(f32::sqrt)).map(unit), alpha),
            Self::Ids => FULL_SCORE * finite(pixel.x).clamp(-1e15, 1e15) * Vec3::X,
            Self::Data { slope, floor } => {
                (slope * (f64::from(finite(pixel.x)) / floor).asinh()) as f32 * Vec3::X
            }
        };
        point.extend(FULL_SCORE * alpha)
    }
}

fn unit(x: f32) -> f32 {
    if x > 0.0 { x.min(1.0) } else { 0.0 }
}

fn finite(x: f32) -> f32 {
    if x.is_nan() { 0.0 } else { x.clamp(f32::MIN, f32::MAX) }
}

/// L*, a* and b*. A transparent picture is seen over middle grey.
fn lab(light: Vec3, alpha: f32) -> Vec3 {
    let [x, y, z] = (XYZ_FROM_RGB * Vec3::splat(MIDDLE_GREY).lerp(light, alpha)).map(lab_curve).into();
    Vec3::new(116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z))
}

fn lab_curve(x: f32) -> f32 {
    const KNEE: f32 = 6.0 / 29.0;
    if x > KNEE.powi(3) { x.cbrt() } else { x / (3.0 * KNEE * KNEE) + 4.0 / 29.0 }
}
