//! Pictures, cut-outs and patterns: where they lie on each shape, and how they are filtered.

use glam::DVec3;
use quadray::{Backend, InsideTest, Integrator, Scene, Show};

use crate::support::*;

/// With this, a matte surface shows exactly its own colour.
const AMBIENT_ONLY: &str =
    "environment = { background = 0, ambient = 1 }\nlight = [{ position = [0, 0, 99], color = 0 }]\n";

/// Those of `four_colors`, at the upper left, upper right, lower left and lower right.
pub const QUARTERS: [([f64; 2], DVec3); 4] =
    [([-1.0, 1.0], DVec3::X), ([1.0, 1.0], DVec3::Y), ([-1.0, -1.0], DVec3::Z), ([1.0, -1.0], DVec3::ONE)];

fn with_pictures() -> Folder {
    let folder = Folder::new();
    four_colors().save(folder.path("four.png")).unwrap();
    image::DynamicImage::from(four_colors())
        .resize(64, 64, image::imageops::Nearest)
        .into_rgb8()
        .save(folder.path("four.jpg"))
        .unwrap();
    folder
}

fn seen(renderer: &mut quadray::Renderer, origin: [f64; 3], direction: [f64; 3]) -> DVec3 {
    let mut options = along(origin, direction, Show::Shaded);
    options.fov = Some(0.01);
    vector(draw(renderer, &options).pixel(0, 0))
}

#[test]
fn a_picture_stands_upright_and_unmirrored_on_every_shape_as_seen_from_the_front() {
    let folder = with_pictures();
    let corners =
        "v -1 0 -1\nv 1 0 -1\nv 1 0 1\nv -1 0 1\nv 0 0 1.5\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvt 0.5 1.25\n";
    folder.write("quad.obj", format!("{corners}f 1/1 2/2 3/3 4/4"));
    folder.write("own.obj", format!("mtllib own.mtl\nusemtl a\n{corners}f 1/1 2/2 3/3\nf 1/-5 3/-3 4/-2"));
    folder.write(
        "five.obj",
        format!("mtllib own.mtl\nusemtl a\n{corners}vn 0 -1 0\nf 1/1/1 2/2/1 3/3/1 5/5/1 4/4/1"),
    );
    folder.write("own.mtl", "newmtl a\nmap_Kd -o 1 0 -bm 2 C:\\textures\\FOUR.jpg\n");
    let shapes = [
        "type = 'polygon', vertices = [[1, 0, 1], [-1, 0, 1], [-1, 0, -1], [1, 0, -1]]",
        "type = 'box', min = [-1, -1, -1], max = [1, 1, 1]",
        "type = 'disk', radius = 1, rotate = [90, 0, 0]",
        "type = 'sphere', radius = 0.9",
        "type = 'ellipsoid', radii = [0.9, 0.5, 1]",
        "type = 'cylinder', base = [0, 0, -1], top = [0, 0, 1], radius = 0.7",
        "type = 'quadric', equation = 'x^2 + y^2 = 0.4 + z^2', bounds = { min = [-inf, -inf, -1], max = [inf, inf, 1] }",
        "type = 'quadric', equation = 'z = x y', bounds = { min = [-1, -1, -inf], max = [1, 1, inf] }, rotate = [90, 0, 0]",
        "type = 'mesh', file = 'quad.obj'",
        "type = 'mesh', file = 'own.obj'",
        "type = 'mesh', file = 'five.obj', scale = [1, 2, 1]",
    ];
    let objects = shapes.iter().zip(0..).map(|(shape, place)| {
        let material = if place < 9 { ", material.texture = 'four.png'" } else { "" };
        format!("{{ {shape}, translate = [{}, 0, 0]{material} }},", 4 * place)
    });
    let scene = folder.scene("a.toml", format!("{AMBIENT_ONLY}object = [{}]", String::from_iter(objects)));
    assert_eq!(scene.warnings(), [""; 0]);
    for backend in BACKENDS {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        for ((shape, place), ([x, z], color)) in
            shapes.iter().zip(0..).flat_map(|shape| QUARTERS.map(|quarter| (shape, quarter)))
        {
            let found = seen(&mut renderer, [f64::from(4 * place) + 0.5 * x, -5.0, 0.5 * z], [0.0, 1.0, 0.0]);
            assert!(found.abs_diff_eq(color, 0.03), "{backend:?}, {shape} at {x}, {z}: {found}");
        }
    }
}

