//! Writes a scene as the words that the kernel reads: first its meshes and pictures, and then the *top level*, which is
//! the scene's own hierarchy, its materials and its primitives. The top level can be replaced alone.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use glam::UVec2;

use super::anchoring::Anchoring;
use super::emitters::pack_emitters;
use super::images::PackedImages;
use super::layout::{FIRST_SHAPE_TAG, HeaderRecord, INSTANCE_TAG, PIECE_TAG, SOLID_TAG, Tables};
use super::materials::{MATERIAL_WORDS, map_bits, pack_materials, pack_uv_mapping};
use super::tuning::Tuning;
use crate::csg::{Solid, SolidContents, pack_solid};
use crate::geometry::{FAR, Focus, NO_LINK, RecordWriter, Word, link, split};
use crate::render::Oracle;
use crate::scene::{Emitter, Geometry, Map, Scene, SceneMaterial};
use crate::shapes::{
    HIDDEN, InsideTest, Instance, KIND_COUNT, MeshData, PALETTE_SIZE, POLYGON_KIND, PackChoices, PackedMesh,
    Packing, Shape, test_flag,
};

/// What a scene contains, so that the kernel can leave out the code for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contents {
    /// A bit for each tag of a link.
    pub kinds: u32,
    /// For each of `KINDS`, the union of its shapes' flags.
    pub shape_flags: [u32; KIND_COUNT],
    /// The union of the flags of the meshes' pieces.
    pub piece_flags: u32,
    /// The inside test of triangles and quads.
    pub face_test: u32,
    /// Whether any instance's transform does more than translate.
    pub has_turns: bool,
    pub has_glass: bool,
    /// Whether one piece of glass may lie within another.
    pub nests_glass: bool,
    /// Whether light passes any faces that may share an edge.
    pub has_seams: bool,
    pub has_mirrors: bool,
    pub has_dissolve: bool,
    /// Whether any surface sends a ray both back and on, so that one of the two must wait.
    pub has_forks: bool,
    pub has_glow: bool,
    pub has_roughness: bool,
    pub has_highlights: bool,
    pub has_uv_mappings: bool,
    /// A bit for each kind of `Map` that a material has.
    pub maps: u32,
    /// A bit for each `EmitterShape` in the scene.
    pub emitter_shapes: u32,
    pub is_one_primitive: bool,
    /// Whether any meshes or pictures come before the top level.
    pub has_assets: bool,
    pub stack_size: usize,
    pub solids: SolidContents,
    pub tuning: Tuning,
}

impl Contents {
    fn add_material(&mut self, material: &SceneMaterial) {
        self.has_glass |= material.transmit > 0.0;
        self.has_glow |= material.emit != glam::DVec3::ZERO;
        self.has_roughness |= material.roughness > 0.0;
        self.has_highlights |= material.highlight > 0.0 || material.map(Map::Finish).is_some();
        self.maps |= map_bits(material);
        self.has_mirrors |= material.reflect > 0.0;
        self.has_dissolve |= material.is_dissolved();
        self.has_forks |= material.transmit > 0.0 || (material.is_dissolved() && material.reflect > 0.0);
    }
}

pub fn pack_choices(inside_test: InsideTest, tuning: Tuning, focus: Option<Focus>) -> PackChoices {
    PackChoices {
        focus,
        inside_test,
        planes_on_the_fly: tuning.planes_on_the_fly,
        is_textbook: tuning.textbook,
    }
}

/// Each mesh and each picture once, from address 0.
#[derive(Default)]
pub struct PackedMeshes {
    pub by_key: HashMap<usize, (Arc<MeshData>, PackedMesh)>,
    images: PackedImages,
    /// The first address after them.
    pub end: usize,
}

impl PackedMeshes {
    pub fn new(oracle: Oracle<'_>, tuning: Tuning) -> (Self, Vec<Word>) {
        let (mut writer, mut by_key) = (RecordWriter::new(0, 1.0), HashMap::new());
        let choices = pack_choices(oracle.inside_test, tuning, None);
        for Instance { mesh, .. } in oracle.scene.instances() {
            by_key.entry(mesh.key()).or_insert_with(|| {
                (
                    Arc::clone(mesh),
                    PackedMesh::new(
                        mesh,
                        &mut writer,
                        &choices,
                        &Default::default(),
                        tuning.plain_nodes,
                        PIECE_TAG,
                    ),
                )
            });
        }
        let images = PackedImages::new(oracle.scene, &mut writer);
        (Self { by_key, images, end: writer.address() }, writer.words)
    }

    pub fn holds_those_of(&self, scene: &Scene) -> bool {
        scene.instances().all(|instance| self.by_key.contains_key(&instance.mesh.key()))
            && self.images.holds_those_of(scene)
    }
}

/// Where the top level's records are, and what they contain.
pub struct TopLevel {
    pub contents: Contents,
    pub tables: Tables,
    /// The address of each UV mapping.
    uv_mappings: Vec<u32>,
    /// The address of each primitive's header, and of its own records.
    headers: Vec<u32>,
    pub records: Vec<u32>,
}

