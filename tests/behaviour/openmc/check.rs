//! `quadray check`, and the highlighting of what it finds.

use glam::DVec3;
use serde_json::{Value, json};

use super::generate::{self, WITHIN_WALLS, walls};
use crate::support::*;

pub fn faults(outcome: &Outcome) -> Vec<Value> {
    let report: Value =
        serde_json::from_slice(&outcome.stdout).unwrap_or_else(|_| panic!("{}", outcome.stderr));
    let faults = report["faults"].as_array().unwrap().clone();
    assert_eq!(outcome.status, i32::from(!faults.is_empty()));
    faults
}

pub fn check(text: &str, flags: &str) -> Vec<Value> {
    let folder = Folder::new();
    folder.write("geometry.xml", text);
    faults(&folder.run(&format!("check . --json {flags}")))
}

pub fn point(fault: &Value) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| fault["point"][axis].as_f64().unwrap()))
}

#[track_caller]
pub fn only(faults: &[Value], kind: &str, cells: &[u32], thickness: f64) -> DVec3 {
    let [fault] = faults else { panic!("{faults:#?}") };
    assert!(fault["kind"] == kind && fault["cells"] == json!(cells), "{fault}");
    assert!((fault["thickness"].as_f64().unwrap() / thickness - 1.0).abs() < 1e-3, "{fault}");
    point(fault)
}

/// A ball of radius 10, and around it a cell that begins at `radius`.
fn ball(radius: f64) -> String {
    format!(
        "<geometry><surface id='1' type='sphere' coeffs='0 0 0 10'/><surface id='2' type='sphere' coeffs='0 0 0 {radius}'/>
         <surface id='3' type='sphere' coeffs='0 0 0 20' boundary='vacuum'/>
         <cell id='1' material='1' region='-1'/><cell id='2' material='void' region='2 -3'/></geometry>"
    )
}

#[test]
fn thin_overlaps_and_gaps_around_a_sphere_are_found_and_measured() {
    for thickness in [0.01, 1e-6] {
        for (kind, radius) in [("overlap", 10.0 - thickness), ("gap", 10.0 + thickness)] {
            let point = only(&check(&ball(radius), ""), kind, &[1, 2], thickness);
            assert!((point.length() - 10.0) * (point.length() - radius) < 0.0);
        }
    }
    assert!(check(&ball(10.0), "").is_empty() && check(&ball(10.000_000_000_001), "").is_empty());
    assert!(
        check(&ball(10.01), "--tolerance 0.02").is_empty() && check(&ball(9.99), "--cut 0,0,1,11").is_empty()
    );
    assert!(check(&ball(9.99), "--hide cell:2 --hide material:1").is_empty());
}

#[test]
fn what_lies_beyond_closed_boundaries_is_no_part_of_the_model() {
    let text = |radius: f64| {
        format!(
            "<geometry>{}<surface id='7' type='sphere' coeffs='0 0 0 1'/><surface id='8' type='sphere' coeffs='0 0 0 {radius}'/>
            <surface id='9' type='sphere' coeffs='0 0 0 5000'/><surface id='10' type='x-plane' coeffs='4000'/>
            <cell id='1' material='1' region='-7'/><cell id='2' material='2' region='8 {WITHIN_WALLS}'/>
            <cell id='3' material='2' region='~({WITHIN_WALLS}) -9'/><cell id='4' material='3' region='10 -9'/></geometry>",
            walls([2.0; 3])
        )
    };
    assert!(check(&text(1.0), "").is_empty());
    only(&check(&text(0.9), ""), "overlap", &[1, 2], 0.1);
    only(&check(&text(1.1), ""), "gap", &[1, 2], 0.1);

    let folder = Folder::new();
    folder.write("geometry.xml", text(1.0));
    folder.run("render . -o a.exr --show id --size 96x96 --backend cpu").text();
    assert!(folder.image("a.exr").into_rgb32f().pixels().filter(|pixel| pixel[0] == 0.0).count() > 200);
}

