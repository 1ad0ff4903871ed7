//! What is asked for and what comes back: options, jobs, pictures and hits.

mod hits;
mod job;
mod picture;

pub use hits::{Hit, Location, Ray, checked_min_distance, checked_point};
pub use job::{Counts, Detail, Job, Region, RenderOptions, Show, depth_range};
pub use picture::{HEAT, Picture, depth_shade, heat_color};
