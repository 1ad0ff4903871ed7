//! Scenes built in code.

use quadray::{
    Backend, CameraSettings, EnvironmentSettings, Error, Files, InsideTest, Material, Mesh, Pattern, Picture,
    RenderOptions, RenderSettings, Scene, SceneBuilder, Show, Tone, Transform, Visibility,
};

use crate::support::*;

const ENDLESS: [[f64; 3]; 2] = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];

/// Every type of object but the mesh, and every key.
const EVERYTHING: &str = "
camera = { eye = [1, -11, 12], look_at = [0, 0, 0], up = [0.1, 0, 1], fov = 38, hither = 12.6 }
environment = { background = [0.1, 0.2, 0.1], sky = [0.5, 0.6, 0.9], ambient = [0.2, 0.1, 0.1] }
render = { size = [48, 36], samples = 2, depth = 3, occlusion = true }
light = [
    { position = [3, -4, 9], color = [0.5, 0.5, 0.4] },
    { direction = [1, 1, -2], color = [0.2, 0.3, 0.4], spread = 12 },
]
material.brass = { color = [0.9, 0.6, 0.2], diffuse = 0.3, highlight = 0.6, shininess = 9, reflect = 0.4, metallic = 0.8 }
material.glass = { color = [0.9, 1, 0.8], transmit = 0.7, ior = 1.2 }
object = [
    { type = 'plane', point = [0, 0, -1], normal = [0, 0.05, 1] },
    { type = 'polygon', vertices = [[-6, -4, 0], [-4, -4, 0], [-5, -2, 0]] },
    { type = 'polygon', vertices = [[-3, -4, 0], [0, -4, 0], [-1.5, -1, 0]], holes = [[[-2, -3.5, 0], [-1, -3.5, 0], [-1.5, -2.5, 0]]] },
    { type = 'polygon', vertices = [[1, -4, 0], [3, -4, 0], [2, -2, 0]], normals = [[-1, 0, 2], [1, 0, 2], [0, 1, 2]] },
    { type = 'disk', center = [4.5, -3, 0], normal = [1, 0, 2], radius = 1 },
    { type = 'box', min = [-6, -1, 0], max = [-4, 1, 1], material = 'brass' },
    { type = 'ellipsoid', center = [-2, 0, 0], radii = [1, 0.7, 1.4], material = 'brass' },
    { type = 'cylinder', base = [0, 0, 0], top = [0, 0.2, 1], radius = 0.8, material = 'brass' },
    { type = 'cone', base = [2.5, 0, 0], top = [2.5, 0, 1], radius = 1, top_radius = 0.6, open = true, material = 'brass' },
    { type = 'cylinder', base = [5, 0, 0], top = [5, 0, 1.5], radius = 0.9, open = true, inside_only = true, material = 'brass' },
    { type = 'sphere', center = [-5, 4, 0], radius = 1, inside_only = true, material = 'brass' },
    { type = 'sphere', radius = 1, material = 'glass', scale = [1, 2, -1], rotate = [10, 20, 30], translate = [-2, 4, 0.5] },
    { type = 'solid', region = 'x^2 + y^2 < 1 & 0 < z < 1', material = 'glass', rotate = [30, 0, 0], translate = [1, 4, 0] },
    { type = 'quadric', equation = 'z = x^2 + y^2', bounds = { max = [inf, 0.5, 1] }, material = 'glass', translate = [4, 4, 0] },
    { type = 'quadric', matrix = [[1, 0, 0, -3], [0, 1.1, 0, 0], [0, 0, 2, 0], [-3, 0, 0, 8]], material = 'glass', translate = [4, 4, 0] },
]";

fn changed<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut value = T::default();
    change(&mut value);
    value
}

