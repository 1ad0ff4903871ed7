//! Editing and saving, without a window.

use std::sync::Arc;

use glam::DVec3;

use super::*;
use crate::formats::toml::document::{TomlDocument, Viewing};
use crate::formats::{Document, Origin, equation};
use crate::scene::{Assignment, Camera, Lens, Scene};
use crate::viewer::equation_editor::Editor;
use crate::viewer::world::{Loaded, World};
use crate::{Backend, RenderOptions, Renderer, RendererOptions, Show};

fn opened(name: &str, text: &str) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    let document =
        Document { origin: Origin::Stdin, ..Origin::File(folder.path().join(name)).read(&[]).unwrap() };
    let (scene, world) = (document.scene.clone(), World::new(document.scene.clone()));
    Loaded { document: Arc::new(document), scene, changes: Vec::new(), world, notes: Vec::new() }
}

fn retyped(loaded: &Loaded, object: u32, text: &str) -> Change {
    let mut editor = Editor { text: text.into(), ..Editor::open(loaded, object).unwrap() };
    editor.read(&[]);
    assert_eq!(editor.error, None);
    Change::Define(object, editor.definition)
}

fn saved(loaded: &Loaded, changes: &[Change], camera: Option<Camera>) -> String {
    let document = TomlDocument::of(&loaded.document).unwrap().with(changes).unwrap();
    let viewing = Viewing { camera, settings: loaded.scene.settings, colors: Vec::new() };
    document.saved(&loaded.document, &viewing, "".as_ref()).unwrap()
}

#[test]
fn a_colour_and_a_tone_are_saved_however_their_tables_are_written() {
    let objects = "object = [{ type = 'plane', material = 'a b' }]\n";
    for tables in [
        "material.'a b'.reflect = 0.5\nrender.tone = 'linear'",
        "material = { 'a b' = { reflect = 0.5, color = 1 } }\nrender = { depth = 3 }",
        "[material.'a b']\nreflect = 0.5",
    ] {
        let loaded = opened("a.toml", &format!("{objects}{tables}\n"));
        let settings =
            crate::scene::RenderSettings { tone: Some(crate::Tone::Film), ..loaded.scene.settings };
        let color = DVec3::new(0.0, 0.25, 1.0);
        let viewing = Viewing { camera: None, settings, colors: vec![("a b".into(), color)] };
        let document = TomlDocument::of(&loaded.document).unwrap();
        assert_eq!(document.material_count(), 1);
        let scene =
            Scene::from_toml(&document.saved(&loaded.document, &viewing, "".as_ref()).unwrap()).unwrap();
        assert_eq!((scene.objects.materials[1].color, scene.objects.materials[1].reflect), (color, 0.5));
        assert_eq!((scene.settings.tone, scene.settings.depth), (settings.tone, settings.depth));
    }
}

#[track_caller]
fn assert_alike(a: &Scene, b: &Scene, show: Show) {
    let options = RenderOptions {
        size: Some([48, 48]),
        eye: Some([5.0, -9.0, 4.0]),
        look_at: Some([0.0; 3]),
        show,
        ..Default::default()
    };
    let tracer = RendererOptions { backend: Backend::Cpu, ..Default::default() };
    let [a, b] = [a, b].map(|scene| Renderer::new(scene, &tracer).unwrap().render(&options).unwrap());
    assert!(a.pixels().iter().filter(|pixel| **pixel != a.pixel(0, 0)).count() > 20);
    // NFF's angle becomes a `fov` for the file's own size, and the pictures here have that size.
    assert!(
        a.pixels().as_flattened().iter().zip(b.pixels().as_flattened()).all(|(a, b)| (a - b).abs() < 1e-5)
    );
}

