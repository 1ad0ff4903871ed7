//! Glass within glass, and the other faults of a picture that no single ray shows.

use glam::{DVec2, DVec3};
use quadray::{Backend, Integrator, Show};

use crate::conformance::corpus;
use crate::support::*;

const INTEGRATORS: [Integrator; 2] = [Integrator::Whitted, Integrator::Path];

fn reflectance(from: f64, to: f64, sine: f64) -> f64 {
    let (cos_in, cos_out) = ((1.0 - sine * sine).sqrt(), (1.0 - (sine * from / to).powi(2)).sqrt());
    let amplitude = |a: f64, b: f64| ((a * cos_in - b * cos_out) / (a * cos_in + b * cos_out)).powi(2);
    0.5 * (amplitude(from, to) + amplitude(to, from))
}

/// In concentric shells n r sin θ is constant, so a ray that is aimed b from the centre has sin θ = b / n r.
#[test]
fn a_ray_bends_at_each_shell_by_the_two_media_that_meet_there() {
    let aim = 0.4;
    // A bubble in glass, and a glass ball in water.
    for [outer, inner] in [[1.5, 1.0], [1.33, 1.7]] {
        let steps = [(1.0, outer, 1.2), (outer, inner, 0.9)];
        let turn: f64 = steps
            .iter()
            .map(|&(from, to, radius): &(f64, f64, f64)| {
                2.0 * ((aim / (from * radius)).asin() - (aim / (to * radius)).asin())
            })
            .sum();
        let passed: f64 = steps
            .iter()
            .map(|&(from, to, radius)| (1.0 - reflectance(from, to, aim / (from * radius))).powi(2))
            .product();
        let heading = DVec2::from_angle(-turn);
        let target = 20.0 * heading + aim * heading.perp();
        let glass = |radius: f64, ior: f64| {
            format!(
                "{{ type = 'sphere', radius = {radius}, material = {{ transmit = 1, ior = {ior}, highlight = 0 }} }}"
            )
        };
        let scene = scene(&format!(
            "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ position = [0, 0, 9], color = 0 }}]
             object = [{}, {}, {{ type = 'sphere', center = [{}, {}, 0], radius = 0.01, material.emit = 1 }}]",
            glass(1.2, outer), glass(0.9, inner), target.x, target.y
        ));
        for backend in BACKENDS {
            let found = render(&scene, backend, &along([-5.0, aim, 0.0], [1.0, 0.0, 0.0], Show::Shaded))
                .pixel(0, 0)[0];
            assert!(
                (f64::from(found) - passed).abs() < 1e-4,
                "{backend:?}, {inner} in {outer}: {found}, not {passed}"
            );
        }
    }
}

/// Head on, a boundary passes 1 - ((a - b) / (a + b))², whether the drink touches its glass or overlaps it.
#[test]
fn a_drink_that_touches_or_overlaps_its_glass_has_no_air_between() {
    let passed = [(1.0, 1.5), (1.5, 1.33), (1.33, 1.0)]
        .map(|(from, to)| 1.0 - reflectance(from, to, 0.0))
        .iter()
        .product::<f64>();
    for start in [1.0, 0.9] {
        let slab = |from: f64, to: f64, ior: f64| {
            format!(
                "{{ type = 'box', min = [{from}, -1, -1], max = [{to}, 1, 1], material = {{ transmit = 1, ior = {ior}, highlight = 0 }} }}"
            )
        };
        let scene = scene(&format!(
            "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ position = [0, 0, 9], color = 0 }}]
             object = [{}, {}, {{ type = 'plane', point = [5, 0, 0], normal = [1, 0, 0], material.emit = 1 }}]",
            slab(0.0, 1.0, 1.5), slab(start, 2.0, 1.33)
        ));
        for backend in BACKENDS {
            let found = render(&scene, backend, &along([-5.0, 0.1, 0.2], [1.0, 0.0, 0.0], Show::Shaded))
                .pixel(0, 0)[0];
            assert!(
                (f64::from(found) - passed).abs() < 2e-4,
                "{backend:?}, from {start}: {found}, not {passed}"
            );
        }
    }
}

