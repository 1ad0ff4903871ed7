//! The table `[parameters]`.

use super::value::{Table, Value};
use crate::scene::{Assignment, Parameter};
use crate::util::error::{Error, Result};
use crate::util::text::{printable, suggestion};

/// Each name in an equation is looked up among them all.
const MAX_PARAMETERS: usize = 1024;

/// Reads the parameters in the order of the file.
pub fn read(table: &Table<'_>) -> Result<Vec<Parameter>> {
    let mut entries: Vec<_> = table.entries().collect();
    entries.sort_by_key(|(_, value)| value.at());
    if let Some((_, value)) = entries.get(MAX_PARAMETERS) {
        return Err(value.error(format!("a scene can have at most {MAX_PARAMETERS} parameters")));
    }
    entries.into_iter().map(|(name, value)| read_one(name, value)).collect()
}

fn read_one(name: &str, value: Value<'_>) -> Result<Parameter> {
    Parameter::check_name(name).map_err(|cause| value.error(cause))?;
    if !value.is_table() {
        return Ok(Parameter { name: name.into(), value: value.coefficient()?, ends: [None; 2] });
    }
    let table = value.table()?;
    table.allow(&["value", "min", "max"])?;
    let ends = [table.optional("min", Value::number)?, table.optional("max", Value::number)?];
    if matches!(ends, [Some(min), Some(max)] if min >= max) {
        return Err(table.error("`min` must be below `max`"));
    }
    Ok(Parameter { name: name.into(), value: table.required("value", Value::coefficient)?, ends })
}

/// Of two assignments to one name, the later holds.
pub fn assign(parameters: &mut [Parameter], assignments: &[Assignment], file: &str) -> Result<()> {
    for assignment in assignments {
        let Some(index) = parameters.iter().position(|parameter| parameter.name == assignment.name) else {
            let hint = suggestion(&assignment.name, parameters.iter().map(|known| known.name.as_str()));
            return Err(Error::Input(format!(
                "{}: cannot set `{}`, which is not among the scene's [parameters]; {hint}",
                printable(file),
                printable(&assignment.name)
            )));
        };
        parameters[index].value = assignment.coefficient();
    }
    Ok(())
}
