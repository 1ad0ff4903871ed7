//! A picture's PNG and EXR forms.

use std::io::Cursor;
use std::path::Path;

use image::codecs::openexr::OpenExrEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ColorType, ExtendedColorType, ImageDecoder, ImageEncoder, ImageReader};

use super::job::MAX_PIXELS;
use super::picture::{Picture, byte};
use crate::support::error::{Error, Result};
use crate::support::srgb::linear_from_srgb;
use crate::support::text::{escape_controls, printable};

type Encoder = fn(&Picture) -> Result<Vec<u8>>;

impl Picture {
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

    /// A PNG file of [`to_srgb8`](Self::to_srgb8), with the alpha if there is one.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        let encoder = PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Adaptive);
        self.encode(encoder, &self.to_srgb8(), byte, [ExtendedColorType::Rgb8, ExtendedColorType::Rgba8])?;
        Ok(file)
    }

    /// An OpenEXR file of the floats, unchanged, with the alpha if there is one.
    pub fn to_exr(&self) -> Result<Vec<u8>> {
        let mut file = Cursor::new(Vec::new());
        let layouts = [ExtendedColorType::Rgb32F, ExtendedColorType::Rgba32F];
        self.encode(OpenExrEncoder::new(&mut file), self.pixels(), |alpha| alpha, layouts)?;
        Ok(file.into_inner())
    }

    fn encode<T: bytemuck::Pod>(
        &self,
        encoder: impl ImageEncoder,
        colors: &[[T; 3]],
        channel: fn(f32) -> T,
        [opaque, transparent]: [ExtendedColorType; 2],
    ) -> Result<()> {
        let with_alpha = self.alpha().map(|alpha| {
            let pixel = |(&[red, green, blue], &alpha): (&[T; 3], _)| [red, green, blue, channel(alpha)];
            colors.iter().zip(alpha).map(pixel).collect::<Vec<_>>()
        });
        let (channels, layout) = with_alpha
            .as_ref()
            .map_or((colors.as_flattened(), opaque), |pixels| (pixels.as_flattened(), transparent));
        encoder
            .write_image(bytemuck::cast_slice(channels), self.width(), self.height(), layout)
            .map_err(|error| Error::Output(format!("cannot encode the picture: {error}")))
    }

    /// Reads a PNG file as sRGB, or an OpenEXR file as linear light. Either becomes a shaded picture.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be read, is neither of those, or has more than 2²⁸ pixels.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        decode(path.as_ref()).map_err(|cause| {
            let (name, cause) =
                (printable(&path.as_ref().to_string_lossy()), escape_controls(&cause.to_string()));
            Error::Input(format!("{name}: cannot be read as a PNG or EXR picture: {cause}"))
        })
    }
}

fn decode(path: &Path) -> Result<Picture, Box<dyn std::error::Error>> {
    let decoder = ImageReader::open(path)?.with_guessed_format()?.into_decoder()?;
    let ((width, height), layout) = (decoder.dimensions(), decoder.color_type());
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(format!("{width}x{height} is more than {MAX_PIXELS} pixels").into());
    }
    let image = image::DynamicImage::from_decoder(decoder)?.into_rgba32f();
    // EXR has its colours multiplied by the alpha, and PNG does not.
    let is_linear = matches!(layout, ColorType::Rgb32F | ColorType::Rgba32F);
    let light = |&image::Rgba([red, green, blue, alpha])| {
        [red, green, blue].map(|channel| if is_linear { channel } else { alpha * linear_from_srgb(channel) })
    };
    let alpha = layout.has_alpha().then(|| image.pixels().map(|pixel| pixel[3]).collect());
    Ok(Picture::of_light([width, height], image.pixels().map(light).collect(), alpha))
}
