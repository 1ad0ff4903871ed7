//! `quadray slice`, and the colour flags.

use glam::{DVec2, DVec3};
use image::RgbImage;

use super::generate::{self, WITHIN_WALLS, walls};
use super::{locate, model};
use crate::support::*;

const WHITE: [u8; 3] = [255; 3];
const RED: [u8; 3] = [200, 1, 2];
const BLUE: [u8; 3] = [3, 4, 200];
const COLORS: &str = "--color material:1=#c80102 --color material:2=#0304C8";

/// A ball at (2, 1, -1) and one beneath it, in a void box.
fn balls() -> String {
    format!(
        "<model><materials><material id='1' name='a &lt;b&gt; &amp; c'/><material id='2' name='water'/><material id='3' name='water'/></materials><geometry>{}
        <surface id='7' type='sphere' coeffs='2 1 -1 0.9'/><surface id='8' type='sphere' coeffs='0 0 -3 0.9'/><surface id='9' type='x-plane' coeffs='0'/>
        <cell id='1' material='1' region='-7'/><cell id='2' fill='5' region='-8'/><cell id='3' material='void' region='7 8 {WITHIN_WALLS}'/>
        <cell id='51' universe='5' material='2' region='-9'/><cell id='52' universe='5' material='3' region='9'/></geometry>
        <plots><plot id='4' name='side' type='slice' basis='xz' color_by='material' background='9 9 9'><origin>0 0 0</origin><width>8 8</width><pixels>80 40</pixels>
        <color id='2' rgb='3 4 200'/><color id='77' rgb='1 1 1'/><mask components='3' background='200 1 2'/></plot>
        <plot id='5' type='voxel'/></plots></model>",
        walls([4.0; 3])
    )
}

fn slice(text: &str, flags: &str) -> RgbImage {
    let folder = Folder::new();
    folder.write("model.xml", text);
    folder.run(&format!("slice . -o a.png {flags}")).text();
    folder.image("a.png").into_rgb8()
}

/// In a bare slice of 80x80 that is 8 wide about the origin.
fn color_at(flags: &str, [right, up]: [f64; 2]) -> [u8; 3] {
    let picture = slice(
        &balls(),
        &format!("--bare --size 80x80 --width 8 --center 0,0,0 --backend cpu {COLORS} {flags}"),
    );
    picture[((40.0 + 10.0 * right) as u32, (40.0 - 10.0 * up) as u32)].0
}

#[test]
fn a_slice_has_the_axes_of_openmc_and_shows_nothing_behind_its_plane() {
    for (plane, place) in [
        ("z=-1", [2.0, 1.0]),
        ("y=1", [2.0, -1.0]),
        ("x=2", [1.0, -1.0]),
        ("-2z=2", [2.0, 1.0]),
        ("x+y=3", [0.707, -1.0]),
    ] {
        assert_eq!(color_at(&format!("--plane {plane}"), place), RED, "{plane}");
        assert_eq!(color_at(&format!("--plane {plane}"), place.map(|x| -x)), WHITE, "{plane}");
    }
    assert_eq!(color_at("--plane z=-1", [-0.3, 0.0]), WHITE);
    assert_eq!(color_at("--plane z=-3", [-0.3, 0.0]), BLUE);
}

#[test]
fn flags_choose_what_is_coloured_and_how() {
    let (left, right) = ([-0.3, 0.0], [0.3, 0.0]);
    let at = |flags: &str, place| color_at(&format!("--plane z=-3 {flags}"), place);
    assert!(at("", right) != BLUE && at("--color-by name", right) == BLUE);
    assert_eq!([at("--color cell:52=#c80102", right), at("--color cell:52=#c80102", left)], [RED, BLUE]);
    assert_eq!([at("--hide material:water", left), at("--hide cell:2", left)], [WHITE; 2]);
    assert_eq!(
        [at("--level 0 --color cell:2=#c80102", left), at("--level 1 --color cell:2=#c80102", left)],
        [RED, BLUE]
    );
    assert_eq!(at("--void --color material:void=#c80102", [3.0, 3.0]), RED);
    assert!(at("--outlines", [-0.05, 0.0]) == [0; 3] && at("--outlines", left) == BLUE);

    let folder = Folder::new();
    folder.write("model.xml", balls());
    let lit = |flags: &str| {
        folder.run(&format!("render . -o a.png --size 9x9 --eye -0.3,0,3 --look-at -0.3,0,-3 --fov 2 --backend cpu {flags}")).text();
        folder.image("a.png").into_rgb8()[(4, 4)].0
    };
    let ([red, _, blue], planned) = (lit("--color material:2=#ff0000"), lit("--plot-colors"));
    assert!(red > 3 * (blue / 2) && red > 150 && planned[2] > 2 * planned[0]);
    for (flags, message) in [
        ("--color material:9=#000000", "cannot colour material 9"),
        ("--color material:1=red", "such as material:4=#2080ff"),
        ("--plane x^2=1", "expected a linear equation"),
        ("--width 0", "width must be above 0"),
        ("--size 20x20", "at least 240x160"),
        ("--plot 6", "there is no plot `6`"),
        ("--plot 5", "only a slice can be drawn"),
    ] {
        folder.run(&format!("slice . -o a.png {flags}")).fails(2, message);
    }
    folder.run("slice glass -o a.png").fails(2, "only an OpenMC model");
    folder.run("slice . -o a.jpg").fails(2, ".png or .svg");
}

