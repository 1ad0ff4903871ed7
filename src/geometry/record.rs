//! The words of a GPU record. The kernel reads a scene as one array of 16-byte words.
//!
//! A record is a whole number of words. `NameRecord` here is the struct `Name` in WGSL, where its
//! fields are explained, and the kernel reads one with the generated function `load_name`.

use bytemuck::Pod;
use glam::{DMat3, DVec3, UVec2, UVec3, UVec4, Vec2, Vec3, Vec4};

pub type Word = [u32; 4];
pub const WORD_BYTES: usize = size_of::<Word>();

/// Stands in for infinity in the kernel.
pub const FAR: f64 = 1e15;

/// A link is a word's address, followed by this many bits of a tag that says what is there.
pub const TAG_BITS: u32 = 4;
pub const MAX_WORDS: usize = 1 << (u32::BITS - TAG_BITS);
pub const NO_LINK: u32 = u32::MAX;

pub const fn link(tag: u32, address: usize) -> u32 {
    (address as u32) << TAG_BITS | tag
}

pub const fn words_of<T>() -> usize {
    size_of::<T>() / WORD_BYTES
}

/// Splits a point into the nearest f32 point and what is left over.
pub fn split(point: DVec3) -> (Vec3, Vec3) {
    let anchor = point.as_vec3();
    (anchor, (point - anchor.as_dvec3()).as_vec3())
}

pub struct FieldLayout {
    pub name: &'static str,
    pub offset: usize,
    pub size: usize,
    pub wgsl_type: &'static str,
}

pub struct RecordLayout {
    pub rust_name: &'static str,
    pub size: usize,
    pub fields: &'static [FieldLayout],
}

impl RecordLayout {
    pub fn wgsl_name(&self) -> &'static str {
        self.rust_name.trim_end_matches("Record")
    }
}

pub trait FieldType {
    const WGSL: &'static str;
}

macro_rules! field_types {
    ($($rust:ty => $wgsl:literal),*) => {
        $(impl FieldType for $rust { const WGSL: &'static str = $wgsl; })*
    };
}

field_types!(f32 => "f32", u32 => "u32", Vec2 => "vec2f", Vec3 => "vec3f", Vec4 => "vec4f", UVec2 => "vec2u", UVec3 => "vec3u", UVec4 => "vec4u");

impl<const N: usize> FieldType for [Vec4; N] {
    const WGSL: &'static str = "array";
}

/// Declares the structs, and a list that describes them. `+ n` pads a struct with n 32-bit zeros.
macro_rules! records {
    ($(#[$attribute:meta])? $list:ident: $($name:ident { $($field:ident: $type:ty),* } $(+ $padding:literal)?)*) => {
        $(
            #[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
            #[repr(C)]
            pub struct $name {
                $(pub $field: $type,)*
                $(pub padding: [u32; $padding],)?
            }
        )*
        $(#[$attribute])?
        pub const $list: &[$crate::geometry::RecordLayout] = &[$($crate::geometry::RecordLayout {
            rust_name: stringify!($name),
            size: size_of::<$name>(),
            fields: &[$($crate::geometry::FieldLayout {
                name: stringify!($field),
                offset: std::mem::offset_of!($name, $field),
                size: size_of::<$type>(),
                wgsl_type: <$type as $crate::geometry::FieldType>::WGSL,
            }),*],
        }),*];
    };
}
pub(crate) use records;

/// Names some files of `shaders/`, each by its path there without `.wgsl`.
macro_rules! shaders {
    ($($path:literal),*) => {
        &[$($path),*]
    };
}
pub(crate) use shaders;

/// What one part of the tracer adds to the kernel's source.
#[derive(Clone, Copy)]
pub struct KernelPart {
    /// For a kind of shape, the files that a kernel imports if the scene has that kind.
    pub shaders: &'static [&'static str],
    pub records: &'static [RecordLayout],
    pub constants: &'static [(&'static str, u32)],
}

records! { RECORDS:
    AxesRecord { x: Vec3, gap_1: u32, y: Vec3, gap_2: u32, z: Vec3 } + 1
}

pub const GEOMETRY_PART: KernelPart =
    KernelPart { shaders: &[], records: RECORDS, constants: &[("TAG_BITS", TAG_BITS), ("NO_LINK", NO_LINK)] };

/// Appends records to a run of the scene's words.
pub struct RecordWriter {
    pub words: Vec<Word>,
    /// The address of the first of `words`.
    pub start: usize,
    /// Lengths are divided by this.
    pub unit: f64,
}

impl RecordWriter {
    pub fn new(start: usize, unit: f64) -> Self {
        Self { words: Vec::new(), start, unit }
    }

    /// Where the next record will be.
    pub fn address(&self) -> usize {
        self.start + self.words.len()
    }

    pub fn push(&mut self, record: impl Pod) {
        self.words.extend_from_slice(bytemuck::cast_slice(&[record]));
    }

    /// Replaces a record that was pushed before.
    pub fn put<T: Pod>(&mut self, address: usize, record: T) {
        self.words[address - self.start..][..words_of::<T>()]
            .copy_from_slice(bytemuck::cast_slice(&[record]));
    }

    /// Writes numbers four to a word, as `load_entry` reads them. Returns the table's address.
    pub fn push_table(&mut self, numbers: impl IntoIterator<Item = u32>) -> u32 {
        let start = self.words.len();
        for (index, number) in numbers.into_iter().enumerate() {
            self.words.resize(start + index / 4 + 1, Word::default());
            self.words[start + index / 4][index % 4] = number;
        }
        (self.start + start) as u32
    }

    /// Writes a matrix as `load_matrix` reads it.
    pub fn push_matrix(&mut self, matrix: DMat3) {
        let matrix = matrix.as_mat3();
        self.push(AxesRecord { x: matrix.x_axis, y: matrix.y_axis, z: matrix.z_axis, ..Default::default() });
    }

    pub fn length(&self, world: f64) -> f32 {
        (world / self.unit) as f32
    }

    pub fn offset(&self, world: DVec3) -> Vec3 {
        (world / self.unit).as_vec3()
    }
}
