//! `compare`: what passes, what fails, and the command.

use glam::DVec3;
use image::{Rgb, RgbImage};
use quadray::{Backend, Comparison, Picture, Scene, Show};

use crate::support::*;

fn compare(a: &RgbImage, b: &RgbImage) -> Comparison {
    let folder = Folder::new();
    let load = |image: &RgbImage| {
        image.save(folder.path("a.png")).unwrap();
        Picture::load(folder.path("a.png")).unwrap()
    };
    let [a, b] = [a, b].map(load);
    assert_eq!(a.compare(&b).score(), b.compare(&a).score());
    a.compare(&b)
}

/// A white rectangle on black.
fn patch([left, top, width, height]: [u32; 4]) -> RgbImage {
    let has = |x: u32, y: u32| (left..left + width).contains(&x) && (top..top + height).contains(&y);
    RgbImage::from_fn(40, 30, |x, y| Rgb([255 * u8::from(has(x, y)); 3]))
}

#[test]
fn the_score_of_two_flat_colours_is_their_distance_in_cielab() {
    // sRGB's red is (53.24, 80.09, 67.20) there, its blue (32.30, 79.19, -107.86), and the grey 119 has L* = 50.03.
    for (a, b, distance) in
        [([0; 3], [255; 3], 100.0), ([0; 3], [119; 3], 50.03), ([255, 0, 0], [0, 0, 255], 176.31)]
    {
        let [a, b] = [a, b].map(|color| RgbImage::from_pixel(8, 8, Rgb(color)));
        assert!((compare(&a, &b).score() - distance).abs() < 0.03, "{distance}");
    }
}

#[test]
fn an_edge_moved_by_a_pixel_and_stray_pixels_pass_and_more_does_not() {
    let (square, nothing) = (patch([10, 10, 9, 9]), patch([0; 4]));
    for (a, b, passes) in [
        (&square, patch([11, 11, 9, 9]), true),
        (&square, patch([13, 10, 9, 9]), false),
        (&nothing, patch([10, 10, 2, 1]), true),
        (&nothing, patch([0, 0, 1, 1]), true),
        (&nothing, patch([39, 7, 1, 2]), true),
        (&nothing, patch([10, 10, 2, 2]), false),
        (&nothing, patch([10, 10, 1, 9]), false),
    ] {
        assert_eq!(
            compare(a, &b).passes(),
            passes,
            "{:?}",
            b.enumerate_pixels().find(|pixel| pixel.2[0] > 0)
        );
    }
}

#[test]
fn a_shaded_picture_that_is_moved_by_a_pixel_passes_and_a_tiny_one_can_fail() {
    let folder = Folder::new();
    for x in [30, 31, 33] {
        folder
            .run(&format!(
                "render z=x*y -o {x}.png --size 320x180 --region {x},0,260,180 --samples 4 --backend cpu"
            ))
            .text();
    }
    assert_eq!(["31", "33"].map(|x| folder.run(&format!("compare 30.png {x}.png")).status), [0, 1]);
    assert!(!compare(&RgbImage::new(1, 1), &RgbImage::from_pixel(1, 1, Rgb([255; 3]))).passes());
}

#[test]
fn a_faint_change_of_tone_shows_through_noise() {
    let noisy = |brighter: u8| {
        let mut random = Random(1);
        RgbImage::from_fn(40, 30, |_, _| Rgb([100 + random.below(60) as u8 + brighter; 3]))
    };
    assert!(compare(&noisy(0), &noisy(1)).passes() && !compare(&noisy(0), &noisy(8)).passes());
}

#[test]
fn the_gallery_is_the_same_on_both_back_ends() {
    let folder = Folder::new();
    for name in gallery().iter().map(String::as_str).chain(["z=x*y", "x^2+y^2+z^2<4&x^2+y^2>1"]) {
        for backend in ["cpu", "gpu"] {
            folder
                .run(&format!(
                    "render {name} -o {backend}.png --size 400x225 --samples 3 --backend {backend}"
                ))
                .text();
        }
        assert!(folder.run("compare cpu.png gpu.png").text().starts_with("same: score "), "{name}");
    }
}

