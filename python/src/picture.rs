//! Pictures and slices, their files, and their comparison.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::arrays::{read, written};
use crate::work::detached;

#[pyclass(frozen)]
pub struct Picture(pub quadray::Picture);

#[pymethods]
impl Picture {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, || quadray::Picture::load(path)).map(Self)
    }

    #[staticmethod]
    fn from_pixels(py: Python<'_>, size: [u32; 2], pixels: &[u8], alpha: Option<&[u8]>) -> PyResult<Self> {
        let alpha = alpha.map(|alpha| read(alpha).collect());
        detached(py, || quadray::Picture::from_pixels(size, read(pixels).collect(), alpha)).map(Self)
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

    fn size(&self) -> (u32, u32) {
        (self.0.width(), self.0.height())
    }

    fn pixels<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        written(py, self.0.pixels())
    }

    fn alpha<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyByteArray>> {
        self.0.alpha().map(|alpha| written(py, alpha))
    }

    fn to_srgb8<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        Ok(written(py, &detached(py, || Ok(self.0.to_srgb8()))?))
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || Ok(self.0.to_bytes()))
    }

    fn to_png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || self.0.to_png())
    }

    fn to_exr(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || self.0.to_exr())
    }

    /// The score, the verdict, and the picture of the difference.
    fn compare(&self, py: Python<'_>, other: &Self, threshold: f64) -> PyResult<(f64, String, Self)> {
        detached(py, || {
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
        detached(py, || self.0.clone().with_inputs(inputs).check_golden(path, threshold, update))
    }
}

#[pyclass(frozen)]
pub struct Figure(pub quadray::Figure);

#[pymethods]
impl Figure {
    fn size(&self) -> (u32, u32) {
        (self.0.width(), self.0.height())
    }

    fn to_srgb8<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        Ok(written(py, &detached(py, || Ok(self.0.to_srgb8()))?))
    }

    fn to_png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || self.0.to_png())
    }

    fn to_svg(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || self.0.to_svg())
    }
}
