//! A scene moved by 1e6, or scaled by 1e-6 or 1e6, gives the same picture.

use glam::DVec3;
use quadray::Show;

use crate::support::*;

const CHANGES: [(f64, DVec3); 3] =
    [(1.0, DVec3::new(1e6, -1e6, 1e6)), (1e-6, DVec3::ZERO), (1e6, DVec3::ZERO)];

/// One step of 8-bit colour, near white.
const VISIBLE: f64 = 0.008;

/// The share of pixels that `docs/exactness.md` publishes: one of 320x180.
const PUBLISHED: f64 = 0.002 / 100.0;

fn check(name: &str, changed: impl Fn(f64, DVec3) -> String) {
    for backend in BACKENDS {
        let picture = |(scale, shift)| {
            render(&scene(&changed(scale, shift)), backend, &noiseless([320, 180], Show::Shaded))
        };
        let expected = picture((1.0, DVec3::ZERO));
        assert!(expected.pixels().iter().any(|pixel| *pixel != expected.pixel(0, 0)));
        for change in CHANGES {
            let share = share_differing(&expected, &picture(change), VISIBLE);
            println!("{name} {backend:?} {change:?}: {:.4}% of the pixels differ", 100.0 * share);
            assert!(share <= PUBLISHED, "{name} on {backend:?}, {change:?}: {share}");
        }
    }
}

#[test]
fn the_gallery_through_scale_and_translate() {
    for (name, text) in
        gallery().iter().map(|name| gallery_file(name)).filter(|file| file.0.ends_with(".toml"))
    {
        check(&name, |scale, shift| {
            let moved = |point: &str| {
                (scale * DVec3::from_array(serde_json::from_str(point).unwrap()) + shift).to_array()
            };
            let changed_line = |line: &str| match line.split_once(" = ") {
                Some((key @ ("eye" | "look_at" | "position" | "translate"), point)) => {
                    format!("{key} = {:?}\n", moved(point))
                }
                Some(("scale", factor)) => format!("scale = {:?}\n", scale * factor.parse::<f64>().unwrap()),
                _ => format!("{line}\n"),
            };
            let defaults = [("scale = ", "scale = 1"), ("translate = ", "translate = [0, 0, 0]")];
            let tables = text.split("[[object]]\n").enumerate().map(|(index, table)| {
                let missing = defaults
                    .iter()
                    .filter(|(key, _)| index > 0 && !table.contains(key))
                    .map(|default| default.1);
                missing.chain(table.lines()).map(changed_line).collect::<String>()
            });
            tables.collect::<Vec<_>>().join("[[object]]\n")
        });
    }
}

#[test]
fn every_type_through_its_own_vertices_and_centres() {
    check("own coordinates", |s, shift| {
        let at = |x: f64, y: f64, z: f64| format!("{:?}", (s * DVec3::new(x, y, z) + shift).to_array());
        let [x, y, z] = (s * DVec3::new(0.3, 2.1, 1.0) + shift).to_array();
        let objects = [
            format!("type = 'plane', point = {}, material = {{ reflect = 0.2 }}", at(0.0, 0.0, 0.0)),
            format!(
                "type = 'sphere', center = {}, radius = {:e}, material = {{ transmit = 0.9 }}",
                at(0.1, -1.0, 0.7),
                0.7 * s
            ),
            format!(
                "type = 'ellipsoid', center = {}, radii = [{:e}, {s:e}, {:e}], material = {{ reflect = 0.6 }}",
                at(-2.0, 0.3, 0.6),
                0.5 * s,
                0.6 * s
            ),
            format!(
                "type = 'cylinder', base = {}, top = {}, radius = {:e}",
                at(1.5, -1.2, 0.3),
                at(2.6, -0.3, 0.5),
                0.3 * s
            ),
            format!(
                "type = 'cone', base = {}, top = {}, radius = {:e}",
                at(2.2, 1.0, 0.0),
                at(2.3, 1.1, 1.9),
                0.6 * s
            ),
            format!(
                "type = 'box', min = {}, max = {}, material = {{ transmit = 0.8 }}",
                at(-1.9, -2.1, 0.0),
                at(-1.1, -1.3, 0.7)
            ),
            format!(
                "type = 'disk', center = {}, normal = [1, -2, 1], radius = {:e}",
                at(-1.3, 2.0, 1.2),
                0.8 * s
            ),
            format!(
                "type = 'polygon', vertices = [{}, {}, {}, {}]",
                at(-3.0, 3.0, 0.0),
                at(0.1, 3.3, 1.1),
                at(3.0, 3.0, 0.0),
                at(0.2, 3.9, 3.3)
            ),
            format!(
                "type = 'quadric', equation = '(x - {x:e})^2 + (y - {y:e})^2 - (z - {z:e})^2 / 2 = {:e}', bounds = {{ min = {}, max = {} }}",
                0.1 * s * s,
                at(-2.0, 0.0, 0.0),
                at(2.0, 4.0, 2.1),
            ),
        ];
        format!(
            "camera = {{ eye = {}, look_at = {} }}\nlight = [{{ position = {} }}]\nobject = [{}]",
            at(2.0, -8.0, 3.0),
            at(0.0, 0.0, 0.7),
            at(-4.0, -5.0, 7.0),
            objects.map(|keys| format!("{{ {keys} }},\n")).concat(),
        )
    });
}
