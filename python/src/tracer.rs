//! The calls that trace a scene. Most return their notes beside their result.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use quadray::{CheckOptions, Hit, ModelFault, Options, Ray, RenderOptions, Volume, VolumeOptions};

use crate::arrays::{Hits, Places, VECTOR_BYTES, vectors};
use crate::kept::Kept;
use crate::options::Keywords;
use crate::picture::{Figure, Picture};
use crate::scene::Scene;
use crate::work::{Outcome, Watch, on_pool};

type Noted<T> = PyResult<(T, Vec<String>)>;
type Columns<'py> = Vec<Bound<'py, PyByteArray>>;
type Checked<'py> = (Vec<Bound<'py, PyAny>>, u64, bool, [Vec<Remark>; 2]);
/// Each volume comes with its error.
type Estimates = Vec<(f64, f64)>;

#[derive(IntoPyObject)]
struct Remark {
    message: String,
    kind: &'static str,
    cells: Vec<u32>,
    surfaces: Vec<u32>,
}

impl From<quadray::Remark> for Remark {
    fn from(remark: quadray::Remark) -> Self {
        Self {
            message: remark.to_string(),
            kind: remark.kind.name(),
            cells: remark.cells,
            surfaces: remark.surfaces,
        }
    }
}

/// The fields that a fault has in the JSON of `quadray check`, with its texts for people.
fn fault_fields<'py>(py: Python<'py>, fault: &ModelFault) -> PyResult<Bound<'py, PyAny>> {
    let fields = pythonize::pythonize(py, fault)?;
    fields.set_item("title", fault.to_string())?;
    fields.set_item("names", fault.names())?;
    Ok(fields)
}

/// A tracer keeps a scene's devices between calls, and serves one call at a time.
#[pyclass(frozen)]
#[derive(Default)]
pub struct Tracer(Mutex<Kept>);

impl Tracer {
    fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Kept) -> Outcome<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| {
            let kept = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
            on_pool(|| work(kept))
        })
    }
}

#[pymethods]
impl Tracer {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Draws a picture for the `show` of each of `modes`. The first view is chosen for `chosen_for`, which may lack the camera
    /// that `keywords` has.
    fn render(
        &self,
        py: Python<'_>,
        scene: &Scene,
        keywords: Keywords<'_>,
        chosen_for: Keywords<'_>,
        modes: Vec<Keywords<'_>>,
        watch: &Watch,
    ) -> Noted<Vec<Picture>> {
        let shows =
            modes.iter().map(|mode| Ok(mode.read::<RenderOptions>()?.show)).collect::<PyResult<Vec<_>>>()?;
        let showing = keywords.showing()?;
        let first = chosen_for.read()?;
        let renderer = keywords.read()?;
        let mut options: RenderOptions = keywords.read()?;
        options.progress = Some(watch.progress.clone());
        self.work(py, |kept| {
            let (shown, chosen) = kept.showing(scene, &showing, Some(&first))?;
            let (pictures, notes) =
                kept.tracing(&shown, renderer, |renderer| renderer.render_all(&options, &shows))?;
            Ok((pictures.into_iter().map(Picture).collect(), [chosen, notes].concat()))
        })
    }

