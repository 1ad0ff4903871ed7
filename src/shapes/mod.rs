//! One file or folder for each kind of shape, and the list of them.

mod cone;
mod disk;
mod polygon;
mod quadric;
mod shape;
mod solid;
mod sphere;

pub use cone::Cone;
pub use disk::Disk;
pub use polygon::inside::{InsideTest, Shortcut, Step};
pub use polygon::outline::{Faces, Outline};
pub use polygon::{Polygon, SeenFrom};
pub use quadric::Quadric;
pub use quadric::axis_terms::AxisTerms;
pub use quadric::coefficient::Coefficient;
pub use quadric::equation::Equation;
pub use quadric::normal_form::Reduced;
pub use quadric::polynomial::Polynomial;
pub use quadric::types::QuadricType;
pub use shape::Shape;
pub use solid::implicit::Implicit;
pub use solid::lattice::Grid;
pub use solid::{
    FillStep, Interior, LatticeStep, Link, Mark, Solid, SolidHit, StepKind, TestStep, TileTable, Trail,
};
pub use sphere::Sphere;
