//! The ray of the last click. It stays where it is, and is worked out again whenever the scene changes.

use std::sync::{Arc, Weak};

use glam::DVec2;

use super::pick::{Followed, Pick};
use super::state::State;
use crate::lab::explain::Explanation;
use crate::render::{Job, RenderOptions};

impl State {
    /// A click on nothing keeps the selection, and so shows why the ray misses it.
    pub fn follow(&mut self, pixel: DVec2) {
        let (Some(request), Some(view), pick) = (self.request(), self.view(), self.under(pixel)) else {
            return;
        };
        let object = pick.as_ref().map(|pick| pick.object);
        self.take_pick(pick);
        let Some(open) = &mut self.open else { return };
        if let Some(object) = object {
            open.select(Some(open.loaded.object_of(object)));
        }
        let (ray, options) = (view.ray(pixel), RenderOptions { samples: Some(1), ..request.options });
        open.followed = Some(Followed {
            ray,
            options,
            world: Weak::new(),
            choices: Default::default(),
            explanation: None,
        });
        self.follow_again();
        if let Some(explanation) =
            self.open.iter().find_map(|open| open.followed.as_ref()?.explanation.as_ref())
        {
            self.log(|| format!("The working:\n{explanation}"));
        }
    }

    /// In a model, a distance is measured to it from the last one.
    pub fn take_pick(&mut self, pick: Option<Pick>) {
        let Some(open) = &mut self.open else { return };
        open.measured_from = open.pick.as_ref().filter(|last| last.cell.is_some()).map(|last| last.point);
        let rows = pick.iter().flat_map(|pick| pick.rows(open.measured_from));
        let rows =
            Vec::from_iter(rows.map(|(label, value)| format!("{label} {}", value.replace('\n', " > "))));
        (open.pick, open.followed) = (pick, None);
        self.log(|| format!("Picked {}", if rows.is_empty() { "nothing".into() } else { rows.join("; ") }));
    }

    pub fn follow_again(&mut self) {
        let Some(open) = &mut self.open else { return };
        let (Some(followed), world) = (&mut open.followed, &open.loaded.world) else { return };
        let choices = (self.inside_test, open.lighting.depth(), open.selected);
        if followed.world.ptr_eq(&Arc::downgrade(world)) && followed.choices == choices {
            return;
        }
        (followed.world, followed.choices) = (Arc::downgrade(world), choices);
        open.pick = Pick::along(world, &followed.ray);
        let is_hit =
            |object: u32| open.pick.as_ref().is_some_and(|pick| open.loaded.object_of(pick.object) == object);
        let other = open.selected.filter(|&object| !is_hit(object));
        let other = other.and_then(|object| open.loaded.primitives_of(object).first());
        let other = other
            .filter(|primitive| primitive.geometry.as_instance().is_none())
            .map(|primitive| primitive.object);
        let job = Job::new(
            &world.scene,
            &RenderOptions { depth: open.lighting.depth(), ..followed.options.clone() },
        );
        followed.explanation =
            job.ok().map(|job| Explanation::new(world.oracle(self.inside_test), &job, &followed.ray, other));
    }
}
