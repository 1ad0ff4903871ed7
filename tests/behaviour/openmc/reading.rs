//! What the reader takes, and what it refuses.

use super::{expect_locations, model, plain_universes};
use crate::support::*;

const BALL: &str = "<surface id='1' type='sphere' coeffs='0 0 0 1'/>";

#[test]
fn a_file_a_model_or_their_folder_opens_with_its_materials_names() {
    let geometry = "\n<!-- a -- b -->\n<?xml version='1.0'?><geometry><surface><id>1</id><type> Sphere </type><coeffs>0 0 <!-- r -->
        0 1.</coeffs></surface><cell id='4'><material>7</material><region>-1</region></cell></geometry>";
    let materials = "<materials><material id='007' name='Heavy water &amp; ice'/></materials>";
    let (apart, together) = (Folder::new(), Folder::new());
    apart.write("geometry.xml", geometry);
    apart.write("materials.xml", materials);
    together.write("model.xml", format!("<model>{materials}{geometry}</model>"));
    for (folder, name) in
        [(&apart, "geometry.xml"), (&apart, "."), (&together, "model.xml"), (&together, ".")]
    {
        assert!(folder.run(&format!("info {name}")).text().contains("Heavy water & ice"));
        folder.write("points.csv", "z,note,y,x\n0,a,0,0\n2,b,0,0\n");
        assert_eq!(folder.run(&format!("locate {name} points.csv")).text(), "cell,material\n4,7\n,\n");
        folder.write("rays.csv", "ox,oy,oz,dx,dy,dz\n0,0,5,0,0,-1\n");
        let mut hidden = folder.command(&format!("cast {name} rays.csv --hide"));
        hidden.arg("material:Heavy water & ice");
        assert!(Outcome::of(hidden, b"").text().ends_with("\n0,,,,,,,\n"));
    }
    assert!(Outcome::of(apart.command("info -"), geometry.as_bytes()).text().contains("(no name)"));
    apart.run("locate . points.csv -o materials.xml").fails(2, "would overwrite");
    apart.run("info materials.xml").fails(2, "open geometry.xml");
    Folder::new().run("info .").fails(2, "holds no model.xml or geometry.xml");
    apart.run("render . -o a.png --hide material:heavy").fails(2, "did you mean `Heavy water & ice`?");
    apart.run("render . -o a.png --hide cell:5").fails(2, "no such cell");
    apart.run("render . -o a.png --cut 0,0,0,1").fails(2, "is no plane");

    apart.write("materials.xml", "<materials><material");
    assert!(apart.run("info .").stderr.contains("the materials have no names"));
}

