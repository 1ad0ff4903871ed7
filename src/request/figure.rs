//! A slice with its axes and legend, as a PNG or SVG file.

use std::path::Path;

use base64::Engine;
use glam::{DVec2, UVec2};

use super::job::MAX_PIXELS;
use super::lettering;
use super::options::Region;
use super::raster::Raster;
use crate::scene::{Label, SliceFrame, linear_form};
use crate::support::error::{Error, Result};
use crate::support::number;
use crate::support::text::{printable, xml_text};

const INK: [u8; 3] = [30, 30, 30];
const PAPER: [u8; 3] = [255; 3];

/// In heights of the text: the room at the left, top, right and bottom of the slice, and the length of a tick.
const MARGINS: [f64; 4] = [5.5, 2.6, 2.0, 3.8];
const TICK: f64 = 0.35;

/// The legend takes this share of the figure's width, and its rows this many heights of the text.
const LEGEND_SHARE: f64 = 0.21;
const ROW: f64 = 1.4;

const MIN_SIZE: [u32; 2] = [240, 160];
const MAX_WIDTH: u32 = 1 << 16;

type FigureEncoder = fn(&Figure) -> Result<Vec<u8>>;

#[derive(Clone, Copy)]
enum Align {
    Left,
    Middle,
    Right,
}

pub struct LegendEntry {
    pub label: String,
    pub color: [u8; 3],
    /// How many samples show it.
    pub count: u64,
}

/// Where things go in a figure of some size.
#[derive(Clone, Copy)]
pub struct FigureLayout {
    size: [u32; 2],
    text_height: f64,
    /// The slice's place.
    area: Region,
}

pub struct Figure {
    layout: FigureLayout,
    slice: Raster,
    boxes: Vec<(Region, [u8; 3])>,
    texts: Vec<(DVec2, Align, String)>,
}

impl FigureLayout {
    pub fn bare(size @ [width, height]: [u32; 2]) -> Result<Self> {
        if !(1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) || width > MAX_WIDTH {
            let limits = format!("from 1 to {MAX_PIXELS} pixels, and at most {MAX_WIDTH} in a row");
            return Err(Error::Input(format!("a slice needs {limits}, not {width}x{height}")));
        }
        Ok(Self { size, text_height: 0.0, area: Region { x: 0, y: 0, width, height } })
    }

    /// The slice takes all the room that there is.
    pub fn new(size: [u32; 2]) -> Result<Self> {
        Self::bare(size)?;
        if size[0] < MIN_SIZE[0] || size[1] < MIN_SIZE[1] {
            let [width, height] = MIN_SIZE;
            return Err(Error::Input(format!(
                "a slice with axes needs at least {width}x{height} pixels; --bare has no such limit"
            )));
        }
        let [width, height] = size.map(f64::from);
        let text_height = (width / 70.0).min(height / 42.0).max(11.0).round();
        let [left, top, right, bottom] = MARGINS.map(|margin| (margin * text_height) as u32);
        let legend = (LEGEND_SHARE * width) as u32;
        let area = Region {
            x: left,
            y: top,
            width: size[0] - left - right - legend,
            height: size[1] - top - bottom,
        };
        Ok(Self { size, text_height, area })
    }

    /// The slice is no larger than its own shape needs.
    pub fn trimmed_to(mut self, extent: DVec2) -> Self {
        let room = DVec2::from(self.area_size().map(f64::from));
        let used = (extent * (room / extent).min_element()).round().as_uvec2().max(UVec2::ONE);
        self.area.y += (self.area.height - used.y) / 2;
        (self.area.width, self.area.height) = used.into();
        self
    }

    pub fn area_size(&self) -> [u32; 2] {
        [self.area.width, self.area.height]
    }

    /// Of the slice.
    pub fn corner_and_size(&self) -> [DVec2; 2] {
        [[self.area.x, self.area.y], self.area_size()].map(|pair| UVec2::from(pair).as_dvec2())
    }
}

