//! What OpenMC 0.16 refuses to simulate, though the geometry can be drawn. `check` reports it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DVec3, DVec4};

use super::materials::MaterialList;
use super::xml::Element;
use crate::csg::{Model, Remark, RemarkKind, VOID};

/// `unused` are the universes besides the root that nothing uses. `materials` is None if the model has come without any.
pub fn refusals(
    geometry: Element<'_>,
    model: &Model,
    unused: &[u32],
    planes: &HashMap<u32, DVec4>,
    materials: Option<&MaterialList>,
) -> Vec<Remark> {
    let mut found = materials.map_or(Vec::new(), |materials| undefined_materials(model, materials));
    let mut refuse = |cells: &[u32], surfaces: Vec<u32>, message: String| {
        found.push(model.remark(RemarkKind::Refused, cells, surfaces, message));
    };
    for flaw in materials.iter().flat_map(|materials| &materials.flaws) {
        refuse(&[], Vec::new(), flaw.clone());
    }
    for universe in unused.iter().map(|&index| &model.universes[index as usize]) {
        let cells = model.cell_list(&universe.cells);
        let message = format!(
            "nothing uses universe {} of {cells}, so OpenMC cannot tell which is the root",
            universe.id
        );
        refuse(&universe.cells, Vec::new(), message);
    }
    for (element, index) in geometry.named("cell").zip(0..) {
        for flaw in
            ["temperature", "density"].into_iter().filter_map(|name| state_flaw(element, name, model, index))
        {
            refuse(&[index], Vec::new(), format!("{} {flaw}", model.cell_list(&[index])));
        }
    }

    let surfaces =
        geometry.named("surface").filter_map(|element| Some((element.get("id")?.id().ok()?, element)));
    let surfaces = BTreeMap::from_iter(surfaces);
    let mut unpaired = Vec::new();
    for (&id, &element) in &surfaces {
        let boundary = model.boundaries.get(&id).copied();
        if let Some(flaw) = surface_flaw(element, boundary, &surfaces) {
            refuse(&[], vec![id], format!("{} {flaw}", model.surface_list(&[id])));
        }
        unpaired.extend(
            (boundary == Some("periodic") && element.get("periodic_surface_id").is_none()).then_some(id),
        );
    }
    let named_pairs = surfaces
        .iter()
        .filter(|(id, _)| model.boundaries.get(id) == Some(&"periodic"))
        .filter_map(|(&id, element)| {
            let partner = element.get("periodic_surface_id")?.id().ok()?;
            Some([id.min(partner), id.max(partner)])
        });
    for pair in BTreeSet::from_iter(named_pairs.chain(<[u32; 2]>::try_from(&unpaired[..]))) {
        if let [Some(first), Some(second)] = pair.map(|id| planes.get(&id).copied())
            && !can_be_periodic(first, second)
        {
            let names = model.surface_list(&pair);
            let message = format!("periodic {names} are not parallel, and do not meet in the x, y or z axis");
            refuse(&[], pair.to_vec(), message);
        }
    }
    if ![0, 2].contains(&unpaired.len()) {
        let message = format!(
            "`periodic_surface_id` is missing from periodic {}; OpenMC pairs such surfaces only if there are two",
            model.surface_list(&unpaired)
        );
        refuse(&[], unpaired, message);
    }
    found
}

/// OpenMC takes one plane to the other by a translation, or by a rotation about an axis of the coordinates.
fn can_be_periodic(first: DVec4, second: DVec4) -> bool {
    const ANGLE: f64 = 1e-6;
    const DISTANCE: f64 = 1e-10;
    let hinge = first.truncate().cross(second.truncate());
    let is_along_axis = hinge.abs().cmpgt(DVec3::splat(ANGLE * hinge.length())).bitmask().count_ones() == 1;
    hinge.length() < ANGLE || (is_along_axis && first.w.abs().max(second.w.abs()) < DISTANCE)
}

