//! Holds the files of `src/` to the order of the modules in `src/lib.rs`, and keeps rings out of their imports.

mod loops;
mod twins;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::files_under;

/// The paths that begin with `crate` or `super` in the text of a module, each from the crate's root.
fn paths_named(module: &str, text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().map(|line| line.split("//").next().unwrap());
    let words = lines
        .flat_map(|line| line.split(|letter: char| !(letter.is_alphanumeric() || "_:".contains(letter))));
    let from_root = |word: &str| {
        let mut path: Vec<&str> = module.split("::").collect();
        for name in word.split("::") {
            match name {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                _ => path.push(name),
            }
        }
        path.join("::")
    };
    words.filter(|word| word.starts_with("crate::") || word.starts_with("super::")).map(from_root).collect()
}

/// Each file of a module, apart from its tests, with the paths that it names.
fn imports() -> BTreeMap<String, Vec<String>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut imports = BTreeMap::new();
    for path in files_under("src").into_iter().filter(|path| path.extension().is_some_and(|end| end == "rs"))
    {
        let name = path.strip_prefix(&root).unwrap().with_extension("");
        let name = name.to_str().unwrap().replace(['/', '\\'], "::");
        if !["lib", "main"].contains(&&*name) && !name.contains("::tests") {
            let text = std::fs::read_to_string(&path).unwrap();
            let paths = paths_named(name.trim_end_matches("::mod"), &text);
            imports.insert(name, paths);
        }
    }
    imports
}

#[test]
fn a_module_imports_only_from_those_above_it() {
    let lines = include_str!("../../src/lib.rs").lines();
    let order: Vec<&str> = lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    // What the root exports comes after every module.
    let rank = |path: &str| {
        order.iter().position(|&module| path.split("::").next() == Some(module)).unwrap_or(order.len())
    };
    let mut faults = Vec::new();
    for (file, paths) in imports() {
        faults.extend(
            paths.iter().filter(|path| rank(path) > rank(&file)).map(|path| format!("{file} imports {path}")),
        );
    }
    assert!(order.len() > 10 && faults.is_empty(), "\n{}", faults.join("\n"));
}

/// An import counts if its path names the other file, and not if it goes through a re-export.
#[test]
fn no_files_import_each_other_in_a_ring() {
    let imports = imports();
    let imports_from = |file: &str, other: &str| {
        let names_it = |path: &String| {
            path.strip_prefix(other).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
        };
        !file.starts_with(other) && imports[file].iter().any(names_it)
    };
    let files: Vec<&str> = imports.keys().map(|file| &**file).collect();
    let pairs = files.iter().flat_map(|&file| files.iter().map(move |&other| (file, other)));
    let mut edges: Vec<_> = pairs.filter(|(file, other)| imports_from(file, other)).collect();
    assert!(edges.len() > 100);
    // An edge of a ring has one before it and one after it.
    for _ in &files {
        let (importers, imported): (BTreeSet<&str>, BTreeSet<&str>) = edges.iter().copied().unzip();
        edges.retain(|(file, other)| imported.contains(file) && importers.contains(other));
    }
    assert_eq!(edges, []);
}

#[test]
fn paths_are_taken_from_the_root_and_not_from_comments() {
    let text = "use super::ray::Ray; // crate::cli\nfn f() { super::super::util::g(crate::bvh::LEAF) }";
    assert_eq!(paths_named("geometry::plane", text), ["geometry::ray::Ray", "util::g", "bvh::LEAF"]);
}
