//! A solid, or a whole model of cells, as a graph of steps that leads from a point to what is there.
//!
//! A step tests the side of a surface, moves into a fill's frame, or selects a lattice's tile. Along a ray, each step's answer
//! holds until some t, and the least of those ends a *piece* of the ray. The traversal then takes up that step again, so
//! nothing above it is repeated. A hit is where a piece has another interior than the one that the ray started in.

mod crossed;
pub mod implicit;
pub mod implicit_frame;
pub mod lattice;
pub mod pack;

use std::collections::BTreeMap;

use glam::{DMat3, DVec3};

use crate::geometry::{Bounds, COINCIDENT, ClipInterval, Crossing, LocalRay, MIN_COSINE, TAG_BITS, link};
use crate::shapes::Equation;
use implicit::Implicit;
use lattice::Grid;

/// A solid's box is grown by this share of its size, so that its faces do not touch the solid.
const BOX_MARGIN: f64 = 1e-3;

const TAGS: usize = 1 << TAG_BITS;

/// The tag of a link. The tests of a surface come first, with room for more kinds of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Plane,
    /// A plane of our own, which only narrows the search.
    Split,
    Quadric,
    /// A quadric whose axes are not its frame's.
    Tilted,
    Torus,
    Fill = 12,
    Lattice,
    /// The interior depends on the instance: the index is added to the frame's slot.
    Listed,
    Interior,
}

impl StepKind {
    pub const ALL: [Self; 9] = [
        Self::Plane,
        Self::Split,
        Self::Quadric,
        Self::Tilted,
        Self::Torus,
        Self::Fill,
        Self::Lattice,
        Self::Listed,
        Self::Interior,
    ];

    const BY_TAG: [Self; TAGS] = {
        let (mut kinds, mut index) = ([Self::Interior; TAGS], 0);
        while index < Self::ALL.len() {
            kinds[Self::ALL[index] as usize] = Self::ALL[index];
            index += 1;
        }
        kinds
    };
}

/// A step's kind, and its index among those of that kind. The kinds of test share a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link(u32);

impl Link {
    /// The interior of nothing.
    pub const EMPTY: Self = Self(u32::MAX);

    pub fn new(kind: StepKind, index: usize) -> Self {
        Self(link(kind as u32, index))
    }

    pub fn kind(self) -> StepKind {
        StepKind::BY_TAG[self.0 as usize % TAGS]
    }

    pub fn index(self) -> usize {
        self.0 as usize >> TAG_BITS
    }

    pub fn is_test(self) -> bool {
        self.0 as usize % TAGS < StepKind::Fill as usize
    }
}

#[derive(Clone, Debug)]
pub struct TestStep {
    /// The links to follow on the negative side and on the positive.
    pub next: [Link; 2],
    /// The index into `Solid::surfaces`.
    pub surface: u32,
}

/// local = rotation (point - translation).
#[derive(Clone, Debug)]
pub struct FillStep {
    pub translation: DVec3,
    pub rotation: Option<DMat3>,
    pub slot: u32,
    pub next: Link,
}

#[derive(Clone, Debug)]
pub struct LatticeStep {
    pub grid: Grid,
    /// The least and greatest band of each family that a ray can be in.
    pub range: Bounds,
    /// The index into `Solid::tables`.
    pub table: usize,
    pub outer: Link,
}

/// What each tile of a lattice holds, and adds to the slot if any interior below is listed.
#[derive(Clone, Debug)]
pub struct TileTable {
    pub links: Vec<Link>,
    pub slots: Vec<u32>,
}

/// What fills a part of a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interior {
    pub object: u32,
    /// The index of the scene's material to shade with.
    pub material: u32,
    /// In a model, the index of the material that its file names.
    pub model_material: u32,
}

#[derive(Clone, Debug)]
pub struct Solid {
    /// The origin of the root's frame.
    pub anchor: DVec3,
    pub bounds: Bounds,
    /// The box around the part worth looking at, which is always finite.
    pub framing: Bounds,
    pub root: Link,
    /// How many frames can be nested, the root's among them.
    pub levels: usize,
    pub surfaces: Vec<Implicit>,
    /// The equations of the surfaces that were written as equations, by surface.
    pub equations: BTreeMap<u32, Equation>,
    pub tests: Vec<TestStep>,
    pub fills: Vec<FillStep>,
    pub lattices: Vec<LatticeStep>,
    pub tables: Vec<TileTable>,
    pub slots: Vec<Link>,
    pub interiors: Vec<Interior>,
}

