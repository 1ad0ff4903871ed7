//! The interface with no window: widgets are found by their labels, and the scene is probed with rays.

use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use egui::accesskit::Role;
use egui::{Event as Input, Key, Modifiers, Pos2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};

use super::Interface;
use crate::formats::Origin;
use crate::viewer::Options;
use crate::viewer::event::{Event, Messenger};
use crate::viewer::state::State;
use crate::{Backend, Ray, Renderer, RendererOptions, Scene};

const BALLS: &str = "
camera = { eye = [0, -30, 0], look_at = [0, 0, 0], ortho = 6 }
environment = { background = [0, 0, 1], ambient = 1 }
light = [{ direction = [0, 1, 0], color = 0 }]

[material]
paint = { color = [1, 0, 0] } # red

[[object]]
type = 'sphere'
center = [-1.5, 0, 0]
radius = 1
material = 'paint'

[[object]] # the small one
type = 'quadric'
equation = 'x^2 + y^2 + z^2 = 0.25'
translate = [1.5, 0, 1]
";

/// Only a test that is failing ever waits this long.
const DEADLINE: Duration = Duration::from_secs(120);

struct Viewer {
    harness: Harness<'static, State>,
    events: Receiver<Event>,
    folder: tempfile::TempDir,
}

impl Viewer {
    fn open(text: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.toml");
        std::fs::write(&path, text).unwrap();
        Self::start(Options { origin: Origin::File(path), ..Default::default() }, folder)
    }

    fn typed(equation: &str) -> Self {
        Self::start(
            Options { origin: Origin::Typed(equation.into()), ..Default::default() },
            tempfile::tempdir().unwrap(),
        )
    }

    fn start(options: Options, folder: tempfile::TempDir) -> Self {
        let (sender, events) = channel();
        let state = State::new(options, Messenger::new(move |event| _ = sender.send(event)));
        let mut interface = Interface::default();
        let show = move |ui: &mut egui::Ui, state: &mut State| interface.show(ui, state, None, None);
        let harness = Harness::builder().with_size([1000.0, 900.0]).build_ui_state(show, state);
        let mut viewer = Self { harness, events, folder };
        viewer.until("the scene", |viewer| viewer.harness.state().open.is_some());
        viewer
    }

    /// Runs frames, with the loader's news, until `check` holds.
    #[track_caller]
    fn until(&mut self, what: &str, check: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        while !check(self) {
            assert!(started.elapsed() < DEADLINE, "gave up waiting for {what}");
            if let Ok(Event::Loader(news)) = self.events.recv_timeout(Duration::from_millis(20)) {
                self.harness.state_mut().handle_news(*news).unwrap();
            }
            self.harness.step();
        }
        self.settle();
    }

    /// A dialog takes a few frames to find its size and to give its field the keyboard.
    fn settle(&mut self) {
        self.harness.run_steps(4);
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label_contains(label).click();
        self.settle();
    }

