//! OpenMC models. This file holds what their tests share.

mod check;
mod conformance;
mod findings;
mod first_view;
mod generate;
mod locating;
mod plots;
mod reading;
mod revolved;
mod slices;
mod tracing;
mod volumes;

use glam::DVec3;
use quadray::{Backend, InsideTest, Location, Scene};

use crate::support::*;

/// The seeds of a test's random models. `QUADRAY_MODELS` asks for another count.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("QUADRAY_MODELS").map_or(count, |count| count.parse().unwrap())
}

pub fn model(text: &str) -> Scene {
    Scene::load(Folder::new().write("geometry.xml", text)).unwrap_or_else(|error| panic!("{error}"))
}

/// As `locate` writes it.
fn fields(location: Option<Location>) -> String {
    location.map_or(",".into(), |found| {
        format!("{},{}", found.cell, found.material.map_or("void".into(), |id| id.to_string()))
    })
}

fn locate(scene: &Scene, backend: Backend, points: &[DVec3]) -> Vec<String> {
    let mut renderer = renderer(scene, backend, InsideTest::Auto);
    let found = renderer.locate(&points.iter().map(DVec3::to_array).collect::<Vec<_>>()).unwrap();
    assert_eq!(renderer.take_notes(), [""; 0]);
    found.into_iter().map(fields).collect()
}

#[track_caller]
fn expect_locations(scene: &Scene, cases: &[([f64; 3], &str)]) {
    for backend in BACKENDS {
        let found = locate(scene, backend, &cases.iter().map(|case| case.0.into()).collect::<Vec<_>>());
        assert_eq!(found, cases.iter().map(|case| case.1).collect::<Vec<_>>(), "{backend:?}");
    }
}

/// Universes 1 to `count`, each one cell of that id and material.
fn plain_universes(count: u32) -> String {
    (1..=count).map(|id| format!("<cell id='{id}' universe='{id}' material='{id}'/>")).collect()
}
