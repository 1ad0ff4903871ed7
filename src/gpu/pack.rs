//! Writes a scene as the array of words that the kernel reads: nodes, materials, then shapes.

use bytemuck::Pod;
use glam::{DVec3, UVec3, UVec4, Vec3};

use super::anchor::Focus;
use super::layout::{self, FAR, Kind, NO_LINK, WORD_BYTES, Word, split};
use super::pack_solid::{SolidContents, pack_solid};
use super::tuning::Tuning;
use crate::bvh::{Child, Node, Space};
use crate::cpu::Oracle;
use crate::scene::{Primitive, Scene, SceneMaterial};
use crate::shapes::{Cone, Disk, InsideTest, Polygon, Quadric, SeenFrom, Shape, Shortcut, Step};

pub const MATERIAL_WORDS: usize = size_of::<layout::Material>() / WORD_BYTES;

/// What a scene contains, so that the kernel can leave out the code for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contents {
    /// A bit for each `Kind`.
    pub kinds: u32,
    /// The union of every polygon's flags.
    pub polygon_flags: u32,
    pub has_glass: bool,
    pub has_mirrors: bool,
    pub has_dissolve: bool,
    /// Whether a hit can split a ray in two, so that one has to wait.
    pub has_forks: bool,
    pub stack_size: usize,
    pub solids: SolidContents,
    pub tuning: Tuning,
}

pub struct Packed {
    pub words: Vec<Word>,
    pub contents: Contents,
    pub focus: Focus,
    /// The address of material 0.
    pub first_material: usize,
}

impl Packed {
    pub fn new(Oracle { scene, bvh, inside_test }: Oracle<'_>, focus: Focus, tuning: Tuning) -> Self {
        let node_words =
            if tuning.plain_nodes { size_of::<layout::PlainNode>() } else { size_of::<layout::Node>() }
                / WORD_BYTES;
        let mut packer = Packer {
            packed: Self {
                words: vec![Word::default(); bvh.nodes.len() * node_words],
                contents: Contents { stack_size: bvh.stack_size, tuning, ..Contents::default() },
                focus,
                first_material: bvh.nodes.len() * node_words,
            },
            scene,
            space: bvh.space,
            inside_test,
        };
        for material in scene.materials.iter() {
            packer.push(material_record(material));
        }
        // Shapes go in the order of their nodes, so that neighbours in space are neighbours in memory.
        for (index, node) in bvh.nodes.iter().enumerate() {
            let links = node.children.map(|child| match child {
                Child::NONE => NO_LINK,
                _ if child.is_node() => Kind::Node.link(child.index() * node_words),
                _ => packer.push_primitive(&scene.primitives[child.index()]),
            });
            let place: &mut [u8] =
                bytemuck::cast_slice_mut(&mut packer.packed.words[index * node_words..][..node_words]);
            match tuning.plain_nodes {
                true => place.copy_from_slice(bytemuck::bytes_of(&plain_node_record(node, links))),
                false => place.copy_from_slice(bytemuck::bytes_of(&node_record(node, links))),
            }
        }
        packer.packed
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * WORD_BYTES
    }
}

/// What a shape puts in its header.
struct Placement {
    kind: Kind,
    anchor: DVec3,
    size: f64,
}

struct Packer<'a> {
    packed: Packed,
    scene: &'a Scene,
    space: Space,
    inside_test: InsideTest,
}

