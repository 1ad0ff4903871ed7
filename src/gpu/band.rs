//! A *band* is the part of a film that one buffer holds: a run of the scattered order. This is the host's view of its words.
//!
//! `shaders/kernels/accumulate.wgsl` describes a pixel's words.

use std::ops::Range;

use glam::{DVec3, UVec2, UVec3, Vec3};
use rayon::prelude::*;

use super::device::Gpu;
use super::dispatch::Undone;
use super::frame::BlockGrid;
use super::layout::{BLOCK_PIXELS, BLOCK_SIDE};
use crate::geometry::{WORD_BYTES, Word};
use crate::render::{Counts, Film, Job, Oracle, PixelTracer, Sample, Show, Strip, add_sample};

/// The counters lie three to a word.
const COUNT_WORDS: usize = Counts::NAMES.len().div_ceil(3);

pub fn pixel_words(job: &Job) -> usize {
    job.channels.count() + if job.count { COUNT_WORDS } else { 0 }
}

pub fn block_bytes(job: &Job) -> usize {
    BLOCK_PIXELS * pixel_words(job) * WORD_BYTES
}

/// The most pixels that one band of any window's film can have, with room to spare for partly filled blocks.
pub fn max_window_pixels(gpu: &Gpu, show: Show) -> f64 {
    // The variance needs the colour beside it.
    let words = if show == Show::Variance { 2 } else { 1 };
    let pixels = (gpu.max_binding_bytes() / (words * WORD_BYTES as u64)) as f64;
    pixels - 4.0 * f64::from(BLOCK_SIDE) * pixels.sqrt()
}

pub fn value_of(word: &Word) -> Vec3 {
    Vec3::from([word[0], word[1], word[2]].map(f32::from_bits))
}

/// A band is traced in *passes*, each of which adds a sample to every block, in the scattered order.
#[derive(Clone)]
pub struct Band<'a> {
    pub job: &'a Job,
    pub grid: BlockGrid,
    pub blocks: Range<u32>,
    pub stamp: u32,
    /// The number of samples that every block has been given.
    pub samples: usize,
    /// The blocks before this one have been given the next pass too.
    pub next: u32,
}

/// What the oracle did in place of the kernel.
#[derive(Clone, Copy, Default)]
pub struct Repair {
    pub pixels: Undone,
    pub samples: usize,
    pub counts: Counts,
}

impl std::ops::AddAssign for Repair {
    fn add_assign(&mut self, other: Self) {
        self.pixels += other.pixels;
        self.samples += other.samples;
        self.counts += other.counts;
    }
}

