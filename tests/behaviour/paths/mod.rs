//! The path tracer against the integrals that it estimates.

mod furnace;
mod mitsuba;

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use quadray::{Backend, InsideTest, Integrator, Region, RenderOptions, Scene, Show, Tone};

use crate::support::*;

const MATTE: &str = "material = { color = 1, highlight = 0 }";

fn traced(mut options: RenderOptions, samples: u32, depth: u32) -> RenderOptions {
    (options.integrator, options.samples, options.depth) =
        (Some(Integrator::Path), Some(samples), Some(depth));
    options
}

/// One pixel that sees only the point of the floor z = 0 at `x`, from just above it.
fn floor_at(x: f64) -> RenderOptions {
    let mut options = along([x, -0.01, 0.01], [0.0, 1.0, -1.0], Show::Shaded);
    options.fov = Some(1e-3);
    options
}

#[track_caller]
fn assert_near(found: DVec3, expected: DVec3, share: f64, what: impl std::fmt::Debug) {
    assert!(found.abs_diff_eq(expected, share * expected.max_element()), "{what:?}: {found}, not {expected}");
}

/// A white floor has the mean radiance of what it sees, weighted by the cosine. `cast` says what that is.
#[test]
fn every_kind_of_shape_lights_a_floor_by_the_solid_angle_that_it_fills() {
    let folder = Folder::new();
    folder.write("lamp.obj", "mtllib lamp.mtl\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nv 0 0 1\nv 0 2 0\nusemtl dark\nf 1 2 5\nusemtl lit\nf 1 2 3 4\nf 4 3 6\n");
    folder.write("lamp.mtl", "newmtl lit\nKd 0 0 0\nKe 20 10 5\nnewmtl dark\nKd 0 0 0\n");
    let shapes = [
        "type = 'sphere', radius = 0.5",
        "type = 'disk', radius = 0.6, normal = [1, 0, 2], scale = [1, 0.5, 1]",
        "type = 'polygon', vertices = [[0, 0, 0], [1, 0, 0.2], [0, 0.8, 0]]",
        "type = 'polygon', vertices = [[-1, -1, 0], [1, -1, 0], [0, 0, 0], [1, 1, 0], [-1, 1, 0]], holes = [[[-0.8, -0.5, 0], [-0.3, 0, 0], [-0.8, 0.5, 0]]]",
        "type = 'cylinder', base = [-1, -1, -0.3], top = [1, 1, 0.3], radius = 0.15",
        "type = 'quadric', equation = 'z = x y', bounds = { min = [-0.5, -0.5, -1], max = [0.5, 0.5, 1] }",
        "type = 'solid', region = 'x^2 + y^2 + z^2 < 0.5 & x + y > 0'",
        "type = 'box', min = [0.5, 0.5, -0.4], max = [1, 1.2, 0.4]",
        "type = 'mesh', file = 'lamp.obj', rotate = [20, 10, 30], scale = [0.5, -0.4, 0.5]",
    ];
    let lamps = shapes.iter().zip(0..).map(|(shape, place)| {
        let material = if shape.contains("mesh") { "" } else { ", material = 'lamp'" };
        format!("{{ {shape}, translate = [{}, 0, 1.2]{material} }},", 6 * place)
    });
    let text = format!(
        "environment.background = 0\nmaterial.lamp = {{ color = 0, highlight = 0, emit = [20, 10, 5] }}
         object = [{{ type = 'plane', {MATTE} }}, {}]",
        String::from_iter(lamps)
    );
    let scene = folder.scene("a.toml", text);
    let mut renderers = BACKENDS.map(|backend| renderer(&scene, backend, InsideTest::Auto));
    for (place, shape) in shapes.iter().enumerate() {
        let (x, count) = (6.0 * place as f64, 200_000);
        let rays = Vec::from_iter((0..count).map(|index| {
            let (share, angle) = ((index as f64 + 0.5) / count as f64, 2.399_963_229_728_653 * index as f64);
            ray(
                [x, 0.0, 1e-9],
                [share.sqrt() * angle.cos(), share.sqrt() * angle.sin(), (1.0 - share).sqrt()],
            )
        }));
        let hits = renderers[0].cast(&rays).unwrap();
        let lit = hits.iter().flatten().filter(|hit| hit.face != Some(0)).count();
        let expected = DVec3::new(20.0, 10.0, 5.0) * lit as f64 / count as f64;
        for renderer in &mut renderers {
            let mut options = traced(floor_at(x), 256, 1);
            options.size = Some([8, 8]);
            let mean = pixels(&draw(renderer, &options)).map(|pixel| pixel.2).sum::<DVec3>() / 64.0;
            assert_near(mean, expected, 0.015, (shape, renderer.adapter()));
        }
    }
}

/// Bounces alone would find it once in ten million.
#[test]
fn a_tiny_bright_ball_is_sampled_directly() {
    let scene = scene(&format!(
        "environment.background = 0
         object = [{{ type = 'plane', {MATTE} }}, {{ type = 'sphere', center = [0, 0, 2], radius = 0.001, material.emit = 1e6 }}]"
    ));
    for backend in BACKENDS {
        let found = vector(render(&scene, backend, &traced(floor_at(0.0), 4, 1)).pixel(0, 0));
        assert_near(found, DVec3::splat(1e6 * (0.001f64 / 2.0).powi(2)), 1e-3, backend);
    }
}

