//! Holds `src/` to the layout that the manual gives.

mod loops;
mod source;
mod tree;
mod twins;

use std::path::Path;

use crate::support::files_under;
use tree::Tree;

const MANUAL: &str = include_str!("../../docs/architecture.md");

const NONE: [&str; 0] = [];

/// The first column of the manual's table of modules.
fn documented_order() -> Vec<&'static str> {
    let table = MANUAL.lines().skip_while(|line| !line.starts_with("| `src/`"));
    table.skip(2).map_while(|row| row.strip_prefix("| `")?.split('`').next()).collect()
}

fn sources() -> Tree {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |path: &Path| {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        (name, std::fs::read_to_string(path).unwrap())
    };
    let paths = files_under("src").into_iter().filter(|path| path.extension().is_some_and(|end| end == "rs"));
    let files: Vec<_> = paths.map(|path| read(&path)).collect();
    Tree::new(files.iter().map(|(name, text)| (&**name, &**text)))
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn every_file_is_in_a_documented_module() {
    assert_none(&sources().strays(&documented_order()));
}

#[test]
fn a_module_imports_only_from_those_above_it() {
    assert_none(&sources().order_faults(&documented_order()));
}

#[test]
fn no_files_import_each_other_in_a_ring() {
    assert_none(&sources().rings());
}

#[test]
fn no_name_stands_for_two_types() {
    assert_none(&sources().names_defined_twice());
}

/// A sound crate, with `extra` at the end of one file, which may be new.
fn sample(file: &str, extra: &str) -> Tree {
    let mut files = std::collections::BTreeMap::from([
        ("lib.rs", "mod low; mod high; pub use low::Ray;".to_owned()),
        ("low/mod.rs", "mod ray; mod walk; pub use ray::Ray; pub use walk::walk;".into()),
        ("low/ray.rs", "pub struct Ray; struct Private;".into()),
        ("low/walk.rs", "use super::Ray; struct Private; pub fn walk(_: Ray) {}".into()),
        ("high/mod.rs", "use crate::low::{self, Ray as Line}; pub fn draw() { low::walk(Line) }".into()),
    ]);
    files.entry(file).or_default().push_str(extra);
    Tree::new(files.iter().map(|(name, text)| (*name, &**text)))
}

#[test]
fn each_kind_of_fault_is_found() {
    let order = ["low", "high"];
    assert_eq!(sample("loose.rs", "").strays(&order), ["loose.rs is in none of the listed modules"]);
    assert_eq!(sample("lib.rs", "").strays(&["low", "high", "gone"]), ["gone is listed, but is not there"]);
    assert_eq!(
        sample("low/ray.rs", "fn f() { crate::high::draw() }").order_faults(&order),
        ["low/ray.rs imports from high/mod.rs, which comes later"]
    );
    assert_eq!(
        sample("high/mod.rs", "use crate::Ray;").order_faults(&order),
        ["high/mod.rs imports Ray through lib.rs"]
    );
    for import in
        ["use super::walk;", "use super::{walk::{walk as go},};", "fn f() { crate::low::walk(Ray) }"]
    {
        assert_eq!(sample("low/ray.rs", import).rings(), ["low/ray.rs > low/walk.rs > low/ray.rs"]);
    }
    assert_eq!(
        sample("high/mod.rs", "pub(crate) enum Ray {}").names_defined_twice(),
        ["Ray is defined in high/mod.rs and low/ray.rs"]
    );
}

#[test]
fn comments_strings_and_tests_import_nothing() {
    let harmless = r##"// use crate::high::draw;
        fn f<'a>(_: &'a str) { ('"', '\'', "\" crate::high::draw", r#"" crate::high::draw"#); }
        #[cfg(test)]
        mod tests { use crate::high::draw; pub struct Ray; }"##;
    let (tree, order) = (sample("low/ray.rs", harmless), ["low", "high"]);
    for faults in [tree.strays(&order), tree.order_faults(&order), tree.rings(), tree.names_defined_twice()] {
        assert_eq!(faults, NONE);
    }
}
