//! Decides whether the kernel's answer for a ray is within the error bound of `docs/exactness.md`.
//!
//! Two things must hold. The kernel's hit must lie within the bound δ of the shape that it names.
//! And any hit that the oracle finds before it must be one that an error of δ can take away.
//! Both back ends trace the same prepared shapes, so both things are also asked of the equations as written.

use std::borrow::Cow;

use glam::DVec3;

use super::neighbourhood::Neighbourhood;
use crate::csg::{Interior, Solid};
use crate::geometry::{Focus, LARGE, MIN_COSINE, WorldRay};
use crate::render::{Hit, Intersection, Oracle, Traverser};
use crate::scene::{Primitive, WrittenQuadric};
use crate::shapes::{PARALLEL_COSINE, Shape};

/// For a shape, δ is this share of the lengths that its test works with.
const RELATIVE_BOUND: f64 = 1e-5;

/// For a solid, δ is this smaller share, since a solid has no edges to widen.
const SOLID_BOUND: f64 = 4e-6;

/// The origin of a cast ray is moved up to each shape, so only this share of the ray's length counts.
const SLID_SHARE: f64 = 1e-3;

/// Two f32s hold a position to about 1e-14 of its distance from the scene's middle.
const POSITION_BOUND: f64 = 1e-13;

/// The kernel may pass over this many marginal hits in a row.
const MAX_MARGINAL_HITS: usize = 64;

/// A crossing is clear if the ray is well off the surface this many δ before it, and as many after.
const CLEAR_STRETCH: f64 = 16.0;

const OFF_SURFACE: &str = "the hit is off its surface";
const OFF_EQUATION: &str = "the hit is off the equation as written";

/// A good hit has its gap in units of δ, and the error of its t. A bad one has its fault, and its gap.
type Checked = Result<(f64, f64), (&'static str, f64)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Agrees,
    /// The answers differ, but the ray is within the bound of an edge, a silhouette or a second surface.
    Borderline,
    Fault(&'static str),
}

pub struct Judge<'a> {
    traverser: Traverser<'a>,
    focus: Focus,
    /// Whether the rays went through `cast`, and not through a picture.
    is_cast: bool,
}

