//! Chooses a graph's box: for each type of quadric, as much of it as a textbook would draw.

use glam::{DMat3, DVec3};

use super::principal::{Principal, surfaces};
use crate::csg::Solid;
use crate::geometry::Bounds;
use crate::scene::{Geometry, Primitive, region_of_interest};
use crate::shapes::{Quadric, QuadricType, ShapeKind};
use crate::util::number;

/// What is left between a wall and a surface that turns back before it, as a share of the surface's size.
const CLEARANCE: f64 = 0.04;

/// No side of the box is shorter than this share of the longest.
const LEAST_SIDE: f64 = 0.3;

/// Half the side of the box for a cone or a plane through the origin, which has no scale at all.
const UNIT_REACH: f64 = 2.0;

/// A cone or a plane that is nearer to the origin than this was meant to pass through it.
const LEAST_OFFSET: f64 = 1e-12;

/// Finite shapes that are this many times as large as the endless ones' forms are the ground that those stand on.
const GROUND_RATIO: f64 = 30.0;

/// The box is widened to at most this many times its longest side, to hold the rim of a surface.
const MOST_WIDENING: f64 = 3.0;

pub fn fitted(primitives: &[Primitive]) -> Bounds {
    let (finite, endless): (Vec<_>, Vec<_>) =
        primitives.iter().cloned().partition(|primitive| primitive.geometry.bounds().is_finite());
    let (mut sized, mut scaleless) = (Bounds::EMPTY, Vec::new());
    for geometry in endless.iter().map(|primitive| &primitive.geometry) {
        let own = surfaces(geometry).filter_map(|surface| part_shown(&surface)).reduce(Bounds::union);
        match (own, surfaces(geometry).next().or_else(|| Principal::of_plane(geometry)), geometry.as_solid())
        {
            (Some(own), ..) => sized = sized.union(ended(geometry.bounds(), own)),
            (None, Some(surface), _) => scaleless.push((geometry.bounds(), surface)),
            (None, None, Some(solid)) => sized = sized.union(ended(solid.bounds, around_planes(solid))),
            (None, None, None) => (),
        }
    }
    if !finite.is_empty() {
        let rest = region_of_interest(&finite);
        let is_ground =
            !sized.is_empty() && rest.size().max_element() > GROUND_RATIO * sized.size().max_element();
        sized = sized.union(if is_ground {
            beside(sized, rest.nearest_point(sized.center()))
        } else {
            cleared(rest)
        });
    }
    // Cones and planes take their scale from the rest, or else from their place.
    let reach = Some(0.5 * sized.size().max_element()).filter(|_| !sized.is_empty());
    let all = scaleless.into_iter().fold(sized, |all, (bounds, surface)| {
        all.union(if reach.is_some() && !surface.is_curved() {
            let normal = surface.normal(DVec3::Z);
            beside(
                sized,
                bounds.nearest_point(sized.center() - normal * normal.dot(sized.center() - surface.center)),
            )
        } else {
            ended(bounds, scaleless_part(&surface, reach.or(own_reach(bounds, surface.center))))
        })
    });
    let all =
        endless.iter().filter_map(|primitive| with_rim(&primitive.geometry, all)).fold(all, Bounds::union);
    rounded(if all.is_finite() { all } else { Bounds::around(DVec3::ZERO, DVec3::splat(UNIT_REACH)) })
}

/// What `bounds` must take in to show a surface at `point`.
fn beside(bounds: Bounds, point: DVec3) -> Bounds {
    Bounds::around(point, CLEARANCE * bounds.size())
}

/// The box around a surface's rim, where other objects have lengthened `all` along its axis. The side walls then
/// do not cut it.
fn with_rim(geometry: &Geometry, all: Bounds) -> Option<Bounds> {
    let (quadric, axis) = (geometry.as_shape()?.as_quadric()?, surfaces(geometry).next()?.axis(2).abs());
    let along = axis.cmpgt(DVec3::splat(0.999));
    let slab = Bounds {
        min: DVec3::select(along, all.min, Bounds::ALL.min),
        max: DVec3::select(along, all.max, Bounds::ALL.max),
    };
    let clip = quadric.clip.intersection(slab.translated(-quadric.anchor));
    let rim =
        Some(Quadric { clip, ..quadric }).filter(|_| quadric.clip_from_world == DMat3::IDENTITY)?.bounds();
    let is_wider = rim.is_finite() && rim.intersection(slab).union(all) != all;
    (is_wider && rim.size().max_element() < MOST_WIDENING * all.size().max_element())
        .then(|| cleared(rim).intersection(slab))
}

/// A box around the point that is nearest to all the planes of a solid that has no other surfaces.
fn around_planes(solid: &Solid) -> Bounds {
    // Along a line or plane of such points, this faint pull chooses the one nearest to the origin.
    const PULL: f64 = 1e-9;
    let planes = solid.surfaces.iter().map(|plane| (2.0 * plane.linear, solid.anchor + plane.anchor));
    let (matrix, sum) =
        planes.clone().fold((DMat3::IDENTITY * PULL, DVec3::ZERO), |(matrix, sum), (normal, point)| {
            (
                matrix + DMat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z),
                sum + normal * normal.dot(point),
            )
        });
    let center = matrix.inverse() * sum;
    let spread = planes.map(|(normal, point)| normal.dot(point - center).abs()).fold(0.0, f64::max);
    let reach =
        Some(4.0 * spread).filter(|&reach| reach > 1e-6 * center.length()).or(own_reach(Bounds::ALL, center));
    Bounds::around(center, DVec3::splat(reach.unwrap_or(UNIT_REACH)))
}

