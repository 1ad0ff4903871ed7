//! Places meshes in the scene that is being built.

use std::sync::Arc;

use glam::DVec3;

use super::{Builder, PlacedMesh, out_of_range};
use crate::formats::mesh::{Mesh, Part};
use crate::geometry::Transform;
use crate::scene::{Geometry, MAX_OBJECTS, SceneMaterial};
use crate::shapes::{Instance, MeshData};
use crate::util::error::Result;

impl Builder<'_> {
    /// Places a mesh as the current object. It has that object's material unless `has_own_materials`.
    pub fn add_mesh(&mut self, mesh: &Mesh, transform: &Transform, has_own_materials: bool) -> Result<()> {
        let table = self.table_for(mesh, has_own_materials);
        mesh.parts.iter().try_for_each(|part| self.add_part(part, transform, &table, has_own_materials))
    }

    /// Makes each part of a mesh an object.
    pub fn add_parts(&mut self, mesh: &Mesh) -> Result<()> {
        let table = self.table_for(mesh, true);
        mesh.parts.iter().enumerate().try_for_each(|(index, part)| {
            self.start_object(index, 0)?;
            self.add_part(part, &Transform::default(), &table, true)
        })
    }

    /// Makes each face of a mesh of one part an object. `place` says where each is.
    pub fn add_faces(&mut self, mesh: &Mesh, place: impl Fn(usize) -> usize) -> Result<()> {
        let (data, table) = (&mesh.parts[0].data, self.table_for(mesh, true));
        for warning in &data.warnings {
            self.warnings.add_many(place(warning.first_face), warning.text, warning.count);
        }
        self.start_object(place(0), 0)?;
        self.object_count = data.face_count as u32;
        let Some(mut instance) = self.instance(data, &Transform::default(), &table, true)? else {
            return Ok(());
        };
        instance.faces_are_objects = true;
        self.add_geometry(Geometry::Mesh(Box::new(instance)))
    }

    fn add_part(
        &mut self,
        part: &Part,
        outer: &Transform,
        table: &Arc<[u32]>,
        has_own_materials: bool,
    ) -> Result<()> {
        let transform = part.transform.map_or(*outer, |own| own.then(outer));
        if !transform.is_invertible() {
            return Err(out_of_range(&self.places, self.current.at));
        }
        for warning in &part.data.fit_for(&transform).warnings {
            self.warnings.add_many(self.current.at, warning.text, warning.count);
        }
        let instance = self.instance(&part.data, &transform, table, has_own_materials)?;
        instance.map_or(Ok(()), |instance| self.add_geometry(Geometry::Mesh(Box::new(instance))))
    }

    /// The scene's material for each slot. A mesh's files, warnings and materials count the first time only.
    fn table_for(&mut self, mesh: &Mesh, has_own_materials: bool) -> Arc<[u32]> {
        let PlacedMesh { table, .. } =
            self.meshes.entry(Arc::as_ptr(&mesh.parts).addr()).or_insert_with(|| {
                self.provenance.warnings.extend_from_slice(&mesh.warnings);
                self.provenance.other_files.extend_from_slice(&mesh.files);
                PlacedMesh { _mesh: mesh.clone(), table: None }
            });
        match has_own_materials {
            true => Arc::clone(table.get_or_insert_with(|| material_table(mesh, &mut self.materials))),
            false => Arc::from([self.current.material]),
        }
    }

    /// Makes an instance, unless the mesh has nothing to draw. Only its first instance counts its faces.
    fn instance(
        &mut self,
        data: &Arc<MeshData>,
        transform: &Transform,
        table: &Arc<[u32]>,
        has_own_materials: bool,
    ) -> Result<Option<Instance>> {
        if self.counted.insert(data.key()) {
            self.face_count += data.face_count;
        }
        if self.face_count > MAX_OBJECTS as usize {
            let cause = format!("a scene's meshes can have at most {MAX_OBJECTS} faces in all");
            return Err(self.places.error(self.current.at, cause));
        }
        let place =
            || Instance::new(data.fit_for(transform), *transform, Arc::clone(table), has_own_materials);
        Ok((!data.pieces.is_empty()).then(place))
    }
}

/// Adds a mesh's materials to the scene's, and returns the index for each slot: the material itself, and
/// then a white one that takes the vertices' colours.
fn material_table(mesh: &Mesh, materials: &mut Vec<SceneMaterial>) -> Arc<[u32]> {
    let mut add = |material: SceneMaterial| {
        materials.push(material);
        materials.len() as u32 - 1
    };
    let has_colors = mesh.parts.iter().any(|part| !part.data.colors.is_empty());
    let slots = [None].into_iter().chain(mesh.materials.iter().map(Some)).flat_map(|material| {
        let plain = material.map_or(0, |material| add(material.clone()));
        let white =
            || SceneMaterial { color: DVec3::ONE, ..material.cloned().unwrap_or(SceneMaterial::DEFAULT) };
        [plain, if has_colors { add(white()) } else { plain }]
    });
    slots.collect()
}
