//! Scenes made by a program, and not read from a file.
//!
//! Each call hands its arguments to the reader of the same table of a scene file, under that table's keys.
//! So the two make the same shapes, have the same defaults, and report the same errors.

mod objects;
mod tables;

use std::fmt::Arguments;

use super::Places;
use super::builder::Builder;
use super::toml::appearance::{read_camera, read_environment, read_light, read_material};
use super::toml::given::Given::{self, Number, Numbers};
use super::toml::given::Keys;
use super::toml::value::Table;
use crate::geometry::Transform;
use crate::scene::{Camera, Environment, Light, RenderSettings, Scene, SceneMaterial};
use crate::util::error::{Error, Result};
use crate::util::options::Options;
pub use tables::{CameraSettings, EnvironmentSettings, Material};

/// Makes a [`Scene`] one object at a time. Objects are numbered from 0, in the order of the calls.
///
/// [`material`](Self::material), [`transform`](Self::transform), [`inside_only`](Self::inside_only) and
/// [`open`](Self::open) hold for all the objects that follow, until they are set again.
/// The first error is kept, and [`build`](Self::build) returns it.
///
/// ```
/// use quadray::{SceneBuilder, Transform};
///
/// let mut builder = SceneBuilder::new();
/// builder.sphere([0.0, 0.0, 1.0], 1.0).solid("x^2 + y^2 < 9 & -1 < z < 0");
/// builder.transform(Transform::new([1.0; 3], [0.0, 30.0, 0.0], [2.0, 0.0, 0.5]));
/// builder.cone([0.0; 3], [0.0, 0.0, 1.0], 0.5, 0.0);
/// let scene = builder.build()?;
/// # Ok::<(), quadray::Error>(())
/// ```
pub struct SceneBuilder {
    builder: Builder<'static>,
    lights: Vec<Light>,
    camera: Camera,
    environment: Environment,
    settings: RenderSettings,
    objects: usize,
    error: Option<Error>,

    // The rest are for the objects or lights that follow.
    material: u32,
    transform: Transform,
    is_inside_only: bool,
    is_open: bool,
    light_spread: f64,
}

impl Default for SceneBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl SceneBuilder {
    /// Starts a scene with no objects, and the default material.
    pub fn new() -> Self {
        Self {
            builder: Builder::new(Places::Objects),
            lights: Vec::new(),
            camera: Camera::default(),
            environment: Environment::DEFAULT,
            settings: RenderSettings::default(),
            objects: 0,
            error: None,
            material: 0,
            transform: Transform::default(),
            is_inside_only: false,
            is_open: false,
            light_spread: 0.0,
        }
    }

    /// Sets the material of the objects that follow.
    pub fn material(&mut self, material: Material) -> &mut Self {
        self.set_material(None, material)
    }

    /// Sets the material of the objects that follow, with a name by which [`Hidden::Material`](crate::Hidden::Material) can hide those objects.
    pub fn named_material(&mut self, name: &str, material: Material) -> &mut Self {
        self.set_material(Some(name.into()), material)
    }

    fn set_material(&mut self, name: Option<String>, material: Material) -> &mut Self {
        let Material {
            color,
            diffuse,
            highlight,
            shininess,
            reflect,
            transmit,
            ior,
            metallic,
            roughness,
            emit,
        } = material;
        let keys = [
            ("color", Numbers(&color)),
            ("diffuse", Given::number(diffuse)),
            ("highlight", Number(highlight)),
            ("shininess", Number(shininess)),
            ("reflect", Number(reflect)),
            ("transmit", Number(transmit)),
            ("ior", Number(ior)),
            ("metallic", Number(metallic)),
            ("roughness", Number(roughness)),
            ("emit", Numbers(&emit)),
        ];
        let object = self.objects;
        self.read(format_args!("the material before object {object}"), &keys, |this, table| {
            this.material = this.builder.add_material(SceneMaterial { name, ..read_material(table)? });
            Ok(())
        })
    }

    /// Places the objects that follow, in place of the last transform. It does not move lights or the camera.
    pub fn transform(&mut self, transform: Transform) -> &mut Self {
        let object = self.objects;
        self.read(format_args!("the transform before object {object}"), &[], |this, table| {
            if !transform.is_invertible() {
                return Err(table.error("it must be finite, and must not flatten what it places"));
            }
            this.transform = transform;
            Ok(())
        })
    }