/// In a closed shell that glows with 1 and has the albedo a, the radiance is 1 + a + … + a^depth.
#[test]
fn depth_counts_the_surfaces_that_scatter_and_roulette_adds_no_bias() {
    let scene = scene(
        "object = [{ type = 'sphere', radius = 2, material = { color = [0.8, 0.5, 0.1], emit = 1, highlight = 0 } }]",
    );
    for backend in BACKENDS {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        for depth in [1, 2, 6, 40] {
            let mut options = traced(along([0.3, 0.0, 0.0], [1.0, 1.0, 0.0], Show::Shaded), 128, depth);
            options.size = Some([8, 8]);
            let mean = pixels(&draw(&mut renderer, &options)).map(|pixel| pixel.2).sum::<DVec3>() / 64.0;
            let expected = DVec3::new(0.8, 0.5, 0.1)
                .map(|albedo| (1.0 - albedo.powi(depth as i32 + 1)) / (1.0 - albedo));
            assert_near(mean, expected, if depth < 3 { 1e-4 } else { 0.02 }, (backend, depth));
        }
    }
}

#[test]
fn a_light_is_as_strong_as_under_whitted_and_ambient_light_is_left_out() {
    let scene = scene(&format!(
        "environment = {{ background = 0, ambient = 5 }}
         light = [{{ position = [3, 0, 4], color = [1, 0, 0] }}, {{ direction = [0, 12, -5], color = [0, 2, 0] }}, {{ position = [-3, 0, 4], color = [0, 0, 1] }}]
         object = [{{ type = 'plane', {MATTE} }}, {{ type = 'disk', center = [-1.5, 0, 2], radius = 0.1 }}]"
    ));
    for backend in BACKENDS {
        let found = vector(render(&scene, backend, &traced(floor_at(0.0), 1, 1)).pixel(0, 0));
        assert_near(found, DVec3::new(0.8, 10.0 / 13.0, 0.0), 1e-4, backend);
    }
}

/// A texel from θ₀ to θ₁ below the zenith, and Δφ wide, gives a white floor the radiance L Δφ (sin²θ₁ - sin²θ₀) / 2π.
/// Head on, each face of glass with the index 1.5 passes 96%, and one between equal indices all.
#[test]
fn a_light_shines_through_glass_dimmed_and_tinted() {
    let tinted = "material = { transmit = 1, color = [1, 0.5, 0.9] }";
    let both_faces = 0.96 * 0.96 * DVec3::new(1.0, 0.25, 0.81);
    for (light, objects, expected) in [
        ("direction = [0, 0, -1]", format!("{{ type = 'box', min = [-1, -1, 2], max = [1, 1, 2.1], {tinted} }}"), both_faces),
        ("position = [0, 0, 2]", format!("{{ type = 'solid', region = '0.2 < x^2 + y^2 + (z - 2)^2 < 0.25', {tinted} }}"), both_faces),
        (
            "direction = [0, 0, -1]",
            "{ type = 'plane', point = [0, 0, 5], material.transmit = 1 }, { type = 'sphere', center = [0.5, 0, 2], radius = 1, material.transmit = 1 }".into(),
            DVec3::splat(0.96),
        ),
    ] {
        let scene = scene(&format!(
            "environment.background = 0\nlight = [{{ {light} }}]\nobject = [{{ type = 'plane', {MATTE} }}, {objects}]"
        ));
        for backend in BACKENDS {
            let found = vector(render(&scene, backend, &traced(floor_at(0.0), 1, 1)).pixel(0, 0));
            assert_near(found, expected, 1e-4, (backend, &objects));
        }
    }
}

#[test]
fn between_equal_indices_a_rough_surface_is_not_there() {
    let scene = scene(
        "environment.background = 1
         object = [{ type = 'plane', material = { transmit = 1, ior = 1, roughness = 0.8, highlight = 0 } }]",
    );
    for backend in BACKENDS {
        let found = vector(render(&scene, backend, &traced(floor_at(0.0), 16, 4)).pixel(0, 0));
        assert_near(found, DVec3::ONE, 1e-4, backend);
    }
}

