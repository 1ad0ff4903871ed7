//! Carries what is hidden and coloured over to another version of a scene.
//!
//! OpenMC's Python API numbers cells and materials as they are made, so one more in a script shifts the ids of the rest.

use std::collections::{BTreeSet, HashMap};

use crate::csg::Model;
use crate::scene::{ChosenColor, Hidden, Scene, Visibility};

/// The ids and names of a model's cells, or of its materials.
struct NameIndex<'a> {
    names: HashMap<u32, Option<&'a str>>,
    /// The ids that have each name, in order.
    ids: HashMap<Option<&'a str>, Vec<u32>>,
}

impl<'a> NameIndex<'a> {
    fn new(members: impl Iterator<Item = (u32, Option<&'a str>)>) -> Self {
        let names = HashMap::from_iter(members);
        let mut ids = HashMap::<_, Vec<u32>>::new();
        names.iter().for_each(|(&id, &name)| ids.entry(name).or_default().push(id));
        ids.values_mut().for_each(|ids| ids.sort_unstable());
        Self { names, ids }
    }

    fn of_cells(model: &'a Model) -> Self {
        Self::new(model.cells.iter().map(|cell| (cell.id, cell.name.as_deref())))
    }

    fn of_materials(model: &'a Model) -> Self {
        Self::new(model.materials.iter().map(|material| (material.id, material.name.as_deref())))
    }

    /// The ids in `new` of the cell or material that has `id` here. Returns None if nothing here has that id.
    fn successors(&self, id: u32, new: &Self) -> Option<Vec<u32>> {
        let name = *self.names.get(&id)?;
        let Some(now) = new.ids.get(&name).filter(|_| name.is_some()) else {
            // With no name to go by, it keeps its id, unless that id has passed to a name that was there before.
            let is_successor = |other: &Option<&str>| *other == name || !self.ids.contains_key(other);
            return Some(Vec::from_iter(new.names.get(&id).is_some_and(is_successor).then_some(id)));
        };
        // Members of one name are matched in the order of their ids. Added ones take after the last of the old.
        let before = &self.ids[&name];
        let rank = before.binary_search(&id).ok()?;
        let count = if rank + 1 == before.len() { usize::MAX } else { 1 };
        Some(now.iter().skip(rank).take(count).copied().collect())
    }
}

/// A visibility, and the version of the scene that it was chosen for.
pub struct ChosenFor {
    pub scene: Scene,
    pub visibility: Visibility,
}

impl ChosenFor {
    /// Returns the choices of `earlier` if it has names that this version lacks, and the user has hidden and coloured nothing
    /// since. A script that writes a model's files one by one passes through versions without names, which must not lose them.
    pub fn or_earlier(self, earlier: Option<&Self>) -> Self {
        let choices = |visibility: &Visibility| {
            (BTreeSet::from_iter(visibility.hidden.clone()), visibility.coloring.chosen.clone())
        };
        let Some(earlier) = earlier.filter(|earlier| has_lost_names(&earlier.scene, &self.scene)) else {
            return self;
        };
        if choices(&carried(&earlier.visibility, &earlier.scene, &self.scene)) != choices(&self.visibility) {
            return self;
        }
        let mut visibility = Visibility { hidden: earlier.visibility.hidden.clone(), ..self.visibility };
        visibility.coloring.chosen.clone_from(&earlier.visibility.coloring.chosen);
        Self { scene: earlier.scene.clone(), visibility }
    }
}

fn has_lost_names(old: &Scene, new: &Scene) -> bool {
    let Some((old, new)) = old.model.as_deref().zip(new.model.as_deref()) else { return true };
    [NameIndex::of_cells, NameIndex::of_materials].into_iter().any(|index| {
        let now = index(new).ids;
        index(old).ids.keys().any(|name| !now.contains_key(name))
    })
}

/// Translates `visibility` from the scene `old` to the scene `new`, and leaves out the cells and materials that `new` lacks.
pub fn carried(visibility: &Visibility, old: &Scene, new: &Scene) -> Visibility {
    let models = old.model.as_deref().zip(new.model.as_deref());
    let cells = models.map(|(old, new)| [old, new].map(NameIndex::of_cells));
    let materials = models.map(|(old, new)| [old, new].map(NameIndex::of_materials));
    let successors = |what: &Hidden| {
        let by_id: Option<Vec<Hidden>> = match (what, &cells, &materials) {
            (&Hidden::Cell(id), Some([old, new]), _) => {
                old.successors(id, new).map(|ids| ids.into_iter().map(Hidden::Cell).collect())
            }
            (Hidden::Material(text), _, Some([old, new])) => {
                let ids = text.trim().parse().ok().and_then(|id| old.successors(id, new));
                ids.map(|ids| ids.iter().map(|id| Hidden::Material(id.to_string())).collect())
            }
            _ => None,
        };
        by_id.unwrap_or_else(|| Vec::from_iter(new.has(what).then(|| what.clone())))
    };
    let mut carried = visibility.clone();
    carried.hidden = visibility.hidden.iter().flat_map(successors).collect();
    carried.coloring.chosen.clear();
    for &ChosenColor { ref what, srgb } in &visibility.coloring.chosen {
        carried.coloring.chosen.extend(successors(what).into_iter().map(|what| ChosenColor { what, srgb }));
    }
    carried
}

#[test]
fn a_choice_follows_the_name_or_else_the_id() {
    // Each name is that of a cell and of its material, and they are numbered from 1.
    let model = |names: &[&str]| {
        let each = |tag: &str| {
            let one = |(name, id)| format!("<{tag} id='{id}' name='{name}' material='{id}'/>");
            String::from_iter(names.iter().zip(1..).map(one))
        };
        let text = format!(
            "<model><materials>{}</materials><geometry>{}</geometry></model>",
            each("material"),
            each("cell")
        );
        crate::formats::Format::OpenMc.read(&crate::formats::Source::new("text", &text), None).unwrap()
    };
    // A name that is dropped after several versions does not pass to what has its first id by then.
    let hiding = |id: u32| Visibility { hidden: vec![Hidden::Cell(id)], ..Visibility::default() };
    let first = ChosenFor { scene: model(&["fuel", "clad"]), visibility: hiding(2) };
    let second = ChosenFor { scene: model(&["air", "source", "fuel", "clad"]), visibility: hiding(4) };
    let ChosenFor { scene, visibility } = second.or_earlier(Some(&first));
    assert_eq!(carried(&visibility, &scene, &model(&["air", "source", "fuel"])).hidden, []);

    for (before, id, after, expected) in [
        (&["fuel", "water"][..], 2, &["air", "fuel", "water"][..], &[3][..]),
        (&["fuel", "water"], 1, &["water"], &[]),
        (&["fuel", "water"], 1, &["oxide", "water"], &[1]),
        (&["", ""], 2, &["", "", ""], &[2]),
        (&["", "water"], 1, &["water"], &[]),
        (&["fuel", "fuel"], 1, &["air", "fuel", "fuel"], &[2]),
        (&["fuel"], 1, &["fuel", "air", "fuel"], &[1, 3]),
    ] {
        for kind in [Hidden::Cell, |id: u32| Hidden::Material(id.to_string())] {
            let choosing = |ids: &[u32]| {
                let mut visibility = Visibility::default();
                for &id in ids {
                    visibility.hidden.push(kind(id));
                    visibility.coloring.chosen.push(ChosenColor { what: kind(id), srgb: [1, 2, 3] });
                }
                visibility
            };
            assert_eq!(
                carried(&choosing(&[id]), &model(before), &model(after)),
                choosing(expected),
                "{after:?}"
            );
        }
    }
}
