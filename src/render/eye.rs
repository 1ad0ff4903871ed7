//! Finds the glass that the eye is in, such as the water of a tank.
//!
//! A ray that comes from far away to the eye enters and leaves glass as any other does, and arrives in the eye's media.
//! A sheet of glass has no inside, and a tank may lack a face, so several lines through the eye each have a vote.
//! Nearly all must agree, or a pane beside the eye would count. Fewer are enough in a pool: under a sheet, and walled in.
//!
//! Parallel rays start on a plane, and so do rays that are clipped at `hither`. The view is *split* if that plane lies in several
//! media, as when half of it is under water. Each ray then finds its own, by coming down from a *ceiling* above the scene.

use glam::{DVec2, DVec3, UVec2};

use super::interaction::{Spawned, SurfaceInteraction};
use super::intersection::Intersection;
use super::job::Job;
use super::media::{EyeMedia, Media, boundary};
use super::oracle::Oracle;
use super::traverse::Traverser;
use crate::geometry::{Bounds, TINY, WorldRay, random_direction};
use crate::scene::Scene;

const LINES: usize = 32;

/// A vote among the lines says which glass the eye is in. These are how many may find less glass, in the open and in a pool.
const DISSENT: usize = LINES / 10;
const POOL_DISSENT: usize = 3 * LINES / 4;

/// A ray that has met this many surfaces looks no farther.
const MOST_SURFACES: usize = 1024;

/// A grid of this many cells a side is laid over the picture, to find out whether the view is split.
const CELLS: u32 = 16;

/// A medium that a set of rays seems to start in is put to the vote at this many of their starts.
const SPOTS: usize = 5;

/// A ray does not hit a surface that it starts on, so its medium is the one this share of the picture's height farther on.
const START_MARGIN: f64 = 5e-5;

impl Oracle<'_> {
    pub fn eye_media<'j>(&self, job: &'j Job) -> &'j EyeMedia {
        job.eye_media.get_or_init(|| {
            if !self.scene.objects.nests_glass {
                return EyeMedia { media: Media::AIR, ceiling: None };
            }
            let traverser = &mut Traverser::new(*self);
            let size = UVec2::from(job.view.size).as_dvec2();
            let start_at = |share: DVec2| start_point(job, &job.view.ray(share * size));
            let spots = [[1, 1], [1, 3], [2, 2], [3, 1], [3, 3]]
                .map(|spot| start_at(UVec2::from(spot).as_dvec2() / 4.0));
            if spots[0] == spots[4] {
                return EyeMedia {
                    media: prevailing_media(traverser, &spots[..1], job.zenith),
                    ceiling: None,
                };
            }
            // The grid is set a little askew of round numbers, where faces lie.
            let lines = (0..=CELLS).map(|line| (f64::from(line) + 0.0382) / (f64::from(CELLS) + 0.0618));
            let nodes = lines.clone().flat_map(|y| lines.clone().map(move |x| DVec2::new(x, y)));
            split_view(traverser, job, &Vec::from_iter(nodes.map(start_at))).unwrap_or_else(|| EyeMedia {
                media: prevailing_media(traverser, &spots, job.zenith),
                ceiling: None,
            })
        })
    }
}

/// The media that an eye ray starts in.
pub fn start_media(traverser: &mut Traverser<'_>, job: &Job, ray: &WorldRay) -> Media {
    let EyeMedia { media, ceiling } = *traverser.oracle.eye_media(job);
    ceiling.map_or(media, |ceiling| media_below(traverser, job, (media, ceiling), start_point(job, ray)))
}

fn start_point(job: &Job, ray: &WorldRay) -> DVec3 {
    let margin = 2.0 * START_MARGIN * job.view.half_height_at(job.view.hither);
    ray.origin + (ray.t_min + margin) * ray.direction
}

