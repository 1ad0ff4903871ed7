//! Edits reach the window's picture. `src/viewer/ui/tests.rs` has the tests of the panel and the dialogs.

use super::*;

fn with_a_deleted_ball() -> Viewer {
    let viewer = Viewer::open(BALLS, SMALL);
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, -1.5, 0.0))));
    viewer.wait_for_line("Picked object 0");
    viewer.send("key BackSpace");
    viewer.picture_when("no red ball", |picture| picture.pixels().filter(|pixel| pixel.0 == RED).count() < 9);
    viewer
}

#[test]
fn a_deletion_is_drawn_and_undone_and_the_close_button_asks_about_it() {
    let viewer = with_a_deleted_ball();
    viewer.send("key ctrl+z");
    viewer.picture_when("both balls", shows_both_balls);
    viewer.screen.window("^quadray - scene.toml$");
    viewer.send("key ctrl+shift+z");
    viewer.screen.window(r"scene.toml \(edited\)");

    viewer.click_close_button();
    wait_for_dialog(&viewer, true);
    viewer.send("key d");
    assert_eq!(viewer.ended().0, Some(0));
}

#[test]
fn one_sheet_goes_through_the_cone_to_two_with_no_new_kernel() {
    let text = |c: f64| {
        format!(
            "parameters = {{ c = {c} }}\nobject = [{{ type = 'quadric', equation = 'x^2 + y^2 - z^2 = c' }}]"
        )
    };
    let mut viewer = Viewer::open(&text(1.0), SMALL);
    for c in [0.25, 0.0, -1.0] {
        viewer.folder.write("scene.toml", text(c));
        viewer.wait_for_line("Reloaded");
        // A new kernel would show as a draft from the CPU.
        let line = viewer.wait_for_line("Showed a");
        assert!(!line.contains("from CPU"), "{line}");
        if !line.contains("refined") {
            viewer.wait_until_refined();
        }
    }
    viewer.click_close_button();
    assert_eq!(viewer.ended().0, Some(0));
}
