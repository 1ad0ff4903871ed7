//! A slice with its axes and legend, as a PNG or SVG file.

use std::path::Path;

use base64::Engine;
use glam::{DVec2, UVec2};

use super::lettering;
use super::markings::{Align, INK, Markings, PAPER, TICK, ticks};
use super::raster::{MAX_PIXELS, Raster, Region};
use crate::scene::{ColorScale, SliceFrame, linear_form};
use crate::util::error::{Error, Result};
use crate::util::memory::ensure_memory;
use crate::util::text::{printable, xml_text};

/// In heights of the text: the room at the left, top, right and bottom of the slice.
const MARGINS: [f64; 4] = [5.5, 2.6, 2.0, 3.8];

/// The legend takes this share of the figure's width, and its rows this many heights of the text.
const LEGEND_SHARE: f64 = 0.21;
const ROW: f64 = 1.4;

const MIN_SIZE: [u32; 2] = [240, 160];
const MAX_WIDTH: u32 = 1 << 16;

type FigureEncoder = fn(&Figure) -> Result<Vec<u8>>;

pub struct LegendEntry {
    pub label: String,
    pub color: [u8; 3],
    /// How many samples show it.
    pub count: u64,
}

/// Where things go in a figure of some size.
#[derive(Clone, Copy, Debug)]
pub struct FigureLayout {
    size: [u32; 2],
    text_height: f64,
    /// The slice's place.
    area: Region,
}

/// A slice with its axes and legend, or a bare one. [`Renderer::slice`](crate::Renderer::slice) draws one.
#[derive(Clone, Debug)]
pub struct Figure {
    layout: FigureLayout,
    slice: Raster,
    markings: Markings,
}

impl FigureLayout {
    pub fn bare(size @ [width, height]: [u32; 2]) -> Result<Self> {
        if !(1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) || width > MAX_WIDTH {
            let limits = format!("from 1 to {MAX_PIXELS} pixels, and at most {MAX_WIDTH} in a row");
            return Err(Error::input(format!("a slice needs {limits}, not {width}x{height}")));
        }
        Ok(Self { size, text_height: 0.0, area: Region { x: 0, y: 0, width, height } })
    }

    /// A layout in which the slice takes all the room that the margins and the legend leave.
    pub fn new(size: [u32; 2]) -> Result<Self> {
        Self::bare(size)?;
        if size[0] < MIN_SIZE[0] || size[1] < MIN_SIZE[1] {
            let [width, height] = MIN_SIZE;
            return Err(Error::input(format!(
                "a slice with axes needs at least {width}x{height} pixels; --bare has no such limit"
            )));
        }
        let text_height = Markings::text_height(size);
        let [left, top, right, bottom] = MARGINS.map(|margin| (margin * text_height) as u32);
        let legend = (LEGEND_SHARE * f64::from(size[0])) as u32;
        let area = Region {
            x: left,
            y: top,
            width: size[0] - left - right - legend,
            height: size[1] - top - bottom,
        };
        Ok(Self { size, text_height, area })
    }

    /// Shrinks the slice's place to the shape of `extent`.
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

    /// The corner and the size of the slice within the figure.
    pub fn corner_and_size(&self) -> [DVec2; 2] {
        [[self.area.x, self.area.y], self.area_size()].map(|pair| UVec2::from(pair).as_dvec2())
    }
}

impl Figure {
    /// The colour bar of a `scale` stands below the legend.
    pub(crate) fn new(
        layout: FigureLayout,
        frame: &SliceFrame,
        slice: Raster,
        legend: Vec<LegendEntry>,
        scale: Option<&ColorScale>,
    ) -> Result<Self> {
        let mut figure = Self { layout, slice, markings: Markings::new(layout.text_height) };
        if layout.text_height > 0.0 {
            figure.add_axes(frame);
            let (corner, width) = figure.add_legend(legend);
            let room =
                DVec2::new(width, f64::from(layout.size[1]) - MARGINS[3] * layout.text_height - corner.y);
            scale.map(|scale| figure.markings.add_color_bar(scale, corner, room)).transpose()?;
        }
        Ok(figure)
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.layout.size[0]
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.layout.size[1]
    }

    /// Every pixel in 8-bit sRGB, row by row from the top left.
    pub fn to_srgb8(&self) -> Vec<[u8; 3]> {
        self.to_raster().pixels
    }