/// Each change is to a small ball that is put before a scene of the gallery, or to one of the scene's own objects.
#[test]
fn seeded_small_changes_to_the_gallery_fail() {
    const SIZE: [u32; 2] = [320, 180];
    let mut random = Random(15);
    let draw = |text: &str, show: Show| render(&scene(text), Backend::Cpu, &noiseless(SIZE, show));
    for (_, text) in gallery().iter().map(|name| gallery_file(name)).filter(|file| file.0.ends_with(".toml"))
    {
        let [original, ids, depths] = [Show::Shaded, Show::Id, Show::Depth].map(|show| draw(&text, show));
        let setting =
            |key: &str| text.lines().find_map(|line| line.strip_prefix(&format!("{key} = "))).unwrap();
        let point = |key: &str| DVec3::from(serde_json::from_str::<[f64; 3]>(setting(key)).unwrap());
        let (eye, forward) = (point("eye"), (point("look_at") - point("eye")).normalize());
        let per_pixel =
            2.0 * (0.5 * setting("fov").parse::<f64>().unwrap()).to_radians().tan() / f64::from(SIZE[1]);
        let right = forward.cross(DVec3::Z).normalize();
        for _ in 0..6 {
            let (x, y) = (20 + random.below(280) as u32, 20 + random.below(140) as u32);
            let offset = [f64::from(x) - 160.0, 90.0 - f64::from(y)].map(|pixels| pixels * per_pixel);
            let toward = forward + offset[0] * right + offset[1] * right.cross(forward);
            let distance =
                Some(f64::from(depths.pixel(x, y)[0])).filter(|_| ids.pixel(x, y)[0] >= 0.0).unwrap_or(20.0);
            let depth = 0.5 * distance / toward.length();
            let color = 0.5 + 0.3 * random.vector();
            let with_ball = |radius: f64, shift: f64, color: DVec3| {
                let center = (eye + depth * (toward + shift * per_pixel * right)).to_array();
                let (radius, color) = (radius * depth * per_pixel, color.to_array());
                draw(
                    &format!(
                        "{text}\n[[object]]\ntype = 'sphere'\ncenter = {center:?}\nradius = {radius:?}\nmaterial.color = {color:?}"
                    ),
                    Show::Shaded,
                )
            };
            let ball = with_ball(6.0, 0.0, color);
            let tinted = color * (1.0 - 0.25 * DVec3::AXES[random.below(3)]);
            for (what, score) in [
                ("missing", original.compare(&with_ball(2.0, 0.0, color)).score()),
                ("moved", ball.compare(&with_ball(6.0, 3.0, color)).score()),
                ("tinted", ball.compare(&with_ball(6.0, 0.0, tinted)).score()),
            ] {
                println!("{what} {score}");
                assert!(score > Comparison::DEFAULT_THRESHOLD, "{what} at {x},{y}: {score}\n{}", &text[..80]);
            }
        }

        let tables: Vec<&str> = text.split("[[object]]").collect();
        for _ in 0..4 {
            let (x, y) = (random.below(320) as u32, random.below(180) as u32);
            let Ok(object) = usize::try_from(ids.pixel(x, y)[0] as i64) else { continue };
            let without = [&tables[..=object], &tables[object + 2..]].concat().join("[[object]]");
            assert!(!original.compare(&draw(&without, Show::Shaded)).passes(), "without object {object}");
        }
    }

    let reactor = Scene::gallery("reactor").unwrap();
    let cut_at = |offset: f64| {
        let mut visibility = quadray::Visibility::default();
        visibility.cuts.push([0.0, 0.0, 1.0, 0.0]);
        let view = from_above(SIZE, [offset, 0.0], 180.0, Show::Shaded);
        render(&reactor.showing(&visibility).unwrap(), Backend::Cpu, &view)
    };
    assert!(!cut_at(0.0).compare(&cut_at(3.0)).passes());
}

