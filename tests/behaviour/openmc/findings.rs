//! What `check`, `volume` and `slice` tell of a model besides its plain overlaps and gaps, and models of many parts.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use serde_json::{Value, json};

use super::check::{check, only, point};
use super::volumes::volumes;
use super::{locate, model};
use crate::support::*;

const BALL: &str = "<surface id='9' name='wall' type='sphere' coeffs='0 0 0 10' boundary='vacuum'/>";

fn run(text: &str, command: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("model.xml", text);
    folder.run(command)
}

fn with_materials(materials: &str, body: &str) -> String {
    format!("<model><materials>{materials}</materials><geometry>{body}</geometry></model>")
}

/// The status and the JSON.
fn report(body: &str) -> (i32, Value) {
    let text = with_materials("<material id='1'/><material id='2'/><material id='3'/>", body);
    let outcome = run(&text, "check . --json --rays 2000");
    (outcome.status, serde_json::from_slice(&outcome.stdout).unwrap_or_else(|_| panic!("{}", outcome.stderr)))
}

#[test]
fn what_openmc_refuses_fails_the_check() {
    let cell = |more: &str| format!("{BALL}<cell id='1' name='tank' region='-9' {more}/>");
    let sound = cell("material='1' temperature='300' density='2'");
    let inner = "<cell id='2' universe='4' material='1'/>";
    let periodic = |id: u32, more: &str| {
        format!("<surface id='{id}' type='x-plane' coeffs='{id}0' boundary='periodic' {more}/>")
    };
    let wedge = "<surface id='2' type='x-plane' coeffs='0' boundary='periodic'/>
        <surface id='3' type='plane' coeffs='1 1 0 0' boundary='periodic'/>";
    for body in
        [sound.clone(), format!("{sound}{}{}", periodic(2, ""), periodic(3, "")), sound.clone() + wedge]
    {
        assert_eq!(report(&body).0, 0);
    }
    for (body, message) in [
        (cell("material='7'"), "material 7 is not defined, but is used by cell 1 (\"tank\")"),
        (format!("{sound}{inner}"), "nothing uses universe 4"),
        (cell("material='1' temperature='-3'"), "temperature below 0"),
        (cell("material='1' temperature='300 400'"), "lists 2 values of temperature"),
        (cell("material='void' density='1'"), "a density, but no material"),
        (cell("fill='4' temperature='300'") + inner, "a temperature, but no material"),
        ("<cell id='1' material='1'/>".into(), "no surface has a boundary condition"),
        (sound.replace("0 0 0 10", "0,0,0,10"), "surface 9 (\"wall\") has commas"),
        (sound.replace("'vacuum'", "'white' albedo='-1'"), "albedo below 0"),
        (sound.clone() + &periodic(2, ""), "missing from periodic surface 2"),
        (sound.clone() + &periodic(2, "periodic_surface_id='5'"), "names no plane"),
        (
            sound.clone() + &periodic(2, "") + &periodic(3, "").replace("x-plane", "y-plane"),
            "are not parallel",
        ),
        (
            BALL.replace("vacuum", "reflective")
                + "<cell id='1' fill='4'/>"
                + &inner.replace("/>", " region='-9'/>"),
            "which only a lower universe uses",
        ),
    ] {
        let (status, report) = report(&body);
        let [error] = &report["errors"].as_array().unwrap()[..] else { panic!("{report}") };
        assert!(status == 1 && error["message"].as_str().unwrap().contains(message), "{report}");
    }
    let outcome = run(&with_materials("<material id='1'/><material id='1'/>", &sound), "check . --rays 100");
    assert!(outcome.status == 1 && outcome.stdout.starts_with(b"error: material 1 is defined twice\n"));

    // A geometry may come without its materials, but those beside it must be all.
    let folder = Folder::new();
    folder.write("geometry.xml", format!("<geometry>{sound}</geometry>"));
    folder.run("check . --rays 100").text();
    folder.write("materials.xml", "<materials><material id='2'/></materials>");
    assert_eq!(folder.run("check . --rays 100").status, 1);
}

