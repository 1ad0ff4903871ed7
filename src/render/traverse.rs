//! Traverses the hierarchies: for the first hits of some rays, or for the light that gets along them.
//!
//! Up to `LANES` rays go down together, as a packet. Each is then tested by itself, in f64, against the
//! leaves that it reaches, so its answer does not depend on its company. At an instance the rays that
//! reach it go on in the mesh's own hierarchy.

use std::ops::ControlFlow::{self, Break, Continue};

use glam::DVec3;

use super::counts::Counts;
use super::interaction::{ShadowRay, Spawned, SurfaceInteraction};
use super::intersection::{Intersection, Leaf};
use super::oracle::Oracle;
use super::texture::{apply_textures, is_hole};
use crate::bvh::{LANES, Lanes, TraversalState};
use crate::csg::{Solid, SolidHit, StepKind, Trail};
use crate::geometry::{ClipInterval, Crossing, SEVERAL, WorldRay};
use crate::scene::{Geometry, Map, Primitive, Scene};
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

    #[inline(always)]
    fn set_range(&mut self, lane: usize, factor: f64, t_min: f64, t_max: f64) {
        self.factors[lane] = factor;
        (self.traversal.rays.t_min[lane], self.traversal.rays.limit[lane]) =
            ((t_min * factor) as f32, (t_max * factor) as f32);
    }

    /// Takes in the answer to a crossing.
    #[inline(always)]
    fn shorten(&mut self, lane: usize, t_max: &mut f64, answer: ControlFlow<(), f64>) {
        match answer {
            Continue(limit) => *t_max = t_max.min(limit),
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
    trail: Trail,
}

impl<'a> Traverser<'a> {
    pub fn new(oracle: Oracle<'a>) -> Self {
        Self {
            oracle,
            counts: Counts::default(),
            top: PacketTraversal::new(),
            mesh: PacketTraversal::new(),
            clip: Vec::new(),
            t_min: [0.0; LANES],
            t_max: [0.0; LANES],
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
    pub fn width(&self) -> usize {
        if self.top.traversal.boxes.is_some() { 1 } else { LANES }
    }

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
        let mut hit = first?;
        while self.is_hole(ray, &hit, DVec3::ZERO) {
            hit = self.first_surface(&WorldRay { t_min: hit.t, ..*ray })?;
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
        let mut hits = [None];
        self.first_hits(&[Spawned::from_nowhere(*ray)], &mut hits);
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
                Intersection::new(scene, leaf, crossing, solid).update_closest_hit(&mut hits[lane], scene);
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
        let (scene, mut attenuations) = (self.oracle.scene, [Attenuation::new(); LANES]);
        self.t_max = *distances;
        self.traverse::<false>(
            rays,
            #[inline(always)]
            |lane: usize, leaf, crossing: Crossing, solid: Option<SolidHit>| {
                let hit = Intersection::new(scene, leaf, crossing, solid);
                attenuate(&mut attenuations[lane], (scene, &rays[lane].ray), &hit, crossing, distances[lane]);
                if attenuations[lane].passed == DVec3::ZERO { Break(()) } else { Continue(distances[lane]) }
            },
        );
        attenuations.map(|attenuation| attenuation.passed)
    }

    /// Calls `on_crossing` for the surfaces that each ray crosses before its `t_max`.
    #[inline(always)]
    fn traverse<const NEAREST_FIRST: bool>(&mut self, rays: &[Spawned], mut on_crossing: impl OnCrossing) {
        let Oracle { scene, bvh, inside_test } = self.oracle;
        let lanes = self.apply_cuts(rays);
        if let [Primitive { geometry: Geometry::Mesh(instance), .. }] = &scene.objects.primitives[..] {
            let leaf = Leaf { primitive: 0, piece: 0 };
            return self.enter_instance::<NEAREST_FIRST>(instance, leaf, rays, lanes, &mut on_crossing);
        }
        self.start_traversal(rays, lanes);
        while let Some((index, lanes)) = self.top.traversal.next::<NEAREST_FIRST>(&bvh.nodes, &()) {
            let (primitive, leaf) =
                (&scene.objects.primitives[index], Leaf { primitive: index as u32, piece: 0 });
            match &primitive.geometry {
                Geometry::Shape(shape) => {
                    for lane in lanes.iter().filter(|&lane| rays[lane].left != leaf) {
                        let tests = &mut self.counts.tests;
                        *(if shape.form() == Form::Flat {
                            &mut tests.polygon
                        } else {
                            &mut tests.quadric
                        }) += 1;
                        let mut crossing =
                            shape.hit(&rays[lane].ray, self.clip.get(lane), self.t_max[lane], inside_test);
                        while crossing.count > 0 {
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
                            if !has_more {
                                break;
                            }
                            crossing = self.hit_again(
                                shape,
                                &WorldRay { t_min: crossing.t, ..rays[lane].ray },
                                lane,
                            );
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
        let scale = space.unit.recip();
        for (lane, Spawned { ray, .. }) in (0..LANES).zip(rays) {
            self.top.traversal.rays.set(
                lane,
                (ray.origin - space.origin) * scale,
                ray.direction,
                DVec3::ZERO,
            );
            self.top.set_range(lane, scale, self.t_min[lane], self.t_max[lane]);
        }
        self.top.traversal.start(lanes, &self.oracle.bvh.nodes);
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
            let factor =
                instance.box_ray(&rays[lane].ray, &hierarchy.space, &mut self.mesh.traversal.rays, lane);
            self.mesh.set_range(lane, factor, self.t_min[lane], self.t_max[lane]);
        }
        self.mesh.traversal.start(entering, &hierarchy.nodes);
        while let Some((piece, lanes)) =
            self.mesh.traversal.next::<NEAREST_FIRST>(&hierarchy.nodes, &*instance.mesh)
        {
            let leaf = Leaf { primitive, piece: piece as u32 };
            let mut placed = None;
            for lane in lanes.iter().filter(|&lane| rays[lane].left != leaf) {
                self.counts.tests.polygon += 1;
                let placed = placed.get_or_insert_with(|| instance.place(piece));
                let crossing = instance.hit(
                    placed,
                    &rays[lane].ray,
                    self.clip.get(lane),
                    self.t_max[lane],
                    self.oracle.inside_test,
                );
                if crossing.count > 0 && instance.named_material(instance.mesh.face(piece)) != HIDDEN {
                    let answer = on_crossing(lane, leaf, crossing, None);
                    self.mesh.shorten(lane, &mut self.t_max[lane], answer);
                    self.top.shorten(lane, &mut self.t_max[lane], answer);
                }
            }
        }
    }

    #[inline(never)]
    fn hit_again(&self, shape: &Shape, rest: &WorldRay, lane: usize) -> Crossing {
        shape.hit(rest, self.clip.get(lane), self.t_max[lane], self.oracle.inside_test)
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

/// Two crossings within this many times their `t_error` of each other are on a seam, if they are of one object or either is near an edge.
const SEAM_T_ERRORS: f64 = 8.0;

/// Stands for the order of a crossing near an edge, which any object may share.
const ANY_ORDER: u32 = u32::MAX;

/// What a shadow ray has found so far.
#[derive(Clone, Copy)]
struct Attenuation {
    passed: DVec3,
    /// The last two crossings that tinted it, each with its primitive's order or `ANY_ORDER`. Those of one seam come together.
    recent: [(f64, u32); 2],
}

impl Attenuation {
    fn new() -> Self {
        Self { passed: DVec3::ONE, recent: [(f64::NEG_INFINITY, 0); 2] }
    }

    /// Whether a crossing repeats a recent one, as where two faces share an edge. The light is tinted only once there.
    #[inline(always)]
    fn is_on_seam(&self, order: u32, crossing: Crossing) -> bool {
        self.recent.iter().any(|&(t, recent_order)| {
            let may_share = crossing.is_near_edge || recent_order == ANY_ORDER || recent_order == order;
            may_share && (t - crossing.t).abs() <= SEAM_T_ERRORS * crossing.t_error
        })
    }
}

/// Dims a shadow ray by one crossing.
#[inline(always)]
fn attenuate(
    attenuation: &mut Attenuation,
    (scene, ray): (&Scene, &WorldRay),
    hit: &Intersection<'_>,
    crossing: Crossing,
    distance: f64,
) {
    let material = &scene.objects.materials[hit.material()];
    // A surface that the light itself lies on casts no shadow.
    let is_before_light = crossing.t + crossing.t_error < distance;
    // An opaque solid casts no shadow on what is seen from inside it.
    let is_around = hit.solid.is_some_and(|solid| solid.starts_inside) && material.is_opaque();
    if !is_before_light || is_around {
        return;
    }
    if material.is_opaque() {
        attenuation.passed = DVec3::ZERO;
    } else if hit.solid.is_some() || !attenuation.is_on_seam(hit.primitive.order, crossing) {
        let is_cut_out = material.map(Map::Coverage).is_some();
        let tint = shadow_tint(scene, ray, hit, is_cut_out);
        // Both crossings of a plain shape are taken at once.
        attenuation.passed *= if crossing.count == 2 && !is_cut_out { tint * tint } else { tint };
        let order = if crossing.is_near_edge { ANY_ORDER } else { hit.primitive.order };
        attenuation.recent = [(crossing.t, order), attenuation.recent[0]];
    }
}

/// What one crossing multiplies the light by: the colour of any glass, plus the share that the surface does not cover.
#[inline(always)]
fn shadow_tint(scene: &Scene, ray: &WorldRay, hit: &Intersection<'_>, is_cut_out: bool) -> DVec3 {
    let material = &scene.objects.materials[hit.material()];
    let mut coverage = material.coverage;
    if is_cut_out {
        let interaction = SurfaceInteraction::new(ray, hit);
        coverage = apply_textures(scene, hit, &interaction, ray.direction, 0.0, &[Map::Coverage]).coverage;
    }
    material.transmit * material.color + (1.0 - coverage)
}
