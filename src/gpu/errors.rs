//! Checks a kernel's source, and words a mistake in the terms of WGSL.

use std::ops::Range;

use naga::common::wgsl::TypeContext;
use naga::valid::{Capabilities, ModuleInfo, ValidationError, ValidationFlags, Validator};

pub struct ShaderError {
    pub cause: String,
    /// The offsets in the source that it concerns, the most telling first.
    pub places: Vec<usize>,
}

impl ShaderError {
    /// Its place in the functions of this part of the source, if it is there.
    ///
    /// naga may point to where a value was named, or nowhere, and not to the statement that misuses it.
    /// That is on the first line up to which its function has this mistake.
    pub fn place_within(&self, source: &str, part: Range<usize>) -> Option<usize> {
        let starts = source[part.clone()].match_indices("\nfn ").map(|(at, _)| part.start + at);
        let mut bodies = starts.filter_map(|start| {
            let open = start + source[start..part.end].find('{')?;
            let result = source[start..open]
                .split_once("->")
                .map_or(String::new(), |(_, result)| format!("return {result}();"));
            Some((open + 1..open + source[open..part.end].find("\n}")?, result))
        });
        let is_made_before = |end: usize, (body, result): &(Range<usize>, String)| {
            let kept = &source[body.start..end];
            let closing = "}".repeat(kept.matches('{').count().saturating_sub(kept.matches('}').count()));
            let shortened = [&source[..end], "\n", &closing, result, &source[body.end..]].concat();
            checked(&shortened).is_err_and(|other| other.cause == self.cause)
        };
        let function = bodies.find(|function| !is_made_before(function.0.start, function))?;
        let mut lines =
            source[function.0.clone()].split_inclusive('\n').scan(function.0.start, |start, line| {
                Some(std::mem::replace(start, *start + line.len())..*start)
            });
        let line = lines.find(|line| is_made_before(line.end, &function))?;
        let indent = source[line.clone()].len() - source[line.clone()].trim_start().len();
        // A statement of several lines has the mistake only once it is whole.
        let statement =
            source[..line.start].trim_end().rfind([';', '{', '}']).unwrap_or(line.start)..line.end;
        Some(self.places.iter().copied().find(|at| statement.contains(at)).unwrap_or(line.start + indent))
    }
}

/// A few of the parser's messages quote a type as a Rust value, or number an expression.
fn without_internals(message: String) -> String {
    let message =
        message.split_once("Struct {").map_or(message.clone(), |(before, _)| format!("{before}a struct, _)"));
    match message
        .split_once("expression [")
        .and_then(|(before, rest)| Some((before, rest.split_once(']')?.1)))
    {
        Some((before, after)) => format!("{before}this value{}", after.trim_end_matches(", indexed: true")),
        None => message,
    }
}

/// An expression that is longer than this is not quoted.
const MAX_QUOTED: usize = 60;

pub fn checked(source: &str) -> Result<(naga::Module, ModuleInfo), ShaderError> {
    let start = |span: naga::Span| Some(span.to_range()?.start);
    let module = naga::front::wgsl::parse_str(source).map_err(|error| ShaderError {
        cause: without_internals(
            [error.message(), &error.notes().collect::<Vec<_>>().join(" ")]
                .join("; ")
                .trim_end_matches("; ")
                .into(),
        ),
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
    Err(ShaderError { cause, places: places.into_iter().rev().collect() })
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
                    if let (naga::Expression::Compose { components, .. }, true) =
                        (function.expressions.iter().nth(index)?.1, after.starts_with(" is invalid"))
                    {
                        let types: Vec<&str> = components
                            .iter()
                            .filter_map(|part| expressions[part.index()].1.as_deref())
                            .collect();
                        return Some(format!("`{}` (made of {})", text.unwrap_or("…"), types.join(", ")));
                    }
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
    (worded + rest).replace("expression None", "with no value")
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
            ("return vec3f(u.x, v.x, v.y);", ["made of u32, f32, f32", "vec3f(u.x, v.x, v.y)"]),
            ("return v * dot(v, u);", ["allowed type: vec3<f32>", "#2 to `dot`"]),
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

    #[test]
    fn a_mistake_is_placed_where_the_value_is_misused() {
        for misuse in [
            "if r { return 1.0; }",
            "let a = r[0];",
            "let a = v[5];",
            "let a = r && true;",
            "let a = half(r);",
            "return;",
        ] {
            let source = format!(
                "\nfn half(v: vec3f) -> vec3f {{\n    return 0.5 * v;\n}}\n\nfn f(v: vec3f) -> f32 {{\n    let r = v.x;\n    if r > 0.0 {{\n        {misuse}\n    }}\n    return r;\n}}\n"
            );
            let mistake = checked(&source).err().unwrap();
            let place = mistake.place_within(&source, 0..source.len()).unwrap();
            assert!(
                source[..place].lines().count() == 9 && !mistake.cause.contains('['),
                "{misuse}: {place} {}",
                mistake.cause
            );
        }
    }
}