#[test]
fn a_shadow_ray_on_a_seam_is_tinted_once() {
    let folder = Folder::new();
    folder.write(
        "pane.obj",
        "v -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\nv 0 0 1\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n",
    );
    let glass = "material = { transmit = 1, color = 0.5 }";
    let corners = ["[-1, -1, 1]", "[1, -1, 1]", "[1, 1, 1]", "[-1, 1, 1]"];
    let triangle = |at: usize| {
        format!(
            "{{ type = 'polygon', vertices = [{}, {}, [0, 0, 1]], {glass} }},",
            corners[at],
            corners[(at + 1) % 4]
        )
    };
    for pane in [format!("{{ type = 'mesh', file = 'pane.obj', {glass} }}"), (0..4).map(triangle).collect()] {
        let scene = folder.scene(
            "a.toml",
            format!(
                "environment.ambient = 0\nlight = [{{ direction = [0, 0, -1] }}]
                 object = [{{ type = 'plane', material = {{ color = 1, highlight = 0 }} }}, {pane}]"
            ),
        );
        for backend in BACKENDS {
            // Every third pixel or so is under an edge, and the middle one under a corner.
            let mut options = from_above([5, 5], [0.0, 0.0], 1.25, Show::Shaded);
            options.eye = Some([0.0, 0.0, 0.5]);
            assert!(
                pixels(&render(&scene, backend, &options))
                    .all(|(.., pixel)| pixel.abs_diff_eq(DVec3::splat(0.5), 1e-5)),
                "{backend:?}: {pane}"
            );
        }
    }
}

/// Stokes's sum for n surfaces that each reflect r is (1 - r) / (1 + (n - 1) r). Beyond the panes is a mirror, which shows a lamp.
#[test]
fn with_no_depth_stated_a_ray_goes_through_many_panes_and_on_to_a_mirror() {
    let panes = (0..10).map(|x| format!("{{ type = 'box', min = [{x}, -1, -1], max = [{x}.5, 1, 1], material = {{ transmit = 1, ior = 1.2, highlight = 0 }} }},"));
    let scene = scene(&format!(
        "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ position = [0, 0, 9], color = 0 }}]
         object = [{}{{ type = 'disk', center = [12, 0, 0], normal = [-1, 0, 1], radius = 1, material = {{ reflect = 1, highlight = 0 }} }},
         {{ type = 'sphere', center = [12, 0, 5], radius = 1, material = {{ color = 0, highlight = 0, emit = 1 }} }}]",
        String::from_iter(panes)
    ));
    let reflected = reflectance(1.0, 1.2, 0.0);
    let expected = (1.0 - reflected) / (1.0 + 19.0 * reflected);
    for (backend, integrator) in
        BACKENDS.into_iter().flat_map(|backend| INTEGRATORS.map(|each| (backend, each)))
    {
        let mut options = along([-5.0, 0.1, 0.2], [1.0, 0.0, 0.0], Show::Shaded);
        (options.fov, options.integrator, options.samples) = (Some(1e-3), Some(integrator), Some(1024));
        let found = f64::from(render(&scene, backend, &options).pixel(0, 0)[0]);
        assert!((found - expected).abs() < 0.025, "{backend:?}, {integrator:?}: {found}, not {expected}");
    }
}

/// What comes through some glass at `degrees` from a glowing ceiling, on each back end and under each integrator.
fn light_through(glass: &str, degrees: f64) -> Vec<f64> {
    let scene = scene(&format!(
        "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ position = [0, 0, 9], color = 0 }}]
         material.glass = {{ transmit = 1, highlight = 0 }}
         object = [{{ type = 'plane', point = [0, 0, 99], material = {{ color = 0, highlight = 0, emit = 1 }} }}, {glass}]"
    ));
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let light = |backend, integrator| {
        let mut options = along([0.1, 0.2, -1.0], [sine, 0.0, cosine], Show::Shaded);
        (options.fov, options.integrator, options.samples) = (Some(1e-3), Some(integrator), Some(1024));
        f64::from(render(&scene, backend, &options).pixel(0, 0)[0])
    };
    BACKENDS.into_iter().flat_map(|backend| INTEGRATORS.map(|each| light(backend, each))).collect()
}

