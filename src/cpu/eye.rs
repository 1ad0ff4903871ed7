//! Finds the glass that the eye is in, such as the water of a tank.
//!
//! A ray that comes from far away to the eye enters and leaves glass as any other does, and arrives in the eye's media.
//! A sheet of glass has no inside, and a tank may lack a face, so several lines through the eye each have a vote.

use glam::{DVec2, DVec3};

use super::media::{Media, boundary};
use super::oracle::Oracle;
use super::site::Site;
use super::walk::Walker;
use crate::geometry::{WorldRay, random_direction};
use crate::request::Job;

const LINES: usize = 9;

/// A ray that has met this many surfaces looks no farther.
const MOST_SURFACES: usize = 1024;

impl Oracle<'_> {
    /// Their materials, innermost first. Parallel rays start apart, so for those it is the glass that they all start in.
    pub fn eye_materials<'j>(&self, job: &'j Job) -> &'j [u32] {
        job.eye_media.get_or_init(|| {
            if !self.scene.nests_glass {
                return Vec::new();
            }
            let size = DVec2::from(job.view.size.map(f64::from));
            let starts = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|corner| {
                let ray = job.view.ray(corner * size);
                ray.origin + ray.t_min * ray.direction
            });
            let mut walker = Walker::new(*self);
            let distinct = if starts[0] == starts[3] { &starts[..1] } else { &starts };
            distinct
                .iter()
                .map(|&start| media_at(&mut walker, start))
                .min_by_key(Vec::len)
                .unwrap_or_default()
        })
    }

    pub(super) fn eye_media(&self, job: &Job) -> Media {
        Media::of(self.eye_materials(job))
    }
}

/// A line is in all that either of its halves leaves, since endless glass may have a surface on one side only.
fn media_at(walker: &mut Walker<'_>, point: DVec3) -> Vec<u32> {
    if walker.oracle.scene.cuts.iter().any(|cut| cut.height(point) > 0.0) {
        return Vec::new();
    }
    let mut random = fastrand::Rng::with_seed(0);
    let mut votes: [Vec<u32>; LINES] = std::array::from_fn(|_| {
        let direction = random_direction(&mut random);
        let [ahead, behind] =
            [direction, -direction].map(|way| media_left(walker, WorldRay::new(point, way)));
        std::cmp::max_by_key(ahead, behind, Vec::len)
    });
    votes.sort_by_key(Vec::len);
    std::mem::take(&mut votes[LINES / 2])
}

/// The media that a ray leaves without having entered them. It goes straight through everything.
fn media_left(walker: &mut Walker<'_>, ray: WorldRay) -> Vec<u32> {
    let scene = walker.oracle.scene;
    let first = walker.first_surface(&ray);
    let hits = std::iter::successors(first, |hit| walker.first_surface(&WorldRay { t_min: hit.t, ..ray }));
    let glass: Vec<_> =
        hits.take(MOST_SURFACES).filter(|hit| scene.materials[hit.material()].is_transparent()).collect();
    let backward = glass.iter().rev();
    backward
        .fold(Media::AIR, |media, hit| boundary(scene, media, hit, !Site::new(&ray, hit).is_entering).beyond)
        .materials()
}
