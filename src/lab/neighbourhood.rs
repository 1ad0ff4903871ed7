//! All that lies within a small distance of a point in a solid.
//!
//! It goes down the solid's steps as a walk does, but takes both sides of a surface that is near.

use std::collections::{BTreeSet, HashSet};

use glam::{DMat3, DVec3};

use crate::csg::{Link, Solid, StepKind};
use crate::geometry::Plane;

pub struct NearSurface {
    pub gap: f64,
    /// The same from the equation as written, or 0 if it has none.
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

/// The point in a fill or a tile.
#[derive(Clone, Copy)]
struct Place {
    point: DVec3,
    world_from_local: DMat3,
    slot: u32,
}

impl Neighbourhood {
    pub fn new(solid: &Solid, cuts: &[Plane], point: DVec3, reach: f64) -> Self {
        let mut near = Self::default();
        for cut in cuts.iter().filter(|cut| cut.height(point) >= -reach) {
            near.interiors.insert(Link::EMPTY);
            near.surfaces.push(NearSurface {
                gap: cut.height(point).abs(),
                written_gap: 0.0,
                normal: cut.normal,
                curvature: 0.0,
            });
        }
        if cuts.iter().all(|cut| cut.height(point) <= reach) {
            near.explore(
                solid,
                solid.root,
                Place { point: point - solid.anchor, world_from_local: DMat3::IDENTITY, slot: 0 },
                reach,
            );
        }
        near
    }

    fn explore(&mut self, solid: &Solid, start: Link, place: Place, reach: f64) {
        let (mut waiting, mut branches) = (vec![start], HashSet::new());
        while let Some(link) = waiting.pop() {
            match link.kind() {
                StepKind::Interior => _ = self.interiors.insert(link),
                StepKind::Listed => waiting.push(solid.slots[place.slot as usize + link.index()]),
                StepKind::Fill => {
                    let fill = &solid.fills[link.index()];
                    let rotation = fill.rotation.unwrap_or(DMat3::IDENTITY);
                    let inner = Place {
                        point: rotation * (place.point - fill.translation),
                        world_from_local: place.world_from_local * rotation.transpose(),
                        slot: place.slot + fill.slot,
                    };
                    self.explore(solid, fill.next, inner, reach);
                }
                StepKind::Lattice => self.explore_tiles(solid, link, place, reach),
                _ => {
                    let test = &solid.tests[link.index()];
                    let surface = &solid.surfaces[test.surface as usize];
                    let gap = surface.distance(place.point);
                    if gap > reach {
                        waiting.push(test.next[usize::from(surface.value(place.point) >= 0.0)]);
                    } else if branches.insert(link) {
                        let normal =
                            (place.world_from_local * surface.gradient(place.point)).normalize_or(DVec3::X);
                        self.surfaces.push(NearSurface {
                            gap,
                            written_gap: solid
                                .equations
                                .get(&test.surface)
                                .map_or(0.0, |equation| equation.distance(place.point)),
                            normal,
                            curvature: surface.curvature(place.point),
                        });
                        waiting.extend(test.next);
                    }
                }
            }
        }
    }

    fn explore_tiles(&mut self, solid: &Solid, link: Link, place: Place, reach: f64) {
        let lattice = &solid.lattices[link.index()];
        let (grid, table) = (&lattice.grid, &solid.tables[lattice.table]);
        let position = grid.position(place.point);
        let mut points = vec![place.point];
        for family in 0..4 {
            let (normal, bands) = grid.wall_normal(family).normalize_and_length();
            let gap = (position - position.round())[family].abs() / bands;
            if gap <= reach {
                self.surfaces.push(NearSurface {
                    gap,
                    written_gap: 0.0,
                    normal: place.world_from_local * normal,
                    curvature: 0.0,
                });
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
                let slot = place.slot + index.and_then(|index| table.slots.get(index)).unwrap_or(&0);
                let inner = Place { point: place.point - grid.center(tile), slot, ..place };
                self.explore(solid, index.map_or(lattice.outer, |index| table.links[index]), inner, reach);
            }
        }
    }
}
