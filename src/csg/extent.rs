//! Where a model's cells are, and which finite part of an endless one is worth looking at.

use glam::DVec3;
use rayon::prelude::*;

use super::solid::implicit::Implicit;
use super::{Cell, Csg, Fill, Model};
use crate::geometry::{Bounds, Plane};

/// What has no end is shown this share of the details' size beyond them.
const OVERHANG: f64 = 0.1;

impl Model {
    /// `order` has each universe and lattice before those that it holds.
    pub(super) fn measure(&mut self, order: &[Fill]) {
        let surfaces = &self.surfaces;
        self.cells.par_iter_mut().for_each(|cell| cell.bounds = cell.region.bounds(surfaces, Bounds::ALL));
        let mut lattices = vec![Bounds::EMPTY; self.lattices.len()];
        for &fill in order.iter().rev() {
            match fill {
                Fill::Universe(index) => {
                    let details = self.cells_of(index).map(|(_, cell)| self.cell_details(cell, &lattices));
                    self.universes[index as usize].details = details.fold(Bounds::EMPTY, Bounds::union);
                }
                Fill::Lattice(index) => {
                    let tiles = finite_ends(self.lattices[index as usize].bounds());
                    let details = |child| {
                        if let Fill::Universe(child) = child {
                            self.universes[child as usize].details
                        } else {
                            Bounds::EMPTY
                        }
                    };
                    // Along an endless layer, a lattice has the details of the universes in its tiles.
                    let inner =
                        self.children(fill).into_iter().map(details).fold(Bounds::EMPTY, Bounds::union);
                    lattices[index as usize] = on_axes(tiles.min.cmple(tiles.max), tiles, inner);
                }
            }
        }
    }

    fn cell_details(&self, cell: &Cell, lattices: &[Bounds]) -> Bounds {
        if cell.bounds.is_empty() || cell.bounds.is_finite() {
            return cell.bounds;
        }
        let mut inner = Bounds::EMPTY;
        cell.region.for_each_half(&mut |surface, _| {
            inner = inner.union(surface_details(&self.surfaces[surface as usize]))
        });
        if let Some(placement) = cell.placement() {
            let local = match placement.fill {
                Fill::Universe(index) => self.universes[index as usize].details,
                Fill::Lattice(index) => lattices[index as usize],
            };
            inner = inner.union(finite_ends(placement.outer_box(on_axes(
                local.min.cmple(local.max),
                local,
                Bounds::ALL,
            ))));
        }
        let clamped =
            Bounds { min: cell.bounds.nearest_point(inner.min), max: cell.bounds.nearest_point(inner.max) };
        finite_ends(cell.bounds).union(on_axes(inner.min.cmple(inner.max), clamped, Bounds::EMPTY))
    }

    /// The box around the root's cells.
    pub fn bounds(&self) -> Bounds {
        self.cells_of(self.root).map(|(_, cell)| cell.bounds).fold(Bounds::EMPTY, Bounds::union)
    }

    /// `bounds` of the root's frame, with a sensible end where it has none.
    pub fn finite(&self, bounds: Bounds) -> Bounds {
        finite_part(bounds, self.universes[self.root as usize].details)
    }
}

/// `chosen` on the axes of `mask`, and `other` on the rest.
fn on_axes(mask: glam::BVec3, chosen: Bounds, other: Bounds) -> Bounds {
    Bounds {
        min: DVec3::select(mask, chosen.min, other.min),
        max: DVec3::select(mask, chosen.max, other.max),
    }
}

/// On each axis, the span of the finite ends of `bounds`.
fn finite_ends(bounds: Bounds) -> Bounds {
    let end =
        |corner: DVec3| on_axes(corner.is_finite_mask(), Bounds { min: corner, max: corner }, Bounds::EMPTY);
    end(bounds.min).union(end(bounds.max))
}

fn surface_details(surface: &Implicit) -> Bounds {
    let inside = surface.narrowed(false, Bounds::ALL);
    let near = Bounds::around(surface.anchor, DVec3::splat(surface.terms().reach_shown(surface.anchor)));
    let changes = match surface.is_flat() {
        true => surface.linear.cmpne(DVec3::ZERO),
        false => {
            let bend = surface.square().abs() * DVec3::ONE;
            (bend + surface.gradient(surface.anchor).abs()).cmpgt(DVec3::ZERO)
        }
    };
    on_axes(inside.size().is_finite_mask(), inside, on_axes(changes, near, Bounds::EMPTY))
}

/// `bounds`, with each missing end put just beyond the `details`. Never flat or empty.
pub fn finite_part(bounds: Bounds, details: Bounds) -> Bounds {
    let bounds = if bounds.is_empty() { Bounds::ALL } else { bounds };
    let known = details.union(finite_ends(bounds));
    let known = on_axes(known.min.cmple(known.max), known, Bounds::around(DVec3::ZERO, DVec3::ZERO));
    let known = Bounds { min: bounds.nearest_point(known.min), max: bounds.nearest_point(known.max) };
    let size = Some(known.size().max_element()).filter(|&size| size > 0.0).unwrap_or(2.0);
    // A prism with no ends is shown as half as long as it is wide.
    let open_ends = DVec3::select(
        bounds.min.is_finite_mask() | bounds.max.is_finite_mask(),
        DVec3::ONE,
        DVec3::splat(2.0),
    );
    let growth = ((0.5 * size - known.size()) / open_ends).max(DVec3::splat(OVERHANG * size));
    let part = known.grown(growth).intersection(bounds);
    if part.size().max_element() > 0.0 { part } else { part.grown(DVec3::ONE) }
}

/// The box around what `cuts` leave of `bounds`.
pub fn kept_by(cuts: &[Plane], bounds: Bounds) -> Bounds {
    let planes: Vec<Implicit> = cuts.iter().map(|cut| Implicit::plane(cut.normal, -cut.offset)).collect();
    Csg::All((0..cuts.len() as u32).map(|surface| Csg::Half { surface, is_positive: false }).collect())
        .bounds(&planes, bounds)
}
