//! What is drawn on or beside a picture: the axes of graphs and slices, legends, colour bars and text.

mod graph_labels;
pub mod lettering;
mod markings;
mod raster;
mod slice_figure;

pub use lettering::Label;
pub use markings::{INK, Markings};
pub use raster::{MAX_PIXELS, Raster, Region};
pub use slice_figure::{Figure, FigureLayout, LegendEntry};
