//! Quadrics typed as ordinary equations.
//!
//! ```text
//! equation = sum [ "=" sum ]
//! sum      = product { ("+" | "-") product }
//! product  = signed { ("*" | "/") signed | power }      2x and x(y + 1) are products
//! signed   = { "+" | "-" } power
//! power    = atom [ "^" signed | "²" ]
//! atom     = number | x | y | z | pi | parameter | "sqrt" "(" sum ")" | "(" sum ")"
//! ```

use glam::{DMat4, DVec3};

use crate::scene::{Parameter, is_name_letter};
use crate::shapes::{Coefficient, Polynomial, Reduced};
use crate::util::number;
use crate::util::text::printable;

/// Keeps the parser's recursion well inside a thread's stack.
const MAX_NESTING: u32 = 64;

pub const COMPARISONS: [char; 4] = ['<', '>', '≤', '≥'];

const RANGE_AFTER_EQUATION: &str = "a range cannot follow an equation. Clip the surface with the object's `bounds`, \
    as in bounds = { min = [-inf, -inf, 0], max = [inf, inf, 2] }, or with --graph=-1,1,-1,1,0,2, or write a solid such as x^2 + y^2 < 1 & 0 < z < 2";

const INEQUALITY_AS_EQUATION: &str = "a quadric is a surface, so it needs `=`; an inequality is a volume, \
    which goes in the `region` of an object with type = \"solid\"";

pub const ROOT_OF_VARIABLE: &str = "sqrt needs a constant that is not negative; square both sides instead, \
    or write a torus as a region such as (sqrt(x^2 + y^2) - 3)^2 + z^2 < 1";

/// A byte offset in the equation, and what is wrong there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    pub at: usize,
    pub cause: String,
}

const UNKNOWN_NAME: &str = "unknown name";

impl ParseError {
    /// The name in `text` that lacks a value, if that is the error.
    pub fn missing_parameter<'a>(&self, text: &'a str) -> Option<&'a str> {
        likely_parameter(text.get(self.at..)?).filter(|_| self.cause.starts_with(UNKNOWN_NAME))
    }
}

/// The name at the start of `text`, less the variables that it multiplies. None for a function such as sin(x).
fn likely_parameter(text: &str) -> Option<&str> {
    let (word, after) = text.split_at(text.find(|letter| !is_name_letter(letter)).unwrap_or(text.len()));
    let name = word.trim_end_matches(['x', 'y', 'z']);
    let is_function = name.chars().count() > 1 && after.trim_start().starts_with('(');
    (!is_function && Parameter::check_name(name).is_ok()).then_some(name)
}

type Parsed = Result<Polynomial, ParseError>;

pub fn parse(text: &str, parameters: &[Parameter]) -> Result<Reduced, ParseError> {
    let expand = |origin: DVec3| Parser { text, parameters, at: 0, origin, nesting: 0 }.equation();
    if expand(DVec3::ZERO)?.degree() == 0 {
        return Err(ParseError { at: 0, cause: "the equation does not depend on x, y or z".into() });
    }
    Reduced::new(|origin| expand(origin).unwrap_or(Polynomial::constant(Coefficient::exact(f64::NAN))))
        .ok_or(ParseError { at: 0, cause: "the equation's coefficients differ too much in size".into() })
}

/// The terms of a quadric: each one's name, and the row and column of its entry in Q.
pub const TERMS: [(&str, usize, usize); 10] = [
    ("x^2", 0, 0),
    ("y^2", 1, 1),
    ("z^2", 2, 2),
    ("xy", 0, 1),
    ("yz", 1, 2),
    ("xz", 0, 2),
    ("x", 0, 3),
    ("y", 1, 3),
    ("z", 2, 3),
    ("", 3, 3),
];

/// The coefficient of each of `TERMS`, with everything on the left of the equation.
pub fn coefficients(text: &str) -> Result<[f64; 10], ParseError> {
    Ok(Parser { text, parameters: &[], at: 0, origin: DVec3::ZERO, nesting: 0 }.equation()?.values())
}

pub fn coefficients_of_matrix(q: DMat4) -> [f64; 10] {
    Polynomial::from_matrix(q.to_cols_array_2d().map(|column| column.map(Coefficient::exact))).values()
}