#[test]
fn cells_beyond_a_boundary_are_named_by_every_command() {
    let body = |core: &str, outer: &str| {
        format!(
            "{BALL}<surface id='1' type='sphere' coeffs='0 0 0 20'/><surface id='2' type='x-plane' coeffs='0'/>
            <cell id='1' material='1' region='-9 -2'/><cell id='2' material='{core}' region='-9 2'/>
            <cell id='3' name='water' material='{outer}' region='9 -1'/>"
        )
    };
    let (status, stray) = report(&body("1", "3"));
    let error = &stray["errors"][0];
    assert!(
        status == 1 && error["cells"] == json!([3]) && error["surface_names"] == json!(["wall"]),
        "{stray}"
    );
    // The water ends at no boundary, so the one within it is stray, however few materials it shuts out.
    assert_eq!(report(&body("2", "3")).0, 1);
    let filled_around =
        format!("{BALL}<cell id='1' material='1' region='-9'/><cell id='2' material='2' region='9'/>");
    for trimmed in [body("2", "3") + "<cell id='4' material='void' region='1'/>", filled_around] {
        let (status, trimmed) = report(&trimmed);
        assert!(status == 0 && trimmed["warnings"][0]["kind"] == "beyond-boundary", "{trimmed}");
    }
    assert_eq!(report(&body("1", "void")).1["warnings"], json!([]));

    let text = format!("<geometry>{}</geometry>", body("1", "3"));
    for command in ["volume . --precision 0.1 --backend cpu", "slice . -o a.png --size 240x160 --backend cpu"]
    {
        let notes = run(&text, command).stderr;
        assert!(
            notes.contains("cell 3 (\"water\") lies wholly beyond boundary surface 9 (\"wall\")"),
            "{notes}"
        );
    }
    let info = run(&text, "info .").text();
    assert!(
        info.lines().any(|line| line.split_whitespace().eq(["surface", "9", "vacuum,", "wall"])),
        "{info}"
    );
}

/// The surface with this id: a cylinder about the line through the origin along `axis`, which `flare` makes a cone.
fn pipe(id: u32, axis: DVec3, radius: f64, flare: f64) -> String {
    let DVec3 { x, y, z } = axis.normalize() * (1.0 + flare * flare).sqrt();
    let squares = [1.0 - x * x, 1.0 - y * y, 1.0 - z * z, -2.0 * x * y, -2.0 * y * z, -2.0 * x * z];
    let squares = squares.map(|number| number.to_string()).join(" ");
    format!("<surface id='{id}' type='quadric' coeffs='{squares} 0 0 0 {}'/>", -radius * radius)
}

#[test]
fn an_empty_cell_gets_a_warning_and_a_thin_one_does_not() {
    let surfaces = format!(
        "{BALL}{}<surface id='1' type='z-plane' coeffs='0'/><surface id='2' type='z-plane' coeffs='1e-6'/>
        <surface id='3' type='sphere' coeffs='0 0 0 5'/><surface id='4' type='sphere' coeffs='0 0 0 5.000001'/>
        <surface id='6' type='sphere' coeffs='6 6 0 3.4'/><surface id='7' type='z-cylinder' coeffs='0 0 5'/>",
        pipe(5, DVec3::new(1.0, -2.0, 3.0), 1e-4, 0.0)
    );
    let body = |region: &str| {
        format!(
            "{surfaces}<cell id='1' name='foil' material='1' region='-9 {region}'/><cell id='2' material='2' region='-9 ~({region})'/>"
        )
    };
    for (region, is_empty) in [
        ("1 -2", false),
        ("-1 2", true),
        ("3 -4", false),
        ("-3 4", true),
        ("-5", false),
        ("-6 -7", true),
        ("3 -3", true),
    ] {
        let (status, report) = report(&body(region));
        let names = Vec::from_iter(
            report["warnings"].as_array().unwrap().iter().map(|warning| &warning["cell_names"][0]),
        );
        assert!(status == 0 && names == ["foil"][..usize::from(is_empty)], "{region}: {report}");
    }
    let text = format!("<geometry>{}</geometry>", body("-1 2"));
    assert!(run(&text, "check . --rays 100").stderr.contains("warning: cell 1 (\"foil\") is empty"));
    assert!(volumes(&text, "--precision 0.1 --backend cpu").1.contains("the volume 0: cell 1 (\"foil\")"));
}

