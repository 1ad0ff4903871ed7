//! Samples a plane through a model, and makes a figure of the samples.

use std::sync::Arc;

use glam::{DVec2, DVec3, UVec3};
use rayon::prelude::*;

use super::cells::{BLANK, SlicedCells};
use super::fault_marks::{mark_thin_faults, unsearched_notes};
use super::options::{SliceOptions, SliceStyle};
use super::plot::Plot;
use crate::backend::SceneTracer;
use crate::csg::Rows;
use crate::figure::{Figure, FigureLayout, LegendEntry, Raster};
use crate::geometry::Bounds;
use crate::render::CellAt;
use crate::scene::{FAULT_COLORS, Scene, SliceFrame, Visibility};
use crate::util::error::{Error, Result};
use crate::util::memory::{ensure_memory, out_of_memory, per_pixel};
use crate::util::progress::Progress;
use crate::util::srgb::srgb_bytes;

/// About this many samples are held at once.
const BAND_SAMPLES: usize = 1 << 21;

/// A fault has a dark stripe in every so many pixels, since a material may have its colour.
const STRIPE_PERIOD: usize = 8;

/// A step this way crosses any likely surface, and mostly ends on the side that OpenMC takes.
const ASIDE: DVec3 = DVec3::new(0.66, 0.57, -1.0);

/// A *hair* is the least step that f64 or f32 cannot lose, as a share of the slice's reach.
const CPU_HAIR: f64 = 1e-10;
const GPU_HAIR: f64 = 1e-6;

/// A model that is compiled for the slices of one visibility.
pub struct Slicer {
    cells: SlicedCells,
    tracer: SceneTracer,
    visibility: Visibility,
    /// The part of the model that a slice shows unless it is told otherwise.
    bounds: Bounds,
}

/// One slice while it is drawn.
struct Drawing<'a> {
    tracer: &'a mut SceneTracer,
    cells: &'a SlicedCells,
    colors: Vec<[u8; 3]>,
    plot: Option<Plot<'a>>,
    progress: &'a Progress,
}

impl Slicer {
    /// `tracer_for` chooses the back end for the compiled scene.
    pub fn new(
        scene: &Scene,
        visibility: &Visibility,
        tracer_for: impl FnOnce(&Scene) -> SceneTracer,
    ) -> Result<Self> {
        let model = scene.model.as_ref().ok_or_else(|| {
            Error::input("only an OpenMC model has cells to slice; `render --cut` cuts any scene open")
        })?;
        let (cells, solid) = SlicedCells::new(model, &scene.with_void_if_alone(visibility.clone()))?;
        let tracer = tracer_for(&scene.with_solid(Arc::new(solid)));
        Ok(Self { cells, tracer, visibility: visibility.clone(), bounds: scene.slice_bounds() })
    }

    /// Whether it was made for this scene's model and this visibility.
    pub fn serves(&self, scene: &Scene, visibility: &Visibility) -> bool {
        scene.model.as_ref().is_some_and(|model| Arc::ptr_eq(model, &self.cells.model))
            && self.visibility == *visibility
    }

    /// Uploads the model and compiles the kernel, which the first slice would otherwise do.
    pub fn compile(&mut self) -> Result<()> {
        self.tracer.locate(&[]).map(drop)
    }

    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.tracer.notes)
    }

    pub fn slice(&mut self, options: &SliceOptions) -> Result<Figure> {
        self.tracer.notes.extend(unsearched_notes(&self.cells));
        let progress = options.progress.clone().unwrap_or_default();
        self.figure(options.framing(self.bounds)?, options.style()?, &progress)
    }

    pub fn figure(
        &mut self,
        (frame, layout): (SliceFrame, FigureLayout),
        style: SliceStyle,
        progress: &Progress,
    ) -> Result<Figure> {
        let Self { cells, tracer, visibility, .. } = self;
        let palette = &cells.swatches.palette;
        let mut colors = palette.colors.iter().map(|&color| srgb_bytes(color)).collect();
        let plot = style.plot.map(|rules| Plot::new(rules, cells, visibility, &mut colors));
        let sampled = if plot.is_some() { frame } else { frame.nudged() };
        let mut drawing = Drawing { tracer, cells, colors, plot, progress };
        let (mut slice, mut counts) = drawing.draw(&sampled, layout.area_size(), style)?;
        let colors = drawing.colors;
        let notes = &mut tracer.notes;
        notes.extend(mark_thin_faults(cells, &frame.nudged(), &colors, &mut slice, &mut counts));
        if style.plot.is_some_and(|rules| rules.has_mesh_lines) {
            notes.push("the plot's mesh lines are left out".into());
        }
        if counts.iter().all(|&count| count == 0) {
            notes.push("there is nothing to see: this part of the plane is outside the model, or in void or hidden cells".into());
        }
        let scale = visibility.coloring.scale.as_ref();
        let is_listed = |&(count, swatch): &(u64, u32)| count > 0 && (scale.is_none() || is_fault(swatch));
        let entry = |(count, swatch): (u64, u32)| LegendEntry {
            label: palette.label(&cells.model, plot.map_or(swatch, |plot| plot.named_as(swatch))),
            color: colors[swatch as usize],
            count: if is_fault(swatch) { u64::MAX } else { count },
        };
        let legend = counts.into_iter().zip(0..).filter(is_listed).map(entry).collect();
        Figure::new(layout, &frame, slice, legend, scale)
    }
}

