//! Cells and surfaces as messages name them.

use super::{Model, Remark, RemarkKind};
use crate::util::text::printable;

/// A list names this many, and counts the rest.
const MOST_NAMED: usize = 12;

/// Lists items after their noun, such as `cell 1` or `cells 1, 2 and 3`.
pub fn listed(noun: &str, items: impl ExactSizeIterator<Item = String>) -> String {
    let count = items.len();
    let mut words = Vec::from_iter(items.take(MOST_NAMED));
    words.extend((count > MOST_NAMED).then(|| format!("{} more", count - MOST_NAMED)));
    match words.split_last() {
        Some((last, others @ [_, ..])) => format!("{noun}s {} and {last}", others.join(", ")),
        _ => format!("{noun} {}", words.concat()),
    }
}

/// An id with its name, such as `2 ("water")`.
fn with_name(id: u32, name: Option<&String>) -> String {
    name.map_or(id.to_string(), |name| format!("{id} (\"{}\")", printable(name)))
}

impl Model {
    /// Lists cells, which are given by their indices, such as `cells 1 ("core") and 2`.
    pub fn cell_list(&self, cells: &[u32]) -> String {
        let cells = cells.iter().map(|&index| &self.cells[index as usize]);
        listed("cell", cells.map(|cell| with_name(cell.id, cell.name.as_ref())))
    }

    /// Lists surfaces, which are given by their ids.
    pub fn surface_list(&self, ids: &[u32]) -> String {
        listed("surface", ids.iter().map(|id| with_name(*id, self.surface_names.get(id))))
    }

    /// A remark on some cells, which are given by their indices, and some surfaces, which are given by their ids.
    pub fn remark(&self, kind: RemarkKind, cells: &[u32], surfaces: Vec<u32>, message: String) -> Remark {
        let cells = cells.iter().map(|&index| &self.cells[index as usize]);
        let (cells, cell_names) = cells.map(|cell| (cell.id, cell.name.clone())).unzip();
        let surface_names = surfaces.iter().map(|id| self.surface_names.get(id).cloned()).collect();
        Remark { kind, cells, cell_names, surfaces, surface_names, message }
    }
}
