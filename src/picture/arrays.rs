//! Pictures from a program's arrays, and as bytes for another process.

use super::pixels::{Picture, PixelSource};
use crate::render::Show;
use crate::scene::Tone;
use crate::util::error::{Error, Result};
use crate::util::memory::per_pixel;
use crate::util::options::Choice;
use crate::util::srgb::linear_from_srgb;

const BYTES_VERSION: u32 = 1;

/// The version, the size, the names of the show, tone and source, the depth range, the gain, and whether there is an alpha.
type Header = (u32, [u32; 2], Vec<String>, (f64, f64), f32, bool);

/// The type of a pixel's channels. `u8` and `u16` are sRGB as in a PNG file, and `f32` is linear as in an EXR file.
pub trait PixelChannel: Copy + Into<f32> {
    /// The value of white, and of an opaque alpha.
    const WHITE: f32;
}

impl PixelChannel for u8 {
    const WHITE: f32 = 255.0;
}

impl PixelChannel for u16 {
    const WHITE: f32 = 65_535.0;
}

impl PixelChannel for f32 {
    const WHITE: f32 = 1.0;
}

fn wrong_count([width, height]: [u32; 2], pixels: usize) -> Error {
    Error::input(format!("a {width}x{height} picture cannot be made of {pixels} pixels"))
}

impl Picture {
    /// A shaded picture of linear light, which is multiplied by the alpha if there is one.
    ///
    /// # Errors
    /// [`Error::Input`] if there are no pixels, or not as many as `size` says.
    pub fn from_pixels(
        size: [u32; 2],
        pixels: Vec<[f32; 3]>,
        alpha: Option<Vec<f32>>,
    ) -> Result<Self, Error> {
        let count = size[0] as usize * size[1] as usize;
        if count == 0 || pixels.len() != count || alpha.as_ref().is_some_and(|alpha| alpha.len() != count) {
            return Err(wrong_count(size, pixels.len()));
        }
        Ok(Self::of_light(size, pixels, alpha, PixelSource::Floats))
    }

    /// A shaded picture with so many `channels` for each pixel: grey, grey and alpha, RGB, or RGB and alpha.
    /// Floats are already multiplied by the alpha, and sRGB is not.
    ///
    /// # Errors
    /// [`Error::Input`] if there are no values, or not as many as `size` says, or if there is too little memory.
    pub fn from_channels<T: PixelChannel>(
        size: [u32; 2],
        values: &[T],
        channels: usize,
    ) -> Result<Self, Error> {
        let count = size[0] as usize * size[1] as usize;
        if count == 0 || !(1..=4).contains(&channels) || count.checked_mul(channels) != Some(values.len()) {
            return Err(wrong_count(size, values.len() / channels.max(1)));
        }
        let source = match T::WHITE {
            1.0 => PixelSource::Floats,
            ..=255.0 => PixelSource::Srgb8,
            _ => PixelSource::Srgb16,
        };
        let (has_alpha, unit) = (channels.is_multiple_of(2), |value: T| value.into() / T::WHITE);
        let alpha = |pixel: &[T]| if has_alpha { unit(pixel[channels - 1]) } else { 1.0 };
        let light = |pixel: &[T]| {
            let color = if channels < 3 { [pixel[0]; 3] } else { [pixel[0], pixel[1], pixel[2]] }.map(unit);
            if source == PixelSource::Floats {
                color
            } else {
                color.map(|srgb| alpha(pixel) * linear_from_srgb(srgb))
            }
        };
        let alpha = has_alpha.then(|| per_pixel(size, values.chunks(channels).map(alpha))).transpose()?;
        Ok(Self::of_light(size, per_pixel(size, values.chunks(channels).map(light))?, alpha, source))
    }

    /// The whole picture, with how it is shown, for another process to read with [`from_bytes`](Self::from_bytes).
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut names = vec![self.show.name().to_owned(), self.tone.name().to_owned()];
        names.extend((self.source != PixelSource::Rendered).then(|| self.source.name().to_owned()));
        let header: Header =
            (BYTES_VERSION, self.size(), names, self.depth_range, self.gain, self.alpha.is_some());
        let (colors, alpha) = (self.pixels.as_flattened(), self.alpha().unwrap_or_default());
        let mut bytes = format!("{}\n", serde_json::json!(header)).into_bytes();
        bytes.reserve_exact(size_of_val(colors) + size_of_val(alpha));
        bytes.extend(colors.iter().chain(alpha).flat_map(|float| float.to_le_bytes()));
        bytes
    }

    /// The inverse of [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    /// [`Error::Input`] if they are something else, or if there is too little memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let read = || {
            let (header, data) = bytes.split_at(1 + bytes.iter().position(|&byte| byte == b'\n')?);
            let (BYTES_VERSION, size, names, depth_range, gain, has_alpha): Header =
                serde_json::from_slice(header).ok()?
            else {
                return None;
            };
            let show = Show::named(names.first()?)?;
            let tone = Tone::named(names.get(1)?)?;
            let source = names.get(2).map_or(Some(PixelSource::Rendered), |name| PixelSource::named(name));
            let empty = Self::of_light(size, Vec::new(), None, source?);
            let (floats, count) = (data.as_chunks::<4>().0, size[0] as usize * size[1] as usize);
            let is_whole = count > 0 && count.checked_mul(3 + usize::from(has_alpha)) == Some(floats.len());
            is_whole.then(|| (Self { show, tone, depth_range, gain, ..empty }, floats.split_at(3 * count)))
        };
        let (empty, (colors, alpha)) = read().ok_or_else(|| {
            Error::input("these are not the bytes of a picture, or a later quadray wrote them")
        })?;
        let pixels =
            per_pixel(empty.size(), colors.as_chunks().0.iter().map(|color| color.map(f32::from_le_bytes)))?;
        let alpha = (!alpha.is_empty())
            .then(|| per_pixel(empty.size(), alpha.iter().copied().map(f32::from_le_bytes)));
        Ok(Self { pixels, alpha: alpha.transpose()?, ..empty })
    }
}
