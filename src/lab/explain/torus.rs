//! Explains how a ray meets a torus.

use super::sheet::{DIGITS, OracleAnswer, Sheet, point_at, scalar};
use crate::geometry::WorldRay;
use crate::shapes::Torus;
use crate::util::number;

pub fn write(sheet: &mut Sheet, torus: &Torus, ray: &WorldRay, answer: &OracleAnswer) {
    let [radius, tube] = [torus.ring.radius, torus.ring.tube].map(scalar);
    sheet.row("surface", "z² + (r - A)² = C², with r = sqrt(x² + y²), in a frame where the tube is round");
    sheet.row("A, C", format!("{radius}, {tube}"));
    let roots: Vec<String> = torus.roots(ray).into_iter().map(scalar).collect();
    let roots = if roots.is_empty() { "none".into() } else { roots.join(", ") + ", by Newton's method" };
    sheet.row("roots", roots);
    if let Some(t) = answer.traced {
        let point = point_at(ray, t);
        sheet.row("t", format!("{}: {}", scalar(t), answer.verdict));
        sheet.row("point", number::vector(point, DIGITS));
        sheet.row("normal", number::vector(torus.height_at(point - torus.center).1, DIGITS));
    }
}
