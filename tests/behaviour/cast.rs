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
