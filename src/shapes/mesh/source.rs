//! A mesh as its author lists it, and its division into the pieces that are traced.

use std::ops::Range;

use glam::{DVec3, Vec2, Vec3};
use rayon::prelude::*;

use crate::shapes::polygon::Polygon;
use crate::shapes::polygon::outline::{Faces, Outline, SPLIT_WARNING, is_planar, plane_normal};

/// Stands for no index.
pub const ABSENT: u32 = u32::MAX;

/// Faces are divided this many to a task.
const TASK_FACES: usize = 16_384;

/// Each core does this many tasks before their pieces are joined, so that few are held twice.
const TASKS_PER_THREAD: usize = 4;

/// Which rays can hit a face, and which way it points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sides {
    #[default]
    Both,
    /// Another face is its reverse, and takes the rays from behind.
    Front,
    /// The face is the reverse of another, and its corners are listed backward. So both faces are split and rounded alike.
    Reversed,
}

/// A list that would hold only defaults may be empty, or end early.
#[derive(Clone, Default)]
pub struct MeshSource {
    pub positions: Vec<DVec3>,
    /// Linear, by position.
    pub colors: Vec<Option<Vec3>>,
    /// A normal may have any length. A zero one is missing.
    pub normals: Vec<DVec3>,
    /// Texture coordinates run right and up.
    pub coordinates: Vec<Vec2>,
    /// Each corner's index into `positions`.
    pub corners: Vec<u32>,
    /// Each corner's index into `normals`.
    pub corner_normals: Vec<u32>,
    /// Each corner's index into `coordinates`.
    pub corner_coordinates: Vec<u32>,
    /// For each face, where its corners end.
    pub face_ends: Vec<u32>,
    /// For each face, its index in an instance's table of materials. An odd one takes the vertices' colours.
    pub slots: Vec<u32>,
    pub sides: Vec<Sides>,
    /// If given, a face is split once its warp is this share of its reach, and not by the usual rule.
    pub max_warp: Option<f64>,
}

/// Four indices into the positions, of which a triangle's last is `ABSENT`. A whole polygon has its own
/// index first, and then only `ABSENT`.
pub type Piece = [u32; 4];

/// What some faces came to.
#[derive(Default)]
pub struct Pieces {
    pub pieces: Vec<Piece>,
    /// The face of each piece.
    pub faces: Vec<u32>,
    /// Each piece's indices into the normals, if the mesh has any. All are `ABSENT` for a piece that is shaded flat.
    pub normals: Vec<Piece>,
    /// Each piece's indices into the texture coordinates.
    pub coordinates: Vec<Piece>,
    pub polygons: Vec<Polygon>,
    pub warnings: Vec<FaceWarning>,
}

/// One way in which faces are not drawn as they were written.
#[derive(Clone, Copy)]
pub struct FaceWarning {
    pub text: &'static str,
    pub first_face: usize,
    pub count: usize,
}

impl Pieces {
    fn append(&mut self, later: Self) {
        let first = self.polygons.len() as u32;
        let moved = |piece: Piece| {
            if piece[1] == ABSENT { [first + piece[0], ABSENT, ABSENT, ABSENT] } else { piece }
        };
        self.pieces.extend(later.pieces.into_iter().map(moved));
        self.faces.extend(later.faces);
        self.normals.extend(later.normals);
        self.coordinates.extend(later.coordinates);
        self.polygons.extend(later.polygons);
        later.warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    fn warn(&mut self, new: FaceWarning) {
        match self.warnings.iter_mut().find(|known| known.text == new.text) {
            Some(known) => known.count += new.count,
            None => self.warnings.push(new),
        }
    }
}

impl MeshSource {
    #[inline]
    pub fn corners_of(&self, face: usize) -> Range<usize> {
        face.checked_sub(1).map_or(0, |before| self.face_ends[before] as usize)..self.face_ends[face] as usize
    }

