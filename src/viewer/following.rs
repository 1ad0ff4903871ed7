//! The ray of the last click. It stays where it is, and is explained again whenever the scene changes.

use std::sync::Arc;

use glam::DVec2;

use super::open::Open;
use super::pick::{Followed, Pick};
use super::state::State;
use crate::lab::explain::Explanation;
use crate::render::{Job, RenderOptions};

impl State {
    /// Picks and explains the ray through `pixel`. A click on nothing keeps the selection, and so shows why the ray misses it.
    pub fn follow(&mut self, pixel: DVec2) {
        let (Some(request), Some(view)) = (self.request(), self.view()) else { return };
        let ray = view.ray(pixel);
        self.take_pick(Pick::along(&request.world, &ray));
        let Some(open) = &mut self.open else { return };
        if let Some(pick) = &open.pick {
            open.select(Some(open.loaded.object_of(pick.object)));
        }
        let options = RenderOptions { samples: Some(1), ..request.options };
        let (world, choices) = Default::default();
        open.followed = Some(Followed { ray, options, world, choices, explanation: None });
        self.follow_again();
        if let Some(explanation) = self.open.as_ref().and_then(Open::explanation) {
            self.log(|| format!("The working:\n{explanation}"));
        }
    }

    /// Makes `pick` the current one. In a model, its distance from the previous pick is measured.
    pub fn take_pick(&mut self, pick: Option<Pick>) {
        let Some(open) = &mut self.open else { return };
        open.measured_from = open.pick.as_ref().filter(|last| last.cell.is_some()).map(|last| last.point);
        let rows = pick.iter().flat_map(|pick| pick.rows(open.measured_from));
        let rows =
            Vec::from_iter(rows.map(|(label, value)| format!("{label} {}", value.replace('\n', " > "))));
        (open.pick, open.followed) = (pick, None);
        self.log(|| format!("Picked {}", if rows.is_empty() { "nothing".into() } else { rows.join("; ") }));
    }

    /// Traces and explains the ray again, if anything that its explanation depends on has changed.
    pub fn follow_again(&mut self) {
        let Some(open) = &mut self.open else { return };
        let Some(followed) = &mut open.followed else { return };
        let world = &open.loaded.world;
        let depth = open.lighting.depth();
        let choices = (self.inside_test, depth, open.selected);
        if followed.world.ptr_eq(&Arc::downgrade(world)) && followed.choices == choices {
            return;
        }
        (followed.world, followed.choices) = (Arc::downgrade(world), choices);
        open.pick = Pick::along(world, &followed.ray);

        // A selected object that the ray does not hit is explained too, unless it is a mesh.
        let hit = open.pick.as_ref().map(|pick| open.loaded.object_of(pick.object));
        let missed = open.selected.filter(|&object| Some(object) != hit);
        let missed = missed.and_then(|object| open.loaded.primitives_of(object).first());
        let missed = missed.filter(|first| first.geometry.as_instance().is_none()).map(|first| first.object);
        let job = Job::new(&world.scene, &RenderOptions { depth, ..followed.options.clone() });
        followed.explanation =
            job.ok().map(|job| Explanation::new(world.oracle(self.inside_test), &job, &followed.ray, missed));
    }
}