fn everything() -> Scene {
    let mut builder = SceneBuilder::new();
    builder
        .camera(changed(|it: &mut CameraSettings| {
            (it.eye, it.look_at, it.up) = (Some([1.0, -11.0, 12.0]), Some([0.0; 3]), Some([0.1, 0.0, 1.0]));
            (it.fov, it.hither) = (Some(38.0), 12.6);
        }))
        .environment(changed(|it: &mut EnvironmentSettings| {
            (it.background, it.sky) = (Some([0.1, 0.2, 0.1]), Some([0.5, 0.6, 0.9]));
            it.ambient = Some([0.2, 0.1, 0.1]);
        }))
        .render_settings(changed(|it: &mut RenderSettings| {
            (it.size, it.samples, it.depth, it.occlusion) = (Some([48, 36]), Some(2), Some(3), Some(true));
        }))
        .light([3.0, -4.0, 9.0], [0.5, 0.5, 0.4])
        .light_spread(12.0)
        .directional_light([1.0, 1.0, -2.0], [0.2, 0.3, 0.4]);
    builder
        .plane([0.0, 0.0, -1.0], [0.0, 0.05, 1.0])
        .polygon(&[[-6.0, -4.0, 0.0], [-4.0, -4.0, 0.0], [-5.0, -2.0, 0.0]])
        .polygon_with_holes(
            &[[-3.0, -4.0, 0.0], [0.0, -4.0, 0.0], [-1.5, -1.0, 0.0]],
            &[[[-2.0, -3.5, 0.0], [-1.0, -3.5, 0.0], [-1.5, -2.5, 0.0]]],
        )
        .polygon_with_normals(
            &[[1.0, -4.0, 0.0], [3.0, -4.0, 0.0], [2.0, -2.0, 0.0]],
            &[[-1.0, 0.0, 2.0], [1.0, 0.0, 2.0], [0.0, 1.0, 2.0]],
        )
        .disk([4.5, -3.0, 0.0], [1.0, 0.0, 2.0], 1.0);
    let brass = changed(|it: &mut Material| {
        (it.color, it.diffuse, it.highlight, it.shininess) = ([0.9, 0.6, 0.2], Some(0.3), 0.6, 9.0);
        (it.reflect, it.metallic) = (0.4, 0.8);
    });
    builder
        .named_material("brass", brass)
        .cuboid([-6.0, -1.0, 0.0], [-4.0, 1.0, 1.0])
        .ellipsoid([-2.0, 0.0, 0.0], [1.0, 0.7, 1.4])
        .cylinder([0.0; 3], [0.0, 0.2, 1.0], 0.8)
        .open(true)
        .cone([2.5, 0.0, 0.0], [2.5, 0.0, 1.0], 1.0, 0.6)
        .inside_only(true)
        .cylinder([5.0, 0.0, 0.0], [5.0, 0.0, 1.5], 0.9)
        .sphere([-5.0, 4.0, 0.0], 1.0)
        .inside_only(false);
    let matrix = [[1.0, 0.0, 0.0, -3.0], [0.0, 1.1, 0.0, 0.0], [0.0, 0.0, 2.0, 0.0], [-3.0, 0.0, 0.0, 8.0]];
    builder
        .material(changed(|it: &mut Material| (it.color, it.transmit, it.ior) = ([0.9, 1.0, 0.8], 0.7, 1.2)))
        .transform(Transform::new([1.0, 2.0, -1.0], [10.0, 20.0, 30.0], [-2.0, 4.0, 0.5]))
        .sphere([0.0; 3], 1.0)
        .transform(Transform::new([1.0; 3], [30.0, 0.0, 0.0], [1.0, 4.0, 0.0]))
        .solid("x^2 + y^2 < 1 & 0 < z < 1")
        .transform(Transform::new([1.0; 3], [0.0; 3], [4.0, 4.0, 0.0]))
        .quadric("z = x^2 + y^2", [f64::MIN; 3], [f64::MAX, 0.5, 1.0])
        .quadric_from_matrix(matrix, ENDLESS[0], ENDLESS[1]);
    builder.build().unwrap()
}

#[test]
fn a_built_scene_is_the_one_that_its_file_gives() {
    let scenes = [everything(), scene(EVERYTHING)];
    let assert_alike = |scenes: &[Scene; 2], options: &RenderOptions| {
        let [built, written] = scenes.each_ref().map(|scene| render(scene, Backend::Cpu, options));
        assert!(built == written, "{options:?}");
        built
    };
    assert_alike(&scenes, &RenderOptions::default());
    assert_alike(&scenes, &changed(|it: &mut RenderOptions| it.eye = Some([0.0, -15.0, 1.0])));

    // Every object is in the picture, so none can differ unseen.
    let by_id = changed(|it: &mut RenderOptions| it.show = Show::Id);
    let objects_in = |scenes: &[Scene; 2]| {
        let ids = assert_alike(scenes, &by_id);
        (0..15u8).filter(|&id| ids.pixels().contains(&[id.into(); 3])).collect::<Vec<_>>()
    };
    assert_eq!(objects_in(&scenes), Vec::from_iter(0..15));
    let no_brass = changed(|it: &mut Visibility| it.hidden = vec!["material:brass".parse().unwrap()]);
    assert_eq!(
        objects_in(&scenes.map(|scene| scene.showing(&no_brass).unwrap())),
        [0, 1, 2, 3, 4, 11, 12, 13, 14]
    );
}

