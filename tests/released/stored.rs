//! What releases stored opens whole. `python/tests/test_stored.py` opens their pickles.

use std::path::{Path, PathBuf};

use quadray::{Backend, InsideTest, Picture, Scene};

use crate::support::*;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/stored").join(name)
}

#[test]
fn a_picture_s_bytes_keep_its_pixels_and_how_they_are_shown() {
    let open = |name: &str| {
        let bytes = std::fs::read(stored(&format!("4708b90/picture-{name}.bytes"))).unwrap();
        let picture = Picture::from_bytes(&bytes).unwrap();
        let shown = image::open(stored(&format!("4708b90/picture-{name}.png"))).unwrap();
        assert!(image::load_from_memory(&picture.to_png().unwrap()).unwrap() == shown, "{name}");
        picture
    };
    let shaded = open("shaded");
    assert!(vector(shaded.pixel(4, 3)).abs_diff_eq(glam::DVec3::X, 1e-6));
    assert_eq!([0, 4].map(|x| shaded.alpha().unwrap()[3 * 12 + x]), [0.0, 1.0]);
    let depth = open("depth");
    assert_eq!((depth.width(), depth.height(), depth.pixel(4, 3)), (12, 8, [5.0; 3]));
}

#[test]
fn a_benchmark_is_compared_with() {
    for (file, scene, flags) in [
        ("38579d5/saved-benchmark.json", "placed.toml", "--variants edges --size 16x16"),
        ("4708b90/bench.json", "quadrics", "--backend cpu --variants planes --size 8x8 --samples 1"),
    ] {
        let mut command = Folder::new().command(&format!("bench {scene} {flags} --runs 1 --compare"));
        command.arg(stored(file)).current_dir(stored("38579d5"));
        let outcome = Outcome::of(command, b"");
        let printed = outcome.text() + &outcome.stderr;
        assert!(printed.contains("vs earlier") && !printed.contains("not run"), "{file}: {printed}");
    }
}

#[test]
fn a_scene_that_the_viewer_saved_from_nff_is_drawn_as_the_nff_file_is() {
    let [saved, original] = ["saved-from-nff.toml", "all.nff"].map(|name| {
        let scene = Scene::load(stored("38579d5").join(name)).unwrap();
        assert_eq!(scene.warnings(), [""; 0]);
        render(&scene, Backend::Cpu, &Default::default())
    });
    assert_eq!((saved.width(), saved.height()), (72, 54));
    assert_eq!(share_differing(&saved, &original, 1e-6), 0.0);
}

#[test]
fn a_scene_that_the_viewer_saved_from_obj_places_the_whole_mesh() {
    let scene = Scene::load(stored("38579d5/saved-from-obj.toml")).unwrap();
    // The rays meet the concave face, its notch, the square, and a triangle that rises by 0.5 in 1.8.
    let rays =
        [[1.0, 0.5], [1.0, 1.5], [3.0, 1.0], [3.0, 3.1]].map(|[x, y]| ray([x, y, 5.0], [0.0, 0.0, -1.0]));
    let hits = cast(&scene, Backend::Cpu, InsideTest::Auto, &rays);
    for (hit, expected) in hits.iter().zip([Some(5.0), None, Some(5.0), Some(4.75)]) {
        assert_eq!(hit.map(|hit| (hit.object, (hit.t * 1e6).round() / 1e6)), expected.map(|t| (0, t)));
    }
    assert_eq!(scene.warnings(), [""; 0]);
}

/// Each line of the file has the name of a picture, and the command that drew it.
#[test]
fn a_command_that_the_viewer_copied_draws_the_same_picture() {
    let commands = std::fs::read_to_string(stored("38579d5/copied-commands.txt")).unwrap();
    assert_eq!(commands.lines().count(), 2);
    for (name, arguments) in commands.lines().map(|line| line.split_once(' ').unwrap()) {
        let folder = Folder::new();
        let mut command = folder.command(&format!("{arguments} -o"));
        command.arg(folder.path(name)).current_dir(stored("38579d5"));
        Outcome::of(command, b"").text();
        let mut command = folder.command(&format!("compare {name}"));
        command.arg(stored("38579d5").join(name));
        Outcome::of(command, b"").text();
    }
}