/// A drum that reaches `depth` into a core, about the point 3,0,0.
fn core_and_drum(depth: f64) -> String {
    format!(
        "<geometry>{BALL}<surface id='1' name='barrel' type='z-cylinder' coeffs='0 0 3'/><surface id='2' type='z-cylinder' coeffs='{} 0 1'/>
        <cell id='1' name='core' material='1' region='-1 -9'/><cell id='2' name='drum' material='1' region='-2 -9'/>
        <cell id='3' material='3' region='1 2 -9'/></geometry>",
        4.0 - depth
    )
}

#[test]
fn an_overlap_is_told_with_its_names() {
    let text = core_and_drum(0.5);
    let fault = &check(&text, "--rays 5000")[0];
    assert!(
        fault["cell_names"] == json!(["core", "drum"]) && fault["surface_names"] == json!(["barrel", null]),
        "{fault}"
    );
    let prose = String::from_utf8(run(&text, "check . --rays 5000").stdout).unwrap();
    assert!(prose.contains("cell 1 is \"core\", cell 2 is \"drum\", surface 1 is \"barrel\"\n"), "{prose}");

    let notes = |text: &str, flags: &str| volumes(text, &format!("--precision 0.1 --backend cpu {flags}")).1;
    assert!(notes(&text, "").contains("cells 1 (\"core\") and 2 (\"drum\") overlap"));
    assert!(!notes(&text, "--cut 1,0,0,0").contains("overlap") && notes(&core_and_drum(-0.5), "").is_empty());
}

#[test]
fn a_slice_marks_a_fault_however_thin() {
    let shell = format!(
        "<geometry>{BALL}<surface id='1' type='sphere' coeffs='0 0 0 3'/><surface id='2' type='sphere' coeffs='0 0 0 3.000001'/>
        <cell id='1' material='1' region='-1'/><cell id='2' material='3' region='2 -9'/></geometry>"
    );
    // The same faults in one tile of a lattice, which is turned so that they stay where they were.
    let tiled = core_and_drum(1e-5).replace("<cell", "<cell universe='4'").replace(" -9'", "'").replace(
        "</geometry>",
        "<cell id='4' universe='5' material='3'/><cell id='5' fill='6' rotation='180 0 0' region='-9'/>
        <lattice id='6' dimension='1 1' lower_left='-6 -6' pitch='12 12' outer='5' universes='4'/></geometry>",
    );
    let overlap = "an overlap of cells 1 (\"core\") and 2 (\"drum\") at [";
    for (text, note, least) in [
        (core_and_drum(2e-4), overlap, 1),
        (core_and_drum(1e-7), overlap, 1),
        (tiled, overlap, 1),
        (shell, "a gap by surfaces 1 and 2", 40),
        (core_and_drum(0.0), "", 0),
    ] {
        for backend in ["cpu", "gpu"] {
            let folder = Folder::new();
            folder.write("geometry.xml", &text);
            let flags = "--bare --faults --size 50x50 --center 0.13,0.07,0 --width 20 --color material:1=#000000 --color material:3=#000000";
            let notes = folder.run(&format!("slice . -o a.png {flags} --backend {backend}")).stderr;
            assert!(notes.contains(note) && notes.contains("thinner") == (least > 0), "{notes}");
            let picture = folder.image("a.png").into_rgb8();
            let marks = picture.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] > 200 && pixel[2] < 80);
            let places = Vec::from_iter(marks.map(|(x, y, _)| {
                DVec3::new(0.13 + 0.4 * (f64::from(x) - 24.5), 0.07 - 0.4 * (f64::from(y) - 24.5), 0.0)
            }));
            let is_right = |place: &DVec3| {
                if note == overlap {
                    place.distance(3.0 * DVec3::X) < 0.4
                } else {
                    (place.length() - 3.0).abs() < 0.3
                }
            };
            assert!(
                places.len() >= least && places.iter().all(is_right) && places.is_empty() == (least == 0),
                "{places:?}"
            );
        }
    }
}