/// OpenMC reflects particles in the root universe alone, so this remarks on mirrors that only lower universes use.
/// The flag says whether particles are sure to meet one, which they are if the root has no boundary to stop them first.
pub fn buried_mirrors(model: &Model) -> Option<(Remark, bool)> {
    let in_root = model.boundary_sides(model.root);
    let in_use = (0..).zip(&model.universes).filter(|(_, universe)| universe.instances > 0);
    let anywhere = BTreeSet::from_iter(in_use.flat_map(|(index, _)| model.boundary_sides(index).into_keys()));
    // A plane may lie on the edge of a lattice's tile, which is crossed in its place.
    let may_be_passed =
        |surface: u32| model.surfaces[surface as usize].is_flat() && !model.lattices.is_empty();
    let buried =
        anywhere.into_iter().filter(|&surface| !in_root.contains_key(&surface) && !may_be_passed(surface));
    let ids = buried.map(|surface| model.labels[surface as usize].id);
    let ids = Vec::from_iter(ids.filter(|id| model.boundaries.get(id).is_some_and(|&kind| kind != "vacuum")));
    let message = format!(
        "OpenMC cannot turn particles back at boundary {}, which only a lower universe uses",
        model.surface_list(&ids)
    );
    (!ids.is_empty()).then(|| (model.remark(RemarkKind::Refused, &[], ids, message), in_root.is_empty()))
}

pub fn missing_boundary(model: &Model) -> Option<Remark> {
    let message = "no surface has a boundary condition, and OpenMC needs one";
    model.boundaries.is_empty().then(|| model.remark(RemarkKind::Refused, &[], Vec::new(), message.into()))
}

fn undefined_materials(model: &Model, materials: &MaterialList) -> Vec<Remark> {
    let mut users: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for (cell, index) in model.cells.iter().zip(0..) {
        let ids = cell.materials().iter().filter_map(|&material| Some(model.material(material)?.id));
        for id in ids.filter(|&id| materials.lacks(id)) {
            let cells = users.entry(id).or_default();
            cells.extend((cells.last() != Some(&index)).then_some(index));
        }
    }
    let remark = |(id, cells): (u32, Vec<u32>)| {
        let message = format!("material {id} is not defined, but is used by {}", model.cell_list(&cells));
        model.remark(RemarkKind::UndefinedMaterial, &cells, Vec::new(), message)
    };
    users.into_iter().map(remark).collect()
}

/// What is wrong with a cell's `temperature` or `density`.
fn state_flaw(element: Element<'_>, name: &'static str, model: &Model, cell: u32) -> Option<String> {
    let values = Vec::from_iter(element.get(name)?.words().map_while(|word| word.unbounded().ok()));
    let cell = &model.cells[cell as usize];
    let (instances, is_density) = (model.universes[cell.universe as usize].instances, name == "density");
    if cell.placement().is_some() || (is_density && cell.materials().contains(&VOID)) {
        Some(format!("has a {name}, but no material"))
    } else if values.is_empty() {
        Some(format!("has a {name} that is no number"))
    } else if values.iter().any(|&value| value < 0.0 || (is_density && value == 0.0)) {
        Some(format!("has a {name} {}", if is_density { "of 0 or less" } else { "below 0" }))
    } else if values.len() > 1 && instances > 0 && values.len() as u64 != instances {
        Some(format!(
            "lists {} values of {name}; give one, or one for each of its {instances} instances",
            values.len()
        ))
    } else {
        None
    }
}

fn surface_flaw(
    element: Element<'_>,
    boundary: Option<&str>,
    surfaces: &BTreeMap<u32, Element<'_>>,
) -> Option<&'static str> {
    let is_plane = |element: &Element<'_>| {
        element.get("type").is_some_and(|kind| kind.text.to_lowercase().ends_with("plane"))
    };
    let partner =
        element.get("periodic_surface_id").map(|field| field.id().ok().and_then(|id| surfaces.get(&id)));
    let albedo = element.get("albedo").and_then(|field| field.unbounded().ok());
    if element.get("coeffs").is_some_and(|field| field.text.trim_end_matches(',').contains(',')) {
        Some("has commas between its coefficients, where OpenMC takes only spaces")
    } else if boundary.is_some() && albedo.is_some_and(|albedo| albedo < 0.0) {
        Some("has an albedo below 0")
    } else if boundary != Some("periodic") {
        None
    } else if !is_plane(&element) {
        Some("is periodic, but is no plane")
    } else {
        partner
            .filter(|partner| !partner.is_some_and(is_plane))
            .map(|_| "has a `periodic_surface_id` that names no plane")
    }
}
