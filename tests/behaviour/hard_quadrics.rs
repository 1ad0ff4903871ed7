//! Quadrics that have broken other tracers, on both back ends.

use glam::DVec3;
use quadray::{Backend, Hit, Ray, RenderOptions, Scene, Show};

use crate::support::*;

fn quadric(equation: &str, more: &str) -> Scene {
    scene(&format!("[[object]]\ntype = 'quadric'\nequation = '{equation}'\n{more}"))
}

/// The ray's hit on each back end, through `cast`, and its depth as the only pixel of a picture.
fn answers(scene: &Scene, ray: Ray) -> Vec<(Option<Hit>, f64)> {
    let depth = |backend| {
        f64::from(render(scene, backend, &along(ray.origin, ray.direction, Show::Depth)).pixel(0, 0)[0])
    };
    BACKENDS.map(|backend| (cast(scene, backend, Default::default(), &[ray])[0], depth(backend))).into()
}

#[track_caller]
fn check(scene: &Scene, origin: [f64; 3], direction: [f64; 3], expected: Option<f64>) {
    for (hit, depth) in answers(scene, ray(origin, direction)) {
        assert_eq!(
            (hit.is_some(), depth != 0.0),
            (expected.is_some(), expected.is_some()),
            "{hit:?}, depth {depth}"
        );
        if let (Some(hit), Some(t)) = (hit, expected) {
            assert!((hit.t - t).abs() < 1e-5 && (depth - t).abs() < 1e-5, "{hit:?}, depth {depth}, not {t}");
            assert!(
                DVec3::from(hit.normal).is_normalized()
                    && DVec3::from(hit.normal).dot(direction.into()) <= 0.0
            );
        }
    }
}

const DOWN: [f64; 3] = [0.0, 0.0, -1.0];
const RIGHT: [f64; 3] = [1.0, 0.0, 0.0];

#[test]
fn a_vanishing_leading_coefficient() {
    check(&quadric("z = 1", ""), [0.0, 0.0, 3.0], DOWN, Some(2.0));
    check(&quadric("z = x^2 + y^2", ""), [1.0, 0.0, 5.0], DOWN, Some(4.0));
    check(&quadric("x^2 + y^2 = z^2", ""), [-1.0, 0.0, 2.0], [1.0, 0.0, -1.0], Some(1.5 * 2f64.sqrt()));
    let cone =
        scene("object = [{ type = 'cone', base = [0, 0, 3], top = [0, 0, 0], radius = 3, open = true }]");
    check(&cone, [-1.0, 0.0, 2.0], [1.0, 0.0, -1.0], Some(1.5 * 2f64.sqrt()));
    // Nearly along the axis, the far root is 1e18 away and the near one must not suffer.
    check(&quadric("z = x^2 + y^2", ""), [1.0, 0.0, 5.0], [1e-9, 0.0, -1.0], Some(4.0));
}

#[test]
fn through_a_cone_s_apex() {
    let compact =
        scene("object = [{ type = 'cone', base = [0, 0, -2], top = [0, 0, 0], radius = 2, open = true }]");
    for scene in [quadric("x^2 + y^2 = z^2", ""), compact] {
        for (hit, depth) in answers(&scene, ray([0.0, 0.0, 1.0], DOWN)) {
            assert!(
                hit.is_none_or(|hit| (hit.t - 1.0).abs() < 1e-6 && DVec3::from(hit.normal).is_normalized()),
                "{hit:?}"
            );
            assert!(depth == 0.0 || (depth - 1.0).abs() < 1e-6);
        }
    }
}

#[test]
fn a_tilted_open_cylinder_seen_along_its_axis_is_empty() {
    let axis = DVec3::new(1.0, 2.0, 3.0);
    let mut view = options([48, 48], Show::Id);
    (view.eye, view.look_at, view.ortho) = (Some((5.0 * axis).into()), Some([0.0; 3]), Some(3.0));
    let compact = scene(
        "object = [{ type = 'cylinder', base = [-1, -2, -3], top = [1, 2, 3], radius = 1, open = true }]",
    );
    for scene in [compact, quadric("x^2 + y^2 + z^2 - (x + 2y + 3z)^2 / 14 = 1", "")] {
        for backend in BACKENDS {
            assert!(
                render(&scene, backend, &view).pixels().iter().all(|pixel| pixel[0] < 0.0),
                "{backend:?}"
            );
        }
    }
}

