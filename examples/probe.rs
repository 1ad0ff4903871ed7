//! Checks an OpenMC model, locates points in it, and casts a ray through its vessel and coolant.

use quadray::{CheckOptions, Ray, Renderer, RendererOptions, Scene, Visibility};

fn main() -> Result<(), quadray::Error> {
    let model = Scene::gallery("reactor")?;
    let faults = model.check(&CheckOptions::default())?.faults;
    println!("{} cells, {} materials, {} faults", model.cells().len(), model.materials().len(), faults.len());

    let mut visibility = Visibility::default();
    visibility.hidden = vec!["material:steel".parse()?, "material:coolant".parse()?];
    let scene = model.showing(&visibility)?;
    let mut renderer = Renderer::new(&scene, &RendererOptions::default())?;

    let points = [[0.0, 0.0, 0.0], [0.0, 0.0, 100.0], [0.0, 0.0, 500.0]];
    for (point, location) in points.iter().zip(renderer.locate(&points)?) {
        println!("{point:?} is in {location:?}");
    }
    let down_the_axis = Ray { origin: [0.0, 0.0, 200.0], direction: [0.0, 0.0, -1.0] };
    for hit in renderer.cast(&[down_the_axis])?.into_iter().flatten() {
        println!("The first thing on the axis is {} away, in {:?}", hit.t, hit.location);
    }
    Ok(())
}
