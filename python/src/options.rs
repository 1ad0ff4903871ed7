//! A call's keywords, as quadray's options.

use std::str::FromStr;

use clap::ValueEnum;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use quadray::{
    CheckOptions, ColorScale, Faults, Graphing, Region, RenderOptions, RendererOptions, Scene, SliceOptions,
    Visibility, VolumeOptions,
};

use crate::work::{InputError, detached, exception};

fn parsed<T: FromStr<Err = quadray::Error>>(name: &str, text: &str) -> PyResult<T> {
    text.parse().map_err(|error| InputError::new_err(format!("invalid value {text:?} for `{name}`: {error}")))
}

#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        self.0.get_item(name)?.map(|value| value.extract().map_err(Into::into)).transpose()
    }

    fn set<T: FromPyObjectOwned<'py>>(&self, name: &str, field: &mut T) -> PyResult<()> {
        if let Some(value) = self.get(name)? {
            *field = value;
        }
        Ok(())
    }

    fn is_on(&self, name: &str) -> PyResult<bool> {
        Ok(self.get(name)?.unwrap_or(false))
    }

    fn choice<T: ValueEnum>(&self, name: &str) -> PyResult<Option<T>> {
        let parse = |word: String| {
            T::from_str(&word, false).map_err(|_| {
                let values = T::value_variants().iter().filter_map(T::to_possible_value);
                let words = Vec::from_iter(values.map(|value| value.get_name().to_owned())).join(", ");
                InputError::new_err(format!(
                    "invalid value {word:?} for `{name}`; the possible values are {words}"
                ))
            })
        };
        self.get(name)?.map(parse).transpose()
    }

    fn list<T: FromStr<Err = quadray::Error>>(&self, name: &str) -> PyResult<Vec<T>> {
        self.get::<Vec<String>>(name)?.iter().flatten().map(|text| parsed(name, text)).collect()
    }

    pub fn renderer(&self) -> PyResult<RendererOptions> {
        let mut options = RendererOptions::default();
        options.backend = self.choice("backend")?.unwrap_or_default();
        options.adapter = self.get("adapter")?;
        options.inside_test = self.choice("inside_test")?.unwrap_or_default();
        options.fetch = self.choice("fetch")?.unwrap_or_default();
        Ok(options)
    }

    pub fn render(&self) -> PyResult<RenderOptions> {
        let mut options = RenderOptions::default();
        (options.size, options.samples, options.depth) =
            (self.get("size")?, self.get("samples")?, self.get("depth")?);
        (options.eye, options.look_at, options.up) =
            (self.get("eye")?, self.get("look_at")?, self.get("up")?);
        (options.fov, options.ortho, options.turn) =
            (self.get("fov")?, self.get("ortho")?, self.get("turn")?);
        (options.occlusion, options.integrator) = (self.get("occlusion")?, self.choice("integrator")?);
        (options.exposure, options.tone) = (self.get("exposure")?, self.choice("tone")?);
        (options.show, options.transparent) =
            (self.choice("show")?.unwrap_or_default(), self.is_on("transparent")?);
        options.region =
            self.get("region")?.map(|[x, y, width, height]: [u32; 4]| Region { x, y, width, height });
        Ok(options)
    }

    pub fn graphing(&self) -> PyResult<Graphing> {
        Ok(match self.get::<Bound<'py, PyAny>>("graph")? {
            None => Graphing::Auto,
            Some(value) => match value.extract::<bool>() {
                Ok(true) => Graphing::Fitted,
                Ok(false) => Graphing::Never,
                Err(_) => value.extract().map(|[x0, x1, y0, y1, z0, z1]: [f64; 6]| {
                    Graphing::Within([[x0, y0, z0], [x1, y1, z1]])
                })?,
            },
        })
    }

    fn scale(&self) -> PyResult<Option<ColorScale>> {
        let Some(values) = self.get::<Bound<'py, PyDict>>("values")? else { return Ok(None) };
        let value = |(what, number): (Bound<'py, PyAny>, Bound<'py, PyAny>)| {
            Ok((parsed("values", &what.extract::<String>()?)?, number.extract()?))
        };
        let mut scale = ColorScale::default();
        scale.values = values.iter().map(value).collect::<PyResult<_>>()?;
        (scale.range, scale.is_logarithmic) = (self.get("value_range")?, self.is_on("log")?);
        self.set("label", &mut scale.label)?;
        Ok(Some(scale))
    }

    /// The keywords override what `visibility` has.
    pub fn visibility(&self, scene: &Scene, mut visibility: Visibility) -> PyResult<Visibility> {
        visibility.hidden = self.list("hide")?;
        self.set("cut", &mut visibility.cuts)?;
        visibility.color_by = self.choice("color_by")?.unwrap_or(visibility.color_by);
        visibility.faults = self.choice("faults")?.unwrap_or(visibility.faults);
        let (color_by, coloring) = (visibility.color_by, &mut visibility.coloring);
        if self.is_on("plot_colors")? {
            coloring.chosen.splice(..0, detached(self.0.py(), || scene.plot_colors(color_by))?);
        }
        coloring.chosen.extend(self.list("color")?);
        self.set("void", &mut coloring.shows_void)?;
        (coloring.level, coloring.scale) = (self.get("level")?.or(coloring.level), self.scale()?);
        Ok(visibility)
    }

    pub fn slice(&self, scene: &Scene) -> PyResult<SliceOptions> {
        let plot = self.get::<String>("plot")?.map(|name| scene.plot(&name));
        let mut options = plot.transpose().map_err(exception)?.unwrap_or_default();
        (options.plane, options.center, options.width) =
            (self.get("plane")?, self.get("center")?, self.get("width")?);
        (options.size, options.samples) = (self.get("size")?, self.get("samples")?);
        (options.bare, options.outlines) = (self.is_on("bare")?, self.is_on("outlines")?);
        options.visibility.faults = if options.bare { Faults::Off } else { Faults::Marked };
        options.visibility = self.visibility(scene, options.visibility)?;
        Ok(options)
    }

    pub fn check(&self) -> PyResult<CheckOptions> {
        let mut options = CheckOptions::default();
        self.set("rays", &mut options.rays)?;
        self.set("seed", &mut options.seed)?;
        self.set("tolerance", &mut options.tolerance)?;
        Ok(options)
    }

    pub fn volumes(&self) -> PyResult<VolumeOptions> {
        let mut options = VolumeOptions::default();
        self.set("precision", &mut options.precision)?;
        self.set("seed", &mut options.seed)?;
        Ok(options)
    }
}
