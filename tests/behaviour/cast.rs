//! `quadray cast`, and the files that it reads and writes.

use crate::support::*;

const SCENE: &str = "
material.'=a, b' = {}
material.steel = {}
object = [
  { type = 'sphere', center = [9, 9, 9], radius = 1, material = '=a, b' },
  { type = 'box', min = [0, 0, 0], max = [1, 1, 1], material = 'steel' },
  { type = 'plane', point = [0, 0, -0.1234567890123456] },
]";

fn run(rays: impl AsRef<[u8]>, backend: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("scene.toml", SCENE);
    folder.write("rays.csv", rays);
    folder.run(&format!("cast scene.toml rays.csv --backend {backend}"))
}

#[test]
fn each_ray_gets_a_row() {
    let rays = "ox,oy,oz,dx,dy,dz\n0.5,0.5,3,0,0,-1e-200\n5,5,5,0,0,1\n0.5,0.5,0.5,7,0,0\n9,9,13,0,0,-2\n";
    for backend in ["cpu", "gpu"] {
        let expected = "hit,t,object,nx,ny,nz,cell,material\n1,2,1,0,0,1,,steel\n0,,,,,,,\n1,0.5,1,-1,0,0,,steel\n1,3,0,0,0,1,,\"'=a, b\"\n";
        assert_eq!(run(rays, backend).text(), expected);
        assert_eq!(run("ox,oy,oz,dx,dy,dz", backend).text().lines().count(), 1);
    }
    assert!(
        run("ox,oy,oz,dx,dy,dz\n5,5,0,0,0,-1", "cpu").text().ends_with("\n1,0.1234567890123456,2,0,0,1,,\n")
    );
}

#[test]
fn rays_are_read_as_spreadsheets_and_scripts_write_them() {
    let expected = run("ox,oy,oz,dx,dy,dz\n0.5,0.25,3,0,0,-1\n", "cpu").text();
    for text in [
        "\u{feff}OX, OY, OZ, DX, DY, DZ\r\n0.5, 0.25, 3, 0, 0, -1",
        "name,dz,dy,dx,oz,oy,ox\n\"a, \"\"b\"\"\nc\",-1,0,0,3,.25,5e-1\n",
        "Rays, 2026\n\nox;oy;oz;dx;dy;dz;\n;;;;;;\n0,5;0,25;3;0;0;-1;\n\n",
        "ox\toy\toz\tdx\tdy\tdz\n0.5\t0.25\t+3\t0\t0\t−1\n",
        "\"ox\",\"oy\",\"oz\",\"dx\",\"dy\",\"dz\"\n\"0,5\",\"0,25\",\"3\",\"0\",\"0\",\"-1\"\n",
        "# ox,oy,oz,dx,dy,dz\n# a note\n0.5,0.25,3,0,0,-1\n",
    ] {
        assert_eq!(run(text, "cpu").text(), expected, "{text}");
    }
}

#[test]
fn a_row_that_is_no_ray_is_refused_with_its_line() {
    for (row, message) in [
        ("1,2,3,0,0,0", "1: the direction must be finite, and not 0,0,0"),
        ("#DIV/0!,2,3,0,0,1", "1: this is no number"),
        ("1,2,3,0,1", "10: `dz` is empty"),
        ("1,2,nan,0,0,1", "5: `oz` needs a finite number, not `nan`"),
        ("1,2,1e31,0,0,1", "1: the origin must be finite, and within 1e30"),
        ("1,5,2,3,0,0,1", "1: this row has 7 fields, and the header only 6"),
        ("\"1,234\",2,3,0,0,1", "1: `ox` is `1,234`, whose `,` may separate thousands or decimals"),
        ("\"1,5\",2.5,3,0,0,1", "7: `oy` is `2.5`, but an earlier number has the other decimal mark"),
        ("1,\"2,3,0,0,1\n1,2,3,0,0,1", "3: a quote in this row is never closed"),
    ] {
        let outcome = run(format!("ox,oy,oz,dx,dy,dz\n1,2,3,0,0,1\n\n{row}\n"), "cpu");
        outcome.fails(2, &format!("rays.csv:4:{message}"));
        assert!(outcome.stdout.is_empty());
    }
    run("1,2,3,0,0,1", "cpu").fails(2, "rays.csv:1:1: there is no header");
    run("ox oy oz dx dy dz", "cpu").fails(2, "not by spaces");
    let noted = |note: &str| run(format!("ox,oy,oz,dx,dy,dz,note\n1,2,3,0,0,1,\"a\n{note}\n"), "cpu");
    assert_eq!(noted("second line, 2\"").text().lines().count(), 2);
    noted("1,2,3,0,0,1,b").fails(2, "2:13: a quote in this row is never closed");
    noted("1,2,3,0,0,1,b\"").fails(2, "2:13: a quote in this row is never closed");
    run("ox,oy,oz,dx,dy", "cpu").fails(2, "the header lacks dz");
    run("ox,oy,oz,dx,dy,dz,OX", "cpu").fails(2, "two columns named `ox`");
    let error = renderer(&scene(SCENE), quadray::Backend::Cpu, Default::default())
        .cast(&[ray([0.0; 3], [1.0; 3]), ray([0.0; 3], [0.0; 3])]);
    assert!(error.unwrap_err().to_string().starts_with("ray 1: the direction"));
}

