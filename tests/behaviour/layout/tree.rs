//! A crate's files, and the faults in how they import each other.

use std::collections::{BTreeMap, BTreeSet};

use super::source::{Path, Source};

const ROOT: &str = "lib.rs";

/// Each file by its path under `src/`.
pub struct Tree(BTreeMap<String, Source>);

#[derive(Clone, Copy)]
enum Target<'a> {
    Module(&'a str),
    /// An item, by the file that defines it.
    Item(&'a str),
}

impl Tree {
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let files = files.into_iter().filter(|(name, _)| !name.ends_with("/tests.rs"));
        Self(files.map(|(name, text)| (name.to_owned(), Source::read(text))).collect())
    }

    /// Files outside the listed modules, and listed modules that have no files.
    pub fn strays(&self, order: &[&str]) -> Vec<String> {
        let is_placed = |file: &str| [ROOT, "main.rs"].contains(&file) || rank(order, file).is_some();
        let is_there = |module: &str| self.0.contains_key(&format!("{module}/mod.rs"));
        let files = self.0.keys().filter(|file| !is_placed(file));
        let modules = order.iter().filter(|module| !is_there(module));
        files
            .map(|file| format!("{file} is in none of the listed modules"))
            .chain(modules.map(|module| format!("{module} is listed, but is not there")))
            .collect()
    }

    /// Imports from a later module, or of what the root re-exports, which comes after them all.
    pub fn order_faults(&self, order: &[&str]) -> Vec<String> {
        let mut faults = BTreeSet::new();
        for (file, source) in &self.0 {
            let Some(own) = rank(order, file) else { continue };
            for path in source.paths.iter().chain(source.aliases.iter().map(|alias| &alias.1)) {
                let Some(Target::Item(home) | Target::Module(home)) = self.resolve(file, path) else {
                    continue;
                };
                if rank(order, home) > Some(own) {
                    faults.insert(format!("{file} imports from {home}, which comes later"));
                } else if path[0] == "crate" && self.child(ROOT, &path[1]).is_none() {
                    faults.insert(format!("{file} imports {} through {ROOT}", path[1]));
                }
            }
        }
        faults.into_iter().collect()
    }

    /// For each file that is in a ring, the shortest one.
    pub fn rings(&self) -> Vec<String> {
        let imports: BTreeMap<&str, _> = self.0.keys().map(|file| (&**file, self.imports(file))).collect();
        let shortest_ring = |start: &str| {
            let (mut routes, mut seen) = (vec![vec![start]], BTreeSet::new());
            while !routes.is_empty() {
                let route = routes.remove(0);
                for &next in &imports[route[route.len() - 1]] {
                    if next == start {
                        // It starts from its first name, so that its other files give the same text.
                        let mut ring = route;
                        let first = (0..ring.len()).min_by_key(|&index| ring[index])?;
                        ring.rotate_left(first);
                        return Some(format!("{} > {}", ring.join(" > "), ring[0]));
                    }
                    routes.extend(seen.insert(next).then(|| [&route[..], &[next]].concat()));
                }
            }
            None
        };
        imports.keys().filter_map(|file| shortest_ring(file)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Each command has its `Arguments`, which are always named with their module.
    pub fn names_defined_twice(&self) -> Vec<String> {
        let mut homes: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (file, source) in &self.0 {
            for name in &source.visible_types {
                if !(name == "Arguments" && file.starts_with("cli/")) {
                    homes.entry(name).or_default().push(file);
                }
            }
        }
        let repeated = homes.into_iter().filter(|(_, files)| files.len() > 1);
        repeated.map(|(name, files)| format!("{name} is defined in {}", files.join(" and "))).collect()
    }

    /// The other files that define what `file` names.
    fn imports<'a>(&'a self, file: &'a str) -> BTreeSet<&'a str> {
        let home = |path: &Path| match self.resolve(file, path)? {
            Target::Item(home) if home != file => Some(home),
            _ => None,
        };
        self.0[file].paths.iter().filter_map(home).collect()
    }

    /// None for what is outside the crate.
    fn resolve<'a>(&'a self, file: &'a str, path: &[String]) -> Option<Target<'a>> {
        let mut module = file;
        for (index, name) in path.iter().enumerate() {
            match self.member(module, name, index + 1 == path.len())? {
                Target::Module(inner) => module = inner,
                item => return Some(item),
            }
        }
        Some(Target::Module(module))
    }

    /// A function may have the name of a module, but only as a path's last part.
    fn member<'a>(&'a self, module: &'a str, name: &str, is_last: bool) -> Option<Target<'a>> {
        let source = &self.0[module];
        let child = || self.child(module, name).map(Target::Module);
        let item = || source.items.iter().any(|item| item == name).then_some(Target::Item(module));
        let alias = || {
            let (_, path) = source.aliases.iter().find(|(alias, path)| alias == name && path[0] != name)?;
            self.resolve(module, path)
        };
        let namesake = || {
            let (_, path) = source.aliases.iter().find(|(alias, path)| alias == name && path.len() > 1)?;
            self.resolve(self.child(module, name)?, &path[1..])
        };
        match name {
            "crate" => Some(Target::Module(ROOT)),
            "self" => Some(Target::Module(module)),
            "super" => {
                Some(Target::Module(stem(module).rsplit_once('/').map_or(Some(ROOT), |up| self.file(up.0))?))
            }
            "*" => Some(Target::Item(module)),
            _ if is_last => item().or_else(alias).or_else(namesake).or_else(child),
            _ => child().or_else(item).or_else(alias),
        }
    }

    fn child(&self, module: &str, name: &str) -> Option<&str> {
        if module == ROOT { self.file(name) } else { self.file(&format!("{}/{name}", stem(module))) }
    }

    fn file(&self, stem: &str) -> Option<&str> {
        let names = [format!("{stem}.rs"), format!("{stem}/mod.rs")];
        names.iter().find_map(|name| self.0.get_key_value(name)).map(|entry| &**entry.0)
    }
}

fn stem(file: &str) -> &str {
    file.trim_end_matches("/mod.rs").trim_end_matches(".rs")
}

fn rank(order: &[&str], file: &str) -> Option<usize> {
    let (folder, _) = file.split_once('/')?;
    order.iter().position(|&module| module == folder)
}
