//! Cells, universes and lattices as their author wrote them, and the `Solid` that is traced for them.

mod cell_path;
mod coincident;
mod compile;
mod domain;
mod enclosure;
mod extent;
mod fill;
mod findings;
mod instance;
mod locate;
mod meridian;
mod model;
mod names;
mod nesting;
mod palette;
mod polytope;
mod region;
mod region_bounds;
mod remark;
mod rows;
mod solid;
mod span;
mod split;
mod steps;
mod stretches;

pub use cell_path::{CellPath, Stage};
pub use compile::{CellFilter, compile, compile_each_cell, compile_steps};
pub use extent::{finite_part, kept_by};
pub use fill::{Fill, Placement};
pub use findings::{Fault, FaultKind, Findings};
pub use model::{
    Cell, Content, FILLED, Lattice, Model, ModelMaterial, NO_TILE, SurfaceLabel, Universe, VOID,
};
pub use names::listed;
pub use palette::colors;
pub use region::Csg;
pub use remark::{Remark, RemarkKind};
pub use rows::Rows;
pub use solid::implicit::Implicit;
pub use solid::lattice::Grid;
pub use solid::pack::{MARKS_BYTES, SOLID_PART, SolidContents, pack_solid};
pub use solid::{Interior, Link, Solid, SolidHit, StepKind, Trail};
pub use span::Span;
pub use split::{CellChoice, region_steps};
pub use steps::Steps;
