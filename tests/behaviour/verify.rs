//! `quadray verify` passes a sound kernel and fails a faulty one.

use glam::DVec3;

use crate::support::*;

const QUICK: &str = "--size 96x54 --rays 5000";

/// Runs `verify` on a kernel in one of whose shaders `old` has become `new`.
fn with_fault(folder: &Folder, scene: &str, shader: &str, [old, new]: [&str; 2]) -> Outcome {
    let text = shader_text(shader);
    assert!(text.contains(old));
    folder.write(&format!("{shader}.wgsl"), text.replace(old, new));
    folder.run(&format!("verify {scene} {QUICK} --shaders . -o difference.png"))
}

#[test]
fn it_passes_on_the_gallery_under_every_inside_test() {
    let verify =
        |flags: &str| Folder::new().run(&format!("verify --size 160x90 --rays 30000 {flags}")).text();
    let text = verify("");
    assert!(gallery().iter().all(|name| text.contains(&format!("# {name}, aimed rays"))));
    assert!(text.ends_with("# Passed\n"));
    // Between them, these scenes have convex and concave outlines, holes and glass.
    for test in ["planes", "crossings", "angle"] {
        assert!(verify(&format!("polygons glass --inside-test {test}")).ends_with("# Passed\n"));
    }
}

/// At this size `hall` has a path that grazes a lamp, and `showpiece` rays that leave the floor at the edge of its inlay.
#[test]
fn it_passes_at_the_default_size() {
    // The second is the picture that `bench` verifies.
    for flags in ["showpiece hall", "hall --size 128x128 --samples 1"] {
        assert!(Folder::new().run(&format!("verify {flags} --rays 100")).text().ends_with("# Passed\n"));
    }
}

/// Every type, at random sizes and angles, near the origin and far from it.
#[test]
fn it_passes_on_random_scenes() {
    let objects = [
        "type = 'sphere'\nradius = 1",
        "type = 'box'\nmin = [0, 0, 0]\nmax = [1, 2, 0.01]",
        "type = 'cone'\ntop = [0.3, 0.2, 2]\nradius = 0.7",
        "type = 'cylinder'\ntop = [3, 0, 9]\nradius = 0.05",
        "type = 'polygon'\nvertices = [[0, 0, 0], [2, 0, 0], [0.3, 0.4, 0], [0, 2, 0]]",
        "type = 'quadric'\nequation = 'z = x^2 - 3y^2'\nbounds = { min = [-1, -1, -1], max = [1, 1, 1] }",
        "type = 'quadric'\nequation = 'x^2 + xy + y^2 = z^2'\nbounds = { min = [-1, -1, -1], max = [1, 1, 2] }",
        "type = 'quadric'\nequation = 'x^2 + y^2 - z^2 = 0.01'",
        "type = 'plane'",
    ];
    let mut random = Random(15);
    for (distance, count) in [(0.0, 7), (3e4, 7), (0.0, 9), (1e6, 9)] {
        let place = distance * random.direction();
        let object = |index: usize| {
            let scale =
                (1.0 + f64::from(index as u8 % 2) * 0.5 * random.vector()) * 10f64.powf(random.number());
            let [scale, rotate, translate] = [scale, 180.0 * random.vector(), place + 8.0 * random.vector()]
                .map(|vector| vector.to_array());
            format!(
                "[[object]]\n{}\nscale = {scale:?}\nrotate = {rotate:?}\ntranslate = {translate:?}\n",
                objects[index % count]
            )
        };
        let text: String = (0..4 * count).map(object).collect();
        let outcome =
            Outcome::of(Folder::new().command("verify - --size 200x150 --rays 60000"), text.as_bytes());
        assert_eq!(outcome.status, 0, "{}", String::from_utf8_lossy(&outcome.stdout));
    }
}

