//! Checks a kernel's source, and words a mistake in the terms of WGSL.

use naga::common::wgsl::TypeContext;
use naga::valid::{Capabilities, ModuleInfo, ValidationError, ValidationFlags, Validator};

pub struct ShaderMistake {
    pub cause: String,
    /// The offsets in the source that it concerns, the most telling first.
    pub places: Vec<usize>,
}

/// An expression that is longer than this is not quoted.
const MAX_QUOTED: usize = 60;

pub fn checked(source: &str) -> Result<(naga::Module, ModuleInfo), ShaderMistake> {
    let start = |span: naga::Span| Some(span.to_range()?.start);
    let module = naga::front::wgsl::parse_str(source).map_err(|error| ShaderMistake {
        cause: error.message().into(),
        places: error.labels().filter_map(|label| start(label.0)).collect(),
    })?;
    let error = match Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module) {
        Ok(info) => return Ok((module, info)),
        Err(error) => error,
    };
    let function = match error.as_inner() {
        ValidationError::Function { handle, .. } => Some(&module.functions[*handle]),
        ValidationError::EntryPoint { name, .. } => {
            module.entry_points.iter().find(|entry| entry.name == *name).map(|entry| &entry.function)
        }
        _ => None,
    };
    let causes =
        std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |cause| cause.source());
    // The place says which function it is.
    let causes: Vec<String> = causes.skip(function.is_some().into()).map(ToString::to_string).collect();
    let cause = function
        .map_or(causes.join(": "), |function| with_names(&causes.join(": "), source, &module, function));
    let places: Vec<usize> = error.spans().filter_map(|span| start(span.0)).collect();
    Err(ShaderMistake { cause, places: places.into_iter().rev().collect() })
}

/// naga's validator gives expressions, types and functions as `[12]`, and some types as Rust values.
fn with_names(message: &str, source: &str, module: &naga::Module, function: &naga::Function) -> String {
    let (names, mut typifier) = (module.to_ctx(), naga::front::Typifier::new());
    let context =
        naga::proc::ResolveContext::with_locals(module, &function.local_variables, &function.arguments);
    let mut expressions: Vec<(Option<&str>, Option<String>)> = Vec::new();
    let mut rust_names = Vec::new();
    for (handle, _) in function.expressions.iter() {
        let resolved =
            typifier.grow(handle, &function.expressions, &context).ok().map(|()| &typifier[handle]);
        let name = resolved.map(|resolved| names.type_resolution_to_string(resolved));
        rust_names.extend(
            resolved
                .zip(name.clone())
                .map(|(resolved, name)| (format!("{:?}", resolved.inner_with(&module.types)), name)),
        );
        let text = function.expressions.get_span(handle).to_range().and_then(|range| source.get(range));
        expressions.push((text.filter(|text| text.len() <= MAX_QUOTED), name));
    }
    rust_names.sort_by_key(|(rust, _)| std::cmp::Reverse(rust.len()));
    let message =
        rust_names.iter().fold(message.to_owned(), |message, (rust, name)| message.replace(rust, name));

    let (mut worded, mut rest) = (String::new(), &message[..]);
    while let Some((before, (number, after))) =
        rest.split_once('[').and_then(|(before, rest)| Some((before, rest.split_once(']')?)))
    {
        let (before, after) =
            before.strip_suffix("Some(").zip(after.strip_prefix(')')).unwrap_or((before, after));
        let named = number.parse().ok().and_then(|index: usize| {
            match before.split_whitespace().rev().take(2).collect::<Vec<_>>()[..] {
                ["Argument", ..] | ["variable", ..] => None,
                ["type", ..] => Some(names.type_to_string(module.types.iter().nth(index)?.0)),
                ["to", "Call"] => Some(format!("`{}`", module.functions.iter().nth(index)?.1.name.as_ref()?)),
                _ => {
                    let (text, name) = expressions.get(index)?;
                    let name = name
                        .as_ref()
                        .filter(|_| !after.starts_with(" (of type") && !after.starts_with(" is invalid"));
                    let text = text.map_or("here".into(), |text| format!("`{text}`"));
                    Some(text + &name.map(|name| format!(" (of type {name})")).unwrap_or_default())
                }
            }
        });
        worded.extend([before, named.as_deref().unwrap_or(number)]);
        rest = after;
    }
    worded + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_type_error_names_the_types() {
        for (body, expected) in [
            ("return v + u;", ["`v` (of type vec3<f32>)", "`u` (of type vec2<u32>)"]),
            ("return u;", ["`u` (of type vec2<u32>)", "return type vec3<f32>"]),
            ("return half(u);", ["`u` (of type vec2<u32>)", "the type vec3<f32>"]),
            ("var w = v; w = v.xy; return w;", ["vec2<f32>", "vec3<f32>"]),
            ("if v { return v; } return v;", ["`v` (of type vec3<f32>)", "boolean"]),
            ("return select(v, v, u);", ["vec2<u32>", "boolean"]),
        ] {
            let source = format!(
                "fn half(v: vec3f) -> vec3f {{ return 0.5 * v; }}\nfn f(v: vec3f, u: vec2u) -> vec3f {{ {body} }}"
            );
            let cause = checked(&source).err().unwrap().cause;
            assert!(
                expected.iter().all(|part| cause.contains(part)) && !cause.contains(['[', '{']),
                "{body}: {cause}"
            );
        }
    }
}
