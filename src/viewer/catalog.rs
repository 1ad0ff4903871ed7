//! The list of a scene's materials and cells: what each is called, its colour, and whether it is hidden.

use glam::DVec3;

use crate::csg::{Content, FILLED, Model, VOID};
use crate::scene::{ColorBy, Hidden, HiddenCells, Palette, Scene, Visibility, id_and_name};
use crate::util::text::printable;

pub struct CatalogEntry {
    pub what: Hidden,
    pub label: String,
    /// The colour is None if the entry is not drawn in a colour of its own.
    pub color: Option<DVec3>,
    pub is_shown: bool,
}

/// The materials, followed by the cells.
pub struct Catalog {
    pub entries: Vec<CatalogEntry>,
    /// The text of the last search.
    searched: Option<String>,
    /// The indices of the entries that the last search found.
    found: Vec<usize>,
}

impl Catalog {
    pub fn new(scene: &Scene, visibility: &Visibility) -> Self {
        let entries = match &scene.model {
            Some(model) => model_entries(model, &visibility.hidden),
            None => named_materials(scene, &visibility.hidden),
        };
        let mut catalog = Self { entries, searched: None, found: Vec::new() };
        catalog.take_colors(scene, visibility);
        catalog
    }

    /// Gives the entries the colours that they have under `visibility`.
    pub fn take_colors(&mut self, scene: &Scene, visibility: &Visibility) {
        let is_by_cell = visibility.color_by == ColorBy::Cell;
        let palette = scene.model.as_ref().map(|model| (model, Palette::new(model, visibility)));
        let colors: Vec<Option<DVec3>> = match palette {
            Some((model, Ok(palette))) => {
                let materials = (0..model.materials.len() as u32)
                    .map(|index| (!is_by_cell).then(|| palette.of_material(index)));
                let cells = model.cells.iter().zip(0..).map(|(cell, index)| match cell.content {
                    Content::Material(VOID) if !visibility.coloring.shows_void => None,
                    Content::Material(material) => Some(palette.swatch(index, material)),
                    Content::Listed(_) => is_by_cell.then(|| palette.swatch(index, VOID)),
                    Content::Filled(_) => visibility.coloring.level.map(|_| palette.swatch(index, FILLED)),
                });
                materials.chain(cells).map(|swatch| Some(palette.colors[swatch? as usize])).collect()
            }
            _ => {
                let named = scene.whole().objects.materials.iter().filter(|material| material.name.is_some());
                let color = |(entry, own): (&CatalogEntry, DVec3)| {
                    let chosen = visibility.coloring.chosen.iter().rfind(|chosen| chosen.what == entry.what);
                    (!is_by_cell).then(|| chosen.map_or(own, |chosen| chosen.linear()))
                };
                self.entries.iter().zip(named.map(|material| material.color)).map(color).collect()
            }
        };
        self.entries.iter_mut().zip(colors).for_each(|(entry, color)| entry.color = color);
    }

    pub fn hidden(&self) -> Vec<Hidden> {
        self.entries.iter().filter(|entry| !entry.is_shown).map(|entry| entry.what.clone()).collect()
    }

    pub fn hide(&mut self, what: &Hidden) {
        self.entries.iter_mut().filter(|entry| entry.what == *what).for_each(|entry| entry.is_shown = false);
    }

    /// The entries whose label holds every word of `text`, in any case. An entry whose own id or name is `text` comes first.
    pub fn search(&mut self, text: &str) -> (&[usize], &mut [CatalogEntry]) {
        if self.searched.as_deref() != Some(text) {
            let words = text.to_lowercase();
            let is_match = |&index: &usize| {
                let label = self.entries[index].label.to_lowercase();
                words.split_whitespace().all(|word| label.contains(word))
            };
            let spaced = |text: &str| format!(" {} ", text.to_lowercase().replace(',', "").trim());
            let wanted = spaced(text);
            let is_not_named = |&index: &usize| {
                !spaced(self.entries[index].label.split(" (").next().unwrap_or_default()).contains(&wanted)
            };
            let mut found: Vec<usize> = (0..self.entries.len()).filter(is_match).collect();
            found.sort_by_cached_key(is_not_named);
            (self.searched, self.found) = (Some(text.into()), found);
        }
        (&self.found, &mut self.entries)
    }
}

fn named_materials(scene: &Scene, hidden: &[Hidden]) -> Vec<CatalogEntry> {
    let materials = &scene.whole().objects.materials;
    let is_hidden = |name: &str| {
        let names_it = |hidden: &Hidden| matches!(hidden, Hidden::Material(other) if other.to_lowercase() == name.to_lowercase());
        hidden.iter().any(names_it)
    };
    let entry = |name: &String| CatalogEntry {
        what: Hidden::Material(name.clone()),
        label: format!("material {}", printable(name)),
        color: None,
        is_shown: !is_hidden(name),
    };
    materials.iter().filter_map(|material| material.name.as_ref()).map(entry).collect()
}

fn model_entries(model: &Model, hidden: &[Hidden]) -> Vec<CatalogEntry> {
    let hidden = HiddenCells::new(model, hidden).ok();
    let materials = model.materials.iter().zip(0..).map(|(material, index)| CatalogEntry {
        what: Hidden::Material(material.id.to_string()),
        label: format!("material {}", id_and_name(material.id, material.name.as_deref())),
        color: None,
        is_shown: !hidden.as_ref().is_some_and(|hidden| hidden.hides_material(index)),
    });
    let cells = model.cells.iter().enumerate().map(|(index, cell)| {
        let content = match &cell.content {
            &Content::Material(index) => model.material(index).map_or("void".into(), |material| {
                material.name.as_deref().map_or(format!("material {}", material.id), printable)
            }),
            Content::Listed(_) => "a material for each instance".into(),
            Content::Filled(placement) => model.fill_name(placement.fill),
        };
        CatalogEntry {
            what: Hidden::Cell(cell.id),
            label: format!("cell {} ({content})", id_and_name(cell.id, cell.name.as_deref())),
            color: None,
            is_shown: !hidden.as_ref().is_some_and(|hidden| hidden.cells[index]),
        }
    });
    materials.chain(cells).collect()
}

#[test]
fn an_exact_id_or_name_is_the_first_match() {
    let text = "<geometry><cell id='1' material='4'/><cell id='41' name='drum 21' material='2'/>
        <cell id='4' material='2'/><cell id='7' name='Drum 2' material='2'/></geometry>";
    let scene =
        crate::formats::Format::OpenMc.read(&crate::formats::Source::new("text", text), None).unwrap();
    let mut catalog = Catalog::new(&scene, &scene.presentation.visibility);
    for (text, expected) in
        [("cell 4", "cell:4"), ("drum 2", "cell:7"), ("4", "material:4"), ("dru", "cell:41")]
    {
        let (found, entries) = catalog.search(text);
        assert_eq!(entries[found[0]].what.to_string(), expected);
    }
}
