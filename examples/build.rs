//! Builds a scene in code, and writes `built.png`.

use quadray::{CameraSettings, Material, RenderOptions, Renderer, RendererOptions, SceneBuilder, Transform};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut camera = CameraSettings::default();
    (camera.eye, camera.look_at) = (Some([5.0, -8.0, 5.0]), Some([0.0, 0.0, 0.8]));
    let mut builder = SceneBuilder::new();
    builder.camera(camera).light([4.0, -6.0, 9.0], [0.9; 3]);
    builder.disk([0.0; 3], [0.0, 0.0, 1.0], 4.0);
    builder.quadric("x^2 + y^2 - (z - 1.5)^2 / 3 = 0.3", [-2.0, -2.0, 0.0], [2.0, 2.0, 3.0]);
    for step in 0..12 {
        let degrees = 30.0 * f64::from(step);
        let (sin, cos) = degrees.to_radians().sin_cos();
        let mut material = Material::default();
        material.color = [0.5 + 0.45 * cos, 0.5 + 0.45 * sin, 0.3];
        material.reflect = 0.2;
        builder.material(material).transform(Transform::new([1.0; 3], [0.0, 0.0, degrees], [0.0; 3]));
        builder.cone([2.2, 0.0, 0.5], [3.6, 0.0, 0.5], 0.5, 0.0);
    }

    let mut glass = Material::default();
    glass.transmit = 1.0;
    builder.material(glass).transform(Transform::default()).sphere([0.0, 0.0, 3.3], 0.9);

    let picture =
        Renderer::new(&builder.build()?, &RendererOptions::default())?.render(&RenderOptions::default())?;
    std::fs::write("built.png", picture.to_png()?)?;
    println!("Wrote built.png");
    Ok(())
}
