//! Solids in TOML scenes, and what cuts and hiding do to any scene.

use glam::DVec3;
use quadray::{Hidden, Hit, InsideTest, Ray, Scene, Show, Visibility};

use crate::support::*;

fn solid(region: &str) -> String {
    format!("[[object]]\ntype = 'solid'\nregion = '{region}'\n")
}

/// An origin, a direction, and the distance and normal of the hit if there is one.
pub type Case = ([f64; 3], [f64; 3], Option<(f64, [f64; 3])>);

#[track_caller]
pub fn expect(scene: &Scene, cases: &[Case]) -> Vec<Option<Hit>> {
    let rays: Vec<Ray> = cases.iter().map(|case| ray(case.0, case.1)).collect();
    let [on_cpu, on_gpu] = BACKENDS.map(|backend| {
        let hits = cast(scene, backend, InsideTest::Auto, &rays);
        for (case, hit) in cases.iter().zip(&hits) {
            let is_right = match (case.2, hit) {
                (Some((t, normal)), Some(hit)) => {
                    (hit.t - t).abs() < 2e-5 * t.max(1.0)
                        && DVec3::from(normal).normalize().abs_diff_eq(hit.normal.into(), 1e-4)
                }
                (expected, found) => expected.is_none() && found.is_none(),
            };
            assert!(is_right, "{backend:?} {case:?}: {hit:?}");
        }
        hits
    });
    let names = |hits: &[Option<Hit>]| {
        hits.iter().map(|hit| hit.map(|hit| (hit.object, hit.location))).collect::<Vec<_>>()
    };
    assert_eq!(names(&on_cpu), names(&on_gpu));
    on_cpu
}

pub fn showing(scene: &Scene, hidden: &[&str], cuts: &[[f64; 4]]) -> Scene {
    let mut visibility = Visibility::default();
    visibility.hidden = hidden.iter().map(|text| text.parse::<Hidden>().unwrap()).collect();
    visibility.cuts = cuts.to_vec();
    scene.showing(&visibility).unwrap_or_else(|error| panic!("{error}"))
}

/// Each pixel of a view from above, 4 units high, against `height` at its x and y.
#[track_caller]
fn expect_heights(scene: &Scene, height: impl Fn(f64, f64) -> Option<f64>) {
    for backend in BACKENDS {
        let picture = render(scene, backend, &from_above([97, 97], [0.0, 0.0], 4.0, Show::Depth));
        for (column, row, depth) in pixels(&picture) {
            let [x, y] = [f64::from(column) - 48.0, 48.0 - f64::from(row)].map(|pixels| pixels * 4.0 / 97.0);
            let expected = height(x, y).map_or(0.0, |z| 10.0 - z);
            assert!((depth.x - expected).abs() < 2e-4, "{backend:?} at {x}, {y}: {} for {expected}", depth.x);
        }
    }
}

#[test]
fn a_sphere_minus_an_endless_cylinder_is_bounded_by_the_sphere() {
    let text = solid("x^2 + y^2 + z^2 < 2.25 & ~(x^2 + y^2 < 0.25)");
    expect_heights(&scene(&text), |x, y| {
        (0.25..2.25).contains(&(x * x + y * y)).then(|| (2.25 - x * x - y * y).sqrt())
    });
    expect(
        &scene(&text),
        &[
            ([0.0; 3], [1.0, 0.0, 0.0], Some((0.5, [-1.0, 0.0, 0.0]))),
            ([0.0, 0.0, -9.0], [0.0, 0.0, 1.0], None),
        ],
    );
    let folder = Folder::new();
    folder.write("a.toml", text);
    assert!(folder.run("info a.toml").text().contains("[-1.5, -1.5, -1.5] to [1.5, 1.5, 1.5]"));
}

