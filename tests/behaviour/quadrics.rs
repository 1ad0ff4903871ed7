//! Quadrics against hits worked out from their equations.

use glam::{DMat3, DMat4, DVec3};
use quadray::{Scene, Show};

use crate::support::*;

/// Every type with a surface: an equation, its name, and Q's diagonal and linear parts.
const TYPES: [(&str, &str, [f64; 4], [f64; 3]); 13] = [
    ("x^2 + 2y^2 + 3z^2 = 2", "ellipsoid", [1.0, 2.0, 3.0, -2.0], [0.0; 3]),
    ("x^2 + y^2 - z^2 = 0.5", "hyperboloid of one sheet", [1.0, 1.0, -1.0, -0.5], [0.0; 3]),
    ("z^2 - x^2 - y^2 = 0.25", "hyperboloid of two sheets", [1.0, 1.0, -1.0, 0.25], [0.0; 3]),
    ("x^2 + 2y^2 = z^2", "elliptic cone", [1.0, 2.0, -1.0, 0.0], [0.0; 3]),
    ("z = x^2 + 2y^2", "elliptic paraboloid", [1.0, 2.0, 0.0, 0.0], [0.0, 0.0, -0.5]),
    ("z = x^2 - y^2", "hyperbolic paraboloid", [1.0, -1.0, 0.0, 0.0], [0.0, 0.0, -0.5]),
    ("x^2 + 2y^2 = 1", "elliptic cylinder", [1.0, 2.0, 0.0, -1.0], [0.0; 3]),
    ("x^2 - y^2 = 0.5", "hyperbolic cylinder", [1.0, -1.0, 0.0, -0.5], [0.0; 3]),
    ("y = x^2", "parabolic cylinder", [1.0, 0.0, 0.0, 0.0], [0.0, -0.5, 0.0]),
    ("x^2 = 4y^2", "intersecting planes", [1.0, -4.0, 0.0, 0.0], [0.0; 3]),
    ("z^2 = 1", "parallel planes", [0.0, 0.0, 1.0, -1.0], [0.0; 3]),
    ("z^2 = 0", "coincident planes", [0.0, 0.0, 1.0, 0.0], [0.0; 3]),
    ("x + 2z = 1", "plane", [0.0, 0.0, 0.0, -1.0], [0.5, 0.0, 1.0]),
];

fn matrix(diagonal: [f64; 4], linear: [f64; 3]) -> DMat4 {
    let mut q = DMat4::from_diagonal(diagonal.into());
    for (axis, term) in linear.into_iter().enumerate() {
        (q.col_mut(3)[axis], q.col_mut(axis)[3]) = (term, term);
    }
    q
}

/// What `scale = [1.2, 0.8, 1]`, `rotate = [25, -40, 70]` and `translate = [0.1, -0.2, 0.3]` mean.
fn object_from_world() -> DMat4 {
    let [x, y, z] = [25f64, -40.0, 70.0].map(f64::to_radians);
    let rotation = DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
    let linear = DMat4::from_mat3(rotation * DMat3::from_diagonal(DVec3::new(1.2, 0.8, 1.0)));
    (DMat4::from_translation(DVec3::new(0.1, -0.2, 0.3)) * linear).inverse()
}
const PLACED: &str = "scale = [1.2, 0.8, 1]\nrotate = [25, -40, 70]\ntranslate = [0.1, -0.2, 0.3]";

/// How far a hit may lie off its surface: ten f32 steps at the eye's distance. In t that is 1/cos as much.
const SURFACE_ERROR: f64 = 1e-5;

