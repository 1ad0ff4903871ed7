//! The records and flags of a polygon on the GPU.

use glam::{UVec3, Vec3};

use super::inside::InsideTest;
use crate::geometry::records;

records! { RECORDS:
    PolygonRecord { normal: Vec3, offset: f32, warp: f32, step_count: u32, edge_count: u32, flags: u32 }
    AnnulusRecord { center: Vec3, inner: f32, outer: f32 } + 3
    VertexRecord { position: Vec3, step: u32 }
    ShortcutRecord { reach: UVec3, step: u32 }
    EdgePlaneRecord { normal: Vec3, offset: f32 }
    EdgeEquationRecord { equation: Vec3 } + 1
    VertexValueRecord { value: Vec3 } + 1
}

/// The bits of `PolygonRecord::flags`.
pub const TEST_PLANES: u32 = 1;
pub const TEST_EDGES: u32 = 2;
pub const TEST_CROSSINGS: u32 = 4;
pub const TEST_ANGLE: u32 = 8;
pub const WITH_NORMALS: u32 = 16;
pub const WITH_SHORTCUTS: u32 = 32;
pub const WITH_COLORS: u32 = 64;
pub const WITH_ANNULUS: u32 = 128;
pub const WITH_COORDINATES: u32 = 256;

/// Above the flags, from this bit on, is the axis that the projection drops.
pub const AXIS_SHIFT: u32 = 9;

/// `VertexRecord::step`. A shortcut has in its place the number of steps that it skips, which is larger.
pub const STEP_START: u32 = 0;
pub const STEP_EDGE: u32 = 1;

pub const CONSTANTS: &[(&str, u32)] = &[
    ("TEST_PLANES", TEST_PLANES),
    ("TEST_EDGES", TEST_EDGES),
    ("TEST_CROSSINGS", TEST_CROSSINGS),
    ("TEST_ANGLE", TEST_ANGLE),
    ("WITH_NORMALS", WITH_NORMALS),
    ("WITH_SHORTCUTS", WITH_SHORTCUTS),
    ("WITH_COLORS", WITH_COLORS),
    ("WITH_ANNULUS", WITH_ANNULUS),
    ("WITH_COORDINATES", WITH_COORDINATES),
    ("AXIS_SHIFT", AXIS_SHIFT),
    ("STEP_START", STEP_START),
    ("STEP_EDGE", STEP_EDGE),
];

/// `Auto` stands for the test that small convex polygons take.
pub fn test_flag(test: InsideTest) -> u32 {
    match test {
        InsideTest::Planes => TEST_PLANES,
        InsideTest::Edges | InsideTest::Auto => TEST_EDGES,
        InsideTest::Crossings => TEST_CROSSINGS,
        InsideTest::Angle => TEST_ANGLE,
    }
}
