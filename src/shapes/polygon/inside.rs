//! The four point-in-polygon tests.
//!
//! Each is given a `margin`, the error in the point, and answers `Near` rather than guess when an
//! edge may be that close. Holes and self-crossing outlines follow the even-odd rule.

use glam::{DVec2, DVec3, Vec3};

use crate::geometry::LocalRay;
use crate::util::options::choices;

choices! {
    /// How a hit on a polygon's plane is tested against its outline. All draw the same picture.
    #[derive(Default)]
    pub enum InsideTest {
        /// Chooses for each polygon
        #[default]
        Auto = "auto",
        /// One 3-D plane per edge; concave polygons take `crossings`
        Planes = "planes",
        /// One projected 2-D equation per edge; concave polygons take `crossings`
        Edges = "edges",
        /// Haines's count of the edges that a half-line crosses
        Crossings = "crossings",
        /// Weiler's incremental angle
        Angle = "angle",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Containment {
    Outside,
    Near,
    Inside,
}

/// One step round an outline. Each ring ends with an edge back to its start.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Start(DVec3),
    Edge(DVec3),
    Shortcut(Shortcut),
}

/// A point outside this box may skip to the last vertex of a run of edges, or past a group of rings.
#[derive(Clone, Copy, Debug)]
pub struct Shortcut {
    /// How far the box reaches on either side of the vertex before.
    pub below: Vec3,
    pub above: Vec3,
    pub skip: u32,
}

impl Step {
    pub fn position(&self) -> Option<DVec3> {
        match *self {
            Self::Start(position) | Self::Edge(position) => Some(position),
            Self::Shortcut(_) => None,
        }
    }
}

/// An edge of a convex polygon, as two distance functions that are negative inside.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// e·x + `offset`, with e = (vᵢ₊₁ - vᵢ) × n at unit length.
    pub normal: DVec3,
    pub offset: f64,
    /// a u + b v + c, in the projection.
    pub equation: DVec3,
}

/// Maps 3-D points to a 2-D frame whose origin is the point under test.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    pub origin: DVec3,
    pub u: DVec3,
    pub v: DVec3,
}

/// What Haines's test and Weiler's add up over the edges. Each reads only its own sum, so the compiler drops the other.
#[derive(Clone, Copy, Default)]
pub struct EdgeSums {
    crossings: i32,
    quadrants: i32,
    /// Whether an edge passes within the margin of the point.
    is_near: bool,
    #[cfg(test)]
    edges: usize,
}

/// The three projections, each as its axes u and v. A polygon of the plane Ax + By + Cz + D = 0 takes the one that
/// drops the normal's largest component: yz if that is |A|, zx if it is |B|, and xy if it is |C|.
const ONTO_YZ: [DVec3; 2] = [DVec3::Y, DVec3::Z];
const ONTO_ZX: [DVec3; 2] = [DVec3::Z, DVec3::X];
const ONTO_XY: [DVec3; 2] = [DVec3::X, DVec3::Y];

/// The projection about `point` that drops the coordinate `axis`: 0 for x, 1 for y and 2 for z.
#[inline]
pub fn projection_dropping(axis: usize, point: DVec3) -> Projection {
    let [u, v] = const { &[ONTO_YZ, ONTO_ZX, ONTO_XY] }[axis];
    Projection { origin: point, u, v }
}

/// The projection in which the whole ray is the origin.
pub fn along_ray(ray: &LocalRay) -> Projection {
    let (u, v) = ray.direction.any_orthonormal_pair();
    Projection { origin: ray.origin, u, v }
}

impl Projection {
    #[inline]
    pub fn project(&self, position: DVec3) -> DVec2 {
        let offset = position - self.origin;
        DVec2::new(offset.dot(self.u), offset.dot(self.v))
    }

    /// Whether the origin is well outside the box of a shortcut that starts at `a`.
    #[inline]
    fn is_clear_of(&self, shortcut: &Shortcut, a: DVec2, margin: f64) -> bool {
        let (below, above) = (shortcut.below.as_dvec3(), shortcut.above.as_dvec3());
        let (middle, half_size) = (0.5 * (above - below), 0.5 * (above + below));
        let gap = |a: f64, axis: DVec3| (a + middle.dot(axis)).abs() - half_size.dot(axis.abs());
        gap(a.x, self.u).max(gap(a.y, self.v)) > 2.0 * margin
    }
}

/// Method 1: inside a convex polygon is behind the plane through each edge.
pub fn inside_planes(edges: &[Edge], point: DVec3, margin: f64) -> Containment {
    side_of_edges(edges, margin, |edge| edge.normal.dot(point) + edge.offset)
}

/// Method 2: inside a convex polygon is behind each edge's line, in the projection that drops the normal's largest coordinate.
#[inline(always)]
pub fn inside_edges(edges: &[Edge], point: DVec2, margin: f64) -> Containment {
    side_of_edges(edges, margin, |edge| edge.equation.dot(point.extend(1.0)))
}

/// It looks at four edges at a time, since the processor cannot foretell which one ends the search.
#[inline(always)]
fn side_of_edges(edges: &[Edge], margin: f64, distance: impl Fn(&Edge) -> f64) -> Containment {
    let mut farthest = f64::NEG_INFINITY;
    for edges in edges.chunks(4) {
        farthest = edges.iter().map(&distance).fold(farthest, |a, b| if b > a { b } else { a });
        if farthest > margin {
            break;
        }
    }
    side_of_distance(farthest, margin)
}

