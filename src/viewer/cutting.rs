//! What the viewer does with cuts. They need no rebuilding, so they take effect at once.

use std::sync::Arc;

use glam::DVec3;

use super::state::{Open, State};
use crate::csg::Fault;
use crate::geometry::{Bounds, Plane};
use crate::showing::auto_cutaway::{cut_through, fault_cuts, fault_neighbourhood};

impl Open {
    pub fn uncut_framing(&self) -> Bounds {
        let scene = &self.loaded.world.scene;
        scene.solid().map_or(scene.framing, |solid| solid.framing)
    }

    /// Gives the world the cuts of `visibility`.
    pub fn apply_cuts(&mut self) {
        if self.loaded.world.scene.presentation.visibility.cuts != self.visibility.cuts {
            match self.loaded.world.with_cuts(&self.visibility.cuts) {
                Ok(world) => self.loaded.world = Arc::new(world),
                Err(_) => {
                    self.visibility.cuts.clone_from(&self.loaded.world.scene.presentation.visibility.cuts)
                }
            }
        }
    }
}

impl State {
    fn change_cuts(&mut self, change: impl FnOnce(&mut Open)) {
        if let Some(open) = &mut self.open {
            change(open);
            open.apply_cuts();
        }
    }

    pub fn set_cuts(&mut self, planes: &[Plane]) {
        let numbers = |planes: &[Plane]| {
            planes.iter().map(|cut| cut.normal.extend(cut.offset).into()).collect::<Vec<[f64; 4]>>()
        };
        self.change_cuts(|open| {
            if numbers(planes) != numbers(open.loaded.world.scene.own_cuts()) {
                open.visibility.cuts = numbers(planes);
            }
        });
    }

    /// Through the pivot, on the axis that is nearest to the line of sight and has no such cut yet.
    pub fn add_cut(&mut self) {
        self.change_cuts(|open| {
            let to_eye = -open.orbit.forward();
            let is_new =
                |normal: &DVec3| open.loaded.world.scene.own_cuts().iter().all(|cut| cut.normal != *normal);
            let normals = DVec3::AXES.into_iter().flat_map(|axis| [axis, DVec3::ZERO - axis]).filter(is_new);
            let normal = normals.max_by(|a, b| a.dot(to_eye).total_cmp(&b.dot(to_eye)));
            let cut = normal.map(|normal| cut_through(open.orbit.pivot, normal, open.uncut_framing()));
            open.visibility.cuts.extend(cut);
        });
    }

    pub fn remove_cuts(&mut self) {
        self.open.iter_mut().for_each(|open| open.slicing = None);
        self.set_cuts(&[]);
    }

    /// A model is sliced along it. Any other scene is looked at straight on.
    pub fn face_cut(&mut self, cut: Plane) {
        let Some(open) = &mut self.open else { return };
        if open.loaded.world.scene.model.is_some() {
            let place = open
                .loaded
                .world
                .scene
                .own_cuts()
                .iter()
                .position(|own| (own.normal, own.offset) == (cut.normal, cut.offset));
            open.visibility.cuts.swap(0, place.unwrap_or(0));
            open.slicing.get_or_insert_default().moved = None;
            return open.apply_cuts();
        }
        let framing = open.loaded.world.scene.framing;
        open.orbit.look_along(-cut.normal);
        if !open.orbit.is_orthographic() {
            open.orbit.toggle_projection(framing);
        }
        open.orbit.frame(framing, self.size);
    }

    pub fn go_to(&mut self, fault: &Fault) {
        let size = self.size;
        self.change_cuts(|open| {
            let Some(cut) =
                fault_cuts(&open.loaded.world.scene, fault).ok().and_then(|cuts| cuts.first().copied())
            else {
                return;
            };
            (open.visibility.cuts, open.slicing) = (vec![cut], None);
            open.orbit.look_along(-DVec3::from_slice(&cut));
            open.orbit.frame(fault_neighbourhood(fault, open.uncut_framing()), size);
            open.orbit.set_pivot(fault.point);
        });
    }
}
