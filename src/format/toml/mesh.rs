//! `type = "mesh"`: an OBJ file, which is read once however often it is placed.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use super::value::Table;
use crate::error::Result;
use crate::format::builder::Builder;
use crate::format::obj::Mesh;
use crate::format::origin::beside;
use crate::format::{Source, printable};
use crate::geometry::Transform;

pub struct Meshes<'a> {
    folder: Option<&'a Path>,
    read: HashMap<PathBuf, Mesh>,
}

impl<'a> Meshes<'a> {
    pub fn new(folder: Option<&'a Path>) -> Self {
        Self { folder, read: HashMap::new() }
    }

    /// `material` is the table's, which counts only if it names one.
    pub fn place(
        &mut self,
        table: &Table<'_>,
        transform: &Transform,
        material: u32,
        builder: &mut Builder<'_>,
    ) -> Result<()> {
        let path = table.required("file", |value| {
            let (name, folder) = (value.string()?, self.folder.unwrap_or(Path::new("")));
            let missing = || {
                value.error(format!("there is no file {}", printable(&folder.join(name).to_string_lossy())))
            };
            beside(folder, name).or_else(|| beside(folder, &name.replace('\\', "/"))).ok_or_else(missing)
        })?;
        let mesh = match self.read.entry(path) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let mesh = Mesh::read(&Source::from_file(new.key())?, new.key().parent())?;
                builder.add_other_file(
                    &mesh.warnings,
                    &[&mesh.files[..], std::slice::from_ref(new.key())].concat(),
                );
                new.insert(mesh)
            }
        };
        mesh.place(transform, table.get("material").map(|_| material), builder)
    }
}
