//! The formats of meshes, which open alone or are placed in a scene.

use std::path::Path;

use glam::DVec3;

use super::builder::Builder;
use super::mesh::Mesh;
use super::source::read_bytes;
use super::{Folder, Places, Source, gltf, obj, ply, stl};
use crate::scene::{Camera, RenderSettings, Scene};
use crate::util::error::{Error, Result};
use crate::util::files::Files;
use crate::util::stamp::StampedFile;

/// The formats that may be binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asset {
    Gltf,
    Stl,
    Ply,
}

impl Asset {
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gltf" | "glb" => Some(Self::Gltf),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            _ => None,
        }
    }

    /// The file's bytes, unless its header shows that it is past a limit.
    pub fn bytes_of(self, files: &Files, path: &Path) -> Result<Vec<u8>> {
        let name = path.to_string_lossy();
        read_bytes(files, path, |head, length| match self {
            Self::Stl => stl::check_size(&name, head, length),
            Self::Ply => ply::check_size(&name, head),
            Self::Gltf => Ok(()),
        })
    }

    /// Each face is an object, as in an OBJ file, or in glTF each node that has a mesh. `folder` is where the files that it names are.
    pub fn read(self, name: &str, bytes: &[u8], folder: &Folder) -> Result<Scene> {
        let mut builder =
            Builder::new(Places::Parts(name, if self == Self::Gltf { "object" } else { "face" }));
        let (mesh, camera, size) = self.contents(name, bytes, folder, false)?;
        match self {
            Self::Gltf => builder.add_parts(&mesh)?,
            _ => builder.add_faces(&mesh, |face| face)?,
        }
        Ok(Scene {
            camera,
            settings: RenderSettings { size, ..RenderSettings::default() },
            ..builder.finish()?
        })
    }

    /// The mesh, its camera, and the size of its picture.
    fn contents(
        self,
        name: &str,
        bytes: &[u8],
        folder: &Folder,
        wants_coordinates: bool,
    ) -> Result<(Mesh, Camera, Option<[u32; 2]>)> {
        let upright = |up: DVec3| Camera { up: Some(up), ..Camera::default() };
        Ok(match self {
            Self::Stl => (stl::read(name, bytes)?, Camera::default(), None),
            Self::Ply => ply::read(name, bytes, folder).map(|(mesh, up)| (mesh, upright(up), None))?,
            Self::Gltf => {
                let gltf::Gltf { mesh, camera } = gltf::read(name, bytes, folder, wants_coordinates)?;
                let (camera, size) = camera.unwrap_or((upright(DVec3::Y), None));
                (mesh, camera, size)
            }
        })
    }
}

impl Mesh {
    /// Reads a glTF, GLB, STL or PLY file, by its name's ending, or else a Wavefront OBJ file. It brings its own
    /// materials and textures. A scene that places it gets the warnings about them.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be read, or its text has an error.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_file(&Folder::new(&Files::default(), Path::new("")), path.as_ref(), false)
    }

    /// Texture coordinates that its own materials have no use for are read only if they are wanted.
    pub(super) fn from_file(folder: &Folder, path: &Path, wants_coordinates: bool) -> Result<Self> {
        let folder = folder.around(path).with_own_record();
        let own = StampedFile::new(&folder.files, path);
        let mesh = match Asset::of_path(path) {
            Some(asset) => {
                let bytes = asset.bytes_of(&folder.files, path)?;
                asset.contents(&path.to_string_lossy(), &bytes, &folder, wants_coordinates)?.0
            }
            None => obj::read_mesh(&Source::read(&folder.files, path)?, &folder, wants_coordinates)?,
        };
        Ok(Self { files: mesh.files.iter().cloned().chain([own]).collect(), ..mesh })
    }
}
