//! OpenMC's `geometry.xml` and `model.xml`. This file reads the whole and its cells.

mod lattice;
mod surface;
mod xml;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use glam::{DMat3, DVec3};

use super::builder::Places;
use super::equation::Mistake;
use super::logic::{self, Token};
use super::origin::beside;
use super::warnings::Warnings;
use super::{Source, printable, suggestion};
use crate::error::{Error, Result};
use crate::geometry::{Region, Transform};
use crate::model::{Cell, Content, Fill, Model, Placement, Substance, SurfaceLabel, Universe, VOID};
use crate::scene::{MAX_OBJECTS, Scene};
use surface::Surface;
use xml::{Element, Field};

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
pub fn model_in(folder: &Path) -> Result<PathBuf> {
    beside(folder, "model.xml").or_else(|| beside(folder, "geometry.xml")).ok_or_else(|| {
        Error::Input(format!(
            "{}: this folder holds no model.xml or geometry.xml",
            printable(&folder.to_string_lossy())
        ))
    })
}

/// `folder` is where a `materials.xml` may be.
pub fn read(source: &Source, folder: Option<&Path>) -> Result<Scene> {
    let plain = xml::without_comments(source)?;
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
    let mut model = read_model(geometry, &mut warnings)?;

    let mut warnings = warnings.lines(&Places::Text(source));
    let materials_file = folder.and_then(|folder| beside(folder, "materials.xml"));
    let mut names = match (root.named("materials").next(), &materials_file) {
        (Some(materials), _) => material_names(materials),
        (None, Some(path)) => material_names_in(path).unwrap_or_else(|error| {
            let cause = error.to_string();
            warnings
                .push(format!("{}; the materials have no names", cause.lines().next().unwrap_or_default()));
            HashMap::new()
        }),
        (None, None) => HashMap::new(),
    };
    model.substances.iter_mut().for_each(|substance| substance.name = names.remove(&substance.id));
    Ok(Scene { warnings, other_files: materials_file.into_iter().collect(), ..Scene::of_model(model) })
}

fn material_names(materials: Element<'_>) -> HashMap<u32, String> {
    materials
        .named("material")
        .filter_map(|material| Some((material.get("id")?.id().ok()?, material.label()?)))
        .collect()
}

fn material_names_in(path: &Path) -> Result<HashMap<u32, String>> {
    let source = Source::from_file(path)?;
    let plain = xml::without_comments(&source)?;
    Ok(material_names(Element { source: &source, node: xml::parse(&source, &plain)?.root_element() }))
}

/// OpenMC passes over what it does not know. A misspelt `region` would then fill all of space.
fn check_names(geometry: Element<'_>, warnings: &mut Warnings) -> Result<()> {
    for element in geometry.children() {
        let name = element.name();
        if name.starts_with("dagmc") {
            return Err(element.error("this is DAGMC geometry, a mesh in a file of its own; quadray reads cells of planes and quadrics only"));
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
                element.source.place(first)
            ))),
            None => Ok((id, element)),
        }
    };
    elements.map(identify).collect()
}

fn read_model(geometry: Element<'_>, warnings: &mut Warnings) -> Result<Model> {
    let mut model = Model::default();
    let mut reader = CellReader::default();
    for (id, element) in with_ids(geometry.named("surface"), "surface")? {
        let is_boundary = surface::is_boundary(element)?;
        let positive = match surface::read(element, id)? {
            Surface::Divides(implicit) => {
                model.surfaces.push(implicit);
                model.labels.push(SurfaceLabel { id, is_boundary });
                Region::Half { surface: model.surfaces.len() as u32 - 1, is_positive: true }
            }
            Surface::Everywhere { is_positive } => {
                warnings.add(
                    element.at(),
                    "this surface encloses no volume, so all of space is on one side of it",
                );
                Region::constant(is_positive)
            }
        };
        reader.positive_sides.insert(id, positive);
    }

    let cells = with_ids(geometry.named("cell"), "cell")?;
    if cells.is_empty() || cells.len() > MAX_OBJECTS as usize {
        return Err(geometry
            .error(format!("a geometry needs from 1 to {MAX_OBJECTS} cells, and this has {}", cells.len())));
    }
    let (mut substances, mut universes) = (BTreeSet::new(), Vec::new());
    for (&(_, element), index) in cells.iter().zip(0..) {
        let id = element.get("universe").map_or(Ok(0), Field::id)?;
        let universe = *reader.universes.entry(id).or_insert_with(|| {
            model.universes.push(Universe::new(id));
            model.universes.len() as u32 - 1
        });
        model.universes[universe as usize].cells.push(index);
        universes.push(universe);
        for word in element.get("material").into_iter().flat_map(Field::words) {
            substances.extend(material_id(word)?);
        }
    }
    model.substances = substances.iter().map(|&id| Substance { id, name: None }).collect();
    reader.substances = substances.into_iter().zip(0..).collect();

    for (id, element) in with_ids(
        geometry.children().filter(|child| matches!(child.name(), "lattice" | "hex_lattice")),
        "lattice",
    )? {
        let universe = |field: Field<'_>| {
            let missing = || {
                field.error(format!(
                    "lattice {id} holds universe {}, but no cell is in that universe",
                    field.text
                ))
            };
            reader.universes.get(&field.id()?).copied().ok_or_else(missing)
        };
        model.lattices.push(lattice::read(element, id, &universe)?);
        reader.lattices.insert(id, model.lattices.len() as u32 - 1);
    }
    for (&(id, element), universe) in cells.iter().zip(universes) {
        let region =
            element.get("region").map_or(Ok(Region::EVERYTHING), |field| reader.region(field, id))?;
        model.cells.push(Cell::new(id, element.label(), universe, region, reader.content(element, id)?));
    }

    let unused = model.prepare().map_err(|flaw| cells[flaw.cell as usize].1.error(flaw.cause))?;
    for universe in unused {
        let cell = model.universes[universe as usize].cells[0];
        warnings.add(
            cells[cell as usize].1.at(),
            "nothing uses this cell's universe; took universe 0 as the root",
        );
    }
    Ok(model)
}

