//! The emitters: the surfaces that give off light, which a path samples directly.
//!
//! A shadow ray goes to a point of an emitter's oriented box, and counts if the emitter is the first thing that it
//! hits. So any shape can be a light, whatever cuts or covers it. An emitter that is not listed is still found by
//! the rays that bounce into it.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::distribution::cdf_of;
use super::maps::Map;
use super::material::SceneMaterial;
use super::oriented_box::OrientedBox;
use super::primitive::{Geometry, Primitive};
use crate::shapes::{Polygon, Shape};

const MOST_EMITTERS: usize = 1 << 18;

/// A box is grown by this share, so that its own shape is inside it whatever the rounding.
const BOX_MARGIN: f64 = 1e-3;

/// The part of the oriented box that is sampled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmitterShape {
    Rectangle,
    Triangle,
    Ellipse,
    Box,
    Ball,
}

impl EmitterShape {
    pub const ALL: [Self; 5] = [Self::Rectangle, Self::Triangle, Self::Ellipse, Self::Box, Self::Ball];
}

#[derive(Clone, Copy, Debug)]
pub struct Emitter {
    pub primitive: u32,
    pub piece: u32,
    pub shape: EmitterShape,
    /// The corner of the oriented box, or the centre of a ball.
    pub corner: DVec3,
    pub edges: DMat3,
    pub inverse: DMat3,
    /// A ball's radius, or else the cube root of the oriented box's volume times the share of it that is sampled.
    pub size: f64,
}

#[derive(Debug, Default)]
pub struct Emitters {
    /// The emitters are in the order of their primitives and pieces.
    pub list: Vec<Emitter>,
    /// The cumulative distribution by which an emitter is chosen, in proportion to its power.
    pub cdf: Vec<f32>,
}

impl Emitter {
    /// Returns None if the box is endless.
    fn new(primitive: usize, piece: usize, shape: EmitterShape, oriented_box: OrientedBox) -> Option<Self> {
        let OrientedBox { mut corner, mut edges } = oriented_box;
        if shape == EmitterShape::Box {
            let margin = BOX_MARGIN * DVec3::from([0, 1, 2].map(|axis| edges.col(axis).length()));
            let growth =
                DMat3::from_cols(
                    edges.x_axis.normalize_or(DVec3::X),
                    edges.y_axis.normalize_or(DVec3::Y),
                    edges.z_axis.normalize_or(DVec3::Z),
                ) * DMat3::from_diagonal(margin.max(BOX_MARGIN * DVec3::splat(margin.max_element())));
            (corner, edges) = (corner - growth * DVec3::ONE, edges + 2.0 * growth);
        }
        let share = match shape {
            EmitterShape::Triangle => 0.5,
            EmitterShape::Ellipse => 0.25 * PI,
            _ => 1.0,
        };
        let (corner, size) = match shape {
            EmitterShape::Ball => (corner + edges * DVec3::splat(0.5), 0.5 * edges.x_axis.x),
            _ => (corner, (share * edges.determinant().abs()).cbrt()),
        };
        OrientedBox { corner, edges }.is_finite().then(|| Self {
            primitive: primitive as u32,
            piece: piece as u32,
            shape,
            corner,
            edges,
            inverse: edges.inverse(),
            size,
        })
    }

    pub fn is_flat(&self) -> bool {
        !matches!(self.shape, EmitterShape::Box | EmitterShape::Ball)
    }

    /// An estimate of the area that gives off light.
    fn area(&self) -> f64 {
        let DMat3 { x_axis: u, y_axis: v, z_axis: w } = self.edges;
        match self.shape {
            EmitterShape::Ball => 4.0 * PI * self.size * self.size,
            EmitterShape::Box => 1.5 * (u.cross(v).length() + v.cross(w).length() + w.cross(u).length()),
            _ => 2.0 * self.size.powi(3) / w.length(),
        }
    }

    fn of_primitive(index: usize, geometry: &Geometry) -> Option<Self> {
        let shape = match geometry {
            Geometry::Shape(Shape::Polygon(polygon)) => return Self::of_polygon(index, 0, polygon),
            Geometry::Shape(Shape::Disk(_)) => EmitterShape::Ellipse,
            Geometry::Shape(Shape::Sphere(_)) => EmitterShape::Ball,
            _ => EmitterShape::Box,
        };
        Self::new(index, 0, shape, OrientedBox::of(geometry, DMat3::IDENTITY))
    }

    fn of_polygon(primitive: usize, piece: usize, polygon: &Polygon) -> Option<Self> {
        match Vec::from_iter(polygon.positions().take(5))[..] {
            [a, b, c, _] => Self::new(
                primitive,
                piece,
                EmitterShape::Triangle,
                OrientedBox::flat(polygon.anchor + a, b - a, c - a),
            ),
            _ => Self::new(
                primitive,
                piece,
                EmitterShape::Rectangle,
                OrientedBox::of_polygon(polygon, DMat3::IDENTITY),
            ),
        }
    }
}

impl Emitters {
    pub fn of(primitives: &[Primitive], materials: &[SceneMaterial]) -> Arc<Self> {
        let glows: Vec<f64> = materials.iter().map(mean_glow).collect();
        let glow = |material: u32| glows.get(material as usize).copied().unwrap_or(0.0);
        if glows.iter().all(|&glow| glow == 0.0) {
            return Arc::default();
        }
        let (mut found, mut glowing_pieces) = (Vec::new(), HashMap::new());
        for (index, primitive) in primitives.iter().enumerate() {
            let room = MOST_EMITTERS - found.len();
            let Some(instance) = primitive.geometry.as_instance() else {
                let glow = Some(glow(primitive.material)).filter(|&glow| glow > 0.0 && room > 0);
                found.extend(
                    glow.and_then(|glow| Some((Emitter::of_primitive(index, &primitive.geometry)?, glow))),
                );
                continue;
            };
            let glow_of = |piece: usize| glow(instance.material(instance.mesh.face(piece)));
            let pieces: &Vec<usize> = glowing_pieces
                .entry((instance.mesh.key(), Arc::as_ptr(&instance.materials).addr()))
                .or_insert_with(|| {
                    (0..instance.mesh.pieces.len()).filter(|&piece| glow_of(piece) > 0.0).collect()
                });
            let emitter = |&piece: &usize| {
                Some((Emitter::of_polygon(index, piece, &instance.polygon(piece)?)?, glow_of(piece)))
            };
            found.extend(pieces.iter().take(room).filter_map(emitter));
        }
        let cdf = cdf_of(found.iter().map(|(emitter, glow)| emitter.area() * glow)).collect();
        Arc::new(Self { list: found.into_iter().map(|(emitter, _)| emitter).collect(), cdf })
    }
}

fn mean_glow(material: &SceneMaterial) -> f64 {
    let mean =
        material.map(Map::Emit).map_or(DVec3::ONE, |texture| texture.image.mean().truncate().as_dvec3());
    material.emit.dot(mean)
}