#[test]
fn the_command_gives_a_verdict_a_status_and_a_difference_picture() {
    let folder = Folder::new();
    patch([10, 10, 9, 9]).save(folder.path("a.png")).unwrap();
    patch([10, 10, 13, 9]).save(folder.path("b.png")).unwrap();
    let outcome = folder.run("compare a.png b.png -o d.png");
    assert!(outcome.status == 1 && outcome.stdout.starts_with(b"different: score 100.00, threshold 2; "));
    let difference = folder.image("d.png").into_rgb8();
    let red = difference.enumerate_pixels().filter(|pixel| pixel.2.0 == [255, 0, 0]);
    assert!(
        red.clone().count() >= 27
            && red.clone().all(|(x, y, _)| (19..23).contains(&x) && (10..19).contains(&y))
    );
    assert_eq!(folder.run("compare a.png b.png --threshold 101").status, 0);
    assert_eq!(folder.run("compare a.png a.png --threshold 0").text(), "same: score 0.00, threshold 0\n");

    RgbImage::new(4, 4).save(folder.path("small.png")).unwrap();
    let outcome = folder.run("compare a.png small.png");
    assert_eq!((outcome.status, &outcome.stdout[..]), (1, &b"different: the sizes are 40x30 and 4x4\n"[..]));
    folder.write("cut.png", &folder.read("a.png")[..60]);
    folder.write("text.png", "no picture");
    for name in ["cut.png", "text.png", "absent.png"] {
        folder
            .run(&format!("compare a.png {name}"))
            .fails(2, &format!("{name}: cannot be read as a PNG or EXR"));
    }
    folder.run("compare a.png b.png -o a.png").fails(2, "would overwrite this input");
    folder.run("compare a.png b.png --threshold -1").fails(2, "not negative");
}

#[test]
fn a_png_and_an_exr_of_one_picture_are_the_same_and_alpha_counts() {
    let folder = Folder::new();
    for (name, flag) in [("a.png", ""), ("a.exr", ""), ("b.png", "--transparent"), ("b.exr", "--transparent")]
    {
        folder.run(&format!("render glass -o {name} --size 96x54 --samples 4 --backend cpu {flag}")).text();
    }
    for (pair, status) in [("a.png a.exr", 0), ("b.png b.exr", 0), ("a.png b.png", 1)] {
        let outcome = folder.run(&format!("compare {pair}"));
        assert_eq!((outcome.status, outcome.stderr.as_str()), (status, ""), "{pair}");
    }
}

#[test]
fn stray_pixels_pass_only_while_they_are_few() {
    let specked = |[width, height]: [u32; 2], count: u32| {
        let mut image = RgbImage::from_pixel(width, height, Rgb([150; 3]));
        (0..count).for_each(|speck| image[(5 + 4 * (speck % 15), 5 + 4 * (speck / 15))] = Rgb([0; 3]));
        image
    };
    for (size, count, passes) in
        [([64, 64], 4, true), ([64, 64], 14, false), ([640, 360], 4, true), ([640, 360], 14, false)]
    {
        assert_eq!(compare(&specked(size, 0), &specked(size, count)).passes(), passes, "{count} in {size:?}");
    }
    for period in [2, 4] {
        let dotted = RgbImage::from_fn(40, 30, |x, y| Rgb([255 * u8::from(x % period + y % period > 0); 3]));
        assert_eq!(compare(&dotted, &patch([0, 0, 40, 30])).score().round(), 100.0);
    }
}

/// A ball before a wall, or before nothing.
fn depths(radius: f64, has_wall: bool, backend: Backend) -> Picture {
    let wall = if has_wall { ", { type = 'plane', point = [0, 3, 0], normal = [0, -1, 0] }" } else { "" };
    let text = format!(
        "camera = {{ eye = [0, -8, 0], look_at = [0, 0, 0] }}\nobject = [{{ type = 'sphere', radius = {radius:?} }}{wall}]"
    );
    render(&scene(&text), backend, &options([64, 36], Show::Depth))
}

