//! The steps of a solid, while it is compiled.

use std::collections::HashMap;

use glam::DVec3;

use super::solid::implicit::Implicit;
use super::solid::{FillStep, Interior, Link, Solid, StepKind, TestStep};
use crate::geometry::Bounds;

/// Collects steps, and gives equal ones the same link.
pub struct Steps {
    pub solid: Solid,
    /// For each of the solid's surfaces, the index of the model's surface that it stands for.
    pub sources: Vec<Option<u32>>,
    /// Boxes in which a universe may have an overlap or a gap.
    pub suspects: Vec<(u32, Bounds)>,
    interiors: HashMap<Interior, Link>,
    tests: HashMap<(u32, [Link; 2]), Link>,
}

impl Steps {
    pub fn empty() -> Self {
        Self {
            solid: Solid::empty(),
            sources: Vec::new(),
            suspects: Vec::new(),
            interiors: HashMap::new(),
            tests: HashMap::new(),
        }
    }

    pub fn interior(&mut self, interior: Option<Interior>) -> Link {
        let Some(interior) = interior else { return Link::EMPTY };
        *self.interiors.entry(interior).or_insert_with(|| {
            self.solid.interiors.push(interior);
            Link::new(StepKind::Interior, self.solid.interiors.len() - 1)
        })
    }

    pub fn add_surface(&mut self, surface: Implicit, source: Option<u32>) -> u32 {
        self.solid.surfaces.push(surface);
        self.sources.push(source);
        self.sources.len() as u32 - 1
    }

    /// A test of a surface, which leads to `next[0]` on its negative side and to `next[1]` on its positive side.
    pub fn test(&mut self, surface: u32, next: [Link; 2]) -> Link {
        if next[0] == next[1] {
            return next[0];
        }
        let implicit = &self.solid.surfaces[surface as usize];
        let kind = match (self.sources[surface as usize], implicit.is_flat(), implicit.local_from_world) {
            (None, true, _) => StepKind::Split,
            _ if implicit.ring.is_some() => StepKind::Torus,
            (_, true, _) => StepKind::Plane,
            (_, _, None) => StepKind::Quadric,
            _ => StepKind::Tilted,
        };
        *self.tests.entry((surface, next)).or_insert_with(|| {
            self.solid.tests.push(TestStep { next, surface });
            Link::new(kind, self.solid.tests.len() - 1)
        })
    }

    /// A test of a surface of our own, which only narrows the search.
    pub fn split(&mut self, surface: Implicit, next: [Link; 2]) -> Link {
        if next[0] == next[1] {
            return next[0];
        }
        let surface = self.add_surface(surface, None);
        self.test(surface, next)
    }

    pub fn fill(&mut self, fill: FillStep) -> Link {
        let does_nothing = fill.translation == DVec3::ZERO && fill.rotation.is_none() && fill.slot == 0;
        if does_nothing || fill.next.kind() == StepKind::Interior {
            return fill.next;
        }
        self.solid.fills.push(fill);
        Link::new(StepKind::Fill, self.solid.fills.len() - 1)
    }
}
