//! The kernel against the oracle, and the hierarchy against brute force.

use glam::DVec3;
use quadray::{Backend, Fetch, InsideTest, Renderer, RendererOptions, Scene, Show};

use crate::support::*;

const SIZE: [u32; 2] = [160, 90];

/// f32 puts a ray on the other side of an edge now and then. A wrong formula changes whole objects.
const EDGE_PIXELS: f64 = 0.001;

/// A quarter of a step of 8-bit colour.
const SHADE_ERROR: f64 = 0.001;

#[test]
fn the_kernel_matches_the_oracle_on_the_gallery() {
    for name in gallery() {
        let scene = Scene::gallery(&name).unwrap();
        assert_eq!(scene.warnings(), [""; 0]);
        let [mut oracle, mut kernel] = BACKENDS.map(|backend| renderer(&scene, backend, InsideTest::Auto));
        for (show, tolerance) in
            [(Show::Shaded, SHADE_ERROR), (Show::Id, 0.0), (Show::Depth, 1e-4), (Show::Normal, 1e-3)]
        {
            let options = options(SIZE, show);
            let expected = draw(&mut oracle, &options);
            assert!(
                expected.pixels().iter().any(|pixel| *pixel != expected.pixel(0, 0)) || show == Show::Normal
            );
            let share = share_differing(&expected, &draw(&mut kernel, &options), tolerance);
            assert!(share <= EDGE_PIXELS, "{name} {show:?}: {share} of the pixels differ");
        }
    }
}

/// Between them, these scenes have every kind of polygon. A shaded picture has the hits of eye, shadow and mirror rays.
#[test]
fn every_inside_test_draws_the_same_picture() {
    for name in ["polygons", "showpiece"] {
        let (scene, options) = (Scene::gallery(name).unwrap(), options(SIZE, Show::Shaded));
        let expected = render(&scene, Backend::Cpu, &options);
        for test in INSIDE_TESTS.into_iter().filter(|&test| test != InsideTest::Auto) {
            let [cpu, gpu] = BACKENDS.map(|backend| draw(&mut renderer(&scene, backend, test), &options));
            let share = share_differing(&expected, &gpu, SHADE_ERROR);
            assert!(cpu == expected && share <= EDGE_PIXELS, "{name} {test:?}: {share} of the pixels differ");
        }
    }
}

#[test]
fn soft_shadows_occlusion_and_antialiasing_match_too() {
    let scene = Scene::gallery("showpiece").unwrap();
    let mut options = options(SIZE, Show::Shaded);
    options.samples = Some(4);
    let [cpu, gpu] = BACKENDS.map(|backend| render(&scene, backend, &options));
    assert!(share_differing(&cpu, &gpu, SHADE_ERROR) <= 4.0 * EDGE_PIXELS);
}

#[test]
fn buffers_and_the_texture_give_the_same_picture() {
    // These have shapes, the lights of paths, and a model's steps among their records.
    for name in ["showpiece", "hall", "reactor"] {
        let scene = Scene::gallery(name).unwrap();
        let [buffer, texture] = [Fetch::Buffer, Fetch::Texture].map(|fetch| {
            let mut tracer = RendererOptions::default();
            (tracer.backend, tracer.fetch) = (Backend::Gpu, fetch);
            draw(&mut Renderer::new(&scene, &tracer).unwrap(), &options(SIZE, Show::Shaded))
        });
        assert!(share_differing(&buffer, &texture, SHADE_ERROR) <= EDGE_PIXELS, "{name}");
    }
}

