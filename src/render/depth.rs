//! Finds out whether a picture has black where rays ran out of a stated depth in glass.

use glam::{DVec3, UVec2};

use super::camera::Sample;
use super::channel::Channel;
use super::job::Job;
use super::options::Show;
use super::oracle::Oracle;
use super::pixel::PixelTracer;
use crate::scene::{RenderSettings, SceneMaterial};

/// At most this many pixels are tried each way.
const TRIED: UVec2 = UVec2::new(96, 54);

/// A pixel is black below this, and was so for lack of depth if more depth makes it `BRIGHTENING` times as much.
const BLACK: f64 = 0.01;
const BRIGHTENING: f64 = 5.0;

/// Fewer such pixels than this share of those tried go unnoticed.
const LEAST_SHARE: f64 = 1.0 / 2000.0;

impl Oracle<'_> {
    /// A greater depth that would light those pixels, if there are any. Someone who asks for depth 1 knows.
    pub fn depth_needed(&self, job: &Job) -> Option<u32> {
        if job.show == Show::Cost
            || !job.channels.has(Channel::Color)
            || !job.integrator_has(|properties| properties.forks)
            || job.follows_glass
            || job.depth == 1
            || !self.scene.objects.materials.iter().any(SceneMaterial::is_transparent)
        {
            return None;
        }
        let grid = UVec2::new(job.region.width, job.region.height).min(TRIED);
        let darker = |pixels: &[UVec2], depth: u32, limit: f64| {
            let (job, mut dark) = (Job { depth, count: false, ..job.clone() }, Vec::new());
            let samples = pixels.iter().map(|&pixel| (pixel, Sample { pixel, index: 0 }));
            PixelTracer::new(*self, &job).trace(&job, samples, |pixel, light: DVec3, _| {
                dark.extend((light.max_element() < limit).then_some(pixel))
            });
            dark
        };
        let black = darker(&job.grid_pixels(grid), job.depth, BLACK);
        let lit_at = |depth: u32| black.len() - darker(&black, depth, BRIGHTENING * BLACK).len();
        let [deeper, deepest] = [2, 4].map(|factor| (factor * job.depth).min(RenderSettings::MAX_DEPTH));
        let lit = Some(lit_at(deepest))
            .filter(|&lit| lit as f64 > LEAST_SHARE * f64::from(grid.element_product()))?;
        Some(if 10 * lit_at(deeper) >= 9 * lit { deeper } else { deepest })
    }
}
