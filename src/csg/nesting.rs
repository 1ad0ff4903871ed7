//! How universes and lattices hold each other: the root, the depth, and the instances of each cell.

use std::collections::{BTreeMap, BTreeSet};

use super::{Content, Fill, Model};

/// Universes and lattices may nest this deep. A full core has about eight.
pub const MAX_NESTING: u32 = 64;

/// Lists of materials take one slot for each entry, and again wherever a lattice's `outer` holds them.
const MAX_SLOTS: u64 = 1 << 26;

/// An error in a model, and the cell to point at.
#[derive(Debug)]
pub struct Flaw {
    pub cell: u32,
    pub cause: String,
}

impl Model {
    /// Checks how the parts nest, and works out what follows from them. Returns the other
    /// universes that nothing uses, if it had to choose a root.
    pub fn prepare(&mut self) -> Result<Vec<u32>, Flaw> {
        let order = self.outermost_first()?;
        let unused = self.choose_root()?;
        self.count_instances(&order)?;
        self.number_slots(&order)?;
        self.merge_surfaces();
        self.measure(&order);
        Ok(unused)
    }

    /// What a universe or lattice holds directly, each once.
    pub fn children(&self, fill: Fill) -> BTreeSet<Fill> {
        let mut children = BTreeSet::new();
        match fill {
            Fill::Universe(universe) => {
                children.extend(self.cells_of(universe).filter_map(|(_, cell)| Some(cell.placement()?.fill)))
            }
            Fill::Lattice(index) => {
                let lattice = &self.lattices[index as usize];
                children.extend(
                    lattice.filled_tiles().map(|tile| tile.1).chain(lattice.outer).map(Fill::Universe),
                );
            }
        }
        children
    }

    fn fills(&self) -> impl Iterator<Item = Fill> + use<> {
        let universes = (0..self.universes.len() as u32).map(Fill::Universe);
        universes.chain((0..self.lattices.len() as u32).map(Fill::Lattice))
    }

    /// Every universe and lattice, each before those that it holds.
    pub fn outermost_first(&self) -> Result<Vec<Fill>, Flaw> {
        let children: BTreeMap<Fill, BTreeSet<Fill>> =
            self.fills().map(|fill| (fill, self.children(fill))).collect();
        let mut parents: BTreeMap<Fill, BTreeSet<Fill>> = BTreeMap::new();
        for (&parent, children) in &children {
            children.iter().for_each(|&child| _ = parents.entry(child).or_default().insert(parent));
        }
        let mut order: Vec<Fill> = self.fills().filter(|fill| !parents.contains_key(fill)).collect();
        let mut depths: BTreeMap<Fill, u32> = BTreeMap::new();
        let mut next = 0;
        while let Some(&parent) = order.get(next) {
            let depth = depths.get(&parent).copied().unwrap_or(1);
            if let (Fill::Universe(universe), true) = (parent, depth > MAX_NESTING) {
                let cause = format!("universes and lattices can be nested at most {MAX_NESTING} deep");
                return Err(Flaw { cell: self.universes[universe as usize].cells[0], cause });
            }
            for &child in &children[&parent] {
                depths.entry(child).and_modify(|known| *known = (depth + 1).max(*known)).or_insert(depth + 1);
                if parents
                    .get_mut(&child)
                    .is_some_and(|waiting| waiting.remove(&parent) && waiting.is_empty())
                {
                    parents.remove(&child);
                    order.push(child);
                }
            }
            next += 1;
        }
        if parents.is_empty() { Ok(order) } else { Err(self.cycle(&parents)) }
    }

    /// The error for a fill that holds itself. Each key of `parents` has a parent among the keys, so going up must
    /// come round.
    fn cycle(&self, parents: &BTreeMap<Fill, BTreeSet<Fill>>) -> Flaw {
        const MOST_NAMED: usize = 8;
        let upward =
            |start: Option<Fill>| std::iter::successors(start, |fill| parents[fill].first().copied());
        let on_cycle =
            upward(parents.keys().next().copied()).skip(parents.len()).find_map(|fill| match fill {
                Fill::Universe(universe) => Some(universe),
                Fill::Lattice(_) => None,
            });
        let (universe, start) = (on_cycle.unwrap_or(0), Fill::Universe(on_cycle.unwrap_or(0)));
        let mut between: Vec<Fill> = upward(Some(start)).skip(1).take_while(|&fill| fill != start).collect();
        between.reverse();

        let first = between.first().copied().unwrap_or(start);
        let holds_it =
            |(_, cell): &(u32, &super::Cell)| cell.placement().is_some_and(|placed| placed.fill == first);
        let mut cause = format!("{} contains itself", self.fill_name(start));
        if !between.is_empty() {
            let names: Vec<String> =
                between.iter().take(MOST_NAMED).map(|&fill| self.fill_name(fill)).collect();
            cause += &format!(
                ", through {}{}",
                names.join(", "),
                if between.len() > MOST_NAMED { " and more" } else { "" }
            );
        }
        Flaw { cell: self.cells_of(universe).find(holds_it).map_or(0, |found| found.0), cause }
    }

    /// The root is the universe that nothing uses. Among several it is universe 0; the others are returned.
    pub(super) fn choose_root(&mut self) -> Result<Vec<u32>, Flaw> {
        let used: BTreeSet<Fill> = self.fills().flat_map(|fill| self.children(fill)).collect();
        let mut unused: Vec<u32> = (0..self.universes.len() as u32)
            .filter(|&index| !used.contains(&Fill::Universe(index)))
            .collect();
        let id = |index: u32| self.universes[index as usize].id;
        let cause = match (&unused[..], unused.iter().position(|&index| id(index) == 0)) {
            ([_], _) | (_, Some(_)) => {
                self.root = unused.remove(unused.iter().position(|&index| id(index) == 0).unwrap_or(0));
                return Ok(unused);
            }
            (&[a, b, ..], _) => {
                format!("nothing uses universe {} or {}, so it is not clear which is the root", id(a), id(b))
            }
            _ => "every universe is in a lattice, so there is no root; no cell is filled with that lattice"
                .into(),
        };
        Err(Flaw { cell: unused.get(1).map_or(0, |&index| self.universes[index as usize].cells[0]), cause })
    }