/// The ray in a fill or a tile.
#[derive(Clone, Copy, Debug)]
struct Level {
    origin: DVec3,
    direction: DVec3,
    slot: u32,
    /// The fill or lattice that led here.
    step: Link,
}

/// A step on the way to the present piece, and the t until which its answer holds.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub until: f64,
    pub link: Link,
    level: u32,
}

impl Mark {
    /// Stands for a cut, or for no end at all.
    const fn cut(until: f64) -> Self {
        Self { until, link: Link::EMPTY, level: 0 }
    }

    /// Two surfaces of one kind in one frame would have been merged if they were meant to coincide.
    fn is_distinct_from(self, other: Self) -> bool {
        let kind = self.link.kind();
        self.link.is_test()
            && kind != StepKind::Split
            && kind == other.link.kind()
            && self.level == other.level
    }
}

/// A traversal's memory, kept from ray to ray.
#[derive(Debug, Default)]
pub struct Trail {
    /// Each mark ends sooner than the one before it.
    marks: Vec<Mark>,
    levels: Vec<Level>,
    /// How many steps of each kind were taken, by tag.
    pub steps: [u32; TAGS],
}

impl Trail {
    /// Forgets the pieces so far.
    fn restart(&mut self) {
        self.marks.clear();
    }

    /// Keeps the mark if it ends the present piece before `nearest` does. Returns where the piece now ends.
    #[inline(always)]
    fn add_mark(&mut self, mark: Mark, nearest: f64) -> f64 {
        if mark.until < nearest {
            self.marks.push(mark);
            return mark.until;
        }
        nearest
    }

    /// Where the present piece ends.
    pub fn nearest(&self) -> Mark {
        self.marks.last().copied().unwrap_or(Mark::cut(f64::INFINITY))
    }
}

/// What a hit on a solid knows besides its t.
#[derive(Clone, Copy, Debug)]
pub struct SolidHit {
    /// The unit normal, pointing out of what was hit.
    pub normal: DVec3,
    pub interior: Interior,
    pub spawn_offset: f64,
    pub starts_inside: bool,
    /// A t that is well within what was hit.
    pub within: f64,
}

/// Where the interior changes along a ray.
#[derive(Clone, Copy)]
struct Border {
    mark: Mark,
    /// The unit normal, of either sign.
    normal: DVec3,
    /// How far rounding may have moved the point, and its t.
    error: f64,
    t_error: f64,
    /// What is thinner than this, along the ray, lies between surfaces that were meant to coincide.
    thinnest: f64,
}

impl Border {
    /// Whether a surface at `end` may coincide with this one, if its own t is known to within `thinnest`.
    fn may_coincide_with(&self, end: Mark, thinnest: f64) -> bool {
        end.until - self.mark.until <= self.thinnest.min(thinnest) && !self.mark.is_distinct_from(end)
    }
}

impl Solid {
    pub fn empty() -> Self {
        Self {
            anchor: DVec3::ZERO,
            bounds: Bounds::EMPTY,
            framing: Bounds::EMPTY,
            root: Link::EMPTY,
            levels: 1,
            surfaces: Vec::new(),
            equations: BTreeMap::new(),
            tests: Vec::new(),
            fills: Vec::new(),
            lattices: Vec::new(),
            tables: Vec::new(),
            slots: Vec::new(),
            interiors: Vec::new(),
        }
    }

    /// Starts a traversal at `t`, in the root's frame, and returns the interior there.
    pub fn start(&self, trail: &mut Trail, origin: DVec3, direction: DVec3, t: f64) -> Link {
        self.start_from(trail, self.root, origin, direction, t)
    }

    /// Starts a traversal as `start` does, but with another step as the first.
    #[inline]
    pub fn start_from(
        &self,
        trail: &mut Trail,
        first: Link,
        origin: DVec3,
        direction: DVec3,
        t: f64,
    ) -> Link {
        let root = Level { origin, direction, slot: 0, step: Link::EMPTY };
        trail.restart();
        if trail.levels.len() < self.levels {
            trail.levels.resize(self.levels, root);
        }
        trail.levels[0] = root;
        self.descend(trail, first, 0, t)
    }

    /// Goes on to the next piece, which there must be, and returns its interior.
    pub fn advance(&self, trail: &mut Trail) -> Link {
        trail.marks.pop().map_or(Link::EMPTY, |mark| self.descend(trail, mark.link, mark.level, mark.until))
    }

