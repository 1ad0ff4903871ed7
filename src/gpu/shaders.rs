//! The kernel's source files, and a user's replacements for them.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::WalkDir;

use super::errors::checked;
use super::kernel::{KernelKey, helper_source};
use super::linker::{LinkedShader, Modules, ShaderPosition};
use crate::formats::Source;
use crate::util::error::{Error, Result};
use crate::util::text::{escape_controls, printable, suggestion};

/// Each file of `shaders/`, as its path there without `.wgsl`, and its text. No two have the same file name.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// A copy of `shaders/` has its files at most this deep.
const MAX_DEPTH: usize = 3;

/// A copy of `shaders/` has these too, but they are no part of the kernel and are never replaced.
const FIXED_SHADERS: [&str; 3] = ["accumulate", "backdrop", "display"];

/// The built-in shaders, of which the user may have replaced some.
#[derive(Clone, Debug, Default)]
pub struct Shaders {
    /// The user's files, by the names of the modules that they replace.
    replaced: Arc<BTreeMap<&'static str, Source>>,
    /// The user's folder, as messages show it.
    folder: String,
}

impl Shaders {
    /// Refuses a shader that the kernel has no place for, or that does not compile.
    pub fn with_folder(folder: &Path) -> Result<Self> {
        let error = |path: &Path, cause: String| {
            Error::input(format!("{}: {cause}", printable(&path.to_string_lossy())))
        };
        let modules = BUILT_IN
            .iter()
            .map(|shader| shader.0)
            .filter(|module| !FIXED_SHADERS.contains(&file_name(module)));
        let mut replaced = BTreeMap::new();
        for path in shaders_in(folder).map_err(|cause| error(folder, format!("cannot be read: {cause}")))? {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            if let Some(module) = modules.clone().find(|module| file_name(module).eq_ignore_ascii_case(&stem))
            {
                if let Some(first) = replaced.insert(module, Source::from_file(&path)?) {
                    return Err(error(&path, format!("{} replaces this shader too", printable(&first.name))));
                }
            } else if !FIXED_SHADERS.contains(&&*stem) {
                let hint = suggestion(&stem, modules.map(file_name));
                return Err(error(&path, format!("the kernel has no shader of this name; {hint}")));
            }
        }
        if replaced.is_empty() {
            let names = Vec::from_iter(modules.map(file_name)).join(", ");
            return Err(error(
                folder,
                format!("holds no .wgsl file with one of the kernel's names: {names}"),
            ));
        }
        let shaders = Self { replaced: Arc::new(replaced), folder: printable(&folder.to_string_lossy()) };
        shaders.check_each_file()?;
        Ok(shaders)
    }

    /// The files that `with_folder` looks at.
    pub fn files_of(folder: &Path) -> Vec<PathBuf> {
        shaders_in(folder).unwrap_or_default()
    }

