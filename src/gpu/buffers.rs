//! Buffers that are kept from one tile, frame or batch to the next, and the stamps that tell new results in them from old.

use wgpu::BufferUsages as Usage;

use super::adapter::is_software;
use super::device::Gpu;

/// The usage of a buffer that the host writes for a shader.
pub const FOR_INPUT: Usage = Usage::STORAGE.union(Usage::COPY_DST);

/// A dispatch has at most this many blocks, which the default limit on workgroups allows even if they have 32 lanes.
const MAX_BLOCKS: u64 = 32_767;

/// The most bytes in one buffer. A software adapter gains nothing from a large dispatch, and one thread clears each new buffer.
const MAX_BYTES: u64 = 64 << 20;
const MAX_SOFTWARE_BYTES: u64 = 4 << 20;

/// No more than this many buffers are kept. The smallest is dropped first.
const MAX_SPARE: usize = 8;

/// The first `bytes` of a buffer, which may be larger.
#[derive(Clone)]
pub struct Lease {
    pub buffer: wgpu::Buffer,
    pub bytes: u64,
}

impl Lease {
    pub fn whole(buffer: wgpu::Buffer) -> Self {
        Self { bytes: buffer.size(), buffer }
    }

    pub fn binding(&self) -> wgpu::BindingResource<'_> {
        let size = wgpu::BufferSize::new(self.bytes);
        wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.buffer, offset: 0, size })
    }
}

pub struct Buffers {
    gpu: Gpu,
    spare: Vec<wgpu::Buffer>,
    next_stamp: u32,
}

impl Buffers {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), spare: Vec::new(), next_stamp: 1 }
    }

    /// The most blocks that one dispatch may have, if each takes this many bytes of a buffer.
    pub fn max_blocks(&self, block_bytes: usize) -> u32 {
        let most = if is_software(&self.gpu.info) { MAX_SOFTWARE_BYTES } else { MAX_BYTES };
        (most.min(self.gpu.max_binding_bytes()) / block_bytes as u64).clamp(1, MAX_BLOCKS) as u32
    }

    /// A buffer that still holds whatever its last use left.
    pub fn take(&mut self, bytes: usize, usage: Usage) -> Lease {
        let bytes = bytes as u64;
        let fitting = self.spare.iter().position(|spare| spare.usage() == usage && spare.size() >= bytes);
        let buffer = match fitting {
            Some(index) => self.spare.remove(index),
            // A little room lets the buffer serve the next tile too, which is seldom of just the same size.
            None => {
                let size = bytes.next_multiple_of((bytes.next_power_of_two() / 8).max(1));
                self.gpu.buffer("kept", size.min(self.gpu.max_binding_bytes()).max(bytes) as usize, usage)
            }
        };
        Lease { buffer, bytes }
    }

    /// The device works in order, so the buffer may be taken again while work that was submitted still uses it.
    pub fn give_back(&mut self, lease: Lease) {
        let place = self.spare.partition_point(|spare| spare.size() < lease.buffer.size());
        self.spare.insert(place, lease.buffer);
        if self.spare.len() > MAX_SPARE {
            self.spare.remove(0);
        }
    }

    /// The first of `count` numbers, none of which is 0 or is in any kept buffer. A shader writes one beside each result.
    /// So what a driver skips in silence cannot pass for done.
    pub fn stamps(&mut self, count: u32) -> u32 {
        if self.next_stamp.checked_add(count).is_none() {
            self.spare.clear();
            self.next_stamp = 1;
        }
        self.next_stamp += count;
        self.next_stamp - count
    }
}
