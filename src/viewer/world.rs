//! A scene that the viewer has open.

use std::sync::Arc;

use crate::bvh::Bvh;
use crate::cpu::Oracle;
use crate::format::Document;
use crate::scene::{Scene, Visibility};
use crate::shapes::InsideTest;
use crate::support::error::Result;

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
        let scene =
            self.scene.showing(&Visibility { cuts: cuts.to_vec(), ..self.scene.visibility.clone() })?;
        Ok(Self { scene, bvh: Arc::clone(&self.bvh) })
    }

    pub fn oracle(&self, inside_test: InsideTest) -> Oracle<'_> {
        Oracle { scene: &self.scene, bvh: &self.bvh, inside_test }
    }
}

#[derive(Clone)]
pub struct Loaded {
    pub document: Arc<Document>,
    pub world: Arc<World>,
    /// On what was hidden or cut without being asked for.
    pub notes: Vec<String>,
}
