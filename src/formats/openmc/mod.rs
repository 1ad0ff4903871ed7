//! OpenMC's `geometry.xml` and `model.xml`. This file reads the whole, and joins its parts by their ids.

mod content;
mod endless;
mod lattice;
mod materials;
pub mod plots;
mod refusals;
mod region;
mod surface;
mod tidy;
mod xml;

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use super::warnings::Warnings;
use super::{Folder, Places, Source};
use crate::csg::{Cell, Csg, Model, ModelMaterial, SurfaceLabel, Universe};
use crate::scene::{MAX_OBJECTS, Provenance, Scene};
use crate::util::error::{Error, Result};
use crate::util::text::{printable, suggestion};
use content::{Fillings, material_id};
use materials::MaterialList;
use region::Surfaces;
use surface::Partition;
use xml::{Element, XmlField};

/// The files that OpenMC reads in a model's folder.
const FILES: [&str; 6] =
    ["model.xml", "geometry.xml", "materials.xml", "settings.xml", "tallies.xml", "plots.xml"];

/// The elements of a geometry, with the fields that OpenMC knows for each.
const ELEMENTS: [(&str, &[&str]); 4] = [
    ("surface", &["id", "name", "type", "coeffs", "boundary", "periodic_surface_id", "albedo"]),
    (
        "cell",
        &[
            "id",
            "name",
            "universe",
            "region",
            "material",
            "fill",
            "translation",
            "rotation",
            "temperature",
            "density",
            "volume",
        ],
    ),
    ("lattice", &["id", "name", "type", "dimension", "lower_left", "pitch", "outer", "universes"]),
    (
        "hex_lattice",
        &["id", "name", "n_rings", "n_axial", "center", "pitch", "orientation", "outer", "universes"],
    ),
];

/// The file that OpenMC would read in a folder.
pub fn model_in(folder: &Folder) -> Result<PathBuf> {
    folder.find("model.xml").or_else(|| folder.find("geometry.xml")).ok_or_else(|| {
        Error::input(format!(
            "{}: this folder holds no model.xml or geometry.xml",
            printable(&folder.path.to_string_lossy())
        ))
    })
}

/// `folder` is where a `materials.xml` may be.
pub fn read(source: &Source, folder: &Folder) -> Result<Scene> {
    source.check_count("cells", b'<', |tag| tag.split([' ', '\t', '\n', '>']).next() == Some("cell"))?;
    let plain = tidy::tidied(source)?;
    let document = xml::parse(source, &plain)?;
    let root = Element { source, node: document.root_element() };
    let geometry = match root.name() {
        "geometry" => root,
        "model" => {
            root.named("geometry").next().ok_or_else(|| root.error("this <model> has no <geometry>"))?
        }
        other => {
            let other = printable(other);
            return Err(root.error(format!("expected OpenMC's <geometry> or <model>, not <{other}>; open geometry.xml, model.xml or their folder")));
        }
    };
    let mut warnings = Warnings::default();
    check_names(geometry, &mut warnings)?;
    let mut model = Model::default();
    let surfaces = read_surfaces(geometry, &mut model, &mut warnings)?;
    let unused = read_cells(geometry, &surfaces, &mut model, &mut warnings)?;

    let mut warnings = warnings.lines(&Places::Text(source));
    let materials_file = folder.find("materials.xml");
    let in_file = |path: &PathBuf| {
        folder.text(path).and_then(MaterialList::read).unwrap_or_else(|error| {
            warnings.push(format!("{}; the materials have no names", error.first_line()));
            MaterialList::unreadable(&error)
        })
    };
    let materials = root
        .named("materials")
        .next()
        .map(MaterialList::new)
        .or_else(|| materials_file.as_ref().map(in_file));
    for material in &mut model.materials {
        material.name = materials.as_ref().and_then(|materials| materials.name(material.id));
    }
    model.refusals = refusals::refusals(geometry, &model, &unused, &surfaces.planes, materials.as_ref());
    // A geometry that comes with no materials may be a part of a model.
    if let Some((remark, is_certain)) = refusals::buried_mirrors(&model) {
        (if is_certain { &mut model.refusals } else { &mut model.doubts }).push(remark);
    }
    let unbounded = refusals::missing_boundary(&model);
    let list = if materials.is_some() { &mut model.refusals } else { &mut model.doubts };
    list.extend(unbounded);
    FILES.iter().filter_map(|name| folder.find(name)).for_each(|path| folder.protect(&path));
    let provenance = Provenance { warnings, other_files: folder.take_record(), ..Provenance::default() };
    Ok(Scene { provenance: provenance.into(), ..Scene::of_model(model) })
}

/// OpenMC passes over what it does not know. A misspelt `region` would then fill all of space.
fn check_names(geometry: Element<'_>, warnings: &mut Warnings) -> Result<()> {
    for element in geometry.children() {
        let name = element.name();
        if name.starts_with("dagmc") {
            return Err(element.error("this is DAGMC geometry, a mesh in a file of its own; quadray reads cells of planes, quadrics and tori only"));
        }
        let Some((_, known)) = ELEMENTS.iter().find(|known| known.0 == name) else {
            let hint = suggestion(name, ELEMENTS.map(|known| known.0));
            warnings.add(element.at(), &format!("skipped the unknown element <{}>; {hint}", printable(name)));
            continue;
        };
        for (field, at) in element.field_names().filter(|field| !known.contains(&field.0)) {
            if (name, field) == ("cell", "surfaces") && element.get("region").is_none() {
                return Err(element
                    .source
                    .error(at, "`surfaces` is from an old version of the format; rename it `region`"));
            }
            let hint = suggestion(field, known.iter().copied());
            warnings.add(at, &format!("skipped the unknown field `{}`; {hint}", printable(field)));
        }
    }
    Ok(())
}

