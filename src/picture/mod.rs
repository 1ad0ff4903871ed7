//! A rendered picture: its pixels, how a screen shows them, and its files.

mod arrays;
mod files;
mod measure;
mod pixels;

pub use arrays::PixelChannel;
pub use measure::{FULL_SCORE, Measure, Statistics};
pub use pixels::{HEAT, Picture, PixelSource, depth_shade, heat_color};
