//! Places meshes in the scene that is being built.

use std::sync::Arc;

use glam::DVec3;

use super::Builder;
use crate::format::mesh::Mesh;
use crate::geometry::Transform;
use crate::scene::{Geometry, MAX_OBJECTS, SceneMaterial};
use crate::shapes::Instance;
use crate::support::error::Result;

impl Builder<'_> {
    /// Places a mesh as the present object. It has that object's material unless `has_own_materials`.
    pub fn add_mesh(&mut self, mesh: &Mesh, transform: &Transform, has_own_materials: bool) -> Result<()> {
        for warning in &mesh.data.fit_for(transform).warnings {
            self.warnings.add_many(self.current.at, warning.text, warning.count);
        }
        let instance = self.instance(mesh, transform, has_own_materials)?;
        instance.map_or(Ok(()), |instance| self.add_geometry(Geometry::Mesh(Box::new(instance))))
    }

    /// Makes each face of a mesh an object. `places` says where each is.
    pub fn add_faces(&mut self, mesh: &Mesh, places: &[u32]) -> Result<()> {
        let data = &mesh.data;
        for warning in &data.warnings {
            self.warnings.add_many(places[warning.first_face] as usize, warning.text, warning.count);
        }
        self.start_object(places[0] as usize, 0)?;
        self.object_count = data.face_count as u32;
        let Some(mut instance) = self.instance(mesh, &Transform::default(), true)? else { return Ok(()) };
        instance.faces_are_objects = true;
        self.add_geometry(Geometry::Mesh(Box::new(instance)))
    }

    /// None if the mesh has nothing to draw. Its faces, files and materials count the first time only.
    fn instance(
        &mut self,
        mesh: &Mesh,
        transform: &Transform,
        has_own_materials: bool,
    ) -> Result<Option<Instance>> {
        let key = mesh.data.key();
        if self.meshes.insert(key, mesh.clone()).is_none() {
            self.face_count += mesh.data.face_count;
            self.provenance.warnings.extend_from_slice(&mesh.warnings);
            self.provenance.other_files.extend_from_slice(&mesh.files);
        }
        if self.face_count > MAX_OBJECTS as usize {
            let cause = format!("a scene's meshes can have at most {MAX_OBJECTS} faces in all");
            return Err(self.places.error(self.current.at, cause));
        }
        let table = match has_own_materials {
            true => Arc::clone(
                self.material_tables.entry(key).or_insert_with(|| material_table(mesh, &mut self.materials)),
            ),
            false => Arc::from([self.current.material]),
        };
        let place = || Instance::new(mesh.data.fit_for(transform), *transform, table, has_own_materials);
        Ok((!mesh.data.pieces.is_empty()).then(place))
    }
}

/// Adds a mesh's materials to the scene's, and returns the index for each slot: the material itself, and
/// then a white one that takes the vertices' colours.
fn material_table(mesh: &Mesh, materials: &mut Vec<SceneMaterial>) -> Arc<[u32]> {
    let mut add = |material: SceneMaterial| {
        materials.push(material);
        materials.len() as u32 - 1
    };
    let slots = [None].into_iter().chain(mesh.materials.iter().map(Some)).flat_map(|material| {
        let plain = material.map_or(0, |material| add(material.clone()));
        let white =
            || SceneMaterial { color: DVec3::ONE, ..material.cloned().unwrap_or(SceneMaterial::DEFAULT) };
        [plain, if mesh.data.colors.is_empty() { plain } else { add(white()) }]
    });
    slots.collect()
}
