//! Cells, universes and lattices as their author wrote them, and the `Solid` that is traced for them.

mod cell_path;
mod check;
mod coincident;
mod compile;
mod cover;
mod domain;
mod enclosure;
mod extent;
mod fill;
mod findings;
mod instance;
mod locate;
mod meridian;
mod model;
mod nesting;
mod palette;
mod plotter;
mod polytope;
mod region;
mod region_bounds;
mod remark;
mod review;
mod search;
mod section;
mod segment;
mod solid;
mod split;
mod steps;
mod volume;
mod wording;

pub use cell_path::CellPath;
pub use check::CheckOptions;
pub use compile::{CellFilter, compile};
pub use extent::kept_by;
pub use fill::{Fill, Placement};
pub use findings::{Fault, FaultKind, Findings};
pub use model::{
    Cell, Content, FILLED, Lattice, Model, ModelMaterial, NO_TILE, SurfaceLabel, Universe, VOID,
};
pub use palette::colors;
pub use plotter::{Plotted, Plotter};
pub use region::Csg;
pub use remark::{Remark, RemarkKind};
pub use section::{FaultSteps, Patch, ThinFault};
pub use segment::RELATIVE_TOLERANCE;
pub use solid::implicit::Implicit;
pub use solid::lattice::Grid;
pub use solid::pack::{MARKS_BYTES, SOLID_PART, SolidContents, pack_solid};
pub use solid::{Interior, Link, Solid, SolidHit, StepKind, Trail};
pub use volume::{FlatUniverses, Span, Volume, VolumeOptions, Volumes};
