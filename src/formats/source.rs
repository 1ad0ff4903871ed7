//! The text of a file, however it was saved, and messages that point into it.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::scene::MAX_OBJECTS;
use crate::scene::description::MAX_MAGNITUDE;
use crate::util::error::{Error, FilePosition, Result};
use crate::util::files::Files;
use crate::util::text::{escape_controls, offset_in, printable};

pub const MAX_FILE_BYTES: u64 = 1 << 30;

const TOO_LARGE: &str = "it is larger than 1 GiB";
const READ_STEP: u64 = 1 << 24;

/// Any usual header fits in this many bytes.
const HEAD_BYTES: u64 = 1 << 16;

/// More NULs than fill a disk's block stand where the rest of a file was lost.
const MAX_PADDING: usize = 4096;

/// The most characters of the input that a message repeats on either side of the error.
const CONTEXT: usize = 50;

/// What comes before each line of an excerpt.
const EXCERPT: &str = "\n  | ";

/// Decoded text, with `\n` line ends and no byte-order mark.
#[derive(Clone, Debug)]
pub struct Source {
    /// The name is as it was given, so it is not safe to print.
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        Self::from_string(name, text.to_owned())
    }

    fn from_string(name: &str, mut text: String) -> Self {
        if text.contains('\r') || text.contains('\u{feff}') {
            // Files that were joined have a mark at the start of each.
            text = text.replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n");
        }
        text.truncate(without_end_marks(&text).len());
        Self { name: name.into(), text }
    }

    pub fn from_file(path: &Path) -> Result<Self> {
        Self::read(&Files::default(), path)
    }

    pub fn read(files: &Files, path: &Path) -> Result<Self> {
        Self::from_reader(&path.to_string_lossy(), open(files, path)?.0)
    }

    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        let (mut bytes, mut reader) = (Vec::new(), reader.take(MAX_FILE_BYTES + 1));
        // The text is read in steps, so that memory is never asked for far beyond the limit, and binary data ends it early.
        while reader
            .by_ref()
            .take(READ_STEP)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(name, error))? as u64
            == READ_STEP
            && !bytes[bytes.len() - 4096..].windows(4).any(|four| four == [0; 4])
        {
            if bytes.capacity() - bytes.len() <= READ_STEP as usize {
                bytes.reserve_exact(bytes.len() / 4 + READ_STEP as usize + 1);
            }
        }
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(unreadable(name, TOO_LARGE));
        }
        let source = Self::from_string(name, decode(bytes));
        const REMEDY: &str = "If this is UTF-16 with no byte-order mark, save it as UTF-8.";
        match source.text.find('\0') {
            Some(at) => Err(Error::at(
                source.position(at),
                format!("this is binary data, not text{EXCERPT}(a NUL byte) {REMEDY}"),
            )),
            None => Ok(source),
        }
    }

    /// The text of a byte offset's line, before it and from it on.
    fn line_around(&self, at: usize) -> (&str, &str) {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(at));
        (before.rsplit('\n').next().unwrap_or_default(), after.split('\n').next().unwrap_or_default())
    }

    pub fn position(&self, at: usize) -> FilePosition {
        let line = self.text.bytes().take(at).filter(|&byte| byte == b'\n').count() + 1;
        let column = self.line_around(at).0.chars().count() + 1;
        FilePosition { file: self.name.as_str().into(), line, column }
    }

    /// The place and the cause, above the line itself with a mark under the place.
    pub fn error(&self, at: usize, cause: impl Display) -> Error {
        let (before, after) = self.line_around(at);
        let hint = lookalike_in_word(after).unwrap_or_default();
        let start = before.char_indices().rev().nth(CONTEXT - 1).map_or(0, |(index, _)| index);
        let before = escape_controls(&before[start..]);
        let after = escape_controls(&after.chars().take(CONTEXT).collect::<String>());
        let excerpt = match before.trim().is_empty() && after.trim().is_empty() {
            true if at >= self.text.len() => "(the end of the file)".into(),
            true => "(a blank line)".into(),
            false => format!("{before}{after}{EXCERPT}{}^", " ".repeat(before.chars().count())),
        };
        Error::at(self.position(at), format!("{cause}{hint}{EXCERPT}{excerpt}"))
    }

    /// `what` says what the text is not.
    pub fn json_error(&self, error: &serde_json::Error, what: &str) -> Error {
        let line: usize =
            self.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let cause = printable(error.to_string().split(" at line ").next().unwrap_or_default());
        self.error(line + error.column().saturating_sub(1), format!("{what}: {cause}"))
    }

    /// Refuses a text with more than `MAX_OBJECTS` `things`, before memory is taken for any.
    /// Of the pieces between one `separator` and the next, it counts those that are `is_one`.
    pub fn check_count(&self, things: &str, separator: u8, is_one: impl Fn(&str) -> bool) -> Result<()> {
        let most = MAX_OBJECTS as usize;
        // Counting the separators is many times quicker than the search, which nearly every file can then skip.
        let in_chunk = |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(byte == separator)).sum::<u8>();
        if self.text.as_bytes().chunks(128).map(|chunk| usize::from(in_chunk(chunk))).sum::<usize>() < most {
            return Ok(());
        }
        self.text.split(char::from(separator)).filter(|piece| is_one(piece)).nth(most).map_or(
            Ok(()),
            |piece| {
                Err(self
                    .error(offset_in(&self.text, piece), format!("a file can have at most {most} {things}")))
            },
        )
    }

    /// `value`, if it is finite and not absurdly large.
    pub fn checked_number(&self, at: usize, value: f64) -> Result<f64> {
        if value.abs() <= MAX_MAGNITUDE {
            return Ok(value);
        }
        Err(self.error(at, format!("a number must be finite and no larger than {MAX_MAGNITUDE:e}")))
    }
}

