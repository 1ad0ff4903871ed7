//! Reads the pictures of textures and panoramas. Their sizes are checked before their pixels are decoded.

use std::io::Cursor;
use std::path::Path;

use glam::{UVec2, Vec3};
use image::{ColorType, DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::Folder;
use crate::scene::{Image, RadianceMap, Texel};
use crate::util::error::{Error, Result};
use crate::util::srgb::linear_from_srgb;
use crate::util::text::printable;

const MAX_SIDE: u32 = 16_384;
const MAX_TEXTURE_PIXELS: u64 = 8192 * 8192;
const MAX_PANORAMA_PIXELS: u64 = 8192 * 4096;

/// The textures of one mesh's file share this many texels evenly. A texture that has more than its share is scaled down.
pub const TEXELS_PER_FILE: usize = 1 << 28;
pub const SCALED_DOWN: &str = "scaled its largest textures down, to fit in memory";

/// A panorama's radiance is held to this, so that sums of it stay finite in f32.
const MAX_RADIANCE: f32 = 1e12;

/// What is taken from a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channels {
    Color,
    /// The channels hold numbers, and are not decoded from sRGB.
    Data,
    WithAlpha,
    /// Alpha is 1 where the picture's is at least this, and 0 elsewhere.
    Masked(u16),
    /// Alpha is the picture's or, if it has none that varies, its grey.
    Cutout,
}

pub fn is_known_format(bytes: &[u8]) -> bool {
    matches!(
        image::guess_format(bytes),
        Ok(ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Hdr | ImageFormat::OpenExr)
    )
}

/// Fails with the cause.
fn decoded(bytes: &[u8], most_pixels: u64) -> Result<DynamicImage, String> {
    let last = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xff, marker]);
    let format = match image::guess_format(bytes) {
        // The decoder would fill in the rest with grey.
        Ok(ImageFormat::Jpeg) if last(0xd9) < bytes.windows(2).position(|pair| pair == [0xff, 0xda]) => {
            return Err("the picture is cut short".into());
        }
        Ok(format) if is_known_format(bytes) => format,
        _ if bytes.starts_with(b"#?RGBE") => {
            return decoded(&[b"#?RADIANCE", &bytes[6..]].concat(), most_pixels);
        }
        _ => return Err("this is no PNG, JPEG, HDR or EXR picture".into()),
    };
    let damaged =
        |error: image::ImageError| format!("the picture is damaged: {}", printable(&error.to_string()));
    let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    if width.max(height) > MAX_SIDE || !(1..=most_pixels).contains(&(u64::from(width) * u64::from(height))) {
        return Err(format!(
            "the picture is {width}x{height}, and may have from 1 to {most_pixels} pixels, at most {MAX_SIDE} to a side"
        ));
    }
    DynamicImage::from_decoder(decoder).map_err(damaged)
}

fn is_linear(picture: &DynamicImage) -> bool {
    matches!(picture.color(), ColorType::Rgb32F | ColorType::Rgba32F)
}

/// Fails with the cause.
pub fn texture_image(bytes: &[u8], channels: Channels) -> Result<Image, String> {
    let picture = decoded(bytes, MAX_TEXTURE_PIXELS)?;
    let (size, is_srgb) =
        (UVec2::new(picture.width(), picture.height()), channels != Channels::Data && !is_linear(&picture));
    let mut texels: Vec<Texel> = bytemuck::allocation::try_cast_vec(picture.into_rgba8().into_raw())
        .unwrap_or_else(|(_, bytes)| bytemuck::pod_collect_to_vec(&bytes));
    let takes_grey = channels == Channels::Cutout && texels.iter().all(|texel| texel[3] == u8::MAX);
    for [_, green, _, alpha] in &mut texels {
        *alpha = match channels {
            Channels::Color | Channels::Data => u8::MAX,
            Channels::Masked(least) => u8::MAX * u8::from(u16::from(*alpha) >= least),
            _ if takes_grey => *green,
            _ => *alpha,
        };
    }
    Ok(Image::new(size, texels, is_srgb))
}

fn from_file<T>(folder: &Folder, path: &Path, read: impl FnOnce(&[u8]) -> Result<T, String>) -> Result<T> {
    read(&folder.bytes(path)?)
        .map_err(|cause| Error::input(format!("{}: {cause}", printable(&path.to_string_lossy()))))
}

pub fn load_texture(folder: &Folder, path: &Path, channels: Channels) -> Result<Image> {
    from_file(folder, path, |bytes| texture_image(bytes, channels))
}

pub fn load_panorama(folder: &Folder, path: &Path) -> Result<RadianceMap> {
    from_file(folder, path, |bytes| {
        let picture = decoded(bytes, MAX_PANORAMA_PIXELS)?;
        let (size, is_linear) = (UVec2::new(picture.width(), picture.height()), is_linear(&picture));
        let mut channels = picture.into_rgb32f().into_raw();
        for channel in &mut channels {
            // Compression leaves small negative values, and a sun may overflow a half float.
            let value = if channel.is_nan() { 0.0 } else { channel.clamp(0.0, MAX_RADIANCE) };
            let value = if channel.is_infinite() { value.min(65_504.0) } else { value };
            *channel = if is_linear { value } else { linear_from_srgb(value) };
        }
        Ok(RadianceMap::new(size, bytemuck::cast_slice::<f32, Vec3>(&channels)))
    })
}
