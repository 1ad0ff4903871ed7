//! glTF 2.0 and GLB. Each node that has a mesh is an instance of it.

mod accessor;
mod file;
mod materials;
mod meshes;

use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;

use glam::{DMat4, DVec3, Mat4, Quat, Vec3};
use gltf::json::{self, Index};

use super::Folder;
use super::mesh::{Mesh, Part};
use super::sides::pair_faces;
use crate::geometry::{Bounds, Transform, unit_vector};
use crate::scene::{Camera, Lens};
use crate::shapes::MeshData;
use crate::util::error::Result;
use file::GltfFile;
use materials::Materials;
use meshes::{MeshReader, check_faces};

/// A camera whose right has less than this upward counts as level.
const LEVEL_SINE: f64 = 1e-4;

/// The height of the picture, for a camera that states its shape.
const ROWS: f64 = 720.0;

pub struct Gltf {
    pub mesh: Mesh,
    /// The first in its scene, and the picture's size if that states a shape.
    pub camera: Option<(Camera, Option<[u32; 2]>)>,
}

/// `folder` is where the files that it names are.
pub fn read(name: &str, bytes: &[u8], folder: &Folder, wants_coordinates: bool) -> Result<Gltf> {
    let file = GltfFile::open(name, bytes, folder)?;
    if !file.root.animations.is_empty() || !file.root.skins.is_empty() {
        file.warn("animations and skins are not applied, so it is drawn at rest");
    }
    let mut reader = MeshReader { file: &file, materials: Materials::new(&file), wants_coordinates };
    let (mut meshes, mut parts, mut camera) = (HashMap::new(), Vec::new(), None);
    let nodes = placed_nodes(&file)?;
    check_faces(&file, nodes.iter().filter_map(|(node, _)| node.mesh).collect())?;
    for (node, matrix) in nodes {
        camera = camera.or(node.camera.map(|camera| (camera, matrix)));
        let Some(index) = node.mesh else { continue };
        let transform = Transform::from_rows([0, 1, 2].map(|row| matrix.row(row).into()));
        if !transform.is_invertible() {
            file.warn("skipped a node that is scaled to nothing");
            continue;
        }
        if let Entry::Vacant(entry) = meshes.entry(index.value()) {
            let mut source = reader.read(index)?;
            pair_faces(&mut source, &reader.materials.list);
            entry.insert(Arc::new(MeshData::new(source)));
        }
        let data = Some(&meshes[&index.value()]).filter(|data| data.face_count > 0);
        parts.extend(data.map(|data| Part { data: Arc::clone(data), transform: Some(transform) }));
    }
    if parts.is_empty() {
        return Err(file.error("its scene", "it has no triangles; lines and points are not drawn"));
    }
    let camera =
        camera.map(|(index, matrix)| read_camera(&file, index, matrix, &parts)).transpose()?.flatten();
    let materials = reader.materials.list.into();
    let mesh = Mesh {
        parts: parts.into(),
        materials,
        warnings: file.warnings.take().into(),
        files: folder.take_record().into(),
        lacks_coordinates: !wants_coordinates,
    };
    Ok(Gltf { mesh, camera })
}

/// The nodes of the file's scene, depth first, each with the matrix that takes it into the world.
fn placed_nodes<'a>(file: &'a GltfFile<'_>) -> Result<Vec<(&'a json::Node, DMat4)>> {
    let root = &file.root;
    let tops = match root.scene.or((!root.scenes.is_empty()).then(|| Index::new(0))) {
        Some(index) => file.get("scenes", &root.scenes, index)?.nodes.clone(),
        None => {
            let children: std::collections::HashSet<_> =
                root.nodes.iter().flat_map(|node| node.children.iter().flatten()).collect();
            (0..root.nodes.len() as u32).map(Index::new).filter(|index| !children.contains(index)).collect()
        }
    };
    let mut waiting = Vec::from_iter(tops.into_iter().rev().map(|index| (index, DMat4::IDENTITY)));
    let (mut placed, mut is_seen) = (Vec::new(), vec![false; root.nodes.len()]);
    while let Some((index, outer)) = waiting.pop() {
        let node = file.get("nodes", &root.nodes, index)?;
        if std::mem::replace(&mut is_seen[index.value()], true) {
            return Err(file.error(
                &format!("nodes[{}]", index.value()),
                "it has two parents, or is its own descendant",
            ));
        }
        let rotation = Quat::from_array(node.rotation.unwrap_or_default().0).as_dquat();
        let rotation = if rotation.length() > 0.0 { rotation.normalize() } else { glam::DQuat::IDENTITY };
        let [scale, translation] = [node.scale.unwrap_or([1.0; 3]), node.translation.unwrap_or_default()]
            .map(|vector| Vec3::from(vector).as_dvec3());
        let own = node
            .matrix
            .map_or(DMat4::from_scale_rotation_translation(scale, rotation, translation), |matrix| {
                Mat4::from_cols_array(&matrix).as_dmat4()
            });
        placed.push((node, outer * own));
        waiting.extend(node.children.iter().flatten().rev().map(|&child| (child, outer * own)));
    }
    Ok(placed)
}

/// A glTF camera looks along its own -z, with y up. Returns None if the camera is unusable.
fn read_camera(
    file: &GltfFile<'_>,
    index: Index<json::Camera>,
    matrix: DMat4,
    parts: &[Part],
) -> Result<Option<(Camera, Option<[u32; 2]>)>> {
    let json = file.get("cameras", &file.root.cameras, index)?;
    let optics = match (&json.perspective, &json.orthographic) {
        (Some(lens), _) => Some((
            Lens::Perspective { fov: f64::from(lens.yfov).to_degrees() },
            lens.znear,
            lens.aspect_ratio,
        )),
        (_, Some(lens)) => Some((
            Lens::Orthographic { height: 2.0 * f64::from(lens.ymag) },
            lens.znear,
            Some(lens.xmag / lens.ymag),
        )),
        _ => None,
    };
    let camera = optics.and_then(|(lens, near, aspect)| {
        let (eye, forward) = (matrix.w_axis.truncate(), unit_vector(-matrix.z_axis.truncate())?);
        let up = unit_vector(matrix.y_axis.truncate().reject_from(forward))?;
        let is_level = forward.cross(up).y.abs() < LEVEL_SINE && up.y > LEVEL_SINE;
        // The viewer turns about the point that it looks at.
        let bounds = parts.iter().map(Part::bounds).fold(Bounds::EMPTY, Bounds::union);
        let distance = (bounds.center() - eye).dot(forward).max(0.1 * bounds.size().length());
        let camera = Camera {
            eye: Some(eye),
            look_at: Some(eye + distance * forward).filter(|point| point.is_finite()),
            up: Some(if is_level { DVec3::Y } else { up }),
            lens: Some(lens.checked().ok()?),
            hither: f64::from(near.clamp(0.0, f32::MAX)),
            ..Camera::default()
        };
        let size = aspect
            .filter(|aspect| (0.1..=10.0).contains(aspect))
            .map(|aspect| [(ROWS * f64::from(aspect)).round() as u32, ROWS as u32]);
        camera.look_at.and(camera.check().ok()).map(|()| (camera, size))
    });
    if camera.is_none() {
        file.warn("skipped a camera that has no view");
    }
    Ok(camera)
}
