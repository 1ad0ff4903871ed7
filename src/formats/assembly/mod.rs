//! Checks a description, and makes a `Scene` of it. Every description passes through here once.

mod files;
mod shapes;

use std::collections::BTreeMap;

use super::Folder;
use super::builder::{Builder, MAX_LIGHTS};
use crate::geometry::Transform;
use crate::scene::description::{Description, KeyError, LightSettings, Object, ObjectMaterial};
use crate::scene::{Assignment, Definition, Light, Scene};
use crate::util::options::Options;
pub use files::KnownFiles;

type Result<T> = std::result::Result<T, KeyError>;

const OBJECTS_FREED_AT_ONCE: usize = 1 << 16;

pub struct Assembly<'a> {
    pub builder: Builder<'a>,
    /// The folder in which the files that the description names are looked for.
    pub folder: &'a Folder,
    /// These files are not read again, and the others join them.
    pub known: &'a mut KnownFiles,
}

impl Assembly<'_> {
    /// `place` gives the place of each object, by its number, in the terms of the builder's `Places`.
    pub fn scene(
        mut self,
        description: Description,
        assignments: &[Assignment],
        place: impl Fn(usize) -> usize,
    ) -> Result<Scene> {
        let camera = description.camera.checked().map_err(|error| error.under("camera"))?;
        let settings = description.render;
        settings.check_ranges().map_err(|error| KeyError::new(error).under("render"))?;
        let lights = lights(&description.light).map_err(|error| error.under("light"))?;
        self.builder.set_parameters(description.parameters.checked(assignments)?);
        let environment = description.environment.checked().map_err(|error| error.under("environment"))?;
        let panorama = self.panorama(&description.environment).map_err(|error| error.under("environment"))?;

        // The shared materials come first, so that their numbers are those that the objects have.
        for (index, (name, material)) in description.shared_materials.iter().enumerate() {
            self.add_material(name.as_deref(), material)
                .map_err(|error| error.under(index).under("material"))?;
        }
        let mut named = BTreeMap::new();
        for (name, material) in &description.material {
            let added = self.add_material(Some(name), material);
            named.insert(name.as_str(), added.map_err(|error| error.under(name.as_str()).under("material"))?);
        }
        let mut objects = description.object;
        objects.reverse();
        for index in 0..objects.len() {
            // The objects' memory is given back as they become shapes, so that a large scene is never held twice.
            if index % OBJECTS_FREED_AT_ONCE == 0 {
                objects.shrink_to_fit();
            }
            let object = objects.pop().expect("there is an object for each index");
            self.add_object(&object, place(index), &named)
                .map_err(|error| error.under(index).under("object"))?;
        }
        Ok(Scene { lights, environment, panorama, camera, settings, ..self.builder.finish()? })
    }

    fn add_object(&mut self, object: &Object, at: usize, materials: &BTreeMap<&str, u32>) -> Result<()> {
        let material = match &object.material {
            None => Ok(0),
            Some(ObjectMaterial::Shared(number)) => Ok(*number),
            Some(ObjectMaterial::Own(material)) => self.add_material(None, material),
            Some(ObjectMaterial::Named(name)) => {
                let found = materials.get(name.as_str()).copied();
                found.ok_or_else(|| KeyError::unknown_name(name, materials.keys().copied()))
            }
        };
        self.builder.start_object(at, material.map_err(|error| error.under("material"))?)?;

        let [scale, rotate, translate] = object.placement()?;
        let transform = match &object.transform {
            Some(transform) if transform.is_invertible() => **transform,
            Some(_) => return Err(KeyError::new("its transform must be finite, and must not flatten it")),
            None => Transform::placing(scale, rotate, translate),
        };
        self.builder.orient(transform);
        let formula = self.add_shapes(object, &transform)?;
        // A program's transform may be a shear, which a definition cannot state.
        if let Some((formula, clip)) = formula.filter(|_| object.transform.is_none()) {
            self.builder.define(Definition { formula, clip, scale, rotate, translate });
        }
        Ok(())
    }
}

fn lights(lights: &[LightSettings]) -> Result<Vec<Light>> {
    if lights.len() > MAX_LIGHTS {
        return Err(KeyError::new(format!("a scene can have at most {MAX_LIGHTS} lights")).under(MAX_LIGHTS));
    }
    lights
        .iter()
        .enumerate()
        .map(|(index, light)| light.checked().map_err(|error| error.under(index)))
        .collect()
}
