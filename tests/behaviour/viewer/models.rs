//! The viewer on an OpenMC model.

use super::window::Viewer;
use super::{SMALL, pixel};

/// A row of two pins of radius 1, at x = ±1.5. Their water reaches 0.2 into them.
const PINS: &str = "<model><materials><material id='1' name='fuel'/><material id='2' name='water'/></materials><geometry>
<surface id='1' type='z-cylinder' coeffs='0 0 1'/><surface id='2' type='z-cylinder' coeffs='0 0 0.8'/>
<surface id='3' type='sphere' coeffs='0 0 0 2.9' boundary='vacuum'/>
<cell id='11' universe='1' material='1' region='-1'/><cell id='12' universe='1' material='2' region='2'/>
<lattice id='5' dimension='2 1' lower_left='-3 -3' pitch='3 6' universes='1 1'/><cell id='1' fill='5' region='-3'/>
</geometry></model>";

const FROM_THE_FRONT: &str = "--eye 0,-30,0 --look-at 0,0,0 --ortho 6";

fn pick(viewer: &Viewer, x: f64, z: f64) -> String {
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(viewer, x, z))));
    viewer.wait_for_line("Picked")
}

#[test]
fn a_pick_shows_the_path_and_the_list_hides_by_name() {
    let viewer =
        Viewer::open_file("model.xml", PINS, &format!("--size 800x500 --samples 1 {FROM_THE_FRONT}"));
    assert!(pick(&viewer, 1.5, 0.0).contains(
        "cell 12; material 2, water; path universe 0, cell 1 > lattice 5, tile (1, 0) > universe 1, cell 12"
    ));
    assert!(pick(&viewer, -1.5, 0.0).contains("region 2; surface 3, sphere; instance 0 of 2"));
    viewer.send("key ctrl+f sleep 0.5");
    viewer.type_text("WATER");
    viewer.send("key Return");
    viewer.wait_for_line("Rebuilt");
    assert!(
        pick(&viewer, -1.5, 0.0)
            .contains("cell 11; material 1, fuel; path universe 0, cell 1 > lattice 5, tile (0, 0)")
    );
    assert!(viewer.copied_command().trim_end().ends_with(" --hide material:2"));

    // What is hidden stays so when the file changes.
    viewer.folder.write("model.xml", PINS.replace("name='fuel'", "name='oxide'"));
    viewer.wait_for_line("Reloaded");
    assert!(pick(&viewer, 1.5, 1.0).contains("material 1, oxide"));
    viewer.send("key Delete");
    viewer.picture_when("nothing", |picture| picture.pixels().all(|pixel| pixel[2] < 90));
    // One Escape closes the help, and one clears the search.
    viewer.send("key h sleep 0.5 key Escape sleep 0.5 key Escape sleep 0.5");
    assert!(viewer.copied_command().contains(" --hide "));
    viewer.click_close_button();
    assert_eq!(viewer.ended().0, Some(0));
}

#[test]
fn a_cut_is_added_dragged_by_its_handle_and_shows_faults() {
    let viewer = Viewer::open_file("model.xml", PINS, &format!("{SMALL} {FROM_THE_FRONT} --cut 1,0,0,-1"));
    assert!(pick(&viewer, 2.0, 1.0).contains("nothing"));
    // The handle is a tenth of the picture's height along the normal.
    viewer.drag(1, pixel(&viewer, 1.6, 0.0), pixel(&viewer, 2.8, 0.5));
    let command = viewer.copied_command();
    let offset: f64 =
        command.split("--cut 1,0,0,").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((offset + 2.2).abs() < 0.05 && command.contains("--eye 0,-30,0 "), "{command}");

    viewer.send("key shift+k key k key g");
    viewer.picture_when("the overlap", |picture| {
        let [x, y] = pixel(&viewer, 2.4, 0.0);
        picture[(x, y)][0] > 200 && picture[(x, y)][1] < 80
    });
    assert!(pick(&viewer, 0.6, 1.0).contains(
        "fault overlap; path universe 0, cell 1 > lattice 5, tile (1, 0) > universe 1, cell 11 and 12"
    ));
    assert!(viewer.copied_command().contains(" --cut 0,-1,0,0 --faults=marked"));
}

