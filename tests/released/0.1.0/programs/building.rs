//! Makes scenes in code and from text, and meets their mistakes.

use quadray::{Backend, Error, Material, Ray, RenderOptions, Scene, SceneBuilder};

use super::{input, on};

#[test]
fn objects_are_numbered_in_the_order_of_the_calls() {
    let mut builder = SceneBuilder::new();
    builder
        .polygon(&[[-1.0, -1.0, 1.0], [1.0, -1.0, 1.0], [0.0, 1.0, 1.0]])
        .sphere([3.0, 0.0, 0.0], 0.5)
        .quadric("z = (x - 6)^2 + y^2", [f64::NEG_INFINITY; 3], [f64::INFINITY, 9.0, 1.0])
        .solid("(x - 9)^2 + y^2 < 1 & 0 < z < 2");
    let rays = [0.0, 3.0, 6.0, 9.0, 7.5].map(|x| Ray { origin: [x, 0.0, 5.0], direction: [0.0, 0.0, -3.0] });
    let hits = on(Backend::Cpu, &builder.build().unwrap()).cast(&rays).unwrap();
    for (hit, (object, t)) in hits.iter().zip([(0, 4.0), (1, 4.5), (2, 5.0), (3, 3.0)]) {
        let hit = hit.unwrap();
        assert!(hit.object == object && (hit.t - t).abs() < 1e-12 && hit.normal[2] > 1.0 - 1e-12, "{hit:?}");
        assert_eq!(hit.location, None);
    }
    assert_eq!(hits[4..], [None]);
}

#[test]
fn a_built_scene_looks_as_its_text_does() {
    let (mut builder, mut glass) = (SceneBuilder::default(), Material::default());
    (glass.color, glass.highlight, glass.shininess) = ([0.9, 0.5, 0.2], 0.5, 9.0);
    (glass.reflect, glass.transmit, glass.ior) = (0.2, 0.5, 1.2);
    builder
        .light([3.0, -4.0, 5.0], [1.0, 0.5, 1.0])
        .sphere([0.0, 3.0, 0.0], 2.0)
        .material(glass)
        .sphere([0.0; 3], 1.0);
    let written = Scene::from_toml(
        "light = [{ position = [3, -4, 5], color = [1, 0.5, 1] }]
         material.glass = { color = [0.9, 0.5, 0.2], highlight = 0.5, shininess = 9, reflect = 0.2, transmit = 0.5, ior = 1.2 }
         object = [{ type = 'sphere', center = [0, 3, 0], radius = 2 }, { type = 'sphere', radius = 1, material = 'glass' }]",
    );
    let mut options = RenderOptions::default();
    (options.size, options.samples) = (Some([24, 24]), Some(1));
    (options.eye, options.look_at) = (Some([1.0, -6.0, 1.0]), Some([0.0; 3]));
    let [built, written] =
        [builder.build(), written].map(|scene| on(Backend::Cpu, &scene.unwrap()).render(&options).unwrap());
    assert!(built == written);
}

#[test]
fn a_mistake_is_an_input_error_and_a_doubt_is_a_warning() {
    let mut builder = SceneBuilder::new();
    builder.sphere([0.0; 3], 1.0).sphere([0.0; 3], -1.0);
    for (scene, place) in [
        (builder.build(), "object 1"),
        (Scene::load(input("misspelt.toml")), "misspelt.toml:3:1"),
        (Scene::load(input("absent.toml")), "absent.toml"),
        (Scene::gallery("nothing"), "nothing"),
    ] {
        let error = scene.unwrap_err();
        assert!(
            matches!(&error, Error::Input(message) if message.contains(place) && *message == error.to_string())
        );
    }
    let doubtful = "object = [{ type = 'sphere', radius = 1 }, { type = 'quadric', equation = 'x^2 = -1' }]";
    assert_eq!(Scene::from_toml(doubtful).unwrap().warnings().len(), 1);
    for name in ["showpiece", "quadrics", "polygons", "glass", "solids", "reactor"] {
        assert!(Scene::gallery(name).unwrap().warnings().is_empty());
    }
}