    /// Whether these shaders are a clone of the `other`.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.replaced, &other.replaced)
    }

    pub fn are_edited(&self) -> bool {
        !self.replaced.is_empty()
    }

    /// Whether `pixel.wgsl` or the path tracer's `radiance` is edited. `regeneration.wgsl` stands in for both, so it must then go unused.
    pub(super) fn has_edited_loop(&self) -> bool {
        let is_edited = |module: &str, start: &str| {
            let built_in = BUILT_IN.iter().find(|shader| shader.0 == module).map_or("", |shader| shader.1);
            let function =
                built_in.lines().skip_while(|line| !line.starts_with(start)).take_while(|&line| line != "}");
            self.replaced.get(module).is_some_and(|source| {
                let edited = source.text.lines().skip_while(|line| !line.starts_with(start));
                !edited.take_while(|&line| line != "}").eq(function)
            })
        };
        is_edited("render/pixel", "fn trace_sample(") || is_edited("render/integrators/path", "fn radiance(")
    }

    /// The error for the user, if it is their shaders that a device has refused.
    pub(super) fn refused(&self, error: &wgpu::Error) -> Option<Error> {
        let causes: Vec<&str> = match error {
            wgpu::Error::Validation { description, .. } => {
                description.lines().map(str::trim).skip(4).filter(|line| !line.is_empty()).collect()
            }
            _ => return None,
        };
        let cause = || printable(&causes.join(": "));
        self.are_edited()
            .then(|| Error::input(format!("{}: the device refuses these shaders: {}", self.folder, cause())))
    }

    pub(super) fn modules(&self) -> Modules<'_> {
        let text_of = |module, built_in| self.replaced.get(module).map_or(built_in, |source| &*source.text);
        BUILT_IN.iter().map(|&(module, built_in)| (module, text_of(module, built_in))).collect()
    }

    /// The whole text of a shader that is never replaced.
    pub(super) fn helper(root: &'static str) -> String {
        helper_source(root, &Self::default().modules())
    }

    /// The whole text of a kernel. Edited shaders are checked first, since a device would quote the linked text.
    pub(super) fn checked_source(&self, key: &KernelKey) -> Result<String> {
        let linked = key.link(&self.modules());
        if self.are_edited() {
            self.check(&linked)?;
        }
        Ok(linked.text)
    }

    /// Checks each of the user's files in one kernel that imports it, even if the usual kernels do not.
    fn check_each_file(&self) -> Result<()> {
        let mut unchecked = Vec::from_iter(self.replaced.keys().copied());
        for key in KernelKey::examples() {
            let linked = key.link(&self.modules());
            if unchecked.extract_if(.., |module| linked.modules.contains(module)).count() > 0 {
                self.check(&linked)?;
            }
        }
        Ok(())
    }

    fn check(&self, linked: &LinkedShader) -> Result<()> {
        if let Some((origin, cause)) = &linked.error {
            return Err(self.error(&[*origin], cause));
        }
        let Err(error) = checked(&linked.text) else { return Ok(()) };
        let origins: Vec<_> = error.offsets.iter().filter_map(|&at| linked.origin_of(at)).collect();
        Err(self.error(&origins, &escape_controls(&error.cause)))
    }

    /// Points to the first of the `origins` that is in one of the user's files.
    fn error(&self, origins: &[ShaderPosition], cause: &str) -> Error {
        let in_user_s =
            |origin: &ShaderPosition| Some(self.replaced.get(origin.module)?.error(origin.offset, cause));
        origins.iter().find_map(in_user_s).unwrap_or_else(|| {
            let other =
                origins.first().map_or("the others".into(), |origin| format!("{}.wgsl", origin.module));
            Error::input(format!("{}: these shaders do not fit {other}: {cause}", self.folder))
        })
    }
}

fn file_name(module: &str) -> &str {
    module.rsplit('/').next().unwrap_or(module)
}

/// The `.wgsl` files in a folder, and in those of its folders that `shaders/` has too.
fn shaders_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let is_ours = |name: &OsStr| BUILT_IN.iter().any(|shader| shader.0.split('/').any(|part| name == part));
    let walk = WalkDir::new(folder).min_depth(1).max_depth(MAX_DEPTH).follow_links(true).sort_by_file_name();
    let mut files = Vec::new();
    for entry in
        walk.into_iter().filter_entry(|entry| !entry.file_type().is_dir() || is_ours(entry.file_name()))
    {
        match entry {
            Ok(entry) => files.push(entry.into_path()),
            Err(error) if error.depth() == 0 => {
                return Err(error.into_io_error().unwrap_or(ErrorKind::Other.into()));
            }
            // A broken link is an error only if it is a shader's, and reading it then says so.
            Err(error) => files.extend(error.path().map(Path::to_owned)),
        }
    }
    files.retain(|path| is_wgsl(path));
    Ok(files)
}

/// Editors keep their locks and copies under names that begin with a dot.
fn is_wgsl(path: &Path) -> bool {
    !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wgsl"))
}
