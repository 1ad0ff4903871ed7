//! Opens a model up: it loses what only wraps it, and is cut where that shows more.

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;

use crate::csg::{Fault, Interior, Model, Trail, VOID};
use crate::geometry::{Bounds, ClipInterval, WorldRay};
use crate::scene::{Hidden, Scene};
use crate::util::error::Result;
use crate::util::number;

/// A view is judged by this many rays each way.
const RAYS_EACH_WAY: u32 = 48;

/// A material may be a wrapper if it is this share of what is seen. Two materials, such as soil and air, may make up the share together.
const WRAPPER_SHARE: f64 = 0.9;

/// A material that hides the rest is a wrapper if what it holds takes less than this share of the volume, or if a cut
/// through it still shows little else.
const CONTENTS_SHARE: f64 = 0.1;

/// Two materials are more likely to be the model itself, so they are wrappers only if what they hold takes less
/// than this share.
const CONTENTS_SHARE_IN_TWO: f64 = 1e-3;

/// Walls and the air within them are a room if what they hold takes less than this.
const CONTENTS_SHARE_IN_ROOM: f64 = 1e-2;

const MOST_WRAPPERS: usize = 3;

/// A model this many times as long as it is wide would be drawn as a mere line, so only a piece of it is shown.
const SLENDER: f64 = 12.0;

/// A cut is made only if it adds this many bits to the entropy of the picture's pixels.
const WORTH_A_CUT: f64 = 0.3;

/// A fault is framed so as to be at least this share of the picture, if the whole model is not.
const FAULT_SHARE: f64 = 1.0 / 60.0;

pub fn opened_up(scene: Scene, model: &Model) -> Result<Scene> {
    opened(shortened(enclosed(scene, model)?)?, model)
}

/// Cuts away what lies beyond the box around the model's boundary surfaces.
fn enclosed(scene: Scene, model: &Model) -> Result<Scene> {
    let whole = scene.bounding_box();
    let bounds = model.enclosure().map(|enclosure| enclosure.bounds);
    match bounds.filter(|bounds| bounds.intersection(whole).has_volume()) {
        Some(bounds) => scene.with_cuts(with_faces(None, bounds, whole)),
        None => Ok(scene),
    }
}

/// Cuts a slender model down to its middle piece, if a piece to one side of that shows the same materials.
fn shortened(scene: Scene) -> Result<Scene> {
    let (framing, size) = (scene.framing, scene.framing.size());
    let axis = DVec3::AXES[size.max_position()];
    let width = (size * (1.0 - axis)).max_element();
    if size.max_element() < SLENDER * width {
        return Ok(scene);
    }
    let piece = |shift: f64| {
        let part =
            Bounds::around(framing.center() + shift * size * axis, 0.5 * size.min(DVec3::splat(width)));
        scene.with_cuts(with_faces(None, part, framing))
    };
    let materials = |piece: &Scene| shares(&seen(piece)).into_iter().map(|share| share.0).collect::<Vec<_>>();
    let [before, middle, after] = [piece(-0.2)?, piece(0.0)?, piece(0.2)?];
    let held = materials(&middle);
    let is_typical = held.len() > 1 && [before, after].iter().any(|other| materials(other) == held);
    Ok(if is_typical { middle } else { scene })
}

fn opened(mut scene: Scene, model: &Model) -> Result<Scene> {
    let mut best = best_cut(&scene)?;
    for _ in 0..MOST_WRAPPERS.min(model.materials.len().saturating_sub(1)) {
        let Some((mut inner, mut count)) = without_outermost(&scene, model)? else { break };
        let most = if count == 1 { CONTENTS_SHARE } else { CONTENTS_SHARE_IN_TWO };
        let is_small = volume_share(&inner, &scene) < most;
        // Only the outermost material can be a wrapper for being sparse. The coats of a particle are sparse too,
        // and are what there is to see.
        let is_sparse = scene.presentation.visibility.hidden.is_empty()
            && count == 1
            && commonest(&seen(&best)).is_some_and(|found| found.1 >= WRAPPER_SHARE);
        if inner.objects.primitives.is_empty() {
            break;
        }
        if !(is_small || is_sparse) {
            let Some(apparatus) = within_room(&scene, inner, model)? else { break };
            (inner, count) = (apparatus, 2);
        }
        let unwrapped = best_cut(&inner)?;
        if seen(&unwrapped).is_empty() {
            break;
        }
        (best, scene) = (unwrapped, inner);
        // What stands between soil and air is the building, and no wrapper.
        if count == 2 {
            break;
        }
    }
    Ok(best)
}

