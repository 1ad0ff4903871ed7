//! `Picture::assert_golden`, through the manual's example.

mod example;

use std::process::Command;

use crate::support::*;

/// Runs the example as a user's test would run, in a folder of its own.
fn run_example(folder: &Folder, update: &str) -> (i32, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.current_dir(folder.path("")).env("QUADRAY_UPDATE_GOLDEN", update);
    command.args(["--exact", "golden::example::the_scene_keeps_its_look"]);
    let outcome = Outcome::of(command, b"");
    (outcome.status, String::from_utf8(outcome.stdout).unwrap())
}

#[test]
fn a_golden_picture_is_stored_only_on_request_and_a_failure_leaves_the_evidence() {
    let (folder, scene) = (Folder::new(), include_str!("../../golden/bowl.toml"));
    std::fs::create_dir_all(folder.path("tests/golden")).unwrap();
    folder.write("tests/golden/bowl.toml", scene);
    let files = || {
        ["png", "actual.png", "difference.png"]
            .map(|ending| folder.path(&format!("tests/golden/bowl.{ending}")).exists())
    };
    let (status, message) = run_example(&folder, "");
    assert!(
        status != 0 && message.contains("QUADRAY_UPDATE_GOLDEN=1") && files() == [false, true, false],
        "{message}"
    );
    assert_eq!((run_example(&folder, "1").0, files()), (0, [true, false, false]));
    assert_eq!(run_example(&folder, "0").0, 0);

    let golden = folder.read("tests/golden/bowl.png");
    folder.write("tests/golden/bowl.toml", scene.replace("[0.9, 0.4, 0.1]", "[0.4, 0.9, 0.1]"));
    let (status, message) = run_example(&folder, "0");
    assert!(
        status != 0
            && message.contains("bowl.png: different: score")
            && message.contains("golden/example.rs:8"),
        "{message}"
    );
    assert!(files() == [true; 3] && folder.read("tests/golden/bowl.png") == golden);
    let [actual, difference] = ["actual", "difference"]
        .map(|name| folder.image(&format!("tests/golden/bowl.{name}.png")).into_rgb8());
    assert!(actual[(80, 70)][1] > actual[(80, 70)][0] && difference[(80, 70)].0 == [255, 0, 0]);
    assert_eq!(difference[(2, 2)][0], difference[(2, 2)][2]);
}
