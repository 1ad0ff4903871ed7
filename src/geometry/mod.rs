//! The mathematics, in f64 and without I/O.
//!
//! A file that has a namesake in `shaders/` is its twin: the same functions and local names.
//! The others prepare shapes, once, for both back ends.

mod axis_terms;
mod bounds;
mod coefficient;
mod coincident;
mod cone;
mod cut;
mod disk;
mod equation;
mod implicit;
mod implicit_frame;
mod inside;
mod lattice;
mod normal_form;
mod outline;
mod plane;
mod polygon;
mod polynomial;
mod quadric;
mod quadric_frame;
mod quadric_type;
mod random;
mod ray;
mod region;
mod region_bounds;
mod roots;
mod shape;
mod shortcuts;
mod solid;
mod sphere;
mod split;
mod transform;
mod wide;

pub use bounds::Bounds;
pub use coefficient::Coefficient;
pub use coincident::representatives;
pub use cone::Cone;
pub use cut::Kept;
pub use disk::Disk;
pub use equation::Equation;
pub use implicit::Implicit;
pub use implicit_frame::COINCIDENT;
pub use inside::{InsideTest, Shortcut, Step};
pub use lattice::Grid;
pub use normal_form::{NormalForm, Reduced};
pub use outline::{Faces, Outline};
pub use plane::Plane;
pub use polygon::{Polygon, SeenFrom};
pub use polynomial::Polynomial;
pub use quadric::Quadric;
pub use quadric_type::QuadricType;
pub use random::{random_direction, random_point};
pub use ray::{Crossing, LocalRay, MIN_COSINE, ROUNDING, Ray, Surface};
pub use region::Region;
pub use shape::{MAX_EXTENT, Shape};
pub use solid::{Face, FillStep, LatticeStep, Link, Look, Mark, Solid, StepKind, TestStep, TileTable, Trail};
pub use sphere::Sphere;
pub use transform::{Transform, unit_vector};