/// Opens a file that is within the limit, and gives its length.
fn open<'a>(files: &'a Files, path: &Path) -> Result<(Box<dyn Read + 'a>, u64)> {
    let name = path.to_string_lossy();
    let (file, length) = files.open(path).map_err(|error| unreadable(&name, error))?;
    if length > MAX_FILE_BYTES { Err(unreadable(&name, TOO_LARGE)) } else { Ok((file, length)) }
}

/// Reads a file that may be binary, unless `check` refuses it by its first bytes and its length.
pub fn read_bytes(
    files: &Files,
    path: &Path,
    check: impl FnOnce(&[u8], usize) -> Result<()>,
) -> Result<Vec<u8>> {
    let name = path.to_string_lossy();
    let (file, length) = open(files, path)?;
    let mut file = file.take(MAX_FILE_BYTES + 1);
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).map_err(|error| unreadable(&name, error))?;
    check(&bytes, length as usize)?;
    bytes.reserve_exact((length as usize + 1).saturating_sub(bytes.len()));
    file.read_to_end(&mut bytes).map_err(|error| unreadable(&name, error))?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(unreadable(&name, TOO_LARGE)) } else { Ok(bytes) }
}

/// Web pages and word processors put these where a plain character was typed, and an excerpt does not show it.
fn lookalike_in_word(text: &str) -> Option<String> {
    let word = text.split([' ', '\t']).next()?.chars().take(CONTEXT);
    word.enumerate().find_map(|(offset, letter)| {
        let (name, remedy) = match letter {
            '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "replace it with an ordinary space"),
            '\u{2000}'..='\u{200a}' | '\u{3000}' => {
                ("a typographic space", "replace it with an ordinary space")
            }
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2064}' => {
                ("an invisible character", "delete it")
            }
            '‘' | '’' | '“' | '”' if offset == 0 => {
                ("a curly quote", "replace it with a straight one")
            }
            _ => return None,
        };
        let place = if offset == 0 { "here".into() } else { format!("{offset} to the right of the mark") };
        Some(format!("; there is {name} (U+{:04X}) {place}, so {remedy}", u32::from(letter)))
    })
}

/// DOS programs end a file with Ctrl-Z, and ZBrush with a NUL. Others pad it with NULs after its last line.
fn without_end_marks(text: &str) -> &str {
    let text = text.trim_end_matches('\u{1a}');
    let tail = &text[text.trim_end_matches(['\0', '\n', ' ', '\t']).len()..];
    let Some(first) = tail.find('\0') else { return text };
    let most = if tail[..first].contains('\n') { MAX_PADDING } else { 1 };
    if tail.matches('\0').count() <= most { &text[..text.len() - tail.len() + first] } else { text }
}

fn unreadable(name: &str, cause: impl Display) -> Error {
    Error::input(format!("{}: cannot be read: {cause}", escape_controls(name)))
}

/// Decodes by the byte-order mark, or else by the encoding that `chardetng` finds.
fn decode(bytes: Vec<u8>) -> String {
    const MAX_SAMPLE: usize = 1 << 16;
    // The detector is slow, and learns nothing from ASCII.
    let sample = bytes.chunks(64).filter(|chunk| !chunk.is_ascii()).flatten().copied().take(MAX_SAMPLE);
    let sample = Vec::from_iter(sample);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < MAX_SAMPLE);
    // A western domain makes it prefer Windows-1252 where a few accents would fit several encodings.
    match detector.guess(Some(b"fr"), Utf8Detection::Allow).decode(&bytes).0 {
        Cow::Owned(text) => text,
        // A large file is not copied.
        Cow::Borrowed(_) => String::from_utf8(bytes).expect("only UTF-8 is borrowed"),
    }
}