/// Hides the one or two materials that are nearly all that is seen from outside. Returns their number too.
fn without_outermost(scene: &Scene, model: &Model) -> Result<Option<(Scene, usize)>> {
    let mut common = shares(&seen(&closed(scene, None)?));
    common.sort_by(|a, b| b.1.total_cmp(&a.1));
    let is_enough =
        |&count: &usize| common.iter().take(count).map(|share| share.1).sum::<f64>() >= WRAPPER_SHARE;
    let Some(count) = (1..=2).find(is_enough) else { return Ok(None) };
    let wrappers = common.iter().take(count).filter_map(|share| model.material(share.0));
    let mut visibility = scene.presentation.visibility.clone();
    visibility.hidden.extend(wrappers.map(|material| Hidden::Material(material.id.to_string())));
    Ok(Some((scene.showing(&visibility)?, count)))
}

/// Takes more layers from `inner`, and returns what is left if it is small and has several materials.
fn within_room(room: &Scene, mut inner: Scene, model: &Model) -> Result<Option<Scene>> {
    for _ in 1..MOST_WRAPPERS {
        inner = match without_outermost(&inner, model)? {
            Some((next, 1)) if !next.objects.primitives.is_empty() => next,
            _ => break,
        };
        if volume_share(&inner, room) < CONTENTS_SHARE_IN_ROOM {
            return Ok((shares(&seen(&best_cut(&inner)?)).len() > 1).then_some(inner));
        }
    }
    Ok(None)
}

fn volume_share(part: &Scene, whole: &Scene) -> f64 {
    (part.framing.size() / whole.framing.size()).element_product()
}

/// Tries no cut, and one through the middle on each axis.
fn best_cut(scene: &Scene) -> Result<Scene> {
    let whole = closed(scene, None)?;
    let mut best = (information(&whole, &whole) + WORTH_A_CUT, whole.clone());
    for normal in [DVec3::NEG_Y, DVec3::Z, DVec3::X] {
        let cut = closed(scene, Some(cut_through(scene.framing.center(), normal, scene.framing)))?;
        let bits = information(&cut, &whole);
        if bits > best.0 {
            best = (bits + 0.5 * WORTH_A_CUT, cut);
        }
    }
    Ok(best.1)
}

/// The part of `framing` in which a fault is thick enough to see.
pub fn fault_neighbourhood(fault: &Fault, framing: Bounds) -> Bounds {
    let near = Bounds::around(fault.point, DVec3::splat(0.5 * fault.thickness / FAULT_SHARE));
    near.intersection(framing.union(Bounds::of_points([fault.point])))
}

/// A cut through the fault, followed by the cuts that leave only its neighbourhood.
pub fn fault_cuts(scene: &Scene, fault: &Fault) -> Result<Vec<[f64; 4]>> {
    let part = fault_neighbourhood(fault, scene.solid().map_or(scene.framing, |solid| solid.framing));
    let mut best = (0, Vec::new());
    for normal in [DVec3::Z, DVec3::NEG_Y, DVec3::X] {
        let depth = Bounds::around(fault.point, DVec3::splat(fault.thickness.min(part.size().length())));
        let cuts = with_faces(Some(cut_through(fault.point, normal, depth)), part, scene.bounding_box());
        let cut = scene.with_cuts(cuts)?;
        // A cut along a flat fault would show only that.
        let interiors = seen(&cut);
        let faulty = interiors.iter().filter(|interior| scene.is_fault(interior)).count();
        let score = 1 + faulty.min(interiors.len() - faulty);
        if score > 2 * best.0 {
            best = (score, cut.presentation.visibility.cuts);
        }
    }
    Ok(best.1)
}

