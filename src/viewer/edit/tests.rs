//! Editing and saving, without a window.

use super::*;
use crate::format::toml::write::write;
use crate::format::{Document, Origin};
use crate::{Backend, RenderOptions, Renderer, RendererOptions, Show};

fn document(name: &str, text: &str) -> Document {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    Origin::File(folder.path().join(name)).read().unwrap()
}

fn edited(document: &Document, changes: &[(u32, &str)]) -> Edits {
    let mut edits = Edits::default();
    for &(object, text) in changes {
        let mut editor = Editor::open(&document.scene, &edits, object).unwrap();
        editor.text = text.into();
        editor.take_text(&mut edits);
        assert_eq!(editor.mistake, None);
    }
    edits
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
        let document = document("a.toml", &format!("object = [{{ {keys} }}]"));
        let mut edits = Edits::default();
        Editor::open(&document.scene, &edits, 0).unwrap().take_coefficients(&mut edits);
        assert!(edits.contains(0));
        assert_alike(&document.scene, &edits.applied_to(&document.scene), Show::Depth);
        assert_alike(
            &document.scene,
            &Scene::from_toml(&write(&document, &edits.definitions(), None, "".as_ref()).unwrap()).unwrap(),
            Show::Depth,
        );
    }
}

#[test]
fn a_mistake_leaves_the_surface_and_an_imaginary_one_is_not_drawn() {
    let document = document("a.toml", "object = [{ type = 'sphere', radius = 2 }]");
    let mut edits = Edits::default();
    let mut editor = Editor::open(&document.scene, &edits, 0).unwrap();
    assert_eq!(editor.text, "x^2 + y^2 + z^2 = 4");
    editor.text = "x^2 +".into();
    editor.take_text(&mut edits);
    assert!(editor.mistake.is_some() && edits.is_empty());
    editor.coefficients[9] = 1.5;
    editor.take_coefficients(&mut edits);
    assert_eq!(
        (editor.text.as_str(), editor.quadric.kind.to_string().as_str()),
        ("x^2 + y^2 + z^2 = -1.5", "imaginary ellipsoid")
    );
    assert!(edits.applied_to(&document.scene).primitives.is_empty());
}

#[test]
fn saving_changes_only_the_equation() {
    let text = "# Title\n\n[[object]] # first\ntype  = 'quadric'\n# above\nequation = 'x^2 + y^2 = 1'   # beside\nrotate = [ 0,0,30 ]\n# end\n";
    let document = document("a.toml", text);
    let saved =
        write(&document, &edited(&document, &[(0, "z = xy")]).definitions(), None, "".as_ref()).unwrap();
    assert_eq!(saved, text.replace("'x^2 + y^2 = 1'", "\"z = xy\""));
}

#[test]
fn saving_keeps_the_comments_of_keys_that_go() {
    let text = "[camera] # c0\neye = [ # c1\n 1, 2, 3] # c2\northo = 4 # c3
        [[object]]\ntype = 'sphere' # c4\n# c5\nradius = 1 # c6\nmaterial = { color = [1, 0, 0] } # c7\nscale = 2 # c8
        [[object]]\ntype = 'quadric'\n# c9\nmatrix = [\n[1, 0, 0, 0], # c10\n[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, -1]] # c11\n";
    let document = document("a.toml", text);
    let edits = edited(&document, &[(0, "x^2 + y^2 - z^2 = 1"), (1, "z = -1")]);
    let camera = crate::scene::Camera {
        lens: Some(crate::scene::Lens::Perspective { fov: 30.0 }),
        ..document.scene.camera
    };
    let saved = write(&document, &edits.definitions(), Some(camera), "".as_ref()).unwrap();
    assert!((0..12).all(|index| saved.matches(&format!("# c{index}\n")).count() == 1), "{saved}");
    let expected = Scene { camera, ..edits.applied_to(&document.scene) };
    assert_alike(&expected, &Scene::from_toml(&saved).unwrap(), Show::Shaded);
}

#[test]
fn an_nff_scene_is_saved_whole() {
    let document = document(
        "a.nff",
        "v from 3 3 3 at 0 0 0 up 0 0 1 angle 45 hither 0.1 resolution 48 48 b 0.1 0.2 0.3 l 4 -3 9 l -5 -5 5 0.3 0.2 0.1
         s 2 2 0 0.5 f 1 0.5 0.2 0.6 0.3 20 0 0 s 0 0 1 1 s -2 0 1 -0.9 c 2 0 0 0.7 2.1 0.2 2 0
         f 0.9 1 0.9 0.1 0.1 90 0.8 1.3 s 1 -2 1 0.8 pp 3 -4 -4 0 0 0 1  4 -4 0 1 0 3  0 4 0 0 1 2",
    );
    let edits = edited(&document, &[(1, "x^2 + y^2 = z")]);
    let saved = write(&document, &edits.definitions(), None, "".as_ref()).unwrap();
    assert!(
        saved.contains("top = [2.1, 0.2, 2]\nradius = 0.7\ntop_radius = 0\n")
            && saved.contains("hither = 0.1"),
        "{saved}"
    );
    assert_alike(&edits.applied_to(&document.scene), &Scene::from_toml(&saved).unwrap(), Show::Shaded);
}
