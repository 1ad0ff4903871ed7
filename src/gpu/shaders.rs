//! The kernel's source files, and a user's replacements for them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::errors::checked;
use super::kernel::{KernelKey, Task};
use super::memory::Arrangement;
use super::pack::Contents;
use super::parts::{built_in_shaders, common_shaders, entrances, is_unused, variant_shaders};
use super::tuning::Tuning;
use crate::formats::Source;
use crate::scene::Map;
use crate::util::error::{Error, Result};
use crate::util::text::{printable, suggestion};

/// A copy of `shaders/` has its files at most this many folders deep.
const MAX_DEPTH: u32 = 2;

/// The other files of `shaders/`, which a copy of that folder has too.
const VIEWER_SHADERS: [&str; 2] = ["backdrop", "display"];

/// The built-in ones, unless the user has replaced some.
#[derive(Clone, Debug, Default)]
pub struct Shaders {
    replaced: Arc<BTreeMap<&'static str, Source>>,
    /// Where those are from, as it is shown.
    folder: String,
}

impl Shaders {
    /// Refuses a shader that the kernel has no place for, or that does not compile.
    pub fn with_folder(folder: &Path) -> Result<Self> {
        let shown = |path: &Path| printable(&path.to_string_lossy());
        let paths = files_in(folder, MAX_DEPTH)
            .map_err(|error| Error::Input(format!("{}: cannot be read: {error}", shown(folder))))?;
        let (mut replaced, names) = (BTreeMap::new(), built_in_shaders().map(|(path, _)| file_name(path)));
        for path in paths.into_iter().filter(|path| is_wgsl(path)) {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            if let Some(name) = names.clone().find(|name| name.eq_ignore_ascii_case(&stem)) {
                if let Some(first) = replaced.insert(name, Source::from_file(&path)?) {
                    return Err(Error::Input(format!(
                        "{}: {} replaces this shader too",
                        shown(&path),
                        first.name
                    )));
                }
            } else if !VIEWER_SHADERS.contains(&&*stem) {
                return Err(Error::Input(format!(
                    "{}: the kernel has no shader of this name; {}",
                    shown(&path),
                    suggestion(&stem, names.clone())
                )));
            }
        }
        if replaced.is_empty() {
            return Err(Error::Input(format!(
                "{}: holds no .wgsl file with one of the kernel's names: {}",
                shown(folder),
                names.collect::<Vec<_>>().join(", ")
            )));
        }
        let shaders = Self { replaced: Arc::new(replaced), folder: shown(folder) };
        let has = |name: &str| shaders.replaced.contains_key(name);
        let variants =
            Tuning { textbook: has("textbook"), ray_queries: has("ray_queries"), ..Tuning::default() };
        [Tuning::default(), variants].iter().try_for_each(|&tuning| shaders.compile(tuning)).map(|()| shaders)
    }

    /// The files that `with_folder` looks at.
    pub fn files_of(folder: &Path) -> Vec<PathBuf> {
        files_in(folder, MAX_DEPTH).unwrap_or_default().into_iter().filter(|path| is_wgsl(path)).collect()
    }

