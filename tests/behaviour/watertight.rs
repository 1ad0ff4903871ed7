//! A ray from inside a closed solid always hits it, even when aimed at an edge or a corner.
//!
//! `QUADRAY_LEAK_RAYS` sets the number of rays for each place, back end and inside test.

use glam::{DMat3, DVec2, DVec3};
use quadray::{Mesh, SceneBuilder, Transform};

use crate::support::*;

/// Faces, in a solid whose every point can be seen from near the origin.
type Solid = Vec<Vec<DVec3>>;

/// The ring at two heights, joined by walls. `twist` turns the top, which warps them.
fn prism(ring: &[DVec2], twist: f64) -> Solid {
    let bottom: Vec<DVec3> = ring.iter().map(|point| point.extend(-0.7)).collect();
    let top: Vec<DVec3> =
        ring.iter().map(|&point| DVec2::from_angle(twist).rotate(point).extend(0.6)).collect();
    let walls = (0..ring.len())
        .map(|i| (i, (i + 1) % ring.len()))
        .map(|(i, j)| vec![bottom[i], bottom[j], top[j], top[i]]);
    walls.chain([bottom.clone(), top.clone()]).collect()
}

fn star(corners: u32, inner_radius: f64) -> Vec<DVec2> {
    let radius = |corner: u32| if corner.is_multiple_of(2) { 1.0 } else { inner_radius };
    (0..corners)
        .map(|corner| {
            radius(corner) * DVec2::from_angle(std::f64::consts::TAU * f64::from(corner) / f64::from(corners))
        })
        .collect()
}

fn solids() -> Vec<Solid> {
    // Slivers that meet by the hundred at two points.
    let rim = star(120, 0.97);
    let spindle = (0..240)
        .map(|i| {
            vec![rim[i / 2].extend(0.0), rim[(i / 2 + 1) % 120].extend(0.0), [3.0, -0.6][i % 2] * DVec3::Z]
        })
        .collect();
    // A cube with one corner pulled well out of its three faces' planes.
    let mut pulled = prism(&star(4, 1.0), 0.0);
    let corner = pulled[0][0];
    pulled.iter_mut().flatten().filter(|point| **point == corner).for_each(|point| *point *= 1.4);
    vec![
        prism(&star(3, 1.0), 0.0),
        prism(&star(4, 1.0), 0.0),
        prism(&star(30, 1.0), 0.0),
        prism(&star(10, 0.45), 0.0),
        prism(&star(400, 0.9), 0.0),
        prism(&star(6, 1.0), 0.4),
        prism(&star(6, 1.0), 2e-4),
        spindle,
        pulled,
    ]
}

const RAYS: usize = 36_000;

fn ray_count() -> usize {
    std::env::var("QUADRAY_LEAK_RAYS").map_or(RAYS, |count| count.parse().unwrap())
}

/// An origin near `place`, and a point of an edge or a corner.
fn to_an_edge(faces: &Solid, place: DVec3, count: usize, random: &mut Random) -> (DVec3, DVec3) {
    let face = &faces[random.below(faces.len())];
    let corner = random.below(face.len());
    let target = face[corner].lerp(face[(corner + 1) % face.len()], random.number().max(0.0));
    // Some start within a hair of the face, and so graze it.
    let inner = place + 0.2 * random.vector();
    let grazing = face[0].midpoint(face[1]).lerp(inner, 1e-3).lerp(place, 1e-2);
    (if count.is_multiple_of(4) { grazing } else { inner }, target)
}

#[test]
fn no_ray_leaks_from_a_closed_mesh() {
    let mut random = Random(11);
    let solids = solids();
    for distance in [0.0, 200_000.0] {
        for (index, solid) in solids.iter().enumerate() {
            let (turn, place) =
                (if index == 1 { DMat3::IDENTITY } else { random.rotation() }, distance * random.direction());
            let faces: Solid =
                solid.iter().map(|face| face.iter().map(|&corner| turn * corner + place).collect()).collect();
            // Specks at the origin pull the scene's own middle there, away from the solid.
            let specks =
                "[[object]]\ntype = 'sphere'\nradius = 1e-3\ncenter = [9, 9, 9]\n".repeat(4 * faces.len());
            let scene = scene(&(faces.iter().map(|face| polygon(face)).collect::<String>() + &specks));
            let aimed = |count: usize| {
                let (origin, target) = to_an_edge(&faces, place, count, &mut random);
                ray(origin, target - origin)
            };
            let rays: Vec<_> = (0..ray_count().div_ceil(solids.len())).map(aimed).collect();
            for (backend, test) in tracers() {
                // Each kernel takes a while to compile, so a short run gives each solid its forced tests at one distance.
                let is_forced_on_gpu = backend == quadray::Backend::Gpu && test != quadray::InsideTest::Auto;
                if is_forced_on_gpu && ray_count() == RAYS && (distance == 0.0) == (index % 2 == 0) {
                    continue;
                }
                let is_leak = |hit: &&Option<quadray::Hit>| !hit.is_some_and(|hit| hit.t < 4.0);
                let leaks = cast(&scene, backend, test, &rays).iter().filter(is_leak).count();
                assert_eq!(leaks, 0, "solid {index}, {distance} away, {backend:?} {test:?}");
            }
        }
    }
}

