//! Turns a label into the pixels that its letters cover.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use glam::DVec2;

/// The font is thin, so the pixels at its edges count for more.
const WEIGHT: f32 = 0.5;

#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    /// The centre is in pixels from the picture's top left corner.
    pub center: DVec2,
    pub height: f64,
}

/// The width in pixels of text of this height.
pub fn width(text: &str, height: f64) -> f64 {
    let Ok(font) = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT) else { return 0.0 };
    let font = font.as_scaled(height as f32);
    text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum::<f32>().into()
}

/// Gives `cover` each pixel that the text touches, and the share of it that the text covers.
pub fn draw(label: &Label, mut cover: impl FnMut([i64; 2], f32)) {
    let Ok(font) = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT) else { return };
    let font = font.as_scaled(label.height as f32);
    // On whole pixels the digits are sharp, and alike wherever they stand.
    let [left, baseline] =
        [label.center.x - 0.5 * width(&label.text, label.height), label.center.y + 0.3 * label.height]
            .map(|coordinate| coordinate.round().clamp(-1e9, 1e9) as i64);
    let mut caret = 0.0f32;
    for letter in label.text.chars() {
        let glyph = ab_glyph::Glyph { position: point(caret.round(), 0.0), ..font.scaled_glyph(letter) };
        caret += font.h_advance(glyph.id);
        let Some(outline) = font.outline_glyph(glyph) else { continue };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, share| {
            let pixel = [left + corner.x as i64 + i64::from(x), baseline + corner.y as i64 + i64::from(y)];
            if share > 1e-3 {
                cover(pixel, share.min(1.0).powf(WEIGHT));
            }
        });
    }
}