    /// Whether each of a face's corners has a colour.
    pub fn is_colored(&self, face: usize) -> bool {
        self.corners[self.corners_of(face)]
            .iter()
            .all(|&vertex| matches!(self.colors.get(vertex as usize), Some(Some(_))))
    }

    #[inline]
    fn position(&self, corner: usize) -> DVec3 {
        self.positions[self.corners[corner] as usize]
    }

    fn normal(&self, corner: usize) -> Option<DVec3> {
        self.normals
            .get(*self.corner_normals.get(corner)? as usize)
            .copied()
            .filter(|&normal| normal != DVec3::ZERO)
    }

    fn coordinates_at(&self, corner: usize) -> Option<Vec2> {
        self.coordinates.get(*self.corner_coordinates.get(corner)? as usize).copied()
    }

    pub fn pieces(&self) -> Pieces {
        let count = self.face_ends.len();
        let task = |first: usize| {
            let mut found = Pieces::default();
            for face in first..count.min(first + TASK_FACES) {
                if let Some(text) = self.divide(face, &mut found) {
                    found.warn(FaceWarning { text, first_face: face, count: 1 });
                }
            }
            found
        };
        let mut all = Pieces::default();
        all.pieces.reserve_exact(count);
        let firsts = Vec::from_iter((0..count).step_by(TASK_FACES));
        for firsts in firsts.chunks(TASKS_PER_THREAD * rayon::current_num_threads()) {
            let tasks: Vec<Pieces> = firsts.par_iter().copied().map(task).collect();
            tasks.into_iter().for_each(|task| all.append(task));
        }
        all.pieces.shrink_to_fit();
        all
    }

    /// Returns what the author is told, if anything.
    fn divide(&self, face: usize, found: &mut Pieces) -> Option<&'static str> {
        let corners = self.corners_of(face);
        let is_smooth =
            !self.normals.is_empty() && corners.clone().all(|corner| self.normal(corner).is_some());
        let is_mapped = corners.clone().all(|corner| self.coordinates_at(corner).is_some());
        let mut add = |piece: Piece, normals: Piece, coordinates: Piece| {
            found.coordinates.extend((!self.coordinates.is_empty()).then_some(coordinates));
            found.pieces.push(piece);
            found.faces.push(face as u32);
            found.normals.extend((!self.normals.is_empty()).then_some(normals));
        };
        let mut add_compact = |ends: &[usize]| {
            let of = |list: &[u32]| {
                std::array::from_fn(|at| ends.get(at).map_or(ABSENT, |end| list[corners.start + end]))
            };
            let if_there = |is_there: bool, list: &[u32]| if is_there { of(list) } else { [ABSENT; 4] };
            add(
                of(&self.corners),
                if_there(is_smooth, &self.corner_normals),
                if_there(is_mapped, &self.corner_coordinates),
            )
        };
        if let Some(is_flat) = self.quick_look(corners.clone()) {
            match is_flat {
                true => add_compact(&[0, 1, 2, 3][..corners.len()]),
                false => QUAD_HALVES.iter().for_each(|half| add_compact(half)),
            }
            return (!is_flat).then_some(SPLIT_WARNING);
        }

        let outline = self.outline(face, is_smooth);
        let faces = outline.faces_by(|warp, reach, anchor| self.is_flat(warp, reach, anchor));
        let warning = faces.warning();
        match faces {
            Faces::Split(triangles) => {
                for triangle in triangles.into_iter().filter(|&triangle| outline.triangle(triangle).is_some())
                {
                    add_compact(&triangle.map(|corner| corner.index));
                }
            }
            Faces::Planar(mut polygon) | Faces::Flattened(mut polygon) => {
                let at = |index: usize| self.coordinates_at(corners.start + index).filter(|_| is_mapped);
                polygon.coordinates =
                    outline.indices().filter_map(at).map(|uv| uv.as_dvec2().extend(0.0)).collect();
                add([found.polygons.len() as u32, ABSENT, ABSENT, ABSENT], [ABSENT; 4], [ABSENT; 4]);
                found.polygons.push(polygon);
            }
            Faces::Degenerate => (),
        }
        warning
    }