/// Two slabs that touch are one, which passes (1 - r) / (1 + r).
#[test]
fn there_is_no_air_between_pieces_of_one_glass() {
    let slab = |z: i32, material: &str| {
        format!(
            "{{ type = 'box', min = [-50, -50, {z}], max = [50, 50, {}], material = {material} }},",
            z + 1
        )
    };
    let own = "{ transmit = 1, highlight = 0 }";
    let reflected = reflectance(1.0, 1.5, 60f64.to_radians().sin());
    for slabs in [slab(0, own) + &slab(1, own), slab(1, "'glass'") + &slab(0, "'glass'")] {
        let found = light_through(&slabs, 60.0);
        let expected = (1.0 - reflected) / (1.0 + reflected);
        assert!(found.iter().all(|found| (found - expected).abs() < 0.015), "{slabs}: {found:?}");
    }
}

/// Stokes's sum again. In a deep stack, much of what comes through has been reflected twice or more.
#[test]
fn a_deep_stack_of_panes_passes_the_light_that_it_reflects_back_and_forth() {
    let pane =
        |z| format!("{{ type = 'box', min = [-9, -9, {z}], max = [9, 9, {z}.5], material = 'glass' }},");
    let reflected = reflectance(1.0, 1.5, 0.0);
    for panes in [4, 10] {
        let scene = scene(&format!(
            "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ position = [0, 0, 9], color = 0 }}]
             material.glass = {{ transmit = 1, highlight = 0 }}
             object = [{{ type = 'plane', point = [0, 0, 99], material = {{ color = 0, highlight = 0, emit = 1 }} }}, {}]",
            String::from_iter((0..panes).map(pane))
        ));
        let expected = (1.0 - reflected) / (1.0 + f64::from(2 * panes - 1) * reflected);
        for backend in BACKENDS {
            let mut renderer = renderer(&scene, backend, quadray::InsideTest::Auto);
            // One sample has some 256 stakes of roulette and 64 samples have 4,096. The mean of n has a standard error of up to 1 / 2√n.
            for (samples, tolerance) in [(1, 1.0 / 32.0), (64, 1.0 / 128.0)] {
                let mut options = along([0.1, 0.2, -1.0], [0.0, 0.0, 1.0], Show::Shaded);
                (options.size, options.fov, options.samples) = (Some([2, 2]), Some(1e-3), Some(samples));
                let picture = draw(&mut renderer, &options);
                let found = vector(picture.pixel(0, 0));
                assert!((found.x - expected).abs() < tolerance, "{backend:?}: {found}, not {expected}");
                assert!(pixels(&picture).all(|pixel| pixel.2.abs_diff_eq(found, 1e-5)), "there is no grain");
            }
        }
    }
}

#[test]
fn a_hundred_panes_with_the_index_of_air_are_invisible() {
    let pane = |z| {
        format!(
            "{{ type = 'box', min = [-9, -9, {z}e-1], max = [9, 9, {z}.5e-1], material = {{ transmit = 1, ior = 1, highlight = 0 }} }},"
        )
    };
    let found = light_through(&String::from_iter((0..100).map(pane)), 10.0);
    assert!(found.iter().all(|found| (found - 1.0).abs() < 1e-3), "{found:?}");
}

/// All this glass has the index of air. The disk has Phong's highlight, 0.5 cos²⁰ θ, though it is the ninth surface.
#[test]
fn glass_beyond_the_usual_depth_keeps_its_highlight() {
    let pane = |x| {
        format!(
            "{{ type = 'box', min = [{x}, -9, -9], max = [{x}.5, 9, 9], material = {{ transmit = 1, ior = 1, highlight = 0 }} }},"
        )
    };
    for degrees in [5.0, 30.0, 70.0f64] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let scene = scene(&format!(
            "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ direction = [{cosine}, {sine}, 0], color = 1 }}]
             object = [{}{{ type = 'disk', center = [6, 0, 0], normal = [-1, 0, 0], radius = 1, material = {{ transmit = 1, ior = 1, highlight = 0.5, shininess = 20 }} }}]",
            String::from_iter((0..4).map(pane))
        ));
        for backend in BACKENDS {
            let found = render(&scene, backend, &along([-5.0, 0.1, 0.2], [1.0, 0.0, 0.0], Show::Shaded));
            let found = f64::from(found.pixel(0, 0)[0]);
            assert!((found - 0.5 * cosine.powi(20)).abs() < 1e-4, "{backend:?} at {degrees}: {found}");
        }
    }
}

