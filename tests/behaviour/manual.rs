//! The README's and the manual's scenes, commands and links.

use std::path::{Path, PathBuf};

use crate::support::*;

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|page| page.unwrap().path())
        .chain([root.join("README.md")]);
    files
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each fenced block's language and text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// Runs a page's blocks in order, in one folder, and returns how many there were. A scene is saved under the name in its
/// first comment, if it has one. A `console` block is one that needs a display, other programs or minutes.
#[cfg(unix)]
fn run_blocks(name: &Path, page: &str, folder: &Folder) -> usize {
    let program = Path::new(env!("CARGO_BIN_EXE_quadray"));
    let path = format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    // The commands get a home of their own, but keep the driver's cache of shaders.
    let cache = std::env::var_os("XDG_CACHE_HOME")
        .map_or(std::env::home_dir().unwrap().join(".cache"), PathBuf::from);
    let mut count = 0;
    for (language, text) in blocks(page).filter(|block| ["toml", "sh"].contains(&block.0)) {
        if language == "toml" {
            let file = text.strip_prefix("# ").and_then(|rest| rest.lines().next()).unwrap_or("unnamed.toml");
            let scene = quadray::Scene::load(folder.write(file, text))
                .unwrap_or_else(|error| panic!("{name:?}: {error}"));
            assert_eq!(scene.warnings(), [""; 0]);
        } else {
            let mut command = std::process::Command::new("bash");
            command.current_dir(folder.path("")).args(["-euo", "pipefail", "-c", text]);
            command.env("PATH", &path).env("HOME", folder.path("")).env("XDG_CACHE_HOME", &cache);
            let outcome = Outcome::of(command, b"");
            assert_eq!(outcome.status, 0, "{name:?}:\n{text}{}", outcome.stderr);
        }
        count += 1;
    }
    count
}

#[test]
#[cfg(unix)]
fn every_scene_loads_and_every_command_runs() {
    let pages = pages().into_iter().filter(|(name, _)| !name.ends_with("tiles.md"));
    assert!(pages.map(|(name, page)| run_blocks(&name, &page, &Folder::new())).sum::<usize>() >= 14);
}

#[test]
#[cfg(unix)]
#[ignore = "needs GNU parallel and ImageMagick"]
fn the_tiles_of_the_manual_join_into_the_whole_picture() {
    let folder = Folder::new();
    run_blocks("tiles.md".as_ref(), include_str!("../../docs/tiles.md"), &folder);
    folder.run("render polygons -o whole.png --size 640x360 --samples 2 --backend cpu").text();
    assert!(folder.image("joined.png").into_rgb8() == folder.image("whole.png").into_rgb8());
}

#[test]
fn the_commands_that_no_test_can_run_are_at_least_understood() {
    for (name, page) in pages() {
        let lines = blocks(&page).filter(|block| block.0 == "console").flat_map(|block| block.1.lines());
        for arguments in lines.filter_map(|line| line.strip_prefix("quadray ")) {
            // What is in quotes is one word.
            let words = arguments.split('\'').zip([false, true].into_iter().cycle());
            let arguments: String = words
                .map(|(text, is_quoted)| if is_quoted { text.replace(' ', "") } else { text.into() })
                .collect();
            assert_eq!(Folder::new().run(&format!("{arguments} --help")).status, 0, "{name:?}: {arguments}");
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    for (name, page) in pages() {
        for link in page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { name.clone() } else { name.with_file_name(file) };
            let is_it = |line: &str| {
                line.starts_with('#')
                    && line
                        .trim_start_matches(['#', ' '])
                        .to_lowercase()
                        .replace(' ', "-")
                        .replace(['`', '[', ']', '.', '\''], "")
                        == heading
            };
            assert!(
                target.exists()
                    && (heading.is_empty() || std::fs::read_to_string(&target).unwrap().lines().any(is_it)),
                "{name:?}: {link}"
            );
        }
    }
}

#[test]
fn the_golden_test_of_the_manual_is_the_one_that_runs() {
    let example = blocks(include_str!("../../docs/testing.md")).find(|block| block.0 == "rust").unwrap().1;
    assert!(example.lines().count() <= 10 && include_str!("golden/example.rs") == example);
}

#[test]
fn every_command_has_help_and_completions() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.run(&format!("completions {shell}")).text().contains("inside-test"));
    }
    for command in [
        "render",
        "explain",
        "compare",
        "cast",
        "locate",
        "check",
        "verify",
        "bench",
        "info",
        "scan",
        "completions",
    ] {
        let help = folder.run(&format!("{command} --help")).text();
        for example in help
            .split("Examples:\n")
            .nth(1)
            .unwrap()
            .lines()
            .filter_map(|line| line.trim().strip_prefix("quadray "))
        {
            let arguments = example.split(" >").next().unwrap();
            assert_eq!(folder.run(&format!("{arguments} --help")).status, 0, "{example}");
        }
    }
}
