//! Makes well-formed XML of what OpenMC's lenient parser takes, with every byte still in its place.
//!
//! OpenMC's parser lets comments hold `--`, lets them and blank lines precede the declaration, passes over text
//! after the root, and takes a bare `&` or `<`, or a control character, in a value as itself.

use std::collections::HashSet;

use crate::formats::Source;
use crate::util::error::Result;

/// Elements nest at most this deep, and a model needs five levels. The parser's recursion must stay inside a thread's stack.
const MAX_NESTING: usize = 64;

/// Stands in for a byte that XML forbids in a value. XML allows this one, and no number or keyword has it.
const MASK: char = '\x7f';

/// No reference to a character or an entity has more bytes than this.
const MAX_REFERENCE: usize = 256;

pub fn tidied(source: &Source) -> Result<String> {
    let text = source.text.as_str();
    let mut tidier = Tidier { source, tidy: String::with_capacity(text.len()), entities: HashSet::new() };
    let (mut depth, mut has_root) = (0usize, false);
    loop {
        let rest = tidier.rest();
        let between = markup_start(rest);
        if depth > 0 {
            tidier.copy_value(between);
        } else if has_root && tidier.entities.is_empty() {
            tidier.blank(between);
        } else {
            tidier.copy(between);
        }
        let (at, rest) = (tidier.tidy.len(), tidier.rest());
        if rest.is_empty() {
            return Ok(tidier.tidy);
        } else if rest.starts_with("<!--") {
            tidier.blank(tidier.length_up_to("-->", "comment")?);
        } else if rest.starts_with("<?") {
            tidier.blank(tidier.length_up_to("?>", "declaration")?);
        } else if rest.starts_with("<![CDATA[") {
            tidier.copy(tidier.length_up_to("]]>", "section")?);
        } else if rest.starts_with("<!") {
            tidier
                .entities
                .extend(rest.strip_prefix("<!ENTITY").and_then(|rest| rest.split_whitespace().next()));
            tidier.copy(1);
        } else {
            tidier.copy_tag()?;
            has_root = true;
            if rest.starts_with("</") {
                depth = depth.saturating_sub(1);
            } else if !tidier.tidy.ends_with("/>") {
                depth += 1;
            }
            if depth > MAX_NESTING {
                return Err(source.error(at, format!("elements can be nested at most {MAX_NESTING} deep")));
            }
        }
    }
}

/// `value` with what was masked in it put back. It was parsed from the start of `tidy`, which was made from `written`.
pub fn restored(value: &str, tidy: &str, written: &[u8]) -> String {
    let mut masked = tidy.match_indices(MASK).map(|(at, _)| char::from(written[at]));
    value.chars().map(|letter| if letter == MASK { masked.next().unwrap_or(MASK) } else { letter }).collect()
}

/// The place of the first `<` that can open a tag or the like, or else the end.
fn markup_start(text: &str) -> usize {
    let is_bare = |letter: char| letter.is_whitespace() || letter.is_ascii_digit() || letter == '=';
    text.match_indices('<')
        .map(|found| found.0)
        .find(|at| !text[at + 1..].starts_with(is_bare))
        .unwrap_or(text.len())
}

struct Tidier<'a> {
    source: &'a Source,
    tidy: String,
    /// The names of the entities that the file declares.
    entities: HashSet<&'a str>,
}

impl<'a> Tidier<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text[self.tidy.len()..]
    }

    fn length_up_to(&self, end: &str, what: &str) -> Result<usize> {
        let found = self.rest()[2..].find(end).map(|offset| 2 + offset + end.len());
        found.ok_or_else(|| self.source.error(self.tidy.len(), format!("this {what} is never closed")))
    }

    fn copy(&mut self, length: usize) {
        self.tidy.push_str(&self.rest()[..length]);
    }

    fn blank(&mut self, length: usize) {
        self.tidy.extend(self.rest()[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    }

    /// Stops early where the tag is broken, which the parser then reports.
    fn copy_tag(&mut self) -> Result<()> {
        self.copy(1);
        while let Some(offset) = self.rest().find(['"', '\'', '<', '>']) {
            self.copy(offset);
            let rest = self.rest();
            match char::from(rest.as_bytes()[0]) {
                '<' if rest.starts_with("<!--") => self.blank(self.length_up_to("-->", "comment")?),
                '<' => break,
                '>' => {
                    self.copy(1);
                    break;
                }
                quote => {
                    self.copy(1);
                    let Some(length) = self.rest().find(quote) else { break };
                    self.copy_value(length);
                    self.copy(1);
                }
            }
        }
        Ok(())
    }

    /// Copies an attribute's value, or the text between tags.
    fn copy_value(&mut self, length: usize) {
        let is_suspect = |letter: char| matches!(letter, '&' | '<' | '\0'..='\x08' | '\x0b'..='\x1f');
        let (start, value) = (self.tidy.len(), &self.rest()[..length]);
        let comments_end = value.rfind("-->").map_or(0, |at| at + 3);
        while let Some(offset) = value[self.tidy.len() - start..].find(is_suspect) {
            self.copy(offset);
            let at = self.tidy.len() - start;
            let comment = value.get(at..comments_end).and_then(|rest| rest.strip_prefix("<!--")?.find("-->"));
            match comment {
                Some(inside) => self.blank("<!---->".len() + inside),
                None if self.is_reference(&value[at..]) => self.copy(1),
                None => self.tidy.push(MASK),
            }
        }
        self.copy(start + length - self.tidy.len());
    }

    /// Whether `text` starts with a reference that XML allows, such as `&amp;` or `&#176;`.
    fn is_reference(&self, text: &str) -> bool {
        let end = text.bytes().take(MAX_REFERENCE).position(|byte| byte == b';');
        let Some(name) = end.and_then(|end| text[..end].strip_prefix('&')) else { return false };
        let code = match (name.strip_prefix("#x"), name.strip_prefix('#')) {
            (Some(digits), _) => u32::from_str_radix(digits, 16),
            (_, Some(digits)) => digits.parse(),
            _ => return ["amp", "lt", "gt", "quot", "apos"].contains(&name) || self.entities.contains(name),
        };
        matches!(code, Ok(0x9 | 0xa | 0xd | 0x20..=0xd7ff | 0xe000..=0xfffd | 0x1_0000..=0x10_ffff))
    }
}
