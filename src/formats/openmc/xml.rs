//! XML as OpenMC reads it: any field may be an attribute or a child element.

use std::fmt::Display;

use roxmltree::{Document, Node, ParsingOptions};

use super::tidy;
use crate::formats::Source;
use crate::util::error::{Error, Result};
use crate::util::text::{offset_in, printable};

/// `plain` is the source as `tidied` made it.
pub fn parse<'a>(source: &Source, plain: &'a str) -> Result<Document<'a>> {
    Document::parse_with_options(plain, ParsingOptions { allow_dtd: true, ..Default::default() }).map_err(
        |error| {
            use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
            let (row, column) = (error.pos().row as usize, error.pos().col as usize);
            let line: usize = plain.split_inclusive('\n').take(row - 1).map(str::len).sum();
            let at = line + plain[line..].char_indices().nth(column - 1).map_or(0, |found| found.0);
            match error {
                NoRootNode => source.error(0, "there is no XML element here; expected <geometry> or <model>"),
                UnclosedRootNode | UnexpectedEndOfStream => {
                    source.error(plain.trim_end().len(), "the file ends before its XML does")
                }
                _ => {
                    let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
                    source.error(at, format!("this is not well-formed XML: {}", printable(&cause)))
                }
            }
        },
    )
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub source: &'a Source,
    pub node: Node<'a, 'a>,
}

/// A field's text, or one word of it.
#[derive(Clone, Copy)]
pub struct XmlField<'a> {
    source: &'a Source,
    /// All the text that was parsed.
    plain: &'a str,
    name: &'a str,
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Element<'a> {
    pub fn name(&self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn at(&self) -> usize {
        self.node.range().start
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.source.error(self.at(), cause)
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn named(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    /// The name and place of every attribute and child.
    pub fn field_names(self) -> impl Iterator<Item = (&'a str, usize)> {
        let attributes = self.node.attributes().map(|attribute| (attribute.name(), attribute.range().start));
        attributes.chain(self.children().map(|child| (child.name(), child.at())))
    }

    pub fn get(self, name: &'a str) -> Option<XmlField<'a>> {
        let (text, at) = match self.node.attribute_node(name) {
            Some(attribute) => (attribute.value(), attribute.range_value().start),
            None => {
                let child = self.named(name).next()?;
                (
                    child.node.text().unwrap_or_default(),
                    child.node.first_child().map_or(child.at(), |text| text.range().start),
                )
            }
        };
        let start = text.len() - text.trim_start().len();
        let plain = self.node.document().input_text();
        Some(XmlField { source: self.source, plain, name, text: text.trim(), at: at + start })
    }

    pub fn required(self, name: &'a str) -> Result<XmlField<'a>> {
        self.get(name).ok_or_else(|| self.error(format!("this <{}> needs `{name}`", self.name())))
    }

    pub fn label(self) -> Option<String> {
        self.get("name").map(XmlField::as_written).filter(|name| !name.is_empty())
    }
}

impl<'a> XmlField<'a> {
    pub fn error(&self, cause: impl Display) -> Error {
        self.error_at(0, cause)
    }

    pub fn error_at(&self, offset: usize, cause: impl Display) -> Error {
        self.source.error(self.at + offset, cause)
    }

    pub fn as_written(self) -> String {
        let at = self.plain.floor_char_boundary(self.at);
        tidy::restored(self.text, &self.plain[at..], &self.source.text.as_bytes()[at..])
    }

    fn needs(&self, what: &str) -> Error {
        let found = if self.text.is_empty() {
            "nothing".into()
        } else {
            format!("`{}`", printable(&self.as_written()))
        };
        self.error(format!("`{}` needs {what}, not {found}", self.name))
    }

    /// Commas may part them too. But in a list with spaces, one between digits may be a decimal comma, so it
    /// stays and is refused.
    pub fn words(self) -> impl Iterator<Item = Self> + Clone {
        let has_spaces = self.text.contains(char::is_whitespace);
        let words =
            self.text.split(move |letter: char| letter.is_whitespace() || (letter == ',' && !has_spaces));
        words.map(|word| word.trim_matches(',')).filter(|word| !word.is_empty()).map(move |text| Self {
            text,
            at: self.at + offset_in(self.text, text),
            ..self
        })
    }

    /// Decimal, also with zeros before it. OpenMC reads up to any point, so `2.0` is 2, but `1.2e1` is not 12.
    pub fn id(self) -> Result<u32> {
        let digits = self.text.split_once('.').map_or(self.text, |parts| parts.0);
        digits
            .parse()
            .ok()
            .filter(|&id| {
                id <= i32::MAX as u32 && (digits == self.text || self.text.parse() == Ok(f64::from(id)))
            })
            .ok_or_else(|| self.needs("a whole number from 0 to 2147483647"))
    }

    pub fn count(self) -> Result<u32> {
        self.id().ok().filter(|&count| count > 0).ok_or_else(|| self.needs("a whole number above 0"))
    }

    pub fn number(self) -> Result<f64> {
        self.source.checked_number(self.at, self.text.parse().map_err(|_| self.needs("a number"))?)
    }

    /// Reads a number that may stand for "endless", and so be of any size.
    pub fn unbounded(self) -> Result<f64> {
        self.text.parse().ok().filter(|number: &f64| !number.is_nan()).ok_or_else(|| self.needs("a number"))
    }

    /// A coordinate, which both back ends must be able to compute with.
    pub fn length(self) -> Result<f64> {
        const MOST: f64 = crate::geometry::MAX_EXTENT;
        Some(self.number()?)
            .filter(|length| length.abs() <= MOST)
            .ok_or_else(|| self.needs(&format!("a number within {MOST:e} of 0")))
    }

    pub fn pitch(self) -> Result<f64> {
        Some(self.length()?).filter(|&pitch| pitch >= 1e-30).ok_or_else(|| self.needs("a number above 0"))
    }

    /// Reads the field's words, of which there must be one of the given `counts`.
    pub fn list<T>(self, counts: &[usize], read: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        let items: Vec<T> = self.words().take(64).map(read).collect::<Result<_>>()?;
        if counts.contains(&items.len()) {
            return Ok(items);
        }
        let wanted: Vec<String> = counts.iter().map(usize::to_string).collect();
        let noun = if counts == [1] { "number" } else { "numbers" };
        Err(self.error(format!(
            "`{}` needs {} {noun} here, not {}",
            self.name,
            wanted.join(" or "),
            self.words().count()
        )))
    }
}