    fn click_at(&mut self, place: Pos2) {
        self.harness.hover_at(place);
        self.harness.drag_at(place);
        self.harness.drop_at(place);
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn key(&mut self, key: Key) {
        self.press(Modifiers::NONE, key);
    }

    /// Replaces the text of the field that has the keyboard.
    fn write(&mut self, text: &str) {
        self.press(Modifiers::COMMAND, Key::A);
        self.harness.event(Input::Text(text.into()));
        self.settle();
    }

    /// Types over the selected object's equation, whose field is under the one that adds an equation.
    fn retype(&mut self, text: &str) {
        self.harness.get_all_by_role(Role::MultilineTextInput).last().unwrap().click();
        self.settle();
        self.write(text);
    }

    fn add(&mut self, equation: &str) {
        self.key(Key::E);
        self.write(equation);
        self.key(Key::Enter);
    }

    /// The first widget with this role in the row that has this label.
    fn beside<'a>(&'a self, label: &'a str, role: Role) -> Node<'a> {
        let row = self.harness.get_all_by_label(label).next().unwrap().rect().y_range();
        self.harness.get_all_by_role(role).find(|node| row.contains(node.rect().center().y)).unwrap()
    }

    fn shows(&self, label: &str) -> bool {
        self.harness.query_all_by_label_contains(label).next().is_some()
    }

    fn is_edited(&self) -> bool {
        self.harness.state().title().ends_with("(edited)")
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    /// Answers the dialog that asks where to save, and returns the file's text.
    fn save_as(&mut self, name: &str) -> String {
        let path = self.path(name);
        self.write(&path);
        self.key(Key::Enter);
        self.until("the save", |viewer| viewer.harness.state().title() == format!("quadray - {name}"));
        std::fs::read_to_string(path).unwrap()
    }

    fn saved(&mut self, name: &str) -> String {
        self.press(Modifiers::COMMAND, Key::S);
        self.save_as(name)
    }

    /// Waits until the line along y through (x, 0, z) first meets the shown scene this far before y = 0, or misses it.
    #[track_caller]
    fn until_radius(&mut self, [x, z]: [f64; 2], expected: Option<f64>) {
        self.until(&format!("the radius {expected:?} at {x}, {z}"), |viewer| {
            let scene = &viewer.harness.state().open.as_ref().unwrap().loaded.world.scene;
            let ray = Ray { origin: [x, -30.0, z], direction: [0.0, 1.0, 0.0] };
            let hit = on_the_cpu(scene).cast(&[ray]).unwrap()[0];
            hit.map(|hit| ((30.0 - hit.t) * 1e6).round() / 1e6) == expected
        });
    }
}

fn on_the_cpu(scene: &Scene) -> Renderer {
    Renderer::new(scene, &RendererOptions { backend: Backend::Cpu, ..Default::default() }).unwrap()
}

const LARGE: [f64; 2] = [-1.5, 0.0];
const SMALL: [f64; 2] = [1.5, 1.0];

fn with_the_small_ball_retyped(equation: &str) -> Viewer {
    let mut viewer = Viewer::open(BALLS);
    viewer.click("1: x^2");
    viewer.retype(equation);
    viewer
}

fn with_the_large_ball_deleted() -> Viewer {
    let mut viewer = Viewer::open(BALLS);
    viewer.click("0: sphere");
    viewer.click("Delete");
    viewer.until_radius(LARGE, None);
    viewer
}

#[test]
fn a_retyped_equation_changes_the_surface_and_is_saved_without_overwriting() {
    let mut viewer = with_the_small_ball_retyped("x^2 + y^2 + z^2 = 0.64");
    viewer.until_radius(SMALL, Some(0.8));

    // The first Escape only leaves the field, and Enter alone does not replace the file.
    viewer.key(Key::Escape);
    assert!(viewer.is_edited() && !viewer.shows("Save your edits?"));
    viewer.press(Modifiers::COMMAND, Key::S);
    viewer.key(Key::Enter);
    assert!(viewer.shows("Replace"));
    let expected = BALLS.replace("'x^2 + y^2 + z^2 = 0.25'", "\"x^2 + y^2 + z^2 = 0.64\"");
    assert_eq!(viewer.save_as("copy.toml"), expected);
    assert_eq!(std::fs::read_to_string(viewer.path("scene.toml")).unwrap(), BALLS);
}

#[test]
fn enter_does_not_accept_an_error_and_escape_takes_the_typing_back() {
    let mut viewer = with_the_small_ball_retyped("x^2 + y^2 + z^2 = 0.64");
    viewer.write("x^2 + y^2 + z^2 = 0.64x^3");
    viewer.until_radius(SMALL, Some(0.8));
    viewer.key(Key::Enter);
    assert!(viewer.shows("Escape takes the typing back"));
    viewer.key(Key::Escape);
    viewer.until_radius(SMALL, Some(0.5));
    assert!(!viewer.is_edited());
}

#[test]
fn an_equation_with_no_real_points_stays_in_the_list_and_can_be_undone() {
    let mut viewer = with_the_small_ball_retyped("x^2 + y^2 + z^2 = -1");
    viewer.key(Key::Enter);
    viewer.until_radius(SMALL, None);
    viewer.click("0: sphere");
    viewer.click("1: x^2");
    viewer.retype("x^2 + y^2 + z^2 = 0.49");
    viewer.key(Key::Enter);
    viewer.until_radius(SMALL, Some(0.7));
    for radius in [None, Some(0.5)] {
        viewer.click("Undo");
        viewer.until_radius(SMALL, radius);
    }
    assert!(!viewer.is_edited());
}

#[test]
fn an_equation_is_added_and_duplicated_and_each_step_is_undone_and_redone() {
    let mut viewer = Viewer::open(BALLS);
    viewer.add("(x + 1)^2 + y^2 + (z + 2)^2 = 0.16");
    // The copy is 1.15 widths to the right.
    let places = [[-1.0, -2.0], [-0.08, -2.0]];
    viewer.until_radius(places[0], Some(0.4));
    viewer.click("Duplicate");
    viewer.until_radius(places[1], Some(0.4));
    for place in places.into_iter().rev() {
        viewer.click("Undo");
        viewer.until_radius(place, None);
    }
    for place in places {
        viewer.click("Redo");
        viewer.until_radius(place, Some(0.4));
    }
    let text = viewer.saved("new.toml");
    let copy = "equation = \"(x + 1)^2 + y^2 + (z + 2)^2 = 0.16\"\ntranslate = [0.92, 0, 0]\n";
    assert!(text.ends_with(copy) && text.contains("# the small one"), "{text}");
}

#[test]
fn a_slider_takes_one_sheet_to_two_in_the_same_box_and_is_undone_in_one_step() {
    let mut viewer = Viewer::open(
        "parameters = { c = 1 }\n[[object]]\ntype = 'quadric'\nequation = 'x^2 + y^2 - z^2 = c'",
    );
    let graph = |viewer: &Viewer| viewer.harness.state().open.as_ref().unwrap().visibility.graph.unwrap();
    let first_graph = graph(&viewer);
    viewer.until_radius([0.0, 0.0], Some(1.0));

    // The track runs from -2 to 2.
    let track = viewer.beside("c", Role::Slider).rect();
    let at = |c: f32| track.lerp_inside(egui::vec2((c + 2.0) / 4.0, 0.5));
    viewer.harness.hover_at(at(1.0));
    viewer.harness.drag_at(at(1.0));
    for c in [0.5, 0.0, -1.0] {
        viewer.harness.hover_at(at(c));
        viewer.settle();
    }
    viewer.harness.drop_at(at(-1.0));
    viewer.until_radius([0.0, 0.0], None);
    assert_eq!(graph(&viewer), first_graph);
    assert!(viewer.harness.state_mut().copy_command().unwrap().contains("c=-"));

    viewer.click("Undo");
    viewer.until_radius([0.0, 0.0], Some(1.0));
    assert!(!viewer.is_edited());
}

#[test]
fn an_equation_that_is_added_to_a_graph_gets_its_slider_and_a_box_that_holds_it() {
    let mut viewer = Viewer::typed("z=x*y");
    viewer.add("(x - 5)^2 + y^2 + z^2 = r^2");
    viewer.until_radius([5.0, 0.0], Some(1.0));
    assert_eq!(viewer.beside("r", Role::Slider).accesskit_node().numeric_value(), Some(1.0));
    let text = viewer.saved("two.toml");
    for part in
        ["equation = \"z=x*y\"\n", "equation = \"(x - 5)^2 + y^2 + z^2 = r^2\"\n", "[parameters]\nr = 1\n"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn save_keeps_colours_and_light_and_names_what_it_cannot_keep() {
    let mut viewer = Viewer::open(BALLS);
    viewer.harness.get_by_role(Role::ColorWell).click();
    viewer.settle();
    // The picker's fields for red, green and blue are the last that take numbers.
    viewer.harness.get_all_by_role(Role::SpinButton).last().unwrap().set_value_accesskit(255.0);
    viewer.settle();
    viewer.key(Key::Escape);
    assert!(viewer.is_edited());
    viewer.click("film");
    viewer.beside("exposure", Role::SpinButton).set_value_accesskit(-0.5);
    viewer.beside("ray depth", Role::SpinButton).set_value_accesskit(3.0);
    viewer.click("ambient occlusion");
    for key in [Key::I, Key::I, Key::K] {
        viewer.key(key);
    }
    let text = viewer.saved("new.toml");
    for line in ["tone = \"film\"", "exposure = -0.5", "depth = 3", "occlusion = false", "[1, 0, 1] } # red"]
    {
        assert!(text.contains(line) && !text.contains("integrator"), "{text}");
    }
    assert!(viewer.shows("but not the cuts"));

    viewer.key(Key::I);
    let text = viewer.saved("paths.toml");
    assert!(text.contains("integrator = \"path\"") && text.contains("depth = 3"), "{text}");
    assert!(!viewer.harness.state_mut().copy_command().unwrap().contains("--color"));
}

#[test]
fn quitting_asks_first_and_goes_on_only_once_the_edits_are_saved() {
    let mut viewer = with_the_large_ball_deleted();
    for is_asking in [true, false, true] {
        viewer.key(Key::Escape);
        assert_eq!(viewer.shows("Save your edits?"), is_asking);
    }
    viewer.key(Key::Enter);
    assert!(!viewer.harness.state().wants_to_quit);
    assert_eq!(viewer.save_as("kept.toml").matches("[[object]]").count(), 1);
    assert!(viewer.harness.state().wants_to_quit);
}

#[test]
fn opening_a_folder_by_name_asks_first_and_the_edits_can_be_discarded() {
    let mut viewer = with_the_large_ball_deleted();
    let model = "<geometry><surface id='1' type='sphere' coeffs='0 0 0 1'/><cell id='1' material='1' region='-1'/></geometry>";
    std::fs::write(viewer.path("geometry.xml"), model).unwrap();
    viewer.press(Modifiers::COMMAND, Key::L);
    viewer.write(&viewer.path(""));
    viewer.key(Key::Enter);
    assert!(viewer.shows("Save your edits?") && viewer.is_edited());
    viewer.click("Discard");
    viewer.until("the model", |viewer| viewer.harness.state().title() == "quadray - geometry.xml");
    assert_eq!(std::fs::read_to_string(viewer.path("scene.toml")).unwrap(), BALLS);
}

#[test]
fn the_figure_of_a_click_marks_the_edge_that_is_crossed() {
    let notched = "camera = { eye = [0, -10, 0], look_at = [0, 0, 0], ortho = 6 }
        object = [{ type = 'polygon', vertices = [[-2, 0, -2], [2, 0, -2], [2, 0, 2], [0, 0, 1], [-2, 0, 2]] }]";
    let mut viewer = Viewer::open(notched);
    let [width, height] = viewer.harness.state().size.map(|side| side as f32);
    viewer.click_at(egui::pos2(width / 2.0 + height / 12.0, 900.0 - height / 2.0 - height / 12.0));
    viewer.until("the explanation", |viewer| viewer.shows("is crossed"));
    let bounds_of = |color: egui::Color32| {
        let lines = viewer.harness.output().shapes.iter().filter_map(|clipped| match clipped.shape {
            egui::Shape::LineSegment { points, stroke } if stroke.color == color => Some(points),
            _ => None,
        });
        egui::Rect::from_points(&Vec::from_iter(lines.flatten()))
    };
    // With u = z to the right and v = x upward, the crossed edge runs from (1, 0) to (2, 2), in a square from -2 to 2.
    let outline = bounds_of(super::explanation::UNCOUNTED);
    let crossed = bounds_of(super::explanation::COUNTED);
    for (corner, shares) in [(crossed.min, egui::vec2(0.75, 0.0)), (crossed.max, egui::vec2(1.0, 0.5))] {
        assert!(corner.distance(outline.lerp_inside(shares)) < 1.0, "{crossed} in {outline}");
    }
}

#[test]
fn the_button_of_every_mode_is_within_the_window() {
    let mut viewer = Viewer::open("object = [{ type = 'sphere', radius = 1 }]");
    for label in ["shaded", "cost", "albedo", "variance"] {
        assert!(viewer.harness.get_by_label(label).rect().right() <= 1000.0, "{label}");
    }
    viewer.click("variance");
    assert_eq!(viewer.harness.state().show, crate::render::Show::Variance);
}

#[test]
fn a_mesh_that_no_file_holds_is_refused_before_it_is_edited_or_saved() {
    let options = Options { origin: Origin::Gallery("knot".into()), ..Default::default() };
    let mut viewer = Viewer::start(options, tempfile::tempdir().unwrap());
    assert!(!viewer.shows("Duplicate"));
    for (modifiers, key) in [(Modifiers::NONE, Key::E), (Modifiers::COMMAND, Key::S)] {
        viewer.harness.state_mut().notice = None;
        viewer.press(modifiers, key);
        let state = viewer.harness.state();
        assert!(state.notice.as_ref().unwrap().0.contains("no file holds") && state.error.is_none());
        assert!(
            !viewer.is_edited() && viewer.harness.query_all_by_role(Role::MultilineTextInput).count() == 0
        );
    }
}
