//! The oracle, which is also the renderer where there is no GPU.
//!
//! It works in f64 from the `Scene`, never from the GPU's buffers, so the two share no packing
//! mistakes. The files that trace have twins in `shaders/render/`.

mod bsdf;
mod camera;
mod counts;
mod depth;
mod escaped;
mod eye;
mod grid_lines;
mod hits;
mod integrators;
mod interaction;
mod intersection;
mod job;
mod lights;
mod media;
mod offset;
mod options;
mod oracle;
mod pixel;
mod ray_tree;
mod sampler;
mod texture;
mod texture_filter;
mod traverse;

use std::sync::{Mutex, PoisonError};

use glam::{DVec3, UVec2};
use rayon::prelude::*;

use crate::bvh::LANES;
use crate::csg::{Span, Trail};
use crate::geometry::WorldRay;
pub use camera::Sample;
pub use counts::Counts;
pub use hits::{Hit, Location, Ray, checked_min_distance, checked_point};
pub use integrators::whitted::MOST_FORKS;
use interaction::Spawned;
pub use intersection::Intersection;
pub use job::{Detail, Job, Layer, Perturbation, depth_range};
pub use options::{CAMERA, RenderOptions, Show};
pub use oracle::Oracle;
pub use pixel::PixelTracer;
pub use ray_tree::{RayRole, RayTree, TreeRay};
pub use traverse::Traverser;

/// A task is a tile: large enough to hide the cost of starting one, small enough to share work evenly.
const TILE_ROWS: usize = 8;
const TILE_COLUMNS: usize = 64;

/// All cores add to one count of progress, so each does so seldom.
const SAMPLES_PER_REPORT: u64 = 512;

/// A pixel that has the mean's share of its first `samples_done` samples, and lacks the rest.
#[derive(Clone, Copy, Debug)]
pub struct Unfinished {
    /// The index into the region's pixels.
    pub index: usize,
    pub samples_done: usize,
}

