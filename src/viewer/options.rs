//! What the viewer starts with.

use std::path::PathBuf;
use std::sync::mpsc::Sender;

use crate::formats::Origin;
use crate::lab::Setup;
use crate::render::{Job, RenderOptions};
use crate::scene::{Assignment, Scene, Visibility};
use crate::showing::graphing::Graphing;
use crate::util::error::Result;
use crate::util::files::Files;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub origin: Origin,
    pub files: Files,
    /// The window sends on this channel whenever it has opened a scene.
    pub opened: Option<Sender<()>>,
    /// The size in these options is the window's size.
    pub picture: RenderOptions,
    pub visibility: Visibility,
    pub graphing: Graphing,
    pub assignments: Vec<Assignment>,
    pub setup: Setup,
    /// The folder that holds the edited shaders, if there is one.
    pub shaders: Option<PathBuf>,
    pub verbose: bool,
}

impl Options {
    /// Finds the errors that do not depend on the scene, before any window opens.
    pub fn check(&self) -> Result<()> {
        self.visibility.planes()?;
        let RenderOptions { eye, look_at, .. } = self.picture;
        let is_whole_camera = eye.is_some() && look_at.is_some();
        let picture = RenderOptions { eye: eye.filter(|_| is_whole_camera), ..self.picture.clone() };
        Job::new(&Scene::new(Vec::new(), 0, Vec::new()), &picture).map(drop)
    }
}
