//! What the surfaces that a shadow ray crosses leave of its light.

use std::ops::ControlFlow::{self, Break, Continue};

use glam::DVec3;

use super::interaction::SurfaceInteraction;
use super::intersection::{Intersection, Leaf};
use super::texture::apply_textures;
use crate::bvh::LANES;
use crate::csg::SolidHit;
use crate::geometry::{Crossing, WorldRay};
use crate::scene::{Map, Scene};

/// Two crossings within this many times their `t_error` of each other are on a seam, if they are of one object or either is near an edge.
const SEAM_T_ERRORS: f64 = 8.0;

/// Stands for the order of a crossing near an edge, which any object may share.
const ANY_ORDER: u32 = u32::MAX;

/// What the shadow rays of a packet have found so far.
pub struct Attenuation {
    pub passed: [DVec3; LANES],
    /// The last two crossings that tinted each ray, with their primitives' orders or `ANY_ORDER`. Those of one seam come
    /// together. Most packets meet no glass, and have none.
    recent: Option<[[(f64, u32); 2]; LANES]>,
}

impl Attenuation {
    #[inline(always)]
    pub fn new() -> Self {
        Self { passed: [DVec3::ONE; LANES], recent: None }
    }

    /// Dims a shadow ray by one crossing, and breaks if no light is left.
    #[inline(always)]
    pub fn attenuate(
        &mut self,
        lane: usize,
        (scene, ray): (&Scene, &WorldRay),
        leaf: Leaf,
        crossing: Crossing,
        solid: Option<SolidHit>,
        distance: f64,
    ) -> ControlFlow<()> {
        let hit = || Intersection::new(scene, leaf, crossing, solid);
        let is_opaque = scene.objects.materials[hit().material()].is_opaque();
        // A surface that the light itself lies on casts no shadow.
        let is_before_light = crossing.t + crossing.t_error < distance;
        // An opaque solid casts no shadow on what is seen from inside it.
        let is_around = solid.is_some_and(|solid| solid.starts_inside) && is_opaque;
        if !is_before_light || is_around {
            return Continue(());
        }
        if is_opaque {
            self.passed[lane] = DVec3::ZERO;
            return Break(());
        }
        self.tint(lane, scene, ray, &hit(), crossing.count)
    }

    /// `attenuate` for a surface that is not opaque, and that the ray crosses `count` times.
    #[inline(never)]
    fn tint(
        &mut self,
        lane: usize,
        scene: &Scene,
        ray: &WorldRay,
        hit: &Intersection<'_>,
        count: u32,
    ) -> ControlFlow<()> {
        let recent = &mut self.recent.get_or_insert([[(f64::NEG_INFINITY, 0); 2]; LANES])[lane];
        if hit.solid.is_none() && is_on_seam(recent, hit) {
            return Continue(());
        }
        let order = if hit.is_in_corner { ANY_ORDER } else { hit.primitive.order };
        *recent = [(hit.t, order), recent[0]];
        let is_cut_out = scene.objects.materials[hit.material()].map(Map::Coverage).is_some();
        let tint = shadow_tint(scene, ray, hit, is_cut_out);
        // Both crossings of a plain shape are taken at once.
        self.passed[lane] *= if count == 2 && !is_cut_out { tint * tint } else { tint };
        if self.passed[lane] == DVec3::ZERO { Break(()) } else { Continue(()) }
    }
}

/// Whether a hit repeats a `recent` one, as where two faces share an edge. The light is tinted only once there.
#[inline(always)]
fn is_on_seam(recent: &[(f64, u32); 2], hit: &Intersection<'_>) -> bool {
    recent.iter().any(|&(t, order)| {
        let may_share = hit.is_in_corner || order == ANY_ORDER || order == hit.primitive.order;
        may_share && (t - hit.t).abs() <= SEAM_T_ERRORS * hit.t_error
    })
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
