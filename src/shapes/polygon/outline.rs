//! Turns an outline as its author wrote it into a polygon: plane, projection axis and edge data.

use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};

use super::annulus::Annulus;
use super::inside::{Edge, Step};
use super::shortcuts::add_rings;
use super::{MAX_AUTO_EDGES, Polygon, drop_axis};
use crate::geometry::{MAX_EXTENT, Plane, ROUNDING, Transform, unit_vector};

/// An outline is planar if it leaves its plane by no more than this share of its reach.
const MAX_WARP: f64 = 1e-4;

/// A small one far from the origin may leave it by as much as printing six digits does, up to this share.
const PRINTING_ERROR: f64 = 1e-5;
const MAX_PRINTED_WARP: f64 = 1e-3;

/// Projected areas that add up to less than this share of the largest triangle's have cancelled,
/// as a bow tie's do, and give no reliable direction.
const MIN_AREA_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub position: DVec3,
    pub normal: DVec3,
    pub color: Vec3,
    /// The vertex's index among the positions that its ring was made of.
    pub index: usize,
}

/// An outer ring of corners, then any holes.
#[derive(Clone, Debug)]
pub struct Outline {
    pub(super) rings: Vec<Vec<Corner>>,
    pub(super) has_normals: bool,
    pub(super) has_colors: bool,
}

/// What an outline turned out to be.
#[derive(Debug)]
pub enum Faces {
    Planar(Polygon),
    /// The outline is not planar. These triangles have its edges, so a closed mesh stays closed.
    Split(Vec<[Corner; 3]>),
    /// The outline is not planar, and crosses itself or is too long to split. This is its projection.
    Flattened(Polygon),
    /// The vertices are all in line.
    Degenerate,
}

impl Outline {
    /// `normals` is empty, or has one entry for each of `positions`.
    pub fn new(positions: &[DVec3], normals: &[DVec3]) -> Self {
        Self::colored(positions, normals, &[])
    }

    /// An outline whose `normals` and `colors` are each empty, or one for each position.
    pub fn colored(positions: &[DVec3], normals: &[DVec3], colors: &[Vec3]) -> Self {
        Self {
            rings: vec![ring(positions, normals, colors)],
            has_normals: !normals.is_empty(),
            has_colors: !colors.is_empty(),
        }
    }

    /// Only for an outline without normals or colours.
    pub fn add_hole(&mut self, positions: &[DVec3]) {
        let hole = ring(positions, &[], &[]);
        if hole.len() >= 3 {
            self.rings.push(hole);
        }
    }

    pub fn transformed(mut self, transform: &Transform) -> Self {
        for ring in &mut self.rings {
            for corner in ring.iter_mut() {
                corner.position = transform.point(corner.position);
                corner.normal = unit_vector(transform.gradient(corner.normal)).unwrap_or_default();
            }
            // A mirror image winds the other way, which would turn a solid inside out.
            if transform.mirrors() {
                ring.reverse();
            }
        }
        self
    }

    /// The `index` of each corner of the outer ring, and then of the first again.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.rings[0].iter().chain(self.rings[0].first()).map(|corner| corner.index)
    }

    pub fn is_in_range(&self) -> bool {
        self.rings.iter().flatten().all(|corner| corner.position.abs().max_element() <= MAX_EXTENT)
    }

    pub fn faces(&self) -> Faces {
        self.faces_by(is_planar)
    }

    pub fn faces_by(&self, is_planar: impl Fn(f64, f64, DVec3) -> bool) -> Faces {
        let Some(polygon) = self.polygon() else { return Faces::Degenerate };
        if is_planar(polygon.warp, polygon.reach, polygon.anchor) {
            return Faces::Planar(polygon);
        }
        self.made_planar(&polygon)
    }

    /// One of the triangles that it was split into. None if that has no area.
    pub fn triangle(&self, corners: [Corner; 3]) -> Option<Polygon> {
        Self { rings: vec![corners.into()], ..*self }.polygon()
    }

    /// The outline on its mean plane, however warped it is. None if its vertices are in line.
    pub fn polygon(&self) -> Option<Polygon> {
        let anchor = self.rings[0].first()?.position;
        let outer: Vec<DVec3> = self.rings[0].iter().map(|corner| corner.position - anchor).collect();
        let normal = plane_normal(&outer, anchor)?;
        let axis = normal.abs().max_position();

        let closed =
            |ring: &[Corner]| ring.iter().chain(&ring[..1]).map(|corner| corner.position - anchor).collect();
        let mut steps = Vec::with_capacity(outer.len() + 1);
        add_rings(&mut steps, &mut self.rings.iter().map(|ring| closed(ring)).collect::<Vec<_>>());
        let corners = self.rings[0].iter().chain(&self.rings[0][..1]);
        let colors =
            corners.clone().filter(|_| self.has_colors).map(|corner| corner.color.as_dvec3()).collect();
        let normals = corners.filter(|_| self.has_normals).map(|corner| corner.normal).collect();
        let greatest = |measure: &dyn Fn(DVec3) -> f64| {
            steps.iter().filter_map(Step::position).map(measure).fold(0.0, f64::max)
        };
        let (above, below) = (greatest(&|p| normal.dot(p)), greatest(&|p| -normal.dot(p)));
        let plane = Plane { normal, offset: 0.5 * (below - above) };
        let is_convex = self.rings.len() == 1 && is_convex(&outer, axis);
        Some(Polygon {
            anchor,
            plane,
            axis,
            extent: steps.iter().filter_map(Step::position).map(DVec3::abs).fold(DVec3::ZERO, DVec3::max),
            reach: greatest(&DVec3::length),
            warp: 0.5 * (above + below),
            edges: if is_convex { edges(&outer, &plane, axis) } else { Box::default() },
            annulus: (outer.len() > MAX_AUTO_EDGES)
                .then(|| Annulus::of(&steps, &plane, axis).map(Box::new))
                .flatten(),
            normals,
            colors,
            coordinates: Box::default(),
            steps: steps.into(),
        })
    }
}

