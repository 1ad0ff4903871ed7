//! A mesh that a scene can place any number of times.

use std::sync::Arc;

use glam::DVec3;

use super::sides::pair_faces;
use crate::geometry::{Bounds, Transform};
use crate::scene::description::MAX_MAGNITUDE;
use crate::scene::{MAX_OBJECTS, SceneMaterial};
use crate::shapes::{MeshData, MeshSource};
use crate::util::error::{Error, Result};
use crate::util::stamp::StampedFile;

/// Vertices, and the faces that share them. It is stored and built once, however many scenes place it and
/// however often, and cloning it copies no geometry.
///
/// ```
/// use quadray::{Mesh, SceneBuilder, Transform};
///
/// let vertices = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// let tetrahedron = Mesh::new(&vertices, &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]])?;
/// let mut builder = SceneBuilder::new();
/// for x in [0.0, 2.0, 4.0] {
///     builder.transform(Transform::new([1.0; 3], [0.0; 3], [x, 0.0, 0.0])).mesh(&tetrahedron);
/// }
/// assert_eq!(builder.build()?.bounds(), Some([[0.0; 3], [5.0, 1.0, 1.0]]));
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mesh {
    /// A glTF file has a part for each node, and any other mesh has one part.
    pub(super) parts: Arc<[Part]>,
    /// Material i has the slots 2i + 2 and 2i + 3.
    pub(super) materials: Arc<[SceneMaterial]>,
    /// The warnings about the mesh's files.
    pub(super) warnings: Arc<[String]>,
    /// The files that were read for the mesh.
    pub(super) files: Arc<[StampedFile]>,
    /// Whether the file may have texture coordinates that were not read.
    pub(super) lacks_coordinates: bool,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub data: Arc<MeshData>,
    /// The transform places the part in the whole mesh.
    pub transform: Option<Transform>,
}

impl Part {
    pub fn bounds(&self) -> Bounds {
        let transform = self.transform.unwrap_or_default();
        self.data.bounds.mapped(transform.world_from_object()).translated(transform.translation())
    }
}

impl Mesh {
    /// Each face lists the indices of three or more vertices, counted from 0. It may be concave.
    ///
    /// # Errors
    /// [`Error::Input`] if a vertex is not finite, a face is too short or names no vertex, or there are no faces.
    pub fn new(vertices: &[[f64; 3]], faces: &[impl AsRef<[u32]>]) -> Result<Self, Error> {
        Ok(Self::of(source(vertices, faces)?))
    }

    /// One normal for each vertex shades it smoothly.
    ///
    /// # Errors
    /// It fails as [`new`](Self::new) does, and with [`Error::Input`] if the normals are not finite or not as many as the vertices.
    pub fn with_normals(
        vertices: &[[f64; 3]],
        normals: &[[f64; 3]],
        faces: &[impl AsRef<[u32]>],
    ) -> Result<Self, Error> {
        if normals.len() != vertices.len() {
            return Err(error(format!(
                "there are {} vertices but {} normals",
                vertices.len(),
                normals.len()
            )));
        }
        let source = source(vertices, faces)?;
        Ok(Self::of(MeshSource {
            normals: vectors("normal", normals)?,
            corner_normals: source.corners.clone(),
            ..source
        }))
    }

    /// [`Hit::face`](crate::Hit::face) is below this.
    pub fn face_count(&self) -> usize {
        self.parts.iter().map(|part| part.data.face_count).fold(0, usize::max)
    }

    pub(super) fn with_materials(mut source: MeshSource, materials: Vec<SceneMaterial>) -> Self {
        pair_faces(&mut source, &materials);
        Self { materials: materials.into(), ..Self::of(source) }
    }

    pub(super) fn of(source: MeshSource) -> Self {
        Self {
            parts: Arc::new([Part { data: Arc::new(MeshData::new(source)), transform: None }]),
            lacks_coordinates: false,
            materials: Arc::default(),
            warnings: Arc::default(),
            files: Arc::default(),
        }
    }
}

fn error(cause: String) -> Error {
    Error::input(format!("the mesh: {cause}"))
}

fn vectors(name: &str, list: &[[f64; 3]]) -> Result<Vec<DVec3>> {
    match list.iter().position(|vector| !vector.iter().all(|x| x.abs() <= MAX_MAGNITUDE)) {
        Some(at) => Err(error(format!("{name} {at} must be finite and no larger than {MAX_MAGNITUDE:e}"))),
        None => Ok(list.iter().copied().map(DVec3::from).collect()),
    }
}

fn source(vertices: &[[f64; 3]], faces: &[impl AsRef<[u32]>]) -> Result<MeshSource> {
    if !(1..=MAX_OBJECTS as usize).contains(&faces.len()) {
        return Err(error(format!("it must have from 1 to {MAX_OBJECTS} faces, not {}", faces.len())));
    }
    let mut source = MeshSource { positions: vectors("vertex", vertices)?, ..MeshSource::default() };
    for (at, face) in faces.iter().map(AsRef::as_ref).enumerate() {
        if face.len() < 3 {
            return Err(error(format!("face {at} needs at least 3 vertices, not {}", face.len())));
        }
        if let Some(index) = face.iter().find(|&&index| index as usize >= vertices.len()) {
            let count = vertices.len();
            return Err(error(format!(
                "face {at}: there is no vertex {index}; they count from 0, and there are {count}"
            )));
        }
        source.corners.extend_from_slice(face);
        let end = u32::try_from(source.corners.len());
        source
            .face_ends
            .push(end.map_err(|_| error(format!("its faces can have at most {} corners in all", u32::MAX)))?);
    }
    Ok(source)
}
