//! Writes PNG files a band at a time, and finds the chunk in which a golden picture has its floats.

use std::io::{self, Read, Seek, Write};
use std::ops::Range;

use png::chunk::ChunkType;
use png::{ColorType, DeflateCompression, Encoder, EncodingError, Filter};

use super::error::Result;
use super::memory::MemoryFile;

/// By the case of its letters it is optional and private, and a program that changes the pixels must drop it.
const FLOATS_CHUNK: [u8; 4] = *b"quDR";

const BAND_PIXELS: usize = 1 << 18;
const SIGNATURE_BYTES: i64 = 8;
const CHECKSUM_BYTES: i64 = 4;

#[derive(Clone, Copy)]
pub struct PngFile<'a> {
    pub size: [u32; 2],
    pub has_alpha: bool,
    /// Flat colours compress well with less effort.
    pub is_flat: bool,
    pub floats: Option<&'a [u8]>,
}

impl PngFile<'_> {
    /// `band` gives the 8-bit channels of a range of pixels.
    pub fn encode<B: AsRef<[u8]>>(self, band: impl Fn(Range<usize>) -> B) -> Result<Vec<u8>> {
        let [width, height] = self.size;
        MemoryFile::of_picture(self.size, |file| -> Result<(), EncodingError> {
            let mut encoder = Encoder::new(file, width, height);
            encoder.set_color(if self.has_alpha { ColorType::Rgba } else { ColorType::Rgb });
            encoder.set_deflate_compression(DeflateCompression::Level(if self.is_flat { 3 } else { 6 }));
            encoder.set_filter(if self.is_flat { Filter::Up } else { Filter::Adaptive });
            let (mut writer, count) = (encoder.write_header()?, width as usize * height as usize);
            let mut stream = writer.stream_writer_with_size(1 << 16)?;
            for start in (0..count).step_by(BAND_PIXELS) {
                stream.write_all(band(start..count.min(start + BAND_PIXELS)).as_ref())?;
            }
            stream.finish()?;
            if let Some(floats) = self.floats {
                writer.write_chunk(ChunkType(FLOATS_CHUNK), floats)?;
            }
            writer.finish()
        })
    }
}

/// The contents of the chunk of floats, if the PNG file has one.
pub fn floats_in(mut file: impl Read + Seek) -> io::Result<Option<impl Read>> {
    file.seek_relative(SIGNATURE_BYTES)?;
    let mut header = [[0; 4]; 2];
    while file.read_exact(header.as_flattened_mut()).is_ok() {
        let (length, name) = (u32::from_be_bytes(header[0]), header[1]);
        if name == FLOATS_CHUNK {
            return Ok(Some(file.take(length.into())));
        }
        file.seek_relative(i64::from(length) + CHECKSUM_BYTES)?;
    }
    Ok(None)
}
