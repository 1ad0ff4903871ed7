//! Holds today's code to what each release did. `README.md` says how to read and add to this folder.

mod compare;

#[path = "0.1.0/programs/mod.rs"]
mod v0_1_0;

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, Outcome};

/// Names a released program, which then runs in place of today's and writes the results that are missing.
const RECORDER: &str = "QUADRAY_RECORD";

/// A line of `commands.txt`.
struct Case<'a> {
    status: i32,
    result: &'a str,
    arguments: &'a str,
    remarks: Vec<&'a str>,
}

impl<'a> Case<'a> {
    fn parse(line: &'a str) -> Self {
        let columns: Vec<&str> = line.split('|').map(str::trim).collect();
        let remarks = columns[3..].to_vec();
        assert!(remarks.iter().all(|remark| remark.starts_with(['~', '+', '!'])), "{line}");
        Self { status: columns[0].parse().unwrap(), result: columns[1], arguments: columns[2], remarks }
    }

    fn marked(&self, mark: char) -> Vec<&'a str> {
        self.remarks.iter().filter_map(|remark| remark.strip_prefix(mark)).collect()
    }

    /// What the command wrote to OUT, or else to standard output.
    fn run(&self, inputs: &Path) -> Result<Vec<u8>, String> {
        let program = std::env::var_os(RECORDER).unwrap_or(env!("CARGO_BIN_EXE_quadray").into());
        let (arguments, input) = match self.arguments.split_once(" < ") {
            Some((arguments, file)) => (arguments, std::fs::read(inputs.join(file)).unwrap()),
            None => (self.arguments, Vec::new()),
        };
        let (scratch, mut command) = (Folder::new(), Command::new(program));
        let words = arguments.split_whitespace().map(|word| match word {
            "OUT" => scratch.path(self.result),
            _ => word.strip_prefix("SCRATCH/").map_or(word.into(), |name| scratch.path(name)),
        });
        command.current_dir(inputs).args(words);
        let Outcome { status, stdout, stderr } = Outcome::of(command, &input);

        let printed = format!("{}{stderr}", String::from_utf8_lossy(&stdout));
        if status != self.status {
            return Err(format!("the status is {status}: {printed}"));
        }
        if let Some(text) = self.marked('+').iter().find(|text| !printed.contains(**text)) {
            return Err(format!("`{text}` is missing from: {printed}"));
        }
        if let Some(text) = self.marked('!').iter().find(|text| printed.contains(**text)) {
            return Err(format!("`{text}` is in: {printed}"));
        }
        Ok(if arguments.contains(" OUT") { scratch.read(self.result) } else { stdout })
    }

    fn check(&self, release: &Path) -> Result<(), String> {
        let found = self.run(&release.join("inputs"))?;
        if self.result == "-" {
            return Ok(());
        }
        let path = release.join("results").join(self.result);
        if std::env::var_os(RECORDER).is_some() && !path.exists() {
            std::fs::write(&path, &found).unwrap();
        }
        let (expected, free) = (std::fs::read(&path).unwrap(), self.marked('~'));
        let tolerance =
            if self.arguments.contains("--backend cpu") { compare::IN_F64 } else { compare::IN_F32 };
        let [expected_text, found_text] = [&expected, &found].map(|bytes| String::from_utf8_lossy(bytes));
        match self.result.rsplit('.').next().unwrap() {
            "csv" => compare::tables(&expected_text, &found_text, tolerance),
            "txt" => compare::lines(&expected_text, &found_text, &free),
            "json" => compare::json(&expected_text, &found_text, &free),
            "png" | "exr" => compare::pictures(&expected, &found, free.contains(&"noise")),
            other => panic!("results of the kind `{other}` cannot be compared"),
        }
    }
}

#[test]
fn released_commands_give_the_released_results() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let releases = root
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.join("commands.txt").exists());
    let (mut cases, mut failures) = (0, Vec::new());
    for release in releases {
        let commands = std::fs::read_to_string(release.join("commands.txt")).unwrap();
        for line in commands.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            failures
                .extend(Case::parse(line).check(&release).err().map(|cause| format!("{line}\n    {cause}")));
            cases += 1;
        }
    }
    assert!(
        cases > 0 && failures.is_empty(),
        "{} of {cases} differ:\n{}",
        failures.len(),
        failures.join("\n")
    );
}