/// Each solid is placed mirrored and stretched up to 1 to 30, and again sheared too, 200,000 from the origin.
#[test]
fn nor_from_its_stretched_and_mirrored_instances() {
    let (mut random, mut builder, mut rays) = (Random(13), SceneBuilder::new(), Vec::new());
    let (solids, mut objects) = (solids(), 0..);
    for (index, solid) in solids.iter().enumerate() {
        // Some meshes lie far from their own origin too.
        let own = [0.0, 3000.0][index % 2] * random.direction();
        let vertices: Vec<[f64; 3]> = solid.iter().flatten().map(|&corner| (own + corner).into()).collect();
        let mut indices = 0..;
        let faces: Vec<Vec<u32>> =
            solid.iter().map(|face| indices.by_ref().take(face.len()).collect()).collect();
        let mesh = Mesh::new(&vertices, &faces).unwrap();
        for (before, object) in [DMat3::IDENTITY, random.rotation()].into_iter().zip(&mut objects) {
            let stretch = DMat3::from_diagonal(DVec3::new(-3.0, 0.1, 1.0 + random.number().abs()));
            let (matrix, place) = (random.rotation() * stretch * before, 200_000.0 * random.direction());
            let translation = place - matrix * own;
            builder.transform(Transform::from_rows(
                [0, 1, 2].map(|row| matrix.row(row).extend(translation[row]).into()),
            ));
            builder.mesh(&mesh);
            rays.extend((0..ray_count().div_ceil(2 * solids.len())).map(|count| {
                let (origin, target) = to_an_edge(solid, DVec3::ZERO, count, &mut random);
                (ray(place + matrix * origin, matrix * (target - origin)), object)
            }));
        }
    }
    let (scene, (rays, objects)) =
        (builder.build().unwrap(), rays.into_iter().unzip::<_, u32, Vec<_>, Vec<_>>());
    for (backend, test) in tracers() {
        let hits = cast(&scene, backend, test, &rays).into_iter().zip(&objects);
        let leaks: Vec<_> = hits
            .filter(|&(hit, &object)| hit.map(|hit| hit.object) != Some(object))
            .map(|leak| leak.1)
            .collect();
        assert!(leaks.is_empty(), "{backend:?} {test:?}: {leaks:?}");
    }
}

#[test]
fn nor_between_a_cap_and_its_cylinder_or_cone() {
    let mut random = Random(12);
    for (distance, top_radius, scale) in
        [(0.0, 1.0, 1.0), (2e5, 1.0, 1.0), (0.0, 0.4, 1.0), (2e5, 0.4, 1.0), (0.0, 1.0, 1.5), (2e5, 0.4, 1.5)]
    {
        let (turn, place) = (random.rotation(), distance * random.direction());
        let stretch = DVec3::new(scale, 1.0, 1.0);
        let [base, top, translate, scale] =
            [-turn.z_axis, turn.z_axis, place, stretch].map(|point| point.to_array());
        let scene = scene(&format!(
            "object = [{{ type = 'cone', base = {base:?}, top = {top:?}, radius = 1, top_radius = {top_radius}, scale = {scale:?}, translate = {translate:?} }}]"
        ));
        let aimed = |_| {
            let (radius, height) = if random.number() < 0.0 { (1.0, -1.0) } else { (top_radius, 1.0) };
            let (origin, rim) = (
                0.3 * random.vector(),
                turn * (radius * DVec2::from_angle(4.0 * random.number())).extend(height),
            );
            ray(stretch * origin + place, stretch * (rim - origin))
        };
        let rays: Vec<_> = (0..ray_count() / 6).map(aimed).collect();
        for backend in BACKENDS {
            assert!(
                cast(&scene, backend, Default::default(), &rays).iter().all(Option::is_some),
                "{backend:?} {distance} {top_radius}"
            );
        }
    }
}