/// None for void.
fn material_id(word: Field<'_>) -> Result<Option<u32>> {
    if word.text.eq_ignore_ascii_case("void") { Ok(None) } else { word.id().map(Some) }
}

/// What the ids in a cell stand for.
#[derive(Default)]
struct CellReader {
    positive_sides: HashMap<u32, Region>,
    universes: HashMap<u32, u32>,
    lattices: HashMap<u32, u32>,
    substances: BTreeMap<u32, u32>,
}

impl CellReader {
    fn region(&self, field: Field<'_>, cell: u32) -> Result<Region> {
        let (text, mut tokens, mut at) = (field.text, Vec::new(), 0);
        while let Some(letter) = text[at..].chars().next() {
            let mut length = letter.len_utf8();
            let token = match letter {
                '(' => Some(Token::Open),
                ')' => Some(Token::Close),
                '|' => Some(Token::Or),
                '~' => Some(Token::Not),
                '+' | '-' | '0'..='9' => {
                    length += text[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
                    let digits = text[at..at + length].trim_start_matches(['+', '-']);
                    let positive = digits
                        .parse()
                        .ok()
                        .and_then(|id| self.positive_sides.get(&id))
                        .ok_or_else(|| match digits {
                            "" => field.error_at(at, format!("a surface's id must follow this `{letter}`")),
                            _ => field.error_at(
                                at,
                                format!(
                                    "cell {cell} uses surface {}, which is not defined",
                                    printable(digits)
                                ),
                            ),
                        })?;
                    Some(Token::Operand(if letter == '-' {
                        positive.clone().complement()
                    } else {
                        positive.clone()
                    }))
                }
                _ if letter.is_whitespace() => None,
                _ => {
                    let letter = printable(&letter.to_string());
                    return Err(field.error_at(
                        at,
                        format!("a region holds surface ids, `|`, `~` and parentheses, not `{letter}`"),
                    ));
                }
            };
            tokens.extend(token.map(|token| (at, token)));
            at += length;
        }
        if tokens.is_empty() {
            return Ok(Region::EVERYTHING);
        }
        logic::parse(tokens, text.len(), true).map_err(|Mistake { at, cause }| field.error_at(at, cause))
    }

    fn content(&self, element: Element<'_>, cell: u32) -> Result<Content> {
        let [material, fill, translation, rotation] = ["material", "fill", "translation", "rotation"]
            .map(|name| element.get(name).filter(|field| !field.text.is_empty()));
        match (material, fill, translation.or(rotation)) {
            (None, None, _) => Err(element.error(format!("cell {cell} needs `material` or `fill`"))),
            (Some(_), Some(fill), _) => {
                Err(fill.error(format!("cell {cell} has both `material` and `fill`")))
            }
            (Some(_), None, Some(moved)) => Err(moved
                .error(format!("cell {cell} has a material; only a `fill` can be translated or rotated"))),
            (Some(material), None, None) => {
                let index = |word: Field<'_>| Ok(material_id(word)?.map_or(VOID, |id| self.substances[&id]));
                let list: Vec<u32> = material.words().map(index).collect::<Result<_>>()?;
                Ok(if let [only] = list[..] { Content::Substance(only) } else { Content::Listed(list) })
            }
            (None, Some(field), _) => {
                let id = field.id()?;
                let fill = self
                    .universes
                    .get(&id)
                    .map(|&index| Fill::Universe(index))
                    .or(self.lattices.get(&id).map(|&index| Fill::Lattice(index)));
                Ok(Content::Filled(Placement {
                    fill: fill.ok_or_else(|| {
                        field.error(format!(
                            "cell {cell} is filled with {id}, but there is no such universe or lattice"
                        ))
                    })?,
                    translation: translation.map_or(Ok(DVec3::ZERO), |field| {
                        field.list(&[3], Field::length).map(|xyz| DVec3::from_slice(&xyz))
                    })?,
                    rotation: rotation.map_or(Ok(DMat3::IDENTITY), read_rotation)?,
                }))
            }
        }
    }
}

/// Three angles in degrees, or a matrix by rows.
fn read_rotation(field: Field<'_>) -> Result<DMat3> {
    let numbers = field.list(&[3, 9], Field::number)?;
    if numbers.len() == 3 {
        // Rz(-ψ) Ry(-θ) Rx(-φ)
        return Ok(Transform::new(DVec3::ONE, -DVec3::from_slice(&numbers), DVec3::ZERO)
            .object_from_world()
            .transpose());
    }
    let matrix = DMat3::from_cols_slice(&numbers).transpose();
    if !(matrix * matrix.transpose()).abs_diff_eq(DMat3::IDENTITY, 0.02) {
        return Err(field.error(
            "these nine numbers are no rotation: the rows must have unit length and be square to each other",
        ));
    }
    Ok(matrix)
}
