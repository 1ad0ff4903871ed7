//! What the mouse and the keys do to the viewer's slice.

use glam::{DVec2, DVec3};

use super::open::Open;
use super::pick::Pick;
use super::state::State;
use crate::figure::Raster;
use crate::scene::{Faults, SliceFrame};

impl Open {
    /// How the window shows faults, in its slice or in its traced picture.
    pub fn faults(&self) -> Faults {
        let slicing = self.slicing.as_ref().filter(|_| !self.visibility.cuts.is_empty());
        slicing.map_or(self.visibility.faults, |slicing| slicing.faults(self.visibility.faults))
    }

    pub fn choose_faults(&mut self, faults: Faults) {
        self.visibility.faults = faults;
        self.slicing.iter_mut().for_each(|slicing| slicing.are_faults_chosen = true);
    }
}

impl State {
    /// Goes back to the traced picture, or else slices along the first cut, which it adds if need be.
    pub fn toggle_slice(&mut self) {
        let is_slicing = self.is_slicing();
        let Some(open) = &mut self.open else { return };
        if is_slicing {
            open.slicing = None;
            return;
        }
        if open.shown().own_cuts().is_empty() {
            open.add_cut();
        }
        if let Some(&cut) = open.shown().own_cuts().first() {
            open.face_cut(cut, self.size);
        }
    }

    /// Draws the slice, unless it would be the same as the last.
    pub fn new_slice(&mut self, samples: usize) -> Option<Raster> {
        let (frame, _) = self.slice_frame()?;
        let open = self.open.as_mut()?;
        let figure = open.slicing.as_mut()?.new_figure(&open.loaded.world.scene, self.size, samples);
        let figure = figure.map_err(|error| self.fail(&error)).ok()??;
        self.log(|| format!("Sliced at {}, with {samples}x{samples} samples", frame.equation()));
        Some(figure.to_raster())
    }

    /// The point of the plane at a pixel, or None outside the axes.
    fn slice_point(&self, pixel: DVec2) -> Option<DVec3> {
        let (frame, layout) = self.slice_frame()?;
        let [corner, size] = layout.corner_and_size();
        let shares = (pixel - corner) / size;
        (shares.min_element() >= 0.0 && shares.max_element() <= 1.0).then(|| frame.point(shares))
    }

    pub fn slice_pixel(&self, point: DVec3) -> Option<DVec2> {
        let (frame, layout) = self.slice_frame()?;
        let [corner, size] = layout.corner_and_size();
        Some(corner + frame.shares(point) * size)
    }

    pub fn in_slice(&self, pixel: DVec2) -> Option<Pick> {
        Pick::in_slice(self.open.as_ref()?.shown(), &self.slice_frame()?.0, self.slice_point(pixel)?)
    }

    /// Drags the slice by `shift` pixels, and scales what it shows by `zoom` about the point under the `cursor`.
    pub fn move_slice(&mut self, shift: DVec2, zoom: f64, cursor: DVec2) {
        let Some((frame, layout)) = self.slice_frame() else { return };
        let center = frame.point(0.5 - shift / layout.corner_and_size()[1]);
        let center = self.slice_point(cursor).unwrap_or(center).lerp(center, zoom);
        let moved = SliceFrame { center, extent: zoom * frame.extent, ..frame }.checked();
        if let (Some(Open { slicing: Some(slicing), .. }), Ok(moved)) = (&mut self.open, moved) {
            slicing.moved = Some(moved);
        }
    }
}
