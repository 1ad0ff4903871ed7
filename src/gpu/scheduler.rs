//! Feeds a device, a tile at a time, for pictures, the window and queries.
//!
//! `poll` never blocks, so an event loop can drive it. A native caller blocks between polls, in `step` or `finish`.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::task::Poll;
use std::time::Instant;

use super::buffers::{Buffers, Lease};
use super::device::Gpu;
use super::load::Load;
use super::pace::{Pace, Patience};
use super::reading::Reading;
use super::recording::Recording;
use super::stopwatch::Stopwatch;
use crate::util::error::Result;

/// One tile is queued behind the one that runs, so that the device is not idle while the host reads results.
const MAX_RUNNING: usize = 2;

/// What a scheduler feeds to the device.
pub trait Work {
    /// Records the next tile, of no more than `blocks` if it can. None if there is none, or none until more results are taken.
    fn record(&mut self, recording: &mut Recording<'_>, blocks: u32) -> Result<Option<Tile>>;

    /// Takes the results of the earliest tile that has some and has not been taken.
    fn take(&mut self, results: &[u8], buffers: &mut Buffers) -> Result<()>;
}

/// One submission.
pub struct Tile {
    /// How many blocks it traces. A block counts once for each sample.
    pub blocks: u32,
    /// What is to be read back after it.
    pub results: Option<Lease>,
}

struct Running {
    blocks: u32,
    reading: Option<Reading>,
    submission: wgpu::SubmissionIndex,
    submitted: Instant,
    /// When the host learnt that it was done.
    ended: Arc<OnceLock<Instant>>,
}

pub struct Scheduler {
    gpu: Gpu,
    /// Only a benchmark has a stopwatch.
    pub stopwatch: Option<Stopwatch>,
    /// How often a caller has blocked on the device.
    pub waits: u64,
    buffers: Buffers,
    pace: Pace,
    last_load: Option<Load>,
    running: VecDeque<Running>,
    /// When the last tile ended, and so any that was queued behind it began.
    last_end: Instant,
}

impl Scheduler {
    pub fn new(gpu: &Gpu, patience: Patience) -> Self {
        Self {
            gpu: gpu.clone(),
            stopwatch: None,
            waits: 0,
            buffers: Buffers::new(gpu),
            pace: Pace::new(patience),
            last_load: None,
            running: VecDeque::new(),
            last_end: Instant::now(),
        }
    }

    /// Prepares for new work. It goes on at the last work's pace if the two loads are alike.
    pub fn begin(&mut self, load: Load) {
        match self.last_load.take().filter(|last| load.resembles(last)) {
            Some(last) => self.pace.resume(last.blocks),
            None => self.pace.restart(),
        }
        self.last_load = Some(load);
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    /// Takes the results that are ready, and submits what the device has room for. It is ready once the work is done.
    pub fn poll(&mut self, work: &mut impl Work) -> Result<Poll<()>> {
        self.gpu.poll()?;
        // The device gets its next tile before the host turns to the results of the last.
        let ended = self.retire();
        self.submit(work)?;
        if self.deliver(ended, work)? {
            self.submit(work)?;
        }
        Ok(if self.is_idle() { Poll::Ready(()) } else { Poll::Pending })
    }

    /// Does all the work, and blocks until it is done.
    pub fn finish(&mut self, work: &mut impl Work) -> Result<()> {
        let mut run = || {
            while self.poll(work)?.is_pending() {
                self.wait()?;
            }
            Ok(())
        };
        run().inspect_err(|_| self.abandon())
    }

    /// Blocks until one more tile is done, and takes its results.
    pub fn step(&mut self, work: &mut impl Work) -> Result<()> {
        self.submit(work)?;
        self.wait()?;
        let ended = self.retire();
        self.deliver(ended, work).map(drop)
    }

    /// Gives up the work. The device is left idle, since some drivers crash if the process ends while they work.
    pub fn abandon(&mut self) {
        if let Some(last) = std::mem::take(&mut self.running).pop_back() {
            // A failure is kept by the device, and its next use reports it.
            let _ = self.gpu.wait(last.submission);
        }
    }

    /// The device's own seconds since this was last asked, if there is a stopwatch and it works.
    pub fn device_seconds(&mut self) -> Result<Option<f64>> {
        self.stopwatch.as_mut().map_or(Ok(None), |stopwatch| stopwatch.take(&self.gpu, &mut self.buffers))
    }

    fn wait(&mut self) -> Result<()> {
        let Some(first) = self.running.front().filter(|first| first.ended.get().is_none()) else {
            return Ok(());
        };
        self.waits += 1;
        self.gpu.wait(first.submission.clone())
    }

    /// While tiles still grow, each is worth the wait for the time of the last.
    fn submit(&mut self, work: &mut impl Work) -> Result<()> {
        while self.is_idle() || (self.running.len() < MAX_RUNNING && self.pace.is_steady()) {
            let Self { gpu, buffers, stopwatch, .. } = self;
            let mut recording = Recording::new(gpu, buffers, stopwatch.as_mut());
            let Some(Tile { blocks, results }) = work.record(&mut recording, self.pace.tile_blocks())? else {
                break;
            };
            let mut encoder = recording.into_encoder();
            let reading = results.map(|results| Reading::record(&mut encoder, buffers, &results));
            let commands = encoder.finish();

            let ended = Arc::new(OnceLock::new());
            let mark = Arc::clone(&ended);
            let on_end = move || _ = mark.set(Instant::now());
            let submitted = Instant::now();
            let submission = gpu.submit([commands]);
            match &reading {
                Some(reading) => reading.start(on_end),
                None => gpu.queue.on_submitted_work_done(on_end),
            }
            self.running.push_back(Running { blocks, reading, submission, submitted, ended });
            gpu.check()?;
        }
        Ok(())
    }

    /// Times the tiles that have ended, and returns their readings. Tiles that were seen to end together are timed as one.
    fn retire(&mut self) -> Vec<Reading> {
        let count = self.running.iter().take_while(|tile| tile.ended.get().is_some()).count();
        let tiles = Vec::from_iter(self.running.drain(..count));
        if let (Some(first), Some(&end)) = (tiles.first(), tiles.last().and_then(|last| last.ended.get())) {
            let blocks = tiles.iter().map(|tile| tile.blocks).sum();
            let start = first.submitted.max(std::mem::replace(&mut self.last_end, end));
            if blocks > 0 {
                self.pace.record(blocks, end - start, end - first.submitted);
            }
        }
        tiles.into_iter().filter_map(|tile| tile.reading).collect()
    }

    /// Returns whether there were any results.
    fn deliver(&mut self, readings: Vec<Reading>, work: &mut impl Work) -> Result<bool> {
        let has_any = !readings.is_empty();
        for reading in readings {
            reading.with(&self.gpu, &mut self.buffers, |results, buffers| work.take(results, buffers))?;
        }
        Ok(has_any)
    }
}

impl Drop for Scheduler {
    fn drop(&mut self) {
        self.abandon();
    }
}
