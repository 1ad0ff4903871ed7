//! The changes that have been made to a scene, in steps that can be undone. They are kept apart from the document until it is saved.

use crate::formats::toml::document::Change;
use crate::scene::{Definition, Formula};
use crate::util::text::printable;

#[derive(Default)]
pub struct Edits {
    steps: Vec<Vec<Change>>,
    undone: Vec<Vec<Change>>,
    /// Whether the drag or the typing that made the last step goes on.
    is_step_open: bool,
}

fn has_same_target(a: &Change, b: &Change) -> bool {
    match (a, b) {
        (Change::Define(a, _), Change::Define(b, _)) => a == b,
        (Change::Set(a), Change::Set(b)) => a.name == b.name,
        _ => false,
    }
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn changes(&self) -> Vec<Change> {
        self.steps.concat()
    }

    /// The change that a drag or the typing is still making.
    pub fn dragged(&self) -> Option<Change> {
        self.steps.last().filter(|_| self.is_step_open)?.last().cloned()
    }

    /// Until `end_step`, changes join one step, and each replaces an earlier one to the same thing.
    pub fn record(&mut self, change: Change) {
        match self.steps.last_mut().filter(|_| self.is_step_open) {
            Some(step) => {
                step.retain(|earlier| !has_same_target(earlier, &change));
                step.push(change);
            }
            None => self.steps.push(vec![change]),
        }
        self.undone.clear();
        self.is_step_open = true;
    }

    pub fn end_step(&mut self) {
        self.is_step_open = false;
    }

    /// Forgets the step that is still being made.
    pub fn cancel_step(&mut self) {
        if std::mem::take(&mut self.is_step_open) {
            self.steps.pop();
        }
    }

    /// Returns the step that was undone, if there was one.
    pub fn undo(&mut self) -> Option<Vec<Change>> {
        self.end_step();
        self.steps.pop().inspect(|step| self.undone.push(step.clone()))
    }

    pub fn redo(&mut self) -> Option<Vec<Change>> {
        self.end_step();
        self.undone.pop().inspect(|step| self.steps.push(step.clone()))
    }

    /// The last equation that each object was given, and the last value of each parameter, as sentences.
    pub fn typed_in(&self) -> Vec<String> {
        let changes = self.changes();
        let is_last = |&(index, change): &(usize, &Change)| {
            let mut before_renumbering =
                changes[index + 1..].iter().take_while(|later| !matches!(later, Change::Delete(_)));
            !before_renumbering.any(|later| has_same_target(change, later))
        };
        let text = |definition: &Definition| match &definition.formula {
            Formula::Equation(text) | Formula::Region(text) => Some(printable(text)),
            Formula::Matrix(_) => None,
        };
        let sentence = |(_, change): (usize, &Change)| match change {
            Change::Define(object, definition) => {
                Some(format!("object {object} had the unsaved equation {}", text(definition)?))
            }
            Change::Add(definition) => {
                Some(format!("a new object had the unsaved equation {}", text(definition)?))
            }
            Change::Set(assignment) => Some(format!("a parameter had the unsaved value {assignment}")),
            Change::Duplicate(..) | Change::Delete(_) => None,
        };
        changes.iter().enumerate().filter(is_last).filter_map(sentence).collect()
    }
}

#[cfg(test)]
mod tests;
