//! What rays see of a model.

use glam::DVec3;
use quadray::{InsideTest, Ray, Scene, Show};

use super::generate::{self, WITHIN_WALLS, walls};
use super::{expect_locations, fields, model};
use crate::solids::{expect, showing};
use crate::support::*;

#[test]
fn cells_with_coincident_faces_show_no_speckle_gap_or_overlap() {
    // Cell 3 would fill any space between the other two, in the root or in a universe of its own.
    let ball = "<surface id='7' type='sphere' coeffs='0.1 0.2 0.3 1.1'/>";
    let shell = |universe: u32| {
        format!(
            "<cell id='2' universe='{universe}' material='2' region='8'/><cell id='3' universe='{universe}' material='3' region='-8'/>"
        )
    };
    for rest in [
        "<surface id='8' type='quadric' coeffs='-3 -3 -3 0 0 0 0.6 1.2 1.8 3.21'/><cell id='2' material='2' region='-8 1 -2 3 -4 5 -6'/>
         <cell id='3' material='3' region='7 8'/>".to_owned(),
        format!("<surface id='8' type='sphere' coeffs='0 0 0 1.1'/>{}<cell id='4' fill='9' region='7 {WITHIN_WALLS}' translation='0.1 0.2 0.3' rotation='10 20 30'/>", shell(9)),
    ] {
        let text = format!("<geometry>{}{ball}<cell id='1' material='1' region='-7'/>{rest}</geometry>", walls([2.0; 3]));
        let mut view = along([5.0, -7.0, 3.0], [-5.0, 7.0, -3.0], Show::Id);
        (view.size, view.fov) = (Some([200, 200]), Some(20.0));
        for backend in BACKENDS {
            let count = |hidden: &[&str], object: f32| {
                render(&showing(&model(&text), hidden, &[]), backend, &view).pixels().iter().filter(|pixel| pixel[0] == object).count()
            };
            assert_eq!((count(&["cell:1", "cell:2"], 2.0), count(&["cell:2"], 2.0)), (0, 0), "{backend:?} {rest}");
            assert!(count(&["cell:2"], 0.0) > 10_000);
        }
        let folder = Folder::new();
        folder.write("geometry.xml", text);
        assert!(folder.run("check geometry.xml").text().starts_with("Found no overlaps and no gaps"));
    }
}

#[test]
fn a_wall_on_a_tile_s_edge_leaves_no_seam_and_every_walk_ends() {
    // Cell 12 lies outside the walls, so it must never be seen.
    let planes = |normals: &[DVec3], offset: f64| -> String {
        let plane = |(normal, id): (&DVec3, usize)| {
            format!("<surface id='{id}' type='plane' coeffs='{} {} 0 {offset}'/>", normal.x, normal.y)
        };
        let region: String = (21..21 + normals.len()).map(|id| format!(" -{id}")).collect();
        normals.iter().zip(21..).map(plane).collect::<String>()
            + &format!(
                "<cell id='11' universe='1' material='1' region='{region}'/><cell id='12' universe='1' material='2' region='~({region})'/>"
            )
    };
    let around = |count: u32, start: f64| -> Vec<DVec3> {
        (0..count)
            .map(|index| {
                glam::DVec2::from_angle((start + 360.0 * f64::from(index) / f64::from(count)).to_radians())
                    .extend(0.0)
            })
            .collect()
    };
    let (pitch, slant) = (0.3, 0.3 * 0.75f64.sqrt());
    for (lattice, walls_of_tile, step) in [
        (
            format!(
                "<lattice id='5' dimension='10 10' lower_left='-1.5 -1.5' pitch='0.3 0.3' universes='{}'/>",
                "1 ".repeat(100)
            ),
            planes(&around(4, 0.0), 0.15),
            [pitch, pitch],
        ),
        (
            "<hex_lattice id='5' n_rings='1' center='0 0' pitch='0.3' outer='1' universes='1'/>".into(),
            planes(&around(6, 30.0), 0.15),
            [slant / 3.0, pitch / 2.0],
        ),
    ] {
        let scene = model(&format!(
            "<geometry>{}{walls_of_tile}{lattice}<cell id='1' fill='5' region='{WITHIN_WALLS}'/></geometry>",
            walls([1.5; 3])
        ));
        let corners = (-4..=4).flat_map(|i| {
            (-4..=4).map(move |j| DVec3::new(step[0] * f64::from(i), step[1] * f64::from(j), 0.0))
        });
        let directions = [around(12, 0.0), around(4, 45.0), vec![DVec3::Z, DVec3::ONE.normalize()]].concat();
        let rays: Vec<Ray> = corners
            .flat_map(|corner| {
                directions.iter().map(move |&direction| ray(corner - 9.0 * direction, direction))
            })
            .collect();
        for backend in BACKENDS {
            let hits = cast(&scene, backend, InsideTest::Auto, &rays);
            assert!(
                hits.iter().all(|hit| hit.is_some_and(|hit| hit.location.unwrap().cell == 11)),
                "{backend:?} {lattice}"
            );
            assert!(
                cast(&showing(&scene, &["cell:11"], &[]), backend, InsideTest::Auto, &rays)
                    .iter()
                    .all(Option::is_none)
            );
        }
    }
}