#[test]
fn square_to_a_cylinder_along_a_ruling_clipped_and_from_within() {
    check(&quadric("x^2 + y^2 = 1", ""), [-3.0, 0.0, 0.0], RIGHT, Some(2.0));
    check(&quadric("z = x*y", ""), [-3.0, 0.0, 0.0], RIGHT, None);
    check(&quadric("z = x*y", ""), [0.0; 3], RIGHT, None);
    check(&quadric("z = x*y", ""), [-3.0, 0.7, -2.1], [1.0, 0.0, 0.7], None);
    check(
        &quadric("x^2 + y^2 + z^2 = 1", "bounds = { min = [0, -inf, -inf] }"),
        [-3.0, 0.0, 0.0],
        RIGHT,
        Some(4.0),
    );
    for scene in [quadric("x^2 + y^2 + z^2 = 1", ""), nff("s 0 0 0 1")] {
        check(&scene, [0.0; 3], [1.0, 2.0, 3.0], Some(1.0));
        // From the surface itself, outward and inward.
        check(&scene, [0.6, 0.8, 0.0], [0.6, 0.8, 0.0], None);
        check(&scene, [0.6, 0.8, 0.0], [-0.6, -0.8, 0.0], Some(2.0));
    }
}

#[test]
fn coefficients_of_any_magnitude_or_sign_give_the_same_surface() {
    let mut random = Random(8);
    for _ in 0..4 {
        let upper = glam::DMat4::from_cols_array(&[0; 16].map(|_| random.number()));
        let picture = |factor: f64, backend| {
            let matrix = ((upper + upper.transpose()) * factor).to_cols_array_2d();
            render(
                &scene(&format!("object = [{{ type = 'quadric', matrix = {matrix:?} }}]")),
                backend,
                &from_above([32, 32], [0.0; 2], 8.0, Show::Depth),
            )
        };
        let expected = picture(1.0, Backend::Cpu);
        assert!(expected.pixels().iter().any(|pixel| pixel[0] > 0.0));
        for (factor, backend) in [1e-20, 1e20, -1.0, 1e-150, -1e55]
            .into_iter()
            .flat_map(|factor| BACKENDS.map(|backend| (factor, backend)))
        {
            assert_eq!(
                share_differing(&expected, &picture(factor, backend), 1e-4),
                0.0,
                "{factor} on {backend:?}"
            );
        }
    }
}

#[test]
fn pairs_of_planes() {
    for (equation, origin, t) in [
        ("x^2 = 1", [-3.0, 0.0, 0.0], 2.0),
        ("x^2 = 1", [0.0; 3], 1.0),
        ("x*y = 0", [-3.0, 2.0, 0.0], 3.0),
        ("x*y = 0", [-3.0, 1e-3, 0.0], 3.0),
        ("x^2 = 0", [-3.0, 1.0, 2.0], 3.0),
        ("x^2 - 0.2x + 0.01 = 0", [-3.0, 1.0, 2.0], 3.1),
    ] {
        check(&quadric(equation, ""), origin, RIGHT, Some(t));
    }
    check(&quadric("x*y = 0", ""), [2.0, 3.0, 0.0], [0.0, -1.0, 0.0], Some(3.0));
    assert!(quadric("x^2 + y^2 + z^2 = -1", "").warnings()[0].contains("no real points"));
}

#[test]
fn a_small_sphere_from_ten_million_away() {
    let turn = Random(9).rotation();
    let far_company = "[[object]]\ntype = 'sphere'\nradius = 1\ncenter = [-3e7, 3e7, 0]\n[[object]]\ntype = 'plane'\npoint = [0, 0, -1e8]";
    for sphere in ["type = 'sphere'\nradius = 0.1", "type = 'quadric'\nequation = 'x^2 + y^2 + z^2 = 0.01'"] {
        for (company, turn) in [("", glam::DMat3::IDENTITY), ("", turn), (far_company, turn)] {
            let scene = scene(&format!("[[object]]\n{sphere}\n{company}"));
            let rays = [0.095, 0.105].map(|y| ray(turn * DVec3::new(-1e7, y, 0.0), turn.x_axis));
            for backend in BACKENDS {
                let hits = cast(&scene, backend, Default::default(), &rays);
                let t = hits[0].filter(|hit| hit.object == 0).expect("a hit").t;
                assert!(
                    (t - (1e7 - 0.000975f64.sqrt())).abs() < 5e-3 && hits[1].is_none_or(|hit| hit.object > 0),
                    "{backend:?} {hits:?}"
                );
            }
        }
    }
}

fn looking(eye: DVec3, look_at: DVec3) -> RenderOptions {
    let mut view = options([96, 96], Show::Shaded);
    (view.eye, view.look_at) = (Some(eye.into()), Some(look_at.into()));
    view
}

