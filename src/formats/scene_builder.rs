//! The calls by which a program fills in a description.

use std::path::Path;
use std::sync::Arc;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::assembly::{Assembly, KnownFiles};
use super::builder::Builder;
use super::{Folder, Mesh, Places};
use crate::geometry::Transform;
use crate::scene::description::{
    CameraSettings, Corners, Description, Digits, EnvironmentSettings, KeyError, LightSettings,
    MAX_MAGNITUDE, Object, ObjectMaterial, ObjectShape,
};
use crate::scene::{Assignment, Material, RenderSettings, Scene};
use crate::util::error::Error;
use crate::util::files::Files;

/// Makes a [`Scene`] one object at a time. Objects are numbered from 0, in the order of the calls.
///
/// [`material`](Self::material), [`transform`](Self::transform), [`inside_only`](Self::inside_only) and
/// [`open`](Self::open) hold for all the objects that follow, until they are set again.
/// Nothing is checked, and no file is read, until [`build`](Self::build).
///
/// A builder can also be deserialized, from any self-describing format, with the tables and keys of a scene file.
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
#[derive(Default)]
pub struct SceneBuilder {
    description: Description,
    known: KnownFiles,

    // These fields hold for the objects or the lights that follow.
    material: Option<ObjectMaterial>,
    transform: Arc<Transform>,
    inside_only: Option<bool>,
    open: Option<bool>,
    light_spread: Option<f64>,
}

impl<'de> Deserialize<'de> for SceneBuilder {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let description = Description::read(&toml::Value::deserialize(deserializer)?);
        let description = description.map_err(|error| D::Error::custom(error.in_program()))?;
        Ok(Self { description, ..Self::default() })
    }
}

impl SceneBuilder {
    /// Starts a scene with no objects, and the default material.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks the scene and makes it. The files that it names are looked for from the current folder.
    ///
    /// # Errors
    /// [`Error::Input`] names the first object, light, material or setting that is wrong, or says that there are no objects.
    pub fn build(self) -> Result<Scene, Error> {
        self.build_in(&Files::default(), "", &[])
    }

    /// Builds the scene with the files that it names taken from `folder` of `files`, and with other values for some of its parameters.
    ///
    /// # Errors
    /// It fails as [`build`](Self::build) does, and if the scene lacks one of the `parameters`.
    pub fn build_in(
        mut self,
        files: &Files,
        folder: impl AsRef<Path>,
        parameters: &[(&str, f64)],
    ) -> Result<Scene, Error> {
        let folder = &Folder::new(files, folder.as_ref());
        let assembly = Assembly { builder: Builder::new(Places::Objects), folder, known: &mut self.known };
        assembly
            .scene(self.description, &Assignment::checked(parameters)?, |object| object)
            .map_err(KeyError::in_program)
    }

    /// Sets the scene's own camera. Without one, the scene is framed.
    pub fn camera(&mut self, camera: CameraSettings) -> &mut Self {
        self.description.camera = camera;
        self
    }

    /// Sets the background, the sky, the ambient light and the panorama.
    pub fn environment(&mut self, environment: EnvironmentSettings) -> &mut Self {
        self.description.environment = environment;
        self
    }

    /// Sets how the scene is rendered, unless the options of a render say otherwise.
    pub fn render_settings(&mut self, settings: RenderSettings) -> &mut Self {
        self.description.render = settings;
        self
    }

    /// Names a number that every equation and region of the scene can use.
    pub fn parameter(&mut self, name: &str, value: f64) -> &mut Self {
        self.description.parameters.declare(name, value);
        self
    }

    /// Adds a point of light, which does not fade with distance. A scene with no lights is lit from beside the eye.
    pub fn light(&mut self, position: [f64; 3], color: [f64; 3]) -> &mut Self {
        self.add_light(LightSettings { position: Some(position), ..LightSettings::default() }, color)
    }

    /// Adds a light from infinitely far away, which travels along `direction`.
    pub fn directional_light(&mut self, direction: [f64; 3], color: [f64; 3]) -> &mut Self {
        self.add_light(LightSettings { direction: Some(direction), ..LightSettings::default() }, color)
    }

    fn add_light(&mut self, source: LightSettings, color: [f64; 3]) -> &mut Self {
        self.description.light.push(LightSettings {
            color: Some(color),
            spread: self.light_spread,
            ..source
        });
        self
    }