impl TopLevel {
    pub fn new(
        oracle: Oracle<'_>,
        meshes: &PackedMeshes,
        anchoring: &Anchoring,
        tuning: Tuning,
    ) -> (Self, Vec<Word>) {
        let Oracle { scene, bvh, .. } = oracle;
        let (mut writer, count) =
            (RecordWriter::new(meshes.end, bvh.space.unit), scene.objects.primitives.len());
        let mut top = Self {
            contents: Contents {
                is_one_primitive: count == 1,
                nests_glass: scene.objects.nests_glass,
                has_uv_mappings: !scene.objects.uv_mappings.is_empty(),
                emitter_shapes: scene
                    .objects
                    .emitters
                    .list
                    .iter()
                    .fold(0, |bits, emitter| bits | 1 << emitter.shape as u32),
                has_assets: meshes.end > 0,
                stack_size: bvh.stack_size,
                tuning,
                ..Contents::default()
            },
            headers: bvh.pack(&mut writer, count, tuning.plain_nodes),
            tables: Tables {
                root: meshes.end as u32,
                materials: writer.address() as u32,
                panorama: meshes.images.panorama(),
                ..Tables::default()
            },
            uv_mappings: Vec::new(),
            records: vec![0; count],
        };
        top.tables.media = pack_materials(&scene.objects.materials, &meshes.images, &mut writer);
        top.uv_mappings = scene
            .objects
            .uv_mappings
            .iter()
            .map(|uv_mapping| pack_uv_mapping(uv_mapping, &bvh.space, &mut writer))
            .collect();
        let (mut tables, mut copies) = (HashMap::new(), HashMap::new());
        for index in bvh.leaves().map(|leaf| leaf.item) {
            let header = match &scene.objects.primitives[index].geometry {
                Geometry::Shape(shape) => top.pack_shape(oracle, index, shape, anchoring, &mut writer),
                Geometry::Solid(solid) => top.pack_solid(oracle, index, solid, &mut writer),
                Geometry::Mesh(instance) => {
                    let copy = anchoring.copies.get(&index).map(|anchors| {
                        let choices = pack_choices(oracle.inside_test, tuning, None);
                        PackedMesh::new(
                            &instance.mesh,
                            &mut writer,
                            &choices,
                            anchors,
                            tuning.plain_nodes,
                            PIECE_TAG,
                        )
                    });
                    copies.extend(copy.map(|copy| (index, copy)));
                    let mesh = copies.get(&index).unwrap_or(&meshes.by_key[&instance.mesh.key()].1);
                    let table = top.material_table(scene, instance, &mut writer, &mut tables);
                    let header = top.pack_instance(oracle, index, instance, mesh, &mut writer);
                    HeaderRecord { material: table, rank: scene.objects.primitives[index].order, ..header }
                }
            };
            writer.put(top.headers[index] as usize, header);
        }
        let key_of = |emitter: &Emitter| {
            let index = emitter.primitive as usize;
            scene.objects.primitives[index].geometry.as_instance().map_or(
                UVec2::new(0, top.headers[index]),
                |instance| {
                    let mesh = copies.get(&index).unwrap_or(&meshes.by_key[&instance.mesh.key()].1);
                    UVec2::new(top.records[index], mesh.address_of(emitter.piece))
                },
            )
        };
        top.tables.emitters = pack_emitters(&scene.objects.emitters, &bvh.space, key_of, &mut writer);
        top.tables.emitter_count = scene.objects.emitters.list.len() as u32;
        (top, writer.words)
    }

    /// The words that replace a shape's, for another anchoring that leaves it of the same kind.
    pub fn repack(
        &mut self,
        oracle: Oracle<'_>,
        index: usize,
        shape: &Shape,
        anchoring: &Anchoring,
    ) -> [RecordWriter; 2] {
        let [mut header, mut records] = [&self.headers, &self.records]
            .map(|addresses| RecordWriter::new(addresses[index] as usize, oracle.bvh.space.unit));
        header.push(self.pack_shape(oracle, index, shape, anchoring, &mut records));
        [header, records]
    }

    /// The header of a primitive whose own records have been written from `address` on.
    fn header(
        &mut self,
        Oracle { scene, bvh, .. }: Oracle<'_>,
        index: usize,
        (tag, address): (u32, usize),
        Packing { anchor, size, .. }: Packing,
    ) -> HeaderRecord {
        let primitive = &scene.objects.primitives[index];
        self.records[index] = address as u32;
        self.contents.kinds |= 1 << tag;
        let (anchor, residual) = split(bvh.space.point(anchor));
        let mut header = HeaderRecord {
            anchor,
            link: link(tag, address),
            residual,
            size: ((size / bvh.space.unit) as f32).min(FAR as f32),
            object: primitive.object,
            face: self.uv_mappings.get(primitive.uv_mapping as usize).copied().unwrap_or(NO_LINK),
            ..HeaderRecord::default()
        };
        if tag != INSTANCE_TAG {
            self.contents.add_material(&scene.objects.materials[primitive.material as usize]);
            let is_seamless =
                matches!(primitive.geometry, Geometry::Solid(_) | Geometry::Shape(Shape::Sphere(_)));
            self.contents.has_seams |=
                !is_seamless && !scene.objects.materials[primitive.material as usize].is_opaque();
            header.material = material_address(self.tables.materials, primitive.material);
            header.rank = scene.rank(primitive.order, primitive.material);
        }
        header
    }