#[test]
fn a_sphere_far_from_the_origin_or_from_the_eye_looks_the_same() {
    let back = DVec3::new(2.0, -3.0, 1.0).normalize();
    let far = DVec3::new(8e5, 0.0, 0.0);
    let matrix = "type = 'quadric', matrix = [[1, 0, 0, -8e5], [0, 1, 0, 0], [0, 0, 1, 0], [-8e5, 0, 0, 639999999999]]";
    let picture = |object: &str, center: DVec3, distance: f64, lens: (Option<f64>, Option<f64>), backend| {
        let mut view = looking(center + distance * back, center);
        (view.fov, view.ortho) = lens;
        // The speck keeps the scene's own origin and the start of its bounds away from the sphere.
        let speck = (center + 2.0 * distance * back + 9.0).to_array();
        render(
            &scene(&format!(
                "object = [{{ {object} }}, {{ type = 'sphere', radius = 1e-3, center = {speck:?} }}]"
            )),
            backend,
            &view,
        )
    };
    let (unit, ortho) = ("type = 'sphere', radius = 1", (None, Some(2.5)));
    let expected = picture(unit, DVec3::ZERO, 4.0, ortho, Backend::Cpu);
    for backend in BACKENDS {
        for (object, center, distance, lens) in [
            ("type = 'sphere', radius = 1, center = [8e5, 0, 0]", far, 4.0, ortho),
            ("type = 'quadric', equation = '(x - 800000)^2 + y^2 + z^2 = 1'", far, 4.0, ortho),
            (matrix, far, 4.0, ortho),
            (unit, DVec3::ZERO, 1e4, ortho),
            (unit, DVec3::ZERO, 1e7, (Some(2.0 * 1.25e-7f64.to_degrees()), None)),
        ] {
            assert_eq!(
                share_differing(&expected, &picture(object, center, distance, lens, backend), 1e-3),
                0.0,
                "{object} from {distance} on {backend:?}"
            );
        }
    }
}

