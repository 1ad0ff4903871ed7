//! A rendered picture: its pixels, how a screen shows them, and its files.

mod arrays;
mod files;
mod pixels;

pub use arrays::PixelChannel;
pub use pixels::{HEAT, Picture, PixelSource, depth_shade, heat_color};
