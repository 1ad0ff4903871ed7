//! The ray from the eye through one sample of a pixel.

use fearless_simd::{Level, dispatch};
use glam::{DVec2, DVec3, UVec2};

use super::job::Job;
use crate::bvh::LANES;
use crate::geometry::WorldRay;
use crate::scene::View;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub pixel: UVec2,
    /// The index into the job's samples.
    pub index: usize,
}

/// The numbers of a packet's rays, each kind in an array.
#[derive(Default)]
struct EyeRays {
    points: [[f64; LANES]; 2],
    origins: [[f64; LANES]; 3],
    directions: [[f64; LANES]; 3],
    t_mins: [f64; LANES],
}

impl EyeRays {
    /// The compiler makes this loop a few of the processor's widest instructions.
    fn aim(&mut self, view: &View) {
        dispatch!(Level::new(), _simd => {
            let view = *view;
            let Self { points, origins, directions, t_mins } = self;
            for lane in 0..LANES {
                let ray = view.ray(DVec2::new(points[0][lane], points[1][lane]));
                [origins[0][lane], origins[1][lane], origins[2][lane]] = ray.origin.into();
                [directions[0][lane], directions[1][lane], directions[2][lane]] = ray.direction.into();
                t_mins[lane] = ray.t_min;
            }
        });
    }
}

/// Adds to `list` what `start` makes of each sample's ray and its place among the samples.
#[inline(always)]
pub fn eye_rays<T>(job: &Job, samples: &[Sample], list: &mut Vec<T>, start: impl Fn(WorldRay, u32) -> T) {
    let mut rays = EyeRays::default();
    for (packet, first) in samples.chunks(LANES).zip((0..).step_by(LANES)) {
        for (lane, sample) in packet.iter().enumerate() {
            let point = sample.pixel.as_dvec2() + job.samples[sample.index];
            [rays.points[0][lane], rays.points[1][lane]] = point.into();
        }
        rays.aim(&job.view);
        let vector = |[x, y, z]: &[[f64; LANES]; 3], lane: usize| DVec3::new(x[lane], y[lane], z[lane]);
        list.extend((0..packet.len()).map(|lane| {
            let origin = vector(&rays.origins, lane);
            let direction = vector(&rays.directions, lane);
            start(WorldRay { origin, direction, t_min: rays.t_mins[lane] }, first + lane as u32)
        }));
    }
}
