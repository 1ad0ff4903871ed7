//! Equations, objects and sliders in the window, and undoing what is done to them.

use super::*;

/// The colours of the panel: a field's inside, a slider's track up to its handle, and a selected row.
const FIELD: [u8; 3] = [10; 3];
const TRACK: [u8; 3] = [240, 150, 60];
const SELECTED: [u8; 3] = [0, 92, 128];

/// That of an object with no material, under `BALLS`'s ambient light.
const GREY: [u8; 3] = [221, 218, 212];

fn has_focus(viewer: &Viewer, [left, top, ..]: [u32; 4], is_focused: bool) {
    viewer.area_when([left + 100, top - 2, 1, 4], "a field's focus", |edge| {
        edge.pixels().any(|pixel| pixel[2] > pixel[0].saturating_add(30)) == is_focused
    });
}

/// Types into the selected object's field, which is under the one that adds an equation.
fn retype(viewer: &Viewer, text: &str) -> [u32; 4] {
    let selected = viewer.panel_patch("the selected row", SELECTED, 0);
    let adding = viewer.panel_patch("the field that adds", FIELD, selected[3] + 2);
    let field = viewer.panel_patch("the equation's field", FIELD, adding[3] + 25);
    viewer.send(&format!("mousemove {} {} click 1", field[2] - 20, field[1] + 8));
    has_focus(viewer, field, true);
    viewer.send("key ctrl+a");
    viewer.type_text(text);
    field
}

fn add(viewer: &Viewer, text: &str) {
    viewer.send("key e");
    viewer.area_when([viewer.place[2] + 250, 0, 1, 500], "the field that adds to take the keys", |column| {
        let rows: Vec<_> = column.pixels().collect();
        rows.windows(3).any(|rows| rows[0][2] > rows[0][0].saturating_add(30) && rows[2].0 == FIELD)
    });
    viewer.type_text(text);
    viewer.send("key Return");
}

/// Also waits for the panel to fold its part about the picture away, whose buttons look like selected rows.
fn select_the_green_ball(viewer: &Viewer) {
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(viewer, 1.5, 1.0))));
    viewer.area_when([viewer.place[2] + 30, 88, 1, 8], "its row", |row| {
        row.pixels().any(|pixel| pixel.0 == SELECTED)
    });
}

pub fn saved(viewer: &Viewer, name: &str) -> String {
    viewer.send("key ctrl+s");
    viewer.area_when([2, 30, 1, 1], "the dialog", |corner| corner[(0, 0)][2] < 250);
    viewer.send("key ctrl+a");
    viewer.type_text(name);
    viewer.send("key Return");
    viewer.wait_for_line(&format!("Saved {name}"));
    String::from_utf8(viewer.folder.read(name)).unwrap()
}

#[test]
fn a_retyped_equation_changes_the_surface_and_is_saved_without_overwriting() {
    let viewer = Viewer::open(BALLS, WITH_PANEL);
    select_the_green_ball(&viewer);
    let field = retype(&viewer, "x^2 + y^2 + z^2 = 0.64");
    viewer.picture_when("the new surface", |picture| has_disk(picture, GREEN, [1.5, 1.0], 0.8));
    viewer.screen.window(r"\(edited\)");

    // The first Escape only leaves the field, and Enter alone does not replace the file.
    viewer.send("key Escape");
    has_focus(&viewer, field, false);
    viewer.send("key ctrl+s");
    wait_for_dialog(&viewer, true);
    viewer.send("key Return");
    viewer.area_when([0, 0, 728, 525], "the question", |window| {
        window.pixels().any(|pixel| pixel[0] > 200 && pixel[1] > 100 && pixel[2] < 20)
    });
    viewer.send("key ctrl+a");
    viewer.type_text("copy.toml");
    viewer.send("key Return");
    viewer.wait_for_line("Saved copy.toml");
    assert_eq!(viewer.folder.read("scene.toml"), BALLS.as_bytes());
    let expected = BALLS.replace("'x^2 + y^2 + z^2 = 0.25'", "\"x^2 + y^2 + z^2 = 0.64\"");
    assert_eq!(String::from_utf8(viewer.folder.read("copy.toml")).unwrap(), expected);
}

