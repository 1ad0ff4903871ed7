//! Rays in, first hits out.

use glam::DVec3;

use crate::geometry::{MAX_EXTENT, WorldRay, unit_vector};
use crate::scene::Scene;

/// A half-line, in the scene's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// Where it starts. A surface through this very point is not hit there.
    pub origin: [f64; 3],
    /// The direction may have any length but zero.
    pub direction: [f64; 3],
}

/// Where a ray first meets a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The distance from the ray's origin.
    pub t: f64,
    /// Counts from 0 in file order. In an OpenMC model, the objects are the cells.
    pub object: u32,
    /// The geometric normal: of unit length, facing the ray.
    pub normal: [f64; 3],
    /// The cell that was hit, in an OpenMC model.
    pub location: Option<Location>,
    /// In a mesh, the face that was hit. Faces count from 0 in the order that the mesh lists them.
    pub face: Option<u32>,
    /// The index into the scene's materials.
    pub(crate) material: u32,
}

/// A place in an OpenMC model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The innermost cell's id.
    pub cell: u32,
    /// The id of the cell's material, or None for void.
    pub material: Option<u32>,
}

impl Scene {
    /// The location that an interior's indices stand for.
    pub(crate) fn location(&self, object: u32, model_material: u32) -> Option<Location> {
        let model = self.model.as_ref()?;
        Some(Location {
            cell: model.cells.get(object as usize)?.id,
            material: model.material(model_material).map(|material| material.id),
        })
    }
}

/// `point`, or else why nothing can be computed there. `what` names it.
pub fn checked_point(what: &str, point: [f64; 3]) -> Result<DVec3, String> {
    Some(DVec3::from(point))
        .filter(|point| point.abs().cmple(DVec3::splat(MAX_EXTENT)).all())
        .ok_or_else(|| format!("{what} must be finite, and within {MAX_EXTENT:e} of 0,0,0"))
}

/// `distance`, or else why no ray can start there.
pub fn checked_min_distance(distance: f64) -> Result<f64, String> {
    Some(distance)
        .filter(|distance| (0.0..=MAX_EXTENT).contains(distance))
        .ok_or_else(|| format!("the minimum distance must be from 0 to {MAX_EXTENT:e}"))
}

impl Ray {
    /// The ray with a unit direction, or else why it is no ray.
    pub(crate) fn normalized(&self, min_distance: f64) -> Result<WorldRay, String> {
        let origin = checked_point("the origin", self.origin)?;
        let direction =
            unit_vector(self.direction.into()).ok_or("the direction must be finite, and not 0,0,0")?;
        Ok(WorldRay { origin, direction, t_min: min_distance })
    }
}

impl From<WorldRay> for Ray {
    fn from(ray: WorldRay) -> Self {
        Self { origin: ray.origin.into(), direction: ray.direction.into() }
    }
}
