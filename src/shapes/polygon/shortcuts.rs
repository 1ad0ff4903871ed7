//! Indexes a long outline, so that a test visits a few of its edges and not all.
//!
//! A run of edges and the chord across it enclose nothing outside their box. So for a point outside that box, the chord has the
//! same crossing parity and turns through the same angle as the whole run. Runs nest four to a level, and the traversal needs
//! no stack. Many rings are grouped likewise, and a point outside a group's box skips the group whole.

use glam::DVec3;

use super::inside::{Shortcut, Step};
use crate::geometry::Bounds;

/// Shorter rings are quicker to test edge by edge.
const MIN_INDEXED_EDGES: usize = 24;

/// Taking a shortcut costs two steps, so shorter runs gain nothing.
const MIN_RUN_EDGES: usize = 4;

const RUNS_PER_LEVEL: usize = 4;

/// Appends the steps round some rings, each of whose last point repeats its first.
pub fn add_rings(steps: &mut Vec<Step>, rings: &mut [Vec<DVec3>]) {
    if rings.len() <= RUNS_PER_LEVEL {
        return rings.iter().for_each(|ring| add_ring(steps, ring));
    }
    let axis = Bounds::of_points(rings.iter().map(|ring| ring[0])).size().max_position();
    let middle = rings.len() / 2;
    rings.select_nth_unstable_by(middle, |a, b| a[0][axis].total_cmp(&b[0][axis]));
    for group in <[_; 2]>::from(rings.split_at_mut(middle)) {
        let (start, bounds) = (group[0][0], Bounds::of_points(group.iter().flatten().copied()));
        let at = steps.len() + 1;
        steps.extend([Step::Start(start); 2]);
        add_rings(steps, group);
        steps[at] = shortcut(bounds, start, steps.len() - at - 1);
    }
}

fn shortcut(bounds: Bounds, start: DVec3, skip: usize) -> Step {
    let [below, above] =
        [start - bounds.min, bounds.max - start].map(|reach| reach.as_vec3().map(f32::next_up));
    Step::Shortcut(Shortcut { below, above, skip: skip as u32 })
}

fn add_ring(steps: &mut Vec<Step>, points: &[DVec3]) {
    steps.push(Step::Start(points[0]));
    if points.len() > MIN_INDEXED_EDGES {
        add_runs(steps, points);
    } else {
        add_edges(steps, points);
    }
}

fn add_edges(steps: &mut Vec<Step>, points: &[DVec3]) {
    steps.extend(points[1..].iter().copied().map(Step::Edge));
}

fn add_runs(steps: &mut Vec<Step>, points: &[DVec3]) {
    let edges = points.len() - 1;
    let runs = RUNS_PER_LEVEL.min(edges / MIN_RUN_EDGES);
    if runs < 2 {
        return add_edges(steps, points);
    }
    for run in 0..runs {
        let run = &points[edges * run / runs..=edges * (run + 1) / runs];
        let at = steps.len();
        steps.push(Step::Start(DVec3::ZERO));
        add_runs(steps, run);
        steps[at] = shortcut(Bounds::of_points(run.iter().copied()), run[0], steps.len() - at - 2);
    }
}
