//! Walks the hierarchies: for a ray's first hit, or for the light that gets along it.
//!
//! A walk goes straight down to the nearest child, and stacks the others. At an instance it goes on
//! in the mesh's own hierarchy, on top of the same stack.

use std::ops::ControlFlow::{self, Break, Continue};

use glam::DVec3;

use super::oracle::Oracle;
use crate::bvh::{BOX_ROUNDING, BoxRay, Child, Node, box_ray, test_boxes};
use crate::geometry::{Crossing, Kept, WorldRay};
use crate::request::Counts;
use crate::scene::{Geometry, Primitive, Scene};
use crate::shapes::{Form, HIDDEN, Instance, Solid, SolidHit, StepKind, Trail};

/// One surface of the scene: a primitive, and the piece of it if it is a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub primitive: u32,
    pub piece: u32,
}

impl Leaf {
    pub const NONE: Self = Self { primitive: u32::MAX, piece: 0 };
}

#[derive(Clone, Copy, Debug)]
pub struct Intersection<'a> {
    pub t: f64,
    slack: f64,
    pub primitive: &'a Primitive,
    pub leaf: Leaf,
    /// If that is a solid.
    pub solid: Option<SolidHit>,
    /// For a glass solid, the material of another that touches it here.
    pub neighbour: Option<u32>,
}

impl Intersection<'_> {
    /// The face's number, in a mesh.
    pub fn face(&self) -> Option<u32> {
        Some(self.primitive.geometry.as_instance()?.mesh.face(self.leaf.piece as usize))
    }

    pub fn object(&self) -> u32 {
        match (&self.primitive.geometry, self.solid) {
            (Geometry::Mesh(instance), _) if instance.faces_are_objects => {
                self.primitive.object + self.face().unwrap_or(0)
            }
            (_, Some(solid)) => solid.interior.object,
            _ => self.primitive.object,
        }
    }

    pub fn material(&self) -> usize {
        (match (&self.primitive.geometry, self.solid) {
            (Geometry::Mesh(instance), _) => instance.material(self.face().unwrap_or(0)),
            (_, Some(solid)) => solid.interior.material,
            _ => self.primitive.material,
        }) as usize
    }

    /// Where surfaces coincide, the lowest is seen.
    fn rank(&self, scene: &Scene) -> (u32, Option<u32>) {
        (scene.rank(self.primitive.order, self.material() as u32), self.face())
    }

    /// Whether the ray leaves one glass solid at the one hit, and enters another at the other.
    fn touches(&self, other: &Self, scene: &Scene) -> bool {
        self.solid.zip(other.solid).is_some_and(|(a, b)| a.starts_inside != b.starts_inside)
            && [self, other].iter().all(|hit| scene.materials[hit.material()].is_transparent())
    }
}

/// A ray from a surface.
#[derive(Clone, Copy)]
pub struct Spawned {
    pub ray: WorldRay,
    /// The surface that it starts on, if it cannot meet that again.
    pub left: Leaf,
}

/// What stays the same while a ray walks, and how far it still looks.
struct Search<'r> {
    ray: &'r WorldRay,
    left: Leaf,
    kept: Option<Kept>,
    /// Where the cuts let it begin.
    t_min: f64,
    t_max: f64,
}

/// One thread's way into the scene.
pub struct Walker<'a> {
    pub oracle: Oracle<'a>,
    pub counts: Counts,
    /// If there is this list, shadow rays add to it what they cross.
    pub crossed: Option<Vec<Leaf>>,
    /// Children still to visit, each with the t at which the ray enters its box.
    stack: Vec<(Child, f32)>,
    trail: Trail,
}

impl<'a> Walker<'a> {
    pub fn new(oracle: Oracle<'a>) -> Self {
        let stack = Vec::with_capacity(oracle.bvh.stack_size + 1);
        Self { oracle, counts: Counts::default(), crossed: None, stack, trail: Trail::default() }
    }

