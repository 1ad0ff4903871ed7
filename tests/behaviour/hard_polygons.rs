//! Polygons that have broken other tracers, on both back ends and under every inside test.

use glam::{DVec2, DVec3};
use quadray::{Scene, Show};

use crate::support::*;

fn flat(points: &[[f64; 2]]) -> Vec<DVec3> {
    points.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)).collect()
}

/// Rays straight down must hit at each of `inside`, and miss at each of `outside`.
#[track_caller]
fn check_cover(scene: &Scene, inside: &[[f64; 2]], outside: &[[f64; 2]]) {
    let rays: Vec<_> = inside.iter().chain(outside).map(|&[x, y]| ray([x, y, 3.0], DVec3::NEG_Z)).collect();
    for (backend, test) in tracers() {
        for (index, hit) in cast(scene, backend, test, &rays).into_iter().enumerate() {
            assert_eq!(hit.is_some(), index < inside.len(), "{backend:?} {test:?} {:?}", rays[index].origin);
        }
    }
}

/// The winding shows in which side of the polygon is glass: from inside it, 60° is reflected totally.
#[track_caller]
fn check_faces_up(outline: &[[f64; 2]], [x, y]: [f64; 2]) {
    let scene = scene(&format!(
        "environment = {{ background = 0, sky = 1 }}\n{}material = {{ transmit = 1, highlight = 0 }}",
        polygon(&flat(outline))
    ));
    for backend in BACKENDS {
        let hit = cast(&scene, backend, Default::default(), &[ray([x, y, 1.0], DVec3::NEG_Z)])[0].unwrap();
        assert_eq!((hit.t, hit.normal), (1.0, [0.0, 0.0, 1.0]));
        let from_below = render(
            &scene,
            backend,
            &along([x - 3f64.sqrt(), y, -1.0], [3f64.sqrt(), 0.0, 1.0], Show::Shaded),
        );
        assert_eq!(from_below.pixel(0, 0), [0.0; 3]);
    }
}

#[test]
fn the_first_three_vertices_in_line() {
    check_faces_up(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [2.0, 1.0]], [1.5, 0.25]);
}

#[test]
fn an_outline_that_starts_at_a_reflex_corner() {
    let mut outline = [[1.0, 1.0], [1.0, 2.0], [0.0, 2.0], [0.0, 0.0], [2.0, 0.0], [2.0, 1.0]];
    for _ in 0..2 {
        check_faces_up(&outline, [0.5, 0.5]);
        outline.rotate_right(1);
    }
}

#[test]
fn repeated_vertices_change_nothing() {
    let [a, b, c] = [[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]];
    for outline in [vec![a, b, b, c], vec![a, b, c, a], vec![a, a, b, c, c, a, a]] {
        let text = polygon(&flat(&outline));
        check_cover(&scene(&text), &[[0.5, 0.5], [1.0, 1.0], b], &[[1.1, 1.0], [2.1, 0.0]]);
        assert_eq!(
            Outcome::of(Folder::new().command("info -"), text.as_bytes()).text(),
            Outcome::of(Folder::new().command("info -"), polygon(&flat(&[a, b, c])).as_bytes()).text()
        );
    }
}

#[test]
fn a_star_of_five_crossing_edges_has_an_empty_centre_even_if_slightly_warped() {
    let tip =
        |index: u32, radius: f64| radius * DVec2::from_angle(f64::from(index) * 0.8 * std::f64::consts::PI);
    for warp in [0.0, 0.01] {
        let mut star: Vec<DVec3> = (0..5).map(|index| tip(index, 1.0).extend(0.0)).collect();
        star[0].z = warp;
        let notches = (0..5).map(|index| tip(index, -0.6).to_array()).chain([[0.0; 2], [0.2, 0.1]]);
        check_cover(
            &scene(&polygon(&star)),
            &[0, 1, 2, 3, 4].map(|index| tip(index, 0.7).to_array()),
            &notches.collect::<Vec<_>>(),
        );
    }
}