#[test]
fn a_slice_is_panned_zoomed_picked_and_measured_and_is_that_of_the_command() {
    let model = PINS.replace("0 0 0.8", "0 0 1").replace("region='-1'", "region='-1' temperature='600 900'");
    let flags = format!("{SMALL} --cut 0,0,1,0 --color material:1=#ff0000");
    let viewer = Viewer::open_file("model.xml", &model, &flags);
    viewer.send("key l");
    let is_fuel = |pixel: &image::Rgb<u8>| pixel.0 == [255, 0, 0];
    let fuel = |picture: &image::RgbImage| {
        let middle = picture.height() / 2;
        Vec::from_iter((0..picture.width() * 3 / 4).filter(|&x| is_fuel(&picture[(x, middle)])))
    };
    let first = viewer.picture_when("the pins", |picture| fuel(picture).len() > 20);
    let (row, middle) = (fuel(&first), first.height() / 2);
    let click = |x: u32| {
        viewer.send(&format!("{} click 1 sleep 0.5", viewer.move_to([x, middle])));
        viewer.wait_for_line("Picked")
    };
    assert!(click(row[row.len() / 4]).contains("region -1; instance 0 of 2; temperature 600 K"));
    let second = click(row[row.len() * 3 / 4]);
    let distance: f64 = second.rsplit("from the last ").next().unwrap().trim().parse().unwrap();
    assert!(
        second.contains("instance 1 of 2; temperature 900 K") && (distance - 3.0).abs() < 0.15,
        "{second}"
    );

    let number = |command: &str, flag: &str| -> f64 {
        command.split(flag).nth(1).unwrap().split([' ', ',']).next().unwrap().parse().unwrap()
    };
    let before = viewer.copied_command();
    let [from, to] = [0, 20].map(|shift| viewer.move_to([row[0] + shift, middle]));
    viewer.send(&format!("{from} mousedown 1 {to}"));
    viewer.wait_for_line("Sliced");
    viewer.send("mouseup 1");
    viewer.send("click 4 sleep 0.5");
    let after = viewer.copied_command();
    assert!(after.starts_with("quadray slice ") && after.contains("--color 'material:1=#ff0000'"), "{after}");
    // winit may count a notch for both the press and the release that xdotool sends.
    let zoom = number(&before, "--width ") / number(&after, "--width ");
    assert!(
        number(&after, "--center ") < -0.2 && [1.2, 1.44].iter().any(|notches| (zoom - notches).abs() < 1e-9),
        "{before}\n{after}"
    );
    viewer.send("key l");
    assert!(viewer.copied_command().starts_with("quadray render "));
}

#[test]
fn what_is_hidden_or_coloured_follows_its_name_when_the_ids_shift() {
    let flags =
        format!("{SMALL} {FROM_THE_FRONT} --backend cpu --hide material:2 --color material:1=#ff0000");
    let viewer = Viewer::open_file("model.xml", PINS, &flags);
    // A script may write the materials well before the geometry.
    let halfway = PINS.replace("id='2' name", "id='3' name").replace("id='1' name", "id='2' name");
    let shifted = halfway.replace("material='2'", "material='3'").replace("material='1'", "material='2'");
    for version in [halfway, shifted] {
        viewer.folder.write("model.xml", version);
        viewer.wait_for_line("Reloaded");
    }
    viewer.wait_for_line("Rebuilt");
    assert!(pick(&viewer, 1.5, 0.0).contains("material 2, fuel"));
    let command = viewer.copied_command();
    assert!(command.contains(" --hide material:3 --color 'material:2=#ff0000'"), "{command}");
}

#[test]
fn the_faults_switch_agrees_with_the_slice_and_with_the_command() {
    let viewer = Viewer::open_file("model.xml", PINS, &format!("{SMALL} --cut 0,0,1,0 --backend cpu"));
    let has_overlap =
        |picture: &image::RgbImage| picture.pixels().any(|pixel| pixel[0] == 255 && pixel[1] < 40);
    for (key, faults) in [("l", "marked"), ("g", "off"), ("g", "marked")] {
        viewer.send(&format!("key {key}"));
        viewer.picture_when(faults, |picture| has_overlap(picture) == (faults == "marked"));
        assert!(viewer.copied_command().contains(&format!(" --faults={faults}")));
    }
}
