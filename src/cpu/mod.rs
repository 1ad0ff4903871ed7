//! The oracle, which is also the renderer where there is no GPU.
//!
//! It works in f64 from the `Scene`, never from the GPU's buffers, so the two share no packing
//! mistakes. The files that trace have twins in `shaders/cpu/`.

mod oracle;
mod pixel;
mod site;
mod walk;
mod whitted;

use std::ops::Range;

use glam::{DVec3, UVec2};
use rayon::prelude::*;

use crate::geometry::WorldRay;
use crate::request::{Counts, Hit, Job, Location};
use crate::shapes::Trail;
pub use oracle::Oracle;
pub use pixel::{shade_sample, trace_sample};
pub use site::Site;
pub use walk::{Intersection, Leaf, Walker};

/// A task is a tile: large enough to hide the cost of starting one, small enough to share work evenly.
const TILE_ROWS: usize = 8;
const TILE_COLUMNS: usize = 64;

/// All cores add to one count of progress, so each does so seldom.
const SAMPLES_PER_REPORT: u64 = 512;

/// A pixel that has the mean's share of its first `samples_done` samples, and lacks the rest.
#[derive(Clone, Copy, Debug)]
pub struct Unfinished {
    /// Into the region's pixels.
    pub index: usize,
    pub samples_done: usize,
}

impl Oracle<'_> {
    /// Fills the job's region, on every core. If the job is cancelled, the pixels are of no use.
    pub fn render(&self, job: &Job, pixels: &mut [[f32; 3]]) -> Counts {
        job.progress.start(job.sample_count());
        let width = job.region.width as usize;
        let trace_tile = |first_row: usize, rows: usize, columns: Range<usize>| {
            let mut walker = Walker::new(*self);
            // Column by column, so that one ray finds the cache as its neighbour left it.
            let indices =
                columns.flat_map(|column| (first_row..first_row + rows).map(move |row| row * width + column));
            let mut unreported = 0;
            let trace = |index: usize| {
                let value = trace_samples(&mut walker, job, Unfinished { index, samples_done: 0 });
                unreported += if job.progress.is_cancelled() { 0 } else { job.samples.len() as u64 };
                if unreported >= SAMPLES_PER_REPORT {
                    job.progress.advance(std::mem::take(&mut unreported));
                }
                value.as_vec3().into()
            };
            let tile: Vec<[f32; 3]> = indices.map(trace).collect();
            job.progress.advance(unreported);
            (tile, walker.counts)
        };
        let bands = pixels.par_chunks_mut(TILE_ROWS * width).enumerate().with_max_len(1);
        total(bands.filter(|_| !job.progress.is_cancelled()).map(|(band, pixels)| {
            let (rows, starts) = (pixels.len() / width, (0..width).into_par_iter().step_by(TILE_COLUMNS));
            let (tiles, counts): (Vec<_>, Vec<_>) = starts
                .map(|start| trace_tile(band * TILE_ROWS, rows, start..width.min(start + TILE_COLUMNS)))
                .unzip();
            for (column, values) in tiles.iter().flat_map(|tile| tile.chunks(rows)).enumerate() {
                values.iter().enumerate().for_each(|(row, &value)| pixels[row * width + column] = value);
            }
            total(counts.into_par_iter())
        }))
    }

    pub fn cast(&self, rays: &[WorldRay]) -> Vec<Option<Hit>> {
        rays.par_iter().map_init(|| Walker::new(*self), |walker, ray| walker.cast(ray)).collect()
    }

    /// For a model's census.
    pub fn locate(&self, points: &[DVec3]) -> Vec<Option<Location>> {
        let locate = |trail: &mut Trail, &point: &DVec3| {
            let interior = self.scene.solid()?.interior_at(trail, point)?;
            self.scene.location(interior.object, interior.substance)
        };
        points.par_iter().map_init(Trail::default, locate).collect()
    }

    /// Adds the missing samples to some pixels.
    pub fn finish(&self, job: &Job, unfinished: &[Unfinished], pixels: &mut [[f32; 3]]) -> Counts {
        let trace = |&pixel: &Unfinished| {
            let mut walker = Walker::new(*self);
            (trace_samples(&mut walker, job, pixel), walker.counts)
        };
        let results: Vec<(DVec3, Counts)> = unfinished.par_iter().map(trace).collect();
        for (pixel, (rest, _)) in unfinished.iter().zip(&results) {
            pixels[pixel.index] = (glam::Vec3::from(pixels[pixel.index]) + rest.as_vec3()).into();
        }
        total(results.into_par_iter().map(|(_, counts)| counts))
    }
}

impl Walker<'_> {
    pub fn cast(&mut self, ray: &WorldRay) -> Option<Hit> {
        let hit = self.first_hit(ray)?;
        let location = hit
            .solid
            .and_then(|solid| self.oracle.scene.location(solid.interior.object, solid.interior.substance));
        Some(Hit {
            t: hit.t,
            object: hit.object(),
            normal: Site::new(ray, &hit).normal.into(),
            location,
            face: hit.face(),
            material: hit.material() as u32,
        })
    }
}

fn trace_samples(walker: &mut Walker<'_>, job: &Job, pixel: Unfinished) -> DVec3 {
    let width = job.region.width as usize;
    let position =
        UVec2::new(job.region.x + (pixel.index % width) as u32, job.region.y + (pixel.index / width) as u32);
    let samples = (pixel.samples_done..job.samples.len()).take_while(|_| !job.progress.is_cancelled());
    samples.map(|sample| trace_sample(walker, job, position, sample)).sum::<DVec3>()
        / job.samples.len() as f64
}

fn total(parts: impl ParallelIterator<Item = Counts>) -> Counts {
    parts.reduce(Counts::default, |mut sum, part| {
        sum += part;
        sum
    })
}
