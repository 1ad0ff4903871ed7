//! Draws exactly what lies in a plane through a model.

use glam::{DVec2, DVec3, UVec3};
use rayon::prelude::*;

use super::Renderer;
use super::plotting::Plot;
use super::thin_faults::{mark_thin_faults, unsearched_notes};
use crate::analysis::{SliceOptions, SliceStyle};
use crate::csg::Trail;
use crate::figure::{Figure, FigureLayout, LegendEntry, Raster};
use crate::scene::{FAULT_COLORS, SliceFrame, SlicedCells, Visibility};
use crate::util::error::{Error, Result};
use crate::util::memory::{ensure_memory, out_of_memory, per_pixel};
use crate::util::progress::Progress;
use crate::util::srgb::srgb_bytes;

/// The swatch of a place where nothing is shown.
const BLANK: u32 = u32::MAX;

/// About this many samples are held at once.
const BAND_SAMPLES: usize = 1 << 21;

/// For a GPU, a sample is a point and its answer, each in several forms.
const GPU_SAMPLE_BYTES: usize = 96;

/// A fault has a dark stripe in every so many pixels, since a material may have its colour.
const STRIPE_PERIOD: usize = 8;

/// A step this way crosses any likely surface, and mostly ends on the side that OpenMC takes.
const ASIDE: DVec3 = DVec3::new(0.66, 0.57, -1.0);

/// As shares of a slice's reach: steps that f64 and f32 cannot lose.
const CPU_HAIR: f64 = 1e-10;
const GPU_HAIR: f64 = 1e-6;

/// The cell and the material at a point.
type CellAt = Option<(u32, u32)>;

/// Rows of `columns` samples, which are `step` apart.
struct Rows {
    starts: Vec<DVec3>,
    direction: DVec3,
    step: f64,
    columns: usize,
}

impl Rows {
    fn point(&self, start: DVec3, column: usize) -> DVec3 {
        start + column as f64 * self.step * self.direction
    }
}

struct Slicer<'a> {
    renderer: &'a mut Renderer,
    cells: &'a SlicedCells,
    colors: Vec<[u8; 3]>,
    plot: Option<Plot<'a>>,
    progress: &'a Progress,
}

impl Renderer {
    /// Draws exactly what lies in a plane through an OpenMC model. It goes by `options.visibility`, and not by what the scene hides.
    ///
    /// # Errors
    /// [`Error::Input`] if the scene is no model or the options make no sense, [`Error::Device`] if the device fails, and
    /// [`Error::Cancelled`] if `options.progress` is cancelled.
    pub fn slice(&mut self, options: &SliceOptions) -> Result<Figure, Error> {
        let unsearched = unsearched_notes(&self.prepare_slices(&options.visibility)?.0);
        self.notes.extend(unsearched);
        let (framing, progress) =
            (options.framing(&self.scene)?, options.progress.clone().unwrap_or_default());
        self.figure(&options.visibility, framing, options.style()?, &progress)
    }

    /// Compiles the model as slices with this visibility show it, unless that is done.
    pub(crate) fn prepare_slices(&mut self, visibility: &Visibility) -> Result<&mut (SlicedCells, Self)> {
        let visibility = self.scene.with_void_if_alone(visibility.clone());
        if let Some(known) = self.sliced.take().filter(|known| *known.0.visibility() == visibility) {
            return Ok(self.sliced.insert(known));
        }
        let model = self.scene.model.as_ref().ok_or_else(|| {
            Error::Input("only an OpenMC model has cells to slice; `render --cut` cuts any scene open".into())
        })?;
        let (cells, scene) = SlicedCells::new(&self.scene, model, &visibility)?;
        Ok(self.sliced.insert(Box::new((cells, self.helper(&scene)))))
    }