/// A shape or solid that a hit may lie on. A piece of a mesh is made into a polygon of its own.
enum Candidate<'a> {
    Shape(Cow<'a, Shape>),
    Solid(&'a Solid),
}

impl<'a> Candidate<'a> {
    /// Returns None for a piece that its transform leaves with no area.
    fn new(primitive: &'a Primitive, piece: usize) -> Option<Self> {
        let geometry = &primitive.geometry;
        geometry.as_solid().map(Self::Solid).or_else(|| geometry.shape_of(piece).map(Self::Shape))
    }

    fn of(hit: &Intersection<'a>) -> Option<Self> {
        Self::new(hit.primitive, hit.leaf.piece as usize)
    }

    /// How far an error of `bound`, and a polygon's warp, can move a hit along its ray.
    fn along_ray(&self, bound: f64, cosine: f64) -> f64 {
        let polygon = if let Self::Shape(shape) = self { shape.as_polygon() } else { None };
        (bound + 2.0 * polygon.map_or(0.0, |polygon| polygon.warp)) / cosine.max(PARALLEL_COSINE)
    }
}

impl<'a> Judge<'a> {
    pub fn new(oracle: Oracle<'a>, focus: Focus, is_cast: bool) -> Self {
        Self { traverser: Traverser::new(oracle), focus, is_cast }
    }

    pub fn oracle(&self) -> Oracle<'a> {
        self.traverser.oracle
    }

    /// The t of the ray's first hit, and δ there. A ray that hits nothing is taken as far as the focus reaches.
    pub fn first_bound(&mut self, ray: &WorldRay) -> (f64, f64) {
        match self.traverser.first_hit(ray).and_then(|hit| Some((hit.t, Candidate::of(&hit)?))) {
            Some((t, candidate)) => (t, self.bound(&candidate, ray, t)),
            None => {
                let t = ray.origin.distance(self.focus.point) + self.focus.radius;
                (t, self.loosest_bound(ray, t))
            }
        }
    }

    /// δ for a shape of any size, leaving out the term in P.
    fn loosest_bound(&self, ray: &WorldRay, t: f64) -> f64 {
        RELATIVE_BOUND * (LARGE * self.focus.radius + 2.0 * (ray.origin.distance(self.focus.point) + t))
    }

    /// δ for a hit on `candidate` at `t`.
    fn bound(&self, candidate: &Candidate<'_>, ray: &WorldRay, t: f64) -> f64 {
        let position = POSITION_BOUND * (ray.origin.length() + t + self.oracle().bvh.space.origin.length());
        let from_focus = t + ray.origin.distance(self.focus.point);
        match candidate {
            // A solid is measured from its own anchor, however large it is.
            Candidate::Solid(solid) => {
                let size =
                    solid.framing.size().length() + (ray.origin + t * ray.direction).distance(solid.anchor);
                let along = if self.is_cast {
                    t.min(8.0 * solid.bounds.size().length() + SLID_SHARE * t)
                } else {
                    from_focus
                };
                SOLID_BOUND * (size + along) + position
            }
            Candidate::Shape(shape) => {
                let size = shape.bounds().size().length().min(LARGE * self.focus.radius + from_focus);
                RELATIVE_BOUND * (size + if self.is_cast { SLID_SHARE * t } else { from_focus }) + position
            }
        }
    }

    /// The verdict, the kernel's distance from its surface in units of δ, and the oracle's own answer.
    /// A `found` normal of zero is not checked.
    pub fn judge(&mut self, ray: &WorldRay, found: Option<Hit>) -> (Verdict, f64, Option<Hit>) {
        let expected = self.traverser.first_hit(ray).map(|hit| self.oracle().report(ray, &hit));
        let (mut error, mut t_error) = (0.0, 0.0);
        if let Some(found) = found {
            match self.check_hit(ray, &found) {
                Ok(errors) => (error, t_error) = errors,
                Err((fault, error)) => return (Verdict::Fault(fault), error, expected),
            }
        }
        let reached = found.map_or(f64::INFINITY, |found| found.t - t_error);
        let verdict = match self.check_passage(ray, reached) {
            Verdict::Agrees if self.passes_an_equation(ray, reached) => {
                Verdict::Fault("an equation as written was missed")
            }
            Verdict::Agrees if found.map(|hit| hit.object) != expected.map(|hit| hit.object) => {
                Verdict::Borderline
            }
            verdict => verdict,
        };
        (verdict, error, expected)
    }

    /// The candidates of the hit's object. A mesh gives only its pieces near the hit, and only of the hit's face if it names one.
    fn candidates(&self, ray: &WorldRay, found: &Hit) -> impl Iterator<Item = Candidate<'a>> {
        let Oracle { scene, bvh, .. } = self.oracle();
        let (Hit { object, face, .. }, point) = (*found, ray.origin + found.t * ray.direction);
        let reach = RELATIVE_BOUND * (bvh.space.unit + found.t.abs() + ray.origin.distance(self.focus.point));
        scene.primitives_of(object).iter().flat_map(move |primitive| {
            let instance = primitive.geometry.as_instance();
            let pieces = instance.into_iter().flat_map(move |instance| {
                let faces = [face, instance.faces_are_objects.then(|| object - primitive.object)];
                // A grazing ray meets a warped face's mean plane up to warp / cos θ outside its box.
                let near = [4.0 * reach, reach / MIN_COSINE]
                    .into_iter()
                    .flat_map(move |reach| instance.pieces_near(point, reach));
                near.filter(move |&piece| {
                    faces.iter().flatten().all(|&face| face == instance.mesh.face(piece))
                })
            });
            pieces
                .chain(instance.is_none().then_some(0))
                .filter_map(move |piece| Candidate::new(primitive, piece))
        })
    }

    fn check_hit(&self, ray: &WorldRay, found: &Hit) -> Checked {
        let mut worst = Err((OFF_SURFACE, f64::INFINITY));
        for candidate in self.candidates(ray, found) {
            let bound = self.bound(&candidate, ray, found.t.abs());
            let shape = match &candidate {
                Candidate::Solid(solid) => return self.check_solid_hit(solid, bound, ray, found),
                Candidate::Shape(shape) => shape,
            };
            let contact = shape.contact(ray, found.t);
            let written_gap = self
                .written(found.object)
                .map_or(0.0, |written| written.equation.distance(ray.origin + found.t * ray.direction));
            let error = contact.gap.max(written_gap) / bound;
            let normal = DVec3::from(found.normal);
            let fault = if !(contact.gap <= bound && found.t > 0.0) {
                OFF_SURFACE
            } else if written_gap > bound {
                OFF_EQUATION
            } else if !shape.is_within_edges(ray, found.t, bound) {
                "the hit is beyond its shape's edge"
            } else if self.height_above_cuts(ray, found.t) > self.cut_bound(bound) {
                "the hit is in what is cut away"
            } else if normal != DVec3::ZERO
                && !normal_fits(normal, ray, contact.normal, contact.curvature, bound)
            {
                "the normal is wrong"
            } else {
                return Ok((error, candidate.along_ray(bound, contact.normal.dot(ray.direction).abs())));
            };
            if worst.is_err_and(|(_, least)| error < least) {
                worst = Err((fault, error));
            }
        }
        worst
    }

    fn check_solid_hit(&self, solid: &Solid, bound: f64, ray: &WorldRay, found: &Hit) -> Checked {
        let scene = self.oracle().scene;
        let near_at = |t: f64| self.neighbourhood(solid, ray, t, bound);
        let near = near_at(found.t);
        if near.interiors.len() < 2 || found.t <= 0.0 {
            return Err((OFF_SURFACE, f64::INFINITY));
        }
        // The kernel names the cell that is behind the hit by the error of t.
        let normal = DVec3::from(found.normal);
        let steps = normal.dot(ray.direction).abs().max(MIN_COSINE).recip() as u32;
        let behind = |step: u32| near_at(found.t + f64::from(step) * bound).interiors;
        let is_found = |interior: Interior| {
            interior.object == found.object
                && (found.location.is_none()
                    || found.location == scene.location(interior.object, interior.model_material))
        };
        let links = near.interiors.iter().copied().chain((1..=steps).flat_map(behind));
        if !links.filter_map(|link| solid.interior(link)).any(is_found) {
            return Err(("the cell or material is wrong", f64::INFINITY));
        }
        let fitting =
            near.surfaces.iter().filter(|near| normal_fits(normal, ray, near.normal, near.curvature, bound));
        let gap = fitting
            .map(|surface| surface.gap.max(surface.written_gap))
            .min_by(f64::total_cmp)
            .ok_or(("the normal is wrong", f64::INFINITY))?;
        if gap > bound {
            return Err((OFF_EQUATION, gap / bound));
        }
        Ok((gap / bound, bound / normal.dot(ray.direction).abs().max(PARALLEL_COSINE)))
    }

    fn neighbourhood(&self, solid: &Solid, ray: &WorldRay, t: f64, reach: f64) -> Neighbourhood {
        Neighbourhood::new(
            solid,
            &self.oracle().scene.presentation.cuts,
            ray.origin + t * ray.direction,
            reach,
        )
    }

    fn written(&self, object: u32) -> Option<&'a WrittenQuadric> {
        let equations = &self.oracle().scene.provenance.equations;
        equations.binary_search_by_key(&object, |written| written.object).ok().map(|index| &equations[index])
    }

    /// Whether the ray clearly crosses an equation before `reached`. This finds a surface that is not drawn
    /// at all. Each ray tries one equation, so that the cost does not grow with their number.
    fn passes_an_equation(&self, ray: &WorldRay, reached: f64) -> bool {
        let Oracle { scene, bvh, .. } = self.oracle();
        let mut random = fastrand::Rng::with_seed((ray.origin + ray.direction).element_sum().to_bits());
        let chosen = random
            .choice(scene.provenance.equations.iter())
            .filter(|_| scene.presentation.visibility.hidden.is_empty());
        let Some(WrittenQuadric { equation, clip, .. }) = chosen else { return false };
        equation.roots(ray.origin, ray.direction).into_iter().flatten().any(|root| {
            let bound = self.loosest_bound(ray, root.abs()) + POSITION_BOUND * ray.origin.length();
            let ends = [root - CLEAR_STRETCH * bound, root + CLEAR_STRETCH * bound];
            let [before, after] = ends.map(|t| ray.origin + t * ray.direction);
            let is_clear = |point: DVec3| {
                let x = equation.coordinates(point);
                clip.nearest_point(x) == x && equation.distance(point) > 2.0 * bound
            };
            ends[0] > ray.t_min
                && ends[1] < reached.min(bvh.space.unit / RELATIVE_BOUND)
                && ends.iter().all(|&t| self.height_above_cuts(ray, t) < -self.cut_bound(bound))
                && is_clear(before)
                && is_clear(after)
                && equation.is_positive_at(before) != equation.is_positive_at(after)
        })
    }

    /// The height of the point at `t` above the cuts, which is negative if they keep the point.
    fn height_above_cuts(&self, ray: &WorldRay, t: f64) -> f64 {
        let heights = self
            .traverser
            .oracle
            .scene
            .presentation
            .cuts
            .iter()
            .map(|cut| cut.height(ray.origin + t * ray.direction));
        heights.fold(f64::NEG_INFINITY, f64::max)
    }

    /// A cut is measured from the scene's middle, not from a shape.
    fn cut_bound(&self, bound: f64) -> f64 {
        bound + RELATIVE_BOUND * self.oracle().bvh.space.unit
    }

    /// Whether an error of δ can take away all that the oracle finds in a solid from `t` to `reached`
    /// or its next surface, by making it look like the place where the ray starts.
    fn is_marginal_in(&mut self, solid: &Solid, ray: &WorldRay, [t, reached]: [f64; 2]) -> bool {
        let next =
            self.traverser.first_hit(&WorldRay { t_min: t, ..*ray }).map_or(f64::INFINITY, |hit| hit.t);
        let end = next.min(reached).min(t + solid.framing.size().length());
        let interiors = |t: f64| {
            let bound = self.bound(&Candidate::Solid(solid), ray, t.abs());
            self.neighbourhood(solid, ray, t, bound).interiors
        };
        let at_start = interiors(ray.t_min);
        [0.1, 0.5, 0.9].into_iter().all(|share| !interiors(t + share * (end - t)).is_disjoint(&at_start))
    }

    /// Whether a second surface lies within δ behind a hit. The kernel may then show either.
    pub fn is_backed(&mut self, ray: &WorldRay, hit: &Intersection<'a>) -> bool {
        let rest = WorldRay { t_min: hit.t, ..*ray };
        let Some(second) = self.traverser.first_surface(&rest) else { return false };
        let reach = |hit: &Intersection<'a>| {
            let cosine = hit.normal(ray).dot(ray.direction).abs().max(MIN_COSINE);
            Candidate::of(hit)
                .map_or(0.0, |candidate| candidate.along_ray(self.bound(&candidate, ray, hit.t), cosine))
        };
        second.t - hit.t <= reach(hit).max(reach(&second))
    }

    /// Whether a cut-out has a hole within `reach` of a hit. At the rim of a solid, the next face may have one.
    fn is_near_hole(&self, ray: &WorldRay, hit: &Intersection<'_>, reach: f64) -> bool {
        let scene = self.oracle().scene;
        if let Some(solid) = hit.primitive.geometry.as_solid()
            && scene.objects.materials[hit.material()].is_dissolved()
            && Neighbourhood::new(solid, &scene.presentation.cuts, hit.point(ray), reach).surfaces.len() > 1
        {
            return true;
        }
        let (u, v) = hit.normal(ray).any_orthonormal_pair();
        [u + v, u - v, v - u, -u - v].into_iter().any(|step| self.traverser.is_hole(ray, hit, reach * step))
    }

    /// Whether the ray could have got as far as `reached`.
    fn check_passage(&mut self, ray: &WorldRay, reached: f64) -> Verdict {
        let (mut rest, mut verdict) = (*ray, Verdict::Agrees);
        for _ in 0..MAX_MARGINAL_HITS {
            let Some(hit) = self.traverser.first_hit(&rest) else { return verdict };
            let (t, cosine) = (hit.t, hit.normal(ray).dot(ray.direction).abs());
            if let Some(candidate) = Candidate::of(&hit) {
                let bound = self.bound(&candidate, ray, t);
                if t + candidate.along_ray(bound, cosine) >= reached {
                    return verdict;
                }
                let is_marginal = match candidate {
                    Candidate::Solid(solid) => self.is_marginal_in(solid, ray, [t, reached]),
                    // Edges are widened, so a ray never slips past one. But a ray may start on a surface, or graze it.
                    Candidate::Shape(shape) => {
                        (shape.contact(ray, ray.t_min).gap <= bound
                            && (t - ray.t_min) * cosine <= 4.0 * bound)
                            || shape.is_grazed(ray, t, bound)
                            || self.height_above_cuts(ray, t) >= -self.cut_bound(bound)
                    }
                };
                if !is_marginal && !self.is_near_hole(ray, &hit, bound / cosine.max(MIN_COSINE)) {
                    return Verdict::Fault("a surface was missed");
                }
            }
            (rest.t_min, verdict) = (t, Verdict::Borderline);
        }
        verdict
    }
}

/// Whether `found` faces the ray, and is parallel to the `expected` normal as far as an error of `bound` can turn that.
fn normal_fits(found: DVec3, ray: &WorldRay, expected: DVec3, curvature: f64, bound: f64) -> bool {
    let angle = RELATIVE_BOUND + 4.0 * curvature * bound;
    found.dot(ray.direction) <= angle && found.cross(expected).length() <= angle
}
