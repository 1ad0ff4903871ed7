//! `quadray explain`

use clap::{ArgGroup, Args};
use glam::UVec2;

use super::declared::{Flags, Selection};
use super::flags::{self, SceneArgument, numbers};
use crate::backend::RendererOptions;
use crate::geometry::WorldRay;
use crate::lab::explain::Explanation;
use crate::render::{CAMERA, Job, Oracle, Ray, RenderOptions};
use crate::scene::Scene;
use crate::showing::options::ShowingOptions;
use crate::util::error::{Error, Result};
use crate::util::options::Declaration;
use crate::util::output::Output;

#[derive(Args)]
#[command(mut_arg("inside_test", |test| test.help("The point-in-polygon test: `planes` is method 1, and `edges` method 2 [default: auto]")))]
#[command(group = ArgGroup::new("which").required(true).args(["pixel", "ray"]))]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArgument,
    /// The ray through the centre of this pixel of the picture that `render` draws, counted from the top left
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pixel: Option<UVec2>,
    /// Any ray, by its origin and direction. As in `cast`, it sees the whole scene
    #[arg(long, value_name = "OX,OY,OZ,DX,DY,DZ", value_parser = ray, allow_hyphen_values = true)]
    ray: Option<WorldRay>,
    /// Work through this object, counted from 0, and not the one that the ray hits
    #[arg(long, value_name = "N")]
    object: Option<u32>,
    #[command(flatten)]
    tracer: Flags<RendererOptions, Self>,
    #[command(flatten)]
    picture: Flags<RenderOptions, Self>,
    #[command(flatten)]
    showing: Flags<ShowingOptions>,
}

impl Selection for Arguments {
    fn takes(option: &Declaration) -> bool {
        option.heading == CAMERA || ["size", "depth", "inside_test"].contains(&option.name)
    }
}

fn pixel(text: &str) -> Result<UVec2, &'static str> {
    numbers(text, &[',']).map(UVec2::from_array).ok_or("expected a column and a row, such as 640,360")
}

fn ray(text: &str) -> Result<WorldRay, String> {
    let [ox, oy, oz, dx, dy, dz] =
        numbers(text, &[',']).ok_or("expected six numbers with commas between them, such as 0,0,5,0,0,-1")?;
    Ray { origin: [ox, oy, oz], direction: [dx, dy, dz] }.normalized(0.0)
}

fn check_object(scene: &Scene, object: u32) -> Result<(), String> {
    let count = scene.objects.count;
    if scene.model.is_some() {
        Err("--object is not for models, whose cells share their surfaces".into())
    } else if object >= count {
        Err(format!("there is no object {object}; they count from 0, and there are {count}"))
    } else if scene.primitives_of(object).is_empty() {
        Err(format!("object {object} is hidden, or has nothing to draw"))
    } else {
        Ok(())
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let object = arguments.object;
    let options = RenderOptions { samples: Some(1), ..arguments.picture.clone() };
    let scene = match (arguments.scene.load()?, arguments.pixel) {
        (scene, Some(_)) => flags::first_view(&scene, &arguments.showing, &options)?,
        (scene, None) => flags::shown(&scene, &arguments.showing)?,
    };
    let (job, pixel) = (Job::new(&scene, &options)?, arguments.pixel.unwrap_or_default());
    let [width, height] = job.view.size;
    if pixel.x >= width || pixel.y >= height {
        let UVec2 { x, y } = pixel;
        return Err(Error::input(format!("the pixel {x},{y} is outside the {width}x{height} picture")));
    }
    if let Some(object) = object {
        check_object(&scene, object).map_err(Error::input)?;
    }
    let ray = arguments.ray.unwrap_or_else(|| job.view.ray(pixel.as_dvec2() + 0.5));
    let oracle = Oracle { scene: &scene, bvh: &scene.hierarchy(), inside_test: arguments.tracer.inside_test };
    Output::Stdout.write(Explanation::new(oracle, &job, &ray, object).to_string().as_bytes())
}
