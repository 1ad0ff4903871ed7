//! Explains a quadric: xᵀQx = 0 along the ray is (dᵀQd) t² + (2 dᵀQp) t + pᵀQp = 0, and the normal is Qx.

use glam::{DMat4, DVec4};

use super::sheet::{NOISE, OracleAnswer, Sheet, list, point_at, scalar, vector};
use crate::geometry::{WorldRay, flush, solve_quadratic};

/// `q` is in local coordinates, and is shown in the world's.
pub fn write(
    sheet: &mut Sheet,
    (q, local_from_world): (DMat4, DMat4),
    ray: &WorldRay,
    answer: &OracleAnswer,
) {
    let product = |q: DMat4, map: DMat4| (map.transpose() * q * map).to_cols_array();
    let values = product(q, local_from_world);
    let sizes = product(q.abs(), local_from_world.abs());
    let q = DMat4::from_cols_array(&std::array::from_fn(|index| flush(values[index], NOISE * sizes[index])));
    // The bilinear form is uᵀQv, without the noise of its sum.
    let form = |u: DVec4, v: DVec4| flush(u.dot(q * v), NOISE * u.abs().dot(q.abs() * v.abs()));

    let entries = q.to_cols_array_2d().map(|row| row.map(scalar));
    let widths: [usize; 4] =
        std::array::from_fn(|column| entries.iter().map(|row| row[column].len()).max().unwrap_or(0));
    for (row, label) in entries.iter().zip(["Q", "", "", ""]) {
        let cells: Vec<String> =
            row.iter().zip(widths).map(|(entry, width)| format!("{entry:>width$}")).collect();
        sheet.row(label, cells.join("  "));
    }

    let (p, d) = (ray.origin.extend(1.0), ray.direction.extend(0.0));
    let (a, b, c) = (form(d, d), 2.0 * form(d, p), form(p, p));
    sheet.section("The quadratic a t² + b t + c = 0");
    sheet.row("a = dᵀQd", scalar(a));
    sheet.row("b = 2 dᵀQp", scalar(b));
    sheet.row("c = pᵀQp", scalar(c));
    let discriminant = flush(b * b - 4.0 * a * c, NOISE * b * b);
    let (count, meaning) = match discriminant {
        _ if a == 0.0 && b == 0.0 => (0, "with a = b = 0 the ray never crosses the surface"),
        _ if a == 0.0 => (1, "with a = 0 the one root is -c / b"),
        ..0.0 => (0, "it is negative, so the ray misses"),
        0.0 => (1, "the ray grazes the surface at a double root"),
        _ => (2, "it is positive, so there are two roots"),
    };
    let mut roots = solve_quadratic(a, 0.5 * b, c, 0.5 * discriminant.max(0.0).sqrt());
    roots.sort_by(f64::total_cmp);
    // With b = c = 0 the double root is 0, which the quotients do not give.
    let roots: Vec<f64> = roots[..count].iter().map(|&t| if t.is_finite() { t } else { 0.0 }).collect();

    let gap = |t: f64| answer.traced.map(|traced| (t - traced).abs());
    let nearest = roots.iter().copied().reduce(|a, b| if gap(b) < gap(a) { b } else { a });
    let taken = answer.traced.and(nearest);
    let is_spoilt = answer.correction(ray, taken).is_some();
    let meaning = if is_spoilt { "rounding has spoilt it, and the roots with it" } else { meaning };
    sheet.row("discriminant", format!("b² - 4ac = {}; {meaning}", scalar(discriminant)));
    for (&t, label) in roots.iter().zip(["t1", "t2"]).filter(|_| !is_spoilt) {
        let remark = match taken {
            Some(taken) if t == taken => answer.verdict.as_str(),
            Some(taken) if t > taken => "farther",
            _ => answer.why_passed_over(ray, t),
        };
        sheet.row(label, format!("{}; {remark}", scalar(t)));
    }
    answer.write_correction(sheet, ray, taken);

    let Some(t) = answer.traced else { return };
    let x = point_at(ray, t);
    let qx = DVec4::from(DVec4::AXES.map(|row| form(row, x.extend(1.0))));
    sheet.section("The normal");
    sheet.row("x = p + t d", vector(x));
    sheet.row("Qx", list(&qx.to_array()));
    let Some(normal) = qx.truncate().try_normalize() else {
        return sheet.row("normal", "none: Qx vanishes, as at an apex");
    };
    let side = if normal.dot(ray.direction) > 0.0 { ", which is reversed to face the ray" } else { "" };
    sheet.row("normal", format!("{}; the first three of Qx at unit length{side}", vector(normal)));
}
