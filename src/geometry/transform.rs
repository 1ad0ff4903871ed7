//! The placing of an object in the world.

use glam::{DMat3, DVec3};

/// Lengths that a matrix changes by factors this close are all changed alike.
const UNIFORM: f64 = 4.0 * f64::EPSILON;

/// The root of the sum of the entries' squares. The matrix makes no length grow by more.
pub fn frobenius_norm(matrix: DMat3) -> f64 {
    matrix.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>().sqrt()
}

/// An affine map from an object's own coordinates to the scene's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    world_from_object: DMat3,
    object_from_world: DMat3,
    translation: DVec3,
    uniform_scale: Option<f64>,
}

impl Default for Transform {
    /// Leaves the object where it is.
    fn default() -> Self {
        Self::placing(DVec3::ONE, DVec3::ZERO, DVec3::ZERO)
    }
}

impl Transform {
    /// Scales, then turns by `degrees` about x, y and z in turn, then translates, as a scene file's
    /// `scale`, `rotate` and `translate` do. A negative factor mirrors.
    pub fn new(scale: [f64; 3], degrees: [f64; 3], translation: [f64; 3]) -> Self {
        Self::placing(scale.into(), degrees.into(), translation.into())
    }

    /// The first three rows of a 4x4 matrix that multiplies the column (x, y, z, 1). It may shear.
    pub fn from_rows(rows: [[f64; 4]; 3]) -> Self {
        let [x, y, z, translation] = [0, 1, 2, 3].map(|column| DVec3::from(rows.map(|row| row[column])));
        let (matrix, scale) = (DMat3::from_cols(x, y, z), x.length());
        let is_uniform =
            (matrix.transpose() * matrix / (scale * scale)).abs_diff_eq(DMat3::IDENTITY, UNIFORM);
        let inverse = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)).transpose() / matrix.determinant();
        Self {
            world_from_object: matrix,
            object_from_world: inverse,
            translation,
            uniform_scale: is_uniform.then_some(scale),
        }
    }

    pub(crate) fn placing(scale: DVec3, degrees: DVec3, translation: DVec3) -> Self {
        let rotation =
            rotation_about(2, degrees.z) * rotation_about(1, degrees.y) * rotation_about(0, degrees.x);
        let size = scale.abs();
        Self {
            world_from_object: rotation * DMat3::from_diagonal(scale),
            object_from_world: DMat3::from_diagonal(scale.recip()) * rotation.transpose(),
            translation,
            uniform_scale: (size.min_element() == size.max_element()).then_some(size.x),
        }
    }

    /// This one, and then `outer`.
    pub(crate) fn then(&self, outer: &Self) -> Self {
        Self {
            world_from_object: outer.world_from_object * self.world_from_object,
            object_from_world: self.object_from_world * outer.object_from_world,
            translation: outer.point(self.translation),
            uniform_scale: self.uniform_scale.zip(outer.uniform_scale).map(|(own, outer)| own * outer),
        }
    }

    /// Whether its numbers are finite, and it flattens nothing.
    pub(crate) fn is_invertible(&self) -> bool {
        self.world_from_object.is_finite()
            && self.object_from_world.is_finite()
            && self.translation.is_finite()
    }

    /// Between half and one and a half times the ratio of its greatest stretch to its least.
    pub(crate) fn distortion(&self) -> f64 {
        0.5 * frobenius_norm(self.world_from_object) * frobenius_norm(self.object_from_world)
    }

    pub(crate) fn point(&self, point: DVec3) -> DVec3 {
        self.vector(point) + self.translation
    }

    pub(crate) fn vector(&self, vector: DVec3) -> DVec3 {
        self.world_from_object * vector
    }

    /// Maps a gradient, such as a normal, by the inverse transpose.
    pub(crate) fn gradient(&self, gradient: DVec3) -> DVec3 {
        self.object_from_world.transpose() * gradient
    }

    pub(crate) fn translation(&self) -> DVec3 {
        self.translation
    }

    pub(crate) fn world_from_object(&self) -> DMat3 {
        self.world_from_object
    }

    pub(crate) fn object_from_world(&self) -> DMat3 {
        self.object_from_world
    }

    /// The factor by which every length grows, if there is one.
    pub(crate) fn uniform_scale(&self) -> Option<f64> {
        self.uniform_scale
    }

    pub(crate) fn mirrors(&self) -> bool {
        let [x, y, z] =
            [0, 1, 2].map(|axis| unit_vector(self.world_from_object.col(axis)).unwrap_or_default());
        x.cross(y).dot(z) < 0.0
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