impl<'a> Band<'a> {
    pub fn new(job: &'a Job, grid: BlockGrid, blocks: Range<u32>, stamp: u32) -> Self {
        Self { job, grid, next: blocks.start, blocks, stamp, samples: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.blocks.len() * block_bytes(self.job)
    }

    pub fn is_whole(&self) -> bool {
        self.samples == self.job.samples.len()
    }

    /// How many passes have been given, with the share of this one.
    pub fn passes(&self) -> f64 {
        self.samples as f64 + f64::from(self.next - self.blocks.start) / self.blocks.len() as f64
    }

    /// Notes that the next `blocks` have been given so many more `samples`.
    pub fn advance(&mut self, blocks: u32, samples: usize) {
        self.next += blocks;
        if self.next == self.blocks.end {
            self.next = self.blocks.start;
            self.samples += samples;
        }
    }

    /// How many samples the pixels of a block should have by now.
    pub fn samples_of(&self, order_index: u32) -> usize {
        self.samples + usize::from(order_index < self.next)
    }

    /// The words of one block, among all the band's.
    pub fn words_of<'w>(&self, words: &'w [Word], order_index: u32) -> &'w [Word] {
        let size = BLOCK_PIXELS * pixel_words(self.job);
        &words[(order_index - self.blocks.start) as usize * size..][..size]
    }

    /// How many samples a pixel has. One that lacks the band's stamp was never written.
    fn samples_in(&self, pixel: &[Word]) -> usize {
        Some(pixel[0][3].wrapping_sub(self.stamp) as usize)
            .filter(|&done| done <= self.job.samples.len())
            .unwrap_or(0)
    }

    /// Where a pixel of the picture is in the job's region, if it is in it.
    pub fn in_region(&self, pixel: UVec2) -> Option<UVec2> {
        let region = self.job.region;
        Some(pixel.wrapping_sub(UVec2::new(region.x, region.y)))
            .filter(|at| at.x < region.width && at.y < region.height)
    }

    /// Whether any pixel has fewer samples than it should by now. `words` are those of the whole band.
    pub fn lacks_samples(&self, words: &[Word]) -> bool {
        self.blocks.clone().into_par_iter().any(|order_index| {
            let pixels = self.words_of(words, order_index).chunks_exact(pixel_words(self.job));
            pixels.zip(self.grid.pixels(order_index)).any(|(words, pixel)| {
                self.samples_in(words) < self.samples_of(order_index) && self.in_region(pixel).is_some()
            })
        })
    }

    /// Has the oracle trace whatever the pixels of some `blocks` lack. `words` are those of the whole band.
    pub fn catch_up(&self, oracle: Oracle<'_>, words: &mut [Word], blocks: Range<u32>) -> Repair {
        let size = BLOCK_PIXELS * pixel_words(self.job);
        let words = &mut words[(blocks.start - self.blocks.start) as usize * size..];
        let repairs = words.par_chunks_mut(size).zip(blocks).map_init(
            || PixelTracer::new(oracle, self.job),
            |tracer, (words, order_index)| self.catch_up_block(tracer, words, order_index),
        );
        repairs.reduce(Repair::default, |mut total, repair| {
            total += repair;
            total
        })
    }

    fn catch_up_block(&self, tracer: &mut PixelTracer<'_>, words: &mut [Word], order_index: u32) -> Repair {
        let (job, wanted) = (self.job, self.samples_of(order_index));
        let channels = job.channels.count();
        let mut lacking = Vec::new();
        let mut size = 0;
        for (words, pixel) in words.chunks_mut(pixel_words(job)).zip(self.grid.pixels(order_index)) {
            let done = self.samples_in(words);
            if self.in_region(pixel).is_some() {
                size += 1;
                if done < wanted {
                    lacking.push((words, pixel, done));
                }
            }
        }
        let mut sums = Vec::with_capacity(lacking.len() * channels);
        for (words, _, done) in &mut lacking {
            if *done == 0 {
                words.fill(Word::default());
            }
            sums.extend(words[..channels].iter().map(|word| value_of(word).as_dvec3()));
        }
        let samples = lacking.iter().enumerate().flat_map(|(at, &(_, pixel, done))| {
            (done..wanted).map(move |index| ((at * channels, index), Sample { pixel, index }))
        });
        let mut traced = 0;
        tracer.trace(job, samples, |(at, index), color, visible| {
            add_sample(job, &mut sums[at..at + channels], index, color, visible);
            traced += 1;
        });
        for ((words, ..), sums) in lacking.iter_mut().zip(sums.chunks(channels)) {
            for (word, sum) in words.iter_mut().zip(sums) {
                *word = bits_of(*sum).extend(self.stamp + wanted as u32).into();
            }
        }
        let counts = std::mem::take(tracer.traverser.counts());
        Repair { pixels: Undone::in_block(lacking.len(), size), samples: traced, counts }
    }

    /// Copies the pixels of a whole band to the film, and adds up their counts. None if any lacks a sample.
    pub fn store(&self, words: &[Word], film: &mut Film) -> Option<Counts> {
        let (job, stride) = (self.job, pixel_words(self.job));
        let first_rows = BLOCK_SIDE - job.region.y % BLOCK_SIDE;
        let store_strip = |(row, mut planes): (usize, Strip<'_>)| {
            let top = (row as u32 * BLOCK_SIDE + first_rows).saturating_sub(BLOCK_SIDE);
            let mut counts = Counts::default();
            for order_index in self.grid.order.indices_in_row(row as u32, self.blocks.clone()) {
                let pixels = self.words_of(words, order_index).chunks_exact(stride);
                for (words, pixel) in pixels.zip(self.grid.pixels(order_index)) {
                    let Some(at) = self.in_region(pixel) else { continue };
                    if self.samples_in(words) < job.samples.len() {
                        return None;
                    }
                    let index = (at.y - top) as usize * job.region.width as usize + at.x as usize;
                    planes
                        .iter_mut()
                        .zip(words)
                        .for_each(|(plane, word)| plane[index] = value_of(word).into());
                    if job.count {
                        let counted = words[planes.len()..].iter().flat_map(|word| &word[..3]);
                        counts
                            .counters()
                            .into_iter()
                            .zip(counted)
                            .for_each(|(sum, &part)| *sum += u64::from(part));
                    }
                }
            }
            Some(counts)
        };
        film.strips(first_rows as usize, BLOCK_SIDE as usize)
            .into_par_iter()
            .enumerate()
            .map(store_strip)
            .sum()
    }
}

fn bits_of(value: DVec3) -> UVec3 {
    value.as_vec3().to_array().map(f32::to_bits).into()
}
