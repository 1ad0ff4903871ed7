//! Wavefront OBJ. Faces stay the polygons that were drawn.

mod chunk;
mod libraries;
pub mod mtl;
mod reader;
mod sides;
mod statement;

use std::path::Path;

use glam::DVec3;

use super::builder::{Builder, out_of_range};
use super::mesh::Mesh;
use super::{Places, Source};
use crate::geometry::MAX_EXTENT;
use crate::scene::{Camera, Scene};
use crate::support::error::{Error, Result};
use crate::support::stamp::StampedFile;

/// Each face is an object. `folder` is where the MTL files are.
pub fn read(source: &Source, folder: Option<&Path>) -> Result<Scene> {
    let mut file = reader::read(source, folder)?;
    if let Some(at) = file.first_beyond(MAX_EXTENT) {
        return Err(out_of_range(&Places::Text(source), at));
    }
    let places = std::mem::take(&mut file.face_places);
    let mut builder = Builder::new(Places::Text(source));
    builder.add_faces(&file.into_mesh(), &places)?;
    Ok(Scene { camera: Camera { up: Some(DVec3::Y), ..Camera::default() }, ..builder.finish()? })
}

impl Mesh {
    /// Reads a Wavefront OBJ file, with its MTL files. A scene that places it gets the warnings about them.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be read or has a mistake in it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, own) = (path.as_ref(), StampedFile::new(path.as_ref()));
        let mut file = reader::read(&Source::from_file(path)?, path.parent())?;
        file.files.push(own);
        Ok(file.into_mesh())
    }
}
