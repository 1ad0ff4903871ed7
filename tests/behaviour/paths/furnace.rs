//! White furnace tests: in even light of 1, a surface shows its albedo, and one that absorbs nothing vanishes.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use quadray::{InsideTest, Show};

use super::traced;
use crate::support::*;

/// The mean of each of the squares, 16 pixels wide, that the picture is a row of.
fn means(picture: &quadray::Picture) -> Vec<DVec3> {
    let mut sums = vec![DVec3::ZERO; picture.width() as usize / 16];
    pixels(picture).for_each(|(x, _, pixel)| sums[x as usize / 16] += pixel / 256.0);
    sums
}

#[test]
fn what_absorbs_nothing_vanishes_and_nothing_is_brighter_than_the_furnace() {
    let folder = Folder::new();
    folder.write("gem.obj", "v 1 0 0\nv 0 1 0\nv -1 0 0\nv 0 -1 0\nv 0 0 1\nvn 1 0 0\nvn 0 1 0\nvn -1 0 0\nvn 0 -1 0\nvn 0 0 1\nf 1//1 2//2 5//5\nf 2//2 3//3 5//5\nf 3//3 4//4 5//5\nf 4//4 1//1 5//5\n");
    four_colors().save(folder.path("holes.png")).unwrap();
    let (ball, cup) = (
        "type = 'sphere', radius = 1",
        "type = 'cylinder', base = [0, 0, -1], top = [0, 0.3, 1], radius = 0.8, open = true",
    );
    // Each has the least that it may show. Microfacets lose the light that would meet a second one.
    let cases = [
        (cup, "color = 1, highlight = 0", 0.99),
        (ball, "color = 1, reflect = 1, metallic = 1, highlight = 0", 0.999),
        (ball, "transmit = 1, ior = 2.4, highlight = 0", 0.99),
        (ball, "color = 1, transmit = 0.4, reflect = 0.3, highlight = 0", 0.98),
        (ball, "color = 1, diffuse = 3, reflect = 1, highlight = 0", 0.99),
        (ball, "color = 1, cutout = 'holes.png', highlight = 0", 0.99),
        ("type = 'mesh', file = 'gem.obj'", "color = 1, highlight = 0", 0.99),
        (ball, "color = 1", 0.99),
        (ball, "color = 1, highlight = 1e6, shininess = 2000", 0.99),
        (ball, "color = 1, highlight = 1, shininess = 10", 0.96),
        (ball, "transmit = 1, roughness = 0.3", 0.93),
    ];
    let objects = cases.iter().zip(0..).map(|((shape, material, _), place)| {
        format!(
            "{{ {shape}, translate = [{}, 0, {}], material = {{ {material} }} }},",
            2 * place,
            -20 * place
        )
    });
    let scene = folder
        .scene("a.toml", format!("environment.background = 1\nobject = [{}]", String::from_iter(objects)));
    let view = from_above([16 * cases.len() as u32, 16], [cases.len() as f64 - 1.0, 0.0], 2.0, Show::Shaded);
    for backend in BACKENDS {
        for (mean, (_, material, least)) in
            means(&render(&scene, backend, &traced(view.clone(), 64, 64))).into_iter().zip(cases)
        {
            assert!(
                mean.min_element() > least && mean.max_element() < 1.01,
                "{backend:?}, {material}: {mean}"
            );
        }
    }
}

/// The integral of f cos θ for Walter's GGX with Smith's shadowing, by the midpoint rule.
fn ggx_albedo(alpha: f64, view: DVec3) -> f64 {
    let shadowing = |v: DVec3| 2.0 / (1.0 + (1.0 + alpha * alpha * (1.0 / (v.z * v.z) - 1.0)).sqrt());
    let term = |index: u32| {
        let (z, turn) =
            ((f64::from(index / 600) + 0.5) / 600.0, TAU * (f64::from(index % 600) + 0.5) / 600.0);
        let light = ((1.0 - z * z).sqrt() * glam::DVec2::from_angle(turn)).extend(z);
        let cosine = (view + light).normalize().z;
        let facets = alpha * alpha / (PI * (cosine * cosine * (alpha * alpha - 1.0) + 1.0).powi(2));
        facets * shadowing(view) * shadowing(light) / (4.0 * view.z)
    };
    TAU * (0..360_000).map(term).sum::<f64>() / 360_000.0
}

/// A panorama is sampled as a light too, so this also holds the lobe's values to its own samples.
#[test]
fn a_rough_metal_shows_the_albedo_of_its_lobe() {
    let folder = Folder::new();
    image::Rgb32FImage::from_pixel(8, 4, image::Rgb([1.0; 3])).save(folder.path("white.exr")).unwrap();
    let roughnesses = [0.4, 0.7, 1.0];
    let squares = roughnesses.iter().zip(0..).map(|(roughness, place)| {
        let material =
            format!("color = [1, 0.5, 0], reflect = 1, metallic = 1, roughness = {roughness}, highlight = 0");
        format!(
            "{{ type = 'disk', radius = 1, center = [{}, 0, 0], material = {{ {material} }} }},",
            3 * place
        )
    });
    let scene = folder.scene(
        "a.toml",
        format!("environment.panorama = 'white.exr'\nobject = [{}]", String::from_iter(squares)),
    );
    for backend in BACKENDS {
        let mut renderer = renderer(&scene, backend, InsideTest::Auto);
        for ((roughness, place), view) in roughnesses.into_iter().zip(0..).flat_map(|case| {
            [DVec3::new(0.0, 0.6, 0.8), DVec3::new(0.96, 0.0, 0.28)].map(|view| (case, view))
        }) {
            let mut options = traced(
                along((view + DVec3::X * f64::from(3 * place)).into(), (-view).into(), Show::Shaded),
                64,
                1,
            );
            (options.size, options.fov) = (Some([16, 16]), Some(0.01));
            let expected = ggx_albedo(roughness * roughness, view) * DVec3::new(1.0, 0.5, 0.0);
            super::assert_near(
                means(&draw(&mut renderer, &options))[0],
                expected,
                0.01,
                (backend, roughness, view),
            );
        }
    }
}