    /// Goes on to the piece that holds `t`, past any between, and returns its interior. None if that is the present piece.
    pub fn skip_to(&self, trail: &mut Trail, t: f64) -> Option<Link> {
        let outermost = std::iter::from_fn(|| trail.marks.pop_if(|mark| mark.until <= t)).last()?;
        Some(self.descend(trail, outermost.link, outermost.level, t))
    }

    fn descend(&self, trail: &mut Trail, mut link: Link, mut level: u32, t: f64) -> Link {
        let Level { mut origin, mut direction, mut slot, .. } = trail.levels[level as usize];
        let mut nearest = trail.nearest().until;
        loop {
            let (step, step_level, kind) = (link, level, link.kind());
            let mut until = f64::INFINITY;
            match kind {
                StepKind::Interior => return link,
                StepKind::Listed => return self.slots[slot as usize + link.index()],
                StepKind::Fill => {
                    let fill = &self.fills[link.index()];
                    origin -= fill.translation;
                    if let Some(rotation) = fill.rotation {
                        (origin, direction) = (rotation * origin, rotation * direction);
                    }
                    (link, slot, level) = (fill.next, slot + fill.slot, level + 1);
                }
                StepKind::Lattice => {
                    let LatticeStep { grid, range, table, outer } = &self.lattices[link.index()];
                    let tile;
                    (tile, until) = grid.tile_at(origin, direction, t, range);
                    let (table, place) = (&self.tables[*table], grid.place(tile));
                    link = place.map_or(*outer, |place| table.links[place]);
                    slot += place.and_then(|place| table.slots.get(place)).unwrap_or(&0);
                    (origin, level) = (origin - grid.center(tile), level + 1);
                }
                _ => {
                    let test = &self.tests[link.index()];
                    let surface = &self.surfaces[test.surface as usize];
                    let side = match kind {
                        StepKind::Plane | StepKind::Split => surface.flat_side_at(origin, direction, t),
                        StepKind::Torus => surface.ring_side_at(origin, direction, t),
                        _ => surface.side_at(origin, direction, t),
                    };
                    // A real branch lets the processor guess the next step, and not wait for this one's root.
                    (link, until) = (
                        if side.is_positive { std::hint::black_box(test.next[1]) } else { test.next[0] },
                        side.until,
                    );
                }
            }
            trail.steps[kind as usize] = trail.steps[kind as usize].wrapping_add(1);
            if level != step_level {
                trail.levels[level as usize] = Level { origin, direction, slot, step };
            }
            nearest = trail.add_mark(Mark { until, link: step, level: step_level }, nearest);
        }
    }

    /// The unit normal, of either sign, where the traversal has just crossed `mark`; and the size of the numbers that placed that surface.
    pub fn crossed_normal(&self, trail: &Trail, mark: Mark) -> (DVec3, f64) {
        let Level { origin, direction, .. } = trail.levels[mark.level as usize];
        let point = origin + mark.until * direction;
        let (mut normal, magnitude) = if mark.link.is_test() {
            let surface = &self.surfaces[self.tests[mark.link.index()].surface as usize];
            let gradient = surface.gradient(point);
            (gradient, surface.magnitude(gradient))
        } else {
            let grid = &self.lattices[mark.link.index()].grid;
            (grid.crossed_wall_normal(origin, direction, mark.until), (point - grid.origin).length())
        };
        for level in trail.levels[1..=mark.level as usize].iter().rev() {
            if level.step.kind() == StepKind::Fill {
                normal = self.fills[level.step.index()]
                    .rotation
                    .map_or(normal, |rotation| rotation.transpose() * normal);
            }
        }
        // The gradient vanishes at a cone's apex.
        (normal.normalize_or(trail.levels[0].direction), magnitude)
    }

    /// `bounds`, measured from the anchor, and grown so that its faces do not touch the solid.
    pub fn roomy_box(&self) -> Bounds {
        self.bounds
            .translated(-self.anchor)
            .grown(DVec3::splat(BOX_MARGIN * self.framing.size().element_sum()))
    }

    /// Outside the box, every plane that the ray crosses would begin a needless piece.
    fn span_in_box(&self, ray: &LocalRay) -> (f64, f64) {
        let Bounds { min, max } = self.roomy_box().grown(DVec3::splat(4.0 * ray.point_error(0.0)));
        let inverse = ray.direction.abs().max(DVec3::splat(1e-100)).copysign(ray.direction).recip();
        let (a, b) = ((min - ray.origin) * inverse, (max - ray.origin) * inverse);
        (a.min(b).max_element(), a.max(b).min_element())
    }

