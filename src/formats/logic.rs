//! The grammar that regions share, whatever their half-spaces look like.
//!
//! ```text
//! union        = intersection { OR intersection }
//! intersection = factor { AND factor }
//! factor       = NOT factor | "(" union ")" | HALF-SPACE
//! ```

use super::equation::ParseError;
use crate::csg::Csg;

/// Keeps every recursion over a region well inside a thread's stack.
const MAX_NESTING: u32 = 256;

#[derive(Clone)]
pub enum Token {
    Open,
    Close,
    Not,
    And,
    Or,
    Operand(Csg),
}

/// Each token has its byte offset. Where `is_and_implied`, two factors in a row are intersected.
pub fn parse(tokens: Vec<(usize, Token)>, end: usize, is_and_implied: bool) -> Result<Csg, ParseError> {
    let mut parser = Parser { tokens: tokens.into_iter().peekable(), end, is_and_implied };
    let region = parser.union(0)?;
    match parser.tokens.next() {
        None => Ok(region),
        Some((at, Token::Close)) => Err(ParseError { at, cause: "this `)` closes nothing".into() }),
        Some((at, _)) => Err(ParseError { at, cause: "expected `&` or `|` here".into() }),
    }
}

struct Parser {
    tokens: std::iter::Peekable<std::vec::IntoIter<(usize, Token)>>,
    end: usize,
    is_and_implied: bool,
}

impl Parser {
    fn take(&mut self, wanted: impl Fn(&Token) -> bool) -> bool {
        self.tokens.next_if(|token| wanted(&token.1)).is_some()
    }

    fn union(&mut self, nesting: u32) -> Result<Csg, ParseError> {
        let mut parts = vec![self.intersection(nesting)?];
        while self.take(|token| matches!(token, Token::Or)) {
            parts.push(self.intersection(nesting)?);
        }
        Ok(Csg::union(parts))
    }

    fn intersection(&mut self, nesting: u32) -> Result<Csg, ParseError> {
        let mut parts = vec![self.factor(nesting)?];
        while self.take(|token| matches!(token, Token::And))
            || self.is_and_implied
                && matches!(self.tokens.peek(), Some((_, Token::Open | Token::Not | Token::Operand(_))))
        {
            parts.push(self.factor(nesting)?);
        }
        Ok(Csg::intersection(parts))
    }

    fn factor(&mut self, nesting: u32) -> Result<Csg, ParseError> {
        let error = |at: usize, cause: &str| Err(ParseError { at, cause: cause.into() });
        match self.tokens.next() {
            Some((at, _)) if nesting > MAX_NESTING => {
                error(at, &format!("a region can be nested at most {MAX_NESTING} deep"))
            }
            Some((_, Token::Operand(region))) => Ok(region),
            Some((_, Token::Not)) => Ok(self.factor(nesting + 1)?.complement()),
            Some((at, Token::Open)) => {
                let region = self.union(nesting + 1)?;
                match self.tokens.next() {
                    Some((_, Token::Close)) => Ok(region),
                    Some((at, _)) => error(at, "expected `&`, `|` or `)` here"),
                    None => error(at, "this `(` is never closed"),
                }
            }
            Some((at, _)) => error(at, "expected a half-space or `(` here"),
            None => error(self.end, "the region ends where a half-space should be"),
        }
    }
}
