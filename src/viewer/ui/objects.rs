//! The part of the panel that lists the objects and the parameters, and adds to them.

use egui::{Color32, Ui};

use super::equation;
use super::widgets::{row, rows};
use crate::formats::equation::ParseError;
use crate::scene::{Formula, Geometry, Parameter};
use crate::shapes::Shape;
use crate::util::number;
use crate::util::text::{counted, printable};
use crate::viewer::history::Edits;
use crate::viewer::state::State;
use crate::viewer::world::Loaded;

const MOST_ROWS: f32 = 4.5;

const SLIDER_FILL: Color32 = Color32::from_rgb(240, 150, 60);

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(open) = &mut state.open else { return };
    rows(
        ui,
        "objects",
        MOST_ROWS,
        open.selected.map(|object| object as usize),
        open.loaded.object_count() as usize,
        |ui, index| {
            let object = index as u32;
            let is_selected = open.selected == Some(object);
            if ui
                .selectable_label(is_selected, format!("{object}: {}", describe(&open.loaded, object)))
                .clicked()
            {
                open.select((!is_selected).then_some(object));
                ui.request_repaint();
            }
        },
    );
    new_equation(ui, state);
    buttons(ui, state);
    sliders(ui, state);
}

fn describe(loaded: &Loaded, object: u32) -> String {
    let primitives = loaded.primitives_of(object);
    let formula = loaded.scene.provenance.definitions.get(&object).map(|definition| &definition.formula);
    let what = match (formula, primitives.first().map(|primitive| &primitive.geometry)) {
        (Some(Formula::Equation(text) | Formula::Region(text)), _) => printable(text),
        (_, Some(Geometry::Shape(Shape::Polygon(face)))) if primitives.len() > 1 => match face.vertex_count()
        {
            3 => "polygon, split into triangles".into(),
            _ => "box".into(),
        },
        (_, Some(Geometry::Shape(shape))) => shape.describe().name,
        (_, Some(Geometry::Mesh(instance))) => {
            format!("mesh of {}", counted(instance.mesh.face_count, "face"))
        }
        _ => String::new(),
    };
    let Some(first) = primitives.first() else { return format!("{what} (nothing to draw)") };
    let material = loaded.scene.objects.materials[first.material as usize].name.as_deref();
    material.map_or(what.clone(), |name| format!("{what} ({})", printable(name)))
}

fn new_equation(ui: &mut Ui, state: &mut State) {
    let id = ui.scope_id().with("refused");
    let edit = egui::TextEdit::multiline(&mut state.new_equation)
        .id_salt("new")
        .hint_text("Add an equation or a region");
    let (response, is_entered) = equation::field(ui, edit, std::mem::take(&mut state.wants_new_equation));
    if response.changed() || is_entered {
        let refusal = (is_entered && !state.new_equation.trim().is_empty())
            .then(|| state.add_equation().err())
            .flatten();
        if is_entered && refusal.is_none() {
            response.surrender_focus();
        }
        ui.data_mut(|data| data.insert_temp(id, refusal));
        ui.request_repaint();
    }
    if let Some(Some(ParseError { cause, .. })) = ui.data(|data| data.get_temp::<Option<ParseError>>(id)) {
        ui.colored_label(ui.visuals().error_fg_color, cause);
    }
}

type Act = fn(&mut State);

fn buttons(ui: &mut Ui, state: &mut State) {
    let Some(open) = &state.open else { return };
    let (is_selected, mut is_graph) = (open.selected.is_some(), open.visibility.graph.is_some());
    let buttons: [(&str, bool, Act); 4] = [
        ("Duplicate", is_selected, State::duplicate),
        ("Delete", is_selected, State::delete),
        ("Undo", !open.edits.is_empty(), |state| state.step_through_edits(Edits::undo)),
        ("Redo", open.edits.can_redo(), |state| state.step_through_edits(Edits::redo)),
    ];
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (label, is_enabled, act) in buttons {
            if ui.add_enabled(is_enabled, egui::Button::new(label)).clicked() {
                act(state);
            }
        }
        let help = "Clip the scene to a box with numbered axes. F fits the box to the surfaces again.";
        if ui.checkbox(&mut is_graph, "graph").on_hover_text(help).changed() {
            state.toggle_graph();
        }
    });
}

fn sliders(ui: &mut Ui, state: &mut State) {
    for Parameter { name, value, ends } in
        state.open.iter().flat_map(|open| open.parameters()).collect::<Vec<_>>()
    {
        let (old, [min, max]) = (value.value(), ends.map(Option::unwrap_or_default));
        let mut new = old;
        row(ui, &printable(&name), |ui| {
            (ui.spacing_mut().slider_width, ui.visuals_mut().selection.bg_fill) =
                (ui.available_width() - 72.0, SLIDER_FILL);
            let slider = egui::Slider::new(&mut new, min..=max)
                .clamping(egui::SliderClamping::Never)
                .trailing_fill(true);
            ui.add(slider.custom_formatter(|value, _| number::short(value, 6)));
        });
        // Leaving the field without typing gives back the rounded text, which is no change.
        if new != old && new != number::rounded(old, 0.0, 6) && new.is_finite() {
            state.set_parameter(&name, new);
        }
    }
}
