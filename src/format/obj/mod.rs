//! Wavefront OBJ. Faces stay the polygons that were drawn. This file holds the mesh, and puts it in a scene.

mod libraries;
pub mod mtl;
mod reader;
mod sides;
mod statement;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use glam::{DVec3, Vec3};

use super::Places;
use super::Source;
use super::builder::Builder;
use crate::geometry::Transform;
use crate::scene::{Camera, Scene, SceneMaterial};
use crate::shapes::{Outline, SeenFrom};
use crate::support::error::Result;

const NO_NORMAL: u32 = u32::MAX;

#[derive(Default)]
pub struct Mesh {
    positions: Vec<DVec3>,
    /// Linear. Shorter than `positions` if the last of those have none.
    colors: Vec<Option<Vec3>>,
    normals: Vec<DVec3>,
    /// A position's index and a normal's.
    corners: Vec<[u32; 2]>,
    faces: Vec<Face>,
    materials: Vec<SceneMaterial>,
    pub warnings: Vec<String>,
    /// The MTL files that were read.
    pub files: Vec<PathBuf>,
}

struct Face {
    at: usize,
    corners: std::ops::Range<u32>,
    /// The index of its material's name, until the libraries are read, and then of the material.
    material: Option<u32>,
    /// One side only, if another face is its reverse. With `Back`, it is drawn with its corners reversed.
    seen_from: SeenFrom,
}

impl Face {
    fn corners(&self) -> std::ops::Range<usize> {
        self.corners.start as usize..self.corners.end as usize
    }
}

/// Each face is an object. `folder` is where the MTL files are.
pub fn read(source: &Source, folder: Option<&Path>) -> Result<Scene> {
    let mesh = Mesh::read(source, folder)?;
    let mut builder = Builder::new(Places::Text(source));
    let materials = mesh.add_materials(&mut builder);
    for face in &mesh.faces {
        let (outline, is_colored) = mesh.outline(face, true);
        builder.start_object(face.at, materials.of(face, is_colored))?;
        builder.add_outline(outline)?;
    }
    builder.add_other_file(&mesh.warnings, &mesh.files);
    Ok(Scene { camera: Camera { up: Some(DVec3::Y), ..Camera::default() }, ..builder.finish()? })
}

/// The scene's index for each of a mesh's materials, and for the white one that takes vertex colours.
struct MaterialIndices(Vec<[u32; 2]>);

impl MaterialIndices {
    fn of(&self, face: &Face, is_colored: bool) -> u32 {
        self.0[face.material.map_or(0, |index| index as usize + 1)][usize::from(is_colored)]
    }
}

impl Mesh {
    /// `folder` is where the MTL files are.
    pub fn read(source: &Source, folder: Option<&Path>) -> Result<Self> {
        let mut mesh = reader::read(source, folder)?;
        sides::pair_faces(&mut mesh);
        Ok(mesh)
    }

    /// Adds every face to the builder's present object. A `material` replaces the file's colours.
    pub fn place(
        &self,
        transform: &Transform,
        material: Option<u32>,
        builder: &mut Builder<'_>,
    ) -> Result<()> {
        let materials = material.is_none().then(|| self.add_materials(builder));
        for face in &self.faces {
            let (outline, is_colored) = self.outline(face, material.is_none());
            builder.start_face(
                materials.as_ref().map(|materials| materials.of(face, is_colored)).or(material).unwrap_or(0),
            );
            builder.add_outline(outline.transformed(transform))?;
        }
        Ok(())
    }

    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    fn add_materials(&self, builder: &mut Builder<'_>) -> MaterialIndices {
        let mut indices = Vec::new();
        for material in [None].into_iter().chain(self.materials.iter().map(Some)) {
            let plain = material.map_or(0, |material| builder.add_material(material.clone()));
            let white =
                SceneMaterial { color: DVec3::ONE, ..material.cloned().unwrap_or(SceneMaterial::DEFAULT) };
            indices.push([plain, if self.colors.is_empty() { plain } else { builder.add_material(white) }]);
        }
        MaterialIndices(indices)
    }

    /// And whether it has colours. Normals and colours count only if every corner has one. Colours and
    /// sides count only with the file's own materials.
    fn outline(&self, face: &Face, has_own_materials: bool) -> (Outline, bool) {
        let seen_from = if has_own_materials { face.seen_from } else { SeenFrom::Both };
        let mut corners = Cow::from(&self.corners[face.corners()]);
        if seen_from == SeenFrom::Back {
            corners.to_mut().reverse();
        }
        let positions: Vec<DVec3> = corners.iter().map(|corner| self.positions[corner[0] as usize]).collect();
        let normal = |corner: &[u32; 2]| {
            self.normals.get(corner[1] as usize).copied().filter(|&normal| normal != DVec3::ZERO)
        };
        let normals: Vec<DVec3> = corners.iter().map(normal).collect::<Option<_>>().unwrap_or_default();
        let color = |corner: &[u32; 2]| {
            self.colors.get(corner[0] as usize).copied().flatten().filter(|_| has_own_materials)
        };
        let colors: Vec<Vec3> = corners.iter().map(color).collect::<Option<_>>().unwrap_or_default();
        (Outline::colored(&positions, &normals, &colors).seen_from(seen_from), !colors.is_empty())
    }
}