#[test]
fn a_tiny_ball_s_shadow_touches_it_on_a_huge_ground() {
    let light = DVec3::new(0.6, 0.0, 0.8);
    let (center, eye) = (DVec3::new(0.0, 0.0, 1e-3), DVec3::new(1e-3, -8e-3, 2e-3));
    for ground in [
        "type = 'sphere', center = [0, 0, -1e4], radius = 1e4",
        "type = 'quadric', equation = 'x^2 + y^2 + z^2 + 20000 z = 0'",
    ] {
        let scene = scene(&format!(
            "environment = {{ ambient = 0, background = 0 }}\nlight = [{{ direction = [-0.6, 0, -0.8] }}]\nmaterial.white = {{ color = 1, highlight = 0 }}
             object = [{{ {ground}, material = 'white' }}, {{ type = 'sphere', center = [0, 0, 1e-3], radius = 1e-3, material = 'white' }}]"
        ));
        // How far along the line of sight `look_at` lies must not matter.
        for (backend, reach) in
            BACKENDS.into_iter().flat_map(|backend| [1.0, 1e6].map(|reach| (backend, reach)))
        {
            let forward = -eye.normalize();
            let right = forward.cross(DVec3::Z).normalize();
            let mut view = looking(eye, eye - reach * eye);
            view.fov = Some(2.0 * 0.2f64.atan().to_degrees());
            for (x, y, found) in pixels(&render(&scene, backend, &view)) {
                let d = (forward
                    + (f64::from(x) - 47.5) / 240.0 * right
                    + (47.5 - f64::from(y)) / 240.0 * right.cross(forward))
                .normalize();
                // Here the ground is flat to 1e-6 of the ball.
                let (passing, on_ground) = ((center - eye).cross(d).length(), eye - eye.z / d.z * d);
                let shadowing = (center - on_ground).cross(light).length();
                let expected = if passing < 1e-3 {
                    ((eye - center + ((center - eye).dot(d) - (1e-6 - passing * passing).sqrt()) * d)
                        .dot(light)
                        / 1e-3)
                        .max(0.0)
                } else {
                    if shadowing < 1e-3 { 0.0 } else { 0.8 }
                };
                let is_on_an_edge = (passing - 1e-3).abs() < 1e-7 || (shadowing - 1e-3).abs() < 1e-7;
                assert!(
                    (found.x - expected).abs() < 1e-3 || is_on_an_edge,
                    "{ground} on {backend:?} at {x},{y}: {found}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn a_secondary_ray_does_not_skip_a_surface_just_above_its_start() {
    // Seen from below, the floor is lit only through the gap under a lid, which a steep light is not.
    for (backend, gap) in [(Backend::Gpu, 2e-5), (Backend::Cpu, 1e-12)] {
        for (floor, lid) in [
            (
                "type = 'plane', normal = [1, 2, 2]".to_owned(),
                format!(
                    "type = 'disk', normal = [1, 2, 2], radius = 2, center = {:?}",
                    [1.0, 2.0, 2.0].map(|x| x * gap / 3.0)
                ),
            ),
            ("type = 'sphere', radius = 1".to_owned(), format!("type = 'sphere', radius = {}", 1.0 + gap)),
        ] {
            // The lid is clear glass that does not bend, and halves the light at each crossing.
            let scene = scene(&format!(
                "environment = {{ ambient = 0, background = 0 }}\nlight = [{{ direction = [-1, -2, -2] }}]
                 object = [{{ {floor}, material = {{ color = 1, highlight = 0 }} }}, {{ {lid}, material = {{ transmit = 0.5, diffuse = 0, ior = 1, highlight = 0 }} }}]"
            ));
            let mut view = looking(DVec3::new(1.0, 2.0, 2.0), DVec3::ZERO);
            view.fov = Some(1.0);
            assert!(
                render(&scene, backend, &view).pixels().iter().all(|pixel| (pixel[0] - 0.25).abs() < 1e-3),
                "{floor} on {backend:?}"
            );
        }
    }
}

#[test]
fn an_eye_or_a_light_in_an_endless_plane_gives_no_speckle() {
    let scene = scene(
        "light = [{ position = [3, 0, -1] }]\nobject = [{ type = 'plane', normal = [1, 2, 3] }, { type = 'sphere', center = [0, 0, 1], radius = 1 }]",
    );
    for eye in [DVec3::new(6.0, -6.0, 2.0), DVec3::new(5.0, -8.0, 4.0)] {
        let [cpu, gpu] = BACKENDS.map(|backend| render(&scene, backend, &looking(eye, DVec3::Z)));
        assert!(share_differing(&cpu, &gpu, 1e-3) < 0.001, "from {eye}");
    }
}

#[test]
fn info_names_all_17_types_wherever_they_lie() {
    let mut random = Random(10);
    for (form, name) in [
        ("X^2 + 2Y^2 + 3Z^2 = 1", "ellipsoid"),
        ("X^2 + 2Y^2 + 3Z^2 = -1", "imaginary ellipsoid"),
        ("X^2 + 2Y^2 - Z^2 = 1", "hyperboloid of one sheet"),
        ("X^2 + 2Y^2 - Z^2 = -1", "hyperboloid of two sheets"),
        ("X^2 + 2Y^2 - Z^2 = 0", "elliptic cone"),
        ("X^2 + 2Y^2 + Z^2 = 0", "imaginary cone"),
        ("X^2 + 2Y^2 = Z", "elliptic paraboloid"),
        ("X^2 - 2Y^2 = Z", "hyperbolic paraboloid"),
        ("X^2 + 2Y^2 = 1", "elliptic cylinder"),
        ("X^2 + 2Y^2 = -1", "imaginary elliptic cylinder"),
        ("X^2 - 2Y^2 = 1", "hyperbolic cylinder"),
        ("X^2 = Y", "parabolic cylinder"),
        ("X^2 - 2Y^2 = 0", "intersecting planes"),
        ("X^2 + 2Y^2 = 0", "imaginary intersecting planes"),
        ("X^2 = 1", "parallel planes"),
        ("X^2 = -1", "imaginary parallel planes"),
        ("X^2 = 0", "coincident planes"),
    ] {
        let mut text = String::new();
        for index in 0..40 {
            let (turn, place) = (random.rotation(), [0.0, 1.0, 300.0, 3e4][index % 4] * random.vector());
            let axis = |row: DVec3| {
                format!(
                    "({:?} (x - {:?}) + {:?} (y - {:?}) + {:?} (z - {:?}))",
                    row.x, place.x, row.y, place.y, row.z, place.z
                )
            };
            let equation = form
                .replace('X', &axis(turn.x_axis))
                .replace('Y', &axis(turn.y_axis))
                .replace('Z', &axis(turn.z_axis));
            text += &format!("[[object]]\ntype = 'quadric'\nequation = '{equation}'\n");
        }
        let info = Outcome::of(Folder::new().command("info -"), text.as_bytes()).text();
        assert!(
            info.lines().any(|line| line.starts_with(&format!("  {name} ")) && line.ends_with(" 40")),
            "{name}:\n{info}"
        );
    }
}
