//! Equations as scenes, and how they are first drawn.

use image::{Rgb, RgbImage};

use crate::support::*;

/// Each real type, with the number of separate pieces that its picture has, and whether both sides show.
const TYPES: [(&str, &str, usize, bool); 14] = [
    ("X^2 + Y^2 + Z^2 = 1", "sphere", 1, false),
    ("X^2/4 + Y^2 + Z^2/2 = 1", "ellipsoid", 1, false),
    ("X^2 + Y^2 - Z^2 = 1", "hyperboloid of one sheet", 1, true),
    ("X^2 + Y^2 - Z^2 = -1", "hyperboloid of two sheets", 2, true),
    ("X^2 + 2Y^2 = Z^2", "elliptic cone", 0, true),
    ("Z = X^2 + Y^2", "elliptic paraboloid", 1, true),
    ("Z = X*Y", "hyperbolic paraboloid", 1, true),
    ("X^2 + 2Y^2 = 1", "elliptic cylinder", 1, true),
    ("X^2 - Y^2 = 1", "hyperbolic cylinder", 2, true),
    ("Y = X^2", "parabolic cylinder", 1, true),
    ("X*Y = 0", "intersecting planes", 1, true),
    ("Z^2 = 1", "parallel planes", 0, true),
    ("Z^2 = 0", "coincident planes", 1, false),
    ("X + Y + Z = 1", "plane", 1, false),
];

fn is_orange(pixel: &Rgb<u8>) -> bool {
    pixel[0] > pixel[2].saturating_add(20)
}

fn is_blue(pixel: &Rgb<u8>) -> bool {
    pixel[2] > pixel[0].saturating_add(20)
}

fn pieces(picture: &RgbImage) -> usize {
    let coloured = picture.enumerate_pixels().filter(|pixel| is_orange(pixel.2) || is_blue(pixel.2));
    let (mut left, mut count) =
        (coloured.map(|(x, y, _)| (x, y)).collect::<std::collections::BTreeSet<_>>(), 0);
    while let Some(first) = left.pop_first() {
        let (mut waiting, mut size) = (vec![first], 0);
        while let Some((x, y)) = waiting.pop() {
            size += 1;
            waiting.extend(
                (0..25).map(|near| (x + near % 5 - 2, y + near / 5 - 2)).filter(|near| left.remove(near)),
            );
        }
        count += usize::from(size > 20);
    }
    count
}

#[test]
fn each_real_type_at_any_scale_and_place_fills_the_frame_and_stays_within_it() {
    let (folder, mut random) = (Folder::new(), Random(15));
    for (equation, name, piece_count, is_open) in TYPES {
        for (scale, distance, size) in [
            (1.0, 0.0, "320x180"),
            (1e-3, 0.01, "240x240"),
            (1e3, 1e4, "320x180"),
            (1e-3, 1e3, "320x180"),
            (30.0, 100.0, "200x300"),
        ] {
            let center = (distance * random.vector()).to_array();
            let typed =
                ["X", "Y", "Z"].iter().zip(center).fold(equation.to_owned(), |text, (axis, center)| {
                    text.replace(axis, &format!("(({} - {center:.4})/{scale})", axis.to_lowercase()))
                });
            let outcome =
                folder.run_on(&typed, &format!("render -o a.png --size {size} --samples 2 --backend cpu"));
            assert!(
                outcome.status == 0
                    && outcome.stderr.contains(&format!("note: drew the {name} as a graph within --graph=")),
                "{typed}: {}",
                outcome.stderr
            );
            let picture = folder.image("a.png").into_rgb8();
            let (width, height) = picture.dimensions();
            let share = |is_it: fn(&Rgb<u8>) -> bool| {
                picture.pixels().filter(|pixel| is_it(pixel)).count() as f64
                    / f64::from(width.min(height).pow(2))
            };
            let [orange, blue] = [is_orange, is_blue].map(share);
            let mut border =
                picture.enumerate_pixels().filter(|&(x, y, _)| x % (width - 1) == 0 || y % (height - 1) == 0);
            let faults = [
                ("touches the frame", border.any(|pixel| pixel.2.0 != [255; 3])),
                ("is small", orange + blue < 0.06),
                ("shows one side", is_open && orange.min(blue) < 0.002),
                ("has other pieces", piece_count > 0 && pieces(&picture) != piece_count),
            ];
            if let Some((fault, _)) = faults.iter().find(|fault| fault.1) {
                picture.save(concat!(env!("CARGO_TARGET_TMPDIR"), "/graph.png")).unwrap();
                panic!("{typed} at {size} {fault}: {orange} {blue}");
            }
        }
    }
}

