//! Wavefront OBJ. Faces stay the polygons that were drawn.

mod chunk;
mod libraries;
pub mod mtl;
mod reader;
mod statement;
mod textures;

use glam::DVec3;

use super::builder::{Builder, out_of_range};
use super::mesh::Mesh;
use super::{Folder, Places, Source};
use crate::geometry::MAX_EXTENT;
use crate::scene::{Camera, Scene};
use crate::util::error::Result;

/// Each face is an object. `folder` is where the MTL files are.
pub fn read(source: &Source, folder: &Folder) -> Result<Scene> {
    let mut file = reader::read(source, folder, false)?;
    if let Some(at) = file.first_beyond(MAX_EXTENT) {
        return Err(out_of_range(&Places::Text(source), at));
    }
    let places = std::mem::take(&mut file.face_places);
    let mut builder = Builder::new(Places::Text(source));
    builder.add_faces(&file.into_mesh(), |face| places[face] as usize)?;
    Ok(Scene { camera: Camera { up: Some(DVec3::Y), ..Camera::default() }, ..builder.finish()? })
}

/// The mesh's texture coordinates are read if they are wanted, or if its own materials have textures.
pub fn read_mesh(source: &Source, folder: &Folder, wants_coordinates: bool) -> Result<Mesh> {
    Ok(reader::read(source, folder, wants_coordinates)?.into_mesh())
}
