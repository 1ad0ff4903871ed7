//! What every shape needs, in f64: rays and their error bounds, boxes, transforms, the plane and the quadratic.

mod bounds;
mod cut;
mod focus;
mod plane;
mod quadratic;
mod random;
mod ray;
mod record;
mod transform;

pub use bounds::Bounds;
pub use cut::ClipInterval;
pub use focus::{Focus, LARGE};
pub use plane::{Plane, plane_root};
pub use quadratic::{Quadratic, polish_root, quadratic_along, solve_quadratic};
pub use random::{random_direction, random_point};
pub use ray::{
    COINCIDENT, Crossing, LocalRay, MAX_EXTENT, MIN_COSINE, ROUNDING, SEVERAL, Side, Surface, TINY, WorldRay,
    at_most, flush, start_magnitude,
};
pub use record::{
    AxesRecord, FAR, FieldLayout, FieldType, GEOMETRY_PART, KernelPart, MAX_WORDS, NO_LINK, RecordLayout,
    RecordWriter, TAG_BITS, WORD_BYTES, Word, link, split, words_of,
};
pub(crate) use record::{records, shaders};
pub use transform::{Transform, frobenius_norm, unit_vector};
