//! Arrays as the bytes that NumPy writes and reads.

use std::ops::Range;

use bytemuck::Pod;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use quadray::{Hit, Location};

/// The id or the index of nothing.
const NONE: i64 = -1;

pub fn read<T: Pod>(bytes: &[u8]) -> impl Iterator<Item = T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned)
}

pub const VECTOR_BYTES: usize = size_of::<[f64; 3]>();

pub fn vectors(bytes: &[u8], range: Range<usize>) -> impl Iterator<Item = [f64; 3]> {
    read(&bytes[VECTOR_BYTES * range.start..VECTOR_BYTES * range.end])
}

pub fn written<'py, T: Pod>(py: Python<'py>, items: &[T]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(items), |bytes| {
        bytes.copy_from_slice(bytemuck::cast_slice(items));
        Ok(())
    })
}

fn or_none(id: Option<u32>) -> i64 {
    id.map_or(NONE, i64::from)
}

pub struct Places {
    cell: Vec<i64>,
    material: Vec<i64>,
}

impl Places {
    pub fn with_capacity(count: usize) -> Self {
        Self { cell: Vec::with_capacity(count), material: Vec::with_capacity(count) }
    }

    pub fn push(&mut self, location: Option<Location>, other_material: Option<u32>) {
        self.cell.push(or_none(location.map(|location| location.cell)));
        self.material.push(or_none(location.map_or(other_material, |location| location.material)));
    }

    pub fn columns<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyByteArray>>> {
        Ok(vec![written(py, &self.cell)?, written(py, &self.material)?])
    }
}

pub struct Hits {
    t: Vec<f64>,
    normal: Vec<[f64; 3]>,
    object: Vec<i64>,
    face: Vec<i64>,
    places: Places,
}

impl Hits {
    pub fn with_capacity(count: usize) -> Self {
        Self {
            t: Vec::with_capacity(count),
            normal: Vec::with_capacity(count),
            object: Vec::with_capacity(count),
            face: Vec::with_capacity(count),
            places: Places::with_capacity(count),
        }
    }

    /// `material` is for a scene that is no model.
    pub fn push(&mut self, hit: Option<Hit>, material: Option<u32>) {
        self.t.push(hit.map_or(f64::INFINITY, |hit| hit.t));
        self.normal.push(hit.map_or([0.0; 3], |hit| hit.normal));
        self.object.push(or_none(hit.map(|hit| hit.object)));
        self.face.push(or_none(hit.and_then(|hit| hit.face)));
        self.places.push(hit.and_then(|hit| hit.location), material);
    }

    pub fn columns<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyByteArray>>> {
        let own = [
            written(py, &self.t)?,
            written(py, &self.normal)?,
            written(py, &self.object)?,
            written(py, &self.face)?,
        ];
        Ok(own.into_iter().chain(self.places.columns(py)?).collect())
    }
}
