//! A scene as it was read, and what it holds.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use quadray::{Files, Mesh, SceneBuilder};

use crate::arrays::read;
use crate::work::{InputError, detached};

/// A cell's id, name, universe, materials, and the universe or the lattice that fills it.
type CellRow = (u32, Option<String>, u32, Vec<Option<u32>>, Option<u32>, Option<u32>);

#[pyclass(frozen)]
pub struct Scene {
    pub scene: quadray::Scene,
    /// No other scene has this number.
    pub number: u64,
    /// The mesh, if the scene was made of arrays. Other scenes can place it.
    mesh: Option<Mesh>,
}

impl From<quadray::Scene> for Scene {
    fn from(scene: quadray::Scene) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self { scene, number: COUNT.fetch_add(1, Relaxed), mesh: None }
    }
}

/// The files by their paths, and for each further name of a file its first path.
type Contents<'py> = (HashMap<PathBuf, Bound<'py, PyBytes>>, HashMap<PathBuf, PathBuf>);

/// The files in memory, or with None the disk.
fn files_of(contents: Option<Contents<'_>>) -> Files {
    let Some((contents, links)) = contents else { return Files::default() };
    let mut files = Files::in_memory();
    contents.iter().for_each(|(path, bytes)| files.insert(path, bytes.as_bytes()));
    links.iter().for_each(|(path, target)| files.link(path, target));
    files
}

fn borrowed(parameters: &[(String, f64)]) -> Vec<(&str, f64)> {
    parameters.iter().map(|(name, value)| (name.as_str(), *value)).collect()
}

#[pymethods]
impl Scene {
    #[staticmethod]
    fn open(
        py: Python<'_>,
        name: PathBuf,
        parameters: Vec<(String, f64)>,
        contents: Option<Contents<'_>>,
    ) -> PyResult<Self> {
        let files = files_of(contents);
        detached(py, || quadray::Scene::open_in(&files, name, &borrowed(&parameters))).map(Self::from)
    }

    /// `tables` has the keys of a scene file. An object's `file` is one of the `meshes`, or is looked for from `folder`.
    #[staticmethod]
    fn build(
        tables: &Bound<'_, PyAny>,
        meshes: HashMap<String, Bound<'_, Self>>,
        folder: PathBuf,
        parameters: Vec<(String, f64)>,
        contents: Option<Contents<'_>>,
    ) -> PyResult<Self> {
        let mut builder: SceneBuilder =
            pythonize::depythonize(tables).map_err(|error| InputError::new_err(error.to_string()))?;
        for (name, scene) in &meshes {
            if let Some(mesh) = &scene.get().mesh {
                builder.provide_mesh(name, mesh);
            }
        }
        let files = files_of(contents);
        detached(tables.py(), || builder.build_in(&files, folder, &borrowed(&parameters))).map(Self::from)
    }

    #[staticmethod]
    fn from_toml(py: Python<'_>, text: &str) -> PyResult<Self> {
        detached(py, || quadray::Scene::from_toml(text)).map(Self::from)
    }

    /// Each face takes as many of the `corners` as `sizes` says.
    #[staticmethod]
    fn of_mesh(
        py: Python<'_>,
        vertices: &[u8],
        normals: Option<&[u8]>,
        corners: &[u8],
        sizes: &[u8],
    ) -> PyResult<Self> {
        detached(py, || {
            let (vertices, corners): (Vec<[f64; 3]>, Vec<u32>) =
                (read(vertices).collect(), read(corners).collect());
            let mut rest = &corners[..];
            let faces = Vec::from_iter(read(sizes).map_while(|size: u32| rest.split_off(..size as usize)));
            let mesh = match normals {
                Some(normals) => Mesh::with_normals(&vertices, &Vec::from_iter(read(normals)), &faces)?,
                None => Mesh::new(&vertices, &faces)?,
            };
            let mut builder = SceneBuilder::new();
            builder.mesh(&mesh);
            Ok(Self { mesh: Some(mesh), ..builder.build()?.into() })
        })
    }

    fn warnings(&self) -> Vec<String> {
        self.scene.warnings().to_vec()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.scene.files()
    }

    fn inputs(&self) -> Vec<OsString> {
        self.scene.inputs().into_iter().map(PathBuf::into_os_string).collect()
    }

    fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        self.scene.bounds()
    }

    fn cells(&self) -> Vec<CellRow> {
        let row = |cell: quadray::CellInfo| {
            (cell.id, cell.name, cell.universe, cell.materials, cell.fill_universe, cell.fill_lattice)
        };
        self.scene.cells().into_iter().map(row).collect()
    }

    fn materials(&self) -> Vec<(Option<u32>, Option<String>, [f64; 3])> {
        self.scene
            .materials()
            .into_iter()
            .map(|material| (material.id, material.name, material.color))
            .collect()
    }
}
