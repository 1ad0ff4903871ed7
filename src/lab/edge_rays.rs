//! Seeded rays aimed where tracers go wrong: at corners, edges, rims and silhouettes.

use fastrand::Rng;
use glam::DVec3;

use crate::csg::{Solid, Trail};
use crate::geometry::{Bounds, ClipInterval, WorldRay, random_direction, random_point};
use crate::scene::Scene;
use crate::shapes::{InsideTest, Polygon, Shape, Step};

/// This many halvings locate a silhouette far more finely than f32 can.
const BISECTIONS: u32 = 44;

/// A solid gets fewer halvings, since each of its rays costs far more and is less exact in f32.
const SOLID_BISECTIONS: u32 = 24;

const ATTEMPTS: u32 = 12;

/// Makes the ray with this `index`, which does not depend on the others. A scene with no shapes has no rays.
pub fn edge_ray(scene: &Scene, seed: u64, index: u64) -> Option<WorldRay> {
    let mut random = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(index).u64(..));
    let geometry = &random.choice(scene.objects.primitives.iter())?.geometry;
    let shape = geometry
        .shape_of(geometry.as_instance().map_or(0, |instance| random.usize(..instance.mesh.pieces.len())));
    let bounds = match (geometry.as_solid(), &shape) {
        (Some(solid), _) if scene.model.is_none() => solid.framing,
        (Some(_), _) => scene.framing,
        (None, shape) => {
            Some(shape.as_ref()?.bounds()).filter(|bounds| bounds.is_finite()).unwrap_or(scene.framing)
        }
    };
    let size = bounds.size().length();
    // Half of the rays start close by, so that little hides their target.
    let distance = size * 10f64.powf(if random.bool() { -random.f64() } else { 3.0 * random.f64() });
    let back = distance * random_direction(&mut random);

    let (origin, target) = match (geometry.as_solid(), shape.as_deref()) {
        (_, Some(Shape::Polygon(polygon))) => {
            let target = point_on_outline(polygon, &mut random);
            (target + back, target)
        }
        (Some(solid), _) => {
            // Some rays start inside, since nothing else sees the cells of a closed model.
            let origin =
                random_point(bounds, &mut random) + if random.u8(..4) == 0 { DVec3::ZERO } else { back };
            (origin, point_on_edge(scene, solid, bounds, origin, &mut random))
        }
        (_, shape) => {
            let origin = random_point(bounds, &mut random) + back;
            (origin, point_on_silhouette(shape?, bounds, origin, &mut random))
        }
    };
    // Half of the rays are aimed exactly. The rest are off by anything from far below the error bound to above it.
    let miss = if random.bool() { 0.0 } else { size * 10f64.powf(-3.0 - 6.0 * random.f64()) };
    Some(ray_toward(origin, target + miss * random_direction(&mut random)))
}

fn ray_toward(origin: DVec3, target: DVec3) -> WorldRay {
    WorldRay::new(origin, (target - origin).normalize_or(DVec3::X))
}

/// Picks a corner one time in three, and otherwise a point of an edge.
fn point_on_outline(polygon: &Polygon, random: &mut Rng) -> DVec3 {
    let steps = &polygon.steps;
    let end = (random.usize(..steps.len())..steps.len())
        .find(|&at| matches!(steps[at], Step::Edge(_)))
        .unwrap_or(0);
    let mut positions = steps[..=end].iter().rev().filter_map(Step::position);
    let to = positions.next().unwrap_or_default();
    polygon.anchor + to.lerp(positions.next().unwrap_or(to), (1.5 * random.f64() - 0.5).max(0.0))
}

/// Where the shape ends as seen from `origin`, found by halving between a hit and a miss.
/// If the shape fills the view, any point of it is returned.
fn point_on_silhouette(shape: &Shape, bounds: Bounds, origin: DVec3, random: &mut Rng) -> DVec3 {
    let hits =
        |target| shape.hit(&ray_toward(origin, target), None, f64::INFINITY, InsideTest::Auto).count > 0;
    let around = Bounds::around(bounds.center(), DVec3::splat(bounds.size().length()));
    let hit = (0..ATTEMPTS).map(|_| random_point(bounds, random)).find(|&target| hits(target));
    let miss = (0..ATTEMPTS).map(|_| random_point(around, random)).find(|&target| !hits(target));
    let (Some(hit), Some(miss)) = (hit, miss) else { return hit.unwrap_or(bounds.center()) };
    bisect(hit, miss, BISECTIONS, hits)
}

/// Where one face of a solid ends as seen from `origin`: at its outline, or at another face.
fn point_on_edge(scene: &Scene, solid: &Solid, bounds: Bounds, origin: DVec3, random: &mut Rng) -> DVec3 {
    let mut trail = Trail::default();
    let mut face = |target: DVec3| {
        let ray = ray_toward(origin, target);
        let kept = ClipInterval::of(&ray, &scene.presentation.cuts);
        solid.hit(&mut trail, &ray.localize(solid.anchor), &kept, f64::INFINITY).map(|hit| hit.1)
    };
    let start = random_point(bounds, random);
    let first = face(start);
    let mut is_alike = |target: DVec3| match (first, face(target)) {
        (Some(a), Some(b)) => a.interior == b.interior && a.normal.dot(b.normal) > 0.5,
        (a, b) => a.is_some() == b.is_some(),
    };
    let other = (0..3).map(|_| random_point(bounds, random)).find(|&target| !is_alike(target));
    other.map_or(start, |other| bisect(start, other, SOLID_BISECTIONS, is_alike))
}

/// The last point from `good` toward `bad` that `is_good`.
fn bisect(mut good: DVec3, mut bad: DVec3, halvings: u32, mut is_good: impl FnMut(DVec3) -> bool) -> DVec3 {
    for _ in 0..halvings {
        let middle = good.midpoint(bad);
        *(if is_good(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}