impl Faces {
    /// What the author is told, unless the outline is drawn as written.
    pub fn warning(&self) -> Option<&'static str> {
        match self {
            Self::Planar(_) => None,
            Self::Split(_) => Some(SPLIT_WARNING),
            Self::Flattened(_) => Some(
                "flattened a polygon that is not planar, and crosses itself or has too many vertices to split",
            ),
            Self::Degenerate => Some("skipped a polygon whose vertices are all in line"),
        }
    }
}

pub const SPLIT_WARNING: &str = "split a polygon that is not planar into triangles";

pub fn is_planar(warp: f64, reach: f64, anchor: DVec3) -> bool {
    let printed = (PRINTING_ERROR * anchor.length()).min(MAX_PRINTED_WARP * reach);
    warp <= printed.max(MAX_WARP * reach)
}

/// The corners of one ring, without repeats.
fn ring(positions: &[DVec3], normals: &[DVec3], colors: &[Vec3]) -> Vec<Corner> {
    let normal = |i: usize| normals.get(i).copied().and_then(unit_vector).unwrap_or_default();
    let mut ring: Vec<Corner> = positions
        .iter()
        .enumerate()
        .map(|(i, &position)| Corner {
            position,
            normal: normal(i),
            color: colors.get(i).copied().unwrap_or_default(),
            index: i,
        })
        .collect();
    ring.dedup_by_key(|corner| corner.position);
    if ring.len() > 1 && ring[0].position == ring[ring.len() - 1].position {
        ring.pop();
    }
    ring
}

fn cyclic_pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().copied().zip(items.iter().copied().cycle().skip(1))
}

/// (A, B, C): twice the areas of a ring's projections onto yz, zx and xy.
///
/// A = Σ (yᵢ - yᵢ₊₁)(zᵢ + zᵢ₊₁), and so on in cyclic order.
pub fn projected_areas(points: &[DVec3]) -> DVec3 {
    cyclic_pairs(points).map(|(a, b)| (a - b).yzx() * (a + b).zxy()).sum()
}

/// The unit normal of a ring whose first point is 0, or None if its points are in line.
pub fn plane_normal(points: &[DVec3], anchor: DVec3) -> Option<DVec3> {
    let areas = projected_areas(points);
    let longer = |a: DVec3, b: DVec3| if b.length_squared() > a.length_squared() { b } else { a };
    let farthest = points.iter().copied().fold(DVec3::ZERO, longer);
    let triangle = points.iter().map(|&point| farthest.cross(point)).fold(DVec3::ZERO, longer);
    let width_error = ROUNDING * (farthest.length() + anchor.length());
    if triangle.length() <= width_error * farthest.length() {
        return None;
    }
    if areas.length() >= MIN_AREA_SHARE * triangle.length() {
        return unit_vector(areas);
    }
    unit_vector(if triangle.dot(areas) < 0.0 { -triangle } else { triangle })
}

/// Convex: every turn goes the same way, and the outline goes round once. A star does the first only.
fn is_convex(points: &[DVec3], axis: usize) -> bool {
    let flat: Vec<DVec2> = points.iter().map(|&point| drop_axis(point, axis)).collect();
    let coord = |p: DVec2| robust::Coord { x: p.x, y: p.y };
    let (mut turns_left, mut turns_right, mut reversals) = (false, false, 0);
    for (i, (a, b)) in cyclic_pairs(&flat).enumerate() {
        let c = flat[(i + 2) % flat.len()];
        let turn = robust::orient2d(coord(a), coord(b), coord(c));
        if turn == 0.0 && (b - a).dot(c - b) <= 0.0 {
            return false;
        }
        turns_left |= turn > 0.0;
        turns_right |= turn < 0.0;
        reversals += usize::from((a.to_array() < b.to_array()) != (b.to_array() < c.to_array()));
    }
    turns_left != turns_right && reversals == 2
}

fn edges(points: &[DVec3], plane: &Plane, axis: usize) -> Box<[Edge]> {
    // Seen along +axis, the outline runs clockwise if the normal points the other way.
    let winding = plane.normal[axis].signum();
    // Sliding along the dropped axis into the plane keeps the outline exactly as convex as its projection.
    let slide = DVec3::AXES[axis] / plane.normal[axis];
    let edge = |(a, b): (DVec3, DVec3)| {
        let along = (b - a) - plane.normal.dot(b - a) * slide;
        let normal = along.cross(plane.normal).normalize_or_zero();
        let outward = -winding * drop_axis(b - a, axis).perp().normalize_or_zero();
        Edge {
            normal,
            offset: -normal.dot(a - plane.height(a) * slide),
            equation: outward.extend(-outward.dot(drop_axis(a, axis))),
        }
    };
    cyclic_pairs(points).map(edge).collect()
}
