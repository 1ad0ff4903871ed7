//! `explain`, against examples that were worked on paper from the formulas of `docs/method.md`.

use crate::support::*;

/// The output, with one space between words.
fn explain(objects: &str, flags: &str) -> String {
    let folder = Folder::new();
    folder.write("a.toml", objects);
    let text = folder.run(&format!("explain a.toml {flags}")).text();
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

/// Each of `lines` must begin a line of `text`, in that order, and end there or at a `;`.
#[track_caller]
fn assert_has(text: &str, lines: &[&str]) {
    let mut rest = text.lines();
    for line in lines {
        let is_it = |found: &str| {
            found.strip_prefix(line).is_some_and(|after| after.is_empty() || after.starts_with(';'))
        };
        assert!(rest.any(is_it), "no `{line}` in its place in:\n{text}");
    }
}

fn quadric(keys: &str) -> String {
    format!("object = [{{ type = 'quadric', {keys} }}]")
}

#[test]
fn a_quadric_has_its_matrix_its_quadratic_both_roots_and_its_normal() {
    // With d = (0.6, 0, -0.8) and p = (-2, 1, 6), f = 2x² + 2xy - 4z + 12 is 0.72 t² - 0.4 t - 8. Its roots are
    // (0.4 ± sqrt(23.2)) / 1.44. At the second, x = (0.1735991, 1, 3.101868).
    let text = explain(&quadric("equation = '2x^2 + 2xy + 12 = 4z'"), "--ray -2,1,6,3,0,-4");
    assert_has(
        &text,
        &[
            "d [0.6, 0, -0.8]",
            "Object 0: hyperbolic paraboloid",
            "Q 2 1 0 0",
            "1 0 0 0",
            "0 0 0 -2",
            "0 0 -2 12",
            "a = dᵀQd 0.72",
            "b = 2 dᵀQp -0.4",
            "c = pᵀQp -8",
            "discriminant b² - 4ac = 23.2",
            "t1 -3.06711; not ahead of p, since t ≤ 0",
            "t2 3.622665; the hit",
            "x = p + t d [0.1735991, 1, 3.101868]",
            "Qx [1.347198, 0.1735991, -2, 5.796264]",
            "normal [0.5572323, 0.0718046, -0.8272462]",
        ],
    );
}

#[test]
fn a_moved_quadric_is_in_the_scene_s_coordinates_and_each_kind_of_root_is_named() {
    // The ball about (1, 2, 3) of radius 2, whichever way it is made.
    let rows = [
        "Q 1 0 0 -1",
        "0 1 0 -2",
        "0 0 1 -3",
        "-1 -2 -3 10",
        "b = 2 dᵀQp -14",
        "c = pᵀQp 45",
        "t1 5; the hit",
        "t2 9; farther",
    ];
    for objects in [
        quadric("equation = 'x^2 + y^2 + z^2 = 4', rotate = [20, 30, 40], translate = [1, 2, 3]"),
        "object = [{ type = 'sphere', center = [1, 2, 3], radius = 2 }]".into(),
        "object = [{ type = 'solid', region = '(x - 1)^2 + (y - 2)^2 + (z - 3)^2 < 4 & z > 2' }]".into(),
    ] {
        assert_has(&explain(&objects, "--ray 1,2,10,0,0,-1"), &rows);
    }
    let ball = quadric("equation = 'x^2 + y^2 + z^2 = 1'");
    assert_has(
        &explain(&ball, "--ray 2,0,5,0,0,-1"),
        &["first hit none", "discriminant b² - 4ac = -12; it is negative, so the ray misses"],
    );
    assert_has(
        &explain(&ball, "--ray 1,0,5,0,0,-1"),
        &["discriminant b² - 4ac = 0; the ray grazes the surface at a double root", "t1 5"],
    );
    let bowl = quadric("equation = 'x^2 + y^2 + z^2 = 1', bounds = { max = [1, 1, 0] }");
    assert_has(
        &explain(&bowl, "--ray 0,0,5,0,0,-1"),
        &["t1 4; beyond the object's ends or bounds", "t2 6; the hit"],
    );
    assert_has(
        &explain(&quadric("equation = 'z = x^2 + y^2'"), "--ray 1,1,5,0,0,-1"),
        &["a = dᵀQd 0", "b = 2 dᵀQp -1", "c = pᵀQp 3", "t1 3; the hit"],
    );
    assert_has(
        &explain(&ball, "--ray 0,0,5,0,0,-1 --cut 0,0,1,0"),
        &["t1 4; cut away, or outside the graph's box"],
    );
    let text = explain(&ball, "--ray 0.6,0,1e8,0,0,-1");
    assert!(
        text.contains("traced t 99999999.2")
            && text.contains("rounding has spoilt it")
            && !text.contains("grazes"),
        "{text}"
    );
    let can = "object = [{ type = 'solid', region = 'x^2 + y^2 < 1 & 0 < z < 2' }]";
    assert_has(
        &explain(can, "--ray 5,0,3,-1,0,0"),
        &[
            "t none: the ray is parallel to the plane",
            "Its elliptic cylinder",
            "t1 4; not where the solid is seen",
        ],
    );
    let far = "object = [{ type = 'sphere', center = [1e9, 0, 0], radius = 1 }]";
    assert_has(&explain(far, "--ray 1e9,0,5,0,0,-1"), &["traced t 4; the plain formula loses digits here"]);
}

/// It lies in the plane 3y + 4z = 12, over the triangle (0, 0), (4, 0), (0, 4).
const TRIANGLE: &str = "object = [{ type = 'polygon', vertices = [[0, 0, 3], [4, 0, 3], [0, 4, 0]] }]";

#[test]
fn a_polygon_has_its_areas_its_plane_and_its_t() {
    assert_has(
        &explain(TRIANGLE, "--ray 1,2,9,0,0,-1"),
        &[
            "v1 [4, 0, 3]",
            "A, on yz 0",
            "B, on zx 12",
            "C, on xy 16",
            "n [0, 0.6, 0.8]",
            "D -2.4",
            "n·p + D 6",
            "n·d -0.8",
            "t -(n·p + D) / n·d = 7.5",
            "x = p + t d [1, 2, 1.5]",
            "dropped axis z, since |C| is the largest; u = x and v = y",
            "(u, v) [1, 2]",
        ],
    );
    assert_has(&explain(TRIANGLE, "--ray 1,2,9,1,0,0"), &["t none: the ray is parallel to the plane"]);
    assert_has(
        &explain(TRIANGLE, "--ray 1,2,9,0,0,1"),
        &["t -(n·p + D) / n·d = -7.5; not ahead of p, since t ≤ 0"],
    );
}

#[test]
fn method_1_has_each_edge_s_plane() {
    // e1 = (-4, 4, -3) × (0, 0.6, 0.8), and x - v1 = (-3, 2, -1.5).
    assert_has(
        &explain(TRIANGLE, "--ray 1,2,9,0,0,-1 --inside-test planes"),
        &[
            "edge 0 e = [0, -3.2, 2.4] gives -10; inside",
            "edge 1 e = [5, 3.2, -2.4] gives -5; inside",
            "edge 2 e = [-5, 0, 0] gives -5; inside",
            "the point is inside; the hit",
        ],
    );
    assert_has(
        &explain(TRIANGLE, "--ray 3,2,9,0,0,-1 --inside-test planes"),
        &["edge 1 e = [5, 3.2, -2.4] gives 5; outside", "the point is outside; a miss"],
    );
}

#[test]
fn method_2_has_each_edge_s_line_in_either_winding_and_the_boundary_is_inside() {
    assert_has(
        &explain(TRIANGLE, "--ray 1,2,9,0,0,-1 --inside-test edges"),
        &[
            "edge 0 a, b, c = [0, -4, 0] gives -8; inside",
            "edge 1 a, b, c = [4, 4, -16] gives -4; inside",
            "edge 2 a, b, c = [-4, 0, 0] gives -4; inside",
        ],
    );
    let clockwise = TRIANGLE.replace("[4, 0, 3], [0, 4, 0]", "[0, 4, 0], [4, 0, 3]");
    assert_has(
        &explain(&clockwise, "--ray 2,2,9,0,0,-1 --inside-test edges"),
        &[
            "C, on xy -16",
            "edge 1 a, b, c = [4, 4, -16] gives 0; on the edge",
            "the point is inside; the hit",
        ],
    );
}

/// In the plane x = 1, so that u = y and v = z: an M, with a hole in its right leg.
const M: &str = "[[object]]\ntype = 'polygon'
    vertices = [[1, 0, 0], [1, 8, 0], [1, 8, 4], [1, 4, 1], [1, 0, 4]]\nholes = [[[1, 6, 1], [1, 7, 1], [1, 7, 3]]]";

#[test]
fn haines_s_test_has_each_crossing() {
    assert_has(
        &explain(M, "--ray 5,1,2,-1,0,0 --inside-test crossings"),
        &[
            "A, on yz 40",
            "dropped axis x, since |A| is the largest; u = y and v = z",
            "edge 0 lies below",
            "edge 1 is crossed, at u = 8",
            "edge 2 is crossed, at u = 5.333333",
            "edge 3 is crossed, at u = 2.666667",
            "edge 4 passes behind the point, at u = 0",
            "edge 5 lies below",
            "edge 6 is crossed, at u = 7",
            "edge 7 is crossed, at u = 6.5",
            "crossings 5",
            "the point is inside; the hit",
        ],
    );
    assert_has(&explain(M, "--ray 5,4,2,-1,0,0"), &["crossings 4", "the point is outside; a miss"]);
}

#[test]
fn weiler_s_test_has_each_turn() {
    assert_has(
        &explain(M, "--ray 5,1,2,-1,0,0 --inside-test angle"),
        &[
            "edge 0 from quadrant III to IV: +1",
            "edge 1 from quadrant IV to I: +1",
            "edge 2 from quadrant I to IV: -1",
            "edge 3 from quadrant IV to II: +2",
            "edge 4 from quadrant II to III: +1",
            "quadrants 4",
            "the point is inside; the hit",
        ],
    );
    assert_has(
        &explain(M, "--ray 5,6.8,1.5,-1,0,0 --inside-test angle"),
        &["quadrants 8", "the point is outside; a miss"],
    );
}

#[test]
fn the_tree_has_the_rays_that_render_counts_for_that_pixel() {
    let (folder, mut random) = (Folder::new(), Random(3));
    for name in ["glass", "solids", "showpiece", "reactor", "z=x*y"] {
        for _ in 0..5 {
            let (x, y, flags) = (20 + random.below(24), 12 + random.below(16), "--size 64x36 --depth 4");
            let text = folder.run(&format!("explain {name} --pixel {x},{y} {flags}")).text();
            let render = format!("render {name} --region {x},{y},1,1 {flags} --samples 1 --backend cpu");
            let counts = folder.run(&format!("{render} -o a.png --count --stats -")).json();
            let count =
                |role: &str| text.lines().filter(|line| line.split_whitespace().next() == Some(role)).count();
            let counted =
                ["shadow", "reflect", "refract"].map(|kind| counts["rays"][kind].as_u64().unwrap() as usize);
            assert_eq!(["shadow", "mirror", "glass"].map(count), counted, "{text}");
            assert!(!text.contains("loses digits"), "{text}");

            folder.run(&format!("{render} -o a.exr --show depth")).text();
            let depth = f64::from(folder.image("a.exr").into_rgb32f()[(0, 0)][0]);
            let t = text
                .split(" at t = ")
                .nth(1)
                .map_or(0.0, |rest| rest.lines().next().unwrap().parse().unwrap());
            assert!((t - depth).abs() <= 1e-6 * depth, "{depth}\n{text}");
        }
    }
}

#[test]
fn a_surface_in_a_turned_fill_is_given_in_the_model_s_coordinates() {
    let folder = Folder::new();
    // The cylinder about z of radius 1 comes to lie along y, through (5, 0, 0).
    folder.write("a.xml", "<geometry><surface id='1' type='z-cylinder' coeffs='0 0 1'/><surface id='2' type='sphere' coeffs='0 0 0 9'/>
        <cell id='7' universe='1' material='1' region='-1'/><cell id='8' universe='1' material='void' region='1'/>
        <cell id='9' fill='1' region='-2' rotation='90 0 0' translation='5 0 0'/></geometry>");
    let text = folder.run("explain a.xml --ray 5,0,4,0,0,-1").text();
    let text: String =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect();
    assert_has(
        &text,
        &[
            "Cell 7: solid, at its elliptic cylinder",
            "Q 1 0 0 -5",
            "0 0 0 0",
            "0 0 1 0",
            "-5 0 0 24",
            "t1 3; the hit",
        ],
    );
}

#[test]
fn another_object_can_be_chosen_and_mistakes_are_refused() {
    let objects =
        "object = [{ type = 'disk', radius = 2, center = [0, 0, 1] }, { type = 'sphere', radius = 0.5 }]";
    assert_has(
        &explain(objects, "--ray 0,1,5,0,0,-1"),
        &["Object 0: disk", "radii from it 0.5", "the point is inside; the hit"],
    );
    assert_has(
        &explain(objects, "--ray 0,0,5,0,0,-1 --object 1"),
        &["t1 4.5; a hit, but object 0 is nearer"],
    );
    let folder = Folder::new();
    folder.write("a.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 1 3 4\n");
    let text = folder.run("explain a.obj --ray 0.7,0.2,1,0,0,-1 --object 1").text();
    assert!(text.contains("Object 1: convex polygon") && text.contains("outside; a miss"), "{text}");
    folder.run("explain quadrics").fails(2, "--pixel");
    folder.run("explain quadrics --pixel 64,0 --size 64x36").fails(2, "outside the 64x36 picture");
    folder.run("explain quadrics --ray 0,0,0,0,0,0").fails(2, "not 0,0,0");
    folder.run("explain z=1 --pixel 0,0 --object 1").fails(2, "there is no object 1");
}
