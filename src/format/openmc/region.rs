//! A `<cell>`'s `region`.

use std::collections::HashMap;

use super::xml::XmlField;
use crate::format::equation::Mistake;
use crate::format::logic::{self, Token};
use crate::format::warnings::Warnings;
use crate::solids::Csg;
use crate::support::error::Result;
use crate::support::text::printable;

const DOUBLE_COMPLEMENT: &str =
    "read `~~` as no complement, but OpenMC 0.16 reads it as one; remove it, so that both agree";
const MIXED_COMPLEMENT: &str = "read this complement by the rules, but OpenMC 0.16 reads `~(1 2 | 3)` as `-1 | (-2 -3)`; \
    put each intersection in parentheses, so that both agree";
const LEADING_UNION: &str = "read this by the rules, but OpenMC 0.16 reads `(1 | 2) 3 | 4` as `1 | (2 3) | 4`; \
    put each intersection in parentheses, so that both agree";

/// What the ids in a region stand for.
#[derive(Default)]
pub struct Surfaces {
    pub positive_sides: HashMap<u32, Csg>,
}

impl Surfaces {
    pub fn region(&self, field: XmlField<'_>, cell: u32, warnings: &mut Warnings) -> Result<Csg> {
        let tokens = self.tokens(field, cell)?;
        if tokens.is_empty() {
            return Ok(Csg::EVERYTHING);
        }
        if let Some((at, warning)) = misread_by_openmc(&tokens) {
            warnings.add(field.at + at, warning);
        }
        logic::parse(tokens, field.text.len(), true)
            .map_err(|Mistake { at, cause }| field.error_at(at, cause))
    }

    fn tokens(&self, field: XmlField<'_>, cell: u32) -> Result<Vec<(usize, Token)>> {
        let (text, mut tokens, mut at) = (field.as_written(), Vec::new(), 0);
        while let Some(letter) = text[at..].chars().next() {
            let mut length = letter.len_utf8();
            let token = match letter {
                '(' => Some(Token::Open),
                ')' => Some(Token::Close),
                '|' => Some(Token::Or),
                '~' => Some(Token::Not),
                '+' | '-' | '0'..='9' => {
                    length += text[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
                    Some(Token::Operand(self.half_space(&text[at..at + length], field, at, cell)?))
                }
                _ if letter.is_whitespace() => None,
                _ => {
                    let letter = printable(&letter.to_string());
                    return Err(field.error_at(
                        at,
                        format!("a region holds surface ids, `|`, `~` and parentheses, not `{letter}`"),
                    ));
                }
            };
            tokens.extend(token.map(|token| (at, token)));
            at += length;
        }
        Ok(tokens)
    }

    /// `word` is an id with or without a sign, `at` bytes into the `field`.
    fn half_space(&self, word: &str, field: XmlField<'_>, at: usize, cell: u32) -> Result<Csg> {
        let digits = word.trim_start_matches(['+', '-']);
        let id: Option<u32> = digits.parse().ok();
        if let Some(positive) = id.and_then(|id| self.positive_sides.get(&id)).cloned() {
            return Ok(if word.starts_with('-') { positive.complement() } else { positive });
        }
        Err(match digits {
            "" => field.error_at(at, format!("a surface's id must follow this `{word}`")),
            _ => field.error_at(
                at,
                format!("cell {cell} uses surface {}, which is not defined", printable(digits)),
            ),
        })
    }
}

/// What is known so far of the whole region, or of the text between two parentheses.
#[derive(Clone, Copy, Default)]
struct Group {
    /// The place of the innermost `~`, if an odd number of them apply to it.
    complement: Option<usize>,
    has_union: bool,
    has_intersection: bool,
    /// Its place, if it is the first factor of its term.
    leading_at: Option<usize>,
    /// The place of the first union in parentheses that opens an intersection here.
    leading_union: Option<usize>,
}

impl Group {
    fn misreading(&self) -> Option<(usize, &'static str)> {
        let found =
            self.complement.zip(Some(MIXED_COMPLEMENT)).or(self.leading_union.zip(Some(LEADING_UNION)));
        found.filter(|_| self.has_union && self.has_intersection)
    }

    /// Once any complement has been applied.
    fn is_union(&self) -> bool {
        if self.complement.is_some() { self.has_intersection } else { self.has_union }
    }
}

/// The first place where OpenMC 0.16 departs from its own rules. It takes a run of `~` as one, and takes a
/// complement by swapping the operators before it has applied their precedence. To apply that, it puts a `(`
/// before an intersection, which lands inside the first factor if that has parentheses itself.
fn misread_by_openmc(tokens: &[(usize, Token)]) -> Option<(usize, &'static str)> {
    let (mut group, mut outer) = (Group::default(), Vec::new());
    // The first two are the place of the last token, if it was a `~`, and of a leading union that it closed.
    let (mut complement, mut closed_union, mut has_factor) = (None, None, false);
    for (at, token) in tokens {
        if has_factor && matches!(token, Token::Operand(_) | Token::Open | Token::Not) {
            group.has_intersection = true;
            group.leading_union = group.leading_union.or(closed_union);
        }
        closed_union = None;
        match (token, complement.take()) {
            (Token::Not, Some(first)) => return Some((first, DOUBLE_COMPLEMENT)),
            (Token::Not, None) => complement = Some(*at),
            (Token::Or, _) => (group.has_union, has_factor) = (true, false),
            (Token::Open, complement) => {
                outer.push(group);
                let leading_at = (!has_factor).then_some(*at);
                group =
                    Group { complement: group.complement.xor(complement), leading_at, ..Group::default() };
                has_factor = false;
            }
            (Token::Close, _) if group.misreading().is_some() => break,
            (Token::Close, _) => {
                closed_union = group.leading_at.filter(|_| group.is_union());
                (group, has_factor) = (outer.pop()?, true);
            }
            (Token::Operand(_) | Token::And, _) => has_factor = true,
        }
    }
    group.misreading()
}
