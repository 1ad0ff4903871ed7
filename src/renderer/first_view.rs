//! The first view of a scene. Equations are drawn as a graph. A model loses what only wraps it, and is cut
//! open, where that shows more.

use std::collections::HashMap;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::graphing::{Graphing, blank_graph_note, graph_flag, graph_note};
use crate::geometry::{Bounds, Kept};
use crate::request::RenderOptions;
use crate::scene::{Coloring, Faults, Hidden, Integrator, Scene, Visibility};
use crate::shapes::{Interior, Trail};
use crate::solids::{Fault, Model};
use crate::support::error::Result;
use crate::support::number;
use crate::support::text::flag_value;

/// A view is judged by this many rays each way.
const PROBES: u32 = 48;

/// A material that is this share of what is seen may be a wrapper. So may two, such as soil and air.
const WRAPPER_SHARE: f64 = 0.9;

/// It is one if what it holds takes less than this share of the volume, or a cut through it still
/// shows little else.
const CONTENTS_SHARE: f64 = 0.1;

/// Two materials are more likely the model itself.
const CONTENTS_SHARE_IN_TWO: f64 = 1e-3;

const MOST_WRAPPERS: usize = 3;

/// A model this many times as long as it is wide would be a mere line.
const SLENDER: f64 = 12.0;

/// A cut must add this much, in bits, to what a pixel tells.
const WORTH_A_CUT: f64 = 0.3;

/// A fault is framed so as to be at least this share of the picture, if the whole model is not.
const FAULT_SHARE: f64 = 1.0 / 60.0;

/// Rays per pixel, where neither the camera nor their number is stated.
const FIRST_VIEW_SAMPLES: u32 = 16;

/// `scene` as `wanted`, and what to tell the user of what was chosen for them.
pub fn first_view(
    scene: &Scene,
    wanted: &Visibility,
    graphing: Graphing,
    options: &RenderOptions,
) -> Result<(Scene, Vec<String>)> {
    let wanted = &scene.with_void_if_alone(wanted.clone());
    let shown = scene.showing(&graphing.applied_to(scene, wanted, options))?;
    let (mut shown, mut notes) = match &scene.model {
        Some(model) => model_view(shown, model, wanted, options)?,
        None if wanted.faults == Faults::Off => (shown, Vec::new()),
        None => (shown, vec!["only an OpenMC model has cells, and so faults".into()]),
    };
    if let (Some(graph), Graphing::Auto | Graphing::Fitted) = (&shown.graph, graphing) {
        notes.push(graph_note(&shown, graph.bounds));
    }
    notes.extend(shown.graph.as_ref().and_then(|graph| blank_graph_note(&shown, graph)));
    if scene.camera.eye.or(options.eye.map(DVec3::from)).is_none()
        && options.integrator_for(scene) == Integrator::Whitted
    {
        shown.settings.samples.get_or_insert(FIRST_VIEW_SAMPLES);
    }
    Ok((shown, notes))
}

/// A model is opened up unless the user has chosen what to hide, where to cut or where to look from.
fn model_view(
    mut shown: Scene,
    model: &Model,
    wanted: &Visibility,
    options: &RenderOptions,
) -> Result<(Scene, Vec<String>)> {
    let mut notes = Vec::new();
    let faults = if wanted.faults == Faults::Off { &[][..] } else { &model.usual_findings().faults };
    if wanted.faults != Faults::Off {
        notes.push(match faults.len() {
            0 => "the check found no fault to highlight".into(),
            1 => "the check found 1 fault; overlaps are red and gaps yellow".into(),
            count => format!("the check found {count} faults; overlaps are red and gaps yellow"),
        });
    }
    if wanted.hidden.is_empty() && wanted.cuts.is_empty() && !options.moves_camera() {
        shown = match faults.first() {
            Some(fault) if wanted.faults == Faults::Marked => {
                shown.showing(&Visibility { cuts: fault_cuts(&shown, fault)?, ..wanted.clone() })?
            }
            _ if wanted.faults == Faults::Alone => closed(&shown, None)?,
            _ => opened(shortened(enclosed(shown, model)?)?, model)?,
        };
        let flags = flags(&shown.visibility).join(" ");
        if !flags.is_empty() {
            notes.push(format!(
                "to show the inside, applied {flags}; any --hide, --cut or camera flag turns this off"
            ));
        }
    }
    if shown.primitives.is_empty() {
        notes.push("there is nothing to see: every cell is void or hidden".into());
    } else if !options.moves_camera() && seen(&shown).is_empty() {
        notes.push("there is little or nothing to see: the cells are empty, cut away or mere specks".into());
    }
    Ok((shown, notes))
}