impl Packer<'_> {
    fn push(&mut self, record: impl Pod) {
        self.packed.words.extend_from_slice(bytemuck::cast_slice(&[record]));
    }

    fn length(&self, world: f64) -> f32 {
        (world / self.space.unit) as f32
    }

    /// Returns the link to the shape.
    fn push_primitive(&mut self, primitive: &Primitive) -> u32 {
        let address = self.packed.words.len();
        self.push(layout::Header::default());
        let body = self.packed.words.len();
        let Placement { kind, anchor, size } = self.push_shape(&primitive.shape);

        let (anchor, residual) = split(self.space.point(anchor));
        let header = [layout::Header {
            anchor,
            rank: self.scene.rank(primitive),
            residual,
            size: self.length(size).min(FAR as f32),
            material: (self.packed.first_material + primitive.material as usize * MATERIAL_WORDS) as u32,
            object: primitive.object,
            padding: [0; 2],
        }];
        self.packed.words[address..body].copy_from_slice(bytemuck::cast_slice(&header));
        let (contents, material) = (&mut self.packed.contents, self.scene.material(primitive));
        contents.kinds |= 1 << kind as u32;
        contents.has_glass |= material.is_transparent();
        contents.has_mirrors |= material.reflect > 0.0;
        contents.has_dissolve |= material.is_dissolved();
        contents.has_forks |=
            material.is_transparent() || (material.is_dissolved() && material.reflect > 0.0);
        kind.link(address)
    }

    fn push_shape(&mut self, shape: &Shape) -> Placement {
        let focus = self.packed.focus;
        if let Some(quadric) =
            self.packed.contents.tuning.general_quadrics.then(|| shape.as_quadric()).flatten()
        {
            return self.push_quadric(&focus.moved_near(&quadric).unwrap_or(quadric));
        }
        match shape {
            Shape::Polygon(polygon) => self.push_polygon(polygon),
            Shape::Disk(disk) => self.push_disk(disk),
            Shape::Sphere(sphere) => match focus.large_sphere(sphere) {
                Some(quadric) => self.push_quadric(&quadric),
                None => {
                    let size = if sphere.inside_only { -sphere.radius } else { sphere.radius };
                    Placement { kind: Kind::Sphere, anchor: sphere.center, size }
                }
            },
            Shape::Cone(cone) => match focus.large_cone(cone) {
                Some(quadric) => self.push_quadric(&quadric),
                None => self.push_cone(cone),
            },
            Shape::Quadric(quadric) => self.push_quadric(&focus.moved_near(quadric).unwrap_or(**quadric)),
            Shape::Solid(solid) => {
                let Packed { words, contents, first_material, .. } = &mut self.packed;
                pack_solid(solid, self.space.unit, *first_material, words, &mut contents.solids);
                let corners = solid.bounds.translated(-solid.anchor);
                Placement {
                    kind: Kind::Solid,
                    anchor: solid.anchor,
                    size: corners.min.abs().max(corners.max.abs()).length(),
                }
            }
        }
    }

    fn push_polygon(&mut self, polygon: &Polygon) -> Placement {
        let anchor = self.packed.focus.anchor_within(polygon.bounds());
        let shift = anchor - polygon.anchor;
        let test = match polygon.inside_test(self.inside_test) {
            InsideTest::Planes => layout::TEST_PLANES,
            InsideTest::Edges => layout::TEST_EDGES,
            InsideTest::Angle => layout::TEST_ANGLE,
            InsideTest::Crossings | InsideTest::Auto => layout::TEST_CROSSINGS,
        };
        let has_shortcuts = polygon.steps.iter().any(|step| step.position().is_none());
        let seen_from = match polygon.seen_from {
            SeenFrom::Both => 0,
            SeenFrom::Front => layout::FRONT_ONLY,
            SeenFrom::Back => layout::BACK_ONLY,
        };
        let flags = test
            | seen_from
            | if polygon.normals.is_empty() { 0 } else { layout::WITH_NORMALS }
            | if polygon.colors.is_empty() { 0 } else { layout::WITH_COLORS }
            | if has_shortcuts { layout::WITH_SHORTCUTS } else { 0 };
        self.packed.contents.polygon_flags |= flags;
        let uses_edges = test == layout::TEST_EDGES
            || (test == layout::TEST_PLANES && !self.packed.contents.tuning.planes_on_the_fly);
        self.push(layout::Polygon {
            normal: polygon.plane.normal.as_vec3(),
            offset: self.length(polygon.plane.height(shift)),
            warp: self.length(polygon.warp),
            step_count: polygon.steps.len() as u32,
            edge_count: if uses_edges { polygon.edges.len() as u32 } else { 0 },
            flags: flags | layout::DROPS_X << polygon.axis,
        });

        let unit = self.space.unit;
        let vertex =
            |position: DVec3, step| layout::Vertex { position: ((position - shift) / unit).as_vec3(), step };
        for step in &polygon.steps {
            match *step {
                Step::Start(position) => self.push(vertex(position, layout::STEP_START)),
                Step::Edge(position) => self.push(vertex(position, layout::STEP_EDGE)),
                Step::Shortcut(shortcut) => self.push(shortcut_record(&shortcut, unit)),
            }
        }
        for edge in polygon.edges.iter().filter(|_| uses_edges) {
            if test == layout::TEST_PLANES {
                let offset = self.length(edge.normal.dot(shift) + edge.offset);
                self.push(layout::EdgePlane { normal: edge.normal.as_vec3(), offset });
            } else {
                let c = self.length(edge.equation.dot(polygon.projected(shift).extend(1.0)));
                self.push(layout::EdgeEquation { equation: edge.equation.as_vec3().with_z(c), padding: [0] });
            }
        }
        let values =
            |vertex: usize| polygon.normals.get(vertex).into_iter().chain(polygon.colors.get(vertex));
        for value in (0..polygon.normals.len().max(polygon.colors.len())).flat_map(values) {
            self.push(layout::VertexValue { value: value.as_vec3(), padding: [0] });
        }
        let reach = polygon
            .steps
            .iter()
            .filter_map(Step::position)
            .map(|position| position.distance(shift))
            .fold(0.0, f64::max);
        Placement { kind: Kind::Polygon, anchor, size: reach }
    }

    fn push_disk(&mut self, disk: &Disk) -> Placement {
        let near = self.packed.focus.anchor_within(disk.bounds()) - disk.center;
        let shift = near - disk.plane.height(near) * disk.plane.normal;
        self.push(layout::Disk {
            normal: disk.plane.normal.as_vec3(),
            offset: self.length(disk.plane.height(shift)),
            u: (disk.u * self.space.unit).as_vec3(),
            u_offset: disk.u.dot(shift) as f32,
            v: (disk.v * self.space.unit).as_vec3(),
            v_offset: disk.v.dot(shift) as f32,
        });
        Placement { kind: Kind::Disk, anchor: disk.center + shift, size: disk.bounds().size().length() }
    }

    fn push_cone(&mut self, cone: &Cone) -> Placement {
        self.push(layout::Cone {
            axis: cone.axis.as_vec3(),
            half_height: self.length(cone.half_height),
            slope: cone.slope as f32,
            inside_only: cone.inside_only.into(),
            padding: [0; 2],
        });
        Placement { kind: Kind::Cone, anchor: cone.center, size: cone.radius }
    }

    fn push_quadric(&mut self, quadric: &Quadric) -> Placement {
        let scaled = quadric.in_units_of(self.space.unit);
        let (local, clip) = (scaled.local_from_world.as_mat3(), scaled.clip_from_world.as_mat3());
        let diagonal = scaled.diagonal.as_vec3();
        let [clip_min, clip_max] =
            [scaled.clip.min, scaled.clip.max].map(|corner| corner.map(|x| x.clamp(-FAR, FAR)).as_vec3());
        self.push(layout::Quadric {
            local_x: local.x_axis,
            diagonal_x: diagonal.x,
            local_y: local.y_axis,
            diagonal_y: diagonal.y,
            local_z: local.z_axis,
            diagonal_z: diagonal.z,
            linear: scaled.linear.as_vec3(),
            constant: scaled.constant as f32,
            clip_x: clip.x_axis,
            clip_min_x: clip_min.x,
            clip_y: clip.y_axis,
            clip_min_y: clip_min.y,
            clip_z: clip.z_axis,
            clip_min_z: clip_min.z,
            clip_max,
            inside_only: quadric.inside_only.into(),
        });
        let size = Some(quadric.bounds().size().length())
            .filter(|size| size.is_finite())
            .unwrap_or(quadric.feature_size());
        Placement { kind: Kind::Quadric, anchor: quadric.anchor, size }
    }
}

