//! The working for a click: its numbers, and the tree of rays over the picture.

use super::*;

/// Seen from -y: a mirror at y = 0 with a notch in its top, and a red ball that the eye sees only in it.
const MIRROR: &str = "
camera = { eye = [0, -10, 0], look_at = [0, 0, 0], ortho = 6 }
environment = { background = [0, 0, 1], ambient = 1 }
light = [{ position = [0, -4, 2], color = 0 }]

[[object]]
type = 'polygon'
vertices = [[-2, 0, -2], [2, 0, -2], [2, 0, 2], [0, 0, 1], [-2, 0, 2]]
material = { color = 0, reflect = 0.5 }

[[object]]
type = 'sphere'
center = [0, -12, 0]
radius = 1
material = { color = [1, 0, 0] }
";

/// The colour of a mirrored ray in the picture.
const MIRRORED: [u8; 3] = [255, 110, 220];

#[test]
fn a_click_shows_the_working_and_the_rays() {
    let viewer = Viewer::open(MIRROR, "--size 728x725 --samples 2 --no-occlusion");
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, 0.5, 0.5))));
    // The polygon lies in y = 0, so y is dropped, and u is z. The half-line goes up through the notch's right edge.
    for line in [
        "first hit  object 0 at t = 10",
        "B, on zx  -28",
        "dropped axis  y, since |B| is the largest; u = z and v = x",
        "edge 2        is crossed, at u = 1.2",
        "crossings     1",
        "reaches light 0",
        "with 50% of the pixel, hits object 1",
    ] {
        viewer.wait_for_line(line);
    }

    // From +x, y runs to the right. The mirrored ray is then a level line at z = 0.5, left of the mirror.
    viewer.send("key x");
    let row = pixel(&viewer, 0.0, 0.5)[1];
    let mirrored = |picture: &RgbImage| -> Vec<(u32, u32)> {
        picture.enumerate_pixels().filter(|pixel| pixel.2.0 == MIRRORED).map(|(x, y, _)| (x, y)).collect()
    };
    viewer.picture_when("the mirrored ray", |picture| {
        let found = mirrored(picture);
        found.len() > 100 && found.iter().all(|&(x, y)| x <= picture.width() / 2 && y.abs_diff(row) <= 2)
    });
    viewer.send("key w");
    viewer.picture_when("no rays", |picture| mirrored(picture).is_empty());
}

#[test]
fn a_click_beside_the_selected_quadric_shows_why_the_ray_misses() {
    let viewer = Viewer::open(BALLS, &format!("{SMALL} --ortho 6"));
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, 1.5, 1.0))));
    viewer.wait_for_line("so there are two roots");
    // At the distance 1 from the centre of a ball of radius 0.5, b² - 4ac = 4 (0.25 - 1).
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, 1.5, 2.0))));
    let line = viewer.wait_for_line("so the ray misses");
    let discriminant: f64 = line.split(['=', ';']).nth(1).unwrap().trim().parse().unwrap();
    assert!((discriminant + 3.0).abs() < 0.2, "{line}");
}
