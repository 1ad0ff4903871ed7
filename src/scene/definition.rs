//! A quadric or a solid as its author states it, which is what the viewer lets them change.

use glam::{DMat3, DMat4, DVec3, EulerRot};

use crate::geometry::{Bounds, Transform};
use crate::shapes::{Equation, Quadric, Shape, ShapeKind};

/// A shape that becomes a general quadric may grow to this many times its size before it is clipped.
const ROOM_TO_GROW: f64 = 2.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Equation(String),
    Matrix(Box<DMat4>),
    Region(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub formula: Formula,
    pub clip: Bounds,
    pub scale: DVec3,
    pub rotate: DVec3,
    pub translate: DVec3,
}

/// The equation of an object of the type `quadric`. `verify` checks the hits on the object against it.
#[derive(Clone, Debug)]
pub struct WrittenQuadric {
    pub object: u32,
    pub equation: Equation,
    /// The clipping box, in the equation's coordinates.
    pub clip: Bounds,
}

impl Definition {
    /// A definition with no bounds and no transform.
    pub fn plain(formula: Formula) -> Self {
        Self { formula, clip: Bounds::ALL, scale: DVec3::ONE, rotate: DVec3::ZERO, translate: DVec3::ZERO }
    }

    pub fn transform(&self) -> Transform {
        Transform::placing(self.scale, self.rotate, self.translate)
    }

    /// A sphere, ellipsoid, cylinder or cone about its own centre, with its axis along z.
    pub fn of_shape(shape: &Shape) -> Option<Self> {
        let quadric = shape.as_quadric()?;
        let z = quadric.clip_from_world.row(2).normalize();
        let x = quadric.local_from_world.row(0).reject_from(z).normalize();
        let frame = DMat3::from_cols(x, z.cross(x), z);
        let (about_z, about_y, about_x) = frame.to_euler(EulerRot::ZYX);

        let local_from_world = quadric.local_from_world * frame;
        let q = Quadric { anchor: DVec3::ZERO, local_from_world, ..quadric }.matrix();
        let around = quadric.bounds().translated(-quadric.anchor);
        let reach = ROOM_TO_GROW * around.magnitude().max_element();
        let room = Bounds::around(DVec3::ZERO, DVec3::splat(reach));
        Some(Self {
            formula: Formula::Matrix(Box::new(q)),
            clip: quadric.clip.intersection(room),
            scale: DVec3::ONE,
            rotate: DVec3::new(about_x, about_y, about_z).map(f64::to_degrees),
            translate: quadric.anchor,
        })
    }
}