/// Haines's crossings test: a half-line from an inside point crosses an odd number of edges.
#[inline(always)]
pub fn haines_crossings_test(sums: EdgeSums) -> Containment {
    containment_of(sums.is_near, sums.crossings & 1 != 0)
}

/// Weiler's angle test: the quadrants that the outline turns through add up to 4 times the winding number, which is odd inside.
#[inline(always)]
pub fn weiler_angle_test(sums: EdgeSums) -> Containment {
    let winding_number = sums.quadrants >> 2;
    containment_of(sums.is_near, winding_number & 1 != 0)
}

fn containment_of(is_near: bool, is_inside: bool) -> Containment {
    match (is_near, is_inside) {
        (true, _) => Containment::Near,
        (false, true) => Containment::Inside,
        (false, false) => Containment::Outside,
    }
}

/// 1 if the edge from a to b crosses the half-line from the origin along +u, and otherwise 0.
#[inline]
pub fn half_line_crossings(a: DVec2, b: DVec2) -> i32 {
    // A vertex level with the point counts as above it, so it is crossed only once.
    let rises = b.y >= 0.0;
    i32::from((a.y >= 0.0) != rises && (turn(a, b) > 0.0) == rises)
}

/// The number of quadrants that the edge from a to b turns through, counterclockwise about the origin.
#[inline]
pub fn quadrants_turned(a: DVec2, b: DVec2) -> i32 {
    // For an edge to the opposite quadrant, the side on which it passes gives the sign.
    let step = (quadrant(b) - quadrant(a)) & 3;
    if step == 3 || (step == 2 && turn(a, b) < 0.0) { step - 4 } else { step }
}

impl EdgeSums {
    #[inline(always)]
    pub fn with_edge(self, a: DVec2, b: DVec2, margin: f64) -> Self {
        Self {
            crossings: self.crossings + half_line_crossings(a, b),
            quadrants: self.quadrants + quadrants_turned(a, b),
            is_near: self.is_near || near_edge(a, b, margin),
            #[cfg(test)]
            edges: self.edges + 1,
        }
    }
}

/// Goes round the outline, skipping each run of edges whose box is clear of the point. It stops at an edge that is near.
#[inline(always)]
pub fn sum_over_outline(steps: &[Step], projection: &Projection, margin: f64) -> EdgeSums {
    let mut sums = EdgeSums::default();
    let mut a = DVec2::ZERO;
    let mut at = 0;
    while !sums.is_near
        && let Some(step) = steps.get(at)
    {
        at += 1;
        match step {
            Step::Start(position) => a = projection.project(*position),
            Step::Edge(position) => {
                let b = projection.project(*position);
                sums = sums.with_edge(a, b, margin);
                a = b;
            }
            Step::Shortcut(shortcut) if projection.is_clear_of(shortcut, a, margin) => {
                at += shortcut.skip as usize
            }
            Step::Shortcut(_) => (),
        }
    }
    sums
}

fn side_of_distance(distance: f64, margin: f64) -> Containment {
    if distance > margin {
        Containment::Outside
    } else if distance < -margin {
        Containment::Inside
    } else {
        Containment::Near
    }
}

/// a × b, positive if the edge passes the origin counterclockwise. Taken as a × (b - a), so that
/// its error shrinks with the edge.
#[inline]
pub fn turn(a: DVec2, b: DVec2) -> f64 {
    a.perp_dot(b - a)
}

/// Whether the edge from a to b meets the square of half-width `margin` around the origin.
#[inline]
fn near_edge(a: DVec2, b: DVec2, margin: f64) -> bool {
    a.min(b).max(-a.max(b)).max_element() <= margin
        && turn(a, b).abs() <= margin * (b - a).abs().element_sum()
}

pub fn quadrant(point: DVec2) -> i32 {
    match (point.x >= 0.0, point.y >= 0.0) {
        (true, true) => 0,
        (false, true) => 1,
        (false, false) => 2,
        (true, false) => 3,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shapes::{Faces, Outline};

    #[test]
    fn no_point_visits_more_than_a_few_of_very_many_edges() {
        let shore = |i: u32| {
            let angle = std::f64::consts::TAU * f64::from(i) / 1e5;
            let radius: f64 =
                (1..9).map(|octave| 0.45f64.powi(octave) * (3f64.powi(octave) * angle).sin()).sum();
            ((2.0 + radius) * DVec2::from_angle(angle)).extend(0.0)
        };
        let mut outline = Outline::new(&(0..100_000).map(shore).collect::<Vec<_>>(), &[]);
        for lake in (0..10_000).map(|i| {
            DVec3::new(f64::from(i % 100), f64::from(i / 100), 0.0) / 100.0 - 0.5 * DVec3::ONE.with_z(0.0)
        }) {
            outline.add_hole(&[lake, lake + 0.008 * DVec3::X, lake + 0.008 * DVec3::Y]);
        }
        let Faces::Planar(polygon) = outline.faces() else { panic!("it is planar") };
        for point in (0..2000).flat_map(|i| [1.0001, 0.9, 0.2].map(|share| share * shore(50 * i))) {
            let projection = Projection { origin: point - polygon.anchor, u: DVec3::X, v: DVec3::Y };
            let visits = sum_over_outline(&polygon.steps, &projection, 0.0).edges;
            assert!(visits < 300, "{visits} edges for {point}");
        }
    }
}