/// The `--hide`, `--cut` and `--graph` flags that give `visibility`, word by word.
pub fn flags(visibility: &Visibility) -> Vec<String> {
    let hidden = visibility.hidden.iter().map(|hidden| ["--hide".into(), hidden.to_string()]);
    let cuts = visibility.cuts.iter().map(|cut| ["--cut".into(), cut.map(number::exact).join(",")]);
    hidden.chain(cuts).flatten().chain(visibility.graph.map(graph_flag)).collect()
}

/// The same for the colours, apart from `--color-by`.
pub fn color_flags(Coloring { chosen, shows_void, level }: &Coloring) -> Vec<String> {
    let chosen = chosen.iter().flat_map(|chosen| ["--color".into(), chosen.to_string()]);
    chosen
        .chain(shows_void.then(|| "--void".into()))
        .chain(level.map(|level| format!("--level={level}")))
        .collect()
}

/// The same for the camera of `options`.
pub fn camera_flags(options: &RenderOptions) -> Vec<String> {
    let point = |point: [f64; 3]| point.map(number::exact).join(",");
    let flags = [
        ("--eye", options.eye.map(point)),
        ("--look-at", options.look_at.map(point)),
        ("--up", options.up.map(point)),
        ("--fov", options.fov.map(number::exact)),
        ("--ortho", options.ortho.map(number::exact)),
    ];
    flags.into_iter().filter_map(|(name, value)| Some([name.into(), value?])).flatten().collect()
}

/// The same for what else shapes a picture, besides its size, samples and depth. Defaults are left out.
pub fn picture_flags(options: &RenderOptions, visibility: &Visibility) -> Vec<String> {
    fn flag<T: clap::ValueEnum + Default + PartialEq>(name: &str, value: T) -> Option<String> {
        (value != T::default()).then(|| format!("--{name}={}", flag_value(&value)))
    }
    let flags = [
        flag("show", options.show),
        options.integrator.map(|integrator| format!("--integrator={}", flag_value(&integrator))),
        flag("color-by", visibility.color_by),
        flag("faults", visibility.faults),
        options
            .region
            .map(|region| format!("--region={},{},{},{}", region.x, region.y, region.width, region.height)),
        options.occlusion.map(|is_on| if is_on { "--occlusion" } else { "--no-occlusion" }.into()),
    ];
    flags.into_iter().flatten().chain(color_flags(&visibility.coloring)).collect()
}

/// Without what lies beyond the box around its boundary surfaces.
fn enclosed(scene: Scene, model: &Model) -> Result<Scene> {
    let whole = scene.bounding_box();
    match model
        .enclosure()
        .map(|enclosure| enclosure.bounds)
        .filter(|bounds| bounds.intersection(whole).has_volume())
    {
        Some(bounds) => {
            scene.showing(&Visibility { cuts: with_faces(None, bounds, whole), ..scene.visibility.clone() })
        }
        None => Ok(scene),
    }
}

/// A piece from the middle of a slender model, if a piece to one side holds the same.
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
        scene.showing(&Visibility { cuts: with_faces(None, part, framing), ..scene.visibility.clone() })
    };
    let substances =
        |piece: &Scene| shares(&seen(piece)).into_iter().map(|share| share.0).collect::<Vec<_>>();
    let [before, middle, after] = [piece(-0.2)?, piece(0.0)?, piece(0.2)?];
    let held = substances(&middle);
    let is_typical = held.len() > 1 && [before, after].iter().any(|other| substances(other) == held);
    Ok(if is_typical { middle } else { scene })
}

