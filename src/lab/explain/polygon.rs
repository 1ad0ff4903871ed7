//! Explains a flat shape, as far as the point at which the ray meets its plane.

use glam::{DVec2, DVec3};

use super::inside::{self, Projected};
use super::sheet::{NOISE, OracleAnswer, Sheet, behind, point_at, scalar, vector};
use crate::geometry::{Plane, WorldRay, flush, plane_root};
use crate::shapes::{Disk, InsideTest, Polygon, Step, projected_areas};

/// A longer outline's vertices are not listed.
const MOST_VERTICES: usize = 16;

pub fn write(
    sheet: &mut Sheet,
    polygon: &Polygon,
    ray: &WorldRay,
    wanted: InsideTest,
    answer: &OracleAnswer,
) -> Option<Projected> {
    let rings = rings(polygon);
    if polygon.vertex_count() <= MOST_VERTICES {
        let mut labels = (0..).map(|index| format!("v{index}"));
        for (ring, vertices) in rings.iter().enumerate() {
            let mut remark = (ring > 0).then(|| format!("; hole {ring} begins here, and closes on itself"));
            for (&vertex, label) in vertices.iter().zip(&mut labels) {
                sheet.row(label, vector(polygon.anchor + vertex) + &remark.take().unwrap_or_default());
            }
        }
    }
    let areas = projected_areas(rings.first()?);
    sheet.section("The projected areas, doubled");
    for (axis, label) in ["A, on yz", "B, on zx", "C, on xy"].into_iter().enumerate() {
        sheet.row(label, scalar(flush(areas[axis], NOISE * areas.length())));
    }
    if !areas.normalize_or_zero().abs_diff_eq(polygon.plane.normal, 1e-6) {
        sheet.row(
            "",
            "They cancel, as a bow tie's do, so the normal is that of a large triangle of the vertices.",
        );
    }
    let point = write_plane(sheet, &polygon.plane, polygon.anchor, ray, answer)?;
    let test = polygon.inside_test(wanted);
    if wanted != InsideTest::Auto && test != wanted {
        sheet
            .row("", "Methods 1 and 2 need a convex polygon of up to 1,024 edges, so Haines's test follows.");
    }
    Some(inside::write(sheet, polygon, &rings, point, test, answer))
}

/// The vertices of the outline and then of each hole, measured from the anchor.
fn rings(polygon: &Polygon) -> Vec<Vec<DVec3>> {
    let runs = polygon.steps.chunk_by(|_, next| !matches!(next, Step::Start(_)));
    // A ring's last step repeats its first vertex, and a group of holes has a start of its own.
    let ring = |steps: &[Step]| {
        let mut vertices: Vec<DVec3> = steps.iter().filter_map(Step::position).collect();
        vertices.pop();
        Some(vertices).filter(|vertices| !vertices.is_empty())
    };
    let mut rings: Vec<_> = runs.filter_map(ring).collect();
    rings.sort_by_key(|ring| ring[0] != DVec3::ZERO);
    rings
}

pub fn write_disk(sheet: &mut Sheet, disk: &Disk, ray: &WorldRay, answer: &OracleAnswer) {
    let Some(point) = write_plane(sheet, &disk.plane, disk.center, ray, answer) else { return };
    let radii = DVec2::new(disk.u.dot(point - disk.center), disk.v.dot(point - disk.center)).length();
    sheet.section("The inside test");
    if disk.u != DVec3::ZERO {
        sheet.row("centre", vector(disk.center));
        sheet.row("radii from it", scalar(radii));
    }
    inside::conclude(sheet, radii <= 1.0, answer);
}

/// `plane` is measured from `anchor`. Returns the point, if the ray meets the plane.
pub fn write_plane(
    sheet: &mut Sheet,
    plane: &Plane,
    anchor: DVec3,
    ray: &WorldRay,
    answer: &OracleAnswer,
) -> Option<DVec3> {
    let n = plane.normal;
    let sum = |value: f64, terms: DVec3| flush(value, NOISE * n.abs().dot(terms.abs()));
    let height = sum(plane.height(ray.origin - anchor), ray.origin);
    let approach = sum(n.dot(ray.direction), ray.direction);
    sheet.section("The plane n·x + D = 0");
    sheet.row("n", vector(n));
    sheet.row("D", scalar(sum(plane.height(-anchor), anchor)));
    sheet.row("n·p + D", scalar(height));
    sheet.row("n·d", scalar(approach));
    if approach == 0.0 {
        sheet.row("t", "none: the ray is parallel to the plane");
        return None;
    }
    let t = plane_root(height, approach);
    let why_not = behind(ray, t).map(|why| format!("; {why}"));
    sheet.row("t", format!("-(n·p + D) / n·d = {}{}", scalar(t), why_not.as_deref().unwrap_or_default()));
    answer.write_correction(sheet, ray, Some(t));
    let point = Some(point_at(ray, t)).filter(|_| why_not.is_none())?;
    sheet.row("x = p + t d", vector(point));
    Some(point)
}