/// Checks a view down the z axis against the schoolbook roots of xᵀQx, where `keep` allows them.
fn check_against(scene: &Scene, q: DMat4, keep: impl Fn(DVec3) -> bool, label: &str) {
    for backend in BACKENDS {
        let mut renderer = renderer(scene, backend, Default::default());
        let [depth, normals] = [Show::Depth, Show::Normal]
            .map(|show| draw(&mut renderer, &from_above([24, 24], [0.013, 0.007], 4.0, show)));
        let mut hits = 0;
        for (x, y, found) in pixels(&depth) {
            let p = DVec3::new((f64::from(x) + 0.5) / 6.0 - 1.987, 2.007 - (f64::from(y) + 0.5) / 6.0, 10.0)
                .extend(1.0);
            let d = DVec3::NEG_Z.extend(0.0);
            let (a, b, c) = (d.dot(q * d), 2.0 * d.dot(q * p), p.dot(q * p));
            let root = (b * b - 4.0 * a * c).sqrt();
            let roots = if a.abs() < 1e-12 {
                [-c / b; 2]
            } else {
                [(-b - root) / (2.0 * a), (-b + root) / (2.0 * a)]
            };
            let valid =
                roots.into_iter().filter(|&t| t > 0.0 && t.is_finite() && keep((p + t * d).truncate()));
            let Some(t) = valid.reduce(f64::min) else {
                assert_eq!(found.x, 0.0, "{label} on {backend:?} at {x},{y} should miss");
                continue;
            };
            hits += 1;
            let normal = (q * (p + t * d)).truncate().normalize();
            assert!(
                (found.x - t).abs() * normal.z.abs() < SURFACE_ERROR,
                "{label} on {backend:?} at {x},{y}: t = {}, not {t}",
                found.x
            );
            let found = vector(normals.pixel(x, y));
            assert!(
                found.abs_diff_eq(normal * normal.z.signum(), 1e-3),
                "{label} on {backend:?} at {x},{y}: normal {found}"
            );
        }
        assert!(hits > 20, "{label} is hardly in view");
    }
}

/// The quadric in the world. A double plane is replaced by its square root, which has a gradient.
fn world_matrix(name: &str, diagonal: [f64; 4], linear: [f64; 3]) -> DMat4 {
    let q = if name == "coincident planes" {
        matrix([0.0; 4], [0.0, 0.0, 1.0])
    } else {
        matrix(diagonal, linear)
    };
    object_from_world().transpose() * q * object_from_world()
}

#[test]
fn every_type_from_its_equation_within_bounds() {
    for (equation, name, diagonal, linear) in TYPES {
        let bounds = "bounds = { min = [-1.5, -1.2, -1.4], max = [1.1, 1.5, 1.3] }";
        let scene =
            scene(&format!("[[object]]\ntype = 'quadric'\nequation = '{equation}'\n{bounds}\n{PLACED}"));
        let keep = |point| {
            let local = object_from_world().transform_point3(point);
            local.cmpge(DVec3::new(-1.5, -1.2, -1.4)).all() && local.cmple(DVec3::new(1.1, 1.5, 1.3)).all()
        };
        check_against(&scene, world_matrix(name, diagonal, linear), keep, name);
    }
}

#[test]
fn every_type_from_a_full_matrix_without_bounds() {
    for (_, name, diagonal, linear) in TYPES {
        let q = object_from_world().transpose() * matrix(diagonal, linear) * object_from_world();
        let text = format!("[[object]]\ntype = 'quadric'\nmatrix = {:?}", q.to_cols_array_2d());
        check_against(&scene(&text), world_matrix(name, diagonal, linear), |_| true, name);
        let info = Outcome::of(Folder::new().command("info -"), text.as_bytes()).text();
        assert!(info.contains(&format!("\n  {name} ")), "{name}: {info}");
    }
}