    /// Sets the angular radius of the lights that follow, from 0 to 60 degrees. It softens their shadows when
    /// there is more than one sample.
    pub fn light_spread(&mut self, degrees: f64) -> &mut Self {
        self.light_spread = Some(degrees);
        self
    }

    /// Sets the material of the objects that follow.
    pub fn material(&mut self, material: Material) -> &mut Self {
        self.add_material(None, material)
    }

    /// Sets the material of the objects that follow, with a name by which [`Hidden::Material`](crate::Hidden::Material) can hide those objects.
    pub fn named_material(&mut self, name: &str, material: Material) -> &mut Self {
        self.add_material(Some(name.into()), material)
    }

    fn add_material(&mut self, name: Option<String>, material: Material) -> &mut Self {
        self.description.shared_materials.push((name, material));
        self.material = Some(ObjectMaterial::Shared(self.description.shared_materials.len() as u32));
        self
    }

    /// Places the objects that follow, in place of the last transform. It does not move lights or the camera.
    pub fn transform(&mut self, transform: Transform) -> &mut Self {
        self.transform = Arc::new(transform);
        self
    }

    /// Sets whether rays pass into the spheres, cylinders and cones that follow, and hit them on their way out.
    pub fn inside_only(&mut self, is_inside_only: bool) -> &mut Self {
        self.inside_only = Some(is_inside_only);
        self
    }

    /// Sets whether the cylinders and cones that follow are left without caps.
    pub fn open(&mut self, is_open: bool) -> &mut Self {
        self.open = Some(is_open);
        self
    }

    fn add(&mut self, shape: ObjectShape) -> &mut Self {
        self.add_with(self.material.clone(), shape)
    }

    fn add_with(&mut self, material: Option<ObjectMaterial>, shape: ObjectShape) -> &mut Self {
        let transform = Some(Arc::clone(&self.transform));
        self.description.object.push(Object { material, transform, ..Object::new(shape) });
        self
    }

    /// Adds a polygon, which may be convex or concave, in either winding.
    pub fn polygon(&mut self, vertices: &[[f64; 3]]) -> &mut Self {
        self.add(ObjectShape::Polygon { vertices: vertices.into(), holes: None, normals: None })
    }

    /// Adds a polygon with holes. Each hole is an outline in the polygon's plane.
    pub fn polygon_with_holes(
        &mut self,
        vertices: &[[f64; 3]],
        holes: &[impl AsRef<[[f64; 3]]>],
    ) -> &mut Self {
        let holes = Some(holes.iter().map(|hole| hole.as_ref().into()).collect());
        self.add(ObjectShape::Polygon { vertices: vertices.into(), holes, normals: None })
    }

    /// Adds a polygon that is shaded smoothly, by one normal for each vertex.
    pub fn polygon_with_normals(&mut self, vertices: &[[f64; 3]], normals: &[[f64; 3]]) -> &mut Self {
        self.add(ObjectShape::Polygon {
            vertices: vertices.into(),
            holes: None,
            normals: Some(normals.into()),
        })
    }

    /// Adds a box along the axes, made of six polygons.
    #[doc(alias = "box")]
    pub fn cuboid(&mut self, min: [f64; 3], max: [f64; 3]) -> &mut Self {
        self.add(ObjectShape::Box { min, max })
    }

    /// Adds a disk, whose radius must be above 0.
    pub fn disk(&mut self, center: [f64; 3], normal: [f64; 3], radius: f64) -> &mut Self {
        self.add(ObjectShape::Disk { center: Some(center), normal: Some(normal), radius })
    }

    /// Adds the endless plane through `point`.
    pub fn plane(&mut self, point: [f64; 3], normal: [f64; 3]) -> &mut Self {
        self.add(ObjectShape::Plane { point: Some(point), normal: Some(normal) })
    }

    /// Adds a sphere, whose radius must be above 0.
    pub fn sphere(&mut self, center: [f64; 3], radius: f64) -> &mut Self {
        self.add(ObjectShape::Sphere { center: Some(center), radius, inside_only: self.inside_only })
    }

    /// Adds an ellipsoid, whose radii are along x, y and z.
    pub fn ellipsoid(&mut self, center: [f64; 3], radii: [f64; 3]) -> &mut Self {
        self.add(ObjectShape::Ellipsoid { center: Some(center), radii })
    }

