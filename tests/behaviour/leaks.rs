//! Light that must not get in, and shadows that must not be there: at edges, in corners and under vertex normals.

use glam::DVec3;
use quadray::{Integrator, Scene, Show};

use crate::support::*;

/// A box from -2 to 2, whose corners have averaged normals.
fn smooth_room() -> String {
    let corners = (0..8).map(|bits| [1, 2, 4].map(|bit| if bits & bit == 0 { -2 } else { 2 }));
    let vertices = corners.map(|[x, y, z]| format!("v {x} {y} {z}\nvn {x} {y} {z}\n"));
    let faces = [[1, 3, 4, 2], [5, 6, 8, 7], [1, 2, 6, 5], [3, 7, 8, 4], [1, 5, 7, 3], [2, 4, 8, 6]];
    vertices
        .chain(faces.map(|face| format!("f {}\n", face.map(|at| format!("{at}//{at}")).join(" "))))
        .collect()
}

fn lit_pixels(scene: &Scene, options: &quadray::RenderOptions) -> [usize; 2] {
    BACKENDS.map(|backend| {
        pixels(&render(scene, backend, options)).filter(|(.., pixel)| *pixel != DVec3::ZERO).count()
    })
}

/// The view is so narrow that most of its rays are within rounding of the corner that it looks at.
#[test]
fn no_light_gets_into_the_corner_of_a_closed_room() {
    let folder = Folder::new();
    folder.write("room.obj", smooth_room().replace("vn", "#").replace("//", "/"));
    let walls = "{ type = 'plane', point = [0, 0, -2] }, { type = 'plane', point = [0, 0, 2] },
        { type = 'cylinder', base = [0, 0, -3], top = [0, 0, 3], radius = 2, open = true }";
    for (objects, corner) in [
        ("{ type = 'box', min = [-2, -2, -2], max = [2, 2, 2] }", [2.0, 0.3, -2.0]),
        ("{ type = 'box', min = [-2, -2, -2], max = [2, 2, 2] }", [2.0, 2.0, 2.0]),
        ("{ type = 'mesh', file = 'room.obj' }", [-2.0, 2.0, 0.4]),
        (
            "{ type = 'plane', point = [0, 0, -2] }, { type = 'box', min = [-2, -2, -3], max = [2, 2, 2] }",
            [2.0, 0.3, -2.0],
        ),
        ("{ type = 'cylinder', base = [0, 0, -2], top = [0, 0, 2], radius = 2 }", [1.2, 1.6, -2.0]),
        (walls, [1.2, 1.6, 2.0]),
        (
            "{ type = 'solid', region = '-3 < x < 3 & -3 < y < 3 & -3 < z < 3 & ~(x^2 + y^2 < 4 & -2 < z < 2)' }",
            [1.2, 1.6, 2.0],
        ),
    ] {
        let lights = ["[1, 2, -3]", "[-3, -1, -0.5]", "[-1, -1, 2]", "[2, -3, 1]"]
            .map(|way| format!("{{ direction = {way} }}"));
        let scene = folder.scene(
            "a.toml",
            format!(
                "environment = {{ background = 1, ambient = 0 }}\nlight = [{}]\nobject = [{objects}]",
                lights.join(", ")
            ),
        );
        let mut options = options([48, 48], Show::Shaded);
        (options.eye, options.look_at, options.fov) = (Some([0.1, -0.3, 0.2]), Some(corner), Some(1e-3));
        (options.samples, options.occlusion) = (Some(4), Some(false));
        assert_eq!(lit_pixels(&scene, &options), [0, 0], "{objects} at {corner:?}");
    }
}

