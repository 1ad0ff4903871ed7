//! Pictures of models beside OpenMC's ray-traced plots and slices.

use std::path::Path;
use std::process::Command;

use crate::run::{Outcome, Tracer, in_turns, output_of, python};
use crate::spd::cells;

/// A model's file, the material to hide, the point to look at, and two places to look from.
const VIEWS: [(&str, &str, &str, [&str; 2]); 3] = [
    ("openmc/triso/model.xml", "6", "0,0,0", ["1.5,-2,1.2", "0.8,-1.1,0.7"]),
    ("openmc/opr/geometry.xml", "5", "0,0,0", ["400,-500,350", "200,-260,280"]),
    ("models/iter-sector/geometry.xml", "", "580,200,0", ["1300,-1000,700", "700,-700,200"]),
];

/// A model's file, and the height and width of a level slice about the z axis.
const SLICES: [(&str, f64, f64); 2] =
    [("models/beavrs/geometry.xml", 230.0, 482.6), ("models/beavrs/geometry.xml", 230.0, 50.0)];

/// Prints the seconds for the ids of 1000x1000 pixels, the lesser of two tries. It runs beside the oracle.
const SLICE_SCRIPT: &str = "
import sys, timeit, oracle
path, height, width = sys.argv[1], float(sys.argv[2]), float(sys.argv[3])
oracle.start(path)
draw = lambda: oracle.lib.slice_data((0, 0, height), (width, width), pixels=(1000, 1000), include_properties=False)
print(min(timeit.repeat(draw, number=1, repeat=2)))";

pub fn print(corpus: &Path, tracers: &[Tracer]) -> Outcome<()> {
    let (corpus, scratch) = (corpus.canonicalize()?, tempfile::tempdir()?);
    let row = |title: String, arguments: &[&str], command: &str, file: &str, flags: String| -> Outcome<()> {
        let openmc = || -> Outcome<f64> {
            let mut command = Command::new(python()?);
            command
                .arg("-B")
                .args(arguments)
                .env("TMPDIR", scratch.path())
                .env("PYTHONPATH", corpus.join("openmc"));
            Ok(output_of(command)?[0].lines().last().unwrap_or_default().parse()?)
        };
        let seconds = in_turns(1 + tracers.len(), |turn| match turn {
            0 => openmc(),
            _ => Ok(tracers[turn - 1].run(command, &corpus.join(file), &flags)?.trace),
        })?;
        let speeds = Vec::from_iter(seconds[1..].iter().map(|ours| seconds[0] / ours));
        println!(
            "| {} | {title} | {:.3} s |{}",
            file.split('/').nth(1).unwrap_or(file),
            seconds[0],
            cells(&speeds)
        );
        Ok(())
    };
    let text = |path: &Path| path.to_string_lossy().into_owned();

    println!(
        "\n| Model | Hidden | Eye | OpenMC | CPU | Kernel | Kernel on Mesa 25 |\n|---|---|---|--:|--:|--:|--:|"
    );
    for (file, hidden, target, eyes) in VIEWS {
        let (path, plot) = (text(&corpus.join(file)), text(&scratch.path().join("plot.png")));
        let hiding = if hidden.is_empty() { String::new() } else { format!("--hide material:{hidden}") };
        for eye in eyes {
            let flags = format!("--size 512x512 --depth 1 --fov 45 --eye {eye} --look-at {target} {hiding}");
            let arguments = ["-m", "oracle", "time", &path, eye, target, hidden, &plot];
            row(format!("{hidden} | {eye}"), &arguments, "render", file, flags)?;
        }
    }
    println!(
        "\n| Model | Plane | Width | OpenMC | CPU | Kernel | Kernel on Mesa 25 |\n|---|---|--:|--:|--:|--:|--:|"
    );
    for (file, height, width) in SLICES {
        let flags = format!("--bare --size 1000x1000 --center 0,0,{height} --width {width}");
        let arguments =
            ["-c", SLICE_SCRIPT, &text(&corpus.join(file)), &height.to_string(), &width.to_string()];
        row(format!("z = {height} | {width}"), &arguments, "slice", file, flags)?;
    }
    Ok(())
}