/// A grazing crossing's t is known only roughly, and the wall lies within that much of it.
#[test]
fn a_grazed_surface_does_not_hide_a_wall_just_beyond_it() {
    let scene = model(
        "<geometry><surface id='1' type='z-cylinder' coeffs='300 0 0.4'/><surface id='2' type='x-plane' coeffs='300.1'/>
         <surface id='3' type='sphere' coeffs='0 0 0 400'/><surface id='4' type='plane' coeffs='0.0004 0 1 1.12002'/>
         <cell id='1' material='1' region='-1 -2 -3 -4'/><cell id='2' material='2' region='1 -2 -3 -4'/>
         <cell id='3' material='3' region='-2 -3 4'/><cell id='4' material='4' region='2 -3'/></geometry>",
    );
    // They touch the cylinder after 0.1, or start within the kernel's error of the slanted plane.
    let touching = (0..200).map(|step| ray([299.9, 0.4 - 1e-8 * f64::from(step), 0.0], [1.0, 0.0, 0.0]));
    let sliding = (0..200).map(|step| ray([299.9, 1.0, 1.0 + 1e-7 * f64::from(step)], [1.0, 0.0, 0.0]));
    let rays: Vec<_> = touching.chain(sliding).collect();
    for backend in BACKENDS {
        for hit in cast(&scene, backend, Default::default(), &rays) {
            assert!(hit.is_some_and(|hit| hit.t < 0.201), "{backend:?}: {hit:?}");
        }
    }
}

#[test]
fn a_ray_down_a_lane_ends_even_in_an_endless_lattice() {
    for lattice in [
        "<lattice id='5' dimension='1 1' lower_left='-1 -1' pitch='2 2'",
        "<hex_lattice id='5' n_rings='1' center='0 0' pitch='2' orientation='x'",
    ] {
        let scene = model(&format!(
            "<geometry><surface id='1' type='z-cylinder' coeffs='0 0 0.5'/><cell id='2' universe='1' material='1' region='-1'/>
             {lattice} outer='1' universes='1'/><cell id='1' fill='5'/></geometry>"
        ));
        expect(
            &scene,
            &[
                ([0.0, 1.0, 0.0], [1.0, 0.0, 0.0], None),
                ([1.0, 0.0, 0.0], [0.0, 0.0, 1.0], None),
                ([101.0, 0.0, 0.0], [1.0, 0.0, 0.0], Some((0.5, [-1.0, 0.0, 0.0]))),
            ],
        );
        expect_locations(&scene, &[([1e4, 0.0, 0.0], "2,1"), ([1e4 + 1.0, 0.0, 0.0], ",")]);
    }
}

