//! A `<cell>`'s `region`.

use std::collections::HashMap;

use super::xml::XmlField;
use crate::csg::Csg;
use crate::formats::equation::ParseError;
use crate::formats::logic::{self, Token};
use crate::formats::warnings::Warnings;
use crate::util::error::Result;
use crate::util::text::printable;

const MISREAD: &str = "read this region as OpenMC 0.16 does, which is against the rules of precedence; \
    write no `~~`, and put each intersection in parentheses";

/// What the ids in a region stand for.
#[derive(Default)]
pub struct Surfaces {
    pub positive_sides: HashMap<u32, Csg>,
    /// The unit normal n and the D of each plane n·x = D, by its id.
    pub planes: HashMap<u32, glam::DVec4>,
}

impl Surfaces {
    /// Reads a region as OpenMC does. If the rules of precedence say otherwise, it also returns the part of space where the two differ.
    pub fn region(
        &self,
        field: XmlField<'_>,
        cell: u32,
        warnings: &mut Warnings,
    ) -> Result<(Csg, Option<Csg>)> {
        let tokens = self.tokens(field, cell)?;
        if tokens.is_empty() {
            return Ok((Csg::EVERYTHING, None));
        }
        let meant = logic::parse(tokens.clone(), field.text.len(), true)
            .map_err(|ParseError { at, cause }| field.error_at(at, cause))?;
        let read = Csg::union(terms_as_in_openmc(&mut tokens.into_iter().map(|token| token.1), false));
        if read == meant {
            return Ok((read, None));
        }
        warnings.add(field.at, MISREAD);
        let without = |a: &Csg, b: &Csg| Csg::intersection([a.clone(), b.clone().complement()]);
        let difference = Csg::union([without(&read, &meant), without(&meant, &read)]);
        Ok((read, Some(difference)))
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

/// The terms of the union that ends at the next `)`, for tokens that are known to be well formed.
/// OpenMC 0.16 departs from its own rules in three ways:
///
/// - A run of `~` counts as one, so `~~1` is `-1`.
/// - A complement swaps the operators before their precedence is applied, so `~(1 2 | 3)` is `-1 | -2 -3`.
/// - In a union, the first factor of an intersection loses its parentheses, so `(1 | 2) 3 | 4` is `1 | 2 3 | 4`.
fn terms_as_in_openmc(tokens: &mut dyn Iterator<Item = Token>, is_complement: bool) -> Vec<Csg> {
    // Each term is a list of factors, and each factor has its own terms.
    let mut terms: Vec<Vec<Vec<Csg>>> = Vec::new();
    let (mut follows_bar, mut follows_tilde) = (false, false);
    while let Some(token) = tokens.next() {
        let is_negated = is_complement != follows_tilde;
        let factor = match token {
            Token::Close => break,
            Token::Open => terms_as_in_openmc(tokens, is_negated),
            Token::Operand(half) => vec![if is_negated { half.complement() } else { half }],
            Token::Or | Token::Not | Token::And => {
                follows_bar |= matches!(token, Token::Or);
                follows_tilde = matches!(token, Token::Not);
                continue;
            }
        };
        match terms.last_mut().filter(|_| follows_bar == is_complement) {
            Some(factors) => factors.push(factor),
            None => terms.push(vec![factor]),
        }
        (follows_bar, follows_tilde) = (false, false);
    }
    let is_union = terms.len() > 1;
    let term = |mut factors: Vec<Vec<Csg>>| {
        let last = factors[0].len() - 1;
        let loose = Vec::from_iter(factors[0].drain(..if is_union { last } else { 0 }));
        Csg::union(loose.into_iter().chain([Csg::intersection(factors.into_iter().map(Csg::union))]))
    };
    terms.into_iter().map(term).collect()
}
