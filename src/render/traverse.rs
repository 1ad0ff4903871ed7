//! Traverses the hierarchies: for the first hits of some rays, or for the light that gets along them.
//!
//! Up to `LANES` rays go down together, as a packet. At a leaf, those that are certain to miss it are culled. Each of the
//! others is tested by itself, in f64, so its answer does not depend on its company. At an instance the rays that
//! reach it go on in the mesh's own hierarchy.

use std::ops::ControlFlow::{self, Break, Continue};

use glam::DVec3;

use super::attenuation::Attenuation;
use super::counts::Counts;
use super::instructions::with_best_instructions;
use super::interaction::{ShadowRay, Spawned, SurfaceInteraction};
use super::intersection::{Intersection, Leaf};
use super::oracle::Oracle;
use super::texture::is_hole;
use crate::bvh::{Bvh, LANES, Lanes, NO_ITEM, TraversalState};
use crate::csg::{Solid, SolidHit, StepKind, Trail};
use crate::geometry::{ClipInterval, Crossing, ROUNDING, SEVERAL, WorldRay, at_most};
use crate::scene::{Geometry, Map, Primitive};
use crate::shapes::{Form, HIDDEN, Instance, Shape};

/// What is told of a crossing: the ray's lane, and what it crosses. It answers with a new limit, or ends that ray's traversal.
trait OnCrossing: FnMut(usize, Leaf, Crossing, Option<SolidHit>) -> ControlFlow<(), f64> {}

impl<F: FnMut(usize, Leaf, Crossing, Option<SolidHit>) -> ControlFlow<(), f64>> OnCrossing for F {}

/// A packet's traversal through one hierarchy.
struct PacketTraversal {
    traversal: TraversalState,
    /// For each ray, what takes a t into the hierarchy's space.
    factors: [f64; LANES],
}

impl PacketTraversal {
    fn new() -> Self {
        Self { traversal: TraversalState::new(), factors: [0.0; LANES] }
    }

    /// At the root, once the rays and their `factors` are set.
    #[inline(always)]
    fn start(&mut self, lanes: Lanes, bvh: &Bvh, t_min: &[f64; LANES], t_max: &[f64; LANES]) {
        for lane in 0..LANES {
            self.traversal.rays.t_min[lane] = (t_min[lane] * self.factors[lane]) as f32;
            self.traversal.rays.limit[lane] = (t_max[lane] * self.factors[lane]) as f32;
        }
        self.traversal.start(lanes, bvh);
    }

    /// Takes in the answer to a crossing.
    #[inline(always)]
    fn shorten(&mut self, lane: usize, t_max: &mut f64, answer: ControlFlow<(), f64>) {
        match answer {
            Continue(limit) => *t_max = at_most(limit, *t_max),
            Break(()) => self.traversal.lanes = self.traversal.lanes.without(lane),
        }
        self.traversal.rays.limit[lane] = (*t_max * self.factors[lane]) as f32;
    }
}

/// One thread's way into the scene.
pub struct Traverser<'a> {
    pub oracle: Oracle<'a>,
    counts: Counts,
    top: PacketTraversal,
    mesh: PacketTraversal,
    /// What the cuts keep of each ray. It is empty if there are none.
    clip: Vec<ClipInterval>,
    /// Where the cuts let each ray begin, and how far it still looks.
    t_min: [f64; LANES],
    t_max: [f64; LANES],
    /// Where the rays cross the shape that was last tested.
    crossings: [Crossing; LANES],
    trail: Trail,
}

impl<'a> Traverser<'a> {
    pub fn new(oracle: Oracle<'a>) -> Self {
        let mut top = PacketTraversal::new();
        let space = &oracle.bvh.space;
        top.factors = [space.scale; LANES];
        // The exact tests round in the world's coordinates, which may be much larger than the scene.
        for lane in 0..LANES {
            top.traversal.rays.set_error(lane, 4.0 * ROUNDING * space.scale * space.origin.abs());
        }
        Self {
            oracle,
            counts: Counts::default(),
            top,
            mesh: PacketTraversal::new(),
            clip: Vec::new(),
            t_min: [0.0; LANES],
            t_max: [0.0; LANES],
            crossings: [Crossing::MISS; LANES],
            trail: Trail::default(),
        }
    }