#[test]
fn a_plot_is_drawn_by_its_id_or_name() {
    let picture = slice(&balls(), "--plot side --bare");
    assert_eq!(picture, slice(&balls(), "--plot 4 --bare"));
    assert_eq!(picture.dimensions(), (80, 40));
    assert_eq!([(37, 35), (43, 35), (5, 5)].map(|place| picture[place].0), [BLUE, RED, WHITE]);
}

#[test]
fn an_svg_has_axes_and_a_legend_of_what_is_in_view_as_text() {
    let folder = Folder::new();
    folder.write("model.xml", balls());
    folder.run("slice . -o a.svg --plane z=-1 --center 2,1,0 --width 3").text();
    let svg = String::from_utf8(folder.read("a.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = Vec::from_iter(document.descendants().filter(|node| node.has_tag_name("text")));
    let place = |text: &str| {
        texts
            .iter()
            .find(|node| node.text() == Some(text))
            .map(|node| node.attribute("x").unwrap().parse::<f64>().unwrap())
    };
    assert!(
        ["1, a <b> & c", "x (cm)", "y (cm)", "z = -1"].into_iter().all(|text| place(text).is_some()),
        "{texts:?}"
    );
    assert!(!svg.contains("water"));
    // The slice runs from x = 0.5 to 3.5.
    let image = document.descendants().find(|node| node.has_tag_name("image")).unwrap();
    let [left, width] = ["x", "width"].map(|name| image.attribute(name).unwrap().parse::<f64>().unwrap());
    assert!((place("3").unwrap() - (left + width * 2.5 / 3.0)).abs() < 0.1);
}

#[test]
fn overlaps_and_gaps_are_marked_unless_the_slice_is_bare() {
    let folder = Folder::new();
    for (radius, fault) in [(0.8, "overlap"), (1.2, "gap"), (1.0, "")] {
        folder.write("model.xml", format!(
            "<geometry>{}<surface id='7' type='z-cylinder' coeffs='0 0 1'/><surface id='8' type='z-cylinder' coeffs='0 0 {radius}'/>
            <cell id='1' material='1' region='-7 5 -6'/><cell id='2' material='2' region='8 {WITHIN_WALLS}'/></geometry>",
            walls([2.0; 3])
        ));
        folder.run("slice . -o a.svg").text();
        let svg = String::from_utf8(folder.read("a.svg")).unwrap();
        assert!(
            ["overlap", "gap"].into_iter().all(|kind| svg.contains(&format!(">{kind}<")) == (kind == fault)),
            "{radius}"
        );
        folder.run(&format!("slice . -o a.png --bare --size 64x64 {COLORS}")).text();
        assert!(
            folder.image("a.png").into_rgb8().pixels().all(|pixel| [RED, BLUE, WHITE].contains(&pixel.0))
        );
    }
}

/// The flags of a bare slice in which material n has the red n; and each pixel's centre.
pub fn bare_slice(normal: DVec3, center: DVec3, width: f64, materials: &[u32]) -> (String, Vec<DVec3>) {
    let colors: String = materials.iter().map(|id| format!(" --color material:{id}=#{id:02x}0000")).collect();
    let flags = format!(
        "--bare --size 96x64 --plane={}x+{}y+{}z={} --center {},{},{} --width {width}{colors}",
        normal.x,
        normal.y,
        normal.z,
        normal.dot(center),
        center.x,
        center.y,
        center.z
    );
    let level = DVec3::Z.cross(normal).try_normalize().unwrap_or(DVec3::X);
    let right = level * if level.x.abs() >= level.y.abs() { level.x.signum() } else { level.y.signum() };
    let up = DVec3::Z.reject_from(normal).try_normalize().unwrap_or(DVec3::Y);
    let point = |index: u32| {
        let place =
            (DVec2::new((index % 96).into(), (index / 96).into()) - DVec2::new(47.5, 31.5)) * width / 96.0;
        center + place.x * right - place.y * up
    };
    (flags, (0..96 * 64).map(point).collect())
}

/// `answers` are as `locate` writes them.
pub fn wrong_pixels(picture: &RgbImage, answers: &[String]) -> usize {
    let color = |answer: &String| answer.split(',').nth(1).unwrap().parse().map_or(WHITE, |id| [id, 0, 0]);
    picture.pixels().zip(answers).filter(|(pixel, answer)| pixel.0 != color(answer)).count()
}

#[test]
fn a_bare_slice_has_the_material_that_locate_finds_at_each_pixel() {
    for seed in 0..4 {
        let (text, mut random) = (generate::random_model(seed), Random(seed));
        let scene = model(&text);
        let materials = Vec::from_iter(scene.materials().iter().filter_map(|material| material.id));
        let (flags, points) = bare_slice(random.direction(), 3.0 * random.vector(), 20.0, &materials);
        let answers = locate(&scene, quadray::Backend::Cpu, &points);
        // A pixel or two may lie within f32's error of a surface.
        for (backend, most) in [("cpu", 0), ("gpu", 2)] {
            assert!(
                wrong_pixels(&slice(&text, &format!("{flags} --backend {backend}")), &answers) <= most,
                "{seed} {backend}"
            );
        }
    }
}
