//! Keeps a scene on the device, and writes as little as it can when the scene or the view changes.
//!
//! | What changes | What is written |
//! |---|---|
//! | The camera, while it sees a good part of the scene | Nothing |
//! | A close-up | The records of the few shapes and faces that dwarf it, or at most the top level |
//! | An object, a material, or what is hidden | The top level |
//! | A mesh, a picture, or a top level that outgrows its room | Everything |
//!
//! The words depend on the scene and the focus alone, so a picture never depends on the one before it.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;

use super::anchoring::Anchoring;
use super::device::Gpu;
use super::memory::{Fetch, SceneMemory};
use super::pack::{PackedMeshes, TopLevel, pack_choices};
use super::tuning::Tuning;
use crate::bvh::Space;
use crate::geometry::Focus;
use crate::render::Oracle;
use crate::scene::{Primitive, Scene, SceneMaterial};
use crate::shapes::InsideTest;
use crate::util::error::Result;

/// Beside meshes, the top level has room to grow by its own size and this many words.
const SPARE_WORDS: usize = 4096;

pub struct Resident {
    pub memory: SceneMemory,
    pub top: TopLevel,
    pub anchoring: Anchoring,
    meshes: PackedMeshes,
    /// What was packed.
    primitives: Arc<Vec<Primitive>>,
    materials: Arc<Vec<SceneMaterial>>,
    space: Space,
    inside_test: InsideTest,
}

impl Resident {
    pub fn new(gpu: &Gpu, fetch: Fetch, oracle: Oracle<'_>, focus: Focus, tuning: Tuning) -> Result<Self> {
        let (meshes, mesh_words) = PackedMeshes::new(oracle, tuning);
        let anchoring = Anchoring::new(oracle, focus);
        let (top, top_words) = TopLevel::new(oracle, &meshes, &anchoring, tuning);
        let spare = if meshes.end > 0 { top_words.len() + SPARE_WORDS } else { 0 };
        let mut memory = SceneMemory::new(gpu, fetch, meshes.end + top_words.len(), spare)?;
        memory.upload(gpu, 0, mesh_words)?;
        memory.upload(gpu, meshes.end, top_words)?;
        let mut resident = Self {
            memory,
            top,
            anchoring,
            meshes,
            primitives: Arc::clone(&oracle.scene.objects.primitives),
            materials: Arc::clone(&oracle.scene.objects.materials),
            space: oracle.bvh.space,
            inside_test: oracle.inside_test,
        };
        resident.anchor_pieces(gpu, &BTreeMap::new());
        Ok(resident)
    }

    pub fn holds(&self, Oracle { scene, bvh, inside_test }: Oracle<'_>) -> bool {
        Arc::ptr_eq(&self.primitives, &scene.objects.primitives)
            && Arc::ptr_eq(&self.materials, &scene.objects.materials)
            && (self.space, self.inside_test) == (bvh.space, inside_test)
    }

    /// Makes this memory hold a scene, anchored at a focus. Returns false if the scene needs new memory.
    pub fn update(&mut self, gpu: &Gpu, oracle: Oracle<'_>, focus: Focus) -> Result<bool> {
        if self.inside_test != oracle.inside_test
            || (!self.holds(oracle) && !self.meshes.holds_those_of(oracle.scene))
        {
            return Ok(false);
        }
        let anchoring = Anchoring::new(oracle, focus);
        if !(self.holds(oracle) && self.anchor_shapes(gpu, oracle, &anchoring)) {
            // A scene with no mesh or picture is all top level, and should not keep the last one's alive.
            let Scene { objects, panorama, .. } = oracle.scene;
            if oracle.scene.instances().next().is_none()
                && objects.uv_mappings.is_empty()
                && panorama.is_none()
            {
                return Ok(false);
            }
            let (top, words) = TopLevel::new(oracle, &self.meshes, &anchoring, self.top.contents.tuning);
            if self.meshes.end + words.len() > self.memory.capacity {
                return Ok(false);
            }
            self.memory.upload(gpu, self.meshes.end, words)?;
            self.space = oracle.bvh.space;
            (self.top, self.primitives, self.materials) = (
                top,
                Arc::clone(&oracle.scene.objects.primitives),
                Arc::clone(&oracle.scene.objects.materials),
            );
        }
        let old = std::mem::replace(&mut self.anchoring, anchoring);
        self.anchor_pieces(gpu, &old.pieces);
        Ok(true)
    }

    /// Returns false, and writes nothing, if a shape would change its form or a mesh's copy would change.
    fn anchor_shapes(&mut self, gpu: &Gpu, oracle: Oracle<'_>, new: &Anchoring) -> bool {
        let old = &self.anchoring;
        let shape =
            |&index: &usize| Some((index, oracle.scene.objects.primitives[index].geometry.as_shape()?));
        let changed = old.large.union(&new.large).filter_map(shape);
        if old.copies != new.copies
            || changed.clone().any(|(index, shape)| {
                old.general_form(index, shape).is_some() != new.general_form(index, shape).is_some()
            })
        {
            return false;
        }
        for (index, shape) in changed {
            for part in self.top.repack(oracle, index, shape, new) {
                self.memory.write(gpu, part.start, &part.words);
            }
        }
        true
    }

    /// `old` are the pieces that were anchored until now.
    fn anchor_pieces(&mut self, gpu: &Gpu, old: &BTreeMap<(usize, usize), DVec3>) {
        let new = &self.anchoring.pieces;
        for key in old
            .keys()
            .filter(|key| !new.contains_key(key))
            .chain(new.keys().filter(|key| old.get(key) != new.get(key)))
        {
            let ((mesh, packed), piece) = (&self.meshes.by_key[&key.0], key.1);
            let choices = pack_choices(self.inside_test, self.top.contents.tuning, None);
            for part in packed.repack(mesh, piece, new.get(key).copied(), &choices) {
                self.memory.write(gpu, part.start, &part.words);
            }
        }
    }
}
