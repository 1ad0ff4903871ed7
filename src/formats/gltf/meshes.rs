//! One of glTF's meshes. Its primitives, which each have a material, are joined.

use std::collections::BTreeSet;

use glam::{DVec3, Vec2, Vec3};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::accessor::Accessor;
use super::file::GltfFile;
use super::materials::Materials;
use crate::scene::MAX_OBJECTS;
use crate::shapes::{ABSENT, MeshSource};
use crate::util::error::Result;

pub struct MeshReader<'a> {
    pub file: &'a GltfFile<'a>,
    pub materials: Materials<'a>,
    /// Whether texture coordinates are read even where the file's own material has no use for them.
    pub wants_coordinates: bool,
}

/// Refuses meshes that have too many faces between them, before any is read.
pub fn check_faces(file: &GltfFile<'_>, meshes: BTreeSet<Index<json::Mesh>>) -> Result<()> {
    let mut total = 0;
    for index in meshes {
        for primitive in &file.get("meshes", &file.root.meshes, index)?.primitives {
            let Some((mode, positions)) = drawn(primitive) else { continue };
            let (corners, width) = primitive.indices.map_or((positions, 3), |indices| (indices, 1));
            total += face_count(mode, Accessor::new(file, corners, &[width])?.count);
        }
        if total > MAX_OBJECTS as usize {
            let place = format!("meshes[{}]", index.value());
            return Err(file.error(&place, format!("a file can have at most {MAX_OBJECTS} faces")));
        }
    }
    Ok(())
}

/// A primitive's mode and its positions, if it is made of triangles.
fn drawn(primitive: &Primitive) -> Option<(Mode, Index<json::Accessor>)> {
    let Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) = primitive.mode else {
        return None;
    };
    Some((mode, *primitive.attributes.get(&Valid(Semantic::Positions))?))
}

fn face_count(mode: Mode, corners: usize) -> usize {
    if mode == Mode::Triangles { corners / 3 } else { corners.saturating_sub(2) }
}

impl MeshReader<'_> {
    pub fn read(&mut self, index: Index<json::Mesh>) -> Result<MeshSource> {
        let mut mesh = MeshSource::default();
        for (number, primitive) in
            self.file.get("meshes", &self.file.root.meshes, index)?.primitives.iter().enumerate()
        {
            self.add(&mut mesh, primitive, &format!("meshes[{}].primitives[{number}]", index.value()))?;
        }
        Ok(mesh)
    }

    fn add(&mut self, mesh: &mut MeshSource, primitive: &Primitive, place: &str) -> Result<()> {
        let file = self.file;
        let attribute = |semantic: Semantic, widths: &[usize]| {
            primitive
                .attributes
                .get(&Valid(semantic))
                .map(|&index| Accessor::new(file, index, widths))
                .transpose()
        };
        let Some((mode, positions)) = drawn(primitive) else {
            file.warn("lines and points have no area, and are not drawn");
            return Ok(());
        };
        let positions = Accessor::new(file, positions, &[3])?;
        if primitive.targets.is_some() {
            file.warn("morph targets are not applied");
        }
        let mut corners = self.triangles(primitive, mode, positions.count, place)?;
        let (material, set) = primitive.material.map(|index| self.materials.find(index)).transpose()?.unzip();
        let set = set.flatten().or(self.wants_coordinates.then_some(0));
        let (normals, colors) = (
            attribute(Semantic::Normals, &[3])?,
            attribute(Semantic::Colors(0), &[3, 4])?.map(Accessor::normalized),
        );
        let coordinates = set.map(|set| attribute(Semantic::TexCoords(set), &[2])).transpose()?.flatten();
        if [&normals, &colors, &coordinates].into_iter().flatten().any(|other| other.count < positions.count)
        {
            return Err(file.error(place, "one of its attributes has fewer values than it has positions"));
        }

        // Primitives may share a long list of vertices, so each takes only those that it uses.
        let mut used = corners.clone();
        used.sort_unstable();
        used.dedup();
        if used.len() < positions.count {
            corners
                .iter_mut()
                .for_each(|corner| *corner = used.partition_point(|vertex| vertex < corner) as u32);
        }
        let values = |accessor: &Accessor<'_>| {
            Vec::from_iter(used.iter().map(|&vertex| accessor.get(vertex as usize).truncate()))
        };
        let (first_vertex, first_corner) = (mesh.positions.len(), mesh.corners.len());
        let append = |list: &mut Vec<u32>, first: usize| {
            list.resize(first_corner, ABSENT);
            list.extend(corners.iter().map(|corner| first as u32 + corner));
        };
        append(&mut mesh.corners, first_vertex);
        mesh.positions.extend(values(&positions));
        if !mesh.positions[first_vertex..].iter().all(|position| position.is_finite()) {
            return Err(file.error(place, "one of its positions is not finite"));
        }
        let finite = |value: DVec3| if value.is_finite() { value } else { DVec3::ZERO };
        if let Some(normals) = &normals {
            append(&mut mesh.corner_normals, mesh.normals.len());
            mesh.normals.extend(values(normals).into_iter().map(finite));
        }
        if let Some(coordinates) = &coordinates {
            append(&mut mesh.corner_coordinates, mesh.coordinates.len());
            mesh.coordinates.extend(
                values(coordinates)
                    .into_iter()
                    .map(finite)
                    .map(|uv| Vec2::new(uv.x as f32, (1.0 - uv.y) as f32)),
            );
        }
        if let Some(colors) = &colors {
            // A face with vertex colours takes a white material, so the base colour goes into them.
            let base = material.map_or(DVec3::ONE, |material| self.materials.list[material].color);
            mesh.colors.resize(first_vertex, None);
            mesh.colors.extend(
                values(colors)
                    .into_iter()
                    .map(|color| Some((base * finite(color)).as_vec3().clamp(Vec3::ZERO, Vec3::ONE))),
            );
        }
        mesh.face_ends
            .extend((first_corner as u32..mesh.corners.len() as u32).step_by(3).map(|start| start + 3));
        let slot = material.map_or(0, |material| 2 * material as u32 + 2) + u32::from(colors.is_some());
        mesh.slots.resize(mesh.face_ends.len(), slot);
        Ok(())
    }

    /// Three indices for each.
    fn triangles(&self, primitive: &Primitive, mode: Mode, vertices: usize, place: &str) -> Result<Vec<u32>> {
        let indices = primitive.indices.map(|index| Accessor::new(self.file, index, &[1])).transpose()?;
        let count = indices.as_ref().map_or(vertices, |indices| indices.count);
        let places = (0..face_count(mode, count)).flat_map(|face| match mode {
            Mode::TriangleStrip => [face, face + 1 + face % 2, face + 2 - face % 2],
            Mode::TriangleFan => [face + 1, face + 2, 0],
            _ => [3 * face, 3 * face + 1, 3 * face + 2],
        });
        let vertex = |at: usize| match indices.as_ref().map_or(at as f64, |indices| indices.get(at).x) {
            index if (0.0..vertices as f64).contains(&index) => Ok(index as u32),
            index => Err(self.file.error(place, format!("it names vertex {index}, and has only {vertices}"))),
        };
        places.map(vertex).collect()
    }
}
