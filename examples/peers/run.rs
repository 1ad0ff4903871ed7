//! Runs programs, and takes medians.

use std::error::Error;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;

pub type Outcome<T> = Result<T, Box<dyn Error>>;

pub const ROUNDS: usize = 5;

/// The seconds that a render's `--stats` reports.
pub struct Render {
    pub adapter: String,
    pub load: f64,
    pub build: f64,
    pub trace: f64,
    pub peak_mebibytes: f64,
}

/// Runs a command, and returns its standard output and standard error.
pub fn output_of(mut command: Command) -> Outcome<[String; 2]> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let [text, log] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    if output.status.success() { Ok([text, log]) } else { Err(format!("{command:?} failed:\n{log}").into()) }
}

/// A program's standard output, and its peak memory in MiB.
pub fn measured<'a>(
    program: &OsStr,
    arguments: impl IntoIterator<Item = &'a OsStr>,
) -> Outcome<(String, f64)> {
    let mut command = Command::new("time");
    command.args(["-f", "%M"]).arg(program).args(arguments);
    let [text, log] = output_of(command)?;
    Ok((text, log.lines().last().unwrap_or_default().parse::<f64>()? / 1024.0))
}

/// The Python that has OpenMC and Mitsuba.
pub fn python() -> Outcome<OsString> {
    Ok(std::env::var_os("QUADRAY_OPENMC_PYTHON")
        .ok_or("set QUADRAY_OPENMC_PYTHON; see tests/install-openmc")?)
}

pub fn program() -> OsString {
    std::env::var_os("QUADRAY")
        .unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/target/release/quadray").into())
}

/// A back end, and the driver that it runs on.
pub struct Tracer {
    pub name: &'static str,
    backend: &'static str,
    /// The command that runs quadray.
    command: Vec<OsString>,
}

impl Tracer {
    /// The CPU, the kernel on the installed driver, and the kernel on Mesa 25.
    pub fn all(corpus: &Path) -> [Self; 3] {
        [
            Self { name: "CPU", backend: "cpu", command: vec![program()] },
            Self { name: "Kernel", backend: "gpu", command: vec![program()] },
            Self {
                name: "Kernel on Mesa 25",
                backend: "gpu",
                command: vec![corpus.join("gpus/on").into(), "new-lavapipe".into(), program()],
            },
        ]
    }

    pub fn render(&self, scene: &Path, flags: &str) -> Outcome<Render> {
        self.run("render", scene, flags)
    }

    pub fn run(&self, command: &str, scene: &Path, flags: &str) -> Outcome<Render> {
        let flags = ["-o", "/dev/null", "--stats", "-", "--backend", self.backend]
            .into_iter()
            .chain(flags.split_whitespace());
        let words =
            self.command[1..].iter().map(OsString::as_os_str).chain([command.as_ref(), scene.as_os_str()]);
        let (text, peak_mebibytes) = measured(&self.command[0], words.chain(flags.map(OsStr::new)))?;
        let stats: serde_json::Value = serde_json::from_str(&text)?;
        let seconds = |name: &str| stats["seconds"][name].as_f64().ok_or("the stats lack a time");
        Ok(Render {
            adapter: stats["adapter"].as_str().unwrap_or_default().into(),
            load: seconds("load")?,
            build: seconds("build")?,
            trace: seconds("trace")?,
            peak_mebibytes,
        })
    }
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of each of `count` measurements. They take turns, so that changes in the machine's speed affect them all.
pub fn in_turns(count: usize, measure: impl Fn(usize) -> Outcome<f64>) -> Outcome<Vec<f64>> {
    let values: Vec<f64> = (0..ROUNDS * count).map(|turn| measure(turn % count)).collect::<Outcome<_>>()?;
    Ok((0..count).map(|index| median(values.iter().skip(index).step_by(count).copied())).collect())
}
