//! Where rays go.

use glam::DVec3;
use quadray::Show;

use crate::support::*;

#[test]
fn the_angle_is_vertical_with_x_to_the_right_and_y_up() {
    // 2 below the eye, with the slope z = x/4 + y/8 so that no mirror image has the same depths.
    let scene = scene(
        "camera = { eye = [0, 0, 2], look_at = [0, 0, 0], up = [0, 5, 1], fov = 90 }
         object = [{ type = 'plane', normal = [-2, -1, 8] }]",
    );
    for backend in BACKENDS {
        for (x, y, t) in pixels(&render(&scene, backend, &options([6, 4], Show::Depth))) {
            let d = DVec3::new((f64::from(x) - 2.5) / 2.0, (1.5 - f64::from(y)) / 2.0, -1.0).normalize();
            assert!((t.x - 2.0 / (d.x / 4.0 + d.y / 8.0 - d.z)).abs() < 1e-5, "{backend:?} at {x},{y}");
        }
    }
}

#[test]
fn the_nff_angle_runs_between_pixel_centres_and_hither_clips() {
    let scene = nff(
        "v from 0 0 1 at 0 0 0 up 0 1 0 angle 90 hither 0.5 resolution 3 3\ns 0 0 0.8 0.1\np 3 -9 -9 0 9 -9 0 0 9 0",
    );
    let mut options = options([3, 3], Show::Depth);
    options.size = None;
    for backend in BACKENDS {
        let depth = render(&scene, backend, &options);
        for (found, expected) in
            [(depth.pixel(1, 1), 1f32), (depth.pixel(1, 0), 2.0), (depth.pixel(0, 2), 3.0)]
        {
            assert!((found[0] - expected.sqrt()).abs() < 1e-6, "{backend:?}");
        }
    }
}

#[test]
fn a_bare_scene_is_framed_and_lit_at_any_size_and_place() {
    for object in [
        "type = 'sphere', radius = 1e-9",
        "type = 'sphere', radius = 3, center = [8e5, -2e6, 1e5]",
        "type = 'box', min = [0, 0, 0], max = [1e9, 3e9, 2e9]",
        "type = 'polygon', vertices = [[0, 0, 0], [0, 2, 0], [0, 2, 2], [0, 0, 2]]",
    ] {
        let scene = scene(&format!("environment.background = 0\nobject = [{{ {object} }}]"));
        for (backend, size) in
            BACKENDS.into_iter().flat_map(|backend| [[48, 32], [32, 48]].map(|size| (backend, size)))
        {
            let picture = render(&scene, backend, &options(size, Show::Shaded));
            let drawn: Vec<_> = pixels(&picture).filter(|pixel| pixel.2.x > 0.0).collect();
            assert!(drawn.len() > 150, "{object}: only {} pixels", drawn.len());
            assert!(
                drawn.iter().all(|&(x, y, _)| x > 0 && y > 0 && x < size[0] - 1 && y < size[1] - 1),
                "{object} is cut off"
            );
            assert!(
                drawn.iter().map(|pixel| pixel.2.x).sum::<f64>() > 0.25 * drawn.len() as f64,
                "{object} is dark"
            );
        }
    }
}

#[test]
fn an_endless_surface_behind_the_bounded_ones_is_seen_from_the_eye_on() {
    let scene = scene(
        "object = [{ type = 'sphere', radius = 1 }, { type = 'plane', point = [0, 0, 50] }, { type = 'plane', point = [0, 0, 200] }]",
    );
    for backend in BACKENDS {
        assert_eq!(
            render(&scene, backend, &along([0.0, 0.0, 100.0], [0.0, 0.0, -1.0], Show::Depth)).pixel(0, 0)[0],
            50.0
        );
    }
}