#[test]
fn a_paraboloid_cut_by_a_finite_cylinder_is_drawn_however_it_is_turned() {
    let region = "z < x^2 + y^2 & x^2 + y^2 < 2 & -1 < z < 3";
    expect_heights(&scene(&solid(region)), |x, y| Some(x * x + y * y).filter(|&square| square < 2.0));
    // Rx(30°) then Rz(40°) takes the axis to this direction.
    let (tilt, turn) = (30f64.to_radians(), 40f64.to_radians());
    let axis = DVec3::new(tilt.sin() * turn.sin(), -tilt.sin() * turn.cos(), tilt.cos());
    let turned = scene(&(solid(region) + "rotate = [30, 0, 40]\nscale = 2"));
    expect(
        &turned,
        &[
            ((9.0 * axis).into(), (-axis).into(), Some((9.0, axis.into()))),
            ((-9.0 * axis).into(), axis.into(), Some((7.0, (-axis).into()))),
        ],
    );
}

#[test]
fn faces_that_coincide_leave_no_film_and_no_seam() {
    // The pocket's top is the block's, written another way.
    for top in ["z < 0.3", "3z < 0.9", "z + 0.2 < 0.5", "z^2 < 0.09", "-z > -0.1 - 0.2"] {
        let block = solid(&format!(
            "-1.5 < x < 1.5 & -1.5 < y < 1.5 & -1 < z < 0.3 & ~(x^2 + y^2 < 1 & z > -0.2 & {top})"
        ));
        let height = |x: f64, y: f64| {
            (x.abs().max(y.abs()) < 1.5).then_some(if x * x + y * y < 1.0 { -0.2 } else { 0.3 })
        };
        expect_heights(&scene(&block), height);
    }
    let halves = scene(&solid("x^2 + y^2 + z^2 < 1 & 3x < 0.3 | x^2 + y^2 + z^2 < 1 & x > 0.1"));
    expect(
        &halves,
        &[
            ([-0.5, 0.0, 0.0], [1.0, 0.0, 0.0], Some((1.5, [-1.0, 0.0, 0.0]))),
            ([0.1, 0.0, 5.0], [0.0, 0.0, -1.0], Some((5.0 - 0.99f64.sqrt(), [0.1, 0.0, 0.99f64.sqrt()]))),
        ],
    );
}

#[test]
fn a_foil_is_not_taken_for_a_coincidence() {
    expect_heights(&scene(&solid("x^2 + y^2 < 2 & 1 < z < 1.000004")), |x, y| {
        (x * x + y * y < 2.0).then_some(1.0)
    });
}

#[test]
fn from_inside_a_solid_its_inner_wall_is_seen_and_lit() {
    let ball = scene(&solid("x^2 + y^2 + z^2 < 4"));
    expect(
        &ball,
        &[
            ([0.0; 3], [0.0, 1.0, 0.0], Some((2.0, [0.0, -1.0, 0.0]))),
            ([2.0, 0.0, 0.0], [-1.0, 0.0, 0.0], Some((4.0, [1.0, 0.0, 0.0]))),
            ([2.0, 0.0, 0.0], [1.0, 1.0, 0.0], None),
        ],
    );
    let mut view = along([0.5, 0.0, 0.0], [0.0, 1.0, 0.2], Show::Shaded);
    view.size = Some([48, 48]);
    let [on_cpu, on_gpu] = BACKENDS.map(|backend| render(&ball, backend, &view));
    assert!(share_differing(&on_cpu, &on_gpu, 1e-3) == 0.0 && on_cpu.pixel(24, 24)[0] > 0.3);
}

#[test]
fn a_solid_casts_shadows_mirrors_and_refracts_as_the_same_sphere_does() {
    let surroundings = "camera = { eye = [1, -7, 3], look_at = [0, 0, 0] }\nlight = [{ position = [3, -2, 9] }]\n\
        [[object]]\ntype = 'plane'\npoint = [0, 0, -1.2]\n\
        [[object]]\ntype = 'box'\nmin = [-2, 2, -1]\nmax = [0, 3, 1]\nmaterial = { color = [1, 0, 0] }\n";
    for material in ["color = [0, 1, 0]", "reflect = 0.8", "transmit = 0.9, color = [0.6, 0.9, 1]"] {
        let with = |object: String| scene(&format!("{surroundings}{object}material = {{ {material} }}"));
        let sphere = render(
            &with("[[object]]\ntype = 'sphere'\nradius = 1\n".into()),
            BACKENDS[0],
            &options([160, 120], Show::Shaded),
        );
        for backend in BACKENDS {
            let picture = render(
                &with(solid("x^2 + y^2 + z^2 < 1 & (z < 0.3 | z > 0)")),
                backend,
                &options([160, 120], Show::Shaded),
            );
            assert!(share_differing(&sphere, &picture, 2e-3) < 1e-3, "{material} on {backend:?}");
        }
    }
}