/// Each element with its id, which no other of its `kind` may have.
fn with_ids<'a>(elements: impl Iterator<Item = Element<'a>>, kind: &str) -> Result<Vec<(u32, Element<'a>)>> {
    let mut places: HashMap<u32, usize> = HashMap::new();
    let identify = |element: Element<'a>| {
        let field = element.required("id")?;
        let id = field.id()?;
        match places.insert(id, element.at()) {
            Some(first) => Err(field.error(format!(
                "{kind} {id} is defined twice; the first is at {}",
                element.source.position(first)
            ))),
            None => Ok((id, element)),
        }
    };
    elements.map(identify).collect()
}

fn read_surfaces(geometry: Element<'_>, model: &mut Model, warnings: &mut Warnings) -> Result<Surfaces> {
    let mut surfaces = Surfaces::default();
    for (id, element) in with_ids(geometry.named("surface"), "surface")? {
        let boundary = surface::boundary(element)?;
        model.boundaries.extend(boundary.map(|condition| (id, condition)));
        model.surface_names.extend(element.label().map(|name| (id, name)));
        if let Some(is_positive) = endless::side_of_surface(element) {
            surfaces.positive_sides.insert(id, Csg::constant(is_positive));
            continue;
        }
        let positive = match surface::read(element, id)? {
            Partition::Divides(implicit, equation) => {
                if implicit.is_flat() {
                    let normal = implicit.linear.normalize();
                    surfaces.planes.insert(id, normal.extend(normal.dot(implicit.anchor)));
                }
                let surface = model.add_surface(
                    implicit,
                    SurfaceLabel { id, is_boundary: boundary.is_some(), is_reversed: false },
                    equation.map(|boxed| *boxed),
                );
                Csg::Half { surface, is_positive: true }
            }
            Partition::Everywhere { is_positive } => {
                warnings.add(
                    element.at(),
                    "this surface encloses no volume, so all of space is on one side of it",
                );
                Csg::constant(is_positive)
            }
        };
        surfaces.positive_sides.insert(id, positive);
    }
    Ok(surfaces)
}

/// Reads the cells and the lattices. Returns the universes besides the root that nothing uses.
fn read_cells(
    geometry: Element<'_>,
    surfaces: &Surfaces,
    model: &mut Model,
    warnings: &mut Warnings,
) -> Result<Vec<u32>> {
    let mut fillings = Fillings::default();
    let cells = with_ids(geometry.named("cell"), "cell")?;
    if cells.is_empty() || cells.len() > MAX_OBJECTS as usize {
        return Err(geometry
            .error(format!("a geometry needs from 1 to {MAX_OBJECTS} cells, and this has {}", cells.len())));
    }
    let (mut materials, mut universes) = (BTreeSet::new(), Vec::new());
    for (&(_, element), index) in cells.iter().zip(0..) {
        let id = element.get("universe").map_or(Ok(0), XmlField::id)?;
        let universe = *fillings.universes.entry(id).or_insert_with(|| {
            model.universes.push(Universe::new(id));
            model.universes.len() as u32 - 1
        });
        model.universes[universe as usize].cells.push(index);
        universes.push(universe);
        for word in element.get("material").into_iter().flat_map(XmlField::words) {
            materials.extend(material_id(word)?);
        }
    }
    model.materials = materials.iter().map(|&id| ModelMaterial { id, name: None }).collect();
    fillings.materials = materials.into_iter().zip(0..).collect();

    for (id, element) in with_ids(
        geometry.children().filter(|child| matches!(child.name(), "lattice" | "hex_lattice")),
        "lattice",
    )? {
        let universe = |field: XmlField<'_>| {
            let missing = || {
                field.error(format!(
                    "lattice {id} holds universe {}, but no cell is in that universe",
                    field.text
                ))
            };
            fillings.universes.get(&field.id()?).copied().ok_or_else(missing)
        };
        model.lattices.push(lattice::read(element, id, &universe)?);
        fillings.lattices.insert(id, model.lattices.len() as u32 - 1);
    }
    for (&(id, element), universe) in cells.iter().zip(universes) {
        let (region, difference) = element
            .get("region")
            .map_or(Ok((Csg::EVERYTHING, None)), |field| surfaces.region(field, id, warnings))?;
        model.misread.extend(difference.map(|difference| (model.cells.len() as u32, difference)));
        model.cells.push(Cell {
            region_text: element.get("region").map(XmlField::as_written).unwrap_or_default(),
            temperatures: element
                .get("temperature")
                .into_iter()
                .flat_map(XmlField::words)
                .map(|word| word.text.into())
                .collect(),
            ..Cell::new(id, element.label(), universe, region, fillings.content(element, id)?)
        });
    }

    let unused = model.prepare().map_err(|flaw| cells[flaw.cell as usize].1.error(flaw.cause))?;
    for &universe in &unused {
        let cell = model.universes[universe as usize].cells[0];
        warnings.add(
            cells[cell as usize].1.at(),
            "nothing uses this cell's universe; took universe 0 as the root",
        );
    }
    Ok(unused)
}
