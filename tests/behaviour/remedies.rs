//! A newcomer's mistakes, whose messages must point to the remedy.

use crate::support::*;

#[test]
fn each_message_names_what_to_do() {
    let folder = Folder::new();
    for (keys, place, remedy) in [
        ("type = 'quadric'\nequation = 'x^2+y^2=1, 0<z<2'", "3:22", "`bounds`"),
        ("type = 'quadric'\nequation = 'x^2+y^2=1 and z > 0'", "3:23", "`bounds`"),
        ("type = 'quadric'\nequation = 'x^2+y^2 <= 1'", "3:21", "type = \"solid\""),
        ("type = 'quadric'\nregion = 'x < 1'", "3:1", "type = \"solid\""),
        ("type = 'solid'\nregion = 'x^2+y^2<1, 0<z<2'", "3:20", "joined by `&`"),
        ("type = 'sphere'\nradius = 1\ncolor = [1, 0, 0]", "4:1", "material = { color = "),
        ("type = 'sphere'\nradius = 1\nreflect = 1", "4:1", "material = { reflect = "),
        ("type\u{a0}= 'sphere'", "2:5", "a no-break space (U+00A0) here"),
        ("type = 'sphere'\n\u{a0}\u{a0}radius = 1", "3:1", "a no-break space (U+00A0) here"),
        ("type = 'sphere'\nradius = 1\u{a0}# wide", "3:10", "a no-break space (U+00A0) 1 to the right"),
        ("type = “sphere”", "2:8", "a curly quote"),
        ("type = 'quadric'\nequation = 'z = x\u{200b}y'", "3:18", "an invisible character (U+200B) here"),
    ] {
        folder.write("a.toml", format!("[[object]]\n{keys}\n"));
        let outcome = folder.run("info a.toml");
        outcome.fails(2, &format!("a.toml:{place}: "));
        outcome.fails(2, remedy);
    }
    folder.run_on("x^2+y^2=1, 0<z<2", "info").fails(2, "`bounds`");
    folder.write("a.obj", "v 0\u{a0}0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    folder.run("info a.obj").fails(2, "no-break space");
}

#[test]
fn a_sphere_is_called_a_sphere_however_it_is_written() {
    let folder = Folder::new();
    for (keys, name) in [
        ("type = 'quadric', equation = '3x^2 + 3y^2 + 3(z - 7)^2 = 1', rotate = [10, 20, 30]", "sphere"),
        ("type = 'quadric', equation = 'x^2 + 4y^2 + z^2 = 1', scale = [1, 2, 1]", "sphere"),
        ("type = 'ellipsoid', radii = [2, 2, 2]", "sphere"),
        ("type = 'quadric', equation = 'x^2 + y^2 + 1.000001z^2 = 1'", "ellipsoid"),
        ("type = 'sphere', radius = 1, scale = [1, 2, 1]", "ellipsoid"),
    ] {
        folder.write("a.toml", format!("object = [{{ {keys} }}]"));
        assert!(folder.run("info a.toml").text().contains(&format!("\n  {name} ")), "{keys}");
    }
}
