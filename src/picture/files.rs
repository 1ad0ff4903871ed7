//! A picture's PNG and EXR forms.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use exr::image::write::channels::WritableChannels;
use exr::meta::MetaData;
use exr::prelude::{AttributeValue, Image, Layer, SpecificChannels, Vec2, WritableImage};
use flate2::read::ZlibDecoder;
use glam::Vec3;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use rayon::prelude::*;

use super::pixels::{Picture, PixelSource, byte};
use crate::figure::MAX_PIXELS;
use crate::render::Show;
use crate::util::error::{Error, Result};
use crate::util::memory::{MemoryFile, ensure_memory};
use crate::util::png_file::{PngFile, floats_in};
use crate::util::text::{escape_controls, printable};

type Encoder = fn(&Picture) -> Result<Vec<u8>>;
type Failure = Box<dyn std::error::Error>;

/// An EXR file of depths has this attribute, since its floats alone might be grey light.
const DEPTHS_ATTRIBUTE: &str = "quadrayDepths";

impl Picture {
    /// The format that a file of this name should have.
    pub(crate) fn encoder(path: &Path) -> Result<Encoder> {
        let is_stream = path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_file());
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "exr" => Ok(Picture::to_exr),
            Some(extension) if extension == "png" => Ok(Picture::to_png),
            None if is_stream => Ok(Picture::to_png),
            _ => Err(Error::input(format!(
                "{}: a picture's name must end in .png or .exr",
                printable(&path.to_string_lossy())
            ))),
        }
    }

    /// A PNG file of [`to_srgb8`](Self::to_srgb8), with the alpha if there is one.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        self.to_png_with(None)
    }

    /// `floats` go into a private chunk, as the compressed [bytes](Self::to_bytes) of a picture.
    pub(crate) fn to_png_with(&self, floats: Option<&[u8]>) -> Result<Vec<u8>> {
        let file = PngFile { size: self.size(), has_alpha: self.alpha.is_some(), is_flat: false, floats };
        file.encode(|band| match self.alpha {
            Some(_) => Vec::from_par_iter(band.into_par_iter().map(|at| self.srgba8(at))).into_flattened(),
            None => Vec::from_par_iter(band.into_par_iter().map(|at| self.shown(at).to_array().map(byte)))
                .into_flattened(),
        })
    }

    /// An OpenEXR file of the floats, unchanged, with the alpha if there is one.
    pub fn to_exr(&self) -> Result<Vec<u8>> {
        let index = |Vec2(x, y): Vec2<usize>| y * self.width as usize + x;
        let rgb = |at| <(f32, f32, f32)>::from(self.pixels[index(at)]);
        MemoryFile::of_picture(self.size(), |file| match self.alpha() {
            Some(alpha) => {
                let rgba = |at| <(f32, f32, f32, f32)>::from(Vec3::from(rgb(at)).extend(alpha[index(at)]));
                self.exr_image(SpecificChannels::rgba(rgba)).write().to_buffered(file)
            }
            None => self.exr_image(SpecificChannels::rgb(rgb)).write().to_buffered(file),
        })
    }

    fn exr_image<'a, C: WritableChannels<'a> + 'a>(&self, channels: C) -> Image<Layer<C>> {
        let mut image = Image::from_channels((self.width as usize, self.height as usize), channels);
        if self.show == Show::Depth || self.source == PixelSource::Depths {
            image.layer_data.attributes.other.insert(DEPTHS_ATTRIBUTE.into(), AttributeValue::I32(1));
        }
        image
    }

    /// Reads a PNG file as sRGB, or an OpenEXR file as linear light. Either becomes a shaded picture.
    /// A [golden picture](Self::assert_golden) comes back as it was stored.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be read, is neither of those, or has more than 2²⁸ pixels.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        decode(path.as_ref()).map_err(|cause| {
            let (name, cause) =
                (printable(&path.as_ref().to_string_lossy()), escape_controls(&cause.to_string()));
            Error::input(format!("{name}: cannot be read as a PNG or EXR picture: {cause}"))
        })
    }
}

fn decode(path: &Path) -> Result<Picture, Failure> {
    let reader = ImageReader::open(path)?.with_guessed_format()?;
    let format = reader.format();
    let mut picture = decode_pixels(reader.into_decoder()?)?;
    if format == Some(ImageFormat::OpenExr) {
        let headers = MetaData::read_from_file(path, false)?.headers;
        if headers.iter().any(|header| header.own_attributes.other.contains_key(DEPTHS_ATTRIBUTE.as_bytes()))
        {
            picture.source = PixelSource::Depths;
        }
    }
    if format == Some(ImageFormat::Png)
        && let Some(floats) = floats_in(BufReader::new(File::open(path)?))?
    {
        return with_floats(&picture, floats);
    }
    Ok(picture)
}

fn decode_pixels(decoder: impl ImageDecoder) -> Result<Picture, Failure> {
    let ((width, height), layout) = (decoder.dimensions(), decoder.color_type());
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(format!("{width}x{height} is more than {MAX_PIXELS} pixels").into());
    }
    let (size, channels) = ([width, height], usize::from(layout.channel_count()));
    // The EXR decoder holds a second copy of the pixels.
    ensure_memory(size, 2 * usize::from(layout.bytes_per_pixel()))?;
    let image = DynamicImage::from_decoder(decoder)?;
    Ok(match (image.as_flat_samples_u16(), image.as_flat_samples_f32()) {
        (Some(flat), _) => Picture::from_channels(size, flat.samples, channels),
        (_, Some(flat)) => Picture::from_channels(size, flat.samples, channels),
        _ => Picture::from_channels(size, image.as_bytes(), channels),
    }?)
}

/// Restores a golden picture from its PNG pixels and the floats of its private chunk.
fn with_floats(shown: &Picture, compressed: impl Read) -> Result<Picture, Failure> {
    const MAX_HEADER_BYTES: usize = 1024;
    let mut bytes = Vec::new();
    let most = MAX_HEADER_BYTES + size_of::<[f32; 4]>() * shown.pixels.len();
    ZlibDecoder::new(compressed).take(most as u64).read_to_end(&mut bytes)?;
    let mut picture = Picture::from_bytes(&bytes)?;
    if picture.size() != shown.size() {
        return Err("its floats are those of a picture of another size".into());
    }
    // A zero stands for what the PNG pixel shows. Where a float really is zero, that pixel is black.
    if picture.is_shown_linearly() {
        let gain = picture.gain;
        let channels = picture.pixels.as_flattened_mut().iter_mut().zip(shown.pixels.as_flattened());
        channels.filter(|(light, _)| **light == 0.0).for_each(|(light, shown)| *light = shown / gain);
    }
    Ok(picture)
}