    fn border(&self, trail: &Trail, ray: &LocalRay, clip: &ClipInterval, mark: Mark) -> Border {
        let t = mark.until;
        let cut = if t < clip.leave.t { clip.enter } else { clip.leave };
        let ((normal, magnitude), cut_t_error) = match mark.link {
            Link::EMPTY => ((cut.normal, 0.0), cut.t_error),
            _ => (self.crossed_normal(trail, mark), 0.0),
        };
        let cosine = normal.dot(ray.direction).abs().max(MIN_COSINE);
        let error = ray.point_error(t.abs() + magnitude);
        let t_error = error / cosine + cut_t_error;
        let thinnest = t_error + 0.1 * COINCIDENT * (ray.point_at(t).length() + magnitude) / cosine;
        Border { mark, normal, error, t_error, thinnest }
    }

    /// Borders that may coincide count as one. Each must be that uncertain itself: a grazed surface has a long `t_error`,
    /// within which the ray may plainly cross another.
    pub fn hit(
        &self,
        trail: &mut Trail,
        ray: &LocalRay,
        clip: &ClipInterval,
        t_max: f64,
    ) -> Option<(Crossing, SolidHit)> {
        let clip = clip.thickened(ray);
        let end_of_piece = |trail: &Trail, t: f64| match trail.nearest() {
            _ if t >= clip.leave.t => Mark::cut(f64::INFINITY),
            mark if mark.until < clip.leave.t => mark,
            _ => Mark::cut(clip.leave.t),
        };
        let (near, far) = self.span_in_box(ray);
        let (mut t, t_end) = (ray.t_min.max(near).max(clip.enter.t), t_max.min(far));
        if near > far.min(t_max) {
            return None;
        }
        let mut crossed = Mark::cut(t);
        let mut interior =
            if t < clip.leave.t { self.start(trail, ray.origin, ray.direction, t) } else { Link::EMPTY };
        // The interior that the ray starts in, and the one beyond the `pending` border, from `since` on.
        let mut medium = if clip.enter.t > ray.t_min.max(near) { Link::EMPTY } else { interior };
        let (mut beyond, mut since, mut pending) = (medium, t, None::<Border>);
        let border = 'traversal: loop {
            while interior == beyond {
                crossed = end_of_piece(trail, t);
                t = crossed.until;
                if beyond == medium {
                    if t == f64::INFINITY || t - ray.point_error(t) / MIN_COSINE > t_end {
                        return None;
                    }
                } else if let Some(border) =
                    pending.filter(|border| !border.may_coincide_with(crossed, f64::INFINITY))
                {
                    break 'traversal border;
                }
                interior = if crossed.link == Link::EMPTY { Link::EMPTY } else { self.advance(trail) };
            }
            let next = self.border(trail, ray, &clip, crossed);
            let border = match pending {
                Some(border) if border.may_coincide_with(crossed, next.thinnest) => border,
                Some(border) if beyond != medium => break border,
                _ => next,
            };
            (beyond, since, pending) = (interior, t, Some(border));
            if border.mark.until <= ray.t_min + border.t_error {
                medium = interior;
            }
        };

        let Border { mark, normal, error, t_error, thinnest } = border;
        let is_leaving = beyond == Link::EMPTY;
        let face = SolidHit {
            normal: if (normal.dot(ray.direction) > 0.0) == is_leaving { normal } else { -normal },
            interior: self.interiors[if is_leaving { medium } else { beyond }.index()],
            spawn_offset: 2.0 * error,
            starts_inside: medium != Link::EMPTY,
            within: if is_leaving {
                mark.until - 2.0 * thinnest
            } else {
                since.midpoint(t.min(since + 1e3 * thinnest))
            },
        };
        (mark.until - t_error <= t_max).then_some((Crossing::new(mark.until, t_error, 1), face))
    }

    /// The interior at a point of the world.
    pub fn interior_at(&self, trail: &mut Trail, point: DVec3) -> Option<Interior> {
        self.interior(self.start(trail, point - self.anchor, DVec3::ZERO, 0.0))
    }

    pub fn interior(&self, link: Link) -> Option<Interior> {
        self.interiors.get(link.index()).copied()
    }
}
