//! Writes a scene as the words that the kernel reads: first its meshes, and then the *top level*, which is
//! the scene's own hierarchy, its materials and its primitives. The top level can be replaced alone.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use super::anchoring::Anchoring;
use super::layout::{FIRST_SHAPE_TAG, HeaderRecord, INSTANCE_TAG, MaterialRecord, PIECE_TAG, SOLID_TAG};
use super::tuning::Tuning;
use crate::bvh::{NODE_TAG, pack_nodes};
use crate::cpu::Oracle;
use crate::geometry::{FAR, Focus, NO_LINK, RecordWriter, Word, link, split, words_of};
use crate::scene::{Geometry, Scene, SceneMaterial, TRANSPARENT};
use crate::shapes::{
    HIDDEN, InsideTest, Instance, KIND_COUNT, MeshData, PALETTE_SIZE, POLYGON_KIND, PackChoices, PackedMesh,
    Packing, Shape, SolidContents, pack_solid, test_flag,
};

pub const MATERIAL_WORDS: usize = words_of::<MaterialRecord>();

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
    pub has_mirrors: bool,
    pub has_dissolve: bool,
    /// Whether any surface sends a ray both back and on, so that one of the two must wait.
    pub has_forks: bool,
    pub root_link: u32,
    pub stack_size: usize,
    pub solids: SolidContents,
    pub tuning: Tuning,
}

impl Contents {
    fn add_material(&mut self, material: &SceneMaterial) {
        self.has_glass |= material.transmit > 0.0;
        self.has_mirrors |= material.reflect > 0.0;
        self.has_dissolve |= material.is_dissolved();
        self.has_forks |= material.transmit > 0.0 || (material.is_dissolved() && material.reflect > 0.0);
    }
}

pub fn pack_choices(inside_test: InsideTest, tuning: Tuning, focus: Option<Focus>) -> PackChoices {
    PackChoices { focus, inside_test, planes_on_the_fly: tuning.planes_on_the_fly }
}

/// Each mesh once, from address 0.
#[derive(Default)]
pub struct PackedMeshes {
    pub by_key: HashMap<usize, (Arc<MeshData>, PackedMesh)>,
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
        (Self { by_key, end: writer.address() }, writer.words)
    }

    pub fn holds_those_of(&self, scene: &Scene) -> bool {
        scene.instances().all(|instance| self.by_key.contains_key(&instance.mesh.key()))
    }
}

/// Where the top level's records are, and what they contain.
pub struct TopLevel {
    pub contents: Contents,
    /// The address of material 0.
    pub first_material: usize,
    /// That of each primitive.
    pub addresses: Vec<u32>,
}

impl TopLevel {
    pub fn new(
        oracle: Oracle<'_>,
        meshes: &PackedMeshes,
        anchoring: &Anchoring,
        tuning: Tuning,
    ) -> (Self, Vec<Word>) {
        let Oracle { scene, bvh, inside_test } = oracle;
        let mut writer = RecordWriter::new(meshes.end, bvh.space.unit);
        let node_words = crate::bvh::node_words(tuning.plain_nodes);
        let mut top = Self {
            contents: Contents {
                root_link: link(NODE_TAG, meshes.end),
                stack_size: bvh.stack_size,
                tuning,
                ..Contents::default()
            },
            first_material: meshes.end + bvh.nodes.len() * node_words,
            addresses: vec![0; scene.primitives.len()],
        };
        let mut instances = InstanceTables::default();
        scene.instances().for_each(|instance| *instances.counts.entry(instance.mesh.key()).or_default() += 1);
        let mut materials = Some(scene.materials.iter().map(material_record));
        pack_nodes(&mut writer, bvh, tuning.plain_nodes, |writer, index| {
            materials.take().into_iter().flatten().for_each(|record| writer.push(record));
            let geometry = &scene.primitives[index].geometry;
            let table = geometry
                .as_instance()
                .map(|instance| top.material_table(scene, instance, writer, &mut instances));
            let copy = geometry.as_instance().zip(anchoring.copies.get(&index)).map(|(instance, anchors)| {
                let choices = pack_choices(inside_test, tuning, None);
                PackedMesh::new(&instance.mesh, writer, &choices, anchors, tuning.plain_nodes, PIECE_TAG)
            });
            writer.unit = bvh.space.unit;
            top.addresses[index] = writer.address() as u32;
            top.pack_with_header(oracle, index, table, writer, |top, writer| match geometry {
                Geometry::Shape(shape) => top.pack_shape(shape, index, anchoring, inside_test, writer),
                Geometry::Solid(solid) => {
                    let first = top.first_material;
                    pack_solid(
                        solid,
                        writer,
                        |material| material_address(first, material),
                        &mut top.contents.solids,
                    );
                    let corners = solid.bounds.translated(-solid.anchor);
                    (
                        SOLID_TAG,
                        Packing { anchor: solid.anchor, size: corners.magnitude().length(), flags: 0 },
                    )
                }
                Geometry::Mesh(instance) => {
                    let key = instance.mesh.key();
                    let (mesh, palette) = (
                        copy.as_ref().unwrap_or(&meshes.by_key[&key].1),
                        instance.palette.map(|first| material_address(top.first_material, first)),
                    );
                    top.add_mesh(oracle, instance, mesh);
                    (
                        INSTANCE_TAG,
                        instance.pack(mesh, writer, &bvh.space, palette, instances.counts[&key] == 1),
                    )
                }
            })
        });
        (top, writer.words)
    }

