//! A scene's TOML text, changed in place so that its layout and comments stay. The viewer draws what this
//! text says, and saves the same text.

use std::path::Path;

use glam::DVec3;
use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, Table, TableLike, Value};

use super::write;
use crate::formats::{Document, Folder, KnownFiles, Origin, Source, typed};
use crate::scene::description::{Object, ObjectShape, VERSION};
use crate::scene::{Assignment, Camera, Definition, Formula, RenderSettings, Scene};
use crate::util::error::{Error, Result};
use crate::util::number;

/// Objects are numbered as they are in the text when the change is made. New ones go last.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// A quadric or a solid takes just the formula. Any other object takes all of the definition.
    Define(u32, Definition),
    Add(Definition),
    /// The copy is moved by this offset.
    Duplicate(u32, DVec3),
    Delete(u32),
    /// Sets a parameter, and declares it if there is none of that name.
    Set(Assignment),
}

/// How the scene was being looked at when it was saved.
pub struct Viewing {
    /// The camera to save, or None to keep the scene's own.
    pub camera: Option<Camera>,
    pub settings: RenderSettings,
    /// Linear colours for materials that the text names.
    pub colors: Vec<(String, DVec3)>,
}

#[derive(Clone)]
pub struct TomlDocument(DocumentMut);

impl TomlDocument {
    /// A document in another format is written anew, and a mesh's file is placed as one object.
    pub fn of(document: &Document) -> Result<Self> {
        let mut changes = Vec::from_iter(document.assignments.iter().cloned().map(Change::Set));
        let mut empty = Self(DocumentMut::new());
        empty.0["version"] = i64::from(VERSION).into();
        let text = match (&document.toml, &document.origin) {
            _ if let Some(reason) = document.why_not_editable() => return Err(Error::input(reason)),
            (Some(text), _) => text.parse().ok().map(Self),
            (None, Origin::Typed(text)) => {
                changes.push(Change::Add(Definition::plain(typed::formula(text))));
                Some(empty)
            }
            (None, origin @ Origin::File(path)) if document.is_mesh => {
                let file = name_from(origin.folder(), path)
                    .ok_or_else(|| Error::input("a scene can place only a mesh's file that has a name"))?;
                empty.with_mesh(file, document.scene.zenith())
            }
            (None, _) => write::document(&document.scene).map(Self),
        };
        text.ok_or_else(uneditable)?.with(&changes)
    }

    fn with_mesh(mut self, file: String, up: DVec3) -> Option<Self> {
        set_key(self.table("camera")?, "up", write::value(&up.to_array())?)?;
        self.append(write::object_keys(&Object::new(ObjectShape::Mesh { file }))?.into_table())?;
        Some(self)
    }

    pub fn with(mut self, changes: &[Change]) -> Result<Self> {
        changes.iter().try_for_each(|change| self.apply(change)).ok_or_else(uneditable)?;
        Ok(self)
    }

    /// The files that the text names are in `folder`.
    pub fn read(&self, folder: &Folder, files: &mut KnownFiles) -> Result<Scene> {
        super::read(&Source::new("<edited scene>", &self.0.to_string()), folder, &[], files)
    }

    /// The number of materials that the text names.
    pub fn material_count(&self) -> usize {
        self.0.get("material").and_then(Item::as_table_like).map_or(0, |table| table.iter().count())
    }

    /// Returns the text to save in `folder`. `document` is the one that this text was made of.
    pub fn saved(mut self, document: &Document, viewing: &Viewing, folder: &Path) -> Result<String> {
        self.move_files(document.origin.folder(), folder).ok_or_else(uneditable)?;
        self.take_viewing(viewing, &document.scene.settings).ok_or_else(uneditable)?;
        // A file that would not open again is worse than none.
        self.read(&Folder::new(&document.scene.provenance.files, folder), &mut document.files.clone())
            .map_err(|error| Error::Output(format!("the scene cannot be saved as TOML: {error}")))?;
        Ok(self.0.to_string())
    }

    fn take_viewing(&mut self, viewing: &Viewing, own: &RenderSettings) -> Option<()> {
        if let Some(camera) = &viewing.camera {
            replace_keys(
                self.table("camera")?,
                |_| true,
                write::keys(&write::camera(camera, own.size()[1]))?,
            )?;
        }
        let old = write::keys(own)?;
        let mut changed = write::keys(&viewing.settings)?;
        changed.retain(|key, value| old.get(key).is_none_or(|old| old.to_string() != value.to_string()));
        if !changed.is_empty() {
            replace_keys(self.table("render")?, |_| false, changed)?;
        }
        for (name, color) in &viewing.colors {
            // Four digits give back the sRGB bytes that the colour was made from.
            let color = color.to_array().map(|channel| number::rounded(channel, 0.0, 4));
            set_key(table_in(self.table("material")?, name)?, "color", write::value(&color)?)?;
        }
        Some(())
    }