#[test]
fn light_is_tinted_at_every_face_of_a_glass_solid() {
    let text = "environment = { ambient = 0 }\nlight = [{ direction = [0, 0, -1] }]\n\
        [[object]]\ntype = 'plane'\nmaterial = { color = 1, highlight = 0 }\n"
        .to_owned()
        + &solid("x^2 + y^2 < 1 & (1 < z < 2 | 3 < z < 4)")
        + "material = { transmit = 0.5 }";
    for backend in BACKENDS {
        let lit = render(&scene(&text), backend, &along([3.0, 0.0, 0.5], [-3.0, 0.0, -0.5], Show::Shaded))
            .pixel(0, 0)[0];
        assert!((lit - 0.0625).abs() < 1e-5, "{backend:?}: {lit}");
    }
}

#[test]
fn glass_solids_that_touch_refract_from_one_index_to_the_other() {
    let layer = |region: &str, ior: f64| {
        solid(region) + &format!("material = {{ transmit = 1, ior = {ior}, highlight = 0 }}\n")
    };
    let layers = [layer("1 < z < 2", 1.5), layer("0 < z < 1", 2.0)];
    // Snell's law carries a ray from 45° this far sideways, down to a spot at z = -1.
    let sideways = 2.0 + [1.5f64, 2.0].map(|ior| (0.5f64.sqrt() / ior).asin().tan()).iter().sum::<f64>();
    let spot = format!(
        "environment = {{ background = 0, ambient = 1 }}\nlight = [{{ direction = [0, 0, -1], color = 0 }}]\nrender.depth = 4\n\
         [[object]]\ntype = 'disk'\ncenter = [{sideways}, 0, -1]\nradius = 0.001\nmaterial.color = 1\n"
    );
    for (backend, [first, second]) in
        BACKENDS.into_iter().flat_map(|backend| [(backend, [0, 1]), (backend, [1, 0])])
    {
        let scene = scene(&format!("{spot}{}{}", layers[first], layers[second]));
        let seen = |origin, direction| {
            f64::from(render(&scene, backend, &along(origin, direction, Show::Shaded)).pixel(0, 0)[0])
        };
        // Head on, an interface reflects ((a - b) / (a + b))².
        let passed = (1.0 - 0.04) * (1.0 - 1.0 / 49.0) * (1.0 - 1.0 / 9.0);
        assert!((seen([sideways, 0.0, 3.0], [0.0, 0.0, -1.0]) - passed).abs() < 1e-5, "{backend:?} {first}");
        assert!(seen([0.0, 0.0, 3.0], [1.0, 0.0, -1.0]) > 0.7, "{backend:?} {first}");
    }
}

#[test]
fn a_cut_caps_solids_opens_surfaces_and_keeps_what_lies_in_its_plane() {
    let text = solid("(x + 1)^2 + y^2 + z^2 < 0.64")
        + "[[object]]\ntype = 'sphere'\ncenter = [1, 0, 0]\nradius = 0.8\n\
           [[object]]\ntype = 'disk'\ncenter = [0, 1.4, 0.25]\nradius = 0.5";
    expect_heights(&showing(&scene(&text), &[], &[[0.0, 0.0, 4.0, -1.0], [0.0, -1.0, 0.0, -0.5]]), |x, y| {
        let square = 0.64 - (x.abs() - 1.0).powi(2) - y * y;
        match x {
            _ if x.hypot(y - 1.4) < 0.5 => Some(0.25),
            _ if y < -0.5 || square < 0.0 => None,
            ..0.0 => Some(square.sqrt().min(0.25)),
            _ => Some(if square.sqrt() < 0.25 { square.sqrt() } else { -square.sqrt() }),
        }
    });
    let cut = showing(&scene(&text), &[], &[[0.0, 0.0, 1.0, 0.0]]);
    expect(
        &cut,
        &[
            ([-1.0, 0.0, 3e4], [0.0, 0.0, -1.0], Some((3e4, [0.0, 0.0, 1.0]))),
            ([-1.0, 0.0, -0.5], [0.0, 0.0, 1.0], Some((0.5, [0.0, 0.0, -1.0]))),
            ([-9.0, 0.0, 0.1], [1.0, 0.0, 0.0], None),
        ],
    );
}

