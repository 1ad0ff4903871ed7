//! Writes a mesh for the kernel once, in the space of its hierarchy, and each instance as a record that links to it.

use std::collections::BTreeMap;

use glam::{DVec3, UVec4, Vec3};

use super::data::{MeshData, four_corners};
use super::face::Face;
use super::instance::{Instance, PALETTE_SIZE};
use super::source::Sides;
use crate::bvh::Space;
use crate::geometry::{KernelPart, NO_LINK, RecordWriter, link, records, split, unit_vector};
use crate::shapes::kind::{PackChoices, Packing};
use crate::shapes::polygon::Polygon;
use crate::shapes::polygon::records::VertexValueRecord;

records! { RECORDS:
    InstanceRecord {
        anchor: Vec3, scale: f32,
        residual: Vec3, blur: f32,
        root: u32, flags: u32, header: u32, palette: u32,
        skew: f32, shrinking: f32, reach: f32, slots: u32
    }
    PieceRecord { anchor: Vec3, link: u32, residual: Vec3, number: u32, first: Vec3, normal_x: f32 }
    PieceRestRecord { second: Vec3, normal_y: f32, third: Vec3, normal_z: f32 }
    PieceCornerRecord { fourth: Vec3, warp: f32 }
    PieceValuesRecord { addresses: UVec4 }
}

/// A face's number takes this many bits, which bounds the faces of a mesh.
pub const FACE_BITS: u32 = 24;

const PIECE_QUAD: u32 = 1;
const PIECE_WHOLE: u32 = 2;
const PIECE_NORMALS: u32 = 4;
const PIECE_COLORS: u32 = 8;
const PIECE_ONE_SIDED: u32 = 16;
const PIECE_COORDINATES: u32 = 64;

const OWN_MATERIALS: u32 = 1;
const FACES_ARE_OBJECTS: u32 = 2;
/// The instance's faces take several entries of its table of materials. A mesh for which that can be has this among its pieces' flags.
const WITH_SLOTS: u32 = 32;

/// Placing an anchor in two f32s leaves an error of this share of the sum's size, in units of the kernel's `ROUNDING`.
const ANCHOR_BLUR: f64 = f32::EPSILON as f64;

pub const MESH_PART: KernelPart = KernelPart {
    shaders: &[],
    records: RECORDS,
    constants: &[
        ("FACE_BITS", FACE_BITS),
        ("PIECE_QUAD", PIECE_QUAD),
        ("PIECE_WHOLE", PIECE_WHOLE),
        ("PIECE_NORMALS", PIECE_NORMALS),
        ("PIECE_COLORS", PIECE_COLORS),
        ("PIECE_ONE_SIDED", PIECE_ONE_SIDED),
        ("PIECE_COORDINATES", PIECE_COORDINATES),
        ("OWN_MATERIALS", OWN_MATERIALS),
        ("FACES_ARE_OBJECTS", FACES_ARE_OBJECTS),
        ("WITH_SLOTS", WITH_SLOTS),
        ("PALETTE_SIZE", PALETTE_SIZE),
    ],
};

