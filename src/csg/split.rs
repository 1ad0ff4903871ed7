//! Builds the tests that tell a universe's cells apart.
//!
//! Space is split again and again, by one of the cells' own surfaces or by a plane between them. On
//! each side, the surfaces that do not reach it drop out of the regions, and cells with them. So a
//! point is tested against about log n surfaces, also in a cell that is all of space less n spheres.
//! Where splitting would copy too much, the remaining regions are tested one after another, unless their
//! surfaces share an axis: space is then cut into rings about it, as `meridian` explains.

use std::collections::{BTreeSet, HashMap};

use glam::DVec3;

use super::domain::Domain;
use super::extent::finite_part;
use super::meridian::Meridian;
use super::polytope::Polytope;
use super::solid::implicit::Implicit;
use super::solid::{Interior, Link};
use super::steps::Steps;
use super::{Csg, Model};
use crate::geometry::Bounds;

/// A universe gets at most this many tests for each half-space that its file has.
const GROWTH: usize = 24;

/// A split of many half-spaces may leave this many times as many on its two sides together.
const SPLIT_GROWTH: f64 = 1.75;
const FEW_HALVES: usize = 24;

/// Every surface is tried as the split while surfaces times half-spaces is below this.
const THOROUGH: usize = 3000;

/// Testing this many surfaces in turn is quicker than crossing planes between them.
const FEW_SURFACES: usize = 8;

/// This many of a part's surfaces are tried for each cut into rings.
const RING_CANDIDATES: usize = 8;

/// A part is cut into at most this many rings for each of its half-spaces, and this many in all.
const RINGS_EACH: usize = 16;
const MOST_RINGS: usize = 1 << 15;

/// A path may have this many lopsided splits, such as the walls of a box, and this many splits for each halving of the
/// half-spaces. A longer one is split evenly, or nested shells would be peeled off one at a time.
const LOPSIDED_SPLITS: f64 = 8.0;
const SPLITS_PER_HALVING: f64 = 1.25;

/// This many of a part's surfaces are tried for an even split.
const EVEN_CANDIDATES: usize = 9;

/// This many of a region's slanted planes are tried together against a polytope.
const PLANES_TOGETHER: usize = 3;

/// Keeps the recursion well inside a thread's stack.
const MAX_DEPTH: u32 = 96;

/// A cell, or what stands for the lack of one, and where it leads.
pub struct CellChoice<'a> {
    pub cell: Option<u32>,
    pub region: &'a Csg,
    pub bounds: Bounds,
    pub outcome: Link,
}

/// A choice that is still possible, and what is left of its region.
struct OpenChoice {
    choice: usize,
    region: Csg,
}

/// A part of space.
struct Subspace {
    bounds: Bounds,
    /// The space between the planes that led to the part, if the universe has many slanted planes.
    polytope: Option<Polytope>,
    open: Vec<OpenChoice>,
    halves: usize,
}

impl Subspace {
    fn budget(&self) -> usize {
        GROWTH * (self.halves + 4)
    }

    fn surfaces(&self) -> BTreeSet<u32> {
        let mut used = BTreeSet::new();
        self.regions()
            .for_each(|(_, region)| region.for_each_half(&mut |surface, _| _ = used.insert(surface)));
        used
    }

    fn regions(&self) -> impl Iterator<Item = (usize, &Csg)> {
        self.open.iter().map(|open| (open.choice, &open.region))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Divider {
    Surface(u32),
    Between { axis: usize, offset: f64 },
}

pub struct Splitter<'a> {
    model: &'a Model,
    universe: u32,
    choices: &'a [CellChoice<'a>],
    overlap: &'a dyn Fn(Option<u32>) -> Option<Interior>,
    finds_overlaps: bool,
    /// The frame's origin, and the finite part of it that matters.
    frame: (DVec3, Bounds),
    steps: &'a mut Steps,
    /// The solid's index for each of the model's surfaces.
    placed: HashMap<u32, u32>,
    rings_left: usize,
    /// How many half-spaces there were before the first split.
    all_halves: usize,
}