#[test]
fn a_fault_in_one_pin_of_ten_million_is_found_with_its_path() {
    assert!(check(&generate::core(0.41), "").is_empty());
    for (kind, radius) in [("overlap", 0.411), ("gap", 0.409)] {
        let faults = check(&generate::core(radius), "");
        let point = only(&faults, kind, &[21, 22], 0.001);
        assert!(
            (point.truncate().distance([-203.49 + 1.89, 203.49 - 0.63].into()) - 0.41).abs() < 0.001
                && point.z < -188.0,
            "{point}"
        );
        assert_eq!(
            faults[0]["path"],
            json!([
                "universe 0, cell 1",
                "lattice 90, tile (0, 18, 0)",
                "universe 6, cell 6",
                "lattice 60, tile (1, 16)"
            ])
        );
    }
}

#[test]
fn a_speck_of_a_gap_is_found_in_a_large_cell() {
    let speck = "<surface id='7' type='sphere' coeffs='300 -200 100 0.001'/>";
    let text = format!(
        "<geometry>{}{speck}<cell id='1' material='1' region='{WITHIN_WALLS} 7'/></geometry>",
        walls([1000.0; 3])
    );
    let faults = check(&text, "");
    assert!(
        faults.len() == 1 && point(&faults[0]).distance([300.0, -200.0, 100.0].into()) < 0.001,
        "{faults:?}"
    );
}

#[test]
fn only_a_boundary_ends_the_model() {
    let text = ball(10.0).replace(" boundary='vacuum'", "");
    let faults = check(&text, "");
    assert!(
        faults.len() == 1 && faults[0]["thickness"].is_null() && faults[0]["surfaces"] == json!([3]),
        "{faults:?}"
    );
    // A hole with a boundary of its own is outside, and so is what lies beyond one in a fill.
    let hole = ball(11.0)
        .replace("0 0 0 10'", "0 0 0 10' boundary='reflective'")
        .replace("0 0 0 11'", "0 0 0 11' boundary='white'");
    assert!(check(&hole, "").is_empty());
    assert!(
        check(
            &ball(10.0)
                .replace("<cell", "<cell universe='4'")
                .replace("</geometry>", "<cell id='9' fill='4'/></geometry>"),
            ""
        )
        .is_empty()
    );
}

#[test]
fn a_plain_copy_of_a_boundary_is_no_boundary_for_the_cell_that_uses_it() {
    let copy =
        "<surface id='7' type='z-plane' coeffs='5'/><surface id='8' type='z-cylinder' coeffs='1 2 0.01'/>";
    let model = |cells: String| format!("<geometry>{}{copy}{cells}</geometry>", walls([5.0; 3]));
    let pin = |top: &str| {
        model(format!(
            "<cell id='1' material='1' region='{WITHIN_WALLS} 8'/><cell id='2' material='2' region='-8 5 {top}'/>"
        ))
    };
    let faults = check(&pin("-7"), "");
    assert!(
        faults.len() == 1 && faults[0]["cells"] == json!([2]) && faults[0]["surfaces"] == json!([7]),
        "{faults:?}"
    );
    assert!(check(&pin("-6"), "").is_empty());
    // Within a fill, the boundary of the cell that holds it still counts.
    let filled = format!(
        "<cell id='1' fill='3' region='{WITHIN_WALLS}'/><cell id='2' universe='3' material='2' region='-7'/>"
    );
    assert!(check(&model(filled), "").is_empty());
}

#[test]
fn a_sliver_down_a_tile_s_corner_is_measured_across_and_not_along() {
    let text = format!(
        "<geometry>{}<surface id='7' type='z-cylinder' coeffs='0 0 0.707'/><cell id='2' universe='1' material='1' region='-7'/>
         <lattice id='5' dimension='3 3' lower_left='-1.5 -1.5' pitch='1 1' universes='1 1 1 1 1 1 1 1 1'/>
         <cell id='1' fill='5' region='{WITHIN_WALLS}'/></geometry>",
        walls([1.5, 1.5, 180.0])
    );
    // Four tiles' corners make a square of this side.
    only(&check(&text, ""), "gap", &[2], 2.0 * (0.5f64.sqrt() - 0.707));
}

