//! All the channels of a picture, from one pass.

use glam::DVec3;
use quadray::{Backend, InsideTest, Integrator, Region, Show};

use crate::support::*;

const MODES: [Show; 6] = [Show::Depth, Show::Shaded, Show::Id, Show::Albedo, Show::Normal, Show::Variance];

/// From above: a mirror of a ball, over a floor that covers the right half of the picture.
const BALL: &str = "
camera = { eye = [0, 0, 9], look_at = [0, 0, 0], up = [0, 1, 0], ortho = 4 }
environment = { background = [0, 1, 0], ambient = 0.5 }
light = [{ direction = [1, 0, -1] }]
object = [
  { type = 'sphere', radius = 1, material = { color = [0.8, 0.4, 0.2], diffuse = 0.5, reflect = 0.25 } },
  { type = 'polygon', vertices = [[0, -9, -1], [9, -9, -1], [9, 9, -1], [0, 9, -1]], material = { color = [0.1, 0.2, 0.3] } },
]";

#[test]
fn each_picture_of_one_pass_is_the_one_that_a_render_of_its_own_gives() {
    let ball = scene(BALL);
    let mut oracle = renderer(&ball, Backend::Cpu, InsideTest::Auto);
    let mut kernel = renderer(&ball, Backend::Gpu, InsideTest::Auto);
    for (integrator, samples) in [(Integrator::Whitted, 1), (Integrator::Whitted, 12), (Integrator::Path, 7)]
    {
        let mut options = options([44, 40], Show::Shaded);
        (options.integrator, options.samples, options.transparent) = (Some(integrator), Some(samples), true);
        options.region = Some(Region { x: 3, y: 5, width: 40, height: 30 });
        let modes = &MODES[..if samples == 1 { 5 } else { 6 }];
        let by_oracle = oracle.render_all(&options, modes).unwrap();
        let by_kernel = kernel.render_all(&options, modes).unwrap();
        assert_eq!(kernel.take_notes(), [""; 0]);
        for ((show, by_oracle), by_kernel) in modes.iter().copied().zip(by_oracle).zip(by_kernel) {
            options.show = show;
            let alone = draw(&mut oracle, &options);
            assert!(by_oracle == alone, "{show:?} of {integrator:?}");
            assert!(share_differing(&by_kernel, &alone, 1e-4) < 0.005, "{show:?} of {integrator:?}");
            let alphas = by_kernel.alpha().unwrap().iter().zip(alone.alpha().unwrap());
            assert!(alphas.filter(|(a, b)| (*a - *b).abs() > 1e-5).count() < 3, "{show:?} of {integrator:?}");
        }
    }
}

#[test]
fn modes_may_repeat_and_include_the_cost_but_one_sample_has_no_variance() {
    let mut oracle = renderer(&scene(BALL), Backend::Cpu, InsideTest::Auto);
    let shows = [Show::Cost, Show::Id, Show::Shaded, Show::Id];
    let pictures = oracle.render_all(&options([8, 8], Show::Depth), &shows).unwrap();
    assert!(pictures == shows.map(|show| draw(&mut oracle, &options([8, 8], show))));
    assert!(oracle.render_all(&options([8, 8], Show::Depth), &[]).unwrap().is_empty());
    let error = oracle.render(&options([8, 8], Show::Variance)).unwrap_err();
    assert!(error.to_string().contains("at least two samples"), "{error}");
}

/// The floor's edge halves the middle column, where k of n samples differ from the rest by Δ. The mean then has the
/// variance Δ² p (1 − p) / (n − 1), with p = k / n.
#[test]
fn the_albedo_is_the_surface_s_colour_and_the_variance_that_of_the_mean() {
    let floor = DVec3::new(0.1, 0.2, 0.3);
    for backend in BACKENDS {
        let mut options = options([41, 41], Show::Shaded);
        options.samples = Some(8);
        let shows = [Show::Shaded, Show::Albedo, Show::Variance];
        let pictures =
            renderer(&scene(BALL), backend, InsideTest::Auto).render_all(&options, &shows).unwrap();
        let [shaded, albedo, variance] = [0, 1, 2].map(|mode| {
            let picture = &pictures[mode];
            move |x: u32, y: u32| vector(picture.pixel(x, y))
        });
        assert!(albedo(20, 20).abs_diff_eq(DVec3::new(0.8, 0.4, 0.2), 1e-6));
        assert!(albedo(30, 2).abs_diff_eq(floor, 1e-6) && albedo(20, 2).abs_diff_eq(0.5 * floor, 1e-6));
        assert_eq!(albedo(2, 2), DVec3::ZERO);
        let difference = shaded(30, 2) - shaded(2, 2);
        assert!(variance(20, 2).abs_diff_eq(difference * difference * 0.25 / 7.0, 1e-6), "{backend:?}");
        assert!(variance(30, 2).max_element() < 1e-12 && variance(2, 2).max_element() < 1e-12);
    }
}

