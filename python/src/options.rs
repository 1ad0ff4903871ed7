//! Reads quadray's declared options from a call's keywords.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use quadray::{OptionValue, Options, RenderOptions, RendererOptions, ShowingOptions};

use crate::work::{InputError, Outcome, exception};

/// The keywords of one call. The Python part has made plain values of them, and has refused unknown names.
#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        self.0.get_item(name)?.map(|value| value.extract().map_err(Into::into)).transpose()
    }

    /// Takes the keywords that `T` declares, and checks them.
    pub fn read<T: Options>(&self) -> PyResult<T> {
        let mut options = T::default();
        for option in T::DECLARED {
            let Some(value) = self.0.get_item(option.name)? else { continue };
            let value: OptionValue =
                pythonize::depythonize(&value).map_err(|error| invalid(option.name, error))?;
            options.set(option, &value).map_err(exception)?;
        }
        Ok(options)
    }

    pub fn showing(&self) -> PyResult<ShowingOptions> {
        let mut options: ShowingOptions = self.read()?;
        if let Some(values) = self.get::<Bound<'py, PyDict>>("values")? {
            let pairs: Vec<(String, f64)> = values.items().extract()?;
            let parsed = pairs.into_iter().map(|(what, number)| Ok((what.parse()?, number)));
            options.values = Some(parsed.collect::<Outcome<_>>().map_err(|error| invalid("values", error))?);
        }
        Ok(options)
    }

    /// The flags that give `quadray view` the same options.
    pub fn flags(&self) -> PyResult<Vec<String>> {
        let picture = self.read::<RenderOptions>()?;
        Ok([picture.flags(), self.showing()?.flags(), self.read::<RendererOptions>()?.flags()].concat())
    }
}

fn invalid(name: &str, cause: impl std::fmt::Display) -> PyErr {
    InputError::new_err(format!("invalid value for `{name}`: {cause}"))
}
