//! Builds a scene in code, and writes `built.png`.

use quadray::{Material, RenderOptions, Renderer, RendererOptions, SceneBuilder};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut builder = SceneBuilder::new();
    builder.light([4.0, -6.0, 9.0], [0.9; 3]);
    builder.polygon(&[[-4.0, -4.0, 0.0], [4.0, -4.0, 0.0], [4.0, 4.0, 0.0], [-4.0, 4.0, 0.0]]);
    builder.quadric("x^2 + y^2 - (z - 1.5)^2 / 3 = 0.3", [-2.0, -2.0, 0.0], [2.0, 2.0, 3.0]);
    for step in 0..12 {
        let (sin, cos) = (f64::from(step) * std::f64::consts::TAU / 12.0).sin_cos();
        let mut material = Material::default();
        material.color = [0.5 + 0.45 * cos, 0.5 + 0.45 * sin, 0.3];
        material.reflect = 0.2;
        builder.material(material).sphere([2.8 * cos, 2.8 * sin, 0.5], 0.5);
    }

    let picture =
        Renderer::new(&builder.build()?, &RendererOptions::default())?.render(&RenderOptions::default())?;
    std::fs::write("built.png", picture.to_png()?)?;
    println!("Wrote built.png");
    Ok(())
}