#[test]
fn enter_does_not_accept_a_mistake_and_escape_takes_the_typing_back() {
    let viewer = Viewer::open(BALLS, WITH_PANEL);
    select_the_green_ball(&viewer);
    let field = retype(&viewer, "x^2 + y^2 + z^2 = 0.64x^3");
    viewer.picture_when("the last good surface", |picture| !has_disk(picture, GREEN, [1.5, 1.0], 0.5));
    viewer.send("key Return sleep 0.2 key Escape");
    has_focus(&viewer, field, false);
    viewer.picture_when("the first surface", shows_both_balls);
    viewer.screen.window("^quadray - scene.toml$");
}

#[test]
fn an_equation_with_no_real_points_stays_in_the_editor_and_can_be_undone() {
    let viewer = Viewer::open(BALLS, WITH_PANEL);
    select_the_green_ball(&viewer);
    let field = retype(&viewer, "x^2 + y^2 + z^2 = -1");
    viewer.send("key Return");
    has_focus(&viewer, field, false);
    let is_gone = |picture: &RgbImage| picture.pixels().all(|pixel| pixel.0 != GREEN);
    viewer.picture_when("no green ball", is_gone);

    // It can no longer be clicked, but the list still has it.
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, -1.5, 0.0))));
    viewer.area_when([viewer.place[2] + 30, 67, 1, 8], "the first row", |row| {
        row.pixels().any(|pixel| pixel.0 == SELECTED)
    });
    viewer.send(&format!("mousemove {} 96 click 1", viewer.place[2] + 30));
    viewer.area_when([viewer.place[2] + 30, 88, 1, 8], "its row", |row| {
        row.pixels().any(|pixel| pixel.0 == SELECTED)
    });
    let field = retype(&viewer, "x^2 + y^2 + z^2 = 0.49");
    viewer.send("key Return");
    has_focus(&viewer, field, false);
    viewer.picture_when("a new green ball", |picture| has_disk(picture, GREEN, [1.5, 1.0], 0.7));

    viewer.send("key ctrl+z");
    viewer.picture_when("no green ball again", is_gone);
    viewer.send("key ctrl+z");
    viewer.picture_when("the first green ball", |picture| has_disk(picture, GREEN, [1.5, 1.0], 0.5));
    viewer.screen.window("^quadray - scene.toml$");
}

#[test]
fn objects_are_added_duplicated_and_deleted_and_each_step_is_undone_and_redone() {
    let viewer = Viewer::open(BALLS, WITH_PANEL);
    add(&viewer, "(x + 1)^2 + y^2 + (z + 2)^2 = 0.16");
    let added = |picture: &RgbImage| has_disk(picture, GREY, [-1.0, -2.0], 0.4);
    viewer.picture_when("a grey ball", added);
    // The copy is 1.15 widths to the right, and the two have twice the area.
    viewer.send("key ctrl+d");
    let doubled = |picture: &RgbImage| has_disk(picture, GREY, [-0.54, -2.0], 0.4 * 2f64.sqrt());
    viewer.picture_when("two grey balls", doubled);
    viewer.send(&format!("{} click 1", viewer.move_to(pixel(&viewer, -1.5, 0.0))));
    viewer.wait_for_line("Picked object 0");
    viewer.send("key BackSpace");
    let lacks = |color: [u8; 3]| {
        move |picture: &RgbImage| picture.pixels().filter(|pixel| pixel.0 == color).count() < 9
    };
    viewer.picture_when("no red ball", lacks(RED));

    viewer.send("key ctrl+z");
    viewer.picture_when("all four", |picture| shows_both_balls(picture) && doubled(picture));
    viewer.send("key ctrl+z");
    viewer.picture_when("one grey ball", added);
    viewer.send("key ctrl+z");
    viewer.picture_when("no grey ball", lacks(GREY));
    viewer.send("key ctrl+shift+z key ctrl+shift+z key ctrl+shift+z");
    viewer.picture_when("the last state", |picture| lacks(RED)(picture) && doubled(picture));

    let text = saved(&viewer, "new.toml");
    let copy = "equation = \"(x + 1)^2 + y^2 + (z + 2)^2 = 0.16\"\ntranslate = [0.92, 0, 0]\n";
    assert!(text.ends_with(copy) && text.contains("# the green one") && !text.contains("'sphere'"), "{text}");
}

