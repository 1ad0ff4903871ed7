//! The lights and samples of a scene that states none.

use quadray::Show;

use crate::support::*;

#[test]
fn a_room_with_no_lights_is_lit_from_inside() {
    let room = scene(
        "camera = { eye = [0, -2.9, 1.5], look_at = [0, 0, 1.2], fov = 65 }
        object = [{ type = 'box', min = [-2, -3, 0], max = [2, 2, 3] }, { type = 'sphere', center = [0, 0.6, 0.6], radius = 0.6 }]",
    );
    for backend in BACKENDS {
        let [light, normals, ids] = [Show::Shaded, Show::Normal, Show::Id]
            .map(|show| render(&room, backend, &options([96, 54], show)));
        let shades = |is_wanted: &dyn Fn(u32, u32) -> bool| {
            let shades: Vec<f64> =
                pixels(&light).filter(|&(x, y, _)| is_wanted(x, y)).map(|pixel| pixel.2.x).collect();
            (
                shades.iter().sum::<f64>() / shades.len() as f64,
                shades.iter().copied().fold(0.0, f64::max) / shades.iter().copied().fold(1.0, f64::min),
            )
        };
        // Ambient light alone would give 0.72 x 0.14 everywhere.
        assert!(pixels(&light).all(|pixel| pixel.2.x > 0.105));
        assert!(shades(&|x, y| ids.pixel(x, y)[0] == 1.0).1 > 2.0, "the ball is flat");
        let walls = [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, 0.0, -1.0]];
        let walls = walls
            .map(|normal| shades(&|x, y| vector(normals.pixel(x, y)).abs_diff_eq(normal.into(), 1e-4)).0);
        for (a, b) in walls.iter().zip(walls.iter().cycle().skip(1)) {
            assert!((a / b).ln().abs() > 0.1, "two walls look alike: {walls:?}");
        }
    }
}

/// The pins are a little over a pixel apart, so one sample of each pixel would give broad false bands.
#[test]
fn a_first_view_of_fine_detail_has_no_false_bands() {
    let folder = Folder::new();
    let pin = |index: u32| {
        format!(
            "[[object]]\ntype = 'box'\nmin = [{index}, 0, 0]\nmax = [{index}.5, 0.01, 100]\nmaterial = {{ color = 1, highlight = 0 }}\n"
        )
    };
    let lit =
        "environment = { background = 0, ambient = 1 }\nlight = [{ direction = [0, 1, 0], color = 0 }]\n";
    folder.write("pins.toml", lit.to_owned() + &(0..100).map(pin).collect::<String>());
    let contrast = |flags: &str| {
        folder.run(&format!("render pins.toml -o a.exr --size 120x120 --backend cpu {flags}")).text();
        let picture = folder.image("a.exr").into_rgb32f();
        let row: Vec<f32> = (40..80).map(|x| picture[(x, 60)][0]).collect();
        let means: Vec<f32> = row.windows(3).map(|three| three.iter().sum::<f32>() / 3.0).collect();
        means.iter().copied().fold(0.0, f32::max) - means.iter().copied().fold(1.0, f32::min)
    };
    assert!(
        contrast("--samples 1") > 0.6 && contrast("") < 0.15,
        "{} {}",
        contrast("--samples 1"),
        contrast("")
    );
}

#[test]
fn stated_samples_and_a_stated_eye_are_left_alone() {
    let folder = Folder::new();
    let ball = "object = [{ type = 'sphere', radius = 1 }]\n";
    for (keys, flags, samples) in [
        ("", "", 16),
        ("render.samples = 2", "", 2),
        ("camera.eye = [0, -5, 0]", "", 1),
        ("", "--eye 0,-5,0", 1),
        ("", "--count", 1),
    ] {
        folder.write("a.toml", format!("{ball}{keys}"));
        folder.run(&format!("render a.toml -o a.png --size 24x24 --backend cpu {flags}")).text();
        folder
            .run(&format!("render a.toml -o b.png --size 24x24 --backend cpu {flags} --samples {samples}"))
            .text();
        assert!(folder.read("a.png") == folder.read("b.png"), "{keys} {flags}");
    }
}
