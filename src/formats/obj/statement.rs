//! The statements that OBJ and MTL files are made of: a keyword, and the rest of its line.

use std::str::SplitAsciiWhitespace;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x32};

use crate::formats::Source;
use crate::scene::description::MAX_MAGNITUDE;
use crate::util::error::Error;
use crate::util::text::offset_in;

#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub source: &'a Source,
    pub keyword: &'a str,
    /// May run over several lines, each but the last ending in a backslash.
    rest: &'a str,
    /// Whether it is known to have no `#` and no backslash.
    is_plain: bool,
}

/// A line that starts with one of these continues nothing, though the name before it ends in a backslash.
const KEYWORDS: [&str; 13] =
    ["v", "vn", "vt", "f", "g", "o", "s", "usemtl", "mtllib", "newmtl", "Ka", "Kd", "Ks"];

pub fn statements(source: &Source) -> impl Iterator<Item = Statement<'_>> {
    statements_in(source, &source.text)
}

/// Divides a text after about every `bytes`, but never within a statement.
pub fn runs_of_statements(mut text: &str, bytes: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let start = text[..text.floor_char_boundary(bytes)].rfind('\n').map_or(0, |at| at + 1);
        let last = text[start..].split_inclusive('\n').find(|line| !line.trim_end().ends_with('\\'));
        let run;
        (run, text) = text.split_at(last.map_or(text.len(), |line| offset_in(text, line) + line.len()));
        (!run.is_empty()).then_some(run)
    })
}

/// `text` is a part of the source.
pub fn statements_in<'a>(source: &'a Source, mut text: &'a str) -> impl Iterator<Item = Statement<'a>> {
    std::iter::from_fn(move || {
        text = text.trim_start();
        while text.starts_with('#') {
            text = text.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let first_mark = position_of_mark(text.as_bytes());
        let is_plain = text.as_bytes().get(first_mark) == Some(&b'\n');
        let length = if is_plain { first_mark + 1 } else { continued_length(text) };
        let (whole, after) = text.split_at(length);
        text = after;
        let (keyword, rest) = whole
            .split_at(whole.find(|letter: char| letter.is_whitespace() || letter == '#').unwrap_or(length));
        (length > 0).then_some(Statement { source, keyword, rest, is_plain })
    })
}

/// The offset of the first line end, `#` or backslash, or else the length. A block is searched without a branch.
#[inline]
fn position_of_mark(bytes: &[u8]) -> usize {
    const MARKS: [u8; 3] = *b"\n#\\";
    let (blocks, tail) = bytes.as_chunks::<32>();
    for (index, block) in blocks.iter().enumerate() {
        let found = dispatch!(Level::baseline(), simd => {
            let block = u8x32::load_array_ref(simd, block);
            (block.simd_eq(MARKS[0]) | block.simd_eq(MARKS[1]) | block.simd_eq(MARKS[2])).to_bitmask()
        });
        if found != 0 {
            return 32 * index + found.trailing_zeros() as usize;
        }
    }
    32 * blocks.len() + tail.iter().position(|byte| MARKS.contains(byte)).unwrap_or(tail.len())
}

/// The length of the first line, together with those that continue it.
fn continued_length(text: &str) -> usize {
    let mut length = 0;
    for line in text.split_inclusive('\n') {
        length += line.len();
        let starts_anew =
            || text[length..].split_whitespace().next().is_some_and(|word| KEYWORDS.contains(&word));
        if !line.trim_end().ends_with('\\') || line.contains('#') || starts_anew() {
            break;
        }
    }
    length
}

/// A statement's words, without the backslashes that end its lines.
pub struct Words<'a>(SplitAsciiWhitespace<'a>);

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a str> {
        loop {
            let mut word = self.0.next()?;
            while let Some(start) = word.strip_suffix('\\') {
                word = start;
            }
            if !word.is_empty() {
                return Some(word);
            }
        }
    }
}

impl<'a> Statement<'a> {
    /// The byte offset of a part of the source.
    #[inline]
    pub fn offset(&self, word: &str) -> usize {
        offset_in(&self.source.text, word)
    }

    #[inline]
    pub fn at(&self) -> usize {
        self.offset(self.keyword)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.source.error(self.at(), cause)
    }

    /// Whether the file ends within its line.
    #[inline]
    pub fn is_unfinished(&self) -> bool {
        !self.rest.ends_with('\n')
    }

    /// Up to any comment.
    #[inline]
    pub fn words(&self) -> Words<'a> {
        let text = if self.is_plain { self.rest } else { self.before_comment() };
        Words(text.split_ascii_whitespace())
    }

    fn before_comment(&self) -> &'a str {
        // Windows programs print NaN as 1.#QNAN.
        let comment = self.rest.match_indices('#').find(|&(at, _)| !self.rest[..at].ends_with("1."));
        &self.rest[..comment.map_or(self.rest.len(), |(at, _)| at)]
    }

    /// All the rest, since names may hold spaces, and a `#` that no space follows.
    pub fn name(&self) -> String {
        let text = [" # ", "\t# "]
            .iter()
            .fold(self.rest, |text, comment| text.split(comment).next().unwrap_or_default());
        let lines = text.trim().lines().map(|line| line.trim_end().trim_end_matches('\\'));
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }
}

/// The `words` as numbers, and how many there are, if that is one of `counts`.
#[inline]
pub fn numbers<'a>(words: impl Iterator<Item = &'a str>, counts: &[usize]) -> Option<([f64; 4], usize)> {
    let (mut numbers, mut count) = ([0.0; 4], 0);
    for word in words {
        *numbers.get_mut(count)? = number(word)?;
        count += 1;
    }
    counts.contains(&count).then_some((numbers, count))
}

/// Reads a number. One that is not finite, or is absurdly large, gives None.
#[inline]
pub fn number(word: &str) -> Option<f64> {
    word.parse().ok().filter(|number: &f64| number.abs() <= MAX_MAGNITUDE)
}
