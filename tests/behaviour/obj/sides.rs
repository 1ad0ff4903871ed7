//! Faces that are written twice, once for each side.

use super::*;

#[test]
fn the_face_that_faces_the_ray_is_seen() {
    let folder = Folder::new();
    folder.write("a.mtl", "newmtl back\nKd 1 0 0\nnewmtl front\nKd 0 1 0\n");
    let copy = SQUARE.replace(" 0\n", " -0.0\n");
    for faces in [
        "usemtl back\nf 4 3 2 1\nusemtl front\nf 1 2 3 4",
        "usemtl front\nf 3 4 1 2\nusemtl back\nf 2 1 4 3",
        "usemtl back\nf 5 8 7 6\nusemtl front\nf 1 2 3 4",
    ] {
        folder.write("mesh.obj", format!("mtllib a.mtl\n{SQUARE}{copy}{faces}\n"));
        let (green, red) = ([0.0, 1.0, 0.0], [1.0, 0.0, 0.0]);
        for (keys, expected) in [
            ("", green),
            ("rotate = [170, 20, 0]", red),
            ("scale = [-1, 1, 1]", green),
            ("scale = [1, 1, -1]", red),
        ] {
            expect_color(&in_flat_light(&folder, keys), [0.1, 0.2], expected);
        }
    }
    // Faces that wind the same way are no pair, and the first is seen from both sides.
    folder.write(
        "mesh.obj",
        format!("mtllib a.mtl\n{SQUARE}usemtl back\nf 1 2 3 4\nusemtl front\nf 2 3 4 1\n"),
    );
    for keys in ["", "rotate = [180, 0, 0]"] {
        expect_color(&in_flat_light(&folder, keys), [0.1, 0.2], [1.0, 0.0, 0.0]);
    }
}

#[test]
fn a_two_sided_mesh_of_warped_faces_is_watertight_from_both_sides() {
    let (folder, mut random, outward) = (Folder::new(), Random(5), ball(30, true));
    let reversed = |line: &str| {
        Some(format!("f {}\n", line.strip_prefix("f ")?.split(' ').rev().collect::<Vec<_>>().join(" ")))
    };
    let inward: String = outward.lines().filter_map(reversed).collect();
    let scene = load(&folder, "mesh.obj", &format!("{outward}{inward}"));
    let leaving: Vec<_> = (0..10_000).map(|_| ray(0.1 * random.vector(), random.direction())).collect();
    let entering: Vec<_> = (0..10_000).map(|_| random.direction()).map(|way| ray(-3.0 * way, way)).collect();
    for (backend, test) in tracers() {
        for (rays, faces) in [(&entering, 0..900), (&leaving, 900..1800)] {
            let hits = cast(&scene, backend, test, rays);
            assert!(
                hits.iter().all(|hit| hit.is_some_and(|hit| faces.contains(&hit.object))),
                "{backend:?} {test:?}"
            );
        }
    }
    folder.run("verify mesh.obj --size 80x60 --rays 10000").text();
}
