//! The mathematics, in f64 and without I/O.
//!
//! A file that has a namesake in `shaders/` is its twin: the same functions and local names.
//! The others prepare shapes, once, for both back ends.

mod bounds;
mod coincident;
mod cone;
mod cut;
mod disk;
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

pub use bounds::Bounds;
pub use coincident::representatives;
pub use cone::Cone;
pub use cut::Kept;
pub use disk::Disk;
pub use implicit::Implicit;
pub use implicit_frame::COINCIDENT;
pub use inside::{InsideTest, Shortcut, Step};
pub use lattice::Grid;
pub use normal_form::{NormalForm, QuadricType};
pub use outline::{Faces, Outline};
pub use plane::Plane;
pub use polygon::{Polygon, SeenFrom};
pub use polynomial::Polynomial;
pub use quadric::Quadric;
pub use random::{random_direction, random_point};
pub use ray::{Crossing, LocalRay, MIN_COSINE, ROUNDING, Ray, Surface};
pub use region::Region;
pub use shape::{MAX_EXTENT, Shape};
pub use solid::{Face, FillStep, LatticeStep, Link, Look, Mark, Solid, StepKind, TestStep, TileTable, Trail};
pub use sphere::Sphere;
pub use transform::{Transform, unit_vector};