    fn table(&mut self, name: &str) -> Option<&mut dyn TableLike> {
        self.0.entry(name).or_insert(toml_edit::table()).as_table_like_mut()
    }

    fn object(&mut self, object: usize) -> Option<&mut dyn TableLike> {
        self.0.get_mut("object")?.get_mut(object)?.as_table_like_mut()
    }

    fn move_files(&mut self, home: &Path, folder: &Path) -> Option<()> {
        let rename = |table: &mut dyn TableLike| {
            for key in ["file", "texture", "cutout", "panorama"] {
                if let Some(file) = table.get(key).and_then(Item::as_str).map(|file| home.join(file)) {
                    set_key(table, key, name_from(folder, &file)?.into())?;
                }
            }
            Some(())
        };
        if is_same_folder(home, folder) {
            return Some(());
        }
        let mut object = 0;
        while let Some(table) = self.object(object) {
            rename(table)?;
            table_in(table, "material").map_or(Some(()), rename)?;
            object += 1;
        }
        table_in(self.0.as_table_mut(), "environment").map_or(Some(()), rename)?;
        let materials = table_in(self.0.as_table_mut(), "material")
            .into_iter()
            .flat_map(|materials| materials.iter_mut());
        materials.filter_map(|(_, material)| material.as_table_like_mut()).try_for_each(rename)
    }

    fn apply(&mut self, change: &Change) -> Option<()> {
        match change {
            Change::Define(object, definition) => define(self.object(*object as usize)?, definition),
            Change::Add(definition) => {
                self.append(write::object_keys(&typed::object(definition))?.into_table())
            }
            Change::Duplicate(object, offset) => {
                let mut copy = bare_copy(self.object(*object as usize)?);
                let old = copy
                    .get("translate")
                    .and_then(Item::as_array)
                    .map(|list| list.iter().filter_map(as_number));
                let old = old.into_iter().flatten().zip(DVec3::AXES).map(|(x, axis)| x * axis).sum::<DVec3>();
                set_key(&mut copy, "translate", write::value(&(old + *offset).to_array())?)?;
                self.append(copy)
            }
            Change::Delete(object) => self.delete(*object as usize),
            Change::Set(Assignment { name, value, .. }) => {
                let parameters = self.table("parameters")?;
                // TOML's integers end at 2⁶³, and `exact` gives larger numbers an exponent.
                let value = number::exact(*value).parse().ok()?;
                match parameters.get_mut(name).and_then(Item::as_table_like_mut) {
                    Some(table) => set_key(table, "value", value),
                    None => set_key(parameters, name, value),
                }
            }
        }
    }

    fn append(&mut self, table: Table) -> Option<()> {
        match self.0.entry("object").or_insert(ArrayOfTables::new().into()) {
            Item::ArrayOfTables(objects) => objects.push(table),
            list => list.as_array_mut()?.push(table.into_inline_table()),
        }
        Some(())
    }

    /// A comment directly above the object goes with it. A comment that a blank line sets apart may be about more, and stays.
    fn delete(&mut self, object: usize) -> Option<()> {
        let objects = match self.0.get_mut("object")? {
            Item::ArrayOfTables(objects) => Some(objects).filter(|objects| object < objects.len())?,
            list => {
                return list
                    .as_array_mut()
                    .filter(|list| object < list.len())
                    .map(|list| drop(list.remove(object)));
            }
        };
        let above =
            |table: &Table| table.decor().prefix().and_then(|text| text.as_str()).unwrap_or("\n").to_owned();
        let comments = above(&objects.remove(object));
        let Some(kept) =
            comments.rfind("\n\n").map(|end| &comments[..=end]).filter(|kept| kept.contains('#'))
        else {
            return Some(());
        };
        if let Some(next) = objects.get_mut(object) {
            let prefix = format!("{kept}{}", above(next));
            next.decor_mut().set_prefix(prefix);
        } else {
            let trailing = format!("{kept}{}", self.0.trailing().as_str()?);
            self.0.set_trailing(trailing);
        }
        Some(())
    }
}

fn uneditable() -> Error {
    Error::Output("cannot edit the scene's text".into())
}

fn as_number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

