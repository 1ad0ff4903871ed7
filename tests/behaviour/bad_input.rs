//! A mistake gets its file, place and cause, status 2, and leaves the old output alone.

use quadray::{Backend, Scene, Show};

use crate::support::*;

fn refuses(name: &str, contents: impl AsRef<[u8]>, message: &str) {
    let folder = Folder::new();
    folder.write(name, contents);
    folder.write("old.png", "old");
    folder
        .run(&format!("render {name} -o old.png --backend cpu"))
        .fails(2, &format!("error: {name}:{message}"));
    assert_eq!(folder.read("old.png"), b"old");
}

#[test]
fn mistakes_in_toml() {
    let sphere = "[[object]]\ntype = 'sphere'\n";
    for (text, message) in [
        (String::new(), "1:1: the scene has no objects"),
        ("version = 2\nfog = 1".into(), "1:11: this scene needs a newer quadray"),
        ("[camera\n".into(), "1:8: "),
        ("[[objects]]".into(), "1:3: unknown key `objects`; did you mean `object`?"),
        ("[object]\ntype = 'sphere'".into(), "1:1: `object` needs double brackets"),
        ("[[object]]\ntyp = 'sphere'".into(), "2:1: unknown key `typ`; did you mean `type`?"),
        ("[[object]]\ntype = 'spere'".into(), "2:8: unknown type `spere`; did you mean `sphere`?"),
        (format!("\n{sphere}"), "2:1: `object` needs the key `radius`"),
        (format!("{sphere}raduis = 1"), "3:1: unknown key `raduis`; did you mean `radius`?"),
        (format!("{sphere}translte = 1"), "3:1: unknown key `translte`; did you mean `translate`?"),
        ("[render]\nsampels = 1".into(), "2:1: unknown key `sampels`; did you mean `samples`?"),
        ("material.a.pattern = 'chequer'".into(), "1:22: unknown pattern `chequer`; did you mean `checker`?"),
        ("material.a.color = 2".into(), "1:20: `color` needs a number from 0 to 1"),
        (
            format!("{sphere}radius = 1\nmaterial = 3"),
            "4:12: `material` needs text or a table here, not a number",
        ),
        (format!("{sphere}radius = -1"), "3:10: `radius` needs a number above 0"),
        (format!("{sphere}radius = nan"), "3:10: `radius` must be finite"),
        (format!("{sphere}radius = '1'"), "3:10: `radius` needs a number here, not text"),
        (format!("{sphere}radius = 1e40"), "1:1: this object reaches beyond 1e30"),
        (
            format!("{sphere}radius = 1\ncenter = [1, 2]"),
            "4:10: `center` needs a list of 3 numbers here, not 2",
        ),
        (format!("{sphere}radius = 1\nscale = [1, 0, 1]"), "4:13: a scale of 0"),
        (
            format!("material.brass = {{}}\n{sphere}radius = 1\nmaterial = 'bras'"),
            "5:12: unknown material `bras`; did you mean `brass`?",
        ),
        ("material.red.color = [255, 0, 0]".into(), "1:23: `color` needs a number from 0 to 1"),
        (
            "[camera]\neye = [1, 1, 1]\nlook_at = [1, 1, 1]".into(),
            "1:1: the eye is at the point that it looks at",
        ),
        ("[camera]\nfov = 180".into(), "2:7: the angle of view must lie between 0 and 180"),
        ("[[light]]\ncolor = 1".into(), "1:1: `light` needs the key `position` or `direction`"),
        (
            "[[object]]\ntype = 'polygon'\nvertices = [[0, 0, 0], [1, 0, 0]]".into(),
            "3:12: an outline needs at least 3 vertices",
        ),
        (
            "[[object]]\ntype = 'box'\nmin = [0, 0, 2]\nmax = [1, 1, 1]".into(),
            "1:1: `min` must not be above `max`",
        ),
        (format!("a = {}", "[".repeat(100_000)), "1:"),
    ] {
        refuses("scene.toml", text, message);
    }
}

