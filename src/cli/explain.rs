//! `quadray explain`

use clap::{ArgGroup, Args};
use glam::UVec2;

use super::flags::{self, CameraFlags, SceneArgument, ShowingFlags, numbers};
use crate::geometry::WorldRay;
use crate::lab::explain::Explanation;
use crate::render::{Job, Oracle, Ray, RenderOptions};
use crate::scene::Scene;
use crate::shapes::InsideTest;
use crate::util::error::{Error, Result};
use crate::util::output::Output;

#[derive(Args)]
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
    /// The point-in-polygon test: `planes` is method 1, and `edges` method 2
    #[arg(long, value_enum, default_value_t, value_name = "TEST")]
    inside_test: InsideTest,
    /// The picture's size [default: the scene's, or 1280x720]
    #[arg(long, value_name = "WxH", value_parser = flags::size)]
    size: Option<[u32; 2]>,
    /// The depth of the ray tree [default: the scene's, or 5]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    showing: ShowingFlags,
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
    let Arguments { size, depth, object, inside_test, .. } = *arguments;
    let options = RenderOptions { size, depth, samples: Some(1), ..arguments.camera.options() };
    let scene = match (arguments.scene.load()?, arguments.pixel) {
        (scene, Some(_)) => arguments.showing.first_view(&scene, &options)?,
        (scene, None) => arguments.showing.applied_to(&scene)?,
    };
    let (job, pixel) = (Job::new(&scene, &options)?, arguments.pixel.unwrap_or_default());
    let [width, height] = job.view.size;
    if pixel.x >= width || pixel.y >= height {
        let UVec2 { x, y } = pixel;
        return Err(Error::Input(format!("the pixel {x},{y} is outside the {width}x{height} picture")));
    }
    if let Some(object) = object {
        check_object(&scene, object).map_err(Error::Input)?;
    }
    let ray = arguments.ray.unwrap_or_else(|| job.view.ray(pixel.as_dvec2() + 0.5));
    let oracle = Oracle { scene: &scene, bvh: &scene.hierarchy(), inside_test };
    Output::Stdout.write(Explanation::new(oracle, &job, &ray, object).to_string().as_bytes())
}
