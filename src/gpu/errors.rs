//! Checks a kernel's source with naga.

use std::error::Error;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

#[derive(Debug)]
pub struct ShaderError {
    /// naga's message, with its notes.
    pub cause: String,
    /// The offsets in the source that naga points to, the most telling first.
    pub offsets: Vec<usize>,
}

pub fn checked(source: &str) -> Result<(naga::Module, ModuleInfo), ShaderError> {
    let start = |span: naga::Span| Some(span.to_range()?.start);
    let module = naga::front::wgsl::parse_str(source).map_err(|error| ShaderError {
        cause: Vec::from_iter(std::iter::once(error.message()).chain(error.notes())).join("; "),
        offsets: error.labels().filter_map(|label| start(label.0)).collect(),
    })?;
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).map_err(|error| {
            let causes = std::iter::successors(Some(error.as_inner() as &dyn Error), |&cause| cause.source());
            // The validator lists the function first, and then ever smaller parts of it.
            let mut offsets: Vec<usize> = error.spans().filter_map(|span| start(span.0)).collect();
            offsets.reverse();
            ShaderError { cause: Vec::from_iter(causes.map(ToString::to_string)).join(": "), offsets }
        })?;
    Ok((module, info))
}
