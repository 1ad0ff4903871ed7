//! The camera that the user steers: a turntable about a pivot. Every step is relative to the
//! distance from the pivot, so it feels the same at any scale.

use std::f64::consts::FRAC_PI_2;

use glam::{DQuat, DVec2, DVec3};

use crate::geometry::Bounds;
use crate::render::RenderOptions;
use crate::scene::{Camera, DEFAULT_FOV, Lens, View};

/// Zooming in stops where the view is this share of its coordinates, since f64 could no longer steer it.
const MIN_ZOOM: f64 = 1e-11;
/// Zooming out stops where the view is this multiple of the scene's size.
const MAX_ZOOM: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    pub pivot: DVec3,
    /// The axis of the turntable.
    pub zenith: DVec3,
    forward: DVec3,
    up: DVec3,
    distance: f64,
    fov: f64,
    /// The view's height, if it is orthographic.
    ortho: Option<f64>,
}

impl Orbit {
    pub fn from_view(view: &View, zenith: DVec3) -> Self {
        let is_parallel = view.divergence == 0.0;
        Self {
            pivot: view.look_at,
            zenith,
            forward: view.forward,
            up: view.up,
            distance: view.eye.distance(view.look_at),
            fov: if is_parallel { DEFAULT_FOV } else { 2.0 * view.divergence.atan().to_degrees() },
            ortho: is_parallel.then_some(2.0 * view.aperture),
        }
    }

    /// Widens the view by `factor`, without moving the eye. A factor below 1 changes nothing.
    pub fn widened(self, factor: f64) -> Self {
        if factor <= 1.0 {
            return self;
        }
        Self {
            fov: 2.0 * (factor * self.tangent()).atan().to_degrees(),
            ortho: self.ortho.map(|height| factor * height),
            ..self
        }
    }

    fn eye(&self) -> DVec3 {
        self.pivot - self.distance * self.forward
    }

    pub fn forward(&self) -> DVec3 {
        self.forward
    }

    fn right(&self) -> DVec3 {
        self.forward.cross(self.up)
    }

    fn tangent(&self) -> f64 {
        (0.5 * self.fov).to_radians().tan()
    }

    pub fn is_orthographic(&self) -> bool {
        self.ortho.is_some()
    }

    /// Returns `options` with this camera.
    pub fn applied_to(&self, options: RenderOptions) -> RenderOptions {
        let [eye, look_at, up] = [self.eye(), self.pivot, self.stated_up()].map(|vector| Some(vector.into()));
        RenderOptions {
            eye,
            look_at,
            up,
            fov: self.ortho.is_none().then_some(self.fov),
            ortho: self.ortho,
            ..options
        }
    }

    /// The up vector for a command or a file. It also orients the environment, so it is the zenith if that gives the same view.
    fn stated_up(&self) -> DVec3 {
        let is_level = self.right().dot(self.zenith).abs() < 1e-9 && self.up.dot(self.zenith) > 1e-6;
        if is_level { self.zenith } else { self.up }
    }

    /// The camera that a scene file would state.
    pub fn camera(&self) -> Camera {
        let lens = match self.ortho {
            Some(height) => Lens::Orthographic { height },
            None => Lens::Perspective { fov: self.fov },
        };
        let [eye, look_at, up] = [self.eye(), self.pivot, self.stated_up()].map(Some);
        Camera { eye, look_at, up, lens: Some(lens), ..Camera::default() }
    }

    /// Turns the scene by `angles`: x to the right, y toward the viewer. It stops at the poles.
    pub fn turn(&mut self, angles: DVec2) {
        let pitch = self.forward.dot(self.zenith).atan2(self.up.dot(self.zenith));
        let tilt = (pitch - angles.y).clamp(-FRAC_PI_2, FRAC_PI_2) - pitch;
        let rotation =
            DQuat::from_axis_angle(self.zenith, -angles.x) * DQuat::from_axis_angle(self.right(), tilt);
        self.face(rotation * self.forward, rotation * self.up);
    }

    fn face(&mut self, forward: DVec3, up: DVec3) {
        self.forward = forward.normalize();
        self.up = up.reject_from(self.forward).normalize();
    }

    /// Moves the scene so that `held` travels by `shift`, in picture heights to the right and down.
    pub fn pan(&mut self, shift: DVec2, held: DVec3) {
        let depth = (held - self.eye()).dot(self.forward).abs();
        let height = self.ortho.unwrap_or(2.0 * depth * self.tangent());
        self.pivot -= height * (shift.x * self.right() - shift.y * self.up);
    }

    /// Scales the view by `factor` about `target`, which stays where it is in the picture.
    pub fn zoom(&mut self, factor: f64, target: DVec3, framing: Bounds) {
        let size = self.ortho.unwrap_or(self.distance) * factor;
        let scene_size = framing.size().max_element();
        let too_near = factor < 1.0 && size < MIN_ZOOM * (target.abs().max_element() + 1e-3 * scene_size);
        if too_near || (factor > 1.0 && size > MAX_ZOOM * scene_size) {
            return;
        }
        let eye = self.eye();
        self.pivot = target + factor * (self.pivot - target);
        match &mut self.ortho {
            Some(height) => {
                *height = size;
                self.distance = (self.pivot - eye).dot(self.forward).max(size);
            }
            None => self.distance = size,
        }
    }

    /// Slides the view sideways until `pivot` is in its middle.
    pub fn set_pivot(&mut self, pivot: DVec3) {
        let depth = (pivot - self.eye()).dot(self.forward);
        if depth > MIN_ZOOM * pivot.abs().max_element() {
            (self.pivot, self.distance) = (pivot, depth);
        }
    }

