//! Saving the open scene, and leaving it.

use std::path::PathBuf;

use super::leaving::{Leaving, Saving};
use super::open::Open;
use super::state::State;
use crate::formats::toml::document::{TomlDocument, Viewing};
use crate::render::Show;
use crate::scene::{ColorBy, Hidden};
use crate::shapes::InsideTest;
use crate::util::error::{Error, Result};

impl Open {
    /// Whether an object or a parameter was changed, or a colour was chosen.
    pub fn has_edits(&self) -> bool {
        !self.edits.is_empty() || self.has_new_colors
    }

    /// Whether no scene file could hold the edits, so that only the copied command can keep them.
    pub fn has_nothing_to_save(&self) -> bool {
        let document = &self.loaded.document;
        document.why_not_editable().is_some() || (document.is_mesh && self.edits.is_empty())
    }

    /// Returns the chosen colours that the scene's text can hold, by material, and the choices that it holds in full.
    fn colors_to_save(&self) -> (Vec<(String, glam::DVec3)>, Vec<Hidden>) {
        let (scene, chosen) = (&self.loaded.scene, &self.visibility.coloring.chosen);
        let (mut colors, mut colored) = (Vec::new(), Vec::new());
        if chosen.is_empty() {
            return (colors, colored);
        }
        // The materials that the text names come after the default one, and before the materials of any mesh.
        let own = 1..=TomlDocument::of(&self.loaded.document).map_or(0, |text| text.material_count());
        for choice in chosen {
            let (held, others): (Vec<_>, Vec<_>) =
                scene.materials_named(&choice.what).into_iter().partition(|index| own.contains(index));
            let names = held.into_iter().filter_map(|index| scene.objects.materials[index].name.clone());
            colors.extend(names.map(|name| (name, choice.linear())));
            colored.extend(others.is_empty().then(|| choice.what.clone()));
        }
        (colors, colored)
    }
}

impl State {
    pub fn has_edits(&self) -> bool {
        self.open.as_ref().is_some_and(Open::has_edits)
    }

    /// Whether a scene is being saved or opened. It would replace any edit that was made meanwhile.
    pub fn is_replacing(&self) -> bool {
        self.opening > 0 || self.saving.is_some()
    }

    /// Leaves the scene without asking whether to save it.
    pub fn leave(&mut self, how: Leaving) {
        match how {
            Leaving::Quit => self.wants_to_quit = true,
            Leaving::Open(origin) => {
                self.opening += 1;
                self.loader.open(origin);
            }
        }
    }

    /// What has been chosen that a scene file cannot hold, as a list in words.
    pub fn left_out_of_file(&self) -> Option<String> {
        let open = self.open.as_ref()?;
        let visibility = &open.visibility;
        let is_graph_chosen = match visibility.graph {
            Some(_) => open.is_box_given || !open.loaded.scene.suits_a_graph(),
            None => open.loaded.scene.suits_a_graph(),
        };
        let choices = [
            (!visibility.hidden.is_empty(), "what is hidden"),
            (!visibility.cuts.is_empty(), "the cuts"),
            (
                open.colors_to_save().1.len() < visibility.coloring.chosen.len(),
                "the colours of a mesh's own materials",
            ),
            (visibility.color_by == ColorBy::Cell, "the colouring by object"),
            (is_graph_chosen, "the choice of a graph"),
            (self.show != Show::Shaded, "the kind of picture"),
            (self.inside_test != InsideTest::Auto, "the inside test"),
        ];
        let names = Vec::from_iter(choices.into_iter().filter(|choice| choice.0).map(|choice| choice.1));
        Some(match names.split_last()? {
            (only, []) => (*only).into(),
            (last, others) => format!("{} or {last}", others.join(", ")),
        })
    }

    /// The scene is left in the way `then`, but only once it has been saved.
    pub fn save_scene(&mut self, path: PathBuf, with_camera: bool, then: Option<Leaving>) -> Result<()> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return Err(Error::input("a scene's name must end in .toml"));
        }
        if self.is_replacing() {
            return Err(Error::input("a scene is still being saved or opened"));
        }
        let Some(open) = &self.open else { return Ok(()) };
        // A scene that was read from TOML may replace its own file, and no other.
        let document = &open.loaded.document;
        let output = match document.toml {
            Some(_) => self.outputs_apart_from(document.scene.provenance.other_inputs()),
            None => self.outputs(),
        }
        .open(&path)?;

        let mut settings = open.lighting.applied_to(document.scene.settings);
        // The window adds occlusion unasked, which is no choice of the user's.
        let is_asked_for = self.options.picture.occlusion == Some(true);
        if self.occlusion != open.first_occlusion || (self.occlusion && is_asked_for) {
            settings.occlusion = Some(self.occlusion);
        }
        let (colors, colored) = open.colors_to_save();
        let viewing = Viewing { camera: with_camera.then(|| open.orbit.camera()), settings, colors };
        self.saving = Some(Saving { colored, left_out: self.left_out_of_file(), then });
        self.loader.save(document, open.edits.changes(), viewing, path, output);
        Ok(())
    }
}
