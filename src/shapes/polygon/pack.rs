//! Writes a polygon for the kernel: its plane, its steps, the edges that its test needs, and its vertices' values.

use glam::{DVec3, UVec3, Vec3};

use super::Polygon;
use super::inside::{Shortcut, Step};
use super::records::{
    AXIS_SHIFT, AnnulusRecord, EdgeEquationRecord, EdgePlaneRecord, PolygonRecord, STEP_EDGE, STEP_START,
    ShortcutRecord, TEST_EDGES, TEST_PLANES, VertexRecord, VertexValueRecord, WITH_ANNULUS, WITH_COLORS,
    WITH_COORDINATES, WITH_NORMALS, WITH_SHORTCUTS, test_flag,
};
use crate::geometry::RecordWriter;
use crate::shapes::kind::{PackChoices, Packing};

impl Polygon {
    /// Measured from the point at `shift` from its own anchor.
    pub fn pack_about(&self, shift: DVec3, writer: &mut RecordWriter, choices: &PackChoices) -> Packing {
        let test = test_flag(self.inside_test(choices.inside_test));
        let has_shortcuts = self.steps.iter().any(|step| step.position().is_none());
        let annulus = self.annulus_for(choices.inside_test).filter(|_| !choices.is_textbook);
        let flags = test
            | annulus.map_or(0, |_| WITH_ANNULUS)
            | if self.normals.is_empty() { 0 } else { WITH_NORMALS }
            | if self.colors.is_empty() { 0 } else { WITH_COLORS }
            | if self.coordinates.is_empty() { 0 } else { WITH_COORDINATES }
            | if has_shortcuts { WITH_SHORTCUTS } else { 0 };
        let uses_edges = test == TEST_EDGES || (test == TEST_PLANES && !choices.planes_on_the_fly);
        writer.push(PolygonRecord {
            normal: self.plane.normal.as_vec3(),
            offset: writer.length(self.plane.height(shift)),
            warp: writer.length(self.warp),
            step_count: self.steps.len() as u32,
            edge_count: if uses_edges { self.edges.len() as u32 } else { 0 },
            flags: flags | (self.axis as u32) << AXIS_SHIFT,
        });
        if let Some(annulus) = annulus {
            let [inner, outer] = [annulus.inner, annulus.outer].map(|radius| writer.length(radius));
            writer.push(AnnulusRecord {
                center: writer.offset(annulus.center - shift),
                inner,
                outer,
                padding: [0; 3],
            });
        }

        let unit = writer.unit;
        let vertex =
            |position: DVec3, step| VertexRecord { position: ((position - shift) / unit).as_vec3(), step };
        for step in &self.steps {
            match *step {
                Step::Start(position) => writer.push(vertex(position, STEP_START)),
                Step::Edge(position) => writer.push(vertex(position, STEP_EDGE)),
                Step::Shortcut(shortcut) => writer.push(shortcut_record(&shortcut, unit)),
            }
        }
        for edge in self.edges.iter().filter(|_| uses_edges) {
            if test == TEST_PLANES {
                let offset = writer.length(edge.normal.dot(shift) + edge.offset);
                writer.push(EdgePlaneRecord { normal: edge.normal.as_vec3(), offset });
            } else {
                let c = writer.length(edge.equation.dot(self.projected(shift).extend(1.0)));
                writer.push(EdgeEquationRecord { equation: edge.equation.as_vec3().with_z(c), padding: [0] });
            }
        }
        let lists = [&self.normals, &self.colors, &self.coordinates];
        let values = |vertex: usize| lists.into_iter().filter_map(move |list| list.get(vertex));
        for value in (0..lists.map(|list| list.len()).into_iter().fold(0, usize::max)).flat_map(values) {
            writer.push(VertexValueRecord { value: value.as_vec3(), padding: [0] });
        }
        let reach = self.positions().map(|position| position.distance(shift)).fold(0.0, f64::max);
        Packing { anchor: self.anchor + shift, size: reach, flags }
    }
}

/// Each reach is rounded up to the high 16 bits of an f32.
fn shortcut_record(shortcut: &Shortcut, unit: f64) -> ShortcutRecord {
    let high_bits = |reach: Vec3| {
        UVec3::from((reach.as_dvec3() / unit).as_vec3().to_array().map(|x| (x.to_bits() >> 16) + 1))
    };
    ShortcutRecord { reach: high_bits(shortcut.above) << 16 | high_bits(shortcut.below), step: shortcut.skip }
}
