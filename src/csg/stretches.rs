//! Everything along a ray in a solid. Checks, volumes and the search for thin faults all follow their rays through this.

use std::ops::Range;

use glam::DVec3;

use super::solid::{Link, Mark, Solid, Trail};

/// A part of a ray along which no step's answer changes. Neighbouring stretches may have the same interior.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub interior: Link,
    pub enter: f64,
    pub leave: f64,
    /// The surface or the tile's wall at `enter`. The first stretch has none.
    pub crossed: Option<Mark>,
}

/// The stretches of a ray, in order. There is always at least one.
pub struct Stretches<'a> {
    solid: &'a Solid,
    trail: &'a mut Trail,
    first: Option<Stretch>,
    end: f64,
}

impl Solid {
    /// The stretches of origin + t direction for t in `range`, as the steps from `first` on divide it.
    #[inline]
    pub fn stretches<'a>(
        &'a self,
        trail: &'a mut Trail,
        first: Link,
        origin: DVec3,
        direction: DVec3,
        range: Range<f64>,
    ) -> Stretches<'a> {
        let interior = self.start_from(trail, first, origin, direction, range.start);
        let leave = trail.nearest().until.min(range.end);
        let first = Some(Stretch { interior, enter: range.start, leave, crossed: None });
        Stretches { solid: self, trail, first, end: range.end }
    }
}

impl Stretches<'_> {
    /// The unit normal, of either sign, of what the latest stretch `crossed`.
    pub fn normal(&self, crossed: Mark) -> DVec3 {
        self.solid.crossed_normal(self.trail, crossed).0
    }
}

impl Iterator for Stretches<'_> {
    type Item = Stretch;

    #[inline]
    fn next(&mut self) -> Option<Stretch> {
        self.first.take().or_else(|| {
            let mark = Some(self.trail.nearest()).filter(|mark| mark.until < self.end)?;
            let interior = self.solid.advance(self.trail);
            let leave = self.trail.nearest().until.min(self.end);
            Some(Stretch { interior, enter: mark.until, leave, crossed: Some(mark) })
        })
    }
}