/// The media in which a ray arrives at a point, if it comes straight down from the ceiling.
fn media_below(
    traverser: &mut Traverser<'_>,
    job: &Job,
    (media, ceiling): (Media, f64),
    point: DVec3,
) -> Media {
    let scene = traverser.oracle.scene;
    if is_cut_away(scene, point) {
        return Media::AIR;
    }
    let height = ceiling - job.zenith.dot(point);
    let way = WorldRay::new(point + height * job.zenith, -job.zenith);
    let cross = |media, hit: Intersection<'_>| {
        boundary(scene, media, &hit, SurfaceInteraction::new(&way, &hit).is_entering).beyond
    };
    surfaces_along(traverser, way, height).filter(|hit| is_glass(scene, hit)).fold(media, cross)
}

/// None unless rays from above get more of the `starts` right than one medium for all would. Under a lone pane they are wrong.
fn split_view(traverser: &mut Traverser<'_>, job: &Job, starts: &[DVec3]) -> Option<EyeMedia> {
    let (scene, zenith) = (traverser.oracle.scene, job.zenith);
    let around = Bounds::of_points(starts.iter().copied());
    let ceiling = around.union(scene.framing).range_along(zenith).1 + around.size().length();
    let above = around.center() + (ceiling - zenith.dot(around.center())) * zenith;
    let media = prevailing_media(traverser, &[above], zenith);
    let mut sets: Vec<(Media, Vec<DVec3>)> = Vec::new();
    for &start in starts {
        let found = media_below(traverser, job, (media, ceiling), start);
        match sets.iter_mut().find(|set| set.0.is_like(scene, found)) {
            Some(set) => set.1.push(start),
            None => sets.push((found, vec![start])),
        }
    }
    if sets.len() == 1 {
        return None;
    }
    let is_borne_out = |(found, starts): &&(Media, Vec<DVec3>)| {
        let spots: [DVec3; SPOTS] =
            std::array::from_fn(|spot| starts[(2 * spot + 1) * starts.len() / (2 * SPOTS)]);
        found.is_like(scene, prevailing_media(traverser, &spots, zenith))
    };
    let sizes = Vec::from_iter(sets.iter().filter(is_borne_out).map(|set| set.1.len()));
    let right_if_split: usize = sizes.iter().sum();
    let right_if_whole = sizes.iter().max()? + starts.len() - right_if_split;
    (right_if_split > right_if_whole).then_some(EyeMedia { media, ceiling: Some(ceiling) })
}

/// The media that most of the points are in.
fn prevailing_media(traverser: &mut Traverser<'_>, points: &[DVec3], zenith: DVec3) -> Media {
    let votes = points.iter().map(|&point| media_at(traverser, point, zenith));
    Media::of(&elected(votes.collect(), points.len() / 2))
}

fn is_cut_away(scene: &Scene, point: DVec3) -> bool {
    scene.presentation.cuts.iter().any(|cut| cut.height(point) > 0.0)
}

fn is_glass(scene: &Scene, hit: &Intersection<'_>) -> bool {
    scene.objects.materials[hit.material()].is_transparent()
}

/// What a ray meets within this `length`, as it goes straight through everything.
fn surfaces_along<'a>(
    traverser: &mut Traverser<'a>,
    ray: WorldRay,
    length: f64,
) -> impl Iterator<Item = Intersection<'a>> {
    let mut rest = Spawned::from_nowhere(ray);
    let next = move || traverser.next_surface(rest).inspect(|hit| rest = rest.beyond(hit));
    std::iter::from_fn(next).take_while(move |hit| hit.t < length).take(MOST_SURFACES)
}

/// A line is in all that either of its halves leaves, since endless glass may have a surface on one side only.
fn media_at(traverser: &mut Traverser<'_>, point: DVec3, zenith: DVec3) -> Vec<u32> {
    if is_cut_away(traverser.oracle.scene, point) {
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
    let (glass, walls): (Vec<_>, Vec<_>) =
        surfaces_along(traverser, ray, f64::INFINITY).partition(|hit| is_glass(scene, hit));
    let enter =
        |media, hit| boundary(scene, media, hit, !SurfaceInteraction::new(&ray, hit).is_entering).beyond;
    WayOut { left: glass.iter().rev().fold(Media::AIR, enter).materials(), is_walled: !walls.is_empty() }
}