#[test]
fn a_thin_endless_cell_is_infinite_for_every_seed_and_a_long_one_is_not() {
    let axis = DVec3::new(1.0, -2.0, 0.3);
    let cell = |region: &str| format!("<cell id='1' material='1' region='{region}'/>");
    let slab = "<surface id='1' type='plane' coeffs='1 -2 3 0'/><surface id='3' type='plane' coeffs='1 -2 3 0.001'/>";
    let bowl = "<surface id='1' type='quadric' coeffs='1 1 0 0 0 0 0 0 -1 0'/><surface id='3' type='plane' coeffs='-100 0 1 0'/>";
    for (body, exact) in [
        (pipe(1, DVec3::ONE, 1.0, 0.0) + &cell("-1"), f64::INFINITY),
        (pipe(1, axis, 0.01, 0.0) + &cell("-1"), f64::INFINITY),
        (pipe(1, axis, 0.0, 1e-4) + &cell("-1"), f64::INFINITY),
        (
            pipe(1, axis, 0.1, 0.0)
                + "<cell id='1' universe='3' material='1'/><cell id='5' fill='3' region='-1'/>",
            f64::INFINITY,
        ),
        (slab.to_owned() + &cell("1 -3"), f64::INFINITY),
        // The plane cuts a paraboloid's cap of the height 2500 from the bowl.
        (bowl.to_owned() + &cell("-1 -3"), 0.5 * PI * 2500.0 * 2500.0),
    ] {
        let text = format!(
            "<geometry>{body}<surface id='2' type='sphere' coeffs='0 900 0 500'/><cell id='2' material='2' region='-2'/></geometry>"
        );
        for seed in 1..=3 {
            let (found, notes) = volumes(&text, &format!("--precision 0.1 --backend cpu --seed {seed}"));
            let [volume, error] = found["cell,1"];
            assert!(volume == exact || (volume - exact).abs() < 5.0 * error, "{body}: {volume}");
            assert_eq!(notes.contains("--cut gives them one: cell"), exact.is_infinite(), "{notes}");
        }
    }
}

#[test]
fn a_misread_region_is_a_fault_where_that_changes_the_cell() {
    let faults = |region: &str| {
        let planes = "<surface id='1' type='x-plane' coeffs='0'/><surface id='2' type='y-plane' coeffs='0'/><surface id='3' type='z-plane' coeffs='0'/>";
        let cells = format!(
            "<cell id='1' material='1' region='({region}) -9'/><cell id='2' material='2' region='~({region}) -9'/>"
        );
        let all = check(&format!("<geometry>{BALL}{planes}{cells}</geometry>"), "--rays 1000");
        Vec::from_iter(
            all.into_iter().filter(|fault| fault["kind"] == "misreading" && fault["cells"] == json!([1])),
        )
    };
    // -1 | -2 -3 has the part x < 0 < z, which (-1 | -2) -3 lacks.
    let place = point(&faults("~(1 2 | 3)")[0]);
    assert!(place.x < 0.0 && place.z > 0.0 && place.length() < 10.0, "{place}");
    assert_eq!(faults("~~1").len(), 1);
    assert!(faults("~((1 2) | 3)").is_empty() && faults("(1 | 2) 3 | 1").is_empty());
}

fn numbered(surfaces: impl Iterator<Item = String>, regions: impl Iterator<Item = String>) -> String {
    let surfaces = surfaces.zip(11..).map(|(surface, id)| format!("<surface id='{id}' {surface}/>"));
    let cells =
        regions.zip(1..).map(|(region, id)| format!("<cell id='{id}' material='1' region='{region}'/>"));
    format!("<geometry>{BALL}{}</geometry>", surfaces.chain(cells).collect::<String>())
}

