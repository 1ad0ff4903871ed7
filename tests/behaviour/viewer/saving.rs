//! What Save keeps, and the question that comes before edits are dropped.

use super::editing::saved;
use super::*;

const TALL: &str = "--size 728x640 --samples 2 --backend cpu";

fn click(viewer: &Viewer, x: u32, y: u32) {
    viewer.send(&format!("mousemove {x} {y} sleep 0.2 click 1"));
}

/// Gives the material that is `old` another colour by its swatch, and returns the colour that the picture then has at `place`.
fn recolor(viewer: &Viewer, old: [u8; 3], place: [u32; 2]) -> [u8; 3] {
    let before = viewer.picture_when("the scene", |_| true)[place.into()];
    let [left, top, ..] = viewer.panel_patch("the swatch", old, 0);
    click(viewer, left + 4, top + 4);
    // The picker opens above the swatch, and its strip of hues is its last row.
    let is_blue = |pixel: &image::Rgb<u8>| pixel[0] < 30 && pixel[1] < 30 && pixel[2] > 240;
    let area = [viewer.place[2], 0, 328, viewer.place[1] + viewer.place[3]];
    let picker = viewer.area_when(area, "the picker", |panel| panel.pixels().any(is_blue));
    let (x, y, _) = picker.enumerate_pixels().find(|pixel| is_blue(pixel.2)).unwrap();
    click(viewer, area[0] + x - 30, y + 5);
    let after =
        viewer.picture_when("the new colour", |picture| picture[place.into()] != before)[place.into()];
    viewer.send("key Escape");
    viewer.area_when(area, "the picker to close", |panel| !panel.pixels().any(is_blue));
    after.0
}

fn with_named_red() -> String {
    BALLS.replace("{ color = [1, 0, 0] }", "'paint'") + "\n[material]\npaint = { color = [1, 0, 0] } # red\n"
}

#[test]
fn save_keeps_colours_and_light_and_names_what_it_cannot_keep() {
    let viewer = Viewer::open(&with_named_red(), &format!("{TALL} --no-occlusion --depth 3"));
    let color = recolor(&viewer, RED, pixel(&viewer, -1.5, 0.0));
    viewer.screen.window(r"\(edited\)");
    // These are the tone `film`, and the exposure's number.
    click(&viewer, viewer.place[2] + 186, 210);
    click(&viewer, viewer.place[2] + 102, 210);
    viewer.send("sleep 0.3");
    viewer.send("key minus");
    viewer.type_text("0.5");
    viewer.send("key Return sleep 0.3 key a key i key i key k");
    let text = saved(&viewer, "new.toml");
    for line in ["tone = \"film\"", "exposure = -0.5", "depth = 3", "occlusion = true", "} # red"] {
        assert!(text.contains(line) && !text.contains("integrator"), "{text}");
    }
    viewer
        .folder
        .run("render new.toml -o a.png --size 40x60 --tone linear --exposure 0 --no-occlusion --backend cpu")
        .text();
    assert_eq!(viewer.folder.image("a.png").into_rgb8()[(5, 30)].0, color);

    viewer.screen.window("^quadray - new.toml$");
    viewer.send("key i");
    assert!(saved(&viewer, "paths.toml").contains("integrator = \"path\""));
    assert!(!viewer.copied_command().contains("--color"));
    assert!(viewer.quit().1.contains("Saved new.toml, but not the cuts"));
}

fn with_a_deleted_ball() -> Viewer {
    let viewer = Viewer::open(BALLS, &format!("{SMALL} --backend cpu"));
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, -1.5, 0.0))));
    viewer.wait_for_line("Picked object 0");
    viewer.send("key BackSpace");
    viewer.wait_for_line("Rebuilt");
    viewer
}

#[test]
fn quitting_asks_first_and_goes_on_only_once_the_edits_are_saved() {
    let viewer = with_a_deleted_ball();
    for is_asking in [true, false] {
        viewer.send("key Escape");
        wait_for_dialog(&viewer, is_asking);
    }
    viewer.click_close_button();
    wait_for_dialog(&viewer, true);
    viewer.send("key Return");
    viewer.picture_when("the name's field", has_field);
    let kept = Folder::new();
    viewer.send("sleep 0.3 key ctrl+a");
    viewer.type_text(kept.path("kept.toml").to_str().unwrap());
    viewer.send("key Return");
    assert_eq!(viewer.ended().0, Some(0));
    assert_eq!(String::from_utf8(kept.read("kept.toml")).unwrap().matches("[[object]]").count(), 1);
}

#[test]
fn opening_another_scene_asks_first_and_the_edits_can_be_discarded() {
    let viewer = with_a_deleted_ball();
    viewer.folder.write("other.toml", BALLS);
    viewer.send("key ctrl+l");
    viewer.picture_when("the name's field", has_field);
    viewer.type_text("other.toml");
    viewer.send("key Return");
    viewer.picture_when("the question", |picture| !has_field(picture) && picture[(2, 2)].0 != [0, 0, 255]);
    viewer.screen.window(r"scene.toml \(edited\)");
    viewer.send("key d");
    viewer.wait_for_line("Opened other.toml");
    assert_eq!(viewer.folder.read("scene.toml"), BALLS.as_bytes());
    viewer.click_close_button();
    assert_eq!(viewer.ended().0, Some(0));
}
