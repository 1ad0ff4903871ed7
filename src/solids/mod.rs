//! Cells, universes and lattices as their author wrote them, and the `Solid` that is traced for them.

mod check;
mod coincident;
mod compile;
mod csg;
mod csg_bounds;
mod descent;
mod domain;
mod enclosure;
mod extent;
mod fill;
mod findings;
mod instance;
mod meridian;
mod model;
mod nesting;
mod palette;
mod path;
mod plotter;
mod search;
mod segment;
mod split;
mod steps;
mod volume;

pub use check::{CheckOptions, RELATIVE_TOLERANCE};
pub use compile::{CellFilter, compile};
pub use csg::Csg;
pub use extent::kept_by;
pub use fill::{Fill, Placement};
pub use findings::{Fault, FaultKind, Findings};
pub use model::{Cell, Content, FILLED, Lattice, Model, NO_TILE, Substance, SurfaceLabel, Universe, VOID};
pub use palette::colors;
pub use path::Path;
pub use plotter::{Plotted, Plotter};
pub use volume::{FlatUniverses, Span, Volume, VolumeOptions, Volumes};