#[test]
fn the_box_holds_where_objects_meet_and_suits_a_region_of_planes() {
    let folder = Folder::new();
    let bowl = "{ type = 'quadric', equation = 'z = x^2 + y^2' }";
    let floor = "{ type = 'polygon', vertices = [[-1e3, -1e3, -1], [1e3, -1e3, -1], [0, 1e3, -1]] }";
    // The box must hold the first corner and its mirror image across the z axis, and lie within 4 times as much.
    for (objects, corner) in [
        (format!("{bowl}, {{ type = 'quadric', equation = 'z = 9' }}"), [3.0, 3.0, 9.0]),
        (format!("{bowl}, {{ type = 'plane', point = [0, 0, -3] }}"), [2.0, 2.0, -3.0]),
        (format!("{bowl}, {floor}"), [2.0, 2.0, -1.0]),
        ("{ type = 'solid', region = '0 < z < 1' }".into(), [1.5, 1.5, 1.0f64]),
    ] {
        folder.write("a.toml", format!("object = [{objects}]"));
        let note = folder.run("render a.toml -o a.png --size 8x8 --backend cpu").stderr;
        let ends: Vec<f64> =
            note.split(['=', ';']).nth(1).unwrap().split(',').map(|end| end.parse().unwrap()).collect();
        let holds =
            |point: [f64; 3]| (0..3).all(|axis| (ends[2 * axis]..=ends[2 * axis + 1]).contains(&point[axis]));
        assert!(
            holds(corner) && holds([-corner[0], -corner[1], corner[2]]) && ends[1] < 4.0 * corner[0],
            "{objects}: {note}"
        );
    }
}

#[test]
fn a_solid_is_seen_from_where_its_faces_show_and_a_blank_graph_has_a_note() {
    let folder = Folder::new();
    folder
        .run_on(
            "x > 0 & y > 0 & z > 0 & 2x + 3y + z < 6",
            "render -o a.exr --size 99x99 --show normal --backend cpu",
        )
        .text();
    let normals = folder.image("a.exr").into_rgb32f();
    let count = |is_it: fn(&[f32; 3]) -> bool| normals.pixels().filter(|pixel| is_it(&pixel.0)).count();
    assert!(
        count(|normal| normal.iter().all(|&part| part > 0.1)) > 100
            && count(|normal| normal.contains(&-1.0)) > 100
    );

    // Where the box cuts a solid off, it has the colour of the inside.
    for backend in ["cpu", "gpu"] {
        folder.run(&format!("render z<0 -o a.png --size 99x99 --backend {backend}")).text();
        let picture = folder.image("a.png").into_rgb8();
        assert!(
            [is_orange, is_blue].map(|is_it| picture.pixels().filter(|pixel| is_it(pixel)).count() > 500)
                == [true; 2]
        );
    }
    for (arguments, note) in [
        ("x^2+y^2+z^2>1", "--cut shows what is inside"),
        ("z=x*y --graph 5,6,5,6,-1,0", "little or nothing"),
        ("z=ax --set a=1 --set A=2", "`A` is set, but not used"),
    ] {
        let outcome = folder.run(&format!("render {arguments} -o a.png --size 8x8 --backend cpu"));
        assert!(outcome.status == 0 && outcome.stderr.contains(note), "{}", outcome.stderr);
    }
}

#[test]
fn grid_lines_and_numbers_are_at_the_round_values() {
    let folder = Folder::new();
    // A unit is 50 pixels, and x = 0 is at the left edge of column 120.
    let flags = "--graph=-1.3,8.7,0,6,-1,1 --eye 3.6,3,20 --look-at 3.6,3,0 --ortho 8 --size 600x400 --samples 16 --backend cpu";
    folder.run_on("z = 0", &format!("render -o a.png {flags}")).text();
    let picture = folder.image("a.png").into_rgb8();
    let plain = picture[(145, 175)][0];
    let lines: Vec<u32> = (60..550).filter(|&x| picture[(x, 175)][0] < plain - 15).collect();
    assert_eq!(
        lines,
        (-1..=8).flat_map(|x: i32| [119, 120].map(|column| (column + 50 * x) as u32)).collect::<Vec<_>>()
    );

    let inked: Vec<u32> = (0..600).filter(|&x| (354..363).any(|y| picture[(x, y)][0] < 200)).collect();
    let middles = inked.chunk_by(|a, b| b - a < 10).map(|run| run[0].midpoint(run[run.len() - 1]));
    let values: Vec<f64> =
        middles.map(|middle| (f64::from(middle) - 119.5) / 50.0).filter(|&x| x > -1.2).collect();
    assert!(
        values.len() == 10 && values.iter().zip(-1..).all(|(found, x)| (found - f64::from(x)).abs() < 0.05),
        "{values:?}"
    );
}