    /// Adds a tube of the radius `tube`, about a circle of the given `radius` that is square to `axis`.
    pub fn torus(&mut self, center: [f64; 3], axis: [f64; 3], radius: f64, tube: f64) -> &mut Self {
        self.add(ObjectShape::Torus { center: Some(center), axis: Some(axis), radius, tube })
    }

    /// Adds a cylinder. `base` and `top` are the centres of its ends.
    pub fn cylinder(&mut self, base: [f64; 3], top: [f64; 3], radius: f64) -> &mut Self {
        let Self { open, inside_only, .. } = *self;
        self.add(ObjectShape::Cylinder { base: Some(base), top, radius, open, inside_only })
    }

    /// Adds a cone, whose base has the given `radius`. One of the two radii may be 0.
    pub fn cone(&mut self, base: [f64; 3], top: [f64; 3], radius: f64, top_radius: f64) -> &mut Self {
        let Self { open, inside_only, .. } = *self;
        let top_radius = Some(top_radius);
        self.add(ObjectShape::Cone { base: Some(base), top, radius, top_radius, open, inside_only })
    }

    /// Adds the part of a surface such as `"x^2 + y^2 - z^2 = 1"` between two corners, which may be infinite.
    /// It is clipped before it is transformed.
    pub fn quadric(&mut self, equation: &str, min: [f64; 3], max: [f64; 3]) -> &mut Self {
        self.add(ObjectShape::Quadric {
            equation: Some(equation.into()),
            matrix: None,
            bounds: clip(min, max),
        })
    }

    /// Adds the quadric xᵀQx = 0 within a box, given the four rows of the symmetric Q, where x = (x, y, z, 1).
    pub fn quadric_from_matrix(&mut self, rows: [[f64; 4]; 4], min: [f64; 3], max: [f64; 3]) -> &mut Self {
        let matrix = Some(Box::new(rows.map(|row| row.map(Digits::from))));
        self.add(ObjectShape::Quadric { equation: None, matrix, bounds: clip(min, max) })
    }

    /// Adds the solid that fills a region such as `"x^2 + y^2 + z^2 < 4 & ~(x^2 + y^2 < 1)"`.
    pub fn solid(&mut self, region: &str) -> &mut Self {
        self.add(ObjectShape::Solid { region: region.into() })
    }

    /// Adds an *instance* of the mesh: one object, which shares the geometry, and has its own transform and material.
    pub fn mesh(&mut self, mesh: &Mesh) -> &mut Self {
        let shape = self.shape_of(mesh);
        self.add_with(self.material.clone().or(Some(ObjectMaterial::Shared(0))), shape)
    }

    /// Adds an instance with the materials, textures and vertex colours of the file that the mesh was loaded from.
    pub fn mesh_with_own_materials(&mut self, mesh: &Mesh) -> &mut Self {
        let shape = self.shape_of(mesh);
        self.add_with(None, shape)
    }

    /// Adds an instance of the mesh in an OBJ, glTF, STL or PLY file. It has the file's own materials, unless a
    /// material has been set. The file is read once, however often it is placed.
    pub fn mesh_file(&mut self, file: &str) -> &mut Self {
        self.add(ObjectShape::Mesh { file: file.into() })
    }

    /// Lets `mesh` stand for a file of that name, wherever an object names it.
    pub fn provide_mesh(&mut self, file: &str, mesh: &Mesh) -> &mut Self {
        self.known.given_meshes.insert(file.into(), mesh.clone());
        self
    }

    /// Provides the mesh under a name that only its clones share.
    fn shape_of(&mut self, mesh: &Mesh) -> ObjectShape {
        let file = format!("<{:p}>", mesh.parts);
        self.provide_mesh(&file, mesh);
        ObjectShape::Mesh { file }
    }
}

/// Programs also say that there is no limit with numbers such as `f64::MAX`.
fn clip(min: [f64; 3], max: [f64; 3]) -> Option<Box<Corners>> {
    let limit = |number: f64| if number.abs() > MAX_MAGNITUDE { number * f64::INFINITY } else { number };
    Some(Box::new(Corners { min: Some(min.map(limit)), max: Some(max.map(limit)) }))
}