#[test]
fn an_eye_inside_a_visible_cell_sees_where_that_cell_ends() {
    let scene = model(&format!(
        "<geometry>{}<surface id='7' type='sphere' coeffs='0 0 0 1'/><cell id='1' material='1' region='-7'/>
         <cell id='2' material='2' region='7 {WITHIN_WALLS}'/></geometry>",
        walls([4.0; 3])
    ));
    let hits = expect(
        &scene,
        &[
            ([3.0, 0.0, 0.0], [-1.0, 0.0, 0.0], Some((2.0, [1.0, 0.0, 0.0]))),
            ([3.0, 0.0, 0.0], [1.0, 0.0, 0.0], Some((1.0, [-1.0, 0.0, 0.0]))),
        ],
    );
    assert_eq!(hits.iter().map(|hit| fields(hit.unwrap().location)).collect::<Vec<_>>(), ["1,1", "2,2"]);
}

#[test]
fn an_orthographic_view_of_a_cut_is_the_slice_plot_even_on_a_layer_s_wall() {
    let scene = model(&generate::core(0.41));
    let mut view = from_above([120, 120], [100.0, -50.0], 6.0, Show::Id);
    (view.eye, view.look_at) = (Some([100.0, -50.0, 900.0]), Some([100.0, -50.0, 4.0]));
    for backend in BACKENDS {
        for (column, row, id) in
            pixels(&render(&showing(&scene, &[], &[[0.0, 0.0, 1.0, -4.0]]), backend, &view))
        {
            let point = [100.0 + (f64::from(column) - 59.5) / 20.0, -50.0 + (59.5 - f64::from(row)) / 20.0];
            let [x, y] = point.map(|coordinate| coordinate - 1.26 * (coordinate / 1.26).round());
            let radius = x.hypot(y);
            let is_on_a_wall = (radius - 0.41).abs().min((radius - 0.475).abs()) < 1e-4;
            assert!(
                is_on_a_wall || id.x == f64::from(u8::from(radius > 0.41) + u8::from(radius > 0.475)),
                "{backend:?} {point:?}"
            );
        }
    }
}

#[test]
fn a_slice_between_two_cuts_is_drawn_however_thin_it_is() {
    let scene = model(
        "<geometry><surface id='1' type='sphere' coeffs='0 0 0 40000'/><surface id='2' type='z-plane' coeffs='0'/>
         <surface id='3' type='sphere' coeffs='0 0 0 20000'/><cell id='1' material='1' region='-1 3 -2'/><cell id='2' material='2' region='-1 2'/></geometry>",
    );
    let mut view = from_above([45, 45], [0.0, 0.0], 90_000.0, Show::Id);
    view.eye = Some([0.0, 0.0, 50_000.0]);
    for (backend, thickness) in BACKENDS.into_iter().flat_map(|backend| [(backend, 0.01), (backend, 0.0)]) {
        let slice = showing(&scene, &[], &[[0.0, 0.0, 1.0, 0.0], [0.0, 0.0, -1.0, -thickness]]);
        for (column, row, id) in pixels(&render(&slice, backend, &view)) {
            let radius = (f64::from(column) - 22.0).hypot(f64::from(row) - 22.0);
            let expected = if (10.0..20.0).contains(&radius) { 0.0 } else { -1.0 };
            assert!(
                id.x == expected || radius == 10.0 || radius == 20.0,
                "{backend:?} {thickness} {column} {row}"
            );
        }
    }
}

#[test]
fn a_model_far_from_the_origin_is_as_exact_as_one_near_it() {
    let scene = model(
        "<geometry><surface id='1' type='sphere' coeffs='3000000 0 0 5'/><surface id='2' type='z-cylinder' coeffs='0 0 0.25'/>
         <lattice id='5' dimension='2 1' lower_left='2999999 -0.5' pitch='1 1' universes='1 1'/>
         <cell id='1' fill='2' region='-1'/><cell id='2' universe='2' fill='5'/><cell id='3' universe='1' material='1' region='-2'/></geometry>",
    );
    expect(&scene, &[([3_000_000.65, -9.0, 0.0], [0.0, 1.0, 0.0], Some((8.8, [0.6, -0.8, 0.0])))]);
}