#[test]
fn cast_and_a_stated_camera_see_the_whole_surface() {
    let folder = Folder::new();
    folder.write("rays.csv", "ox,oy,oz,dx,dy,dz\n30,40,2000,0,0,-1\n");
    assert!(folder.run("cast z=x*y rays.csv --backend cpu").text().contains("\n1,800,0,"));
    let object = "[[object]]\ntype = 'quadric'\nequation = 'z = x*y'\n";
    folder.write(
        "stated.toml",
        format!("camera = {{ eye = [30, 40, 2000], look_at = [30, 40, 0] }}\n{object}"),
    );
    folder.write("bare.toml", object);
    let eye = "--eye 30,40,2000 --look-at 30,40,0";
    for (arguments, depth) in [
        ("stated.toml".into(), 800.0),
        (format!("bare.toml {eye}"), 800.0),
        (format!("z=x*y {eye}"), 800.0),
        (format!("z=x*y {eye} --graph"), 0.0),
    ] {
        folder.run(&format!("render {arguments} -o a.exr --size 1x1 --show depth --backend cpu")).text();
        assert_eq!(folder.image("a.exr").into_rgb32f()[(0, 0)][0], depth, "{arguments}");
    }

    // A file with no camera is drawn as the equation is, and the note's flag draws that again.
    let draw = |arguments: &str| {
        let outcome = folder.run(&format!("render {arguments} -o a.png --size 160x120 --backend cpu"));
        (folder.read("a.png"), outcome.stderr)
    };
    let (typed, note) = draw("z=x*y");
    let flag = note.split([' ', ';']).find(|word| word.starts_with("--graph=")).unwrap();
    assert!(
        draw("bare.toml").0 == typed && draw(&format!("bare.toml {flag}")) == (typed.clone(), String::new())
    );
    assert!(draw("z=x*y --no-graph").0 != typed);
    folder.write(
        "ground.toml",
        "object = [{ type = 'quadric', equation = 'z = 0' }, { type = 'sphere', radius = 1 }]",
    );
    assert_eq!(draw("ground.toml").1, "");
}

#[test]
fn the_kernel_draws_graphs_as_the_oracle_does_and_regions_fit_the_whole() {
    let folder = Folder::new();
    let equations = "z=x*y (x-1000)^2+y^2-z^2=1e-6 xy+yz+xz=0 z>x^2+y^2";
    let report = folder.run(&format!("verify {equations} --graph --size 160x120 --rays 2000")).text();
    assert!(report.ends_with("# Passed\n"), "{report}");

    let flags = "--size 240x160 --samples 2 --transparent --backend gpu";
    folder.run(&format!("render z=x*y -o whole.png {flags}")).text();
    folder.run(&format!("render z=x*y -o part.png --region 57,61,99,99 {flags}")).text();
    assert!(folder.image("whole.png").crop_imm(57, 61, 99, 99) == folder.image("part.png"));
}

#[test]
fn a_region_may_begin_with_a_minus_and_a_file_comes_before_an_equation() {
    let folder = Folder::new();
    let info = folder.run_on("-1 < z < 1 & x^2 + y^2 <= 4", "info").text();
    assert!(info.contains("[-2, -2, -1] to [2, 2, 1]"), "{info}");
    folder.write("z=1", "object = [{ type = 'sphere', radius = 1 }]");
    assert!(folder.run("info z=1").text().contains("sphere"));
    folder.run("info r=1.toml").fails(2, "r=1.toml: cannot be read");
    folder.run_on("z = x*y*y", "info").fails(2, "<equation>:1:8: this makes a term of degree 3");
    folder.run("render z=x*y -o a.png --graph=0,1,0,1,1,0").fails(2, "up to a clearly greater one");
    folder.run("render reactor -o a.png --graph").fails(2, "cannot be drawn as a graph");
    let outcome = folder.run("render x^2+y^2=-1 -o a.png --size 64x64 --backend cpu");
    assert!(outcome.status == 0 && outcome.stderr.contains("no real points"), "{}", outcome.stderr);
}