    fn pack_solid(
        &mut self,
        oracle: Oracle<'_>,
        index: usize,
        solid: &Solid,
        writer: &mut RecordWriter,
    ) -> HeaderRecord {
        let (first, address) = (self.tables.materials, writer.address());
        pack_solid(solid, writer, |material| material_address(first, material), &mut self.contents.solids);
        let size = solid.bounds.translated(-solid.anchor).magnitude().length();
        self.header(oracle, index, (SOLID_TAG, address), Packing { anchor: solid.anchor, size, flags: 0 })
    }

    fn pack_shape(
        &mut self,
        oracle: Oracle<'_>,
        index: usize,
        shape: &Shape,
        anchoring: &Anchoring,
        writer: &mut RecordWriter,
    ) -> HeaderRecord {
        let (tuning, address) = (self.contents.tuning, writer.address());
        let general = match tuning.general_quadrics || tuning.textbook {
            true => shape.as_quadric().map(|quadric| Shape::Quadric(Box::new(quadric))),
            false => anchoring.general_form(index, shape),
        };
        let shape = general.map_or(Cow::Borrowed(shape), Cow::Owned);
        let focus = anchoring.large.contains(&index).then_some(anchoring.focus);
        let packing = shape.pack(writer, &pack_choices(oracle.inside_test, tuning, focus));
        self.contents.shape_flags[shape.kind()] |= packing.flags;
        self.header(oracle, index, (FIRST_SHAPE_TAG + shape.kind() as u32, address), packing)
    }

    fn pack_instance(
        &mut self,
        oracle: Oracle<'_>,
        index: usize,
        instance: &Instance,
        mesh: &PackedMesh,
        writer: &mut RecordWriter,
    ) -> HeaderRecord {
        let contents = &mut self.contents;
        contents.kinds |= 1 << PIECE_TAG;
        contents.piece_flags |= mesh.piece_flags;
        contents.shape_flags[POLYGON_KIND] |= mesh.polygon_flags;
        contents.face_test = test_flag(oracle.inside_test);
        contents.has_turns |= instance.is_turned;
        // Between the two hierarchies' children lies the mark that ends the mesh's.
        contents.stack_size = contents.stack_size.max(
            if contents.is_one_primitive { 0 } else { oracle.bvh.stack_size + 1 }
                + instance.mesh.hierarchy().stack_size,
        );

        let (address, palette) =
            (writer.address(), instance.palette.map(|first| material_address(self.tables.materials, first)));
        writer.unit = oracle.bvh.space.unit;
        let packing = instance.pack(mesh, writer, &oracle.bvh.space, self.headers[index], palette);
        self.header(oracle, index, (INSTANCE_TAG, address), packing)
    }

    /// Writes a table of materials, and returns its address. Each entry is a material's address, with the top bits of its rank, or `NO_LINK` if hidden.
    /// Instances share tables, so `known` has the address of each that is written.
    fn material_table(
        &mut self,
        scene: &Scene,
        instance: &Instance,
        writer: &mut RecordWriter,
        known: &mut HashMap<usize, u32>,
    ) -> u32 {
        *known.entry(Arc::as_ptr(&instance.materials).addr()).or_insert_with(|| {
            let address = writer.address() as u32;
            let shown = instance.materials.iter().filter(|&&material| material != HIDDEN);
            let shaded = instance.palette.map_or_else(
                || shown.copied().collect(),
                |first| Vec::from_iter(first..first + PALETTE_SIZE),
            );
            shaded.iter().for_each(|&material| {
                self.contents.add_material(&scene.objects.materials[material as usize])
            });
            self.contents.has_seams |=
                shaded.iter().any(|&material| !scene.objects.materials[material as usize].is_opaque());
            let entry = |&material: &u32| match material {
                HIDDEN => NO_LINK,
                _ => material_address(self.tables.materials, material) | scene.rank(0, material),
            };
            writer.push_table(instance.materials.iter().map(entry));
            address
        })
    }
}

fn material_address(first_material: u32, material: u32) -> u32 {
    first_material + material * MATERIAL_WORDS as u32
}

/// How many words a scene takes on a device.
pub fn packed_words(oracle: Oracle<'_>) -> usize {
    let (meshes, _) = PackedMeshes::new(oracle, Tuning::default());
    let anchoring = Anchoring::new(oracle, Focus::home(oracle.scene.framing));
    meshes.end + TopLevel::new(oracle, &meshes, &anchoring, Tuning::default()).1.len()
}
