//! The segments of a ray that are not sound, and how thick a fault is around one.

use glam::DVec3;

use super::search::SearchRay;
use crate::csg::{Interior, Link, Steps, Trail};

pub const SOUND: Interior = Interior { object: 0, material: 0, model_material: 0 };

/// A fault must be thicker than this share of its distance from the origin: ten times `COINCIDENT`.
pub const RELATIVE_TOLERANCE: f64 = 1e-10;

/// A traversal ends after this many stretches, or a ray through a lattice's outer tiles would take seconds.
const MAX_STRETCHES: usize = 512;

/// A chord this many times as long as the fault is wide runs along it, and not across.
const LENGTHWISE: f64 = 8.0;

/// What is no thicker than this at `point` lies between coincident surfaces.
pub fn least_thickness(tolerance: f64, point: DVec3) -> f64 {
    tolerance.max(RELATIVE_TOLERANCE * point.length())
}

/// Where a segment of a ray begins or ends.
#[derive(Clone, Copy)]
pub struct End {
    pub t: f64,
    /// The normal is zero where the ray itself ends.
    pub normal: DVec3,
    /// The model's surface at this end. A tile's wall is none.
    pub surface: Option<u32>,
}

/// A part of a ray that has one interior, and not the sound one.
#[derive(Clone, Copy)]
pub struct Segment {
    pub origin: DVec3,
    pub direction: DVec3,
    pub interior: Link,
    pub ends: [End; 2],
}

impl Segment {
    pub fn point(&self, t: f64) -> DVec3 {
        self.origin + t * self.direction
    }

    pub fn length(&self) -> f64 {
        self.ends[1].t - self.ends[0].t
    }

    /// Its length along the normal at the more slanted end.
    pub fn depth(&self) -> f64 {
        let cosine =
            |end: End| if end.normal == DVec3::ZERO { 1.0 } else { end.normal.dot(self.direction).abs() };
        self.length() * cosine(self.ends[0]).min(cosine(self.ends[1]))
    }

    /// The surfaces at its ends, sorted.
    pub fn surfaces(&self) -> [Option<u32>; 2] {
        let [start, end] = self.ends.map(|end| end.surface);
        [start.min(end), start.max(end)]
    }

    pub fn middle(&self) -> DVec3 {
        self.point(self.ends[0].t.midpoint(self.ends[1].t))
    }

    /// The point `step` outside one of its ends, along the normal there.
    pub fn beyond(&self, side: usize, step: f64) -> DVec3 {
        let End { t, normal, .. } = self.ends[side];
        self.point(t)
            + step * normal * normal.dot(self.direction).signum() * if side == 0 { -1.0 } else { 1.0 }
    }

    pub fn is_closed(&self) -> bool {
        self.ends.iter().all(|end| end.normal != DVec3::ZERO)
    }

    /// Whether it goes straight from one face to the opposite one, and not across a corner.
    pub fn is_square(&self) -> bool {
        self.ends.iter().all(|end| end.normal.dot(self.direction).abs() > 0.9)
    }
}

impl Steps {
    /// Calls `found` with each segment of the ray that is not sound. Returns the length followed.
    pub fn follow(&self, trail: &mut Trail, ray: &SearchRay, mut found: impl FnMut(Segment)) -> f64 {
        let mut take = |segment: Segment| {
            if self.is_faulty(&segment) {
                found(segment);
            }
            true
        };
        let reached = self.traverse(trail, ray, -ray.reach, &mut take);
        // The ray was aimed at its origin, so a traversal that gave up before that point starts again there.
        ray.reach + reached + if reached < 0.0 { self.traverse(trail, ray, 0.0, &mut take) } else { 0.0 }
    }

    fn is_faulty(&self, segment: &Segment) -> bool {
        self.solid.interior(segment.interior).is_some_and(|interior| interior != SOUND)
    }

