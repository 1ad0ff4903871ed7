//! Puts the scene's words on the device, and writes the WGSL `fetch` that reads one back.

use std::fmt::Write;

use super::adapter::is_software;
use super::device::Gpu;
use crate::geometry::{MAX_WORDS, WORD_BYTES, Word};
use crate::util::error::{Error, Result};
use crate::util::options::choices;

/// The default limit is 8 storage buffers, and the kernel has 4 of its own.
pub const MAX_BANKS: usize = 4;

/// A texture row has 2^12 words.
const ROW_BITS: u32 = 12;

/// 16 MiB.
const UPLOAD_WORDS: usize = 1 << 20;

choices! {
    /// Where the kernel reads the scene from. The picture is the same either way.
    #[derive(Default)]
    pub enum Fetch {
        /// Buffers on hardware; a texture on software adapters, which read one faster
        #[default]
        Auto = "auto",
        /// Storage buffers
        Buffer = "buffer",
        /// An integer storage texture
        Texture = "texture",
    }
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
        let bits = (gpu.max_binding_bytes() / WORD_BYTES as u64).min(MAX_WORDS as u64).ilog2();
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
            // The need is rounded up and the room down, so that the two never look equal.
            let tenths = |words: usize| 10.0 * (words * WORD_BYTES) as f64 / f64::from(1 << 20);
            Error::Device(format!(
                "the scene takes {:.1} MiB, and {} has room for {:.1} MiB",
                tenths(words).ceil() / 10.0,
                gpu.info.name,
                tenths(choices[0].1.max(choices[1].1)).floor() / 10.0,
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

#[derive(Clone)]
enum Storage {
    Banks(Vec<wgpu::Buffer>),
    Texture(wgpu::Texture),
}

/// Room for a scene's words on the device.
#[derive(Clone)]
pub struct SceneMemory {
    pub arrangement: Arrangement,
    pub layout: wgpu::BindGroupLayout,
    pub bind_group: wgpu::BindGroup,
    /// The number of words that there is room for.
    pub capacity: usize,
    /// How many words have been written in all.
    pub written: usize,
    storage: Storage,
}

impl SceneMemory {
    /// Makes room for `words`, and for `spare` more if the device has it.
    pub fn new(gpu: &Gpu, fetch: Fetch, words: usize, spare: usize) -> Result<Self> {
        let with_room = |capacity: usize| Ok((Arrangement::choose(gpu, fetch, capacity)?, capacity));
        let (arrangement, capacity) = with_room(words + spare).or_else(|_: Error| with_room(words))?;
        let (storage, (layout, bind_group)) = match arrangement {
            Arrangement::Banks { count, bits } => {
                let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
                let bank = |index: usize| {
                    gpu.buffer("scene", (capacity - (index << bits)).min(1 << bits) * WORD_BYTES, usage)
                };
                let banks: Vec<_> = (0..count).map(bank).collect();
                let bound = bind(
                    gpu,
                    banks.iter().map(|bank| (storage_binding(true), bank.as_entire_binding())).collect(),
                );
                (Storage::Banks(banks), bound)
            }
            Arrangement::Texture => {
                let format = wgpu::TextureFormat::Rgba32Uint;
                let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_DST;
                let texture = gpu.texture(
                    "scene",
                    [1 << ROW_BITS, capacity.div_ceil(1 << ROW_BITS) as u32],
                    format,
                    usage,
                );
                let binding = wgpu::BindingType::StorageTexture {
                    access: wgpu::StorageTextureAccess::ReadOnly,
                    format,
                    view_dimension: wgpu::TextureViewDimension::D2,
                };
                let view = texture.create_view(&Default::default());
                (
                    Storage::Texture(texture),
                    bind(gpu, vec![(binding, wgpu::BindingResource::TextureView(&view))]),
                )
            }
        };
        gpu.check()?;
        Ok(Self { arrangement, layout, bind_group, capacity, written: 0, storage })
    }

    /// Writes many words, a part at a time, so that the driver never holds a second copy of them all.
    pub fn upload(&mut self, gpu: &Gpu, address: usize, words: Vec<Word>) -> Result<()> {
        for (part, address) in words.chunks(UPLOAD_WORDS).zip((address..).step_by(UPLOAD_WORDS)) {
            self.write(gpu, address, part);
            if part.len() == UPLOAD_WORDS {
                gpu.wait(gpu.submit([]))?;
            }
        }
        gpu.check()
    }

    /// The words reach the device with its next submission.
    pub fn write(&mut self, gpu: &Gpu, mut address: usize, mut words: &[Word]) {
        self.written += words.len();
        let bits = if let Arrangement::Banks { bits, .. } = self.arrangement { bits } else { ROW_BITS };
        while !words.is_empty() {
            // Each write goes into one bank, or else into one row or some whole ones.
            let (row, column) = (address >> bits, address % (1 << bits));
            let width = words.len().min((1 << bits) - column);
            let rows = if matches!(self.storage, Storage::Texture(_)) && column == 0 {
                words.len() / width
            } else {
                1
            };
            let (part, rest) = words.split_at(rows * width);
            match &self.storage {
                Storage::Banks(banks) => gpu.queue.write_buffer(
                    &banks[row],
                    (column * WORD_BYTES) as u64,
                    bytemuck::cast_slice(part),
                ),
                Storage::Texture(texture) => gpu.queue.write_texture(
                    wgpu::TexelCopyTextureInfo {
                        origin: wgpu::Origin3d { x: column as u32, y: row as u32, z: 0 },
                        ..texture.as_image_copy()
                    },
                    bytemuck::cast_slice(part),
                    wgpu::TexelCopyBufferLayout {
                        bytes_per_row: Some((width * WORD_BYTES) as u32),
                        ..Default::default()
                    },
                    wgpu::Extent3d { width: width as u32, height: rows as u32, depth_or_array_layers: 1 },
                ),
            }
            (address, words) = (address + part.len(), rest);
        }
    }
}

pub fn storage_binding(read_only: bool) -> wgpu::BindingType {
    binding_of::<()>(read_only)
}

/// A binding for at least one `T`. A shader that expects more is then refused when it is compiled, and not when it is run.
pub fn binding_of<T>(read_only: bool) -> wgpu::BindingType {
    let ty = wgpu::BufferBindingType::Storage { read_only };
    wgpu::BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: wgpu::BufferSize::new(size_of::<T>() as u64),
    }
}

/// The layout of a compute shader's group whose bindings count up from 0.
pub fn group_layout(gpu: &Gpu, types: impl IntoIterator<Item = wgpu::BindingType>) -> wgpu::BindGroupLayout {
    group_layout_at(gpu, (0..).zip(types))
}

/// The layout of a compute shader's group, from each binding's number and type.
pub fn group_layout_at(
    gpu: &Gpu,
    types: impl IntoIterator<Item = (u32, wgpu::BindingType)>,
) -> wgpu::BindGroupLayout {
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty,
        count: None,
    };
    let entries: Vec<_> = types.into_iter().map(entry).collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

pub fn group<'a>(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    group_at(gpu, layout, (0..).zip(resources))
}

pub fn group_at<'a>(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = (u32, wgpu::BindingResource<'a>)>,
) -> wgpu::BindGroup {
    let entries: Vec<_> =
        resources.into_iter().map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

pub fn bind(
    gpu: &Gpu,
    resources: Vec<(wgpu::BindingType, wgpu::BindingResource<'_>)>,
) -> (wgpu::BindGroupLayout, wgpu::BindGroup) {
    let layout = group_layout(gpu, resources.iter().map(|(binding, _)| *binding));
    let bind_group = group(gpu, &layout, resources.into_iter().map(|(_, resource)| resource));
    (layout, bind_group)
}