impl Drawing<'_> {
    /// The picture, and how many of its samples have each swatch.
    fn draw(&mut self, frame: &SliceFrame, size: [u32; 2], style: SliceStyle) -> Result<(Raster, Vec<u64>)> {
        let ([width, height], samples) = (size.map(|side| side as usize), style.samples);
        let (mut pixels, mut counts) =
            (per_pixel(size, std::iter::repeat(style.background))?, vec![0; self.colors.len()]);
        // An outline is where a sample differs from the one a pixel to its right or below it.
        let extra = usize::from(style.has_outlines);
        let (columns, band_rows) =
            (samples * (width + extra), (BAND_SAMPLES / (width * samples * samples)).max(1));
        let step = DVec2::from([width, height].map(|side| 1.0 / (side * samples) as f64));
        let band = [columns, samples * (band_rows.min(height) + extra)].map(|side| side as u32);
        ensure_memory(band, size_of::<u32>()).map_err(|_| out_of_memory(size))?;
        self.progress.start(height as u64);
        for (band, pixels) in pixels.chunks_mut(band_rows * width).enumerate() {
            self.progress.fail_if_cancelled()?;
            let (top, rows) = (band * band_rows, pixels.len() / width);
            let starts = (samples * top..samples * (top + rows + extra))
                .map(|row| frame.point(step * DVec2::new(0.5, row as f64 + 0.5)));
            let rows_of_samples = Rows {
                starts: starts.collect(),
                direction: frame.right,
                step: step.x * frame.extent.x,
                columns,
            };
            let swatches = match self.plot {
                Some(plot) => self.plotted(plot, &rows_of_samples, frame.reach())?,
                None => {
                    let cells = self.cells;
                    let swatch =
                        |found: CellAt| found.map_or(BLANK, |(cell, material)| cells.swatch(cell, material));
                    self.tracer.locate_rows(&rows_of_samples, swatch)?
                }
            };
            for row in swatches.chunks(columns).take(samples * rows) {
                for run in row[..samples * width].chunk_by(u32::eq).filter(|run| run[0] != BLANK) {
                    counts[run[0] as usize] += run.len() as u64;
                }
            }
            let colors = &self.colors;
            pixels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
                for (x, pixel) in row.iter_mut().enumerate() {
                    let corner = samples * (y * columns + x);
                    *pixel = pixel_color(&swatches[corner..], columns, x + top + y, style, colors);
                }
            });
            self.progress.advance(rows as u64);
        }
        Ok((Raster { size, pixels }, counts))
    }

    /// Looks the samples up a hair to each side of the plane. Where the two answers differ, OpenMC's rules decide.
    fn plotted(&mut self, plot: Plot<'_>, rows: &Rows, reach: f64) -> Result<Vec<u32>> {
        let hair = if self.tracer.gpu.is_some() { GPU_HAIR } else { CPU_HAIR };
        let ahead = self.tracer.locate_rows(&rows.shifted(hair * reach * ASIDE), |found| found)?;
        let behind = self.tracer.locate_rows(&rows.shifted(-hair * reach * ASIDE), |found| found)?;
        let swatch = |found: &CellAt| found.map_or(BLANK, |(cell, material)| plot.swatch(cell, material));
        let mut swatches: Vec<u32> = ahead.par_iter().map(swatch).collect();
        swatches.par_chunks_mut(rows.columns).zip(&rows.starts).enumerate().for_each(|(y, (row, &start))| {
            let first = y * rows.columns;
            let is_open =
                |&column: &usize| plot.settles_all() || ahead[first + column] != behind[first + column];
            let open = Vec::from_iter((0..rows.columns).filter(is_open));
            let points = Vec::from_iter(open.iter().map(|&column| rows.point(start, column)));
            for (column, swatch) in open.into_iter().zip(plot.swatches(&points)) {
                if !is_fault(row[column]) || plot.is_overlap(swatch) {
                    row[column] = swatch;
                }
            }
        });
        Ok(swatches)
    }
}

fn is_fault(swatch: u32) -> bool {
    (swatch as usize) < FAULT_COLORS.len()
}

/// `swatches` begins with the pixel's first sample. One sample in a fault marks the whole pixel.
fn pixel_color(
    swatches: &[u32],
    columns: usize,
    diagonal: usize,
    style: SliceStyle,
    colors: &[[u8; 3]],
) -> [u8; 3] {
    let (SliceStyle { samples, has_outlines, background, .. }, mut sum) = (style, UVec3::ZERO);
    for row in 0..samples {
        for index in row * columns..row * columns + samples {
            let swatch = swatches[index];
            let color = *colors.get(swatch as usize).unwrap_or(&background);
            if is_fault(swatch) {
                return if diagonal.is_multiple_of(STRIPE_PERIOD) {
                    color.map(|channel| channel / 3)
                } else {
                    color
                };
            }
            if !(has_outlines
                && (swatch != swatches[index + samples] || swatch != swatches[index + samples * columns]))
            {
                sum += UVec3::from(color.map(u32::from));
            }
        }
    }
    (if samples == 1 { sum } else { sum / (samples * samples) as u32 })
        .to_array()
        .map(|channel| channel as u8)
}