    /// A PNG file of those pixels.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        ensure_memory(self.layout.size, 3)?;
        self.to_raster().to_png()
    }

    /// The format that a file of this name should have.
    pub(crate) fn encoder(path: &Path) -> Result<FigureEncoder> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok(Self::to_svg),
            Some(extension) if extension == "png" => Ok(Self::to_png),
            None if path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_file()) => {
                Ok(Self::to_png)
            }
            _ => Err(Error::input(format!(
                "{}: a slice's name must end in .png or .svg",
                printable(&path.to_string_lossy())
            ))),
        }
    }

    fn add_axes(&mut self, frame: &SliceFrame) {
        let (em, [corner, size]) = (self.layout.text_height, self.layout.corner_and_size());
        let (line, bottom) = ((em / 16.0).round().max(1.0), corner.y + size.y);
        for side in [DVec2::X, DVec2::Y] {
            for start in [corner - line, corner - line + (size + line) * (1.0 - side)] {
                self.markings.add_box(start, line + side * (size + line), INK);
            }
        }
        for (share, text) in ticks(frame.center.dot(frame.right), frame.extent.x, size.x, |text| {
            lettering::width(text, em) + 2.5 * em
        }) {
            let x = corner.x + share * size.x;
            self.markings.add_box(DVec2::new(x - 0.5 * line, bottom), DVec2::new(line, TICK * em), INK);
            self.markings.texts.push((DVec2::new(x, bottom + 1.1 * em), Align::Middle, text));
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
            self.markings.add_box(
                DVec2::new(corner.x - TICK * em, y - 0.5 * line),
                DVec2::new(TICK * em, line),
                INK,
            );
            self.markings.texts.push((DVec2::new(corner.x - 0.6 * em, y), Align::Right, text));
        }
        let (top, title) = (corner.y - 1.2 * em, format!("{title} (cm)"));
        let after_title = 2.0 * em + lettering::width(&title, em) + lettering::width(&frame.equation(), em);
        self.markings.texts.extend([
            (
                DVec2::new(corner.x + 0.5 * size.x, bottom + 2.6 * em),
                Align::Middle,
                format!("{} (cm)", linear_form(frame.right)),
            ),
            (DVec2::new(0.8 * em, top), Align::Left, title),
            (DVec2::new((corner.x + size.x).max(after_title), top), Align::Right, frame.equation()),
        ]);
    }

    /// Lists the faults first, and then what takes up most of the slice. The entries for which there is no room are counted.
    /// Returns the corner and the width of the room below it.
    fn add_legend(&mut self, mut legend: Vec<LegendEntry>) -> (DVec2, f64) {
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
        self.markings.texts.extend(
            (left_out > 0).then(|| (text_place(legend.len()), Align::Left, format!("and {left_out} more"))),
        );
        let below = place(legend.len());
        for (row, LegendEntry { label, color, .. }) in legend.into_iter().enumerate() {
            self.markings.add_box(place(row), DVec2::splat(em), INK);
            self.markings.add_box(place(row) + 1.0, DVec2::splat(em - 2.0), color);
            self.markings.add_text(text_place(row), label, room);
        }
        (below, room + 1.5 * em)
    }

    pub(crate) fn to_raster(&self) -> Raster {
        let FigureLayout { area, size, .. } = self.layout;
        let mut raster = Raster { size, pixels: vec![PAPER; size[0] as usize * size[1] as usize] };
        for (row, pixels) in raster.rows_of(area).zip(self.slice.pixels.chunks(area.width as usize)) {
            row.copy_from_slice(pixels);
        }
        for &(region, color) in &self.markings.boxes {
            raster.rows_of(region).for_each(|row| row.fill(color));
        }
        for label in self.markings.labels() {
            lettering::draw(&label, |pixel, share| raster.blend(pixel, INK, share));
        }
        raster
    }

    /// An SVG file. The slice is a picture within it, and the text is text.
    pub fn to_svg(&self) -> Result<Vec<u8>> {
        let FigureLayout { area, text_height, size: [width, height] } = self.layout;
        let place = |Region { x, y, width, height }: Region| {
            format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
        };
        let fill = |[red, green, blue]: [u8; 3]| format!(r##"fill="#{red:02x}{green:02x}{blue:02x}""##);
        let png = self.slice.to_png()?;
        // The file is held three times as text, at four bytes for three.
        ensure_memory(self.layout.size, (6 * png.len()).div_ceil(self.slice.pixels.len()))?;
        let mut lines = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
            ),
            format!(r#"<rect width="{width}" height="{height}" {}/>"#, fill(PAPER)),
            format!(
                r#"<image {} xlink:href="data:image/png;base64,{}"/>"#,
                place(area),
                base64::prelude::BASE64_STANDARD.encode(png)
            ),
        ];
        lines.extend(
            self.markings
                .boxes
                .iter()
                .map(|&(region, color)| format!("<rect {} {}/>", place(region), fill(color))),
        );
        lines.push(format!(
            r#"<g font-family="Ubuntu, Helvetica, Arial, sans-serif" font-size="{:.1}" {}>"#,
            0.85 * text_height,
            fill(INK)
        ));
        lines.extend(self.markings.texts.iter().map(|(place, align, text)| {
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
