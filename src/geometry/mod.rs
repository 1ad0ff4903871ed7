//! The mathematics, in f64 and without I/O.
//!
//! A file that has a namesake in `shaders/` is its twin: the same functions and local names.
//! The others prepare shapes, once, for both back ends.

mod bounds;
mod cone;
mod disk;
mod inside;
mod normal_form;
mod outline;
mod plane;
mod polygon;
mod polynomial;
mod quadric;
mod quadric_frame;
mod ray;
mod roots;
mod shape;
mod shortcuts;
mod sphere;
mod split;
mod transform;

pub use bounds::Bounds;
pub use cone::Cone;
pub use disk::Disk;
pub use inside::{InsideTest, Shortcut, Step};
pub use normal_form::{NormalForm, QuadricType};
pub use outline::{Faces, Outline};
pub use plane::Plane;
pub use polygon::Polygon;
pub use polynomial::Polynomial;
pub use quadric::Quadric;
pub use ray::{Crossing, LocalRay, MIN_COSINE, ROUNDING, Ray, Surface};
pub use shape::{MAX_EXTENT, Shape};
pub use sphere::Sphere;
pub use transform::{Transform, unit_vector};
