//! Links shaders into one text, by a small subset of WESL's imports and conditions.
//!
//! ```text
//! import package::geometry::{plane, ray};
//! @if(MESHES) import package::shapes::mesh::instance;
//! @if(!TEXTBOOK && SOLIDS || CUTS)
//! fn example() {}
//! ```
//!
//! An import takes one line, and links each file once. All files share one namespace. An `@if` begins its line, and
//! applies to the import, declaration, member or statement that follows, which ends with the last of its lines.
//!
//! Drivers inline every call before they drop dead branches, so a call that never runs still takes long to compile.
//! `@if` therefore guards the calls of large functions. A plain `if` on a constant is enough for small ones.

use std::collections::{BTreeMap, HashSet};

use crate::util::text::{offset_in, printable, suggestion};

/// Each module's text, by a name such as `render/bsdf`.
pub type Modules<'a> = BTreeMap<&'static str, &'a str>;

/// A byte of a module's own text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShaderPosition {
    pub module: &'static str,
    pub offset: usize,
}

#[derive(Default)]
pub struct LinkedShader {
    pub text: String,
    /// The modules that were reached, in their order in the text.
    pub modules: Vec<&'static str>,
    /// The names of the structs that they declare.
    pub structs: HashSet<String>,
    /// The first import or condition that names nothing, and the cause. The rest is linked without it.
    pub error: Option<(ShaderPosition, String)>,
    /// Each line's offset in the text, and where it came from.
    lines: Vec<(usize, Option<ShaderPosition>)>,
}

impl LinkedShader {
    /// The `prelude`, and after it `root` and all that it imports.
    pub fn new(
        prelude: String,
        root: &'static str,
        modules: &Modules<'_>,
        conditions: &[(&str, bool)],
    ) -> Self {
        let mut linked = Self { text: prelude, modules: vec![root], ..Self::default() };
        let mut next = 0;
        while let Some(&module) = linked.modules.get(next) {
            linked.add(module, modules, conditions);
            next += 1;
        }
        linked
    }

    /// Adds text that belongs to no module.
    pub fn append(&mut self, generated: &str) {
        self.lines.push((self.text.len(), None));
        self.text.push_str(generated);
    }

    /// Where a byte of the text came from. None if it belongs to no module.
    pub fn origin_of(&self, at: usize) -> Option<ShaderPosition> {
        let (start, origin) = *self.lines[..self.lines.partition_point(|line| line.0 <= at)].last()?;
        origin.map(|origin| ShaderPosition { offset: origin.offset + at - start, ..origin })
    }

    fn add(&mut self, module: &'static str, modules: &Modules<'_>, conditions: &[(&str, bool)]) {
        let text = modules[module];
        let origin = |part: &str| ShaderPosition { module, offset: offset_in(text, part) };
        // Within an item that is left out, this is the number of its brackets that are open.
        let mut left_out: Option<isize> = None;
        for mut line in text.lines() {
            let attribute = line.trim_start().strip_prefix("@if(").and_then(|rest| rest.split_once(')'));
            if let Some((condition, rest)) = attribute {
                line = rest;
                match holds(condition, conditions) {
                    Ok(true) => (),
                    Ok(false) => left_out = left_out.or(Some(0)),
                    Err((part, cause)) => _ = self.error.get_or_insert((origin(part), cause)),
                }
            }
            let code = line.split("//").next().unwrap_or(line).trim();
            if let Some(open) = &mut left_out {
                *open +=
                    code.matches(['(', '{']).count() as isize - code.matches([')', '}']).count() as isize;
                if *open <= 0 && code.ends_with([';', '}', ',']) {
                    left_out = None;
                }
            } else if let Some(path) = code.strip_prefix("import ") {
                if let Err((part, cause)) = self.import(path, modules) {
                    self.error.get_or_insert((origin(part), cause));
                }
            } else {
                let declared = code.strip_prefix("struct ").and_then(|rest| rest.split('{').next());
                self.structs.extend(declared.map(|name| name.trim().to_owned()));
                self.lines.push((self.text.len(), Some(origin(line))));
                self.text.extend([line, "\n"]);
            }
        }
    }

