//! Chooses the shapes and faces that are measured from near a focus, because they dwarf it.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;

use crate::geometry::{Focus, LARGE};
use crate::render::Oracle;
use crate::shapes::Shape;

/// The copies of meshes have at most this many pieces in all. The nearest instances come first.
const MAX_COPIED_PIECES: usize = 1 << 21;

/// A piece's anchor is in its mesh's coordinates.
pub struct Anchoring {
    pub focus: Focus,
    /// The large shapes, by their index among the primitives.
    pub large: BTreeSet<usize>,
    /// The large pieces of each mesh's nearest instance, by the mesh's key and their own index.
    pub pieces: BTreeMap<(usize, usize), DVec3>,
    /// The other instances with large pieces. Each needs other anchors, and so a copy of its mesh.
    pub copies: BTreeMap<usize, BTreeMap<usize, DVec3>>,
}

impl Anchoring {
    pub fn new(oracle: Oracle<'_>, focus: Focus) -> Self {
        let large: BTreeSet<usize> = oracle.bvh.items_where(|bounds| focus.is_dwarfed_by(bounds)).collect();
        let instance =
            |&index: &usize| Some((index, oracle.scene.objects.primitives[index].geometry.as_instance()?));
        let mut instances: Vec<_> = large.iter().filter_map(instance).collect();
        instances.sort_by_key(|(_, instance)| {
            focus.anchor_within(instance.bounds).distance(focus.point).to_bits()
        });

        let mut anchoring = Self { focus, large, pieces: BTreeMap::new(), copies: BTreeMap::new() };
        let (mut taken, mut room) = (BTreeSet::new(), MAX_COPIED_PIECES);
        for (index, instance) in instances {
            let (pieces, mesh) = (instance.large_pieces(&focus), &instance.mesh);
            if pieces.is_empty() {
                continue;
            }
            if taken.insert(mesh.key()) {
                anchoring
                    .pieces
                    .extend(pieces.into_iter().map(|(piece, anchor)| ((mesh.key(), piece), anchor)));
            } else if let Some(left) = room.checked_sub(mesh.pieces.len()) {
                room = left;
                anchoring.copies.insert(index, pieces);
            }
        }
        anchoring
    }

    /// A sphere or cone that is too large for its compact form takes the general one.
    pub fn general_form(&self, primitive: usize, shape: &Shape) -> Option<Shape> {
        let size = match shape {
            Shape::Sphere(sphere) => sphere.radius,
            Shape::Cone(cone) => cone.radius.max(cone.half_height),
            _ => return None,
        };
        let is_large = size > LARGE * self.focus.radius && self.large.contains(&primitive);
        let quadric = is_large
            .then(|| shape.as_quadric())?
            .filter(|quadric| quadric.shift_toward(&self.focus) != DVec3::ZERO)?;
        Some(Shape::Quadric(Box::new(quadric)))
    }
}
