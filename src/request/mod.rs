//! What is asked for and what comes back: options, jobs, pictures, hits and reports.

mod check;
mod contents;
mod counts;
mod hits;
mod job;
mod options;
mod picture;

pub use check::{CheckReport, ModelFault};
pub use contents::{CellInfo, MaterialInfo};
pub use counts::Counts;
pub use hits::{Hit, Location, Ray, checked_min_distance, checked_point};
pub use job::{Detail, Integrator, Job, depth_range};
pub use options::{Region, RenderOptions, Show};
pub use picture::{HEAT, Picture, depth_shade, heat_color};
