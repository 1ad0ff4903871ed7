//! Boxes around regions. They may be too large, or endless, but never too small.
//!
//! Each half-space of an intersection narrows the box in turn. That misses what only several slanted
//! ones bound together, such as a turned cube, so those are solved as a system of inequalities.

use glam::{DMat3, DVec3, DVec4};

use super::Csg;
use super::solid::implicit::Implicit;
use crate::geometry::{Bounds, COINCIDENT};

/// Elimination squares the number of inequalities twice, so it takes this many planes at a time.
const PLANES_AT_ONCE: usize = 12;
/// At most `MOST_GROUPS` groups of planes are solved, each with at most `MOST_QUADRICS` tilted quadrics.
const MOST_GROUPS: usize = 8;
const MOST_QUADRICS: usize = 2;

/// The inequality (x, y, z)·p <= w, for a point p.
type Inequality = DVec4;

impl Csg {
    /// The box around the part of the region that lies `within` another box.
    pub fn bounds(&self, surfaces: &[Implicit], within: Bounds) -> Bounds {
        let narrow = |bounds: Bounds, part: &Self| part.bounds(surfaces, bounds);
        let bounds = match self {
            _ if within.is_empty() => within,
            &Self::Half { surface, is_positive } => surfaces[surface as usize].narrowed(is_positive, within),
            Self::Any(parts) => {
                parts.iter().map(|part| narrow(within, part)).fold(Bounds::EMPTY, Bounds::union)
            }
            Self::All(parts) => {
                let halves = parts.iter().filter(|part| matches!(part, Self::Half { .. }));
                let insides = parts.iter().filter_map(|part| match *part {
                    Self::Half { surface, .. } if surfaces[surface as usize].ring.is_some() => None,
                    Self::Half { surface, is_positive: true } => Some(surfaces[surface as usize].negated()),
                    Self::Half { surface, .. } => Some(surfaces[surface as usize]),
                    _ => None,
                });
                let bounds = solved_together(insides, halves.clone().fold(within, narrow));
                halves.fold(parts.iter().fold(bounds, narrow), narrow)
            }
        };
        if bounds.is_empty() { Bounds::EMPTY } else { bounds }
    }

    /// The region's box, if it is clear of the faces of the finite box `far`. A cone and a slanted plane across it narrow
    /// no endless box, but each narrows a finite one for the other.
    pub fn ends_within(&self, surfaces: &[Implicit], far: Bounds) -> Option<Bounds> {
        const MOST_ROUNDS: usize = 256;
        let narrowed = |&bounds: &Bounds| Some(self.bounds(surfaces, bounds)).filter(|next| *next != bounds);
        let bounds = std::iter::successors(Some(far), narrowed).take(MOST_ROUNDS).last()?;
        (bounds.min.cmpgt(far.min) & bounds.max.cmplt(far.max)).all().then_some(bounds)
    }
}

/// Narrows `bounds` to where every one of `insides` is negative.
fn solved_together(insides: impl Iterator<Item = Implicit>, mut bounds: Bounds) -> Bounds {
    let (mut planes, mut tilted) = (Vec::new(), Vec::new());
    for surface in insides {
        if surface.is_slanted() {
            planes.push(2.0 * surface.linear.extend(surface.linear.dot(surface.anchor)));
        } else if surface.diagonal.max_element() > 0.0 && tilted.len() < MOST_QUADRICS {
            tilted.extend(surface.local_from_world.map(|axes| (surface, axes)));
        }
    }
    if planes.is_empty() && tilted.is_empty() {
        return bounds;
    }
    let groups = planes.len().div_ceil(PLANES_AT_ONCE).max(1);
    for group in 0..groups.min(MOST_GROUPS) {
        let mut system: Vec<Inequality> = planes.iter().skip(group).step_by(groups).copied().collect();
        system.extend(faces(bounds, DMat3::IDENTITY, DVec3::ZERO));
        let mut slabs = Vec::new();
        for (surface, axes) in &tilted {
            let to_local = axes.inverse().transpose();
            let moved = |row: &Inequality| {
                (to_local * row.truncate()).extend(row.w - row.truncate().dot(surface.anchor))
            };
            let local = extent_inside(surface, system.iter().map(moved).collect());
            if !local.is_empty() {
                slabs.extend(faces(surface.terms().narrowed(local), *axes, surface.anchor));
            }
        }
        system.extend(slabs);
        bounds = bounds.intersection(extent(system));
    }
    bounds
}

