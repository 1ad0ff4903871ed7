//! What is drawn on or beside a picture: axes, legends, colour bars and text.

pub mod lettering;
mod markings;
mod raster;
mod slice_figure;

pub use markings::{INK, Markings};
pub use raster::Raster;
pub use slice_figure::{Figure, FigureLayout, LegendEntry};
