//! Explains one ray with the plain method's numbers, in the scene's own coordinates.
//!
//! The numbers are computed anew from the formulas of `docs/method.md`. Which root counts, and whether a point on an
//! edge is inside, is the oracle's answer.

mod inside;
mod polygon;
mod quadric;
mod sheet;
mod torus;
mod tree;

use std::fmt;

use glam::DMat4;

use crate::csg::Solid;
use crate::geometry::{ClipInterval, Plane, Transform, WorldRay};
use crate::render::{Intersection, Job, Oracle, RayTree, Traverser};
use crate::scene::{Formula, Geometry, Primitive};
use crate::shapes::{Equation, QuadricType, Shape};
use crate::util::text::printable;
pub use inside::Projected;
pub use sheet::Section;
use sheet::{OracleAnswer, Sheet, scalar, vector};
pub(super) use tree::follows_glass;

/// For a ray that misses, each shape is explained if there are no more than this many.
const MOST_SHAPES: usize = 6;

#[derive(Clone, Debug)]
pub struct Explanation {
    pub sections: Vec<Section>,
    /// The projection of the first polygon that took an inside test.
    pub projected: Option<Projected>,
    pub tree: RayTree,
}

impl Explanation {
    /// Explains how the ray meets `object`, or else what it hits first.
    pub fn new(oracle: Oracle<'_>, job: &Job, ray: &WorldRay, object: Option<u32>) -> Self {
        let (scene, hit) = (oracle.scene, Traverser::new(oracle).first_hit(ray));
        let mut writer = Writer { oracle, ray, hit, sheet: Sheet::default(), projected: None };
        writer.sheet.section("The ray p + t d");
        writer.sheet.row("p", vector(ray.origin));
        writer.sheet.row("d", vector(ray.direction));
        let describe =
            |hit: Intersection<'_>| format!("{} at t = {}", writer.name(hit.object()), scalar(hit.t));
        writer.sheet.row("first hit", hit.map_or("none".into(), describe));
        match (hit.filter(|hit| object.is_none_or(|object| object == hit.object())), object) {
            (Some(hit), _) => writer.hit(&hit),
            (None, Some(object)) => match scene.primitives_of(object) {
                [Primitive { geometry: Geometry::Mesh(instance), object: first, .. }]
                    if instance.faces_are_objects =>
                {
                    let pieces = (0..instance.mesh.pieces.len())
                        .filter(|&piece| instance.mesh.face(piece) == object - first);
                    let polygons = pieces.filter_map(|piece| instance.polygon(piece)).take(MOST_SHAPES);
                    polygons.for_each(|polygon| writer.other(object, &Shape::Polygon(Box::new(polygon))));
                }
                primitives => writer.others(primitives),
            },
            (None, None) => writer.others(&scene.objects.primitives),
        }
        let (tree, Writer { mut sheet, projected, .. }) = (oracle.ray_tree(job, *ray), writer);
        if hit.is_some() {
            tree::write(&mut sheet, scene, job, &tree);
        }
        Self { sections: sheet.sections, projected, tree }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sections: Vec<String> = self.sections.iter().map(Section::to_string).collect();
        formatter.write_str(&sections.join("\n"))
    }
}

struct Writer<'a> {
    oracle: Oracle<'a>,
    ray: &'a WorldRay,
    hit: Option<Intersection<'a>>,
    sheet: Sheet,
    projected: Option<Projected>,
}