    pub(super) fn count_instances(&mut self, order: &[Fill]) -> Result<(), Flaw> {
        let mut counts: [Vec<u64>; 2] = [vec![0; self.universes.len()], vec![0; self.lattices.len()]];
        *entry(&mut counts, Fill::Universe(self.root)) = 1;
        for &fill in order {
            let count = *entry(&mut counts, fill);
            self.for_each_part(fill, |child| {
                let total = entry(&mut counts, child);
                *total = total.saturating_add(count);
            });
        }
        self.universes.iter_mut().zip(&counts[0]).for_each(|(universe, &count)| universe.instances = count);

        for (cell, index) in self.cells.iter().zip(0..) {
            let instances = self.universes[cell.universe as usize].instances;
            if let Content::Listed(list) = &cell.content
                && instances > 0
                && list.len() as u64 != instances
            {
                let cause = format!(
                    "cell {} lists {} materials, but the model holds it {instances} times; give one, or one for each instance",
                    cell.id,
                    list.len()
                );
                return Err(Flaw { cell: index, cause });
            }
        }
        Ok(())
    }

    /// Visits the fill of each filled cell or tile.
    pub(super) fn for_each_part(&self, fill: Fill, visit: impl FnMut(Fill)) {
        match fill {
            Fill::Universe(index) => {
                self.cells_of(index).filter_map(|(_, cell)| Some(cell.placement()?.fill)).for_each(visit)
            }
            Fill::Lattice(index) => self.lattices[index as usize]
                .filled_tiles()
                .map(|tile| Fill::Universe(tile.1))
                .for_each(visit),
        }
    }

    pub(super) fn number_slots(&mut self, order: &[Fill]) -> Result<(), Flaw> {
        let Some(listed) = self.cells.iter().position(|cell| matches!(cell.content, Content::Listed(_)))
        else {
            return Ok(());
        };
        let mut sizes: [Vec<u64>; 2] = [vec![0; self.universes.len()], vec![0; self.lattices.len()]];
        for &fill in order.iter().rev() {
            let mut total = 0u64;
            let mut take = |size: u64| {
                let slot = total as u32;
                total = total.saturating_add(size);
                slot
            };
            match fill {
                Fill::Universe(index) => {
                    for &cell in &self.universes[index as usize].cells {
                        let cell = &mut self.cells[cell as usize];
                        cell.slot = take(match &cell.content {
                            Content::Material(_) => 0,
                            Content::Listed(_) => 1,
                            Content::Filled(placement) => *entry(&mut sizes, placement.fill),
                        });
                    }
                }
                Fill::Lattice(index) => {
                    let lattice = &mut self.lattices[index as usize];
                    let size = |universe: u32| sizes[0].get(universe as usize).copied().unwrap_or(0);
                    take(lattice.outer.map_or(0, size));
                    if lattice.tiles.iter().any(|&tile| size(tile) > 0) {
                        let slot = |&tile: &u32| if size(tile) > 0 { take(size(tile)) } else { 0 };
                        lattice.slots = lattice.tiles.iter().map(slot).collect();
                    }
                }
            }
            *entry(&mut sizes, fill) = total;
        }
        if sizes[0][self.root as usize] > MAX_SLOTS {
            let cause = format!("cells with lists of materials can have at most {MAX_SLOTS} instances");
            return Err(Flaw { cell: listed as u32, cause });
        }
        let mut slots = Vec::new();
        self.list_slots(self.root, &sizes, &mut vec![0; self.universes.len()], &mut slots);
        self.slots = slots;
        Ok(())
    }

    /// Lists the slots depth first, which is how instances are numbered. `seen` counts each universe's instances so far.
    fn list_slots(
        &self,
        universe: u32,
        sizes: &[Vec<u64>; 2],
        seen: &mut Vec<usize>,
        slots: &mut Vec<(u32, u32)>,
    ) {
        if sizes[0][universe as usize] == 0 {
            return;
        }
        let instance = seen[universe as usize];
        seen[universe as usize] += 1;
        for (index, cell) in self.cells_of(universe) {
            match (&cell.content, cell.placement().map(|placement| placement.fill)) {
                (Content::Listed(list), _) => slots.push((index, list[instance.min(list.len() - 1)])),
                (_, Some(Fill::Universe(inner))) => self.list_slots(inner, sizes, seen, slots),
                (_, Some(Fill::Lattice(lattice))) if sizes[1][lattice as usize] > 0 => {
                    let lattice = &self.lattices[lattice as usize];
                    // Outer tiles are no instances of their own: they share the lattice's first.
                    if let Some(outer) = lattice.outer.filter(|&outer| sizes[0][outer as usize] > 0) {
                        self.list_slots(outer, sizes, &mut seen.clone(), slots);
                    }
                    lattice.filled_tiles().for_each(|(_, inner)| self.list_slots(inner, sizes, seen, slots));
                }
                _ => (),
            }
        }
    }
}

fn entry(tables: &mut [Vec<u64>; 2], fill: Fill) -> &mut u64 {
    match fill {
        Fill::Universe(index) => &mut tables[0][index as usize],
        Fill::Lattice(index) => &mut tables[1][index as usize],
    }
}