#[test]
fn a_mistake_is_refused_with_its_place_and_cause() {
    let lattice = |fields: &str| {
        format!("<cell id='1' fill='5'/><cell id='2' universe='1' material='1'/>\n<{fields}/>")
    };
    let chain: String =
        (0..100).map(|id| format!("<cell id='{id}' universe='{id}' fill='{}'/>", id + 1)).collect();
    let folder = Folder::new();
    for (body, message) in [
        (
            "<surface id='2' type='y-torus' coeffs='0 0 0 3 1'/><cell id='1' material='1' region='-2'/>"
                .into(),
            "`coeffs` needs 6 numbers here, not 5",
        ),
        ("<dagmc_universe id='9' filename='a.h5m'/>".into(), "2:1: this is DAGMC geometry"),
        (
            "<cell id='3' material='1' region='-1 42'/>".into(),
            "2:38: cell 3 uses surface 42, which is not defined",
        ),
        (
            BALL.replace("'1'", "'01'"),
            "2:14: surface 1 is defined twice; the first is at ./geometry.xml:1:11",
        ),
        ("<cell id='3' material='1'/><cell id='3' material='1'/>".into(), "cell 3 is defined twice"),
        (
            "<cell id='1' fill='2'/><cell id='2' universe='2' fill='2'/>".into(),
            "2:24: universe 2 contains itself",
        ),
        (
            lattice("lattice id='5' dimension='1 1' lower_left='0 0' pitch='1 1' universes='1' outer='0'"),
            "universe 0 contains itself, through lattice 5",
        ),
        (
            lattice("lattice id='5' dimension='2 2' lower_left='0 0' pitch='1 1' universes='1 1 1'"),
            "3:73: lattice 5 lists 3 universes, but its 2 x 2 tiles need 4",
        ),
        (
            lattice(
                "lattice id='5' dimension='2000000000 2000000000 9' lower_left='0 0 0' pitch='1 1 1' universes='1'",
            ),
            "need 36000000000000000000",
        ),
        (
            lattice("hex_lattice id='5' n_rings='2' center='0 0' pitch='1' universes='1'"),
            "its 2 rings need 7",
        ),
        (
            lattice("lattice id='5' dimension='1 1' lower_left='0 0' pitch='1 0' universes='1'"),
            "`pitch` needs a number above 0",
        ),
        (
            lattice("lattice id='5' dimension='1 1' lower_left='0 0' pitch='1 1' universes='8'"),
            "no cell is in that universe",
        ),
        ("<cell id='1' fill='9'/>".into(), "no such universe or lattice"),
        ("<cell id='1' material='1 2'/>".into(), "lists 2 materials, but the model holds it 1 times"),
        ("<cell id='1'/>".into(), "needs `material` or `fill`"),
        (
            "<cell id='1' universe='1' material='1'/><cell id='2' universe='2' material='1'/>".into(),
            "not clear which is the root",
        ),
        ("<cell id='1' material='1' region='(-1'/>".into(), "this `(` is never closed"),
        ("<cell id='1' material='1' region='-1 : 1'/>".into(), "not `:`"),
        (
            "<cell id='1' material='1' region='-1 & 1'/>".into(),
            "2:38: a region holds surface ids, `|`, `~` and parentheses, not `&`",
        ),
        ("<cell id='1.5' material='1'/>".into(), "needs a whole number"),
        ("<cell id='1.2e1' material='1'/>".into(), "needs a whole number"),
        ("<cell id='1' name='a/>\n<cell id='2' material='1'/>".into(), "not well-formed XML"),
        ("<surface id='2' type='sphere' coeffs='0 0 2,5'/>".into(), "needs a number, not `2,5`"),
        ("<surface id='2' type='sphere' coeffs='1e50 0 0 1e50'/>".into(), "within 1e30 of 0"),
        ("<cell id='1' material='1' surfaces='-1'/>".into(), "rename it `region`"),
        ("<surface id='2' type='sphere' coeffs='0 0 0'/>".into(), "needs 4 numbers here, not 3"),
        ("<surface id='2' type='sphere' coeffs='0 0 nan 1'/>".into(), "must be finite"),
        ("<surface id='2' type='z-cylindre' coeffs='0 0 1'/>".into(), "did you mean `z-cylinder`?"),
        (format!("<cell id='1' material='1' region='{}'/>", "(".repeat(200_000)), "nested at most 256 deep"),
        ("<a>".repeat(200_000), "nested at most 64 deep"),
        (chain + "<cell id='100' universe='100' material='1'/>", "nested at most 64 deep"),
        ("<cell id='1' material='1'>".into(), "not well-formed XML"),
        (String::new(), "needs from 1 to"),
    ] {
        folder.write("geometry.xml", format!("<geometry>{BALL}\n{body}</geometry>"));
        folder.run("info .").fails(2, message);
    }
    folder
        .write("geometry.xml", format!("<geometry>{BALL}<cell id='1' material='1' regoin='-1'/></geometry>"));
    assert!(folder.run("info .").stderr.contains("unknown field `regoin`; did you mean `region`?"));
}

#[test]
fn a_name_may_hold_what_xml_forbids() {
    let folder = Folder::new();
    for (written, meant) in [
        ("name='fuel & clad'/>", "fuel & clad"),
        ("name='T < 600 &amp; p > 1 <b> & é &#176;C'/>", "T < 600 & p > 1 <b> & é °C"),
        ("name=\"R&D's &nbsp; <!-- \"/><!-- -->", "R&D's &nbsp; <!--"),
        ("><name>a & b < c</name></material>", "a & b < c"),
    ] {
        let geometry =
            format!("<geometry>{BALL}<cell id='1' name='a&b<\u{1}' material='7' region='-1'/></geometry>");
        folder.write(
            "model.xml",
            format!("<model><materials><material id='7' {written}</materials>{geometry}</model> end"),
        );
        let outcome = folder.run("info .");
        assert!(outcome.text().contains(meant) && outcome.stderr.is_empty(), "{}", outcome.text());
    }
}

