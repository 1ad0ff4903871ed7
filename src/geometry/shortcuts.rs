//! Indexes a long outline, so that a test visits a few of its edges and not all.
//!
//! A run of edges and the chord across it enclose nothing outside their box. So for a point outside
//! that box, the chord has the same crossing parity and turns through the same angle as the whole
//! run. Runs nest four to a level, and the walk needs no stack.

use glam::DVec3;

use super::Bounds;
use super::inside::{Shortcut, Step};

/// Shorter rings are quicker to walk whole.
const MIN_INDEXED_EDGES: usize = 24;

/// Taking a shortcut costs two steps, so shorter runs gain nothing.
const MIN_RUN_EDGES: usize = 4;

const RUNS_PER_LEVEL: usize = 4;

/// Appends the steps round a ring, whose last point repeats its first.
pub fn add_ring(steps: &mut Vec<Step>, points: &[DVec3]) {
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
        let Bounds { min, max } = Bounds::of_points(run.iter().copied()).translated(-run[0]);
        steps[at] = Step::Shortcut(Shortcut {
            below: (-min).as_vec3().map(f32::next_up),
            above: max.as_vec3().map(f32::next_up),
            skip: (steps.len() - at - 2) as u32,
        });
    }
}