    /// A point of light, which does not fade with distance. A scene with no lights is lit from beside the eye.
    pub fn light(&mut self, position: [f64; 3], color: [f64; 3]) -> &mut Self {
        self.add_light("position", position, color)
    }

    /// A light from infinitely far away, which travels along `direction`.
    pub fn directional_light(&mut self, direction: [f64; 3], color: [f64; 3]) -> &mut Self {
        self.add_light("direction", direction, color)
    }

    /// The angular radius of the lights that follow, from 0 to 60 degrees. It softens their shadows when
    /// there is more than one sample.
    pub fn light_spread(&mut self, degrees: f64) -> &mut Self {
        self.light_spread = degrees;
        self
    }

    fn add_light(&mut self, key: &'static str, vector: [f64; 3], color: [f64; 3]) -> &mut Self {
        let keys =
            [(key, Numbers(&vector)), ("color", Numbers(&color)), ("spread", Number(self.light_spread))];
        let earlier = self.lights.len();
        self.read(format_args!("light {earlier}"), &keys, |this, table| {
            read_light(table, earlier).map(|light| this.lights.push(light))
        })
    }

    /// The scene's own camera. Without one, the scene is framed.
    pub fn camera(&mut self, camera: CameraSettings) -> &mut Self {
        let CameraSettings { eye, look_at, up, fov, ortho, hither } = camera;
        let keys = [
            ("eye", Given::numbers(&eye)),
            ("look_at", Given::numbers(&look_at)),
            ("up", Given::numbers(&up)),
            ("fov", Given::number(fov)),
            ("ortho", Given::number(ortho)),
            ("hither", Number(hither)),
        ];
        self.read(format_args!("the camera"), &keys, |this, table| {
            read_camera(table).map(|read| this.camera = read)
        })
    }

    /// The background, the sky and the ambient light.
    pub fn environment(&mut self, environment: EnvironmentSettings) -> &mut Self {
        let EnvironmentSettings { background, sky, ambient } = environment;
        let keys = [
            ("background", Given::numbers(&background)),
            ("sky", Given::numbers(&sky)),
            ("ambient", Given::numbers(&ambient)),
        ];
        self.read(format_args!("the environment"), &keys, |this, table| {
            read_environment(table).map(|read| this.environment = read)
        })
    }

    /// How the scene is rendered, unless the options of a render say otherwise.
    pub fn render_settings(&mut self, settings: RenderSettings) -> &mut Self {
        self.read(format_args!("the render settings"), &[], |this, table| {
            settings.check_ranges().map(|()| this.settings = settings).map_err(|cause| table.error(cause))
        })
    }

    /// The scene, with a warning for each kind of thing that could not be drawn as given.
    ///
    /// # Errors
    /// [`Error::Input`] for the first error, with the object or setting that has it; or if there are no objects.
    pub fn build(self) -> Result<Scene, Error> {
        let Self { builder, lights, camera, environment, settings, error, .. } = self;
        error.map_or(Ok(()), Err)?;
        Ok(Scene { lights, camera, environment, settings, ..builder.finish()? })
    }

    /// Starts an object for `add` to give shapes to. The errors of its table name that object.
    fn object(
        &mut self,
        keys: &Keys<'_>,
        add: impl FnOnce(&Table<'_>, &Transform, &mut Builder<'_>) -> Result<()>,
    ) -> &mut Self {
        let at = self.objects;
        self.objects += 1;
        self.read(format_args!("object {at}"), keys, |this, table| {
            this.builder.start_object(at, this.material)?;
            add(table, &this.transform, &mut this.builder)
        })
    }

    /// After an error, nothing more is read.
    fn read(
        &mut self,
        owner: Arguments<'_>,
        keys: &Keys<'_>,
        read: impl FnOnce(&mut Self, &Table<'_>) -> Result<()>,
    ) -> &mut Self {
        if self.error.is_none() {
            self.error = read(self, &Table::given(owner, keys)).err();
        }
        self
    }
}
