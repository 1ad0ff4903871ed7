//! Finds the glass that the eye is in, such as the water of a tank.
//!
//! A ray that comes from far away to the eye enters and leaves glass as any other does, and arrives in the eye's media.
//! A sheet of glass has no inside, and a tank may lack a face, so several lines through the eye each have a vote.
//! Nearly all must agree, or a pane beside the eye would count. Fewer are enough in a pool: under a sheet, and walled in.
//!
//! Parallel rays start on a plane, and so do rays that are clipped at `hither`. The view is *split* if that plane lies in several
//! media, as when half of it is under water.

use glam::{DVec2, DVec3, UVec2, Vec2Swizzles};

use super::interaction::{Spawned, SurfaceInteraction};
use super::intersection::Intersection;
use super::job::Job;
use super::media::{EyeMedia, Media, boundary};
use super::oracle::Oracle;
use super::traverse::Traverser;
use crate::geometry::{Bounds, ClipInterval, TINY, WorldRay, random_direction};
use crate::scene::{Scene, View};

const LINES: usize = 32;

/// A vote among the lines says which glass the eye is in. These are how many may find less glass, in the open and in a pool.
const DISSENT: usize = LINES / 10;
const POOL_DISSENT: usize = 3 * LINES / 4;

/// A ray that has met this many surfaces looks no farther.
const MOST_SURFACES: usize = 1024;

/// This many rows of the plane that rays start on, and as many columns, are searched for surfaces of glass.
const SCANS: u32 = 16;

/// At most this many points of that plane are voted on.
const MOST_SPOTS: usize = 16;

impl Oracle<'_> {
    pub fn eye_media<'j>(&self, job: &'j Job) -> &'j EyeMedia {
        job.eye_media.get_or_init(|| {
            if !self.scene.objects.nests_glass {
                return EyeMedia { media: Media::AIR, spot: None };
            }
            let mut traverser = Traverser::new(*self);
            let spots = spots_between_glass(&mut traverser, &job.view);
            let vote =
                |spot: DVec2| (media_at(&mut traverser, start_point(&job.view.ray(spot)), job.zenith), spot);
            let votes = Vec::from_iter(spots.into_iter().map(vote));
            let Some((materials, spot)) = votes.iter().max_by_key(|vote| vote.0.len()) else {
                return EyeMedia { media: Media::AIR, spot: None };
            };
            let is_split = votes.iter().any(|vote| vote.0 != *materials)
                || (!materials.is_empty()
                    && corners(&job.view).iter().any(|&corner| is_cut_away(self.scene, corner)));
            EyeMedia { media: Media::of(materials), spot: is_split.then_some(*spot) }
        })
    }
}

/// The media that an eye ray starts in. In a split view, they follow from the glass that lies between its start and the spot's.
pub fn start_media(traverser: &mut Traverser<'_>, job: &Job, ray: &WorldRay) -> Media {
    let (scene, known) = (traverser.oracle.scene, traverser.oracle.eye_media(job));
    let Some(spot) = known.spot else { return known.media };
    if is_cut_away(scene, start_point(ray)) {
        return Media::AIR;
    }
    let (way, length) = way_between(&job.view.ray(spot), ray);
    let cross = |media, hit: Intersection<'_>| {
        boundary(scene, media, &hit, SurfaceInteraction::new(&way, &hit).is_entering).beyond
    };
    surfaces_along(traverser, way, length).filter(|hit| is_glass(scene, hit)).fold(known.media, cross)
}

fn start_point(ray: &WorldRay) -> DVec3 {
    ray.origin + ray.t_min * ray.direction
}

/// Where the rays of the picture's corners start.
fn corners(view: &View) -> [DVec3; 4] {
    let size = UVec2::from(view.size).as_dvec2();
    [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|corner| start_point(&view.ray(corner * size)))
}

/// The ray from the start of one eye ray to that of another, and the distance.
fn way_between(from: &WorldRay, to: &WorldRay) -> (WorldRay, f64) {
    let (direction, length) = (start_point(to) - start_point(from)).normalize_and_length();
    (WorldRay::new(start_point(from), direction), length)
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

/// Places in the picture whose rays start on either side of the glass that crosses the plane of starts, or one place if no glass
/// does. None is cut away.
fn spots_between_glass(traverser: &mut Traverser<'_>, view: &View) -> Vec<DVec2> {
    let (scene, size) = (traverser.oracle.scene, UVec2::from(view.size).as_dvec2());
    if view.aperture == 0.0 && view.hither == 0.0 {
        return Vec::from_iter((!is_cut_away(scene, view.eye)).then_some(0.5 * size));
    }
    let (mut beside_glass, mut clear) = (Vec::new(), Vec::new());
    // No scan lies along the picture's middle, where a surface of water often does.
    let places = (0..SCANS).map(|scan| (f64::from(scan) + 0.382) / f64::from(SCANS));
    for (place, along) in places.flat_map(|place| [DVec2::X, DVec2::Y].map(|along| (place, along))) {
        let spot_at = |share: f64| size * (share * along + place * along.yx());
        let (way, length) = way_between(&view.ray(spot_at(0.0)), &view.ray(spot_at(1.0)));
        let clip = ClipInterval::of(&way, &scene.presentation.cuts);
        let glass = surfaces_along(traverser, way, length).filter(|hit| is_glass(scene, hit));
        let mut ends = vec![clip.enter.t.max(0.0)];
        ends.extend(glass.map(|hit| hit.t).chain([clip.leave.t.min(length)]));
        let stretches = ends.windows(2).filter(|pair| pair[0] < pair[1]);
        let middles = stretches.map(|pair| spot_at(pair[0].midpoint(pair[1]) / length));
        (if ends.len() > 2 { &mut beside_glass } else { &mut clear }).extend(middles);
    }
    // Neighbours in the list lie on the two sides of a surface, so they are kept in pairs.
    let stride = beside_glass.len().div_ceil(MOST_SPOTS).max(1);
    let pairs = beside_glass.chunks(2).step_by(stride).flatten();
    pairs.chain(clear.get(clear.len() / 2)).copied().collect()
}

/// A line is in all that either of its halves leaves, since endless glass may have a surface on one side only.
fn media_at(traverser: &mut Traverser<'_>, point: DVec3, zenith: DVec3) -> Vec<u32> {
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
