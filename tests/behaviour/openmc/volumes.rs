//! `quadray volume`, against volumes that are known exactly.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::generate::{self, WITHIN_WALLS, walls};
use super::{locate, model};
use crate::support::*;

/// The volume and the error by `kind,id`, and the notes.
pub fn volumes(geometry: &str, flags: &str) -> (HashMap<String, [f64; 2]>, String) {
    let folder = Folder::new();
    folder.write("geometry.xml", geometry);
    let outcome = folder.run(&format!("volume . {flags}"));
    let text = outcome.text();
    assert!(text.starts_with("kind,id,name,volume,error\n"));
    let row = |line: &str| {
        let fields = Vec::from_iter(line.split(','));
        (fields[..2].join(","), [3, 4].map(|column| fields[column].parse().unwrap()))
    };
    (text.lines().skip(1).map(row).collect(), outcome.stderr)
}

#[track_caller]
fn expect(body: &str, flags: &str, exact: &[(&str, f64)]) {
    for backend in ["cpu", "gpu"] {
        let (found, _) =
            volumes(&format!("<geometry>{body}</geometry>"), &format!("--backend {backend} {flags}"));
        for &(name, exact) in exact {
            let [volume, error] = found[name];
            let is_right =
                volume == exact || ((volume - exact).abs() <= 3.0 * error && error <= 0.001 * exact);
            assert!(is_right, "{name} on {backend}: {volume} ± {error}, not {exact}");
        }
    }
}

fn ball(radius: f64) -> f64 {
    4.0 / 3.0 * PI * radius.powi(3)
}

#[test]
fn a_thin_shell_a_speck_a_wire_and_a_torus_in_a_large_room() {
    let body = format!(
        "{}<surface id='7' type='sphere' coeffs='0 0 0 10'/><surface id='8' type='sphere' coeffs='0 0 0 10.0001'/>
        <surface id='9' type='sphere' coeffs='700 -300 20 0.001'/><surface id='10' type='x-torus' coeffs='100 0 0 30 2 0.5'/>
        <surface id='11' type='quadric' coeffs='2 2 2 -2 -2 -2 0 0 0 -0.000003'/><surface id='12' type='z-plane' coeffs='100'/><surface id='13' type='z-plane' coeffs='200'/>
        <cell id='1' material='1' region='-7'/><cell id='2' material='2' region='7 -8'/><cell id='3' material='3' region='-9'/>
        <cell id='4' material='1' region='-10'/><cell id='5' material='4' region='-11 12 -13'/>
        <cell id='6' material='void' region='8 9 10 (11 | -12 | 13) {WITHIN_WALLS}'/>",
        walls([1000.0; 3])
    );
    let torus = 2.0 * PI * PI * 30.0 * 2.0 * 0.5;
    let exact = [
        ("cell,2", ball(10.0001) - ball(10.0)),
        ("cell,3", ball(0.001)),
        ("cell,4", torus),
        ("cell,5", PI * 1e-6 * 100.0 * 3f64.sqrt()),
        ("material,1", ball(10.0) + torus),
    ];
    expect(&body, "", &exact);
}

#[test]
fn shells_of_tori_and_of_tilted_ellipsoids_are_measured_whole_and_halved() {
    // The quadrics' matrix has the determinant 3, and x = 0 halves them.
    let body = "<surface id='1' type='y-torus' coeffs='0 50 0 4 5.9 2.9'/><surface id='2' type='y-torus' coeffs='0 50 0 4 6 3'/>
        <surface id='3' type='quadric' coeffs='2 2 1 2 0 0 0 0 0 -99'/><surface id='4' type='quadric' coeffs='2 2 1 2 0 0 0 0 0 -100'/>
        <surface id='5' type='x-plane' coeffs='0'/><cell id='1' material='1' region='1 -2'/><cell id='2' material='2' region='3 -4 5'/>";
    let between_ellipsoids = (ball(10.0) - ball(99f64.sqrt())) / 3f64.sqrt();
    expect(
        body,
        "",
        &[("cell,1", 2.0 * PI * PI * 4.0 * (18.0 - 5.9 * 2.9)), ("cell,2", 0.5 * between_ellipsoids)],
    );
}

