//! The native part of the Python package, over quadray's public API alone.
//!
//! The Python part makes plain values of the arguments, and the library checks them. Arrays cross as their bytes, so that one
//! wheel serves every version of Python and of NumPy.

mod arrays;
mod kept;
#[cfg(target_os = "linux")]
mod memory;
mod options;
mod picture;
mod scene;
mod tracer;
mod work;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::picture::{Figure, Picture};
    #[pymodule_export]
    use super::scene::Scene;
    #[pymodule_export]
    use super::tracer::Tracer;
    #[pymodule_export]
    use super::work::Watch;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const DEFAULT_THRESHOLD: f64 = quadray::Comparison::DEFAULT_THRESHOLD;

    #[pyfunction]
    fn write_file(py: Python<'_>, path: PathBuf, bytes: &[u8], inputs: Vec<PathBuf>) -> PyResult<()> {
        super::work::detached(py, || quadray::write_file(path, bytes, &inputs))
    }

    #[pyfunction]
    fn flags(keywords: super::options::Keywords<'_>) -> PyResult<Vec<String>> {
        keywords.flags()
    }

    /// Runs the viewer on the calling thread, and calls `on_open` from another once the window has its scene.
    #[pyfunction]
    fn run_viewer(
        py: Python<'_>,
        arguments: Vec<OsString>,
        root: PathBuf,
        on_open: Py<PyAny>,
    ) -> PyResult<()> {
        let (sender, opened) = std::sync::mpsc::channel();
        std::thread::spawn(move || opened.recv().map(|()| Python::attach(|py| on_open.call0(py).is_ok())));
        let files = quadray::Files::rooted_at(root);
        py.detach(|| quadray::run_viewer(arguments, files, sender)).map_err(super::work::exception)
    }

    /// Runs the command on the calling thread, since a window needs the main one.
    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| quadray::run_command_line_with(arguments))
    }
}
