//! Checks the shaders with naga alone, so that no GPU is needed.

use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::*;
use crate::csg::SolidContents;
use crate::geometry::Focus;
use crate::gpu::Shaders;
use crate::gpu::anchoring::Anchoring;
use crate::gpu::layout::{BOUND_RECORDS, DISPLAY_RECORDS};
use crate::gpu::memory::MAX_BANKS;
use crate::gpu::pack::{PackedMeshes, TopLevel};
use crate::gpu::parts::built_in_shaders;
use crate::render::Oracle;
use crate::shapes::KIND_COUNT;

const BACKDROP: &str = include_str!("../../../shaders/viewer/backdrop.wgsl");

/// Every combination of the switches and arrangements, for a scene with everything; then each
/// kind of shape and each flag alone, and none.
fn variants() -> Vec<KernelKey> {
    let all = Contents {
        kinds: 0x7fff,
        shape_flags: [u32::MAX; KIND_COUNT],
        piece_flags: u32::MAX,
        face_test: 2,
        has_turns: true,
        root: 0,
        is_one_primitive: false,
        has_glass: true,
        nests_glass: true,
        has_seams: true,
        has_mirrors: true,
        has_dissolve: true,
        has_forks: true,
        has_glow: true,
        has_roughness: true,
        has_highlights: true,
        has_uv_mappings: true,
        maps: 31,
        targets: 31,
        tuning: Tuning::default(),
        stack_size: 32,
        solids: SolidContents { step_kinds: 0xffff, levels: 5, has_rotations: true, has_hexagons: true },
    };
    let arrangements = [
        Arrangement::Texture,
        Arrangement::Banks { count: 1, bits: 28 },
        Arrangement::Banks { count: MAX_BANKS, bits: 23 },
    ];
    let mut contents = vec![all, Contents { stack_size: 8, ..Contents::default() }];
    for tag in 0..FIRST_SHAPE_TAG + KIND_COUNT as u32 {
        contents.push(Contents { kinds: 1 << tag, is_one_primitive: tag < FIRST_SHAPE_TAG, ..all });
    }
    for (bit, flags) in (0..8).map(|bit| (bit, 1 << bit)) {
        contents.push(Contents {
            shape_flags: [flags; KIND_COUNT],
            piece_flags: flags,
            face_test: flags,
            maps: flags & 31,
            targets: flags & 31,
            has_turns: bit % 2 == 0,
            ..all
        });
    }

    let tuning = Tuning {
        planes_on_the_fly: true,
        general_quadrics: true,
        ordered: false,
        textbook: true,
        ray_queries: true,
        plain_nodes: true,
        workgroup_size: 256,
        stack: Stack::Registers,
        is_for_software: true,
    };
    contents.push(Contents { tuning, stack_size: 4, ..all });
    contents.push(Contents { tuning, ..all });

    let mut variants = Vec::new();
    for (contents, arrangement) in
        contents.into_iter().flat_map(|contents| arrangements.map(|each| (contents, each)))
    {
        variants.extend(
            [(Task::Rays, false), (Task::Rays, true), (Task::Points, false), (Task::Chords, false)]
                .map(|(task, cuts)| KernelKey::for_list(contents, arrangement, task, cuts)),
        );
        for [has_glass, shades, shadows, counts] in
            (0..16).map(|bits| [1, 2, 4, 8].map(|bit| bits & bit != 0))
        {
            let max_waiting = if has_glass && shades { 64 } else { 1 };
            variants.push(KernelKey {
                contents: Contents { has_glass, ..contents },
                arrangement,
                shades,
                paths: shades && shadows == has_glass,
                follows_glass: has_glass && shadows,
                lights: counts,
                panorama: shades && counts == has_glass,
                counts,
                shadows,
                cuts: counts != shadows,
                fills: shadows == counts,
                graph: has_glass != counts,
                layers: has_glass == shadows,
                random: counts != has_glass,
                task: Task::Pixels,
                max_waiting,
            });
        }
    }
    variants
}

fn validated(source: &str) -> naga::Module {
    let module = naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    if let Err(error) = Validator::new(ValidationFlags::all(), Capabilities::RAY_QUERY).validate(&module) {
        panic!("{}", error.emit_to_string(source));
    }
    module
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
    for variant in variants() {
        let module = validated(&Shaders::default().source(&variant));
        assert!(parts().flat_map(|part| part.records).all(|record| record.size % WORD_BYTES == 0));
        for record in parts().flat_map(|part| part.records).chain(BOUND_RECORDS) {
            check_layout(&module, record);
        }
    }
}

#[test]
fn so_are_the_viewer_s_shaders() {
    validated(BACKDROP);
    let module = validated(&display_source());
    for record in
        DISPLAY_RECORDS.iter().chain(BOUND_RECORDS.iter().filter(|record| record.wgsl_name() == "PixelSum"))
    {
        check_layout(&module, record);
    }
}

#[test]
fn no_shader_file_goes_unchecked() {
    let mut waiting = vec![std::path::PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders"))];
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(path.read_dir().unwrap().map(|file| file.unwrap().path()));
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let (display, kernels) = (display_source(), built_in_shaders().map(|(_, text)| text));
        assert!(kernels.chain([BACKDROP]).any(|known| known == text) || display.contains(&text), "{path:?}");
    }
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
    let mut shaders =
        vec![("display".into(), display_source(), ""), ("backdrop".into(), BACKDROP.to_owned(), "")];
    for (name, _) in crate::formats::gallery::SCENES {
        let scene = crate::Scene::gallery(name).unwrap();
        let oracle = Oracle { scene: &scene, bvh: &scene.hierarchy(), inside_test: Default::default() };
        let (meshes, _) = PackedMeshes::new(oracle, Tuning::default());
        let anchoring = Anchoring::new(oracle, Focus::home(scene.framing));
        let contents = TopLevel::new(oracle, &meshes, &anchoring, Tuning::default()).0.contents;
        let job = Job::new(&scene, &Default::default()).unwrap();
        let key = KernelKey::new(contents, Arrangement::Banks { count: 1, bits: 28 }, &job);
        shaders.push((name.into(), Shaders::default().source(&key), "render"));
    }
    // Ray queries are an extension of wgpu's own.
    let plain = variants().into_iter().filter(|key| !key.contents.tuning.ray_queries);
    let others = plain.step_by(31).enumerate();
    shaders
        .extend(others.map(|(index, key)| (format!("variant-{index}"), Shaders::default().source(&key), "")));
    assert_eq!(by_tint(&shaders), (Some(0), String::new()));

    let (status, said) = by_tint(&[("mixed".into(), "const BIT = 6u >> 1u & 1u;".into(), "")]);
    assert!(status == Some(1) && said.contains("mixed:1: mixing"), "{said}");
}
