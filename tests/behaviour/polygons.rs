//! Polygons against the even-odd rule in exact integer arithmetic.

use glam::{DMat3, DVec3};
use quadray::Show;

use crate::support::*;

type Ring = Vec<[i64; 2]>;

/// Whether a point is inside the rings or on one of them. Its half-line runs along +y.
pub fn covers(rings: &[Ring], [x, y]: [i64; 2]) -> bool {
    let mut inside = false;
    for ring in rings {
        for (&[ax, ay], &[bx, by]) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let side = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
            if side == 0 && (x - ax) * (x - bx) <= 0 && (y - ay) * (y - by) <= 0 {
                return true;
            }
            inside ^= (ax <= x) != (bx <= x) && (side < 0) == (bx > ax);
        }
    }
    inside
}

/// On a grid from 0 to 40, so that many pixel centres are on edges, on vertices or level with them.
fn outlines() -> Vec<Vec<Ring>> {
    let mut random = Random(7);
    let mut scribble = |count: usize| {
        (0..count).map(|_| [0; 2].map(|_| (20.5 + 19.0 * random.number()) as i64)).collect::<Ring>()
    };
    let comb = (0..19)
        .flat_map(|i| [[2 * i + 1, 30 + i % 5], [2 * i + 2, 8 + i % 3]])
        .chain([[39, 1], [1, 1]])
        .collect();
    vec![
        vec![vec![[3, 2], [38, 9], [17, 37]]],
        vec![vec![[10, 2], [20, 2], [30, 2], [38, 20], [30, 38], [10, 38], [2, 20]]],
        vec![vec![[20, 20], [38, 20], [38, 38], [2, 38], [2, 2], [20, 2]]],
        vec![
            vec![[2, 2], [38, 2], [38, 38], [2, 38]],
            vec![[6, 6], [16, 6], [6, 16]],
            vec![[20, 20], [20, 34], [34, 34], [34, 20]],
        ],
        vec![vec![[20, 39], [8, 2], [39, 25], [1, 25], [32, 2]]],
        vec![vec![[2, 2], [38, 38], [38, 2], [2, 38]]],
        vec![comb],
        [vec![[0, 0], [40, 0], [40, 40], [0, 40]]]
            .into_iter()
            .chain(
                (0..36).map(|i| {
                    [[2, 2], [6, 3], [3, 6]].map(|[x, y]| [x + 6 * (i % 6), y + 6 * (i / 6)]).into()
                }),
            )
            .collect(),
        vec![scribble(9)],
        vec![scribble(60)],
    ]
}

#[test]
fn every_test_follows_the_even_odd_rule_with_the_boundary_inside() {
    // One plane for each projection axis, and one oblique to all three.
    let oblique = DMat3::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 2.2);
    let cyclic = DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X);
    let outlines = outlines();
    for (turn, is_reversed) in [
        (DMat3::IDENTITY, false),
        (DMat3::IDENTITY, true),
        (cyclic, true),
        (cyclic * cyclic, false),
        (oblique, false),
    ] {
        let mut text = String::new();
        for (rings, column) in outlines.iter().zip(0..) {
            let place =
                |&[x, y]: &[i64; 2]| (turn * DVec3::new((x + 41 * column) as f64, y as f64, 0.0)).to_array();
            let mut rings: Vec<Vec<[f64; 3]>> =
                rings.iter().map(|ring| ring.iter().map(place).collect()).collect();
            if is_reversed {
                rings[0].reverse();
            }
            text += &format!(
                "[[object]]\ntype = 'polygon'\nvertices = {:?}\nholes = {:?}\n",
                rings[0],
                &rings[1..]
            );
        }
        let width = 41 * outlines.len() as u32;
        let mut view = from_above([width, 41], [f64::from(width - 1) / 2.0, 20.0], 41.0, Show::Id);
        for point in [&mut view.eye, &mut view.look_at, &mut view.up] {
            *point = point.map(|point| (turn * DVec3::from(point)).into());
        }
        for (backend, test) in tracers() {
            for (x, y, id) in pixels(&draw(&mut renderer(&scene(&text), backend, test), &view)) {
                let (column, point) = (x / 41, [i64::from(x % 41), i64::from(40 - y)]);
                let expected =
                    if covers(&outlines[column as usize], point) { f64::from(column) } else { -1.0 };
                // Turned obliquely, the camera's own rounding decides on the boundary.
                let finer: Vec<Ring> = outlines[column as usize]
                    .iter()
                    .map(|ring| ring.iter().map(|p| p.map(|x| 1000 * x)).collect())
                    .collect();
                let is_clear = || {
                    [[1, 2], [-2, 1], [-1, -2], [2, -1]]
                        .iter()
                        .all(|d| covers(&finer, [1000 * point[0] + d[0], 1000 * point[1] + d[1]]))
                };
                assert!(
                    id.x == expected || (turn == oblique && id.x < 0.0 && !is_clear()),
                    "{backend:?} {test:?} {turn}: outline {column} at {point:?}"
                );
            }
        }
    }
}

#[test]
fn a_tilted_polygon_has_the_depth_and_normal_of_its_plane() {
    // In the plane x + 2y + 2z = 6.
    let scene = scene(
        "[[object]]\ntype = 'polygon'\nvertices = [[-6, -6, 12], [12, -6, 3], [0, 0, 3], [-6, 12, -6]]",
    );
    for backend in BACKENDS {
        let [depth, normals] = [Show::Depth, Show::Normal]
            .map(|show| render(&scene, backend, &from_above([8, 8], [-2.0, -2.0], 4.0, show)));
        for (column, row, t) in pixels(&depth) {
            let (x, y) = (f64::from(column) / 2.0 - 3.75, -0.25 - f64::from(row) / 2.0);
            assert!((t.x - (10.0 - (6.0 - x - 2.0 * y) / 2.0)).abs() < 1e-5, "{backend:?} at {x},{y}");
            assert!(vector(normals.pixel(column, row)).abs_diff_eq(DVec3::new(1.0, 2.0, 2.0) / 3.0, 1e-6));
        }
    }
}

#[test]
fn a_regular_polygon_of_many_sides_lies_between_its_two_circles() {
    for sides in [33, 500, 5000] {
        let step = std::f64::consts::TAU / f64::from(sides);
        let vertices: Vec<[f64; 3]> =
            (0..sides).map(|i| f64::from(i) * step).map(|angle| [angle.cos(), angle.sin(), 0.0]).collect();
        let scene = scene(&format!("[[object]]\ntype = 'polygon'\nvertices = {vertices:?}"));
        for (backend, test) in tracers() {
            for (x, y, id) in pixels(&draw(
                &mut renderer(&scene, backend, test),
                &from_above([44, 44], [0.0, 0.0], 2.2, Show::Id),
            )) {
                let radius = (f64::from(x) - 21.5).hypot(f64::from(y) - 21.5) / 20.0;
                assert!(
                    if id.x == 0.0 { radius <= 1.0 } else { radius > (0.5 * step).cos() },
                    "{sides} {backend:?} {test:?}"
                );
            }
        }
    }
}
