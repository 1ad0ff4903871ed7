//! Times quadray beside POV-Ray on the seven SPD scenes, and prints a Markdown table.
//!
//! ```text
//! cargo run --release --example peers -- FOLDER
//! ```
//!
//! FOLDER holds each scene as `NAME.nff` and `NAME.pov`, and `povray` must be on the path.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use quadray::{Backend, Fetch, RenderOptions, Renderer, RendererOptions, Scene};

const SCENES: [&str; 7] = ["balls", "gears", "mount", "rings", "teapot", "tetra", "tree"];
const TRACERS: [(&str, Backend, Fetch); 3] = [
    ("CPU", Backend::Cpu, Fetch::Auto),
    ("Kernel, texture", Backend::Gpu, Fetch::Texture),
    ("Kernel, buffers", Backend::Gpu, Fetch::Buffer),
];
const ROUNDS: usize = 5;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name the folder of SPD scenes")?);
    let mut options = RenderOptions::default();
    (options.size, options.samples, options.depth) = (Some([513, 513]), Some(1), Some(5));

    println!("| Scene | POV-Ray | {} |", TRACERS.map(|tracer| tracer.0).join(" | "));
    println!("|---|{}", "--:|".repeat(TRACERS.len() + 1));
    let mut products = [1.0; TRACERS.len()];
    let mut adapter = String::new();
    for name in SCENES {
        let scene = Scene::load(folder.join(format!("{name}.nff")))?;
        let mut renderers = Vec::new();
        for (_, backend, fetch) in TRACERS {
            let mut tracer = RendererOptions::default();
            (tracer.backend, tracer.fetch) = (backend, fetch);
            let mut renderer = Renderer::new(&scene, &tracer)?;
            // The first render uploads and compiles, which POV-Ray's trace time leaves out too.
            renderer.render(&options)?;
            adapter = renderer.adapter().unwrap_or(&adapter).to_owned();
            renderers.push(renderer);
        }

        // Taking turns spreads the machine's changes of pace over all of them.
        let (mut theirs, mut ours) = (Vec::new(), TRACERS.map(|_| Vec::new()));
        for _ in 0..ROUNDS {
            theirs.push(povray_seconds(&folder.join(format!("{name}.pov")))?);
            for (renderer, seconds) in renderers.iter_mut().zip(&mut ours) {
                let started = Instant::now();
                renderer.render(&options)?;
                seconds.push(started.elapsed().as_secs_f64());
            }
        }
        let theirs = median(theirs);
        let speeds = ours.map(|seconds| theirs / median(seconds));
        products.iter_mut().zip(speeds).for_each(|(product, speed)| *product *= speed);
        println!("| {name} | {theirs:.2} s | {} |", cells(speeds));
    }
    let means = products.map(|product: f64| product.powf(1.0 / SCENES.len() as f64));
    println!("| **Geometric mean** | | {} |\n\nAdapter: {adapter}", cells(means));
    Ok(())
}

fn cells(speeds: [f64; TRACERS.len()]) -> String {
    speeds.map(|speed| format!("{speed:.2}x")).join(" | ")
}

fn median(mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

/// From the line `Trace Time: 0 hours 0 minutes 1 seconds (1.234 seconds)`.
fn povray_seconds(scene: &Path) -> Outcome<f64> {
    let mut command = Command::new("povray");
    command.arg(format!("+I\"{}\"", scene.display())).args(["+W513", "+H513", "-A", "-D", "-F"]);
    let output = command.output().map_err(|error| format!("cannot run povray: {error}"))?;
    let log = String::from_utf8_lossy(&output.stderr);
    let seconds = || log.split("Trace Time").nth(1)?.split('(').nth(1)?.split(' ').next()?.parse().ok();
    Ok(seconds().ok_or_else(|| format!("povray gave no trace time:\n{log}"))?)
}