#[test]
fn patterns_have_exact_cells_nearby_and_their_mean_far_away() {
    // A grid's lines are a sixteenth of a cell wide.
    for (pattern, mean) in [("checker", 0.5), ("grid", (15.0f64 / 16.0).powi(2))] {
        let scene = scene(&format!(
            "{AMBIENT_ONLY}object = [{{ type = 'plane', material = {{ color = 1, pattern = '{pattern}', pattern_color = 0 }} }}]"
        ));
        for backend in BACKENDS {
            let mut renderer = renderer(&scene, backend, InsideTest::Auto);
            let places = [[0.5, 0.5], [1.5, 0.5], [0.98, -0.5], [-0.96, -0.04]];
            let expected = if pattern == "grid" { [1.0, 1.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0, 1.0] };
            assert_eq!(
                places.map(|[x, y]| seen(&mut renderer, [x, y, 1.0], [0.0, 0.0, -1.0]).x),
                expected,
                "{backend:?}, {pattern}"
            );
            // Each pixel covers many cells, and unfiltered it would be black or white.
            let mut options = along([0.3, 0.0, 100.0], [0.37, 1.0, -0.05], Show::Shaded);
            (options.size, options.fov) = (Some([24, 24]), Some(4.0));
            assert!(
                pixels(&draw(&mut renderer, &options)).all(|(.., pixel)| (pixel.x - mean).abs() < 0.01),
                "{backend:?}, {pattern}"
            );
        }
    }
}

#[test]
fn a_picture_of_odd_size_is_averaged_in_linear_light() {
    let folder = Folder::new();
    image::GrayImage::from_fn(21, 9, |x, _| image::Luma([if x < 7 { 255 } else { 0 }]))
        .save(folder.path("a.png"))
        .unwrap();
    let scene = folder.scene(
        "a.toml",
        format!(
            "{AMBIENT_ONLY}object = [{{ type = 'plane', material = {{ texture = 'a.png', repeat = 1000 }} }}]"
        ),
    );
    for backend in BACKENDS {
        let picture = render(&scene, backend, &from_above([4, 4], [0.1, 0.2], 1.0, Show::Shaded));
        assert!(
            pixels(&picture).all(|(.., pixel)| (pixel.x - 1.0 / 3.0).abs() < 0.006),
            "{backend:?}: {:?}",
            picture.pixels()
        );
    }
}

/// The ball is open in its lower half where x is positive.
#[test]
fn a_ray_through_a_ball_meets_its_cut_out_at_each_crossing() {
    let folder = with_pictures();
    let scene = folder.scene(
        "a.toml",
        "environment = { background = 0, ambient = 0 }\nlight = [{ direction = [-1, 0, 0], color = [1, 0, 0] }, { direction = [0, 1, 0], color = [0, 1, 0] }]
         material.white = { color = 1, highlight = 0 }
         object = [{ type = 'sphere', radius = 1, material = { color = 0, highlight = 0, cutout = 'four.png' } },
                   { type = 'disk', center = [-3, 0, 0], normal = [1, 0, 0], radius = 2, material = 'white' },
                   { type = 'disk', center = [0, 3, 0], normal = [0, 1, 0], radius = 2, material = 'white' }]",
    );
    for (backend, integrator) in
        BACKENDS.into_iter().flat_map(|backend| [(backend, Integrator::Whitted), (backend, Integrator::Path)])
    {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        let mut look = |origin: [f64; 3], direction: [f64; 3]| {
            let mut options = along(origin, direction, Show::Shaded);
            (options.fov, options.integrator, options.depth) = (Some(0.01), Some(integrator), Some(1));
            draw(&mut renderer, &options).pixel(0, 0).map(f32::round)
        };
        for start in [-3.0, 2.0] {
            let behind =
                [[0.6, -0.5], [0.6, 0.5], [-0.6, -0.5]].map(|[x, z]| look([x, start, z], [0.0, 1.0, 0.0])[1]);
            assert_eq!(behind, [1.0, 0.0, 0.0], "{backend:?}, {integrator:?}");
        }
        // Along x, a ray meets one side that is open and one that is shut, unless it passes below.
        let beside = [-0.5, -1.5].map(|z| look([-2.0, 0.3, z], [-1.0, 0.0, 0.0])[0]);
        assert_eq!(beside, [0.0, 1.0], "{backend:?}, {integrator:?}");
    }
}

