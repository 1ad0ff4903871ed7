//! How the interface looks.

pub fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        // Every frame of an animation costs a software adapter a draft.
        style.animation_time = 0.0;
        style.visuals.text_cursor.blink = false;
        style.visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(200);
        style.visuals.panel_fill = egui::Color32::TRANSPARENT;
        style.spacing.item_spacing.y = 5.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
    });
}