#[test]
fn any_curved_shape_keeps_its_surface_when_it_becomes_an_equation() {
    for keys in [
        "type = 'sphere', center = [1, 0, 0], radius = 1.5",
        "type = 'ellipsoid', radii = [2, 1, 0.5], rotate = [20, 90, 40], scale = [-1, 1, 2]",
        "type = 'cylinder', base = [-1, 0, 0], top = [1, 1, 2], radius = 1, open = true",
        "type = 'cone', base = [-1, 0, 0], top = [1, 1, 2], radius = 1, open = true, scale = [1, 2, 0.7]",
        "type = 'quadric', matrix = [[1, 0.5, 0, 0], [0.5, 2, 0, 0], [0, 0, 1, 1], [0, 0, 1, -2]], scale = 0.8",
    ] {
        let loaded = opened("a.toml", &format!("object = [{{ {keys} }}]"));
        let text = equation::write(Editor::open(&loaded, 0).unwrap().coefficients.unwrap());
        let saved = saved(&loaded, &[retyped(&loaded, 0, &text)], None);
        assert!(saved.contains("equation = "), "{saved}");
        assert_alike(&loaded.scene, &Scene::from_toml(&saved).unwrap(), Show::Depth);
    }
}

#[test]
fn an_error_leaves_the_surface_and_an_imaginary_one_has_an_editor() {
    let mut editor =
        Editor::open(&opened("a.toml", "object = [{ type = 'sphere', radius = 2 }]"), 0).unwrap();
    assert_eq!(editor.text, "x^2 + y^2 + z^2 = 4");
    let before = editor.definition.clone();
    editor.text = "x^2 +".into();
    editor.read(&[]);
    assert!(editor.error.is_some() && editor.definition == before);

    let imaginary = opened("a.toml", "object = [{ type = 'quadric', equation = 'x^2 + y^2 + z^2 = -1.5' }]");
    assert_eq!(Editor::open(&imaginary, 0).unwrap().quadric.unwrap().kind.to_string(), "imaginary ellipsoid");
}

#[test]
fn saving_changes_only_the_equation() {
    let text = "# Title\n\n[[object]] # first\ntype  = 'quadric'\n# above\nequation = 'x^2 + y^2 = 1'   # beside\nrotate = [ 0,0,30 ]\n# end\n";
    let loaded = opened("a.toml", text);
    let saved = saved(&loaded, &[retyped(&loaded, 0, "z = xy")], None);
    assert_eq!(saved, text.replace("'x^2 + y^2 = 1'", "\"z = xy\""));
}

#[test]
fn saving_keeps_the_comments_of_keys_that_go() {
    let text = "[camera] # c0\neye = [ # c1\n 1, 2, 3] # c2\northo = 4 # c3
        [[object]]\ntype = 'sphere' # c4\n# c5\nradius = 1 # c6\nmaterial = { color = [1, 0, 0] } # c7\nscale = 2 # c8
        [[object]]\ntype = 'quadric'\n# c9\nmatrix = [\n[1, 0, 0, 0], # c10\n[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, -1]] # c11\n";
    let loaded = opened("a.toml", text);
    let changes = [retyped(&loaded, 0, "x^2 + y^2 - z^2 = 1"), retyped(&loaded, 1, "z < -1")];
    let saved = saved(
        &loaded,
        &changes,
        Some(Camera { lens: Some(Lens::Perspective { fov: 30.0 }), ..loaded.scene.camera }),
    );
    assert!((0..12).all(|index| saved.matches(&format!("# c{index}\n")).count() == 1), "{saved}");
    let expected = "camera = { fov = 30 }
        [[object]]\ntype = 'quadric'\nequation = 'x^2 + y^2 - z^2 = 1'\nbounds = { min = [-4, -4, -4], max = [4, 4, 4] }
        material = { color = [1, 0, 0] }\n[[object]]\ntype = 'solid'\nregion = 'z < -1'";
    assert_alike(&Scene::from_toml(expected).unwrap(), &Scene::from_toml(&saved).unwrap(), Show::Shaded);
}

