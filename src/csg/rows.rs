//! The points of a slice.

use glam::DVec3;

/// Rows of `columns` points, which are `step` apart.
pub struct Rows {
    pub starts: Vec<DVec3>,
    pub direction: DVec3,
    pub step: f64,
    pub columns: usize,
}

impl Rows {
    pub fn point(&self, start: DVec3, column: usize) -> DVec3 {
        start + column as f64 * self.step * self.direction
    }

    /// The same rows, moved by `shift`.
    pub fn shifted(&self, shift: DVec3) -> Self {
        Self { starts: self.starts.iter().map(|&start| start + shift).collect(), ..*self }
    }
}
