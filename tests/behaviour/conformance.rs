//! The Standard Procedural Databases against Eric Haines's published counts and POV-Ray's pictures.
//!
//! These need other people's data: set `QUADRAY_CORPUS` and run `tests/run --ignored`.

use std::path::PathBuf;
use std::process::Command;

use crate::support::*;

pub fn corpus(path: &str) -> PathBuf {
    let root =
        std::env::var_os("QUADRAY_CORPUS").expect("QUADRAY_CORPUS must name the folder that holds spd/");
    PathBuf::from(root).join(path).canonicalize().unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// Pearson's correlation of two pictures' edges, with the first moved by `shift` pixels.
/// Edges depend on where things are, and little on how a renderer shades them.
fn edge_correlation(a: &image::Rgb32FImage, b: &image::Rgb32FImage, shift: [i32; 2]) -> f64 {
    let edge = |picture: &image::Rgb32FImage, x: i32, y: i32| {
        let at = |x: i32, y: i32| vector(picture[(x as u32, y as u32)].0).min(glam::DVec3::ONE);
        ((at(x + 1, y) - at(x, y)).length() + (at(x, y + 1) - at(x, y)).length()).sqrt()
    };
    let pairs: Vec<(f64, f64)> = (4..508)
        .flat_map(|y| (4..508).map(move |x| (edge(a, x + shift[0], y + shift[1]), edge(b, x, y))))
        .collect();
    let mean =
        |f: &dyn Fn(f64, f64) -> f64| pairs.iter().map(|&(a, b)| f(a, b)).sum::<f64>() / pairs.len() as f64;
    let (mean_a, mean_b) = (mean(&|a, _| a), mean(&|_, b| b));
    mean(&|a, b| (a - mean_a) * (b - mean_b))
        / (mean(&|a, _| (a - mean_a).powi(2)) * mean(&|_, b| (b - mean_b).powi(2))).sqrt()
}

fn check(name: &str) {
    let table = std::fs::read_to_string(corpus("spd/counts.csv")).unwrap();
    let row = |start: &str| table.lines().find(|line| line.starts_with(start)).unwrap().split(',').skip(1);
    let folder = Folder::new();
    let mut povray = Command::new("povray");
    povray.current_dir(folder.path("")).args(["+W513", "+H513", "-A", "-D", "+Opovray.png"]);
    povray.arg(format!("+I\"{}\"", corpus(&format!("spd/{name}.pov")).display()));
    Outcome::of(povray, b"").text();
    let reference = folder.image("povray.png").into_rgb32f();

    // How the records are fetched does not depend on the scene, so one of polygons and one of quadrics try both ways.
    let fetches: &[&str] = if ["tetra", "tree"].contains(&name) { &["buffer", "texture"] } else { &["auto"] };
    let on_gpu = fetches.iter().map(|fetch| format!("--backend gpu --fetch {fetch}"));
    for flags in on_gpu.chain(["--backend cpu".into()]) {
        let mut command = folder.command(&format!(
            "render -o a.exr --size 513x513 --samples 1 --depth 5 --count --stats - {flags}"
        ));
        command.arg(corpus(&format!("spd/{name}.nff")));
        let stats = Outcome::of(command, b"").json();
        assert_eq!((&stats["rays"]["eye"], &stats["cpu_finished_pixels"]), (&(513 * 513).into(), &0.into()));
        for (kind, published) in row("scene").zip(row(name)) {
            let (found, published) =
                (stats["rays"][kind].as_f64().unwrap(), published.parse::<f64>().unwrap());
            let tolerance = if (name, kind) == ("gears", "refract") { 0.05 } else { 0.01 };
            assert!(
                (found - published).abs() <= tolerance * published,
                "{name} {flags}: {found} {kind} rays, not {published}"
            );
        }

        let picture = folder.image("a.exr").into_rgb32f();
        let aligned = edge_correlation(&picture, &reference, [0, 0]);
        println!("{name} {flags}: edges correlate with POV-Ray's by {aligned:.3}");
        assert!(aligned > 0.7, "{name} {flags}: {aligned}");
        for shift in [[1, 0], [-1, 0], [0, 1], [0, -1]] {
            assert!(
                edge_correlation(&picture, &reference, shift) < aligned,
                "{name} {flags} fits better moved by {shift:?}"
            );
        }
    }
}

macro_rules! spd_tests {
    ($($name:ident),*) => {$(
        #[test]
        #[ignore = "needs QUADRAY_CORPUS and povray"]
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

spd_tests!(balls, gears, mount, rings, teapot, tetra, tree);

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn verify_passes_on_every_scene() {
    let mut command = Folder::new().command("verify --size 192x192 --rays 30000");
    command.current_dir(corpus("spd")).args(
        ["balls", "gears", "mount", "rings", "teapot", "tetra", "tree"].map(|name| format!("{name}.nff")),
    );
    assert!(Outcome::of(command, b"").text().ends_with("# Passed\n"));
}
