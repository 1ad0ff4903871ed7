//! The statements that OBJ and MTL files are made of: a keyword, and the rest of its line.

use crate::error::{Error, Result};
use crate::format::{Source, printable};
use crate::text::offset_in;

#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub source: &'a Source,
    pub keyword: &'a str,
    /// May run over several lines, each but the last ending in a backslash.
    rest: &'a str,
}

/// A line that starts with one of these continues nothing, though the name before it ends in a backslash.
const KEYWORDS: [&str; 13] =
    ["v", "vn", "vt", "f", "g", "o", "s", "usemtl", "mtllib", "newmtl", "Ka", "Kd", "Ks"];

pub fn statements(source: &Source) -> impl Iterator<Item = Statement<'_>> {
    let mut text = source.text.as_str();
    std::iter::from_fn(move || {
        text = text.trim_start();
        while text.starts_with('#') {
            text = text.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let mut length = 0;
        for line in text.split_inclusive('\n') {
            length += line.len();
            let starts_anew =
                || text[length..].split_whitespace().next().is_some_and(|word| KEYWORDS.contains(&word));
            if !line.trim_end().ends_with('\\') || line.contains('#') || starts_anew() {
                break;
            }
        }
        let (whole, after) = text.split_at(length);
        text = after;
        let (keyword, rest) = whole
            .split_at(whole.find(|letter: char| letter.is_whitespace() || letter == '#').unwrap_or(length));
        (length > 0).then_some(Statement { source, keyword, rest })
    })
}

impl<'a> Statement<'a> {
    /// The byte offset of a part of the source.
    pub fn offset(&self, word: &str) -> usize {
        offset_in(&self.source.text, word)
    }

    pub fn at(&self) -> usize {
        self.offset(self.keyword)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.source.error(self.at(), cause)
    }

    pub fn is_last(&self) -> bool {
        self.source.text[self.offset(self.rest) + self.rest.len()..].trim_start().is_empty()
    }

    /// Up to any comment.
    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        // Windows programs print NaN as 1.#QNAN.
        let comment = self.rest.match_indices('#').find(|&(at, _)| !self.rest[..at].ends_with("1."));
        let text = &self.rest[..comment.map_or(self.rest.len(), |(at, _)| at)];
        text.split_ascii_whitespace().map(|word| word.trim_end_matches('\\')).filter(|word| !word.is_empty())
    }

    /// All the rest, since names may hold spaces, and a `#` that no space follows.
    pub fn name(&self) -> String {
        let text = [" # ", "\t# "]
            .iter()
            .fold(self.rest, |text, comment| text.split(comment).next().unwrap_or_default());
        let lines = text.trim().lines().map(|line| line.trim_end().trim_end_matches('\\'));
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    /// Its numbers, of which there must be one of the given `counts`, and how many there are.
    pub fn numbers(&self, counts: &[usize]) -> Result<([f64; 8], usize)> {
        let (mut numbers, mut count) = ([0.0; 8], 0);
        for word in self.words() {
            let at = self.offset(word);
            let not_a_number = |_| {
                self.source.error(
                    at,
                    format!("expected a number for `{}`, found `{}`", self.keyword, printable(word)),
                )
            };
            numbers[count.min(7)] = self.source.checked_number(at, word.parse().map_err(not_a_number)?)?;
            count += 1;
        }
        if counts.contains(&count) {
            return Ok((numbers, count));
        }
        let wanted: Vec<String> = counts.iter().map(usize::to_string).collect();
        Err(self.error(format!("`{}` needs {} numbers, not {count}", self.keyword, wanted.join(" or "))))
    }
}
