//! Public models against OpenMC's recorded answers, and random ones against OpenMC itself.
//!
//! These need other people's data and program: see `tests/install-openmc`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use glam::DVec3;
use quadray::{InsideTest, Ray, Scene};

use super::check::{faults, only, point};
use super::slices::{bare_slice, wrong_pixels};
use super::{fields, generate, locate};
use crate::conformance::corpus;
use crate::solids::showing;
use crate::support::*;

fn models() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(corpus("openmc")).unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<PathBuf> = entries.filter(|path| path.is_dir()).collect();
    assert!(models.len() >= 15);
    models
}

/// Those of `models/` that have tori.
fn tokamaks() -> [PathBuf; 3] {
    ["tori", "iter-sector", "arc-reactor"].map(|name| corpus(&format!("models/{name}")))
}

fn run_on(model: &Path, arguments: &str) -> Outcome {
    let folder = Folder::new();
    let mut command = folder.command(arguments);
    command.arg(model);
    Outcome::of(command, b"")
}

/// OpenMC's `cell,material` for each point.
fn ask_openmc(geometry: &Path, points: &[DVec3]) -> Vec<String> {
    let python = std::env::var_os("QUADRAY_OPENMC_PYTHON")
        .expect("QUADRAY_OPENMC_PYTHON must name a Python that has OpenMC");
    let mut input = tempfile::NamedTempFile::new().unwrap();
    input
        .write_all(
            points
                .iter()
                .map(|point| format!("{},{},{}\n", point.x, point.y, point.z))
                .collect::<String>()
                .as_bytes(),
        )
        .unwrap();
    let folder = Folder::new();
    let mut command = Command::new(python);
    command.arg(corpus("openmc/oracle.py")).arg("locate").arg(geometry).env("TMPDIR", folder.path(""));
    let output = command.stdin(input.reopen().unwrap()).output().unwrap();
    let is_answer = |line: &&str| {
        line.split_once(',').is_some_and(|(cell, _)| cell.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let answers: Vec<String> =
        String::from_utf8_lossy(&output.stdout).lines().filter(is_answer).map(str::to_owned).collect();
    assert_eq!(answers.len(), points.len(), "{}", String::from_utf8_lossy(&output.stderr));
    answers
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn locate_agrees_with_every_recorded_point() {
    let mut rows = 0;
    let models = [models(), tokamaks().into(), vec![corpus("models/beavrs")]].concat();
    for model in models.iter().filter(|model| model.join("points.csv").exists()) {
        let table = std::fs::read_to_string(model.join("points.csv")).unwrap();
        let expected: Vec<&str> = table.lines().map(|line| line.splitn(4, ',').last().unwrap()).collect();
        for backend in ["cpu", "gpu"] {
            let mut command = Folder::new().command(&format!("locate . points.csv --backend {backend}"));
            command.current_dir(model);
            let outcome = Outcome::of(command, b"");
            assert!(
                outcome.text().lines().eq(expected.iter().copied()) && outcome.stderr.is_empty(),
                "{model:?} on {backend}"
            );
        }
        rows += expected.len() - 1;
    }
    assert!(rows >= 14_000);
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn verify_passes_on_every_model() {
    for model in models().into_iter().chain(tokamaks()) {
        run_on(&model, "verify --size 160x90 --rays 15000").text();
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn verify_passes_on_a_full_core() {
    run_on(&corpus("models/beavrs"), "verify --hide material:16 --cut 0,0,1,-230").text();
    // The seed moves only the aimed rays, so the picture can be small.
    for seed in super::seeds(2) {
        run_on(&corpus("models/beavrs"), &format!("verify --size 160x90 --seed {}", seed + 1)).text();
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn the_views_on_which_openmc_aborts_render_alike_on_both_back_ends() {
    for (name, hidden) in [("opr", &["material:1"][..]), ("pnl-35", &["material:4", "material:6"])] {
        let model = corpus(&format!("openmc/{name}"));
        let scene = showing(&Scene::load(&model).unwrap(), hidden, &[]);
        let [on_cpu, on_gpu] =
            BACKENDS.map(|backend| render(&scene, backend, &options([320, 240], quadray::Show::Shaded)));
        assert!(share_differing(&on_cpu, &on_gpu, 0.01) < 0.002, "{name}");
        run_on(&model, &format!("verify --size 160x90 --rays 15000 --hide {}", hidden.join(" --hide ")))
            .text();
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn check_finds_the_one_known_overlap_and_nothing_else() {
    for model in models().into_iter().chain(tokamaks()).chain([corpus("models/fng-w")]) {
        let faults = faults(&run_on(&model, "check --json"));
        if model.ends_with("plot_overlaps") {
            assert!((5.0..5.5).contains(&only(&faults, "overlap", &[2, 3], 0.5).truncate().length()));
        } else {
            assert!(faults.is_empty(), "{model:?}: {faults:?}");
        }
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS and OpenMC"]
fn a_bare_slice_has_the_material_of_openmc_at_each_pixel() {
    let slanted = DVec3::new(0.3, -0.8, 0.5).normalize();
    for (name, normal, center, width) in [
        ("beavrs", DVec3::Z, [0.123, 0.456, 230.0], 480.0),
        ("beavrs", slanted, [20.1, 30.2, 100.3], 30.0),
        ("iter-sector", DVec3::Y, [620.1, 10.0, 0.2], 900.0),
        ("tori", slanted, [0.1, 0.2, 0.3], 90.0),
        ("tori", DVec3::X, [0.7, 0.2, 0.3], 120.0),
    ] {
        let (folder, path) = (Folder::new(), corpus(&format!("models/{name}/geometry.xml")));
        let materials =
            Vec::from_iter(Scene::load(&path).unwrap().materials().iter().filter_map(|material| material.id));
        let (flags, points) = bare_slice(normal, center.into(), width, &materials);
        let answers = ask_openmc(&path, &points);
        // A pixel or two may lie within f32's error of a surface.
        for (backend, most) in [("cpu", 0), ("gpu", 2)] {
            let mut command = folder.command(&format!("slice -o a.png {flags} --backend {backend}"));
            command.arg(&path);
            Outcome::of(command, b"").text();
            assert!(
                wrong_pixels(&folder.image("a.png").into_rgb8(), &answers) <= most,
                "{name} on {backend}"
            );
        }
    }
}

/// Steps along a ray at which OpenMC must find nothing visible.
const STEPS: u32 = 40;

#[test]
#[ignore = "needs QUADRAY_CORPUS and OpenMC"]
fn openmc_agrees_with_locate_cast_and_check_on_random_models() {
    let (mut hits, mut misses, mut gaps) = (0, 0, 0);
    for seed in super::seeds(6) {
        let (folder, mut random) = (Folder::new(), Random(seed));
        let path = folder.write("geometry.xml", generate::random_model(seed));
        let scene = Scene::load(&path).unwrap_or_else(|error| panic!("{error}"));
        let mut points: Vec<DVec3> = (0..3000).map(|_| 0.7 * generate::RADIUS * random.vector()).collect();
        let located = BACKENDS.map(|backend| locate(&scene, backend, &points));

        // Each question is some points, of which one must have the answer given, or none be visible.
        let mut questions: Vec<(std::ops::Range<usize>, Option<String>, String)> = Vec::new();
        let mut ask = |more: Vec<DVec3>, answer: Option<String>, about: String| {
            questions.push((points.len()..points.len() + more.len(), answer, about));
            points.extend(more);
        };
        let aim = |_| (15.0 * random.direction(), 9.0 * random.vector());
        let rays: Vec<Ray> = (0..150).map(aim).map(|(from, to)| ray(from, (to - from).normalize())).collect();
        let info = folder.run("info .").text();
        let hidden: Vec<String> = (2..=8)
            .filter(|id| info.contains(&format!("\n  {id} ")))
            .map(|id| format!("material:{id}"))
            .collect();
        let hidden: Vec<&str> = hidden.iter().map(String::as_str).collect();
        let is_visible = |answer: &String| {
            answer.split(',').nth(1).is_some_and(|id| {
                !id.is_empty() && id != "void" && !hidden.contains(&&*format!("material:{id}"))
            })
        };
        for backend in BACKENDS {
            for (ray, hit) in
                rays.iter().zip(cast(&showing(&scene, &hidden, &[]), backend, InsideTest::Auto, &rays))
            {
                let at = |t: f64| DVec3::from(ray.origin) + t * DVec3::from(ray.direction);
                let end = hit.map_or(30.0, |hit| hit.t - 1e-3);
                ask(
                    (1..=STEPS).map(|step| at(end * f64::from(step) / f64::from(STEPS))).collect(),
                    None,
                    format!("{backend:?} {ray:?} {hit:?}"),
                );
                if let Some(hit) = hit {
                    let behind = [1e-7, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3].map(|depth| at(hit.t + depth));
                    ask(behind.to_vec(), Some(fields(hit.location)), format!("{backend:?} {ray:?} {hit:?}"));
                }
                *(if hit.is_some() { &mut hits } else { &mut misses }) += 1;
            }
        }
        for fault in
            faults(&folder.run("check . --json --rays 2000")).iter().filter(|fault| fault["kind"] == "gap")
        {
            ask(vec![point(fault)], Some(",".into()), fault.to_string());
            gaps += 1;
        }

        let answers = ask_openmc(&path, &points);
        for (found, backend) in located.iter().zip(BACKENDS) {
            let wrong: Vec<_> = found
                .iter()
                .zip(&answers)
                .zip(&points)
                .filter(|((found, answer), _)| found != answer)
                .collect();
            assert!(wrong.is_empty(), "seed {seed} on {backend:?}: {} such as {:?}", wrong.len(), wrong[0]);
        }
        for (range, answer, about) in questions {
            let is_right = answer.map_or(!answers[range.clone()].iter().any(is_visible), |answer| {
                answers[range.clone()].contains(&answer)
            });
            assert!(is_right, "seed {seed}, {about}: {:?}", &answers[range]);
        }
    }
    println!("{hits} hits, {misses} misses and {gaps} gaps");
    assert!(hits > 500 && misses > 500 && gaps > 0);
}

/// Any well-formed region of the surfaces 1 to 4, with no care for precedence.
fn careless_region(random: &mut Random, depth: u32) -> String {
    let mut text = String::new();
    for index in 0..=random.below(4) {
        text += if index > 0 && random.below(3) == 0 { " | " } else { " " };
        text += &"~".repeat(random.below(7).saturating_sub(3));
        text += &if depth > 0 && random.below(2) == 0 {
            format!("({})", careless_region(random, depth - 1))
        } else {
            format!("{}{}", ["", "-"][random.below(2)], 1 + random.below(4))
        };
    }
    text
}

#[test]
#[ignore = "needs QUADRAY_CORPUS and OpenMC"]
fn random_regions_are_read_as_openmc_reads_them() {
    const REGIONS: u32 = 1000;
    let mut random = Random(1);
    let universe = |id: u32| {
        let region = careless_region(&mut random, 3);
        format!(
            "<cell id='{id}1' universe='{id}' material='1' region='{region}'/><cell id='{id}2' universe='{id}' material='2'/>"
        )
    };
    let text = format!(
        "<geometry><surface id='1' type='x-plane' coeffs='0'/><surface id='2' type='y-plane' coeffs='0'/><surface id='3' type='z-plane' coeffs='0'/>
        <surface id='4' type='sphere' coeffs='0 0 0 1'/>{}<cell id='1' fill='9999'/>
        <lattice id='9999' dimension='{REGIONS} 1' lower_left='-2 -2' pitch='4 4' outer='1' universes='{}'/></geometry>",
        (1..=REGIONS).map(universe).collect::<String>(),
        (1..=REGIONS).map(|id| format!("{id} ")).collect::<String>()
    );
    // In each tile, one point for each choice of sides.
    let point = |index: u32| {
        let signs = DVec3::from([1, 2, 4].map(|bit| if index & bit == 0 { 1.0 } else { -1.0 }));
        f64::from(index / 16) * 4.0 * DVec3::X + signs * if index & 8 == 0 { 0.3 } else { 1.0 }
    };
    let (folder, points) = (Folder::new(), Vec::from_iter((0..16 * REGIONS).map(point)));
    let path = folder.write("geometry.xml", text);
    assert!(
        locate(&Scene::load(&path).unwrap(), quadray::Backend::Cpu, &points) == ask_openmc(&path, &points)
    );
}