/// How many runs of the picture's middle column show a graph's orange or blue, and how wide the middle row's run is.
fn sheets_and_waist(picture: &RgbImage) -> (usize, usize) {
    let is_surface = |x: u32, y: u32| picture[(x, y)][0].abs_diff(picture[(x, y)][2]) > 12;
    let column: Vec<bool> = (0..picture.height()).map(|y| is_surface(picture.width() / 2, y)).collect();
    let runs = column.chunk_by(|a, b| a == b).filter(|run| run[0] && run.len() > 4).count();
    (runs, (0..picture.width()).filter(|&x| is_surface(x, picture.height() / 2)).count())
}

#[test]
fn a_slider_takes_one_sheet_through_the_cone_to_two_with_no_new_kernel_and_is_undone_in_one_step() {
    let mut viewer = Viewer::open_typed("x^2+y^2-z^2=c", "--set c=1 --size 728x525 --samples 2");
    viewer.send("key y key p");
    // In this orthographic view from the side, the waist is 2 sqrt(c) wide.
    while !viewer.copied_command().contains("--ortho") {}
    let command = viewer.copied_command();
    let height: f64 = command.split("--ortho ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let waist_is = |c: f64| {
        move |picture: &RgbImage| {
            (sheets_and_waist(picture).1 as f64 - 2.0 * c.sqrt() * 500.0 / height).abs() < 5.0
        }
    };
    viewer.picture_when("one sheet", waist_is(1.0));
    viewer.wait_until_refined();

    // The track runs from -2 to 2, and its colour ends at the handle.
    let [left, top, right, _] = viewer.panel_patch("the slider", TRACK, 0);
    let at = |c: f64| {
        format!("mousemove {} {}", f64::from(left) + 7.0 + f64::from(right - left) * (c + 2.0) / 3.0, top + 3)
    };
    let at =
        |c: f64| at(c).split(' ').map(|word| word.split('.').next().unwrap()).collect::<Vec<_>>().join(" ");
    viewer.send(&format!("{} mousedown 1", at(1.0)));
    let mut waists = Vec::new();
    for c in [0.6, 0.25, 0.0, -0.5, -1.0] {
        viewer.send(&at(c));
        let narrower = |picture: &RgbImage| {
            waists.last().is_none_or(|&last| last == 0 || sheets_and_waist(picture).1 + 10 < last)
        };
        viewer.wait_for_line("Rebuilt the scene");
        // A new kernel would show as a draft from the CPU.
        let line = viewer.wait_for_line("Showed a draft");
        assert!(!line.contains("from CPU"), "{line}");
        waists.push(if c > 0.0 {
            sheets_and_waist(&viewer.picture_when("a narrower waist", narrower)).1
        } else {
            0
        });
    }
    viewer.send("mouseup 1");
    viewer.picture_when("two sheets", |picture| sheets_and_waist(picture) == (2, 0));
    let dragged = viewer.copied_command();
    let graph =
        |command: &str| command.split("--graph=").nth(1).unwrap().split(' ').next().unwrap().to_owned();
    assert!(dragged.contains("--set c=-") && graph(&dragged) == graph(&command), "{dragged}");

    viewer.send("key ctrl+z");
    viewer.picture_when("one sheet again", waist_is(1.0));
    viewer.screen.window("^quadray - x.2.y.2-z.2=c$");
}

#[test]
fn an_equation_that_is_added_to_a_graph_gets_its_sliders_and_a_box_that_holds_it() {
    let viewer = Viewer::open_typed("z=x*y", "--size 728x525 --samples 2 --backend cpu");
    add(&viewer, "(x - 5)^2 + y^2 + z^2 = r^2");
    viewer.panel_patch("a slider for r", TRACK, 0);
    let is_green = |pixel: &&image::Rgb<u8>| {
        pixel[1] > pixel[0].saturating_add(40) && pixel[1] > pixel[2].saturating_add(40)
    };
    viewer.picture_when("a green ball", |picture| picture.pixels().filter(is_green).count() > 3000);
    let text = saved(&viewer, "two.toml");
    let objects = ["z=x*y", "(x - 5)^2 + y^2 + z^2 = r^2"]
        .map(|equation| format!("[[object]]\ntype = \"quadric\"\nequation = \"{equation}\"\n"));
    assert!(
        objects.iter().all(|object| text.contains(object)) && text.contains("[parameters]\nr = 1\n"),
        "{text}"
    );
}