#[test]
fn a_face_that_covers_a_share_gives_that_share_of_the_albedo_and_all_of_the_depth() {
    let folder = Folder::new();
    folder.write("pane.obj", "mtllib pane.mtl\nv -9 -9 0\nv 9 -9 0\nv 0 9 0\nusemtl pane\nf 1 2 3\n");
    folder.write("pane.mtl", "newmtl pane\nKd 1 0 0\nd 0.25\n");
    let lights = BALL.split("object").next().unwrap();
    let pane = folder.scene("a.toml", format!("{lights}object = [{{ type = 'mesh', file = 'pane.obj' }}]"));
    for backend in BACKENDS {
        let mut renderer = renderer(&pane, backend, InsideTest::Auto);
        for (integrator, samples) in [(Integrator::Whitted, 1), (Integrator::Path, 256)] {
            let mut options = options([4, 4], Show::Shaded);
            (options.integrator, options.samples) = (Some(integrator), Some(samples));
            let pictures = renderer.render_all(&options, &[Show::Shaded, Show::Albedo, Show::Depth]).unwrap();
            assert!(pixels(&pictures[1]).all(|(.., albedo)| albedo.abs_diff_eq(0.25 * DVec3::X, 0.01)));
            assert!(pixels(&pictures[2]).all(|(.., depth)| (depth.x - 9.0).abs() < 1e-5));
        }
    }
}

#[test]
fn several_modes_add_no_ray_but_one_through_the_centre_where_no_sample_is() {
    let folder = Folder::new();
    folder.write("a.toml", BALL);
    let rays = |flags: &str| {
        folder.run(&format!("render a.toml -o {{show}}.exr --size 20x10 --count --stats - {flags}")).json()["rays"].take()
    };
    let all = "--show shaded,depth,normal,albedo --transparent";
    for backend in ["cpu", "gpu"] {
        let plain = rays("--samples 1 --backend cpu");
        assert!(plain["eye"] == 200 && rays(&format!("{all} --samples 1 --backend {backend}")) == plain);
        let more = rays(&format!("{all} --samples 4 --backend {backend}"));
        assert!(
            more["eye"] == 1000 && more["shadow"] == rays("--samples 4 --backend cpu")["shadow"],
            "{more}"
        );
    }
}

/// Only there does one invocation trace many samples: a row of pixels, or up to 32 paths of one pixel.
#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn mesa_25_gives_every_channel_as_the_oracle_does() {
    let folder = Folder::new();
    folder.write("a.toml", BALL);
    let on = crate::conformance::corpus("gpus/on");
    for flags in ["--samples 12", "--samples 96 --integrator path"] {
        let render = |backend: &str| {
            format!(
                "render a.toml --size 21x19 --show shaded,depth,albedo,variance {flags} --backend {backend} -o {backend}-{{show}}.exr"
            )
        };
        folder.run(&render("cpu")).text();
        let arguments = render("gpu");
        let words = ["new-lavapipe", env!("CARGO_BIN_EXE_quadray")].into_iter().chain(arguments.split(' '));
        folder.run_other(&on, &Vec::from_iter(words));
        for show in ["shaded", "depth", "albedo", "variance"] {
            let [found, expected] =
                ["gpu", "cpu"].map(|backend| folder.image(&format!("{backend}-{show}.exr")).into_rgb32f());
            let differing = found.iter().zip(expected.iter()).filter(|(a, b)| (*a - *b).abs() > 1e-4).count();
            assert!(differing <= 9, "{differing} of {show} with {flags}");
        }
    }
}
