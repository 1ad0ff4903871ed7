//! Colours against the optics that they model.

use glam::DVec3;
use quadray::{Backend, Scene, Show};

use crate::support::*;

const DOWN: [f64; 3] = [0.0, 0.0, -1.0];

/// With this, a matte surface shows exactly its own colour.
const AMBIENT_ONLY: &str =
    "environment = { background = 0, ambient = 1 }\nlight = [{ position = [0, 0, 99], color = 0 }]\n";

#[track_caller]
fn check(scene: &Scene, origin: [f64; 3], direction: [f64; 3], expected: impl Into<DVec3>) {
    let expected = expected.into();
    for backend in BACKENDS {
        let found = vector(render(scene, backend, &along(origin, direction, Show::Shaded)).pixel(0, 0));
        assert!(found.abs_diff_eq(expected, 1e-4), "{backend:?}: {found}, not {expected}");
    }
}

#[test]
fn ambient_lambert_and_phong_add_up_over_the_lights() {
    let scene = scene(
        "environment.ambient = 0.1
         light = [{ position = [3, 0, 4], color = [1, 0, 0.5] }, { direction = [0, 12, -5], intensity = 2 }, { position = [0, 0, -1] }]
         object = [{ type = 'plane', material = { color = [0.5, 0.25, 1], diffuse = 0.8, highlight = 0.3, shininess = 2 } }]",
    );
    let diffuse = 0.8 * DVec3::new(0.5, 0.25, 1.0);
    let lit = |cosine: f64| diffuse * cosine + 0.3 * cosine * cosine;
    check(
        &scene,
        [0.0, 0.0, 2.0],
        DOWN,
        0.1 * diffuse + DVec3::new(1.0, 0.0, 0.5) * lit(0.8) + 2.0 * lit(5.0 / 13.0),
    );
}

#[test]
fn only_what_lies_before_the_light_casts_a_shadow_and_glass_tints_it() {
    let lit_through = |blocker: &str| {
        scene(&format!(
            "environment.ambient = 0
             light = [{{ position = [3, 0, 4] }}]
             object = [{{ type = 'plane', material = {{ color = 1, highlight = 0 }} }}, {{ {blocker} }}]"
        ))
    };
    let tinted = "material = { color = [1, 0.5, 0], transmit = 0.5 }";
    for (blocker, passed) in [
        ("type = 'sphere', center = [1.5, 0, 2], radius = 0.5".to_owned(), [0.0; 3]),
        ("type = 'sphere', center = [6, 0, 8], radius = 0.5".to_owned(), [1.0; 3]),
        ("type = 'plane', point = [0, 0, 4]".to_owned(), [1.0; 3]),
        (format!("type = 'disk', center = [1.5, 0, 2], radius = 0.5, {tinted}"), [0.5, 0.25, 0.0]),
        (format!("type = 'sphere', center = [1.5, 0, 2], radius = 0.5, {tinted}"), [0.25, 0.0625, 0.0]),
    ] {
        check(&lit_through(&blocker), [0.0, 0.0, 1.0], DOWN, 0.8 * DVec3::from(passed));
    }
}

#[test]
fn a_mirror_shows_what_lies_at_the_equal_angle() {
    let scene = scene(&format!(
        "{AMBIENT_ONLY}object = [
           {{ type = 'plane', material = {{ color = [1, 0.5, 0], diffuse = 0, reflect = 0.6, metallic = 1 }} }},
           {{ type = 'sphere', center = [4, 0, 2], radius = 0.01, material = {{ color = [1, 1, 1] }} }},
         ]"
    ));
    check(&scene, [-2.0, 0.0, 1.0], [2.0, 0.0, -1.0], [0.6, 0.3, 0.0]);
    check(&scene, [-2.0, 0.0, 1.0], [2.0, 0.0, -1.01], [0.0; 3]);
}

#[test]
fn depth_limits_the_bounces_between_two_mirrors() {
    let scene = scene(&format!(
        "{AMBIENT_ONLY}material.half = {{ color = 1, reflect = 0.5 }}
         object = [{{ type = 'plane', material = 'half' }}, {{ type = 'plane', point = [0, 0, 2], material = 'half' }}]"
    ));
    for (backend, depth) in BACKENDS.into_iter().flat_map(|backend| [1, 2, 12].map(|depth| (backend, depth)))
    {
        let mut options = along([0.0, 0.0, 1.0], DOWN, Show::Shaded);
        options.depth = Some(depth);
        assert_eq!(render(&scene, backend, &options).pixel(0, 0)[0], 1.0 - 0.5f32.powi(depth as i32));
    }
}

