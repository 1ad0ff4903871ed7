//! Pictures and slices, their files, and their comparison.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use quadray::{Comparison, ensure_memory};

use crate::arrays::written;
use crate::work::{Outcome, detached};

/// Three floats and an alpha.
const PIXEL_BYTES: usize = 16;

#[pyclass(frozen)]
pub struct Picture(pub quadray::Picture);

#[pymethods]
impl Picture {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, || quadray::Picture::load(path)).map(Self)
    }

    /// A value takes 1 or 2 bytes of sRGB, or 4 of a float.
    #[staticmethod]
    fn from_channels(
        py: Python<'_>,
        size: [u32; 2],
        values: &[u8],
        channels: usize,
        value_bytes: usize,
    ) -> PyResult<Self> {
        // Python aligns the contents of `bytes` to a pointer.
        let picture = || match value_bytes {
            1 => quadray::Picture::from_channels(size, values, channels),
            2 => quadray::Picture::from_channels::<u16>(size, bytemuck::cast_slice(values), channels),
            _ => quadray::Picture::from_channels::<f32>(size, bytemuck::cast_slice(values), channels),
        };
        detached(py, picture).map(Self)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        detached(py, || quadray::Picture::from_bytes(bytes)).map(Self)
    }

    #[staticmethod]
    fn stacked(py: Python<'_>, bands: Vec<Bound<'_, Self>>) -> PyResult<Self> {
        let bands = Vec::from_iter(bands.iter().map(|band| &band.get().0));
        detached(py, || quadray::Picture::stacked(&bands)).map(Self)
    }

    fn size(&self) -> [u32; 2] {
        [self.0.width(), self.0.height()]
    }

    fn pixels<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        written(py, self.0.pixels())
    }

    fn alpha<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyByteArray>>> {
        self.0.alpha().map(|alpha| written(py, alpha)).transpose()
    }

    fn to_srgb8<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        written(py, &detached(py, || ensure_memory(self.size(), 3).map(|()| self.0.to_srgb8()))?)
    }

    fn to_srgba8<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        written(py, &detached(py, || ensure_memory(self.size(), 4).map(|()| self.0.to_srgba8()))?)
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        encoded(py, || ensure_memory(self.size(), PIXEL_BYTES).map(|()| self.0.to_bytes()))
    }

    fn to_png<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        encoded(py, || self.0.to_png())
    }

    fn to_exr<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        encoded(py, || self.0.to_exr())
    }

    /// The score, the verdict, and the picture of the difference.
    fn compare(&self, py: Python<'_>, other: &Self, threshold: f64) -> PyResult<(f64, String, Self)> {
        detached(py, || {
            ensure_memory(self.size(), Comparison::BYTES_PER_PIXEL)?;
            let comparison = self.0.compare(&other.0);
            Ok((comparison.score(), comparison.verdict(threshold), Self(comparison.difference(threshold))))
        })
    }

    fn check_golden(
        &self,
        py: Python<'_>,
        path: PathBuf,
        threshold: f64,
        update: bool,
        inputs: Vec<PathBuf>,
    ) -> PyResult<()> {
        detached(py, || {
            ensure_memory(self.size(), PIXEL_BYTES)?;
            self.0.clone().with_inputs(inputs).check_golden(path, threshold, update)
        })
    }
}

#[pyclass(frozen)]
pub struct Figure(pub quadray::Figure);

#[pymethods]
impl Figure {
    fn size(&self) -> [u32; 2] {
        [self.0.width(), self.0.height()]
    }

    fn to_srgb8<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        written(py, &detached(py, || ensure_memory(self.size(), 3).map(|()| self.0.to_srgb8()))?)
    }

    fn to_png<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        encoded(py, || self.0.to_png())
    }

    fn to_svg<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        encoded(py, || self.0.to_svg())
    }
}

/// Unlike pyo3's own conversion, this raises `MemoryError` and does not panic.
fn encoded(py: Python<'_>, encode: impl FnOnce() -> Outcome<Vec<u8>> + Send) -> PyResult<Bound<'_, PyBytes>> {
    let file = detached(py, encode)?;
    PyBytes::new_with(py, file.len(), |bytes| {
        bytes.copy_from_slice(&file);
        Ok(())
    })
}
