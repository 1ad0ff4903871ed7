//! The side panel: speed, what is shown, the objects, and what is picked.

use egui::Ui;

use super::widgets::{choices, row, text_row};
use super::{catalog, cuts, equation, explanation, inspector, legend, objects};
use crate::render::{Detail, Show, depth_range};
use crate::scene::{Integrator, RenderSettings, Tone};
use crate::shapes::InsideTest;
use crate::viewer::command::kernel_flags;
use crate::viewer::event::TracedPicture;
use crate::viewer::state::State;

pub fn show(ui: &mut Ui, state: &mut State, latest: Option<&TracedPicture>) {
    ui.add_space(2.0);
    let Some(open) = &state.open else { return picture(ui, state, latest) };
    let is_model = open.shown().model.is_some();
    let is_editable = open.loaded.document.why_not_editable().is_none();
    // A graph's equations and an explanation need the room.
    let is_crowded =
        open.visibility.graph.is_some() || (open.followed.is_some() && state.shows_explanation && !is_model);
    egui::CollapsingHeader::new("Picture")
        .id_salt(is_crowded)
        .default_open(!is_crowded)
        .show_unindented(ui, |ui| picture(ui, state, latest));
    ui.separator();
    // A model is explored through its list, and any other scene through its objects.
    if is_model {
        cuts::show(ui, state);
        catalog::show(ui, state);
        ui.separator();
    } else if is_editable {
        objects::show(ui, state);
        equation::show(ui, state);
        ui.separator();
    }
    inspector::show(ui, state);
    explanation::show(ui, state);
    if !is_model {
        ui.separator();
        cuts::show(ui, state);
        catalog::show(ui, state);
    }
    for warning in state.open.iter().flat_map(|open| open.loaded.document.scene.warnings()) {
        ui.colored_label(ui.visuals().warn_fg_color, warning);
    }
}

fn picture(ui: &mut Ui, state: &mut State, latest: Option<&TracedPicture>) {
    text_row(ui, "adapter", latest.map_or("", TracedPicture::source_name));
    let experiment = kernel_flags(&state.options);
    if !experiment.is_empty() {
        text_row(ui, "kernel", experiment.trim());
    }
    speed_rows(ui, latest);
    ui.separator();
    settings(ui, state);
}

fn speed_rows(ui: &mut Ui, latest: Option<&TracedPicture>) {
    let [picture, time] = latest.map_or(["starting".into(), String::new()], |latest| {
        let ([width, height], [done, wanted]) = (latest.size, latest.samples);
        let stage = match latest.detail {
            Detail::Unshadowed => "draft, no shadows".into(),
            Detail::Draft => format!("draft, depth {}", latest.depth),
            Detail::Full if done < wanted => format!("refining, sample {} of {wanted}", done + 1),
            Detail::Full => "finished".into(),
        };
        let milliseconds = latest.pass_time.as_secs_f64() * 1e3;
        let millions = latest.rays_per_second / 1e6;
        [format!("{width}×{height}, {stage}"), format!("{milliseconds:.1} ms, {millions:.1} million rays/s")]
    });
    text_row(ui, "picture", &picture);
    text_row(ui, "frame time", &time).on_hover_text(
        "The time to trace one sample of every pixel. The rays are estimated from a coarse grid of pixels.",
    );
}

fn settings(ui: &mut Ui, state: &mut State) {
    // The modes are too many for one line.
    row(ui, "show", |ui| ui.vertical(|ui| ui.horizontal_wrapped(|ui| choices::<Show>(ui, &mut state.show))));
    match (state.show, &state.open, state.view()) {
        (Show::Cost, ..) => legend::cost(ui),
        (Show::Depth, Some(open), Some(view)) => legend::depth(ui, depth_range(open.shown(), &view)),
        _ => (),
    }
    row(ui, "inside test", |ui| choices::<InsideTest>(ui, &mut state.inside_test));
    let Some(open) = &mut state.open else { return };
    let stated_depth = open.shown().settings.depth;
    let lighting = &mut open.lighting;
    row(ui, "light", |ui| choices::<Integrator>(ui, &mut lighting.integrator));
    row(ui, "exposure", |ui| {
        let stops = egui::DragValue::new(&mut lighting.exposure)
            .range(-RenderSettings::MAX_EXPOSURE..=RenderSettings::MAX_EXPOSURE);
        ui.add(stops.speed(0.02).max_decimals(2))
            .on_hover_text("In stops: 1 is twice as bright. Drag, or click to type.");
        choices::<Tone>(ui, &mut lighting.tone);
    });
    row(ui, "ray depth", |ui| {
        // 0 stands for no stated depth, which a scene that states one does not offer.
        let mut depth = lighting.depth().or(stated_depth).unwrap_or(0);
        let field = egui::DragValue::new(&mut depth)
            .range(u32::from(stated_depth.is_some())..=RenderSettings::MAX_DEPTH)
            .custom_formatter(|depth, _| if depth < 1.0 { "auto".into() } else { depth.to_string() });
        ui.add(field.speed(0.05)).on_hover_text("1 is eye rays and their shadows. Each step adds a reflection or refraction. At 0, which is auto, rays go on through any glass. Drag, or click to type.");
        *lighting.depth_mut() = Some(depth).filter(|&depth| depth > 0);
        ui.add_enabled(
            lighting.integrator.properties().has_ambient,
            egui::Checkbox::new(&mut state.occlusion, "ambient occlusion"),
        )
        .on_hover_text("At rest, nearby surfaces block ambient light.");
    });
    let projection = if open.orbit.is_orthographic() { "orthographic" } else { "perspective" };
    let axis = open.orbit.zenith.to_array().iter().position(|&component| component == 1.0);
    let up = axis.map_or("the scene's", |axis| ["x", "y", "z"][axis]);
    text_row(ui, "camera", &format!("{projection}, {up} up"));
}