    /// A traverser that counts the tests of boxes too.
    pub fn counting(oracle: Oracle<'a>) -> Self {
        let mut traverser = Self::new(oracle);
        (traverser.top.traversal.boxes, traverser.mesh.traversal.boxes) = (Some(0), Some(0));
        traverser
    }

    /// A traverser for the user's own rays, which may have nothing in common.
    pub fn casting(oracle: Oracle<'a>) -> Self {
        let mut traverser = Self::new(oracle);
        (traverser.top.traversal.traversals, traverser.mesh.traversal.traversals) =
            (Some(Box::default()), Some(Box::default()));
        traverser
    }

    /// The most rays that may be traced together. Rays whose tests are counted go one at a time, as on a GPU.
    #[inline]
    pub fn width(&self) -> usize {
        if self.top.traversal.boxes.is_some() { 1 } else { LANES }
    }

    #[inline]
    pub fn counts(&mut self) -> &mut Counts {
        for boxes in [&mut self.top.traversal.boxes, &mut self.mesh.traversal.boxes].into_iter().flatten() {
            self.counts.tests.boxes += std::mem::take(boxes);
        }
        &mut self.counts
    }

    /// What a ray first meets, passing through holes that are cut out.
    pub fn first_hit(&mut self, ray: &WorldRay) -> Option<Intersection<'a>> {
        let hit = self.first_surface(ray);
        self.beyond_holes(ray, hit)
    }

    /// What each ray of one packet first meets, passing through holes that are cut out.
    pub fn visible_hits(&mut self, rays: &[Spawned], hits: &mut [Option<Intersection<'a>>]) {
        self.first_hits(rays, hits);
        for (Spawned { ray, .. }, hit) in rays.iter().zip(hits) {
            if hit
                .as_ref()
                .is_some_and(|hit| self.oracle.scene.objects.materials[hit.material()].is_dissolved())
            {
                *hit = self.beyond_holes(ray, *hit);
            }
        }
    }

    fn beyond_holes(&mut self, ray: &WorldRay, first: Option<Intersection<'a>>) -> Option<Intersection<'a>> {
        let (mut hit, mut rest) = (first?, Spawned::from_nowhere(*ray));
        while self.is_hole(ray, &hit, DVec3::ZERO) {
            rest = rest.beyond(&hit);
            hit = self.next_surface(rest)?;
        }
        Some(hit)
    }

    /// Whether the surface is cut out at this `offset` from a hit.
    pub fn is_hole(&self, ray: &WorldRay, hit: &Intersection<'_>, offset: DVec3) -> bool {
        let scene = self.oracle.scene;
        scene.objects.materials[hit.material()].is_dissolved() && {
            let mut interaction = SurfaceInteraction::new(ray, hit);
            interaction.point += offset;
            is_hole(scene, hit, &interaction, ray.direction)
        }
    }

    /// What a ray first meets, whether or not it is cut out there.
    pub fn first_surface(&mut self, ray: &WorldRay) -> Option<Intersection<'a>> {
        self.next_surface(Spawned::from_nowhere(*ray))
    }

    /// The same, for a ray that may have left or passed a surface.
    pub fn next_surface(&mut self, ray: Spawned) -> Option<Intersection<'a>> {
        let mut hits = [None];
        self.first_hits(&[ray], &mut hits);
        hits[0]
    }

    /// What each ray of one packet first meets, whether or not it is cut out there.
    pub fn first_hits(&mut self, rays: &[Spawned], hits: &mut [Option<Intersection<'a>>]) {
        self.first_hits_within(rays, &[f64::INFINITY; LANES], hits);
    }

    /// What each ray of one packet first meets, looking no farther than its limit.
    pub fn first_hits_within(
        &mut self,
        rays: &[Spawned],
        limits: &[f64; LANES],
        hits: &mut [Option<Intersection<'a>>],
    ) {
        let scene = self.oracle.scene;
        hits[..rays.len()].fill(None);
        self.t_max = *limits;
        self.traverse::<true>(
            rays,
            #[inline(always)]
            |lane: usize, leaf, crossing: Crossing, solid| {
                if rays[lane].is_beneath_decal()
                    && Intersection::new(scene, leaf, crossing, solid).rank(scene).0 < rays[lane].left.piece
                {
                    return Continue(f64::INFINITY);
                }
                Intersection::update_closest_hit(&mut hits[lane], scene, leaf, crossing, solid);
                // No hit that is certainly behind some other may win, whatever it ties with.
                Continue(crossing.t + crossing.t_error)
            },
        );
    }

    /// The ray from a hit to the point at `distance` in `direction`, which is lifted if it needs that and has room. None if the
    /// hit's own face is in the way.
    #[inline(always)]
    pub fn shadow_ray(
        &mut self,
        interaction: &SurfaceInteraction,
        direction: DVec3,
        distance: f64,
    ) -> Option<ShadowRay> {
        let is_lifted = interaction.wants_lift(direction) && self.is_open(interaction.lift_ray());
        interaction.spawn_shadow(direction, distance, is_lifted)
    }

    #[inline(never)]
    fn is_open(&mut self, ShadowRay { ray, distance }: ShadowRay) -> bool {
        self.transmittance(&[ray], &[distance; LANES])[0] != DVec3::ZERO
    }

    /// For one packet, the share of light that gets from a distance along each ray to its origin. Glass tints it
    /// at each crossing, but does not bend it. A dissolved face only dims it.
    pub fn transmittance(&mut self, rays: &[Spawned], distances: &[f64; LANES]) -> [DVec3; LANES] {
        let scene = self.oracle.scene;
        let mut attenuation = Attenuation::new();
        self.t_max = *distances;
        self.traverse::<false>(
            rays,
            #[inline(always)]
            |lane: usize, leaf, crossing: Crossing, solid: Option<SolidHit>| {
                attenuation.attenuate(
                    lane,
                    (scene, &rays[lane].ray),
                    leaf,
                    crossing,
                    solid,
                    distances[lane],
                )?;
                Continue(distances[lane])
            },
        );
        attenuation.passed
    }

    /// Calls `on_crossing` for the surfaces that each ray crosses before its `t_max`.
    #[inline(always)]
    fn traverse<const NEAREST_FIRST: bool>(&mut self, rays: &[Spawned], mut on_crossing: impl OnCrossing) {
        let Oracle { scene, bvh, .. } = self.oracle;
        let lanes = self.apply_cuts(rays);
        if let [Primitive { geometry: Geometry::Mesh(instance), .. }] = &scene.objects.primitives[..] {
            let leaf = Leaf { primitive: 0, piece: 0 };
            return self.enter_instance::<NEAREST_FIRST>(instance, leaf, rays, lanes, &mut on_crossing);
        }
        self.start_traversal(rays, lanes);
        let primitives = &*scene.objects.primitives;
        while let Some((index, lanes)) = self.top.traversal.next::<NEAREST_FIRST>(bvh, primitives) {
            let primitive = &primitives[index];
            let leaf = Leaf { primitive: index as u32, piece: 0 };
            match &primitive.geometry {
                Geometry::Shape(shape) => {
                    for lane in self.test_shape(shape, rays, lanes).iter() {
                        loop {
                            let crossing = self.crossings[lane];
                            let answer = on_crossing(lane, leaf, crossing, None);
                            self.top.shorten(lane, &mut self.t_max[lane], answer);
                            // A cut-out differs at each crossing, so those are taken one at a time.
                            let is_cut_out = || {
                                scene.objects.materials[primitive.material as usize]
                                    .map(Map::Coverage)
                                    .is_some()
                            };
                            let has_more = !NEAREST_FIRST
                                && answer.is_continue()
                                && (crossing.count == SEVERAL || (crossing.count == 2 && is_cut_out()));
                            if !has_more || !self.hit_again(shape, &rays[lane].ray, lane) {
                                break;
                            }
                        }
                    }
                }
                Geometry::Mesh(instance) => {
                    self.enter_instance::<NEAREST_FIRST>(instance, leaf, rays, lanes, &mut on_crossing)
                }
                Geometry::Solid(solid) => {
                    // Light is tinted at every face of a solid, however many the ray meets.
                    let wants_all =
                        !NEAREST_FIRST && !scene.objects.materials[primitive.material as usize].is_opaque();
                    for lane in lanes.iter() {
                        let mut rest = rays[lane].ray;
                        while let Some((crossing, hit)) = self.test_solid(solid, &rest, lane) {
                            let answer = on_crossing(lane, leaf, crossing, Some(hit));
                            self.top.shorten(lane, &mut self.t_max[lane], answer);
                            rest.t_min = crossing.t;
                            if !wants_all || answer.is_break() {
                                break;
                            }
                        }
                    }
                }
            }
        }
    }

    /// Narrows each ray to what the cuts keep of it, and returns those of which anything is left.
    #[inline(always)]
    fn apply_cuts(&mut self, rays: &[Spawned]) -> Lanes {
        let (cuts, mut lanes) = (&self.oracle.scene.presentation.cuts, Lanes::first(rays.len()));
        self.clip.clear();
        for (lane, Spawned { ray, .. }) in (0..LANES).zip(rays) {
            let (t_min, t_max) = (&mut self.t_min[lane], &mut self.t_max[lane]);
            *t_min = ray.t_min;
            if !cuts.is_empty() {
                let clip = ClipInterval::of(ray, cuts);
                (*t_min, *t_max) = (clip.start_of(ray), t_max.min(clip.leave.t + clip.leave.t_error));
                lanes = if t_min > t_max { lanes.without(lane) } else { lanes };
                self.clip.push(clip);
            }
        }
        lanes
    }

    fn start_traversal(&mut self, rays: &[Spawned], lanes: Lanes) {
        let space = self.oracle.bvh.space;
        let primitives = &self.oracle.scene.objects.primitives[..];
        for (lane, Spawned { ray, left }) in (0..LANES).zip(rays) {
            self.top.traversal.rays.set(lane, space.point(ray.origin), ray.direction);
            // A ray that leaves one piece of a mesh may meet another.
            let leaves_mesh = primitives
                .get(left.primitive as usize)
                .is_some_and(|one| one.geometry.as_instance().is_some());
            self.top.traversal.rays.left[lane] = if leaves_mesh { NO_ITEM } else { left.primitive };
        }
        self.top.start(lanes, self.oracle.bvh, &self.t_min, &self.t_max);
    }

    #[inline(never)]
    fn enter_instance<const NEAREST_FIRST: bool>(
        &mut self,
        instance: &Instance,
        Leaf { primitive, .. }: Leaf,
        rays: &[Spawned],
        entering: Lanes,
        on_crossing: &mut impl OnCrossing,
    ) {
        let hierarchy = instance.mesh.hierarchy();
        for lane in entering.iter() {
            self.mesh.factors[lane] =
                instance.box_ray(&rays[lane].ray, &hierarchy.space, &mut self.mesh.traversal.rays, lane);
            let left = rays[lane].left;
            self.mesh.traversal.rays.left[lane] =
                if left.primitive == primitive { left.piece } else { NO_ITEM };
        }
        self.mesh.start(entering, hierarchy, &self.t_min, &self.t_max);
        while let Some((piece, lanes)) = self.mesh.traversal.next::<NEAREST_FIRST>(hierarchy, &*instance.mesh)
        {
            let leaf = Leaf { primitive, piece: piece as u32 };
            for lane in self.test_piece(instance, piece, rays, lanes).iter() {
                let answer = on_crossing(lane, leaf, self.crossings[lane], None);
                self.mesh.shorten(lane, &mut self.t_max[lane], answer);
                self.top.shorten(lane, &mut self.t_max[lane], answer);
            }
        }
    }

    /// `test_shape` for a piece of a mesh.
    fn test_piece(&mut self, instance: &Instance, piece: usize, rays: &[Spawned], lanes: Lanes) -> Lanes {
        with_best_instructions!({
            self.counts.tests.polygon += u64::from(lanes.0.count_ones());
            let mut hitting = Lanes(0);
            if instance.named_material(instance.mesh.face(piece)) != HIDDEN {
                let placed = instance.place(piece);
                for lane in lanes.iter() {
                    let (ray, clip) = (&rays[lane].ray, self.clip.get(lane));
                    self.crossings[lane] =
                        instance.hit(&placed, ray, clip, self.t_max[lane], self.oracle.inside_test);
                    hitting.add_if(lane, self.crossings[lane].count > 0);
                }
            }
            hitting
        })
    }

    /// Sets the `crossings` of the rays that hit a shape, and returns those rays.
    fn test_shape(&mut self, shape: &Shape, rays: &[Spawned], lanes: Lanes) -> Lanes {
        with_best_instructions!({
            let tests = &mut self.counts.tests;
            let count = if shape.form() == Form::Flat { &mut tests.polygon } else { &mut tests.quadric };
            *count += u64::from(lanes.0.count_ones());
            let ray_of = |lane: usize| (&rays[lane].ray, self.clip.get(lane), self.t_max[lane]);
            shape.hit_each(lanes, ray_of, self.oracle.inside_test, &mut self.crossings)
        })
    }

    /// Replaces a ray's crossing with the next, and returns whether there is one.
    #[inline(never)]
    fn hit_again(&mut self, shape: &Shape, ray: &WorldRay, lane: usize) -> bool {
        let rest = WorldRay { t_min: self.crossings[lane].t, ..*ray };
        self.crossings[lane] =
            shape.hit(&rest, self.clip.get(lane), self.t_max[lane], self.oracle.inside_test);
        self.crossings[lane].count > 0
    }

    #[inline(never)]
    fn test_solid(&mut self, solid: &Solid, ray: &WorldRay, lane: usize) -> Option<(Crossing, SolidHit)> {
        let clip = self.clip.get(lane).unwrap_or(&ClipInterval::ALL);
        let hit = solid.hit(&mut self.trail, &ray.localize(solid.anchor), clip, self.t_max[lane]);
        let (steps, tests) = (std::mem::take(&mut self.trail.steps), &mut self.counts.tests);
        let taken = |kind: StepKind| u64::from(steps[kind as usize]);
        tests.boxes += taken(StepKind::Split) + taken(StepKind::Lattice);
        tests.polygon += taken(StepKind::Plane);
        tests.quadric += taken(StepKind::Quadric) + taken(StepKind::Tilted) + taken(StepKind::Torus);
        hit
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random_direction;
    use crate::scene::Scene;
    use crate::shapes::InsideTest;

    const SHAPES: [&str; 6] = [
        "type = 'sphere', center = [0, 0, 0], radius = 1",
        "type = 'cylinder', base = [0, 0, -1], top = [0, 0, 1], radius = 0.01, open = true",
        "type = 'cone', base = [0, 0, -1], top = [0, 0, 1], radius = 1, open = true",
        "type = 'polygon', vertices = [[-1, -1, 0], [1, -1, 0], [0, 1, 0]]",
        "type = 'polygon', vertices = [[-1, -1, 2e-4], [1, -1, 0], [1, 1, 2e-4], [-1, 1, 0]]",
        "type = 'polygon', vertices = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [0, 0.5, 0], [-1, 1, 0]]",
    ];

    /// A ray whose tests are counted is not culled. Bisection brings the rays as near to a shape's outline as f64 can.
    #[test]
    fn no_ray_that_hits_is_culled_however_near_the_outline_it_passes() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut counts = [0; 2];
        for (shape, offset) in SHAPES.iter().flat_map(|shape| [0.0, 1e4, 1e11].map(|offset| (shape, offset)))
        {
            let place = format!("rotate = [20, 30, 40], translate = [{offset:e}, 0, 0]");
            let scene = Scene::from_toml(&format!("object = [{{ {shape}, {place} }}]")).unwrap();
            let oracle = Oracle { scene: &scene, bvh: &scene.hierarchy(), inside_test: InsideTest::Auto };
            let (mut culling, mut counting) = (Traverser::new(oracle), Traverser::counting(oracle));
            for _ in 0..40 {
                let away = 10f64.powf(0.5 + 4.0 * random.f64()) * random_direction(&mut random);
                let aside = 3.0 * random_direction(&mut random).cross(away).normalize();
                let (mut inner, mut outer) = (0.0, 1.0);
                for _ in 0..50 {
                    let middle = 0.5 * (inner + outer);
                    let ray = WorldRay::new(offset * DVec3::X + away, (middle * aside - away).normalize());
                    let expected = counting.first_surface(&ray).map(|hit| hit.t);
                    let mut hits = [None; 2];
                    culling.first_hits(&[Spawned::from_nowhere(ray); 2], &mut hits);
                    assert_eq!(hits.map(|hit| hit.map(|hit| hit.t)), [expected; 2], "{shape} {ray:?}");
                    *(if expected.is_some() { &mut inner } else { &mut outer }) = middle;
                    counts[usize::from(expected.is_some())] += 1;
                }
            }
        }
        assert!(counts.iter().all(|&count| count > 5000), "{counts:?}");
    }
}