    /// Whether the one is a clone of the other.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.replaced, &other.replaced)
    }

    pub fn are_edited(&self) -> bool {
        !self.replaced.is_empty()
    }

    /// The user's mistake, if it is their shaders that a device has refused.
    pub(super) fn refused(&self, error: &wgpu::Error) -> Option<Error> {
        let causes: Vec<&str> = match error {
            wgpu::Error::Validation { description, .. } => {
                description.lines().map(str::trim).skip(4).filter(|line| !line.is_empty()).collect()
            }
            _ => return None,
        };
        let cause = || printable(&causes.join(": "));
        self.are_edited()
            .then(|| Error::Input(format!("{}: the device refuses these shaders: {}", self.folder, cause())))
    }

    /// The whole text of a kernel.
    pub(super) fn source(&self, key: &KernelKey) -> String {
        let maps = if key.shades { u32::MAX } else { 1 << Map::Coverage as u32 };
        let entrances = entrances(key.shades && !key.paths, key.contents.maps & maps != 0, key.panorama);
        let is_shut = |name: &str| entrances.contains(&(name, false));
        let text = |(path, built_in): (&str, &str)| {
            let name = file_name(path);
            match self.replaced.get(name) {
                Some(source) => heading(name) + &source.text,
                None if is_unused(path, key.contents.kinds, key.paths) => {
                    heading(name) + &without_bodies(built_in, |_| true)
                }
                None => heading(name) + &without_bodies(built_in, is_shut),
            }
        };
        let variants: String = variant_shaders(&key.contents.tuning).map(text).collect();
        let common = common_shaders().map(text).map(|text| without_namesakes(text, &variants));
        key.source(common.chain([variants.clone()]))
    }

    /// A mistake is placed in the user's file, and not in the assembled text that a device would quote.
    fn compile(&self, tuning: Tuning) -> Result<()> {
        let every_kind = Contents { kinds: u32::MAX, tuning, ..Contents::default() };
        let text = self.source(&KernelKey::for_list(every_kind, Arrangement::Texture, Task::Rays, false));
        let Err(mistake) = checked(&text) else { return Ok(()) };
        let range_of = |name: &str, source: &Source| {
            let start = text.find(&heading(name))? + heading(name).len();
            Some(start..start + source.text.len())
        };
        let files: Vec<_> = self
            .replaced
            .iter()
            .filter_map(|(name, source)| Some((range_of(name, source)?, source)))
            .collect();
        let on_line = files.iter().find_map(|(range, _)| mistake.place_within(&text, range.clone()));
        let (cause, mut places) = (mistake.cause, on_line.into_iter().chain(mistake.places));
        let placed = places.find_map(|at| {
            let (range, source) = files.iter().find(|(range, _)| (range.start..=range.end).contains(&at))?;
            Some(source.error(at - range.start, printable(&cause)))
        });
        Err(placed.unwrap_or_else(|| {
            Error::Input(format!(
                "{}: these shaders do not fit the others: {}",
                self.folder,
                printable(&cause)
            ))
        }))
    }
}

/// Drivers inline every call before they drop dead branches, so code that never runs still takes long to compile.
/// This empties the functions whose names are chosen.
fn without_bodies(text: &str, is_chosen: impl Fn(&str) -> bool) -> String {
    let mut is_in_body = false;
    let line = |line: &str| {
        let was_in_body = is_in_body;
        let name = line.strip_prefix("fn ").and_then(|rest| rest.split('(').next());
        is_in_body = name.is_some_and(&is_chosen) || (is_in_body && line != "}");
        match line.split_once(" -> ").and_then(|(_, result)| result.strip_suffix(" {")) {
            _ if was_in_body && is_in_body => String::new(),
            Some(result) if is_in_body => format!("{line} return {result}();\n"),
            _ => format!("{line}\n"),
        }
    };
    text.lines().map(line).collect()
}

/// Renames each function that `variants` has too. The text keeps its length, so a mistake keeps its place.
fn without_namesakes(text: String, variants: &str) -> String {
    let names = variants.lines().filter_map(|line| Some(line.strip_prefix("fn ")?.split_once('(')?.0));
    names.fold(text, |text, name| {
        let renamed: String =
            name.chars().zip(0..).map(|(letter, at)| if at == 0 { 'X' } else { letter }).collect();
        text.replace(&format!("fn {name}("), &format!("fn {renamed}("))
    })
}

/// Editors keep their locks and copies under names that begin with a dot.
fn is_wgsl(path: &Path) -> bool {
    !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wgsl"))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Also those in its folders, down to `depth`. A folder that `shaders/` does not have is left alone.
fn files_in(folder: &Path, depth: u32) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()?.flatten() {
        let is_ours =
            built_in_shaders().any(|(path, _)| path.split('/').any(|part| entry.file_name() == part));
        match entry.path() {
            path if !path.is_dir() => files.push(path),
            path if depth > 0 && is_ours => files.extend(files_in(&path, depth - 1)?),
            _ => (),
        }
    }
    files.sort();
    Ok(files)
}

fn heading(name: &str) -> String {
    format!("// {name}.wgsl\n")
}