fn opened(mut scene: Scene, model: &Model) -> Result<Scene> {
    let mut best = best_cut(&scene)?;
    for _ in 0..MOST_WRAPPERS.min(model.substances.len().saturating_sub(1)) {
        let mut common = shares(&seen(&closed(&scene, None)?));
        common.sort_by(|a, b| b.1.total_cmp(&a.1));
        let is_enough =
            |&count: &usize| common.iter().take(count).map(|share| share.1).sum::<f64>() >= WRAPPER_SHARE;
        let Some(count) = (1..=2).find(is_enough) else { break };
        let wrappers = common.iter().take(count).filter_map(|share| model.substance(share.0));
        let mut visibility = scene.visibility.clone();
        visibility.hidden.extend(wrappers.map(|substance| Hidden::Material(substance.id.to_string())));
        let inner = scene.showing(&visibility)?;
        let most = if count == 1 { CONTENTS_SHARE } else { CONTENTS_SHARE_IN_TWO };
        let is_small = (inner.framing.size() / scene.framing.size()).element_product() < most;
        // Only once: the coats of a particle are sparse too, and are what there is to see.
        let is_sparse = scene.visibility.hidden.is_empty()
            && count == 1
            && commonest(&seen(&best)).is_some_and(|found| found.1 >= WRAPPER_SHARE);
        if inner.primitives.is_empty() || !(is_small || is_sparse) {
            break;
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

/// Tries no cut, and one through the middle on each axis.
fn best_cut(scene: &Scene) -> Result<Scene> {
    let whole = closed(scene, None)?;
    let mut best = (information(&seen(&whole)) + WORTH_A_CUT, whole);
    for normal in [DVec3::NEG_Y, DVec3::Z, DVec3::X] {
        let cut = closed(scene, Some(cut_through(scene.framing.center(), normal, scene.framing)))?;
        let bits = information(&seen(&cut));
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

/// A cut through the fault, then those that leave only its neighbourhood.
pub fn fault_cuts(scene: &Scene, fault: &Fault) -> Result<Vec<[f64; 4]>> {
    let part = fault_neighbourhood(fault, scene.solid().map_or(scene.framing, |solid| solid.framing));
    let mut best = (0, Vec::new());
    for normal in [DVec3::Z, DVec3::NEG_Y, DVec3::X] {
        let depth = Bounds::around(fault.point, DVec3::splat(fault.thickness.min(part.size().length())));
        let cuts = with_faces(Some(cut_through(fault.point, normal, depth)), part, scene.bounding_box());
        let cut = scene.showing(&Visibility { cuts, ..scene.visibility.clone() })?;
        // A cut along a flat fault would show only that.
        let interiors = seen(&cut);
        let faulty = interiors.iter().filter(|interior| scene.is_fault(interior)).count();
        let score = 1 + faulty.min(interiors.len() - faulty);
        if score > 2 * best.0 {
            best = (score, cut.visibility.cuts);
        }
    }
    Ok(best.1)
}

/// With `cut`, and with more wherever the model has no end.
fn closed(scene: &Scene, cut: Option<[f64; 4]>) -> Result<Scene> {
    scene.showing(&Visibility {
        cuts: with_faces(cut, scene.framing, scene.bounding_box()),
        ..scene.visibility.clone()
    })
}

/// `cut`, and then the cuts that leave `part` of `whole`, those that the camera faces first.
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

/// With few digits, as someone would type it.
pub fn cut_through(point: DVec3, normal: DVec3, part: Bounds) -> [f64; 4] {
    let (offset, size) = (-normal.dot(point), part.size().dot(normal.abs()));
    let step = 10f64.powf(size.log10().floor() - 2.0);
    normal.extend(number::rounded((offset / step).round() * step, 0.0, 12)).into()
}

/// What a coarse picture from the automatic camera hits.
fn seen(scene: &Scene) -> Vec<Interior> {
    let (Some(solid), Ok(view)) = (scene.solid(), scene.camera.view(scene.framing, [PROBES; 2])) else {
        return Vec::new();
    };
    let probe = |trail: &mut Trail, index: u32| {
        let ray = view.ray(DVec2::new((index % PROBES).into(), (index / PROBES).into()) + 0.5);
        Some(
            solid
                .hit(trail, &ray.localize(solid.anchor), &Kept::of(&ray, &scene.cuts), f64::INFINITY)?
                .1
                .interior,
        )
    };
    (0..PROBES * PROBES).into_par_iter().map_init(Trail::default, probe).flatten().collect()
}

/// Each substance with its share, in order.
fn shares(interiors: &[Interior]) -> Vec<(u32, f64)> {
    let mut counts: HashMap<u32, u32> = HashMap::new();
    interiors.iter().for_each(|interior| *counts.entry(interior.substance).or_default() += 1);
    let mut shares: Vec<(u32, f64)> = counts
        .into_iter()
        .map(|(substance, count)| (substance, f64::from(count) / interiors.len() as f64))
        .collect();
    shares.sort_by_key(|share| share.0);
    shares
}

fn commonest(interiors: &[Interior]) -> Option<(u32, f64)> {
    shares(interiors).into_iter().max_by(|a, b| a.1.total_cmp(&b.1))
}

/// Rényi's entropy of order 1/2, which gives a rare material more credit than Shannon's does.
fn information(interiors: &[Interior]) -> f64 {
    2.0 * shares(interiors).iter().map(|share| share.1.sqrt()).sum::<f64>().log2()
}
