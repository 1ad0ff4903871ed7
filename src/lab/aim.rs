//! Seeded rays aimed where tracers go wrong: at corners, edges, rims and silhouettes.

use fastrand::Rng;
use glam::DVec3;

use crate::geometry::{Bounds, InsideTest, Polygon, Ray, Shape, Step};
use crate::scene::Scene;

/// Enough halvings to pin a silhouette far more finely than f32 can.
const BISECTIONS: u32 = 44;

const ATTEMPTS: u32 = 12;

/// Ray number `index`, which does not depend on the others. None for a scene with no shapes.
pub fn aimed_ray(scene: &Scene, seed: u64, index: u64) -> Option<Ray> {
    let mut random = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(index).u64(..));
    let shape = &random.choice(scene.primitives.iter())?.shape;
    let bounds = Some(shape.bounds()).filter(|bounds| bounds.is_finite()).unwrap_or(scene.framing);
    let size = bounds.size().length();
    // Half start close by, so that little hides their target.
    let distance = size * 10f64.powf(if random.bool() { -random.f64() } else { 3.0 * random.f64() });
    let back = distance * direction(&mut random);

    let (origin, target) = match shape {
        Shape::Polygon(polygon) => {
            let target = point_on_outline(polygon, &mut random);
            (target + back, target)
        }
        _ => {
            let origin = point_within(bounds, &mut random) + back;
            (origin, point_on_silhouette(shape, bounds, origin, &mut random))
        }
    };
    // Half are dead on, and the rest off by anything from far below the error bound to above it.
    let miss = if random.bool() { 0.0 } else { size * 10f64.powf(-3.0 - 6.0 * random.f64()) };
    Some(Ray::new(origin, (target + miss * direction(&mut random) - origin).normalize_or(DVec3::X)))
}

fn direction(random: &mut Rng) -> DVec3 {
    let (z, angle) = (2.0 * random.f64() - 1.0, std::f64::consts::TAU * random.f64());
    (glam::DVec2::from_angle(angle) * (1.0 - z * z).sqrt()).extend(z)
}

fn point_within(bounds: Bounds, random: &mut Rng) -> DVec3 {
    bounds.min + bounds.size() * DVec3::new(random.f64(), random.f64(), random.f64())
}

/// A corner one time in three, and otherwise a point of an edge.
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
/// For a shape that fills the view, any point of it.
fn point_on_silhouette(shape: &Shape, bounds: Bounds, origin: DVec3, random: &mut Rng) -> DVec3 {
    let hits = |target: DVec3| {
        shape
            .hit(&Ray::new(origin, (target - origin).normalize_or(DVec3::X)), f64::INFINITY, InsideTest::Auto)
            .count
            > 0
    };
    let around = Bounds::around(bounds.center(), DVec3::splat(bounds.size().length()));
    let hit = (0..ATTEMPTS).map(|_| point_within(bounds, random)).find(|&target| hits(target));
    let miss = (0..ATTEMPTS).map(|_| point_within(around, random)).find(|&target| !hits(target));
    let (Some(mut hit), Some(mut miss)) = (hit, miss) else { return hit.unwrap_or(bounds.center()) };
    for _ in 0..BISECTIONS {
        let middle = hit.midpoint(miss);
        *(if hits(middle) { &mut hit } else { &mut miss }) = middle;
    }
    hit
}
