//! A scene's cells, materials, overlaps and gaps.

use glam::DVec3;
use quadray::{Backend, CheckOptions, ColorBy, Error, FaultKind, InsideTest, Scene, Visibility};

use crate::support::*;

/// Cell 7 is a ball of universe 5, in which the half-spaces x < 0.5 and x > 0 overlap. Around it there is a
/// gap from the radius 2 to 2.25, and then void.
const FAULTY: &str = "<model><geometry>
<surface id='1' type='sphere' coeffs='0 0 0 2'/><surface id='2' type='sphere' coeffs='0 0 0 2.25'/>
<surface id='3' type='sphere' coeffs='0 0 0 4' boundary='vacuum'/>
<surface id='4' type='x-plane' coeffs='0.5'/><surface id='5' type='x-plane' coeffs='0'/>
<cell id='7' name='core' fill='5' region='-1'/><cell id='8' material='void' region='2 -3'/>
<cell id='11' universe='5' material='30' region='-4'/><cell id='12' universe='5' material='20' region='5'/>
</geometry><materials><material id='30' name='fuel'/></materials></model>";

pub fn faulty_model() -> Scene {
    Scene::load(Folder::new().write("model.xml", FAULTY)).unwrap()
}

fn few_rays() -> CheckOptions {
    let mut options = CheckOptions::default();
    options.rays = 500;
    options
}

#[test]
fn a_check_finds_and_measures_what_is_shown() {
    let model = faulty_model();
    let report = model.check(&few_rays()).unwrap();
    let [overlap, gap] = &report.faults[..] else { panic!("{report:#?}") };
    assert!(report.rays >= 500 && report.is_complete);

    assert_eq!((overlap.kind, overlap.universe, overlap.lattice), (FaultKind::Overlap, Some(5), None));
    assert!(
        overlap.cells == [11, 12] && overlap.surfaces == [4, 5] && overlap.path == ["universe 0, cell 7"]
    );
    assert!((overlap.thickness - 0.5).abs() < 1e-6 && (0.0..0.5).contains(&overlap.point[0]));
    assert_eq!(overlap.to_string(), "overlap of cells 11 and 12 in universe 5, 0.5 thick");
    assert!(gap.kind == FaultKind::Gap && gap.cells == [7, 8] && gap.path.is_empty());
    assert!((gap.thickness - 0.25).abs() < 1e-3 && (2.0..2.25).contains(&DVec3::from(gap.point).length()));

    let kinds = |scene: &Scene, options: &CheckOptions| {
        scene.check(options).unwrap().faults.iter().map(|fault| fault.kind).collect::<Vec<_>>()
    };
    let (mut left_part, mut tolerant) = (Visibility::default(), few_rays());
    (left_part.cuts, tolerant.tolerance) = (vec![[1.0, 0.0, 0.0, 1.0]], 0.3);
    assert_eq!(kinds(&model.showing(&left_part).unwrap(), &few_rays()), [FaultKind::Gap]);
    assert_eq!(kinds(&model, &tolerant), [FaultKind::Overlap]);
    assert_eq!(kinds(&scene("object = [{ type = 'plane' }]"), &few_rays()), []);
}

#[test]
fn a_check_refuses_options_that_make_no_sense() {
    for (rays, tolerance) in [(1, f64::NAN), (1, -1.0), (1, f64::INFINITY), (u64::MAX, 0.0)] {
        let mut options = CheckOptions::default();
        (options.rays, options.tolerance) = (rays, tolerance);
        assert!(matches!(faulty_model().check(&options), Err(Error::Input(_))));
    }
}

#[test]
fn a_model_lists_its_cells_and_materials() {
    let model = faulty_model();
    let cells = model.cells();
    let rows: Vec<_> = cells
        .iter()
        .map(|cell| (cell.id, cell.name.as_deref(), cell.universe, &cell.materials[..], cell.fill_universe))
        .collect();
    assert_eq!(
        rows,
        [
            (7, Some("core"), 0, &[][..], Some(5)),
            (8, None, 0, &[None], None),
            (11, None, 5, &[Some(30)], None),
            (12, None, 5, &[Some(20)], None)
        ]
    );
    let materials: Vec<_> =
        model.materials().into_iter().map(|material| (material.id, material.name)).collect();
    assert_eq!(materials, [(Some(20), None), (Some(30), Some("fuel".into()))]);

    let hit =
        cast(&model, Backend::Cpu, InsideTest::Auto, &[ray([9.0, 0.0, 0.0], [-1.0, 0.0, 0.0])])[0].unwrap();
    assert_eq!(cells[hit.object as usize].id, 12);
    assert!(Scene::gallery("reactor").unwrap().cells().iter().any(|cell| cell.fill_lattice.is_some()));
}

#[test]
fn any_other_scene_lists_its_named_materials() {
    let balls = scene(
        "material.red = { color = [1, 0, 0] }
         object = [{ type = 'sphere', radius = 1, material = 'red' }, { type = 'plane', material = { color = 0.5 } }]",
    );
    let mut by_object = Visibility::default();
    by_object.color_by = ColorBy::Cell;
    for scene in [balls.showing(&by_object).unwrap(), balls] {
        let listed: Vec<_> = scene.materials().into_iter().map(|it| (it.id, it.name, it.color)).collect();
        assert_eq!(listed, [(None, Some("red".into()), [1.0, 0.0, 0.0])]);
        assert_eq!(scene.cells(), []);
    }
}
