//! A scene as it was read, and what it holds.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use quadray::{Files, Mesh, SceneBuilder};

use crate::arrays::read;
use crate::work::detached;

/// A cell's id, name, universe, materials, and the universe or the lattice that fills it.
type CellRow = (u32, Option<String>, u32, Vec<Option<u32>>, Option<u32>, Option<u32>);

#[pyclass(frozen)]
pub struct Scene {
    pub scene: quadray::Scene,
    /// No other scene has this number.
    pub number: u64,
}

impl From<quadray::Scene> for Scene {
    fn from(scene: quadray::Scene) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self { scene, number: COUNT.fetch_add(1, Relaxed) }
    }
}

impl Scene {
    fn open_in(py: Python<'_>, files: &Files, name: PathBuf, parameters: &[(String, f64)]) -> PyResult<Self> {
        let parameters = Vec::from_iter(parameters.iter().map(|(name, value)| (name.as_str(), *value)));
        detached(py, || quadray::Scene::open_in(files, name, &parameters)).map(Self::from)
    }
}

#[pymethods]
impl Scene {
    #[staticmethod]
    fn open(py: Python<'_>, name: PathBuf, parameters: Vec<(String, f64)>) -> PyResult<Self> {
        Self::open_in(py, &Files::default(), name, &parameters)
    }

    /// `contents` are the files by their paths. `links` gives the path in `contents` for each further name of a file.
    #[staticmethod]
    fn open_in_memory(
        py: Python<'_>,
        name: PathBuf,
        contents: HashMap<PathBuf, Bound<'_, PyBytes>>,
        links: HashMap<PathBuf, PathBuf>,
        parameters: Vec<(String, f64)>,
    ) -> PyResult<Self> {
        let mut files = Files::in_memory();
        contents.iter().for_each(|(path, bytes)| files.insert(path, bytes.as_bytes()));
        links.iter().for_each(|(path, target)| files.link(path, target));
        Self::open_in(py, &files, name, &parameters)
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
            builder.build().map(Self::from)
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
