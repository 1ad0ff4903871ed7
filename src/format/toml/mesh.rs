//! `type = "mesh"`: an OBJ file, which is read once however often it is placed.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use super::value::Table;
use crate::format::Source;
use crate::format::builder::Builder;
use crate::format::lookup::beside;
use crate::format::obj::Mesh;
use crate::geometry::Transform;
use crate::scene::MAX_OBJECTS;
use crate::support::error::Result;
use crate::support::text::printable;

pub const MESH: &str = "mesh";

pub struct Meshes<'a> {
    folder: Option<&'a Path>,
    read: HashMap<PathBuf, Mesh>,
}

impl<'a> Meshes<'a> {
    pub fn new(folder: Option<&'a Path>) -> Self {
        Self { folder, read: HashMap::new() }
    }

    /// Reads every file, and counts the faces before any takes memory.
    pub fn read_all(&mut self, objects: &[Table<'_>], builder: &mut Builder<'_>) -> Result<()> {
        let mut faces = 0;
        let is_mesh = |table: &&Table<'_>| {
            table.get("type").and_then(|value| value.string().ok()) == Some(MESH)
                && table.get("file").is_some()
        };
        for table in objects.iter().filter(is_mesh) {
            faces += self.mesh(table, builder)?.face_count();
            if faces > MAX_OBJECTS as usize {
                return Err(
                    table.error(format!("a scene's meshes can have at most {MAX_OBJECTS} faces in all"))
                );
            }
        }
        Ok(())
    }

    /// `material` is the table's, which counts only if it names one.
    pub fn place(
        &mut self,
        table: &Table<'_>,
        transform: &Transform,
        material: u32,
        builder: &mut Builder<'_>,
    ) -> Result<()> {
        self.mesh(table, builder)?.place(transform, table.get("material").map(|_| material), builder)
    }

    fn mesh(&mut self, table: &Table<'_>, builder: &mut Builder<'_>) -> Result<&Mesh> {
        let path = table.required("file", |value| {
            let (name, folder) = (value.string()?, self.folder.unwrap_or(Path::new("")));
            let missing = || {
                value.error(format!("there is no file {}", printable(&folder.join(name).to_string_lossy())))
            };
            beside(folder, name).or_else(|| beside(folder, &name.replace('\\', "/"))).ok_or_else(missing)
        })?;
        Ok(match self.read.entry(path) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let mesh = Mesh::read(&Source::from_file(new.key())?, new.key().parent())?;
                builder.add_other_file(
                    &mesh.warnings,
                    &[&mesh.files[..], std::slice::from_ref(new.key())].concat(),
                );
                new.insert(mesh)
            }
        })
    }
}
