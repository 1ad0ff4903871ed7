//! Checks the shaders with naga alone, so that no GPU is needed.

use std::collections::HashSet;

use super::*;
use crate::geometry::Focus;
use crate::gpu::Shaders;
use crate::gpu::anchoring::Anchoring;
use crate::gpu::errors::checked;
use crate::gpu::frame::FRAME_RECORDS;
use crate::gpu::layout::{BOUND_RECORDS, HELPER_RECORDS};
use crate::gpu::memory::MAX_BANKS;
use crate::gpu::pack::{PackedMeshes, TopLevel};
use crate::render::Oracle;

const BACKDROP: &str = include_str!("../../../shaders/viewer/backdrop.wgsl");

/// Each switch is on in half of these and off in the rest, independently of the others.
const RANDOM_KERNELS: u64 = 96;

fn random_key(seed: u64) -> KernelKey {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut bits = random.fork();
    let mut flip = || random.bool();
    let tuning = Tuning {
        planes_on_the_fly: flip(),
        general_quadrics: flip(),
        ordered: flip(),
        textbook: flip(),
        ray_queries: flip(),
        plain_nodes: flip(),
        is_for_software: flip(),
        has_edited_loop: false,
        allows_long_loops: seed.is_multiple_of(3),
        workgroup_size: 32 << bits.u32(..4),
        stack: [Stack::Workgroup, Stack::Registers, Stack::Private][bits.usize(..3)],
    };
    let tags = FIRST_SHAPE_TAG + KIND_COUNT as u32;
    let contents = Contents {
        // A scene with one kind, or none, folds constants in ways of its own.
        kinds: if seed <= tags.into() { (1 << seed) % (1 << tags) } else { bits.u32(..1 << tags) },
        shape_flags: std::array::from_fn(|_| bits.u32(..)),
        piece_flags: bits.u32(..),
        face_test: 1 << bits.u32(..4),
        maps: if flip() { bits.u32(..32) | bits.u32(..32) } else { 0 },
        emitter_shapes: if flip() { bits.u32(..32) } else { 0 },
        has_turns: flip(),
        is_one_primitive: flip(),
        has_glass: flip(),
        nests_glass: flip(),
        has_seams: flip(),
        has_mirrors: flip(),
        has_dissolve: flip(),
        has_forks: flip(),
        has_glow: flip(),
        has_roughness: flip(),
        has_highlights: flip(),
        has_uv_mappings: flip(),
        has_assets: flip(),
        stack_size: 4 << bits.u32(..4),
        solids: SolidContents {
            step_kinds: bits.u32(..),
            levels: bits.u8(..6).into(),
            has_rotations: flip(),
            has_hexagons: flip(),
        },
        tuning,
    };
    let banks = Arrangement::Banks { count: bits.usize(1..=MAX_BANKS), bits: 23 };
    let arrangement = if flip() { banks } else { Arrangement::Texture };
    if seed % 4 == 3 {
        let task = [Task::Rays, Task::Rays, Task::Points, Task::Chords][bits.usize(..4)];
        return KernelKey::for_list(contents, arrangement, task, flip());
    }
    KernelKey {
        contents,
        arrangement,
        integrator: Integrator::ALL.get(bits.usize(..=Integrator::ALL.len())).copied(),
        follows_glass: flip(),
        lights: flip(),
        panorama: flip(),
        shadows: flip(),
        counts: flip(),
        cuts: flip(),
        random: flip(),
        fills: flip(),
        graph: flip(),
        channels: Channels(if flip() { bits.u32(1..128) } else { 1 }),
        has_center_ray: flip(),
        task: Task::Pixels,
        is_split: flip(),
        max_waiting: 1 << bits.u32(..7),
    }
}

fn variants() -> impl Iterator<Item = KernelKey> {
    KernelKey::examples().into_iter().chain((0..RANDOM_KERNELS).map(random_key))
}

fn source_of(key: &KernelKey) -> String {
    key.link(&Shaders::default().modules()).text
}

fn validated(linked: &LinkedShader) -> naga::Module {
    assert_eq!(linked.error, None);
    let origin = |offsets: &[usize]| linked.origin_of(*offsets.first()?);
    checked(&linked.text).unwrap_or_else(|error| panic!("{:?}: {}", origin(&error.offsets), error.cause)).0
}

fn check_layout(module: &naga::Module, record: &RecordLayout) {
    let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(record.wgsl_name()));
    let Some((_, naga::Type { inner: naga::TypeInner::Struct { members, span }, .. })) = found else {
        panic!("no shader declares the struct {}", record.wgsl_name());
    };
    let describe = |member: &naga::StructMember| {
        let inner = &module.types[member.ty].inner;
        let letter = if inner.scalar_kind() == Some(naga::ScalarKind::Float) { 'f' } else { 'u' };
        let wgsl_type = match inner {
            naga::TypeInner::Vector { size, .. } => format!("vec{}{letter}", *size as u8),
            naga::TypeInner::Array { .. } => "array".into(),
            _ => format!("{letter}32"),
        };
        (member.name.clone().unwrap(), member.offset as usize, wgsl_type)
    };
    let in_rust =
        record.fields.iter().map(|field| (field.name.to_owned(), field.offset, field.wgsl_type.to_owned()));
    assert_eq!(
        members.iter().map(describe).collect::<Vec<_>>(),
        in_rust.collect::<Vec<_>>(),
        "{}",
        record.wgsl_name()
    );
    assert_eq!(*span as usize, record.size, "the size of {}", record.wgsl_name());
}