#[test]
fn depth_ids_and_cast_rays_go_through_the_holes_of_a_cut_out() {
    let folder = Folder::new();
    four_colors().save(folder.path("four.png")).unwrap();
    let sheet = |y: i32| {
        format!(
            "{{ type = 'polygon', vertices = [[-1, {y}, -1], [1, {y}, -1], [1, {y}, 1], [-1, {y}, 1]], material.cutout = 'four.png' }}"
        )
    };
    let wall = "{ type = 'plane', point = [0, 3, 0], normal = [0, 1, 0] }";
    let scene = folder.scene("a.toml", format!("object = [{}, {}, {wall}]", sheet(0), sheet(1)));
    for backend in BACKENDS {
        let mut renderer = renderer(&scene, backend, quadray::InsideTest::Auto);
        // The lower right quarter of each sheet is cut out.
        for (x, object, y) in [(-0.5, 0, 0.0), (0.5, 2, 3.0)] {
            let mut shown = |show: Show| {
                draw(&mut renderer, &along([x, -5.0, -0.5], [0.0, 1.0, 0.0], show)).pixel(0, 0)[0]
            };
            assert_eq!(shown(Show::Id), object as f32, "{backend:?}");
            assert!((f64::from(shown(Show::Depth)) - (5.0 + y)).abs() < 1e-4, "{backend:?}");
            for distance in [5.0, 3e4] {
                let hit = renderer.cast(&[ray([x, -distance, -0.5], [0.0, 1.0, 0.0])]).unwrap()[0].unwrap();
                assert!(
                    hit.object == object && (hit.t - (distance + y)).abs() < 1e-3,
                    "{backend:?}: {hit:?}"
                );
            }
        }
    }
}

/// The first decal is open in its lower right quarter. The second covers half of each ray, over the right half of that quarter.
#[test]
fn decals_show_on_the_surface_that_they_lie_on_and_it_shows_through_their_holes() {
    let folder = with_pictures();
    image::GrayAlphaImage::from_pixel(2, 2, image::LumaA([255, 128])).save(folder.path("half.png")).unwrap();
    let glow = |rest: &str| format!("material = {{ color = 0, highlight = 0, {rest} }}");
    let place = "rotate = [0, 0, 30], translate = [0.3, 0.7, 0]";
    let sheet = |[left, top]: [f64; 2], material: &str| {
        let vertices = [[left, 0.0, -1.0], [1.0, 0.0, -1.0], [1.0, 0.0, top], [left, 0.0, top]];
        format!("{{ type = 'polygon', vertices = {vertices:?}, {place}, {} }}", glow(material))
    };
    let decals = [
        sheet([-1.0, 1.0], "emit = [1, 0, 0], cutout = 'four.png'"),
        sheet([0.5, 0.0], "emit = [0, 1, 0], cutout = 'half.png'"),
    ]
    .join(", ");
    let walls = [
        "type = 'box', min = [-300, 0, -200], max = [700, 1, 500]",
        "type = 'plane', normal = [0, 1, 0]",
        "type = 'solid', region = 'y > 0 & y < 1'",
    ];
    for (index, wall) in walls.into_iter().enumerate() {
        let wall = format!("{{ {wall}, {place}, {} }}", glow("emit = [0, 0, 1]"));
        let (objects, ids) =
            if index == 1 { ([&*decals, &wall], [0.0, 2.0]) } else { ([&*wall, &decals], [1.0, 0.0]) };
        let scene = folder.scene("a.toml", format!("{AMBIENT_ONLY}object = [{}]", objects.join(", ")));
        for backend in BACKENDS {
            let mut renderer = renderer(&scene, backend, InsideTest::Auto);
            let mut look = |[x, z]: [f64; 2], show: Show, integrator: Integrator| {
                let target = glam::DMat3::from_rotation_z(30f64.to_radians()) * DVec3::new(x, 0.0, z)
                    + DVec3::new(0.3, 0.7, 0.0);
                let direction = DVec3::new(0.4, 5.0, -1.0);
                let mut options = along((target - direction).into(), direction.into(), show);
                (options.size, options.fov) = (Some([16, 16]), Some(1.0));
                (options.integrator, options.samples) = (Some(integrator), Some(4));
                pixels(&draw(&mut renderer, &options)).map(|pixel| pixel.2).sum::<DVec3>() / 256.0
            };
            let spots =
                [([-0.5, 0.5], DVec3::X), ([0.3, -0.5], DVec3::Z), ([0.7, -0.5], DVec3::new(0.0, 0.5, 0.5))];
            for (spot, color) in spots {
                for integrator in [Integrator::Whitted, Integrator::Path] {
                    let found = look(spot, Show::Shaded, integrator);
                    let tolerance = if color.y > 0.0 { 0.02 } else { 1e-5 };
                    assert!(
                        found.abs_diff_eq(color, tolerance),
                        "{backend:?}, {integrator:?}, {wall}: {found}"
                    );
                }
            }
            let found = [0, 1].map(|spot| look(spots[spot].0, Show::Id, Integrator::Whitted).x);
            assert_eq!(found, ids, "{backend:?}, {wall}");
        }
    }
}

