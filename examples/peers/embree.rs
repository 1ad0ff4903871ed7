//! One large mesh: loading and building it beside Embree, and placing it a thousand times.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::run::{Outcome, ROUNDS, Render, Tracer, measured, median, output_of};

/// The view that Embree's program traces.
const VIEW: &str = "camera = { eye = [0, 0.5, 3.2], look_at = [0, 0, 0], up = [0, 1, 0], fov = 40 }
render = { size = [512, 512], samples = 4, depth = 1, occlusion = true }
light = [{ position = [3, 4, 5] }]
";

/// Builds one of the programs that use Embree, in `folder`.
pub fn compiled(source: &Path, folder: &Path) -> Outcome<PathBuf> {
    let (program, mut compiler) = (folder.join("embree"), Command::new("g++"));
    compiler
        .args(["-std=c++17", "-O3", "-march=native", "-fopenmp", "-o"])
        .arg(&program)
        .arg(source)
        .arg("-lembree3");
    output_of(compiler).map(|_| program)
}

pub fn print(corpus: &Path) -> Outcome<()> {
    let mesh = PathBuf::from(
        std::env::var_os("QUADRAY_MESH").ok_or("set QUADRAY_MESH to an OBJ file of triangles")?,
    );
    let folder = tempfile::tempdir()?;
    let [one, many] = ["one.toml", "many.toml"].map(|name| folder.path().join(name));
    let (program, tracers) =
        (compiled(&corpus.join("peers/embree_mesh.cpp"), folder.path())?, Tracer::all(corpus));
    let object = format!("[[object]]\ntype = 'mesh'\nfile = {:?}\n", mesh.canonicalize()?);
    std::fs::write(&one, format!("{VIEW}{object}"))?;
    std::fs::write(&many, (0..1000).map(|index| object.clone() + &placement(index)).collect::<String>())?;

    let mut runs: [Vec<Render>; 6] = Default::default();
    for _ in 0..ROUNDS {
        runs[0].push(embree(&program, &mesh)?);
        for (index, tracer) in tracers.iter().enumerate() {
            runs[1 + index].push(tracer.render(&one, "")?);
        }
        for (index, tracer) in tracers[..2].iter().enumerate() {
            runs[4 + index].push(tracer.render(&many, "--size 512x512 --samples 1 --up 0,1,0")?);
        }
    }
    println!("\n| | Load and build | Trace | Speed against Embree | Peak memory |\n|---|--:|--:|--:|--:|");
    let names = ["Embree"]
        .into_iter()
        .chain(tracers.iter().map(|tracer| tracer.name))
        .chain(["CPU, 1,000 instances", "Kernel, 1,000 instances"]);
    for (index, name) in names.enumerate() {
        let of_row = |row: usize, value: fn(&Render) -> f64| median(runs[row].iter().map(value));
        let (start, trace) = (of_row(index, |run| run.load + run.build), of_row(index, |run| run.trace));
        let speed = if (1..=3).contains(&index) {
            format!("{:.2}x", of_row(0, |run| run.trace) / trace)
        } else {
            String::new()
        };
        println!(
            "| {name} | {start:.2} s | {trace:.3} s | {speed} | {:.0} MiB |",
            of_row(index, |run| run.peak_mebibytes)
        );
    }
    Ok(())
}

/// The copies stand in a grid of ten by ten by ten. Each is turned and stretched, and every other one is mirrored.
fn placement(index: u32) -> String {
    let translate = [1, 10, 100].map(|stride| 3 * (index / stride % 10));
    let sign = if index.is_multiple_of(2) { 1 } else { -1 };
    format!(
        "scale = [{sign}, 1.{}, 1]\nrotate = [0, {}, 0]\ntranslate = {translate:?}\n",
        index % 4,
        37 * index
    )
}

/// Embree's program prints its number of rays, and then its seconds for reading, building and tracing.
fn embree(program: &Path, mesh: &Path) -> Outcome<Render> {
    let (text, peak_mebibytes) = measured(program.as_os_str(), [mesh.as_os_str()])?;
    let numbers: Vec<f64> = text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [_, load, build, trace] = numbers[..] else {
        return Err(format!("Embree's program printed {text}").into());
    };
    Ok(Render { adapter: String::new(), load, build, trace, peak_mebibytes })
}
