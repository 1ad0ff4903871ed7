//! The inside tests for a triangle or a convex quad that stores nothing but its corners.
//!
//! The tests are those of `polygon/inside`, with each edge made as it is needed. A triangle's last corner is its third again,
//! so its third edge has no length.

use glam::{DVec2, DVec3, DVec4};

use crate::geometry::{Plane, TINY};
use crate::shapes::polygon::inside::{
    Containment, EdgeSums, InsideTest, Projection, haines_crossings_test, projection_dropping, turn,
    weiler_angle_test,
};
use crate::shapes::polygon::mean_value_weights;

/// A piece of a mesh on the world's axes, measured from its anchor. A whole polygon has no `corners`.
pub struct Face {
    pub corners: [DVec3; 4],
    pub is_quad: bool,
    pub plane: Plane,
    /// The greatest distance of a corner from the plane.
    pub warp: f64,
}

impl Face {
    /// The first corner is the anchor. The diagonals' cross product is twice the projected areas.
    #[inline(always)]
    pub fn new(corners: [DVec3; 4], is_quad: bool, is_reversed: bool) -> Self {
        let areas = corners[2].cross(corners[3] - corners[1]);
        let normal = areas * (if is_reversed { -1.0 } else { 1.0 } / areas.length());
        let heights = DVec4::new(0.0, normal.dot(corners[1]), normal.dot(corners[2]), normal.dot(corners[3]));
        let (above, below) = (heights.max_element(), heights.min_element());
        Self {
            corners,
            is_quad,
            plane: Plane { normal, offset: -0.5 * (above + below) },
            warp: 0.5 * (above - below),
        }
    }

    /// The greatest distance of a corner from the anchor.
    #[inline(always)]
    pub fn reach(&self) -> f64 {
        let [a, b, c, d] = self.corners;
        DVec4::new(a.length_squared(), b.length_squared(), c.length_squared(), d.length_squared())
            .max_element()
            .sqrt()
    }

    /// The inside test, for a point of the plane that is known to within `margin`.
    #[inline(always)]
    pub fn containment(&self, point: DVec3, margin: f64, test: InsideTest) -> Containment {
        let projection = projection_dropping(self.plane.normal.abs().max_position(), point);
        match test {
            InsideTest::Planes => self.side_of_edges(self.plane_distances(point), margin),
            InsideTest::Edges | InsideTest::Auto => {
                self.side_of_edges(self.edge_distances(&projection), margin)
            }
            InsideTest::Crossings => self.crossings_test(&projection, margin),
            InsideTest::Angle => self.angle_test(&projection, margin),
        }
    }

    /// Whether a ray passes through the outline, or within `error` of it, given the projection along it.
    pub fn settle(&self, projection: &Projection, error: f64) -> bool {
        self.crossings_test(projection, error) != Containment::Outside
    }

    /// Method 1: the distance from the plane through each edge, or a little less.
    fn plane_distances(&self, point: DVec3) -> DVec4 {
        DVec4::from(std::array::from_fn(|at| {
            let outward = (self.corners[(at + 1) % 4] - self.corners[at]).cross(self.plane.normal);
            outward.dot(point - self.corners[at]) / outward.abs().element_sum().max(TINY)
        }))
    }

    /// Method 2: the distance from each edge's line in the projection, or a little less.
    #[inline(always)]
    fn edge_distances(&self, projection: &Projection) -> DVec4 {
        let distance = |a: DVec2, b: DVec2| turn(a, b) / (b - a).abs().element_sum().max(TINY);
        let [a, b, c, d] = self.projected(projection);
        DVec4::new(distance(a, b), distance(b, c), distance(c, d), distance(d, a))
    }

    #[inline(always)]
    fn projected(&self, projection: &Projection) -> [DVec2; 4] {
        let [a, b, c, d] = self.corners;
        [projection.project(a), projection.project(b), projection.project(c), projection.project(d)]
    }

    /// Inside is on the same side of every edge, whichever way the corners go round.
    #[inline(always)]
    fn side_of_edges(&self, distances: DVec4, margin: f64) -> Containment {
        let distances = if self.is_quad { distances } else { distances.with_z(distances.x) };
        let (least, most) = (distances.min_element(), distances.max_element());
        if least < -margin && most > margin {
            Containment::Outside
        } else if least > margin || most < -margin {
            Containment::Inside
        } else {
            Containment::Near
        }
    }

    #[inline(always)]
    fn sum_over_edges(&self, projection: &Projection, margin: f64) -> EdgeSums {
        let flat = self.projected(projection);
        (0..4).fold(EdgeSums::default(), |sums, at| sums.with_edge(flat[at], flat[(at + 1) % 4], margin))
    }

    #[inline(never)]
    fn crossings_test(&self, projection: &Projection, margin: f64) -> Containment {
        haines_crossings_test(self.sum_over_edges(projection, margin))
    }

    #[inline(never)]
    fn angle_test(&self, projection: &Projection, margin: f64) -> Containment {
        weiler_angle_test(self.sum_over_edges(projection, margin))
    }

    /// The corners' mean value coordinates at a point, which add up to 1.
    pub fn weights(&self, point: DVec3) -> DVec4 {
        let (offsets, mut sum) = (self.corners.map(|corner| (corner - point) / self.reach()), DVec4::ZERO);
        for at in 0..4 {
            let (weights, is_on_edge) =
                mean_value_weights(offsets[at], offsets[(at + 1) % 4], self.plane.normal);
            if !self.is_quad && at == 2 {
                continue;
            }
            sum = weights.x * DVec4::AXES[at]
                + weights.y * DVec4::AXES[(at + 1) % 4]
                + if is_on_edge { DVec4::ZERO } else { sum };
            if is_on_edge {
                break;
            }
        }
        sum / if sum.element_sum() == 0.0 { 1.0 } else { sum.element_sum() }
    }
}
