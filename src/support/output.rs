//! Writes results. A file is replaced in one step, so a failure leaves the old one whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::error::{Error, Result};
use super::text::printable;

/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(PartialEq, Eq)]
pub enum Output {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
    File(PathBuf),
}

impl Output {
    /// Finds out now whether `path` can be written, so that no long render is lost to a typing slip.
    pub fn checked(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::Stdout);
        }
        let check = || match fs::metadata(path) {
            Ok(found) if found.is_dir() => Err(io::Error::other("it is a folder")),
            Ok(found) if !found.is_file() => Ok(Self::Stream(path.into())),
            Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => {
                let target = std::path::absolute(follow_links(path))?;
                temporary_beside(&target).map(|_| Self::File(target))
            }
        };
        check().map_err(|error| unwritable(path, &error))
    }

    /// Fails if this is one of the files that the command reads.
    pub fn refuse_to_replace(&self, inputs: &[PathBuf]) -> Result<()> {
        let Self::File(path) = self else { return Ok(()) };
        match inputs.iter().find(|input| {
            input.canonicalize().is_ok_and(|input| path.canonicalize().is_ok_and(|path| path == input))
        }) {
            Some(input) => Err(Error::Input(format!(
                "{}: the output would overwrite this input",
                printable(&input.to_string_lossy())
            ))),
            None => Ok(()),
        }
    }

    pub fn exists(&self) -> bool {
        matches!(self, Self::File(path) if path.exists())
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let (path, result) = match self {
            Self::Stdout => (Path::new("standard output"), write_stream(io::stdout().lock(), bytes)),
            Self::Stream(path) => {
                (path.as_path(), File::create(path).and_then(|file| write_stream(file, bytes)))
            }
            Self::File(path) => (path.as_path(), replace(path, bytes)),
        };
        result.map_err(|error| unwritable(path, &error))
    }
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

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::Output(format!("{}: cannot be written: {error}", printable(&path.to_string_lossy())))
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

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Made like any new file, so that it gets the usual permissions.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".quadray-").make_in(path.parent().unwrap_or(Path::new(".")), create)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = temporary_beside(path)?;
    if let Ok(old) = fs::metadata(path) {
        // Some file systems have no permissions to keep.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