#[test]
fn a_bow_tie_has_both_lobes_even_if_slightly_warped() {
    for warp in [0.0, 0.02] {
        let mut tie = flat(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]);
        tie[2].z = warp;
        check_cover(&scene(&polygon(&tie)), &[[0.2, 0.5], [0.8, 0.5]], &[[0.5, 0.2], [0.5, 0.8]]);
    }
}

#[test]
fn a_bridge_to_a_hole_is_invisible() {
    let (outer, mut hole) = (
        [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0], [0.0, 0.0]],
        [[1.0, 1.0], [1.0, 3.0], [3.0, 3.0], [3.0, 1.0], [1.0, 1.0]],
    );
    for _ in 0..2 {
        let on_the_bridge = [[0.5, 0.5], [0.3, 0.3 + 1e-7], [0.7 + 1e-12, 0.7], [3.5, 2.0]];
        check_cover(
            &scene(&polygon(&flat(&[outer, hole].concat()))),
            &on_the_bridge,
            &[[2.0, 2.0], [1.5, 1.5], [-0.5, -0.5]],
        );
        hole.reverse();
    }
}

#[test]
fn faces_in_line_are_skipped_with_one_warning() {
    let line = |step: DVec3| polygon(&[0.0, 1.0, 3.0, 2.0].map(|count| count * step + 0.1));
    let scene = scene(&[line(DVec3::X), line(DVec3::new(0.1, 0.7, 0.3)), line(DVec3::ZERO)].concat());
    assert!(matches!(scene.warnings(), [only] if only.ends_with("all in line (the first of 3)")));
    check_cover(&scene, &[], &[[1.0, 0.1], [0.2, 0.8]]);
}

#[test]
fn a_ray_through_the_diagonal_of_two_triangles_hits() {
    let square = scene(
        &(polygon(&flat(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]]))
            + &polygon(&flat(&[[0.0, 0.0], [1.0, 1.0], [0.0, 1.0]]))),
    );
    check_cover(
        &square,
        &(0..=100).map(|step| [f64::from(step) / 100.0; 2]).collect::<Vec<_>>(),
        &[[1.01; 2]],
    );
}

#[test]
fn axis_parallel_rays_through_a_grid_s_vertices_and_along_its_faces_hit() {
    let cells = (0..27).map(|index| [index % 3, index / 3 % 3, index / 9]);
    let grid = scene(
        &cells
            .map(|min| format!("[[object]]\ntype = 'box'\nmin = {min:?}\nmax = {:?}\n", min.map(|x| x + 1)))
            .collect::<String>(),
    );
    let mut rays = Vec::new();
    for (axis, sign, index) in (0..3)
        .flat_map(|axis| [-1.0, 1.0].map(|sign| (axis, sign)))
        .flat_map(|(axis, sign)| (0..49).map(move |index| (axis, sign, index)))
    {
        let mut origin = [1.5 - 3.5 * sign, f64::from(index % 7) / 2.0, f64::from(index / 7) / 2.0];
        origin.rotate_right(axis);
        rays.push(ray(origin, sign * DVec3::AXES[axis]));
    }
    for (backend, test) in tracers() {
        assert!(
            cast(&grid, backend, test, &rays)
                .iter()
                .all(|hit| hit.is_some_and(|hit| (hit.t - 2.0).abs() < 1e-6)),
            "{backend:?} {test:?}"
        );
    }
}

#[test]
fn a_point_level_with_a_vertex_or_an_edge_is_like_its_neighbours() {
    let crown = flat(&[
        [0.0, 0.0],
        [8.0, 0.0],
        [8.0, 3.0],
        [7.0, 1.0],
        [6.0, 2.0],
        [5.0, 1.0],
        [3.0, 1.0],
        [3.0, 2.0],
        [1.0, 2.0],
        [1.0, 3.0],
        [0.0, 3.0],
    ]);
    let inside = [[0.5, 1.0], [0.5, 2.0], [2.0, 1.0], [6.0, 1.0], [7.5, 1.0], [7.9, 2.0]];
    let outside =
        [[-1.0, 0.0], [-1.0, 1.0], [-1.0, 2.0], [-1.0, 3.0], [4.0, 2.0], [7.0, 2.0], [2.0, 3.0], [9.0, 1.0]];
    check_cover(&scene(&polygon(&crown)), &inside, &outside);
}

