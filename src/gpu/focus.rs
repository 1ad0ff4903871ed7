//! Finds the focus of a view or of a batch of rays, by asking the oracle about a few of the rays.

use glam::{DVec2, DVec3};

use crate::csg::Grid;
use crate::geometry::{Focus, WorldRay};
use crate::render::{Oracle, Traverser, probed_rays};
use crate::scene::{Scene, View};

/// An eye is distant once what it sees is this many times farther away than it is high. Rays from
/// there would be wrong by a noticeable part of a pixel.
const DISTANT: f64 = 64.0;

/// The oracle looks for what is in view along this many rays each way.
const GRID_SIDE: u32 = 5;

/// A model is measured from its anchor and its lattices' corners. In a view under this share of the
/// distance from those, rounding is more than a pixel.
const CLOSEST_VIEW: f64 = 2e-4;

impl Focus {
    /// The focus of a view is on its axis, at the eye or else at the depth of what a distant eye sees. Rays start there.
    pub fn of(oracle: Oracle<'_>, view: &View) -> Self {
        let mut traverser = Traverser::new(oracle);
        let depth_at = |index: u32| {
            let share = (DVec2::new((index % GRID_SIDE).into(), (index / GRID_SIDE).into()) + 0.5)
                / f64::from(GRID_SIDE);
            let ray = view.ray(share * DVec2::from(view.size.map(f64::from)));
            Some(traverser.first_hit(&ray)?.t * ray.direction.dot(view.forward))
        };
        let mut depths: Vec<f64> = (0..GRID_SIDE * GRID_SIDE).filter_map(depth_at).collect();
        depths.sort_by(f64::total_cmp);
        let depth = depths.get(depths.len() / 4).copied().unwrap_or_else(|| {
            let (near, far) = oracle.scene.framing.translated(-view.eye).range_along(view.forward);
            let to_target = view.eye.distance(view.look_at);
            if far > 0.0 { to_target.max(near).min(far) } else { to_target }
        });
        let radius = view.half_height_at(depth);
        if depth > DISTANT * radius {
            return Self { point: view.eye + depth * view.forward, radius };
        }
        Self { point: view.eye, radius: radius.max(depth) }
    }

    /// Whether this is too small a part of a model for the kernel to draw.
    pub fn is_too_close_in(&self, scene: &Scene) -> bool {
        let (Some(model), Some(solid)) = (&scene.model, scene.solid()) else { return false };
        let span = |grid: Grid| grid.center(grid.counts.as_dvec3()).distance(grid.origin);
        let lattices = model.lattices.iter().map(|lattice| span(lattice.grid)).fold(0.0, f64::max);
        2.0 * self.radius < CLOSEST_VIEW * lattices.max(self.point.distance(solid.anchor))
    }

    /// The scene's middle or, if it has a ground or endless shapes, where a sample of the rays lands.
    pub fn of_rays(oracle: Oracle<'_>, rays: &[WorldRay]) -> Self {
        let (framing, bounds) = (oracle.scene.framing, oracle.bvh.bounds);
        let middle = Self::around(framing);
        if bounds.size().length() <= 2.0 * framing.size().length() {
            return middle;
        }
        let mut traverser = Traverser::new(oracle);
        let sample = probed_rays(rays);
        let hits: Vec<DVec3> =
            sample.filter_map(|ray| Some(ray.origin + traverser.first_hit(ray)?.t * ray.direction)).collect();
        let spread = |point: DVec3| {
            let mut distances: Vec<f64> = hits.iter().map(|hit| hit.distance(point)).collect();
            *distances.select_nth_unstable_by(hits.len() / 3, f64::total_cmp).1
        };
        let candidates = hits.iter().map(|&point| Self { point, radius: spread(point) });
        candidates.min_by(|a, b| a.radius.total_cmp(&b.radius)).unwrap_or(middle)
    }
}
