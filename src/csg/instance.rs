//! What a path says of its innermost cell: which instance that is, and which surface is near.

use std::collections::HashMap;

use super::{CellPath, Fill, Model};

impl Model {
    /// The number of the instance, as OpenMC counts them: depth first, from 0. There is none in a lattice's outer tiles.
    pub fn instance_of(&self, path: &CellPath) -> Option<u64> {
        let mut counts = HashMap::from([(path.stages.last()?.fill, 1u64)]);
        let mut number = 0u64;
        for stage in &path.stages[..path.stages.len() - 1] {
            let earlier: Vec<Fill> = match (stage.fill, stage.tile) {
                (Fill::Lattice(index), Some((tile, is_own))) => {
                    let lattice = &self.lattices[index as usize];
                    let place = lattice.grid.place(tile.as_dvec3()).filter(|_| is_own)?;
                    lattice
                        .filled_tiles()
                        .take_while(|tile| tile.0 < place)
                        .map(|tile| Fill::Universe(tile.1))
                        .collect()
                }
                (Fill::Universe(index), _) => {
                    let cells =
                        self.cells_of(index).take_while(|(index, _)| stage.cells.first() != Some(index));
                    cells.filter_map(|(_, cell)| Some(cell.placement()?.fill)).collect()
                }
                (Fill::Lattice(_), None) => return None,
            };
            number = earlier
                .into_iter()
                .fold(number, |sum, fill| sum.saturating_add(self.count_in(fill, &mut counts)));
        }
        Some(number)
    }

    /// How many times `fill` holds the universe that `counts` began with.
    fn count_in(&self, fill: Fill, counts: &mut HashMap<Fill, u64>) -> u64 {
        if let Some(&known) = counts.get(&fill) {
            return known;
        }
        let mut count = 0u64;
        self.for_each_part(fill, |part| count = count.saturating_add(self.count_in(part, counts)));
        counts.insert(fill, count);
        count
    }

    /// The id and the name of the nearest surface within `reach` of the path's point, of all the cells on the way.
    pub fn surface_near(&self, path: &CellPath, reach: f64) -> Option<(u32, String)> {
        let mut nearest = (reach, None);
        for (stage, &cell) in path.stages.iter().filter_map(|stage| Some((stage, stage.cells.first()?))) {
            self.cells[cell as usize].region.for_each_half(&mut |surface, _| {
                let distance = self.surfaces[surface as usize].distance(stage.point);
                if distance <= nearest.0 {
                    nearest = (distance, Some((cell, surface)));
                }
            });
        }
        nearest.1.map(|(cell, surface)| {
            (self.label_in(&[cell], surface).id, self.surfaces[surface as usize].name())
        })
    }
}
