//! The work of tracing a film and showing it on a screen, at its end or as it refines.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use super::band::{Band, block_bytes};
use super::buffers::Buffers;
use super::device::Gpu;
use super::dispatch::Kernel;
use super::exposure::{DeviceBand, Exposure};
use super::recording::Recording;
use super::scheduler::{Tile, Work};
use super::screen::{DeviceScreen, HostScreen};
use crate::geometry::Word;
use crate::render::{Job, Oracle};
use crate::util::error::Result;

/// A device that skips the same work this often is given up.
const MAX_ATTEMPTS: usize = 3;

/// A picture that refines is shown this often.
const SHOW_INTERVAL: Duration = Duration::from_millis(200);

pub enum Screen {
    Device(DeviceScreen),
    Host(Box<HostScreen>),
}

/// What a screen shows of a film.
#[derive(Clone, Copy)]
pub struct Shown {
    /// How many passes have been traced, with the share of this one.
    pub passes: f64,
    pub at: Instant,
}

impl Shown {
    pub fn nothing() -> Self {
        Self { passes: 0.0, at: Instant::now() }
    }

    pub fn all_of(band: &Band<'_>) -> Self {
        Self { passes: band.passes(), at: Instant::now() }
    }

    /// A picture that refines is shown after its first pass, after its last, and now and then.
    pub fn is_outdated_by(&self, band: &Band<'_>) -> bool {
        band.is_whole() || (self.passes < 1.0 && band.samples > 0) || self.at.elapsed() > SHOW_INTERVAL
    }
}

/// What the work does next. It traces nothing while a band is being shown, so the oracle can mend the band if need be.
enum Stage {
    Tracing,
    /// The device paints its screen, and will say whether any pixel lacked a sample.
    Painting,
    /// Some pixel did, so the band must come to the host.
    Lacking,
    Fetching,
    /// The oracle has made these words whole, and they must go back to the device.
    Mended(Vec<Word>),
}

pub struct ScreenWork<'a> {
    exposure: Exposure<'a>,
    oracle: Oracle<'a>,
    gpu: Gpu,
    screen: Screen,
    /// A picture that is shown as it refines is one band.
    is_progressive: bool,
    target: Option<DeviceBand<'a>>,
    stage: Stage,
    attempts: usize,
    pub shown: Shown,
    /// How many samples the oracle has traced in place of the kernel.
    pub cpu_samples: usize,
}

impl<'a> ScreenWork<'a> {
    pub fn new(
        kernel: Kernel,
        oracle: Oracle<'a>,
        job: &'a Job,
        screen: Screen,
        is_progressive: bool,
    ) -> Self {
        Self {
            gpu: kernel.gpu.clone(),
            exposure: Exposure::new(kernel, job, is_progressive),
            oracle,
            screen,
            is_progressive,
            target: None,
            stage: Stage::Tracing,
            attempts: 0,
            shown: Shown::nothing(),
            cpu_samples: 0,
        }
    }

    /// How many passes of this band have been submitted, with the share of this one.
    pub fn passes(&self) -> f64 {
        self.target.as_ref().map_or(self.shown.passes, |target| target.band.passes())
    }

    fn on_shown(&mut self, buffers: &mut Buffers) {
        self.attempts = 0;
        self.shown = self.target.as_ref().map_or(self.shown, |target| Shown::all_of(&target.band));
        if let Some(target) = self.target.take_if(|target| target.band.is_whole()) {
            self.stage = Stage::Tracing;
            buffers.give_back(target.film);
        }
    }
}

impl Work for ScreenWork<'_> {
    fn record(&mut self, recording: &mut Recording<'_>, blocks: u32) -> Result<Option<Tile>> {
        if self.target.is_none() && self.exposure.has_more_bands() {
            let most = recording.buffers.max_blocks(block_bytes(self.exposure.job));
            self.target =
                Some(self.exposure.next_band(recording, if self.is_progressive { u32::MAX } else { most }));
        }
        let Some(target) = &mut self.target else { return Ok(None) };
        let mut traced = 0;
        match &self.stage {
            Stage::Painting | Stage::Fetching => return Ok(None),
            Stage::Lacking => {
                self.stage = Stage::Fetching;
                return Ok(Some(Tile { blocks: 0, results: Some(target.film.clone()) }));
            }
            Stage::Mended(words) => {
                recording.gpu.queue.write_buffer(&target.film.buffer, 0, bytemuck::cast_slice(words));
                if matches!(self.screen, Screen::Host(_)) {
                    self.stage = Stage::Tracing;
                    return Ok(Some(Tile { blocks: 0, results: None }));
                }
            }
            Stage::Tracing => {
                traced = self.exposure.trace(recording, target, blocks)?;
                let is_due = target.band.is_whole()
                    || (self.is_progressive && self.shown.is_outdated_by(&target.band));
                if !is_due {
                    return Ok(Some(Tile { blocks: traced, results: None }));
                }
            }
        }
        let results;
        (self.stage, results) = match &self.screen {
            Screen::Device(screen) => (Stage::Painting, screen.paint(recording, target)),
            Screen::Host(_) => (Stage::Fetching, target.film.clone()),
        };
        Ok(Some(Tile { blocks: traced, results: Some(results) }))
    }

    fn take(&mut self, results: &[u8], buffers: &mut Buffers) -> Result<()> {
        let Some(DeviceBand { band, .. }) = &self.target else { return Ok(()) };
        if matches!(std::mem::replace(&mut self.stage, Stage::Tracing), Stage::Painting) {
            if DeviceScreen::is_painted(results) {
                self.on_shown(buffers);
                return Ok(());
            }
            self.stage = Stage::Lacking;
            self.attempts += 1;
            return if self.attempts < MAX_ATTEMPTS {
                Ok(())
            } else {
                Err(self.gpu.fail("it keeps skipping work"))
            };
        }
        let mut words = Cow::Borrowed(bytemuck::cast_slice(results));
        if band.lacks_samples(&words) {
            self.cpu_samples += band.catch_up(self.oracle, words.to_mut(), band.blocks.clone()).samples;
        }
        band.job.progress.fail_if_cancelled()?;
        match &mut self.screen {
            Screen::Device(_) => self.stage = Stage::Mended(words.into_owned()),
            Screen::Host(screen) => {
                screen.paint(band, &words);
                if let Cow::Owned(words) = words {
                    self.stage = Stage::Mended(words);
                }
                self.on_shown(buffers);
            }
        }
        Ok(())
    }
}