    /// The size, the region and the camera that a render would have, as keywords.
    fn framed<'py>(
        &self,
        py: Python<'py>,
        scene: &Scene,
        keywords: Keywords<'_>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let showing = keywords.showing()?;
        let options = keywords.read()?;
        let framed =
            self.work(py, |kept| kept.showing(scene, &showing, Some(&options))?.0.framed(&options))?;
        let names = ["size", "region", "eye", "look_at", "up", "fov", "ortho"];
        Ok(pythonize::pythonize(py, &HashMap::from(names.map(|name| (name, framed.get(name)))))?)
    }

    fn cast<'py>(
        &self,
        py: Python<'py>,
        scene: &Scene,
        rays: [Bound<'py, PyBytes>; 2],
        keywords: Keywords<'_>,
        watch: &Watch,
    ) -> Noted<Columns<'py>> {
        let showing = keywords.showing()?;
        let renderer = keywords.read()?;
        let min_distance = keywords.get("min_distance")?.unwrap_or(0.0);
        let [origins, directions] = rays.each_ref().map(|bytes| bytes.as_bytes());
        let (hits, notes) = self.work(py, |kept| {
            let count = origins.len() / VECTOR_BYTES;
            let rays = |range: Range<usize>| {
                let pairs = vectors(origins, range.clone()).zip(vectors(directions, range));
                Vec::from_iter(pairs.map(|(origin, direction)| Ray { origin, direction }))
            };
            let (shown, mut hits) = (kept.showing(scene, &showing, None)?.0, Hits::with_capacity(count));
            let names = shown
                .materials()
                .into_iter()
                .zip(0..)
                .filter_map(|(material, index)| Some((material.name?, index)));
            let numbers: HashMap<String, u32> = names.collect();
            let material = |hit: Hit| numbers.get(shown.material_name(&hit)?).copied();
            let ((), notes) = kept.tracing(&shown, renderer, |renderer| {
                watch.in_batches(
                    count,
                    |range| renderer.cast_beyond(&rays(range), min_distance),
                    |hit| hits.push(hit, hit.and_then(material)),
                )
            })?;
            Ok((hits, notes))
        })?;
        Ok((hits.columns(py)?, notes))
    }

    fn locate<'py>(
        &self,
        py: Python<'py>,
        scene: &Scene,
        points: &[u8],
        keywords: Keywords<'_>,
        watch: &Watch,
    ) -> Noted<Columns<'py>> {
        let count = points.len() / VECTOR_BYTES;
        let renderer = keywords.read()?;
        let mut places = Places::with_capacity(count);
        let ((), notes) = self.work(py, |kept| {
            kept.tracing(&scene.scene, renderer, |renderer| {
                watch.in_batches(
                    count,
                    |range| renderer.locate(&Vec::from_iter(vectors(points, range))),
                    |place| places.push(place, None),
                )
            })
        })?;
        Ok((places.columns(py)?, notes))
    }

    fn slice(&self, py: Python<'_>, scene: &Scene, keywords: Keywords<'_>, watch: &Watch) -> Noted<Figure> {
        let showing = keywords.showing()?;
        let renderer = keywords.read()?;
        let given = keywords.read()?;
        let plot: Option<String> = keywords.get("plot")?;
        self.work(py, |kept| {
            let mut options = showing.slice(&scene.scene, plot.as_deref(), &given)?;
            options.progress = Some(watch.progress.clone());
            kept.tracing(&scene.scene, renderer, |renderer| renderer.slice(&options).map(Figure))
        })
    }

    /// The faults, the number of rays, whether every suspect place was looked into, and the errors and the warnings.
    fn check<'py>(
        &self,
        py: Python<'py>,
        scene: &Scene,
        keywords: Keywords<'_>,
        watch: &Watch,
    ) -> PyResult<Checked<'py>> {
        let showing = keywords.showing()?;
        let mut options: CheckOptions = keywords.read()?;
        options.progress = Some(watch.progress.clone());
        let report = self.work(py, |kept| kept.showing(scene, &showing, None)?.0.check(&options))?;
        let remarks = [report.errors, report.warnings].map(|all| all.into_iter().map(Remark::from).collect());
        let faults = report.faults.iter().map(|fault| fault_fields(py, fault)).collect::<PyResult<_>>()?;
        Ok((faults, report.rays, report.is_complete, remarks))
    }

    /// Measures the volumes of the cells and of the materials.
    fn volumes(
        &self,
        py: Python<'_>,
        scene: &Scene,
        keywords: Keywords<'_>,
        watch: &Watch,
    ) -> Noted<[Estimates; 2]> {
        let showing = keywords.showing()?;
        let renderer = keywords.read()?;
        let mut options: VolumeOptions = keywords.read()?;
        options.progress = Some(watch.progress.clone());
        let (volumes, notes) = self.work(py, |kept| {
            let shown = kept.showing(scene, &showing, None)?.0;
            kept.tracing(&shown, renderer, |renderer| renderer.volumes(&options))
        })?;
        let pairs =
            |volumes: Vec<Volume>| volumes.iter().map(|volume| (volume.value, volume.error)).collect();
        Ok(([volumes.cells, volumes.materials].map(pairs), notes))
    }
}
