//! The film: all the channels of a job's pixels, from one pass.

use glam::DVec3;

use super::channel::{Channel, Channels};
use super::job::Job;
use super::visible::Visible;
use crate::util::error::Result;
use crate::util::memory::per_pixel;

/// One channel of every pixel, row by row from the top left.
pub type ChannelPixels = Vec<[f32; 3]>;

/// Some whole rows of a film: a slice for each of its channels.
pub type Strip<'a> = Vec<&'a mut [[f32; 3]]>;

pub struct Film {
    channels: Channels,
    width: usize,
    planes: Vec<ChannelPixels>,
}

impl Film {
    pub fn blank(job: &Job) -> Result<Self> {
        let size = [job.region.width, job.region.height];
        let planes = job.channels.iter().map(|_| per_pixel(size, std::iter::repeat([0.0; 3])));
        Ok(Self { channels: job.channels, width: size[0] as usize, planes: planes.collect::<Result<_>>()? })
    }

    /// Removes a channel's pixels. It is empty if the film does not have them.
    pub fn take(&mut self, channel: Channel) -> ChannelPixels {
        self.channels.index_of(channel).map_or_else(Vec::new, |index| std::mem::take(&mut self.planes[index]))
    }

    /// Parts the film into strips that threads can fill side by side. The first has `first_rows`, and the others `rows`.
    pub fn strips(&mut self, first_rows: usize, rows: usize) -> Vec<Strip<'_>> {
        let mut strips: Vec<Strip<'_>> = Vec::new();
        for plane in &mut self.planes {
            let first_pixels = plane.len().min(first_rows * self.width);
            let (first, rest) = plane.split_at_mut(first_pixels);
            for (index, part) in std::iter::once(first).chain(rest.chunks_mut(rows * self.width)).enumerate()
            {
                strips.resize_with(strips.len().max(index + 1), Vec::new);
                strips[index].push(part);
            }
        }
        strips
    }
}

/// Adds the sample with this `index` to a pixel that has all those before it. The kernel's twin is `accumulate.wgsl`.
///
/// Each sample adds its share of the mean, so a pixel is right once it has the last.
#[inline(always)]
pub fn add_sample(job: &Job, pixel: &mut [DVec3], index: usize, color: DVec3, visible: &Visible) {
    let count = job.samples.len() as f64;
    let weight = count.recip();
    if job.channels == Channels::COLOR {
        pixel[0] += weight * color;
        return;
    }
    let before = pixel[0];
    for (channel, sum) in job.channels.iter().zip(pixel) {
        match channel {
            Channel::Color => *sum += weight * color,
            Channel::Albedo => *sum += weight * visible.albedo,
            Channel::Background => *sum += weight * visible.background,
            Channel::Normal if index == 0 => *sum = visible.normal,
            Channel::Depth if index == 0 => *sum = DVec3::splat(visible.depth),
            Channel::Id if index == 0 => *sum = DVec3::splat(visible.id),
            Channel::Variance if index > 0 => {
                // Welford: after k samples, x adds (x − their mean)² k / (k + 1) to the sum of squared deviations.
                let k = index as f64;
                let deviation = color - before * (count / k);
                *sum += deviation * deviation * (k / ((k + 1.0) * count * (count - 1.0)));
            }
            _ => (),
        }
    }
}
