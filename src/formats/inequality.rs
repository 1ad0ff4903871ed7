//! A solid's region, typed as inequalities: `x^2 + y^2 < 4 & -1 < z < 1 & ~(x > 1 | y > 1)`.

use super::equation::{self, COMPARISONS, ParseError, ROOT_OF_VARIABLE};
use super::logic::{self, Token};
use super::torus;
use crate::csg::{Csg, Implicit, Model, SurfaceLabel};
use crate::geometry::{Bounds, Transform};
use crate::scene::{Parameter, is_name_letter};
use crate::shapes::{Quadric, QuadricType, Reduced};

/// The region, and a model of the surfaces that it refers to, placed by `transform`.
pub fn parse(
    text: &str,
    parameters: &[Parameter],
    transform: &Transform,
) -> Result<(Csg, Model), ParseError> {
    let logical = logical_parentheses(text);
    let (mut tokens, mut surfaces, mut start, mut at) = (Vec::new(), Model::default(), 0, 0);
    loop {
        let rest = &text[at..];
        let is_word = |word: &str| {
            rest.strip_prefix(word).is_some_and(|after| !after.starts_with(char::is_alphabetic))
                && !text[..at].ends_with(char::is_alphabetic)
        };
        // A parameter such as `r_or` holds no `or`.
        let is_here =
            |name: &&String| rest.strip_prefix(*name).is_some_and(|after| !after.starts_with(is_name_letter));
        if !text[..at].ends_with(char::is_alphabetic)
            && let Some(name) = parameters.iter().map(|parameter| &parameter.name).find(is_here)
        {
            at += name.len();
            continue;
        }
        let (length, token) = match rest.chars().next() {
            None => (0, None),
            Some('&') => (if rest.starts_with("&&") { 2 } else { 1 }, Some(Token::And)),
            Some('|') => (if rest.starts_with("||") { 2 } else { 1 }, Some(Token::Or)),
            Some('~') => (1, Some(Token::Not)),
            Some('(') if logical[at] => (1, Some(Token::Open)),
            Some(')') if logical[at] => (1, Some(Token::Close)),
            _ if is_word("and") => (3, Some(Token::And)),
            _ if is_word("or") => (2, Some(Token::Or)),
            _ if is_word("not") => (3, Some(Token::Not)),
            Some(letter) => {
                at += letter.len_utf8();
                continue;
            }
        };
        let operand = text[start..at].trim_start();
        if !operand.is_empty() {
            let first = at - operand.len();
            let region = comparisons(operand, parameters, transform, &mut surfaces)
                .map_err(|error| ParseError { at: first + error.at, ..error })?;
            tokens.push((first, Token::Operand(region)));
        }
        let Some(token) = token else { break };
        tokens.push((at, token));
        (start, at) = (at + length, at + length);
    }
    Ok((logic::parse(tokens, text.len(), false)?, surfaces))
}

/// For each byte, whether it is a parenthesis of a pair that holds a comparison, or of no pair.
fn logical_parentheses(text: &str) -> Vec<bool> {
    let (mut logical, mut open, mut last_comparison) = (vec![false; text.len()], Vec::new(), 0);
    for (at, letter) in text.char_indices() {
        match letter {
            '(' => open.push(at),
            ')' => match open.pop() {
                Some(start) => {
                    (logical[start], logical[at]) = (last_comparison > start, last_comparison > start)
                }
                None => logical[at] = true,
            },
            _ if COMPARISONS.contains(&letter) => last_comparison = at,
            _ => (),
        }
    }
    open.into_iter().for_each(|at| logical[at] = true);
    logical
}

/// `a < b`, or a chain such as `a < b < c`. The boundary itself has no volume, so `<=` is `<`.
fn comparisons(
    text: &str,
    parameters: &[Parameter],
    transform: &Transform,
    surfaces: &mut Model,
) -> Result<Csg, ParseError> {
    let signs: Vec<(usize, &str)> = text.match_indices(COMPARISONS).collect();
    if let Some(at) =
        text.find(',').filter(|&at| signs.iter().any(|sign| sign.0 < at) && text[at..].contains(COMPARISONS))
    {
        return Err(ParseError {
            at,
            cause: "unexpected `,`; inequalities are joined by `&`, and decimals are written with a point"
                .into(),
        });
    }
    if signs.is_empty() {
        let cause = "a solid is bounded by inequalities; this needs `<` or `>`, as in x^2 + y^2 < 1";
        return Err(ParseError { at: text.find('=').unwrap_or(0), cause: cause.into() });
    }
    let after =
        |&(at, sign): &(usize, &str)| at + sign.len() + usize::from(text[at + sign.len()..].starts_with('='));
    let mut parts = Vec::new();
    for (index, sign) in signs.iter().enumerate() {
        let start = index.checked_sub(1).map_or(0, |before| after(&signs[before]));
        let end = signs.get(index + 1).map_or(text.len(), |next| next.0);
        // The inequality is read as an equation of the same length, so that an error keeps its place.
        let width = after(sign) - sign.0;
        let equation = format!("{}{:width$}{}", &text[start..sign.0], "=", &text[after(sign)..end]);
        let (negative, is_negated) = match equation::parse(&equation, parameters) {
            Ok(reduced) => (negative_side(&reduced, transform, surfaces), reduced.form.is_negated),
            Err(error) => {
                let torus =
                    (error.cause == ROOT_OF_VARIABLE).then(|| torus::parse(&equation, error.at, parameters));
                let (torus, is_negated) =
                    torus.flatten().ok_or(ParseError { at: start + error.at, ..error })?;
                let implicit = Implicit::of_torus(&torus.transformed(transform));
                let surface = surfaces.add_surface(implicit, SurfaceLabel::default(), None);
                (Csg::Half { surface, is_positive: false }, is_negated)
            }
        };
        parts.push(if matches!(sign.1, "<" | "≤") != is_negated {
            negative
        } else {
            negative.complement()
        });
    }
    Ok(Csg::intersection(parts))
}

fn negative_side(Reduced { form, equation }: &Reduced, transform: &Transform, surfaces: &mut Model) -> Csg {
    let mut half = |quadric: Quadric| {
        Implicit::of(&quadric.transformed(transform)).map_or(Csg::NOTHING, |surface| {
            let equation = equation.as_ref().map(|equation| equation.transformed(transform));
            Csg::Half {
                surface: surfaces.add_surface(surface, SurfaceLabel::default(), equation),
                is_positive: false,
            }
        })
    };
    let quadric = &Quadric::new(form, Bounds::ALL);
    // The name would also fit a rounded pair, which is not quite flat.
    if QuadricType::of(form.diagonal, form.linear, form.constant) != QuadricType::ParallelPlanes {
        return half(*quadric);
    }
    // As two planes, x² < 1 is known to share a face with x < 1.
    let (axis, constant) =
        (quadric.diagonal.signum() * quadric.diagonal.map(f64::sqrt), -(-quadric.constant).sqrt());
    let plane = |sign: f64| Quadric {
        kind: QuadricType::Plane,
        diagonal: glam::DVec3::ZERO,
        linear: 0.5 * sign * axis,
        constant,
        ..*quadric
    };
    Csg::intersection([half(plane(1.0)), half(plane(-1.0))])
}
