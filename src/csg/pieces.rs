//! Everything along a ray in a solid. Checks, volumes and the search for thin faults all follow their rays through this.

use std::ops::Range;

use glam::DVec3;

use super::solid::{Link, Mark, Solid, Trail};

/// A stretch of a ray along which no step's answer changes. Neighbouring pieces may have the same interior.
#[derive(Clone, Copy)]
pub struct Piece {
    pub interior: Link,
    pub enter: f64,
    pub leave: f64,
    /// The surface or the tile's wall at `enter`. The first piece has none.
    pub crossed: Option<Mark>,
}

/// The pieces of a ray, in order. There is always at least one.
pub struct Pieces<'a> {
    solid: &'a Solid,
    trail: &'a mut Trail,
    first: Option<Piece>,
    end: f64,
}

impl Solid {
    /// The pieces of origin + t direction for t in `range`, as the steps from `first` on divide it.
    #[inline]
    pub fn pieces<'a>(
        &'a self,
        trail: &'a mut Trail,
        first: Link,
        origin: DVec3,
        direction: DVec3,
        range: Range<f64>,
    ) -> Pieces<'a> {
        let interior = self.start_from(trail, first, origin, direction, range.start);
        let leave = trail.nearest().until.min(range.end);
        let first = Some(Piece { interior, enter: range.start, leave, crossed: None });
        Pieces { solid: self, trail, first, end: range.end }
    }
}

impl Pieces<'_> {
    /// The unit normal, of either sign, of what the latest piece `crossed`.
    pub fn normal(&self, crossed: Mark) -> DVec3 {
        self.solid.crossed_normal(self.trail, crossed).0
    }
}

impl Iterator for Pieces<'_> {
    type Item = Piece;

    #[inline]
    fn next(&mut self) -> Option<Piece> {
        self.first.take().or_else(|| {
            let mark = Some(self.trail.nearest()).filter(|mark| mark.until < self.end)?;
            let interior = self.solid.advance(self.trail);
            let leave = self.trail.nearest().until.min(self.end);
            Some(Piece { interior, enter: mark.until, leave, crossed: Some(mark) })
        })
    }
}