#[test]
fn a_fault_in_the_outer_tiles_of_a_vast_cell_is_found_without_stepping_through_them_all() {
    let text = "<geometry><surface id='1' type='sphere' coeffs='0 0 0 5e5' boundary='vacuum'/>
        <surface id='7' type='z-cylinder' coeffs='0 0 0.3'/><surface id='8' type='z-cylinder' coeffs='0 0 0.4'/>
        <cell id='2' universe='1' material='1' region='-8'/><cell id='3' universe='1' material='2' region='7'/><cell id='4' universe='2' material='1'/>
        <lattice id='5' dimension='1 1' lower_left='0 0' pitch='1 1' outer='1' universes='2'/><cell id='1' fill='5' region='-1'/></geometry>";
    only(&check(text, "--rays 20000"), "overlap", &[2, 3], 0.1);
}

#[test]
fn a_lattice_too_small_for_its_cell_has_a_gap_and_what_a_cell_clips_away_is_no_fault() {
    let lattice = |half: f64| {
        format!(
            "<geometry>{}<surface id='7' type='z-cylinder' coeffs='0 0 0.8'/><surface id='8' type='z-cylinder' coeffs='0 0 0.9'/>
             <cell id='2' universe='1' material='1' region='-8'/><cell id='3' universe='1' material='2' region='7'/>
             <lattice id='5' dimension='2 2' lower_left='-1 -1' pitch='1 1' universes='1 1 1 1'/><cell id='1' fill='5' region='{WITHIN_WALLS}'/></geometry>",
            walls([half, 1.0, 1.0])
        )
    };
    assert!(check(&lattice(1.0), "").is_empty());
    let faults = check(&lattice(1.002), "");
    assert!(only(&faults, "gap", &[2], 0.002).x.abs() > 1.0 && faults[0]["lattice"] == 5);
}

#[test]
fn the_report_names_cells_a_point_the_thickness_and_the_search() {
    let folder = Folder::new();
    folder.write("geometry.xml", ball(9.99));
    let outcome = folder.run("check . --rays 5000");
    let text = String::from_utf8_lossy(&outcome.stdout);
    assert!(
        outcome.status == 1 && text.starts_with("overlap of cells 1 and 2 in universe 0, 0.01 thick\n  at ["),
        "{text}"
    );
    assert!(text.contains("between surfaces 1 and 2") && text.contains("Followed 5000 rays"), "{text}");
    folder.run("check . -o geometry.xml").fails(2, "would overwrite");
    folder.run("check reactor").text();
}

#[test]
fn faults_are_highlighted_where_they_are_and_nowhere_else() {
    let folder = Folder::new();
    for (radius, backend) in [(8.0, "cpu"), (12.0, "cpu"), (8.0, "gpu"), (12.0, "gpu")] {
        folder.write("geometry.xml", ball(radius));
        folder.run(&format!("render . -o a.png --size 60x60 --faults --cut 0,0,1,0 --eye 0,0,50 --look-at 0,0,0 --ortho 60 --backend {backend}")).text();
        for (x, y, pixel) in folder.image("a.png").into_rgb8().enumerate_pixels() {
            let distance = (f64::from(x) - 29.5).hypot(f64::from(y) - 29.5);
            let [red, green, blue] = pixel.0;
            let is_marked = red > 200 && blue < 80 && (green > 150) == (radius > 10.0);
            assert_eq!(
                is_marked,
                (distance - 10.0) * (distance - radius) < 0.0,
                "{backend} {radius} {distance} {pixel:?}"
            );
        }
    }
    // With no other flag, even a thin fault is brought into sight.
    folder.write("geometry.xml", generate::core(0.411));
    for flag in ["--faults", "--faults=alone --cut 1,0,0,200 --cut 0,-1,0,200 --cut 0,0,1,188"] {
        folder.run(&format!("render . -o a.png --size 300x300 {flag}")).text();
        assert!(
            folder
                .image("a.png")
                .into_rgb8()
                .pixels()
                .filter(|pixel| pixel[0] > 100 && pixel[1] < 60)
                .count()
                > 100,
            "{flag}"
        );
    }
}
