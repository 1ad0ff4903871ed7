//! Finds the part of space worth looking at, also when the shapes have no end.

use glam::DVec3;

use super::primitive::{Geometry, Primitive};
use crate::geometry::Bounds;
use crate::shapes::Shape;

/// One shape this many times as large as all the others together is the ground that they stand on.
const GROUND_RATIO: f64 = 200.0;

pub fn region_of_interest(primitives: &[Primitive]) -> Bounds {
    let (mut sized, mut endless) = (Bounds::EMPTY, Bounds::EMPTY);
    let mut largest = Bounds::EMPTY;
    let size_of = |bounds: Bounds| bounds.size().max_element();
    for Primitive { geometry, .. } in primitives {
        let bounds = match geometry {
            Geometry::Shape(shape) => shape.bounds(),
            Geometry::Solid(solid) => solid.framing,
            Geometry::Mesh(instance) => {
                // Of a mesh, only its largest face can be the ground.
                let (matrix, translation) =
                    (instance.transform.world_from_object(), instance.transform.translation());
                let [largest, rest] = instance
                    .mesh
                    .parts
                    .map(|part| part.mapped(matrix).translated(translation).intersection(instance.bounds));
                sized = sized.union(rest);
                largest
            }
        };
        if bounds.is_finite() {
            // A floor's second triangle is part of the same ground.
            if bounds.is_nearly(largest) {
                continue;
            }
            let smaller = if size_of(bounds) > size_of(largest) {
                std::mem::replace(&mut largest, bounds)
            } else {
                bounds
            };
            sized = sized.union(smaller);
            continue;
        }
        let Geometry::Shape(shape) = geometry else { continue };
        let center = bounds.nearest_point(shape.anchor());
        let reach = if let Shape::Quadric(quadric) = shape {
            quadric.terms().reach_shown(quadric.anchor)
        } else {
            0.0
        };
        if reach > 0.0 {
            let features = Bounds::around(center, DVec3::splat(reach));
            sized = sized.union(features.intersection(bounds));
        } else {
            endless = endless.union(Bounds::around(center, DVec3::ONE));
        }
    }
    if sized.is_empty() || size_of(largest) < GROUND_RATIO * size_of(sized) {
        sized = sized.union(largest);
    }
    // Planes and cones have no size of their own, so they count only when there is nothing else.
    [sized, endless]
        .into_iter()
        .find(|bounds| !bounds.is_empty() && bounds.size().max_element() > 0.0)
        .unwrap_or(Bounds::around(DVec3::ZERO, DVec3::ONE))
}
