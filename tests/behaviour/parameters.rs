//! Named numbers in equations and regions.

use crate::support::*;

/// Of the ray from (0, 0, 10) straight down.
fn distance(folder: &Folder, arguments: &str) -> f64 {
    folder.write("rays.csv", "ox,oy,oz,dx,dy,dz\n0,0,10,0,0,-1\n");
    folder
        .run(&format!("cast {arguments} rays.csv --backend cpu"))
        .text()
        .split(['\n', ','])
        .nth(9)
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn a_scene_s_parameters_are_used_and_the_last_set_overrides_them() {
    let folder = Folder::new();
    let parameters = "[parameters]\nR = 2\nz0 = { value = 1, min = -5, max = 5 }\nr_or = 0.5\n";
    folder.write(
        "ball.toml",
        format!("{parameters}[[object]]\ntype = 'quadric'\nequation = 'x^2 + y^2 + (z - z0)^2 = R^2'"),
    );
    folder.write(
        "slab.toml",
        format!("{parameters}[[object]]\ntype = 'solid'\nregion = 'z < R r_or or x > R'"),
    );
    for (arguments, t) in [
        ("ball.toml", 7.0),
        ("ball.toml --set R=3", 6.0),
        ("ball.toml --set R=3 --set z0=-2 --set R=4", 8.0),
        ("slab.toml", 9.0),
        ("slab.toml --set r_or=2", 6.0),
    ] {
        assert_eq!(distance(&folder, arguments), t, "{arguments}");
    }
    assert!(folder.run("info ball.toml --set R=3").text().contains("R = 3, z0 = 1, r_or = 0.5"));
}

#[test]
fn the_longest_name_is_taken_and_products_need_no_sign() {
    let folder = Folder::new();
    let values = "--set a=2 --set ab=3 --set b=5 --set e=4 --set p=7 --set s=6 --set θ=8";
    let pi = std::f64::consts::PI;
    for (equation, z) in [
        ("z=ab", 3.0),
        ("z=ba-1", 9.0),
        ("az=b", 2.5),
        ("z=2e", 8.0),
        ("z=2e-1", 0.2),
        ("z=pi", pi),
        ("z=p", 7.0),
        ("z=sqrt(e)", 2.0),
        ("z=θ", 8.0),
        ("z=b^a/b", 5.0),
    ] {
        assert!(
            (distance(&folder, &format!("{equation} {values}")) - (10.0 - z)).abs() < 1e-14,
            "{equation}"
        );
    }
}

#[test]
fn a_parameter_takes_one_sheet_through_the_cone_to_two_sheets_without_a_jump() {
    let folder = Folder::new();
    folder.write("rays.csv", "ox,oy,oz,dx,dy,dz\n9,0,1,-1,0,0\n");
    for c in [0.5, 1e-4, 1e-9, 1e-16, 0.0, -1e-16, -1e-9, -1e-4, -0.5f64] {
        for (backend, tolerance) in [("cpu", 1e-14), ("gpu", 1e-5)] {
            let hits =
                folder.run(&format!("cast x^2+y^2-z^2=c rays.csv --set c={c} --backend {backend}")).text();
            let t: f64 = hits.split(['\n', ',']).nth(9).unwrap().parse().unwrap();
            assert!((t - (9.0 - (1.0 + c).sqrt())).abs() < tolerance, "{c} {backend}: {t}");
        }
    }
}

#[test]
fn mistakes_with_parameters_are_named() {
    let folder = Folder::new();
    for (keys, flags, message) in [
        (
            "radius = 1",
            "--set radios=2",
            "cannot set `radios`, which is not among the scene's [parameters]; did you mean `radius`?",
        ),
        ("radius = 1", "--set radius", "expected a name and a number"),
        ("radius = 1", "--set radius=nan", "`nan` is not a finite number"),
        ("radius = 1", "--set radius=0", "a.toml:5:15: division by zero"),
        ("xy = 1", "", "a.toml:2:6: `xy` cannot be a parameter: it already means something"),
        ("'a b' = 1", "", "`a b` cannot be a parameter: a name begins with a letter"),
        ("radius = '1'", "", "`radius` needs a number or a table here, not text"),
        ("radius = { min = 0 }", "", "needs the key `value`"),
        ("radius = { value = 1, min = 2, max = 2 }", "", "`min` must be below `max`"),
        ("other = 1", "", "unknown name `radius`"),
    ] {
        folder.write(
            "a.toml",
            format!("[parameters]\n{keys}\n[[object]]\ntype = 'quadric'\nequation = 'x / radius = 1'"),
        );
        folder.run(&format!("info a.toml {flags}")).fails(2, message);
    }
    folder.run("info z=ax^2").fails(2, "--set a=1");
    folder.run("info reactor --set a=1").fails(2, "only TOML scenes and typed equations have parameters");
}