#[test]
fn one_thin_fault_is_found_among_hundreds_of_shells_and_each_shell_is_measured() {
    // The last surface is a copy of the 150th, less `depth`.
    let shells = |depth: f64| {
        let radii = (1..300).map(|layer| f64::from(layer) / 30.0).chain([5.0 - depth]);
        let region = |layer: u32| match layer {
            0 => "-11".into(),
            150 => "310 -161".into(),
            299 => "309 -9".into(),
            _ => format!("{} -{}", layer + 10, layer + 11),
        };
        numbered(radii.map(|radius| format!("type='sphere' coeffs='0 0 0 {radius}'")), (0..300).map(region))
    };
    assert!(check(&shells(0.0), "--rays 1000").is_empty());
    only(&check(&shells(1e-6), "--rays 1000"), "overlap", &[150, 151], 1e-6);
    let (found, _) = volumes(&shells(0.0), "--precision 0.1 --backend cpu");
    for layer in 1..=300 {
        let exact = 4.0 / 3.0 * PI * f64::from(3 * layer * (layer - 1) + 1) / 27_000.0;
        let [volume, error] = found[&format!("cell,{layer}")];
        assert!((volume - exact).abs() < 6.0 * error && error < 0.1 * exact, "{layer}: {volume} for {exact}");
    }
}

#[test]
fn sectors_about_a_slanted_axis_are_told_apart() {
    const SECTORS: u32 = 75;
    let (center, axes) = (DVec3::new(1.0, -2.0, 0.5), Random(3).rotation());
    // The last wall is a copy of the first, turned by `overshoot`.
    let drum = |overshoot: f64| {
        let angles = (0..SECTORS).map(|wall| TAU * f64::from(wall) / f64::from(SECTORS)).chain([overshoot]);
        let walls = angles.map(|angle| {
            let normal = axes * DVec3::new(-angle.sin(), angle.cos(), 0.0);
            format!("type='plane' coeffs='{} {} {} {}'", normal.x, normal.y, normal.z, normal.dot(center))
        });
        numbered(walls, (0..SECTORS).map(|wall| format!("-9 {} -{}", wall + 11, wall + 12)))
    };
    assert!(check(&drum(0.0), "--rays 1000").is_empty());
    for (overshoot, kind) in [(1e-6, "overlap"), (-1e-6, "gap")] {
        let faults = check(&drum(overshoot), "--rays 1000");
        assert!(
            faults.len() == 1 && faults[0]["kind"] == kind && faults[0]["cells"] == json!([1, SECTORS]),
            "{faults:?}"
        );
    }

    let mut random = Random(4);
    let sectors = Vec::from_iter((0..3000).map(|_| random.below(SECTORS as usize)));
    let place = |&sector: &usize| {
        let angle = TAU * (sector as f64 + 0.5 + 0.45 * random.number()) / f64::from(SECTORS);
        center + axes * (2.1 + 2.0 * random.number()) * DVec3::new(angle.cos(), angle.sin(), random.number())
    };
    let points = Vec::from_iter(sectors.iter().map(place));
    for backend in BACKENDS {
        let expected = sectors.iter().map(|sector| format!("{},1", sector + 1));
        assert!(locate(&model(&drum(0.0)), backend, &points).into_iter().eq(expected), "{backend:?}");
    }
    for backend in ["cpu", "gpu"] {
        let (found, _) = volumes(&drum(0.0), &format!("--precision 0.1 --backend {backend}"));
        let [volume, error] = found["material,1"];
        assert!((volume - 4000.0 / 3.0 * PI).abs() < 5.0 * error && error < 10.0, "{volume} ± {error}");
    }
}

#[test]
fn a_cell_of_many_pellets_is_measured_as_closely_as_was_asked() {
    let mut random = Random(1);
    let balls = (0..700)
        .map(|_| 5.0 * random.vector())
        .map(|DVec3 { x, y, z }| format!("type='sphere' coeffs='{x} {y} {z} 0.001'"));
    let region = Vec::from_iter((11..711).map(|id| format!("-{id}"))).join(" | ");
    let (found, notes) = volumes(&numbered(balls, [region].into_iter()), "--precision 0.003 --backend cpu");
    let ([volume, error], exact) = (found["cell,1"], 700.0 * 4.0 / 3.0 * PI * 1e-9);
    assert!(
        (volume - exact).abs() < 4.0 * error && error < 0.0031 * exact && notes.is_empty(),
        "{volume} ± {error}"
    );
}