/// The scene with `cut`, and with more cuts wherever the model has no end.
pub fn closed(scene: &Scene, cut: Option<[f64; 4]>) -> Result<Scene> {
    scene.with_cuts(with_faces(cut, scene.framing, scene.bounding_box()))
}

/// `cut`, followed by the cuts that leave `part` of `whole`. The faces that the camera sees come first.
fn with_faces(cut: Option<[f64; 4]>, part: Bounds, whole: Bounds) -> Vec<[f64; 4]> {
    let normals = [DVec3::Z, DVec3::NEG_Y, DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::NEG_X];
    let is_needed = |&normal: &DVec3| {
        whole.range_along(normal).1 > part.range_along(normal).1
            && cut.is_none_or(|cut| DVec3::from_slice(&cut) != normal)
    };
    let faces = normals
        .into_iter()
        .filter(is_needed)
        .map(|normal| cut_through(part.range_along(normal).1 * normal, normal, part));
    cut.into_iter().chain(faces).collect()
}

/// A cut through `point`, with as few digits as someone would type.
pub fn cut_through(point: DVec3, normal: DVec3, part: Bounds) -> [f64; 4] {
    let (offset, size) = (-normal.dot(point), part.size().dot(normal.abs()));
    let step = 10f64.powf(size.log10().floor() - 2.0);
    normal.extend(number::rounded((offset / step).round() * step, 0.0, 12)).into()
}

/// What `ray` hits, and a point just before that.
fn hit(scene: &Scene, trail: &mut Trail, ray: &WorldRay) -> Option<(Interior, DVec3)> {
    let solid = scene.solid()?;
    let (crossing, face) = solid.hit(
        trail,
        &ray.localize(solid.anchor),
        &ClipInterval::of(ray, &scene.presentation.cuts),
        f64::INFINITY,
    )?;
    let point = ray.origin + crossing.t * ray.direction;
    Some((face.interior, point + 1e-6 * scene.framing.size().length() * face.normal))
}

/// The hits of a coarse picture from the automatic camera.
fn hits(scene: &Scene) -> Vec<(Interior, DVec3)> {
    let Ok(view) = scene.camera.view(scene.framing, [RAYS_EACH_WAY; 2]) else { return Vec::new() };
    let rays = Vec::from_iter(view.pixel_rays());
    rays.par_iter().map_init(Trail::default, |trail, ray| hit(scene, trail, ray)).flatten().collect()
}

pub fn seen(scene: &Scene) -> Vec<Interior> {
    hits(scene).into_iter().map(|hit| hit.0).collect()
}

/// Each material with its share, in order.
fn shares(interiors: &[Interior]) -> Vec<(u32, f64)> {
    shares_of(interiors.iter().map(|interior| interior.model_material))
}

fn shares_of<K: Ord>(keys: impl ExactSizeIterator<Item = K>) -> Vec<(K, f64)> {
    let (mut counts, total) = (BTreeMap::<K, u32>::new(), keys.len() as f64);
    keys.for_each(|key| *counts.entry(key).or_default() += 1);
    counts.into_iter().map(|(key, count)| (key, f64::from(count) / total)).collect()
}

fn commonest(interiors: &[Interior]) -> Option<(u32, f64)> {
    shares(interiors).into_iter().max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The entropy of the pixels of `shown`. They differ by material or void cell, and by whether they show a hollow of `whole`.
/// This is Rényi's entropy of order 1/2, which gives a rare material more credit than Shannon's does.
fn information(shown: &Scene, whole: &Scene) -> f64 {
    let mut trail = Trail::default();
    let mut is_in_hollow = |point: DVec3| {
        let mut directions = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        whole.solid().is_some_and(|solid| solid.interior_at(&mut trail, point).is_none())
            && directions.all(|direction| hit(whole, &mut trail, &WorldRay::new(point, direction)).is_some())
    };
    let kinds = hits(shown).into_iter().map(|(interior, point)| {
        (
            interior.model_material,
            (interior.model_material == VOID).then_some(interior.object),
            is_in_hollow(point),
        )
    });
    2.0 * shares_of(kinds).iter().map(|share| share.1.sqrt()).sum::<f64>().log2()
}