#[test]
fn what_is_cut_away_or_hidden_casts_no_shadow() {
    let text = "environment = { ambient = 0 }\nlight = [{ direction = [0, 0, -1] }]\nmaterial.roof = {}\n\
        [[object]]\ntype = 'plane'\nmaterial = { color = 1, highlight = 0 }\n\
        [[object]]\ntype = 'sphere'\ncenter = [0, 0, 3]\nradius = 1\nmaterial = 'roof'";
    let cases = [
        (scene(text), 0.0),
        (showing(&scene(text), &["material:Roof"], &[]), 1.0),
        (showing(&scene(text), &[], &[[0.0, 0.0, 1.0, -1.0]]), 1.0),
    ];
    for ((scene, expected), backend) in cases.iter().flat_map(|case| BACKENDS.map(|backend| (case, backend)))
    {
        let lit =
            render(scene, backend, &along([3.0, 0.0, 0.5], [-3.0, 0.0, -0.5], Show::Shaded)).pixel(0, 0)[0];
        assert!((lit - expected).abs() < 1e-5, "{backend:?}: {lit}");
    }
}

#[test]
fn a_solid_coloured_by_cell_looks_like_any_other_object_in_its_place() {
    let mut by_cell = quadray::Visibility::default();
    by_cell.color_by = quadray::ColorBy::Cell;
    let picture = |object: &dyn Fn(u32) -> String, backend| {
        let objects = ["{ color = [1, 0, 0] }", "{ transmit = 0.9 }", "{ reflect = 0.9 }"].iter().zip(0..);
        let text: String = objects
            .map(|(material, index)| format!("[[object]]\n{}\nmaterial = {material}\n", object(3 * index)))
            .collect();
        render(
            &scene(&text).showing(&by_cell).unwrap(),
            backend,
            &from_above([90, 30], [3.0, 0.0], 3.0, Show::Shaded),
        )
    };
    let spheres =
        picture(&|x| format!("type = 'sphere'\nradius = 1\ncenter = [{x}, 0, 0]"), quadray::Backend::Cpu);
    assert!(spheres.pixel(15, 15) != spheres.pixel(45, 15) && spheres.pixel(45, 15) != spheres.pixel(75, 15));
    for backend in BACKENDS {
        let solids = picture(&|x| format!("type = 'solid'\nregion = '(x - {x})^2 + y^2 + z^2 < 1'"), backend);
        assert_eq!(share_differing(&spheres, &solids, 1e-3), 0.0, "{backend:?}");
    }
}

#[test]
fn words_chains_and_any_sign_of_the_equation_say_the_same() {
    for region in [
        "x^2 + y^2 + z^2 <= 1 and not (z > 0.5 or z < -0.5)",
        "-(x^2 + y^2 + z^2) > -1 && 0.5 ≥ z ≥ -0.5",
        "~(1 < (x^2 + y^2) + z^2 || (z - 0.5)(z + 0.5) > 0) & x^2 + 1 > 0 & ~(y^2 < 0)",
    ] {
        expect_heights(&scene(&solid(region)), |x, y| {
            Some(1.0 - x * x - y * y).filter(|&square| square > 0.0).map(|square| square.sqrt().min(0.5))
        });
    }
}

#[test]
fn a_mistake_in_a_region_is_pointed_at() {
    for (region, message) in [
        ("x^2 + y^2 = 1", "3:21: a solid is bounded by inequalities"),
        ("x < 1 & (y < 1 | z < 1", "3:19: this `(` is never closed"),
        ("x < 1 & & y < 1", "3:19: expected a half-space"),
        ("x < 1 |", "the region ends where a half-space should be"),
        ("x < 1 & x^3 < 1", "3:20"),
        ("(x < 1) (y < 1)", "3:19: expected `&` or `|`"),
        (&format!("{}x < 1", "~".repeat(100_000)), "nested at most 256 deep"),
    ] {
        let error = Scene::from_toml(&solid(region)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(scene(&solid("x < 0 & x > 1")).warnings()[0].contains("no volume"));
}
