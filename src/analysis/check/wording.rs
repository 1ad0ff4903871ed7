//! Faults as messages describe them.

use crate::csg::{Fault, FaultKind, Model, listed};
use crate::util::number;
use crate::util::text::printable;

impl Model {
    /// Describes a fault, such as `overlap of cells 2 and 3 in universe 0, 0.5 thick`.
    pub fn fault_title(&self, fault: &Fault) -> String {
        let cells = listed("cell", fault.cells.iter().map(|&cell| self.cells[cell as usize].id.to_string()));
        let relation = if fault.kind != FaultKind::Gap {
            "of"
        } else if fault.cells.len() == 1 {
            "beside"
        } else {
            "between"
        };
        let extent = match (fault.kind, fault.thickness.is_finite()) {
            (FaultKind::Misreading, _) => {
                "whose region OpenMC 0.16 reads against the rules of precedence".into()
            }
            (_, true) => format!("{} thick", number::short(fault.thickness, 4)),
            (FaultKind::Overlap, false) => "with no end".into(),
            (FaultKind::Gap, false) => "with no end: a cell or a boundary condition is missing".into(),
        };
        format!("{} {relation} {cells} in {}, {extent}", fault.kind.name(), self.fill_name(fault.fill))
    }

    /// Gives the names that a fault's cells and surfaces have, such as `cell 1 is "core", surface 2 is "drum wall"`.
    pub fn fault_names(&self, fault: &Fault) -> String {
        let cells = fault.cells.iter().map(|&index| &self.cells[index as usize]);
        let cells = cells.map(|cell| ("cell", cell.id, cell.name.as_ref()));
        let surfaces = fault.surfaces.iter().map(|id| ("surface", *id, self.surface_names.get(id)));
        let phrase = |(noun, id, name): (&str, u32, Option<&String>)| {
            Some(format!("{noun} {id} is \"{}\"", printable(name?)))
        };
        Vec::from_iter(cells.chain(surfaces).filter_map(phrase)).join(", ")
    }
}
