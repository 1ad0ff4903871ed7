//! What every shape needs, in f64: rays and their error bounds, boxes, transforms, the plane and the quadratic.

mod bounds;
mod cut;
mod plane;
mod quadratic;
mod random;
mod ray;
mod transform;

pub use bounds::Bounds;
pub use cut::Kept;
pub use plane::Plane;
pub use quadratic::{polish_root, solve_quadratic};
pub use random::{random_direction, random_point};
pub use ray::{
    COINCIDENT, Crossing, LocalRay, MAX_EXTENT, MIN_COSINE, ROUNDING, Surface, TINY, WorldRay, flush,
    start_magnitude,
};
pub use transform::{Transform, unit_vector};
