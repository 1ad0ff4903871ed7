//! What fills a cell, and how it is placed there.

use glam::{DMat3, DVec3};

use crate::geometry::Bounds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fill {
    Universe(u32),
    Lattice(u32),
}

/// local = rotation (point - translation).
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub fill: Fill,
    pub translation: DVec3,
    pub rotation: DMat3,
    /// The rotation with the rounding errors that OpenMC's quarter turns have. They settle ties in its plots.
    pub written_rotation: DMat3,
}

impl Placement {
    pub fn local(&self, point: DVec3) -> DVec3 {
        self.rotation * (point - self.translation)
    }

    /// A ray's origin and direction, taken out of the fill.
    pub fn outer_ray(&self, origin: DVec3, direction: DVec3) -> (DVec3, DVec3) {
        if self.rotation == DMat3::IDENTITY {
            return (origin + self.translation, direction);
        }
        let inverse = self.rotation.inverse();
        (inverse * origin + self.translation, inverse * direction)
    }

    pub fn local_box(&self, bounds: Bounds) -> Bounds {
        bounds.translated(-self.translation).mapped(self.rotation)
    }

    pub fn outer_box(&self, local: Bounds) -> Bounds {
        local.mapped(self.rotation.inverse()).translated(self.translation)
    }
}