impl<'a> Splitter<'a> {
    pub fn new(
        model: &'a Model,
        universe: u32,
        choices: &'a [CellChoice<'a>],
        overlap: &'a dyn Fn(Option<u32>) -> Option<Interior>,
        frame: (DVec3, Bounds),
        steps: &'a mut Steps,
    ) -> Self {
        Self {
            model,
            universe,
            choices,
            overlap,
            finds_overlaps: overlap(None).is_some(),
            frame,
            steps,
            placed: HashMap::new(),
            rings_left: MOST_RINGS,
            all_halves: 0,
        }
    }

    /// Builds the steps for `domain`. They lead to nothing outside the region `within`.
    pub fn run(mut self, domain: &Domain, within: &Csg) -> Link {
        let open = self.choices.iter().enumerate().map(|(choice, each)| (choice, each.region));
        let enclosing =
            within.outer_halves().map(|(index, side)| (&self.model.surfaces[index as usize], side));
        let known = Vec::from_iter(domain.walls.iter().map(|wall| (wall, false)).chain(enclosing));
        let polytope = (self.slant_count() > FEW_SURFACES).then(|| Polytope::new(self.frame.1));
        let part = self.part(open, domain.bounds, polytope, &known, None);
        self.all_halves = part.halves;
        let budget = part.budget();
        let link = self.build(part, budget, 0);
        self.threaded(within, [Link::EMPTY, link])
    }

    /// In how many ways the regions' planes are slanted. Parallel ones need no polytope to tell them apart.
    fn slant_count(&self) -> usize {
        let mut slopes = BTreeSet::new();
        for choice in self.choices {
            choice.region.for_each_half(&mut |index, _| {
                let plane = Some(&self.model.surfaces[index as usize]).filter(|surface| surface.is_slanted());
                let slope = |normal: DVec3| {
                    (1e6 * normal / normal[normal.abs().max_position()]).as_ivec3().to_array()
                };
                slopes.extend(plane.map(|plane| slope(plane.linear)));
            });
        }
        slopes.len()
    }

    /// What is left of some regions within `bounds`, `polytope` and `ring`, on the `known` sides of some surfaces.
    fn part<'r>(
        &self,
        open: impl Iterator<Item = (usize, &'r Csg)>,
        bounds: Bounds,
        mut polytope: Option<Polytope>,
        known: &[(&Implicit, bool)],
        ring: Option<&Meridian>,
    ) -> Subspace {
        if let Some(polytope) = &mut polytope {
            known.iter().for_each(|&(surface, side)| _ = polytope.cut(surface, side));
        }
        let interior = bounds.interior();
        let side_of = |index: u32| {
            let surface = &self.model.surfaces[index as usize];
            let given = |&(other, side): &(&Implicit, bool)| {
                if std::ptr::eq(surface, other) { Some(side) } else { surface.side_given(other, side) }
            };
            known
                .iter()
                .find_map(given)
                .or_else(|| ring?.side_of(surface))
                .or_else(|| surface.side_of(interior))
                .or_else(|| polytope.as_ref()?.side_of(surface))
        };
        let mut left: Vec<OpenChoice> = Vec::new();
        let mut certain = 0;
        for (choice, region) in
            open.filter(|open| self.choices[open.0].bounds.intersection(bounds).has_volume())
        {
            // Nothing after a cell that is certain can win, though a second cell can overlap it.
            if certain > usize::from(self.finds_overlaps && self.choices[choice].cell.is_some()) {
                break;
            }
            let region = region.given(&side_of);
            certain += usize::from(region.is_everything());
            if !region.is_nothing() && polytope.as_ref().is_none_or(|within| self.may_meet(&region, within)) {
                left.push(OpenChoice { choice, region });
            }
        }
        if certain > 1 {
            left.retain(|open| open.region.is_everything());
        }
        while !self.finds_overlaps
            && left.pop_if(|last| self.choices[last.choice].outcome == Link::EMPTY).is_some()
        {}
        Subspace {
            bounds,
            polytope,
            halves: left.iter().map(|open| open.region.half_count()).sum(),
            open: left,
        }
    }

    /// Whether a region may meet a polytope. Each wall of a wedge may cross the polytope, though the wedge itself
    /// lies outside.
    fn may_meet(&self, region: &Csg, polytope: &Polytope) -> bool {
        let halves = region.outer_halves().map(|(index, side)| (&self.model.surfaces[index as usize], side));
        let mut planes = halves.filter(|half| half.0.is_slanted()).take(PLANES_TOGETHER);
        planes.clone().count() < 2 || {
            let mut rest = polytope.clone();
            planes.all(|(plane, side)| rest.cut(plane, side))
        }
    }

    fn build(&mut self, part: Subspace, budget: usize, depth: u32) -> Link {
        let best = if depth < MAX_DEPTH && !self.is_revolved(&part) {
            self.best_split(&part, budget, depth)
        } else {
            None
        };
        let Some((divider, sides)) = best else {
            let Some(ring) = self.shared_axis(&part).filter(|_| depth < MAX_DEPTH) else {
                return self.in_turn(&part);
            };
            let most = (RINGS_EACH * part.halves).min(self.rings_left);
            let (link, rings) = self.in_rings(part, &ring, most, depth);
            self.rings_left = self.rings_left.saturating_sub(rings);
            return link;
        };
        drop(part);
        let total = (sides[0].halves + sides[1].halves).max(1) as f64;
        let next = sides.map(|side| {
            let share = ((budget - 1) as f64 * side.halves as f64 / total) as usize;
            self.build(side, share, depth + 1)
        });
        match divider {
            Divider::Surface(surface) => self.test(surface, next),
            Divider::Between { axis, offset } => {
                self.steps.split(Implicit::plane(DVec3::AXES[axis], offset - self.frame.0[axis]), next)
            }
        }
    }

    fn shared_axis(&self, part: &Subspace) -> Option<Meridian> {
        if part.halves <= FEW_HALVES || self.rings_left < 2 {
            return None;
        }
        Meridian::shared_by(&self.surfaces_of(part), finite_part(part.bounds, self.frame.1))
    }

    fn surfaces_of(&self, part: &Subspace) -> Vec<&'a Implicit> {
        part.surfaces().iter().map(|&index| &self.model.surfaces[index as usize]).collect()
    }

    /// Whether overlaps are sought among cones about one axis. Rings rule those out, where boxes would leave each in doubt.
    fn is_revolved(&self, part: &Subspace) -> bool {
        self.finds_overlaps
            && self.shared_axis(part).is_some_and(|ring| ring.is_ruled_by(&self.surfaces_of(part)))
    }

    /// Cuts `ring` until nothing is left to test in each piece, or there are `most` pieces. Returns their number too.
    fn in_rings(&mut self, part: Subspace, ring: &Meridian, most: usize, depth: u32) -> (Link, usize) {
        let surfaces = &self.model.surfaces;
        let own = Vec::from_iter(part.surfaces().into_iter().filter_map(|index| {
            Some((Some(index), surfaces[index as usize], ring.cut_by(&surfaces[index as usize])?))
        }));
        let stride = own.len().div_ceil(RING_CANDIDATES).max(1);
        let middle = ring.halved().filter(|_| part.halves > FEW_HALVES);
        let candidates =
            own.into_iter().step_by(stride).chain(middle.map(|(divider, rings)| (None, divider, rings)));
        let tried = candidates.filter(|_| most > 1 && depth < MAX_DEPTH).map(|(source, divider, rings)| {
            let sides = [0, 1].map(|index| {
                let bounds = divider.narrowed(index == 1, part.bounds);
                let known = Vec::from_iter(source.map(|own| (&surfaces[own as usize], index == 1)));
                (index, self.part(part.regions(), bounds, part.polytope.clone(), &known, Some(&rings[index])))
            });
            (source, divider, rings, sides)
        });
        let cost = |[a, b]: &[(usize, Subspace); 2]| a.1.halves.pow(2) + b.1.halves.pow(2);
        let Some((source, divider, rings, mut sides)) = tried.min_by_key(|cut| cost(&cut.3)) else {
            let budget = part.budget();
            return (
                if part.halves <= FEW_HALVES { self.build(part, budget, depth) } else { self.in_turn(&part) },
                1,
            );
        };
        // What the simpler side leaves of its share goes to the other.
        sides.sort_by_key(|side| side.1.halves);
        let (mut next, mut count) = ([Link::EMPTY; 2], 0);
        for (index, side) in sides {
            let share = if count == 0 { most / 2 } else { most - count };
            let (link, used) = self.in_rings(side, &rings[index], share, depth + 1);
            (next[index], count) = (link, count + used);
        }
        let link = match source {
            Some(surface) => self.test(surface, next),
            None => self.steps.split(divider.placed(self.frame.0, self.frame.1), next),
        };
        (link, count)
    }

    fn best_split(&self, part: &Subspace, budget: usize, depth: u32) -> Option<(Divider, [Subspace; 2])> {
        let halvings = (self.all_halves as f64 / part.halves as f64).log2();
        let is_even =
            part.halves > FEW_HALVES && f64::from(depth) > LOPSIDED_SPLITS + SPLITS_PER_HALVING * halvings;
        let most =
            if part.halves <= FEW_HALVES { usize::MAX } else { (SPLIT_GROWTH * part.halves as f64) as usize };
        let mut best = (f64::INFINITY, None);
        for divider in self.candidates(part, is_even) {
            let between;
            let surface = match divider {
                Divider::Surface(surface) => &self.model.surfaces[surface as usize],
                Divider::Between { axis, offset } => {
                    between = Implicit::plane(DVec3::AXES[axis], offset);
                    &between
                }
            };
            let sides = [false, true].map(|side| {
                let bounds = surface.narrowed(side, part.bounds);
                self.part(part.regions(), bounds, part.polytope.clone(), &[(surface, side)], None)
            });
            let halves = [sides[0].halves, sides[1].halves];
            if halves[0] + halves[1] >= budget.min(most) || halves[0].max(halves[1]) >= part.halves {
                continue;
            }
            // A side costs memory in any case, and time as often as rays are there.
            let shares = [0, 1].map(|side| volume_share(sides[side].bounds, part.bounds));
            let weight = |side: usize| match is_even {
                true => halves[side] as f64,
                false => 0.25 + (shares[side] + 1e-9) / (shares[0] + shares[1] + 2e-9),
            };
            let crossing = if matches!(divider, Divider::Between { .. }) { 1.0 } else { 0.0 };
            let cost = weight(0) * halves[0] as f64 + weight(1) * halves[1] as f64 + crossing;
            if cost < best.0 {
                best = (cost, Some((divider, sides)));
            }
        }
        best.1
    }

    fn candidates(&self, part: &Subspace, is_even: bool) -> Vec<Divider> {
        let mut uses: Vec<(u32, usize)> = Vec::with_capacity(part.halves);
        for open in &part.open {
            open.region.for_each_half(&mut |surface, _| uses.push((surface, open.choice)));
        }
        let mut candidates = Vec::new();
        uses.sort_unstable();
        let surfaces: Vec<&[(u32, usize)]> = uses.chunk_by(|a, b| a.0 == b.0).collect();
        if surfaces.len() * part.halves <= THOROUGH {
            candidates.extend(surfaces.iter().map(|uses| Divider::Surface(uses[0].0)));
        } else {
            let most_used = surfaces.iter().max_by_key(|uses| uses.len());
            let last = if is_even { EVEN_CANDIDATES - 1 } else { 2 };
            let spread =
                (0..=last).map(|step| &surfaces[(surfaces.len() * step / last).min(surfaces.len() - 1)]);
            candidates.extend(most_used.into_iter().chain(spread).map(|uses| Divider::Surface(uses[0].0)));
        }
        if surfaces.len() > FEW_SURFACES {
            for divider in self.medians(&surfaces, part.bounds) {
                if !candidates.contains(&divider) {
                    candidates.push(divider);
                }
            }
        }
        candidates
    }

    /// On each axis, a plane that has about half of the surfaces on each side. It lies just before
    /// one of them, so that it passes between the rows of a regular array.
    fn medians(&self, surfaces: &[&[(u32, usize)]], within: Bounds) -> Vec<Divider> {
        const SAMPLES: usize = 200;
        let reach = |uses: &&[(u32, usize)]| {
            let (surface, bounds) =
                (&self.model.surfaces[uses[0].0 as usize], self.choices[uses[0].1].bounds);
            (uses[0].0, surface.narrowed(true, surface.narrowed(false, bounds.intersection(within))))
        };
        // The stride is odd, so that the sample has both sides of a row of boxes.
        let reaches: Vec<(u32, Bounds)> =
            surfaces.iter().step_by((surfaces.len() / SAMPLES) | 1).map(reach).collect();
        let median = |axis: usize| {
            let is_inside = |(_, reach): &&(u32, Bounds)| {
                reach.min[axis] > within.min[axis] && reach.min[axis] < within.max[axis]
            };
            let mut starts: Vec<&(u32, Bounds)> = reaches.iter().filter(is_inside).collect();
            starts.sort_by(|a, b| a.1.min[axis].total_cmp(&b.1.min[axis]));
            let &&(surface, reach) = starts.get(starts.len() / 2)?;
            let width = reach.size()[axis];
            Some(match width {
                0.0 => Divider::Surface(surface),
                _ => Divider::Between {
                    axis,
                    offset: reach.min[axis] - if width.is_finite() { 1e-3 * width } else { 0.0 },
                },
            })
        };
        (0..3).filter_map(median).collect()
    }

    /// Tests the regions one after another.
    fn in_turn(&mut self, part: &Subspace) -> Link {
        let choices = self.choices;
        let mut link = Link::EMPTY;
        for open in part.open.iter().rev() {
            link = self.threaded(&open.region, [link, choices[open.choice].outcome]);
        }
        let cells: Vec<&OpenChoice> =
            part.open.iter().filter(|open| choices[open.choice].cell.is_some()).collect();
        if cells.len() < part.open.len() || (self.finds_overlaps && cells.len() > 1) {
            self.steps.suspects.push((self.universe, part.bounds));
        }
        if !self.finds_overlaps || cells.len() < 2 {
            return link;
        }
        let first = choices[cells[0].choice].cell.filter(|_| cells[0].region.is_everything());
        let overlap = self.steps.interior((self.overlap)(first));
        // These are the steps to go on with if no cell has been found so far, and if one has.
        let (mut after_none, mut after_one) = (link, link);
        for open in cells.iter().rev() {
            after_none = self.threaded(&open.region, [after_none, after_one]);
            after_one = self.threaded(&open.region, [after_one, overlap]);
        }
        after_none
    }

    /// Steps that lead to `next[1]` inside the region and to `next[0]` outside.
    fn threaded(&mut self, region: &Csg, next: [Link; 2]) -> Link {
        let [outside, inside] = next;
        match region {
            _ if outside == inside => inside,
            &Csg::Half { surface, is_positive } => {
                self.test(surface, if is_positive { next } else { [inside, outside] })
            }
            Csg::All(parts) => {
                parts.iter().rev().fold(inside, |rest, part| self.threaded(part, [outside, rest]))
            }
            Csg::Any(parts) => {
                parts.iter().rev().fold(outside, |rest, part| self.threaded(part, [rest, inside]))
            }
        }
    }

    fn test(&mut self, surface: u32, next: [Link; 2]) -> Link {
        let place = || {
            let implicit = self.model.surfaces[surface as usize].placed(self.frame.0, self.frame.1);
            let placed = self.steps.add_surface(implicit, Some(surface));
            if let Some(equation) = self.model.equations.get(&surface) {
                self.steps.solid.equations.insert(placed, equation.measured_from(self.frame.0));
            }
            placed
        };
        let placed = *self.placed.entry(surface).or_insert_with(place);
        self.steps.test(placed, next)
    }
}

/// Steps that lead to the outcome of one choice within its region, and to nothing in the rest of `domain`.
pub fn region_steps(
    model: &Model,
    universe: u32,
    choice: CellChoice<'_>,
    (origin, domain): (DVec3, Bounds),
    steps: &mut Steps,
) -> Link {
    let part = finite_part(choice.bounds, model.universes[universe as usize].details);
    Splitter::new(model, universe, &[choice], &|_| None, (origin, part), steps)
        .run(&Domain::of(domain), &Csg::EVERYTHING)
}

/// The share of the volume of `whole` that `part` has, from 0 to 1. Two endless lengths count as equal.
fn volume_share(part: Bounds, whole: Bounds) -> f64 {
    if part.is_empty() {
        return 0.0;
    }
    (part.size() / whole.size()).map(|share| if share.is_nan() { 1.0 } else { share }).element_product()
}
