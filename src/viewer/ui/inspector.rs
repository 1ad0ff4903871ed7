//! The part of the panel about what is picked, where a quadric can be changed.

use egui::{RichText, Ui};

use super::widgets::text_row;
use crate::format::equation;
use crate::scene::Hidden;
use crate::shapes::Quadric;
use crate::support::number;
use crate::viewer::edit::{Editor, Edits, why_invisible};
use crate::viewer::state::{Open, State};

/// Dragging a coefficient by one point changes its term by this share of the largest.
const DRAG_SHARE: f64 = 0.005;

const TERM_LABELS: [&str; 10] = ["x²", "y²", "z²", "xy", "yz", "xz", "x", "y", "z", "= 0"];

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(Open { pick: Some(pick), editor, edits, loaded, .. }) = &mut state.open else {
        ui.label(match state.open.as_ref().is_some_and(|open| open.loaded.world.scene.model.is_some()) {
            true => "Click a cell for its material and its path.",
            false => "Click a surface to inspect it. Click a curved one to change its equation.",
        });
        ui.weak("Drag to orbit, right drag to pan, and turn the wheel to zoom. H lists all the controls.");
        return;
    };
    // Where the ray hit says nothing about a surface that has since been changed.
    let is_stale = edits.contains(pick.object)
        && pick.quadric().map(|old| old.matrix()) != editor.as_ref().map(|new| new.quadric.matrix());
    for (label, value) in pick.rows() {
        let value = match (label, &editor) {
            ("kind", Some(editor)) if is_stale => editor.quadric.kind.to_string(),
            ("point" | "normal" | "distance", _) if is_stale => "click the new surface".into(),
            _ => value,
        };
        text_row(ui, label, &value);
    }
    if let Some(location) = pick.cell.as_ref().filter(|cell| cell.fault.is_none()).map(|cell| cell.location) {
        let material = pick.hidden.clone().map(|hidden| ("Hide the material", hidden));
        ui.horizontal(|ui| {
            for (label, what) in [("Hide the cell", Hidden::Cell(location.cell))].into_iter().chain(material)
            {
                if ui.button(label).clicked() {
                    state.hide(&what);
                }
            }
        });
        return;
    }
    let Some(editor) = editor else { return };
    ui.separator();
    let mut is_changed = edit(ui, editor, edits);
    ui.separator();
    matrix(ui, &editor.quadric);
    if edits.contains(editor.object) && ui.button("Undo the changes to this object").clicked() {
        edits.remove(editor.object);
        if let Some(original) = Editor::open(&loaded.document.scene, edits, editor.object) {
            *editor = original;
        }
        is_changed = true;
    }
    if is_changed {
        state.rebuild();
        ui.request_repaint();
    }
}

/// Returns whether the equation changed.
fn edit(ui: &mut Ui, editor: &mut Editor, edits: &mut Edits) -> bool {
    ui.weak(if editor.has_transform() { "Equation, on the object's own axes" } else { "Equation" });
    let field = egui::TextEdit::multiline(&mut editor.text)
        .font(egui::TextStyle::Monospace)
        .desired_rows(1)
        .return_key(None);
    let is_typed = ui.add(field.id_salt("equation").desired_width(f32::INFINITY)).changed();
    if is_typed {
        editor.take_text(edits);
    }
    let is_dragged = coefficients(ui, editor);
    if is_dragged {
        editor.take_coefficients(edits);
    }

    match (&editor.mistake, why_invisible(&editor.quadric)) {
        (Some(mistake), _) => ui.colored_label(ui.visuals().error_fg_color, &mistake.cause),
        (_, Some(why)) => {
            ui.colored_label(ui.visuals().warn_fg_color, format!("{}: it {why}", editor.quadric.kind))
        }
        _ => ui.label(RichText::new(editor.quadric.kind.to_string()).strong().size(15.0)),
    };
    if editor.is_conversion && !edits.contains(editor.object) {
        ui.weak("A change makes this a general quadric, cut off by a box and without caps.");
    }
    (is_typed || is_dragged) && editor.mistake.is_none()
}

fn coefficients(ui: &mut Ui, editor: &mut Editor) -> bool {
    // A term of degree n counts at its value one length scale from the origin. The scale is held
    // during a drag, which would otherwise feed on itself.
    let id = ui.scope_id().with("drag scale");
    let degree =
        |index: usize| i32::from(equation::TERMS[index].1 < 3) + i32::from(equation::TERMS[index].2 < 3);
    let length = editor.length_scale();
    let largest =
        (0..9).map(|index| editor.coefficients[index].abs() * length.powi(degree(index))).fold(0.0, f64::max);
    let fresh = (length, if largest > 0.0 { largest } else { 1.0 });
    let is_held = ui.input(|input| input.pointer.any_down());
    let (length, largest) = ui.data_mut(|data| {
        let scale = data.get_temp_mut_or(id, fresh);
        *scale = if is_held { *scale } else { fresh };
        *scale
    });

    let mut is_changed = false;
    egui::Grid::new("coefficients").spacing([3.0, 4.0]).min_col_width(20.0).show(ui, |ui| {
        ui.spacing_mut().interact_size.x = 64.0;
        for (index, value) in editor.coefficients.iter_mut().enumerate() {
            let speed = DRAG_SHARE * largest / length.powi(degree(index));
            let mut shown = *value;
            let drag =
                egui::DragValue::new(&mut shown).speed(speed).custom_formatter(|value, _| compact(value));
            let response = ui.add(drag).on_hover_text("Drag sideways, or click to type.");
            // Leaving the field without typing gives back the rounded text, which is no change.
            if response.changed() && shown.is_finite() && compact(*value).parse() != Ok(shown) {
                (*value, is_changed) = (shown, true);
            }
            ui.label(TERM_LABELS[index]);
            if index % 3 == 2 {
                ui.end_row();
            }
        }
    });
    is_changed
}

fn matrix(ui: &mut Ui, quadric: &Quadric) {
    ui.weak("Matrix Q, in world coordinates");
    let q = quadric.matrix();
    let curvature = glam::DMat3::from_mat4(q).abs().to_cols_array().into_iter().fold(0.0, f64::max);
    let reach = quadric.anchor.length() + quadric.feature_size();
    egui::Grid::new("matrix").spacing([4.0, 2.0]).min_col_width(66.0).min_row_height(0.0).show(ui, |ui| {
        for row in 0..4 {
            for column in 0..4 {
                // What is only rounding, beside the entries of its degree, is shown as 0.
                let noise = 1e-12 * curvature * reach.powi(i32::from(row == 3) + i32::from(column == 3));
                let entry = Some(q.col(column)[row]).filter(|entry| entry.abs() > noise).unwrap_or(0.0);
                ui.monospace(format!("{:>9}", compact(entry))).on_hover_text(number::exact(entry));
            }
            ui.end_row();
        }
    });
}

/// In nine characters at most.
fn compact(value: f64) -> String {
    Some(number::short(value, 4)).filter(|text| text.len() <= 9).unwrap_or_else(|| format!("{value:.2e}"))
}