#[test]
fn it_fails_on_hits_that_are_off_by_a_thousandth() {
    for (scene, shader, change) in [
        ("polygons", "plane", ["-n_dot_p_plus_d / n_dot_d;", "-n_dot_p_plus_d / n_dot_d * 1.001;"]),
        ("polygons", "plane", ["-n_dot_p_plus_d / n_dot_d;", "-n_dot_p_plus_d / n_dot_d * 0.999;"]),
        ("glass", "sphere", ["let roots = solve", "let roots = 1.001 * solve"]),
        ("quadrics", "quadric", ["add_crossing(crossing, t.", "add_crossing(crossing, 1.001 * t."]),
    ] {
        let folder = Folder::new();
        let outcome = with_fault(&folder, scene, shader, change);
        let report = String::from_utf8(outcome.stdout).unwrap();
        assert!(
            outcome.status == 1
                && report.contains("# FAILED")
                && report.contains("the hit is off its surface"),
            "{report}"
        );
        assert!(folder.image("difference.png").into_rgb8().pixels().any(|pixel| pixel.0 == [255, 0, 0]));

        // `cast` reads the report as it is, and gives the oracle's answers that stand in it.
        let hits =
            Outcome::of(folder.command(&format!("cast {scene} - --backend cpu")), report.as_bytes()).text();
        let column = |text: &str, index: usize| -> Vec<f64> {
            text.lines()
                .filter(|line| !line.starts_with('#'))
                .skip(1)
                .map(|line| line.split(',').nth(index).unwrap().parse().unwrap_or(0.0))
                .collect()
        };
        assert_eq!(column(&hits, 1).len(), 3);
        assert!(column(&hits, 1).iter().zip(column(&report, 14)).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}

#[test]
fn it_fails_on_cracks_fat_edges_and_wrong_normals() {
    for (shader, change, fault) in [
        ("polygon", ["!polygon_settle(polygon, at, along_ray(ray), error)", "true"], "a surface was missed"),
        (
            "polygon",
            ["point_error(ray, header.size);", "point_error(ray, header.size) + 1e-3 * header.size;"],
            "beyond its shape's edge",
        ),
        (
            "plane",
            ["Surface(point, plane.normal,", "Surface(point, normalize(plane.normal + 1e-3),"],
            "the normal is wrong",
        ),
    ] {
        let outcome = with_fault(&Folder::new(), "polygons", shader, change);
        assert!(outcome.status == 1 && String::from_utf8(outcome.stdout).unwrap().contains(fault), "{fault}");
    }
}

#[test]
fn it_fails_on_wrong_shading() {
    for (scene, shader, change) in [
        (
            "polygons",
            "whitted",
            ["diffuse * elevation + highlight", "diffuse * elevation * 1.01 + highlight"],
        ),
        ("glass", "media", ["0.5 * (across * across + along * along)", "across * across"]),
        ("glass", "attenuation", ["select(tint, tint * tint, crossing.count == 2u && !is_cut_out)", "tint"]),
        ("quadrics", "whitted", ["1.0), material.shininess)", "1.0), 1.1 * material.shininess)"]),
        (
            "hall",
            "bsdf",
            ["vec4f(bsdf.diffuse, bsdf.lobe_pmf.x)", "vec4f(1.01 * bsdf.diffuse, bsdf.lobe_pmf.x)"],
        ),
        (
            "showpiece",
            "whitted",
            ["distance = frame.occlusion_reach", "distance = 0.5 * frame.occlusion_reach"],
        ),
    ] {
        let folder = Folder::new();
        let outcome = with_fault(&folder, scene, shader, change);
        let report = String::from_utf8(outcome.stdout).unwrap();
        assert!(outcome.status == 1 && report.contains("the shading is wrong"), "{change:?}\n{report}");
        assert_eq!(report.matches(" 0 faults").count(), 2, "the first hits are sound\n{report}");
        assert!(folder.image("difference.png").into_rgb8().pixels().any(|pixel| pixel.0 == [255, 0, 0]));
    }
}

/// Seen from above, the pixels of one diagonal lie on the valley between two faces.
#[test]
fn it_fails_on_dark_specks_along_an_edge() {
    let folder = Folder::new();
    let [low, high] = [DVec3::new(-90.0, -90.0, 0.0), DVec3::new(90.0, 90.0, 0.0)];
    let faces =
        [DVec3::new(90.0, -90.0, 30.0), DVec3::new(-90.0, 90.0, 30.0)].map(|tip| polygon(&[low, high, tip]));
    let view = "camera = { eye = [0, 0, 5000], look_at = [0, 0, 0], ortho = 170 }\nlight = [{ direction = [1, 0.5, -2] }]\n";
    folder.write("valley.toml", format!("{view}{}", faces.concat()));
    folder.run(&format!("verify valley.toml {QUICK}")).text();
    let outcome = with_fault(
        &folder,
        "valley.toml",
        "offset",
        [
            "return moved;",
            "moved = surface;
        moved.point -= 4.0 * error * vec3f(1.0, -1.0, 1.0);
        return moved;",
        ],
    );
    let report = String::from_utf8(outcome.stdout).unwrap();
    assert!(outcome.status == 1 && report.contains("the shading is wrong"), "{report}");
}

/// Toward its edges the two sides of this wedge are less than δ apart, and the kernel may show either.
#[test]
fn it_passes_on_surfaces_that_the_kernel_cannot_tell_apart() {
    let folder = Folder::new();
    let side =
        |z: f64| polygon(&[DVec3::new(-1.0, -1.0, 0.0), DVec3::new(1.0, -1.0, 0.0), DVec3::new(0.0, 1.0, z)]);
    let view = "camera = { eye = [2, -3, 3], look_at = [0, -1, 0], fov = 1 }\nlight = [{ direction = [0, 5, -1] }]\n";
    folder.write("wedge.toml", format!("{view}{}{}", side(-1e-3), side(1e-3)));
    folder.run(&format!("verify wedge.toml {QUICK}")).text();
}

/// Each kernel is assembled for its scene and flags, so a mistake may hide in one mix of them.
#[test]
fn the_back_ends_agree_on_random_mixes_of_scenes_and_flags() {
    let count = std::env::var("QUADRAY_MIXES").map_or(14, |count| count.parse().unwrap());
    let mut names = gallery();
    names.sort();
    for (seed, name) in (0..count).zip(names.iter().cycle()) {
        let mut random = Random(seed);
        let DVec3 { x, y, z } = random.direction();
        let (cut, eye) = (
            format!("--cut {x},{y},{z},-1"),
            random.direction() * DVec3::new(1.0, 1.0, 0.5) + 0.5 * DVec3::Z,
        );
        let (text, size) = (gallery_file(name).1, if name == "reactor" { 300.0 } else { 12.0 });
        let materials: Vec<&str> =
            text.lines().filter_map(|line| line.strip_prefix("[material.")?.strip_suffix(']')).collect();
        let hidden =
            materials.get(random.below(materials.len().max(1))).or((name == "reactor").then_some(&"coolant"));
        let hide = hidden.map_or(String::new(), |name| format!("--hide material:{name}"));
        let camera = format!("--eye {},{},{} --look-at 0,0,1", size * eye.x, size * eye.y, size * eye.z);
        let (parallel, wide) = (format!("{camera} --ortho {}", 0.6 * size), format!("{camera} --fov 80"));
        let choices: [&[&str]; 10] = [
            &["", "--color-by cell"],
            &["", &cut],
            &["", &hide],
            &["", "", "--faults"],
            &["--samples 1", "--samples 3"],
            &["", "--depth 1", "--depth 2", "--depth 10"],
            &["", "--occlusion", "--no-occlusion"],
            &["", &parallel, &wide],
            &["", "--inside-test planes", "--inside-test crossings", "--inside-test angle"],
            &["--fetch buffer", "--fetch texture"],
        ];
        let flags = choices.map(|choice| choice[random.below(choice.len())]).join(" ");
        let outcome = Folder::new().run(&format!("verify {name} --size 80x45 --rays 2000 {flags}"));
        let report = String::from_utf8_lossy(&outcome.stdout);
        assert_eq!(outcome.status, 0, "{name} {flags}\n{report}{}", outcome.stderr);
    }
}

#[test]
fn shaders_that_are_missing_or_broken_are_errors() {
    Folder::new().run("verify --shaders .").fails(2, "holds no .wgsl file");
    // Of these files, the usual kernel for `glass` imports only the first.
    for (shader, old, new, column, cause) in [
        ("plane", "let t =", "let t", 11, "expected"),
        ("textbook", "let q = at", "let q at", 11, "expected"),
        ("ray_queries", "let at =", "let at", 12, "expected"),
        ("postponed", "var node = ROOT_CHILD", "var node = ROT_CHILD", 16, "no definition in scope"),
        (
            "path",
            "import package::kernels::{frame",
            "import package::kernels::{fram",
            27,
            "there is no shader",
        ),
        ("cast", "@if(CASTS)\n", "@if(CAST)\n", 5, "there is no condition `CAST`; did you mean `CASTS`?"),
    ] {
        let line = shader_text(shader).split_once(old).unwrap().0.matches('\n').count() + 1;
        with_fault(&Folder::new(), "glass", shader, [old, new])
            .fails(2, &format!("{shader}.wgsl:{line}:{column}: {cause}"));
    }
    with_fault(&Folder::new(), "glass", "plane", ["return Crossing(t, t_error, 1u, false);", "return t;"])
        .fails(2, "plane.wgsl:");
    let folder = Folder::new();
    folder.write("spheres.wgsl", "");
    folder.run("verify --shaders .").fails(2, "did you mean `sphere`?");
}
