//! The neighbourhood in which the kernel's precision matters most.
//!
//! f32 errors grow with the distance from the point that a shape is measured from. Its centre serves,
//! unless the shape is far larger than the view, like a ground sphere. It is then expanded, in f64,
//! about a point near the focus.

use glam::DVec3;

use super::Bounds;

/// A shape is large once its centre is this many times farther from the view than its surface is.
pub const LARGE: f64 = 16.0;

/// The focus of a whole scene has this share of its radius. It so serves every view that is no closer than that.
const HOME_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Focus {
    pub point: DVec3,
    pub radius: f64,
}

impl Focus {
    /// The whole of a finite box.
    pub fn around(bounds: Bounds) -> Self {
        Self { point: bounds.center(), radius: 0.5 * bounds.size().length() }
    }

    /// What a scene is anchored at for any view but a close-up.
    pub fn home(framing: Bounds) -> Self {
        let whole = Self::around(framing);
        Self { radius: HOME_SHARE * whole.radius, ..whole }
    }

    /// The focus to anchor a scene at for this one. Most views share it, so the scene's words stay as they are.
    pub fn or_home(self, framing: Bounds) -> Self {
        if Self::around(framing).serves(&self, HOME_SHARE.recip()) { Self::home(framing) } else { self }
    }

    /// Whether anchors chosen for `self` lose less than a factor of `loss` in precision for `other`.
    pub fn serves(&self, other: &Self, loss: f64) -> bool {
        self == other || self.point.distance(other.point) + self.radius <= loss * other.radius
    }

    /// Whether a shape in this box gains from being measured from near the focus. If so, any box around it does.
    pub fn is_dwarfed_by(&self, bounds: Bounds) -> bool {
        let distance = self.anchor_within(bounds).distance(self.point);
        bounds.size().length() > LARGE * self.radius + distance
    }

    /// For flat shapes, any point will do.
    pub fn anchor_within(&self, bounds: Bounds) -> DVec3 {
        bounds.nearest_point(self.point)
    }
}
