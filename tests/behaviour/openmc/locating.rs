//! Which cell a point is in.

use super::generate::{WITHIN_WALLS, walls};
use super::{expect_locations, fields, model, plain_universes};
use crate::solids::{expect, showing};

#[test]
fn union_binds_last_and_the_first_cell_wins() {
    let scene = model(
        "<geometry><surface id='1' type='x-plane' coeffs='0'/><surface id='2' type='plane' coeffs='0 2 0 2'/>
         <surface id='3' type='z-cone' coeffs='0 0 0 4'/><surface id='4' type='quadric' coeffs='0 0 0 0 0 -1 0 0 0 50'/>
         <cell id='1' material='void' region='-4'/><cell id='2' material='7' region='1 2|-1(-2 ~3)'/>
         <cell id='03' material='08' region='+1'/></geometry>",
    );
    expect_locations(
        &scene,
        &[
            ([8.0, 5.0, 8.0], "1,void"),
            ([1.0, 1.1, 0.0], "2,7"),
            ([1.0, 0.9, 0.0], "3,8"),
            ([-1.9, 0.0, 1.0], "2,7"),
            ([-1.9, 0.0, -1.0], "2,7"),
            ([-2.1, 0.0, 1.0], ","),
        ],
    );
}

#[test]
fn a_fill_is_translated_and_then_rotated() {
    // Rz(-90°) Rx(-90°) takes (x, y, z) to (z, -x, -y).
    for rotation in ["90 0 90", "0 0 1 -1 0 0 0 -1 0"] {
        let scene = model(&format!(
            "<geometry><surface id='1' type='sphere' coeffs='3 -1 -2 0.5'/><cell id='1' fill='4' translation='10 0 0' rotation='{rotation}'/>
             <cell id='2' universe='4' material='1' region='-1'/></geometry>"
        ));
        expect_locations(&scene, &[([11.0, 2.0, 3.0], "2,1"), ([13.0, -1.0, -2.0], ",")]);
        expect(&scene, &[([11.0, 2.3, 9.0], [0.0, 0.0, -1.0], Some((5.6, [0.0, 0.6, 0.8])))]);
    }
}

#[test]
fn lattices_are_read_as_pictures_from_the_lowest_layer_up() {
    let lattice = |xml: &str| {
        model(&format!(
            "<geometry>{}{xml}<cell id='99' universe='50' fill='60'/></geometry>",
            plain_universes(9)
        ))
    };
    let cubes = lattice(
        "<lattice id='60' dimension='2 2 2' lower_left='0 0 0' pitch='1 2 3' outer='9' universes='1 2 3 4 5 6 7 8'/>",
    );
    expect_locations(
        &cubes,
        &[
            ([0.5, 3.0, 1.0], "1,1"),
            ([1.5, 1.0, 1.0], "4,4"),
            ([1.5, 3.0, 4.0], "6,6"),
            ([-1e5, 0.0, 0.0], "9,9"),
        ],
    );

    let hexagons = |turn: &str| {
        lattice(&format!(
            "<hex_lattice id='60' n_rings='2' center='10 0' pitch='2' {turn} outer='8' universes='1 2 3 4 5 6 7'/><cell id='98' universe='50' fill='9' region='-1'/><surface id='1' type='x-plane' coeffs='0'/>"
        ))
    };
    let at = |degrees: f64, radius: f64| {
        [10.0 + radius * degrees.to_radians().cos(), radius * degrees.to_radians().sin(), 5.0]
    };
    expect_locations(
        &hexagons(""),
        &[
            (at(90.0, 2.0), "1,1"),
            (at(150.0, 2.0), "2,2"),
            (at(30.0, 1.01), "3,3"),
            (at(0.0, 1.15), "4,4"),
            (at(210.0, 2.99), "5,5"),
            (at(210.0, 3.01), "8,8"),
        ],
    );
    expect_locations(
        &hexagons("orientation='x'"),
        &[
            (at(120.0, 2.0), "1,1"),
            (at(60.0, 2.0), "2,2"),
            (at(180.0, 1.01), "3,3"),
            (at(90.0, 1.15), "4,4"),
            (at(300.0, 2.0), "7,7"),
        ],
    );
}

#[test]
fn instances_are_numbered_from_the_lowest_row_and_can_be_hidden_one_by_one() {
    let scene = model(&format!(
        "<geometry>{}<surface id='9' type='sphere' coeffs='0 0 0 0.4'/><cell id='2' universe='1' region='-9' material='1 2 void 4'/>
         <lattice id='5' dimension='2 2' lower_left='-1 -1' pitch='1 1' universes='1 1 1 1'/><cell id='1' fill='5' region='{WITHIN_WALLS}'/></geometry>",
        walls([1.0; 3])
    ));
    expect_locations(
        &scene,
        &[
            ([-0.5, -0.5, 0.0], "2,1"),
            ([0.5, -0.5, 0.0], "2,2"),
            ([-0.5, 0.5, 0.0], "2,void"),
            ([0.5, 0.5, 0.0], "2,4"),
        ],
    );
    let along_row = |y: f64| ([-3.0, y, 0.0], [1.0, 0.0, 0.0], Some((3.1, [-1.0, 0.0, 0.0])));
    let hits = expect(&showing(&scene, &["material:1"], &[]), &[along_row(-0.5), along_row(0.5)]);
    assert_eq!(hits.iter().map(|hit| fields(hit.unwrap().location)).collect::<Vec<_>>(), ["2,2", "2,4"]);
    expect(&showing(&scene, &["cell:1"], &[]), &[([-3.0, -0.5, 0.0], [1.0, 0.0, 0.0], None)]);
}