#[test]
fn mistakes_in_equations() {
    for (equation, column, cause) in [
        ("x^3 = y", 1, "this makes a term of degree 3"),
        ("x y z = 1", 4, "this makes a term of degree 3"),
        ("x^2 + w = 1", 6, "unknown name `w`"),
        ("1/x = y", 1, "only a constant can divide"),
        ("x/0 = y", 1, "division by zero"),
        ("x^0.5 = y", 1, "the power of a variable must be 0, 1 or 2"),
        ("x2 + y2 = 1", 1, "an operator is missing"),
        ("x^2 < 1", 4, "a quadric is a surface"),
        ("(x + 1", 6, "the equation ends where `)` should follow"),
        ("x = y = z", 6, "expected an operator, found `=`"),
        ("x - x = 1", 0, "the equation does not depend on x, y or z"),
        ("1e999 x", 0, "`1e999` is not a finite number"),
        (&"(".repeat(100_000), 64, "the equation nests more than 64 deep"),
    ] {
        refuses(
            "scene.toml",
            format!("[[object]]\ntype = 'quadric'\nequation = '{equation}'"),
            &format!("3:{}: {cause}", 13 + column),
        );
    }
}

#[test]
fn mistakes_in_nff() {
    for (text, message) in [
        ("s 0 0 0", "1:1: the file ends before this `s` has all its numbers"),
        ("s 0 0 0\ns 1 1 1 1", "1:1: this `s` has too few numbers"),
        ("s 0 0 0 1 1", "1:11: the entry before this number has too many numbers"),
        ("s 0 0 0 1\r\ns 0 0,5 0 1", "2:5: expected a number for `s`, found `0,5`"),
        ("s 0 0 inf 1", "1:7: a number must be finite"),
        ("q 1", "1:1: unknown entry `q`"),
        ("p 4000000000\n0 0 0", "1:1: this polygon should have 4000000000 vertices, but has 1"),
        ("p 2\n0 0 0\n1 1 1", "1:3: `p` needs a whole number from 3"),
        ("v\nfrom 0 0 1\nat 0 0 0\nup 0 0 1", "1:1: `up` is parallel"),
        ("s 0 0 0 1\n\u{89}PNG\0\0", "2:5: this is binary data"),
    ] {
        refuses("scene.nff", text, message);
    }
    refuses("scene.blend", "s 0 0 0 1", " unknown format");
}

#[test]
fn mistakes_in_arguments() {
    for (arguments, message) in [
        ("render missing.toml -o a.png", "missing.toml: cannot be read"),
        ("render quadric -o a.png", "the built-in scenes are: showpiece"),
        ("render -o a.jpg", "must end in .png or .exr"),
        ("render -o a.png --size 0x5", "a width and a height from 1 to 32768"),
        ("render -o a.png --size 30000x30000", "render it in regions"),
        ("render -o a.png --size 64", "such as 1920x1080"),
        ("render -o a.png --samples 0", "a whole number from 1 to 65536"),
        ("render -o a.png --depth 65", "a whole number from 1 to 64"),
        ("render -o a.png --size 8x8 --region 4,4,5,4", "outside the 8x8 picture"),
        ("render -o a.png --eye 1,2,nan", "three finite numbers"),
        ("render -o a.png --eye 0x1,5", "three finite numbers"),
        ("render -o a.png --eye 0,0,1 --look-at 0,0,0 --up 0,0,2", "`up` is parallel"),
        ("render -o a.png --fov -3", "between 0 and 180"),
        ("render -o - --stats -", "the same place"),
        ("scan 1 1 5 5 9", "this x has no y"),
        ("scan 1 1 5 5", "at least 3 vertices"),
        ("scan 1 1 5 five 9 1", "expected a number, found `five`"),
    ] {
        Folder::new().run(arguments).fails(2, message);
    }
}

/// Whatever a damaged scene turns into, it is an error or a picture of numbers.
#[test]
fn damaged_scenes_never_panic() {
    let mut random = Random(3);
    let spare = ["0", "-0", "1e-300", "1e59", "-1e29", "1e-29", "1e15", "inf", "[]", "-1", "x", "\n"];
    let mut drawn = 0;
    for name in gallery() {
        let ((file, text), folder) = (gallery_file(&name), Folder::new());
        let digits: Vec<usize> =
            text.match_indices(|letter: char| letter.is_ascii_digit()).map(|found| found.0).collect();
        for _ in 0..400 {
            let at = digits[random.below(digits.len())];
            let is_number = |letter: char| letter.is_ascii_digit() || letter == '.';
            let damaged = [
                text[..at].trim_end_matches(is_number),
                spare[random.below(spare.len())],
                text[at..].trim_start_matches(is_number),
            ]
            .concat();
            let Ok(scene) = Scene::load(folder.write(&file, &damaged)) else { continue };
            let Ok(picture) =
                renderer(&scene, Backend::Cpu, Default::default()).render(&options([8, 8], Show::Shaded))
            else {
                continue;
            };
            assert!(picture.pixels().as_flattened().iter().all(|channel| channel.is_finite()), "{damaged}");
            drawn += 1;
        }
    }
    assert!(drawn > 400);
}
