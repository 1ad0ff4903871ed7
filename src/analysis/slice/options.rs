//! What the user asks a slice to show.

use glam::DVec3;

use crate::csg::Implicit;
use crate::figure::FigureLayout;
use crate::formats::{Plots, equation};
use crate::geometry::{Bounds, Plane};
use crate::scene::{ChosenColor, ColorBy, Coloring, Faults, Scene, SliceFrame, Visibility};
use crate::shapes::Quadric;
use crate::util::error::{Error, Result};
use crate::util::options::{Options, options};
use crate::util::progress::Progress;
use crate::util::text::printable;

const FIGURE_SIZE: [u32; 2] = [1280, 960];
const BARE_SIZE: [u32; 2] = [1000, 1000];
const FIGURE_SAMPLES: u32 = 9;

options! {
    /// What [`Renderer::slice`](crate::Renderer::slice) draws. The default is a level plane through the middle of the model.
    #[derive(Clone, Debug, Default, PartialEq)]
    pub struct SliceOptions {
        /// Any linear equation, such as 'z = 230' or 'x + y = 0'.
        plane: Option<String> { value_name: "EQUATION", default: "level, through the centre" },
        /// The middle of the slice, or a point above it.
        center: Option<[f64; 3]> { value_name: "X,Y,Z", default: "the model's centre" },
        /// The width of the slice, in the model's units.
        width: Option<f64> { value_name: "W", default: "all of the model" },
        /// The picture's width and height.
        size: Option<[u32; 2]> { value_name: "WxH", default: "1280x960; if bare, the plot's or 1000x1000" },
        /// Fill the picture with flat colours alone, with no axes, legend or marks.
        bare: bool,
        /// Draw a line wherever the colour changes.
        outlines: bool,
        /// Points per pixel, rounded up to a square. A single point is the pixel's centre.
        samples: Option<u32> { value_name: "N", range: 1.0..=256.0, default: "9, or 1 if bare" },
    }
    and {
        /// What is hidden, the colours, and whether faults are marked. Its cuts are passed over.
        pub visibility: Visibility,
        /// Lets another thread watch the drawing, and cancel it.
        pub progress: Option<Progress>,
        /// The frame and the size in pixels of the plot that these options started from.
        planned: Option<(SliceFrame, [u32; 2])>,
        background: Option<[u8; 3]>,
        rules: Option<PlotRules>,
    }
}

/// How one of OpenMC's plots differs from any other slice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlotRules {
    /// At the plot's own level, the cells of the levels above have the background's colour.
    pub level: Option<u32>,
    pub overlap_color: Option<[u8; 3]>,
    pub has_mesh_lines: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct SliceStyle {
    /// A pixel has this many samples each way.
    pub samples: usize,
    pub has_outlines: bool,
    pub background: [u8; 3],
    pub plot: Option<PlotRules>,
}

impl Scene {
    /// The slice that an OpenMC model's `<plots>`, or the `plots.xml` beside it, define under this id or name.
    ///
    /// # Errors
    /// [`Error::Input`] if there is no such slice, or the file has a mistake in it.
    pub fn plot(&self, name: &str) -> Result<SliceOptions, Error> {
        let plot = Plots::of(self)?.slice(name)?;
        let shows_void = plot.color_by == ColorBy::Cell;
        let coloring = Coloring { chosen: plot.colors, shows_void, level: plot.level, scale: None };
        Ok(SliceOptions {
            visibility: Visibility {
                color_by: plot.color_by,
                coloring,
                faults: Faults::Off,
                ..Visibility::default()
            },
            planned: Some((plot.frame, plot.pixels)),
            background: Some(plot.background),
            rules: Some(PlotRules {
                level: plot.level,
                overlap_color: plot.overlap_color,
                has_mesh_lines: plot.has_mesh_lines,
            }),
            ..SliceOptions::default()
        })
    }

    /// The colours that are chosen by all the model's plots that colour by `color_by`.
    ///
    /// # Errors
    /// [`Error::Input`] if there are no plots, or their file has a mistake in it.
    pub fn plot_colors(&self, color_by: ColorBy) -> Result<Vec<ChosenColor>, Error> {
        Plots::of(self)?.colors(color_by)
    }
}

fn parse_plane(text: &str) -> Result<Plane> {
    let refusal =
        |cause: &str| Error::input(format!("invalid value {:?} for `plane`: {cause}", printable(text)));
    let form = equation::parse(text, &[]).map_err(|error| refusal(&error.cause))?.form;
    let flat = Implicit::of(&Quadric::new(&form, Bounds::ALL))
        .filter(|surface| surface.is_flat() && text.contains('='));
    flat.map(|flat| Plane { normal: 2.0 * flat.linear, offset: -2.0 * flat.linear.dot(flat.anchor) })
        .ok_or_else(|| refusal("expected a linear equation, such as z = 230 or x + y = 0"))
}

impl SliceOptions {
    pub(crate) fn style(&self) -> Result<SliceStyle> {
        self.check_ranges()?;
        let samples = self.samples.unwrap_or(if self.bare { 1 } else { FIGURE_SAMPLES });
        Ok(SliceStyle {
            samples: f64::from(samples).sqrt().ceil() as usize,
            has_outlines: self.outlines,
            background: self.background.unwrap_or([255; 3]),
            plot: self.rules,
        })
    }

    pub(crate) fn framing(&self, bounds: Bounds) -> Result<(SliceFrame, FigureLayout)> {
        let layout = match self.bare {
            true => {
                FigureLayout::bare(self.size.or(self.planned.map(|planned| planned.1)).unwrap_or(BARE_SIZE))?
            }
            false => FigureLayout::new(self.size.unwrap_or(FIGURE_SIZE))?,
        };
        let planned = self.planned.map(|planned| planned.0);
        let center = self.center.map(DVec3::from).or(planned.map(|frame| frame.center));
        let normal = planned.map_or(DVec3::Z, |frame| frame.right.cross(frame.up));
        let level = Plane { normal, offset: -normal.dot(center.unwrap_or(bounds.center())) };
        let fitted =
            SliceFrame::fitted(&self.plane.as_deref().map_or(Ok(level), parse_plane)?, bounds, center);
        let frame = SliceFrame { extent: planned.unwrap_or(fitted).extent, ..fitted };
        if let Some(width) = self.width {
            return Ok((frame.with_width(width, layout.area_size()).checked()?, layout));
        }
        let layout = if self.bare { layout } else { layout.trimmed_to(frame.checked()?.extent) };
        // A plot's own pixels need not be square.
        let is_as_planned = self.bare && planned.is_some() && self.size.is_none();
        Ok((if is_as_planned { frame } else { frame.filling(layout.area_size()) }.checked()?, layout))
    }
}