/// `cast` would fail if the kernel visited every edge: that is past lavapipe's limit on loops.
#[test]
fn a_coastline_of_100_000_vertices() {
    let shore = |index: usize| {
        let angle = std::f64::consts::TAU * index as f64 / 1e5;
        (2.0 + (1..9).map(|octave| 0.45f64.powi(octave) * (3f64.powi(octave) * angle).sin()).sum::<f64>())
            * DVec2::from_angle(angle)
    };
    // Every half-line from the centre crosses the shore once, so a point's side is its radius's.
    let mut random = Random(5);
    let mut points = |scale: fn(f64) -> f64| -> Vec<[f64; 2]> {
        (0..2000)
            .map(|_| random.below(100_000))
            .enumerate()
            .map(|(count, index)| {
                (scale(0.9 * 0.1f64.powi(count as i32 % 4)) * shore(index).midpoint(shore(index + 1)))
                    .to_array()
            })
            .collect()
    };
    let (inside, outside) = (points(|gap| 1.0 - gap), points(|gap| 1.0 + gap));
    check_cover(
        &scene(&polygon(&(0..100_000).map(|index| shore(index).extend(0.0)).collect::<Vec<_>>())),
        &inside,
        &outside,
    );
}

#[test]
fn of_two_coplanar_faces_the_first_wins_everywhere_and_neither_shadows_the_other() {
    let mut random = Random(6);
    for sizes in [[1.0, 1.5], [1.0, 300.0], [300.0, 1.0]] {
        let (turn, place) = (random.rotation(), 100.0 * random.vector());
        let square = |size: f64| {
            polygon(
                &flat(&[[-1.0, -1.1], [1.2, -1.0], [1.0, 1.3], [-1.1, 1.0]])
                    .iter()
                    .map(|&corner| turn * (size * corner) + place)
                    .collect::<Vec<_>>(),
            )
        };
        let light = format!("[[light]]\ndirection = {:?}\n", (turn * DVec3::new(4.0, 0.0, -3.0)).to_array());
        let scene = scene(&format!(
            "environment.ambient = 0\n{light}{}",
            sizes.map(|size| square(size) + "material = { color = 1, highlight = 0 }\n").concat()
        ));
        let targets: Vec<DVec3> = (0..2000).map(|_| turn * random.vector().with_z(0.0) + place).collect();
        let rays: Vec<_> = targets
            .iter()
            .map(|&target| (target, 5.0 * random.vector() + turn.z_axis * 6.0))
            .map(|(target, back)| ray(target + back, -back))
            .collect();
        let mut view = options([64, 64], Show::Shaded);
        (view.eye, view.look_at, view.fov) =
            (Some((place + turn * DVec3::new(1.0, 2.0, 5.0)).into()), Some(place.into()), Some(12.0));
        for (backend, test) in tracers() {
            assert!(
                cast(&scene, backend, test, &rays).iter().all(|hit| hit.unwrap().object == 0),
                "{backend:?} {test:?} {sizes:?}"
            );
            assert!(
                draw(&mut renderer(&scene, backend, test), &view)
                    .pixels()
                    .iter()
                    .all(|pixel| (pixel[0] - 0.6).abs() < 1e-4)
            );
        }
    }
}

#[test]
fn slightly_warped_neighbours_cast_no_shadow_along_their_seam() {
    for warp in [0.008, 0.0008, 0.00008] {
        let quad = |side: f64| {
            polygon(
                &[[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 2.0, warp], [0.0, 2.0, 0.0]]
                    .map(|corner| DVec3::from(corner) * DVec3::new(side, 1.0, side)),
            )
        };
        let scene = scene(&format!(
            "environment.ambient = 0\nlight = [{{ position = [20, 0, 3] }}]\n{}{}",
            quad(-1.0),
            quad(1.0)
        ));
        for backend in BACKENDS {
            let picture = render(&scene, backend, &from_above([64, 8], [0.0, 1.8], 0.002, Show::Shaded));
            assert!(picture.pixels().iter().all(|pixel| pixel[0] > 0.05), "{backend:?} {warp}");
        }
    }
}