/// With the eye in water, a ball of the water's index is not there, so a ray goes straight to a small lamp behind it.
#[test]
fn an_eye_under_water_is_in_the_water() {
    let water = "material = { transmit = 1, ior = 1.33, highlight = 0 }";
    for (body, expected) in [
        ("type = 'box', min = [-30, -30, -9], max = [30, 30, 20]", 1.0),
        ("type = 'plane', point = [0, 0, 20]", 1.0),
        ("type = 'solid', region = 'z < 20'", 1.0),
        // The eye is behind these sheets, but not within anything.
        ("type = 'disk', center = [0, 0, 20], radius = 3", 0.0),
        ("type = 'disk', center = [-5.3, 0, 0], normal = [-1, 0, 0], radius = 2", 0.0),
    ] {
        let scene = scene(&format!(
            "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ position = [0, 0, 9], color = 0 }}]
             object = [{{ {body}, {water} }}, {{ type = 'sphere', radius = 1, {water} }},
             {{ type = 'sphere', center = [9, 0.6, 0], radius = 0.05, material = {{ color = 0, highlight = 0, emit = 1 }} }}]"
        ));
        for (backend, integrator) in
            BACKENDS.into_iter().flat_map(|backend| INTEGRATORS.map(|each| (backend, each)))
        {
            let mut options = along([-5.0, 0.6, 0.0], [1.0, 0.0, 0.0], Show::Shaded);
            options.integrator = Some(integrator);
            let found = render(&scene, backend, &options).pixel(0, 0)[0];
            assert!((found - expected).abs() < 1e-4, "{backend:?}, {integrator:?}, {body}: {found}");
        }
    }
}

/// A slab of the water's index stands across the surface. Head on, its near face reflects only in air.
#[test]
fn each_ray_of_a_view_that_is_partly_under_water_starts_in_its_own_medium() {
    let water = "material = { transmit = 1, ior = 1.33, highlight = 0 }";
    let reflected = reflectance(1.0, 1.33, 0.0);
    let in_air = (1.0 - reflected) / (1.0 + reflected);
    for body in ["type = 'plane'", "type = 'box', min = [-30, -30, -9], max = [30, 30, 0]"] {
        let scene = scene(&format!(
            "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ position = [0, 0, 9], color = 0 }}]
             object = [{{ {body}, {water} }}, {{ type = 'box', min = [0, -5, -5], max = [1, 5, 5], {water} }},
             {{ type = 'disk', center = [9, 0, 0], normal = [1, 0, 0], radius = 7, material = {{ color = 0, highlight = 0, emit = 1 }} }}]"
        ));
        for (backend, integrator) in
            BACKENDS.into_iter().flat_map(|backend| INTEGRATORS.map(|each| (backend, each)))
        {
            let mut renderer = renderer(&scene, backend, quadray::InsideTest::Auto);
            for rows_in_air in [1, 4, 7] {
                let mut options =
                    along([-5.0, 0.3, 0.5 * f64::from(rows_in_air - 4)], [1.0, 0.0, 0.0], Show::Shaded);
                (options.size, options.ortho) = (Some([8, 8]), Some(4.0));
                (options.integrator, options.samples) = (Some(integrator), Some(128));
                let picture = draw(&mut renderer, &options);
                for row in 0..8 {
                    let found = (0..8).map(|x| f64::from(picture.pixel(x, row as u32)[0])).sum::<f64>() / 8.0;
                    let expected = if row < rows_in_air { in_air } else { 1.0 };
                    assert!(
                        (found - expected).abs() < 0.01,
                        "{backend:?}, {integrator:?}, {body}, row {row} with {rows_in_air} in air: {found}"
                    );
                }
            }
        }
    }
}

