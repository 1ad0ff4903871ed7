//! The part of the panel in which the selected object's equation or region is changed.

use egui::{Key, RichText, Ui};

use crate::formats::equation::{self, ParseError};
use crate::shapes::{Quadric, ShapeKind};
use crate::util::number;
use crate::viewer::equation_editor::{Editor, why_invisible};
use crate::viewer::state::State;

/// Dragging a coefficient by one point changes its term by this share of the largest.
const DRAG_SHARE: f64 = 0.005;

const TERM_LABELS: [&str; 10] = ["x²", "y²", "z²", "xy", "yz", "xz", "x", "y", "z", "= 0"];

pub fn show(ui: &mut Ui, state: &mut State) {
    let Some(editor) = state.open.as_mut().and_then(|open| open.editor.as_mut()) else { return };
    ui.separator();
    if editor.has_transform() {
        ui.weak("On the object's own axes");
    }
    let (response, is_entered) =
        field(ui, egui::TextEdit::multiline(&mut editor.text).id_salt("equation"), false);
    let is_cancelled =
        editor.error.is_some() && response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape));
    match (&editor.error, editor.quadric.map(|quadric| (quadric.describe().name, why_invisible(&quadric)))) {
        (Some(found), _) => error(ui, found, &editor.text),
        (_, Some((name, Some(why)))) => {
            _ = ui.colored_label(ui.visuals().warn_fg_color, format!("{name}: it {why}"))
        }
        (_, Some((name, None))) => _ = ui.label(RichText::new(name).strong().size(15.0)),
        (_, None) => _ = ui.label(RichText::new("solid").strong().size(15.0)),
    }
    if editor.is_conversion {
        ui.weak("A change makes this a general quadric, cut off by a box and without caps.");
    }
    let is_dragged = coefficients(ui, editor);
    if let Some(quadric) = &editor.quadric {
        ui.collapsing("Matrix Q, in world coordinates", |ui| matrix(ui, quadric));
    }
    if is_cancelled {
        state.cancel_text();
    } else if response.changed() || is_dragged || is_entered {
        state.take_text(is_entered);
        ui.request_repaint();
    }
    if is_entered
        && state.open.iter().filter_map(|open| open.editor.as_ref()).all(|editor| editor.error.is_none())
    {
        response.surrender_focus();
    }
}

/// Shows a field that wraps its one line. Also returns whether Enter was pressed in it.
pub fn field(ui: &mut Ui, edit: egui::TextEdit<'_>, wants_focus: bool) -> (egui::Response, bool) {
    let edit =
        edit.font(egui::TextStyle::Monospace).desired_rows(1).desired_width(f32::INFINITY).return_key(None);
    let response = ui.add(edit);
    let is_entered = response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if wants_focus {
        response.request_focus();
        response.scroll_to_me(None);
    }
    (response, is_entered)
}

fn error(ui: &mut Ui, error: &ParseError, text: &str) {
    match error.missing_parameter(text) {
        Some(name) => ui.label(format!("Enter adds a slider for {name}.")),
        None => ui.colored_label(
            ui.visuals().error_fg_color,
            format!("{}. Escape takes the typing back.", error.cause),
        ),
    };
}

/// Returns whether a coefficient was changed, which also rewrites the text.
fn coefficients(ui: &mut Ui, editor: &mut Editor) -> bool {
    let Some(mut terms) = editor.coefficients else { return false };
    // A term of degree n counts at its value one length scale from the origin. The scale is held
    // during a drag, which would otherwise feed on itself.
    let id = ui.scope_id().with("drag scale");
    let degree =
        |index: usize| i32::from(equation::TERMS[index].1 < 3) + i32::from(equation::TERMS[index].2 < 3);
    let length = editor.length_scale();
    let largest = (0..9).map(|index| terms[index].abs() * length.powi(degree(index))).fold(0.0, f64::max);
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
        for (index, value) in terms.iter_mut().enumerate() {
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
    if is_changed {
        editor.text = equation::write(terms);
    }
    is_changed
}

fn matrix(ui: &mut Ui, quadric: &Quadric) {
    let q = quadric.matrix();
    let curvature = glam::DMat3::from_mat4(q).abs().to_cols_array().into_iter().fold(0.0, f64::max);
    let reach = quadric.anchor.length() + quadric.feature_size();
    egui::Grid::new("matrix").spacing([4.0, 2.0]).min_col_width(66.0).min_row_height(0.0).show(ui, |ui| {
        for row in 0..4 {
            for column in 0..4 {
                // An entry that is mere rounding noise beside the others of its degree is shown as 0.
                let noise = 1e-12 * curvature * reach.powi(i32::from(row == 3) + i32::from(column == 3));
                let entry = Some(q.col(column)[row]).filter(|entry| entry.abs() > noise).unwrap_or(0.0);
                ui.monospace(format!("{:>9}", compact(entry))).on_hover_text(number::exact(entry));
            }
            ui.end_row();
        }
    });
}

/// Writes a number in nine characters at most.
fn compact(value: f64) -> String {
    Some(number::short(value, 4)).filter(|text| text.len() <= 9).unwrap_or_else(|| format!("{value:.2e}"))
}
