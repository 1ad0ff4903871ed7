//! The first view of a scene: equations are drawn as a graph, and a model is opened up.

use glam::DVec3;

use super::auto_cutaway::{closed, fault_cuts, opened_up, seen};
use super::filter::faults_shown;
use super::graphing::{Graphing, blank_graph_note, graph_note};
use super::options::ShowingOptions;
use crate::csg::Model;
use crate::render::RenderOptions;
use crate::scene::{Faults, Scene, Visibility};
use crate::util::error::{Error, Result};
use crate::util::options::Options;
use crate::util::text::counted;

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
            count => format!("the check found {}; overlaps are red and gaps yellow", counted(count, "fault")),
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
        let ShowingOptions { hide, cut, .. } = ShowingOptions::of(&shown.presentation.visibility);
        let flags = ShowingOptions { hide, cut, ..ShowingOptions::default() }.flags().join(" ");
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