impl Figure {
    pub fn new(layout: FigureLayout, frame: &SliceFrame, slice: Raster, legend: Vec<LegendEntry>) -> Self {
        let mut figure = Self { layout, slice, boxes: Vec::new(), texts: Vec::new() };
        if layout.text_height > 0.0 {
            figure.add_axes(frame);
            figure.add_legend(legend);
        }
        figure
    }

    /// The format that a file of this name should have.
    pub fn encoder(path: &Path) -> Result<FigureEncoder> {
        let to_png: FigureEncoder = |figure| figure.to_raster().to_png();
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok(Self::to_svg),
            Some(extension) if extension == "png" => Ok(to_png),
            None if path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_file()) => {
                Ok(to_png)
            }
            _ => Err(Error::Input(format!(
                "{}: a slice's name must end in .png or .svg",
                printable(&path.to_string_lossy())
            ))),
        }
    }

    fn add_box(&mut self, corner: DVec2, size: DVec2, color: [u8; 3]) {
        let (corner, size) = (corner.round().as_uvec2(), size.round().as_uvec2().max(UVec2::ONE));
        self.boxes.push((Region { x: corner.x, y: corner.y, width: size.x, height: size.y }, color));
    }

    fn add_axes(&mut self, frame: &SliceFrame) {
        let (em, [corner, size]) = (self.layout.text_height, self.layout.corner_and_size());
        let (line, bottom) = ((em / 16.0).round().max(1.0), corner.y + size.y);
        for side in [DVec2::X, DVec2::Y] {
            for start in [corner - line, corner - line + (size + line) * (1.0 - side)] {
                self.add_box(start, line + side * (size + line), INK);
            }
        }
        for (share, text) in ticks(frame.center.dot(frame.right), frame.extent.x, size.x, |text| {
            lettering::width(text, em) + 2.5 * em
        }) {
            let x = corner.x + share * size.x;
            self.add_box(DVec2::new(x - 0.5 * line, bottom), DVec2::new(line, TICK * em), INK);
            self.texts.push((DVec2::new(x, bottom + 1.1 * em), Align::Middle, text));
        }
        let mut upright = ticks(frame.center.dot(frame.up), frame.extent.y, size.y, |_| 4.0 * em);
        let mut title = linear_form(frame.up);
        // Numbers that are too long for the margin are given from the middle one.
        if upright.iter().any(|tick| lettering::width(&tick.1, em) > corner.x - 0.7 * em) {
            let middle = upright[upright.len() / 2].1.clone();
            let offset = frame.center.dot(frame.up) - middle.parse().unwrap_or(0.0);
            (upright, title) = (
                ticks(offset, frame.extent.y, size.y, |_| 4.0 * em),
                format!("{title} - {middle}").replace("- -", "+ "),
            );
        }
        for (share, text) in upright {
            let y = bottom - share * size.y;
            self.add_box(DVec2::new(corner.x - TICK * em, y - 0.5 * line), DVec2::new(TICK * em, line), INK);
            self.texts.push((DVec2::new(corner.x - 0.6 * em, y), Align::Right, text));
        }
        let (top, title) = (corner.y - 1.2 * em, format!("{title} (cm)"));
        let after_title = 2.0 * em + lettering::width(&title, em) + lettering::width(&frame.equation(), em);
        self.texts.extend([
            (
                DVec2::new(corner.x + 0.5 * size.x, bottom + 2.6 * em),
                Align::Middle,
                format!("{} (cm)", linear_form(frame.right)),
            ),
            (DVec2::new(0.8 * em, top), Align::Left, title),
            (DVec2::new((corner.x + size.x).max(after_title), top), Align::Right, frame.equation()),
        ]);
    }

    /// What there is no room for is counted. Faults come first, and then what takes up most of the slice.
    fn add_legend(&mut self, mut legend: Vec<LegendEntry>) {
        let FigureLayout { area, text_height: em, size } = self.layout;
        let (left, top) = (f64::from(area.x + area.width) + MARGINS[2] * em, MARGINS[1] * em);
        let (rows, room) =
            (((f64::from(size[1]) - top - em) / (ROW * em)) as usize, f64::from(size[0]) - left - 1.8 * em);
        let left_out = if legend.len() > rows { legend.len() + 1 - rows } else { 0 };
        let mut ranks = Vec::from_iter(0..legend.len());
        ranks.sort_by_key(|&index| legend[index].count);
        ranks[..left_out].iter().for_each(|&index| legend[index].count = 0);
        legend.retain(|entry| entry.count > 0);
        let place = |row: usize| DVec2::new(left, top + ROW * em * row as f64).round();
        let text_place = |row: usize| place(row) + DVec2::new(1.5 * em, 0.5 * em);
        self.texts.extend(
            (left_out > 0).then(|| (text_place(legend.len()), Align::Left, format!("and {left_out} more"))),
        );
        for (row, LegendEntry { mut label, color, .. }) in legend.into_iter().enumerate() {
            self.add_box(place(row), DVec2::splat(em), INK);
            self.add_box(place(row) + 1.0, DVec2::splat(em - 2.0), color);
            while lettering::width(&label, em) > room && label.chars().count() > 2 {
                label = label.chars().take(label.chars().count() - 2).chain(['…']).collect();
            }
            self.texts.push((text_place(row), Align::Left, label));
        }
    }

    pub fn to_raster(&self) -> Raster {
        let FigureLayout { area, text_height: height, size } = self.layout;
        let mut raster = Raster { size, pixels: vec![PAPER; size[0] as usize * size[1] as usize] };
        for (row, pixels) in raster.rows_of(area).zip(self.slice.pixels.chunks(area.width as usize)) {
            row.copy_from_slice(pixels);
        }
        for &(region, color) in &self.boxes {
            raster.rows_of(region).for_each(|row| row.fill(color));
        }
        for (place, align, text) in &self.texts {
            let shift = (0.5 - 0.5 * f64::from(*align as u8)) * lettering::width(text, height);
            let label = Label { center: *place + DVec2::X * shift, height, text: text.clone() };
            lettering::draw(&label, |pixel, share| raster.blend(pixel, INK, share));
        }
        raster
    }

    /// The slice is a picture within it, and the text is text.
    fn to_svg(&self) -> Result<Vec<u8>> {
        let FigureLayout { area, text_height, size: [width, height] } = self.layout;
        let place = |Region { x, y, width, height }: Region| {
            format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
        };
        let fill = |[red, green, blue]: [u8; 3]| format!(r##"fill="#{red:02x}{green:02x}{blue:02x}""##);
        let mut lines = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
            ),
            format!(r#"<rect width="{width}" height="{height}" {}/>"#, fill(PAPER)),
            format!(
                r#"<image {} xlink:href="data:image/png;base64,{}"/>"#,
                place(area),
                base64::prelude::BASE64_STANDARD.encode(self.slice.to_png()?)
            ),
        ];
        lines.extend(
            self.boxes.iter().map(|&(region, color)| format!("<rect {} {}/>", place(region), fill(color))),
        );
        lines.push(format!(
            r#"<g font-family="Ubuntu, Helvetica, Arial, sans-serif" font-size="{:.1}" {}>"#,
            0.85 * text_height,
            fill(INK)
        ));
        lines.extend(self.texts.iter().map(|(place, align, text)| {
            let (anchor, baseline) =
                (["start", "middle", "end"][*align as usize], place.y + 0.3 * text_height);
            format!(
                r#"<text x="{:.1}" y="{baseline:.1}" text-anchor="{anchor}">{}</text>"#,
                place.x,
                xml_text(text)
            )
        }));
        Ok((lines.join("\n") + "\n</g>\n</svg>\n").into_bytes())
    }
}

/// Round numbers along an axis of this many `pixels`, each with its share of the way. `room` gives the pixels that a number needs.
fn ticks(middle: f64, length: f64, pixels: f64, room: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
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
