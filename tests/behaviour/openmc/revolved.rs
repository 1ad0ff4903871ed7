//! Nested polygons that are revolved about an axis, so that each edge is a cone.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::check::{check, only};
use super::{locate, model};
use crate::support::*;

const EDGES: u32 = 20;
/// From the axis to the polygons' centre.
const RADIUS: f64 = 30.0;
const CENTER: DVec3 = DVec3::new(3.0, -2.0, 5.0);

/// In the plane of radius and height.
fn normals() -> impl Iterator<Item = DVec2> {
    (0..EDGES).map(|edge| DVec2::from_angle(0.1 + TAU * f64::from(edge) / f64::from(EDGES)))
}

/// Cell and material n lie between the polygons whose edges are `layers[n - 1]` from their centre. The rest is void.
fn tokamak(axis: usize, layers: &[[f64; 2]]) -> String {
    let (name, mut surfaces, mut id) = (["x", "y", "z"][axis], String::new(), 0);
    let mut inside = |reach: f64| {
        let halves = normals().map(|normal| {
            let (mut apex, slope) = (CENTER, -normal.y / normal.x);
            apex[axis] += (reach + normal.x * RADIUS) / normal.y;
            id += 2;
            let (cone, plane, [x, y, z]) = (id, id + 1, apex.to_array());
            surfaces += &format!(
                "<surface id='{cone}' type='{name}-cone' coeffs='{x} {y} {z} {}'/><surface id='{plane}' type='{name}-plane' coeffs='{}'/>",
                slope * slope,
                apex[axis]
            );
            let nappe = format!("(-{cone} {}{plane})", if slope > 0.0 { "" } else { "-" });
            if normal.x > 0.0 { nappe } else { format!("~{nappe}") }
        });
        format!("({})", Vec::from_iter(halves).join(" "))
    };
    let mut cells = format!("<cell id='98' material='void' region='{}'/>", inside(layers[0][0]));
    for ([inner, outer], cell) in layers.iter().zip(1..) {
        cells +=
            &format!("<cell id='{cell}' material='{cell}' region='~{} {}'/>", inside(*inner), inside(*outer));
    }
    cells += &format!("<cell id='99' material='void' region='~{} -1'/>", inside(layers[layers.len() - 1][1]));
    format!(
        "<geometry>{surfaces}{cells}<surface id='1' type='sphere' coeffs='0 0 0 70' boundary='vacuum'/></geometry>"
    )
}

#[test]
fn each_point_is_in_the_layer_that_its_radius_and_height_give() {
    let mut random = Random(5);
    for axis in 0..3 {
        let scene = model(&tokamak(axis, &[[10.0, 11.0], [11.0, 14.0], [14.0, 15.0]]));
        let reach = |offset: DVec3| {
            let section = DVec2::new((offset * (1.0 - DVec3::AXES[axis])).length() - RADIUS, offset[axis]);
            normals().map(|normal| normal.dot(section)).fold(0.0, f64::max)
        };
        let offsets =
            (0..20_000).map(|_| 48.0 * DVec3::new(random.number(), random.number(), random.number()));
        let is_clear =
            |&offset: &DVec3| reach(offset) < 18.0 && (reach(offset) - reach(offset).round()).abs() > 1e-2;
        let offsets = Vec::from_iter(offsets.filter(is_clear));
        let expected = Vec::from_iter(offsets.iter().map(|&offset| match reach(offset) {
            ..10.0 => "98,void",
            ..11.0 => "1,1",
            ..14.0 => "2,2",
            ..15.0 => "3,3",
            _ => "99,void",
        }));
        let points = Vec::from_iter(offsets.iter().map(|offset| CENTER + offset));
        assert!(points.len() > 2000);
        for backend in BACKENDS {
            assert!(locate(&scene, backend, &points) == expected, "axis {axis} on {backend:?}");
        }
    }
}

#[test]
fn a_thin_fault_between_layers_is_found() {
    let faults = |inner: f64| check(&tokamak(2, &[[10.0, 11.0], [inner, 14.0]]), "--rays 20000");
    assert!(faults(11.0).is_empty());
    only(&faults(10.999), "overlap", &[1, 2], 0.001);
    only(&faults(11.001), "gap", &[1, 2], 0.001);
}
