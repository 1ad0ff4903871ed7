//! Explains the four inside tests, edge by edge.

use std::cmp::Ordering;

use glam::{DVec2, DVec3};

use super::sheet::{NOISE, OracleAnswer, Sheet, list, scalar, vector};
use crate::geometry::flush;
use crate::shapes::{InsideTest, Polygon, drop_axis, half_line_crossings, quadrant, quadrants_turned};

/// At most this many edges are listed. If a polygon has more, only the edges that count are listed.
const MOST_EDGES: usize = 32;

const AXES: [&str; 3] = ["x", "y", "z"];

/// A polygon in the plane that is left when an axis is dropped, as its inside test saw it.
#[derive(Clone, Debug)]
pub struct Projected {
    pub test: InsideTest,
    /// The names of the coordinates u and v.
    pub axes: [&'static str; 2],
    /// Each edge's ends, measured from the point, and whether it counts: the point is outside it, the half-line
    /// crosses it, or it changes quadrant.
    pub edges: Vec<([DVec2; 2], bool)>,
    pub is_inside: bool,
}

/// One edge's row of the explanation, and what it adds to the test's sum.
type Finding = (String, i32);

/// `rings` are measured from the polygon's anchor.
pub fn write(
    sheet: &mut Sheet,
    polygon: &Polygon,
    rings: &[Vec<DVec3>],
    point: DVec3,
    test: InsideTest,
    answer: &OracleAnswer,
) -> Projected {
    let (axis, normal, anchor) = (polygon.axis, polygon.plane.normal, polygon.anchor);
    let axes = [1, 2].map(|turn| AXES[(axis + turn) % 3]);
    let edges: Vec<[DVec3; 2]> = rings
        .iter()
        .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)))
        .map(|(&from, &to)| [from, to].map(|vertex| vertex + (anchor - point)))
        .collect();
    let flat = |edge: [DVec3; 2]| edge.map(|vertex| drop_axis(vertex, axis));
    let uv = drop_axis(point, axis);
    if test != InsideTest::Planes {
        sheet.section("The projection");
        let (dropped, area, [u, v]) = (AXES[axis], ["A", "B", "C"][axis], axes);
        sheet.row("dropped axis", format!("{dropped}, since |{area}| is the largest; u = {u} and v = {v}"));
        sheet.row("(u, v)", list(&uv.to_array()));
    }
    sheet.section(match test {
        InsideTest::Planes => "Method 1: inside if no (x - vi)·ei is positive, for ei = (vi+1 - vi) × n",
        InsideTest::Edges => "Method 2: inside if no ai u + bi v + ci is positive",
        InsideTest::Angle => {
            "Weiler's test: inside if the quadrants turned through are 4 times an odd number"
        }
        _ => "Haines's test: inside if the half-line along +u crosses an odd number of edges",
    });
    let size = point.length() + polygon.reach;
    let finding = |edge: [DVec3; 2]| match test {
        InsideTest::Planes => edge_plane(edge, normal, size),
        InsideTest::Edges => edge_line(flat(edge), uv, normal[axis].signum(), size),
        InsideTest::Angle => edge_turn(flat(edge)),
        _ => edge_crossing(flat(edge), uv),
    };
    let (texts, tallies): (Vec<String>, Vec<i32>) = edges.iter().map(|&edge| finding(edge)).unzip();
    let listed = (0..edges.len()).filter(|&index| edges.len() <= MOST_EDGES || tallies[index] != 0);
    let listed: Vec<usize> = listed.take(MOST_EDGES).collect();
    listed.iter().for_each(|&index| sheet.row(format!("edge {index}"), &texts[index]));
    if listed.len() < edges.len() {
        sheet.row("", format!("{} more edges are not listed.", edges.len() - listed.len()));
    }
    let sum: i32 = tallies.iter().sum();
    let (label, is_inside) = match test {
        InsideTest::Planes | InsideTest::Edges => ("positive", sum == 0),
        InsideTest::Angle => ("quadrants", sum % 8 != 0),
        _ => ("crossings", sum % 2 != 0),
    };
    sheet.row(label, sum.to_string());
    conclude(sheet, is_inside, answer);
    let edges = edges.into_iter().zip(tallies).map(|(edge, tally)| (flat(edge), tally != 0)).collect();
    Projected { test, axes, edges, is_inside: is_inside || answer.traced.is_some() }
}

pub fn conclude(sheet: &mut Sheet, is_inside: bool, answer: &OracleAnswer) {
    let conclusion = match (is_inside, answer.traced) {
        (true, Some(_)) => format!("inside; {}", answer.verdict),
        (true, None) => "inside, but that part is cut away".into(),
        (false, Some(_)) => format!("on the boundary, which counts as inside; {}", answer.verdict),
        (false, None) => "outside; a miss".into(),
    };
    sheet.row("the point is", conclusion);
}

fn with_side(terms: String, value: f64) -> Finding {
    let side = match value.partial_cmp(&0.0) {
        Some(Ordering::Greater) => "outside",
        Some(Ordering::Less) => "inside",
        _ => "on the edge",
    };
    (format!("{terms} gives {}; {side}", scalar(value)), (value > 0.0).into())
}

/// Here and in the next three functions, the edge's ends are measured from the point.
fn edge_plane([from, to]: [DVec3; 2], normal: DVec3, size: f64) -> Finding {
    let e = (to - from).cross(normal);
    with_side(format!("e = {}", vector(e)), flush(-from.dot(e), NOISE * size * e.length()))
}

/// `winding` is -1 if the outline runs clockwise, which flips the signs.
fn edge_line([from, to]: [DVec2; 2], point: DVec2, winding: f64, size: f64) -> Finding {
    let ab = -winding * (to - from).perp();
    let clean = |value: f64| flush(value, NOISE * size * ab.length());
    let c = clean(-ab.dot(from + point));
    with_side(format!("a, b, c = {}", list(&[ab.x, ab.y, c])), clean(-ab.dot(from)))
}

fn edge_crossing([from, to]: [DVec2; 2], point: DVec2) -> Finding {
    let crossings = half_line_crossings(from, to);
    let u = || scalar(point.x + from.x - from.y * (to.x - from.x) / (to.y - from.y));
    let text = match (from.y >= 0.0, to.y >= 0.0, crossings) {
        (true, true, _) => "lies above".into(),
        (false, false, _) => "lies below".into(),
        (.., 0) => format!("passes behind the point, at u = {}", u()),
        _ => format!("is crossed, at u = {}", u()),
    };
    (text, crossings)
}

fn edge_turn([from, to]: [DVec2; 2]) -> Finding {
    let [first, second] = [from, to].map(|end| ["I", "II", "III", "IV"][quadrant(end) as usize]);
    let turned = quadrants_turned(from, to);
    (format!("from quadrant {first} to {second}: {turned:+}"), turned)
}
