//! The placing of an object: scaled, rotated about x, y and z in turn, then translated.

use glam::{DMat3, DVec3};

#[derive(Clone, Copy, Debug)]
pub struct Transform {
    scale: DVec3,
    rotation: DMat3,
    translation: DVec3,
}

impl Transform {
    pub fn new(scale: DVec3, degrees: DVec3, translation: DVec3) -> Self {
        let rotation =
            rotation_about(2, degrees.z) * rotation_about(1, degrees.y) * rotation_about(0, degrees.x);
        Self { scale, rotation, translation }
    }

    pub fn point(&self, point: DVec3) -> DVec3 {
        self.vector(point) + self.translation
    }

    pub fn vector(&self, vector: DVec3) -> DVec3 {
        self.rotation * (self.scale * vector)
    }

    /// Maps a gradient, such as a normal, by the inverse transpose.
    pub fn gradient(&self, gradient: DVec3) -> DVec3 {
        self.rotation * (gradient / self.scale)
    }

    pub fn object_from_world(&self) -> DMat3 {
        DMat3::from_diagonal(self.scale.recip()) * self.rotation.transpose()
    }

    /// The factor by which every length grows, if there is one.
    pub fn uniform_scale(&self) -> Option<f64> {
        let scale = self.scale.abs();
        (scale.min_element() == scale.max_element()).then_some(scale.x)
    }

    pub fn mirrors(&self) -> bool {
        self.scale.signum().element_product() < 0.0
    }
}

/// `vector` at unit length, however long or short it is, or None if it is zero.
pub fn unit_vector(vector: DVec3) -> Option<DVec3> {
    (vector / vector.abs().max_element()).try_normalize()
}

fn rotation_about(axis: usize, degrees: f64) -> DMat3 {
    let (mut sin, mut cos) = (degrees % 360.0).to_radians().sin_cos();
    // Quarter turns are exact, so that what was axis-aligned stays so.
    if degrees % 90.0 == 0.0 {
        (sin, cos) = (sin.round(), cos.round());
    }
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    let mut rotation = DMat3::IDENTITY;
    *rotation.col_mut(u) = cos * DVec3::AXES[u] + sin * DVec3::AXES[v];
    *rotation.col_mut(v) = cos * DVec3::AXES[v] - sin * DVec3::AXES[u];
    rotation
}