impl Oracle<'_> {
    /// Fills the job's region, on every core. If the job is cancelled, the pixels are of no use.
    pub fn render(&self, job: &Job, pixels: &mut [[f32; 3]]) -> Counts {
        job.progress.start(job.sample_count());
        let width = job.region.width as usize;
        let trace_tile = |tracer: &mut PixelTracer<'_>, corner: UVec2| {
            let (mut sums, mut unreported) = ([DVec3::ZERO; TILE_ROWS * TILE_COLUMNS], 0);
            let offsets = (0..sums.len() as u32).map(tile_order);
            let offsets = offsets.filter(|&offset| {
                (corner + offset).cmplt(UVec2::new(job.region.width, job.region.height)).all()
            });
            let samples = offsets.flat_map(|offset| {
                let pixel = UVec2::new(job.region.x, job.region.y) + corner + offset;
                (0..job.samples.len()).map(move |index| {
                    (offset.y as usize * TILE_COLUMNS + offset.x as usize, Sample { pixel, index })
                })
            });
            tracer.trace(job, samples, |at, value| {
                (sums[at], unreported) = (sums[at] + value, unreported + 1);
                if unreported == SAMPLES_PER_REPORT {
                    job.progress.advance(std::mem::take(&mut unreported));
                }
            });
            job.progress.advance(unreported);
            (sums, std::mem::take(tracer.traverser.counts()))
        };
        let bands = pixels.par_chunks_mut(TILE_ROWS * width).enumerate().with_max_len(1);
        total(bands.filter(|_| !job.progress.is_cancelled()).map(|(band, pixels)| {
            let (pixels, starts) = (Mutex::new(pixels), (0..width).into_par_iter().step_by(TILE_COLUMNS));
            total(starts.map_init(
                || PixelTracer::new(*self, job),
                |tracer, start| {
                    let (sums, counts) =
                        trace_tile(tracer, UVec2::new(start as u32, (band * TILE_ROWS) as u32));
                    let mut pixels = pixels.lock().unwrap_or_else(PoisonError::into_inner);
                    for (row, sums) in pixels.chunks_mut(width).zip(sums.chunks(TILE_COLUMNS)) {
                        for (pixel, sum) in row[start..].iter_mut().zip(sums) {
                            *pixel = (sum / job.samples.len() as f64).as_vec3().into();
                        }
                    }
                    counts
                },
            ))
        }))
    }

    pub fn cast(&self, rays: &[WorldRay]) -> Vec<Option<Hit>> {
        let mut answers = Vec::from_par_iter(rayon::iter::repeat_n(None, rays.len()));
        let cast_packet = |traverser: &mut Traverser<'_>,
                           (rays, answers): (&[WorldRay], &mut [Option<Hit>])| {
            let (packet, mut hits): (Vec<_>, _) =
                (rays.iter().copied().map(Spawned::from_nowhere).collect(), [None; LANES]);
            traverser.visible_hits(&packet, &mut hits);
            for ((ray, hit), answer) in rays.iter().zip(&hits).zip(answers) {
                *answer = hit.map(|hit| self.report(ray, &hit));
            }
        };
        rays.par_chunks(LANES)
            .zip(answers.par_chunks_mut(LANES))
            .for_each_init(|| Traverser::casting(*self), cast_packet);
        answers
    }

    /// What the user is told of a hit.
    pub fn report(&self, ray: &WorldRay, hit: &Intersection<'_>) -> Hit {
        Hit {
            t: hit.t,
            object: hit.object(),
            normal: hit.normal(ray).into(),
            location: hit
                .solid
                .and_then(|solid| self.scene.location(solid.interior.object, solid.interior.model_material)),
            face: hit.face(),
            material: hit.material() as u32,
        }
    }

    /// The object and the model's material at each point of the scene's one solid.
    pub fn locate(&self, points: &[DVec3]) -> Vec<Option<(u32, u32)>> {
        let locate = |trail: &mut Trail, &point: &DVec3| {
            self.scene
                .solid()?
                .interior_at(trail, point)
                .map(|interior| (interior.object, interior.model_material))
        };
        points.par_iter().map_init(Trail::default, locate).collect()
    }

    /// The length of each span that is in its cell, for a scene of `FlatUniverses`.
    pub fn chords(&self, spans: &[Span]) -> Vec<Option<f64>> {
        spans
            .par_iter()
            .map_init(Trail::default, |trail, span| Some(span.chord(self.scene.solid()?, trail)))
            .collect()
    }

    /// Adds the missing samples to some pixels.
    pub fn finish(&self, job: &Job, unfinished: &[Unfinished], pixels: &mut [[f32; 3]]) -> Counts {
        let width = job.region.width as usize;
        let trace = |tracer: &mut PixelTracer<'_>, &Unfinished { index, samples_done }: &Unfinished| {
            let pixel =
                UVec2::new(job.region.x + (index % width) as u32, job.region.y + (index / width) as u32);
            let mut sum = DVec3::ZERO;
            let samples = (samples_done..job.samples.len()).map(|index| ((), Sample { pixel, index }));
            tracer.trace(job, samples, |(), value| sum += value);
            (sum / job.samples.len() as f64, std::mem::take(tracer.traverser.counts()))
        };
        let results: Vec<(DVec3, Counts)> =
            unfinished.par_iter().map_init(|| PixelTracer::new(*self, job), trace).collect();
        for (pixel, (rest, _)) in unfinished.iter().zip(&results) {
            pixels[pixel.index] = (glam::Vec3::from(pixels[pixel.index]) + rest.as_vec3()).into();
        }
        total(results.into_par_iter().map(|(_, counts)| counts))
    }
}

/// The pixel that has this offset in a tile's order. That is the Z order, in which any 4, 16 or 64 make a square.
fn tile_order(offset: u32) -> UVec2 {
    let even_bits = |bits: u32| bits & 1 | bits >> 1 & 2 | bits >> 2 & 4;
    UVec2::new(even_bits(offset) + 8 * (offset / 64), even_bits(offset >> 1))
}

fn total(parts: impl ParallelIterator<Item = Counts>) -> Counts {
    parts.reduce(Counts::default, |mut sum, part| {
        sum += part;
        sum
    })
}
