//! How the time of `check`, `volume` and `slice` grows with the parts of a model.

use std::f64::consts::TAU;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use crate::run::{Outcome, in_turns, program};

/// The surfaces' attributes and the cells' regions, for a number of parts.
type Parts = fn(u32) -> (Vec<String>, Vec<String>);

const MODELS: [(&str, Parts); 5] = [
    ("Concentric shells", shells),
    ("Concentric tubes", tubes),
    ("Nested tori", tori),
    ("Sectors of a drum", sectors),
    ("Pellets in one cell", pellets),
];

const COUNTS: [u32; 2] = [30, 300];

const COMMANDS: [&str; 4] = ["check", "volume", "volume --precision 0.01", "slice"];

const VACUUM: &str = "boundary='vacuum'";

pub fn print() -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    println!("\n| Model | `{}` |\n|---|--:|--:|--:|--:|", COMMANDS.join("` | `"));
    for (name, parts) in MODELS {
        let paths = COUNTS.map(|count| folder.path().join(format!("{count}.xml")));
        for (path, count) in paths.iter().zip(COUNTS) {
            std::fs::write(path, geometry(parts(count)))?;
        }
        let cell = |command: &&str| -> Outcome<String> {
            let seconds = in_turns(paths.len(), |size| cpu_seconds(command, &paths[size]))?;
            Ok(format!("{:.2} s ({:.1}x)", seconds[1], seconds[1] / seconds[0]))
        };
        println!("| {name} | {} |", COMMANDS.iter().map(cell).collect::<Outcome<Vec<_>>>()?.join(" | "));
    }
    Ok(())
}

/// The processor time of all threads together. Status 1 is accepted, since `check` finds a fault around the pellets.
fn cpu_seconds(command: &str, model: &Path) -> Outcome<f64> {
    let mut timed = Command::new("time");
    timed.args(["-f", "%U"]).arg(program()).args(command.split(' ')).arg(model);
    let output = timed.args(["--backend", "cpu", "-o", "/dev/null"]).output()?;
    let log = String::from_utf8_lossy(&output.stderr);
    if !matches!(output.status.code(), Some(0 | 1)) {
        return Err(format!("{timed:?} failed:\n{log}").into());
    }
    Ok(log.lines().last().unwrap_or_default().parse()?)
}

fn geometry((surfaces, regions): (Vec<String>, Vec<String>)) -> String {
    let surfaces = surfaces.iter().zip(1..).map(|(surface, id)| format!("<surface id='{id}' {surface}/>\n"));
    let cells = regions
        .iter()
        .zip(1..)
        .map(|(region, id)| format!("<cell id='{id}' material='{id}' region='{region}'/>\n"));
    format!("<geometry>\n{}</geometry>", surfaces.chain(cells).collect::<String>())
}

/// A cell within the first surface, and one between each and the next.
fn layers(count: u32, surface: impl Fn(f64) -> String) -> (Vec<String>, Vec<String>) {
    let surfaces =
        (1..=count).map(|id| format!("{} {}", surface(id.into()), if id == count { VACUUM } else { "" }));
    let between = (1..count).map(|id| format!("{id} -{}", id + 1));
    (surfaces.collect(), ["-1".into()].into_iter().chain(between).collect())
}

fn shells(count: u32) -> (Vec<String>, Vec<String>) {
    layers(count, |radius| format!("type='sphere' coeffs='0 0 0 {radius}'"))
}

fn tubes(count: u32) -> (Vec<String>, Vec<String>) {
    let (mut surfaces, regions) = layers(count, |radius| format!("type='z-cylinder' coeffs='0 0 {radius}'"));
    surfaces.extend([0, count].map(|height| format!("type='z-plane' coeffs='{height}' {VACUUM}")));
    (surfaces, regions.iter().map(|region| format!("{region} {} -{}", count + 1, count + 2)).collect())
}

fn tori(count: u32) -> (Vec<String>, Vec<String>) {
    let step = 100.0 / f64::from(count);
    layers(count, |layer| {
        format!("type='z-torus' coeffs='0 0 0 600 {} {}'", 3.0 * step * layer, 2.0 * step * layer)
    })
}

fn sectors(count: u32) -> (Vec<String>, Vec<String>) {
    let drum = [("z-cylinder", "0 0 10"), ("z-plane", "-5"), ("z-plane", "5")]
        .map(|(kind, coefficients)| format!("type='{kind}' coeffs='{coefficients}' {VACUUM}"));
    let walls = (0..count).map(|wall| {
        let (sine, cosine) = (TAU * f64::from(wall) / f64::from(count)).sin_cos();
        format!("type='plane' coeffs='{} {cosine} 0 0'", -sine)
    });
    let regions = (0..count).map(|wall| format!("-1 2 -3 {} -{}", 4 + wall, 4 + (wall + 1) % count));
    (drum.into_iter().chain(walls).collect(), regions.collect())
}

/// Spheres of radius 0.05, within a cube of side 200.
fn pellets(count: u32) -> (Vec<String>, Vec<String>) {
    let mut random = Rng::with_seed(1);
    let balls = (0..count).map(|_| {
        let [x, y, z] = [0; 3].map(|_| 200.0 * random.f64() - 100.0);
        format!("type='sphere' coeffs='{x} {y} {z} 0.05'")
    });
    (balls.collect(), vec![Vec::from_iter((1..=count).map(|id| format!("-{id}"))).join(" | ")])
}