/// The decal's own error is large beside the wall, and the hit's move out of that tie must not shift its picture.
#[test]
fn a_huge_decal_on_a_small_wall_has_its_picture_where_the_oracle_has() {
    let folder = with_pictures();
    let square = |half: i32, material: &str| {
        let vertices = [[-half, 0, -half], [half, 0, -half], [half, 0, half], [-half, 0, half]];
        format!(
            "{{ type = 'polygon', vertices = {vertices:?}, rotate = [17, 23, 11], material = {material} }}"
        )
    };
    let decal = square(1000, "{ color = [0.9, 0.1, 0.1], cutout = 'four.png', repeat = 1000 }");
    let camera = "camera = { eye = [2, -5, 1.5], look_at = [0, 0, 0] }";
    folder.write("a.toml", format!("{camera}\nobject = [{}, {decal}]", square(1, "{ color = 0.8 }")));
    assert!(folder.run("verify a.toml --size 96x54 --rays 500").text().ends_with("# Passed\n"));
}

/// A sun shines straight down on a mesh at z = 1 and a white floor. `expected` says whether a look down from a height is lit,
/// where `four.png` has a hole or has none.
fn assert_seen_from_above(mesh: &str, expected: impl Fn(f64, bool) -> bool) {
    let folder = with_pictures();
    folder.write("a.mtl", "newmtl white\nKd 1 1 1\nnewmtl leaf\nKd 0 0 0\nmap_d four.png\n");
    let corners = "v -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1";
    folder.write("a.obj", format!("mtllib a.mtl\n{corners}\n{mesh}"));
    let scene = folder.scene(
        "a.toml",
        "environment = { background = 0, ambient = 0 }\nlight = [{ direction = [0, 0, -1] }]
         object = [{ type = 'plane', material = { color = 1, highlight = 0 } }, { type = 'mesh', file = 'a.obj' }]",
    );
    for (backend, integrator) in
        BACKENDS.into_iter().flat_map(|backend| [(backend, Integrator::Whitted), (backend, Integrator::Path)])
    {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        for (height, ([x, y], color)) in
            [0.5, 2.0].into_iter().flat_map(|height| QUARTERS.map(|quarter| (height, quarter)))
        {
            let mut options = along([0.5 * x, 0.5 * y, height], [0.0, 0.0, -1.0], Show::Shaded);
            (options.size, options.fov) = (Some([5, 5]), Some(0.5));
            (options.integrator, options.depth) = (Some(integrator), Some(1));
            let light = f64::from(expected(height, color == DVec3::ONE));
            assert!(
                pixels(&draw(&mut renderer, &options)).all(|(.., found)| (found.x - light).abs() < 1e-5),
                "{backend:?}, {integrator:?}, {x}, {y}, {height}"
            );
        }
    }
}

#[test]
fn the_shadow_of_a_mesh_has_the_holes_of_its_map_d() {
    assert_seen_from_above("usemtl leaf\nf 1/1 2/2 3/3 4/4", |_, is_hole| is_hole);
}

#[test]
fn a_decal_lets_no_light_through_the_roof_that_it_lies_on_and_casts_no_shadow_on_it() {
    let mesh =
        "v -9 -9 1\nv 9 -9 1\nv 0 9 1\nusemtl white\nf 5 6 7\nusemtl leaf\nf 1/1 2/2 3/3\nf 1/1 3/3 4/4";
    assert_seen_from_above(mesh, |height, is_hole| height > 1.0 && is_hole);
}

#[test]
fn a_bad_picture_is_an_error_in_a_scene_and_a_warning_in_an_mtl_file() {
    let folder = with_pictures();
    folder.write("cut.jpg", &folder.read("four.jpg")[..650]);
    folder.write("cut.png", &folder.read("four.png")[..60]);
    folder.write("text.png", "not a picture");
    for (name, cause) in [
        ("cut.jpg", "cut short"),
        ("cut.png", "damaged"),
        ("text.png", "no PNG, JPEG"),
        ("none.png", "none.png"),
    ] {
        let path =
            folder.write("a.toml", format!("object = [{{ type = 'plane', material.texture = '{name}' }}]"));
        let error = Scene::load(path).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains(cause), "{error}");
        folder.write("a.mtl", format!("newmtl a\nKd 1 0 0\nmap_Kd {name}\nnewmtl b\nmap_Kd {name}"));
        let scene = folder.scene(
            "a.obj",
            "mtllib a.mtl\nusemtl a\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\nusemtl b\nf 1 2 3",
        );
        assert!(
            matches!(scene.warnings(), [one] if one.contains(cause) && one.ends_with("not drawn")),
            "{:?}",
            scene.warnings()
        );
        assert_eq!(
            vector(
                render(&scene, Backend::Cpu, &from_above([1, 1], [0.0; 2], 0.1, Show::Shaded)).pixel(0, 0)
            )
            .max_position(),
            0
        );
    }
}
