//! The ways of leaving the open scene, and the save that may have to finish first.

use crate::formats::Origin;
use crate::scene::Hidden;

/// A way to leave the open scene.
#[derive(Clone)]
pub enum Leaving {
    Quit,
    Open(Origin),
}

/// A save that the loader has yet to finish.
pub struct Saving {
    /// The materials whose chosen colours the file now has.
    pub colored: Vec<Hidden>,
    /// The choices that a scene file cannot hold, in words.
    pub left_out: Option<String>,
    pub then: Option<Leaving>,
}
