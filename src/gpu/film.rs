//! The work of tracing a film on the device and bringing it to the host. One band is read back while the next is traced.

use std::collections::VecDeque;

use super::band::{Repair, block_bytes};
use super::buffers::Buffers;
use super::dispatch::Kernel;
use super::exposure::{DeviceBand, Exposure};
use super::recording::Recording;
use super::scheduler::{Tile, Work};
use crate::geometry::Word;
use crate::render::{Counts, Film, Job, Oracle};
use crate::util::error::Result;

pub struct FilmWork<'a> {
    exposure: Exposure<'a>,
    oracle: Oracle<'a>,
    film: &'a mut Film,
    tracing: Option<DeviceBand<'a>>,
    /// The bands that are whole, and on their way to the host.
    returning: VecDeque<DeviceBand<'a>>,
    /// The kernel's own counts.
    pub counts: Counts,
    pub repair: Repair,
}

impl<'a> FilmWork<'a> {
    pub fn new(kernel: Kernel, oracle: Oracle<'a>, job: &'a Job, film: &'a mut Film) -> Self {
        Self {
            exposure: Exposure::new(kernel, job, false),
            oracle,
            film,
            tracing: None,
            returning: VecDeque::new(),
            counts: Counts::default(),
            repair: Repair::default(),
        }
    }
}

impl Work for FilmWork<'_> {
    fn record(&mut self, recording: &mut Recording<'_>, blocks: u32) -> Result<Option<Tile>> {
        let job = self.exposure.job;
        let mut target = match self.tracing.take() {
            Some(target) => target,
            None if self.exposure.has_more_bands() => {
                let most = recording.buffers.max_blocks(block_bytes(job));
                // With one sample, each tile is a band, and is read back at once.
                self.exposure
                    .next_band(recording, if job.samples.len() == 1 { most.min(blocks) } else { most })
            }
            None => return Ok(None),
        };
        let blocks = self.exposure.trace(recording, &mut target, blocks)?;
        let results = target.band.is_whole().then(|| target.film.clone());
        if target.band.is_whole() {
            self.returning.push_back(target);
        } else {
            self.tracing = Some(target);
        }
        Ok(Some(Tile { blocks, results }))
    }

    fn take(&mut self, results: &[u8], buffers: &mut Buffers) -> Result<()> {
        let Some(DeviceBand { band, film }) = self.returning.pop_front() else { return Ok(()) };
        let words: &[Word] = bytemuck::cast_slice(results);
        let counts = band.store(words, self.film).or_else(|| {
            let mut words = words.to_vec();
            self.repair += band.catch_up(self.oracle, &mut words, band.blocks.clone());
            band.store(&words, self.film)
        });
        self.counts += counts.unwrap_or_default();
        buffers.give_back(film);
        band.job.progress.fail_if_cancelled()
    }
}
