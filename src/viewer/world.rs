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

/// Edits number the objects as the scene's TOML form does. Until the first is made, an OBJ or NFF file numbers
/// them its own way, and each of its primitives is one object of that form.
impl Loaded {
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

    /// The object that holds what a hit reports as `reported`.
    pub fn object_of(&self, reported: u32) -> u32 {
        let place =
            || self.scene.objects.primitives.partition_point(|primitive| primitive.object <= reported);
        if self.is_foreign() { place().saturating_sub(1) as u32 } else { reported }
    }
}
