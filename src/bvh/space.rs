//! The frame in which f32 numbers describe the scene.

use glam::DVec3;

use crate::geometry::Bounds;

/// The origin is the median of about this many items' centres.
const SAMPLED_ITEMS: usize = 4096;

/// A point's coordinates here are (world - origin) / unit. So no scene is too far away, too large
/// or too small for f32.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Space {
    pub origin: DVec3,
    /// A power of two, so that dividing by it is exact.
    pub unit: f64,
    /// 1 / `unit`.
    pub scale: f64,
}

impl Space {
    /// `whole` is a finite box around all that has an end.
    pub fn fitted(count: usize, bounds_of: impl Fn(usize) -> Bounds, whole: Bounds) -> Self {
        // An odd stride, so that items which take turns between two places are sampled at both.
        let sample = (0..count).step_by((count / SAMPLED_ITEMS) | 1).map(bounds_of);
        let mut centers: Vec<DVec3> =
            sample.filter(|bounds| bounds.is_finite()).map(Bounds::center).collect();
        // The median lies among the shapes, however far a ground plane or a stray one reaches.
        let mut origin = whole.center();
        if !centers.is_empty() {
            let middle = centers.len() / 2;
            for axis in 0..3 {
                origin[axis] =
                    centers.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis])).1[axis];
            }
        }
        let unit = 2f64.powi(whole.size().max_element().log2().ceil() as i32);
        Self { origin, unit, scale: unit.recip() }
    }

    #[inline]
    pub fn point(&self, world: DVec3) -> DVec3 {
        (world - self.origin) * self.scale
    }
}
