//! Path tracing beside Mitsuba 3: the time, and the error at equal samples.

use std::path::Path;
use std::process::Command;

use quadray::Picture;

use crate::run::{Outcome, Tracer, in_turns, output_of, program, python};

const SAMPLES: u32 = 64;
const REFERENCE_SAMPLES: u32 = 2048;
const VARIANTS: [&str; 2] = ["scalar_rgb", "llvm_ad_rgb"];

pub fn print(folder: &Path, tracers: &[Tracer]) -> Outcome<()> {
    let python = python()?;
    let scratch = tempfile::tempdir()?;
    let [reference, theirs, ours] =
        ["reference.exr", "theirs.exr", "ours.exr"].map(|name| scratch.path().join(name));
    let names: String = tracers.iter().map(|tracer| format!(" {} |", tracer.name)).collect();
    println!(
        "\n| Scene | Mitsuba's variant | Its time |{names} Its error | Our error |\n|---|---|--:|--:|--:|--:|--:|--:|"
    );
    for name in ["room", "yard"] {
        let (scene, flags) = (folder.join(format!("{name}.toml")), format!("--samples {SAMPLES}"));
        let mitsuba = |output: &Path, samples: u32, variant: &str| -> Outcome<f64> {
            let mut command = Command::new(&python);
            command.args([&folder.join("oracle.py"), &scene, output]).args([&samples.to_string(), variant]);
            Ok(output_of(command)?[0].trim().parse()?)
        };
        let seconds = in_turns(VARIANTS.len() + tracers.len(), |turn| match VARIANTS.get(turn) {
            Some(variant) => mitsuba(&theirs, SAMPLES, variant),
            None => Ok(tracers[turn - VARIANTS.len()].render(&scene, &flags)?.trace),
        })?;
        mitsuba(&reference, REFERENCE_SAMPLES, VARIANTS[1])?;
        let mut command = Command::new(program());
        command.arg("render").arg(&scene).args(flags.split(' ')).args(["--backend", "cpu", "-o"]).arg(&ours);
        output_of(command)?;
        let our_error = error(&ours, &reference)?;
        for (variant, time) in VARIANTS.iter().zip(&seconds) {
            mitsuba(&theirs, SAMPLES, variant)?;
            let speeds = Vec::from_iter(seconds[VARIANTS.len()..].iter().map(|ours| time / ours));
            let their_error = error(&theirs, &reference)?;
            println!(
                "| {name} | `{variant}` | {time:.2} s |{} {their_error:.3} | {our_error:.3} |",
                crate::spd::cells(&speeds)
            );
        }
    }
    Ok(())
}

/// The root of the mean squared difference, in linear light.
fn error(picture: &Path, reference: &Path) -> Outcome<f64> {
    let [picture, reference] = [Picture::load(picture)?, Picture::load(reference)?];
    let pairs = picture.pixels().as_flattened().iter().zip(reference.pixels().as_flattened());
    Ok((pairs.clone().map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>() / pairs.len() as f64).sqrt())
}