    pub(crate) fn figure(
        &mut self,
        visibility: &Visibility,
        (frame, layout): (SliceFrame, FigureLayout),
        style: SliceStyle,
        progress: &Progress,
    ) -> Result<Figure> {
        let (cells, renderer) = self.prepare_slices(visibility)?;
        let mut colors = cells.palette().colors.iter().map(|&color| srgb_bytes(color)).collect();
        let plot = style.plot.map(|rules| Plot::new(rules, cells, visibility, &mut colors));
        let sampled = if plot.is_some() { frame } else { frame.nudged() };
        let mut slicer = Slicer { renderer, cells, colors, plot, progress };
        let (mut slice, mut counts) = slicer.draw(&sampled, layout.area_size(), style)?;
        let mut notes = slicer.renderer.take_notes();
        notes.extend(mark_thin_faults(
            slicer.cells,
            &frame.nudged(),
            &slicer.colors,
            &mut slice,
            &mut counts,
        ));
        if style.plot.is_some_and(|rules| rules.has_mesh_lines) {
            notes.push("the plot's mesh lines are left out".into());
        }
        if counts.iter().all(|&count| count == 0) {
            notes.push("there is nothing to see: this part of the plane is outside the model, or in void or hidden cells".into());
        }
        let scale = visibility.coloring.scale.as_ref();
        let is_listed = |&(count, swatch): &(u64, u32)| count > 0 && (scale.is_none() || is_fault(swatch));
        let entry = |(count, swatch): (u64, u32)| LegendEntry {
            label: slicer.cells.label(slicer.plot.as_ref().map_or(swatch, |plot| plot.named_as(swatch))),
            color: slicer.colors[swatch as usize],
            count: if is_fault(swatch) { u64::MAX } else { count },
        };
        let legend = counts.into_iter().zip(0..).filter(is_listed).map(entry).collect();
        self.notes.append(&mut notes);
        Figure::new(layout, &frame, slice, legend, scale)
    }
}

impl Slicer<'_> {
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
        let sample_bytes =
            if self.renderer.adapter().is_some() { GPU_SAMPLE_BYTES } else { size_of::<u32>() };
        ensure_memory(band, sample_bytes).map_err(|_| out_of_memory(size))?;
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
                        |found: CellAt| found.and_then(|(cell, material)| cells.swatch(cell, material));
                    self.look_up(&rows_of_samples, DVec3::ZERO, |found| swatch(found).unwrap_or(BLANK))?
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

    /// The samples are looked up a hair to each side. OpenMC's rules settle those for which that makes a difference.
    fn plotted(&mut self, plot: Plot<'_>, rows: &Rows, reach: f64) -> Result<Vec<u32>> {
        let hair = if self.renderer.adapter().is_some() { GPU_HAIR } else { CPU_HAIR };
        let ahead = self.look_up(rows, hair * reach * ASIDE, |found| found)?;
        let behind = self.look_up(rows, -hair * reach * ASIDE, |found| found)?;
        let swatch = |found: &CellAt| found.and_then(|(cell, material)| plot.swatch(cell, material));
        let mut swatches: Vec<u32> = ahead.par_iter().map(|found| swatch(found).unwrap_or(BLANK)).collect();
        swatches.par_chunks_mut(rows.columns).zip(&rows.starts).enumerate().for_each(|(y, (row, &start))| {
            let first = y * rows.columns;
            let is_open =
                |&column: &usize| plot.settles_all() || ahead[first + column] != behind[first + column];
            let open = Vec::from_iter((0..rows.columns).filter(is_open));
            let points = Vec::from_iter(open.iter().map(|&column| rows.point(start, column)));
            for (column, swatch) in open.into_iter().zip(plot.swatches(&points)) {
                if !is_fault(row[column]) || plot.is_overlap(swatch) {
                    row[column] = swatch.unwrap_or(BLANK);
                }
            }
        });
        Ok(swatches)
    }

    /// What `swatch` makes of the cell at each sample, once that is moved by `shift`.
    fn look_up<T: Copy + Send>(
        &mut self,
        rows: &Rows,
        shift: DVec3,
        swatch: impl Fn(CellAt) -> T + Sync,
    ) -> Result<Vec<T>> {
        let Rows { ref starts, direction, step, columns } = *rows;
        let mut swatches = vec![swatch(None); starts.len() * columns];
        if self.renderer.adapter().is_some() && self.renderer.scene.solid().is_some() {
            let points = starts
                .iter()
                .flat_map(|&start| (0..columns).map(move |column| rows.point(start + shift, column)));
            return Ok(self.renderer.cells_at(&Vec::from_iter(points))?.into_iter().map(swatch).collect());
        }
        let Some(solid) = self.renderer.scene.solid() else { return Ok(swatches) };
        // A row is one ray, so a run of samples in one cell costs one step.
        swatches.par_chunks_mut(columns).zip(starts).for_each_init(Trail::default, |trail, (row, &start)| {
            let (mut link, mut column) =
                (solid.start(trail, start + shift - solid.anchor, direction, 0.0), 0);
            while column < columns {
                let end = ((trail.nearest().until / step).ceil() as usize).clamp(column + 1, columns);
                row[column..end].fill(swatch(
                    solid.interior(link).map(|interior| (interior.object, interior.model_material)),
                ));
                (column, link) = (end, solid.skip_to(trail, end as f64 * step).unwrap_or(link));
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