    /// `path` is what follows the word `import`. An error has the part of it that is at fault.
    fn import<'a>(&mut self, path: &'a str, modules: &Modules<'_>) -> Result<(), (&'a str, String)> {
        let malformed =
            || (path, "expected an import on one line, such as `import package::render::bsdf;`".to_owned());
        let path =
            path.strip_prefix("package::").and_then(|path| path.strip_suffix(';')).ok_or_else(malformed)?;
        let (folder, names) =
            path.strip_suffix('}').and_then(|path| path.split_once('{')).unwrap_or(("", path));
        for name in names.split(',').map(str::trim) {
            let wanted = format!("{folder}{name}").replace("::", "/");
            let Some((&module, _)) = modules.get_key_value(&*wanted) else {
                let hint = suggestion(&wanted, modules.keys().copied());
                return Err((name, format!("there is no shader `{}`; {hint}", printable(&wanted))));
            };
            if !self.modules.contains(&module) {
                self.modules.push(module);
            }
        }
        Ok(())
    }
}

/// A condition is made of names, `!`, `&&` and `||`, with no brackets. An error has the name that is unknown.
fn holds<'a>(condition: &'a str, known: &[(&str, bool)]) -> Result<bool, (&'a str, String)> {
    let mut any_holds = false;
    for alternative in condition.split("||") {
        let mut all_hold = true;
        for term in alternative.split("&&").map(str::trim) {
            let name = term.strip_prefix('!').unwrap_or(term);
            let Some(&(_, value)) = known.iter().find(|known| known.0 == name) else {
                let hint = suggestion(name, known.iter().map(|known| known.0));
                return Err((name, format!("there is no condition `{}`; {hint}", printable(name))));
            };
            all_hold &= value != term.starts_with('!');
        }
        any_holds |= all_hold;
    }
    Ok(any_holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn linked(root: &str) -> LinkedShader {
        let modules = [("root", root), ("a/b", "import package::root;\nb;"), ("a/c", "c;")].into();
        LinkedShader::new(String::new(), "root", &modules, &[("ON", true), ("OFF", false)])
    }

    #[test]
    fn a_condition_keeps_or_drops_one_whole_item() {
        for (root, expected) in [
            ("import package::a::{b, c};\nimport package::a::b; // Again.\nx;", "x; b; c;"),
            ("@if(OFF) import package::a::b;\n@if(!OFF) import package::a::c;", "c;"),
            ("@if(OFF)\n@compute\nfn f(\n) { // }\n@if(ON) x;\nif y {\n} else {\n}\n}\nz;", "z;"),
            ("@if(ON && OFF) x;\n@if(OFF && ON || ON) y;\n@if(ON) {\n@if(!ON) z;\n}", "y; { }"),
            ("struct S {\n@if(OFF) a: f32,\nb: f32,\n}", "struct S { b: f32, }"),
        ] {
            let linked = linked(root);
            assert_eq!(linked.error, None);
            assert_eq!(linked.text.split_whitespace().collect::<Vec<_>>().join(" "), expected);
        }
    }

    #[test]
    fn each_byte_and_each_error_is_traced_to_its_file() {
        let root = "import package::a::b;\n@if(OFF) x;\n  @if(ON) y;";
        let origin = |letter: char| linked(root).origin_of(linked(root).text.find(letter).unwrap());
        assert_eq!(origin('y'), Some(ShaderPosition { module: "root", offset: root.len() - 2 }));
        assert_eq!(origin('b'), Some(ShaderPosition { module: "a/b", offset: 22 }));
        for (root, offset) in
            [("@if(ON || !OF) x;", 11), ("import package::a::{b, d};", 23), ("import a;", 7)]
        {
            assert_eq!(linked(root).error.unwrap().0, ShaderPosition { module: "root", offset });
        }
    }
}