/// The distance from `center` to the farthest finite end of `bounds`, or else twice the distance of `center` from
/// the origin.
fn own_reach(bounds: Bounds, center: DVec3) -> Option<f64> {
    let ends =
        [bounds.min, bounds.max].map(|end| (end - center).abs().map(|x| if x.is_finite() { x } else { 0.0 }));
    [ends[0].max(ends[1]).max_element(), 2.0 * center.length()]
        .into_iter()
        .find(|&reach| reach > LEAST_OFFSET)
}

/// The box that shows a surface's form. Returns None for a surface that looks alike at every scale.
fn part_shown(surface: &Principal) -> Option<Bounds> {
    use QuadricType::*;
    let Principal { curvatures, slope, constant, .. } = *surface;
    let radii_at = |level: f64| curvatures.map(|curvature| (level / curvature).abs().sqrt());
    let radii = radii_at(constant);
    let wide = 1.0 + 2.0 * CLEARANCE;
    // The focal width of z = x² is 1.
    let focal_width = |curvature: f64| (slope / curvature).abs();
    let mean_width = focal_width((curvatures.x * curvatures.y).abs().sqrt());
    let part = match surface.kind {
        Ellipsoid => around(surface, wide * radii),
        HyperboloidOfOneSheet => around(surface, radii * DVec3::new(2.0 * wide, 2.0 * wide, 3f64.sqrt())),
        HyperboloidOfTwoSheets => around(surface, radii * DVec3::new(2.4 * wide, 2.4 * wide, 2.6)),
        EllipticCylinder => around(surface, (wide * radii).with_y(1.4 * radii.x.max(radii.z))),
        HyperbolicCylinder => around(surface, (2.4 * radii).with_y(1.6 * radii.x.max(radii.z))),
        ParallelPlanes => around(surface, radii.z * DVec3::new(2.6, 2.6, 1.5)),
        HyperbolicParaboloid => {
            // Where the box's corners lie on the parabolas, as for z = xy, a smaller part is as high.
            let cornering = surface.cornering();
            around(
                surface,
                radii_at((0.72 - 0.47 * cornering) * mean_width * slope)
                    .with_z((0.8 - 0.28 * cornering) * mean_width),
            )
        }
        EllipticParaboloid => cup(surface, wide * radii_at(4.0 * mean_width * slope), 4.0 * mean_width),
        ParabolicCylinder => {
            let height = 3.0 * focal_width(curvatures.x);
            cup(surface, DVec3::splat(wide * radii_at(height * slope).x), height)
        }
        _ => return None,
    };
    Some(part).filter(|part| part.is_finite() && part.size().max_element() > 0.0)
}

fn scaleless_part(surface: &Principal, reach: Option<f64>) -> Bounds {
    let radii = match surface.kind {
        QuadricType::Cone => {
            let rim = (surface.curvatures.z / surface.curvatures).abs().map(f64::sqrt);
            let radii = ((1.0 + 2.0 * CLEARANCE) * rim).with_z(1.0);
            Some(radii / radii.max_element().sqrt()).filter(|radii| radii.is_finite()).unwrap_or(DVec3::ONE)
        }
        _ => DVec3::ONE,
    };
    around(surface, reach.unwrap_or(UNIT_REACH) * radii)
}

/// The box of the ellipsoid that has these `radii` along the principal axes.
fn around(surface: &Principal, radii: DVec3) -> Bounds {
    Bounds::around(surface.center, [0, 1, 2].map(|row| (surface.axes.row(row) * radii).length()).into())
}

/// The box of a cylinder that stands on the vertex, on the side to which the surface opens.
fn cup(surface: &Principal, radii: DVec3, height: f64) -> Bounds {
    let rim = around(surface, radii.with_z(0.0));
    let to_rim = -(surface.slope * surface.curvatures.x).signum() * height * surface.axes.z_axis;
    // Half way up, a paraboloid has 0.7 of its width, and the vertex needs less still.
    let foot = around(surface, 0.5 * radii.with_z(0.0)).translated(-CLEARANCE * to_rim);
    foot.union(rim.translated(to_rim))
}

/// `bounds` where it has an end, and `part` where it has none.
fn ended(bounds: Bounds, part: Bounds) -> Bounds {
    let (has_min, has_max) = (bounds.min.is_finite_mask(), bounds.max.is_finite_mask());
    let half = 0.5 * part.size();
    let ends = Bounds {
        min: DVec3::select(has_min, bounds.min, part.min.min(bounds.max - half)),
        max: DVec3::select(has_max, bounds.max, part.max.max(bounds.min + half)),
    };
    let roomy = cleared(ends);
    Bounds {
        min: DVec3::select(has_min, roomy.min, ends.min),
        max: DVec3::select(has_max, roomy.max, ends.max),
    }
}

fn cleared(bounds: Bounds) -> Bounds {
    bounds.grown(DVec3::splat(CLEARANCE * bounds.size().max_element()))
}

/// A box that is never flat, and has as few digits as someone would type.
fn rounded(bounds: Bounds) -> Bounds {
    // The box must stay larger than the rounding of its own corners.
    let longest = bounds.size().max_element().max(1e-11 * bounds.magnitude().max_element());
    let Bounds { min, max } =
        Bounds::around(bounds.center(), 0.5 * bounds.size().max(DVec3::splat(LEAST_SIDE * longest)));
    let step = number::round_step(longest / 200.0);
    let tidy = |x: f64| number::rounded((x / step).round() * step, 0.0, 15);
    Bounds { min: min.map(tidy), max: max.map(tidy) }
}
