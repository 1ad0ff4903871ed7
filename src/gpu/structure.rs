//! The device's own hierarchy, for the variant `ray-queries`. `shaders/variants/ray_queries.wgsl` traverses it.
//!
//! It has a box for each leaf of ours: one bottom level for the shapes and solids, and one for each mesh.

use std::collections::HashMap;

use glam::{DAffine3, DMat4, Vec3};

use super::device::Gpu;
use super::memory::{bind, storage_binding};
use super::pack::TopLevel;
use crate::bvh::{Bvh, PackedLeaf};
use crate::render::Oracle;
use crate::shapes::Instance;
use crate::util::error::{Error, Result};

/// The device rounds a ray to f32, so boxes grow by 128 times its error, as a share of the scene's size.
const PADDING: f64 = 64.0 * f32::EPSILON as f64;

/// An instance of the device's has this many bits to say where its table is.
const TABLE_BITS: u32 = 24;

#[derive(Clone)]
pub struct Structure {
    pub layout: wgpu::BindGroupLayout,
    pub bind_group: wgpu::BindGroup,
}

/// The boxes of one bottom level.
struct Boxes {
    size: wgpu::BlasAABBGeometrySizeDescriptor,
    buffer: wgpu::Buffer,
    blas: wgpu::Blas,
    /// Where its children begin, among those of all.
    first_child: usize,
}

impl Boxes {
    fn new(gpu: &Gpu, leaves: &[PackedLeaf], padding: f64, children: &mut Vec<u32>) -> Self {
        let (first_child, padding) = (children.len(), padding as f32);
        children.extend(leaves.iter().map(|leaf| leaf.child));
        let corners: Vec<[Vec3; 2]> =
            leaves.iter().map(|leaf| [leaf.min - padding, leaf.max + padding]).collect();
        let buffer = gpu.buffer(
            "boxes",
            size_of_val(&corners[..]),
            wgpu::BufferUsages::BLAS_INPUT | wgpu::BufferUsages::COPY_DST,
        );
        gpu.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(&corners));
        // Glass must tint a shadow ray only once.
        let flags = wgpu::AccelerationStructureGeometryFlags::NO_DUPLICATE_ANY_HIT_INVOCATION;
        let size = wgpu::BlasAABBGeometrySizeDescriptor { primitive_count: leaves.len() as u32, flags };
        let blas = gpu.device.create_blas(
            &wgpu::CreateBlasDescriptor { label: None, flags: FLAGS, update_mode: MODE },
            wgpu::BlasGeometrySizeDescriptors::AABBs { descriptors: vec![size.clone()] },
        );
        Self { size, buffer, blas, first_child }
    }

    fn entry(&self) -> wgpu::BlasBuildEntry<'_> {
        let stride = size_of::<[Vec3; 2]>() as u64;
        let geometry = wgpu::BlasAabbGeometry {
            size: &self.size,
            stride,
            aabb_buffer: &self.buffer,
            primitive_offset: 0,
        };
        wgpu::BlasBuildEntry {
            blas: &self.blas,
            geometry: wgpu::BlasGeometries::AabbGeometries(vec![geometry]),
        }
    }
}

const FLAGS: wgpu::AccelerationStructureFlags = wgpu::AccelerationStructureFlags::PREFER_FAST_TRACE;
const MODE: wgpu::AccelerationStructureUpdateMode = wgpu::AccelerationStructureUpdateMode::Build;

impl Structure {
    pub fn new(gpu: &Gpu, Oracle { scene, bvh, .. }: Oracle<'_>, top: &TopLevel) -> Result<Self> {
        let geometry = |leaf: &PackedLeaf| &scene.objects.primitives[leaf.item].geometry;
        let (finite, endless): (Vec<_>, Vec<_>) = bvh
            .leaves()
            .filter(|leaf| geometry(leaf).as_instance().is_none())
            .partition(|leaf| geometry(leaf).bounds().is_finite());
        let instances: Vec<(usize, &Instance)> =
            bvh.leaves().filter_map(|leaf| Some((leaf.item, geometry(&leaf).as_instance()?))).collect();
        let mut paddings: HashMap<usize, f64> = HashMap::new();
        for (_, instance) in &instances {
            let shrinking = instance.shrinking() * bvh.space.unit / instance.mesh.hierarchy().space.unit;
            let padding = paddings.entry(instance.mesh.key()).or_default();
            *padding = padding.max(PADDING * (shrinking + instance.skew()));
        }

        // The shapes have the key 0.
        let (mut levels, mut children) = (HashMap::new(), Vec::new());
        let mut placed = Vec::from_iter((!finite.is_empty()).then_some((0, 0, DAffine3::IDENTITY)));
        levels.extend(placed.first().map(|_| (0, Boxes::new(gpu, &finite, PADDING, &mut children))));
        for (index, instance) in instances {
            let (key, leaves) = (instance.mesh.key(), instance.mesh.hierarchy().leaves());
            levels.entry(key).or_insert_with(|| {
                Boxes::new(gpu, &leaves.collect::<Vec<_>>(), paddings[&key], &mut children)
            });
            placed.push((key, top.records[index], top_from_mesh(instance, bvh)));
        }
        let mut table: Vec<u32> =
            [endless.len() as u32].into_iter().chain(endless.iter().map(|leaf| leaf.child)).collect();
        let first_child = table.len() + 2 * placed.len();
        if first_child >> TABLE_BITS > 0 {
            return Err(Error::Device("the scene has too many instances for ray queries".into()));
        }

        let max_instances = placed.len().max(1) as u32;
        let mut tlas = gpu.device.create_tlas(&wgpu::CreateTlasDescriptor {
            label: None,
            max_instances,
            flags: FLAGS,
            update_mode: MODE,
        });
        for (place, (key, address, transform)) in placed.into_iter().enumerate() {
            let rows = DMat4::from(transform).as_mat4().transpose().to_cols_array();
            tlas[place] = Some(wgpu::TlasInstance::new(
                &levels[&key].blas,
                std::array::from_fn(|at| rows[at]),
                table.len() as u32,
                0xff,
            ));
            table.extend([address, (first_child + levels[&key].first_child) as u32]);
        }
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        encoder
            .build_acceleration_structures(&levels.values().map(Boxes::entry).collect::<Vec<_>>(), [&tlas]);
        gpu.wait(gpu.submit([encoder.finish()]))?;

        let table = gpu.storage("leaves", bytemuck::cast_slice(&[table, children].concat()));
        let structure =
            (wgpu::BindingType::AccelerationStructure { vertex_return: false }, tlas.as_binding());
        let (layout, bind_group) =
            bind(gpu, vec![structure, (storage_binding(true), table.as_entire_binding())]);
        Ok(Self { layout, bind_group })
    }
}

/// The transform from the space of a mesh's hierarchy to that of the top level.
fn top_from_mesh(instance: &Instance, top: &Bvh) -> DAffine3 {
    let own = instance.mesh.hierarchy().space;
    let matrix = instance.transform.world_from_object() * (own.unit / top.space.unit);
    DAffine3::from_mat3_translation(matrix, top.space.point(instance.transform.point(own.origin)))
}
