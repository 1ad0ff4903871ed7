//! Draws exactly what lies in a plane through a model.

use std::sync::Arc;

use glam::{DVec2, DVec3, UVec3};
use rayon::prelude::*;

use super::Renderer;
use crate::request::{Figure, FigureLayout, LegendEntry, Raster};
use crate::scene::{FAULT_COLORS, Scene, SliceFrame, SlicedCells, Visibility};
use crate::shapes::Trail;
use crate::solids::Model;
use crate::support::error::{Error, Result};
use crate::support::srgb::srgb_bytes;

/// The swatch of a place where nothing is shown.
const BLANK: u32 = u32::MAX;

/// About this many samples are held at once.
const BAND_SAMPLES: usize = 1 << 21;

/// A fault has a dark stripe in every so many pixels, since a material may have its colour.
const STRIPE_PERIOD: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub struct SliceStyle {
    /// A pixel has this many samples each way.
    pub samples: usize,
    pub has_outlines: bool,
    pub background: [u8; 3],
}

pub struct Slicer {
    pub renderer: Renderer,
    model: Arc<Model>,
    cells: SlicedCells,
    colors: Vec<[u8; 3]>,
}

impl Slicer {
    /// It goes by all of the scene's visibility but the cuts. `open` makes a renderer for a scene.
    pub fn new(
        scene: &Scene,
        visibility: &Visibility,
        open: impl FnOnce(&Scene) -> Result<Renderer>,
    ) -> Result<Self> {
        let model = scene.model.clone().ok_or_else(|| {
            Error::Input("only an OpenMC model has cells to slice; `render --cut` cuts any scene open".into())
        })?;
        let (cells, scene) = SlicedCells::new(scene, &model, visibility)?;
        let colors = cells.palette().colors.iter().map(|&color| srgb_bytes(color)).collect();
        Ok(Self { renderer: open(&scene)?, model, cells, colors })
    }

    /// With whether nothing at all is to be seen.
    pub fn figure(
        &mut self,
        frame: &SliceFrame,
        layout: FigureLayout,
        style: SliceStyle,
    ) -> Result<(Figure, bool)> {
        let (slice, counts) = self.draw(&frame.nudged(), layout.area_size(), style)?;
        let entry = |(count, swatch): (u64, u32)| LegendEntry {
            label: self.cells.palette().label(&self.model, swatch),
            color: self.colors[swatch as usize],
            count: if is_fault(swatch) { u64::MAX } else { count },
        };
        let legend = Vec::from_iter(counts.into_iter().zip(0..).filter(|(count, _)| *count > 0).map(entry));
        let is_blank = legend.is_empty();
        Ok((Figure::new(layout, frame, slice, legend), is_blank))
    }

    /// The picture, and how many of its samples have each swatch.
    fn draw(&mut self, frame: &SliceFrame, size: [u32; 2], style: SliceStyle) -> Result<(Raster, Vec<u64>)> {
        let ([width, height], samples) = (size.map(|side| side as usize), style.samples);
        let (mut pixels, mut counts) = (vec![style.background; width * height], vec![0; self.colors.len()]);
        // An outline is where a sample differs from the one a pixel to its right or below it.
        let extra = usize::from(style.has_outlines);
        let (columns, band_rows) =
            (samples * (width + extra), (BAND_SAMPLES / (width * samples * samples)).max(1));
        let step = DVec2::from([width, height].map(|side| 1.0 / (side * samples) as f64));
        for (band, pixels) in pixels.chunks_mut(band_rows * width).enumerate() {
            let (top, rows) = (band * band_rows, pixels.len() / width);
            let starts = (samples * top..samples * (top + rows + extra))
                .map(|row| frame.point(step * DVec2::new(0.5, row as f64 + 0.5)));
            let swatches =
                self.swatches(&Vec::from_iter(starts), frame.right, step.x * frame.extent.x, columns)?;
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
        }
        Ok((Raster { size, pixels }, counts))
    }

    /// Rows of `columns` samples, which are `step` apart.
    fn swatches(
        &mut self,
        starts: &[DVec3],
        direction: DVec3,
        step: f64,
        columns: usize,
    ) -> Result<Vec<u32>> {
        let mut swatches = vec![BLANK; starts.len() * columns];
        let swatch = |found: Option<(u32, u32)>| {
            found.and_then(|(cell, substance)| self.cells.swatch(cell, substance)).unwrap_or(BLANK)
        };
        if self.renderer.adapter().is_some() && self.renderer.scene.solid().is_some() {
            let points = starts
                .iter()
                .flat_map(|&start| (0..columns).map(move |column| start + column as f64 * step * direction));
            return Ok(self.renderer.cells_at(&Vec::from_iter(points))?.into_iter().map(swatch).collect());
        }
        let Some(solid) = self.renderer.scene.solid() else { return Ok(swatches) };
        // A row is one ray, so a run of samples in one cell costs one step.
        swatches.par_chunks_mut(columns).zip(starts).for_each_init(Trail::default, |trail, (row, &start)| {
            let (mut link, mut column) = (solid.start(trail, start - solid.anchor, direction, 0.0), 0);
            while column < columns {
                let end = ((trail.nearest().until / step).ceil() as usize).clamp(column + 1, columns);
                row[column..end]
                    .fill(swatch(solid.interior(link).map(|interior| (interior.object, interior.substance))));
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
    let (SliceStyle { samples, has_outlines, background }, mut sum) = (style, UVec3::ZERO);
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
