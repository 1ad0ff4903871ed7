//! What must go on compiling: the types of functions and fields, and the traits of types.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use quadray::{
    Backend, ColorBy, Error, Faults, Fetch, Hidden, Hit, InsideTest, Location, Material, Picture, Ray,
    Region, RenderOptions, Renderer, RendererOptions, Scene, SceneBuilder, Show, Visibility, wgpu,
};

type Point = [f64; 3];
type Answers<T> = Result<Vec<Option<T>>, Error>;

#[test]
fn functions_keep_their_types() {
    let _: fn(&str) -> Result<Scene, Error> = Scene::from_toml;
    let _: fn(&str) -> Result<Scene, Error> = Scene::gallery;
    let _: fn(PathBuf) -> Result<Scene, Error> = Scene::load;
    let _: fn(&'static Path) -> Result<Scene, Error> = Scene::load;
    let _: fn(&Scene) -> &[String] = Scene::warnings;
    let _: fn(&Scene, &Visibility) -> Result<Scene, Error> = Scene::showing;

    let _: fn() -> SceneBuilder = SceneBuilder::new;
    let _: fn(&mut SceneBuilder, Material) -> &mut SceneBuilder = SceneBuilder::material;
    let _: fn(&mut SceneBuilder, Point, Point) -> &mut SceneBuilder = SceneBuilder::light;
    let _: for<'a> fn(&'a mut SceneBuilder, &[Point]) -> &'a mut SceneBuilder = SceneBuilder::polygon;
    let _: fn(&mut SceneBuilder, Point, f64) -> &mut SceneBuilder = SceneBuilder::sphere;
    let _: for<'a> fn(&'a mut SceneBuilder, &str, Point, Point) -> &'a mut SceneBuilder =
        SceneBuilder::quadric;
    let _: for<'a> fn(&'a mut SceneBuilder, &str) -> &'a mut SceneBuilder = SceneBuilder::solid;
    let _: fn(SceneBuilder) -> Result<Scene, Error> = SceneBuilder::build;

    let _: fn(&Scene, &RendererOptions) -> Result<Renderer, Error> = Renderer::new;
    let _: fn(&Scene, &wgpu::Device, &wgpu::Queue, &RendererOptions) -> Renderer = Renderer::with_device;
    let _: fn(&Renderer) -> Option<&str> = Renderer::adapter;
    let _: fn(&mut Renderer) -> Vec<String> = Renderer::take_notes;
    let _: fn(&mut Renderer, &RenderOptions) -> Result<Picture, Error> = Renderer::render;
    let _: fn(&mut Renderer, &[Ray]) -> Answers<Hit> = Renderer::cast;
    let _: fn(&mut Renderer, &[Point]) -> Answers<Location> = Renderer::locate;

    let _: [fn(&Picture) -> u32; 2] = [Picture::width, Picture::height];
    let _: fn(&Picture) -> &[[f32; 3]] = Picture::pixels;
    let _: fn(&Picture, u32, u32) -> [f32; 3] = Picture::pixel;
    let _: fn(&Picture) -> Vec<[u8; 3]> = Picture::to_srgb8;
    let _: fn(&Picture) -> Result<Vec<u8>, Error> = Picture::to_png;
    let _: fn(&Picture) -> Result<Vec<u8>, Error> = Picture::to_exr;
}

#[test]
fn fields_and_variants_keep_their_types() {
    // These two can be written out whole, so they can never gain a field.
    let _: fn(Point, Point) -> Ray = |origin, direction| Ray { origin, direction };
    let _: fn([u32; 4]) -> Region = |[x, y, width, height]| Region { x, y, width, height };

    let _ =
        |hit: Hit| -> (f64, u32, Point, Option<Location>) { (hit.t, hit.object, hit.normal, hit.location) };
    let _ = |location: Location| -> (u32, Option<u32>) { (location.cell, location.material) };

    let Material { color, highlight, shininess, reflect, transmit, ior, .. } = Material::default();
    let _: (Point, [f64; 5]) = (color, [highlight, shininess, reflect, transmit, ior]);

    let RendererOptions { backend, adapter, inside_test, fetch, .. } = RendererOptions::default();
    assert_eq!(
        (backend, adapter, inside_test, fetch),
        (Backend::Auto, None::<String>, InsideTest::Auto, Fetch::Auto)
    );

    let Visibility { hidden, cuts, color_by, faults, .. } = Visibility::default();
    assert_eq!((hidden, cuts), (Vec::<Hidden>::new(), Vec::<[f64; 4]>::new()));
    assert_eq!((color_by, faults), (ColorBy::Material, Faults::Off));

    let RenderOptions { size, samples, depth, occlusion, eye, look_at, up, fov, ortho, show, region, .. } =
        RenderOptions::default();
    assert_eq!((size, [samples, depth], occlusion), (None::<[u32; 2]>, [None::<u32>; 2], None::<bool>));
    assert_eq!(([eye, look_at, up], [fov, ortho]), ([None::<Point>; 3], [None::<f64>; 2]));
    assert_eq!((show, region), (Show::Shaded, None::<Region>));

    let _: [fn(String) -> Error; 3] = [Error::Input, Error::Device, Error::Output];
    let _: [Hidden; 2] = [Hidden::Material(String::new()), Hidden::Cell(0u32)];
    let _ = ([Backend::Gpu, Backend::Cpu], [Fetch::Buffer, Fetch::Texture], ColorBy::Cell);
    let _ = ([Faults::Marked, Faults::Alone], [Show::Normal, Show::Depth, Show::Id, Show::Cost]);
    let _ = [InsideTest::Planes, InsideTest::Edges, InsideTest::Crossings, InsideTest::Angle];
}

macro_rules! implement {
    ($bounds:tt: $($type:ty),*) => { $(implement!(@one $type, $bounds);)* };
    (@one $type:ty, [$($bounds:tt)*]) => {{
        fn holds<T: $($bounds)*>() {}
        holds::<$type>();
    }};
}

#[test]
fn types_keep_their_traits() {
    implement!([Send + Sync + 'static]: Renderer, SceneBuilder);
    implement!([Clone + Debug + Send + Sync + 'static]:
        Backend, ColorBy, Error, Faults, Fetch, Hidden, Hit, InsideTest, Location, Material, Picture, Ray, Region,
        RenderOptions, RendererOptions, Scene, Show, Visibility);
    implement!([Copy + Eq + Default]: Backend, ColorBy, Faults, Fetch, InsideTest, Show);
    implement!([Copy + Eq]: Location, Region);
    implement!([Copy + PartialEq]: Hit, Material, Ray);
    implement!([PartialEq]: Picture, RenderOptions, Visibility);
    implement!([Default]: SceneBuilder);
    implement!([Ord + Display + FromStr<Err = Error>]: Hidden);
    implement!([std::error::Error]: Error);
}
