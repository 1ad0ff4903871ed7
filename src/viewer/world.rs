//! A scene that the viewer has open.

use std::sync::Arc;

use crate::bvh::Bvh;
use crate::formats::toml::document::Change;
use crate::formats::{Document, Origin};
use crate::render::Oracle;
use crate::scene::{Primitive, Scene};
use crate::shapes::InsideTest;
use crate::util::error::Result;

/// A scene that is ready to trace.
pub struct World {
    pub scene: Scene,
    bvh: Arc<Bvh>,
}

impl World {
    pub fn new(scene: Scene) -> Arc<Self> {
        Arc::new(Self { bvh: Arc::new(scene.hierarchy()), scene })
    }

    pub fn with_cuts(&self, cuts: &[[f64; 4]]) -> Result<Self> {
        Ok(Self { scene: self.scene.with_cuts(cuts.to_vec())?, bvh: Arc::clone(&self.bvh) })
    }

    pub fn oracle(&self, inside_test: InsideTest) -> Oracle<'_> {
        Oracle { scene: &self.scene, bvh: &self.bvh, inside_test }
    }
}

/// A document as the loader has read it, or rebuilt it after an edit.
#[derive(Clone)]
pub struct Loaded {
    pub document: Arc<Document>,
    /// The document's scene with the edits made, and with nothing hidden.
    pub scene: Scene,
    pub changes: Vec<Change>,
    pub world: Arc<World>,
    /// Notes on what was hidden or cut without being asked for.
    pub notes: Vec<String>,
}

impl Loaded {
    /// Whether the scene still has the object numbers of an OBJ, NFF or other foreign file. Edits use the numbers of
    /// the scene's TOML form, in which each primitive of such a file is one object.
    fn is_foreign(&self) -> bool {
        let Document { toml, origin, .. } = &*self.document;
        self.changes.is_empty() && toml.is_none() && !matches!(origin, Origin::Typed(_))
    }

    pub fn object_count(&self) -> u32 {
        if self.is_foreign() { self.scene.objects.primitives.len() as u32 } else { self.scene.objects.count }
    }

    pub fn primitives_of(&self, object: u32) -> &[Primitive] {
        match self.is_foreign() {
            true => self.scene.objects.primitives.get(object as usize..=object as usize).unwrap_or_default(),
            false => self.scene.primitives_of(object),
        }
    }

    /// The number that edits use for the object that a hit reports as `reported`.
    pub fn object_of(&self, reported: u32) -> u32 {
        if !self.is_foreign() {
            return reported;
        }
        let primitives = &self.scene.objects.primitives;
        primitives.partition_point(|primitive| primitive.object <= reported).saturating_sub(1) as u32
    }
}
