//! Chooses the direction from which a graph is first seen. Each type of quadric has an angle that shows it best.

use std::collections::BTreeMap;

use glam::DVec3;

use super::principal::{Principal, surfaces};
use crate::csg::{Implicit, Solid, Trail};
use crate::geometry::{Bounds, ClipInterval, Plane, WorldRay};
use crate::scene::{Graph, Primitive};
use crate::shapes::QuadricType;

/// The usual view of a graph, in degrees from +x and above the xy plane.
const USUAL: [f64; 2] = [-60.0, 24.0];

/// These azimuths keep every edge of the box apart from the others.
const AZIMUTHS: [f64; 16] = [
    -60.0, -72.0, -30.0, -18.0, 18.0, 30.0, 60.0, 72.0, -108.0, -120.0, -150.0, -162.0, 108.0, 120.0, 150.0,
    162.0,
];
const ELEVATIONS: [f64; 3] = [24.0, 15.0, 36.0];

/// A degree away from the usual view costs as much as this many away from a surface's best angles.
const HABIT: f64 = 0.03;

/// Only this many surfaces have a say, since more would only pull the view back and forth.
const MOST_SURFACES: usize = 4;

/// A solid is judged by this many rays each way.
const RAYS_EACH_WAY: u32 = 20;

/// Where the box cuts a solid off, the face counts for this much.
const CAP_WEIGHT: f64 = 0.05;

/// A polyhedron's slanted faces say more than those that run with the axes.
const SLANT_WEIGHT: f64 = 3.0;

/// A view of a solid that shows a tenth more is worth this many degrees away from a surface's best angles.
const DEGREES_PER_TENTH: f64 = 2.5;

/// The unit vector toward the eye.
pub fn best_view_direction(primitives: &[Primitive], graph: &Graph) -> DVec3 {
    let (solids, walls) = (
        primitives.iter().filter_map(|primitive| primitive.geometry.as_solid()),
        Vec::from_iter(graph.walls()),
    );
    let dullness = |to_eye: DVec3| {
        let variety = |solid: &Solid| variety(solid, graph.bounds, &walls, to_eye).max(1.0).log(1.1);
        -DEGREES_PER_TENTH * solids.clone().take(MOST_SURFACES).map(variety).sum::<f64>()
    };
    let all = primitives
        .iter()
        .filter(|primitive| primitive.geometry.as_solid().is_none())
        .flat_map(|primitive| surfaces(&primitive.geometry));
    let wishes: Vec<_> = all.take(MOST_SURFACES).flat_map(|surface| wishes(&surface)).collect();
    let cost = |to_eye: &DVec3| {
        let miss = |&(axis, [least, most]): &(DVec3, [f64; 2])| {
            let angle = axis.dot(*to_eye).abs().min(1.0).acos().to_degrees();
            (least - angle).max(angle - most).max(0.0)
        };
        wishes.iter().map(miss).sum::<f64>()
            + dullness(*to_eye)
            + HABIT * to_eye.angle_between(toward(USUAL)).to_degrees()
    };
    let views =
        AZIMUTHS.into_iter().flat_map(|azimuth| ELEVATIONS.map(|elevation| toward([azimuth, elevation])));
    views
        .map(|view| (cost(&view), view))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(toward(USUAL), |best| best.1)
}

/// How much there is to see of a solid's own faces: the sum, over the directions that they face, of the root of the area seen.
fn variety(solid: &Solid, bounds: Bounds, walls: &[Plane], to_eye: DVec3) -> f64 {
    let (reach, (u, v)) = (0.5 * bounds.size().length(), to_eye.any_orthonormal_pair());
    let (mut areas, mut trail) = (BTreeMap::<[i32; 3], f64>::new(), Trail::default());
    for index in 0..RAYS_EACH_WAY * RAYS_EACH_WAY {
        let [x, y] = [index % RAYS_EACH_WAY, index / RAYS_EACH_WAY]
            .map(|step| (f64::from(2 * step + 1) / f64::from(RAYS_EACH_WAY) - 1.0) * reach);
        let ray = WorldRay::new(bounds.center() + x * u + y * v + 2.0 * reach * to_eye, -to_eye);
        let kept = ClipInterval::of(&ray, walls);
        if let Some((crossing, hit)) =
            solid.hit(&mut trail, &ray.localize(solid.anchor), &kept, f64::INFINITY)
        {
            let is_slanted =
                hit.normal.abs().max_element() < 0.99 && solid.surfaces.iter().all(Implicit::is_flat);
            let weight = match (crossing.t == kept.enter.t, is_slanted) {
                (true, _) => CAP_WEIGHT,
                (_, true) => SLANT_WEIGHT,
                _ => 1.0,
            };
            *areas.entry((2.0 * hit.normal).round().as_ivec3().into()).or_default() += weight;
        }
    }
    areas.values().map(|area| area.sqrt()).sum()
}

fn toward(degrees: [f64; 2]) -> DVec3 {
    let [azimuth, elevation] = degrees.map(f64::to_radians);
    (glam::DVec2::from_angle(azimuth) * elevation.cos()).extend(elevation.sin())
}

/// The lines that matter to a surface, each with the least and the most degrees that the line of sight should make with it.
fn wishes(surface: &Principal) -> Vec<(DVec3, [f64; 2])> {
    use QuadricType::*;
    let [first, straight, last] = [0, 1, 2].map(|index| surface.axis(index));
    match surface.kind {
        HyperboloidOfOneSheet | Cone | EllipticParaboloid => vec![(last, [58.0, 70.0])],
        // At these angles the gap between the sheets shows.
        HyperboloidOfTwoSheets => vec![(last, [68.0, 77.0])],
        // Seen nearly along the parabola that falls, the other parabola is the outline. But a saddle whose corners are its
        // highest and lowest points, as for z = xy, shows all four only along the one that rises.
        HyperbolicParaboloid => {
            let does_first_fall = surface.slope * last.dot(toward(USUAL)) > 0.0;
            let along = if does_first_fall == (surface.cornering() < 0.5) { first } else { straight };
            vec![(last, [58.0, 70.0]), (along, [34.0, 42.0])]
        }
        EllipticCylinder => vec![(straight, [48.0, 68.0])],
        // The curve shows on the end of the cylinder.
        HyperbolicCylinder | ParabolicCylinder => vec![(straight, [25.0, 45.0]), (first, [55.0, 80.0])],
        IntersectingPlanes => {
            let root = surface.curvatures.abs().map(f64::sqrt);
            let normal = |sign: f64| (surface.normal(root * DVec3::new(1.0, 0.0, sign)), [0.0, 75.0]);
            vec![(straight, [25.0, 56.0]), normal(1.0), normal(-1.0)]
        }
        ParallelPlanes => vec![(last, [58.0, 72.0])],
        Plane | CoincidentPlanes => vec![(surface.normal(DVec3::Z), [30.0, 67.0])],
        _ => Vec::new(),
    }
}