    pub fn first_hit(&mut self, ray: &WorldRay) -> Option<Intersection<'a>> {
        self.next_hit(&Spawned { ray: *ray, left: Leaf::NONE })
    }

    pub fn next_hit(&mut self, ray: &Spawned) -> Option<Intersection<'a>> {
        let scene = self.oracle.scene;
        let mut best: Option<Intersection<'a>> = None;
        let _ = self.walk::<true>(ray, f64::INFINITY, |leaf, Crossing { t, slack, .. }, solid| {
            let primitive = &scene.primitives[leaf.primitive as usize];
            let hit = Intersection { t, slack, primitive, leaf, solid, neighbour: None };
            match &mut best {
                // Hits that rounding cannot tell apart go by rank, so one surface wins everywhere.
                Some(best)
                    if (t - best.t).abs() <= slack.max(best.slack) && hit.rank(scene) != best.rank(scene) =>
                {
                    let loser =
                        if hit.rank(scene) < best.rank(scene) { std::mem::replace(best, hit) } else { hit };
                    if best.touches(&loser, scene) {
                        best.neighbour = Some(loser.primitive.material);
                    }
                }
                Some(best) if t >= best.t => (),
                _ => best = Some(hit),
            }
            // No hit that is certainly behind some other may win, whatever it ties with.
            Continue(t + slack)
        });
        best
    }

    /// The share of light that gets from `distance` along the ray to its origin. Glass tints it at
    /// each crossing, but does not bend it. A dissolved face only dims it.
    pub fn transmission(&mut self, ray: &Spawned, distance: f64) -> DVec3 {
        let (scene, mut crossed, mut passed) = (self.oracle.scene, self.crossed.take(), DVec3::ONE);
        let _ = self.walk::<false>(ray, distance, |leaf, Crossing { t, slack, count }, solid| {
            let primitive = &scene.primitives[leaf.primitive as usize];
            let material = &scene.materials
                [Intersection { t, slack, primitive, leaf, solid, neighbour: None }.material()];
            // A surface that the light itself lies on casts no shadow. Nor does an opaque solid on what
            // is seen from inside it.
            let is_around = solid.is_some_and(|solid| solid.starts_inside) && !material.is_transparent();
            if t + slack < distance && !is_around {
                let tint = material.transmit * material.color + (1.0 - material.coverage);
                passed *= if count == 2 { tint * tint } else { tint };
                crossed.iter_mut().for_each(|crossed| crossed.push(leaf));
            }
            if passed == DVec3::ZERO { Break(()) } else { Continue(distance) }
        });
        self.crossed = crossed;
        passed
    }

    /// Calls `on_crossing` for the surfaces that the ray crosses before `t_max`. That answers with
    /// a new limit, or ends the walk.
    fn walk<const NEAREST_FIRST: bool>(
        &mut self,
        ray: &Spawned,
        t_max: f64,
        mut on_crossing: impl FnMut(Leaf, Crossing, Option<SolidHit>) -> ControlFlow<(), f64>,
    ) -> ControlFlow<()> {
        let Oracle { scene, bvh, inside_test } = self.oracle;
        let (mut search, in_space) = self.start_walk(ray, t_max)?;
        let (mut next, factor) = (Child::ROOT, bvh.space.unit.recip());
        while let Some(index) =
            self.descend::<NEAREST_FIRST>(&bvh.nodes, next, &in_space, search.t_max * factor, 0)
        {
            next = Child::NONE;
            let (primitive, leaf) = (&scene.primitives[index], Leaf { primitive: index as u32, piece: 0 });
            match &primitive.geometry {
                Geometry::Shape(_) if leaf == search.left => (),
                Geometry::Shape(shape) => {
                    let tests = &mut self.counts.tests;
                    *(if shape.form() == Form::Flat { &mut tests.polygon } else { &mut tests.quadric }) += 1;
                    let crossing = shape.hit(search.ray, search.kept.as_ref(), search.t_max, inside_test);
                    if crossing.count > 0 {
                        search.t_max = search.t_max.min(on_crossing(leaf, crossing, None)?);
                    }
                }
                Geometry::Mesh(instance) => {
                    self.enter_instance::<NEAREST_FIRST>(instance, leaf, &mut search, &mut on_crossing)?
                }
                Geometry::Solid(solid) => {
                    // Light is tinted at every face of a solid, however many the ray meets.
                    let mut rest = *search.ray;
                    while let Some((crossing, hit)) = self.test_solid(solid, &rest, &search) {
                        search.t_max = search.t_max.min(on_crossing(leaf, crossing, Some(hit))?);
                        rest.t_min = crossing.t;
                        if NEAREST_FIRST || !scene.materials[primitive.material as usize].is_transparent() {
                            break;
                        }
                    }
                }
            }
        }
        Continue(())
    }

    /// Breaks if the cuts leave nothing of the ray.
    #[inline(always)]
    fn start_walk<'r>(
        &mut self,
        Spawned { ray, left }: &'r Spawned,
        t_max: f64,
    ) -> ControlFlow<(), (Search<'r>, BoxRay)> {
        let Oracle { scene, bvh, .. } = self.oracle;
        let kept = (!scene.cuts.is_empty()).then(|| Kept::of(ray, &scene.cuts));
        let mut search = Search { ray, left: *left, kept, t_min: ray.t_min, t_max };
        if let Some(Kept { enter, leave }) = kept {
            (search.t_min, search.t_max) =
                (ray.t_min.max(enter.t - enter.slack), t_max.min(leave.t + leave.slack));
            if search.t_min > search.t_max {
                return Break(());
            }
        }
        self.stack.clear();
        let t_min = (search.t_min / bvh.space.unit) as f32;
        Continue((search, box_ray(bvh.space.point(ray.origin), ray.direction, t_min, DVec3::ZERO)))
    }

    #[inline(never)]
    fn enter_instance<const NEAREST_FIRST: bool>(
        &mut self,
        instance: &Instance,
        Leaf { primitive, .. }: Leaf,
        search: &mut Search<'_>,
        on_crossing: &mut impl FnMut(Leaf, Crossing, Option<SolidHit>) -> ControlFlow<(), f64>,
    ) -> ControlFlow<()> {
        let (in_space, factor) = instance.box_ray(&WorldRay { t_min: search.t_min, ..*search.ray });
        let (nodes, floor, mut next) = (&instance.mesh.hierarchy().nodes, self.stack.len(), Child::ROOT);
        while let Some(piece) =
            self.descend::<NEAREST_FIRST>(nodes, next, &in_space, search.t_max * factor, floor)
        {
            next = Child::NONE;
            let leaf = Leaf { primitive, piece: piece as u32 };
            if leaf == search.left {
                continue;
            }
            self.counts.tests.polygon += 1;
            let crossing =
                instance.hit(piece, search.ray, search.kept.as_ref(), search.t_max, self.oracle.inside_test);
            if crossing.count > 0 && instance.named_material(instance.mesh.face(piece)) != HIDDEN {
                search.t_max = search.t_max.min(on_crossing(leaf, crossing, None)?);
            }
        }
        Continue(())
    }

    #[inline(never)]
    fn test_solid(
        &mut self,
        solid: &Solid,
        ray: &WorldRay,
        search: &Search<'_>,
    ) -> Option<(Crossing, SolidHit)> {
        let kept = search.kept.as_ref().unwrap_or(&Kept::ALL);
        let hit = solid.hit(&mut self.trail, &ray.localize(solid.anchor), kept, search.t_max);
        let (steps, tests) = (std::mem::take(&mut self.trail.steps), &mut self.counts.tests);
        let taken = |kind: StepKind| u64::from(steps[kind as usize]);
        tests.boxes += taken(StepKind::Split) + taken(StepKind::Lattice);
        tests.polygon += taken(StepKind::Plane);
        tests.quadric += taken(StepKind::Quadric) + taken(StepKind::Tilted);
        hit
    }

    /// Goes on from `start`, or else from the stack above `floor`, to the next item whose box the ray
    /// meets before `limit`.
    #[inline(always)]
    fn descend<const NEAREST_FIRST: bool>(
        &mut self,
        nodes: &[Node],
        start: Child,
        ray: &BoxRay,
        limit: f64,
        floor: usize,
    ) -> Option<usize> {
        let (mut child, limit) = (start, limit as f32);
        loop {
            if child == Child::NONE {
                child = self.pop::<NEAREST_FIRST>(limit, floor)?;
            }
            if !child.is_node() {
                return Some(child.index());
            }
            child = self.visit_node::<NEAREST_FIRST>(&nodes[child.index()], ray, limit);
        }
    }

    /// Returns the child to follow, if the ray meets any, and leaves the others on the stack.
    #[inline(always)]
    fn visit_node<const NEAREST_FIRST: bool>(&mut self, node: &Node, ray: &BoxRay, limit: f32) -> Child {
        self.counts.tests.boxes += u64::from(node.count);
        let (entries, mut slots) = test_boxes(node, ray, limit);
        if slots == 0 {
            return Child::NONE;
        }
        let (entries, first) = (entries.to_array(), self.stack.len());
        let take = |slots: &mut u32| {
            let slot = slots.trailing_zeros() as usize % 4;
            *slots &= *slots - 1;
            (node.children[slot], entries[slot])
        };
        let mut nearest = take(&mut slots);
        while slots != 0 {
            let mut other = take(&mut slots);
            if !NEAREST_FIRST || other.1 <= nearest.1 {
                std::mem::swap(&mut other, &mut nearest);
            }
            self.push::<NEAREST_FIRST>(other, first);
        }
        nearest.0
    }

    /// Keeps the entries from `first` on in order, the nearest on top.
    #[inline(always)]
    fn push<const NEAREST_FIRST: bool>(&mut self, entry: (Child, f32), first: usize) {
        let mut at = self.stack.len();
        self.stack.push(entry);
        while NEAREST_FIRST && at > first && self.stack[at - 1].1 < entry.1 {
            self.stack.swap(at - 1, at);
            at -= 1;
        }
    }

    /// Passes over the children that a hit has since come to lie before.
    #[inline(always)]
    fn pop<const NEAREST_FIRST: bool>(&mut self, limit: f32, floor: usize) -> Option<Child> {
        while self.stack.len() > floor {
            let (child, entry) = self.stack.pop()?;
            if !(NEAREST_FIRST && entry - limit > BOX_ROUNDING * (entry.abs() + limit.abs())) {
                return Some(child);
            }
        }
        None
    }
}
