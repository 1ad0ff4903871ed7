//! Walks the hierarchy: for a ray's first hit, or for the light that gets along it.

use glam::{DVec3, Vec3A, Vec4};

use super::Oracle;
use crate::bvh::{Child, Node};
use crate::geometry::{Crossing, Kept, WorldRay};
use crate::request::Counts;
use crate::scene::{Primitive, Scene};
use crate::shapes::{Shape, Solid, SolidHit, StepKind, Trail};

/// Covers the error of a box test that grows with t: in the origin, the direction and the arithmetic.
const BOX_ROUNDING: f32 = 4.0 * f32::EPSILON;

/// Stands in for a direction's zero component.
const MIN_COMPONENT: f32 = 1e-20;

/// Keeps a box test's products finite, however far away the ray starts.
const MAX_ORIGIN: f32 = 1e17;

#[derive(Clone, Copy, Debug)]
pub struct Intersection<'a> {
    pub t: f64,
    slack: f64,
    pub primitive: &'a Primitive,
    pub leaf: Child,
    /// If that is a solid.
    pub face: Option<SolidHit>,
    /// For a glass solid, the material of another that touches it here.
    pub neighbour: Option<u32>,
}

impl Intersection<'_> {
    /// Whether the ray leaves one glass solid at the one hit, and enters another at the other.
    fn touches(&self, other: &Self, scene: &Scene) -> bool {
        self.face.zip(other.face).is_some_and(|(a, b)| a.starts_inside != b.starts_inside)
            && [self, other].iter().all(|hit| scene.material(hit.primitive).is_transparent())
    }

    pub fn object(&self) -> u32 {
        self.face.map_or(self.primitive.object, |face| face.interior.object)
    }

    pub fn material(&self) -> usize {
        self.face.map_or(self.primitive.material, |face| face.interior.material) as usize
    }
}

/// A ray from a surface.
#[derive(Clone, Copy)]
pub struct Spawned {
    pub ray: WorldRay,
    /// The shape that it starts on, if it cannot meet that again.
    pub left: Child,
}

/// A ray in the hierarchy's space, each number four times over.
struct BoxRay {
    origin: [Vec4; 3],
    inverse: [Vec4; 3],
    backward: [bool; 3],
    t_min: Vec4,
}

/// One thread's way into the scene.
pub struct Walker<'a> {
    pub oracle: Oracle<'a>,
    pub counts: Counts,
    /// Children still to visit, each with the t at which the ray enters its box.
    stack: Vec<(Child, f32)>,
    trail: Trail,
}

impl<'a> Walker<'a> {
    pub fn new(oracle: Oracle<'a>) -> Self {
        Self {
            oracle,
            counts: Counts::default(),
            stack: Vec::with_capacity(oracle.bvh.stack_size + 1),
            trail: Trail::default(),
        }
    }

