//! What the viewer does to a scene's objects and parameters. The loader makes each change a moment later.

use glam::DVec3;

use super::equation_editor::Editor;
use super::history::Edits;
use super::open::Open;
use super::state::State;
use super::world::Loaded;
use crate::formats::equation::ParseError;
use crate::formats::toml::document::Change;
use crate::formats::{Origin, Source, typed};
use crate::geometry::Bounds;
use crate::scene::{Assignment, Definition, Formula, Parameter};
use crate::util::number;

/// A copy stands this many of its widths from the original. The copy of an endless object moves by a share of the scene's height.
const COPY_SPACING: f64 = 1.15;
const ENDLESS_COPY_SHARE: f64 = 0.2;

/// A graph's numbers get this share of its box's size as a margin.
const ROOM_FOR_NUMBERS: f64 = 0.05;

impl Open {
    /// Whether the scene has caught up with the edits.
    fn is_current(&self) -> bool {
        self.loaded.changes == self.edits.changes()
    }

    /// Whether the scene numbers its objects as the edits now do.
    fn is_numbered_alike(&self) -> bool {
        let renumbering = |changes: &[Change]| {
            changes
                .iter()
                .filter(|change| !matches!(change, Change::Define(..) | Change::Set(_)))
                .cloned()
                .collect::<Vec<_>>()
        };
        renumbering(&self.loaded.changes) == renumbering(&self.edits.changes())
    }

    /// Frames the scene, and leaves room for a graph's numbers.
    pub fn frame(&mut self, size: [u32; 2]) {
        let scene = &self.loaded.world.scene;
        let room = scene
            .presentation
            .graph
            .as_ref()
            .map_or(0.0, |graph| ROOM_FOR_NUMBERS * graph.bounds.size().max_element());
        self.orbit.frame(scene.framing.grown(DVec3::splat(room)), size);
    }

    pub fn select(&mut self, object: Option<u32>) {
        let is_editable = self.loaded.document.why_not_editable().is_none();
        if is_editable && self.is_numbered_alike() && object != self.selected {
            self.selected = object;
            self.editor =
                object.filter(|_| self.is_current()).and_then(|object| Editor::open(&self.loaded, object));
        }
    }

    /// The parameters, with the values that the edits give them, and with both ends of each slider.
    pub fn parameters(&self) -> Vec<Parameter> {
        let with_ends = |parameter: Parameter| {
            let reach = Some(2.0 * parameter.value.value().abs()).filter(|&reach| reach > 0.0).unwrap_or(2.0);
            let min = parameter.ends[0]
                .unwrap_or(parameter.ends[1].map_or(-reach, |max| (max - reach).min(-reach)));
            Parameter { ends: [Some(min), parameter.ends[1].or(Some(reach.max(min + reach)))], ..parameter }
        };
        let mut parameters =
            Vec::from_iter(self.loaded.document.scene.provenance.parameters.iter().cloned().map(with_ends));
        for change in self.edits.changes() {
            let Change::Set(assignment) = change else { continue };
            match parameters.iter_mut().find(|parameter| parameter.name == assignment.name) {
                Some(parameter) => parameter.value = assignment.coefficient(),
                None => parameters.push(with_ends(assignment.parameter())),
            }
        }
        parameters
    }

    /// The scene and the `--set` flags for a command that draws this, and whether they hold all the edits.
    pub fn as_arguments(&self) -> (Origin, Vec<Assignment>, bool) {
        let (document, scene) = (&self.loaded.document, &self.loaded.scene);
        let values =
            scene.provenance.parameters.iter().map(|one| Assignment::new(&one.name, one.value.value()));
        if let (Origin::Typed(_), 1, Some(only)) =
            (&document.origin, scene.objects.count, scene.provenance.definitions.get(&0))
            && let Formula::Equation(text) | Formula::Region(text) = &only.formula
            && *only == Definition::plain(only.formula.clone())
            && typed::looks_typed(text)
        {
            return (Origin::Typed(text.clone()), values.collect(), true);
        }
        let is_declared =
            |one: &Assignment| document.scene.provenance.parameters.iter().any(|own| own.name == one.name);
        let is_complete = self.edits.changes().iter().all(|change| matches!(change, Change::Set(_)));
        (document.origin.clone(), values.filter(is_declared).collect(), is_complete)
    }

