//! Writes a kernel in the languages that vendors' tools read.

use naga::back::{hlsl, msl, spv};

use super::errors::checked;
use crate::util::error::{Error, Result};

const ENTRY_POINT: &str = "render";

/// A file's extension and contents for each of WGSL, SPIR-V, HLSL and MSL. As on a device,
/// workgroup memory is not zeroed.
pub fn translations(source: &str) -> Result<[(&'static str, Vec<u8>); 4]> {
    let failed = |language: &str, cause: &dyn std::fmt::Display| {
        Error::input(format!("the kernel cannot be written as {language}: {cause}"))
    };
    let (mut module, _) = checked(source).map_err(|error| failed("WGSL", &error.cause))?;
    module.entry_points.retain(|entry| entry.name == ENTRY_POINT);
    naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
    let info = validator.validate(&module).map_err(|error| failed("WGSL", &error))?;

    let options = spv::Options {
        lang_version: (1, 4),
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        ..Default::default()
    };
    let words = spv::write_vec(&module, &info, &options, None).map_err(|error| failed("SPIR-V", &error))?;

    let options = hlsl::Options {
        shader_model: hlsl::ShaderModel::V6_5,
        zero_initialize_workgroup_memory: false,
        ..Default::default()
    };
    let mut direct3d = String::new();
    hlsl::Writer::new(&mut direct3d, &options, &Default::default())
        .write(&module, &info, None)
        .map_err(|error| failed("HLSL", &error))?;

    let options = msl::Options {
        lang_version: (2, 4),
        per_entry_point_map: [(ENTRY_POINT.into(), metal_bindings(&module))].into(),
        fake_missing_bindings: false,
        zero_initialize_workgroup_memory: false,
        ..Default::default()
    };
    let (metal, written) = msl::write_string(&module, &info, &options, &Default::default())
        .map_err(|error| failed("MSL", &error))?;
    written
        .entry_point_names
        .into_iter()
        .try_for_each(|name| name.map(drop))
        .map_err(|error| failed("MSL", &error))?;

    let binary = words.into_iter().flat_map(u32::to_le_bytes).collect();
    Ok([("wgsl", source.into()), ("spv", binary), ("hlsl", direct3d.into()), ("metal", metal.into())])
}

/// Metal has no groups, so the bindings are numbered in turn. The buffer of their sizes comes last.
fn metal_bindings(module: &naga::Module) -> msl::EntryPointResources {
    let bindings = module.global_variables.iter().filter_map(|(_, variable)| variable.binding);
    let target = |slot: u8| msl::BindTarget {
        buffer: Some(slot),
        texture: Some(slot),
        mutable: true,
        ..Default::default()
    };
    let resources: msl::BindingMap = bindings.zip((0..).map(target)).collect();
    msl::EntryPointResources { sizes_buffer: Some(resources.len() as u8), resources, ..Default::default() }
}