#[test]
fn a_builder_reaches_files_patterns_parameters_and_clear_glass() {
    let text = "camera = { eye = [0, -9, 3], look_at = [0, 0, 0] }
        environment = { panorama = 'a.png', intensity = 0.5, rotate = 40 }
        render = { size = [32, 16], samples = 1, exposure = 1, tone = 'film' }
        parameters = { r = 0.7 }
        object = [
            { type = 'mesh', file = 'a.obj' },
            { type = 'sphere', center = [-3, 0, 0], radius = 1, material = { texture = 'a.png', cutout = 'a.png', repeat = 2 } },
            { type = 'sphere', center = [3, 0, 0], radius = 1, material = { pattern = 'grid', pattern_color = [1, 0, 0] } },
            { type = 'solid', region = 'x^2 + y^2 + z^2 < r^2', material = { transmit = 1 } },
        ]";
    let pixels = vec![[1.0, 0.5, 0.2], [0.0; 3], [0.2, 0.4, 1.0], [1.0; 3]];
    let mut files = Files::in_memory();
    files.insert("in/a.toml", text);
    files.insert("in/a.obj", "v -2 2 0\nv 2 2 0\nv 0 2 2\nf 1 2 3\n");
    files.insert("in/a.png", Picture::from_pixels([2, 2], pixels, None).unwrap().to_png().unwrap());

    let mut builder = SceneBuilder::new();
    builder
        .camera(changed(|it: &mut CameraSettings| {
            (it.eye, it.look_at) = (Some([0.0, -9.0, 3.0]), Some([0.0; 3]))
        }))
        .environment(changed(|it: &mut EnvironmentSettings| {
            (it.panorama, it.intensity, it.rotate) = (Some("a.png".into()), Some(0.5), Some(40.0));
        }))
        .render_settings(changed(|it: &mut RenderSettings| {
            (it.size, it.samples, it.exposure, it.tone) =
                (Some([32, 16]), Some(1), Some(1.0), Some(Tone::Film));
        }))
        .mesh_file("a.obj")
        .material(changed(|it: &mut Material| {
            (it.texture, it.cutout, it.repeat) = (Some("a.png".into()), Some("a.png".into()), Some([2.0; 2]));
        }))
        .sphere([-3.0, 0.0, 0.0], 1.0)
        .material(changed(|it: &mut Material| {
            (it.pattern, it.pattern_color) = (Some(Pattern::Grid), Some([1.0, 0.0, 0.0]));
        }))
        .sphere([3.0, 0.0, 0.0], 1.0)
        .named_material("glass", changed(|it: &mut Material| it.transmit = 1.0))
        .solid("x^2 + y^2 + z^2 < r^2")
        .parameter("r", 0.7);
    let built = builder.build_in(&files, "in", &[("r", 1.2)]).unwrap();
    assert_eq!(built.materials().last().unwrap().color, [1.0; 3]);
    let written = Scene::open_in(&files, "in/a.toml", &[("r", 1.2)]).unwrap();
    let [built, written] = [built, written]
        .map(|scene| render(&scene, Backend::Cpu, &RenderOptions::default()).to_png().unwrap());
    assert!(built == written);
}

#[test]
fn a_loaded_mesh_may_keep_its_own_materials() {
    let folder = Folder::new();
    folder.write("a.mtl", "newmtl red\nKd 1 0 0\n");
    let path = folder.write("a.obj", "mtllib a.mtl\nusemtl red\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\n");
    let mesh = Mesh::load(path).unwrap();
    let color_of = |add: for<'a> fn(&'a mut SceneBuilder, &Mesh) -> &'a mut SceneBuilder| {
        let mut builder = SceneBuilder::new();
        add(&mut builder, &mesh);
        let view = along([0.0, 0.0, 5.0], [0.0, 0.0, -1.0], Show::Shaded);
        render(&builder.build().unwrap(), Backend::Cpu, &view).pixel(0, 0)
    };
    let [red, green, blue] = color_of(SceneBuilder::mesh_with_own_materials);
    assert!(red > 0.1 && green == 0.0 && blue == 0.0);
    assert!(color_of(SceneBuilder::mesh)[1] > 0.1);
}

#[test]
fn a_file_s_glass_may_state_the_default_grey() {
    let scene =
        scene("object = [{ type = 'plane' }]\nmaterial.a = { transmit = 1, color = [0.72, 0.70, 0.66] }");
    assert_eq!(scene.materials().last().unwrap().color, [0.72, 0.70, 0.66]);
}

