//! `quadray scan`: scan-converts one polygon with the renderer's own inside tests.

use clap::Args;
use glam::DVec3;

use super::declared::choice;
use crate::formats::Source;
use crate::geometry::WorldRay;
use crate::shapes::{Faces, InsideTest, Outline, ShapeKind};
use crate::util::error::Result;
use crate::util::output::{Output, report};
use crate::util::text::{offset_in, printable};

const SIDE: u32 = 20;

#[derive(Args)]
pub struct Arguments {
    /// The vertices, from 0 to 20 with y up; read from standard input if there are none
    #[arg(value_name = "X Y", allow_negative_numbers = true)]
    coordinates: Vec<String>,
    /// The point-in-polygon test; all draw the same picture
    #[arg(long, value_parser = choice::<InsideTest>(), default_value = "auto", value_name = "TEST")]
    inside_test: InsideTest,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let source = match arguments.coordinates.join(" ").as_str() {
        "" | "-" => Source::from_reader("<stdin>", std::io::stdin().lock())?,
        text => Source::new("<arguments>", text),
    };
    let polygon = match Outline::new(&read_vertices(&source)?, &[]).faces() {
        Faces::Planar(polygon) => Some(polygon),
        _ => None,
    };
    if polygon.is_none() {
        report("warning", "the vertices are all in line, so nothing is inside");
    }
    let is_inside = |x: u32, y: u32| {
        let ray = WorldRay::new(DVec3::new(f64::from(x) + 0.5, f64::from(y) + 0.5, 1.0), DVec3::NEG_Z);
        polygon.iter().any(|polygon| {
            polygon.hit(&ray.localize(polygon.anchor), f64::INFINITY, arguments.inside_test).count > 0
        })
    };
    let line = |y: u32| (0..SIDE).map(move |x| if is_inside(x, y) { '@' } else { ':' }).chain(['\n']);
    Output::Stdout.write((0..SIDE).rev().flat_map(line).collect::<String>().as_bytes())
}

/// Numbers with white space or commas between them. `#` starts a comment.
pub fn read_vertices(source: &Source) -> Result<Vec<DVec3>> {
    let text = source.text.as_str();
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    let words = lines.flat_map(|line| line.split(|letter: char| letter.is_whitespace() || letter == ','));
    let mut numbers = Vec::new();
    let mut at = 0;
    for word in words.filter(|word| !word.is_empty()) {
        at = offset_in(text, word);
        let number = word
            .parse()
            .map_err(|_| source.error(at, format!("expected a number, found `{}`", printable(word))))?;
        numbers.push(source.checked_number(at, number)?);
    }
    match numbers.as_chunks() {
        (_, [_]) => Err(source.error(at, "this x has no y")),
        (pairs, _) if pairs.len() < 3 => {
            Err(source.error(at, format!("a polygon needs at least 3 vertices, not {}", pairs.len())))
        }
        (pairs, _) => Ok(pairs.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)).collect()),
    }
}
