//! Different ways to write the same scene.

use quadray::{Backend, Picture, Scene, Show};

use crate::support::*;

fn picture(scene: &Scene) -> Picture {
    render(scene, Backend::Cpu, &options([24, 24], Show::Shaded))
}

#[test]
fn equations_read_as_people_write_them() {
    let of = |keys: &str| {
        picture(&scene(&format!(
            "camera = {{ eye = [4, -6, 3], look_at = [0, 0, 0] }}\n[[object]]\ntype = 'quadric'\n{keys}"
        )))
    };
    // x² + 2xy + 3y² + z²/2 - z - 1
    let expected = of("matrix = [[1, 1, 0, 0], [1, 3, 0, 0], [0, 0, 0.5, -0.5], [0, 0, -0.5, -1]]");
    for equation in [
        "x^2 + 2xy + 3y^2 + z^2/2 - z - 1",
        "(x + y)**2 + 2*y*y + 0.5(z - 1)^2 = 1.5",
        "X² + 2·X·Y + 3 Y² + 1/2 Z² − Z == 1",
        "-x^2 - y(2x + 3y) = (z - 2) z / 2 - sqrt(4)^-1 * 2",
        "1e-20 (x^2 + 2xy + 3y^2 + .5z^2 - z) = 1E-20",
        "pi x^2 + pi (2xy + 3y^2 + z^2/2 - z^1) = +pi z^0",
    ] {
        assert_eq!(
            share_differing(&expected, &of(&format!("equation = '{equation}'")), 1e-6),
            0.0,
            "{equation}"
        );
    }
    assert!(share_differing(&expected, &of("equation = 'x^2 - 2xy + 3y^2 + z^2/2 - z - 1'"), 1e-6) > 0.05);
}

#[test]
fn nff_lights_and_materials_mean_what_the_format_says() {
    let floor = "b 0.1 0.2 0.3\nf 1 0.5 0 0.8 0.25 3 0 0\np 3\n-9 -9 0\n9 -9 0\n0 9 0\n";
    // Overhead lights: Kd × colour × (ambient + lights), a highlight of Ks × lights, and Ks of the background.
    for (lights, ambient, total) in
        [("l 0 0 5\n".repeat(4), 0.25, 1.0), ("l 0 0 5 0.2 0.2 0.2\n".into(), 0.5, 0.2)]
    {
        let found = render(
            &nff(&(lights + floor)),
            Backend::Cpu,
            &along([0.0, 0.0, 1.0], [0.0, 0.0, -1.0], Show::Shaded),
        );
        let expected = 0.8 * glam::dvec3(1.0, 0.5, 0.0) * (ambient + total)
            + 0.25 * total
            + 0.25 * glam::dvec3(0.1, 0.2, 0.3);
        assert!(vector(found.pixel(0, 0)).abs_diff_eq(expected, 1e-6));
    }
}

#[test]
fn skipped_objects_keep_their_numbers_and_share_one_warning() {
    let scene = nff("s 9 9 0 1\np 3 0 0 0 1 1 1 2 2 2\np 3 0 0 0 0 0 0 0 0 0\ns 0 0 0 1");
    assert!(
        matches!(scene.warnings(), [only] if only.ends_with(":2:1: skipped a polygon whose vertices are all in line (the first of 2)"))
    );
    assert_eq!(
        render(&scene, Backend::Cpu, &from_above([1, 1], [0.0, 0.0], 1.0, Show::Id)).pixel(0, 0)[0],
        3.0
    );
}
