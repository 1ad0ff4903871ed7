//! Rays in, first hits out.

use glam::DVec3;

use crate::geometry::{self, MAX_EXTENT, unit_vector};

/// A half-line, in the scene's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// Where it starts. A surface through this very point is not hit there.
    pub origin: [f64; 3],
    /// Of any length but zero.
    pub direction: [f64; 3],
}

/// Where a ray first meets a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The distance from the ray's origin.
    pub t: f64,
    /// Counts from 0 in file order.
    pub object: u32,
    /// The geometric normal: of unit length, facing the ray.
    pub normal: [f64; 3],
}

impl Ray {
    /// With a unit direction, or else why it is no ray.
    pub(crate) fn normalized(&self) -> Result<geometry::Ray, String> {
        let (origin, direction) = (DVec3::from(self.origin), DVec3::from(self.direction));
        if !origin.abs().cmple(DVec3::splat(MAX_EXTENT)).all() {
            return Err(format!("the origin must be finite, and within {MAX_EXTENT:e} of 0,0,0"));
        }
        let direction = unit_vector(direction).ok_or("the direction must be finite, and not 0,0,0")?;
        Ok(geometry::Ray::new(origin, direction))
    }
}

impl From<geometry::Ray> for Ray {
    fn from(ray: geometry::Ray) -> Self {
        Self { origin: ray.origin.into(), direction: ray.direction.into() }
    }
}
