//! The scene that the window has open, with all that the user has chosen for it.

use super::carrying::ChosenFor;
use super::catalog::Catalog;
use super::equation_editor::Editor;
use super::history::Edits;
use super::lighting::Lighting;
use super::orbit::Orbit;
use super::pick::{Followed, Pick};
use super::slicing::Slicing;
use super::world::Loaded;
use crate::lab::explain::Explanation;
use crate::scene::{Scene, Visibility};

pub struct Open {
    pub loaded: Loaded,
    pub orbit: Orbit,
    pub lighting: Lighting,
    pub edits: Edits,
    /// Whether a colour has been chosen, and has not been saved or copied since.
    pub has_new_colors: bool,
    /// Whether occlusion was on when the scene was opened or saved.
    pub first_occlusion: bool,
    /// The visibility that the user has chosen. The world gets its cuts at once, and the rest when the loader has rebuilt it.
    pub visibility: Visibility,
    /// The version of a model from which the last reload carried the visibility over.
    pub chosen_for: Option<ChosenFor>,
    pub catalog: Catalog,
    pub pick: Option<Pick>,
    /// A distance is measured from this point, which is that of the previous pick.
    pub measured_from: Option<glam::DVec3>,
    /// The slice, if one is shown in place of the traced picture.
    pub slicing: Option<Slicing>,
    /// The ray of the last click.
    pub followed: Option<Followed>,
    /// The object that the panel and the keys change.
    pub selected: Option<u32>,
    pub editor: Option<Editor>,
    /// Whether the graph's box is to be fitted to the scene, once that has caught up with the edits.
    pub wants_fit: bool,
    /// Whether the user chose the graph's box, which then stays until they ask for another.
    pub is_box_given: bool,
    /// The file's new version, held back because it would replace unsaved edits.
    pub held_back: Option<Loaded>,
}

impl Open {
    /// The scene as the window shows it: edited, cut, and without what is hidden.
    pub fn shown(&self) -> &Scene {
        &self.loaded.world.scene
    }

    pub fn explanation(&self) -> Option<&Explanation> {
        self.followed.as_ref()?.explanation.as_ref()
    }
}
