//! Boxes and text that are drawn on a picture: axes, a legend or a colour bar.

use glam::{DVec2, UVec2};

use super::lettering::{self, Label};
use super::raster::Region;
use crate::scene::ColorScale;
use crate::util::error::Result;
use crate::util::number;
use crate::util::text::printable;

pub const INK: [u8; 3] = [30, 30, 30];
pub const PAPER: [u8; 3] = [255; 3];

/// The length of a tick, in heights of the text.
pub const TICK: f64 = 0.35;

#[derive(Clone, Copy, Debug)]
pub enum Align {
    Left,
    Middle,
    Right,
}

#[derive(Clone, Debug)]
pub struct Markings {
    /// The height of the text.
    pub em: f64,
    pub boxes: Vec<(Region, [u8; 3])>,
    pub texts: Vec<(DVec2, Align, String)>,
}

impl Markings {
    pub fn new(em: f64) -> Self {
        Self { em, boxes: Vec::new(), texts: Vec::new() }
    }

    /// The height of the text in a picture of `size`.
    pub fn text_height(size: [u32; 2]) -> f64 {
        (f64::from(size[0]) / 70.0).min(f64::from(size[1]) / 42.0).max(11.0).round()
    }

    /// A colour bar on a card, at the right of a picture of `size`.
    pub fn color_card(scale: &ColorScale, size: [u32; 2]) -> Result<Self> {
        let (em, size) = (Self::text_height(size) + 2.0, UVec2::from(size).as_dvec2());
        let room = DVec2::new(0.25 * size.x, (0.6 * size.y).round());
        let width = Self::new(em).add_color_bar(scale, DVec2::ZERO, room)?.ceil();
        let corner = DVec2::new(size.x - width - 1.5 * em, 0.5 * (size.y - room.y))
            .max(DVec2::splat(0.6 * em))
            .round();
        let mut card = Self::new(em);
        card.add_box(corner - 0.6 * em, DVec2::new(width, room.y) + 1.2 * em, PAPER);
        card.add_color_bar(scale, corner, room)?;
        Ok(card)
    }

    pub fn add_box(&mut self, corner: DVec2, size: DVec2, color: [u8; 3]) {
        let (corner, size) = (corner.round().as_uvec2(), size.round().as_uvec2().max(UVec2::ONE));
        self.boxes.push((Region { x: corner.x, y: corner.y, width: size.x, height: size.y }, color));
    }

    /// Adds text to the right of `place`, shortened to fit in `room`. Returns its width.
    pub fn add_text(&mut self, place: DVec2, mut text: String, room: f64) -> f64 {
        while lettering::width(&text, self.em) > room && text.chars().count() > 2 {
            text = text.chars().take(text.chars().count() - 2).chain(['…']).collect();
        }
        let width = lettering::width(&text, self.em);
        self.texts.push((place, Align::Left, text));
        width
    }

    /// Adds a colour bar, and returns how much of the width of `room` it takes.
    pub fn add_color_bar(&mut self, scale: &ColorScale, corner: DVec2, room: DVec2) -> Result<f64> {
        let (em, [low, high]) = (self.em, scale.ends()?);
        let mut width = self.add_text(corner + DVec2::Y * 0.5 * em, printable(&scale.label), room.x);
        let above = (if scale.label.is_empty() { 0.5 } else { 1.9 } * em).round();
        let (top, size) = (
            corner + DVec2::Y * above,
            DVec2::new(1.2 * em, room.y - above - 0.5 * em).max(DVec2::ONE).round(),
        );
        self.add_box(top - 1.0, size + 2.0, INK);
        for row in (0..size.y as u32).map(f64::from) {
            self.add_box(
                top + DVec2::Y * row,
                size.with_y(1.0),
                ColorScale::color_at(1.0 - (row + 0.5) / size.y),
            );
        }
        let numbers = match scale.is_logarithmic {
            true => logarithmic_ticks([low, high], size.y / (2.0 * em)),
            false => ticks(low.midpoint(high), high - low, size.y, |_| 2.0 * em),
        };
        for (share, text) in numbers {
            let place = top + size * DVec2::new(1.0, 1.0 - share);
            self.add_box(place - 0.5 * DVec2::Y, DVec2::new(TICK * em, 1.0), INK);
            width = width
                .max(size.x + 0.6 * em + self.add_text(place + DVec2::X * 0.6 * em, text, f64::INFINITY));
        }
        Ok(width)
    }

    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.texts.iter().map(|(place, align, text)| {
            let shift = (0.5 - 0.5 * f64::from(*align as u8)) * lettering::width(text, self.em);
            Label { center: *place + DVec2::X * shift, height: self.em, text: text.clone() }
        })
    }
}

/// At most about `most` round numbers between two powers of ten, each with its share of the way.
fn logarithmic_ticks([low, high]: [f64; 2], most: f64) -> Vec<(f64, String)> {
    let share = |value: f64| (value.log10() - low) / (high - low);
    if high - low < 1.0 {
        let [least, greatest] = [low, high].map(|end| 10f64.powf(end));
        let even = ticks(least.midpoint(greatest), greatest - least, most, |_| 2.0).into_iter();
        return even.map(|(along, text)| (share(least + along * (greatest - least)), text)).collect();
    }
    let each = most / (high - low);
    let digits = if each >= 3.0 { &[1.0, 2.0, 5.0][..] } else { &[1.0] };
    let powers =
        (low.floor() as i32..=high.ceil() as i32).filter(|power| power % each.recip().ceil() as i32 == 0);
    let values = powers.flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
    let shown = values.filter(|&value| (-1e-9..=1.0 + 1e-9).contains(&share(value)));
    shown
        .map(|value| {
            (share(value), if value < 1e5 { number::short(value, 1) } else { format!("{value:.0e}") })
        })
        .collect()
}

/// Round numbers along an axis of this many `pixels`, each with its share of the way. `room` gives the pixels that a number needs.
pub fn ticks(middle: f64, length: f64, pixels: f64, room: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
    let start = middle - 0.5 * length;
    let with_step = |least: f64| {
        let step = number::round_step((least / pixels).min(0.4) * length);
        let digits = |value: f64| 2 + (value.abs() / step).max(1.0).log10() as i32;
        let values = ((start / step).ceil() as i64..=((start + length) / step).floor() as i64)
            .map(|count| count as f64 * step);
        Vec::from_iter(values.map(|value| ((value - start) / length, number::short(value, digits(value)))))
    };
    with_step(with_step(room("0")).iter().map(|tick| room(&tick.1)).fold(room("0"), f64::max))
}