#[test]
fn a_builder_is_deserialized_from_the_keys_of_a_scene_file() {
    let read = serde_json::from_str::<SceneBuilder>;
    let ball = read(r#"{ "object": [{ "radius": 2, "type": "sphere", "scale": 0.5 }] }"#).unwrap();
    let [_, max] = ball.build().unwrap().bounds().unwrap();
    assert!(max.iter().all(|side| (side - 1.0).abs() < 1e-6), "{max:?}");
    let error =
        read(r#"{ "object": [{ "type": "plane" }, { "type": "sphere", "radios": 2 }] }"#).err().unwrap();
    assert!(
        error.to_string().starts_with("object 1: unknown key `radios`; did you mean `radius`?"),
        "{error}"
    );
}

#[test]
fn a_sheared_sphere_is_hit_where_its_equation_says() {
    // x' = x + z + 10 takes the unit sphere to (x' - 10 - z)² + y² + z² = 1. Along x' = 10, that has 2z² = 1.
    let mut builder = SceneBuilder::new();
    builder
        .transform(Transform::from_rows([[1.0, 0.0, 1.0, 10.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]))
        .sphere([0.0; 3], 1.0)
        .camera(changed(|it: &mut CameraSettings| {
            (it.eye, it.look_at, it.ortho) = (Some([10.0, 0.0, 5.0]), Some([10.0, 0.0, 0.0]), Some(1.5));
        }));
    let scene = builder.build().unwrap();
    for backend in BACKENDS {
        // The rows are at y = 0.5, 0 and -0.5.
        let depths = draw(&mut renderer(&scene, backend, InsideTest::Auto), &options([1, 3], Show::Depth));
        for (row, z_squared) in [(0, 0.375f32), (1, 0.5)] {
            assert!((depths.pixel(0, row)[0] - (5.0 - z_squared.sqrt())).abs() < 1e-5, "{backend:?}");
        }
    }
}

#[test]
fn a_builder_reports_its_first_error_and_says_whose_it_is() {
    type Call = fn(&mut SceneBuilder) -> &mut SceneBuilder;
    const TRIANGLE: [[f64; 3]; 3] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let cases: [(Call, &str); 22] = [
        (|it| it, "object 1: an outline needs at least 3 vertices"),
        (|it| it.sphere([f64::NAN; 3], 1.0), "object 1: `center` must be finite"),
        (|it| it.sphere([0.0; 3], f64::INFINITY), "object 1: `radius` must be finite"),
        (|it| it.disk([0.0; 3], [1.0; 3], 0.0), "object 1: `radius` needs a number above 0"),
        (|it| it.plane([0.0; 3], [0.0; 3]), "object 1: `normal` needs a direction"),
        (|it| it.ellipsoid([0.0; 3], [1.0, -1.0, 1.0]), "object 1: `radii` needs a number above 0"),
        (|it| it.cylinder([1.0; 3], [1.0; 3], 1.0), "object 1: `base` and `top` are the same point"),
        (|it| it.cone([0.0; 3], [1.0; 3], 0.0, 0.0), "object 1: a cone needs `radius` or `top_radius`"),
        (|it| it.cuboid([1.0; 3], [0.0; 3]), "object 1: `min` must not be above `max`"),
        (
            |it| it.polygon_with_holes(&TRIANGLE, &[[[0.0; 3]; 2]]),
            "object 1: an outline needs at least 3 vertices, not 2",
        ),
        (
            |it| it.polygon_with_normals(&TRIANGLE, &[[1.0; 3]]),
            "object 1: there are 1 normals for 3 vertices",
        ),
        (|it| it.quadric("x^3 = 1", [0.0; 3], [1.0; 3]), "degree 3"),
        (|it| it.quadric("x = 1", [f64::NAN; 3], [1.0; 3]), "object 1: `min` must be finite"),
        (
            |it| it.quadric_from_matrix([[0.0; 4]; 4], [0.0; 3], [1.0; 3]),
            "object 1: the matrix does not depend",
        ),
        (|it| it.solid("x < 1 & y < $"), "at byte 12"),
        (
            |it| it.transform(Transform::new([1.0, 0.0, 1.0], [0.0; 3], [0.0; 3])),
            "object 1: its transform must be finite",
        ),
        (
            |it| it.material(changed(|it: &mut Material| it.metallic = 2.0)),
            "material 0: `metallic` needs a number from 0 to 1",
        ),
        (|it| it.light([0.0; 3], [-1.0; 3]), "light 0: `color` needs"),
        (
            |it| it.light_spread(61.0).directional_light([1.0; 3], [1.0; 3]),
            "light 0: `spread` needs a number from 0 to 60",
        ),
        (
            |it| (0..1025).fold(it, |it, _| it.light([0.0; 3], [1.0; 3])),
            "light 1024: a scene can have at most 1024",
        ),
        (
            |it| it.camera(changed(|it: &mut CameraSettings| (it.fov, it.ortho) = (Some(9.0), Some(9.0)))),
            "camera: give `fov` or `ortho`",
        ),
        (
            |it| it.render_settings(changed(|it: &mut RenderSettings| it.depth = Some(0))),
            "render: invalid value 0 for `depth`",
        ),
    ];
    for (call, cause) in cases {
        let mut builder = SceneBuilder::new();
        call(builder.sphere([0.0; 3], 1.0)).polygon(&[]);
        let error = builder.build().unwrap_err();
        assert!(matches!(&error, Error::Input(message) if message.contains(cause)), "{cause}: {error}");
        assert_eq!(error.position(), None);
    }
    assert!(SceneBuilder::new().build().is_err());
}