    /// Gives each unknown name in `text` a parameter of 1, if that leaves no error in it.
    fn declare_names(&mut self, text: &str) -> Result<(), ParseError> {
        let (mut parameters, mut new) = (self.parameters(), Vec::new());
        while let Err(error) = typed::check(&typed::formula(text), &parameters) {
            let name = error
                .missing_parameter(text)
                .filter(|name| parameters.iter().all(|known| known.name != *name));
            let assignment = Assignment::new(name.ok_or(error)?, 1.0);
            parameters.push(assignment.parameter());
            new.push(Change::Set(assignment));
        }
        new.into_iter().for_each(|change| self.edits.record(change));
        Ok(())
    }

    /// Outside a graph, an endless surface gets the bounds that its own graph would have, so as not to bury the scene.
    fn new_definition(&self, text: &str) -> Definition {
        let values: Vec<_> =
            self.parameters().iter().map(|one| Assignment::new(&one.name, one.value.value())).collect();
        let alone = typed::read(&Source::new("", text), &values).ok();
        let endless = alone.filter(|alone| {
            self.visibility.graph.is_none()
                && alone.objects.primitives.len() == 1
                && !alone.bounding_box().is_finite()
        });
        Definition {
            clip: endless.map_or(Bounds::ALL, |alone| alone.graph_bounds()),
            ..Definition::plain(typed::formula(text))
        }
    }
}

impl State {
    /// Takes in the scene that the loader has rebuilt.
    pub fn take_edited(&mut self, edited: Loaded) {
        let Some(open) = &mut self.open else { return };
        let old = std::mem::replace(&mut open.loaded, edited);
        open.apply_cuts();
        let scene = &open.loaded.world.scene;
        if scene.presentation.graph.is_some()
            && scene.presentation.visibility.graph != old.world.scene.presentation.visibility.graph
        {
            open.frame(self.size);
        }
        let is_current = open.is_current();
        if is_current && open.editor.is_none() {
            open.selected.take_if(|object| *object >= open.loaded.object_count());
            open.editor = open.selected.and_then(|object| Editor::open(&open.loaded, object));
        }
        let (count, wants_fit) = (
            open.loaded.object_count(),
            is_current && std::mem::take(&mut open.wants_fit) && !open.is_box_given,
        );
        self.log(|| format!("Rebuilt the scene; objects: {count}"));
        if wants_fit {
            self.fit_graph();
        }
    }

    /// Makes one step that adds or removes an object, and selects `selected` once it is there.
    fn restructure(&mut self, change: Change, selected: Option<u32>) {
        let Some(open) = &mut self.open else { return };
        open.edits.record(change);
        open.edits.end_step();
        (open.selected, open.editor, open.followed, open.pick, open.wants_fit) =
            (selected, None, None, None, true);
        self.rebuild();
    }

    pub fn add_equation(&mut self) -> Result<(), ParseError> {
        let (Some(open), text) = (&mut self.open, self.new_equation.trim()) else { return Ok(()) };
        open.edits.end_step();
        open.declare_names(text)?;
        let change = Change::Add(open.new_definition(text));
        self.new_equation.clear();
        // The new object is the last, whatever the loader has yet to add or delete.
        let growth = |changes: &[Change]| {
            let one = |change: &Change| match change {
                Change::Add(_) | Change::Duplicate(..) => 1,
                Change::Delete(_) => -1,
                Change::Define(..) | Change::Set(_) => 0,
            };
            changes.iter().map(one).sum::<i32>()
        };
        let last = open
            .loaded
            .object_count()
            .checked_add_signed(growth(&open.edits.changes()) - growth(&open.loaded.changes));
        self.restructure(change, last);
        Ok(())
    }

    /// The number of the selected object, and the scene in which it has that number.
    fn selection(&mut self) -> Option<(u32, &Loaded)> {
        if self.open.as_ref()?.selected.is_none() {
            self.notify("Select an object first, in the picture or in the list".into());
        }
        let open = self.open.as_ref().filter(|open| open.is_numbered_alike())?;
        Some((open.selected?, &open.loaded))
    }