/// The eaves are of 27 degrees, and the view is so narrow that many of its rays are within rounding of one.
#[test]
fn no_light_gets_in_under_the_eaves() {
    let corners = [[-4, -5, 0], [4, -5, 0], [0, -5, 2], [-4, 5, 0], [4, 5, 0], [0, 5, 2]];
    let faces: [&[usize]; 5] = [&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[0, 2, 5, 3]];
    let walls = faces
        .map(|face| polygon(&Vec::from_iter(face.iter().map(|&at| DVec3::from(corners[at].map(f64::from))))));
    let scene = scene(&format!(
        "camera = {{ eye = [0, 0, 1], look_at = [4, 1, 0], fov = 0.002 }}\nenvironment = {{ background = 1, ambient = 0 }}
         light = [{{ direction = [1, 0.3, -1] }}, {{ direction = [-1, 1, 1] }}]\n{}",
        walls.concat()
    ));
    for integrator in [Integrator::Whitted, Integrator::Path] {
        let mut options = options([31, 31], Show::Shaded);
        (options.integrator, options.samples, options.depth) = (Some(integrator), Some(1), Some(1));
        assert_eq!(lit_pixels(&scene, &options), [0, 0], "{integrator:?}");
    }
}

#[test]
fn vertex_normals_let_no_light_into_a_closed_room() {
    let folder = Folder::new();
    folder.write("room.obj", smooth_room());
    let scene = folder.scene(
        "a.toml",
        "camera = { eye = [0.5, 0.4, 0], look_at = [-1, -1, -1], fov = 90 }
         environment = { background = 1, ambient = 0 }
         light = [{ direction = [0.5, 0.3, -0.4] }, { position = [-2.01, 0, 0] }]
         object = [{ type = 'mesh', file = 'room.obj' }, { type = 'sphere', center = [0, -4, 0], radius = 1, material.emit = 9 }]",
    );
    for integrator in [Integrator::Whitted, Integrator::Path] {
        let mut options = options([64, 48], Show::Shaded);
        options.integrator = Some(integrator);
        assert_eq!(lit_pixels(&scene, &options), [0, 0], "{integrator:?}");
    }
}

/// The light meets the ceiling at a third of a degree, and there is no room to lift its shadow ray.
#[test]
fn a_lamp_just_under_a_smooth_ceiling_still_lights_it() {
    let folder = Folder::new();
    folder.write("room.obj", smooth_room());
    let scene = folder.scene(
        "a.toml",
        "environment.ambient = 0\nlight = [{ position = [0, 0, 1.99] }]
         object = [{ type = 'mesh', file = 'room.obj', material = { color = 1, highlight = 0 } }]",
    );
    // On a face of the box, the blended normal points at the centre.
    let point = DVec3::new(1.5, 1.0, 2.0);
    let expected = (-point).normalize().dot((1.99 * DVec3::Z - point).normalize());
    for backend in BACKENDS {
        let found = render(&scene, backend, &along([0.0; 3], point.into(), Show::Shaded)).pixel(0, 0)[0];
        assert!((f64::from(found) - expected).abs() < 1e-4, "{backend:?}: {found}, not {expected}");
    }
}

/// No slope is as steep as the light, so nothing is in shadow. Every other pixel's centre is on an edge.
#[test]
fn hills_of_separate_polygons_have_no_dark_specks() {
    let at = |i: u32, j: u32| {
        let (x, y) = (f64::from(i), f64::from(j));
        DVec3::new(x, y, 1.5 * (0.3 * x).sin() * (0.23 * y).cos())
    };
    let cells =
        (0..32).flat_map(|i| (0..32).map(move |j| [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]));
    let faces: String = cells.map(|[a, b, c, d]| polygon(&[a, b, c]) + &polygon(&[a, c, d])).collect();
    let scene = scene(&format!("environment.ambient = 0\nlight = [{{ direction = [1, 0.5, -2] }}]\n{faces}"));
    let mut options = from_above([121, 121], [16.0, 16.0], 30.25, Show::Shaded);
    options.eye = Some([16.0, 16.0, 100.0]);
    assert_eq!(lit_pixels(&scene, &options), [121 * 121; 2]);
}
