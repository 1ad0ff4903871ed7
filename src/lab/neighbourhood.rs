//! All that lies within a small distance of a point in a solid.
//!
//! The search goes down the solid's steps as a traversal does, but takes both sides of a surface that is near.

use std::collections::{BTreeSet, HashSet};

use glam::{DMat3, DVec3};

use crate::csg::{Link, Solid, StepKind};
use crate::geometry::Plane;

pub struct NearSurface {
    pub gap: f64,
    /// The distance from the equation as it was written, or 0 if the surface has none.
    pub written_gap: f64,
    pub normal: DVec3,
    /// How fast the normal turns, per unit of length.
    pub curvature: f64,
}

#[derive(Default)]
pub struct Neighbourhood {
    pub interiors: BTreeSet<Link>,
    pub surfaces: Vec<NearSurface>,
}

/// The point, in the coordinates of a fill or a tile.
#[derive(Clone, Copy)]
struct LocalPoint {
    point: DVec3,
    world_from_local: DMat3,
    slot: u32,
}

impl Neighbourhood {
    pub fn new(solid: &Solid, cuts: &[Plane], point: DVec3, reach: f64) -> Self {
        let mut near = Self::default();
        for cut in cuts.iter().filter(|cut| cut.height(point) >= -reach) {
            near.interiors.insert(Link::EMPTY);
            near.add_plane(cut.height(point).abs(), cut.normal);
        }
        if cuts.iter().all(|cut| cut.height(point) <= reach) {
            let local =
                LocalPoint { point: point - solid.anchor, world_from_local: DMat3::IDENTITY, slot: 0 };
            near.explore(solid, solid.root, local, reach);
        }
        near
    }

    fn add_plane(&mut self, gap: f64, normal: DVec3) {
        self.surfaces.push(NearSurface { gap, written_gap: 0.0, normal, curvature: 0.0 });
    }

    fn explore(&mut self, solid: &Solid, start: Link, local: LocalPoint, reach: f64) {
        let (mut waiting, mut branches) = (vec![start], HashSet::new());
        while let Some(link) = waiting.pop() {
            match link.kind() {
                StepKind::Interior => _ = self.interiors.insert(link),
                StepKind::Listed => waiting.push(solid.slots[local.slot as usize + link.index()]),
                StepKind::Fill => {
                    let fill = &solid.fills[link.index()];
                    let rotation = fill.rotation.unwrap_or(DMat3::IDENTITY);
                    let inner = LocalPoint {
                        point: rotation * (local.point - fill.translation),
                        world_from_local: local.world_from_local * rotation.transpose(),
                        slot: local.slot + fill.slot,
                    };
                    self.explore(solid, fill.next, inner, reach);
                }
                StepKind::Lattice => self.explore_tiles(solid, link, local, reach),
                _ => {
                    let test = &solid.tests[link.index()];
                    let surface = &solid.surfaces[test.surface as usize];
                    let gap = surface.distance(local.point);
                    if gap > reach {
                        waiting.push(test.next[usize::from(surface.value(local.point) >= 0.0)]);
                    } else if branches.insert(link) {
                        let normal =
                            (local.world_from_local * surface.gradient(local.point)).normalize_or(DVec3::X);
                        let equation = solid.equations.get(&test.surface);
                        let written_gap = equation.map_or(0.0, |equation| equation.distance(local.point));
                        let curvature = surface.curvature(local.point);
                        self.surfaces.push(NearSurface { gap, written_gap, normal, curvature });
                        waiting.extend(test.next);
                    }
                }
            }
        }
    }

    fn explore_tiles(&mut self, solid: &Solid, link: Link, local: LocalPoint, reach: f64) {
        let lattice = &solid.lattices[link.index()];
        let (grid, table) = (&lattice.grid, &solid.tables[lattice.table]);
        let position = grid.position(local.point);
        let mut points = vec![local.point];
        for family in 0..4 {
            let (normal, bands) = grid.wall_normal(family).normalize_and_length();
            let gap = (position - position.round())[family].abs() / bands;
            if gap <= reach {
                self.add_plane(gap, local.world_from_local * normal);
                points = points
                    .iter()
                    .flat_map(|&point| [point, point - reach * normal, point + reach * normal])
                    .collect();
            }
        }
        let mut tiles: Vec<DVec3> = Vec::new();
        for point in points {
            let tile = grid.tile_at(point, DVec3::ZERO, 0.0, &lattice.range).0;
            if !tiles.contains(&tile) {
                tiles.push(tile);
                let index = grid.place(tile);
                let slot = local.slot + index.and_then(|index| table.slots.get(index)).unwrap_or(&0);
                let inner = LocalPoint { point: local.point - grid.center(tile), slot, ..local };
                self.explore(solid, index.map_or(lattice.outer, |index| table.links[index]), inner, reach);
            }
        }
    }
}
