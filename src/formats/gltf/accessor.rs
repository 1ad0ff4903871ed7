//! An accessor: a list of vectors within a buffer, which is read in place.

use std::collections::HashMap;

use glam::DVec4;
use gltf::json::accessor::{ComponentType, Type};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::file::GltfFile;
use crate::util::error::Result;

pub struct Accessor<'a> {
    pub count: usize,
    /// Empty if its vectors are zeros.
    bytes: &'a [u8],
    stride: usize,
    component: ComponentType,
    width: usize,
    is_normalized: bool,
    /// The values that a sparse accessor replaces.
    replaced: HashMap<usize, DVec4>,
}

impl<'a> Accessor<'a> {
    /// The number of components in the accessor's vectors must be one of `widths`.
    pub fn new(file: &'a GltfFile<'_>, index: Index<json::Accessor>, widths: &[usize]) -> Result<Self> {
        let json = file.get("accessors", &file.root.accessors, index)?;
        let error = |cause: &str| file.error(&format!("accessors[{}]", index.value()), cause);
        let (Valid(component), Valid(kind)) = (json.component_type, json.type_) else {
            return Err(error("its `type` or `componentType` is unknown"));
        };
        if kind == Type::Mat2 || !widths.contains(&kind.multiplicity()) {
            return Err(error("its `type` does not suit what it is used for"));
        }
        let within = |view, offset: u64, count: u64, component: ComponentType, width: usize| {
            let ((bytes, stride), size) = (file.view(view)?, component.size() * width);
            let (stride, rest) =
                (stride.unwrap_or(size).max(size), bytes.get(offset as usize..).unwrap_or_default());
            let held = rest.len().checked_sub(size).map_or(0, |room| room / stride + 1);
            if count > held as u64 {
                return Err(error(&format!("it counts {count} values, and its buffer view holds {held}")));
            }
            Ok(Self {
                count: count as usize,
                bytes: rest,
                stride,
                component,
                width,
                is_normalized: json.normalized,
                replaced: HashMap::new(),
            })
        };
        let (component, width) = (component.0, kind.multiplicity());
        let mut accessor = match json.buffer_view {
            Some(view) => {
                within(view, json.byte_offset.unwrap_or_default().0, json.count.0, component, width)?
            }
            None if json.count.0 > file.buffer_bytes() as u64 => {
                return Err(error(&format!("it counts {} values, and has no buffer view", json.count.0)));
            }
            None => Self {
                count: json.count.0 as usize,
                bytes: &[],
                stride: 0,
                component,
                width,
                is_normalized: false,
                replaced: HashMap::new(),
            },
        };
        if let Some(json::accessor::sparse::Sparse { count, indices, values, .. }) = &json.sparse {
            let Valid(index_type) = indices.component_type else {
                return Err(error("the type of its sparse indices is unknown"));
            };
            let places = Self {
                is_normalized: false,
                ..within(indices.buffer_view, indices.byte_offset.0, count.0, index_type.0, 1)?
            };
            let values = within(values.buffer_view, values.byte_offset.0, count.0, component, width)?;
            accessor.replaced =
                (0..places.count).map(|at| (places.get(at).x as usize, values.get(at))).collect();
        }
        Ok(accessor)
    }

    /// The components that it lacks are 0.
    pub fn get(&self, index: usize) -> DVec4 {
        let mut vector = DVec4::ZERO;
        let components =
            self.bytes[index * self.stride..].chunks_exact(self.component.size()).take(self.width);
        for (axis, bytes) in components.enumerate() {
            let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
            let (value, most) = match self.component {
                ComponentType::I8 => ((bits as i8).into(), 127.0),
                ComponentType::U8 => (bits.into(), 255.0),
                ComponentType::I16 => ((bits as i16).into(), 32_767.0),
                ComponentType::U16 => (bits.into(), 65_535.0),
                ComponentType::U32 => (bits.into(), 1.0),
                ComponentType::F32 => (f64::from(f32::from_bits(bits)), 1.0),
            };
            vector[axis] =
                if self.is_normalized && most > 1.0 { f64::max(value / most, -1.0) } else { value };
        }
        if self.replaced.is_empty() { vector } else { self.replaced.get(&index).copied().unwrap_or(vector) }
    }

    /// Colours are shares of their type's range, though a file may forget to say so.
    pub fn normalized(self) -> Self {
        Self { is_normalized: true, ..self }
    }
}