#[test]
fn a_panorama_is_seen_where_it_belongs_and_its_sun_is_sampled() {
    let folder = Folder::new();
    let sun = |x: u32, y: u32| if (x, y) == (47, 8) { [5e4, 2e4, 0.0] } else { [0.0, 0.0, 0.5] };
    let picture = image::Rgb32FImage::from_fn(64, 32, |x, y| image::Rgb(sun(x, y)));
    let sines = [8.0, 9.0].map(|row: f64| (PI * row / 32.0).sin().powi(2));
    let expected =
        2.0 * (DVec3::new(5e4, 2e4, -0.5) * (sines[1] - sines[0]) / 64.0 + DVec3::new(0.0, 0.0, 0.5));
    for (name, backend) in ["sky.exr", "sky.hdr"].into_iter().zip(BACKENDS) {
        picture.save(folder.path(name)).unwrap();
        let text = format!(
            "environment = {{ panorama = '{name}', intensity = 2, rotate = 90 }}\nobject = [{{ type = 'plane', {MATTE} }}]"
        );
        let mut renderer = renderer(&folder.scene("a.toml", text), backend, InsideTest::Auto);
        let found = vector(draw(&mut renderer, &traced(floor_at(0.0), 256, 1)).pixel(0, 0));
        assert_near(found, expected, 0.015, backend);
        // Unturned, the picture's middle is at +y, and its right at +x.
        let (turn, drop) = (TAU * (47.5 / 64.0 - 0.5) - 0.5 * PI, PI * 8.5 / 32.0);
        let toward_sun = [drop.sin() * turn.sin(), drop.sin() * turn.cos(), drop.cos()];
        let seen = vector(draw(&mut renderer, &along([0.0, 0.0, 1.0], toward_sun, Show::Shaded)).pixel(0, 0));
        assert_near(seen, DVec3::new(1e5, 4e4, 0.0), 0.01, backend);
    }
}

#[test]
fn tiles_equal_the_whole_and_alpha_is_the_cover() {
    let scene = scene(
        "camera = { eye = [0, -5, 1], look_at = [0, 0, 0] }
         object = [{ type = 'sphere', radius = 1, material = { transmit = 0.5, roughness = 0.3 } }, { type = 'disk', center = [0, 0, -1], radius = 2, material.emit = 1 }]",
    );
    for backend in BACKENDS {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        let mut options = traced(options([45, 30], Show::Shaded), 5, 6);
        options.transparent = true;
        let whole = draw(&mut renderer, &options);
        assert_eq!([0, 15 * 45 + 22].map(|index| whole.alpha().unwrap()[index]), [0.0, 1.0]);
        assert_eq!(whole.pixel(0, 0), [0.0; 3]);
        options.region = Some(Region { x: 13, y: 9, width: 19, height: 17 });
        assert!(
            pixels(&draw(&mut renderer, &options))
                .all(|(x, y, pixel)| pixel == vector(whole.pixel(x + 13, y + 9)))
        );
    }
}

#[test]
fn exposure_and_tone_change_what_is_shown_and_not_the_pixels() {
    let text = "environment.background = [0.125, 0.5, 8]\nobject = [{ type = 'sphere', radius = 1 }]\n";
    let shown = |text: &str, exposure: Option<f64>, tone: Option<Tone>| {
        let mut options = along([5.0, 0.0, 0.0], [1.0, 0.0, 0.0], Show::Shaded);
        (options.exposure, options.tone) = (exposure, tone);
        let picture = render(&scene(text), Backend::Cpu, &options);
        assert_eq!(picture.pixel(0, 0), [0.125, 0.5, 8.0]);
        picture.to_srgb8()[0]
    };
    // In sRGB 0.125, 0.25 and 0.5 are 99, 137 and 188. Narkowicz's curve takes 0.125, 0.5 and 8 to 0.0827, 0.4385 and 0.9828.
    assert_eq!(shown(text, None, None), [99, 188, 255]);
    assert_eq!(shown(&format!("render.exposure = 1\n{text}"), None, None), [137, 255, 255]);
    assert_eq!(
        shown(&format!("render = {{ exposure = 3, tone = 'film' }}\n{text}"), Some(0.0), None),
        [81, 177, 253]
    );
    assert_eq!(shown(&format!("render.tone = 'film'\n{text}"), None, Some(Tone::Linear)), [99, 188, 255]);
    let mistake = Scene::from_toml(&format!("render.integrator = 'paht'\n{text}")).unwrap_err().to_string();
    assert!(
        mistake.contains("\"paht\" for `integrator`: expected one of: whitted, path; did you mean `path`?"),
        "{mistake}"
    );
}

#[test]
fn any_scene_is_lit_under_the_flag_and_bench_times_it() {
    let folder = Folder::new();
    folder.write("room.toml", "camera = { eye = [0, -1, 0], look_at = [0, 1, 0] }\nobject = [{ type = 'box', min = [-2, -2, -2], max = [2, 2, 2] }]");
    for scene in ["room.toml", "reactor", "z=x*y"] {
        folder
            .run(&format!("render {scene} --integrator path --size 16x16 --samples 8 --backend cpu -o a.png"))
            .text();
        assert!(folder.image("a.png").into_luma8().get_pixel(8, 8)[0] > 60, "{scene}");
    }
    let results =
        folder.run("bench room.toml --integrator path --size 24x16 --runs 1 --variants cpu --json -").json();
    let scene = &results["scenes"][0];
    assert_eq!((&scene["depth"], &scene["view"][0]), (&16.into(), &"--integrator=path".into()));
    for variant in scene["variants"].as_array().unwrap() {
        assert!(variant["fault"].is_null() && variant["rays"].as_u64().unwrap() > 4 * 24 * 16, "{variant}");
    }
}