    pub fn duplicate(&mut self) {
        let Some((object, loaded)) = self.selection() else { return };
        let boxes = loaded.primitives_of(object).iter().map(|primitive| primitive.geometry.bounds());
        let size = boxes.fold(Bounds::EMPTY, Bounds::union).size();
        let offset = match (0..3).find(|&axis| size[axis].is_finite() && size[axis] > 0.0) {
            Some(axis) => COPY_SPACING * size[axis] * DVec3::AXES[axis],
            None => ENDLESS_COPY_SHARE * loaded.world.scene.framing.size().z * DVec3::Z,
        };
        let (offset, last) = (offset.map(|x| number::rounded(x, 0.0, 2)), loaded.object_count());
        self.restructure(Change::Duplicate(object, offset), Some(last));
    }

    pub fn delete(&mut self) {
        match self.selection().map(|(object, loaded)| (object, loaded.object_count())) {
            Some((_, 1)) => {
                self.notify("A scene needs one object, so add another before you delete this".into())
            }
            Some((object, _)) => self.restructure(Change::Delete(object), None),
            None => (),
        }
    }

    pub fn set_parameter(&mut self, name: &str, value: f64) {
        let Some(open) = &mut self.open else { return };
        open.edits.record(Change::Set(Assignment::new(name, value)));
        let parameters = open.parameters();
        open.editor.iter_mut().for_each(|editor| editor.read(&parameters));
        self.rebuild();
    }

    /// Makes the editor's text the object's, unless it has an error. Once it is entered, it may bring new parameters.
    pub fn take_text(&mut self, is_entered: bool) {
        let Some((open, mut editor)) =
            self.open.as_mut().and_then(|open| open.editor.take().map(|editor| (open, editor)))
        else {
            return;
        };
        let (before, declared) =
            (editor.definition.clone(), is_entered.then(|| open.declare_names(&editor.text)));
        editor.read(&open.parameters());
        if editor.definition != before {
            open.edits.record(Change::Define(editor.object, editor.definition.clone()));
            editor.is_conversion = false;
        }
        open.wants_fit |= declared == Some(Ok(()));
        open.editor = Some(editor);
        self.rebuild();
    }

    /// Goes back to the equation that the field had when the typing began.
    pub fn cancel_text(&mut self) {
        if let Some(open) = &mut self.open {
            open.edits.cancel_step();
            open.editor = None;
        }
        self.rebuild();
    }

    /// `go` is `Edits::undo` or `Edits::redo`.
    pub fn step_through_edits(&mut self, go: fn(&mut Edits) -> Option<Vec<Change>>) {
        let Some(open) = &mut self.open else { return };
        let before = open.edits.changes().len();
        let Some(step) = go(&mut open.edits) else { return };
        let is_undone = open.edits.changes().len() < before;
        for change in &step {
            match *change {
                Change::Set(_) => continue,
                Change::Define(object, _) => open.selected = Some(object),
                Change::Delete(object) | Change::Duplicate(object, _) if is_undone => {
                    open.selected = Some(object)
                }
                _ => open.selected = None,
            }
            open.wants_fit = true;
        }
        open.editor = None;
        self.rebuild();
    }

    pub fn fit_graph(&mut self) {
        if self.open.as_ref().is_some_and(|open| open.visibility.graph.is_some()) {
            self.set_graph(true);
        }
    }

    pub fn toggle_graph(&mut self) {
        self.set_graph(self.open.as_ref().is_some_and(|open| open.visibility.graph.is_none()));
    }

    fn set_graph(&mut self, is_on: bool) {
        let Some(open) = &mut self.open else { return };
        let old = open.visibility.graph;
        open.is_box_given = false;
        // With nothing to draw, the last box is as good as any.
        let kept = old.filter(|_| open.loaded.scene.objects.primitives.is_empty());
        open.visibility.graph = is_on.then(|| kept.unwrap_or_else(|| open.loaded.scene.graph_bounds()));
        if open.visibility.graph != old {
            self.rebuild();
        }
    }
}
