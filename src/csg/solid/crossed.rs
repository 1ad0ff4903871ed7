//! Finds the surface of a solid that a hit lies on, for `explain`.

use glam::{DMat3, DMat4};

use super::{Solid, StepKind, Trail};
use crate::geometry::WorldRay;

impl Solid {
    /// The index of the curved surface that `ray` crosses at `t`, and the map from the world to that surface's
    /// frame. None for a plane, the wall of a tile, or a cut.
    pub fn curved_surface_at(&self, ray: &WorldRay, t: f64) -> Option<(u32, DMat4)> {
        let (local, mut trail) = (ray.localize(self.anchor), Trail::default());
        let reach = 1e3 * local.point_error(t);
        self.start(&mut trail, local.origin, local.direction, t - reach);
        while trail.nearest().until < t {
            self.advance(&mut trail);
        }
        let mark = Some(trail.nearest()).filter(|mark| {
            mark.until <= t + reach
                && matches!(mark.link.kind(), StepKind::Quadric | StepKind::Tilted | StepKind::Torus)
        })?;
        let fills =
            trail.levels[1..=mark.level as usize].iter().filter(|level| level.step.kind() == StepKind::Fill);
        let rotation = fills
            .filter_map(|level| self.fills[level.step.index()].rotation)
            .fold(DMat3::IDENTITY, |outer, inner| inner * outer);
        let shift = trail.levels[mark.level as usize].origin - rotation * ray.origin;
        Some((
            self.tests[mark.link.index()].surface,
            DMat4::from_translation(shift) * DMat4::from_mat3(rotation),
        ))
    }
}
