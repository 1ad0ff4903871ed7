//! Two circles between which a long outline lies. A point inside the one, or outside the other, needs no test of the edges.

use glam::DVec3;

use super::inside::{Containment, Step, haines_crossings_test, projection_dropping, sum_over_outline};
use crate::geometry::{Bounds, Plane};

/// Covers the rounding of the radii and of a point's distance from the centre, also in f32.
const RADIUS_ROUNDING: f64 = 1e-5;

/// Unless the inner radius is this share of the outer, the circles answer for too few points.
const MIN_FULLNESS: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Annulus {
    pub center: DVec3,
    pub inner: f64,
    pub outer: f64,
}

impl Annulus {
    /// About the middle of the outline's box. None unless the polygon fills a good part of that.
    pub fn of(steps: &[Step], plane: &Plane, axis: usize) -> Option<Self> {
        let positions = || steps.iter().filter_map(Step::position);
        let middle = Bounds::of_points(positions()).center();
        let center = middle - plane.height(middle) * plane.normal;
        let (mut inner, mut a) = (f64::INFINITY, DVec3::ZERO);
        for step in steps {
            if let Step::Edge(b) = *step {
                let along = ((center - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
                inner = inner.min(center.distance(a.lerp(b, along)));
            }
            a = step.position().unwrap_or(a);
        }
        let outer = positions().map(|position| position.distance(center)).fold(0.0, f64::max);
        let is_inside =
            haines_crossings_test(sum_over_outline(steps, &projection_dropping(axis, center), 0.0))
                == Containment::Inside;
        (is_inside && inner >= MIN_FULLNESS * outer).then_some(Self {
            center,
            inner: inner * (1.0 - RADIUS_ROUNDING),
            outer: outer * (1.0 + RADIUS_ROUNDING),
        })
    }

    /// `Near` for a point that is between the circles, or within `margin` of that.
    #[inline(always)]
    pub fn containment(&self, point: DVec3, margin: f64) -> Containment {
        let distance = point.distance(self.center);
        if distance < self.inner - 2.0 * margin {
            Containment::Inside
        } else if distance > self.outer + 2.0 * margin {
            Containment::Outside
        } else {
            Containment::Near
        }
    }
}