#[test]
fn an_nff_scene_is_saved_whole() {
    let loaded = opened(
        "a.nff",
        "v from 3 3 3 at 0 0 0 up 0 0 1 angle 45 hither 0.1 resolution 48 48 b 0.1 0.2 0.3 l 4 -3 9 l -5 -5 5 0.3 0.2 0.1
         s 2 2 0 0.5 f 1 0.5 0.2 0.6 0.3 20 0 0 s 0 0 1 1 s -2 0 1 -0.9 c 2 0 0 0.7 2.1 0.2 2 0
         f 0.9 1 0.9 0.1 0.1 90 0.8 1.3 s 1 -2 1 0.8 pp 3 -4 -4 0 0 0 1  4 -4 0 1 0 3  0 4 0 0 1 2",
    );
    let saved = saved(&loaded, &[], None);
    assert!(
        saved.contains("top = [2.1, 0.2, 2]\nradius = 0.7\ntop_radius = 0\n")
            && saved.contains("hither = 0.1"),
        "{saved}"
    );
    assert_alike(&loaded.scene, &Scene::from_toml(&saved).unwrap(), Show::Shaded);
}

#[test]
fn an_nff_scene_s_objects_are_edited_by_their_numbers_in_its_toml_form() {
    // The first polygon is skipped, and the second is split in two.
    let loaded = opened("a.nff", "p 3 0 0 0 1 1 1 2 2 2 p 4 0 0 0 1 0 0 1 1 1 0 1 0 s 5 5 5 1");
    assert_eq!((loaded.object_count(), loaded.object_of(2)), (3, 2));
    let saved = saved(&loaded, &[retyped(&loaded, 2, "z = xy")], None);
    assert!(
        saved.matches("polygon").count() == 2 && saved.contains("z = xy") && !saved.contains("sphere"),
        "{saved}"
    );
}

#[test]
fn objects_and_parameters_change_in_the_text_however_it_is_laid_out() {
    let changes = [
        Change::Duplicate(0, DVec3::X),
        Change::Delete(0),
        Change::Add(Definition::plain(Formula::Region("x^2 + y^2 + z^2 < b".into()))),
        Change::Set(Assignment::new("a", 0.25)),
        Change::Set(Assignment::new("b", 2.0)),
    ];
    let tables = "# Title\n\n# The ball\n[[object]]\ntype = 'sphere'\nradius = 1\ntranslate = [2, 0.5, 0]\n[object.material]\ncolor = 0.5\n\n\
        [[object]]\ntype = 'plane'\n\n[parameters]\na = { value = 1, max = 3 } # wide\n";
    let expected = "# Title\n\n[[object]]\ntype = 'plane'\n\n\
        [[object]]\ntype = 'sphere'\nradius = 1\ntranslate = [3, 0.5, 0]\nmaterial = { color = 0.5 }\n\n\
        [[object]]\ntype = \"solid\"\nregion = \"x^2 + y^2 + z^2 < b\"\n\n[parameters]\na = { value = 0.25, max = 3 } # wide\nb = 2\n";
    assert_eq!(saved(&opened("a.toml", tables), &changes, None), expected);

    let inline = "parameters = { a = 1 }
        object = [{ type = 'sphere', radius = 1, translate = [2, 0.5, 0], material.color = 0.5 }, { type = 'plane' }]";
    let [inline, expected] = [&saved(&opened("a.toml", inline), &changes, None), expected]
        .map(|text| Scene::from_toml(text).unwrap());
    assert_alike(&inline, &expected, Show::Shaded);
}

#[test]
fn a_drag_is_one_step_and_a_new_edit_drops_what_was_undone() {
    let (mut edits, set) = (Edits::default(), |value: f64| Change::Set(Assignment::new("a", value)));
    [1.0, 2.0, 3.0].into_iter().for_each(|value| edits.record(set(value)));
    edits.end_step();
    edits.record(set(4.0));
    assert_eq!(
        (edits.changes(), edits.typed_in()),
        (vec![set(3.0), set(4.0)], vec!["a parameter had the unsaved value a=4".into()])
    );
    edits.undo();
    edits.record(Change::Delete(0));
    assert_eq!((edits.redo(), edits.changes()), (None, vec![set(3.0), Change::Delete(0)]));
}