#[test]
fn ten_million_pin_segments_take_a_few_hundred_kilobytes_and_render() {
    let folder = Folder::new();
    folder.write("geometry.xml", generate::core(0.41));
    let info = folder.run("info .").text();
    assert!(info.contains("30046752 that hold a material") && info.contains(" KiB"), "{info}");
    let scene = showing(&model(&generate::core(0.41)), &["material:3"], &[]);
    let [on_cpu, on_gpu] = BACKENDS.map(|backend| render(&scene, backend, &options([128, 128], Show::Id)));
    assert!(
        on_cpu.pixels().iter().filter(|pixel| pixel[0] == 1.0).count() > 4000
            && share_differing(&on_cpu, &on_gpu, 0.0) < 5e-3
    );
    expect(
        &scene,
        &[
            ([-300.0, 0.0, 7.0], [1.0, 0.0, 0.0], Some((96.51 + 0.63 - 0.475, [-1.0, 0.0, 0.0]))),
            ([-300.0, 0.63, 7.0], [1.0, 0.0, 0.1], None),
        ],
    );
}

#[test]
fn thousands_of_cells_in_one_universe_cost_a_ray_few_tests() {
    let mut random = Random(5);
    let grid =
        |index: u32| DVec3::new((index % 16).into(), (index / 16 % 16).into(), (index / 256).into()) - 7.5;
    let centers: Vec<DVec3> = (0..4096).map(|index| grid(index) + 0.19 * random.vector()).collect();
    let folder = Folder::new();
    let scene = Scene::load(folder.write("geometry.xml", generate::pebbles(&centers, 8.0))).unwrap();

    let rays: Vec<Ray> = (0..2000)
        .map(|_| (20.0 * random.direction(), 7.0 * random.vector()))
        .map(|(from, to)| ray(from, (to - from).normalize()))
        .collect();
    for backend in BACKENDS {
        for (ray, hit) in
            rays.iter().zip(cast(&showing(&scene, &["material:1"], &[]), backend, InsideTest::Auto, &rays))
        {
            let entry = |(center, cell): (&DVec3, u32)| {
                let offset = *center - DVec3::from(ray.origin);
                let depth = 0.09 - offset.cross(ray.direction.into()).length_squared();
                (depth > -1e-4)
                    .then(|| (offset.dot(ray.direction.into()) - depth.max(0.0).sqrt(), cell, depth < 1e-4))
            };
            let expected = centers.iter().zip(10..).filter_map(entry).min_by(|a, b| a.0.total_cmp(&b.0));
            let found = hit.map(|hit| hit.location.unwrap().cell);
            assert!(
                expected.is_some_and(|expected| expected.2) || found == expected.map(|expected| expected.1),
                "{backend:?} {ray:?}"
            );
        }
    }
    for flags in [
        "--backend cpu --hide material:1",
        "--backend gpu --hide material:1",
        "--backend cpu --hide material:2 --cut 0,-1,0,0",
    ] {
        let stats =
            folder.run(&format!("render . -o a.png --size 64x64 --show id --count --stats - {flags}")).json();
        let tests: f64 =
            ["box", "polygon", "quadric"].iter().map(|kind| stats["tests"][kind].as_f64().unwrap()).sum();
        assert!(tests < 120.0 * stats["rays"]["eye_hit"].as_f64().unwrap(), "{flags}: {stats}");
    }
    assert!(folder.run("check .").text().starts_with("Found no overlaps and no gaps"));
}

#[test]
fn verify_passes_on_random_models() {
    let folder = Folder::new();
    for seed in 0..3 {
        folder.write("geometry.xml", generate::random_model(seed));
        folder.run("verify . --size 160x120 --rays 20000 --hide material:2 --cut 0.1,-1,0.3,-2").text();
    }
}
