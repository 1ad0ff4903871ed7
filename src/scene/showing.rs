//! Makes the scene that a `Visibility` shows of another. No mesh is copied for that.

use std::collections::HashMap;
use std::sync::Arc;

use super::cells;
use super::choice::Hidden;
use super::contents::Scene;
use super::emitters::Emitters;
use super::graph::Graph;
use super::material::SceneMaterial;
use super::naming::find_names;
use super::primitive::{Geometry, Primitive};
use super::visibility::{ColorBy, Visibility};
use crate::geometry::Plane;
use crate::shapes::{HIDDEN, PALETTE_SIZE};
use crate::solids::{self, kept_by};
use crate::support::error::Error;

impl Scene {
    /// The whole scene as `visibility` shows it, whatever this one hides.
    ///
    /// # Errors
    /// [`Error::Input`] if it hides something that the scene does not have, or a cut is no plane.
    pub fn showing(&self, visibility: &Visibility) -> Result<Self, Error> {
        let mut cuts = visibility.planes()?;
        let whole = self.whole.clone().unwrap_or_else(|| Arc::new(self.clone()));
        let mut scene = match &self.model {
            _ if visibility.has_same_shapes(&self.visibility) => self.clone(),
            _ if visibility.has_same_shapes(&whole.visibility) => (*whole).clone(),
            Some(_) if visibility.graph.is_some() => {
                return Err(Error::Input("an OpenMC model cannot be drawn as a graph".into()));
            }
            Some(model) => cells::with_cells_shown(&whole, model, visibility)?,
            None => whole.with_objects_shown(visibility)?,
        };
        if let Some(model) = &scene.model {
            let kept = kept_by(&cuts, scene.bounding_box());
            scene.framing = model.finite(if kept.is_empty() { model.bounds() } else { kept });
        }
        scene.camera.facing = cuts.first().map(|cut| cut.normal);
        cuts.extend(scene.graph.iter().flat_map(Graph::walls));
        Ok(Self { cuts, visibility: visibility.clone(), whole: Some(whole), ..scene })
    }

    /// Those that the user made, without a graph's walls.
    pub(crate) fn own_cuts(&self) -> &[Plane] {
        &self.cuts[..self.visibility.cuts.len()]
    }

    pub(crate) fn has(&self, hidden: &Hidden) -> bool {
        match (&self.model, hidden) {
            (Some(model), _) => cells::HiddenCells::new(model, std::slice::from_ref(hidden)).is_ok(),
            (None, Hidden::Material(name)) => {
                find_names("hide", name, self.materials.iter().map(|material| material.name.as_deref()))
                    .is_ok()
            }
            (None, Hidden::Cell(_)) => false,
        }
    }

    /// For a scene that is no model. Hiding leaves the framing as it is.
    fn with_objects_shown(&self, visibility: &Visibility) -> Result<Self, Error> {
        let mut is_hidden = vec![false; self.materials.len()];
        let named = |verb: &str, what: &Hidden| match what {
            Hidden::Material(name) => {
                find_names(verb, name, self.materials.iter().map(|material| material.name.as_deref()))
            }
            Hidden::Cell(_) => {
                Err(Error::Input(format!("cannot {verb} {what}: only OpenMC models have cells")))
            }
        };
        for hidden in &visibility.hidden {
            named("hide", hidden)?.into_iter().for_each(|index| is_hidden[index] = true);
        }
        let mut primitives = self.primitives.to_vec();
        replace_materials(
            &mut primitives,
            |_| 0,
            |material, _| if is_hidden[material as usize] { HIDDEN } else { material },
        );
        primitives.retain(|primitive| match &primitive.geometry {
            Geometry::Mesh(instance) => instance.materials.iter().any(|&material| material != HIDDEN),
            _ => primitive.material != HIDDEN,
        });
        let mut materials = self.materials.to_vec();
        for chosen in visibility.coloring.colors()? {
            named("colour", &chosen.what)?
                .into_iter()
                .for_each(|index| materials[index].color = chosen.linear());
        }
        if visibility.color_by == ColorBy::Cell {
            color_by_object(&mut primitives, &mut materials, self.object_count);
        }
        let shown = Self { primitives: Arc::new(primitives), materials: Arc::new(materials), ..self.clone() };
        let shown = visibility.graph.into_iter().fold(shown, Self::within_graph);
        Ok(Self { emitters: Emitters::of(&shown.primitives, &shown.materials), ..shown })
    }
}

/// `replace` gets each material that is in use, with its primitive's `class`. Instances of one class
/// that shared a table of materials still do.
fn replace_materials(
    primitives: &mut [Primitive],
    class: impl Fn(&Primitive) -> u32,
    mut replace: impl FnMut(u32, u32) -> u32,
) {
    // Each old table is kept too, so that no new one takes its address.
    let mut tables: HashMap<(usize, u32), [Arc<[u32]>; 2]> = HashMap::new();
    for primitive in primitives {
        let class = class(primitive);
        let mut replace = |material: u32| if material == HIDDEN { HIDDEN } else { replace(material, class) };
        if let Geometry::Mesh(instance) = &mut primitive.geometry {
            let old = &instance.materials;
            let both = || [Arc::clone(old), old.iter().map(|&material| replace(material)).collect()];
            instance.materials =
                Arc::clone(&tables.entry((Arc::as_ptr(old).addr(), class)).or_insert_with(both)[1]);
            continue;
        }
        primitive.set_material(replace(primitive.material));
    }
}

/// Objects take turns with `PALETTE_SIZE` colours. Each keeps its material's name, which `cast` reports.
fn color_by_object(primitives: &mut [Primitive], materials: &mut Vec<SceneMaterial>, object_count: u32) {
    let colors = solids::colors(&Vec::from_iter(1..=PALETTE_SIZE.min(object_count)));
    let colored =
        |turn: u32| SceneMaterial { color: colors[turn as usize % colors.len()], ..SceneMaterial::DEFAULT };
    let mut made = HashMap::new();
    replace_materials(
        primitives,
        |primitive| primitive.object % PALETTE_SIZE,
        |old, turn| {
            *made.entry((old, turn)).or_insert_with(|| {
                materials.push(SceneMaterial { name: materials[old as usize].name.clone(), ..colored(turn) });
                materials.len() as u32 - 1
            })
        },
    );
    for primitive in primitives {
        if let Geometry::Mesh(instance) = &mut primitive.geometry
            && instance.faces_are_objects
        {
            instance.palette = Some(materials.len() as u32);
            materials.extend((0..PALETTE_SIZE).map(colored));
        }
    }
}