/// The fin lies in a plane through the middle of its tube, as spokes from there would.
#[test]
fn a_thin_tube_with_a_fin_and_a_thin_can_are_measured() {
    let planes = [("x", -1e-2), ("x", 1e-2), ("z", -5.0), ("z", 5.0), ("z", -4.99), ("z", 4.99)];
    let planes = planes
        .iter()
        .zip(1..)
        .map(|((axis, at), id)| format!("<surface id='{id}' type='{axis}-plane' coeffs='{at}'/>"));
    let body = String::from_iter(planes)
        + "<surface id='7' type='z-cylinder' coeffs='0 0 2.99'/><surface id='8' type='z-cylinder' coeffs='0 0 3'/>
        <surface id='9' type='z-cylinder' coeffs='20 0 2.99'/><surface id='10' type='z-cylinder' coeffs='20 0 3'/>
        <cell id='1' material='1' region='3 -4 -8 (7 | (1 -2))'/><cell id='2' material='2' region='3 -4 -10 (9 | -5 | 6)'/>";
    let (outer, inner) = (PI * 9.0, PI * 2.99 * 2.99);
    let fin = 0.02 * 2.0 * 2.99 * 10.0;
    expect(&body, "", &[("cell,1", 10.0 * (outer - inner) + fin), ("cell,2", 10.0 * outer - 9.98 * inner)]);
}

#[test]
fn a_lattice_of_pins_is_clipped_by_its_cell_and_has_a_material_for_each_instance() {
    // The wall at x = 1 halves the last column of pins.
    let body = format!(
        "{}<surface id='7' type='z-cylinder' coeffs='0 0 0.4'/><surface id='8' type='x-plane' coeffs='1'/>
        <cell id='11' universe='1' material='1 1 2 1 1 1' region='-7'/><cell id='12' universe='1' material='3' region='7'/>
        <cell id='21' universe='2' material='4'/>
        <lattice id='5' dimension='3 2' lower_left='-1.5 -1' pitch='1 1' outer='2' universes='1 1 1 1 1 1'/>
        <cell id='1' fill='5' region='-8 {WITHIN_WALLS}'/><cell id='2' material='void' region='8 {WITHIN_WALLS}'/>",
        walls([2.0, 2.0, 5.0])
    );
    let pin = PI * 0.16 * 10.0;
    let exact = [
        ("cell,1", 120.0),
        ("cell,11", 5.0 * pin),
        ("cell,12", 50.0 - 5.0 * pin),
        ("material,2", 0.5 * pin),
        ("material,4", 70.0),
    ];
    expect(&body, "", &exact);
    let pin = PI * 0.41 * 0.41 * 4.0;
    let core = generate::core(0.41).replace("<geometry>", "").replace("</geometry>", "");
    expect(&core, "", &[("material,1", 10_015_584.0 * pin), ("cell,21", pin)]);
}

#[test]
fn an_endless_cell_is_infinite_until_cuts_or_boundaries_end_it() {
    let body = |boundary: &str| {
        format!(
            "<surface id='1' type='z-cylinder' coeffs='0 0 1'/><surface id='2' type='sphere' coeffs='0 0 0 2' boundary='{boundary}'/>
            <cell id='1' material='1' region='-1 -2'/><cell id='2' material='2' region='1 -2'/><cell id='3' material='1' region='2 -1'/>"
        )
    };
    let ring = ball(3f64.sqrt());
    expect(
        &body("transmission"),
        "",
        &[("cell,2", ring), ("cell,3", f64::INFINITY), ("material,1", f64::INFINITY)],
    );
    expect(
        &body("transmission"),
        "--cut 0,0,1,-5 --cut 0,0,-1,0",
        &[("cell,2", 0.5 * ring), ("material,1", 5.0 * PI)],
    );
    expect(&body("vacuum"), "", &[("cell,3", 0.0), ("material,1", ball(2.0) - ring)]);
}

#[test]
fn volumes_in_random_models_agree_with_located_points() {
    const POINTS: usize = 400_000;
    for seed in super::seeds(1) {
        let (text, mut random) = (generate::random_model(seed), Random(seed));
        let points = Vec::from_iter((0..POINTS).map(|_| generate::RADIUS * random.vector()));
        let mut counts: HashMap<String, f64> = HashMap::new();
        for (cell, material) in locate(&model(&text), quadray::Backend::Cpu, &points)
            .iter()
            .filter_map(|answer| answer.split_once(','))
        {
            for name in [format!("cell,{cell}"), format!("material,{material}")] {
                *counts.entry(name).or_default() += 1.0;
            }
        }
        let (found, _) = volumes(&text, "--precision 0.1 --backend cpu");
        let each = (2.0 * generate::RADIUS).powi(3) / POINTS as f64;
        let mut compared = 0;
        for (name, count, [volume, error]) in
            counts.iter().filter_map(|(name, count)| Some((name, count, found.get(name)?)))
        {
            assert!(
                (volume - count * each).abs() < 5.0 * error.hypot(each * (count + 1.0).sqrt()),
                "seed {seed}, {name}: {volume} for {count}"
            );
            compared += 1;
        }
        assert!(compared > 10);
    }
}
