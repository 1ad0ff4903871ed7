//! Finds the glass that the eye is in, such as the water of a tank.
//!
//! A ray that comes from far away to the eye enters and leaves glass as any other does, and arrives in the eye's media.
//! A sheet of glass has no inside, and a tank may lack a face, so several lines through the eye each have a vote.
//! Nearly all must agree, or a pane beside the eye would count. Fewer are enough in a pool: under a sheet, and walled in.

use glam::{DVec2, DVec3, UVec2};

use super::interaction::SurfaceInteraction;
use super::job::Job;
use super::media::{Media, boundary};
use super::oracle::Oracle;
use super::traverse::Traverser;
use crate::geometry::{Bounds, TINY, WorldRay, random_direction};

const LINES: usize = 32;

/// A vote among the lines says which glass the eye is in. These are how many may find less glass, in the open and in a pool.
const DISSENT: usize = LINES / 10;
const POOL_DISSENT: usize = 3 * LINES / 4;

/// A ray that has met this many surfaces looks no farther.
const MOST_SURFACES: usize = 1024;

impl Oracle<'_> {
    /// The materials of the glass that the eye is in, innermost first. Parallel rays start at many points, so for those it is
    /// the glass that most start in.
    pub fn eye_materials<'j>(&self, job: &'j Job) -> &'j [u32] {
        job.eye_media.get_or_init(|| {
            if !self.scene.objects.nests_glass {
                return Vec::new();
            }
            let size = DVec2::from(job.view.size.map(f64::from));
            let spots =
                [[1, 1], [1, 3], [2, 2], [3, 1], [3, 3]].map(|spot| UVec2::from(spot).as_dvec2() / 4.0);
            let starts = spots.map(|spot| {
                let ray = job.view.ray(spot * size);
                ray.origin + ray.t_min * ray.direction
            });
            let mut traverser = Traverser::new(*self);
            let distinct = if starts[0] == starts[4] { &starts[..1] } else { &starts };
            let votes = distinct.iter().map(|&start| media_at(&mut traverser, start, job.zenith));
            elected(votes.collect(), distinct.len() / 2)
        })
    }

    pub(super) fn eye_media(&self, job: &Job) -> Media {
        Media::of(self.eye_materials(job))
    }
}

/// A line is in all that either of its halves leaves, since endless glass may have a surface on one side only.
fn media_at(traverser: &mut Traverser<'_>, point: DVec3, zenith: DVec3) -> Vec<u32> {
    if traverser.oracle.scene.presentation.cuts.iter().any(|cut| cut.height(point) > 0.0) {
        return Vec::new();
    }
    let mut random = fastrand::Rng::with_seed(0);
    let directions: [DVec3; LINES] = std::array::from_fn(|_| random_direction(&mut random));
    // Outside the box of all glass the vote is known without tracing, unless the eye is under that box or all but touches it.
    let misses_glass = |direction| misses(traverser.oracle.scene.objects.glass_bounds, point, direction);
    let dissent =
        directions.iter().filter(|&&direction| misses_glass(direction) && misses_glass(-direction)).count();
    if misses_glass(zenith) && dissent > DISSENT {
        return Vec::new();
    }
    let mut is_pool = !way_out(traverser, WorldRay::new(point, zenith)).left.is_empty();
    let vote = |direction: DVec3| {
        let [ahead, behind] =
            [direction, -direction].map(|way| way_out(traverser, WorldRay::new(point, way)));
        is_pool &= [&ahead, &behind].iter().all(|way| way.is_walled || !way.left.is_empty());
        std::cmp::max_by_key(ahead.left, behind.left, Vec::len)
    };
    let votes = directions.map(vote).into();
    elected(votes, if is_pool { POOL_DISSENT } else { DISSENT })
}

/// The slab test, for a half-line from `point`.
fn misses(bounds: Bounds, point: DVec3, direction: DVec3) -> bool {
    let direction = direction.abs().max(DVec3::splat(TINY)).copysign(direction);
    let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - point) / direction);
    a.min(b).max_element().max(0.0) > a.max(b).min_element()
}

/// The most media that all the votes but `dissent` reach.
fn elected(mut votes: Vec<Vec<u32>>, dissent: usize) -> Vec<u32> {
    votes.sort_by_key(Vec::len);
    votes.swap_remove(dissent)
}

/// What a ray finds as it goes straight through everything.
struct WayOut {
    /// The media that it leaves without having entered them.
    left: Vec<u32>,
    /// Whether it meets any surface that is not glass.
    is_walled: bool,
}

fn way_out(traverser: &mut Traverser<'_>, ray: WorldRay) -> WayOut {
    let scene = traverser.oracle.scene;
    let first = traverser.first_surface(&ray);
    let hits = std::iter::successors(first, |hit| traverser.first_surface(&WorldRay { t_min: hit.t, ..ray }));
    let (glass, walls): (Vec<_>, Vec<_>) =
        hits.take(MOST_SURFACES).partition(|hit| scene.objects.materials[hit.material()].is_transparent());
    let enter =
        |media, hit| boundary(scene, media, hit, !SurfaceInteraction::new(&ray, hit).is_entering).beyond;
    WayOut { left: glass.iter().rev().fold(Media::AIR, enter).materials(), is_walled: !walls.is_empty() }
}
