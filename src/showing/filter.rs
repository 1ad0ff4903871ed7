//! Makes the scene that a `Visibility` shows of another. No mesh is copied for that.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use crate::csg::{self, Fault, Model, kept_by};
use crate::scene::{
    ColorBy, Emitters, Faults, Geometry, Graph, Hidden, HiddenCells, Presentation, Primitive, Scene,
    SceneMaterial, Visibility, find_names, with_cells_shown,
};
use crate::shapes::{HIDDEN, Instance, PALETTE_SIZE};
use crate::util::error::Error;

impl Scene {
    /// The whole scene as `visibility` shows it, whatever this one hides.
    ///
    /// # Errors
    /// [`Error::Input`] if it hides something that the scene does not have, or a cut is no plane.
    pub fn showing(&self, visibility: &Visibility) -> Result<Self, Error> {
        let mut cuts = visibility.planes()?;
        let whole = self.presentation.whole.clone().unwrap_or_else(|| Arc::new(self.clone()));
        let mut scene = match &self.model {
            _ if visibility.has_same_shapes(&self.presentation.visibility) => self.clone(),
            _ if visibility.has_same_shapes(&whole.presentation.visibility) => (*whole).clone(),
            Some(_) if visibility.graph.is_some() => {
                return Err(Error::input("an OpenMC model cannot be drawn as a graph"));
            }
            Some(model) => with_cells_shown(&whole, model, visibility, faults_shown(model, visibility))?,
            None => whole.with_objects_shown(visibility)?,
        };
        if let Some(model) = &scene.model {
            let kept = kept_by(&cuts, scene.bounding_box());
            scene.framing = model.finite(if kept.is_empty() { model.bounds() } else { kept });
        }
        scene.camera.facing = cuts.first().map(|cut| cut.normal);
        cuts.extend(scene.presentation.graph.iter().flat_map(Graph::walls));
        scene.presentation =
            Presentation { cuts, visibility: visibility.clone(), whole: Some(whole), ..scene.presentation };
        Ok(scene)
    }

    /// The scene as it is shown now, but with these cuts in place of its own.
    pub(crate) fn with_cuts(&self, cuts: Vec<[f64; 4]>) -> Result<Self, Error> {
        self.showing(&Visibility { cuts, ..self.presentation.visibility.clone() })
    }

    pub(crate) fn has(&self, hidden: &Hidden) -> bool {
        match (&self.model, hidden) {
            (Some(model), _) => HiddenCells::new(model, std::slice::from_ref(hidden)).is_ok(),
            (None, _) => !self.materials_named(hidden).is_empty(),
        }
    }

    /// The indices of the materials that `what` names, in a scene that is no model.
    pub(crate) fn materials_named(&self, what: &Hidden) -> Vec<usize> {
        let Hidden::Material(name) = what else { return Vec::new() };
        find_names("hide", name, self.objects.materials.iter().map(|material| material.name.as_deref()))
            .unwrap_or_default()
    }

    /// Hides and colours the objects of a scene that is no model. Hiding leaves the framing as it is.
    fn with_objects_shown(&self, visibility: &Visibility) -> Result<Self, Error> {
        let mut is_hidden = vec![false; self.objects.materials.len()];
        let named = |verb: &str, what: &Hidden| match what {
            Hidden::Material(name) => {
                find_names(verb, name, self.objects.materials.iter().map(|material| material.name.as_deref()))
            }
            Hidden::Cell(_) => {
                Err(Error::input(format!("cannot {verb} {what}: only OpenMC models have cells")))
            }
        };
        for hidden in &visibility.hidden {
            named("hide", hidden)?.into_iter().for_each(|index| is_hidden[index] = true);
        }
        let mut primitives = self.objects.primitives.to_vec();
        hide_materials(&mut primitives, &is_hidden);
        primitives.retain(|primitive| match &primitive.geometry {
            Geometry::Mesh(instance) => instance.materials.iter().any(|&material| material != HIDDEN),
            _ => primitive.material != HIDDEN,
        });
        let mut materials = self.objects.materials.to_vec();
        for chosen in visibility.coloring.colors()? {
            named("colour", &chosen.what)?
                .into_iter()
                .for_each(|index| materials[index].color = chosen.linear());
        }
        if visibility.color_by == ColorBy::Cell {
            color_by_object(&mut primitives, &mut materials, self.objects.count);
        }
        let mut shown = self.clone();
        shown.objects.primitives = Arc::new(primitives);
        shown.objects.materials = Arc::new(materials);
        let mut shown = visibility.graph.into_iter().fold(shown, Self::within_graph);
        shown.objects.emitters = Emitters::of(&shown.objects.primitives, &shown.objects.materials);
        Ok(shown)
    }
}