#[test]
fn the_hierarchy_finds_what_brute_force_does() {
    let mut random = Random(1);
    let spheres: Vec<(DVec3, f64)> =
        (0..6000).map(|_| (4.0 * random.vector(), 0.2 * 10f64.powf(random.number() - 1.0))).collect();
    let scene =
        nff(&spheres.iter().map(|(c, r)| format!("s {} {} {} {r}\n", c.x, c.y, c.z)).collect::<String>());
    for backend in BACKENDS {
        for (x, y, id) in pixels(&render(&scene, backend, &from_above([64, 64], [0.0, 0.0], 8.0, Show::Id))) {
            let (x, y) = ((f64::from(x) + 0.5) / 8.0 - 4.0, 4.0 - (f64::from(y) + 0.5) / 8.0);
            let tops =
                spheres.iter().map(|(c, r)| c.z + (r * r - (x - c.x).powi(2) - (y - c.y).powi(2)).sqrt());
            let highest = tops.zip(0..).filter(|(top, _)| !top.is_nan()).max_by(|a, b| a.0.total_cmp(&b.0));
            assert_eq!(id.x, highest.map_or(-1.0, |(_, index)| f64::from(index)), "{backend:?} at {x},{y}");
        }
    }
}

#[test]
fn a_ray_tests_few_of_many_shapes() {
    let scene = nff(&(0..40_000).map(|i| format!("s {} {} 0 0.4\n", i % 200, i / 200)).collect::<String>());
    for backend in BACKENDS {
        let cost = render(&scene, backend, &from_above([32, 32], [100.0, 100.0], 190.0, Show::Cost));
        // A balanced tree has 8 levels of 4 boxes, for the eye ray and each of three shadow rays.
        assert!(cost.pixels().iter().all(|pixel| (4.0..400.0).contains(&pixel[0])), "{backend:?}");
    }
}

/// Each sphere is twice as far out as the last, which drives the surface area heuristic to a chain.
#[test]
fn a_lopsided_hierarchy_does_not_outgrow_the_stack() {
    let places = || {
        (0..90).flat_map(|step| DVec3::AXES.map(|axis| (2f64.powi(step - 45) * axis, 2f64.powi(step - 48))))
    };
    let scene = nff(&places().map(|(c, r)| format!("s {} {} {} {r}\n", c.x, c.y, c.z)).collect::<String>());
    let rays: Vec<_> = places().map(|(center, radius)| ray(center + 2.0 * radius, -DVec3::ONE)).collect();
    let [cpu, gpu] = BACKENDS.map(|backend| cast(&scene, backend, InsideTest::Auto, &rays));
    let is_own = |(hit, index): (&Option<quadray::Hit>, u32)| hit.is_some_and(|hit| hit.object == index);
    assert!(cpu.iter().zip(0..).all(is_own));
    // The kernel resolves shapes down to 1e-12 of the scene's size.
    assert!(gpu.iter().zip(0..).skip(3 * 53).all(is_own));
}

/// Rays whose tests are counted walk alone, and no face is ruled out for them in f32.
#[test]
fn rays_find_the_same_in_a_packet_as_alone() {
    let (folder, village) =
        (Folder::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/meshes/village.toml"));
    for scene in gallery().into_iter().chain([village.into()]) {
        let [together, alone] = ["", "--count"].map(|flag| {
            let mut command = folder.command(&format!(
                "render -o a.exr --backend cpu --size 101x67 --samples 3 --occlusion {flag}"
            ));
            command.arg(&scene);
            Outcome::of(command, b"").text();
            folder.image("a.exr")
        });
        assert!(together == alone, "{scene}");
    }
}

/// The faces of a box have one rank, and a ray at an edge meets two at the same t.
#[test]
fn a_tie_at_an_edge_does_not_depend_on_the_other_rays() {
    let scene = scene("object = [{ type = 'box', min = [-1, -1, -1], max = [1, 1, 1] }]");
    let mut renderer = renderer(&scene, quadray::Backend::Cpu, quadray::InsideTest::Auto);
    let corners =
        (0..27).map(|index| glam::DVec3::from([1, 3, 9].map(|step| f64::from(index / step % 3 - 1))));
    let rays: Vec<_> = corners
        .filter(|&corner| corner != glam::DVec3::ZERO)
        .map(|corner| ray(3.0 * corner, -corner))
        .collect();
    for first in &rays {
        let alone = renderer.cast(&[*first]).unwrap()[0];
        assert!(
            rays.iter().all(|second| renderer.cast(&[*first, *second]).unwrap()[0] == alone),
            "{first:?}"
        );
    }
}
