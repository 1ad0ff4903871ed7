//! `verify` fails where both back ends agree on a shape that is not the one written.

use std::sync::Arc;

use super::*;
use crate::formats::{Format, Source};
use crate::scene::Geometry;
use crate::shapes::Shape;
use crate::{Backend, RendererOptions, Scene};

const BALL: &str = "object = [{ type = 'quadric', equation = 'x^2 + 2y^2 + z^2 = 1', rotate = [10, 20, 30], translate = [4, 0, 1] }]";

/// The kinds of fault that `verify` finds with the oracle as its subject.
fn faults(scene: &Scene) -> Vec<Verdict> {
    let mut renderer =
        Renderer::new(scene, &RendererOptions { backend: Backend::Cpu, ..Default::default() }).unwrap();
    let picture = RenderOptions { size: Some([32, 32]), ..Default::default() };
    let report = verify(&mut renderer, &Plan { picture, rays: 0, seed: 1, worst: 1024 }).unwrap();
    let mut verdicts: Vec<_> =
        report.worst.iter().filter(|found| found.is_fault()).map(|found| found.verdict).collect();
    verdicts.sort();
    verdicts.dedup();
    verdicts
}

fn shrunk(mut scene: Scene) -> Scene {
    match &mut Arc::make_mut(&mut scene.objects.primitives)[0].geometry {
        Geometry::Shape(Shape::Quadric(quadric)) => quadric.constant *= 0.998,
        Geometry::Solid(solid) => Arc::make_mut(solid).surfaces[0].constant *= 0.998,
        _ => unreachable!(),
    }
    scene
}

#[test]
fn a_surface_that_was_prepared_wrongly_is_off_its_equation() {
    let model = "<geometry><surface id='1' type='quadric' coeffs='1 2 1 0.5 0 0 0 0 0 -1'/><cell id='1' material='1' region='-1' universe='1'/>
        <surface id='2' type='sphere' coeffs='90 0 0 3'/><cell id='2' fill='1' region='-2' translation='90 0 0' rotation='10 20 30'/></geometry>";
    for scene in [
        Scene::from_toml(BALL),
        Scene::from_toml(
            &BALL
                .replace("'quadric', equation", "'solid', region")
                .replace("= 1'", "< 1'")
                .replace("[4,", "[400,"),
        ),
        Format::OpenMc.read(&Source::new("model", model), None),
    ] {
        let scene = scene.unwrap();
        assert_eq!(faults(&scene), []);
        assert!(faults(&shrunk(scene)).contains(&Verdict::Fault("the hit is off the equation as written")));
    }
}

#[test]
fn a_surface_that_has_vanished_is_missed() {
    let mut scene = Scene::from_toml(BALL).unwrap();
    scene.objects.primitives = Arc::default();
    assert_eq!(faults(&scene), [Verdict::Fault("an equation as written was missed")]);
}