#[test]
fn every_shader_variant_is_valid_and_lays_out_each_field_as_rust_does() {
    assert!(parts().flat_map(|part| part.records).all(|record| record.size % WORD_BYTES == 0));
    let records = || parts().flat_map(|part| part.records).chain(BOUND_RECORDS).chain(FRAME_RECORDS);
    let mut compared = HashSet::new();
    for key in variants() {
        let linked = key.link(&Shaders::default().modules());
        let module = validated(&linked);
        for record in records().filter(|record| linked.structs.contains(record.wgsl_name())) {
            check_layout(&module, record);
            compared.insert(record.wgsl_name());
        }
    }
    assert_eq!(compared, records().map(RecordLayout::wgsl_name).collect());
}

/// The conditions that follow from others, such as `ONE_MESH`, cannot be paired freely.
#[test]
fn those_variants_have_each_pair_of_conditions_in_all_four_states() {
    let derived = [
        "ONE_MESH",
        "POSTPONES_LEAVES",
        "NESTS",
        "CUTOUTS",
        "SCATTERS",
        "CASTS",
        "LOCATES",
        "SHADES",
        "CENTERED",
        "PRELOADS",
        "REGENERATES",
        "SWEEPS",
        "WHOLE_PIECES",
        "BLENDED_PIECES",
    ];
    let mut states = HashSet::new();
    let mut pairs = HashSet::new();
    for key in variants() {
        let mut conditions = key.conditions();
        states.extend(conditions.iter().copied());
        conditions.retain(|condition| !derived.contains(&condition.0));
        pairs.extend(
            conditions
                .iter()
                .flat_map(|&a| conditions.iter().filter(move |b| a.0 < b.0).map(move |&b| (a, b))),
        );
    }
    let count = random_key(0).conditions().len();
    let free = count - derived.len();
    assert_eq!((states.len(), pairs.len()), (2 * count, 4 * free * (free - 1) / 2));
}

#[test]
fn the_other_shaders_are_valid_too() {
    checked(BACKDROP).unwrap();
    for (root, record) in ["kernels/display", "kernels/accumulate"].into_iter().zip(HELPER_RECORDS) {
        check_layout(&checked(&Shaders::helper(root)).unwrap().0, record);
    }
}

#[test]
fn each_shader_is_in_an_example_and_compiles_with_only_what_it_imports() {
    let shaders = Shaders::default();
    let modules = shaders.modules();
    let examples = KernelKey::examples().into_iter().map(|key| (key, key.link(&modules).modules));
    let examples: Vec<_> = examples.collect();
    for &module in modules
        .keys()
        .filter(|module| !["kernels/accumulate", "kernels/display", "viewer/backdrop"].contains(module))
    {
        let (key, _) = examples.iter().find(|example| example.1.contains(&module)).expect(module);
        validated(&key.link_from(module, &modules));
    }
    let file_names: HashSet<_> = modules.keys().map(|module| module.rsplit('/').next()).collect();
    assert_eq!(file_names.len(), modules.len());
}

/// The status and the messages of Chromium's compiler, for shaders with their names and entry points.
fn by_tint(shaders: &[(String, String, &str)]) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut command = std::process::Command::new(std::env::var_os("QUADRAY_OPENMC_PYTHON").unwrap());
    command.current_dir(&folder).arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tint.py"));
    for (name, source, entry_point) in shaders {
        std::fs::write(folder.path().join(name), source).unwrap();
        command.arg(format!("{name}:{entry_point}"));
    }
    let output = command.output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
}

/// Tint is stricter than naga. It makes a pipeline of each scene's kernel for hardware, and checks the other shaders.
#[test]
#[ignore = "needs Chromium, and Playwright in QUADRAY_OPENMC_PYTHON"]
fn tint_compiles_the_kernels_of_the_gallery() {
    let mut shaders = vec![
        ("accumulate".into(), Shaders::helper("kernels/accumulate"), "accumulate"),
        ("display".into(), Shaders::helper("kernels/display"), ""),
        ("backdrop".into(), BACKDROP.to_owned(), ""),
    ];
    for (name, _) in crate::formats::gallery::SCENES {
        let scene = crate::Scene::gallery(name).unwrap();
        let oracle = Oracle { scene: &scene, bvh: &scene.hierarchy(), inside_test: Default::default() };
        let (meshes, _) = PackedMeshes::new(oracle, Tuning::default());
        let anchoring = Anchoring::new(oracle, Focus::home(scene.framing));
        let contents = TopLevel::new(oracle, &meshes, &anchoring, Tuning::default()).0.contents;
        let job = Job::new(&scene, &Default::default()).unwrap();
        let key = KernelKey::new(contents, Arrangement::Banks { count: 1, bits: 28 }, oracle, &job);
        shaders.push((name.into(), source_of(&key), "render"));
    }
    // Ray queries are an extension of wgpu's own.
    let plain = variants().filter(|key| !key.contents.tuning.ray_queries);
    let others = plain.enumerate();
    shaders.extend(others.map(|(index, key)| (format!("variant-{index}"), source_of(&key), "")));
    assert_eq!(by_tint(&shaders), (Some(0), String::new()));

    let (status, said) = by_tint(&[("mixed".into(), "const BIT = 6u >> 1u & 1u;".into(), "")]);
    assert!(status == Some(1) && said.contains("mixed:1: mixing"), "{said}");
}
