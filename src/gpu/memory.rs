//! Puts the scene's words on the device, and writes the WGSL `fetch` that reads one back.

use std::fmt::Write;

use super::device::{Gpu, is_software};
use super::layout::{MAX_WORDS, WORD_BYTES, Word};
use crate::support::error::{Error, Result};

/// The default limit is 8 storage buffers, and the kernel has 4 of its own.
pub const MAX_BANKS: usize = 4;

/// A texture row has 2^12 words.
const ROW_BITS: u32 = 12;

/// Where the kernel reads the scene from. The picture is the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Fetch {
    /// Buffers on hardware; a texture on software adapters, which read one faster
    #[default]
    Auto,
    /// Storage buffers
    Buffer,
    /// The same words in an integer texture
    Texture,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arrangement {
    /// `count` storage buffers of 2^`bits` words, since one binding may hold as little as 128 MiB.
    Banks {
        count: usize,
        bits: u32,
    },
    Texture,
}

impl Arrangement {
    fn choose(gpu: &Gpu, fetch: Fetch, words: usize) -> Result<Self> {
        let limits = gpu.device.limits();
        let bank_bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        let bits = (bank_bytes / WORD_BYTES as u64).min(MAX_WORDS as u64).ilog2();
        let banks =
            (Self::Banks { count: words.div_ceil(1 << bits), bits }, (MAX_BANKS << bits).min(MAX_WORDS));
        let texture = (Self::Texture, (limits.max_texture_dimension_2d as usize) << ROW_BITS);
        let choices = match fetch {
            Fetch::Buffer => [banks, banks],
            Fetch::Texture => [texture, texture],
            Fetch::Auto if is_software(&gpu.info) => [texture, banks],
            Fetch::Auto => [banks, texture],
        };
        let found = choices.iter().find(|(_, capacity)| words <= *capacity);
        found.map(|&(arrangement, _)| arrangement).ok_or_else(|| {
            let mebibytes = |words: usize| (words * WORD_BYTES) as f64 / f64::from(1 << 20);
            Error::Device(format!(
                "the scene takes {:.1} MiB, and {} has room for {:.1} MiB",
                mebibytes(words),
                gpu.info.name,
                mebibytes(choices[0].1.max(choices[1].1)),
            ))
        })
    }

    /// The bindings of group 1, and `fetch`.
    pub fn wgsl(self) -> String {
        let Self::Banks { count, bits } = self else {
            return format!(
                "@group(1) @binding(0) var scene: texture_storage_2d<rgba32uint, read>;\n\
                 fn fetch(at: u32) -> vec4u {{ return textureLoad(scene, vec2u(at & {}u, at >> {ROW_BITS}u)); }}\n",
                (1 << ROW_BITS) - 1
            );
        };
        let (mut bindings, mut body) = (String::new(), String::new());
        for bank in (0..count).rev() {
            let _ = writeln!(
                bindings,
                "@group(1) @binding({bank}) var<storage, read> bank_{bank}: array<vec4u>;"
            );
            let _ = match bank << bits {
                0 => writeln!(body, "    return bank_0[at];"),
                start => writeln!(body, "    if at >= {start}u {{ return bank_{bank}[at - {start}u]; }}"),
            };
        }
        format!("{bindings}fn fetch(at: u32) -> vec4u {{\n{body}}}\n")
    }
}

/// The scene on the device.
#[derive(Clone)]
pub struct SceneMemory {
    pub arrangement: Arrangement,
    pub layout: wgpu::BindGroupLayout,
    pub bind_group: wgpu::BindGroup,
}

impl SceneMemory {
    pub fn upload(gpu: &Gpu, fetch: Fetch, mut words: Vec<Word>) -> Result<Self> {
        let arrangement = Arrangement::choose(gpu, fetch, words.len())?;
        let (layout, bind_group) = match arrangement {
            Arrangement::Banks { bits, .. } => {
                let banks: Vec<_> = words
                    .chunks(1 << bits)
                    .map(|bank| gpu.storage("scene", bytemuck::cast_slice(bank)))
                    .collect();
                let resources = banks.iter().map(|bank| (storage_binding(true), bank.as_entire_binding()));
                bind(gpu, resources.collect())
            }
            Arrangement::Texture => {
                words.resize(words.len().next_multiple_of(1 << ROW_BITS), Word::default());
                let binding = wgpu::BindingType::StorageTexture {
                    access: wgpu::StorageTextureAccess::ReadOnly,
                    format: wgpu::TextureFormat::Rgba32Uint,
                    view_dimension: wgpu::TextureViewDimension::D2,
                };
                bind(gpu, vec![(binding, wgpu::BindingResource::TextureView(&upload_texture(gpu, &words)))])
            }
        };
        drop(words);
        gpu.wait(gpu.submit([]))?;
        Ok(Self { arrangement, layout, bind_group })
    }
}

fn upload_texture(gpu: &Gpu, words: &[Word]) -> wgpu::TextureView {
    let size = [1 << ROW_BITS, (words.len() >> ROW_BITS) as u32];
    let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_DST;
    let texture = gpu.texture("scene", size, wgpu::TextureFormat::Rgba32Uint, usage);
    let rows = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some((WORD_BYTES as u32) << ROW_BITS),
        ..Default::default()
    };
    gpu.queue.write_texture(texture.as_image_copy(), bytemuck::cast_slice(words), rows, texture.size());
    texture.create_view(&Default::default())
}

pub fn storage_binding(read_only: bool) -> wgpu::BindingType {
    let ty = wgpu::BufferBindingType::Storage { read_only };
    wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

/// The layout of a compute shader's group whose bindings count up from 0.
pub fn group_layout(gpu: &Gpu, types: impl IntoIterator<Item = wgpu::BindingType>) -> wgpu::BindGroupLayout {
    group_layout_from(gpu, 0, types)
}

pub fn group_layout_from(
    gpu: &Gpu,
    first: u32,
    types: impl IntoIterator<Item = wgpu::BindingType>,
) -> wgpu::BindGroupLayout {
    let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty,
        count: None,
    };
    let entries: Vec<_> = types.into_iter().zip(first..).map(entry).collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

pub fn group<'a>(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    group_from(gpu, layout, 0, resources)
}

pub fn group_from<'a>(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    first: u32,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entries: Vec<_> = resources
        .into_iter()
        .zip(first..)
        .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
        .collect();
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

fn bind(
    gpu: &Gpu,
    resources: Vec<(wgpu::BindingType, wgpu::BindingResource<'_>)>,
) -> (wgpu::BindGroupLayout, wgpu::BindGroup) {
    let layout = group_layout(gpu, resources.iter().map(|(binding, _)| *binding));
    let bind_group = group(gpu, &layout, resources.into_iter().map(|(_, resource)| resource));
    (layout, bind_group)
}