impl Writer<'_> {
    fn name(&self, object: u32) -> String {
        tree::object_name(self.oracle.scene, object)
    }

    fn heading(&mut self, object: u32, kind: &str) {
        let name = self.name(object);
        self.sheet.section(format!("{}{}: {kind}", name[..1].to_uppercase(), &name[1..]));
        let Some(definition) = self.oracle.scene.provenance.definitions.get(&object) else { return };
        let remark = if definition.transform() == Transform::default() {
            ""
        } else {
            "; this is before its transform, and the rest after"
        };
        match &definition.formula {
            Formula::Equation(text) => self.sheet.row("equation", printable(text) + remark),
            Formula::Region(text) => self.sheet.row("region", printable(text) + remark),
            Formula::Matrix(_) => (),
        }
    }

    fn hit(&mut self, hit: &Intersection<'_>) {
        let geometry = &hit.primitive.geometry;
        match (geometry.shape_of(hit.leaf.piece as usize), geometry.as_solid()) {
            (Some(shape), _) => {
                let face =
                    hit.face().filter(|_| geometry.as_instance().is_some_and(|mesh| !mesh.faces_are_objects));
                self.shape(hit.object(), face, &shape, Some(hit.t));
            }
            (None, Some(solid)) => self.solid(solid, hit),
            (None, None) => (),
        }
    }

    /// Explains primitives that the ray does not hit first.
    fn others(&mut self, primitives: &[Primitive]) {
        if primitives.len() > MOST_SHAPES {
            return self.sheet.row("", "Choose an object to see why the ray misses it.");
        }
        for Primitive { geometry, object, .. } in primitives {
            if let Geometry::Shape(shape) = geometry {
                self.other(*object, shape);
            } else if self.oracle.scene.model.is_none() {
                self.heading(*object, if geometry.as_solid().is_some() { "solid" } else { "mesh" });
                match geometry.as_solid().filter(|solid| solid.surfaces.len() <= MOST_SHAPES) {
                    Some(solid) => self.surfaces(solid),
                    None => self.sheet.row("", "It has many surfaces, and the ray hits none of them first."),
                }
            }
        }
    }

    /// Explains each surface of a solid that is not a model.
    fn surfaces(&mut self, solid: &Solid) {
        self.sheet.row("", "The ray does not hit it first. It meets the solid's surfaces as follows.");
        let answer = OracleAnswer { why_not: "not where the solid is seen", ..self.answer(None) };
        for (implicit, surface) in solid.surfaces.iter().zip(0..) {
            if implicit.is_flat() {
                let plane = Plane { normal: 2.0 * implicit.linear, offset: 0.0 };
                let anchor = solid.anchor + implicit.anchor;
                polygon::write_plane(&mut self.sheet, &plane, anchor, self.ray, &answer);
            } else {
                self.sheet.section(format!("Its {}", implicit.name()));
                self.curved_surface(solid, surface, DMat4::from_translation(-solid.anchor), &answer);
            }
        }
    }

    fn other(&mut self, object: u32, shape: &Shape) {
        let kept = ClipInterval::of(self.ray, &self.oracle.scene.presentation.cuts);
        let crossing = shape.hit(self.ray, Some(&kept), kept.leave.t, self.oracle.inside_test);
        self.shape(object, None, shape, (crossing.count > 0).then_some(crossing.t));
    }

    /// `traced` is the t at which the oracle finds that the ray meets the shape.
    fn shape(&mut self, object: u32, face: Option<u32>, shape: &Shape, traced: Option<f64>) {
        let kind = shape.describe().name;
        self.heading(object, &face.map_or(kind.clone(), |face| format!("face {face}, {kind}")));
        let (ray, answer) = (self.ray, self.answer(traced));
        match (shape, shape.as_quadric()) {
            (Shape::Polygon(polygon), _) => {
                let projected =
                    polygon::write(&mut self.sheet, polygon, ray, self.oracle.inside_test, &answer);
                self.projected = self.projected.take().or(projected);
            }
            (Shape::Disk(disk), _) => polygon::write_disk(&mut self.sheet, disk, ray, &answer),
            (Shape::Torus(own), _) => torus::write(&mut self.sheet, own, ray, &answer),
            (_, Some(own)) => {
                let written =
                    self.oracle.scene.provenance.equations.iter().find(|written| written.object == object);
                let matrix = written.map_or_else(|| own.factored(), |written| written.equation.factored());
                if own.kind == QuadricType::CoincidentPlanes {
                    self.sheet.row("", "That is the square of a plane's equation, and has no gradient. Q is the plane's own.");
                }
                let why_not = if own.inside_only {
                    "on the outside, where it lets rays in"
                } else {
                    "beyond the object's ends or bounds"
                };
                quadric::write(&mut self.sheet, matrix, ray, &OracleAnswer { why_not, ..answer });
            }
            (_, None) => (),
        }
    }

    fn solid(&mut self, solid: &Solid, hit: &Intersection<'_>) {
        let (ray, answer) = (self.ray, self.answer(Some(hit.t)));
        let Some((surface, frame_from_world)) = solid.curved_surface_at(ray, hit.t) else {
            self.heading(hit.object(), "solid, at a plane or a cut");
            let normal = hit.solid.map_or(hit.normal(ray), |face| face.normal);
            polygon::write_plane(
                &mut self.sheet,
                &Plane { normal, offset: 0.0 },
                hit.point(ray),
                ray,
                &answer,
            );
            return;
        };
        self.heading(hit.object(), &format!("solid, at its {}", solid.surfaces[surface as usize].name()));
        let answer = OracleAnswer { why_not: "not where the solid begins", ..answer };
        self.curved_surface(solid, surface, frame_from_world, &answer);
    }

    fn curved_surface(&mut self, solid: &Solid, index: u32, frame_from_world: DMat4, answer: &OracleAnswer) {
        let surface = &solid.surfaces[index as usize];
        if let Some(own) = surface.torus() {
            let rows = [0, 1, 2].map(|row| frame_from_world.inverse().row(row).to_array());
            torus::write(&mut self.sheet, &own.transformed(&Transform::from_rows(rows)), self.ray, answer);
        } else {
            let written = solid.equations.get(&index);
            let (q, local_from_frame) = written.map_or_else(|| surface.factored(), Equation::factored);
            quadric::write(&mut self.sheet, (q, local_from_frame * frame_from_world), self.ray, answer);
        }
    }

    fn answer(&self, traced: Option<f64>) -> OracleAnswer {
        let kept = ClipInterval::of(self.ray, &self.oracle.scene.presentation.cuts);
        let nearer = self.hit.filter(|hit| traced.is_some_and(|t| t != hit.t));
        OracleAnswer {
            traced,
            verdict: nearer
                .map_or("the hit".into(), |hit| format!("a hit, but {} is nearer", self.name(hit.object()))),
            kept: [kept.enter.t, kept.leave.t],
            why_not: "",
        }
    }
}