    /// Whether a triangle or a plainly convex quad is flat. None for any other face, which needs an `Outline`.
    fn quick_look(&self, corners: Range<usize>) -> Option<bool> {
        let count = Some(corners.len()).filter(|count| (3..=4).contains(count))?;
        let anchor = self.position(corners.start);
        let points: [DVec3; 4] =
            std::array::from_fn(|at| self.position(corners.start + at.min(count - 1)) - anchor);
        if count == 3 {
            // Nearly every triangle is far wider than rounding, which spares it the careful test.
            let sizes = (points[1].length_squared() + points[2].length_squared(), anchor.length_squared());
            let is_wide = points[1].cross(points[2]).length_squared()
                > MIN_TURN * MIN_TURN * sizes.0 * (sizes.0 + sizes.1);
            return (is_wide || plane_normal(&points[..3], anchor).is_some()).then_some(true);
        }
        let normal = plane_normal(&points, anchor)?;
        let reach = points.iter().map(|point| point.length()).fold(0.0, f64::max);
        let turn = |at: usize| {
            (points[(at + 1) % 4] - points[at]).cross(points[(at + 2) % 4] - points[(at + 1) % 4])
        };
        let is_convex = (0..4).all(|at| turn(at).dot(normal) > MIN_TURN * reach * reach);
        is_convex.then(|| self.is_flat(0.5 * normal.dot(points[1]).abs(), reach, anchor))
    }

    fn is_flat(&self, warp: f64, reach: f64, anchor: DVec3) -> bool {
        self.max_warp.map_or_else(|| is_planar(warp, reach, anchor), |share| warp <= share * reach)
    }

    fn outline(&self, face: usize, is_smooth: bool) -> Outline {
        let corners = self.corners_of(face);
        let positions: Vec<DVec3> = corners.clone().map(|corner| self.position(corner)).collect();
        let normals: Vec<DVec3> =
            corners.clone().filter_map(|corner| self.normal(corner).filter(|_| is_smooth)).collect();
        let color = |corner: usize| self.colors.get(self.corners[corner] as usize).copied().flatten();
        let colors: Vec<Vec3> = corners.map(color).collect::<Option<_>>().unwrap_or_default();
        Outline::colored(&positions, &normals, &colors)
    }
}

/// A quad is plainly convex if each corner's triangle has this share of the square of its reach.
const MIN_TURN: f64 = 1e-9;

/// The triangles that `Outline` makes of a convex quad that is not flat.
const QUAD_HALVES: [[usize; 3]; 2] = [[2, 3, 0], [2, 0, 1]];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random_direction;

    #[test]
    fn a_quad_is_divided_as_the_same_polygon_is() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut seen = [0; 2];
        for _ in 0..2000 {
            let (u, v) = random_direction(&mut random).any_orthonormal_pair();
            let noise = 10f64.powf(-6.0 * random.f64());
            let positions =
                [u, v, -u, -v].map(|corner| corner + noise * random_direction(&mut random)).to_vec();
            let source =
                MeshSource { positions, corners: vec![0, 1, 2, 3], face_ends: vec![4], ..Default::default() };
            let Some(is_flat) = source.quick_look(0..4) else { continue };
            seen[usize::from(is_flat)] += 1;
            match source.outline(0, false).faces() {
                Faces::Planar(polygon) => assert!(is_flat && polygon.is_convex()),
                Faces::Split(halves) => {
                    let halves: Vec<_> = halves.iter().map(|half| half.map(|corner| corner.index)).collect();
                    assert!(!is_flat && halves == QUAD_HALVES, "{halves:?}");
                }
                other => panic!("{other:?}"),
            }
        }
        assert!(seen.iter().all(|&count| count > 300), "{seen:?}");
    }
}
