//! A picture in 8-bit sRGB, for colours that must come out exactly as they were given.

use crate::util::error::Result;
use crate::util::png_file::PngFile;

/// A picture this large takes 3 GiB as floats.
pub const MAX_PIXELS: u64 = 1 << 28;

/// A rectangle of pixels, counted from the picture's top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// The first column.
    pub x: u32,
    /// The first row.
    pub y: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

#[derive(Clone, Debug)]
pub struct Raster {
    pub size: [u32; 2],
    /// Row by row from the top left.
    pub pixels: Vec<[u8; 3]>,
}

impl Raster {
    /// The rows of a region, as far as they are within the picture.
    pub fn rows_of(
        &mut self,
        Region { x, y, width, height }: Region,
    ) -> impl Iterator<Item = &mut [[u8; 3]]> {
        let columns = x.min(self.size[0]) as usize..(x + width).min(self.size[0]) as usize;
        let rows = self.pixels.chunks_mut(self.size[0] as usize).skip(y as usize).take(height as usize);
        rows.map(move |row| &mut row[columns.clone()])
    }

    pub fn blend(&mut self, [x, y]: [i64; 2], color: [u8; 3], share: f32) {
        let [width, height] = self.size.map(i64::from);
        if (0..width).contains(&x) && (0..height).contains(&y) {
            for (channel, new) in self.pixels[(y * width + x) as usize].iter_mut().zip(color) {
                *channel = (f32::from(*channel) * (1.0 - share) + f32::from(new) * share).round() as u8;
            }
        }
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let file = PngFile { size: self.size, has_alpha: false, is_flat: true, floats: None };
        file.encode(|band| self.pixels[band].as_flattened())
    }
}
