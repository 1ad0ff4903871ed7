//! Writes results. No file is opened but through [`Outputs`], so none replaces an input or another output.
//! A file is replaced in one step, so a failure leaves the old one whole.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::error::{Error, Result};
use super::text::printable;

/// Linux follows at most this many links in a row.
const MAX_LINKS: usize = 40;

/// These paths lead to the files that a shell has put in the place of the streams.
pub const STDIN_FILE: &str = "/dev/stdin";
const STDOUT_FILE: &str = "/dev/stdout";

/// The outputs of one command, and the files that it reads.
pub struct Outputs(HashMap<Identity, Role>);

enum Role {
    Input(PathBuf),
    Output(PathBuf),
}

/// What all the names of one place share.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Stdout,
    Existing(FileId),
    /// A folder, and a name that is not yet in it.
    New(FileId, OsString),
}

#[cfg(unix)]
type FileId = (u64, u64);
#[cfg(not(unix))]
type FileId = PathBuf;

#[derive(PartialEq, Eq)]
pub enum Output {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(CheckedPath),
    File(CheckedPath),
}

/// Only [`Outputs::open`] makes one.
#[derive(PartialEq, Eq)]
pub struct CheckedPath(PathBuf);

impl Outputs {
    pub fn apart_from(inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        let entry = |input: PathBuf| Some((Identity::Existing(file_id(&input).ok()?), Role::Input(input)));
        Self(inputs.into_iter().filter_map(entry).collect())
    }

    pub fn has_input(&self, path: &Path) -> bool {
        file_id(path).is_ok_and(|id| matches!(self.0.get(&Identity::Existing(id)), Some(Role::Input(_))))
    }

    /// Finds out now whether `path` can be written, so that no long render is lost to a typing slip.
    pub fn open(&mut self, path: &Path) -> Result<Output> {
        if path == Path::new("-") {
            self.claim(Identity::Stdout, path)?;
            let redirected = Some(Path::new(STDOUT_FILE)).filter(|file| file.is_file());
            if let Some(Ok(id)) = redirected.map(file_id) {
                self.claim(Identity::Existing(id), path)?;
            }
            return Ok(Output::Stdout);
        }
        let failed = |error: io::Error| unwritable(path, &error);
        let is_read_only = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(failed(io::Error::other("it is a folder"))),
            Ok(found) if !found.is_file() => return Ok(Output::Stream(CheckedPath(path.into()))),
            Ok(found) => found.permissions().readonly(),
            Err(error) if error.kind() == io::ErrorKind::NotFound => false,
            Err(error) => return Err(failed(error)),
        };
        let target = std::path::absolute(follow_links(path)).map_err(failed)?;
        self.claim(identity(&target).map_err(failed)?, path)?;
        if is_read_only {
            return Err(failed(io::Error::other("it is read-only")));
        }
        with_temporary_beside(&target, |_| Ok(())).map_err(failed)?;
        Ok(Output::File(CheckedPath(target)))
    }

    fn claim(&mut self, identity: Identity, path: &Path) -> Result<()> {
        let cause = match self.0.get(&identity) {
            None => {
                self.0.insert(identity, Role::Output(path.into()));
                return Ok(());
            }
            Some(Role::Input(input)) if input.ends_with(path) => {
                "the output would overwrite this input".into()
            }
            Some(Role::Input(input)) => format!("the output would overwrite this input, {}", shown(input)),
            Some(Role::Output(other)) => {
                format!("this output and {} cannot go to the same place", shown(other))
            }
        };
        Err(Error::input(format!("{}: {cause}", shown(path))))
    }
}

impl Output {
    pub fn exists(&self) -> bool {
        matches!(self, Self::File(CheckedPath(path)) if path.exists())
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let (path, result) = match self {
            Self::Stdout => (Path::new("standard output"), write_stream(io::stdout().lock(), bytes)),
            Self::Stream(CheckedPath(path)) => {
                (path.as_path(), File::create(path).and_then(|file| write_stream(file, bytes)))
            }
            Self::File(CheckedPath(path)) => (path.as_path(), replace(path, bytes)),
        };
        result.map_err(|error| unwritable(path, &error))
    }
}

/// Writes a file as the commands do: in one step, and never over one of the `inputs`, by whatever name.
/// A scene's inputs are its [`inputs`](crate::Scene::inputs). The path `-` is standard output.
///
/// # Errors
/// [`Error::Input`] if it is one of the inputs, and [`Error::Output`] if it is read-only or cannot be written.
pub fn write_file(path: impl AsRef<Path>, bytes: &[u8], inputs: &[PathBuf]) -> Result<(), Error> {
    Outputs::apart_from(inputs.to_vec()).open(path.as_ref())?.write(bytes)
}

pub fn json(value: &impl serde::Serialize) -> Result<String> {
    let text = serde_json::to_string_pretty(value)
        .map_err(|error| Error::Output(format!("cannot encode the JSON: {error}")))?;
    Ok(text + "\n")
}

/// Writes to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn report(level: &str, message: &str) {
    let _ = writeln!(io::stderr(), "{level}: {message}");
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::Output(format!("{}: cannot be written: {error}", shown(path)))
}

#[cfg(unix)]
fn file_id(path: &Path) -> io::Result<FileId> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).map(|found| (found.dev(), found.ino()))
}

/// This misses a hard link, but to replace one leaves the file whole under its other names.
#[cfg(not(unix))]
fn file_id(path: &Path) -> io::Result<FileId> {
    path.canonicalize()
}

fn identity(target: &Path) -> io::Result<Identity> {
    const IGNORES_CASE: bool = cfg!(any(windows, target_os = "macos"));
    file_id(target).map(Identity::Existing).or_else(|_| {
        let name = target.file_name().unwrap_or_default();
        let name = if IGNORES_CASE { name.to_ascii_lowercase() } else { name.into() };
        Ok(Identity::New(file_id(target.parent().unwrap_or(target))?, name))
    })
}

/// A reader that stops early, such as `head`, is no failure.
fn write_stream(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// A symbolic link stays, and what it points to is replaced.
fn follow_links(path: &Path) -> PathBuf {
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS).last().unwrap_or_default()
}

/// The file is gone afterwards unless `work` has renamed it, even if Ctrl-C comes meanwhile.
fn with_temporary_beside(path: &Path, work: impl FnOnce(NamedTempFile) -> io::Result<()>) -> io::Result<()> {
    #[cfg(unix)]
    let _delay = super::signals::SignalDelay::new()?;
    // Made like any new file, so that it gets the usual permissions.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    work(tempfile::Builder::new().prefix(".quadray-").make_in(path.parent().unwrap_or(path), create)?)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    with_temporary_beside(path, |mut file| {
        if let Ok(old) = fs::metadata(path) {
            // Some file systems have no permissions to keep.
            let _ = file.as_file().set_permissions(old.permissions());
        }
        file.as_file_mut().write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    })
}