#[test]
fn a_million_rays_come_back_in_order() {
    let rays: Vec<_> = (0..1_000_003)
        .map(|index| ray([0.5, 0.5, 1.25 + f64::from(index % 1009)], [0.0, 0.0, -1.0]))
        .collect();
    for backend in BACKENDS {
        let hits = cast(&scene(SCENE), backend, Default::default(), &rays);
        assert!(
            hits.iter().zip(&rays).all(|(hit, ray)| (hit.unwrap().t - (ray.origin[2] - 1.0)).abs() < 1e-5)
        );
    }
}

#[test]
fn a_min_distance_passes_over_nearer_hits_on_shapes_solids_and_cells() {
    let shapes = scene(
        "object = [{ type = 'sphere', radius = 1 }, { type = 'box', min = [2, -1, -1], max = [3, 1, 1] },
        { type = 'solid', region = '4 < x < 5 & y^2 + z^2 < 1' }, { type = 'quadric', equation = 'x - 6 = y^2 + z^2' },
        { type = 'cylinder', base = [8, 0, -1], top = [8, 0, 1], radius = 1 }, { type = 'plane', point = [10, 0, 0], normal = [1, 0, 0] }]",
    );
    let shells = "<geometry><surface id='1' type='sphere' coeffs='0 0 0 1'/><surface id='2' type='sphere' coeffs='0 0 0 2'/>
        <cell id='7' material='3' region='-1'/><cell id='8' material='4' region='1 -2'/></geometry>";
    let model = quadray::Scene::load(Folder::new().write("shells.xml", shells)).unwrap();
    let mut halved = quadray::Visibility::default();
    halved.cuts = vec![[-1.0, 0.0, 0.0, 0.0]];
    // The x and the object of each crossing of the x axis.
    let through_shapes = [(-1, 0), (1, 0), (2, 1), (3, 1), (4, 2), (5, 2), (6, 3), (7, 4), (9, 4), (10, 5)];
    for (scene, crossings) in [
        (&shapes, &through_shapes[..]),
        (&model, &[(-2, 1), (-1, 0), (1, 1), (2, 1)]),
        (&model.showing(&halved).unwrap(), &[(0, 0), (1, 1), (2, 1)]),
    ] {
        for (backend, start) in BACKENDS.into_iter().flat_map(|backend| [(backend, -3.0), (backend, -3e4)]) {
            let mut renderer = renderer(scene, backend, Default::default());
            // Every other distance is exactly that of a crossing, which is then passed over too.
            for reach in (-5..=22).map(|halves| 0.5 * f64::from(halves)) {
                let hits =
                    renderer.cast_beyond(&[ray([start, 0.0, 0.0], [2.0, 0.0, 0.0])], reach - start).unwrap();
                let found = hits[0].map(|hit| (((hit.t + start) * 1e4).round() / 1e4, hit.object));
                let mut expected = crossings.iter().map(|&(x, object)| (f64::from(x), object));
                assert_eq!(
                    found,
                    expected.find(|&(x, _)| x > reach),
                    "{backend:?} from {start}, beyond {reach}"
                );
            }
            assert_eq!(renderer.take_notes(), [""; 0]);
        }
    }
}

#[test]
fn a_min_distance_frees_rays_that_start_on_a_rounded_surface() {
    let folder = Folder::new();
    folder.write("a.obj", include_str!("cast/rays-from-rounded-surface.obj"));
    folder.write("a.csv", include_str!("cast/rays-from-rounded-surface.csv"));
    for backend in ["cpu", "gpu"] {
        let distances = |flag: &str| -> Vec<f64> {
            let hits = folder.run(&format!("cast a.obj a.csv --backend {backend} {flag}")).text();
            assert_eq!(hits.lines().count(), 101);
            hits.lines().filter_map(|row| row.split(',').nth(1)?.parse().ok()).collect()
        };
        assert!(backend == "gpu" || distances("").iter().filter(|&&t| t < 1e-5).count() > 30);
        assert_eq!(distances("--min-distance 1e-5"), [0.0; 0]);
    }
    for distance in ["-1e-5", "nan", "inf", "near"] {
        folder.run(&format!("cast a.obj a.csv --min-distance {distance}")).fails(2, "--min-distance");
    }
    assert!(
        renderer(&scene(SCENE), quadray::Backend::Cpu, Default::default()).cast_beyond(&[], -1.0).is_err()
    );
}
