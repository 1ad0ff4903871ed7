//! A graph: the scene within a box, with grid lines, numbered axes, and a colour for each side of an equation's surface.

mod axes;
mod fit;
mod grid_lines;
mod labels;
mod principal;
mod view_direction;

pub use axes::{Graph, MAX_GRID_LINES};
pub use fit::fitted;
pub use grid_lines::GridLines;
pub use labels::Label;
pub use principal::surfaces;
pub use view_direction::best_view_direction;
