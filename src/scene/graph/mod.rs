//! A graph: the scene within a box, with grid lines, numbered axes, and a colour for each side of an equation's surface.

mod axes;
mod bearing;
mod fit;
mod labels;
mod principal;
mod ruling;

pub use axes::{Graph, MAX_RULINGS};
pub use bearing::best_bearing;
pub use fit::fitted;
pub use labels::Label;
pub use principal::surfaces;
pub use ruling::Ruling;