    /// The records of a shape that is packed already, for another anchoring that leaves it of the same kind.
    pub fn repack(
        &mut self,
        oracle: Oracle<'_>,
        index: usize,
        shape: &Shape,
        anchoring: &Anchoring,
    ) -> RecordWriter {
        let mut writer = RecordWriter::new(self.addresses[index] as usize, oracle.bvh.space.unit);
        self.pack_with_header(oracle, index, None, &mut writer, |top, writer| {
            top.pack_shape(shape, index, anchoring, oracle.inside_test, writer)
        });
        writer
    }

    /// `pack_body` returns the primitive's tag. A mesh has its `table` in place of a material. Returns the link.
    fn pack_with_header(
        &mut self,
        Oracle { scene, bvh, .. }: Oracle<'_>,
        index: usize,
        table: Option<u32>,
        writer: &mut RecordWriter,
        pack_body: impl FnOnce(&mut Self, &mut RecordWriter) -> (u32, Packing),
    ) -> u32 {
        let (primitive, address) = (&scene.primitives[index], writer.address());
        writer.push(HeaderRecord::default());
        let (tag, Packing { anchor, size, .. }) = pack_body(self, writer);
        let (anchor, residual) = split(bvh.space.point(anchor));
        let header = HeaderRecord {
            anchor,
            rank: if table.is_some() {
                primitive.order
            } else {
                scene.rank(primitive.order, primitive.material)
            },
            residual,
            size: writer.length(size).min(FAR as f32),
            material: table.unwrap_or(material_address(self.first_material, primitive.material)),
            object: primitive.object,
            face: 0,
            instance: 0,
        };
        writer.put(address, header);
        self.contents.kinds |= 1 << tag;
        if table.is_none() {
            self.contents.add_material(&scene.materials[primitive.material as usize]);
        }
        link(tag, address)
    }

    fn pack_shape(
        &mut self,
        shape: &Shape,
        index: usize,
        anchoring: &Anchoring,
        inside_test: InsideTest,
        writer: &mut RecordWriter,
    ) -> (u32, Packing) {
        let tuning = self.contents.tuning;
        let general = match tuning.general_quadrics {
            true => shape.as_quadric().map(|quadric| Shape::Quadric(Box::new(quadric))),
            false => anchoring.general_form(index, shape),
        };
        let shape = general.map_or(Cow::Borrowed(shape), Cow::Owned);
        let focus = anchoring.large.contains(&index).then_some(anchoring.focus);
        let packing = shape.pack(writer, &pack_choices(inside_test, tuning, focus));
        self.contents.shape_flags[shape.kind()] |= packing.flags;
        (FIRST_SHAPE_TAG + shape.kind() as u32, packing)
    }

    fn add_mesh(&mut self, oracle: Oracle<'_>, instance: &Instance, mesh: &PackedMesh) {
        let contents = &mut self.contents;
        contents.kinds |= 1 << PIECE_TAG;
        contents.piece_flags |= mesh.piece_flags;
        contents.shape_flags[POLYGON_KIND] |= mesh.polygon_flags;
        contents.face_test = test_flag(oracle.inside_test);
        contents.has_turns |= instance.is_turned;
        // Between the two hierarchies' children lies the mark that ends the mesh's.
        contents.stack_size =
            contents.stack_size.max(oracle.bvh.stack_size + 1 + instance.mesh.hierarchy().stack_size);
    }

    /// Returns its address. Each entry is a material's, with the bit `TRANSPARENT`, or `NO_LINK` if hidden.
    fn material_table(
        &mut self,
        scene: &Scene,
        instance: &Instance,
        writer: &mut RecordWriter,
        known: &mut InstanceTables,
    ) -> u32 {
        *known.addresses.entry(Arc::as_ptr(&instance.materials).addr()).or_insert_with(|| {
            let address = writer.address() as u32;
            let shown = instance.materials.iter().filter(|&&material| material != HIDDEN);
            let shaded = instance.palette.map_or_else(
                || shown.copied().collect(),
                |first| Vec::from_iter(first..first + PALETTE_SIZE),
            );
            shaded
                .iter()
                .for_each(|&material| self.contents.add_material(&scene.materials[material as usize]));
            let entry = |&material: &u32| match material {
                HIDDEN => NO_LINK,
                _ => {
                    material_address(self.first_material, material) | (scene.rank(0, material) & TRANSPARENT)
                }
            };
            writer.push_table(instance.materials.iter().map(entry));
            address
        })
    }
}

#[derive(Default)]
struct InstanceTables {
    /// How many instances each mesh has.
    counts: HashMap<usize, usize>,
    /// Where each table of materials is, since instances share them.
    addresses: HashMap<usize, u32>,
}

fn material_address(first_material: usize, material: u32) -> u32 {
    (first_material + material as usize * MATERIAL_WORDS) as u32
}

/// How many words a scene takes on a device.
pub fn packed_words(oracle: Oracle<'_>) -> usize {
    let (meshes, _) = PackedMeshes::new(oracle, Tuning::default());
    let anchoring = Anchoring::new(oracle, Focus::home(oracle.scene.framing));
    meshes.end + TopLevel::new(oracle, &meshes, &anchoring, Tuning::default()).1.len()
}

fn material_record(material: &SceneMaterial) -> MaterialRecord {
    // Whether a surface spawns rays must not change with the rounding.
    let keep_positive = |x: f64| if x > 0.0 { (x as f32).max(f32::MIN_POSITIVE) } else { 0.0 };
    MaterialRecord {
        color: material.color.as_vec3(),
        transmit: keep_positive(material.transmit),
        diffuse: material.diffuse as f32,
        highlight: material.highlight as f32,
        shininess: material.shininess as f32,
        metallic: material.metallic as f32,
        reflect: keep_positive(material.reflect),
        ior: material.ior as f32,
        coverage: material.coverage as f32,
        padding: [0],
    }
}
