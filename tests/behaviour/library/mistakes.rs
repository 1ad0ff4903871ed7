//! The file, line and column of an error.

use std::path::PathBuf;

use quadray::{Error, Scene};

use crate::support::*;

/// The key is misspelt, and looks like a position itself.
const MISSPELT: &str = "[[object]]\ntype = 'sphere'\n  'a:7:8: b' = 1\n";

fn position(result: Result<Scene, Error>) -> Option<(PathBuf, usize, usize)> {
    let error = result.unwrap_err();
    assert!(matches!(error, quadray::Error::Input(_)));
    assert!(!error.to_string().contains(|letter: char| letter.is_control() && letter != '\n'), "{error}");
    error.position().map(|position| (position.file, position.line, position.column))
}

#[test]
fn every_format_gives_the_position_of_its_error() {
    let folder = Folder::new();
    for (name, text, line, column) in [
        ("a.toml", MISSPELT, 3, 3),
        ("wide.toml", "material.'é²' = { ior = 0 }", 1, 25),
        ("empty.toml", "", 1, 1),
        ("a.nff", "s 0 0 0 1\ns 0 0 x 1\n", 2, 7),
        ("binary.nff", "s 0 0 0 1\nab\0\0\0c", 2, 3),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 x\n", 4, 7),
        ("a.xml", "\n <tallies/>", 2, 2),
    ] {
        let path = folder.write(name, text);
        assert_eq!(position(Scene::load(&path)), Some((path, line, column)));
    }
    assert_eq!(position(Scene::from_toml(MISSPELT)), Some(("<text>".into(), 3, 3)));

    // The file is the one that has the error, not the one that was asked for.
    let placing = folder.write("placing.toml", "object = [{ type = 'mesh', file = 'a.obj' }]");
    assert_eq!(position(Scene::load(placing)), Some((folder.path("a.obj"), 4, 7)));
}

#[test]
#[cfg(unix)]
fn an_awkward_name_comes_back_as_it_was() {
    let folder = Folder::new();
    for name in
        ["two words", "a: b", "c:1", "d:1:2", "e:1:2: f", "\"g\\", "h\n  | \t\u{1b}\u{9b}", "é:3:4: \"\\"]
    {
        for name in [name.to_owned(), format!("{name}.toml")] {
            assert_eq!(position(Scene::load(folder.path(&name))), None, "{name:?} is not there yet");
            let path = folder.write(&name, MISSPELT);
            assert_eq!(position(Scene::load(&path)), Some((path, 3, 3)));
        }
    }
}