/// The kernel's conditions that follow from the union of the pieces' flags.
pub fn piece_conditions(flags: u32) -> [(&'static str, bool); 2] {
    [
        ("WHOLE_PIECES", flags & PIECE_WHOLE != 0),
        ("BLENDED_PIECES", flags & (PIECE_NORMALS | PIECE_COLORS) != 0),
    ]
}

/// Where a mesh's records are, and what they contain.
#[derive(Default)]
pub struct PackedMesh {
    root: u32,
    /// The tag of the links to pieces.
    tag: u32,
    /// For each piece, the address of its record in the hierarchy, and that of the rest of it.
    places: Vec<u32>,
    rests: Vec<u32>,
    /// The address of the faces' slots.
    slots: u32,
    /// The addresses of the first normal, the first colour and the first texture coordinates.
    values: [usize; 3],
    pub piece_flags: u32,
    pub polygon_flags: u32,
}

impl PackedMesh {
    /// `tag` is that of the links to pieces. `anchors` are as in `pack_piece`.
    pub fn new(
        mesh: &MeshData,
        writer: &mut RecordWriter,
        choices: &PackChoices,
        anchors: &BTreeMap<usize, DVec3>,
        plain_nodes: bool,
        tag: u32,
    ) -> Self {
        let mut packed = Self { tag, rests: vec![0; mesh.pieces.len()], ..Self::default() };
        packed.values = [0, mesh.normals.len(), mesh.normals.len() + mesh.colors.len()]
            .map(|before| writer.address() + before);
        let normals = mesh.normals.iter().map(|&normal| unit_vector(normal).unwrap_or_default().as_vec3());
        let colors = mesh.colors.iter().map(|color| color.unwrap_or_default());
        for value in normals.chain(colors).chain(mesh.coordinates.iter().map(|uv| uv.extend(0.0))) {
            writer.push(VertexValueRecord { value, padding: [0] });
        }
        if mesh.slots.iter().any(|&slot| slot != 0) {
            (packed.slots, packed.piece_flags) = (writer.address() as u32, WITH_SLOTS);
            writer.push_table((0..mesh.face_count as u32).map(|face| mesh.slot(face)));
        }
        packed.root = writer.address() as u32;
        packed.places = mesh.hierarchy().pack(writer, mesh.pieces.len(), plain_nodes);
        for piece in mesh.hierarchy().leaves().map(|leaf| leaf.item) {
            packed.rests[piece] = writer.address() as u32;
            let (record, polygon_flags) =
                packed.pack_piece(mesh, piece, anchors.get(&piece).copied(), writer, choices);
            writer.put(packed.places[piece] as usize, record);
            packed.piece_flags |= record.number >> FACE_BITS;
            packed.polygon_flags |= polygon_flags;
        }
        packed
    }

    /// The address of a piece's record in the hierarchy.
    pub fn address_of(&self, piece: u32) -> u32 {
        self.places[piece as usize]
    }

    /// The words that replace a piece's, to measure it from `anchor`.
    pub fn repack(
        &self,
        mesh: &MeshData,
        piece: usize,
        anchor: Option<DVec3>,
        choices: &PackChoices,
    ) -> [RecordWriter; 2] {
        let [mut place, mut rest] =
            [&self.places, &self.rests].map(|addresses| RecordWriter::new(addresses[piece] as usize, 1.0));
        place.push(self.pack_piece(mesh, piece, anchor, &mut rest, choices).0);
        [place, rest]
    }

    /// Writes all but the piece's first record. Returns that, and its polygon's flags. An `anchor`, in the mesh's
    /// coordinates, replaces its first corner, and changes neither the size of the records nor any flags.
    fn pack_piece(
        &self,
        mesh: &MeshData,
        piece: usize,
        anchor: Option<DVec3>,
        writer: &mut RecordWriter,
        choices: &PackChoices,
    ) -> (PieceRecord, u32) {
        let (space, polygon, number) = (mesh.hierarchy().space, mesh.polygon(piece), mesh.face(piece));
        let (start, face) = match polygon {
            Some(polygon) => (
                polygon.anchor,
                Face { corners: [DVec3::ZERO; 4], is_quad: false, plane: polygon.plane, warp: polygon.warp },
            ),
            None => {
                let corners = mesh.corners(mesh.pieces[piece]);
                (corners[0], Face::new(corners.map(|corner| corner - corners[0]), mesh.is_quad(piece), false))
            }
        };
        let near = anchor.map_or(DVec3::ZERO, |anchor| anchor - start);
        let shift = near - face.plane.height(near) * face.plane.normal;
        let extent =
            |polygon: &Polygon| polygon.positions().map(|x| (x - shift).abs()).fold(DVec3::ZERO, DVec3::max);
        writer.unit = space.unit;
        let corners = polygon.map_or(face.corners.map(|corner| corner - shift), |polygon| {
            [extent(polygon), DVec3::ZERO, DVec3::ZERO, DVec3::ZERO]
        });
        let [first, second, third, fourth] = corners.map(|corner| writer.offset(corner));

        let normals = mesh.normal_indices(piece);
        let flags = flag(face.is_quad, PIECE_QUAD)
            | flag(polygon.is_some(), PIECE_WHOLE)
            | flag(
                normals.is_some() || polygon.is_some_and(|polygon| !polygon.normals.is_empty()),
                PIECE_NORMALS,
            )
            | flag(mesh.has_colors(number), PIECE_COLORS)
            | flag(mesh.has_coordinates(piece), PIECE_COORDINATES)
            | flag(mesh.sides(piece) != Sides::Both, PIECE_ONE_SIDED);
        let normal =
            face.plane.normal.as_vec3() * if mesh.sides(piece) == Sides::Reversed { -1.0 } else { 1.0 };
        let (anchor, residual) = split(space.point(start) + shift / space.unit);
        let (link, number_and_flags) = (link(self.tag, writer.address()), number | flags << FACE_BITS);
        let record =
            PieceRecord { anchor, link, residual, number: number_and_flags, first, normal_x: normal.x };
        writer.push(PieceRestRecord { second, normal_y: normal.y, third, normal_z: normal.z });
        if flags & (PIECE_QUAD | PIECE_WHOLE) != 0 {
            writer.push(PieceCornerRecord { fourth, warp: writer.length(face.warp) });
        }
        if let Some(polygon) = polygon {
            return (record, polygon.pack_about(shift, writer, choices).flags);
        }
        let colors = mesh.has_colors(number).then_some(mesh.pieces[piece]);
        for (indices, first) in [normals, colors, mesh.coordinate_indices(piece)].into_iter().zip(self.values)
        {
            let addresses = |indices| four_corners(indices).map(|index| (first + index) as u32).into();
            indices
                .into_iter()
                .for_each(|indices| writer.push(PieceValuesRecord { addresses: addresses(indices) }));
        }
        (record, 0)
    }
}

impl Instance {
    /// Writes its own records. `header` and `palette` are the addresses of its header and, if it has one, of that material.
    pub fn pack(
        &self,
        mesh: &PackedMesh,
        writer: &mut RecordWriter,
        space: &Space,
        header: u32,
        palette: Option<u32>,
    ) -> Packing {
        let own = self.mesh.hierarchy().space;
        let (scale, anchor) = (own.unit / space.unit, self.transform.point(own.origin));
        let offsets = self.bounds.translated(-anchor);
        let reach = offsets.magnitude().length();
        let (high, residual) = split(space.point(anchor));
        writer.push(InstanceRecord {
            anchor: high,
            residual,
            header,
            slots: mesh.slots,
            scale: scale as f32,
            blur: writer.length(ANCHOR_BLUR * (anchor.distance(space.origin) + self.skew() * reach)),
            root: mesh.root,
            flags: flag(self.has_own_materials, OWN_MATERIALS)
                | flag(self.faces_are_objects, FACES_ARE_OBJECTS)
                | flag(self.has_own_materials, mesh.piece_flags & WITH_SLOTS),
            palette: palette.unwrap_or(NO_LINK),
            skew: self.skew() as f32,
            shrinking: (self.shrinking() / scale) as f32,
            reach: if self.is_turned { writer.length(reach) } else { 0.0 },
        });
        let matrix = self.transform.world_from_object() * scale;
        writer.push_matrix(matrix);
        writer.push_matrix(matrix - matrix.as_mat3().as_dmat3());
        writer.push_matrix(self.transform.object_from_world() / scale);
        Packing { anchor, size: reach, flags: 0 }
    }
}

fn flag(is_set: bool, flag: u32) -> u32 {
    if is_set { flag } else { 0 }
}