    /// Gives `take` each segment from `t` on, for as long as it answers true. Returns the t reached.
    pub fn traverse(
        &self,
        trail: &mut Trail,
        ray: &SearchRay,
        t: f64,
        take: &mut impl FnMut(Segment) -> bool,
    ) -> f64 {
        let (solid, &SearchRay { origin, direction, reach }) = (&self.solid, ray);
        let loose_end = |t: f64| End { t, normal: DVec3::ZERO, surface: None };
        let mut stretches = solid.stretches(trail, solid.root, origin - solid.anchor, direction, t..reach);
        let Some(first) = stretches.next() else { return t };
        let mut interior = first.interior;
        let mut start = loose_end(t);
        let mut reached = first.leave;
        for _ in 0..MAX_STRETCHES {
            let Some(stretch) = stretches.next() else { break };
            reached = stretch.leave;
            let Some(mark) = stretch.crossed.filter(|_| stretch.interior != interior) else { continue };
            let source = || self.sources[solid.tests[mark.link.index()].surface as usize];
            let end = End {
                t: stretch.enter,
                normal: stretches.normal(mark),
                surface: mark.link.is_test().then(source).flatten(),
            };
            if !take(Segment { origin, direction, interior, ends: [start, end] }) {
                return stretch.enter;
            }
            interior = stretch.interior;
            start = end;
        }
        take(Segment { origin, direction, interior, ends: [start, loose_end(reached)] });
        reached
    }

    /// The segment that holds `point`, unless that is sound.
    fn chord(&self, point: DVec3, direction: DVec3) -> Option<Segment> {
        let half = |direction: DVec3| {
            let ray = SearchRay { origin: point, direction, reach: 2.0 * self.solid.framing.size().length() };
            let mut first = None;
            self.traverse(&mut Trail::default(), &ray, 0.0, &mut |segment| {
                first = Some(segment);
                false
            });
            first.filter(|segment| self.is_faulty(segment))
        };
        let (ahead, [_, behind]) = (half(direction)?, half(-direction)?.ends);
        Some(Segment { ends: [End { t: -behind.t, ..behind }, ahead.ends[1]], ..ahead })
    }

    /// The shortest chord of a fault through `point` or near it. It is sought along the normals of the fault's surfaces.
    pub fn shortest_chord(&self, segment: &Segment, point: DVec3) -> Segment {
        const REFINEMENTS: usize = 6;
        let rank = |chord: &Segment| (!chord.is_closed(), !chord.is_square(), chord.length());
        let mut directions = [&DVec3::AXES[..], &segment.ends.map(|end| end.normal)].concat();
        let mut best = *segment;
        for _ in 0..REFINEMENTS {
            let chords = directions
                .iter()
                .filter(|&&direction| direction != DVec3::ZERO)
                .filter_map(|&direction| self.chord(point, direction));
            best = chords.fold(best, |best, other| if rank(&other) < rank(&best) { other } else { best });
            // On a curved shell, the normal at the point itself lies between those at the ends.
            let [a, b] = best.ends.map(|end| end.normal * end.normal.dot(best.direction).signum());
            let [start, end] = best.ends.map(|end| best.point(end.t).distance(point));
            directions = vec![a, b, (a * end + b * start).normalize_or_zero()];
        }
        self.width_around(&best).filter(|width| LENGTHWISE * width.length() < best.length()).unwrap_or(best)
    }

    /// A sliver down a tile's corner has no opposite faces but its top and bottom. This crosses it
    /// sideways, after moving to its middle so as not to clip a mere edge.
    fn width_around(&self, chord: &Segment) -> Option<Segment> {
        const CENTRINGS: usize = 6;
        if !chord.is_closed() {
            return None;
        }
        let sideways = <[DVec3; 2]>::from(chord.direction.any_orthonormal_pair());
        let (mut point, mut widths) = (chord.middle(), [None; 2]);
        for turn in (0..2).cycle().take(2 * CENTRINGS) {
            widths[turn] = self.chord(point, sideways[turn]).filter(Segment::is_closed);
            point = widths[turn].map_or(point, |width| width.middle());
        }
        widths.into_iter().flatten().min_by(|a, b| a.length().total_cmp(&b.length()))
    }
}