    pub fn first_hit(&mut self, ray: &WorldRay) -> Option<Intersection<'a>> {
        self.next_hit(&Spawned { ray: *ray, left: Child::NONE })
    }

    pub fn next_hit(&mut self, ray: &Spawned) -> Option<Intersection<'a>> {
        let scene = self.oracle.scene;
        let mut best: Option<Intersection<'a>> = None;
        // No hit that is certainly behind some other may win, whatever it ties with.
        let mut ceiling = f64::INFINITY;
        self.walk::<true>(ray, f64::INFINITY, |leaf, Crossing { t, slack, .. }, face| {
            let primitive = &scene.primitives[leaf.index()];
            let hit = Intersection { t, slack, primitive, leaf, face, neighbour: None };
            match &mut best {
                // Hits that rounding cannot tell apart go by rank, so one surface wins everywhere.
                Some(best)
                    if (t - best.t).abs() <= slack.max(best.slack)
                        && primitive.order != best.primitive.order =>
                {
                    let loser = if scene.rank(primitive) < scene.rank(best.primitive) {
                        std::mem::replace(best, hit)
                    } else {
                        hit
                    };
                    if best.touches(&loser, scene) {
                        best.neighbour = Some(loser.primitive.material);
                    }
                }
                Some(best) if t >= best.t => (),
                _ => best = Some(hit),
            }
            ceiling = ceiling.min(t + slack);
            Some(ceiling)
        });
        best
    }

    /// The share of light that gets from `distance` along the ray to its origin. Glass tints it at
    /// each crossing, but does not bend it. A dissolved face only dims it.
    pub fn transmission(&mut self, ray: &Spawned, distance: f64) -> DVec3 {
        let scene = self.oracle.scene;
        let mut passed = DVec3::ONE;
        self.walk::<false>(ray, distance, |leaf, crossing, face| {
            // A surface that the light itself lies on casts no shadow.
            let material = scene.material(&scene.primitives[leaf.index()]);
            // Nor does an opaque solid on what is seen from inside it.
            let is_around = face.is_some_and(|face| face.starts_inside) && !material.is_transparent();
            if crossing.t + crossing.slack < distance && !is_around {
                let tint = material.transmit * material.color + (1.0 - material.coverage);
                passed *= if crossing.count == 2 { tint * tint } else { tint };
            }
            (passed != DVec3::ZERO).then_some(distance)
        });
        passed
    }

    /// Calls `on_crossing` for shapes that the ray crosses before `t_max`. That answers with the
    /// new `t_max`, or None to end the walk.
    fn walk<const NEAREST_FIRST: bool>(
        &mut self,
        Spawned { ray, left }: &Spawned,
        mut t_max: f64,
        mut on_crossing: impl FnMut(Child, Crossing, Option<SolidHit>) -> Option<f64>,
    ) {
        let Oracle { scene, bvh, inside_test } = self.oracle;
        let kept = (!scene.cuts.is_empty()).then(|| Kept::of(ray, &scene.cuts));
        let mut t_min = ray.t_min;
        if let Some(Kept { enter, leave }) = kept {
            (t_min, t_max) = (t_min.max(enter.t - enter.slack), t_max.min(leave.t + leave.slack));
            if t_min > t_max {
                return;
            }
        }
        let box_ray = self.box_ray(&WorldRay { t_min, ..*ray });
        let in_space = |t: f64| (t / bvh.space.unit) as f32;
        let mut limit = in_space(t_max);
        self.stack.clear();
        self.stack.push((Child::node(0), f32::NEG_INFINITY));
        while let Some((child, entry)) = self.stack.pop() {
            if NEAREST_FIRST && entry - limit > BOX_ROUNDING * (entry.abs() + limit.abs()) {
                continue;
            }
            if child.is_node() {
                self.push_children::<NEAREST_FIRST>(&bvh.nodes[child.index()], &box_ray, limit);
                continue;
            }
            if child == *left {
                continue;
            }
            let primitive = &scene.primitives[child.index()];
            if let Shape::Solid(solid) = &primitive.shape {
                // Light is tinted at every face of a solid, however many the ray meets.
                let mut rest = *ray;
                while let Some((crossing, face)) = self.solid_hit(solid, &rest, kept.as_ref(), t_max) {
                    let Some(new_t_max) = on_crossing(child, crossing, Some(face)) else { return };
                    t_max = t_max.min(new_t_max);
                    (limit, rest.t_min) = (in_space(t_max), crossing.t);
                    if NEAREST_FIRST || !scene.material(primitive).is_transparent() {
                        break;
                    }
                }
                continue;
            }
            let tests = &mut self.counts.tests;
            *(if primitive.shape.is_flat() { &mut tests.polygon } else { &mut tests.quadric }) += 1;
            let crossing = primitive.shape.hit(ray, kept.as_ref(), t_max, inside_test);
            if crossing.count > 0 {
                let Some(new_t_max) = on_crossing(child, crossing, None) else { return };
                t_max = t_max.min(new_t_max);
                limit = in_space(t_max);
            }
        }
    }

    #[inline(never)]
    fn solid_hit(
        &mut self,
        solid: &Solid,
        ray: &WorldRay,
        kept: Option<&Kept>,
        t_max: f64,
    ) -> Option<(Crossing, SolidHit)> {
        let hit = solid.hit(&mut self.trail, &ray.localize(solid.anchor), kept.unwrap_or(&Kept::ALL), t_max);
        let (steps, tests) = (std::mem::take(&mut self.trail.steps), &mut self.counts.tests);
        tests.boxes += steps[StepKind::Split as usize] + steps[StepKind::Lattice as usize];
        tests.polygon += steps[StepKind::Plane as usize];
        tests.quadric += steps[StepKind::Quadric as usize] + steps[StepKind::Tilted as usize];
        hit
    }

    fn box_ray(&self, ray: &WorldRay) -> BoxRay {
        let space = &self.oracle.bvh.space;
        let origin =
            space.point(ray.origin).as_vec3a().clamp(Vec3A::splat(-MAX_ORIGIN), Vec3A::splat(MAX_ORIGIN));
        let direction = ray.direction.as_vec3a();
        let inverse = direction.abs().max(Vec3A::splat(MIN_COMPONENT)).copysign(direction).recip();
        BoxRay {
            origin: origin.to_array().map(Vec4::splat),
            inverse: inverse.to_array().map(Vec4::splat),
            backward: inverse.to_array().map(|component| component < 0.0),
            t_min: Vec4::splat((ray.t_min / space.unit) as f32),
        }
    }

    /// The slab test on four boxes at once.
    fn push_children<const NEAREST_FIRST: bool>(&mut self, node: &Node, ray: &BoxRay, limit: f32) {
        self.counts.tests.boxes += u64::from(node.count);
        let (mut near, mut far) = (ray.t_min, Vec4::splat(limit));
        for axis in 0..3 {
            let (front, back) =
                if ray.backward[axis] { (&node.max, &node.min) } else { (&node.min, &node.max) };
            near = near.max((front[axis] - ray.origin[axis]) * ray.inverse[axis]);
            far = far.min((back[axis] - ray.origin[axis]) * ray.inverse[axis]);
        }
        let is_hit = (near - far).cmple(BOX_ROUNDING * (near.abs() + far.abs()));
        let mut slots = is_hit.bitmask() & ((1 << node.count) - 1);

        let (near, first) = (near.to_array(), self.stack.len());
        while slots != 0 {
            let slot = slots.trailing_zeros() as usize % 4;
            slots &= slots - 1;
            let mut at = self.stack.len();
            self.stack.push((node.children[slot], near[slot]));
            while NEAREST_FIRST && at > first && self.stack[at - 1].1 < near[slot] {
                self.stack.swap(at - 1, at);
                at -= 1;
            }
        }
    }
}
