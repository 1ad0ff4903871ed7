//! Finds the MTL files of an OBJ file, and in them the materials that it uses.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::mtl;
use super::textures::{NamedTexture, Pictures};
use crate::formats::warnings::Warnings;
use crate::formats::{Folder, Source};
use crate::scene::SceneMaterial;
use crate::util::text::printable;

/// What an OBJ file asks for.
#[derive(Default)]
pub struct Wanted {
    /// What follows each `mtllib`, and its place.
    libraries: Vec<(String, usize)>,
    /// Each name after a `usemtl`, with its number and first place.
    names: HashMap<String, (u32, usize)>,
}

#[derive(Default)]
pub struct Found {
    /// The materials, by the numbers that `add_material` gave.
    pub materials: Vec<SceneMaterial>,
    /// The warnings about the MTL files.
    pub warnings: Vec<String>,
    defined: HashMap<String, (SceneMaterial, Vec<NamedTexture>)>,
    libraries_read: BTreeSet<PathBuf>,
    undrawn: BTreeSet<&'static str>,
    has_unreadable_file: bool,
}

impl Wanted {
    pub fn add_libraries(&mut self, names: String, at: usize) {
        self.libraries.push((names, at));
    }

    /// Returns the material's number.
    pub fn add_material(&mut self, name: String, at: usize) -> Option<u32> {
        // Blender's and Maya's words for no material.
        let (next, is_none) = (self.names.len() as u32, ["", "(null)"].contains(&name.as_str()));
        (!is_none).then(|| self.names.entry(name).or_insert((next, at)).0)
    }

    /// `source` is the OBJ file, and `warnings` are about that.
    pub fn find(self, source: &Source, folder: &Folder, warnings: &mut Warnings) -> Found {
        let (mut found, mut seen, mut missing) = (Found::default(), BTreeSet::new(), Vec::new());
        for (names, at) in self.libraries.iter().filter(|library| seen.insert(&library.0)) {
            for (name, path) in paths_of(names, folder) {
                match path {
                    Some(path) => found.read(folder, &path),
                    None => missing.push((printable(&name), *at)),
                }
            }
        }
        let mut names: Vec<(u32, String, usize)> =
            self.names.into_iter().map(|(name, (number, at))| (number, name, at)).collect();
        names.sort();

        // Renaming a pair of files leaves the old name in the `mtllib`.
        let lacking: Vec<_> = names.iter().filter(|name| !found.defined.contains_key(&name.1)).collect();
        let defines_some =
            |library: &mtl::Library| lacking.iter().any(|name| library.materials.contains_key(&name.1));
        if let Some(&&(.., used_at)) = lacking.first()
            && let Some((file, library)) = found.namesake(source, folder).filter(|own| defines_some(&own.1))
        {
            let took = format!(
                "took the materials from `{}`",
                printable(&file.file_name().unwrap_or_default().to_string_lossy())
            );
            match missing.first() {
                Some((name, at)) => warnings.add(*at, &format!("cannot find `{name}`; {took}")),
                None => warnings.add(used_at, &format!("{took}, which no `mtllib` names")),
            }
            missing.clear();
            found.add(&folder.around(&file), library);
        }
        for (name, at) in &missing {
            warnings.add(*at, &format!("cannot find `{name}`, so its materials are grey"));
        }

        let mut undefined = names.iter().filter(|name| !found.defined.contains_key(&name.1)).peekable();
        if let Some((_, first, _)) =
            undefined.peek().filter(|_| missing.is_empty() && !found.has_unreadable_file)
        {
            let text = format!("no MTL file defines the material `{}`, so it is grey", printable(first));
            undefined.for_each(|name| warnings.add(name.2, &text));
        }
        found.take_materials(folder, names, warnings);
        found
    }
}

impl Found {
    fn read(&mut self, folder: &Folder, path: &Path) {
        if !self.libraries_read.insert(path.into()) {
            return;
        }
        let library = folder.text(path).map(|source| mtl::read(&source)).unwrap_or_else(|error| {
            self.warnings.push(format!("{}, so its materials are grey", error.first_line()));
            self.has_unreadable_file = true;
            mtl::Library::default()
        });
        self.add(&folder.around(path), library);
    }

    /// `folder` holds the library.
    fn add(&mut self, folder: &Folder, library: mtl::Library) {
        self.warnings.extend(library.warnings);
        let new = library.undrawn.iter().filter(|found| self.undrawn.insert(found.1));
        self.warnings.extend(new.map(|(place, what)| format!("{place}: {what} are not drawn")));
        for (name, material) in library.materials {
            self.defined.entry(name).or_insert(material);
        }
        let pictures = library.pictures.iter().filter_map(|name| folder.find_exported(name));
        pictures.for_each(|path| folder.protect(&path));
    }

    fn take_materials(&mut self, folder: &Folder, names: Vec<(u32, String, usize)>, warnings: &mut Warnings) {
        // Some programs write `d 0` for what is opaque. No material of theirs then has `d 1`.
        let is_zero_opaque = !names
            .iter()
            .filter_map(|name| self.defined.get(&name.1))
            .any(|(material, _)| material.is_opaque());
        let mut pictures = Pictures::new(
            folder,
            names.iter().filter_map(|name| self.defined.get(&name.1)).flat_map(|defined| &defined.1),
        );
        for (_, name, at) in names {
            let (mut material, textures) = self
                .defined
                .remove(&name)
                .unwrap_or((SceneMaterial { name: Some(name), ..SceneMaterial::DEFAULT }, Vec::new()));
            if material.coverage == 0.0 && is_zero_opaque {
                material.coverage = 1.0;
                warnings.add(
                    at,
                    "took this material's `d 0` to mean opaque, since no material is opaque otherwise",
                );
            } else if material.coverage == 0.0 {
                warnings.add(at, "this material has `d 0`, so it is invisible");
            }
            self.materials.push(pictures.applied_to(material, &textures));
        }
        self.warnings.extend(pictures.warnings);
    }

    /// The MTL file with the OBJ file's own name, unless it has been read.
    fn namesake(&self, source: &Source, folder: &Folder) -> Option<(PathBuf, mtl::Library)> {
        let name = Path::new(&source.name).with_extension("mtl");
        let path =
            folder.find(name.file_name()?.to_str()?).filter(|path| !self.libraries_read.contains(path))?;
        let library = mtl::read(&folder.text(&path).ok()?);
        Some((path, library))
    }
}

/// The files that a `mtllib` names: one whose name has spaces, or else several. None stands for one that is missing.
fn paths_of(names: &str, folder: &Folder) -> Vec<(String, Option<PathBuf>)> {
    let find_one = |name: &str| folder.find_exported(name);
    if let Some(path) = find_one(names) {
        return vec![(names.into(), Some(path))];
    }
    let words: Vec<&str> = names.split(' ').collect();
    let ends_a_name = |word: &&str| word.trim_end_matches('"').to_lowercase().ends_with(".mtl");
    words
        .split_inclusive(ends_a_name)
        .map(|words| words.join(" "))
        .map(|name| (name.clone(), find_one(&name)))
        .collect()
}
