//! The first view of a scene, and the flags that would give it. Equations are drawn as a graph, and a model is opened up.

use glam::DVec3;

use super::auto_cutaway::{closed, fault_cuts, opened_up, seen};
use super::filter::faults_shown;
use super::graphing::{Graphing, blank_graph_note, graph_flag, graph_note};
use crate::csg::Model;
use crate::render::RenderOptions;
use crate::scene::{Coloring, Faults, Scene, Visibility};
use crate::util::error::{Error, Result};
use crate::util::number;
use crate::util::text::flag_value;

/// Rays per pixel, where neither the camera nor their number is stated.
const FIRST_VIEW_SAMPLES: u32 = 16;

impl Scene {
    /// The scene as `quadray render` would show it with these options, and notes on what was chosen for the user. Where nothing
    /// places the camera, equations become a graph, a model is cut open, and the picture is anti-aliased.
    ///
    /// # Errors
    /// The errors of [`showing`](Self::showing), and [`Error::Input`] if a graph's box is empty.
    pub fn first_view(
        &self,
        wanted: &Visibility,
        graphing: Graphing,
        options: &RenderOptions,
    ) -> Result<(Scene, Vec<String>), Error> {
        let wanted = &self.with_void_if_alone(wanted.clone());
        let shown = self.showing(&graphing.applied_to(self, wanted, options)?)?;
        let (mut shown, mut notes) = match &self.model {
            Some(model) => model_view(shown, model, wanted, options)?,
            None if wanted.faults == Faults::Off => (shown, Vec::new()),
            None => (shown, vec!["only an OpenMC model has cells, and so faults".into()]),
        };
        if let (Some(graph), Graphing::Auto | Graphing::Fitted) = (&shown.presentation.graph, graphing) {
            notes.push(graph_note(&shown, graph.bounds));
        }
        notes.extend(shown.presentation.graph.as_ref().and_then(|graph| blank_graph_note(&shown, graph)));
        if self.camera.eye.or(options.eye.map(DVec3::from)).is_none()
            && !options.settings_for(self).integrator().properties().is_random
        {
            shown.settings.samples.get_or_insert(FIRST_VIEW_SAMPLES);
        }
        Ok((shown, notes))
    }
}

/// A model is opened up unless the user has chosen what to hide, where to cut or where to look from.
fn model_view(
    mut shown: Scene,
    model: &Model,
    wanted: &Visibility,
    options: &RenderOptions,
) -> Result<(Scene, Vec<String>)> {
    let mut notes = Vec::new();
    let faults = faults_shown(model, wanted);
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
            _ => opened_up(shown, model)?,
        };
        let flags = flags(&shown.presentation.visibility).join(" ");
        if !flags.is_empty() {
            notes.push(format!(
                "to show the inside, applied {flags}; any --hide, --cut or camera flag turns this off"
            ));
        }
    }
    if shown.objects.primitives.is_empty() {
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

/// The flags that give a colouring, apart from `--color-by`.
pub fn color_flags(Coloring { chosen, shows_void, level, .. }: &Coloring) -> Vec<String> {
    let chosen = chosen.iter().flat_map(|chosen| ["--color".into(), chosen.to_string()]);
    chosen
        .chain(shows_void.then(|| "--void".into()))
        .chain(level.map(|level| format!("--level={level}")))
        .collect()
}

/// The flags that give the camera of `options`.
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

/// The flags for what else shapes a picture, besides its size, samples and depth. Defaults are left out.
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
