//! The corpus's lit scenes, and seeded variations of them, against Mitsuba 3.

use glam::DVec3;

use crate::conformance::corpus;
use crate::support::*;

const BLOCK: u32 = 32;

fn block_means(picture: &image::Rgb32FImage) -> Vec<DVec3> {
    let mut sums = vec![DVec3::ZERO; (picture.width() * picture.height() / (BLOCK * BLOCK)) as usize];
    for (x, y, pixel) in picture.enumerate_pixels() {
        sums[(y / BLOCK * picture.width() / BLOCK + x / BLOCK) as usize] +=
            vector(pixel.0) / f64::from(BLOCK * BLOCK);
    }
    sums
}

fn check(name: &str, text: &str, samples: u32) {
    let folder = Folder::new();
    folder.write("a.toml", text);
    folder.run_other(
        python(),
        &[corpus("light/oracle.py").to_str().unwrap(), "a.toml", "mitsuba.exr", &samples.to_string()],
    );
    let expected = block_means(&folder.image("mitsuba.exr").into_rgb32f());
    for backend in ["cpu", "gpu"] {
        let outcome =
            folder.run(&format!("render a.toml --samples {samples} --backend {backend} -o a.exr --stats -"));
        assert_eq!(outcome.json()["cpu_finished_pixels"], 0);
        let found = block_means(&folder.image("a.exr").into_rgb32f());
        let worst = found
            .iter()
            .zip(&expected)
            .map(|(found, expected)| (found / expected - 1.0).abs().max_element())
            .fold(0.0, f64::max);
        println!("{name} on the {backend}: the worst block differs by {:.2}%", 100.0 * worst);
        assert!(worst < 0.03, "{name} on the {backend}: {worst}\n{text}");
    }
}

/// Some text of a scene, and what takes its place for a number.
type Change = (&'static str, fn(f64) -> String);

/// The scene as it is, and then twice at a quarter of its area with each of `changes` made, by a seeded number from -1 to 1.
/// The second time has those of `more` as well.
fn check_with_variations(name: &str, samples: u32, changes: &[Change], more: &[Change]) {
    let text = std::fs::read_to_string(corpus(&format!("light/{name}.toml"))).unwrap();
    check(name, &text, samples);
    for (seed, more) in [(1, &[][..]), (2, more)] {
        let mut random = Random(seed);
        let varied = changes.iter().chain(more).fold(text.clone(), |text, (old, new)| {
            assert!(text.contains(old), "{old}");
            text.replace(old, &new(random.number()))
        });
        check(&format!("{name} {seed}"), &varied, samples);
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS, and Mitsuba in QUADRAY_OPENMC_PYTHON"]
fn the_room_agrees_with_mitsuba() {
    check_with_variations(
        "room",
        256,
        &[
            ("[128, 128], depth = 12", |x| format!("[64, 64], depth = {}", (8.0 + 6.0 * x).round())),
            ("color = 0.75", |x| format!("color = {}", 0.6 + 0.25 * x)),
            ("roughness = 0.4", |x| format!("roughness = {}", 0.5 + 0.4 * x)),
            ("ior = 1.5", |x| format!("ior = {}", 1.7 + 0.5 * x)),
            ("[0.45, -0.3, 0.36]", |x| format!("[0.45, {}, {}]", -0.3 + 0.4 * x, 0.7 + 0.3 * x)),
            ("1.9]", |x| format!("{}]", 1.7 + 0.2 * x)),
            ("eye = [0,", |x| format!("eye = [{},", 0.6 * x)),
        ],
        &[],
    );
}

#[test]
#[ignore = "needs QUADRAY_CORPUS, and Mitsuba in QUADRAY_OPENMC_PYTHON"]
fn the_yard_agrees_with_mitsuba() {
    check_with_variations(
        "yard",
        256,
        &[
            ("[160, 96]", |_| "[96, 64]".into()),
            ("[1, 0.4, -1.2]", |x| format!("[{}, 0.4, -1.2]", 2.0 * x)),
            ("metallic = 1,", |x| format!("metallic = 1, roughness = {},", 0.4 + 0.3 * x)),
            ("radius = 0.06", |x| format!("radius = {}", 0.13 + 0.05 * x)),
            ("[0, 0, 25]", |x| format!("[0, 0, {}]", 90.0 * x)),
            ("[0.25, 0.3, 0.4]", |x| format!("{}", 0.5 + 0.3 * x)),
        ],
        // Mitsuba loses all of a sun's light that meets glass, so with glass the sun is put out.
        &[
            ("color = [0.15, 0.3, 0.8]", |x| format!("transmit = 1, ior = {}", 1.5 + 0.3 * x)),
            ("intensity = 0.6", |_| "intensity = 0".into()),
        ],
    );
}