#[test]
fn the_compact_forms_are_the_quadrics_that_they_stand_for() {
    let turned = "rotate = [25, -40, 70]\ntranslate = [0.1, -0.2, 0.3]";
    for (placing, unscale) in [(PLACED, DVec3::ONE), (turned, DVec3::new(1.2, 0.8, 1.0))] {
        let local = DMat4::from_scale(unscale) * object_from_world();
        for (object, q) in [
            (
                "type = 'sphere'\nradius = 1.25\ncenter = [0, 0, 0]",
                matrix([1.0, 1.0, 1.0, -1.5625], [0.0; 3]),
            ),
            ("type = 'ellipsoid'\nradii = [2, 1, 0.5]", matrix([0.25, 1.0, 4.0, -1.0], [0.0; 3])),
            (
                "type = 'cylinder'\nbase = [0, 0, -1.5]\ntop = [0, 0, 1.5]\nradius = 1\nopen = true",
                matrix([1.0, 1.0, 0.0, -1.0], [0.0; 3]),
            ),
            // r = 0.75 - z/2
            (
                "type = 'cone'\nbase = [0, 0, -1.5]\ntop = [0, 0, 1.5]\nradius = 1.5\nopen = true",
                matrix([1.0, 1.0, -0.25, -0.5625], [0.0, 0.0, 0.375]),
            ),
        ] {
            let keep = |point| local.transform_point3(point).z.abs() <= 1.5;
            check_against(
                &scene(&format!("[[object]]\n{object}\n{placing}")),
                local.transpose() * q * local,
                keep,
                object,
            );
        }
    }
}

#[test]
fn disks_and_planes() {
    let local = object_from_world();
    let flat = local.transpose() * matrix([0.0, 0.0, 0.0, -1.0], [0.0, 0.0, 1.0]) * local;
    let disk = scene(&format!("[[object]]\ntype = 'disk'\ncenter = [0, 0, 0.5]\nradius = 1.5\n{PLACED}"));
    check_against(&disk, flat, |point| local.transform_point3(point).truncate().length() <= 1.5, "disk");
    let plane =
        scene(&format!("[[object]]\ntype = 'plane'\npoint = [7, 7, 0.5]\nnormal = [0, 0, -3]\n{PLACED}"));
    check_against(&plane, flat, |_| true, "plane");
}

#[test]
fn cylinders_cones_and_boxes_are_closed() {
    for object in [
        "type = 'cylinder'\nbase = [0, 0, -1]\ntop = [0, 0, 2]\nradius = 1",
        "type = 'cone'\nbase = [0, 0, -1]\ntop = [0, 0, 2]\nradius = 1\ntop_radius = 0.5",
        "type = 'box'\nmin = [-1, -1, -1]\nmax = [1, 1, 2]",
    ] {
        let scene = scene(&format!("[[object]]\n{object}"));
        for backend in BACKENDS {
            for (z, t) in [(1.0, 2.0), (-1.0, 1.0)] {
                assert_eq!(
                    render(&scene, backend, &along([0.1, 0.2, 0.0], [0.0, 0.0, z], Show::Depth)).pixel(0, 0)
                        [0],
                    t,
                    "{object}"
                );
            }
        }
    }
}

#[test]
fn a_negative_radius_shows_only_the_inside() {
    for text in ["s 0 0 0 -1", "c 0 0 -1 -1  0 0 1 -1"] {
        for backend in BACKENDS {
            let t = render(&nff(text), backend, &along([-3.0, 0.0, 0.0], [1.0, 0.0, 0.0], Show::Depth))
                .pixel(0, 0)[0];
            assert!((t - 4.0).abs() < 1e-5, "{text} on {backend:?}: {t}");
        }
    }
}

#[test]
fn a_quadric_with_nothing_to_draw_is_named_in_a_warning() {
    for (keys, warning) in [
        ("equation = 'x^2 + y^2 + z^2 = -1'", "no real points (imaginary ellipsoid)"),
        ("equation = 'x^2 + y^2 = -1'", "no real points (imaginary elliptic cylinder)"),
        ("equation = 'x^2 = -1'", "no real points (imaginary parallel planes)"),
        ("equation = '(x - 0.1)^2 + y^2 + z^2 = 0'", "a single point"),
        ("equation = 'x^2 + y^2 = 0'", "a single line"),
        ("equation = 'x^2 + y^2 = 1'\nbounds = { min = [2, 0, 0] }", "no points within its bounds"),
    ] {
        let scene = scene(&format!("[[object]]\ntype = 'quadric'\n{keys}"));
        assert!(matches!(scene.warnings(), [only] if only.contains(warning)), "{:?}", scene.warnings());
        for backend in BACKENDS {
            assert_eq!(render(&scene, backend, &options([2, 2], Show::Id)).pixels(), [[-1.0; 3]; 4]);
        }
    }
}