/// Head on, a ball of the water's index passes all the light in water, and (1 - r) / (1 + r) in air.
#[test]
fn in_an_orthographic_view_a_sheet_of_water_fills_only_a_pool() {
    let water = "material = { transmit = 1, ior = 1.33, highlight = 0 }";
    let sheet = format!("{{ type = 'disk', radius = 1.5, {water} }}");
    let walls = "{ type = 'cylinder', base = [0, 0, -2], top = [0, 0, 0.2], radius = 1.5, open = true },
                 { type = 'disk', center = [0, 0, -2], radius = 1.5 }";
    // The rays start on the face by which they leave this box.
    let behind = format!("{{ type = 'box', min = [-1, -1.4, -2], max = [0, 1.4, 0], {water} }}");
    let reflected = reflectance(1.0, 1.33, 0.0);
    let in_air = (1.0 - reflected) / (1.0 + reflected);
    let balls = [0.25, 2.25].map(|y| {
        format!(
            "{{ type = 'sphere', center = [0.5, {y}, -1.25], radius = 0.2, {water} }},
             {{ type = 'disk', center = [1, {y}, -1.25], normal = [1, 0, 0], radius = 0.2, material = {{ color = 0, highlight = 0, emit = 1 }} }},"
        )
    });
    for (body, in_middle) in [(format!("{sheet}, {walls}"), 1.0), (sheet, in_air), (behind, in_air)] {
        let scene = scene(&format!(
            "environment = {{ background = 0, ambient = 0 }}\nlight = [{{ position = [0, 0, 9], color = 0 }}]
             object = [{}{body}]",
            balls.concat()
        ));
        let mut options = along([0.0; 3], [1.0, 0.0, 0.0], Show::Shaded);
        (options.size, options.ortho) = (Some([12, 8]), Some(4.0));
        for backend in BACKENDS {
            let picture = render(&scene, backend, &options);
            for (column, expected) in [(5, in_middle), (1, in_air)] {
                let found = f64::from(picture.pixel(column, 6)[0]);
                assert!((found - expected).abs() < 0.005, "{backend:?}, {body}, column {column}: {found}");
            }
        }
    }
}

#[test]
fn a_smooth_mesh_fades_into_its_shadow_as_its_normals_do() {
    let corner = |index: u32| DVec2::from_angle(std::f64::consts::TAU * f64::from(index) / 10.0);
    let vertices =
        (0..10).map(corner).map(|DVec2 { x, y }| format!("v {x} -1 {y}\nv {x} 1 {y}\nvn {x} 0 {y}\n"));
    let faces = (1..=10)
        .map(|a| (a, a % 10 + 1))
        .map(|(a, b)| format!("f {}//{a} {}//{a} {}//{b} {}//{b}\n", 2 * a - 1, 2 * a, 2 * b, 2 * b - 1));
    let folder = Folder::new();
    folder.write("prism.obj", String::from_iter(vertices.chain(faces)));
    let scene = folder.scene(
        "a.toml",
        "environment.ambient = 0\nlight = [{ direction = [-1, 0, 0.15] }]
         object = [{ type = 'mesh', file = 'prism.obj', material = { color = 1, highlight = 0 } }]",
    );
    for backend in BACKENDS {
        for (column, _, pixel) in
            pixels(&render(&scene, backend, &from_above([60, 1], [0.0, 0.0], 0.01, Show::Shaded)))
        {
            // On the top face, the blended normal points away from the axis.
            let normal = DVec2::new(0.01 * (f64::from(column) - 29.5), corner(2).y).normalize();
            let expected = normal.dot(DVec2::new(1.0, -0.15).normalize()).max(0.0);
            assert!((pixel.x - expected).abs() < 1e-4, "{backend:?} at {column}: {pixel}, not {expected}");
        }
    }
}