fn define(table: &mut dyn TableLike, definition: &Definition) -> Option<()> {
    let is_region = matches!(definition.formula, Formula::Region(_));
    let mut keys = write::object_keys(&typed::object(&Definition::plain(definition.formula.clone())))?;
    match (table.get("type")?.as_str()?, is_region) {
        ("quadric", false) | ("solid", true) => drop(keys.remove("type")),
        ("quadric" | "solid", _) => (),
        _ => {
            return replace_keys(
                table,
                |key| key != "material",
                write::object_keys(&typed::object(definition))?,
            );
        }
    }
    let is_outdated =
        |key: &str| ["matrix", "equation", "region"].contains(&key) || (is_region && key == "bounds");
    replace_keys(table, is_outdated, keys)
}

/// Copies a table without the comments beside its keys, and with the tables within it inline, so that it can stand anywhere.
fn bare_copy(table: &dyn TableLike) -> Table {
    let mut copy = Table::new();
    for (key, mut value) in
        table.iter().filter_map(|(key, item)| Some((key, item.clone().into_value().ok()?)))
    {
        value.decor_mut().clear();
        copy.insert(key, value.into());
    }
    copy
}

fn is_same_folder(a: &Path, b: &Path) -> bool {
    a.join(".").canonicalize().ok() == b.join(".").canonicalize().ok()
}

/// The name by which a scene in `folder` finds `file`. It is relative, so that the two can move together.
fn name_from(folder: &Path, file: &Path) -> Option<String> {
    let folder = folder.join(".").canonicalize().ok()?;
    let file = file.parent()?.join(".").canonicalize().ok()?.join(file.file_name()?);
    let from = |(ups, shared): (usize, &Path)| {
        Some(Path::new(&"../".repeat(ups)).join(file.strip_prefix(shared).ok()?))
    };
    let name = folder.ancestors().filter(|shared| shared.parent().is_some()).enumerate().find_map(from);
    Some(name.as_ref().unwrap_or(&file).to_str()?.into())
}

fn set_key(table: &mut dyn TableLike, key: &str, value: Value) -> Option<()> {
    replace_keys(table, |_| false, InlineTable::from_iter([(key, value)]))
}

/// Sets `entries`, and removes the other keys that are `outdated`. No comment is lost: the comments of a
/// removed key and those inside a replaced list move above the first entry.
fn replace_keys(
    table: &mut dyn TableLike,
    outdated: impl Fn(&str) -> bool,
    entries: InlineTable,
) -> Option<()> {
    let comments_in = |text: &str| {
        text.lines().filter_map(|line| Some(format!("{}\n", &line[line.find('#')?..]))).collect::<String>()
    };
    let above = |table: &dyn TableLike, key: &str| {
        table.key(key).and_then(|key| key.leaf_decor().prefix()?.as_str()).unwrap_or_default().to_owned()
    };
    let mut comments = String::new();
    let keys: Vec<String> = table.iter().map(|(key, _)| key.to_owned()).collect();
    for key in keys.iter().filter(|key| outdated(key) && !entries.contains_key(key)) {
        comments += &comments_in(&above(table, key));
        comments += &comments_in(&table.remove(key)?.to_string());
    }
    for (key, value) in &entries {
        let mut value = value.clone();
        if let Some(Item::Value(old)) = table.get_mut(key) {
            *value.decor_mut() = std::mem::take(old.decor_mut());
            comments += &comments_in(&old.to_string());
            *old = value;
        } else {
            table.insert(key, Item::Value(value));
        }
    }
    if !comments.is_empty() {
        let (first, _) = entries.iter().next()?;
        let prefix = above(table, first);
        let (lines, indent) = prefix.split_at(prefix.rfind('\n').map_or(0, |end| end + 1));
        table.key_mut(first)?.leaf_decor_mut().set_prefix(format!("{lines}{comments}{indent}"));
    }
    Some(())
}

fn table_in<'a>(table: &'a mut dyn TableLike, key: &str) -> Option<&'a mut dyn TableLike> {
    table.get_mut(key)?.as_table_like_mut()
}

#[test]
fn a_file_is_named_by_the_way_from_the_scene_s_folder() {
    let root = tempfile::tempdir().unwrap();
    let inner = root.path().join("inner");
    std::fs::create_dir(&inner).unwrap();
    assert_eq!(name_from(&inner, &root.path().join("a.obj")).unwrap(), "../a.obj");
    assert_eq!(name_from(&inner, &inner.join("a.obj")).unwrap(), "a.obj");
}