#[test]
fn glass_bends_by_snell_and_reflects_by_fresnel() {
    let water = |target: [f64; 3]| {
        scene(&format!(
            "{AMBIENT_ONLY}object = [
               {{ type = 'plane', material = {{ transmit = 1, ior = 1.5, highlight = 0 }} }},
               {{ type = 'sphere', center = {target:?}, radius = 0.002, material = {{ color = 1 }} }},
             ]"
        ))
    };
    // Head on, ((n - 1) / (n + 1))² is reflected.
    check(&water([0.0, 0.0, -1.0]), [0.0, 0.0, 1.0], DOWN, [0.96; 3]);
    // At Brewster's angle, tan θ = n, the bent ray is square to the mirrored one, and only
    // one polarisation is reflected: ((n² - 1) / (n² + 1))² of it.
    let reflected = 0.5 * (1.25f64 / 3.25).powi(2);
    check(&water([1.0, 0.0, -1.5]), [-1.5, 0.0, 1.0], [1.5, 0.0, -1.0], [1.0 - reflected; 3]);
    check(&water([1.5, 0.0, 1.0]), [-1.5, 0.0, 1.0], [1.5, 0.0, -1.0], [reflected; 3]);
    // From within, 45° is past the critical angle of 41.8°.
    check(&water([1.0, 0.0, -1.0]), [-1.0, 0.0, -1.0], [1.0, 0.0, 1.0], [1.0; 3]);
}

#[test]
fn a_mirrored_glass_box_still_has_its_glass_inside() {
    for scale in [1, -1] {
        // A ray at Brewster's angle moves 1 sideways in 1.5 of glass, then goes on as before.
        let scene = scene(&format!(
            "{AMBIENT_ONLY}object = [
               {{ type = 'box', min = [-9, -9, -1.5], max = [9, 9, 0], scale = [{scale}, 1, 1], material = {{ transmit = 1 }} }},
               {{ type = 'sphere', center = [2.5, 0, -2.5], radius = 0.002, material = {{ color = 1 }} }},
             ]"
        ));
        check(
            &scene,
            [-1.5, 0.0, 1.0],
            [1.5, 0.0, -1.0],
            [(1.0 - 0.5 * (1.25f64 / 3.25).powi(2)).powi(2); 3],
        );
    }
}

#[test]
fn vertex_normals_blend_barycentrically_in_a_triangle_and_evenly_in_a_square() {
    let lit = |outline: &str| {
        scene(&format!(
            "environment.ambient = 0
             light = [{{ direction = [-1, 0, 0], color = [1, 0, 0] }}, {{ direction = [0, -1, 0], color = [0, 1, 0] }}, {{ direction = [0, 0, -1], color = [0, 0, 1] }}]
             object = [{{ type = 'polygon', {outline}, material = {{ color = 1, highlight = 0 }} }}]"
        ))
    };
    let triangle =
        lit("vertices = [[0, 0, 0], [1, 0, 0], [0, 1, 0]], normals = [[0, 0, 1], [3, 0, 4], [0, 4, 3]]");
    for (u, v) in [(0.2, 0.5), (0.5, 0.5), (1.0, 0.0)] {
        let normal = (1.0 - u - v) * DVec3::Z + u * DVec3::new(0.6, 0.0, 0.8) + v * DVec3::new(0.0, 0.8, 0.6);
        check(&triangle, [u, v, 1.0], DOWN, normal.normalize());
    }
    let square = lit(
        "vertices = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]], normals = [[0, 0, 1], [3, 0, 4], [0, 0, 1], [0, 4, 3]]",
    );
    check(&square, [1.0, 1.0, 1.0], DOWN, DVec3::new(0.6, 0.8, 3.4).normalize());
}

#[test]
fn samples_measure_how_much_of_a_pixel_is_covered() {
    for (corner, covered) in [("[0.25, 9, 0]", 0.75), ("[9, -0.375, 0]", 0.125), ("[0, 0, 0]", 0.25)] {
        let scene = scene(&format!(
            "{AMBIENT_ONLY}object = [{{ type = 'box', min = [-9, -9, -1], max = {corner}, material = {{ color = 1 }} }}]"
        ));
        let mut options = from_above([1, 1], [0.0, 0.0], 1.0, Show::Shaded);
        options.samples = Some(64);
        for backend in BACKENDS {
            assert!(
                (render(&scene, backend, &options).pixel(0, 0)[0] - covered).abs() <= 1.0 / 64.0,
                "{corner} on {backend:?}"
            );
        }
    }
}

#[test]
fn a_sphere_overhead_occludes_its_form_factor() {
    // A sphere of radius r at height h blocks (r / h)² of the light.
    let scene = scene(&format!(
        "{AMBIENT_ONLY}object = [{{ type = 'plane', material = {{ color = 1 }} }}, {{ type = 'sphere', center = [0, 0, 2], radius = 1 }}]"
    ));
    let mut options = along([-100.0, 0.0, 100.0], [100.0, 0.0, -100.0], Show::Shaded);
    options.region = Some(quadray::Region { x: 16_000, y: 16_000, width: 1, height: 1 });
    (options.size, options.samples, options.occlusion) = (Some([32_001; 2]), Some(512), Some(true));
    for backend in [Backend::Cpu, Backend::Gpu] {
        assert!((render(&scene, backend, &options).pixel(0, 0)[0] - 0.75).abs() < 0.01, "{backend:?}");
    }
}
