//! The cuts, hiding and colours that a model gets unasked.

use glam::DVec3;

use super::generate::{WITHIN_WALLS, walls};
use crate::support::*;

const LITTLE_TO_SEE: &str =
    "note: there is little or nothing to see: the cells are empty, cut away or mere specks\n";

#[test]
fn the_first_view_opens_a_wrapped_or_endless_model_unless_told_otherwise() {
    let folder = Folder::new();
    let balls =
        "<surface id='7' type='sphere' coeffs='0 0 0 1'/><surface id='8' type='sphere' coeffs='0 0 0 2'/>
        <cell id='1' material='1' region='-7'/><cell id='2' material='2' region='7 -8'/>";
    folder.write(
        "wrapped.xml",
        format!(
            "<geometry>{balls}{}<cell id='3' material='3' region='8 {WITHIN_WALLS}'/></geometry>",
            walls([500.0; 3])
        ),
    );
    folder
        .write("endless.xml", format!("<geometry>{balls}<cell id='3' material='3' region='8'/></geometry>"));
    let ids = |flags: &str| {
        let outcome = folder.run(&format!("render {flags} -o a.exr --show id --size 96x96 --backend cpu"));
        outcome.text();
        let picture = folder.image("a.exr").into_rgb32f();
        ([0.0, 1.0].map(|id| picture.pixels().filter(|pixel| pixel[0] == id).count()), outcome.stderr)
    };
    let soil_and_air = "<surface id='9' type='z-plane' coeffs='0'/><cell id='3' material='3' region='8 9 WALLS'/><cell id='4' material='4' region='8 -9 WALLS'/>";
    folder.write(
        "buried.xml",
        format!(
            "<geometry>{balls}{}{}</geometry>",
            walls([500.0; 3]),
            soil_and_air.replace("WALLS", WITHIN_WALLS)
        ),
    );
    let room = format!(
        "<surface id='9' type='sphere' coeffs='0 0 0 45'/><cell id='3' material='3' region='8 -9'/>
        <cell id='4' material='4' region='9 {WITHIN_WALLS}'/>"
    );
    folder.write("room.xml", format!("<geometry>{balls}{}{room}</geometry>", walls([50.0; 3])));
    let voids = balls.replace("material='1'", "material='void'").replace("material='2'", "material='void'");
    folder.write("void.xml", format!("<geometry>{voids}</geometry>"));
    let pin = balls
        .replace("'sphere' coeffs='0 ", "'z-cylinder' coeffs='")
        .replace("region='", &format!("region='{WITHIN_WALLS} "));
    folder.write("slender.xml", format!("<geometry>{pin}{}</geometry>", walls([2.0, 2.0, 500.0])));
    for name in ["wrapped.xml", "endless.xml", "buried.xml", "room.xml", "void.xml", "slender.xml"] {
        let (counts, notes) = ids(name);
        assert!(counts.iter().all(|&count| count > 150), "{name}: {counts:?} {notes}");
        // What is announced gives the same picture when it is typed.
        let flags = notes.split("applied ").nth(1).unwrap().split(';').next().unwrap();
        assert_eq!(ids(&format!("{name} {flags}")), (counts, String::new()));
        for flag in ["--fov 40", "--hide cell:1", "--cut 0,0,1,-400"] {
            // Seen whole, the slender pin is a hairline.
            let expected = if name == "slender.xml" && flag != "--fov 40" { LITTLE_TO_SEE } else { "" };
            assert_eq!(ids(&format!("{name} {flag}")).1, expected, "{name} {flag}");
        }
    }
    assert_eq!(ids("wrapped.xml --cut 0,0,1,600").1, LITTLE_TO_SEE);
    folder.write("rays.csv", "ox,oy,oz,dx,dy,dz\n0,-600,0,0,1,0\n");
    assert!(folder.run("cast wrapped.xml rays.csv").text().ends_with("\n1,100,2,0,-1,0,3,3\n"));
    assert!(
        folder
            .run("cast wrapped.xml rays.csv --hide cell:3 --hide material:2")
            .text()
            .ends_with("\n1,599,0,0,-1,0,1,1\n")
    );
}

#[test]
fn a_hollow_thing_of_one_material_is_cut_open_and_a_solid_one_is_not() {
    let folder = Folder::new();
    for (region, is_cut) in [("1 -2", true), ("-2", false)] {
        let spheres = "<surface id='1' type='sphere' coeffs='0 0 0 1'/><surface id='2' type='sphere' coeffs='0 0 0 2'/>";
        folder.write(
            "a.xml",
            format!("<geometry>{spheres}<cell id='1' material='1' region='{region}'/></geometry>"),
        );
        let outcome = folder.run("render a.xml -o a.png --size 8x8 --backend cpu");
        assert_eq!(outcome.stderr.contains("applied --cut"), is_cut, "{}", outcome.stderr);
    }
}

#[test]
fn colours_are_distinct_and_stay_when_others_are_hidden() {
    let folder = Folder::new();
    let slab = |index: u32| {
        let (id, next) = (index + 1, index + 2);
        format!(
            "<surface id='{next}' type='x-plane' coeffs='{id}'/><cell id='{id}' material='{}' region='{id} -{next}'/>",
            1 + index % 10 * 13
        )
    };
    folder.write(
        "geometry.xml",
        format!(
            "<geometry><surface id='1' type='x-plane' coeffs='0'/>{}</geometry>",
            (0..20).map(slab).collect::<String>()
        ),
    );
    let colors = |flags: &str| {
        folder
            .run(&format!(
                "render . -o a.png --size 20x1 --cut 0,0,1,0 --eye 10,0,5 --look-at 10,0,0 --ortho 1 {flags}"
            ))
            .text();
        folder
            .image("a.png")
            .into_rgb8()
            .pixels()
            .map(|pixel| DVec3::from(pixel.0.map(f64::from)))
            .collect::<Vec<_>>()
    };
    let are_distinct =
        |colors: &[DVec3]| (1..colors.len()).all(|a| (0..a).all(|b| colors[a].distance(colors[b]) > 20.0));
    let by_material = colors("");
    assert!(
        by_material[..10] == by_material[10..]
            && are_distinct(&by_material[..10])
            && are_distinct(&colors("--color-by cell"))
    );
    assert_eq!(colors("--hide material:1 --hide cell:2")[2..10], by_material[2..10]);
}
