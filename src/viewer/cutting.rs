//! What the viewer does with cuts. They need no rebuilding, so they take effect at once.

use std::sync::Arc;

use glam::DVec3;

use super::open::Open;
use crate::csg::Fault;
use crate::geometry::{Bounds, Plane};
use crate::showing::auto_cutaway::{cut_through, fault_cuts, fault_neighbourhood};

impl Open {
    pub fn uncut_framing(&self) -> Bounds {
        self.shown().solid().map_or(self.shown().framing, |solid| solid.framing)
    }

    /// Gives the world the cuts of `visibility`. If it refuses them, `visibility` gets the world's cuts back.
    pub fn apply_cuts(&mut self) {
        let applied = &self.loaded.world.scene.presentation.visibility.cuts;
        if *applied != self.visibility.cuts {
            match self.loaded.world.with_cuts(&self.visibility.cuts) {
                Ok(world) => self.loaded.world = Arc::new(world),
                Err(_) => self.visibility.cuts.clone_from(applied),
            }
        }
    }

    pub fn set_cuts(&mut self, planes: &[Plane]) {
        let numbers = |planes: &[Plane]| {
            Vec::from_iter(planes.iter().map(|cut| cut.normal.extend(cut.offset).to_array()))
        };
        if numbers(planes) != numbers(self.shown().own_cuts()) {
            self.visibility.cuts = numbers(planes);
        }
        self.apply_cuts();
    }

    /// Adds a cut through the pivot, across the axis that is nearest to the line of sight and has no such cut yet.
    pub fn add_cut(&mut self) {
        let to_eye = -self.orbit.forward();
        let is_new = |normal: &DVec3| self.shown().own_cuts().iter().all(|cut| cut.normal != *normal);
        // Subtracting from zero gives no negative zeros, which would show in the copied command.
        let normals = DVec3::AXES.into_iter().flat_map(|axis| [axis, DVec3::ZERO - axis]).filter(is_new);
        let normal = normals.max_by(|a, b| a.dot(to_eye).total_cmp(&b.dot(to_eye)));
        let cut = normal.map(|normal| cut_through(self.orbit.pivot, normal, self.uncut_framing()));
        self.visibility.cuts.extend(cut);
        self.apply_cuts();
    }

    pub fn remove_cuts(&mut self) {
        self.slicing = None;
        self.set_cuts(&[]);
    }

    /// Slices a model along `cut`. In any other scene, it turns the camera to face the cut, in a picture of `size`.
    pub fn face_cut(&mut self, cut: Plane, size: [u32; 2]) {
        if self.shown().model.is_some() {
            let is_it = |own: &Plane| (own.normal, own.offset) == (cut.normal, cut.offset);
            let index = self.shown().own_cuts().iter().position(is_it);
            self.visibility.cuts.swap(0, index.unwrap_or(0));
            self.slicing.get_or_insert_default().moved = None;
            return self.apply_cuts();
        }
        let framing = self.shown().framing;
        self.orbit.look_along(-cut.normal);
        if !self.orbit.is_orthographic() {
            self.orbit.toggle_projection(framing);
        }
        self.orbit.frame(framing, size);
    }

    /// Cuts through `fault`, and frames it in a picture of `size`.
    pub fn go_to(&mut self, fault: &Fault, size: [u32; 2]) {
        let Ok(&[cut, ..]) = fault_cuts(self.shown(), fault).as_deref() else { return };
        self.visibility.cuts = vec![cut];
        self.slicing = None;
        self.orbit.look_along(-DVec3::from_slice(&cut));
        self.orbit.frame(fault_neighbourhood(fault, self.uncut_framing()), size);
        self.orbit.set_pivot(fault.point);
        self.apply_cuts();
    }
}
