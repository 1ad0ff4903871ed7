//! `type = "mesh"`: an OBJ file, which is read once however often it is placed.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use super::value::Table;
use crate::format::Mesh;
use crate::format::builder::Builder;
use crate::format::lookup::beside;
use crate::geometry::Transform;
use crate::support::error::Result;
use crate::support::text::printable;

pub const MESH: &str = "mesh";

/// The meshes that have been read, by their files' canonical paths.
pub type KnownMeshes = HashMap<PathBuf, Mesh>;

pub struct Meshes<'a> {
    pub folder: Option<&'a Path>,
    pub read: &'a mut KnownMeshes,
}

impl Meshes<'_> {
    /// The mesh keeps its own materials, unless the table names one.
    pub fn place(
        &mut self,
        table: &Table<'_>,
        transform: &Transform,
        builder: &mut Builder<'_>,
    ) -> Result<()> {
        builder.add_mesh(self.mesh(table)?, transform, table.get("material").is_none())
    }

    fn mesh(&mut self, table: &Table<'_>) -> Result<&Mesh> {
        let path = table.required("file", |value| {
            let (name, folder) = (value.string()?, self.folder.unwrap_or(Path::new("")));
            let missing = || {
                value.error(format!("there is no file {}", printable(&folder.join(name).to_string_lossy())))
            };
            beside(folder, name).or_else(|| beside(folder, &name.replace('\\', "/"))).ok_or_else(missing)
        })?;
        // Two names of one file give one mesh.
        Ok(match self.read.entry(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Mesh::load(&path)?),
        })
    }
}