#[test]
fn glass_that_is_black_for_lack_of_a_stated_depth_gets_a_note_that_names_the_remedy() {
    let folder = Folder::new();
    let panes = (0..4).map(|x| format!("{{ type = 'box', min = [{x}, -9, -9], max = [{x}.5, 9, 9], material = {{ transmit = 1, ior = 1.01, highlight = 0 }} }},"));
    folder.write("a.toml", format!("camera = {{ eye = [-3, 0, 0], look_at = [0, 0, 0] }}\nenvironment.background = 0.6\nobject = [{}]", String::from_iter(panes)));
    let notes = |flags: &str| {
        folder.run(&format!("render a.toml --backend cpu --size 32x18 -o a.png {flags}")).stderr
    };
    assert!(notes("--depth 5").contains("--depth 10 lights it"), "{}", notes("--depth 5"));
    for flags in ["--depth 10", ""] {
        assert_eq!(notes(flags), "");
        assert!(folder.image("a.png").into_luma8().get_pixel(16, 9)[0] > 150);
    }
}

/// Hatching is noise that repeats along some direction, so it correlates with itself at a distance.
#[test]
fn the_noise_of_occlusion_has_no_pattern() {
    let scene = scene(
        "environment.ambient = 1\nlight = [{ position = [0, 0, 9], color = 0 }]
         object = [{ type = 'plane', material.color = 1 }, { type = 'plane', point = [0.7, 0, 0], normal = [1, 0, 0] }]",
    );
    // So narrow a view of so much scale sees the same occlusion everywhere.
    let mut options = from_above([128, 128], [0.0, 0.0], 1e-3, Show::Shaded);
    (options.look_at, options.ortho, options.fov) = (Some([0.0, 0.0, -1e6]), None, Some(1e-3));
    (options.samples, options.occlusion) = (Some(16), Some(true));
    let picture = render(&scene, Backend::Cpu, &options);
    let mean = pixels(&picture).map(|pixel| pixel.2.x).sum::<f64>() / 16_384.0;
    let noise = |x: u32, y: u32| f64::from(picture.pixel(x % 128, y % 128)[0]) - mean;
    let covariance =
        |dx: u32, dy: u32| pixels(&picture).map(|(x, y, _)| noise(x, y) * noise(x + dx, y + dy)).sum::<f64>();
    assert!(covariance(0, 0) > 0.0);
    for (dx, dy) in (0..12).flat_map(|dy| (1..12).flat_map(move |dx| [(dx, dy), (128 - dy, dx)])) {
        assert!(covariance(dx, dy) < 0.1 * covariance(0, 0), "{dx}, {dy}");
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS and povray"]
fn a_bubble_is_as_povray_draws_it() {
    let (folder, path) = (Folder::new(), corpus("cases/pictures/nested-glass-air-bubble.toml"));
    let povray = |text: &str| {
        folder.write("a.pov", text);
        folder.run_other("povray", &["+W480", "+H270", "-A", "-D", "+Oa.png", "+Ia.pov"]);
        Vec::from_iter(folder.image("a.png").into_rgb8().pixels().map(|pixel| pixel.0))
    };
    // POV-Ray reflects too little inside a nested ball, so that scene shows only where each ray ends: on which pure colour.
    // The same glass as one hollow ball shows the reflections too.
    let text = std::fs::read_to_string(path.with_extension("pov")).unwrap();
    let nested = povray(&text);
    let hollow = povray(&text.replace(
        "sphere{0,1.2 G(1.5)} sphere{0,.9 G(1.0)}",
        "difference{sphere{0,1.2} sphere{0,.9} G(1.5)}",
    ));
    let brightest = |color: [u8; 3]| (0..3).max_by_key(|&channel| color[channel]);
    for backend in BACKENDS {
        let found =
            render(&quadray::Scene::load(&path).unwrap(), backend, &options([480, 270], Show::Shaded))
                .to_srgb8();
        let share = |expected: &[[u8; 3]], differ: &dyn Fn([u8; 3], [u8; 3]) -> bool| {
            found.iter().zip(expected).filter(|(a, b)| differ(**a, **b)).count() as f64 / found.len() as f64
        };
        let shares = [
            share(&nested, &|a, b| brightest(a) != brightest(b)),
            share(&hollow, &|a, b| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 24)),
        ];
        assert!(shares.iter().all(|&share| share < 0.005), "{backend:?}: {shares:?}");
    }
}