/// The faults that `visibility` highlights. The model is checked the first time that any are wanted.
pub fn faults_shown<'a>(model: &'a Model, visibility: &Visibility) -> &'a [Fault] {
    if visibility.faults == Faults::Off { &[] } else { &model.usual_findings().faults }
}

/// Marks the hidden materials as `HIDDEN`. Instances that shared a table of materials still do.
fn hide_materials(primitives: &mut [Primitive], is_hidden: &[bool]) {
    let shown =
        |material: u32| if material == HIDDEN || is_hidden[material as usize] { HIDDEN } else { material };
    // Each old table is kept too, so that no new one takes its address.
    let mut tables: HashMap<usize, [Arc<[u32]>; 2]> = HashMap::new();
    for primitive in primitives {
        if let Geometry::Mesh(instance) = &mut primitive.geometry {
            let old = &instance.materials;
            let both = || [Arc::clone(old), old.iter().copied().map(shown).collect()];
            instance.materials = Arc::clone(&tables.entry(Arc::as_ptr(old).addr()).or_insert_with(both)[1]);
        } else {
            primitive.set_material(shown(primitive.material));
        }
    }
}

/// Objects take turns with `PALETTE_SIZE` colours. Each keeps its material's name, which `cast` reports.
fn color_by_object(primitives: &mut [Primitive], materials: &mut Vec<SceneMaterial>, object_count: u32) {
    let colors = csg::colors(&Vec::from_iter(1..=PALETTE_SIZE.min(object_count)));
    let colored =
        |turn: u32| SceneMaterial { color: colors[turn as usize % colors.len()], ..SceneMaterial::DEFAULT };
    let mut made = HashMap::new();
    let mut recolored = |old: u32, turn: u32| {
        if old == HIDDEN {
            return HIDDEN;
        }
        *made.entry((old, turn)).or_insert_with(|| {
            materials.push(SceneMaterial { name: materials[old as usize].name.clone(), ..colored(turn) });
            materials.len() as u32 - 1
        })
    };

    // All the parts of a file have one table, and each uses a few of its slots. A part has to take
    // the copy for its own turn only if it needs another entry in the common one than an earlier part.
    let mut tables: HashMap<(usize, Option<u32>), Vec<Option<u32>>> = HashMap::new();
    let (mut slots_of_mesh, mut keys) = (HashMap::new(), Vec::new());
    for primitive in primitives.iter_mut() {
        let turn = primitive.object % PALETTE_SIZE;
        let Geometry::Mesh(instance) = &primitive.geometry else {
            primitive.set_material(recolored(primitive.material, turn));
            continue;
        };
        let (old, address) = (&instance.materials, Arc::as_ptr(&instance.materials).addr());
        let slots = slots_of_mesh
            .entry((instance.mesh.key(), instance.has_own_materials))
            .or_insert_with(|| used_slots(instance));
        let entries = Vec::from_iter(slots.iter().map(|&slot| (slot, recolored(old[slot], turn))));
        let clashes = tables.get(&(address, None)).is_some_and(|common| {
            entries.iter().any(|&(slot, material)| common[slot].is_some_and(|other| other != material))
        });
        let key = (address, clashes.then_some(turn));
        let table = tables.entry(key).or_insert_with(|| vec![None; old.len()]);
        entries.into_iter().for_each(|(slot, material)| table[slot] = Some(material));
        keys.push(key);
    }
    let filled = |table: Vec<Option<u32>>| table.into_iter().map(Option::unwrap_or_default).collect();
    let tables: HashMap<_, Arc<[u32]>> =
        tables.into_iter().map(|(key, table)| (key, filled(table))).collect();

    let instances = primitives.iter_mut().filter_map(|primitive| match &mut primitive.geometry {
        Geometry::Mesh(instance) => Some(instance),
        _ => None,
    });
    for (instance, key) in instances.zip(keys) {
        instance.materials = Arc::clone(&tables[&key]);
        if instance.faces_are_objects {
            instance.palette = Some(materials.len() as u32);
            materials.extend((0..PALETTE_SIZE).map(colored));
        }
    }
}

fn used_slots(instance: &Instance) -> BTreeSet<usize> {
    if !instance.has_own_materials {
        return BTreeSet::from([0]);
    }
    // `collect` would hold the slot of every face at once.
    let mut slots = BTreeSet::new();
    slots.extend((0..instance.mesh.face_count as u32).map(|face| instance.mesh.slot(face) as usize));
    slots
}
