//! Locates points in a model, and casts rays through it with parts hidden and cut away.

use quadray::{Backend, ColorBy, Error, Faults, Hidden, Location, Ray, Scene, Visibility};

use super::{input, on};

fn ids(location: Option<Location>) -> Option<(u32, Option<u32>)> {
    location.map(|location| (location.cell, location.material))
}

#[test]
fn points_are_located_whatever_is_hidden() {
    let mut visibility = Visibility::default();
    (visibility.hidden, visibility.color_by) = (vec![Hidden::Material("fuel".into())], ColorBy::Cell);
    let model = Scene::load(input("model")).unwrap().showing(&visibility).unwrap();
    let points = [[-4.0, -3.0, 0.0], [-1.9, -3.9, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 9.0]];
    let found: Vec<_> = on(Backend::Cpu, &model).locate(&points).unwrap().into_iter().map(ids).collect();
    assert_eq!(found, [Some((11, Some(1))), Some((14, None)), Some((34, Some(2))), None]);
    assert_eq!(on(Backend::Cpu, &Scene::load(input("all.nff")).unwrap()).locate(&points).unwrap(), [None; 4]);
}

#[test]
fn a_ray_passes_what_is_hidden_or_cut_away() {
    let model = Scene::load(input("model")).unwrap();
    let down = Ray { origin: [-4.0, -3.0, 5.0], direction: [0.0, 0.0, -1.0] };
    for (hidden, cuts, expected) in [
        (vec![], vec![], (4.0, 11, 12, 3)),
        (vec!["material:water".parse().unwrap()], vec![], (4.3, 10, 11, 1)),
        (vec![Hidden::Cell(12)], vec![[0.0, 0.0, 2.0, -1.0]], (4.5, 10, 11, 1)),
    ] {
        let mut visibility = Visibility::default();
        (visibility.hidden, visibility.cuts) = (hidden, cuts);
        let hit = on(Backend::Cpu, &model.showing(&visibility).unwrap()).cast(&[down]).unwrap()[0].unwrap();
        let (t, object, cell, material) = expected;
        assert!((hit.t - t).abs() < 1e-12, "{hit:?}");
        assert_eq!((hit.object, ids(hit.location)), (object, Some((cell, Some(material)))));
    }
    let no_ray = Ray { direction: [0.0; 3], ..down };
    assert!(matches!(on(Backend::Cpu, &model).cast(&[no_ray]), Err(Error::Input(_))));
}

#[test]
fn faults_can_be_shown_alone() {
    let mut visibility = Visibility::default();
    visibility.faults = Faults::Alone;
    let faults = Scene::load(input("faulty.xml")).unwrap().showing(&visibility).unwrap();
    let along_x = Ray { origin: [-9.0, 0.0, 0.0], direction: [1.0, 0.0, 0.0] };
    assert!((on(Backend::Cpu, &faults).cast(&[along_x]).unwrap()[0].unwrap().t - 9.0).abs() < 1e-12);
}

#[test]
fn what_is_hidden_is_parsed_printed_and_checked() {
    for (text, hidden) in [("material:4", Hidden::Material("4".into())), ("cell:7", Hidden::Cell(7))] {
        assert!(text.parse::<Hidden>().unwrap() == hidden && hidden.to_string() == text);
    }
    assert!(matches!("fuel".parse::<Hidden>(), Err(Error::Input(_))));
    let mut visibility = Visibility::default();
    visibility.hidden.push(Hidden::Cell(999));
    assert!(matches!(Scene::load(input("model")).unwrap().showing(&visibility), Err(Error::Input(_))));
}