/// An equation that `parse` reads back as exactly these coefficients.
pub fn write(coefficients: [f64; 10]) -> String {
    let mut text = String::new();
    for ((name, ..), value) in TERMS[..9].iter().zip(coefficients).filter(|term| term.1 != 0.0) {
        let sign = match (text.is_empty(), value < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let factor = if value.abs() == 1.0 { String::new() } else { number::exact(value.abs()) + " " };
        text += &format!("{sign}{factor}{name}");
    }
    format!("{} = {}", if text.is_empty() { "0" } else { &text }, number::exact(-coefficients[9]))
}

/// Evaluates as it reads, with x, y and z measured from `origin`.
struct Parser<'a> {
    text: &'a str,
    parameters: &'a [Parameter],
    at: usize,
    origin: DVec3,
    nesting: u32,
}

impl Parser<'_> {
    /// What is left, after any white space.
    fn rest(&mut self) -> &str {
        self.at = self.text.len() - self.text[self.at..].trim_start().len();
        &self.text[self.at..]
    }

    fn take(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        let length = spellings.iter().find(|word| starts_with_word(rest, word)).map(|word| word.len());
        self.at += length.unwrap_or(0);
        length.is_some()
    }

    fn take_minus(&mut self) -> bool {
        self.take(&["-", "−", "–"])
    }

    fn error<T>(at: usize, cause: impl Into<String>) -> Result<T, ParseError> {
        Err(ParseError { at, cause: cause.into() })
    }

    fn unexpected<T>(&mut self, expected: &str) -> Result<T, ParseError> {
        let rest = self.rest();
        let word: String = rest.chars().take_while(|letter| letter.is_alphabetic()).collect();
        let cause = match rest.chars().next() {
            None => format!("the equation ends where {expected} should follow"),
            Some(_) if ["and", "for", "where"].contains(&word.as_str()) && rest.contains(COMPARISONS) => {
                RANGE_AFTER_EQUATION.into()
            }
            Some(_) if !word.is_empty() => {
                let remedy = likely_parameter(rest).map(printable).map_or(String::new(), |name| {
                    format!(", and the parameters that `[parameters]` or --set {name}=1 gives a value")
                });
                format!("{UNKNOWN_NAME} `{}`; an equation has x, y, z, pi and sqrt{remedy}", printable(&word))
            }
            Some('0'..='9') => "an operator is missing before this number; a square is written x^2".into(),
            Some(',' | ';' | '&' | '{') if rest.contains(COMPARISONS) => RANGE_AFTER_EQUATION.into(),
            Some(sign) if COMPARISONS.contains(&sign) => INEQUALITY_AS_EQUATION.into(),
            Some(',') => "unexpected `,`; decimals are written with a point".into(),
            Some(other) => format!("expected {expected}, found `{}`", printable(&other.to_string())),
        };
        Self::error(self.at, cause)
    }

    fn equation(mut self) -> Parsed {
        let mut left = self.sum()?;
        if self.take(&["==", "="]) {
            left = left + -self.sum()?;
        }
        if !self.rest().is_empty() {
            return self.unexpected("an operator");
        }
        if !left.is_finite() {
            return Self::error(0, "the equation's coefficients are too large");
        }
        Ok(left)
    }

    fn sum(&mut self) -> Parsed {
        let mut sum = self.product()?;
        loop {
            if self.take(&["+"]) {
                sum = sum + self.product()?;
            } else if self.take_minus() {
                sum = sum + -self.product()?;
            } else {
                return Ok(sum);
            }
        }
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.signed()?;
        loop {
            let is_juxtaposed =
                self.rest().starts_with(|letter: char| letter == '(' || letter.is_alphabetic());
            let at = self.at;
            let factor = if self.take(&["/", "÷"]) {
                match self.signed()?.as_constant() {
                    None => {
                        return Self::error(at, "only a constant can divide; multiply the equation through");
                    }
                    Some(zero) if zero.vanishes() => return Self::error(at, "division by zero"),
                    Some(divisor) => Polynomial::constant(divisor.pow(-1.0)),
                }
            } else if is_juxtaposed || self.take(&["*", "·", "×"]) {
                self.signed()?
            } else {
                return Ok(product);
            };
            check_degree(at, (product.degree() + factor.degree()) as f64)?;
            product = product.times(factor);
        }
    }

    fn signed(&mut self) -> Parsed {
        if self.nesting == MAX_NESTING {
            return Self::error(self.at, format!("the equation nests more than {MAX_NESTING} deep"));
        }
        self.nesting += 1;
        let value = if self.take_minus() {
            -self.signed()?
        } else if self.take(&["+"]) {
            self.signed()?
        } else {
            self.power()?
        };
        self.nesting -= 1;
        Ok(value)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        let at = self.at;
        let exponent = if self.take(&["²"]) {
            Some(2.0)
        } else if self.take(&["³"]) {
            Some(3.0)
        } else if self.take(&["^", "**"]) {
            self.signed()?.as_constant().map(Coefficient::value)
        } else {
            return Ok(base);
        };
        match (base.as_constant(), exponent) {
            (Some(base), Some(exponent)) if base.pow(exponent).is_finite() => {
                Ok(Polynomial::constant(base.pow(exponent)))
            }
            (Some(_), Some(_)) => Self::error(at, "this power is not a finite real number"),
            (None, Some(exponent)) if exponent >= 0.0 && exponent.fract() == 0.0 => {
                check_degree(at, base.degree() as f64 * exponent)?;
                Ok((0..exponent as u32)
                    .fold(Polynomial::constant(Coefficient::exact(1.0)), |power, _| power.times(base)))
            }
            _ => {
                Self::error(at, "the power of a variable must be 0, 1 or 2, and no power may hold a variable")
            }
        }
    }

    /// The longest name wins: `x0` over x, and pi over `p`.
    fn take_parameter(&mut self) -> Option<Coefficient> {
        let parameters = self.parameters;
        let rest = self.rest();
        let found = parameters.iter().filter(|parameter| rest.starts_with(&parameter.name));
        let Parameter { name, value, .. } = found.max_by_key(|parameter| parameter.name.len())?;
        let is_longer = |word: &&str| word.len() > name.len() && starts_with_word(rest, word);
        if ["pi", "sqrt"].iter().any(is_longer) {
            return None;
        }
        self.at += name.len();
        Some(*value)
    }

    fn atom(&mut self) -> Parsed {
        if let Some(value) = self.take_parameter() {
            return Ok(Polynomial::constant(value));
        }
        if let Some(axis) = ["x", "y", "z"].iter().position(|name| self.take(&[name])) {
            return Ok(Polynomial::coordinate(axis, self.origin));
        }
        let at = self.at;
        if self.take(&["pi", "π"]) {
            Ok(Polynomial::constant(Coefficient::pi()))
        } else if self.take(&["sqrt"]) {
            match self.parenthesis()?.as_constant() {
                Some(square) if square.value() >= 0.0 => Ok(Polynomial::constant(square.pow(0.5))),
                _ => Self::error(at, ROOT_OF_VARIABLE),
            }
        } else if self.rest().starts_with(|letter: char| letter.is_ascii_digit() || letter == '.') {
            self.number()
        } else if self.rest().starts_with('(') {
            self.parenthesis()
        } else {
            self.unexpected("a number, a variable or `(`")
        }
    }

    fn parenthesis(&mut self) -> Parsed {
        if !self.take(&["("]) {
            return self.unexpected("`(`");
        }
        let inside = self.sum()?;
        if self.take(&[")"]) { Ok(inside) } else { self.unexpected("`)`") }
    }

    fn number(&mut self) -> Parsed {
        let (at, rest) = (self.at, &self.text[self.at..]);
        let mut after = rest.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
        // With no digit after it, an `e` is a parameter.
        let exponent =
            after.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        if let Some(exponent) =
            exponent.filter(|rest| rest.starts_with(|letter: char| letter.is_ascii_digit()))
        {
            after = exponent.trim_start_matches(|letter: char| letter.is_ascii_digit());
        }
        let digits = &rest[..rest.len() - after.len()];
        self.at += digits.len();
        match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Polynomial::constant(Coefficient::written(value, digits))),
            _ => Self::error(at, format!("`{}` is not a finite number", printable(digits))),
        }
    }
}

fn starts_with_word(text: &str, word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

fn check_degree(at: usize, degree: f64) -> Result<(), ParseError> {
    if degree <= 2.0 {
        return Ok(());
    }
    Parser::error(
        at,
        format!("this makes a term of degree {}; a quadric has degree 2 at most", number::exact(degree)),
    )
}
