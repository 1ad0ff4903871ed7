//! What an integrator is given, and what it must supply.

use glam::DVec3;

use crate::geometry::WorldRay;
use crate::render::camera::Sample;
use crate::render::intersection::Intersection;
use crate::render::job::Job;
use crate::render::traverse::Traverser;
use crate::render::visible::Visible;

/// This many samples are enough to fill the packets of a second bounce, and few enough for the cache.
pub const USUAL_BATCH_SIZE: usize = 128;

/// Samples that are traced together, so that their rays fill packets.
pub struct SampleBatch<'b, 'a> {
    pub job: &'b Job,
    pub samples: &'b [Sample],
    /// Each sample's index in the sampler's sequence. It is empty unless the job is random.
    pub sample_indices: &'b [u32],
    /// The integrator reports here what each sample sees before any bounce. It is empty if the film has only colour.
    pub visible: &'b mut [Visible],
    /// `verify` asks here for every surface that was shaded, with its ray.
    pub log: Option<&'b mut Vec<(WorldRay, Intersection<'a>)>>,
}

/// An integrator on the CPU. It keeps its buffers from one batch to the next.
pub trait Integrate {
    /// How many samples it wants at once.
    fn batch_size(&self) -> usize {
        USUAL_BATCH_SIZE
    }

    /// Sets the `light` that comes back along each sample's eye ray.
    fn radiance<'a>(
        &mut self,
        traverser: &mut Traverser<'a>,
        batch: SampleBatch<'_, 'a>,
        light: &mut [DVec3],
    );
}