/// Each reach is rounded up to the high 16 bits of an f32.
fn shortcut_record(shortcut: &Shortcut, unit: f64) -> layout::Shortcut {
    let high_bits = |reach: Vec3| {
        UVec3::from((reach.as_dvec3() / unit).as_vec3().to_array().map(|x| (x.to_bits() >> 16) + 1))
    };
    layout::Shortcut {
        reach: high_bits(shortcut.above) << 16 | high_bits(shortcut.below),
        step: shortcut.skip,
    }
}

fn material_record(material: &SceneMaterial) -> layout::Material {
    // Whether a surface spawns rays must not change with the rounding.
    let keep_positive = |x: f64| if x > 0.0 { (x as f32).max(f32::MIN_POSITIVE) } else { 0.0 };
    layout::Material {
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

fn plain_node_record(node: &Node, links: [u32; 4]) -> layout::PlainNode {
    let ([min_x, min_y, min_z], [max_x, max_y, max_z]) = (node.min, node.max);
    layout::PlainNode { min_x, min_y, min_z, max_x, max_y, max_z, children: links.into() }
}

/// Rounds the children's boxes outward to a grid of 256 steps over the node.
fn node_record(node: &Node, links: [u32; 4]) -> layout::Node {
    let (mut corner, mut step, mut low, mut high) = (Vec3::ZERO, Vec3::ZERO, UVec3::ZERO, UVec3::ZERO);
    let slots = 0..node.count as usize;
    for axis in (0..3).filter(|_| node.count > 0) {
        let least = slots.clone().map(|slot| node.min[axis][slot]).fold(f32::INFINITY, f32::min);
        let most = slots.clone().map(|slot| node.max[axis][slot]).fold(f32::NEG_INFINITY, f32::max);
        // The kernel's sum t_corner + t_step × byte has an error in proportion to the node's size.
        let margin = 4.0 * f32::EPSILON * (most - least);
        corner[axis] = (least - margin).next_down();
        step[axis] = (((most + margin).next_up() - corner[axis]) / 255.0).next_up().next_up();
        let steps_to = |x: f32, margin: f32| {
            (f64::from(x) + f64::from(margin) - f64::from(corner[axis])) / f64::from(step[axis])
        };
        for slot in slots.clone() {
            low[axis] |= u32::from(steps_to(node.min[axis][slot], -margin).floor() as u8) << (8 * slot);
            high[axis] |= u32::from(steps_to(node.max[axis][slot], margin).ceil() as u8) << (8 * slot);
        }
    }
    layout::Node {
        corner,
        step_x: step.x,
        low,
        step_y: step.y,
        high,
        step_z: step.z,
        children: UVec4::from(links),
    }
}