/// Returns the picture as an array or an EXR file holds it, without the record of what it shows.
fn floats(picture: &Picture, change: impl Fn(f32) -> f32) -> Picture {
    let pixels = picture.pixels().iter().map(|pixel| pixel.map(&change)).collect();
    Picture::from_pixels([picture.width(), picture.height()], pixels, None).unwrap()
}

fn flat(color: [f32; 3]) -> Picture {
    Picture::from_pixels([8, 8], vec![color; 64], None).unwrap()
}

#[test]
fn depths_are_compared_as_they_are_at_any_scale_and_with_any_mark_for_a_miss() {
    for has_wall in [true, false] {
        let [small, large] = [1.0, 2.0].map(|radius| depths(radius, has_wall, Backend::Cpu));
        let on_gpu = depths(1.0, has_wall, Backend::Gpu);
        assert!(small.compare(&on_gpu).passes() && !small.compare(&large).passes());
        assert!(small.compare(&floats(&small, |depth| depth)).passes());
        assert!(!small.compare(&floats(&small, |depth| 1.005 * depth)).passes());
        for scale in [1e-30, 1e-4, 0.05, 1.0, 1e7, 1e30] {
            for miss in [0.0, -1.0, f32::MAX, f32::INFINITY, f32::NAN] {
                let scaled = |picture, scale: f32| {
                    floats(picture, |depth| if depth > 0.0 { scale * depth } else { miss })
                };
                let passes = |other| scaled(&small, scale).compare(&other).passes();
                let results =
                    [scaled(&on_gpu, scale), scaled(&large, scale), scaled(&small, 1.1 * scale)].map(passes);
                assert_eq!(results, [true, false, false], "{has_wall} {scale} {miss}");
            }
        }
    }
    let from_afar = |radius: f64| floats(&depths(radius, true, Backend::Cpu), |depth| depth + 1e4);
    assert!(!from_afar(1.0).compare(&from_afar(2.0)).passes());
}

#[test]
fn light_above_white_dim_light_ids_and_normals_are_compared_as_they_are() {
    for (a, b, passes) in [
        ([60.0; 3], [200.0; 3], false),
        ([1000.0; 3], [1001.0; 3], false),
        ([0.5; 3], [0.502; 3], true),
        ([1.0, 1.0, 0.5], [2.0, 1.0, 0.5], false),
        ([1e9, 2e9, 3e9], [1.01e9, 2e9, 3e9], true),
        ([1e9, 2e9, 3e9], [1.1e9, 2e9, 3e9], false),
        ([1e-6, 2e-6, 3e-6], [2e-6, 2e-6, 3e-6], false),
        ([-0.6, -0.8, 0.0], [-0.8, -0.6, 0.0], false),
        ([f32::INFINITY, 1.0, 0.5], [f32::INFINITY, 1.0, 0.5], true),
        ([f32::INFINITY, 1.0, 0.5], [9.0, 1.0, 0.5], false),
        ([f32::NAN, 1.0, 0.5], [0.0, 1.0, 0.5], false),
    ] {
        let score = flat(a).compare(&flat(b)).score();
        assert!(score.is_finite() && score == flat(b).compare(&flat(a)).score());
        assert_eq!(score <= Comparison::DEFAULT_THRESHOLD, passes, "{a:?} {b:?}: {score}");
    }
    let mut pixels = vec![[0.0; 3]; 64];
    pixels[20] = [f32::NAN; 3];
    assert!(!Picture::from_pixels([8, 8], pixels, None).unwrap().compare(&flat([0.0; 3])).passes());
}

