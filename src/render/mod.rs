//! The oracle, which is also the renderer where there is no GPU.
//!
//! It works in f64 from the `Scene`, never from the GPU's buffers, so the two share no packing
//! mistakes. The files that trace have twins in `shaders/render/`.

mod attenuation;
mod branch;
mod bsdf;
mod camera;
mod channel;
mod coherence;
mod counts;
mod depth;
mod escaped;
mod eye;
mod film;
mod grid_lines;
mod hits;
mod instructions;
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
mod probe;
mod ray_tree;
mod sampler;
mod shadow_rays;
mod texture;
mod texture_filter;
mod traverse;
mod visible;

use std::sync::{Mutex, PoisonError};

use glam::{DVec3, UVec2};
use rayon::prelude::*;

use crate::bvh::LANES;
use crate::csg::{Rows, Span, Trail};
use crate::geometry::WorldRay;
pub use branch::MOST_FORKS;
pub use camera::Sample;
pub use channel::{Channel, Channels};
pub use counts::Counts;
pub use film::{ChannelPixels, Film, Strip, add_sample};
pub use hits::{Hit, Location, Ray, checked_min_distance, checked_point};
use interaction::Spawned;
pub use intersection::Intersection;
pub use job::{Detail, Job, Perturbation, depth_range};
pub use options::{CAMERA, RenderOptions, Show};
pub use oracle::Oracle;
pub use pixel::PixelTracer;
pub use probe::{PROBE_SIZE, probed_rays};
pub use ray_tree::{RayRole, RayTree, TreeRay};
pub use traverse::Traverser;

/// A task is a tile: large enough to hide the cost of starting one, small enough to share work evenly.
const TILE_ROWS: usize = 8;
const TILE_COLUMNS: usize = 64;

/// All cores add to one count of progress, so each does so seldom.
const SAMPLES_PER_REPORT: u64 = 512;

/// The cell and the model's material at a point.
pub type CellAt = Option<(u32, u32)>;

impl Oracle<'_> {
    /// Fills the film, on every core. If the job is cancelled, the film is of no use.
    pub fn render(&self, job: &Job, film: &mut Film) -> Counts {
        job.progress.start(job.sample_count());
        let width = job.region.width as usize;
        let channels = job.channels.count();
        let strips = film.strips(TILE_ROWS, TILE_ROWS).into_par_iter().enumerate().with_max_len(1);
        let render_strip = |(strip, planes): (usize, Strip<'_>)| {
            let planes = Mutex::new(planes);
            let render_tile = |(tracer, sums): &mut (PixelTracer<'_>, Vec<DVec3>), start: usize| {
                trace_tile(tracer, job, UVec2::new(start as u32, (strip * TILE_ROWS) as u32), sums);
                let mut planes = planes.lock().unwrap_or_else(PoisonError::into_inner);
                for (channel, plane) in planes.iter_mut().enumerate() {
                    for (row, sums) in plane.chunks_mut(width).zip(sums.chunks(TILE_COLUMNS * channels)) {
                        for (pixel, sums) in row[start..].iter_mut().zip(sums.chunks_exact(channels)) {
                            *pixel = sums[channel].as_vec3().into();
                        }
                    }
                }
                std::mem::take(tracer.traverser.counts())
            };
            let starts = (0..width).into_par_iter().step_by(TILE_COLUMNS);
            starts.map_init(|| (PixelTracer::new(*self, job), Vec::new()), render_tile).sum::<Counts>()
        };
        strips.filter(|_| !job.progress.is_cancelled()).map(render_strip).sum()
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
    pub fn locate(&self, points: &[DVec3]) -> Vec<CellAt> {
        let locate = |trail: &mut Trail, &point: &DVec3| {
            self.scene
                .solid()?
                .interior_at(trail, point)
                .map(|interior| (interior.object, interior.model_material))
        };
        points.par_iter().map_init(Trail::default, locate).collect()
    }

    /// Sets each of the `answers` to what `convert` makes of the cell at that point of a slice.
    pub fn locate_rows<T: Copy + Send>(
        &self,
        rows: &Rows,
        convert: impl Fn(CellAt) -> T + Sync,
        answers: &mut [T],
    ) {
        let Rows { ref starts, direction, step, columns } = *rows;
        let Some(solid) = self.scene.solid() else { return };
        // A row is one ray, so a run of points in one cell costs one step.
        answers.par_chunks_mut(columns).zip(starts).for_each_init(Trail::default, |trail, (row, &start)| {
            let mut link = solid.start(trail, start - solid.anchor, direction, 0.0);
            let mut column = 0;
            while column < columns {
                let end = ((trail.nearest().until / step).ceil() as usize).clamp(column + 1, columns);
                row[column..end].fill(convert(
                    solid.interior(link).map(|interior| (interior.object, interior.model_material)),
                ));
                column = end;
                link = solid.skip_to(trail, end as f64 * step).unwrap_or(link);
            }
        });
    }

    /// The length of each span that is in its cell, for a scene of `FlatUniverses`.
    pub fn chords(&self, spans: &[Span]) -> Vec<f64> {
        spans
            .par_iter()
            .map_init(Trail::default, |trail, span| {
                self.scene.solid().map_or(0.0, |solid| span.chord(solid, trail))
            })
            .collect()
    }
}

/// Sets `sums` to the channels of each pixel, row by row, of the tile that has this `corner` in the region.
fn trace_tile(tracer: &mut PixelTracer<'_>, job: &Job, corner: UVec2, sums: &mut Vec<DVec3>) {
    let channels = job.channels.count();
    sums.clear();
    sums.resize(TILE_ROWS * TILE_COLUMNS * channels, DVec3::ZERO);
    let size = UVec2::new(job.region.width, job.region.height);
    let offsets = (0..(TILE_ROWS * TILE_COLUMNS) as u32).map(tile_order);
    let samples = offsets.filter(|&offset| (corner + offset).cmplt(size).all()).flat_map(|offset| {
        let pixel = UVec2::new(job.region.x, job.region.y) + corner + offset;
        let at = (offset.y as usize * TILE_COLUMNS + offset.x as usize) * channels;
        (0..job.samples.len()).map(move |index| ((at, index), Sample { pixel, index }))
    });
    let mut unreported = 0;
    tracer.trace(job, samples, |(at, index), color, visible| {
        add_sample(job, &mut sums[at..at + channels], index, color, visible);
        unreported += 1;
        if unreported == SAMPLES_PER_REPORT {
            job.progress.advance(std::mem::take(&mut unreported));
        }
    });
    job.progress.advance(unreported);
}

/// The pixel that has this offset in a row of 8x8 blocks. A block goes in Z order, in which any 4, 16 or 64 make a square.
#[inline]
pub fn tile_order(offset: u32) -> UVec2 {
    let even_bits = |bits: u32| bits & 1 | bits >> 1 & 2 | bits >> 2 & 4;
    UVec2::new(even_bits(offset) + 8 * (offset / 64), even_bits(offset >> 1))
}