/// The box around the solutions of a `system` on the principal axes of `surface` that are inside it.
///
/// A rounded cylinder flares along its open axis z, so it bounds nothing alone. But it stays within
/// √λ |x| <= r + slope |z|, which is linear for each sign of z, and slanted planes then close it.
fn extent_inside(surface: &Implicit, system: Vec<Inequality>) -> Bounds {
    let Implicit { diagonal, linear, constant, open_axes, .. } = *surface;
    let is_round = diagonal.cmpgt(DVec3::ZERO) & !open_axes;
    let is_bounding = diagonal.cmpge(DVec3::ZERO) & linear.cmpeq(DVec3::ZERO);
    let radius = constant.abs().sqrt().max(surface.feature_size());
    if !open_axes.any() || !(open_axes | is_bounding).all() || radius == 0.0 {
        return extent(system);
    }
    let flare = (-diagonal).max(DVec3::ZERO).map(f64::sqrt).max(linear.abs() / radius);
    let octants = (0..8).filter(|octant| octant & !open_axes.bitmask() == 0);
    let extents = octants.map(|octant| {
        let slope = flare * DVec3::from([1, 2, 4].map(|bit| if octant & bit == 0 { 1.0 } else { -1.0 }));
        let walls = (0..3).filter(|&axis| is_round.test(axis)).flat_map(|axis| {
            [1.0, -1.0].map(|sign| (sign * diagonal[axis].sqrt() * DVec3::AXES[axis] - slope).extend(radius))
        });
        extent(system.iter().copied().chain(walls).collect())
    });
    extents.filter(|bounds| !bounds.is_empty()).fold(Bounds::EMPTY, Bounds::union)
}

/// The inequalities which say that axes (x - origin) lies in `local`.
fn faces(local: Bounds, axes: DMat3, origin: DVec3) -> impl Iterator<Item = Inequality> {
    let face = move |normal: DVec3, limit: f64| normal.extend(limit + normal.dot(origin));
    (0..3)
        .flat_map(move |axis| {
            [face(axes.row(axis), local.max[axis]), face(-axes.row(axis), -local.min[axis])]
        })
        .filter(|face| face.w.is_finite())
}

/// The box around the solutions, by Fourier-Motzkin elimination.
fn extent(mut system: Vec<Inequality>) -> Bounds {
    // What a turn of the axes leaves of a zero would pass for a very distant bound.
    for row in &mut system {
        let noise = DVec3::splat(1e-3 * COINCIDENT * row.truncate().length());
        *row = DVec3::select(row.truncate().abs().cmple(noise), DVec3::ZERO, row.truncate()).extend(row.w);
    }
    let mut bounds = Bounds::ALL;
    for axis in 0..3 {
        for row in eliminated(&eliminated(&system, (axis + 1) % 3), (axis + 2) % 3) {
            if row[axis] > 0.0 {
                bounds.max[axis] = bounds.max[axis].min(row.w / row[axis]);
            } else if row[axis] < 0.0 {
                bounds.min[axis] = bounds.min[axis].max(row.w / row[axis]);
            }
        }
    }
    bounds
}

/// Each upper limit on `axis` is added to each lower one, scaled so that it cancels.
fn eliminated(system: &[Inequality], axis: usize) -> Vec<Inequality> {
    let mut rest: Vec<Inequality> = system.iter().filter(|row| row[axis] == 0.0).copied().collect();
    for upper in system.iter().filter(|row| row[axis] > 0.0) {
        for lower in system.iter().filter(|row| row[axis] < 0.0) {
            let (a, b) = (*upper * -lower[axis], *lower * upper[axis]);
            let error = COINCIDENT * (a.abs() + b.abs());
            let sum = DVec4::select((a + b).abs().cmple(error), DVec4::ZERO, a + b);
            if sum.truncate() != DVec3::ZERO {
                rest.push(sum.with_w(sum.w + 2.0 * error.w));
            }
        }
    }
    rest
}