#[test]
fn the_command_tells_depths_apart_in_every_form() {
    let folder = Folder::new();
    for radius in [1, 2] {
        let picture = depths(radius.into(), true, Backend::Cpu);
        folder.write(&format!("{radius}.exr"), picture.to_exr().unwrap());
        folder.write(&format!("{radius}.png"), picture.to_png().unwrap());
        let centimetres = |x, y| image::Luma([(100.0 * picture.pixel(x, y)[0]) as u16]);
        image::ImageBuffer::from_fn(64, 36, centimetres)
            .save(folder.path(&format!("{radius}-16.png")))
            .unwrap();
    }
    for form in [".exr", ".png", "-16.png"] {
        assert_eq!(
            [1, 2].map(|other| folder.run(&format!("compare 1{form} {other}{form}")).status),
            [0, 1],
            "{form}"
        );
    }
    // These depths are below 1, as grey light might be, and differ by under 1%.
    for radius in ["0.1", "0.104"] {
        let ball = format!(
            "camera = {{ eye = [0, -0.6, 0], look_at = [0, 0, 0] }}\nobject = [{{ type = 'sphere', radius = {radius} }}]"
        );
        folder.write("ball.toml", ball);
        folder.run(&format!("render ball.toml --show depth --size 64x36 -o {radius}.exr")).text();
    }
    assert_eq!(folder.run("compare 0.1.exr 0.104.exr").status, 1);
    RgbImage::from_pixel(64, 36, Rgb([255; 3])).save(folder.path("white.png")).unwrap();
    assert_eq!(folder.run("compare 1.exr white.png").status, 1);
}

#[test]
fn a_golden_picture_keeps_what_a_screen_would_lose() {
    let lamp = |strength: f64, tone: &str| {
        let text = format!(
            "camera = {{ eye = [0, -8, 0], look_at = [0, 0, 0] }}\nrender = {{ tone = '{tone}', exposure = 1 }}\n\
             object = [{{ type = 'sphere', radius = 1, material.emit = [{strength:?}, {strength:?}, {strength:?}] }}]"
        );
        let mut options = options([64, 36], Show::Shaded);
        options.transparent = tone == "film";
        render(&scene(&text), Backend::Cpu, &options)
    };
    let depth = depths(1.0, false, Backend::Cpu);
    for (stored, changed) in [
        (lamp(20.0, "linear"), lamp(30.0, "linear")),
        (lamp(20.0, "film"), lamp(30.0, "film")),
        (depth.clone(), floats(&depth, |depth| 1.01 * depth)),
        (floats(&depth, |depth| depth), floats(&depth, |depth| 1.01 * depth)),
        (floats(&depth, |depth| 1e-6 * depth), floats(&depth, |depth| 2e-6 * depth)),
        (flat([1.0, 1.0, 0.5]), flat([2.0, 1.0, 0.5])),
        (flat([-0.6, 0.8, 0.0]), flat([-0.8, 0.8, 0.0])),
        (flat([f32::NAN, 0.8, 0.0]), flat([0.0, 0.8, 0.0])),
    ] {
        let folder = Folder::new();
        let check = |picture: &Picture, update| picture.check_golden(folder.path("a.png"), 2.0, update);
        check(&stored, true).unwrap();
        check(&stored, false).unwrap();
        assert!(check(&changed, false).unwrap_err().to_string().contains("different: score"));
        assert_eq!(folder.image("a.png").width(), stored.width());
        std::fs::rename(folder.path("a.actual.png"), folder.path("a.png")).unwrap();
        check(&changed, false).unwrap();
    }
}

#[test]
fn variances_are_compared_by_their_square_roots() {
    // The lamp's edge has a great variance, beside which that of the shadow's edge is nearly 0.
    let variance = |spread: u32| {
        let text = format!(
            "camera = {{ eye = [0, -6, 5], look_at = [0, 0, 0] }}
            light = [{{ direction = [1, 0, -1], spread = {spread} }}]
            object = [
              {{ type = 'plane' }},
              {{ type = 'sphere', center = [-1, 0, 1.5], radius = 0.7 }},
              {{ type = 'sphere', center = [0, 2, 0.5], radius = 0.3, material = {{ emit = 50 }} }},
            ]"
        );
        let mut options = options([48, 32], Show::Variance);
        options.samples = Some(8);
        render(&scene(&text), Backend::Cpu, &options)
    };
    let (narrow, wide) = (variance(2), variance(30));
    let folder = Folder::new();
    let stored = Picture::load(folder.write("a.exr", narrow.to_exr().unwrap())).unwrap();
    assert!(narrow.compare(&stored).passes() && !wide.compare(&narrow).passes());
    assert!(!wide.compare(&stored).passes());
}
