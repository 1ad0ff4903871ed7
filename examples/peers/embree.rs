//! One large mesh: loading and building it beside Embree, and placing it a thousand times.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::run::{BACKENDS, Outcome, ROUNDS, Render, measured, median, output_of, render};

/// The view that Embree's program traces.
const VIEW: &str = "camera = { eye = [0, 0.5, 3.2], look_at = [0, 0, 0], up = [0, 1, 0], fov = 40 }
render = { size = [512, 512], samples = 4, depth = 1, occlusion = true }
light = [{ position = [3, 4, 5] }]
";

pub fn print(peers: &Path) -> Outcome<()> {
    let mesh = PathBuf::from(
        std::env::var_os("QUADRAY_MESH").ok_or("set QUADRAY_MESH to an OBJ file of triangles")?,
    );
    let folder = tempfile::tempdir()?;
    let [program, one, many] = ["embree", "one.toml", "many.toml"].map(|name| folder.path().join(name));
    let mut compiler = Command::new("g++");
    compiler.args(["-std=c++17", "-O3", "-march=native", "-fopenmp", "-o"]);
    compiler.arg(&program).arg(peers.join("embree_mesh.cpp")).arg("-lembree3");
    output_of(compiler)?;
    let object = format!("[[object]]\ntype = 'mesh'\nfile = {:?}\n", mesh.canonicalize()?);
    std::fs::write(&one, format!("{VIEW}{object}"))?;
    std::fs::write(&many, (0..1000).map(|index| object.clone() + &placement(index)).collect::<String>())?;

    let mut runs: [Vec<Render>; 5] = Default::default();
    for _ in 0..ROUNDS {
        runs[0].push(embree(&program, &mesh)?);
        for (index, backend) in BACKENDS.into_iter().enumerate() {
            runs[1 + index].push(render(&one, backend)?);
            runs[3 + index].push(render(&many, &format!("--size 512x512 --up 0,1,0 {backend}"))?);
        }
    }
    println!("\n| | Load and build | Trace | Peak memory |\n|---|--:|--:|--:|");
    let names = ["Embree", "CPU", "Kernel", "CPU, 1,000 instances", "Kernel, 1,000 instances"];
    for (index, name) in names.into_iter().enumerate() {
        let cell = |unit: &str, digits: usize, value: fn(&Render) -> f64| {
            let [theirs, ours] = [0, index].map(|row| median(runs[row].iter().map(value)));
            let ratio =
                if matches!(index, 1 | 2) { format!(" ({:.2}x)", ours / theirs) } else { String::new() };
            format!("{ours:.digits$} {unit}{ratio}")
        };
        let cells = [
            cell("s", 2, |run| run.load + run.build),
            cell("s", 2, |run| run.trace),
            cell("MiB", 0, |run| run.peak_mebibytes),
        ];
        println!("| {name} | {} |", cells.join(" | "));
    }
    Ok(())
}

/// Ten by ten by ten, each turned and stretched, and every other one mirrored.
fn placement(index: u32) -> String {
    let translate = [1, 10, 100].map(|stride| 3 * (index / stride % 10));
    let sign = if index.is_multiple_of(2) { 1 } else { -1 };
    format!(
        "scale = [{sign}, 1.{}, 1]\nrotate = [0, {}, 0]\ntranslate = {translate:?}\n",
        index % 4,
        37 * index
    )
}

/// It prints its rays, and then its seconds for reading, building and tracing.
fn embree(program: &Path, mesh: &Path) -> Outcome<Render> {
    let (text, peak_mebibytes) = measured(program.as_os_str(), [mesh.as_os_str()])?;
    let numbers: Vec<f64> = text.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [_, load, build, trace] = numbers[..] else {
        return Err(format!("Embree's program printed {text}").into());
    };
    Ok(Render { adapter: String::new(), load, build, trace, peak_mebibytes })
}
