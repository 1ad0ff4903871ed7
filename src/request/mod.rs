//! What is asked for and what comes back: options, jobs, pictures, hits and reports.

mod check;
mod comparison;
mod contents;
mod counts;
mod figure;
mod golden;
mod hits;
mod job;
mod lettering;
mod markings;
mod measure;
mod options;
mod picture;
mod picture_file;
mod picture_forms;
mod png_file;
mod raster;
mod slicing;

pub use check::{CheckReport, ModelFault};
pub use comparison::Comparison;
pub use contents::{CellInfo, MaterialInfo};
pub use counts::{Counts, RayCounts};
pub use figure::{Figure, FigureLayout, LegendEntry};
pub use hits::{Hit, Location, Ray, checked_min_distance, checked_point};
pub use job::{Detail, Job, Layer, depth_range};
pub use markings::Markings;
pub use options::{Region, RenderOptions, Show};
pub use picture::{HEAT, Picture, depth_shade, heat_color};
pub use picture_forms::PixelChannel;
pub use raster::Raster;
pub use slicing::{PlotRules, SliceOptions, SliceStyle, parse_plane};