    /// Brings all of `framing` into a picture of `size`, without turning.
    pub fn frame(&mut self, framing: Bounds, size: [u32; 2]) {
        self.pivot = framing.center();
        let aspect = f64::from(size[0]) / f64::from(size[1]);
        let extent = |axis: DVec3| framing.size().dot(axis.abs());
        if let Some(height) = &mut self.ortho {
            let across = self.forward.cross(self.up);
            *height = 1.1 * extent(self.up).max(extent(across) / aspect).max(1e-3 * framing.size().length());
            self.distance = framing.size().length();
        } else {
            let lens = Lens::Perspective { fov: self.fov };
            self.distance =
                lens.framing_distance(framing.translated(-self.pivot), [self.forward, self.up], size);
        }
    }

    pub fn look_along(&mut self, direction: DVec3) {
        // From straight above z, y is up in the picture; from above y, -z is.
        let candidates = [self.zenith, DVec3::Y, DVec3::NEG_Z * -direction.y];
        let up = candidates.into_iter().find(|up| up.cross(direction).length() > 1e-6).unwrap_or(DVec3::Z);
        self.face(direction, up);
    }

    /// Stands the turntable on another axis, and levels the view.
    pub fn set_zenith(&mut self, zenith: DVec3) {
        self.zenith = zenith;
        self.look_along(self.forward);
    }

    /// Switches between perspective and orthographic. What lies at the pivot keeps its size.
    pub fn toggle_projection(&mut self, framing: Bounds) {
        if let Some(height) = self.ortho.take() {
            self.distance = 0.5 * height / self.tangent();
        } else {
            self.ortho = Some(2.0 * self.distance * self.tangent());
            // Parallel rays start in the eye's plane, which must not cut the scene as it turns.
            self.distance =
                self.distance.max(framing.center().distance(self.pivot) + framing.size().length());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: [u32; 2] = [400, 200];

    fn view_of(orbit: &Orbit, framing: Bounds) -> View {
        Camera { up: Some(orbit.up), ..orbit.camera() }.view(framing, SIZE).unwrap()
    }

    /// Perspective and orthographic, y and z up, tiny and huge, near the origin and far from it.
    fn cases() -> Vec<(Orbit, Bounds)> {
        let mut cases = Vec::new();
        for (scale, offset) in [(1.0, 0.0), (1e-9, 0.0), (1e9, 0.0), (1.0, 1e6)] {
            let framing = Bounds::around(DVec3::splat(offset), scale * DVec3::new(1.0, 2.0, 3.0));
            for zenith in [DVec3::Y, DVec3::Z] {
                let view = Camera { up: Some(zenith), ..Camera::default() }.view(framing, SIZE).unwrap();
                let mut orbit = Orbit::from_view(&view, zenith);
                cases.push((orbit, framing));
                orbit.toggle_projection(framing);
                cases.push((orbit, framing));
            }
        }
        cases
    }

    #[test]
    fn the_point_under_the_cursor_stays_there_in_a_zoom_and_follows_a_pan() {
        for (mut orbit, framing) in cases() {
            let pixel = |orbit: &Orbit| view_of(orbit, framing).pixel_of(framing.max).unwrap();
            let before = pixel(&orbit);
            orbit.zoom(0.3, framing.max, framing);
            assert!(pixel(&orbit).abs_diff_eq(before, 1e-4));
            orbit.pan(DVec2::new(0.1, -0.25), framing.max);
            assert!(pixel(&orbit).abs_diff_eq(before + DVec2::new(20.0, -50.0), 1e-4));
            orbit.set_pivot(framing.max);
            assert!(pixel(&orbit).abs_diff_eq(DVec2::new(200.0, 100.0), 1e-4));
        }
    }

    #[test]
    fn turning_drags_the_near_side_along_keeps_the_horizon_level_and_stops_at_the_pole() {
        for (mut orbit, framing) in cases() {
            let near_side = orbit.pivot - framing.size().x * orbit.forward;
            orbit.turn(DVec2::new(0.2, 0.1));
            assert!(
                view_of(&orbit, framing).pixel_of(near_side).unwrap().cmpgt(DVec2::new(200.0, 100.0)).all()
            );
            orbit.turn(DVec2::new(1.0, 9.0));
            assert!(orbit.forward.abs_diff_eq(-orbit.zenith, 1e-12));
            orbit.turn(DVec2::new(1.0, -0.5));
            assert!(orbit.right().dot(orbit.zenith).abs() < 1e-12 && orbit.up.dot(orbit.zenith) > 0.0);
        }
    }

    #[test]
    fn framing_shows_everything_from_every_axis_after_any_zoom() {
        for (mut orbit, framing) in cases() {
            for (direction, factor) in DVec3::AXES.into_iter().flat_map(|axis| [(axis, 0.5), (-axis, 2.0)]) {
                for _ in 0..2000 {
                    orbit.zoom(factor, framing.min, framing);
                }
                view_of(&orbit, framing);
                orbit.look_along(direction);
                orbit.frame(framing, SIZE);
                let view = view_of(&orbit, framing);
                assert!(view.forward.abs_diff_eq(direction, 1e-6));
                for corner in [framing.min, framing.max] {
                    let offset = (view.pixel_of(corner).unwrap() / DVec2::new(200.0, 100.0) - 1.0).abs();
                    assert!((0.3..1.0).contains(&offset.max_element()), "{offset}");
                }
            }
        }
    }
}