#[test]
fn lists_may_have_commas_and_whole_numbers_a_point() {
    for fields in [
        "dimension='2 2' lower_left='-10 -10' pitch='10, 10' universes='1, 2,\n2, 1,'",
        "dimension='2,2' lower_left='-10 , -10' pitch='10,10' universes='1,2,2,1'",
        "dimension='2.0 2.' lower_left='-10 -10' pitch='10 10' universes='1.0 2.0 2.000e+00 1'",
        "dimension='2 2 1' lower_left='-10 -10 -1e50' pitch='10 10 2e50' universes='1 2 2 1'",
    ] {
        let cells = plain_universes(2);
        let scene = model(&format!(
            "<geometry>{cells}<cell id='9.0' fill='5.0'/><lattice id='5' {fields}/></geometry>"
        ));
        assert_eq!(scene.warnings(), [""; 0]);
        expect_locations(
            &scene,
            &[([-1.0, 1.0, 0.0], "1,1"), ([9.0, 1.0, 99.0], "2,2"), ([1.0, -1.0, 0.0], "1,1")],
        );
    }
}

#[test]
fn a_layer_of_1e50_is_endless_and_keeps_its_centre() {
    let scene = model(&format!(
        "<geometry>{BALL}<cell id='1' universe='1' material='1' region='-1'/><cell id='2' universe='1' material='2' region='1'/>\
        <cell id='3' fill='5'/><hex_lattice id='5' n_rings='1' n_axial='1' center='0 0 7' pitch='9 1e50' universes='1'/></geometry>"
    ));
    expect_locations(&scene, &[([0.0, 0.0, 7.0], "1,1"), ([0.0; 3], "2,2"), ([0.0, 0.0, -1e4], "2,2")]);
}

#[test]
fn a_surface_at_1e50_bounds_nothing_and_an_unused_torus_does_no_harm() {
    for (kind, coefficients, side) in [
        ("z-plane", "1e50", "-2"),
        ("x-plane", "-1.7976931348623157e308", "2"),
        ("plane", "1 1 0 -1e100", "2"),
        ("z-cylinder", "3 0 1e50", "-2"),
        ("sphere", "0 0 0 1e99", "-2"),
        ("sphere", "1e50 0 0 1", "2"),
    ] {
        let scene = model(&format!(
            "<geometry>{BALL}<surface id='2' type='{kind}' coeffs='{coefficients}' boundary='vacuum'/>\
            <surface id='3' type='z-torus' coeffs='0 0 0 5 1 1'/>\
            <cell id='1' material='1' region='~{side}'/><cell id='2' material='2' region='-1 {side}'/></geometry>"
        ));
        assert_eq!(scene.warnings(), [""; 0]);
        expect_locations(&scene, &[([0.0; 3], "2,2"), ([2.0, 0.0, 0.0], ",")]);
    }
}

#[test]
fn a_region_that_openmc_misreads_is_read_as_openmc_does_with_a_warning() {
    type Rule = fn([bool; 3]) -> bool;
    let misread = Some(":2:35: read this region as OpenMC 0.16 does");
    let cases: [(&str, Rule, Option<&str>); 11] = [
        ("~(1 2 | 3)", |[x, y, z]| !x || !y && !z, misread),
        ("1 ~(2 (3 | 1 -3))", |[x, y, z]| x && (!y || z), misread),
        ("~~1", |[x, ..]| !x, misread),
        ("(1 | 2) 3 | -1 -2", |[x, y, z]| x || !y || z, misread),
        ("-1 | ~(2 1) 3", |[x, y, _]| !x || !y, misread),
        ("((1 | 2) 3) | -1 -2", |[x, y, z]| z || !x && !y, None),
        ("3 (1 | 2) | -1 -2", |[x, y, z]| z || !x && !y, None),
        ("~((1 2) | 3)", |[x, y, z]| !(x && y || z), None),
        ("~(~(1 2 | 3))", |[x, y, z]| x && y || z, None),
        ("~(1 2) | 3 1", |[x, y, z]| !x || !y || z, None),
        ("~(~1)", |[x, ..]| x, None),
    ];
    let planes: String = ["x", "y", "z"]
        .iter()
        .zip(1..)
        .map(|(axis, id)| format!("<surface id='{id}' type='{axis}-plane' coeffs='0'/>"))
        .collect();
    for (region, rule, warning) in cases {
        let scene =
            model(&format!("<geometry>{planes}\n<cell id='1' material='1' region='{region}'/></geometry>"));
        match (scene.warnings(), warning) {
            ([], None) => (),
            ([only], Some(warning)) if only.contains(warning) => (),
            (found, _) => panic!("{region}: {found:?}"),
        }
        let octant = |bits: u8| {
            let sides = [1, 2, 4].map(|bit| bits & bit != 0);
            (sides.map(|side| if side { 1.0 } else { -1.0 }), if rule(sides) { "1,1" } else { "," })
        };
        expect_locations(&scene, &(0..8).map(octant).collect::<Vec<_>>());
    }
}
